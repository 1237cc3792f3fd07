//! Reads the text of a program.

use std::path::Path;
use std::{fs, io};

use super::LoadError;
use crate::text::{self, Reading};

/// The longest program file that is read.
const MAX_PROGRAM: u64 = 4 << 20;

/// Carriage returns stay, since they count inside a literal.
pub(super) fn read_program(path: &Path) -> Result<String, LoadError> {
    let unreadable = |cause: String| LoadError::Unreadable {
        path: path.to_owned(),
        cause,
    };
    let mut bytes = Vec::new();
    let read = fs::File::open(path).and_then(|file| {
        io::Read::read_to_end(&mut io::Read::take(file, MAX_PROGRAM + 1), &mut bytes)
    });
    read.map_err(|error| {
        unreadable(match error.kind() {
            io::ErrorKind::NotFound => "no such file".to_owned(),
            io::ErrorKind::IsADirectory => "is a folder".to_owned(),
            _ => error.kind().to_string(),
        })
    })?;
    if bytes.len() as u64 > MAX_PROGRAM {
        return Err(unreadable(format!(
            "is larger than the limit of {} MB for a program",
            MAX_PROGRAM >> 20
        )));
    }
    String::from_utf8(bytes).or_else(|error| {
        let decoded = text::decode(error.as_bytes(), Reading::Detected);
        decoded
            .map(|(text, _)| text)
            .map_err(|error| unreadable(error.to_string()))
    })
}

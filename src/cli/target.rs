//! Which file the editor is asked to open, and at which line.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::context::name_of;
use super::failure::Failure;
use crate::tui::Place;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Target {
    pub file: PathBuf,
    pub place: Option<Place>,
}

/// A number that is too large stands for the last line or column.
fn number(digits: &[u8]) -> Option<usize> {
    (!digits.is_empty() && digits.iter().all(u8::is_ascii_digit)).then(|| {
        String::from_utf8_lossy(digits)
            .parse()
            .unwrap_or(usize::MAX)
    })
}

/// Reads `+12`, `+12:5`, or `+` for the last line.
fn after_plus(word: &Path) -> Option<Place> {
    let mut parts = word
        .as_os_str()
        .as_bytes()
        .strip_prefix(b"+")?
        .splitn(2, |&byte| byte == b':');
    let line = match parts.next()? {
        [] => usize::MAX,
        digits => number(digits)?,
    };
    let column = match parts.next() {
        Some(digits) => Some(number(digits)?),
        None => None,
    };
    Some(Place { line, column })
}

/// Splits `name:12` into the name and the number.
fn numbered(word: &[u8]) -> Option<(&[u8], usize)> {
    let colon = word
        .iter()
        .rposition(|&byte| byte == b':')
        .filter(|&colon| colon > 0)?;
    Some((&word[..colon], number(&word[colon + 1..])?))
}

impl Target {
    /// The one file that some words name, or `None` if they name several or a folder.
    pub fn among(words: &[PathBuf]) -> Result<Option<Self>, Failure> {
        let is_line = |word: &PathBuf| after_plus(word).is_some();
        match words {
            [only] if !only.is_dir() => Self::of(only.clone(), None).map(Some),
            [first, second] if is_line(first) || is_line(second) => {
                Self::of(first.clone(), Some(second.clone())).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Reads `FILE`, `FILE +LINE`, `+LINE FILE` or `FILE:LINE:COLUMN`.
    pub fn of(first: PathBuf, second: Option<PathBuf>) -> Result<Self, Failure> {
        let Some(second) = second else {
            return match after_plus(&first) {
                Some(_) if !first.exists() => Err(Failure::trouble(format!(
                    "{} needs a file to go with it",
                    name_of(&first)
                ))),
                _ => Ok(Self::of_name(first)),
            };
        };
        match (after_plus(&first), after_plus(&second)) {
            (_, place @ Some(_)) => Ok(Self { file: first, place }),
            (place @ Some(_), _) => Ok(Self {
                file: second,
                place,
            }),
            (None, None) => Err(Failure::trouble(format!(
                "expected +LINE after the file, and found {}",
                name_of(&second)
            ))),
        }
    }

    /// A file that exists under the whole name is that file, whatever the name ends in.
    fn of_name(file: PathBuf) -> Self {
        let path = |bytes| PathBuf::from(OsStr::from_bytes(bytes));
        let word = file.as_os_str().as_bytes();
        // Compilers and grep put a colon after the place too.
        let Some((name, last)) =
            numbered(word.strip_suffix(b":").unwrap_or(word)).filter(|_| !file.exists())
        else {
            return Self { file, place: None };
        };
        let (name, line, column) = match numbered(name).filter(|_| !path(name).exists()) {
            Some((name, line)) => (name, line, Some(last)),
            None => (name, last, None),
        };
        Self {
            file: path(name),
            place: Some(Place { line, column }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_may_stand_before_the_file_after_it_or_in_its_name() {
        let read = |words: &str| {
            let mut words = words.split(' ').map(PathBuf::from);
            let Target { file, place } = Target::of(words.next()?, words.next()).ok()?;
            Some((
                file.to_str()?.to_owned(),
                place.map(|place| (place.line, place.column)),
            ))
        };
        for (words, place) in [
            ("f +3", (3, None)),
            ("+3:4 f", (3, Some(4))),
            ("+ f", (usize::MAX, None)),
            ("f:3", (3, None)),
            ("f:3:4:", (3, Some(4))),
        ] {
            assert_eq!(read(words), Some(("f".to_owned(), Some(place))), "{words}");
        }
        assert_eq!(read("f:x"), Some(("f:x".to_owned(), None)));
        assert_eq!([read("f g"), read("+3")], [None, None]);

        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("log 12:30");
        std::fs::write(&file, "").unwrap();
        assert_eq!(
            Target::of(file.clone(), None),
            Ok(Target { file, place: None })
        );
    }
}

//! The layout of version 1, which sync files have: a TOML header, a zero byte, a source, a view, and a checksum.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::{StateError, write_private};

const VERSION: i64 = 1;
const CHECKSUM_LENGTH: usize = 16;

/// What a state file holds.
pub(super) struct Stored<About> {
    pub(super) about: About,
    pub(super) source: Vec<u8>,
    pub(super) view: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct Header<About> {
    version: i64,
    source_length: usize,
    about: About,
}

/// The part of the header that every version has.
#[derive(Deserialize)]
struct Versioned {
    version: i64,
}

pub(super) fn store(
    path: &Path,
    about: impl Serialize,
    source: &[u8],
    view: &[u8],
) -> Result<(), StateError> {
    let header = Header {
        version: VERSION,
        source_length: source.len(),
        about,
    };
    let header =
        toml::to_string(&header).map_err(|error| StateError::at(path)(io::Error::other(error)))?;
    let header = header.as_bytes();
    let checksum = checksum(&[header, &[0], source, view]);
    write_private(path, &[header, &[0], source, view, checksum.as_bytes()])
}

/// A state file of any version.
pub(super) struct Opened<'p> {
    path: &'p Path,
    pub(super) version: i64,
    pub(super) bytes: Vec<u8>,
}

impl<'p> Opened<'p> {
    /// `None` if there is no such file.
    pub(super) fn at(path: &'p Path) -> Result<Option<Self>, StateError> {
        let bytes = match fs::read(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            bytes => bytes.map_err(StateError::at(path))?,
        };
        let mut opened = Self {
            path,
            version: 0,
            bytes,
        };
        let Versioned { version } =
            toml::from_slice(opened.header()).map_err(|_| opened.damaged())?;
        opened.version = version;
        Ok(Some(opened))
    }

    pub(super) fn header(&self) -> &[u8] {
        self.bytes
            .split(|&byte| byte == 0)
            .next()
            .unwrap_or_default()
    }

    pub(super) fn damaged(&self) -> StateError {
        StateError::Damaged {
            path: self.path.into(),
        }
    }

    pub(super) fn stored<About: DeserializeOwned>(&self) -> Result<Stored<About>, StateError> {
        if self.version != VERSION {
            return Err(StateError::UnknownVersion {
                path: self.path.into(),
                version: self.version,
            });
        }
        decode(self.header(), &self.bytes).ok_or_else(|| self.damaged())
    }
}

fn decode<About: DeserializeOwned>(header: &[u8], whole: &[u8]) -> Option<Stored<About>> {
    let (content, recorded) = whole.split_last_chunk::<CHECKSUM_LENGTH>()?;
    if checksum(&[content]).as_bytes() != recorded {
        return None;
    }
    let Header {
        source_length,
        about,
        ..
    } = toml::from_slice(header).ok()?;
    let (source, view) = content
        .get(header.len() + 1..)?
        .split_at_checked(source_length)?;
    Some(Stored {
        about,
        source: source.to_vec(),
        view: view.to_vec(),
    })
}

fn checksum(parts: &[&[u8]]) -> String {
    let mut hasher = Xxh3::new();
    for part in parts {
        hasher.update(part);
    }
    format!("{:0CHECKSUM_LENGTH$x}", hasher.digest())
}

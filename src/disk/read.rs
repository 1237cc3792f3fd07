//! Reading a whole file, up to a limit.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use super::stamp::{Stamp, age};
use super::wording::{cause, shown, size};
use super::writers::{UNSEEN_WRITER_PATIENCE, WRITER_PATIENCE, Writers, writers};

/// Why a file was not read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("{}: no such file", shown(path))]
    Missing { path: PathBuf },
    #[error("{}: is a folder", shown(path))]
    Folder { path: PathBuf },
    #[error("{}: is not a regular file", shown(path))]
    NotRegular { path: PathBuf },
    #[error("{}: is larger than the limit of {}", shown(path), size(*limit))]
    TooLarge { path: PathBuf, limit: u64 },
    #[error("{}: another program is still writing it", shown(path))]
    BeingWritten { path: PathBuf },
    #[error("{}: {}", shown(path), cause(error))]
    Io { path: PathBuf, error: io::Error },
}

impl ReadError {
    fn from_io(path: &Path, error: io::Error) -> Self {
        let path = path.to_owned();
        match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => Self::Missing { path },
            ErrorKind::IsADirectory => Self::Folder { path },
            _ => Self::Io { path, error },
        }
    }
}

/// A file or a pipe that is read from start to end.
pub(crate) struct Incoming {
    source: Box<dyn Read>,
    path: PathBuf,
    length: Option<usize>,
}

impl Incoming {
    pub fn open(path: &Path) -> Result<Self, ReadError> {
        let failed = |error| ReadError::from_io(path, error);
        let file = File::open(path).map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        Ok(Self {
            source: Box::new(file),
            path: path.to_owned(),
            length: metadata.is_file().then_some(metadata.len() as usize),
        })
    }

    pub fn stdin() -> Self {
        Self {
            source: Box::new(io::stdin().lock()),
            path: "standard input".into(),
            length: None,
        }
    }

    /// `None` for a pipe.
    pub fn length(&self) -> Option<usize> {
        self.length
    }

    /// Adds `count` bytes, or all that are left. Returns whether there may be more.
    pub fn read(&mut self, bytes: &mut Vec<u8>, count: usize) -> Result<bool, ReadError> {
        bytes.reserve(count);
        let read = self.source.by_ref().take(count as u64).read_to_end(bytes);
        Ok(read.map_err(|error| ReadError::from_io(&self.path, error))? == count)
    }

    /// All the bytes, of which `head` has been read, if there are at most `limit`.
    pub fn read_rest(self, head: &[u8], limit: u64) -> Result<Vec<u8>, ReadError> {
        read_limited(
            head.chain(self.source),
            &self.path,
            self.length.unwrap_or(0) as u64,
            limit,
        )
    }
}

/// The bytes of a file or pipe, if there are at most `limit`.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
    Incoming::open(path)?.read_rest(&[], limit)
}

/// The same, and the stamp that a regular file had before it was read.
pub(crate) fn read_stamped(path: &Path, limit: u64) -> Result<(Vec<u8>, Option<Stamp>), ReadError> {
    let failed = |error| ReadError::from_io(path, error);
    let file = File::open(path).map_err(failed)?;
    let metadata = file.metadata().map_err(failed)?;
    let bytes = read_limited(file, path, metadata.len(), limit)?;
    Ok((bytes, metadata.is_file().then(|| Stamp::of(&metadata))))
}

/// The bytes of standard input, if there are at most `limit`.
pub(crate) fn read_stdin(limit: u64) -> Result<Vec<u8>, ReadError> {
    Incoming::stdin().read_rest(&[], limit)
}

/// The bytes of a regular file, unless it changes during the read, or is open for writing and
/// was written within the last five seconds.
pub(crate) fn read_settled(path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
    let read = |file: &File, length| read_limited(file, path, length, limit);
    while_settled(path, read).map(|(bytes, _)| bytes)
}

/// The same, or `None` if they are the `known` ones, which are then not held a second time.
pub(crate) fn read_if_changed(
    path: &Path,
    known: &[u8],
    limit: u64,
) -> Result<Option<Vec<u8>>, ReadError> {
    let failed = |error| ReadError::from_io(path, error);
    let read = |mut file: &File, length| {
        if holds(file, known).map_err(failed)? {
            return Ok(None);
        }
        file.rewind().map_err(failed)?;
        read_limited(file, path, length, limit).map(Some)
    };
    while_settled(path, read).map(|(bytes, _)| bytes)
}

/// Whether a file that is settled in that way holds exactly `expected`.
pub(super) fn holds_settled(path: &Path, expected: &[u8]) -> Result<(bool, Metadata), ReadError> {
    while_settled(path, |file, _| {
        holds(file, expected).map_err(|error| ReadError::from_io(path, error))
    })
}

/// `read` is given the file and its length.
fn while_settled<T>(
    path: &Path,
    read: impl FnOnce(&File, u64) -> Result<T, ReadError>,
) -> Result<(T, Metadata), ReadError> {
    let failed = |error| ReadError::from_io(path, error);
    let being_written = || ReadError::BeingWritten { path: path.into() };
    let (file, before) = match open_regular(path) {
        // Some programs save by moving the file away and creating it again.
        Err(ReadError::Missing { .. }) => {
            thread::sleep(UNSEEN_WRITER_PATIENCE);
            open_regular(path)?
        }
        opened => opened?,
    };
    let age = age(&before);
    let rest = match writers(&file) {
        Writers::Present if age < WRITER_PATIENCE => return Err(being_written()),
        // Truncating empties a file before it dates it.
        Writers::Present => UNSEEN_WRITER_PATIENCE,
        Writers::Absent if before.len() > 0 => Duration::ZERO,
        // Creating shows the empty file before it shows the writer.
        Writers::Absent | Writers::Unknown => UNSEEN_WRITER_PATIENCE.saturating_sub(age),
    };
    thread::sleep(rest);
    let found = read(&file, before.len())?;
    // A writer that began within the same clock tick leaves the stamp as it was.
    if age < WRITER_PATIENCE && writers(&file) == Writers::Present {
        return Err(being_written());
    }
    if Stamp::of(&file.metadata().map_err(failed)?) != Stamp::of(&before) {
        return Err(being_written());
    }
    Ok((found, before))
}

/// Opens a regular file for reading. Never blocks on a pipe.
pub(super) fn open_regular(path: &Path) -> Result<(File, Metadata), ReadError> {
    let failed = |error| ReadError::from_io(path, error);
    let regular = |metadata: Metadata| match metadata.file_type() {
        kind if kind.is_file() => Ok(metadata),
        kind if kind.is_dir() => Err(ReadError::Folder { path: path.into() }),
        _ => Err(ReadError::NotRegular { path: path.into() }),
    };
    // Merely opening a pipe or a device has effects, so look first.
    regular(fs::metadata(path).map_err(failed)?)?;
    let file = File::options()
        .read(true)
        .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY)
        .open(path)
        .map_err(|error| match error.kind() {
            // Someone holds a write lease.
            ErrorKind::WouldBlock => ReadError::BeingWritten { path: path.into() },
            _ => failed(error),
        })?;
    let metadata = regular(file.metadata().map_err(failed)?)?;
    Ok((file, metadata))
}

/// Whether the rest of `source` is exactly `expected`, without a second copy in memory.
pub(super) fn holds(mut source: &File, expected: &[u8]) -> io::Result<bool> {
    let mut buffer = Vec::new();
    for piece in expected.chunks(1 << 18) {
        buffer.clear();
        source.take(piece.len() as u64).read_to_end(&mut buffer)?;
        if buffer != piece {
            return Ok(false);
        }
    }
    Ok(source.read(&mut [0])? == 0)
}

fn read_limited(
    source: impl Read,
    path: &Path,
    likely_length: u64,
    limit: u64,
) -> Result<Vec<u8>, ReadError> {
    let failed = |error| ReadError::from_io(path, error);
    let too_large = || ReadError::TooLarge {
        path: path.into(),
        limit,
    };
    if likely_length > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes
        .try_reserve_exact(usize::try_from(likely_length).unwrap_or(usize::MAX))
        .map_err(|_| failed(ErrorKind::OutOfMemory.into()))?;
    source
        .take(limit.saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(failed)?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::os::fd::AsRawFd;

    use super::*;
    use crate::disk::fixtures::Scratch;

    #[test]
    fn refusals_name_the_path_and_the_cause() {
        let scratch = Scratch::with("12345");
        for reader in [read, read_settled] {
            let message = |name, limit| reader(&scratch.path(name), limit).unwrap_err().to_string();
            assert_eq!(reader(&scratch.file, 5).unwrap(), b"12345");
            assert_eq!(reader(&scratch.file, u64::MAX).unwrap(), b"12345");
            assert!(message("file", 4).ends_with("/file: is larger than the limit of 4 bytes"));
            assert!(message("a\x1bb", 9).ends_with("/a␛b: no such file"));
            assert!(message(".", 9).ends_with(": is a folder"));
        }
    }

    #[test]
    fn a_changed_file_is_read_from_its_start_and_an_unchanged_one_is_not_read() {
        let scratch = Scratch::with("12345");
        let read = |known: &str| read_if_changed(&scratch.file, known.as_bytes(), 9).unwrap();
        assert_eq!(read("12345"), None);
        for known in ["", "1234", "12346", "123456"] {
            assert_eq!(read(known).as_deref(), Some(&b"12345"[..]), "{known}");
        }
    }

    #[test]
    fn a_pipe_is_read_up_to_the_limit_and_is_never_settled() {
        let (reader, mut writer) = io::pipe().unwrap();
        let path = PathBuf::from(format!("/dev/fd/{}", reader.as_raw_fd()));
        writer.write_all(b"1234567").unwrap();
        assert!(matches!(
            read_settled(&path, 9),
            Err(ReadError::NotRegular { .. })
        ));
        assert!(matches!(read(&path, 4), Err(ReadError::TooLarge { .. })));
    }

    #[cfg(target_os = "linux")]
    mod with_writers {
        use std::sync::atomic::{AtomicBool, Ordering};

        use super::*;
        use crate::disk::fixtures::{append_to, make_old};

        #[test]
        fn a_file_is_settled_once_its_writer_closes_it_or_falls_silent() {
            let scratch = Scratch::with("half");
            let mut writer = append_to(&scratch.file);
            assert!(matches!(
                read_settled(&scratch.file, 9),
                Err(ReadError::BeingWritten { .. })
            ));
            make_old(&writer);
            assert_eq!(read_settled(&scratch.file, 9).unwrap(), b"half");
            writer.write_all(b"way").unwrap();
            assert!(matches!(
                read_settled(&scratch.file, 9),
                Err(ReadError::BeingWritten { .. })
            ));
            drop(writer);
            assert_eq!(read_settled(&scratch.file, 9).unwrap(), b"halfway");
        }

        #[test]
        fn racing_a_writer_gives_only_whole_versions_and_no_fatal_signal() {
            let scratch = Scratch::with("first second");
            let done = AtomicBool::new(false);
            thread::scope(|scope| {
                scope.spawn(|| {
                    for _ in 0..300 {
                        let mut file = File::create(&scratch.file).unwrap();
                        file.write_all(b"first ").unwrap();
                        thread::yield_now();
                        file.write_all(b"second").unwrap();
                        drop(file);
                        thread::sleep(Duration::from_micros(200));
                    }
                    done.store(true, Ordering::Relaxed);
                });
                while !done.load(Ordering::Relaxed) {
                    match read_settled(&scratch.file, 99) {
                        Ok(bytes) => assert_eq!(bytes, b"first second"),
                        Err(error) => assert!(matches!(error, ReadError::BeingWritten { .. })),
                    }
                }
            });
        }
    }
}

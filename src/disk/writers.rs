//! Finding out whether a program has a file open for writing.

use std::fs::File;
use std::time::Duration;

/// A program that has a file open but has not written for this long is taken to be done.
pub(super) const WRITER_PATIENCE: Duration = Duration::from_secs(5);

/// Where writers cannot be seen, a file must rest for this long to count as settled.
pub(super) const UNSEEN_WRITER_PATIENCE: Duration = Duration::from_millis(50);

/// Whether a file is open for writing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Writers {
    Present,
    Absent,
    Unknown,
}

#[cfg(not(target_os = "linux"))]
pub(super) fn writers(_: &File) -> Writers {
    Writers::Unknown
}

#[cfg(not(target_os = "linux"))]
pub(super) fn is_remote(_: &File) -> bool {
    false
}

/// Who else has `file` open, which must itself be open for reading only.
#[cfg(target_os = "linux")]
pub(super) fn writers(file: &File) -> Writers {
    // Network file systems refuse leases for reasons of their own.
    if !is_remote(file) {
        match super::lease::Lease::against_writers(file) {
            Ok(_) => return Writers::Absent,
            Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => {
                return Writers::Present;
            }
            Err(_) => {}
        }
    }
    if has_writer_in_proc(file) {
        Writers::Present
    } else {
        Writers::Unknown
    }
}

/// Whether other machines can change `file` without this kernel's knowledge.
#[cfg(target_os = "linux")]
pub(super) fn is_remote(file: &File) -> bool {
    const NFS: u32 = 0x6969;
    const CIFS: u32 = 0xff53_4d42;
    const SMB2: u32 = 0xfe53_4d42;
    const PLAN9: u32 = 0x0102_1997;
    const CEPH: u32 = 0x00c3_6400;
    rustix::fs::fstatfs(file)
        .is_ok_and(|system| matches!(system.f_type as u32, NFS | CIFS | SMB2 | PLAN9 | CEPH))
}

/// Sees only the processes that the user may inspect.
#[cfg(target_os = "linux")]
fn has_writer_in_proc(file: &File) -> bool {
    use std::fs;
    use std::path::PathBuf;

    use super::stamp::FileId;

    let Ok(wanted) = file.metadata().map(|found| FileId::of(&found)) else {
        return false;
    };
    let entries = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten();
    entries("/proc".into())
        .flat_map(|process| entries(process.path().join("fd")))
        // The mode of a descriptor's link tells how the file was opened.
        .filter(|link| {
            link.metadata()
                .is_ok_and(|link| !link.permissions().readonly())
        })
        .any(|link| fs::metadata(link.path()).is_ok_and(|found| FileId::of(&found) == wanted))
}

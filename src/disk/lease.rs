//! Linux file leases, which the kernel grants only while no other opening conflicts with them.

use std::ffi::c_int;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;

/// The `libc` crate lacks this command on most targets.
const F_SETSIG: c_int = 10;

/// While it lives, a conflicting `open` waits. Only a file's owner and root can take one.
pub(super) struct Lease<'a>(&'a File);

impl<'a> Lease<'a> {
    /// Fails with `WouldBlock` if the file is open for writing.
    pub(super) fn against_writers(file: &'a File) -> io::Result<Self> {
        Self::take(file, libc::F_RDLCK)
    }

    /// Fails with `WouldBlock` if the file is open anywhere else.
    pub(super) fn against_everyone(file: &'a File) -> io::Result<Self> {
        Self::take(file, libc::F_WRLCK)
    }

    fn take(file: &'a File, kind: c_int) -> io::Result<Self> {
        // A waiting `open` is announced by SIGIO, which would kill us. SIGURG is ignored.
        control(file, F_SETSIG, libc::SIGURG)?;
        control(file, libc::F_SETLEASE, kind)?;
        Ok(Self(file))
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        // Should this fail, closing the file ends the lease.
        let _ = control(self.0, libc::F_SETLEASE, libc::F_UNLCK);
    }
}

fn control(file: &File, command: c_int, argument: c_int) -> io::Result<()> {
    // SAFETY: the descriptor is open, and both commands used here take a plain integer.
    match unsafe { libc::fcntl(file.as_raw_fd(), command, argument) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

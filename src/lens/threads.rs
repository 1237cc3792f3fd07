//! Sharing work with a second core. Where no thread can be had, the work is done in turn.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::thread::{self, Builder};

/// Work on fewer bytes is done sooner than a thread is started and warmed up.
pub(super) const WORTH_A_THREAD: usize = if cfg!(test) { 2000 } else { 64 << 10 };

/// Does `other` on another thread, while this one does `own`.
pub(crate) fn both<A, B: Send>(
    own: impl FnOnce() -> A,
    other: impl FnOnce() -> B + Send,
) -> (A, B) {
    let other = Mutex::new(Some(other));
    let work = || {
        other
            .lock()
            .ok()
            .and_then(|mut other| other.take())
            .map(|other| other())
    };
    thread::scope(|scope| {
        let (thread, own) = (Builder::new().spawn_scoped(scope, work), own());
        let other = match thread {
            Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            Err(_) => work(),
        };
        (own, other.expect("just one thread takes the work"))
    })
}

/// Like [`both`], for work on about so many `bytes`.
pub(crate) fn both_if_long<A, B: Send>(
    bytes: usize,
    own: impl FnOnce() -> A,
    other: impl FnOnce() -> B + Send,
) -> (A, B) {
    if bytes < WORTH_A_THREAD {
        (own(), other())
    } else {
        both(own, other)
    }
}

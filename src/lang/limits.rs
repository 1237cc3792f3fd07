//! The bounds that keep any program from overflowing the stack, hanging or filling memory.

use std::time::Duration;
use std::{io, panic, thread};

/// Bytes in one program file.
pub(super) const FILE_BYTES: usize = 4 << 20;
/// Levels of brackets, functions and the like inside one another.
pub(super) const NESTING: usize = 200;
/// Modules that wait for one another to load.
pub(super) const IMPORT_DEPTH: usize = 50;
/// Character ranges in all the classes of one file. `\p{L}` alone has several hundred.
pub(super) const CLASS_RANGES: usize = 2_000_000;
/// Parts of one sort. A sort can double in size with each `let`.
pub(super) const SORT_PARTS: usize = 2_000;
/// Parts of all the sorts that checking builds.
pub(super) const ALL_SORT_PARTS: usize = 10_000_000;
/// Evaluations that wait for one another.
pub(super) const EVALUATION_DEPTH: usize = 10_000;
/// Steps of evaluation. No step keeps more than a few words, so this also bounds memory.
pub(super) const STEPS: usize = 10_000_000;
/// Bytes in all the strings that a program builds.
pub(super) const STRING_BYTES: usize = 64 << 20;
/// Time to check, and again to evaluate. Steps do not bound it: one may search a large automaton.
pub(super) const TIME: Duration = Duration::from_secs(30);

/// Enough for the depths above in an unoptimized build. Only the pages in use cost memory.
const STACK_BYTES: usize = 128 << 20;

#[cfg(test)]
thread_local! {
    /// Lets a test have one deep stack refused, as the system may.
    pub(crate) static THREADS_BEFORE_REFUSAL: std::cell::Cell<Option<usize>> = const { std::cell::Cell::new(None) };
}

/// What to say when the system refuses a thread.
pub(crate) fn no_thread(cause: io::Error) -> String {
    format!("too little memory, or too many processes, to start a thread: {cause}")
}

/// Runs `work` on a stack of known size, so that the limits hold on whatever thread calls.
pub(super) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    #[cfg(test)]
    if THREADS_BEFORE_REFUSAL.replace(
        THREADS_BEFORE_REFUSAL
            .get()
            .and_then(|left| left.checked_sub(1)),
    ) == Some(0)
    {
        return Err(io::ErrorKind::WouldBlock.into());
    }
    thread::scope(|scope| {
        let worker = thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, work)?;
        Ok(worker
            .join()
            .unwrap_or_else(|cause| panic::resume_unwind(cause)))
    })
}

//! Sharing work with a second core. Where no thread can be had, the work is done in turn.

use std::panic::resume_unwind;
use std::sync::{Mutex, mpsc};
use std::thread::{self, Builder};

/// How many threads [`ahead`] uses, and how many results each may have waiting.
const WORKERS: usize = 2;
const WAITING: usize = 2;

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

/// Gives `take` the result of each job in order, while other threads work on those that follow.
pub(super) fn ahead<J: Sync, R: Send, T>(
    jobs: &[J],
    work: impl Fn(&J) -> R + Sync,
    take: impl FnOnce(&mut dyn Iterator<Item = R>) -> T,
) -> T {
    let work = &work;
    thread::scope(|scope| {
        let start = |first: usize| {
            let (sender, results) = mpsc::sync_channel(WAITING);
            let mut own = jobs.iter().skip(first).step_by(WORKERS);
            // Sending fails once nobody takes any more.
            let serve = move || own.all(|job| sender.send(work(job)).is_ok());
            let _ = Builder::new().spawn_scoped(scope, serve);
            results
        };
        let workers: Vec<_> = (0..WORKERS).map(start).collect();
        let result =
            |(job, worker): (&J, &mpsc::Receiver<R>)| worker.recv().unwrap_or_else(|_| work(job));
        take(&mut jobs.iter().zip(workers.iter().cycle()).map(result))
    })
}

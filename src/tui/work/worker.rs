//! A thread that has a document for the length of one job.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Instant;

use crate::document::Document;
use crate::progress::{Cancelled, Remote};
use crate::tui::update::Event;

pub(in crate::tui) const THREAD_NAME: &str = "work";
/// As much as the main thread has, on which the same work runs for a short file.
const STACK: usize = 8 << 20;

pub(super) type Labour = Box<dyn FnOnce(&mut Document) -> Result<(), Cancelled> + Send>;
pub(super) type Returned = (Document, Result<(), Cancelled>);

pub(super) struct Worker {
    pub remote: Arc<Remote>,
    pub started: Instant,
    returned: Receiver<thread::Result<Returned>>,
}

impl Worker {
    /// `wake` hears when it has ended. If no thread can be had, it has ended already.
    pub fn start(mut document: Document, labour: Labour, wake: Option<Sender<Event>>) -> Self {
        let (remote, (give_back, returned)) = (Arc::new(Remote::default()), mpsc::channel());
        let worker = Self {
            remote: Arc::clone(&remote),
            started: Instant::now(),
            returned,
        };
        let work = move || {
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
                let outcome = remote.follow(|| labour(&mut document));
                (document, outcome)
            }));
            if give_back.send(outcome).is_ok() {
                let _ = wake.map(|wake| wake.send(Event::WorkEnded));
            }
        };
        // A thread that fails to start would take the document with it, so that comes afterwards.
        let (hand_over, handed) = mpsc::channel();
        let _ = thread::Builder::new()
            .name(THREAD_NAME.to_owned())
            .stack_size(STACK)
            .spawn(move || handed.recv().map(|work: Box<dyn FnOnce() + Send>| work()));
        if let Err(mpsc::SendError(work)) = hand_over.send(Box::new(work)) {
            work();
        }
        worker
    }

    /// The document, if the work has ended or is waited for. Its panic goes on in this thread.
    pub fn returned(&self, waits: bool) -> Option<Returned> {
        let outcome = match waits {
            true => self.returned.recv().ok(),
            false => self.returned.try_recv().ok(),
        };
        Some(outcome?.unwrap_or_else(|panic| panic::resume_unwind(panic)))
    }
}

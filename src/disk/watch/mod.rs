//! Telling when a file is worth reading again.

mod events;
mod monitor;
mod several;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::path::{self, Path};
use std::sync::mpsc::{self, Sender};
use std::{env, thread};

use events::Events;
use monitor::Monitor;

/// What wakes a watcher's thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Signal {
    Written,
    Closed,
    /// The path may lead to another file now, or events were lost.
    Rerouted,
    Stop,
}

/// Calls back, on a thread of its own, when a file may have new settled content or has stayed
/// missing for a moment. It also calls once at the start, to cover the time since the caller's
/// last read. A call proves nothing: read the file and compare.
///
/// Dropping it stops it, without waiting for a call that is under way.
#[derive(Debug)]
pub(crate) struct Watcher {
    signals: Sender<Signal>,
}

fn is_told_to_poll() -> bool {
    env::var_os("LENSED_POLL").is_some_and(|value| value == "1")
}

impl Watcher {
    /// Uses the system's events, or polls if there are none or `LENSED_POLL` is `1`.
    pub(crate) fn start(path: &Path, on_change: impl Fn() + Send + 'static) -> Self {
        if is_told_to_poll() {
            return Self::polling(path, on_change);
        }
        Self::spawn(path, on_change, Events::new)
    }

    /// Looks at the file ten times a second.
    pub(crate) fn polling(path: &Path, on_change: impl Fn() + Send + 'static) -> Self {
        Self::spawn(path, on_change, |_| None)
    }

    fn spawn(
        path: &Path,
        on_change: impl Fn() + Send + 'static,
        events: fn(Sender<Signal>) -> Option<Events>,
    ) -> Self {
        let (signals, inbox) = mpsc::channel();
        let path = path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let monitor = Monitor::new(path, inbox, events(signals.clone()));
        // Without a thread nothing is watched, but a save still notices every change.
        let _ = thread::Builder::new()
            .name("watcher".into())
            .spawn(move || monitor.run(on_change));
        Self { signals }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.signals.send(Signal::Stop);
    }
}

/// A function that tells whether a small file's content has changed since it was last called, or
/// since now.
pub(crate) fn change_detector(path: &Path) -> impl Fn() -> bool + Send + use<> {
    const LIMIT: u64 = 64 << 20;
    let path = path.to_owned();
    let content = move || super::read(&path, LIMIT).ok();
    let last = RefCell::new(content());
    move || last.replace(content()) != *last.borrow()
}

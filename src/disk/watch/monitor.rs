//! A watcher's thread: wait for a sign of change, wait for the file to settle, call back.

use std::fs;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::Signal;
use super::events::Events;
use crate::disk::read::{ReadError, open_regular};
use crate::disk::stamp::{FileId, Stamp, age};
use crate::disk::writers::{UNSEEN_WRITER_PATIENCE, WRITER_PATIENCE, Writers, writers};

pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// The steps of one save are gathered for this long before each look at the file.
pub(super) const PAUSE: Duration = Duration::from_millis(25);
/// How long a file may be away in the middle of being replaced.
const MISSING_PATIENCE: Duration = Duration::from_millis(300);

/// The watcher was dropped.
struct Stopped;

pub(super) struct Monitor {
    path: PathBuf,
    inbox: Receiver<Signal>,
    events: Option<Events>,
    polling: bool,
    rerouted: bool,
    /// A file that was written and not closed since. Shows the writers of other users too.
    unclosed: Option<FileId>,
}

impl Monitor {
    pub(super) fn new(path: PathBuf, inbox: Receiver<Signal>, events: Option<Events>) -> Self {
        Self {
            path,
            inbox,
            events,
            polling: true,
            rerouted: true,
            unclosed: None,
        }
    }

    pub(super) fn run(mut self, on_change: impl Fn()) {
        while self.report_once(&on_change).is_ok() {}
    }

    fn report_once(&mut self, on_change: &impl Fn()) -> Result<(), Stopped> {
        let reported = self.await_settled()?;
        let freshness = fs::metadata(&self.path)
            .ok()
            .and_then(|metadata| WRITER_PATIENCE.checked_sub(age(&metadata)));
        on_change();
        self.await_change(
            reported,
            freshness.map(|left| Instant::now() + left + PAUSE),
        )
    }

    /// Gives the stamp of the settled file, or `None` if there is no file to read.
    fn await_settled(&mut self) -> Result<Option<Stamp>, Stopped> {
        let mut last_seen = Instant::now();
        loop {
            let pause_ends = Instant::now() + PAUSE;
            while let Some(left) = pause_ends.checked_duration_since(Instant::now()) {
                self.receive(Some(left))?;
            }
            if std::mem::take(&mut self.rerouted) {
                self.polling = !self
                    .events
                    .as_mut()
                    .is_some_and(|events| events.follow(&self.path));
            }
            match open_regular(&self.path) {
                Ok((file, metadata)) => {
                    let unclosed = self.unclosed == Some(FileId::of(&metadata));
                    let patience = match writers(&file) {
                        Writers::Absent => Duration::ZERO,
                        Writers::Unknown if !unclosed => UNSEEN_WRITER_PATIENCE,
                        Writers::Unknown | Writers::Present => WRITER_PATIENCE,
                    };
                    if age(&metadata) >= patience {
                        return Ok(Some(Stamp::of(&metadata)));
                    }
                }
                Err(ReadError::BeingWritten { .. }) => {}
                Err(ReadError::Missing { .. }) if last_seen.elapsed() < MISSING_PATIENCE => {
                    continue;
                }
                Err(_) => return Ok(None),
            }
            last_seen = Instant::now();
        }
    }

    /// Until `stale_at`, a program that merely opens the file for writing makes the caller's read
    /// fail, and a coarse clock can hide a write from polling. Hence one more look at that time.
    fn await_change(
        &mut self,
        reported: Option<Stamp>,
        mut stale_at: Option<Instant>,
    ) -> Result<(), Stopped> {
        loop {
            let timeout = if self.polling {
                Some(POLL_INTERVAL)
            } else {
                stale_at.map(|time| time.saturating_duration_since(Instant::now()))
            };
            if self.receive(timeout)? {
                return Ok(());
            }
            // Opening, unlike `stat`, makes a network file system ask its server.
            let opened = open_regular(&self.path).ok();
            if opened.as_ref().map(|(_, metadata)| Stamp::of(metadata)) != reported {
                self.rerouted = true;
                return Ok(());
            }
            if stale_at.take_if(|time| *time <= Instant::now()).is_some()
                && (self.polling
                    || opened.is_some_and(|(file, _)| writers(&file) == Writers::Present))
            {
                return Ok(());
            }
        }
    }

    /// Takes note of one signal. False if none came in time.
    fn receive(&mut self, timeout: Option<Duration>) -> Result<bool, Stopped> {
        let signal = match timeout {
            Some(timeout) => self.inbox.recv_timeout(timeout),
            None => self.inbox.recv().map_err(RecvTimeoutError::from),
        };
        match signal {
            Ok(Signal::Stop) | Err(RecvTimeoutError::Disconnected) => return Err(Stopped),
            Err(RecvTimeoutError::Timeout) => return Ok(false),
            // Only Linux reports the closing that would end this state.
            Ok(Signal::Written) if cfg!(target_os = "linux") => {
                self.unclosed = fs::metadata(&self.path).ok().as_ref().map(FileId::of);
            }
            Ok(Signal::Written | Signal::Closed) => self.unclosed = None,
            Ok(Signal::Rerouted) => self.rerouted = true,
        }
        Ok(true)
    }
}

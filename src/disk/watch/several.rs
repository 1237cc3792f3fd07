//! One thread that watches any number of files, through the folders that they are in.

use std::collections::BTreeSet;
use std::path::{self, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use notify::EventKindMask;
use rustc_hash::FxHashSet;

use super::events::Subscription;
use super::monitor::{PAUSE, POLL_INTERVAL};
use super::{Signal, Watcher, is_told_to_poll};
use crate::disk::read::open_regular;
use crate::disk::route::folder_of;
use crate::disk::stamp::stamp_of;
use crate::disk::writers::{WRITER_PATIENCE, is_remote};

/// Polling waits at least this many times as long as a look at all the files takes.
const IDLE_SHARE: u32 = 20;

impl Watcher {
    /// Calls back when any of the files may have changed. It polls if it `polls`, or has to.
    pub(crate) fn of_several(
        paths: Vec<PathBuf>,
        polls: bool,
        on_change: impl Fn() + Send + 'static,
    ) -> Self {
        let (signals, inbox) = mpsc::channel();
        let sender = signals.clone();
        // Without a thread nothing is watched, but a save still notices every change.
        let _ = thread::Builder::new()
            .name("watcher".into())
            .spawn(move || {
                let subscribe =
                    || (!polls && !is_told_to_poll()).then(|| subscribe(&paths, sender.clone()))?;
                run(&paths, &inbox, subscribe, on_change)
            });
        Self { signals }
    }
}

/// `None` if events could miss a change.
fn subscribe(paths: &[PathBuf], signals: Sender<Signal>) -> Option<Subscription> {
    let names = |path: &PathBuf| {
        [
            path::absolute(path).ok(),
            path.is_symlink()
                .then(|| path.canonicalize().ok())
                .flatten(),
        ]
    };
    let mut names: FxHashSet<PathBuf> = paths.iter().flat_map(names).flatten().collect();
    let folders: BTreeSet<PathBuf> = names
        .iter()
        .map(|name| folder_of(name).to_owned())
        .collect();
    // Events come under the name by which a folder was first subscribed to, so each gets only one.
    let real = |folder: &PathBuf| Some((folder.clone(), folder.canonicalize().ok()?));
    let folders: Vec<_> = folders.iter().map(real).collect::<Option<_>>()?;
    let real_name = |name: &PathBuf| {
        let folder = folders
            .binary_search_by(|folder| folder.0.as_path().cmp(folder_of(name)))
            .ok()?;
        Some(folders[folder].1.join(name.file_name()?))
    };
    names = names.iter().filter_map(real_name).collect();
    let real_folders: FxHashSet<PathBuf> = folders.iter().map(|folder| folder.1.clone()).collect();
    let kinds = EventKindMask::CREATE
        | EventKindMask::REMOVE
        | EventKindMask::ALL_MODIFY
        | EventKindMask::ACCESS_CLOSE;
    let mut subscription = Subscription::new(kinds, signals, move |event| {
        let is_in = |all: &FxHashSet<PathBuf>| event.paths.iter().any(|path| all.contains(path));
        is_in(&real_folders)
            .then_some(Signal::Rerouted)
            .or(is_in(&names).then_some(Signal::Written))
    })?;
    let is_local = !open_regular(paths.first()?).is_ok_and(|(file, _)| is_remote(&file));
    (is_local && folders.iter().all(|folder| subscription.add(&folder.1))).then_some(subscription)
}

fn run(
    paths: &[PathBuf],
    inbox: &Receiver<Signal>,
    subscribe: impl Fn() -> Option<Subscription>,
    on_change: impl Fn(),
) {
    let look = || {
        let start = Instant::now();
        let stamps: Vec<_> = paths.iter().map(|path| stamp_of(path)).collect();
        (stamps, POLL_INTERVAL.max(start.elapsed() * IDLE_SHARE))
    };
    let (mut subscription, mut is_fresh) = (subscribe(), false);
    loop {
        let polled = subscription.is_none().then(look);
        on_change();
        // A file that is still open for writing is read only once its writer has been silent for a while.
        let last_look = is_fresh.then(|| Instant::now() + WRITER_PATIENCE + PAUSE);
        let first = loop {
            let wait = last_look.map(|time| time.saturating_duration_since(Instant::now()));
            match inbox.recv_timeout(
                polled
                    .as_ref()
                    .map(|polled| polled.1)
                    .or(wait)
                    .unwrap_or(Duration::MAX),
            ) {
                Ok(signal) => break Some(signal),
                Err(RecvTimeoutError::Disconnected) => return,
                Err(_) if polled.as_ref().is_some_and(|polled| look().0 != polled.0) => {
                    break Some(Signal::Written);
                }
                Err(_) if last_look.is_some_and(|time| time <= Instant::now()) => break None,
                Err(_) => {}
            }
        };
        thread::sleep(PAUSE);
        let signals: Vec<Signal> = first.into_iter().chain(inbox.try_iter()).collect();
        if signals.contains(&Signal::Stop) {
            return;
        }
        if signals.contains(&Signal::Rerouted) {
            subscription = subscribe();
        }
        is_fresh = !signals.is_empty();
    }
}

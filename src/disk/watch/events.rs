//! Subscribing to the system's events for a file and for every name that leads to it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, PoisonError};

use notify::event::ModifyKind;
use notify::{
    Config, Event, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _,
};

use super::Signal;
use crate::disk::read::open_regular;
use crate::disk::route::{Route, folder_of};
use crate::disk::writers::is_remote;

/// Two subscriptions, so that writes to a busy neighbour wake nobody.
pub(super) struct Events {
    /// Names coming and going in the folders on the route.
    names: Subscription,
    /// Writes to the file itself, through whichever link or mount.
    content: Subscription,
    /// The names that matter, shared with the handler of `names`.
    entries: Arc<Mutex<Vec<PathBuf>>>,
}

impl Events {
    pub(super) fn new(signals: Sender<Signal>) -> Option<Self> {
        let entries = Arc::new(Mutex::new(Vec::new()));
        let shared = Arc::clone(&entries);
        let name_kinds = EventKindMask::CREATE | EventKindMask::REMOVE | EventKindMask::MODIFY_NAME;
        let names = Subscription::new(name_kinds, signals.clone(), move |event| {
            let entries = shared.lock().unwrap_or_else(PoisonError::into_inner);
            let on_route = event.paths.iter().any(|path| entries.contains(path));
            on_route.then_some(Signal::Rerouted)
        })?;
        let content_kinds =
            EventKindMask::ALL_MODIFY | EventKindMask::REMOVE | EventKindMask::ACCESS_CLOSE;
        let content = Subscription::new(content_kinds, signals, |event| {
            Some(match event.kind {
                EventKind::Modify(ModifyKind::Data(_)) => Signal::Written,
                EventKind::Access(_) => Signal::Closed,
                _ => Signal::Rerouted,
            })
        })?;
        Some(Self {
            names,
            content,
            entries,
        })
    }

    /// Subscribes along the present route to `path`. False if events could miss a change.
    pub(super) fn follow(&mut self, path: &Path) -> bool {
        // A route that keeps changing under us is left to polling.
        for _ in 0..5 {
            let route = Route::to(path);
            let complete = self.subscribe(&route);
            if Route::to(path) == route {
                return complete;
            }
        }
        false
    }

    fn subscribe(&mut self, route: &Route) -> bool {
        self.entries
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone_from(&route.entries);
        self.names.clear();
        self.content.clear();
        let mut complete = true;
        // From the root down: a folder that appears too late for its own turn is reported by
        // the one above.
        for entry in &route.entries {
            let is_folder = || fs::symlink_metadata(entry).is_ok_and(|found| found.is_dir());
            // Elsewhere, watching a folder high up costs an event for everything below it.
            if cfg!(target_os = "linux") || !is_folder() {
                // A folder on the way that may be entered but not listed is common and stable.
                complete &= self.names.add(folder_of(entry)) || is_folder();
            }
        }
        if route.target.is_file() {
            complete &= self.content.add(&route.target);
        }
        complete && !open_regular(&route.target).is_ok_and(|(file, _)| is_remote(&file))
    }
}

pub(super) struct Subscription {
    watcher: RecommendedWatcher,
    paths: BTreeSet<PathBuf>,
}

impl Subscription {
    pub(super) fn new(
        kinds: EventKindMask,
        signals: Sender<Signal>,
        interpret: impl Fn(&Event) -> Option<Signal> + Send + 'static,
    ) -> Option<Self> {
        let handler = move |event: notify::Result<Event>| {
            let signal = match event {
                Ok(event) if !event.need_rescan() => interpret(&event),
                _ => Some(Signal::Rerouted),
            };
            if let Some(signal) = signal {
                let _ = signals.send(signal);
            }
        };
        let config = Config::default().with_event_kinds(kinds);
        let watcher = RecommendedWatcher::new(handler, config).ok()?;
        Some(Self {
            watcher,
            paths: BTreeSet::new(),
        })
    }

    /// False if `path` exists and cannot be watched.
    pub(super) fn add(&mut self, path: &Path) -> bool {
        if self.paths.contains(path) {
            return true;
        }
        if self
            .watcher
            .watch(path, RecursiveMode::NonRecursive)
            .is_err()
        {
            return !path.exists();
        }
        self.paths.insert(path.to_owned());
        true
    }

    fn clear(&mut self) {
        for path in std::mem::take(&mut self.paths) {
            // The system has already ended the watch on anything that was deleted.
            let _ = self.watcher.unwatch(&path);
        }
    }
}

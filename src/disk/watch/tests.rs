use std::fs;
use std::os::unix::fs::symlink;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use super::*;
use crate::disk::fixtures::{Scratch, rename_over};
use crate::disk::{ReadError, read_settled};

/// Only a failing test waits this long.
const GIVE_UP: Duration = Duration::from_secs(20);
const MISSING: &str = "(missing)";

/// A watcher whose callback reads the file, as a real caller does.
struct Observer {
    watcher: Watcher,
    seen: Receiver<String>,
}

impl Observer {
    fn start(path: &Path, polling: bool) -> Self {
        let (sender, seen) = mpsc::channel();
        let file = path.to_owned();
        let on_change = move || {
            let _ = sender.send(match read_settled(&file, 99) {
                Ok(bytes) => String::from_utf8(bytes).unwrap(),
                Err(ReadError::Missing { .. }) => MISSING.into(),
                Err(error) => error.to_string(),
            });
        };
        let start = if polling {
            Watcher::polling
        } else {
            Watcher::start
        };
        let watcher = start(path, on_change);
        seen.recv_timeout(GIVE_UP).expect("the call at the start");
        Self { watcher, seen }
    }

    /// Waits for `wanted`, and gives what was seen before it.
    #[track_caller]
    fn sees(&self, wanted: &str) -> Vec<String> {
        let mut earlier = Vec::new();
        loop {
            match self.seen.recv_timeout(GIVE_UP) {
                Ok(text) if text == wanted => return earlier,
                Ok(text) => earlier.push(text),
                Err(_) => panic!("never saw {wanted:?}, only {earlier:?}"),
            }
        }
    }
}

fn with_events_and_polling(test: impl Fn(Scratch, bool) + Sync) {
    thread::scope(|scope| {
        scope.spawn(|| test(Scratch::with("old"), false));
        scope.spawn(|| test(Scratch::with("old"), true));
    });
}

const SAVE_STYLES: [fn(&Path, &str); 4] = [
    |file, text| fs::write(file, text).unwrap(),
    rename_over,
    |file, text| {
        fs::rename(file, file.with_extension("away")).unwrap();
        fs::write(file, text).unwrap();
    },
    |file, text| {
        fs::remove_file(file).unwrap();
        fs::write(file, text).unwrap();
    },
];

#[test]
fn every_save_style_is_seen_after_every_other_and_in_bursts() {
    with_events_and_polling(|scratch, polling| {
        let observer = Observer::start(&scratch.file, polling);
        for (i, first) in SAVE_STYLES.iter().enumerate() {
            for (j, second) in SAVE_STYLES.iter().enumerate().skip(i) {
                for (step, style) in [first, second].iter().enumerate() {
                    style(&scratch.file, &format!("{i}{j}{step}"));
                    observer.sees(&format!("{i}{j}{step}"));
                }
            }
        }
        let mut random = fastrand::Rng::with_seed(3);
        for count in 0..300 {
            SAVE_STYLES[random.usize(..4)](&scratch.file, &format!("burst {count}"));
            if count % 100 == 99 {
                observer.sees(&format!("burst {count}"));
            }
        }
    });
}

#[test]
fn links_are_followed_when_they_are_retargeted() {
    with_events_and_polling(|scratch, polling| {
        let point = |link: &str, target: &str| {
            symlink(target, scratch.path("fresh")).unwrap();
            fs::rename(scratch.path("fresh"), scratch.path(link)).unwrap();
        };
        for version in ["one", "two"] {
            fs::create_dir(scratch.path(version)).unwrap();
            fs::write(scratch.path(version).join("data"), version).unwrap();
        }
        point("current", "one");
        point("inner", "current/data");
        point("outer", "inner");
        let observer = Observer::start(&scratch.path("outer"), polling);
        rename_over(&scratch.path("one/data"), "edited");
        observer.sees("edited");
        point("current", "two");
        observer.sees("two");
        point("inner", "file");
        observer.sees("old");
        fs::write(&scratch.file, "new").unwrap();
        observer.sees("new");
    });
}

#[test]
fn a_write_through_a_hard_link_elsewhere_is_seen() {
    with_events_and_polling(|scratch, polling| {
        let twin = scratch.root.path().join("twin");
        fs::hard_link(&scratch.file, &twin).unwrap();
        let observer = Observer::start(&scratch.file, polling);
        fs::write(twin, "new").unwrap();
        observer.sees("new");
    });
}

#[test]
fn folders_can_be_removed_or_moved_and_made_again() {
    with_events_and_polling(|scratch, polling| {
        let file = scratch.path("a/b/file");
        let observer = Observer::start(&file, polling);
        let make = |text| {
            fs::create_dir_all(scratch.path("a/b")).unwrap();
            fs::write(&file, text).unwrap();
            observer.sees(text);
        };
        make("first");
        fs::remove_dir_all(&scratch.folder).unwrap();
        observer.sees(MISSING);
        make("second");
        fs::rename(scratch.path("a"), scratch.path("moved")).unwrap();
        make("third");
        make("fourth");
    });
}

#[test]
fn dropping_ends_the_thread() {
    with_events_and_polling(|scratch, polling| {
        let Observer { watcher, seen } = Observer::start(&scratch.file, polling);
        drop(watcher);
        while seen.recv_timeout(GIVE_UP).is_ok() {}
        assert_eq!(
            seen.recv_timeout(Duration::ZERO),
            Err(RecvTimeoutError::Disconnected)
        );
    });
}

#[cfg(target_os = "linux")]
mod linux {
    use std::io::Write;
    use std::time::SystemTime;

    use super::*;
    use crate::disk::fixtures::{append_to, make_old, with_private_mounts};

    /// Long enough for a wrong call to show.
    const A_WHILE: Duration = Duration::from_millis(300);

    #[test]
    fn reads_and_neighbours_cause_no_call() {
        with_events_and_polling(|scratch, polling| {
            make_old(&append_to(&scratch.file));
            let observer = Observer::start(&scratch.file, polling);
            read_settled(&scratch.file, 99).unwrap();
            scratch.save("old", "old").unwrap();
            rename_over(&scratch.path("neighbour"), "text");
            assert_eq!(
                observer.seen.recv_timeout(A_WHILE),
                Err(RecvTimeoutError::Timeout)
            );
        });
    }

    #[test]
    fn a_slow_writer_is_reported_when_it_closes() {
        with_events_and_polling(|scratch, polling| {
            let observer = Observer::start(&scratch.file, polling);
            let mut writer = fs::File::create(&scratch.file).unwrap();
            writer.write_all(b"half").unwrap();
            thread::sleep(A_WHILE);
            writer.write_all(b" and half").unwrap();
            drop(writer);
            assert!(!observer.sees("half and half").contains(&"half".into()));
        });
    }

    #[test]
    fn a_writer_that_never_closes_is_reported_once_it_is_silent() {
        with_events_and_polling(|scratch, polling| {
            let observer = Observer::start(&scratch.file, polling);
            let mut logger = append_to(&scratch.file);
            logger.write_all(b" line").unwrap();
            logger
                .set_modified(SystemTime::now() - Duration::from_millis(4700))
                .unwrap();
            assert!(!observer.sees("old line").contains(&MISSING.into()));
        });
    }

    #[test]
    #[ignore = "needs the right to mount"]
    fn a_write_to_the_source_of_a_bind_mount_is_seen() {
        let scratch = Scratch::with("hidden");
        let source = scratch.root.path().join("source");
        fs::write(&source, "old").unwrap();
        with_private_mounts(|| {
            rustix::mount::mount_bind(&source, &scratch.file).unwrap();
            let observer = Observer::start(&scratch.file, false);
            fs::write(&source, "new").unwrap();
            observer.sees("new");
        });
    }
}

//! The tables for the editor, which runs in a pseudo-terminal of 200 by 50.

use std::fs;
use std::io::{Read, Write};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::inputs::{MB, Size, file, folder};
use crate::measure::{LENSED, peer};

const END_OF_FRAME: &[u8] = b"\x1b[?2026l";
const DIFF: &str = "\x04";
const UP: &str = "\x1b[A";
const DOWN: &str = "\x1b[B";
pub const END: &str = "\x1b[F";
pub const BACKSPACE: &str = "\x7f";
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Editor {
    child: Box<dyn Child + Send + Sync>,
    screen: Box<dyn Read + Send>,
    keyboard: Box<dyn Write + Send>,
    _terminal: Box<dyn MasterPty + Send>,
    _state: tempfile::TempDir,
    pub first_frame: Duration,
    /// The bytes of that frame.
    opening: Vec<u8>,
}

impl Editor {
    /// With nothing watched, each frame is the answer to a key.
    pub fn open(file: &str) -> Self {
        Self::configured(file, "watch = \"off\"")
    }

    pub fn configured(file: &str, configuration: &str) -> Self {
        Self::with_options(file, &[], configuration)
    }

    pub fn with_options(file: &str, options: &[&str], configuration: &str) -> Self {
        let pair = native_pty_system()
            .openpty(PtySize {
                rows: 50,
                cols: 200,
                ..PtySize::default()
            })
            .expect("a pseudo-terminal");
        let state = tempfile::tempdir_in(folder()).expect("a folder for the state");
        fs::write(state.path().join("config.toml"), configuration).expect("a new file");
        let mut command = CommandBuilder::new(LENSED);
        command.args([
            folder().join(file),
            "--config".into(),
            state.path().join("config.toml"),
        ]);
        command.args(options);
        command.env("XDG_STATE_HOME", state.path());
        let (screen, keyboard) = (
            pair.master.try_clone_reader().expect("a screen"),
            pair.master.take_writer().expect("a keyboard"),
        );
        let start = Instant::now();
        let child = pair.slave.spawn_command(command).expect("the editor");
        let mut editor = Self {
            child,
            screen,
            keyboard,
            _terminal: pair.master,
            _state: state,
            first_frame: Duration::ZERO,
            opening: Vec::new(),
        };
        editor.opening = editor.await_frame();
        editor.first_frame = start.elapsed();
        editor
    }

    fn await_frame(&mut self) -> Vec<u8> {
        let (mut seen, mut bytes) = (Vec::new(), [0; 1 << 14]);
        while !seen.ends_with(END_OF_FRAME) {
            let count = self.screen.read(&mut bytes).ok().filter(|&count| count > 0);
            seen.extend(
                &bytes[..count.unwrap_or_else(|| {
                    panic!("the editor ended: {}", String::from_utf8_lossy(&seen))
                })],
            );
        }
        seen
    }

    pub fn press(&mut self, key: &str) -> Duration {
        let start = Instant::now();
        self.keyboard
            .write_all(key.as_bytes())
            .expect("a running editor");
        self.await_frame();
        start.elapsed()
    }

    /// Leaves the next `text` selected.
    pub fn find(&mut self, text: &str) {
        for key in format!("\x06{text}\x1b").chars() {
            self.press(&key.to_string());
        }
    }

    pub fn go_to_line(&mut self, line: usize) {
        for key in format!("\x07{line}\r").chars() {
            self.press(&key.to_string());
        }
    }

    pub fn peak_bytes(&self) -> Option<usize> {
        let status =
            fs::read_to_string(format!("/proc/{}/status", self.child.process_id()?)).ok()?;
        Some(
            status
                .split_once("VmHWM:")?
                .1
                .split_whitespace()
                .next()?
                .parse::<usize>()
                .ok()?
                * 1024,
        )
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The median, 99th percentile and worst time in milliseconds of 28 keys at each of twenty places.
pub fn latencies(
    editor: &mut Editor,
    keys: &[&str],
    go_to: impl Fn(&mut Editor, usize),
) -> [f64; 3] {
    let mut times = Vec::new();
    for place in 0..20 {
        go_to(editor, place);
        times.extend(keys.iter().cycle().take(28).map(|key| editor.press(key)));
    }
    times.sort();
    [times.len() / 2, times.len() * 99 / 100, times.len() - 1]
        .map(|rank| times[rank].as_secs_f64() * 1000.0)
}

pub fn keys() {
    let rename = ["x", "y", "z", "w", BACKSPACE];
    let misfit = [END, "x", "y", "z", BACKSPACE, BACKSPACE, "q"];
    let restructure = [
        "\x1b[1;3B",
        "\x1b[1;3B",
        "\x18",
        DOWN,
        "\x16",
        "\x0e",
        "\x1a",
    ];
    println!(
        "{:34}{:>10}{:>10}{:>10}",
        "key to finished frame", "median", "99th", "worst"
    );
    for records in [10_000, 1_000_000] {
        let replace_all = [
            ("\x12example\rsample\r", " to go"),
            ("a", &format!("{records} changes")),
        ];
        let delete_half = format!("\x07{}\r\x1b[1;6H\x1b[3~", records / 2);
        let delete_half = [(&*delete_half, "modified")];
        let (cut_half, end) = (
            format!("\x07{}\r\x1b[1;6H\x18", records / 2),
            format!(" {}:1 ", records + 1),
        );
        let move_half = [(&*cut_half, "modified"), ("\x1b[1;5F\x16", &end)];
        let new_cell = [("# %%\rnew\r", "modified")];
        for (name, format, before, keys) in [
            ("typing", "hosts", &[][..], &rename[..]),
            ("typing, diff shown", "hosts", &[(DIFF, "")], &rename),
            ("view does not fit", "hosts", &[], &misfit),
            ("move, cut, paste", "hosts", &[], &restructure),
            ("after replacing all", "hosts", &replace_all, &rename),
            ("after deleting half", "hosts", &delete_half, &rename),
            ("after pasting half", "hosts", &move_half, &rename),
            ("ipynb, after a new cell", "ipynb", &new_cell, &rename),
        ] {
            let mut followed = Followed::of(Editor::open(&file(format, Size::Records(records))));
            followed.take(before);
            followed.catch_up();
            let lines = if before == delete_half {
                records / 2
            } else {
                records
            };
            // The even lines of a notebook's view are inside its cells.
            let go_to = |editor: &mut Editor, place| editor.go_to_line(2 + place * lines / 20);
            let [median, high, worst] = latencies(&mut followed.editor, keys, go_to);
            println!("{records:9} {name:24}{median:7.2} ms{high:7.2} ms{worst:7.2} ms");
        }
    }
}

/// Keys, and what the screen has once they have done their work. A message would not do, since the
/// next key clears it.
type Step<'s> = (&'s str, &'s str);

/// An editor whose screen is followed.
struct Followed {
    editor: Editor,
    terminal: vt100::Parser,
}

impl Followed {
    const COPY: &str = "edited.hosts";

    fn open(file: &str) -> Self {
        fs::copy(folder().join(file), folder().join(Self::COPY)).expect("room for a copy");
        Self::of(Editor::configured(Self::COPY, ""))
    }

    fn of(editor: Editor) -> Self {
        let mut terminal = vt100::Parser::new(50, 200, 0);
        terminal.process(&editor.opening);
        Self { editor, terminal }
    }

    fn send(&mut self, keys: &str) {
        (self.editor.keyboard.write_all(keys.as_bytes())).expect("a running editor");
    }

    fn until(&mut self, holds: impl Fn(&str) -> bool) {
        while !holds(&self.terminal.screen().contents()) {
            self.terminal.process(&self.editor.await_frame());
        }
    }

    fn take(&mut self, steps: &[Step]) {
        for (keys, sign) in steps {
            self.send(keys);
            self.until(|screen| screen.contains(sign));
        }
    }

    /// Reads every frame that was drawn so far.
    fn catch_up(&mut self) {
        self.take(&[("\x07", "Go to line")]);
        self.send("\x1b");
        self.until(|screen| !screen.contains("Go to line"));
    }

    /// Sends `keys`, and then moves the cursor up and down until the screen has `sign`. Returns how
    /// long that took, and the longest wait for the cursor.
    fn work(&mut self, keys: &str, sign: &str) -> [Duration; 2] {
        let position = |screen: &str| {
            let status = screen.lines().nth_back(1)?;
            Some(status.rsplit('│').nth(2)?.to_owned())
        };
        let (start, mut longest) = (Instant::now(), Duration::ZERO);
        self.send(keys);
        for key in [DOWN, UP].into_iter().cycle() {
            let screen = self.terminal.screen().contents();
            if screen.contains(sign) {
                break;
            }
            assert!(start.elapsed() < PATIENCE, "no {sign:?} in\n{screen}");
            if !longest.is_zero() {
                thread::sleep(Duration::from_millis(5));
            }
            let (before, pressed) = (position(&screen), Instant::now());
            self.send(key);
            self.until(|screen| position(screen) != before || screen.contains(sign));
            longest = longest.max(pressed.elapsed());
        }
        [start.elapsed(), longest]
    }
}

pub fn work() {
    const EDIT: Step = ("\x07500000\rx", "1 change");
    const SAVE: Step = ("\x13", "0 changes");
    const ASK: Step = ("\x12example\rsample\r", " to go");
    const REPLACE: Step = ("a", "1000000 changes");
    const MIDDLE: Step = ("\x07500000\r", " 500000:1 ");
    const SELECT: Step = ("\x1b[1;6H", " 1:1 ");
    const DELETE: Step = ("\x1b[3~", "modified");
    const MERGE: Step = ("", "theirs");
    let file = file("hosts", Size::Records(1_000_000));
    let text = fs::read_to_string(folder().join(&file)).expect("the input");
    let mut hosts = (text.lines().enumerate()).filter(|(_, line)| !line.starts_with('#'));
    let (edited_line, _) = hosts.nth(500_000).expect("enough hosts");
    println!(
        "{:34}{:>10}{:>14}{:>13}",
        "long work, 1,000,000 hosts", "time", "cursor waits", "memory/file"
    );
    for (name, before, (keys, sign)) in [
        ("save after one edit", &[EDIT][..], SAVE),
        ("the third such save", &[EDIT, SAVE, EDIT, SAVE, EDIT], SAVE),
        ("replace all", &[ASK], REPLACE),
        ("undo of it", &[ASK, REPLACE], ("\x1a", "unchanged")),
        ("saving it", &[ASK, REPLACE], ("\x13", "unchanged")),
        ("delete the first half", &[MIDDLE, SELECT], DELETE),
        ("revert one change", &[EDIT], ("\x1br", "0 changes")),
        (
            "change the lens with an edit",
            &[EDIT, ("\x0cplain", "Choose a lens")],
            ("\r", "through plain"),
        ),
        ("merge next to an edit", &[EDIT], MERGE),
        (
            "merge after replace all",
            &[ASK, REPLACE, ("\x07500000\r", " 500000:1 ")],
            MERGE,
        ),
    ] {
        let mut followed = Followed::open(&file);
        followed.take(before);
        // The recovery file is written by then, and the picker has tried its lenses.
        thread::sleep(Duration::from_secs(3));
        if (keys, sign) == MERGE {
            let line = text
                .split_inclusive('\n')
                .take(edited_line)
                .map(str::len)
                .sum();
            let theirs = [&text[..line], "10.0.0.1 theirs\n", &text[line..]].concat();
            fs::write(folder().join("partial"), theirs).expect("room for a copy");
            fs::rename(folder().join("partial"), folder().join(Followed::COPY))
                .expect("a new file");
        }
        let [time, wait] = followed
            .work(keys, sign)
            .map(|time| time.as_secs_f64() * 1000.0);
        // What follows the work counts too: the recovery file, and the watcher's look at a save.
        thread::sleep(Duration::from_secs(2));
        let peak = followed.editor.peak_bytes().unwrap_or(0) as f64 / text.len() as f64;
        println!("{name:34}{time:7.0} ms{wait:11.1} ms{peak:12.1}x");
    }
}

pub fn start() {
    println!(
        "{:22}{:>10}{:>9}{:>12}",
        "start to first frame", "", "/ mawk", "memory/file"
    );
    let php = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus/ini/php.ini");
    let mut files: Vec<String> = php
        .exists()
        .then(|| php.to_string_lossy().into_owned())
        .into_iter()
        .collect();
    files.push(file("hosts", Size::Records(1000)));
    files.extend(
        ["hosts", "csv", "fasta", "markdown", "composers"]
            .map(|format| file(format, Size::Bytes(100 * MB))),
    );
    for file in files {
        let runs = [(); 3]
            .map(|()| Editor::open(&file))
            .map(|editor| (editor.first_frame, editor.peak_bytes()));
        let (time, peak) = runs.into_iter().min().unwrap_or_default();
        let length = fs::metadata(folder().join(&file)).map_or(1, |file| file.len());
        let mawk = peer(&format!("mawk '{{ print $1 }}' '{file}'"))
            .map_or(f64::NAN, |mawk| time.as_secs_f64() / mawk.seconds);
        let name = file.rsplit('/').next().unwrap_or_default();
        println!(
            "{name:22}{:7.0} ms{mawk:8.1}x{:11.1}x",
            time.as_secs_f64() * 1000.0,
            peak.unwrap_or(0) as f64 / length as f64
        );
    }
}

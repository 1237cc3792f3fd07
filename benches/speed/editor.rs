//! The tables for the editor, which runs in a pseudo-terminal of 200 by 50.

use std::fs;
use std::io::{Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::inputs::{MB, Size, file, folder};
use crate::measure::{LENSED, peer};

const END_OF_FRAME: &[u8] = b"\x1b[?2026l";
const DIFF: &str = "\x04";
const END: &str = "\x1b[F";
const BACKSPACE: &str = "\x7f";

struct Editor {
    child: Box<dyn Child + Send + Sync>,
    screen: Box<dyn Read + Send>,
    keyboard: Box<dyn Write + Send>,
    _terminal: Box<dyn MasterPty + Send>,
    _state: tempfile::TempDir,
    first_frame: Duration,
}

impl Editor {
    fn open(file: &str) -> Self {
        let pair = native_pty_system()
            .openpty(PtySize {
                rows: 50,
                cols: 200,
                ..PtySize::default()
            })
            .expect("a pseudo-terminal");
        let state = tempfile::tempdir_in(folder()).expect("a folder for the state");
        // With nothing watched, each frame is the answer to a key.
        fs::write(state.path().join("config.toml"), "watch = \"off\"").expect("a new file");
        let mut command = CommandBuilder::new(LENSED);
        command.args([
            folder().join(file),
            "--config".into(),
            state.path().join("config.toml"),
        ]);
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
        };
        editor.await_frame();
        editor.first_frame = start.elapsed();
        editor
    }

    fn await_frame(&mut self) {
        let (mut seen, mut bytes) = (Vec::new(), [0; 1 << 14]);
        while !seen.ends_with(END_OF_FRAME) {
            let count = self.screen.read(&mut bytes).ok().filter(|&count| count > 0);
            seen.extend(
                &bytes[..count.unwrap_or_else(|| {
                    panic!("the editor ended: {}", String::from_utf8_lossy(&seen))
                })],
            );
        }
    }

    fn press(&mut self, key: &str) -> Duration {
        let start = Instant::now();
        self.keyboard
            .write_all(key.as_bytes())
            .expect("a running editor");
        self.await_frame();
        start.elapsed()
    }

    fn go_to_line(&mut self, line: usize) {
        for key in format!("\x07{line}\r").chars() {
            self.press(&key.to_string());
        }
    }

    fn peak_bytes(&self) -> Option<usize> {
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

pub fn keys() {
    let rename = ["x", "y", "z", "w", BACKSPACE];
    let misfit = [END, "x", "y", "z", BACKSPACE, BACKSPACE, "q"];
    let restructure = [
        "\x1b[1;3B",
        "\x1b[1;3B",
        "\x18",
        "\x1b[B",
        "\x16",
        "\x0e",
        "\x1a",
    ];
    println!(
        "{:34}{:>10}{:>10}{:>10}",
        "key to finished frame, hosts", "median", "99th", "worst"
    );
    for records in [10_000, 1_000_000] {
        for (name, first, keys) in [
            ("typing", END, &rename[..]),
            ("typing, diff shown", DIFF, &rename),
            ("view does not fit", END, &misfit),
            ("move, cut, paste", END, &restructure),
        ] {
            let (mut editor, mut times) = (
                Editor::open(&file("hosts", Size::Records(records))),
                Vec::new(),
            );
            editor.press(first);
            for place in 0..20 {
                editor.go_to_line(2 + place * records / 20);
                times.extend(keys.iter().cycle().take(28).map(|key| editor.press(key)));
            }
            times.sort();
            let [median, high, worst] = [times.len() / 2, times.len() * 99 / 100, times.len() - 1]
                .map(|rank| times[rank].as_secs_f64() * 1000.0);
            println!("{records:9} {name:24}{median:7.2} ms{high:7.2} ms{worst:7.2} ms");
        }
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

//! A program running in a pseudo-terminal, and its screen.

use std::io::{Read, Write};
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(15);

pub fn eventually(mut holds: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !holds() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        thread::sleep(Duration::from_millis(5));
    }
    true
}

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    /// The screen, and every byte that was sent to it.
    output: Arc<Mutex<(vt100::Parser, Vec<u8>)>>,
}

fn size(cols: u16, rows: u16) -> PtySize {
    PtySize {
        rows,
        cols,
        ..PtySize::default()
    }
}

/// The terminal hangs up when the first of the two is dropped.
pub fn spawn(
    command: &Command,
    columns: u16,
    rows: u16,
) -> (Box<dyn MasterPty + Send>, Box<dyn Child + Send + Sync>) {
    let mut builder = CommandBuilder::new(command.get_program());
    builder.args(command.get_args());
    builder.cwd(command.get_current_dir().unwrap_or(".".as_ref()));
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => builder.env(name, value),
            None => builder.env_remove(name),
        }
    }
    let pair = native_pty_system().openpty(size(columns, rows)).unwrap();
    let child = pair.slave.spawn_command(builder).unwrap();
    (pair.master, child)
}

impl Terminal {
    pub fn run(command: &Command, columns: u16, rows: u16) -> Self {
        let (master, child) = spawn(command, columns, rows);
        let output = Arc::new(Mutex::new((
            vt100::Parser::new(rows, columns, 0),
            Vec::new(),
        )));
        let (mut reader, shared) = (master.try_clone_reader().unwrap(), Arc::clone(&output));
        thread::spawn(move || {
            let mut bytes = [0; 1 << 16];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                let mut output = shared.lock().unwrap();
                output.0.process(&bytes[..count]);
                output.1.extend(&bytes[..count]);
            }
        });
        Self {
            child,
            keyboard: master.take_writer().unwrap(),
            master,
            output,
        }
    }

    pub fn screen(&self) -> vt100::Screen {
        self.output.lock().unwrap().0.screen().clone()
    }

    pub fn raw_output(&self) -> String {
        String::from_utf8_lossy(&self.output.lock().unwrap().1).into_owned()
    }

    pub fn send(&mut self, keys: &[&str]) -> &mut Self {
        self.keyboard.write_all(keys.concat().as_bytes()).unwrap();
        self
    }

    #[track_caller]
    pub fn expect(&mut self, text: &str) -> &mut Self {
        let shows = || {
            self.screen()
                .rows(0, u16::MAX)
                .any(|row| row.contains(text))
        };
        assert!(
            eventually(shows),
            "no {text:?} in\n{}",
            self.screen().contents()
        );
        self
    }

    /// Waits until no row of the screen has `text`.
    #[track_caller]
    pub fn expect_no(&mut self, text: &str) -> &mut Self {
        let is_gone = || {
            !self
                .screen()
                .rows(0, u16::MAX)
                .any(|row| row.contains(text))
        };
        assert!(
            eventually(is_gone),
            "{text:?} in\n{}",
            self.screen().contents()
        );
        self
    }

    /// Wipes the screen, since a terminal may cut or reflow what it showed.
    pub fn resize(&mut self, columns: u16, rows: u16) -> &mut Self {
        self.output.lock().unwrap().0.process(b"\x1b[2J");
        self.master.resize(size(columns, rows)).unwrap();
        self
    }

    fn process_id(&self) -> Pid {
        Pid::from_raw(self.child.process_id().unwrap() as i32).unwrap()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.process_id(), signal).unwrap();
    }

    /// Holds the program still during `happenings`, so that it meets them all at once.
    pub fn at_once(&mut self, happenings: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        self.signal(Signal::STOP);
        waitpid(Some(self.process_id()), WaitOptions::UNTRACED).unwrap();
        happenings(self).signal(Signal::CONT);
        self
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    /// Waits for the program's exit code, and checks that it left the terminal as it found it.
    #[track_caller]
    pub fn exit_code(&mut self) -> u32 {
        let has_ended = eventually(|| !self.is_running());
        assert!(has_ended, "still running:\n{}", self.screen().contents());
        let is_restored = |screen: vt100::Screen| {
            let has_mouse = screen.mouse_protocol_mode() != vt100::MouseProtocolMode::None;
            !(screen.alternate_screen()
                || screen.bracketed_paste()
                || screen.hide_cursor()
                || has_mouse)
        };
        assert!(
            eventually(|| is_restored(self.screen())),
            "the screen was not restored"
        );
        assert_ne!(
            self.master.get_termios().unwrap().local_flags.bits() & libc::ICANON,
            0,
            "still in raw mode"
        );
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
        }
    }
}

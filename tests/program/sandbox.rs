//! A folder with a file, a lens for it, and configuration and state of its own.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::terminal::{Terminal, eventually};

pub const FILE: &str = "# Fruit\napple 3 # red ones\nbanana 12\n\nlemon 7 # for the cake\n";
pub const VIEW: &str = "apple = 3\nbanana = 12\nlemon = 7\n";
pub const BOOK: &str = "# One\na\n# Two\nb\n# Three\nc\n";

pub mod keys {
    pub const SAVE: &str = "\x13";
    pub const QUIT: &str = "\x11";
    pub const CUT: &str = "\x18";
    pub const COPY: &str = "\x03";
    pub const PASTE: &str = "\x16";
    pub const UNDO: &str = "\x1a";
    pub const DIFF: &str = "\x04";
    pub const REPLACE: &str = "\x12";
    pub const DOWN: &str = "\x1b[B";
    pub const END: &str = "\x1b[F";
    pub const BOTTOM: &str = "\x1b[1;5F";
    pub const DELETE: &str = "\x1b[3~";
    pub const BACKSPACE: &str = "\x7f";
    pub const MOVE_UP: &str = "\x1b[1;3A";
    pub const MOVE_DOWN: &str = "\x1b[1;3B";
    pub const REVERT: &str = "\x1br";
    pub const NEXT_CHANGE: &str = "\x1b[18~";
    pub const NEXT_PROBLEM: &str = "\x1b[19~";
    pub const UP: &str = "\x1b[A";
    pub const RIGHT: &str = "\x1b[C";
    pub const SELECT_DOWN: &str = "\x1b[1;2B";
    pub const TAB: &str = "\t";
    pub const SHIFT_TAB: &str = "\x1b[Z";
    pub const ENTER: &str = "\r";
    pub const FIND: &str = "\x06";
    pub const FIND_NEXT: &str = "\x1bOR";
    pub const FIND_PREVIOUS: &str = "\x1bOQ";
    pub const EDIT_AS_TEXT: &str = "\x1bOS";
    pub const CHOOSE_LENS: &str = "\x0c";
}

pub struct Sandbox(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write(
            "config.toml",
            "[[lens]]\nglobs = \"*.notes\"\nname = \"notes.boom\"\n",
        );
        sandbox.write("notes.boom", include_str!("../support/notes.boom"));
        sandbox.write("f.notes", FILE);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    #[track_caller]
    pub fn expect(&self, name: &str, content: &str) {
        eventually(|| self.read(name) == content);
        assert_eq!(self.read(name), content);
    }

    /// The files with an extension in the state folder, however deep.
    pub fn state_files(&self, extension: &str) -> Vec<PathBuf> {
        let (mut found, mut folders) = (Vec::new(), vec![self.path("home")]);
        while let Some(path) = folders.pop() {
            folders.extend(
                fs::read_dir(&path)
                    .into_iter()
                    .flatten()
                    .flatten()
                    .map(|entry| entry.path()),
            );
            found.extend(
                path.extension()
                    .is_some_and(|known| known == extension)
                    .then_some(path),
            );
        }
        found
    }

    /// `arguments` are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_lensed"));
        command
            .args(arguments.split_terminator(' '))
            .args(["--config", "config.toml"]);
        command
    }

    /// A command that may take only so many megabytes of address space.
    pub fn capped(&self, megabytes: u32, arguments: &str) -> Command {
        let script =
            format!(r#"ulimit -v {megabytes}000; exec "$0" {arguments} --config config.toml"#);
        let mut command = self.program("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_lensed")]);
        command
    }

    /// Any program, to be run in the sandbox.
    pub fn program(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command
            .current_dir(self.0.path())
            .env("HOME", self.path("home"))
            .env("TMPDIR", self.0.path());
        for variable in ["XDG_STATE_HOME", "NO_COLOR", "VISUAL"] {
            command.env_remove(variable);
        }
        command
    }

    pub fn run(&self, arguments: &str, input: &str) -> Ran {
        run(&mut self.command(arguments), input)
    }

    pub fn edit(&self, arguments: &str) -> Terminal {
        let mut terminal = Terminal::run(&self.command(arguments), 100, 24);
        terminal.expect("View through");
        terminal
    }
}

/// Does a task on a small screen and on a large one, each time in a sandbox of its own.
pub fn at_both_sizes(task: impl Fn(&Sandbox, &dyn Fn(&str) -> Terminal)) {
    for (columns, rows) in [(80, 24), (200, 50)] {
        let sandbox = Sandbox::new();
        task(&sandbox, &|arguments| {
            let mut terminal = Terminal::run(&sandbox.command(arguments), columns, rows);
            terminal.expect("View through");
            terminal
        });
    }
}

pub fn run(command: &mut Command, input: &str) -> Ran {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that fails early does not read its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        code: output.status.code().unwrap(),
        out: text(&output.stdout),
        err: text(&output.stderr),
    }
}

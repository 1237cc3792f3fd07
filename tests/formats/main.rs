//! The built-in lenses, through the real binary.

mod blocks;
mod charsets;
mod choosing;
mod dialects;
mod faults;
mod forms;
mod manual;
mod outlines;
mod rules;
mod spelling;
mod system;

use std::fs;
use std::process::{Command, Output};

use tempfile::TempDir;

/// A folder of files, which is also the configuration folder.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("config.toml", "");
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// `line` is the arguments, with spaces between. A ␣ is a space inside one.
    fn run(&self, line: &str) -> Output {
        let mut lensed = Command::new(env!("CARGO_BIN_EXE_lensed"));
        lensed
            .current_dir(&self.0)
            .env("XDG_STATE_HOME", self.0.path());
        let arguments = line.split(' ').chain(["--config", "config.toml"]);
        lensed
            .args(arguments.map(|word| word.replace('␣', " ")))
            .output()
            .unwrap()
    }

    #[track_caller]
    fn bytes(&self, line: &str) -> Vec<u8> {
        let output = self.run(line);
        assert!(
            output.status.success(),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output.stdout
    }

    #[track_caller]
    fn text(&self, line: &str) -> String {
        String::from_utf8(self.bytes(line)).unwrap()
    }

    /// The message of a command that must end with `code` and print no result.
    #[track_caller]
    fn refusal(&self, line: &str, code: i32) -> String {
        let output = self.run(line);
        assert_eq!(
            (output.status.code(), &output.stdout[..]),
            (Some(code), &[][..]),
            "{line}"
        );
        String::from_utf8(output.stderr).unwrap()
    }
}

/// A folder with a file, and in `view` its view with `old` replaced by `new`.
#[track_caller]
fn editing(name: &str, file: impl AsRef<[u8]>, old: &str, new: &str) -> Folder {
    let folder = Folder::new();
    folder.write(name.split(' ').next().unwrap(), file);
    let view = folder.text(&format!("get {name}"));
    assert!(view.contains(old), "{view}");
    folder.write("view", view.replacen(old, new, 1));
    folder
}

/// What a file becomes when `old` is replaced by `new` in its view. Options may follow its name.
#[track_caller]
fn edited(name: &str, file: &str, old: &str, new: &str) -> String {
    editing(name, file, old, new).text(&format!("put {name} view"))
}

/// Why that edit is refused.
#[track_caller]
fn refused(name: &str, file: &str, old: &str, new: &str) -> String {
    editing(name, file, old, new).refusal(&format!("put {name} view"), 1)
}

#[track_caller]
fn shown(name: &str, file: impl AsRef<[u8]>) -> String {
    editing(name, file, "", "").text(&format!("get {name}"))
}

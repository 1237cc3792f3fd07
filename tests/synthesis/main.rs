//! Synthesis as a user meets it, through the `lensed` command and the library.

mod failures;
mod from_examples;
mod generated;
mod questions;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

struct Outcome {
    code: i32,
    out: String,
    err: String,
}

/// A folder in which `lensed` runs with no configuration.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files
            .iter()
            .for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn run(&self, arguments: &[&str]) -> Outcome {
        let output = Command::new(env!("CARGO_BIN_EXE_lensed"))
            .args(arguments)
            .current_dir(self.0.path())
            .env("XDG_CONFIG_HOME", self.0.path())
            .output()
            .unwrap();
        Outcome {
            code: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    fn output(&self, arguments: &[&str]) -> String {
        let Outcome { code, out, err } = self.run(arguments);
        assert_eq!(code, 0, "lensed {}\n{err}", arguments.join(" "));
        out
    }

    /// How many tests the program passes, which must be all.
    #[track_caller]
    fn passed(&self, program: &str) -> usize {
        let out = self.output(&["check", program]);
        let count = out
            .lines()
            .last()
            .unwrap()
            .strip_suffix(" passed, 0 failed");
        count.unwrap().parse().unwrap()
    }

    /// The program with its lenses spelled out, which must pass no fewer tests than it did.
    #[track_caller]
    fn spelled_out(&self, program: &str) -> String {
        let printed = self.output(&["synth", program]);
        self.write("printed.boom", &printed);
        assert!(
            self.passed("printed.boom") >= self.passed(program),
            "{printed}"
        );
        printed
    }
}

fn tasks() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/synthesis/tasks");
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths.filter(|path| !path.ends_with("chars.boom")).collect()
}

#[test]
fn every_task_is_solved_and_what_is_printed_passes_its_tests() {
    let folder = Folder::with(&[("chars.boom", include_str!("tasks/chars.boom"))]);
    assert!(tasks().len() >= 25);
    for task in tasks() {
        let (path, text) = (task.to_str().unwrap(), fs::read_to_string(&task).unwrap());
        assert_eq!(
            folder.passed(path),
            text.matches("\ntest ").count(),
            "{path}"
        );
        let printed = folder.spelled_out(path);
        assert!(!printed.contains("synth "), "{printed}");
    }
}

#[test]
fn a_lens_is_printed_with_the_names_of_its_program() {
    let program = r#"module M =
let NUM = [0-9]+
let size = synth (NUM . "x" . NUM) <=> ("h" . NUM . "w" . NUM) using {("3x40", "h40w3")}
(* kept *)
let main = "[" . synth ("h" . NUM . "w" . NUM . ";")* <=> (NUM . "x" . NUM . ",")* using {} . "]"
"#;
    assert_eq!(
        Folder::with(&[("m.boom", program)]).spelled_out("m.boom"),
        r#"module M =
let NUM = [0-9]+
let size = ins "h" . (copy NUM ~ ("x" <=> "w") ~ copy NUM)
test size.get "3x40" = "h40w3"
(* kept *)
let main = "[" . (invert size . ";" <=> ",")* . "]"
"#
    );
}

#[test]
fn printing_respects_prose_line_ends_and_redefined_names() {
    let long = (0..30)
        .map(|n| format!("\"a{n}\""))
        .collect::<Vec<_>>()
        .join(" | ");
    let program = format!(
        "\u{feff}module M =\n#{{@}}\nSome prose.\n#* let del = 1 let ins = 2\n\
         #* let l = synth (\"-\" . [a-z] . ({long})) <=> ([a-z] . \"+\" . ({})) using {{(\"-xa1\", \"x+b1\")}}\n\
         More prose.\n#* test l.get \"-qa29\" = \"q+b29\"\n",
        long.replace('a', "b")
    );
    let printed = Folder::with(&[("m.boom", &program.replace('\n', "\r\n"))]).spelled_out("m.boom");
    assert!(printed.contains("Prelude.del \"-\"") && printed.contains("More prose.\r\n"));
    assert_eq!(
        printed.matches('\n').count(),
        printed.matches("\r\n").count()
    );
}

#[test]
fn a_search_that_gives_different_lenses_is_left_as_it_is() {
    let program = r#"module M =
let to (mark : string) = synth ([a-z] . ",") <=> ([a-z] . mark)
let unused (R : regexp) = synth R <=> R
test ((to "!").get "a,", (to "?").get "a,") = ("a!", "a?")"#;
    let Outcome { out, err, .. } = Folder::with(&[("m.boom", program)]).run(&["synth", "m.boom"]);
    assert_eq!(out, program);
    assert!(err.contains("m.boom:2:26: left as it is"), "{err}");
    assert!(err.contains("m.boom:3:27: left as it is"), "{err}");
}

#[test]
fn a_lens_that_hides_says_what_and_edits_a_file() {
    let program = r#"module M =
let ID = [0-9]+
let main = synth ([a-z]+ . ":" . ID . "\n")* <-> ([a-z]+ . "\n")*"#;
    let folder = Folder::with(&[
        ("m.boom", program),
        ("file", "a:1\nb:2\n"),
        ("view", "b\na\n"),
    ]);
    let said = folder.output(&["check", "m.boom"]);
    assert!(said.starts_with("m.boom:3:12: hides `ID`\n"), "{said}");
    assert_eq!(
        folder.output(&["put", "file", "view", "-l", "m.boom"]),
        "b:2\na:1\n"
    );
}

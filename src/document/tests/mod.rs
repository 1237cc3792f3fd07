//! Documents on real files.

mod files;
mod identity;
mod interleaving;
mod model;
mod nested;
mod outside;
mod recovery;
mod rules;
mod sections;

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{Document, NotSaved, Options, Stored, Stroke};
use crate::disk::{SaveOptions, StateDir};
use crate::library::{LensChoice, Library, Loaded};
use crate::records::{Direction, Losses};
use crate::text::{Reading, Splices};

pub(crate) const NOTES: &str = include_str!("../../../tests/support/notes.boom");

/// A folder with a file and the `notes` lens in it.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub fn with(text: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.join("notes.boom"), NOTES).unwrap();
        folder.write(text);
        folder
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, text: &str) {
        fs::write(self.join("file"), text).unwrap();
    }

    pub fn read(&self) -> String {
        fs::read_to_string(self.join("file")).unwrap()
    }

    pub fn state(&self) -> StateDir {
        StateDir::at(self.join("state"))
    }

    pub fn library(&self) -> Library {
        Library {
            user_folder: Some(self.0.path().to_owned()),
            ..Library::default()
        }
    }

    pub fn lens(&self, name: &str) -> Loaded {
        self.library()
            .load(&LensChoice::named(name), &self.read())
            .unwrap()
    }

    pub fn open_with(&self, path: &Path, lens: Loaded) -> Document {
        let stored = Stored::decode(fs::read(path).unwrap(), Reading::Detected).unwrap();
        let save = SaveOptions {
            backup: false,
            state: self.state(),
            like: None,
        };
        Document::open(
            path,
            stored,
            lens,
            Options {
                read_only: false,
                size_limit: 1 << 30,
                save,
            },
        )
        .unwrap()
    }

    pub fn open(&self) -> Document {
        self.open_with(&self.join("file"), self.lens("notes"))
    }
}

impl Document {
    fn find(&self, text: &str) -> Range<usize> {
        let start = self
            .view()
            .find(text)
            .unwrap_or_else(|| panic!("no {text:?} in {:?}", self.view()));
        start..start + text.len()
    }

    fn retype(&mut self, old: &str, new: &str) {
        self.replace(self.find(old), new, Stroke::Other);
    }

    fn replace_each(&mut self, replacements: Vec<(Range<usize>, String)>) {
        let mut splices = Splices::default();
        replacements
            .into_iter()
            .for_each(|(range, text)| splices.push(range, &text));
        self.replace_all(&splices);
    }

    fn previewed(&mut self) -> String {
        self.refresh();
        self.preview.text().whole().into_owned()
    }

    fn save_dropping(&mut self) -> Result<(), NotSaved> {
        match self.save(&Losses::default(), |_| {}) {
            Err(NotSaved::WouldDrop(dropped)) => self.save(&dropped, |_| {}),
            other => other,
        }
    }
}

const FILE: &str = "# about a\na 1 # one\nb 2 # two\n\nc 3 # three\n";

#[test]
fn other_records_go_on_previewing_while_one_does_not_fit() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    document.retype("a = 1", "a =");
    document.retype("3", "33");
    assert_eq!(document.previewed(), FILE.replace("c 3", "c 33"));
    assert_eq!(document.preview.problems.len(), 1);
    assert_eq!(document.preview.problems[0].range.start, 3);
    assert!(matches!(
        document.save(&Losses::default(), |_| {}),
        Err(NotSaved::Misfit)
    ));
    assert_eq!(folder.read(), FILE);
}

#[test]
fn hidden_text_goes_only_with_consent_and_undo_brings_it_back() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    document.retype("b = 2\n", "");
    let Err(NotSaved::WouldDrop(dropped)) = document.save(&Losses::default(), |_| {}) else {
        panic!("saved")
    };
    assert_eq!(
        (dropped.iter().next().unwrap().1, folder.read()),
        (" # two", FILE.to_owned())
    );
    document.save(&dropped, |_| {}).unwrap();
    assert_eq!(folder.read(), FILE.replace("b 2 # two\n", ""));
    document.undo();
    document.save(&Losses::default(), |_| {}).unwrap();
    assert_eq!(folder.read(), FILE);
}

#[test]
fn one_change_is_reverted_alone_and_that_can_be_undone() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    document.retype("1", "11");
    document.retype("b = 2\n", "");
    document.revert(1).unwrap();
    assert_eq!(document.previewed(), FILE.replace("a 1", "a 11"));
    document.undo();
    assert_eq!(document.view(), "a = 11\nc = 3\n");
}

#[test]
fn edits_carry_over_to_another_lens_even_those_that_it_hides() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    document.retype("1", "11");
    document.switch_lens(folder.lens("plain")).unwrap();
    document.retype("two", "zwei");
    document.switch_lens(folder.lens("notes")).unwrap();
    document.retype("3", "33");
    folder.write(&format!("{FILE}\nd 4\n"));
    document.save_dropping().unwrap();
    assert_eq!(
        folder.read(),
        "# about a\na 11 # one\nb 2 # zwei\n\nc 33 # three\n\nd 4\n"
    );
}

#[test]
fn a_missing_final_newline_and_crlf_are_kept() {
    let folder = Folder::with("a 1 # one\r\nb 2");
    let mut document = folder.open();
    document.replace(
        document.view().len()..document.view().len(),
        "c = 3",
        Stroke::Other,
    );
    document.save(&Losses::default(), |_| {}).unwrap();
    assert_eq!(folder.read(), "a 1 # one\r\nb 2\r\nc 3");
}

#[test]
fn records_move_over_the_blank_lines_that_end_or_part_them() {
    for list in [r#"<entry . "\n\n">*"#, r#"(<entry . "\n"> . "\n")*"#] {
        let folder = Folder::with("a1\n\nb2\n\nc3\n\n");
        fs::write(
            folder.join("spaced.boom"),
            format!("module Spaced =\nlet entry = key [a-z] . del [0-9]\nlet main = {list}"),
        )
        .unwrap();
        let mut document = folder.open_with(&folder.join("file"), folder.lens("spaced"));
        assert_eq!(document.move_record(0..0, Direction::Down), Some(3..3));
        assert_eq!(document.move_record(6..6, Direction::Up), Some(3..3));
        assert_eq!(document.previewed(), "b2\n\nc3\n\na1\n\n");
    }
}

#[test]
fn undo_goes_a_word_at_a_time() {
    let folder = Folder::with("");
    let mut document = folder.open_with(&folder.join("file"), folder.lens("plain"));
    for (offset, letter) in "one two".char_indices() {
        document.replace(offset..offset, &letter.to_string(), Stroke::Typing);
    }
    document.undo();
    assert_eq!(document.view(), "one ");
}

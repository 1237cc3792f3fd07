//! A seeded model of random edits, in which each record's note says which record it is.

use fastrand::Rng;

use super::Folder;
use crate::document::{Document, Stroke};
use crate::records::Direction;

/// Few names and values, so that most records have a twin.
const NAMES: [&str; 3] = ["a", "ab", "b"];

#[derive(Clone, Debug)]
struct Entry {
    name: String,
    value: String,
    note: Option<usize>,
}

fn file_of(entries: &[Entry]) -> String {
    let line = |Entry { name, value, note }: &Entry| {
        format!(
            "{name} {value}{}\n",
            note.map_or(String::new(), |note| format!(" # n{note}"))
        )
    };
    entries.iter().map(line).collect()
}

struct Run {
    rng: Rng,
    document: Document,
    entries: Vec<Entry>,
}

impl Run {
    fn start(&self, line: usize) -> usize {
        self.document.view_text().line_start(line)
    }

    /// The editor refreshes after some keys and not after others.
    fn maybe_refresh(&mut self) {
        if self.rng.bool() {
            self.document.refresh();
        }
    }

    fn type_at(&mut self, offset: usize, text: &str) {
        for (number, letter) in text.char_indices() {
            let stroke = if number == 0 {
                Stroke::Other
            } else {
                Stroke::Typing
            };
            self.document.replace(
                offset + number..offset + number,
                &letter.to_string(),
                stroke,
            );
            self.maybe_refresh();
        }
    }

    fn erase(&mut self, start: usize, length: usize) {
        let is_backwards = self.rng.bool();
        for done in 0..length {
            let at = if is_backwards {
                start + length - done - 1
            } else {
                start
            };
            self.document.replace(
                at..at + 1,
                "",
                if done == 0 {
                    Stroke::Other
                } else {
                    Stroke::Erasing
                },
            );
            self.maybe_refresh();
        }
    }

    fn edit(&mut self) {
        let (count, name) = (self.entries.len(), NAMES[self.rng.usize(..NAMES.len())]);
        let (line, other) = (self.rng.usize(..count), self.rng.usize(..count));
        let (start, length) = (self.start(line), self.start(line + 1) - self.start(line));
        let fresh = Entry {
            name: name.to_owned(),
            value: "1".to_owned(),
            note: None,
        };
        match self.rng.usize(..10) {
            0 => {
                self.erase(start, self.entries[line].name.len());
                self.type_at(start, name);
                self.entries[line].name = name.to_owned();
            }
            1 => {
                // The record is moved while it does not fit.
                self.erase(start, self.entries[line].name.len());
                self.document.cut(start..start);
                self.maybe_refresh();
                self.document.paste(self.start(other)..self.start(other));
                self.type_at(self.start(other), name);
                let entry = self.entries.remove(line);
                self.entries.insert(
                    other,
                    Entry {
                        name: name.to_owned(),
                        ..entry
                    },
                );
            }
            2 => {
                let end = self.rng.usize(line + 1..=count);
                self.document.cut(start..self.start(end));
                self.maybe_refresh();
                let cut: Vec<_> = self.entries.drain(line..end).collect();
                let place = other.min(self.entries.len());
                self.document.paste(self.start(place)..self.start(place));
                self.entries.splice(place..place, cut);
            }
            3 | 4 => {
                let (direction, neighbour) = if self.rng.bool() {
                    (Direction::Up, line.checked_sub(1))
                } else {
                    (Direction::Down, Some(line + 1).filter(|&next| next < count))
                };
                let cursor = start + self.rng.usize(..length);
                assert_eq!(
                    self.document
                        .move_record(cursor..cursor, direction)
                        .is_some(),
                    neighbour.is_some()
                );
                self.entries.swap(line, neighbour.unwrap_or(line));
            }
            5 => {
                let old = self.entries[line].name.clone();
                let lines = (0..count).filter(|&line| self.entries[line].name == old);
                let replacements = lines
                    .map(|line| {
                        (
                            self.start(line)..self.start(line + 1) - 1,
                            format!("{name} = 2"),
                        )
                    })
                    .collect();
                self.document.replace_each(replacements);
                for entry in self.entries.iter_mut().filter(|entry| entry.name == old) {
                    (entry.name, entry.value) = (name.to_owned(), "2".to_owned());
                }
            }
            6 => {
                // Even the very same text is a new record once the old one has been deleted.
                let with_newline = self.rng.bool();
                self.erase(start, length - usize::from(!with_newline));
                self.type_at(
                    start,
                    &format!("{name} = 1{}", if with_newline { "\n" } else { "" }),
                );
                self.entries[line] = fresh;
            }
            7 => {
                self.document.copy(start..start);
                self.document.paste(self.start(other)..self.start(other));
                self.entries.insert(
                    other,
                    Entry {
                        note: None,
                        ..self.entries[line].clone()
                    },
                );
            }
            8 if self.rng.bool() => {
                self.type_at(start, &format!("{name} = 1\n"));
                self.entries.insert(line, fresh);
            }
            8 => {
                self.type_at(start + length - 1, &format!("\n{name} = 1"));
                self.entries.insert(line + 1, fresh);
            }
            _ if count > 3 => {
                self.document
                    .replace(start..start + length, "", Stroke::Other);
                self.entries.remove(line);
            }
            _ => {}
        }
    }

    fn check(&mut self, seed: u64) {
        assert_eq!(
            self.document.previewed(),
            file_of(&self.entries),
            "seed {seed}"
        );
        assert_eq!(self.document.preview.problems, [], "seed {seed}");
    }
}

#[test]
fn every_record_keeps_its_own_note_through_any_mix_of_edits() {
    let folder = Folder::with("");
    let lens = folder.lens("notes");
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let entry = |note| Entry {
            name: NAMES[rng.usize(..NAMES.len())].to_owned(),
            value: "1".to_owned(),
            note: Some(note),
        };
        let entries: Vec<Entry> = (0..8).map(entry).collect();
        folder.write(&file_of(&entries));
        let mut run = Run {
            rng,
            document: folder.open_with(&folder.join("file"), lens.clone()),
            entries,
        };
        let mut checkpoints = Vec::new();
        for _ in 0..25 {
            checkpoints.push((run.document.history.depth(), run.entries.clone()));
            run.edit();
            run.check(seed);
            if run.rng.usize(..5) > 0 {
                continue;
            }
            let back = run.rng.usize(..checkpoints.len());
            let latest = std::mem::replace(&mut run.entries, checkpoints[back].1.clone());
            let steps = run.document.history.depth() - checkpoints[back].0;
            (0..steps).for_each(|_| assert!(run.document.undo().is_some()));
            run.check(seed);
            if run.rng.bool() {
                (0..steps).for_each(|_| assert!(run.document.redo().is_some()));
                run.entries = latest;
                run.check(seed);
            } else {
                checkpoints.truncate(back);
            }
        }
    }
}

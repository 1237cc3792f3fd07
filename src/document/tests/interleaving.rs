//! A seeded model of a person and another program at work on one file.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::Folder;
use crate::document::{Document, NotSaved, Resync, Stroke};
use crate::records::{Answer, Losses};

/// Each record's value, by its name.
type Values = BTreeMap<String, String>;

fn values(text: &str, separator: &str) -> Values {
    let entry = |line: &str| {
        line.split(" #")
            .next()?
            .split_once(separator)
            .map(|(name, value)| (name.to_owned(), value.to_owned()))
    };
    text.lines().filter_map(entry).collect()
}

struct Run<'f> {
    rng: Rng,
    folder: &'f Folder,
    document: Document,
    /// The file as the document last took it in or saved it.
    base: Values,
    /// The latest note that the other program gave each record.
    notes: Values,
    serial: usize,
    conflicts_seen: usize,
}

impl Run<'_> {
    fn fresh_word(&mut self) -> String {
        self.serial += 1;
        self.serial
            .to_string()
            .bytes()
            .map(|digit| char::from(digit - b'0' + b'a'))
            .collect::<String>()
            .repeat(4)
    }

    fn edit(&mut self) {
        let (word, lines) = (self.fresh_word(), self.document.view_text());
        let line = lines.line_range(self.rng.usize(..lines.line_count() - 1));
        let value =
            line.start + self.document.view()[line.clone()].find(" = ").unwrap() + 3..line.end;
        let (range, text) = match self.rng.usize(..5) {
            0 => (line.start..line.start, format!("{word} = {word}\n")),
            1 if lines.line_count() > 6 => (line.start..line.end + 1, String::new()),
            _ => (value, word),
        };
        self.document.replace(range, &text, Stroke::Other);
    }

    fn write_outside(&mut self) {
        let (word, text) = (self.fresh_word(), self.folder.read());
        let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
        let (line, other) = (self.rng.usize(..lines.len()), self.rng.usize(..lines.len()));
        let mut words: Vec<&str> = text.lines().nth(line).unwrap().split(' ').collect();
        match self.rng.usize(..6) {
            0 => lines.insert(line, format!("{word} {word}")),
            1 if lines.len() > 6 => drop((self.notes.remove(words[0]), lines.remove(line))),
            2 => lines.swap(line, other),
            3 => {
                lines[line] = format!("{} {} # {word}", words[0], words[1]);
                self.notes.insert(words[0].to_owned(), word);
            }
            _ => {
                words[1] = &word;
                lines[line] = words.join(" ");
            }
        }
        self.folder.write(&(lines.join("\n") + "\n"));
    }

    /// Merges, and checks that each side's edits are in the result or were put to the person.
    fn merge(&mut self, seed: u64) {
        let (mine, theirs) = (
            values(&self.document.view(), " = "),
            values(&self.folder.read(), " "),
        );
        let (mut expected, mut disputed) = (Values::new(), BTreeSet::new());
        let keeps_mine = self.rng.bool();
        for name in self.base.keys().chain(mine.keys()).chain(theirs.keys()) {
            let [base, mine, theirs] = [&self.base, &mine, &theirs].map(|values| values.get(name));
            if mine != base && theirs != base && mine != theirs {
                disputed.insert(name.clone());
            }
            let winner = if theirs == base || (mine != base && keeps_mine) {
                mine
            } else {
                theirs
            };
            expected.extend(winner.map(|value| (name.clone(), value.clone())));
        }
        let (mut outcome, mut reported) = (self.document.resync(), BTreeSet::new());
        while outcome == Resync::Conflicts {
            assert!(matches!(
                self.document.save(&Losses::default(), |_| {}),
                Err(NotSaved::Conflicts)
            ));
            let conflict = self.document.conflicts()[0].clone();
            reported.extend(
                values(
                    conflict.mine.as_ref().or(conflict.theirs.as_ref()).unwrap(),
                    " = ",
                )
                .into_keys(),
            );
            self.conflicts_seen += 1;
            outcome = self.document.answer(
                conflict,
                if keeps_mine {
                    Answer::Mine
                } else {
                    Answer::Theirs
                },
            );
        }
        assert_eq!(reported, disputed, "seed {seed}");
        assert_eq!(
            values(&self.document.view(), " = "),
            expected,
            "seed {seed}"
        );
        self.base = theirs;
    }

    fn save(&mut self, seed: u64) {
        self.merge(seed);
        self.document.save_dropping().unwrap();
        let file = self.folder.read();
        self.base = values(&file, " ");
        assert_eq!(
            self.base,
            values(&self.document.view(), " = "),
            "seed {seed}"
        );
        self.notes.retain(|name, _| self.base.contains_key(name));
        for (name, note) in &self.notes {
            assert!(
                file.contains(&format!("{name} {} # {note}\n", self.base[name])),
                "seed {seed}: {name} lost {note}\n{file}"
            );
        }
    }
}

#[test]
fn every_edit_ends_in_the_file_or_in_a_reported_conflict() {
    let folder = Folder::with("");
    let (lens, mut conflicts) = (folder.lens("notes"), 0);
    for seed in 0..80 {
        let text: String = ('s'..='z')
            .map(|letter| format!("{letter} {}\n", letter.to_string().repeat(5)))
            .collect();
        folder.write(&text);
        let document = folder.open_with(&folder.join("file"), lens.clone());
        let mut run = Run {
            rng: Rng::with_seed(seed),
            folder: &folder,
            document,
            base: values(&text, " "),
            notes: Values::new(),
            serial: 0,
            conflicts_seen: 0,
        };
        for _ in 0..40 {
            match run.rng.usize(..12) {
                0..5 => run.edit(),
                5..9 => run.write_outside(),
                9 | 10 => run.merge(seed),
                _ => run.save(seed),
            }
        }
        run.save(seed);
        conflicts += run.conflicts_seen;
    }
    assert!(conflicts > 50, "only {conflicts} conflicts arose");
}

//! Random sessions over several formats: edits, cut and paste, saves, outside changes, undo and redo.
//!
//! Each session runs twice, with leaves of a record or two and with one leaf, and the two must agree
//! on every byte at every step. At the end all is undone, which must leave the first text with just
//! what the other program did to it.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::Folder;
use crate::document::{Document, Resync, Stroke};
use crate::lens::PairBy;
use crate::library::Loaded;
use crate::records::tests::{WHOLE, shapes, word};
use crate::records::{Answer, Direction, Draft, Openable, Problem, Tree};
use crate::text::Rope;

/// A format, by the text of one record in its source and in its view, for a word and a number.
struct Subject {
    lens: String,
    program: Option<String>,
    head: &'static str,
    record: String,
    /// Every third record gets the first before it, and every fourth the second.
    fillers: [&'static str; 2],
    tail: &'static str,
    typed: &'static str,
    /// What the other program adds at the end of the records.
    appended: String,
}

fn subjects() -> Vec<Subject> {
    let built_in = |lens: &str, head, record: &str, fillers, typed, appended: &str| Subject {
        lens: lens.to_owned(),
        program: None,
        head,
        record: record.to_owned(),
        fillers,
        tail: "",
        typed,
        appended: appended.to_owned(),
    };
    let (commented, bare) = (["\n", "# above {w}\n"], ["", ""]);
    let mut subjects = vec![
        built_in(
            "notes",
            "",
            "{w} {n} # note {w}\n",
            commented,
            "{w} = {n}\n",
            "# about {w}\n{w} {n} # by them\n",
        ),
        built_in(
            "hosts",
            "# top\n\n",
            "10.0.0.{n}   {w}  # note {w}\n",
            commented,
            "10.1.1.{n} {w}\n",
            "# about {w}\n10.2.2.{n} {w} # by them\n",
        ),
        built_in(
            "ini",
            "",
            "{w} = {n}\n",
            ["\n[s{w}]\n", "; above {w}\n"],
            "{w} = {n}\n",
            "; about {w}\n[{w}]\nk = {n}\n",
        ),
        built_in(
            "markdown",
            "Intro\n\n",
            "## {w}\n\nBody {n}.\n\n",
            ["# Part {w}\n", ""],
            "## {w}\n",
            "# {w}\nBy them {n}.\n",
        ),
        built_in(
            "csv",
            "name,text,id\n",
            "{w},\"{n},\n{n}\",x{w}\n",
            bare,
            "{w}\t{n}\tx\n",
            "{w},\"{n}\",y\n",
        ),
        built_in(
            "passwd",
            "",
            "{w}:x:10{n}:100:{n}:/home:/bin/sh\n",
            commented,
            "",
            "{w}:y:2{n}:100:{n}:/home:/bin/sh\n",
        ),
        built_in(
            "subtitles",
            "",
            "{n}\n00:00:{n},000 --> 00:01:00,000\n{w}\n\n",
            bare,
            "{w}\n",
            "9{n}\n00:02:00,000 --> 00:03:00,000\n{w}\n\n",
        ),
        built_in(
            "plain",
            "",
            "{w} is line {n}\n",
            ["\n", ""],
            "{w} {n}\n",
            // It has no hidden text for the other program to amend.
            "{w} appended\n",
        ),
        Subject {
            tail: "  {}\n]\n",
            ..built_in(
                "json",
                "[\n",
                "  {\"{w}\": [{n}, 1], \"k\": 0}, // note {w}\n",
                ["\n", "  // above {w}\n"],
                "[{n}].{w} = 1\n",
                "  {\"{w}\": {n}}, // by them\n",
            )
        },
        built_in(
            "yaml",
            "top: 1\n",
            "{w}:\n  - {n} # note {w}\n  - k: v\n",
            commented,
            "{w}.k = {n}\n",
            "# about {w}\n{w}: {n} # by them\n",
        ),
        built_in(
            "braces",
            "top 1;\n",
            "{w} {n} {\n  a {n}; # note {w}\n  k v;\n}\n",
            commented,
            "{w}.k = {n}\n",
            "# about {w}\n{w} {n}; # by them\n",
        ),
        built_in(
            "hcl",
            "top = 1\n",
            "b \"{w}\" {\n  a = {n} # note {w}\n  k = \"v\"\n}\n",
            commented,
            "{w}.k = {n}\n",
            "# about {w}\n{w} = {n} # by them\n",
        ),
        Subject {
            tail: "</r>\n",
            ..built_in(
                "xml",
                "<r>\n",
                " <e n='{n}'>{w}</e> <!-- note {w} -->\n",
                [" <{w}/>\n", " <!-- above {w} -->\n"],
                "r.e[{n}] = \"{w}\"\n",
                " <e>{w}</e> <!-- by them -->\n",
            )
        },
        Subject {
            tail: "  {\"cell_type\": \"raw\", \"source\": []}\n ]}\n",
            ..built_in(
                "ipynb",
                "{\"cells\": [\n",
                "  {\"cell_type\": \"raw\", \"id\": \"c{n}\", \"source\": [\"{w}\"]},\n",
                bare,
                "# %%\n{w}\n",
                "",
            )
        },
    ];
    for (name, program, [head, end, tail]) in shapes() {
        let record = format!("{{w}}={{n}} #{{w}}{end}");
        subjects.push(Subject {
            program: Some(format!(
                "module {}{} =\nopen Lensed\nlet W = [a-z]+\nlet N = [0-9]+\n{program}",
                name[..1].to_uppercase(),
                &name[1..]
            )),
            tail,
            ..built_in(
                name,
                head,
                &record,
                bare,
                if name == "row" {
                    "{w}={n},"
                } else {
                    "{w}={n}\n"
                },
                if name == "two" { "" } else { &record },
            )
        });
    }
    subjects
}

fn filled(template: &str, number: usize) -> String {
    template
        .replace("{w}", &word(number))
        .replace("{n}", &(10 + number).to_string())
}

impl Subject {
    fn file(&self) -> String {
        let filler = |n: usize, kind: usize| {
            if n % (3 + kind) == kind {
                self.fillers[kind]
            } else {
                ""
            }
        };
        let record = |n: usize| filled(&[filler(n, 0), filler(n, 1), &self.record].concat(), n);
        [
            self.head,
            &(0..14).map(record).collect::<String>(),
            self.tail,
        ]
        .concat()
    }
}

/// Places are thousandths of the view.
#[derive(Clone, Debug)]
enum Step {
    Type(usize, char),
    Erase(usize, usize),
    TypeRecord(usize),
    Cut(usize, usize),
    Paste(usize),
    Move(usize, bool),
    ReplaceAll,
    Revert(usize),
    Undo,
    Redo,
    Save,
    Append,
    /// The other program changes the hidden text of a record that it has appended.
    Amend,
    /// The other program takes some records from one place to another, or with `None` deletes them.
    Rearrange(usize, usize, Option<usize>),
}

fn step() -> impl Strategy<Value = Step> {
    let place = || 0..1000_usize;
    prop_oneof![
        4 => (place(), prop::sample::select(&['q', 'q', '7', ' ', '\n'][..])).prop_map(|(at, letter)| Step::Type(at, letter)),
        2 => (place(), 1..4_usize).prop_map(|(at, count)| Step::Erase(at, count)),
        2 => place().prop_map(Step::TypeRecord),
        3 => (place(), 1..5_usize).prop_map(|(at, count)| Step::Cut(at, count)),
        3 => place().prop_map(Step::Paste),
        3 => (place(), any::<bool>()).prop_map(|(at, is_up)| Step::Move(at, is_up)),
        1 => Just(Step::ReplaceAll),
        1 => place().prop_map(Step::Revert),
        2 => Just(Step::Undo),
        1 => Just(Step::Redo),
        3 => Just(Step::Save),
        3 => Just(Step::Append),
        1 => Just(Step::Amend),
    ]
}

struct Session<'s> {
    subject: &'s Subject,
    folder: Folder,
    document: Document,
    /// What undoing everything has to leave.
    expected: String,
    /// The number of the next new record, and the text that was appended last.
    next: usize,
    appended: String,
    /// Whether the other program's change was made to my text, or I overruled it.
    is_entangled: bool,
}

impl<'s> Session<'s> {
    fn new(subject: &'s Subject, lens: &Loaded, leaf_size: usize) -> Self {
        let (expected, folder) = (subject.file(), Folder::with(&subject.file()));
        let mut document = folder.open_with(&folder.join("file"), lens.clone());
        let draft = Draft::new(Tree::with_leaves(
            &*lens.lens.format(),
            &expected,
            leaf_size,
        ))
        .unwrap();
        document.base = draft.preview().clone();
        document.start_from_disk(draft);
        Self {
            subject,
            folder,
            document,
            expected,
            next: 20,
            appended: String::new(),
            is_entangled: false,
        }
    }

    /// The start of a record's line, or of a record in a row.
    fn start(&self, place: usize, later: usize) -> usize {
        let view = self.document.view();
        let ends = view.match_indices(if self.subject.lens == "row" {
            ','
        } else {
            '\n'
        });
        let starts: Vec<usize> = std::iter::once(0)
            .chain(ends.map(|(end, _)| end + 1))
            .collect();
        starts[(place * starts.len() / 1000 + later).min(starts.len() - 1)]
    }

    fn take(&mut self, step: &Step) {
        let length = self.document.view_text().len();
        match *step {
            Step::Type(at, letter) => {
                _ = self.document.replace(
                    at * length / 1000..at * length / 1000,
                    &letter.to_string(),
                    Stroke::Typing,
                )
            }
            Step::Erase(at, count) => {
                for end in (1..=at * length / 1000).rev().take(count) {
                    self.document.replace(end - 1..end, "", Stroke::Erasing);
                }
            }
            Step::TypeRecord(at) => {
                self.next += 1;
                for (offset, letter) in
                    (self.start(at, 0)..).zip(filled(self.subject.typed, self.next).chars())
                {
                    self.document
                        .replace(offset..offset, &letter.to_string(), Stroke::Typing);
                }
            }
            Step::Cut(at, count) => _ = self.document.cut(self.start(at, 0)..self.start(at, count)),
            Step::Paste(at) => _ = self.document.paste(self.start(at, 0)..self.start(at, 0)),
            Step::Move(at, is_up) => {
                let direction = if is_up {
                    Direction::Up
                } else {
                    Direction::Down
                };
                self.document
                    .move_record(self.start(at, 0)..self.start(at, 0), direction);
            }
            Step::ReplaceAll => {
                let found = self
                    .document
                    .view()
                    .match_indices("elk")
                    .map(|(at, _)| (at..at + 2, "bu".to_owned()))
                    .collect();
                self.document.replace_each(found);
            }
            Step::Revert(at) => {
                _ = self
                    .document
                    .revert(at * self.document.preview.changes.len() / 1000)
            }
            Step::Undo => _ = self.document.undo(),
            Step::Redo => _ = self.document.redo(),
            Step::Save => _ = self.document.save_dropping(),
            Step::Append if !self.subject.appended.is_empty() => {
                self.next += 1;
                self.appended = filled(&self.subject.appended, self.next);
                let (tail, added) = (self.subject.tail, self.appended.clone());
                self.write_outside(|text| {
                    Some(
                        [
                            text.strip_suffix(tail)
                                .filter(|rest| !tail.is_empty() || rest.ends_with('\n'))?,
                            &added,
                            tail,
                        ]
                        .concat(),
                    )
                });
            }
            Step::Amend if self.appended.contains("them") => {
                let (old, new) = (
                    self.appended.clone(),
                    self.appended.replace("them", "others"),
                );
                self.write_outside(|text| text.contains(&old).then(|| text.replace(&old, &new)));
                self.appended.clear();
            }
            Step::Append | Step::Amend => {}
            Step::Rearrange(at, count, to) => self.rearrange(at, count, to),
        }
        self.document.refresh();
    }

    fn rearrange(&mut self, at: usize, count: usize, to: Option<usize>) {
        let tree = Tree::with_leaves(self.document.base.format(), &self.folder.read(), WHOLE);
        let view = tree.view().whole();
        let mut parts: Vec<&str> = view
            .split_inclusive(if self.subject.lens == "row" {
                ','
            } else {
                '\n'
            })
            .collect();
        let first = at * parts.len() / 1000;
        let taken: Vec<&str> = parts.drain(first..parts.len().min(first + count)).collect();
        if let Some(to) = to.map(|to| to * parts.len() / 1000) {
            parts.splice(to..to, taken);
        }
        let Ok(text) = tree
            .put(&parts.concat(), PairBy::Lens)
            .map(|put| put.into_text())
        else {
            return;
        };
        if text != self.folder.read() {
            self.is_entangled = true;
            self.write_outside(|_| Some(text.clone()));
        }
    }

    fn write_outside(&mut self, change: impl Fn(&str) -> Option<String>) {
        let Some((text, expected)) = change(&self.folder.read()).zip(change(&self.expected)) else {
            return;
        };
        self.folder.write(&text);
        self.expected = expected;
        let mut outcome = self.document.resync();
        while outcome == Resync::Conflicts {
            self.is_entangled = true;
            outcome = self
                .document
                .answer(self.document.conflicts()[0].clone(), Answer::Theirs);
        }
        assert!(
            matches!(outcome, Resync::TakenIn(_)),
            "{:?}",
            self.document.trouble()
        );
    }

    /// All that the person can see.
    fn outcome(&self) -> impl PartialEq + std::fmt::Debug + use<'s> {
        let Document { preview, base, .. } = &self.document;
        let losses: Vec<_> = base
            .losses(&preview.tree)
            .unwrap()
            .iter()
            .map(|(offset, text)| (offset, text.to_owned()))
            .collect();
        (
            self.document.view().into_owned(),
            preview.text().whole().into_owned(),
            preview.problems.clone(),
            losses,
            self.folder.read(),
        )
    }

    /// The preview shows what is typed, and a problem is where a reading of the whole view stops.
    fn check(&self) {
        let (preview, typed) = (&self.document.preview, self.document.view_text());
        preview.tree.assert_sound(&self.subject.lens);
        let misfit = preview
            .tree
            .put(&typed.whole(), PairBy::Position)
            .err()
            .map(|error| error.offset().min(typed.len()));
        // In a view of paths, all lines are read before any is held to the others.
        let is_found =
            |problem: &&Problem| !preview.tree.has_paths() || Some(problem.range.start) == misfit;
        let problems = self.document.draft.problems();
        let problem = problems.iter().find(is_found).or(problems.first());
        assert_eq!(
            problem.map(|problem| problem.range.start),
            misfit,
            "{:?}",
            typed.whole()
        );
        assert!(misfit.is_some() || preview.tree.view() == typed);
        assert_eq!(
            preview.changes.is_empty(),
            *preview.text() == Rope::from(self.folder.read())
        );
    }
}

fn run(subject: &Subject, lens: &Loaded, steps: &[Step]) -> bool {
    let mut sessions = [1, WHOLE].map(|leaf_size| Session::new(subject, lens, leaf_size));
    for step in steps {
        sessions.iter_mut().for_each(|session| session.take(step));
        assert_eq!(
            sessions[0].outcome(),
            sessions[1].outcome(),
            "after {step:?}"
        );
        sessions[0].check();
    }
    for session in sessions.iter_mut().filter(|session| !session.is_entangled) {
        let (edited, mut count) = (session.document.previewed(), 0);
        while session.document.undo().is_some() {
            count += 1;
        }
        assert_eq!(session.document.previewed(), session.expected);
        let fitted = (0..count).all(|_| session.document.redo().is_some());
        assert_eq!((fitted, session.document.previewed()), (true, edited));
        (0..count).for_each(|_| _ = session.document.undo());
        session.document.save_dropping().unwrap();
        assert_eq!(session.folder.read(), session.expected);
    }
    !sessions[0].is_entangled
}

#[test]
fn sessions_give_the_same_bytes_at_any_leaf_size_and_undo_to_the_first_text() {
    let undone = run_sessions(&prop::collection::vec(step(), 1..30));
    assert!(
        undone.iter().all(|&share| share > 0.5),
        "most met a conflict: {undone:?}"
    );
}

#[test]
fn merges_with_moves_and_deletions_on_both_sides_are_the_same_at_any_leaf_size() {
    let theirs = (0..1000_usize, 1..6_usize, prop::option::of(0..1000_usize))
        .prop_map(|(at, count, to)| Step::Rearrange(at, count, to));
    let undone = run_sessions(&prop::collection::vec(
        prop_oneof![2 => step(), 1 => theirs],
        4..12,
    ));
    assert!(
        undone.iter().all(|&share| share < 1.0),
        "nothing was rearranged: {undone:?}"
    );
}

/// Returns for each subject the share of sessions that could be undone to the first text.
fn run_sessions(sessions: &impl Strategy<Value = Vec<Step>>) -> Vec<f64> {
    let cases = std::env::var("PROPTEST_CASES").map_or(12, |cases| cases.parse().unwrap());
    let (mut failures, mut shares) = (Vec::new(), Vec::new());
    let only = std::env::var("PROPTEST_LENS").ok();
    for subject in subjects()
        .into_iter()
        .filter(|subject| only.as_ref().is_none_or(|only| *only == subject.lens))
    {
        let folder = Folder::with(&subject.file());
        if let Some(program) = &subject.program {
            std::fs::write(folder.join(&format!("{}.boom", subject.lens)), program).unwrap();
        }
        let (lens, undone) = (folder.lens(&subject.lens), std::cell::Cell::new(0));
        let config = Config {
            cases,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            max_shrink_iters: 300,
            max_shrink_time: 20_000,
            ..Config::default()
        };
        let outcome = TestRunner::new(config).run(sessions, |steps| {
            undone.set(undone.get() + u32::from(run(&subject, &lens, &steps)));
            Ok(())
        });
        match outcome {
            Ok(()) => shares.push(f64::from(undone.get()) / f64::from(cases)),
            Err(failure) => failures.push(format!(
                "{}: {}",
                subject.lens,
                failure
                    .to_string()
                    .replace("\n    ", " ")
                    .replace("     ", "")
            )),
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    shares
}

//! Keys, signals and cancelling while a worker has the document.

use std::sync::mpsc::{self, Sender};

use super::{FILE, Trial};
use crate::document::{Document, Journal, Recoverable, Stroke};
use crate::tui::Exit;
use crate::tui::update::Event;
use crate::tui::work::{SLOW, Task};

impl Trial {
    /// Starts work that ends only once the result is dropped.
    fn held(&mut self, task: Task, work: fn(&mut Document) -> usize) -> Sender<()> {
        let (gate, opened) = mpsc::channel();
        let work = move |document: &mut Document| {
            let cursor = work(document);
            let _ = opened.recv();
            cursor
        };
        self.waits = false;
        self.editor
            .run(task, SLOW, work, |editor, cursor| editor.edited(cursor));
        self.editor.proceed();
        gate
    }

    fn finish(&mut self) -> &mut Self {
        self.waits = true;
        self.send(Event::WorkEnded)
    }
}

fn rename_all(document: &mut Document) -> usize {
    let mut splices = crate::text::Splices::one(0..5, "pineapple");
    splices.push(22..27, "lime");
    document.replace_all(&splices);
    0
}

#[test]
fn the_cursor_moves_during_work_and_later_keys_land_where_it_was_seen() {
    let mut trial = Trial::notes();
    let gate = trial.held(Task::Replacing, rename_all);
    let screen = trial.press("down right ctrl-d").screen();
    assert!(
        screen.contains("Replacing: ") && screen.contains("2:2"),
        "{screen}"
    );
    assert!(screen.contains("apple = 3") && screen.contains("No changes"));
    let screen = trial.write("x").press("end").write("0").screen();
    assert!(
        screen.contains("3 keys wait. Esc cancels.") && trial.editor.buffer.cursor == 11,
        "{screen}"
    );
    drop(gate);
    assert_eq!(
        trial.finish().view(),
        "pineapple = 3\nbxanana = 120\nlime = 7\n"
    );
}

#[test]
fn a_cancelled_edit_is_undone_and_the_keys_after_it_are_kept() {
    let mut trial = Trial::notes();
    trial.write("q").press("ctrl-z ctrl-a");
    let gate = trial.held(Task::Editing, |document| {
        document.replace(0..10, "", Stroke::Other)
    });
    trial.write("fig = 1").press("esc");
    drop(gate);
    trial.finish();
    assert_eq!(trial.view(), "apple = 3\nbanana = 12\nlemon = 7\nfig = 1");

    let gate = trial.held(Task::Replacing, rename_all);
    trial.press("esc");
    drop(gate);
    assert!(
        trial
            .finish()
            .screen()
            .contains("Cancelled. The view is as it was.")
    );
    assert!(trial.press("ctrl-z").view().ends_with("7\nfig = "));
}

#[test]
fn a_cancelled_merge_says_so_and_the_next_save_makes_it() {
    let mut trial = Trial::notes();
    trial.write("x").folder.write(&FILE.replace('7', "8"));
    let gate = trial.held(Task::Merging, |document| {
        document.resync();
        0
    });
    trial.press("esc");
    drop(gate);
    assert!(
        trial
            .finish()
            .screen()
            .contains("will be merged at the next save")
    );
    assert!(trial.view().contains('7') && trial.editor.document.trouble().is_none());
    trial.press("ctrl-s");
    assert_eq!(
        trial.folder.read(),
        FILE.replace('7', "8").replace("apple", "xapple")
    );
}

#[test]
fn keys_that_were_pressed_before_a_question_do_not_answer_it() {
    let mut trial = Trial::notes();
    let gate = trial.press("ctrl-x").held(Task::Editing, |_| 0);
    trial.press("ctrl-s y");
    drop(gate);
    assert!(trial.finish().screen().contains("Not saved: hidden text"));
    assert!(trial.view().starts_with("ybanana") && trial.folder.read() == FILE);
}

#[test]
fn a_signal_during_work_loses_neither_the_work_nor_the_keys_that_wait() {
    let mut trial = Trial::notes();
    let gate = trial.held(Task::Replacing, rename_all);
    trial.write("x").send(Event::Signal(15));
    assert_eq!(trial.editor.exit.take(), Some(Exit::Interrupted(15)));
    let (mut gate, mut kept) = (Some(gate), Vec::new());
    trial.editor.wind_up(|document| {
        kept.push(document.view().into_owned());
        gate.take();
    });
    assert_eq!(kept, ["apple = 3\nbanana = 12\nlemon = 7\n"]);
    assert_eq!(trial.view(), "xpineapple = 3\nbanana = 12\nlime = 7\n");
}

#[test]
fn edits_that_the_preview_has_yet_to_follow_reach_the_recovery_file() {
    let trial = Trial::notes();
    let (folder, mut document) = (trial.folder, trial.editor.document);
    document.replace(0..0, "x", Stroke::Typing);
    Journal::start(folder.state(), |error| panic!("{error}"))
        .unwrap()
        .keep(&mut document.snapshot());
    let (edits, mut recovered) = (
        Recoverable::find(&folder.state(), &folder.join("file")).0,
        folder.open(),
    );
    recovered
        .recover(edits.unwrap(), &folder.library())
        .unwrap();
    assert_eq!(recovered.view(), document.view());
}

#[test]
fn keys_that_wait_for_workers_do_what_they_do_inline() {
    let phrases = [
        "x",
        "7",
        "backspace",
        "enter",
        "down",
        "up",
        "end",
        "shift-down",
        "alt-down",
        "ctrl-x",
        "ctrl-v",
        "ctrl-n",
        "ctrl-z",
        "ctrl-z",
        "ctrl-y",
        "f7",
        "alt-r",
        "ctrl-d",
        "ctrl-f n a enter",
        "f3",
        "ctrl-r a enter o a enter y a",
    ];
    for seed in 0..40 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let keys: Vec<&str> = (0..30)
            .map(|_| phrases[rng.usize(..phrases.len())])
            .collect();
        let keys = keys.join(" ");
        let [mut inline, mut threaded] =
            [(); 2].map(|()| Trial::new("notes", &FILE.repeat(3), 80, 16));
        inline.press(&keys);
        // The first key waits, and so all the others do.
        threaded.editor.work.long = [1, 40][seed as usize % 2];
        let gate = threaded.held(Task::Editing, |_| 0);
        threaded.press("ctrl-z").press(&keys);
        drop(gate);
        threaded.editor.finish_work(|_| {});
        threaded.editor.settle();
        // This may be a frame of a snapshot whose preview is behind.
        threaded.screen();
        threaded.finish();
        let [inline, threaded] = [&inline, &threaded]
            .map(|Trial { editor, .. }| (editor.document.view(), editor.buffer.selection()));
        assert_eq!(inline, threaded, "seed {seed}: {keys}");
    }
}

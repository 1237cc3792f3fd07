//! The rules of a lens hold while the view is being edited.

use super::Folder;
use crate::document::{Document, NotSaved, Stroke};
use crate::records::Losses;

fn opened(lens: &str, text: &str) -> (Folder, Document) {
    let folder = Folder::with(text);
    let document = folder.open_with(&folder.join("file"), folder.lens(lens));
    (folder, document)
}

fn problems(document: &mut Document) -> Vec<(usize, String)> {
    document.refresh();
    let problems = document.preview().problems.iter();
    problems
        .map(|problem| (problem.range.start, problem.message.clone()))
        .collect()
}

#[test]
fn a_key_that_is_typed_twice_is_a_misfit_until_either_changes() {
    let (folder, mut document) = opened("toml", "a = 1 # one\nb = 2\nc = 3\n[t]\nd = 4\nd = 5\n");
    document.retype("a", "c");
    assert_eq!(
        problems(&mut document),
        [(0, "\"c\" is defined already".to_owned())]
    );
    let refusal = document.save(&Losses::default(), |_| {});
    assert!(matches!(refusal, Err(NotSaved::BrokenRule(1, _))));
    document.retype("c = 3", "e = 3");
    assert_eq!(problems(&mut document), []);
    document.save(&Losses::default(), |_| {}).unwrap();
    assert_eq!(
        folder.read(),
        "c = 1 # one\nb = 2\ne = 3\n[t]\nd = 4\nd = 5\n"
    );
}

#[test]
fn an_event_that_ends_too_soon_is_a_misfit_until_its_end_follows() {
    let event = "BEGIN:VEVENT\nDTSTART:20310101\nDTEND:20310102\nEND:VEVENT\n";
    let (folder, mut document) = opened("ical", event);
    document.retype("01 to", "05 to");
    assert_eq!(
        problems(&mut document),
        [(0, "the event would end before it starts".to_owned())]
    );
    document.retype("02", "06");
    document.save(&Losses::default(), |_| {}).unwrap();
    assert_eq!(
        folder.read(),
        event.replace("0101", "0105").replace("0102", "0106")
    );
}

#[test]
fn cues_are_numbered_in_order_by_each_save() {
    let cue = |number, text| format!("{number}\n00:00:01,000 --> 00:00:02,000\n{text}\n\n");
    let file = [cue(1, "a"), cue(2, "b"), cue(3, "c")].concat();
    let (folder, mut document) = opened("subtitles", &file);
    document.replace(2..2, "new\n", Stroke::Other);
    document.save(&Losses::default(), |_| {}).unwrap();
    let numbers = |text: String| String::from_iter(text.lines().filter(|line| line.len() == 1));
    assert_eq!(numbers(folder.read()), "1a23b4c");
    assert!(!document.is_modified());
}

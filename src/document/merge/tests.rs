use super::*;
use crate::lens::Item;

/// A record on each line, keyed by what comes before `=`. One in brackets is of another kind.
fn version(text: &str) -> Version<'_> {
    let mut start = 0;
    let records = text
        .split_inclusive('\n')
        .enumerate()
        .map(|(number, line)| {
            start += line.len();
            let item = Item {
                kind: line.starts_with('[').into(),
                key: line.split(['=', '\n']).next().unwrap(),
                text: line,
            };
            (start - line.len()..start, item, number..number + 1)
        });
    Version::new(text, records)
}

/// Merges lists of words, giving `answer` to every conflict. Returns the words and the conflicts.
fn answered(texts: [&str; 3], answer: &Answer) -> (String, usize) {
    let texts = texts.map(|text| text.replace(' ', "\n") + "\n");
    let base = version(&texts[0]);
    let side = |text| Side::guessed(version(text), &base);
    let (mine, theirs) = (side(&texts[1]), side(&texts[2]));
    let answers: Vec<_> = merge(&base, &mine, &theirs, (&[], 0))
        .conflicts
        .into_iter()
        .map(|conflict| (conflict, answer.clone()))
        .collect();
    let merged = merge(&base, &mine, &theirs, (&answers, 0));
    assert!(merged.conflicts.is_empty());
    (merged.text.trim_end().replace('\n', " "), answers.len())
}

#[track_caller]
fn merges(texts: [&str; 3], expected: &str) {
    assert_eq!(answered(texts, &Answer::Mine), (expected.to_owned(), 0));
}

#[track_caller]
fn conflicts(texts: [&str; 3], if_mine: &str, if_theirs: &str) {
    assert_eq!(answered(texts, &Answer::Mine), (if_mine.to_owned(), 1));
    assert_eq!(answered(texts, &Answer::Theirs), (if_theirs.to_owned(), 1));
}

#[test]
fn changes_to_neighbouring_records_merge() {
    merges(["a=1 b=1 c=1", "a=2 b=1 c=1", "a=1 b=2"], "a=2 b=2");
    merges(["a=1 b=1", "a=1 m=1 b=1", "a=1 t=1 b=1"], "a=1 m=1 t=1 b=1");
}

#[test]
fn the_same_change_on_both_sides_is_made_once() {
    merges(["a=1 b=1 c=1", "b=2 a=1 n=1", "b=2 a=1 n=1"], "b=2 a=1 n=1");
}

#[test]
fn an_edit_follows_a_record_that_the_other_side_moved() {
    merges(["a=1 b=1 c=1", "a=2 b=1 c=1", "b=1 c=1 a=1"], "b=1 c=1 a=2");
    merges(["a=1 b=1 c=1", "b=1 c=1 a=1", "a=2 b=1 c=1"], "b=1 c=1 a=2");
}

#[test]
fn an_added_setting_stays_in_its_section() {
    merges(
        ["[s] a=1", "[s] a=1 [m] x=1", "[s] a=1 t=1"],
        "[s] a=1 t=1 [m] x=1",
    );
    merges(
        ["[s] a=1", "[s] a=1 m=1", "[s] a=1 [t] x=1"],
        "[s] a=1 m=1 [t] x=1",
    );
    let (base, moved, added) = (
        "[s] a=1 [t] b=1 c=1",
        "[t] b=1 c=1 [s] a=1",
        "[s] a=1 n=1 [t] b=1 c=1",
    );
    merges([base, moved, added], "[t] b=1 c=1 [s] a=1 n=1");
    merges([base, added, moved], "[t] b=1 c=1 [s] a=1 n=1");
    merges(
        [
            "[s] a=1 [t] b=1",
            "[s] a=1 k=1 [t] b=1",
            "[s] a=1 [t] b=1 k=2",
        ],
        "[s] a=1 k=1 [t] b=1 k=2",
    );
}

#[test]
fn different_changes_to_one_record_conflict() {
    conflicts(["a=1 b=1", "a=2 b=1", "a=3 b=2"], "a=2 b=2", "a=3 b=2");
    conflicts(["a=1 b=1", "b=1", "a=3 b=1"], "b=1", "a=3 b=1");
    conflicts(["a=1 b=1", "a=2 b=1", "b=1"], "a=2 b=1", "b=1");
    conflicts(
        ["a=1 b=1", "n=1 a=1 b=1", "a=1 b=1 n=2"],
        "a=1 b=1 n=1",
        "a=1 b=1 n=2",
    );
    conflicts(
        ["a b c d e", "b c a d e", "b c d e a"],
        "b c a d e",
        "b c d e a",
    );
    assert_eq!(
        answered(["a=1", "a=2", "a=3"], &Answer::Edited("a=5".into())).0,
        "a=5"
    );
}

#[test]
fn plain_lines_merge_and_keep_a_missing_final_newline() {
    let merged = merge_lines(
        "one\ntwo\n\nthree",
        "ONE\ntwo\n\nthree",
        "one\nTWO\n\nthree\n\nfour",
        &[],
    );
    assert_eq!(
        (&*merged.text, merged.conflicts.len()),
        ("ONE\nTWO\n\nthree\n\nfour", 0)
    );
    assert_eq!(
        merged.tally,
        Tally {
            changed: 1,
            added: 2,
            ..Tally::default()
        }
    );
}

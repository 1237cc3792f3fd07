use rustc_hash::FxHashMap;

use super::version::Entry;
use super::*;
use crate::lens::Headings;

/// A record on each line, keyed by what comes before `=`. One in brackets is a heading. Those whose
/// key the base has are the base's own.
fn version<'t>(text: &'t str, ids: &mut FxHashMap<&'t str, Id>, headings: &Headings) -> Version {
    let (mut start, is_base) = (0, ids.is_empty());
    let records = text.split_inclusive('\n').map(|line| {
        start += line.len();
        let key = line.split(['=', '\n']).next().unwrap();
        let id = if is_base {
            *ids.entry(key).or_insert_with(Id::fresh)
        } else {
            ids.get(key).copied().unwrap_or_else(Id::fresh)
        };
        Entry {
            id,
            tag: 0,
            key: key.into(),
            is_named: true,
            range: start - line.len()..start,
            heading: headings.of(key, line),
            weight: 1,
        }
    });
    Version::new(&text.to_owned().into(), records)
}

/// Merges lists of words, giving `answer` to every conflict. Returns the words and the conflicts.
fn answered(texts: [&str; 3], answer: &Answer) -> (String, usize) {
    let lens = crate::records::tests::lens_of(
        r#"let headings = #{regexp}["[" . W; "[["] let main = copy ANY"#,
    );
    let (texts, mut ids) = (
        texts.map(|text| text.replace(' ', "\n") + "\n"),
        FxHashMap::default(),
    );
    let file = crate::lens::FileLens::new(&lens, true);
    let versions = texts
        .each_ref()
        .map(|text| version(text, &mut ids, file.headings()));
    let conflicts = merge_versions(&versions, &Rules::default()).conflicts;
    let answers: Vec<_> = conflicts
        .into_iter()
        .map(|conflict| (conflict, answer.clone()))
        .collect();
    let merged = merge_versions(
        &versions,
        &Rules {
            answers: &answers,
            ..Rules::default()
        },
    );
    assert!(merged.conflicts.is_empty());
    (
        merged.text.whole().trim_end().replace('\n', " "),
        answers.len(),
    )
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
fn a_record_is_followed_into_another_section() {
    merges(
        [
            "[s] a=1 b=1 [t] c=1",
            "[s] b=1 [t] c=1 a=1",
            "[s] a=2 b=1 [t] c=1",
        ],
        "[s] b=1 [t] c=1 a=2",
    );
    // Without its heading, the members of a section join the one above.
    merges(
        ["[s] a=1 [t] b=1", "[s] a=1 b=1", "[s] a=1 [t] b=2"],
        "[s] a=1 b=2",
    );
    merges(
        ["[s] [[x]] [t]", "[t] [s] [[x]]", "[s] [[x]] n=1 [t]"],
        "[t] [s] [[x]] n=1",
    );
    conflicts(
        ["[s] a=1 [t] [u]", "[s] [t] a=1 [u]", "[s] [t] [u] a=1"],
        "[s] [t] a=1 [u]",
        "[s] [t] [u] a=1",
    );
}

#[test]
fn a_deleted_section_conflicts_with_what_the_other_side_put_in_it() {
    conflicts(
        ["[s] a=1 [t] b=1", "[s] a=1", "[s] a=1 [t] b=1 n=1"],
        "[s] a=1",
        "[s] a=1 [t] b=1 n=1",
    );
    conflicts(
        ["[s] a=1 [t] b=1", "[s] a=1 [t] b=2", "[s] a=1"],
        "[s] a=1 [t] b=2",
        "[s] a=1",
    );
    conflicts(
        ["[s] a=1 [t] b=1", "[s] a=1", "[s] [t] b=1 a=1"],
        "[s] a=1",
        "[s] [t] b=1 a=1",
    );
}

#[test]
fn a_section_that_both_add_is_one_section() {
    merges(
        ["[s]", "[s] [n] a=1 c=1", "[s] [n] b=1 c=1"],
        "[s] [n] a=1 b=1 c=1",
    );
    conflicts(
        ["[s]", "[s] [n] a=1", "[s] [n] a=2"],
        "[s] [n] a=1",
        "[s] [n] a=2",
    );
}

#[test]
fn plain_lines_merge_and_keep_a_missing_final_newline() {
    let texts = [
        "one\ntwo\n\nthree",
        "ONE\ntwo\n\nthree",
        "one\nTWO\n\nthree\n\nfour",
    ]
    .map(|text| Rope::from(text.to_owned()));
    assert_eq!(
        merge_lines(texts.each_ref(), &[]).unwrap().whole(),
        "ONE\nTWO\n\nthree\n\nfour"
    );
}

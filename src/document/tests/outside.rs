//! Other programs' changes.

use std::fs;

use super::{FILE, Folder};
use crate::document::{NotSaved, Resync};
use crate::records::{Answer, Losses};

#[test]
fn an_unedited_view_reloads_and_the_cursor_stays_on_its_record() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    let cursor = document.find("2").start;
    folder.write(FILE);
    assert_eq!(document.resync(), Resync::Unchanged);
    folder.write(&format!("new 0\n{FILE}"));
    let Resync::TakenIn(merge) = document.resync() else {
        panic!("not taken in")
    };
    assert_eq!(
        (merge.follow(cursor), merge.tally.added),
        (document.find("2").start, 1)
    );
    assert_eq!(document.came_in(), [document.find("new = 0")]);
    assert!(!document.is_modified());
}

#[test]
fn neighbouring_records_and_the_hidden_part_of_an_edited_one_merge() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    document.retype("a", "aa");
    folder.write(&FILE.replace("b 2", "b 22").replace("one", "uno"));
    document.save(&Losses::default(), |_| {}).unwrap();
    assert_eq!(
        folder.read(),
        "# about a\naa 1 # uno\nb 22 # two\n\nc 3 # three\n"
    );
}

#[test]
fn undo_after_a_merge_takes_back_only_the_persons_edits() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    document.retype("1", "11");
    document.retype("c = 3\n", "");
    let theirs = FILE.replace("b 2", "b 22");
    folder.write(&theirs);
    document.resync();
    while document.undo().is_some() {}
    assert_eq!(document.previewed(), theirs);
    while document.redo().is_some() {}
    assert_eq!(document.view(), "a = 11\nb = 22\n");
}

#[test]
fn a_view_that_does_not_fit_merges_too() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    document.retype("1", "");
    folder.write(&FILE.replace("c 3", "c 33"));
    document.resync();
    assert_eq!(document.view(), "a = \nb = 2\nc = 33\n");
    document.retype("= \n", "= 5\n");
    assert_eq!(
        document.previewed(),
        FILE.replace("c 3", "c 33").replace("a 1", "a 5")
    );
}

#[test]
fn conflicts_are_settled_one_at_a_time() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    ["1", "2", "3"]
        .into_iter()
        .for_each(|value| document.retype(value, "mine"));
    let theirs = FILE.replace(['1', '2', '3'], "theirs");
    folder.write(&theirs);
    for answer in [
        Answer::Mine,
        Answer::Theirs,
        Answer::Edited("c = both".to_owned()),
    ] {
        assert!(matches!(
            document.save(&Losses::default(), |_| {}),
            Err(NotSaved::Conflicts)
        ));
        document.answer(document.conflicts()[0].clone(), answer);
        assert_eq!(folder.read(), theirs);
    }
    document.save(&Losses::default(), |_| {}).unwrap();
    assert_eq!(
        folder.read(),
        "# about a\na mine # one\nb theirs # two\n\nc both # three\n"
    );
}

#[test]
fn edits_outlive_a_file_that_vanishes_or_stops_fitting() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    document.retype("1", "11");
    folder.write("NO LONGER FITS\n");
    assert!(matches!(
        document.save(&Losses::default(), |_| {}),
        Err(NotSaved::Lost(_))
    ));
    assert!(
        document
            .save_as(&folder.join("file"), &Losses::default())
            .is_err()
    );
    assert_eq!(folder.read(), "NO LONGER FITS\n");
    fs::remove_file(folder.join("file")).unwrap();
    assert_eq!(
        (document.resync(), document.has_vanished()),
        (Resync::Lost, true)
    );
    document
        .save_as(&folder.join("file"), &Losses::default())
        .unwrap();
    assert_eq!(folder.read(), FILE.replace("a 1", "a 11"));
}

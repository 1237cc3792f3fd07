//! Edits that outlive their editor.

use super::{FILE, Folder};
use crate::document::{Document, Journal, Recoverable};

fn abandon(folder: &Folder, mut document: Document) {
    Journal::start(folder.state(), |error| panic!("{error}")).keep(&mut document);
}

fn left_behind(folder: &Folder) -> Option<Recoverable> {
    Recoverable::find(&folder.state(), &folder.join("file")).0
}

#[test]
fn recovered_edits_keep_their_records_and_merge_with_later_changes() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    document.retype("b", "renamed");
    document.retype("2", "22");
    document.retype("= 1", "=");
    abandon(&folder, document);
    folder.write(&FILE.replace("c 3", "c 33"));

    let mut document = folder.open();
    document
        .recover(left_behind(&folder).unwrap(), &folder.library())
        .unwrap();
    assert_eq!(document.view(), "a =\nrenamed = 22\nc = 33\n");
    document.retype("=\n", "= 5\n");
    document.save(&[], |_| {}).unwrap();
    assert_eq!(
        folder.read(),
        "# about a\na 5 # one\nrenamed 22 # two\n\nc 33 # three\n"
    );
    abandon(&folder, document);
    assert!(left_behind(&folder).is_none());
}

#[test]
fn edits_stay_on_disk_until_they_are_recovered_or_discarded() {
    let folder = Folder::with(FILE);
    let mut document = folder.open();
    document.retype("1", "11");
    abandon(&folder, document);
    abandon(&folder, folder.open());
    left_behind(&folder).unwrap().discard().unwrap();
    assert!(left_behind(&folder).is_none());
}

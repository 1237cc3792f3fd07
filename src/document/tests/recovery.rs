//! Edits that outlive their editor.

use std::time::{Duration, Instant};
use std::{fs, thread};

use super::{FILE, Folder};
use crate::document::{Document, Journal, Recoverable};
use crate::records::Losses;

fn abandon(folder: &Folder, mut document: Document) {
    Journal::start(folder.state(), |error| panic!("{error}"))
        .unwrap()
        .keep(&mut document);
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
    document.save(&Losses::default(), |_| {}).unwrap();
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

#[test]
fn a_later_edit_adds_little_to_the_recovery_file_in_any_encoding() {
    for line_end in ["\n", "\r\n"] {
        let lines = (0..2000).map(|number| format!("key {number} # note{line_end}"));
        let (folder, mut lengths) = (Folder::with(&lines.collect::<String>()), Vec::new());
        let mut document = folder.open();
        let journal = Journal::start(folder.state(), |error| panic!("{error}")).unwrap();
        let length = || {
            let files = fs::read_dir(folder.join("state/recovery"))
                .into_iter()
                .flatten()
                .flatten();
            let logs =
                files.filter(|file| file.path().extension().is_some_and(|end| end == "unsaved"));
            logs.map(|log| log.metadata().unwrap().len()).sum::<u64>()
        };
        for (old, new) in [
            ("= 500", "="),
            ("= 1500", "= 7"),
            ("key = 900", "moved = 900"),
        ] {
            document.retype(old, new);
            journal.keep(&mut document);
            let patience = Instant::now() + Duration::from_secs(60);
            while length() <= lengths.last().map_or(0, |last| last + 100)
                && Instant::now() < patience
            {
                thread::sleep(Duration::from_millis(2));
            }
            lengths.push(length());
        }
        drop(journal);
        assert!(length() < lengths[0] + 2000, "{lengths:?}");

        let mut recovered = folder.open();
        recovered
            .recover(left_behind(&folder).unwrap(), &folder.library())
            .unwrap();
        assert!(recovered.view() == document.view());
    }
}

//! Edits that outlive their editor.

use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fs, thread};

use super::{FILE, Folder};
use crate::disk::{Piece, RecoverySlot, Unsaved};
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

/// The document for `file`, with edits that the first release left behind.
fn recovered_from_first_edition(
    folder: &Folder,
    lens: &str,
    file: &[u8],
    rebuilt: &str,
    view: Option<&str>,
) -> (Document, Vec<String>) {
    let path = folder.join("file");
    let mut document = folder.open();
    fs::write(&path, file).unwrap();
    let whole = |bytes: &[u8]| {
        vec![Piece {
            text: Arc::new(bytes.to_vec()),
            bytes: 0..bytes.len(),
        }]
    };
    let unsaved = Unsaved {
        lens: lens.to_owned(),
        arguments: Vec::new(),
        encoding: None,
        raw: false,
        edition: 0,
        base: whole(file),
        rebuilt: whole(rebuilt.as_bytes()),
        misfit_view: view.map(|view| whole(view.as_bytes())),
    };
    RecoverySlot::new(&folder.state(), &path)
        .store(&unsaved)
        .unwrap();
    let (edits, warnings) = Recoverable::find(&folder.state(), &path);
    document.recover(edits.unwrap(), &folder.library()).unwrap();
    (document, warnings)
}

#[test]
fn a_view_from_before_dialects_loses_no_text_that_it_hid() {
    let (folder, file) = (Folder::with(FILE), "[a]\nb = one ; two\nc = 1\n");
    let view = Some("[a]\nb = one\nc = \"2\n");
    let (mut document, warnings) =
        recovered_from_first_edition(&folder, "ini", file.as_bytes(), file, view);
    assert!(warnings[0].contains("another version"));
    document.retype("\"2", "2");
    document.save(&Losses::default(), |_| {}).unwrap();
    assert_eq!(folder.read(), file.replace('1', "2"));
}

#[test]
fn edits_from_before_declared_encodings_keep_the_files_bytes() {
    let head = "msgid \"\"\nmsgstr \"charset=ISO-8859-2\"\n\nmsgid \"a\"\nmsgstr \"";
    let file = |end: &[u8]| [head.as_bytes(), b"\xa3\xf3d\xbc", end].concat();
    let (folder, rebuilt) = (Folder::with(FILE), format!("{head}£ód¼!\"\n"));
    let (mut document, _) =
        recovered_from_first_edition(&folder, "po", &file(b"\"\n"), &rebuilt, None);
    document.save(&Losses::default(), |_| {}).unwrap();
    assert_eq!(fs::read(folder.join("file")).unwrap(), file(b"!\"\n"));
}

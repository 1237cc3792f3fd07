//! Sections move whole, and merge by their members.

use super::Folder;
use crate::document::{Document, Resync};
use crate::records::Answer;
use crate::records::Direction::{self, Down, Up};

/// The file after moving the line that has `text`, and after moving it back.
fn moved(lens: &str, file: &str, text: &str, direction: Direction) -> Option<String> {
    let folder = Folder::with(file);
    let mut document = folder.open_with(&folder.join("file"), folder.lens(lens));
    let cursor = document.find(text).start;
    let there = document.move_record(cursor..cursor, direction)?;
    assert_eq!(there.start, document.find(text).start);
    let result = document.previewed();
    document.move_record(there, if direction == Up { Down } else { Up });
    assert_eq!(document.previewed(), file);
    Some(result)
}

#[test]
fn a_chapter_moves_with_its_subsections_past_its_sibling() {
    let file = "# T\n## A\na\n### A.1\na1\n## B\nb\n### B.1\nb1\n#### B.1.1\n# U\n";
    let swapped = "# T\n## B\nb\n### B.1\nb1\n#### B.1.1\n## A\na\n### A.1\na1\n# U\n";
    assert_eq!(moved("markdown", file, "## B", Up).unwrap(), swapped);
    assert_eq!(moved("markdown", file, "## A", Down).unwrap(), swapped);
    for (text, direction) in [
        ("## A", Up),
        ("## B", Down),
        ("### B.1", Up),
        ("# U", Down),
        ("# T", Up),
    ] {
        assert_eq!(moved("markdown", file, text, direction), None, "{text}");
    }
    assert_eq!(
        moved("markdown", "# A\na\n# B\nb", "# B", Up).unwrap(),
        "# B\nb\n# A\na"
    );
}

#[test]
fn an_underlined_title_gets_the_blank_line_that_it_needs() {
    let folder = Folder::with("One\n===\na\n### Sub\n\n# Two\nb\n");
    let mut document = folder.open_with(&folder.join("file"), folder.lens("markdown"));
    document.move_record(0..0, Down);
    assert_eq!(document.previewed(), "# Two\nb\n\nOne\n===\na\n### Sub\n\n");
}

#[test]
fn a_section_takes_its_comments_along_and_leaves_the_blank_line() {
    let (web, db) = (
        "; The site\n[web]\nport = 80\n\n;debug = 1\n",
        "[db]\n; Where\nhost = a\n",
    );
    let file = format!("top = 1\n\n{web}\n{db}");
    assert_eq!(
        moved("ini", &file, "[db]", Up).unwrap(),
        format!("top = 1\n\n{db}\n{web}")
    );
    // Past the settings at the top, it would take them for its own.
    assert_eq!(moved("ini", &file, "[web]", Up), None);
    let (one, two) = ("Host a\n  User x\n", "# Office\nMatch user b\n  Port 2\n");
    assert_eq!(
        moved("conf", &format!("{one}\n{two}"), "Host", Down).unwrap(),
        format!("{two}\n{one}")
    );
}

#[test]
fn a_stanza_moves_whole_and_a_field_stays_in_its_stanza() {
    let (one, two) = (
        "# Main\nTypes: deb\nSuites: a\n b\n# Why\nURIs: c\n# Enabled: no\n",
        "Types: deb\nURIs: d\n",
    );
    let file = format!("{one}\n{two}");
    assert_eq!(
        moved("stanzas", &file, "Types: deb\nSuites", Down).unwrap(),
        format!("{two}\n{one}")
    );
    assert_eq!(moved("stanzas", &file, "URIs: c", Down), None);
    assert_eq!(moved("stanzas", &file, "URIs: d", Up), None);
    assert_eq!(
        moved("stanzas", "A: 1\nB: 2\n b\nC: 3\n\nD: 4\n", "B", Down).unwrap(),
        "A: 1\nC: 3\nB: 2\n b\n\nD: 4\n"
    );
}

#[test]
fn a_table_holds_the_tables_that_are_named_after_it() {
    let (fruit, other) = (
        "[[fruit]]\nn = [\n  1,\n]\n[fruit.a]\nc = 1\n[fruit.b]\n",
        "[fruits.c]\nd = 2\n",
    );
    assert_eq!(
        moved("toml", &[fruit, other].concat(), "[fruits", Up).unwrap(),
        [other, fruit].concat()
    );
    assert_eq!(
        moved("toml", &[fruit, other].concat(), "[fruit.b]", Down),
        None
    );
}

#[test]
fn a_setting_moves_into_the_next_section_with_its_comment() {
    assert_eq!(
        moved(
            "ini",
            "[a]\nw = 0\n; why\nx = 1\n[b]\ny = 2\n",
            "x = 1",
            Down
        )
        .unwrap(),
        "[a]\nw = 0\n[b]\n; why\nx = 1\ny = 2\n"
    );
}

#[test]
fn what_they_add_to_a_section_that_i_moved_goes_with_it() {
    let folder = Folder::with("[a]\nx = 1\n\n[b]\ny = 2\nz = 3\n");
    let mut document = folder.open_with(&folder.join("file"), folder.lens("ini"));
    document.move_record(0..0, Down);
    folder.write("[a]\nx = 1\n; new\nn = 4\n\n[b]\ny = 2\nz = 3\n");
    document.save_dropping().unwrap();
    assert_eq!(
        folder.read(),
        "[b]\ny = 2\nz = 3\n\n[a]\nx = 1\n; new\nn = 4\n"
    );
}

fn opened(lens: &str, file: &str) -> (Folder, Document) {
    let folder = Folder::with(file);
    let document = folder.open_with(&folder.join("file"), folder.lens(lens));
    (folder, document)
}

#[test]
fn a_selected_section_moves_as_its_heading_does() {
    let (_folder, mut document) = opened("ini", "[a]\nx = 1\n[b]\ny = 2\n");
    document.move_record(0..document.find("1").end, Down);
    assert_eq!(document.previewed(), "[b]\ny = 2\n[a]\nx = 1\n");
}

#[test]
fn my_edit_stays_in_its_section_when_they_swap_two_with_equal_members() {
    let (folder, mut document) = opened("toml", "[a]\nv = 1\n[b]\nv = 1\n");
    document.retype("1", "15");
    folder.write("[b]\nv = 1\n[a]\nv = 1\n");
    document.save_dropping().unwrap();
    assert_eq!(folder.read(), "[b]\nv = 1\n[a]\nv = 15\n");
}

#[test]
fn blocks_that_share_only_their_keyword_are_both_added() {
    let (folder, mut document) = opened("conf", "Host a\nUser x\n");
    document.retype("x", "x\nHost b\nUser y");
    folder.write("Host a\nUser x\nHost c\nUser z\n");
    document.save_dropping().unwrap();
    assert_eq!(
        folder.read(),
        "Host a\nUser x\nHost b\nUser y\nHost c\nUser z\n"
    );
}

#[test]
fn a_name_that_i_give_and_they_add_is_a_conflict() {
    for (answer, expected) in [
        (Answer::Mine, "b = 1\nc = 3\n"),
        (Answer::Theirs, "c = 3\nb = 2\n"),
        (Answer::Edited("b = 5".to_owned()), "c = 3\nb = 5\n"),
    ] {
        let (folder, mut document) = opened("toml", "a = 1\nc = 3\n");
        document.retype("a", "b");
        folder.write("a = 1\nc = 3\nb = 2\n");
        assert_eq!(document.resync(), Resync::Conflicts);
        document.answer(document.conflicts()[0].clone(), answer);
        assert_eq!(document.previewed(), expected);
    }
}

#[test]
fn undo_brings_a_chapter_back_beside_their_namesake_but_not_beside_its_copy() {
    let (file, cut) = ("# One\na\n# Two\nb\n# Three\nc\n", "# One\na\n# Three\nc\n");
    let added = "# Two\nnew\n";
    for (theirs, expected) in [
        ([cut, added].concat(), [file, added].concat()),
        (file.to_owned(), file.to_owned()),
    ] {
        let (folder, mut document) = opened("markdown", file);
        let title = document.find("# Two").start;
        document.cut(title..title);
        document.save_dropping().unwrap();
        folder.write(&theirs);
        document.resync();
        document.undo();
        assert_eq!(document.previewed(), expected);
    }
}

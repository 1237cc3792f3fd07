//! Sections move whole, and merge by their members.

use super::Folder;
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

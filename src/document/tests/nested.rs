//! Editing and merging a view of paths.

use super::Folder;
use crate::document::{Document, Resync, Stroke, Zoom};
use crate::records::Direction;

const FILE: &str = "\
# About a
a:
  x: 1 # one
  y: 2
list:
  # First
  - k: p
    v: 1
  - k: q # last
    v: 2
";

fn open(text: &str, lens: &str) -> (Folder, Document) {
    let folder = Folder::with(text);
    let document = folder.open_with(&folder.join("file"), folder.lens(lens));
    (folder, document)
}

#[test]
fn typing_in_a_parents_name_renames_it_on_all_its_lines() {
    let (_folder, mut document) = open(FILE, "yaml");
    let end = document.find("a.y").start + 1;
    let cursor = document.replace(end - 1..end, "", Stroke::Erasing);
    let cursor = document.replace(cursor..cursor, "b", Stroke::Typing);
    document.replace(cursor..cursor, "c", Stroke::Typing);
    assert!(document.view().starts_with("bc.x = 1\nbc.y = 2\nlist"));
    assert_eq!(document.previewed(), FILE.replace("\na:", "\nbc:"));
}

#[test]
fn a_value_that_becomes_a_parent_keeps_its_comments_and_so_does_the_reverse() {
    let (empty, filled) = (
        "top:\n  # Above\n  a: {}\n",
        "top:\n  # Above\n  a:\n    c: 2\n",
    );
    for (text, old, new, expected) in [
        (empty, " = {}", ".c = 2", filled),
        (filled, ".c = 2", " = {}", empty),
    ] {
        let (_folder, mut document) = open(text, "yaml");
        let bytes = document.find(old);
        document.replace_each(vec![(bytes, new.to_owned())]);
        assert_eq!(document.previewed(), expected);
    }
}

#[test]
fn a_member_or_an_item_moves_whole() {
    let moved = |at: &str, column: usize, direction| {
        let (_folder, mut document) = open(FILE, "yaml");
        let cursor = document.find(at).start + column;
        document
            .move_record(cursor..cursor, direction)
            .map(|_| document.previewed())
    };
    let (first, second) = (
        "  # First\n  - k: p\n    v: 1\n",
        "  - k: q # last\n    v: 2\n",
    );
    let swapped = FILE.replace(&[first, second].concat(), &[second, first].concat());
    assert_eq!(moved("list[1].k", 0, Direction::Up), Some(swapped.clone()));
    assert_eq!(moved("list[0].k", 6, Direction::Down), Some(swapped));
    assert_eq!(
        moved("a.x", 0, Direction::Down),
        Some(FILE.replace("x: 1 # one\n  y: 2", "y: 2\n  x: 1 # one"))
    );
    let (a, list) = FILE.split_at(FILE.find("list").unwrap());
    assert_eq!(
        moved("list[1].v", 2, Direction::Up),
        Some([list, a].concat())
    );
    assert_eq!(moved("a.x", 0, Direction::Up), None);
}

#[test]
fn a_cut_line_takes_its_comment_to_another_parent_and_leaves_its_parents() {
    let (_folder, mut document) = open(FILE, "yaml");
    document.cut(0..0);
    let end = document.view().len();
    document.paste(end..end);
    document.retype("a.x", "list[0].x");
    assert_eq!(
        document.previewed(),
        FILE.replace("  x: 1 # one\n", "")
            .replace("v: 1\n", "v: 1\n    x: 1 # one\n")
    );
}

#[test]
fn a_new_sibling_has_its_path_filled_in_and_items_are_numbered_afresh_on_saving() {
    let (folder, mut document) = open(FILE, "yaml");
    let cursor = document.insert_blank_record(0);
    document.replace(cursor..cursor, "z", Stroke::Typing);
    let cursor = document.insert_blank_record(document.find("[0].k").start + 1);
    document.replace(cursor..cursor, "k", Stroke::Typing);
    assert!(
        document.view().contains("a.x = 1\na.z = \"\"\n")
            && document.view().contains("v = 1\nlist[2].k = \"\"\nlist[1]")
    );
    document.save_dropping().unwrap();
    assert_eq!(
        folder.read(),
        FILE.replace("one\n", "one\n  z: \"\"\n")
            .replace("v: 1\n", "v: 1\n  - k: \"\"\n")
    );
    assert!(
        document
            .view()
            .ends_with("list[1].k = \"\"\nlist[2].k = \"q\"\nlist[2].v = 2\n")
    );
    while document.undo().is_some() {}
    assert_eq!(document.previewed(), FILE);
}

#[test]
fn changes_to_different_members_never_conflict() {
    let text = "{\"a\": 1, \"list\": [{\"k\": \"p\"}, {\"k\": \"q\"}], \"z\": 2}";
    let (folder, mut document) = open(text, "json");
    document.retype("\"q\"\n", "\"mine\"\nlist[2].k = \"added\"\n");
    document.retype("z = 2\n", "z = 2\nm = 3\n");
    folder.write("{\"a\": 5, \"list\": [{\"k\": \"o\"}, {\"k\": \"p\"}, {\"k\": \"q\", \"n\": 0}, {\"k\": \"r\"}], \"z\": 2, \"t\": 4}");
    assert!(matches!(document.resync(), Resync::TakenIn(_)));
    assert_eq!(
        document.previewed(),
        "{\"a\": 5, \"list\": [{\"k\": \"o\"}, {\"k\": \"p\"}, {\"k\": \"mine\", \"n\": 0}, {\"k\": \"added\"}, {\"k\": \"r\"}], \"z\": 2, \"m\": 3, \"t\": 4}"
    );
    document.retype("a = 5", "a = 6");
    folder.write(&folder.read().replace("5", "7"));
    assert_eq!(document.resync(), Resync::Conflicts);
}

#[test]
fn narrowing_goes_by_the_files_indexes_and_carries_edits_over() {
    let (folder, mut document) = open(FILE, "yaml");
    document.retype("list[0].k = \"p\"\nlist[0].v = 1\n", "");
    document.retype("y = 2", "y = 3");
    document.refresh();
    let (library, cursor) = (folder.library(), document.find("\"q\"").start);
    let zoomed = |zoom| {
        library
            .load(
                &document.zoomed(cursor, zoom, &library).unwrap(),
                &document.edited_text(),
            )
            .unwrap()
    };
    let (paths, table) = (zoomed(Zoom::Paths), zoomed(Zoom::Table));
    assert_eq!(paths.choice.argument("at"), Some("list[0]"));
    document.switch_lens(table).unwrap();
    assert_eq!(document.view(), "k\tv\nq\t2\n");
    document.retype("q", "no");
    document.save_dropping().unwrap();
    assert_eq!(
        folder.read(),
        "# About a\na:\n  x: 1 # one\n  y: 3\nlist:\n  - k: \"no\" # last\n    v: 2\n"
    );
}

fn narrowed(folder: &Folder, arguments: [(&str, &str); 2]) -> Document {
    let choice = arguments
        .iter()
        .fold(folder.lens("yaml").choice, |choice, (name, value)| {
            choice.with_argument(name, Some(value))
        });
    folder.open_with(
        &folder.join("file"),
        folder.library().load(&choice, &folder.read()).unwrap(),
    )
}

#[test]
fn an_edit_of_one_item_is_never_merged_into_the_one_that_takes_its_index() {
    let folder = Folder::with(FILE);
    let mut document = narrowed(&folder, [("at", "list[1]"), ("view", "paths")]);
    document.retype("2", "29");
    folder.write(&FILE.replace("k: q", "k: r"));
    assert!(matches!(document.resync(), Resync::TakenIn(_)));
    folder.write(
        &folder
            .read()
            .replace("list:\n", "list:\n  - k: o\n    v: 2\n"),
    );
    assert_eq!(document.resync(), Resync::Lost);
    document.switch_lens(folder.lens("yaml")).unwrap();
    document.save_dropping().unwrap();
    assert!(folder.read().ends_with(
        "  - k: o\n    v: 2\n  # First\n  - k: p\n    v: 1\n  - k: r # last\n    v: 29\n"
    ));
}

#[test]
fn different_cells_of_one_row_never_conflict() {
    let folder = Folder::with(FILE);
    let mut document = narrowed(&folder, [("at", "list"), ("view", "table")]);
    document.retype("2", "29");
    folder.write(&FILE.replace("k: q", "k: r"));
    document.save_dropping().unwrap();
    assert_eq!(
        folder.read(),
        FILE.replace("k: q", "k: r").replace("v: 2", "v: 29")
    );
}

#[test]
fn a_comment_can_be_added_while_the_items_have_other_labels() {
    let (_folder, mut document) = open("- a\n- b\n", "yaml");
    document.move_record(0..0, Direction::Down).unwrap();
    document.add_comment(0, "Now first").unwrap();
    assert_eq!(document.previewed(), "# Now first\n- b\n- a\n");
}

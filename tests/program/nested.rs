//! JSON, YAML and XML, from the command line and in the editor.

use crate::sandbox::keys::*;
use crate::sandbox::{Sandbox, at_both_sizes};
use crate::terminal::Terminal;

const NARROW: &str = "\x1bi";
const TABLE: &str = "\x1bt";
const WIDEN: &str = "\x1bx";
const ADD_COLUMN: &str = "\x1ba";
const ADD_COMMENT: &str = "\x1bc";

const SHOP: &str = "name: shop  # Public\nrooms:\n  - name: hall\n    seats: 2\n  # Cold\n  - name: store\n    seats: 1\n";

#[test]
fn edits_are_carried_into_a_subtree_and_a_table_and_out_again() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("shop.yaml", SHOP);
        let mut editor = edit("shop.yaml");
        editor
            .send(&[DOWN, DOWN, END, "0", NARROW])
            .expect("Showing rooms[0].")
            .expect_no("rooms[0].seats");
        editor
            .send(&[WIDEN])
            .expect("rooms[0].seats = 20")
            .send(&[TABLE])
            .expect("Showing rooms.");
        editor
            .send(&[MOVE_DOWN, ADD_COLUMN, "open", ENTER])
            .expect(" open │ yaml")
            .send(&["no", WIDEN]);
        editor
            .expect("rooms[1].name = \"hall\"")
            .send(&[SAVE])
            .expect("Saved");
        let saved = sandbox.read("shop.yaml");
        assert!(
            saved.starts_with("name: shop  # Public\nrooms:\n  # Cold\n  - name: store\n"),
            "{saved}"
        );
        assert!(
            saved.contains("    seats: 20\n") && saved.contains("    open: \"no\"\n"),
            "{saved}"
        );
    });
}

#[test]
fn a_comment_is_added_above_a_member() {
    let sandbox = Sandbox::new();
    sandbox.write("shop.yaml", SHOP);
    sandbox
        .edit("shop.yaml")
        .send(&[DOWN, DOWN, ADD_COMMENT, "Too few", ENTER, SAVE])
        .expect("Saved");
    sandbox.expect(
        "shop.yaml",
        &SHOP.replace("    seats: 2", "    # Too few\n    seats: 2"),
    );
}

#[test]
fn a_broken_file_opens_as_text_at_its_fault_and_gets_its_lens_once_mended() {
    let sandbox = Sandbox::new();
    sandbox.write("a.json", "{\n  \"a\": 1\n  \"b\": 2\n}\n");
    let refused = sandbox.run("get a.json", "");
    assert_eq!(refused.code, 1);
    assert!(
        refused.err.starts_with("a.json:3:3: expected a comma or }"),
        "{}",
        refused.err
    );
    let mut editor = Terminal::run(&sandbox.command("a.json"), 100, 24);
    editor
        .expect("expected a comma")
        .send(&[","])
        .expect("fits the lens json now");
    editor.send(&[EDIT_AS_TEXT]).expect("b = 2").send(&[SAVE]);
    sandbox.expect("a.json", "{\n  \"a\": 1\n  ,\"b\": 2\n}\n");
}

#[test]
fn a_long_file_gives_the_same_view_streamed_or_narrowed() {
    let (sandbox, long) = (Sandbox::new(), "x".repeat(1000));
    let items: Vec<String> = (0..5000)
        .map(|id| format!("{{\"id\":{id},\"text\":\"{long}\"}}"))
        .collect();
    sandbox.write(
        "long.json",
        format!("{{\"items\":[{}],\"end\":[1]}}", items.join(",")),
    );
    let lines =
        (0..5000).map(|id| format!("items[{id}].id = {id}\nitems[{id}].text = \"{long}\"\n"));
    assert!(sandbox.run("get long.json", "").out == lines.collect::<String>() + "end[0] = 1\n");
    assert_eq!(
        sandbox.run("get long.json --arg at=end", "").out,
        "[0] = 1\n"
    );
}

#[test]
fn a_notebook_may_nest_deeply() {
    let (sandbox, output) = (Sandbox::new(), "[".repeat(60) + &"]".repeat(60));
    let notebook = format!(
        "{{\"cells\": [{{\"cell_type\": \"code\", \"outputs\": {output}, \"source\": \"x\"}}]}}\n"
    );
    sandbox.write("a.ipynb", &notebook);
    assert_eq!(sandbox.run("get a.ipynb", "").out, "# %%\nx\n");
    assert_eq!(
        sandbox.run("put a.ipynb -", "# %%\nz\n").out,
        notebook.replace('x', "z")
    );
}

//! Chapters and sections in the editor.

use crate::sandbox::at_both_sizes;
use crate::sandbox::keys::*;

#[test]
fn a_chapter_is_promoted_and_demoted_with_its_children() {
    at_both_sizes(|sandbox, edit| {
        let book = "# A\na\n## B\nb\n### C\nc\n## D\nd\n";
        sandbox.write("a.md", book);
        let mut editor = edit("a.md");
        editor.send(&[DOWN, "\x1b>", SAVE]);
        sandbox.expect("a.md", "# A\na\n### B\nb\n#### C\nc\n## D\nd\n");
        editor.send(&["\x1b<", SHIFT_TAB, SAVE]);
        sandbox.expect("a.md", "# A\na\n# B\nb\n## C\nc\n## D\nd\n");
        editor.send(&["\x1b<"]).expect("at the top level already");
        editor
            .send(&[TAB, TAB, TAB, TAB, TAB])
            .expect("at the deepest level already")
            .expect("###### D");
        editor.send(&[&UNDO.repeat(7), SELECT_DOWN, SAVE]);
        sandbox.expect("a.md", book);
    });
}

#[test]
fn a_guide_shows_the_block_of_each_line_and_is_no_part_of_the_text() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("sshd_config", "Port 22\nMatch User bo\nX11Forwarding no\n");
        let mut editor = edit("sshd_config");
        editor
            .expect("1  Port 22")
            .expect("2  Match User bo")
            .expect("3  ┊ X11Forwarding no");
        let click_after_x11 = "\x1b[<0;11;4M\x1b[<0;11;4m";
        editor
            .send(&[click_after_x11])
            .expect(" 3:4 ")
            .expect("conf › Match User bo");
        editor.send(&["_", SAVE]);
        sandbox.expect("sshd_config", "Port 22\nMatch User bo\nX11_Forwarding no\n");
    });
}

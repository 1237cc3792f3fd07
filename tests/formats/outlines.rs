//! The outline of a Markdown file is CommonMark's, before an edit and after it.

use crate::{edited, shown};

#[test]
fn only_top_level_headings_show() {
    for (file, view) in [
        ("<div>\n# x\n</div>\n\n# A\n", "# A\n"),
        (
            "<textarea>\n\n# x\n</textarea>\n<PRE>\n\n# y\n</pre>\n# A\n",
            "# A\n",
        ),
        ("<!DOCTYPE\n\n# x\n>\n# A\n", "# A\n"),
        ("- item\n  # x\n\n  ## y\n# A\n", "# A\n"),
        ("- item\ngoes on\n---\n> quote\nlazily\n===\n", ""),
        (
            "Two\nlines\n---\ntext\n\n  Indented\n===\n",
            "## Two lines\n# Indented\n",
        ),
        ("---\n# A\ntext\n", "# A\n"),
        ("---\nA\n---\nB\n---\n", "## A\n## B\n"),
        ("---\ntitle: A\n---\n# B\n", "# B\n"),
    ] {
        assert_eq!(shown("a.md", file), view, "{file}");
    }
}

#[test]
fn a_title_of_two_lines_moves_whole() {
    let written = edited(
        "a.md",
        "# A\n\nTwo\nlines\n===\nb\n",
        "# A\n# Two lines\n",
        "# Two lines\n# A\n",
    );
    assert_eq!(written, "Two\nlines\n===\nb\n# A\n\n");
}

#[test]
fn html_is_set_off_from_a_heading_that_comes_to_follow_it() {
    let file = "# A\na\n# B\n</details>\n";
    assert_eq!(
        edited("a.md", file, "# A\n# B\n", "# B\n# A\n"),
        "# B\n</details>\n\n# A\na\n"
    );
}

#[test]
fn link_definitions_outlast_their_section() {
    let file = "# A\n[a]\n# B\nb\n\n[a]: /x\n[b]: /y \"Why\"\n[c]:\n  /z\n  'Below'\n";
    assert_eq!(
        edited("a.md", file, "# B\n", ""),
        file.replace("# B\nb\n", "")
    );
}

#[test]
fn a_new_heading_is_set_off_from_html() {
    for end in ["", "\n[a]: /x\n"] {
        let written = edited(
            "a.md",
            &format!("# A\n<img src=\"a\">\n{end}"),
            "A\n",
            "A\n# B\n",
        );
        assert_eq!(written, format!("# A\n<img src=\"a\">\n\n# B\n{end}"));
    }
}

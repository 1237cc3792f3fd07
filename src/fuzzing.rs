//! What the fuzzer holds the readers of nested formats to. It is compiled only for the fuzzer.

use std::sync::Arc;

use crate::lens::{PairBy, Side};
use crate::library::AnyLens;
use crate::nested::{Dialect, NestedLens, Options, Syntax};
use crate::records::Tree;
use crate::text::{Encoding, Rope};

/// `input` is a letter for the format, a file, and after a NUL, lines to type into its view. The
/// file is refused, or else it round-trips, and the edit is refused or reads back.
pub fn check_reader(input: &str) {
    let syntax = match input.as_bytes().first() {
        Some(b'j') => Syntax::Json,
        Some(b'y') => Syntax::Yaml,
        Some(b'x') => Syntax::Xml,
        Some(b't') => Syntax::Toml,
        Some(b'h') => Syntax::Hcl,
        Some(b'n') => Syntax::Braces(Dialect::Nginx),
        Some(b'l') => Syntax::Braces(Dialect::Logrotate),
        Some(b'a') => Syntax::Braces(Dialect::Apt),
        Some(b'b') => Syntax::Braces(Dialect::Bind),
        Some(b'd') => Syntax::Braces(Dialect::Dhcpd),
        _ => return,
    };
    let (text, typed) = input[1..].split_once('\0').unwrap_or((&input[1..], ""));
    let options = Options {
        syntax,
        is_stream: None,
        is_json5: false,
        encoding: Encoding::UTF_8,
        is_table: false,
        at: "",
        columns: "",
    };
    let lens = AnyLens::Nested(NestedLens::new(options, text).expect("paths need no arguments"));
    let open = |text: &str| Tree::open(&lens, &Arc::new(text.to_owned()));
    let Ok(tree) = open(text) else { return };
    let view = tree.view().whole();
    let window = tree.window_over(Side::Source, 0..0);
    tree.span_map(&window).expect("the colours");

    // A blank line makes it an edit, so that every node is written.
    let spaced = format!("\n{view}\n");
    let put = tree.put(&spaced, PairBy::Lens).expect("its own view");
    assert_eq!(put.into_text(), text);

    let mut lines: Vec<&str> = view.split_inclusive('\n').collect();
    let place = typed.len() % (lines.len() + 1);
    lines.splice(
        place..lines.len().min(place + typed.len() % 2),
        [typed, "\n"],
    );
    let edited = lines.concat();
    if let Ok(put) = tree.put(&edited, PairBy::Lens) {
        let saved = open(&put.into_text()).expect("what was written");
        saved.require_view(&Rope::from(edited)).expect("the edit");
    }
}

//! Nested lenses under the record tree, with tiny leaves and with one.

mod braces;
mod hcl;
mod json;
mod random;
mod table;
mod toml;
mod xml;
mod yaml;

use super::{Dialect, NestedFileLens, NestedLens, Options, Syntax};
use crate::lens::PairBy;
use crate::records::Tree;
use crate::records::tests::WHOLE;
use crate::text::{Encoding, Rope};

fn options(syntax: Syntax) -> Options<'static> {
    let (is_stream, is_json5, is_table, at, columns) = Default::default();
    Options {
        syntax,
        is_stream,
        is_json5,
        encoding: Encoding::UTF_8,
        is_table,
        at,
        columns,
    }
}

/// A text, opened through a lens.
struct File {
    lens: NestedLens,
    text: String,
}

impl File {
    fn new(syntax: Syntax, text: &str) -> Self {
        Self::with(options(syntax), text)
    }

    #[track_caller]
    fn with(options: Options, text: &str) -> Self {
        Self {
            lens: NestedLens::new(options, text).unwrap(),
            text: text.to_owned(),
        }
    }

    #[track_caller]
    fn view(&self) -> String {
        self.lens.view_of_file(&self.text).unwrap()
    }

    /// The result, or the line of the view that is refused and why. It is the same at any leaf size.
    #[track_caller]
    fn try_put(&self, view: &str) -> Result<String, String> {
        let results = [WHOLE, 1, 40].map(|leaf_size| {
            let tree = Tree::with_leaves(&NestedFileLens::new(&self.lens), &self.text, leaf_size);
            let case = format!("leaves of {leaf_size}:\n{}\n{view}", self.text);
            let put = tree.put(view, PairBy::Lens).map_err(|error| {
                format!(
                    "{}: {}",
                    view[..error.offset()].matches('\n').count() + 1,
                    error.message()
                )
            })?;
            let new = put.to_tree().expect(&case);
            new.assert_sound(&case);
            let usual = new.in_usual_spelling().expect(&case);
            assert_eq!(
                *usual.view(),
                Rope::from(self.lens.view_of_file(&new.source().whole()).unwrap()),
                "{case}"
            );
            Ok(put.into_text())
        });
        for other in &results[1..] {
            assert_eq!(&results[0], other, "\n{}\n{view}", self.text);
        }
        results[0].clone()
    }

    fn edited_view(&self, edits: &[(&str, &str)]) -> String {
        edits.iter().fold(self.view(), |view, &(old, new)| {
            assert!(view.contains(old), "no {old:?} in\n{view}");
            if old.is_empty() {
                view + new
            } else {
                view.replace(old, new)
            }
        })
    }

    /// Checks that replacing in the view replaces in the file. Replacing nothing appends.
    #[track_caller]
    fn edit(&self, in_view: &[(&str, &str)], in_file: &[(&str, &str)]) {
        let expected = in_file.iter().fold(self.text.clone(), |text, &(old, new)| {
            assert!(text.contains(old), "no {old:?} in\n{text}");
            if old.is_empty() {
                text + new
            } else {
                text.replace(old, new)
            }
        });
        assert_eq!(self.try_put(&self.edited_view(in_view)), Ok(expected));
    }

    #[track_caller]
    fn refuses(&self, in_view: &[(&str, &str)], words: &str) {
        let outcome = self.try_put(&self.edited_view(in_view));
        assert!(
            outcome
                .as_ref()
                .is_err_and(|message| message.contains(words)),
            "{outcome:?}"
        );
    }

    /// The hidden text that an edit drops.
    fn losses(&self, in_view: &[(&str, &str)]) -> Vec<String> {
        let (tree, view) = (
            Tree::with_leaves(&NestedFileLens::new(&self.lens), &self.text, 1),
            self.edited_view(in_view),
        );
        let losses = tree.put(&view, PairBy::Lens).unwrap().losses(&[]).unwrap();
        losses.iter().map(|(_, text)| text.to_owned()).collect()
    }
}

#[track_caller]
fn fault(syntax: Syntax, text: &str) -> String {
    File::new(syntax, text)
        .lens
        .view_of_file(text)
        .unwrap_err()
        .to_string()
}

#[test]
fn nesting_is_limited_to_a_thousand_levels() {
    for (syntax, opener, value, closer) in [
        (Syntax::Json, "[", "\"x\"", "]"),
        (Syntax::Yaml, "- ", "\"x\"", ""),
        (Syntax::Yaml, "{a: ", "\"x\"", "}"),
        (Syntax::Xml, "<a>", "x", "</a>"),
    ] {
        let text = |depth: usize| [&opener.repeat(depth), value, &closer.repeat(depth)].concat();
        File::new(syntax, &text(1000)).edit(&[("\"x\"", "\"z\"")], &[("x", "z")]);
        for depth in [1001, 100_000] {
            assert!(
                fault(syntax, &text(depth)).contains("limit of 1000 levels"),
                "{opener}"
            );
        }
    }
}

#[test]
fn blocks_and_expressions_have_the_same_limit() {
    let (nginx, hcl) = (Syntax::Braces(Dialect::Nginx), Syntax::Hcl);
    for (syntax, opener, value) in [(nginx, "a {", "b \"x\";"), (hcl, "a {\n", "b = \"x\"\n")] {
        let text = |depth: usize| [&opener.repeat(depth), value, &"}\n".repeat(depth)].concat();
        File::new(syntax, &text(999)).edit(&[("\"x\"", "\"z\"")], &[("x", "z")]);
        assert!(fault(syntax, &text(100_000)).contains("limit of 1000 levels"));
    }
    for opener in ["(", "\"${", "{\na = "] {
        assert!(
            fault(hcl, &format!("a = {}", opener.repeat(100_000))).contains("limit of 1000 levels")
        );
    }
}

#[test]
fn a_file_is_made_from_a_view_alone() {
    let view = "a.b = \"no\"\na.c[0].d = \"1\"\na.c[1].d = \"2\"\n";
    for (syntax, text) in [
        (
            Syntax::Json,
            "{\n  \"a\": {\n    \"b\": \"no\",\n    \"c\": [\n      {\n        \"d\": \"1\"\n      },\n      {\n        \"d\": \"2\"\n      }\n    ]\n  }\n}\n",
        ),
        (
            Syntax::Yaml,
            "a:\n  b: \"no\"\n  c:\n    - d: \"1\"\n    - d: \"2\"\n",
        ),
        (
            Syntax::Xml,
            "<a>\n  <b>no</b>\n  <c>\n    <d>1</d>\n  </c>\n  <c>\n    <d>2</d>\n  </c>\n</a>\n",
        ),
        (
            Syntax::Toml,
            "[a]\nb = \"no\"\n\n[[a.c]]\nd = \"1\"\n\n[[a.c]]\nd = \"2\"\n",
        ),
    ] {
        File::new(syntax, "").edit(&[("", view)], &[("", text)]);
    }
}

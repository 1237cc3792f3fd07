//! Holds the tree, with leaves of a record or two, to the engine on the whole file.

mod combinators;

mod pairing;
mod putting;

use std::sync::Arc;

use super::tree::LEAF_SIZE;
use super::{Format, SpanMap, Tree};
use crate::Program;
use crate::lens::{FileLens, Lens, PairBy};

/// A leaf size at which any file is one leaf.
pub(crate) const WHOLE: usize = usize::MAX;

pub(crate) fn lens_of(main: &str) -> Lens {
    let code = format!("module T =\nopen Lensed\nlet W = [a-z]+\nlet N = [0-9]+\n{main}");
    Program::from_source("t.boom", &code)
        .unwrap()
        .lens(None)
        .unwrap()
}

impl Tree {
    pub(crate) fn with_leaves(format: &dyn Format, text: &str, leaf_size: usize) -> Self {
        Self::read(format, &Arc::new(text.to_owned()), leaf_size).unwrap()
    }

    /// The tree of a text that fits just as it is.
    pub(crate) fn exactly(lens: &Lens, text: &str) -> Self {
        Self::with_leaves(&FileLens::new(lens, false), text, LEAF_SIZE)
    }

    pub(crate) fn after_putting(&self, view: &str) -> Self {
        self.put(view, PairBy::Tracking).unwrap().to_tree().unwrap()
    }

    pub(crate) fn whole_map(&self) -> SpanMap {
        self.span_map(&self.whole_window()).unwrap()
    }

    /// Checks that the source shows as the view, and that the spans of each leaf cover both.
    #[track_caller]
    pub(crate) fn assert_sound(&self, case: &str) {
        let fresh = Self::with_leaves(&*self.format, &self.source.whole(), WHOLE);
        assert!(
            fresh.require_view(&self.view).is_ok(),
            "{case}: {:?} does not show as {:?}",
            self.source.whole(),
            self.view.whole()
        );
        for leaf in (0..self.leaves.count()).map(|leaf| self.window(leaf..leaf + 1)) {
            let map = self.span_map(&leaf).expect(case);
            let sources = map
                .in_source(0..usize::MAX)
                .map(|span| span.source.clone())
                .collect::<Vec<_>>();
            let views = map
                .in_view(0..usize::MAX)
                .map(|span| span.view.clone())
                .collect();
            for (ranges, bytes, text) in [
                (sources, leaf.source, &self.source),
                (views, leaf.view, &self.view),
            ] {
                let end = ranges
                    .iter()
                    .try_fold(0, |end, range| (range.start == end).then_some(range.end));
                // The end of the file may have been given other newlines.
                let solid = text.slice(bytes.clone()).trim_end_matches('\n').len();
                assert!(
                    end == Some(bytes.len()) || bytes.end == text.len() && end >= Some(solid),
                    "{case}: {map:?}"
                );
            }
        }
    }
}

/// The same records flat, inside one record, on one line, in two lists and in one row. Each has the
/// text before the records, their ending, and the text after them.
pub(crate) fn shapes() -> [(&'static str, String, [&'static str; 3]); 5] {
    let item = |end: &str| {
        format!(
            r#"let item = <tracked "i" : key [a-z0-9]+ . "=" . copy N . del (" #" . W) . {end}>"#
        )
    };
    let (line, lines) = (item(r#""\n""#), ["{\n", "\n", "}\n"]);
    [
        (
            "flat",
            format!(r#"{line} let main = "{{\n" . item* . "}}\n""#),
            lines,
        ),
        (
            "wrapped",
            format!(r#"{line} let main = <tracked "o" : "{{\n" . item* . "}}\n">*"#),
            lines,
        ),
        (
            "oneline",
            item(r#"const "," "\n" ",""#) + r#" let main = const "{" "{\n" "{" . item* . "}\n""#,
            ["{", ",", "}\n"],
        ),
        (
            "two",
            format!(r#"{line} let main = "{{\n" . item* . "--\n" . item* . "}}\n""#),
            ["{\n", "\n", "--\nz=9 #last\n}\n"],
        ),
        (
            "row",
            item(r#"",""#) + r#" let main = "{" . item* . "}\n""#,
            ["{", ",", "}\n"],
        ),
    ]
}

/// A word that no other number has.
pub(crate) fn word(number: usize) -> String {
    let letter = |index: usize| char::from(b'a' + (index % 26) as u8);
    format!(
        "{}{}{}",
        letter(number),
        ["ox", "elk", "yak"][number % 3],
        letter(number / 26)
    )
}

//! How a view differs from its usual spelling.

use std::borrow::Cow;
use std::ops::Range;

use crate::text::{Splices, narrow, wide};

/// The stretches of a text that are usually spelled otherwise, in order.
#[derive(Debug, Default)]
pub(super) struct Spelling {
    /// Each stretch, and where its usual spelling is in `usual`.
    changes: Vec<[Range<u32>; 2]>,
    usual: String,
}

impl Spelling {
    pub fn note(&mut self, typed: Range<usize>, usual: &str) {
        let start = self.usual.len();
        self.usual.push_str(usual);
        self.changes
            .push([narrow(typed), narrow(start..self.usual.len())]);
    }

    /// The usual spelling of the bytes `part` of `text`. No stretch may reach across their ends.
    pub fn of<'t>(&self, text: &'t str, part: Range<usize>) -> Cow<'t, str> {
        let mut splices = Splices::default();
        for [typed, usual] in self
            .changes
            .iter()
            .map(|change| change.each_ref().map(wide))
        {
            if part.start <= typed.start && typed.end <= part.end {
                splices.push(
                    typed.start - part.start..typed.end - part.start,
                    &self.usual[usual],
                );
            }
        }
        splices.applied_to(&text[part])
    }
}

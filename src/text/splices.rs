//! Any number of replacements in one text, in order.

use std::borrow::Cow;
use std::ops::Range;

use super::diff::common_ends;

/// They take 20 bytes each beside their new text, since a replace-all makes millions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Splices {
    /// The bytes of each before and after all are made.
    places: Vec<[Range<u32>; 2]>,
    /// Where the new text of each begins in `text`.
    starts: Vec<u32>,
    text: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Splice<'s> {
    pub old: Range<usize>,
    pub new: Range<usize>,
    pub text: &'s str,
}

pub(crate) fn wide(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// Offsets in a text have 32 bits wherever there are many of them.
pub(crate) fn narrow(range: Range<usize>) -> Range<u32> {
    range.start as u32..range.end as u32
}

/// How many bytes of whole characters two texts share at their start, and of the rest at their end.
pub(crate) fn common_text_ends(old: &str, new: &str) -> (usize, usize) {
    let (start, end) = common_ends(old.as_bytes(), new.as_bytes());
    (
        old.floor_char_boundary(start),
        old.len() - old.ceil_char_boundary(old.len() - end),
    )
}

impl Splices {
    pub fn one(range: Range<usize>, text: &str) -> Self {
        let mut splices = Self::default();
        splices.push(range, text);
        splices
    }

    /// Replaces `range`, which lies after all the earlier ones.
    pub fn push(&mut self, range: Range<usize>, text: &str) {
        let start = self.shifted(range.start, self.len());
        self.places
            .push([narrow(range), narrow(start..start + text.len())]);
        self.starts.push(self.text.len() as u32);
        self.text.push_str(text);
    }

    /// Replaces `old`, which begins at `start`, but for the ends that `new` has too.
    pub fn push_trimmed(&mut self, start: usize, old: &str, new: &str) {
        let (head, tail) = common_text_ends(old, new);
        if head < old.len().max(new.len()) {
            self.push(
                start + head..start + old.len() - tail,
                &new[head..new.len() - tail],
            );
        }
    }

    /// How many there are, and the bytes that each replaces.
    pub fn places(&self) -> (usize, impl Fn(usize) -> Range<usize>) {
        (self.len(), |number: usize| wide(&self.places[number][0]))
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    pub fn get(&self, number: usize) -> Option<Splice<'_>> {
        let [old, new] = self.places.get(number)?.each_ref().map(wide);
        let text = &self.text[self.starts[number] as usize..][..new.len()];
        Some(Splice { old, new, text })
    }

    pub fn iter(&self) -> impl Iterator<Item = Splice<'_>> {
        (0..self.len()).filter_map(|number| self.get(number))
    }

    pub fn applied_to<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if self.is_empty() {
            return Cow::Borrowed(text);
        }
        let (mut result, mut copied_to) = (String::new(), 0);
        for splice in self.iter() {
            result.extend([&text[copied_to..splice.old.start], splice.text]);
            copied_to = splice.old.end;
        }
        Cow::Owned(result + &text[copied_to..])
    }

    /// How many there are from the first whose old bytes are as `holds` says.
    pub fn count_while(&self, holds: impl Fn(Range<usize>) -> bool) -> usize {
        self.places.partition_point(|[old, _]| holds(wide(old)))
    }

    /// Where an offset will be, given that `passed` splices lie before it.
    pub fn shifted(&self, offset: usize, passed: usize) -> usize {
        passed.checked_sub(1).map_or(offset, |last| {
            let [old, new] = &self.places[last];
            offset - old.end as usize + new.end as usize
        })
    }

    /// Where an offset will be. One in replaced text goes to the start of the new text.
    pub fn map(&self, offset: usize) -> usize {
        let passed = self.count_while(|old| old.end <= offset);
        let next = self.get(passed).map_or(usize::MAX, |next| next.old.start);
        self.shifted(offset.min(next), passed)
    }
}

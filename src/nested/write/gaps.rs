//! What stands between the members of a list once some have come, gone or moved.

use std::borrow::Cow;

use crate::nested::layout::{has_words, line_breaks, skeleton};
use crate::text::in_order;

/// The gaps of a list that has none to go by.
#[derive(Clone, Debug, Default)]
pub(super) struct Spacing {
    pub first: String,
    pub between: String,
    pub last: String,
}

/// The old list.
pub(super) struct Gaps<'g> {
    /// One before each member, and one after the last.
    pub texts: Vec<&'g str>,
    /// Whether the first gap is at the start of a line.
    pub begin_line: bool,
}

/// For each new member, its old place if it has stayed there. Two that have traded places have not.
pub(super) fn staying(places: &[Option<usize>]) -> Vec<Option<usize>> {
    let mut stayed = in_order(places, |_| false);
    for (index, pair) in places.windows(2).enumerate() {
        if pair[0].is_some() && pair[0] == pair[1].map(|place| place + 1) {
            stayed[index..index + 2].fill(false);
        }
    }
    places
        .iter()
        .zip(stayed)
        .map(|(place, stayed)| place.filter(|_| stayed))
        .collect()
}

impl<'g> Gaps<'g> {
    fn count(&self) -> usize {
        self.texts.len() - 1
    }

    /// The one gap that is left when the members between some gaps go. Their comments all stay.
    fn joined(&self, first: usize, last: usize) -> Cow<'g, str> {
        let mut joined = Cow::Borrowed(self.texts[first]);
        for (next, gap) in self.texts.iter().enumerate().take(last + 1).skip(first + 1) {
            let is_end = next == self.count();
            let begins_line =
                joined.ends_with('\n') || joined.is_empty() && first == 0 && self.begin_line;
            joined = if !has_words(&joined) && !has_words(gap) {
                let is_wider = line_breaks(gap).len() > line_breaks(&joined).len();
                if is_end || is_wider && first > 0 {
                    Cow::Borrowed(*gap)
                } else {
                    joined
                }
            } else if let Some(rest) = gap.strip_prefix('\n').filter(|_| begins_line) {
                joined + rest
            } else if gap.starts_with('\n') {
                Cow::Owned(joined.trim_end_matches(' ').to_owned()) + *gap
            } else if is_end && gap.is_empty() && has_words(&joined) {
                Cow::Owned(joined.strip_suffix('\n').unwrap_or(&joined).to_owned())
            } else {
                joined + *gap
            }
        }
        joined
    }

    /// The gap beside a new member that follows the old one at `previous`.
    fn usual(&self, previous: Option<usize>, fresh: &Spacing) -> String {
        let beside = previous
            .map_or([1, 1], |previous| [previous + 1, previous])
            .into_iter();
        let inner = beside
            .filter(|gap| (1..self.count()).contains(gap))
            .map(|gap| skeleton(self.texts[gap]));
        let narrowest = inner.min_by_key(|gap| line_breaks(gap).len());
        narrowest.unwrap_or_else(|| match self.count() > 0 && self.texts[0].contains('\n') {
            true => "\n".to_owned(),
            false => fresh.between.clone(),
        })
    }

    /// The gaps of the list whose members have these [`staying`] places.
    pub fn rearranged(&self, places: &[Option<usize>], fresh: &Spacing) -> Vec<Cow<'g, str>> {
        let (mut gaps, mut previous) = (Vec::with_capacity(places.len() + 1), None);
        let stayed = places
            .iter()
            .enumerate()
            .filter_map(|(new, old)| Some((new, (*old)?)));
        for (new, old) in stayed.chain([(places.len(), self.count())]) {
            let (first, added) = (
                previous.map_or(0, |previous| previous + 1),
                new - gaps.len(),
            );
            let usual = |count| std::iter::repeat_n(Cow::Owned(self.usual(previous, fresh)), count);
            match (previous, old < self.count()) {
                _ if added == old - first => {
                    gaps.extend(self.texts[first..=old].iter().map(|&gap| gap.into()))
                }
                (Some(_), _) => gaps.extend(usual(added).chain([self.joined(first, old)])),
                (None, true) => {
                    gaps.extend([self.joined(first, old)].into_iter().chain(usual(added)))
                }
                (None, false) if added == 0 => {
                    gaps.push(
                        Some(self.joined(0, old))
                            .filter(|gap| has_words(gap))
                            .unwrap_or_default(),
                    );
                }
                (None, false) => {
                    let [first, last] = match (old, self.texts[0]) {
                        (0, only) if has_words(only) => [
                            format!("{}\n", only.trim_end()).into(),
                            fresh.last.clone().into(),
                        ],
                        (0, _) => [fresh.first.clone().into(), fresh.last.clone().into()],
                        _ => [self.joined(0, old - 1), self.texts[old].into()],
                    };
                    gaps.extend([first].into_iter().chain(usual(added - 1)).chain([last]));
                }
            }
            previous = Some(old);
        }
        gaps
    }
}

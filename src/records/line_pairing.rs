//! Says which line of a narrowed view each line of the edited view is, and so where hidden lines go.
//!
//! A line that passes a hidden one changes the file far more than the view shows. So as many lines as
//! possible keep their order, edited or not. Only a parent is followed when it moves, with its members.

use std::ops::Range;

use crate::lens::{Item, track};
use crate::text::common_ends;

/// What a pair of lines adds to a reading. Two edited lines count for less than one that is unchanged.
const UNCHANGED: u64 = 200;
const EDITED: Range<u64> = 50..90;

#[derive(Clone, Copy)]
pub(super) struct Line<'t> {
    pub text: &'t str,
    pub is_heading: bool,
    /// Whether it is a heading, or is known to have hidden members.
    pub is_parent: bool,
}

pub(super) struct LinePairing {
    /// For each new line, the old one that it is.
    pub partners: Vec<Option<usize>>,
    /// A new line that counts as shifted, although every line could be an edit of the one in its place.
    pub doubt: Option<usize>,
}

/// The numbers of an old line and a new one.
type Pair = [usize; 2];

struct Versions<'v, 't> {
    old: &'v [Line<'t>],
    new: &'v [Line<'t>],
    /// The partners that the texts alone suggest, wherever the lines stand.
    tracked: Vec<Option<usize>>,
}

/// How many bytes two lines share at their ends, and the length of the longer.
fn likeness(old: &str, new: &str) -> (u64, u64) {
    let (start, end) = common_ends(old.as_bytes(), new.as_bytes());
    ((start + end) as u64, old.len().max(new.len()) as u64)
}

impl Versions<'_, '_> {
    fn tracked_pairs(&self) -> impl Iterator<Item = Pair> {
        (self.tracked.iter().zip(0..)).filter_map(|(&old, new)| Some([old?, new]))
    }

    fn weight(&self, [old, new]: Pair) -> u64 {
        let tie_break = u64::from(self.tracked[new] == Some(old));
        match likeness(self.old[old].text, self.new[new].text) {
            (shared, length) if shared == length => UNCHANGED + tie_break,
            (shared, length) => {
                EDITED.start + (EDITED.end - EDITED.start) * shared / length + tie_break
            }
        }
    }

    /// The heaviest pairs of two stretches that do not cross. A new line may be its tracked partner,
    /// or the old line that is as far from the stretch's start, or from its end.
    fn in_order(
        &self,
        old: Range<usize>,
        new: Range<usize>,
        may_pair: &dyn Fn(&Line, &Line) -> bool,
    ) -> Vec<Pair> {
        // Each pair that was tried, with the one before it in its chain.
        let mut links: Vec<(Pair, Option<usize>)> = Vec::new();
        // A Fenwick tree over the old lines, of the weight and the last link of the heaviest chain.
        let mut heaviest = vec![(0, None); old.len() + 1];
        let heaviest_within = |heaviest: &[(u64, Option<usize>)], count: usize| {
            let nodes =
                std::iter::successors(Some(count), |&node| (node > 0).then(|| node & (node - 1)));
            nodes.map(|node| heaviest[node]).max().unwrap_or_default()
        };
        for line in new.clone() {
            let candidates = [
                self.tracked[line],
                Some(old.start + line - new.start),
                (old.end + line).checked_sub(new.end),
            ];
            let chains = candidates.map(|partner| {
                let partner = partner.filter(|partner| {
                    old.contains(partner) && may_pair(&self.old[*partner], &self.new[line])
                })?;
                let (weight, previous) = heaviest_within(&heaviest, partner - old.start);
                links.push(([partner, line], previous));
                let weight = weight + self.weight([partner, line]);
                Some((partner - old.start + 1, (weight, Some(links.len() - 1))))
            });
            for (mut node, chain) in chains.into_iter().flatten() {
                while node < heaviest.len() {
                    heaviest[node] = heaviest[node].max(chain);
                    node += node & node.wrapping_neg();
                }
            }
        }
        let last = heaviest_within(&heaviest, old.len()).1;
        let chain = std::iter::successors(last, |&link| links[link].1);
        let mut pairs: Vec<Pair> = chain.map(|link| links[link].0).collect();
        pairs.reverse();
        pairs
    }

    /// The old parents that are left, in their new order.
    fn parents(&self) -> Vec<Pair> {
        let is_parent = |&[old, new]: &Pair| {
            self.old[old].is_parent && self.old[old].is_heading == self.new[new].is_heading
        };
        let tracked: Vec<Pair> = self.tracked_pairs().filter(is_parent).collect();
        if tracked.len() == self.old.iter().filter(|line| line.is_parent).count() {
            return tracked;
        }
        // One that seems to be deleted may have been given the text of another.
        let is_same_kind = |old: &Line, new: &Line| old.is_heading == new.is_heading;
        let mut in_order = self.in_order(0..self.old.len(), 0..self.new.len(), &is_same_kind);
        in_order.retain(is_parent);
        let unchanged = |pairs: &[Pair]| {
            let is_unchanged = |pair: &&Pair| self.old[pair[0]].text == self.new[pair[1]].text;
            pairs.iter().filter(is_unchanged).count()
        };
        match in_order.len() > tracked.len() && unchanged(&in_order) >= unchanged(&tracked) {
            true => in_order,
            false => tracked,
        }
    }

    /// The first shifted line of two stretches in which each line is much like the one in its place.
    fn doubt(&self, old: Range<usize>, new: Range<usize>, pairs: &[Pair]) -> Option<usize> {
        let is_alike = |(old, new): (usize, usize)| {
            let (shared, length) = likeness(self.old[old].text, self.new[new].text);
            2 * shared >= length
        };
        let is_shifted = |pair: &&Pair| pair[0] - old.start != pair[1] - new.start;
        let shifted = pairs.iter().find(is_shifted)?[1];
        (old.len() == new.len() && old.zip(new).all(is_alike)).then_some(shifted)
    }
}

impl LinePairing {
    pub fn of(old: &[Line], new: &[Line]) -> Self {
        let [old_items, new_items] =
            [old, new].map(|lines| Vec::from_iter(lines.iter().map(|line| Item::line(line.text))));
        let tracked = track(&old_items, &new_items);
        let versions = Versions { old, new, tracked };
        let (parents, mut doubt) = (versions.parents(), None);
        let mut old_parents: Vec<usize> = parents.iter().map(|pair| pair[0]).collect();
        old_parents.sort_unstable();

        // The lines above the first parent are paired among themselves, and so are those under each.
        let starts = parents.iter().map(|pair| pair.map(|line| line + 1));
        let ends = parents.iter().map(|pair| pair[1]).chain([new.len()]);
        let mut pairs = parents.clone();
        for ([old_start, start], end) in std::iter::once([0, 0]).chain(starts).zip(ends) {
            let next_parent = old_parents.get(old_parents.partition_point(|&it| it < old_start));
            let old_end = next_parent.copied().unwrap_or(old.len());
            let are_members = |old: &Line, new: &Line| !old.is_parent && !new.is_parent;
            let members = versions.in_order(old_start..old_end, start..end, &are_members);
            doubt = doubt.or_else(|| versions.doubt(old_start..old_end, start..end, &members));
            pairs.extend(members);
        }

        // What is left has moved, if it is anywhere.
        let moved = versions.tracked_pairs();
        let (mut partners, mut is_taken) = (vec![None; new.len()], vec![false; old.len()]);
        for [old, new] in pairs.into_iter().chain(moved) {
            if partners[new].is_none() && !std::mem::replace(&mut is_taken[old], true) {
                partners[new] = Some(old);
            }
        }
        Self { partners, doubt }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A word in brackets is a heading.
    fn paired(old: &str, new: &str) -> (Vec<isize>, Option<usize>) {
        let [old, new] = [old, new].map(|text| {
            let line = |text| Line {
                text,
                is_heading: str::starts_with(text, '['),
                is_parent: str::starts_with(text, '['),
            };
            Vec::from_iter(text.split(' ').map(line))
        });
        let LinePairing { partners, doubt } = LinePairing::of(&old, &new);
        let number = |old: Option<usize>| old.map_or(-1, |old| old as isize);
        (partners.into_iter().map(number).collect(), doubt)
    }

    #[test]
    fn a_replacement_moves_no_line_whatever_lines_it_makes_equal() {
        let mut rng = fastrand::Rng::with_seed(15);
        for _ in 0..2000 {
            let words = ["old()", "new()", "a.old", "a.new", "[old]", "[new]", "x"];
            let count = rng.isize(1..12);
            let old = Vec::from_iter((0..count).map(|_| words[rng.usize(..words.len())])).join(" ");
            let in_place = (Vec::from_iter(0..count), None);
            assert_eq!(paired(&old, &old.replace("old", "new")), in_place, "{old}");
        }
    }

    #[test]
    fn lines_keep_their_places_around_one_that_is_deleted_added_or_moved() {
        assert_eq!(paired("a b c", "b c d"), (vec![1, 2, -1], None));
        assert_eq!(paired("a b c d", "d a b c"), (vec![3, 0, 1, 2], None));
        assert_eq!(
            paired("old() new() gone x old()", "new() new() x new()"),
            (vec![0, 1, 3, 4], None)
        );
    }

    #[test]
    fn a_parent_moves_with_its_members() {
        assert_eq!(
            paired("[a] w=1 w=2 [b] w=1 w=2", "[b] w=1 w=2 [a] w=1 w=3"),
            (vec![3, 4, 5, 0, 1, 2], None)
        );
    }

    #[test]
    fn a_shift_that_could_be_an_edit_of_each_line_is_in_doubt() {
        assert_eq!(paired("v1 v2 v3", "v2 v3 v4"), (vec![1, 2, -1], Some(0)));
    }
}

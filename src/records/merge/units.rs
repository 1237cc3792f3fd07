//! Cuts a node into the units that are merged, and finds each unit again in another version.

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::version::Version;
use crate::lens::{Item, Partner, track};
use crate::text::{Hunk, in_order, line_changes, narrow, wide};

/// A child of a node, or one line of the node's own text.
#[derive(Clone, Debug)]
pub(super) struct Unit {
    pub range: Range<u32>,
    /// For a child, its number in the [`Register`](super::register::Register). For a line, a hash.
    pub content: Content,
    /// How many siblings it stands for.
    weight: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Record(u32),
    Line(u64),
}

/// The units of one node in one version.
pub(super) struct Units<'v> {
    pub version: &'v Version,
    pub all: Vec<Unit>,
}

/// How some units relate to those of the base.
pub(super) struct Lineage {
    pub partners: Vec<Partner>,
    /// Whether each has a partner, and has not moved.
    pub stayed: Vec<bool>,
}

impl<'v> Units<'v> {
    /// `records` gives the number in the register of each node of the version.
    pub fn of(version: &'v Version, node: Option<usize>, records: &[u32]) -> Self {
        let mut units = Self {
            version,
            all: Vec::new(),
        };
        if let Some(node) = node {
            let Range { mut start, end } = version.nodes[node].range;
            for child in version.children(node) {
                let range = version.nodes[child].range.clone();
                units.add_lines(std::mem::replace(&mut start, range.end)..range.start);
                units.all.push(Unit {
                    range,
                    content: Content::Record(records[child]),
                    weight: version.nodes[child].weight,
                });
            }
            units.add_lines(start..end);
        }
        units
    }

    fn add_lines(&mut self, bytes: Range<u32>) {
        let mut start = bytes.start as usize;
        for line in (!bytes.is_empty())
            .then(|| self.version.text.slice(wide(&bytes)))
            .iter()
            .flat_map(|text| text.split_inclusive('\n'))
        {
            self.all.push(Unit {
                range: narrow(start..start + line.len()),
                content: Content::Line(xxh3_64(line.as_bytes())),
                weight: 1,
            });
            start += line.len();
        }
    }

    pub fn text(&self, unit: usize) -> std::borrow::Cow<'v, str> {
        self.version.text.slice(wide(&self.all[unit].range))
    }

    pub fn record(&self, unit: usize) -> Option<u32> {
        match self.all[unit].content {
            Content::Record(record) => Some(record),
            Content::Line(_) => None,
        }
    }

    /// Records are known by their ids, and lines by comparing. Of records that traded places, those
    /// that are `favoured` in the base are the ones that stayed.
    pub fn lineage(&self, base: &Self, favoured: impl Fn(usize) -> bool) -> Lineage {
        let same = self
            .all
            .iter()
            .zip(&base.all)
            .take_while(|(own, old)| own.content == old.content)
            .count();
        let rest =
            (same..base.all.len()).filter_map(|unit| Some((base.record(unit)?, unit as u32)));
        let places: FxHashMap<u32, u32> = rest.collect();
        let partner = |unit: usize| {
            Some(if unit < same {
                self.record(unit).map(|_| unit)?
            } else {
                *places.get(&self.record(unit)?)? as usize
            })
        };
        let partners: Vec<Partner> = (0..self.all.len())
            .map(|unit| partner(unit).into())
            .collect();
        let mut lineage = Lineage {
            stayed: base.in_order(&partners, favoured),
            partners,
        };
        let mut is_free: Vec<bool> = (0..base.all.len())
            .map(|unit| base.record(unit).is_none())
            .collect();
        self.follow_comments(base, &mut lineage, &mut is_free);
        let anchors = (0..self.all.len())
            .filter(|&unit| lineage.stayed[unit])
            .filter_map(|unit| Some([lineage.partners[unit].get()?, unit]));
        let mut next = [0; 2];
        for [old, new] in anchors
            .collect::<Vec<_>>()
            .into_iter()
            .chain([[base.all.len(), self.all.len()]])
        {
            let old_lines: Vec<usize> = (next[0]..old).filter(|&unit| is_free[unit]).collect();
            let lines: Vec<usize> = (next[1]..new)
                .filter(|&unit| {
                    self.record(unit).is_none() && lineage.partners[unit] == Partner::NONE
                })
                .collect();
            self.pair_lines(base, [&old_lines, &lines], &mut lineage);
            next = [old + 1, new + 1];
        }
        lineage
    }

    /// Given the partners that some units have among these, marks those that stayed. A unit counts
    /// as all the siblings that it stands for.
    fn in_order(&self, partners: &[Partner], favoured: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut starts = vec![0];
        for unit in &self.all {
            starts.push(starts[starts.len() - 1] + unit.weight);
        }
        let places = |partner: &Partner| {
            partner
                .get()
                .map_or(0..0, |unit| starts[unit]..starts[unit + 1])
        };
        let all: Vec<Partner> = partners
            .iter()
            .flat_map(places)
            .map(|place| Some(place as usize).into())
            .collect();
        let unit_at = |place: usize| starts.partition_point(|&start| start as usize <= place) - 1;
        let mut stayed = in_order(&all, |place| favoured(unit_at(place))).into_iter();
        let has_stayed = |partner| {
            places(partner)
                .len()
                .checked_sub(1)
                .and_then(|last| stayed.nth(last))
        };
        partners
            .iter()
            .map(has_stayed)
            .map(|stayed| stayed == Some(true))
            .collect()
    }

    /// Lines with words that stand above a moved record, as they did before, have moved with it.
    fn follow_comments(&self, base: &Self, lineage: &mut Lineage, is_free: &mut [bool]) {
        for unit in (0..self.all.len()).filter(|&unit| self.record(unit).is_some()) {
            let Some(old) = lineage.partners[unit]
                .get()
                .filter(|_| !lineage.stayed[unit])
            else {
                continue;
            };
            for (old, line) in (0..old).rev().zip((0..unit).rev()) {
                if !is_free[old]
                    || base.all[old].content != self.all[line].content
                    || !self.text(line).contains(char::is_alphanumeric)
                {
                    break;
                }
                (is_free[old], lineage.partners[line]) = (false, Some(old).into());
            }
        }
    }

    /// Pairs the lines between two records that stayed: equal ones, and then edited ones.
    fn pair_lines(&self, base: &Self, [old, new]: [&[usize]; 2], lineage: &mut Lineage) {
        if old.is_empty() || new.is_empty() {
            return;
        }
        let mut pair = |old: usize, new: usize| {
            (lineage.partners[new], lineage.stayed[new]) = (Some(old).into(), true)
        };
        let hashes = |units: &Self, lines: &[usize]| {
            lines.iter().fold(String::new(), |mut text, &line| {
                if let Content::Line(hash) = units.all[line].content {
                    let _ = writeln!(text, "{hash:x}");
                }
                text
            })
        };
        let hunks = line_changes(hashes(base, old).as_bytes(), hashes(self, new).as_bytes());
        let mut passed = [0; 2];
        for hunk in hunks.into_iter().chain([Hunk {
            old: old.len()..old.len(),
            new: new.len()..new.len(),
        }]) {
            old[passed[0]..hunk.old.start]
                .iter()
                .zip(&new[passed[1]..])
                .for_each(|(&old, &new)| pair(old, new));
            passed = [hunk.old.end, hunk.new.end];
            let (old, new) = (&old[hunk.old], &new[hunk.new]);
            let texts = [(base, old), (self, new)].map(|(units, lines)| {
                lines
                    .iter()
                    .map(|&line| units.text(line))
                    .collect::<Vec<_>>()
            });
            let [old_items, items] = texts.each_ref().map(|texts| {
                texts
                    .iter()
                    .map(|text| Item::line(text))
                    .collect::<Vec<_>>()
            });
            let partners = track(&old_items, &items);
            for ((&line, partner), is_in_order) in new
                .iter()
                .zip(&partners)
                .zip(in_order(&partners, |_| false))
            {
                partner
                    .filter(|_| is_in_order)
                    .into_iter()
                    .for_each(|partner| pair(old[partner], line));
            }
        }
    }
}

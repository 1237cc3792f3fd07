//! The places at which whole rounds of a list can be left out of a source and of its view.

use super::base::Woven;
use super::creation::Creation;
use super::plan::{Leaf, LeafKind, Node, NodeId, Plan};

/// A place between two rounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Boundary {
    pub source: usize,
    pub view: usize,
    /// How many records begin before it.
    pub records: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Pages {
    /// Where each page begins, always with a line, and then where the last ends.
    pub starts: Vec<Boundary>,
    list: NodeId,
    has_records: bool,
    /// For the source and the view, 1 if a round begins with the newline before its line.
    shifts: [usize; 2],
}

impl Pages {
    pub fn single(end: Boundary) -> Self {
        Self {
            starts: vec![Boundary::default(), end],
            ..Self::default()
        }
    }

    pub(super) fn new(
        (list, has_records): (NodeId, bool),
        cuts: &[Boundary],
        texts: [&str; 2],
        end: Boundary,
    ) -> Self {
        let shift = |text: &str, offset: usize| {
            usize::from(
                !text
                    .get(..offset)
                    .is_some_and(|before| before.ends_with('\n')),
            )
        };
        let shifts = cuts.get(cuts.len() / 2).map_or([0; 2], |cut| {
            [shift(texts[0], cut.source), shift(texts[1], cut.view)]
        });
        let mut pages = Self {
            starts: vec![Boundary::default()],
            list,
            has_records,
            shifts,
        };
        for cut in cuts
            .iter()
            .filter_map(|cut| at_line_start(cut, shifts, texts))
        {
            // No page is empty, and each begins with a record if any does.
            let is_past = |last: &Boundary, next: &Boundary| {
                last.source < next.source
                    && last.view < next.view
                    && (last.records < next.records || !has_records)
            };
            if pages.starts.last().is_some_and(|last| is_past(last, &cut)) && is_past(&cut, &end) {
                pages.starts.push(cut);
            }
        }
        pages.starts.push(end);
        pages
    }

    /// Whether the rounds hold records. If not, any round can follow any other.
    pub fn have_records(&self) -> bool {
        self.has_records
    }

    /// The places in the result of putting `view` at which a page of the same list could begin.
    pub fn cuts_in(&self, woven: &Woven, view: &str) -> impl Iterator<Item = Boundary> {
        let cuts = woven
            .cuts
            .iter()
            .filter(|cut| cut.0 == self.list && self.starts.len() > 2);
        cuts.filter_map(|cut| at_line_start(&cut.1, self.shifts, [&woven.source, view]))
    }
}

fn at_line_start(cut: &Boundary, shifts: [usize; 2], texts: [&str; 2]) -> Option<Boundary> {
    let (source, view) = (cut.source + shifts[0], cut.view + shifts[1]);
    let begins_line = |text: &str, offset: usize| {
        text.get(..offset)
            .is_some_and(|before| before.ends_with('\n'))
    };
    (begins_line(texts[0], source) && begins_line(texts[1], view)).then_some(Boundary {
        source,
        view,
        ..*cut
    })
}

impl Plan {
    /// Whether `put` does the same to a round of this list wherever in the list it is. A star
    /// gives hidden text outside its records to whatever round comes to stand in the same place.
    pub(super) fn can_page(&self, list: NodeId) -> bool {
        match *self.node(list) {
            Node::Among { .. } => true,
            Node::Star(item) => self.hides_only_in_records(item),
            _ => false,
        }
    }

    fn hides_only_in_records(&self, node: NodeId) -> bool {
        match self.node(node) {
            Node::Chunk { .. }
            | Node::Leaf(Leaf {
                kind: LeafKind::Copy,
                ..
            }) => true,
            Node::Leaf(Leaf {
                kind: LeafKind::Constant { .. },
                source,
                ..
            }) => source.fixed_length().is_some(),
            Node::Concat(parts) | Node::Union(parts) | Node::Permute { parts, .. } => {
                parts.iter().all(|&part| self.hides_only_in_records(part))
            }
            &Node::Star(item) => self.hides_only_in_records(item),
            _ => false,
        }
    }

    pub(super) fn holds_records(&self, node: NodeId) -> bool {
        let any = |parts: &[NodeId]| parts.iter().any(|&part| self.holds_records(part));
        match self.node(node) {
            Node::Leaf(_) => false,
            Node::Chunk { .. } => true,
            Node::Concat(parts) | Node::Union(parts) | Node::Permute { parts, .. } => any(parts),
            Node::Overlap { branches, .. } => any(branches),
            &(Node::Star(item) | Node::Among { item, .. }) => any(&[item]),
            Node::Compose(composition) => any(&[composition.first, composition.second]),
            Node::Shuffle(shuffle) => any(&[shuffle.listed]),
            Node::Special(special) => any(&[special.source, special.view]),
        }
    }

    /// Whether no new record gets a number or a token, for which all the others must be known.
    pub(super) fn has_local_put(&self) -> bool {
        !self.nodes.iter().any(|node| {
            matches!(
                node,
                Node::Leaf(Leaf {
                    kind: LeafKind::Constant {
                        creation: (Creation::Serial | Creation::Unique, _),
                        ..
                    },
                    ..
                })
            )
        })
    }
}

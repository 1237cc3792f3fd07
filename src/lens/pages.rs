//! The places at which whole rounds of a list can be left out of a source and of its view.

use std::ops::Range;

use super::base::Woven;
use super::plan::{Leaf, LeafKind, Node, NodeId, Plan};

/// How many bytes, such as a comma and a newline, can stand between a cut and its line. In a view
/// it is only a newline, since a record there must lie in its own page.
const LONGEST_LEAD: usize = 4;

/// A place between two rounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Boundary {
    pub source: usize,
    pub view: usize,
    /// How many records begin before it.
    pub records: usize,
    /// How many rounds of a star end before it.
    pub rounds: usize,
}

/// A place in the result of a `put` at or next to old rounds that have left. All that was made of
/// the earlier old rounds lies before it, and so do new rounds that took their place.
#[derive(Clone, Debug)]
pub(crate) struct Vacancy {
    /// The old records that would begin here.
    pub records: Range<usize>,
    pub at: Boundary,
}

#[derive(Debug, Default)]
pub(crate) struct Pages {
    /// Where each page begins, always with a line, and then where the last ends.
    pub starts: Vec<Boundary>,
    list: NodeId,
    has_records: bool,
    is_positional: bool,
    looks_back: bool,
    /// For the source and the view, the end of the line before, if a round begins with that. A page
    /// begins after it, which leaves out the same text as long as every cut has the same.
    leads: [String; 2],
}

impl Pages {
    pub fn single(end: Boundary) -> Self {
        Self {
            starts: vec![Boundary::default(), end],
            ..Self::default()
        }
    }

    pub(super) fn new(
        plan: &Plan,
        list: NodeId,
        cuts: &[Boundary],
        texts: [&str; 2],
        end: Boundary,
    ) -> Self {
        let leads = cuts.get(cuts.len() / 2).map(|cut| {
            [
                lead(texts[0], cut.source, LONGEST_LEAD),
                lead(texts[1], cut.view, 1),
            ]
        });
        let has_records = plan.holds_records(list);
        let mut pages = Self {
            starts: vec![Boundary::default()],
            list,
            has_records,
            is_positional: matches!(*plan.node(list), Node::Star(item) if !plan.hides_only_in_records(item)),
            looks_back: plan.looks_back(),
            leads: leads.unwrap_or_default(),
        };
        for cut in cuts {
            let Some(cut) = pages.at_line_start(cut, texts) else {
                continue;
            };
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

    /// Whether hidden text goes to whatever round comes to stand in its place. The rounds after a
    /// cut are then as they were only if as many come before it.
    pub fn are_positional(&self) -> bool {
        self.is_positional
    }

    /// Whether a round that has a new neighbour above it may be written differently for that.
    pub fn look_back(&self) -> bool {
        self.looks_back
    }

    /// Whether the rounds hold records.
    pub fn have_records(&self) -> bool {
        self.has_records
    }

    /// The places in the result of putting `view` at which a page of the same list could begin.
    pub fn cuts_in(&self, woven: &Woven, view: &str) -> impl Iterator<Item = Boundary> {
        let cuts = woven
            .cuts
            .iter()
            .filter(|cut| cut.0 == self.list && self.starts.len() > 2);
        cuts.filter_map(|cut| self.at_line_start(&cut.1, [&woven.source, view]))
    }

    /// The same for places among deleted rounds, in order, where `text` is the result as a file
    /// has it. One after the last round may be past the end of a view that lacks its final newline.
    pub fn vacancies_in(
        &self,
        woven: &Woven,
        [text, view]: [&str; 2],
    ) -> impl Iterator<Item = Vacancy> {
        let can_part = self.has_records && !self.is_positional;
        let vacancies =
            (woven.vacancies.iter()).filter(move |(list, _)| *list == self.list && can_part);
        vacancies.filter_map(|(_, Vacancy { records, at })| {
            let [source_lead, view_lead] = &self.leads;
            let goes_on = |text, offset, lead: &str| {
                offset == 0 && lead.is_empty() || leads_to_line(text, offset, lead)
            };
            let moved = self.past_leads(at);
            (goes_on(text, at.source, source_lead)
                && (goes_on(view, at.view, view_lead) || moved.view > view.len()))
            .then(|| Vacancy {
                records: records.clone(),
                at: moved,
            })
        })
    }

    fn past_leads(&self, cut: &Boundary) -> Boundary {
        Boundary {
            source: cut.source + self.leads[0].len(),
            view: cut.view + self.leads[1].len(),
            ..*cut
        }
    }

    fn at_line_start(&self, cut: &Boundary, [source, view]: [&str; 2]) -> Option<Boundary> {
        (leads_to_line(source, cut.source, &self.leads[0])
            && leads_to_line(view, cut.view, &self.leads[1]))
        .then(|| self.past_leads(cut))
    }
}

/// What there is from `offset` to the start of a line, if that is at most `longest` bytes.
fn lead(text: &str, offset: usize, longest: usize) -> String {
    let length = (0..=longest).find(|length| leads_to_line(text, offset + length, ""));
    let lead = length.and_then(|length| text.get(offset..offset + length));
    lead.unwrap_or_default().to_owned()
}

/// Whether `lead` stands at `offset`, and a line begins after it.
fn leads_to_line(text: &str, offset: usize, lead: &str) -> bool {
    text.get(..offset + lead.len())
        .is_some_and(|before| before.ends_with(lead) && before.ends_with('\n'))
}

impl Plan {
    /// Whether a record may add to the hidden text of the one before it.
    pub(super) fn looks_back(&self) -> bool {
        let is_after = |node: &Node| {
            matches!(
                node,
                Node::Leaf(Leaf {
                    kind: LeafKind::After(_),
                    ..
                })
            )
        };
        self.nodes.iter().any(is_after)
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

    /// Whether there is a node in `node` that is `wanted`.
    pub(super) fn holds(&self, node: NodeId, wanted: &impl Fn(&Node) -> bool) -> bool {
        let any = |parts: &[NodeId]| parts.iter().any(|&part| self.holds(part, wanted));
        match self.node(node) {
            node if wanted(node) => true,
            Node::Leaf(_) => false,
            Node::Concat(parts) | Node::Union(parts) | Node::Permute { parts, .. } => any(parts),
            Node::Overlap { branches, .. } => any(branches),
            &(Node::Star(item) | Node::Among { item, .. } | Node::Chunk { body: item, .. }) => {
                any(&[item])
            }
            Node::Compose(composition) => any(&[composition.first, composition.second]),
            Node::Shuffle(shuffle) => {
                shuffle.parts.iter().any(|part| any(&[part.0])) || any(&[shuffle.listed])
            }
            Node::Special(special) if special.source == special.view => any(&[special.source]),
            Node::Special(special) => any(&[special.source, special.view]),
        }
    }

    pub(super) fn holds_records(&self, node: NodeId) -> bool {
        self.holds(node, &|node| matches!(node, Node::Chunk { .. }))
    }
}

//! Notes where the records of a view are, and where its longest list can be cut into pages.

use std::ops::Range;

use super::program::Op;
use crate::lens::plan::{NodeId, Plan};
use crate::lens::{Boundary, Numbers, Pages};

pub(super) struct Survey {
    page_length: usize,
    /// `None` if they are only counted.
    records: Option<Vec<Range<u32>>>,
    count: usize,
    /// The records that have begun and not ended.
    open: Vec<usize>,
    current: List,
    longest: List,
    pub numbers: Numbers,
}

/// What a survey finds.
pub(crate) struct Surveyed {
    /// Where each record is in the view, if that was asked for.
    pub records: Vec<Range<u32>>,
    pub pages: Pages,
    pub numbers: Numbers,
}

#[derive(Default)]
struct List {
    node: NodeId,
    rounds: usize,
    cuts: Vec<Boundary>,
    /// The end of the latest round, and the latest such place that another round followed.
    round_end: Option<Boundary>,
    last_cut: Option<Boundary>,
}

impl Survey {
    pub fn new(page_length: usize, finds_records: bool) -> Self {
        Self {
            page_length,
            records: finds_records.then(Vec::new),
            count: 0,
            open: Vec::new(),
            current: List::default(),
            longest: List::default(),
            numbers: Numbers::default(),
        }
    }

    pub fn record_count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn note(&mut self, op: &Op, source: usize, view: usize) {
        match (op, &mut self.records) {
            (Op::BeginRecord, records) => {
                if let Some(records) = records {
                    self.open.push(self.count);
                    records.push(view as u32..view as u32);
                }
                self.count += 1;
            }
            (Op::EndRecord, Some(records)) => self
                .open
                .pop()
                .into_iter()
                .for_each(|record| records[record].end = view as u32),
            (Op::BeginList, _) => self.end_list(),
            (&Op::EndRound(node), _) => {
                let list = &mut self.current;
                (list.node, list.rounds) = (node, list.rounds + 1);
                let end = Boundary {
                    source,
                    view,
                    records: self.count,
                    rounds: list.rounds,
                };
                if let Some(cut) = list.round_end.replace(end) {
                    let is_due = |last: &Boundary| {
                        (cut.source - last.source).max(cut.view - last.view) >= self.page_length
                    };
                    // The first and the last page are in every excerpt, so they are kept short.
                    list.last_cut = Some(cut);
                    if list.cuts.last().is_none_or(is_due) {
                        list.cuts.extend(list.last_cut.take());
                    }
                }
            }
            _ => {}
        }
    }

    fn end_list(&mut self) {
        let mut list = std::mem::take(&mut self.current);
        list.cuts.extend(list.last_cut);
        if list.cuts.len() > self.longest.cuts.len() {
            self.longest = list;
        }
    }

    /// Moves the records in the `parts` of a permutation, the last of which ends at `end`.
    pub fn reorder(&mut self, parts: &[(usize, usize)], order: &[usize], end: usize) {
        let Some(records) = &mut self.records else {
            return;
        };
        let (mut start, first) = parts[0];
        let old = records.split_off(first);
        for &part in order {
            let ((from, begin), (to, finish)) = (
                parts[part],
                parts.get(part + 1).copied().unwrap_or((end, self.count)),
            );
            let moved = |offset: u32| (offset as usize - from + start) as u32;
            records.extend(
                old[begin - first..finish - first]
                    .iter()
                    .map(|record| moved(record.start)..moved(record.end)),
            );
            start += to - from;
        }
    }

    pub fn finish(mut self, plan: &Plan, source: &str, view: &str) -> Surveyed {
        self.end_list();
        let List {
            node, cuts, rounds, ..
        } = self.longest;
        let end = Boundary {
            source: source.len(),
            view: view.len(),
            records: self.count,
            rounds,
        };
        Surveyed {
            pages: Pages::new(plan, node, &cuts, [source, view], end),
            records: self.records.unwrap_or_default(),
            numbers: self.numbers,
        }
    }
}

//! Holds a file to the rules that its lens states between records.

use std::ops::Range;

use super::{Catalog, Detail, Problem, Tree};
use crate::lens::{Breach, Fact, LensError, Numbering, Rules, Side, breaches};
use crate::text::Splices;

impl Catalog {
    fn has_whole_records(&self) -> bool {
        self.outline.begun_before() == 0 && self.outline.unended().next().is_none()
    }
}

impl Tree {
    /// For `earlier` and for this tree, the records in which they may differ.
    fn differing(&self, earlier: &Self, detail: Detail) -> Result<Option<[Catalog; 2]>, LensError> {
        let runs = earlier.leaves.unshared(&self.leaves);
        let Some((first, last)) = runs.first().zip(runs.last()) else {
            return Ok(None);
        };
        let catalog = |tree: &Self, side: usize| {
            let window = tree.widened(&tree.window(first[side].start..last[side].end), 1);
            tree.catalog_until(window, detail, Catalog::has_whole_records)
        };
        Ok(Some([catalog(earlier, 0)?, catalog(self, 1)?]))
    }

    /// A record's bytes, less the final newline that a text may have been lent.
    pub(super) fn own_bytes(&self, side: Side, bytes: Range<usize>) -> Range<usize> {
        let length = if side == Side::Source {
            self.source.len()
        } else {
            self.view.len()
        };
        bytes.start.min(length)..bytes.end.min(length)
    }

    /// The text of those bytes, with that newline.
    fn record_text(&self, side: Side, bytes: Range<usize>) -> std::borrow::Cow<'_, str> {
        let rope = if side == Side::Source {
            &self.source
        } else {
            &self.view
        };
        let bytes = self.own_bytes(side, bytes);
        let mut text = rope.slice(bytes.clone());
        if !bytes.is_empty() && bytes.end == rope.len() && rope.lacks_final_newline() {
            text.to_mut().push('\n');
        }
        text
    }

    fn facts(&self, rules: &Rules, catalog: &Catalog) -> Vec<Fact> {
        let (mut facts, mut passed) = (Vec::new(), catalog.window.source.start);
        let reads_source = rules.read_source();
        let read_gap = |gap: Range<usize>, offset, facts: &mut _| {
            if reads_source && !gap.is_empty() {
                rules.of_gap(&self.record_text(Side::Source, gap), offset, facts);
            }
        };
        for record in catalog.outline.children(None) {
            let (view, source) = (catalog.view_of(record), catalog.source_of(record));
            read_gap(passed..source.start, view.start, &mut facts);
            passed = source.end;
            let [shown, source] = [(Side::View, view.clone()), (Side::Source, source)]
                .map(|(side, bytes)| self.record_text(side, bytes));
            rules.of_record(&shown, &source, view, &mut facts);
        }
        read_gap(
            passed..catalog.window.source.end,
            catalog.window.view.end,
            &mut facts,
        );
        facts
    }

    /// The rules that this tree breaks and `earlier` did not, with their places in its view.
    pub fn broken_rules(&self, earlier: &Self) -> Result<Vec<Problem>, LensError> {
        let Some(rules) = self.format.rules().filter(|rules| rules.can_be_broken()) else {
            return Ok(Vec::new());
        };
        let detail = if rules.read_source() {
            Detail::Source
        } else {
            Detail::View
        };
        let Some([before, after]) = self.differing(earlier, detail)? else {
            return Ok(Vec::new());
        };
        let (old, new) = (earlier.facts(rules, &before), self.facts(rules, &after));
        if old.len() == new.len() && old.iter().zip(&new).all(|(old, new)| old.is_like(new)) {
            return Ok(Vec::new());
        }
        drop((before, after, old, new));
        let all_of = |tree: &Self| {
            let catalog = tree.catalog(&tree.whole_window(), detail);
            catalog.map(|catalog| tree.facts(rules, &catalog))
        };
        let first_edit = self.view.common_start(&earlier.view);
        let problem = |Breach { places, message }| {
            // Of two records at odds, the one that shows and was edited is to blame.
            let shown = || places.iter().filter(|place| !place.is_empty());
            let blamed = shown()
                .find(|place| place.contains(&first_edit))
                .or(shown().next());
            let start = blamed.map_or(0, |place| place.start);
            let range = start..self.view.line_around(start).end;
            Problem { range, message }
        };
        let found = breaches(|| all_of(earlier), &all_of(self)?)?;
        let mut problems: Vec<_> = found.into_iter().map(problem).collect();
        problems.sort_by_cached_key(|problem| problem.range.start);
        Ok(problems)
    }

    /// The first of [`Self::broken_rules`], as a misfit of the view.
    pub fn require_rules(&self, earlier: &Self) -> Result<(), LensError> {
        match self.broken_rules(earlier)?.into_iter().next() {
            Some(Problem { range, message }) => Err(LensError::new(
                Side::View,
                &self.view.whole(),
                range.start,
                message,
            )),
            None => Ok(()),
        }
    }

    pub fn has_rules(&self) -> bool {
        self.format.rules().is_some()
    }

    /// Each numbered record's number and bytes.
    fn numbers(&self, numbering: &Numbering, catalog: &Catalog) -> Vec<(u64, Range<usize>)> {
        let numbered = |record| {
            let source = self.own_bytes(Side::Source, catalog.source_of(record));
            Some((numbering.of(&self.source.slice(source.clone()))?, source))
        };
        catalog
            .outline
            .children(None)
            .filter_map(numbered)
            .collect()
    }

    /// The source to write. If the records of `earlier` were numbered in order, so are its own.
    pub fn source_to_write(&self, earlier: &Self) -> Result<String, LensError> {
        let mut splices = Splices::default();
        if let Some(numbering) = self.format.rules().and_then(Rules::numbering)
            && let Some([before, after]) = self.differing(earlier, Detail::Source)?
            && let [old, new] = [
                earlier.numbers(&numbering, &before),
                self.numbers(&numbering, &after),
            ]
            && old.iter().map(|old| old.0).ne(new.iter().map(|new| new.0))
        {
            let all_of = |tree: &Self| {
                let catalog = tree.catalog(&tree.whole_window(), Detail::Source);
                catalog.map(|catalog| tree.numbers(&numbering, &catalog))
            };
            let old = all_of(earlier)?;
            if old
                .windows(2)
                .all(|pair| pair[0].0.checked_add(1) == Some(pair[1].0))
            {
                let first = old.first().map_or(1, |first| first.0);
                for ((number, bytes), wanted) in all_of(self)?.into_iter().zip(first..=u64::MAX) {
                    if number != wanted {
                        let text = self.source.slice(bytes.clone());
                        splices.push_trimmed(bytes.start, &text, &numbering.with(wanted, &text)?);
                    }
                }
            }
        }
        Ok(splices.applied_to(&self.source.whole()).into_owned())
    }
}

//! Gives the items of three views the same labels, so that a merge sees no change in a new index.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Paths;
use super::lines::parse_line;
use crate::lens::Failure;
use crate::nested::frame::Part;
use crate::nested::path::Step;
use crate::nested::scan::after_spaces;

/// The labels that the views so far have given out.
struct Labels<Id> {
    of_items: FxHashMap<Id, Option<u32>>,
    /// Each list goes by a hash of its path.
    used: FxHashSet<(u64, Option<u32>)>,
    highest: FxHashMap<u64, u32>,
}

impl Paths {
    /// Each whole view comes with the id of each of its records. The `others` are spelled so that
    /// an item has the label that it has in an earlier view, or else one that no other has.
    pub(in crate::nested) fn relabelled<Id: Copy + Eq + Hash>(
        &self,
        model: (&str, &[Id]),
        others: [(&str, &[Id]); 2],
    ) -> Result<[String; 2], Failure> {
        let (of_items, used, highest) = Default::default();
        let mut labels = Labels {
            of_items,
            used,
            highest,
        };
        self.relabel(model, &mut labels, true)?;
        Ok([
            self.relabel(others[0], &mut labels, false)?,
            self.relabel(others[1], &mut labels, false)?,
        ])
    }

    fn relabel<Id: Copy + Eq + Hash>(
        &self,
        (view, ids): (&str, &[Id]),
        labels: &mut Labels<Id>,
        is_model: bool,
    ) -> Result<String, Failure> {
        let part = Part::whole(view);
        let (mut text, mut passed, mut steps) = (String::new(), 0, Vec::new());
        // The new label and the hash of the path of each open record.
        let (mut open, mut taken) = (Vec::<(Option<u32>, u64)>::new(), FxHashSet::default());
        let lines = self.lines(&part)?;
        for (record, &id) in lines.records.iter().zip(ids) {
            open.truncate(record.depth);
            let list = xxh3_64_with_seed(
                record.step.name.as_bytes(),
                open.last().map_or(0, |parent| parent.1),
            );
            let mut label = record.step.label;
            if record.step.is_labelled() {
                let highest = labels.highest.entry(list).or_default();
                label = match labels
                    .of_items
                    .get(&id)
                    .filter(|&&known| !taken.contains(&(list, known)))
                {
                    _ if is_model => label,
                    Some(&known) if known.is_some() || !record.step.name.is_empty() => known,
                    _ if labels.used.contains(&(list, label)) => Some(highest.saturating_add(1)),
                    _ => label,
                };
                *highest = label.unwrap_or(0).max(*highest);
                labels.of_items.insert(id, label);
                labels.used.insert((list, label));
                taken.insert((list, label));
            }
            open.push((
                label,
                xxh3_64_with_seed(format!("{label:?}").as_bytes(), list),
            ));
            let is_changed = || {
                std::iter::successors(Some(record), |inner| lines.records.get(inner.parent?))
                    .map(|it| it.step.label)
                    .zip(open.iter().rev())
                    .any(|(old, new)| old != new.0)
            };
            if record.value.is_some()
                && is_changed()
                && parse_line(
                    view,
                    after_spaces(view, record.lines.start),
                    self.syntax,
                    &mut steps,
                )
                .is_ok()
            {
                for ((step, bytes), &(label, _)) in steps
                    .iter()
                    .zip(&open)
                    .filter(|(step, new)| step.0.label != new.0)
                {
                    let mut spelled = String::new();
                    Step {
                        label,
                        ..step.borrowed()
                    }
                    .push_to(&mut spelled);
                    text.extend([&view[passed..bytes.start], &spelled]);
                    passed = bytes.end;
                }
            }
        }
        Ok(text + &view[passed..])
    }
}

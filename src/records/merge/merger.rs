//! The three-way merge of one text, by one recursion over its records.
//!
//! A record that one side changed takes that side's text, however close the other side's changes
//! are. One that both changed is merged by the records inside it and by its own lines. A record with
//! no others inside is a conflict as a whole if its lines are.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::abridging::Placed;
use super::order::{Judge, Row, arrange};
use super::register::{BASE, MINE, Register, THEIRS};
use super::units::{Content, Unit, Units};
use super::version::Version;
use super::{Answer, Conflict};

use crate::records::Id;
use crate::records::draft::Head;
use crate::text::{Rope, Splices, narrow, wide};

/// What a merge is told besides its three versions.
#[derive(Default)]
pub(super) struct Rules<'r> {
    pub answers: &'r [(Conflict, Answer)],
    /// Whether a record whose spacing alone was changed may be deleted without a conflict.
    pub ignores_spacing: bool,
    /// Whether a row that both changed is merged cell by cell.
    pub by_cells: bool,
    /// Records that they have changed in a way that the text does not show.
    pub changed_unseen: FxHashSet<Id>,
    /// Which of the records that only I have are left out.
    pub leaves_out: Option<&'r dyn Fn(Id) -> bool>,
    /// Which of those are no namesake of theirs.
    pub stays_apart: Option<&'r dyn Fn(Id) -> bool>,
}

impl Rules<'_> {
    fn stays_apart(&self, id: Id) -> bool {
        self.stays_apart.is_some_and(|stays_apart| stays_apart(id))
    }
}

pub(super) struct Merged {
    pub text: Rope,
    /// In the order in which they begin.
    pub records: Vec<Placed>,
    /// Those that have no answer. The text has their version of each.
    pub conflicts: Vec<Conflict>,
    /// The records that I deleted and they changed.
    pub contested: Vec<Id>,
}

enum Piece {
    /// Bytes of their text that stand where they have them.
    Theirs(Range<usize>),
    Text(String),
}

/// How the list that is being merged has come to be there.
#[derive(Clone, Copy)]
struct Setting {
    is_in_their_place: bool,
    /// Whether one side deleted the record around it, and was overruled.
    is_restored: bool,
}

struct Merger<'m> {
    versions: &'m [Version; 3],
    register: &'m Register,
    rules: &'m Rules<'m>,
    /// For each record, the one that it is in after the merge.
    parents: Vec<u32>,
    pieces: Vec<Piece>,
    length: usize,
    records: Vec<Placed>,
    conflicts: Vec<Conflict>,
    contested: Vec<Id>,
    /// While the lines of a record are being tried, no answer applies to them.
    is_trying: bool,
}

pub(super) fn merge_versions(versions: &[Version; 3], rules: &Rules) -> Merged {
    let register = &Register::of(versions, |id| rules.stays_apart(id));
    let mut merger = Merger {
        versions,
        register,
        rules,
        parents: Vec::new(),
        pieces: Vec::new(),
        length: 0,
        records: Vec::new(),
        conflicts: Vec::new(),
        contested: Vec::new(),
        is_trying: false,
    };
    merger.choose_parents();
    merger.list(
        0,
        Setting {
            is_in_their_place: true,
            is_restored: false,
        },
    );

    let theirs = &versions[THEIRS].text;
    let (mut splices, mut kept_to, mut added) = (Splices::default(), 0, String::new());
    for piece in merger
        .pieces
        .into_iter()
        .chain([Piece::Theirs(theirs.len()..theirs.len())])
    {
        match piece {
            Piece::Theirs(bytes) if bytes.start >= kept_to => {
                splices.push_trimmed(
                    kept_to,
                    &theirs.slice(kept_to..bytes.start),
                    &std::mem::take(&mut added),
                );
                kept_to = bytes.end;
            }
            Piece::Theirs(bytes) => added += &theirs.slice(bytes),
            Piece::Text(text) => added += &text,
        }
    }
    let mut text = theirs.spliced(&splices);
    let [base, mine, theirs] = versions.each_ref().map(|version| version.had_final_newline);
    let end = text.len().saturating_sub(1);
    // A blank last line cannot lose its newline and still be there.
    if !(if mine == base { theirs } else { mine })
        && text.byte(end) == Some(b'\n')
        && end > 0
        && text.byte(end - 1) != Some(b'\n')
    {
        text = text.spliced(&Splices::one(end..end + 1, ""));
    }
    Merged {
        text,
        records: merger.records,
        conflicts: merger.conflicts,
        contested: merger.contested,
    }
}

impl<'m> Merger<'m> {
    fn parent(&self, record: u32, side: usize) -> Option<u32> {
        let node = &self.versions[side].nodes[self.register.node(record, side)?];
        Some(self.register.records[side][node.parent as usize])
    }

    fn range(&self, record: u32, side: usize) -> Option<Range<usize>> {
        Some(wide(
            &self.versions[side].nodes[self.register.node(record, side)?].range,
        ))
    }

    fn text(&self, side: usize, range: Range<usize>) -> Cow<'m, str> {
        self.versions[side].text.slice(range)
    }

    fn choose_parents(&mut self) {
        let mut moved_by_me = Vec::new();
        for record in 0..self.register.len() as u32 {
            let [base, mine, theirs] = [BASE, MINE, THEIRS].map(|side| self.parent(record, side));
            let takes_mine = match (mine, theirs) {
                (Some(_), Some(_)) if mine == theirs || mine == base => false,
                (Some(_), Some(_)) if theirs != base => {
                    let in_place = |side: usize| {
                        let (parent, own) = (
                            self.range(self.parent(record, side)?, side)?,
                            self.range(record, side)?,
                        );
                        let text = &self.versions[side].text;
                        Some(
                            [text.line(text.line_at(parent.start)), text.slice(own)]
                                .join("\n")
                                .into(),
                        )
                    };
                    self.settle(
                        [in_place(MINE), in_place(THEIRS)],
                        true,
                        self.range(record, BASE),
                    ) == Answer::Mine
                }
                _ => mine.is_some(),
            };
            moved_by_me.extend(theirs.filter(|_| takes_mine).map(|theirs| (record, theirs)));
            self.parents
                .push(if takes_mine { mine } else { theirs }.unwrap_or(0));
        }
        // Two records that were each moved into the other would be in neither.
        for (record, theirs) in moved_by_me {
            let outer = std::iter::successors(Some(self.parents[record as usize]), |&outer| {
                Some(self.parents[outer as usize]).filter(|_| outer != 0)
            });
            if outer.take(self.parents.len()).any(|outer| outer == record) {
                self.parents[record as usize] = theirs;
            }
        }
    }

    fn settle(
        &mut self,
        texts: [Option<Cow<str>>; 2],
        is_move: bool,
        base: Option<Range<usize>>,
    ) -> Answer {
        let [mine, theirs] = texts.map(|text| Some(text?.trim_matches('\n').to_owned()));
        let conflict = Conflict {
            mine,
            theirs,
            is_move,
            place: base.map(|base| base.start),
        };
        let known = self
            .rules
            .answers
            .iter()
            .find(|(answered, _)| *answered == conflict && !self.is_trying);
        known.map(|(_, answer)| answer.clone()).unwrap_or_else(|| {
            self.conflicts.push(conflict);
            Answer::Theirs
        })
    }

    fn write(&mut self, side: usize, bytes: Range<usize>, setting: Setting) {
        self.length += bytes.len();
        let is_copied = side != THEIRS || !setting.is_in_their_place;
        let text = is_copied.then(|| self.text(side, bytes.clone()));
        match (self.pieces.last_mut(), text) {
            (Some(Piece::Text(last)), Some(text)) if !self.is_trying => last.push_str(&text),
            (_, Some(text)) => self.pieces.push(Piece::Text(text.into_owned())),
            (Some(Piece::Theirs(last)), None) if last.end == bytes.start && !self.is_trying => {
                last.end = bytes.end
            }
            _ => self.pieces.push(Piece::Theirs(bytes)),
        }
    }

    /// Writes what the person typed for a conflict, with the line ends that `model` has around it.
    fn write_answer(&mut self, typed: &str, model: &str) {
        if !typed.is_empty() {
            let content = model.trim_start_matches('\n');
            let (before, after) = (
                &model[..model.len() - content.len()],
                &content[content.trim_end_matches('\n').len()..],
            );
            self.length += before.len() + typed.len() + after.len();
            self.pieces
                .push(Piece::Text([before, typed, after].concat()));
        }
    }

    /// Merges the insides of a record.
    fn list(&mut self, record: u32, setting: Setting) {
        let (versions, register) = (self.versions, self.register);
        let units = [BASE, MINE, THEIRS].map(|side| {
            let node = register
                .node(record, side)
                .filter(|_| side != BASE || !setting.is_restored);
            let mut units = Units::of(&versions[side], node, &register.records[side]);
            let has_left = |unit: &Unit| match unit.content {
                Content::Record(child) => self.parents[child as usize] != record,
                Content::Line(_) => false,
            };
            units.all.retain(|unit| side == BASE || !has_left(unit));
            units
        });
        let overruled = self.settle_clashes(&units);
        for Row {
            units: row,
            is_in_their_place,
        } in arrange(&units, self)
        {
            let setting = Setting {
                is_in_their_place: setting.is_in_their_place && is_in_their_place,
                ..setting
            };
            let row =
                [BASE, MINE, THEIRS].map(|side| row[side].get().map(|unit| &units[side].all[unit]));
            match row[THEIRS].or(row[MINE]).map(|unit| unit.content) {
                Some(Content::Record(child)) => match overruled.get(&child) {
                    Some((typed, model)) => self.write_answer(typed, model),
                    None => self.record(child, setting),
                },
                _ => self.choose(
                    row.map(|unit| Some((wide(&unit?.range), unit?.content))),
                    None,
                    setting,
                ),
            }
        }
    }

    /// Asks about two records that the two sides have given one name, by renaming or moving one of
    /// them. Returns those that lose, each with what is written instead and its own text.
    fn settle_clashes(&mut self, units: &[Units; 3]) -> FxHashMap<u32, (String, String)> {
        let (versions, register) = (self.versions, self.register);
        let newly_named = |side: usize| {
            let records =
                (0..units[side].all.len()).filter_map(move |unit| units[side].record(unit));
            records.filter_map(move |record| {
                let name = |side: usize| {
                    let node = &versions[side].nodes[register.node(record, side)?];
                    node.is_named.then(|| {
                        (
                            register.records[side][node.parent as usize],
                            node.tag,
                            node.key,
                        )
                    })
                };
                let own = name(side).filter(|own| own.2 != 0)?;
                let is_kept = register.node(record, BASE).is_none()
                    || register.node(record, MINE + THEIRS - side).is_some();
                (is_kept && name(BASE) != Some(own) && name(MINE + THEIRS - side) != Some(own))
                    .then_some((own, record))
            })
        };
        let (mut theirs, mut overruled): (FxHashMap<_, u32>, _) =
            (newly_named(THEIRS).collect(), FxHashMap::default());
        for (name, mine) in newly_named(MINE) {
            let is_old = |record: u32| register.node(record, BASE).is_some();
            let Some(theirs) = theirs
                .remove(&name)
                .filter(|&theirs| is_old(theirs) || is_old(mine))
            else {
                continue;
            };
            let texts = [(mine, MINE), (theirs, THEIRS)]
                .map(|(record, side)| Some(self.text(side, self.range(record, side)?)));
            let answer = self.settle(
                texts.clone(),
                false,
                self.range(mine, BASE).or(self.range(theirs, BASE)),
            );
            overruled.extend((answer != Answer::Mine).then(|| (mine, Default::default())));
            match answer {
                Answer::Mine => overruled.insert(theirs, Default::default()),
                Answer::Edited(typed) => overruled.insert(
                    theirs,
                    (typed, texts[1].as_deref().unwrap_or_default().to_owned()),
                ),
                Answer::Theirs => None,
            };
        }
        overruled
    }

    /// Merges a line, or the text of a `record` that has none inside it.
    fn choose(
        &mut self,
        texts: [Option<(Range<usize>, Content)>; 3],
        record: Option<u32>,
        setting: Setting,
    ) {
        let [base, mine, theirs] = texts
            .each_ref()
            .map(|text| text.as_ref().map(|text| text.1));
        let ranges = texts.map(|text| text.map(|text| text.0));
        let side = if mine == base || mine == theirs {
            THEIRS
        } else if theirs == base {
            MINE
        } else if record.is_some_and(|record| base.is_some() && self.try_lines(record, setting)) {
            return;
        } else if let Some(row) = self.merged_cells(&ranges) {
            self.length += row.len();
            return self.pieces.push(Piece::Text(row));
        } else {
            let texts = [MINE, THEIRS].map(|side| Some(self.text(side, ranges[side].clone()?)));
            match self.settle(texts.clone(), false, ranges[BASE].clone()) {
                Answer::Mine => MINE,
                Answer::Theirs => THEIRS,
                Answer::Edited(typed) => {
                    return self.write_answer(
                        &typed,
                        &texts.into_iter().flatten().next().unwrap_or_default(),
                    );
                }
            }
        };
        ranges[side]
            .clone()
            .into_iter()
            .for_each(|bytes| self.write(side, bytes, setting));
    }

    /// The row that has the changes of both sides, if those are in different cells.
    fn merged_cells(&self, ranges: &[Option<Range<usize>>; 3]) -> Option<String> {
        let row = |side: usize| {
            Some(self.text(side, ranges[side].clone().filter(|_| self.rules.by_cells)?))
        };
        let rows = [row(BASE)?, row(MINE)?, row(THEIRS)?];
        let [base, mine, theirs] = rows
            .each_ref()
            .map(|row| row.trim_end_matches('\n').split('\t').collect::<Vec<_>>());
        let cell = |number: usize| match [&base, &mine, &theirs]
            .map(|cells| cells.get(number).copied().unwrap_or(""))
        {
            [base, mine, theirs] if mine == base || mine == theirs => Some(theirs),
            [base, mine, theirs] => (theirs == base).then_some(mine),
        };
        let cells: Option<Vec<&str>> = (0..mine.len().max(theirs.len())).map(cell).collect();
        Some(cells?.join("\t") + "\n")
    }

    /// Merges a record line by line, if that gives no conflict.
    fn try_lines(&mut self, record: u32, setting: Setting) -> bool {
        let before = (self.pieces.len(), self.length, self.conflicts.len());
        self.is_trying = true;
        self.list(record, setting);
        self.is_trying = false;
        let is_clean = self.conflicts.len() == before.2;
        if !is_clean {
            self.pieces.truncate(before.0);
            self.length = before.1;
            self.conflicts.truncate(before.2);
        }
        is_clean
    }

    fn record(&mut self, record: u32, mut setting: Setting) {
        let nodes = [BASE, MINE, THEIRS].map(|side| self.register.node(record, side));
        let (side, node) =
            nodes[THEIRS].map_or((MINE, nodes[MINE].unwrap_or(0)), |node| (THEIRS, node));
        let (own, start) = (&self.versions[side].nodes[node], self.length);
        let is_deleted =
            nodes[BASE].is_some() && (nodes[MINE].is_none() || nodes[THEIRS].is_none());
        let mut is_written = false;
        if is_deleted && !setting.is_restored {
            let text = self.text(side, wide(&own.range));
            let answer = self.is_changed(side, node).then(|| {
                let texts = [MINE, THEIRS].map(|other| (other == side).then(|| text.clone()));
                self.contested.extend((side == THEIRS).then_some(own.id));
                self.settle(texts, false, self.range(record, BASE))
            });
            match (answer, side) {
                (Some(Answer::Mine), MINE) | (Some(Answer::Theirs), THEIRS) => {
                    setting.is_restored = true
                }
                (Some(Answer::Edited(typed)), _) => {
                    self.write_answer(&typed, &text);
                    is_written = true;
                }
                _ => return self.write_survivors(side, node, setting),
            }
        }
        let is_flat = (0..3)
            .all(|side| nodes[side].is_none_or(|node| self.versions[side].family(node).len() == 1));
        let number = self.records.len();
        self.records.push((
            own.id,
            own.tag,
            Head {
                bytes: narrow(start..start),
                has_children: false,
            },
        ));
        let is_left_out = is_flat
            && nodes[BASE].is_none()
            && side == MINE
            && self
                .rules
                .leaves_out
                .is_some_and(|leaves_out| leaves_out(own.id));
        match is_flat {
            _ if is_written || is_left_out => {}
            true => {
                let text = |side: usize| {
                    let node = &self.versions[side].nodes
                        [nodes[side].filter(|_| side != BASE || !is_deleted)?];
                    Some((wide(&node.range), Content::Line(node.hash)))
                };
                self.choose(
                    [BASE, MINE, THEIRS].map(text),
                    Some(record),
                    Setting {
                        is_restored: is_deleted,
                        ..setting
                    },
                );
            }
            false => self.list(
                record,
                Setting {
                    is_restored: is_deleted,
                    ..setting
                },
            ),
        }
        let child = self
            .records
            .get(number + 1)
            .map(|child| child.2.bytes.start);
        self.records[number].2 = Head {
            bytes: start as u32..child.unwrap_or(self.length as u32),
            has_children: child.is_some(),
        };
        if self.length == start && !own.range.is_empty() {
            self.records.truncate(number);
        }
    }

    /// Whether a record is in my version and in theirs.
    fn is_on_both_sides(&self, record: u32) -> bool {
        [MINE, THEIRS]
            .iter()
            .all(|&side| self.register.node(record, side).is_some())
    }

    /// Whether deleting a node would take with it something that its side has changed, added or
    /// moved there.
    fn is_changed(&self, side: usize, node: usize) -> bool {
        let (record, own) = (
            self.register.records[side][node],
            &self.versions[side].nodes[node],
        );
        if self.is_on_both_sides(record) {
            return Some(self.parents[record as usize]) == self.parent(record, side);
        }
        let Some(base) = self
            .register
            .node(record, BASE)
            .map(|base| &self.versions[BASE].nodes[base])
        else {
            return true;
        };
        let is_respaced = || {
            self.text(BASE, wide(&base.range))
                .split_whitespace()
                .eq(self.text(side, wide(&own.range)).split_whitespace())
        };
        own.hash != base.hash && !(self.rules.ignores_spacing && is_respaced())
            || side == THEIRS && self.rules.changed_unseen.contains(&own.id)
            || self.versions[side]
                .children(node)
                .any(|child| self.is_changed(side, child))
    }

    /// Writes the records that were moved into a node which is deleted all the same.
    fn write_survivors(&mut self, side: usize, node: usize, setting: Setting) {
        for child in self.versions[side].children(node) {
            let record = self.register.records[side][child];
            if !self.is_on_both_sides(record) {
                self.write_survivors(side, child, setting);
            } else if Some(self.parents[record as usize]) == self.parent(record, side) {
                self.record(record, setting);
            }
        }
    }
}

impl Judge for Merger<'_> {
    fn are_equal(&self, mine: &Unit, theirs: &Unit) -> bool {
        let added_text = |side: usize, unit: &Unit| {
            let Content::Record(record) = unit.content else {
                return None;
            };
            let node = self
                .register
                .node(record, side)
                .filter(|&node| self.versions[side].family(node).len() == 1)?;
            let node = &self.versions[side].nodes[node];
            let is_added =
                self.register.node(record, BASE).is_none() && !self.is_on_both_sides(record);
            (is_added && (side != MINE || !self.rules.stays_apart(node.id))).then_some(node.hash)
        };
        mine.content == theirs.content
            || added_text(MINE, mine).is_some_and(|text| Some(text) == added_text(THEIRS, theirs))
    }

    fn my_place_wins(&mut self, units: [&Units; 2], mine: usize, theirs: usize) -> bool {
        let in_place = |units: &Units, unit: usize| {
            let above = unit.checked_sub(1).map(|above| units.text(above));
            let last_line = above
                .as_ref()
                .and_then(|above| above.trim_matches('\n').rsplit('\n').next());
            Some(
                last_line
                    .into_iter()
                    .chain([units.text(unit).trim_matches('\n')])
                    .collect::<Vec<_>>()
                    .join("\n")
                    .into(),
            )
        };
        let base = units[0]
            .record(mine)
            .and_then(|record| self.range(record, BASE));
        self.settle(
            [in_place(units[0], mine), in_place(units[1], theirs)],
            true,
            base,
        ) == Answer::Mine
    }
}

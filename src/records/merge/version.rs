//! One of the three texts of a merge, as a tree of records and sections.

use std::borrow::Cow;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::abridging::{Abridgement, parts_lists};
use crate::lens::{HEADING_LENGTH, Heading, Item, LensError, Side, TagId};
use crate::records::{Detail, Draft, Id, Tree};
use crate::text::{Rope, RopeReader, Splices, narrow, wide};

pub(super) struct Version {
    /// It ends in a newline, so that anything can follow its last line.
    pub text: Rope,
    pub had_final_newline: bool,
    /// The whole text comes first, and each node is followed by those inside it.
    pub nodes: Vec<Node>,
}

/// A record. If it is a heading, it reaches to the end of its section.
pub(super) struct Node {
    pub id: Id,
    pub tag: TagId,
    /// A hash of its key and of which of its parent's lists it is in; 0 if it has no key.
    pub key: u64,
    pub is_named: bool,
    pub range: Range<u32>,
    pub parent: u32,
    /// The first later node that is not inside it.
    pub family_end: u32,
    /// A hash of its text outside the nodes inside it.
    pub hash: u64,
    /// How many siblings it stands for.
    pub weight: u32,
}

/// A record on its way into a version.
pub(super) struct Entry<'k> {
    pub id: Id,
    pub tag: TagId,
    pub key: Cow<'k, str>,
    /// Whether the view marks its key as a name, as in `key = value`.
    pub is_named: bool,
    pub range: Range<usize>,
    pub heading: Option<Heading>,
    pub weight: u32,
}

/// A node that has begun and not ended.
struct Open {
    node: usize,
    heading: Option<Heading>,
    /// Where its latest child ends, and how many lines of its own stand between its children.
    passed: usize,
    lists: u64,
}

impl Version {
    /// `records` are in the order in which they begin.
    pub fn new<'k>(text: &Rope, records: impl Iterator<Item = Entry<'k>>) -> Self {
        let (length, had_final_newline) = (text.len(), !text.lacks_final_newline());
        let text = text.spliced(&Splices::one(
            length..length,
            if had_final_newline { "" } else { "\n" },
        ));
        let root = Node {
            id: Id::UNKNOWN,
            tag: 0,
            key: 0,
            is_named: false,
            range: narrow(0..text.len()),
            parent: 0,
            family_end: 0,
            hash: 0,
            weight: 1,
        };
        let reader = &mut text.reader();
        let mut version = Self {
            text: text.clone(),
            had_final_newline,
            nodes: vec![root],
        };
        let mut open = vec![Open {
            node: 0,
            heading: None,
            passed: 0,
            lists: 0,
        }];
        for Entry {
            id,
            tag,
            key,
            is_named,
            range,
            heading,
            weight,
        } in records
        {
            let range = range.start.min(version.text.len())..range.end.min(version.text.len());
            while open.len() > 1
                && open
                    .last()
                    .is_some_and(|last| !version.holds(last, &range, heading.as_ref()))
            {
                version.close(&mut open, reader);
            }
            let Some(parent) = open
                .last_mut()
                .filter(|parent| parent.passed <= range.start)
            else {
                continue;
            };
            version.pass(parent, range.start, reader);
            version.nodes.push(Node {
                id,
                tag,
                key: if key.is_empty() {
                    0
                } else {
                    xxh3_64_with_seed(key.as_bytes(), parent.lists)
                },
                is_named,
                range: narrow(range.clone()),
                parent: parent.node as u32,
                family_end: 0,
                hash: 0,
                weight,
            });
            open.push(Open {
                node: version.nodes.len() - 1,
                heading,
                passed: range.start,
                lists: 0,
            });
        }
        while !open.is_empty() {
            version.close(&mut open, reader);
        }
        version
    }

    fn holds(&self, open: &Open, range: &Range<usize>, heading: Option<&Heading>) -> bool {
        let own = wide(&self.nodes[open.node].range);
        range.start < own.end && range.end <= own.end
            || open
                .heading
                .as_ref()
                .is_some_and(|section| heading.is_none_or(|later| section.holds(later)))
    }

    /// Takes in a node's own text up to `offset`.
    fn pass(&mut self, open: &mut Open, offset: usize, reader: &mut RopeReader) {
        if open.passed < offset {
            let (text, node) = (
                reader.slice(open.passed..offset),
                &mut self.nodes[open.node],
            );
            node.hash = xxh3_64_with_seed(text.as_bytes(), node.hash);
            open.lists += u64::from(parts_lists(text));
            open.passed = offset;
        }
    }

    fn close(&mut self, open: &mut Vec<Open>, reader: &mut RopeReader) {
        if let Some(mut last) = open.pop() {
            let own_end = self.nodes[last.node].range.end as usize;
            self.pass(&mut last, own_end, reader);
            self.nodes[last.node].family_end = self.nodes.len() as u32;
            self.nodes[last.node].range.end = last.passed as u32;
            open.last_mut()
                .into_iter()
                .for_each(|parent| parent.passed = last.passed);
        }
    }

    pub fn of_lines(text: &Rope) -> Self {
        Self::new(text, std::iter::empty())
    }

    pub fn of_source(tree: &Tree, abridgement: &Abridgement) -> Result<Self, LensError> {
        let catalog = abridgement.catalog(tree, Detail::Source)?;
        let mut records: Vec<u32> = (0..catalog.ids.len() as u32).collect();
        records.sort_by_cached_key(|&record| catalog.source_of(record as usize).start);
        let entry = |record: usize| Entry {
            id: catalog.ids[record],
            tag: catalog.outline.tag(record),
            key: "".into(),
            is_named: false,
            range: catalog.source_of(record),
            heading: None,
            weight: abridgement.weight(catalog.ids[record]),
        };
        Ok(Self::new(
            &tree.source,
            records.into_iter().map(|record| entry(record as usize)),
        ))
    }

    /// The typed view of a draft that has been settled. A record that does not fit is its lines.
    pub fn of_view(draft: &Draft, abridgement: &Abridgement) -> Result<Self, LensError> {
        let (tree, typed) = (&draft.settled, draft.typed());
        let catalog = abridgement.catalog(tree, Detail::View)?;
        let mut reader = tree.view.reader();
        let mut entry = |record: usize, range| {
            let (heading, Range { start, end }) =
                (tree.heading(&catalog, record), catalog.view_of(record));
            let item = Item {
                kind: catalog.outline.tag(record),
                key: catalog.outline.key(record),
                text: reader.slice(
                    start
                        ..tree
                            .view
                            .floor_char_boundary(end.min(start + HEADING_LENGTH)),
                ),
            };
            Entry {
                id: catalog.ids[record],
                tag: item.kind,
                // The key of a heading may be just a keyword, as in `Host name`.
                key: match heading {
                    Some(_) => item.text.trim().to_owned().into(),
                    None => catalog.outline.key(record).into(),
                },
                is_named: item.is_named(),
                range,
                heading,
                weight: abridgement.weight(catalog.ids[record]),
            }
        };
        if draft.changes.is_empty() {
            return Ok(Self::new(
                typed,
                catalog
                    .own()
                    .map(|record| entry(record, catalog.view_of(record))),
            ));
        }
        let mut misfits: rustc_hash::FxHashMap<Id, _> = draft
            .footprints
            .iter()
            .map(|record| (record.id, record))
            .collect();
        let lines = |bytes: &Range<u32>| {
            typed.line_around(bytes.start as usize).start
                ..typed.line_around(bytes.end as usize).end + 1
        };
        let mut entries = Vec::new();
        for (record, footprint) in catalog
            .footprints(&tree.text_of(Side::View, &catalog.window))
            .iter()
            .enumerate()
        {
            let old = catalog.view_of(record);
            let mut range =
                draft.typed_offset(old.start)..draft.typed_offset(old.end.saturating_sub(1)) + 1;
            if draft.change_over(footprint).is_some() {
                let Some(now) = misfits.remove(&footprint.id) else {
                    continue;
                };
                let has_own_lines = tree.view.line_around(old.start).start == old.start
                    && tree
                        .view
                        .byte(old.end.saturating_sub(1))
                        .is_none_or(|last| last == b'\n');
                let own = if has_own_lines {
                    lines(&now.bytes)
                } else {
                    wide(&now.bytes)
                };
                range = own.start..if catalog.outline.family(record).len() > 1 {
                    range.end.max(own.end)
                } else {
                    own.end
                };
            }
            entries.push(entry(record, range.start..range.end.max(range.start)));
        }
        entries.extend(misfits.into_values().map(|record| Entry {
            id: record.id,
            tag: record.tag,
            key: "".into(),
            is_named: false,
            range: lines(&record.bytes),
            heading: None,
            weight: 1,
        }));
        entries.sort_by_cached_key(|entry| entry.range.start);
        let is_whole =
            |offset: usize| offset > typed.len() || typed.floor_char_boundary(offset) == offset;
        Ok(Self::new(
            typed,
            entries
                .into_iter()
                .filter(|entry| is_whole(entry.range.start) && is_whole(entry.range.end)),
        ))
    }

    pub fn family(&self, node: usize) -> Range<usize> {
        node..self.nodes[node].family_end as usize
    }

    pub fn children(&self, node: usize) -> impl Iterator<Item = usize> {
        let within = move |child: &usize| *child < self.family(node).end;
        std::iter::successors(Some(node + 1).filter(within), move |&child| {
            Some(self.family(child).end).filter(within)
        })
    }
}

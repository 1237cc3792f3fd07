//! A view that fits its lens, with its records and their keys.

mod quotients;

use std::ops::Range;

use super::plan::{Joint, Leaf, LeafKind, Node, NodeId, Plan, Reading, TagId, round};
use super::reader::{Branch, Place, Reader};
use super::run::Run;
use super::{Copies, Item, LensError, Side, Spelling, links};
use crate::regex::Tape;

/// One chunk of a view.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub tag: TagId,
    parent: Option<u32>,
    text: Range<u32>,
    key: Range<u32>,
}

impl Record {
    /// Its bytes in the view.
    pub fn range(&self) -> Range<usize> {
        self.text.start as usize..self.text.end as usize
    }
}

#[derive(Debug)]
pub(crate) struct Outline {
    text: String,
    tape: Tape,
    /// In the order in which they begin, so a record's descendants follow it directly.
    records: Vec<Record>,
    ends: Vec<Place>,
    keys: String,
    /// The usual spelling of the view, if `text` is another.
    respelled: Option<String>,
    spelling: Spelling,
    copies: Vec<Copies>,
}

impl Outline {
    pub(super) fn new(plan: &Plan, run: Run, text: String) -> Result<Self, LensError> {
        let tape = plan.view.parse(plan, &text)?;
        let copies = match plan.has_links {
            true => links::copies(plan, plan.root, Side::View, Reader::new(&text, &tape))?,
            false => Vec::new(),
        };
        let mut walk = Outliner::new(plan, run.on(text.len()));
        walk.read(plan.root, &mut Reader::new(&text, &tape))?;
        Ok(Self {
            copies,
            ..walk.into_outline(text, tape)
        })
    }

    /// The outline of a text that is some chunks, one after the other.
    pub(super) fn of_chunks(
        plan: &Plan,
        run: Run,
        chunks: impl Iterator<Item = NodeId>,
        (text, tape): (String, Tape),
    ) -> Result<Self, LensError> {
        let (mut walk, mut view) = (Outliner::new(plan, run), Reader::new(&text, &tape));
        for chunk in chunks {
            walk.read(chunk, &mut view)?;
        }
        Ok(walk.into_outline(text, tape))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The normal form of the view. Two views mean the same just if theirs are equal.
    pub fn usual_spelling(&self) -> &str {
        self.respelled.as_deref().unwrap_or(&self.text)
    }

    pub fn into_spelling(self) -> Spelling {
        self.spelling
    }

    /// The places of each linked text that the view shows more than once.
    pub fn copies(&self) -> &[Copies] {
        &self.copies
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn parent(&self, record: usize) -> Option<usize> {
        self.records[record].parent.map(|parent| parent as usize)
    }

    /// The numbers of a record and of all those inside it.
    pub fn family(&self, record: usize) -> Range<usize> {
        record..self.ends[record].chunks as usize
    }

    /// The numbers of the records directly inside `parent`, or of the outermost ones.
    pub fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> {
        let after = |record: usize| self.family(record).end;
        let (first, end) = parent.map_or((0, self.records.len()), |parent| {
            (parent + 1, after(parent))
        });
        let within = move |record: &usize| *record < end;
        std::iter::successors(Some(first).filter(within), move |&record| {
            Some(after(record)).filter(within)
        })
    }

    /// A record as alignment sees it.
    pub fn item(&self, record: usize) -> Item<'_> {
        let record = &self.records[record];
        let key = &self.keys[record.key.start as usize..record.key.end as usize];
        Item {
            kind: record.tag,
            key,
            text: &self.text[record.range()],
        }
    }

    pub(super) fn reader(&self) -> Reader<'_> {
        Reader {
            chunk_ends: &self.ends,
            ..Reader::new(&self.text, &self.tape)
        }
    }
}

pub(super) struct Outliner<'p> {
    plan: &'p Plan,
    run: Run<'p>,
    records: Vec<Record>,
    ends: Vec<Place>,
    keys: String,
    open_record: Option<u32>,
    /// The keys so far of the records that have begun and not ended, outermost first.
    open_keys: String,
    pub spelling: Spelling,
}

impl<'p> Outliner<'p> {
    pub fn new(plan: &'p Plan, run: Run<'p>) -> Self {
        Self {
            plan,
            run,
            records: Vec::new(),
            ends: Vec::new(),
            keys: String::new(),
            open_record: None,
            open_keys: String::new(),
            spelling: Spelling::default(),
        }
    }

    fn into_outline(self, text: String, tape: Tape) -> Outline {
        Outline {
            respelled: (!self.spelling.is_usual())
                .then(|| self.spelling.pieces(&text, text.len()).collect()),
            text,
            tape,
            records: self.records,
            ends: self.ends,
            keys: self.keys,
            spelling: self.spelling,
            copies: Vec::new(),
        }
    }

    /// Reads one chunk alone. Returns its key, and how many records it is with those inside it.
    pub fn read_alone(
        &mut self,
        chunk: NodeId,
        view: &mut Reader,
    ) -> Result<(&str, usize), LensError> {
        self.records.clear();
        self.ends.clear();
        self.keys.clear();
        self.read(chunk, view)?;
        let key = &self.records[0].key;
        Ok((
            &self.keys[key.start as usize..key.end as usize],
            self.records.len(),
        ))
    }

    pub fn read(&mut self, node: NodeId, view: &mut Reader) -> Result<(), LensError> {
        match self.plan.node(node) {
            Node::Leaf(leaf) => self.leaf(leaf, view)?,
            Node::Concat(parts) => {
                for &part in parts {
                    match self.plan.node(part) {
                        Node::Leaf(leaf) => self.leaf(leaf, view)?,
                        _ => self.read(part, view)?,
                    }
                }
            }
            Node::Permute { parts, view_order } => {
                for &part in view_order {
                    self.read(parts[part], view)?;
                }
            }
            Node::Union(branches) => self.read(branches[view.choice() as usize], view)?,
            Node::Overlap {
                view: token,
                reading: reading @ (Reading::Plain | Reading::Key),
                ..
            } => {
                let typed = &view.text[view.token(token)];
                self.open_keys
                    .push_str(if *reading == Reading::Key { typed } else { "" });
            }
            Node::Overlap {
                branches,
                view: token,
                parsers,
                ..
            } => {
                let branch = Branch::fitting(
                    (self.plan, branches, parsers),
                    0,
                    view.text,
                    view.token(token),
                )?;
                self.read(branches[branch.index], &mut branch.reader(view.text))?;
            }
            &(Node::Star(item) | Node::Among { item, .. }) => {
                while view.choice() != round::STOP {
                    self.read(item, view)?;
                }
            }
            Node::Compose(quotient) if quotient.joint == Joint::RightQuotient => {
                self.inverted(node, quotient.second, view)?;
            }
            Node::Shuffle(shuffle) => self.read(shuffle.listed, view)?,
            Node::Special(special) => self.special(node, special, view)?,
            Node::Compose(composition) => {
                view.enter_composition();
                self.read(composition.second, view)?;
            }
            Node::Chunk { .. } if view.is_sealed() => drop(view.pass_sealed()),
            &Node::Chunk { tag, body } => {
                self.record(tag, view, |walk, view| walk.read(body, view))?
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn leaf(&mut self, leaf: &Leaf, view: &mut Reader) -> Result<(), LensError> {
        let range = view.token(&leaf.view);
        match leaf.reading() {
            Reading::Plain => {}
            Reading::Key => self.open_keys.push_str(&view.text[range]),
            Reading::Spelled => self.spelled_leaf(leaf, view, range)?,
        }
        Ok(())
    }

    fn spelled_leaf(
        &mut self,
        leaf: &Leaf,
        view: &Reader,
        range: Range<usize>,
    ) -> Result<(), LensError> {
        let typed = &view.text[range.clone()];
        let nested;
        let usual = match &leaf.kind {
            LeafKind::Copy | LeafKind::After(_) | LeafKind::Converted(_) | LeafKind::Recoded(_) => {
                typed
            }
            LeafKind::Constant { shown, .. } => shown,
            LeafKind::Nested(lens) => {
                let normal = lens.normal_form(self.run, Side::View, typed);
                nested =
                    normal.map_err(|error| error.within(Side::View, view.text, range.start))?;
                &nested
            }
        };
        if leaf.view.fixed_length().is_none() && usual != typed {
            self.spelling.note(range, usual);
        }
        if leaf.is_key {
            self.open_keys.push_str(usual);
        }
        Ok(())
    }

    fn record(
        &mut self,
        tag: TagId,
        view: &mut Reader,
        read_body: impl FnOnce(&mut Self, &mut Reader) -> Result<(), LensError>,
    ) -> Result<(), LensError> {
        let (number, start, key_start) =
            (view.enter_chunk(), view.place.text, self.open_keys.len());
        let parent = self.open_record.replace(number as u32);
        self.records.push(Record {
            tag,
            parent,
            text: 0..0,
            key: 0..0,
        });
        self.ends.push(Place::default());
        read_body(self, view)?;

        let stored_at = self.keys.len() as u32;
        self.keys.push_str(&self.open_keys[key_start..]);
        self.open_keys.truncate(key_start);
        self.open_record = parent;
        self.records[number] = Record {
            tag,
            parent,
            text: start..view.place.text,
            key: stored_at..self.keys.len() as u32,
        };
        self.ends[number] = view.place;
        Ok(())
    }
}

//! `put`: the walk that weaves a view and an old source into a new source.
//!
//! The new source is written from start to end. The view is always read; an old text is read
//! beside it wherever there is one, and where there is none the lens creates.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::among::{OldList, Piece};
use super::base::{Dropped, Index, Memory, Woven};
use super::error::parse;
use super::plan::{Composition, Leaf, LeafKind, Node, NodeId, Plan, round};
use super::reader::{Branch, Place, Reader, store};
use super::{Lens, LensError, LensId, Outline, Role, Side, Span, SpanMap};
use crate::regex::{Dfa, Token};

pub(super) fn create(plan: &Plan, view: &Outline) -> Result<String, LensError> {
    let nothing = Index::default();
    let mut weaver = Weaver::new(plan, &nothing, vec![None; view.records().len()], None);
    weaver.put(plan.root, &mut view.reader(), None)?;
    Ok(weaver.source)
}

pub(super) fn weave(
    plan: &Plan,
    index: &Index,
    view: &Outline,
    partners: Vec<Option<Memory>>,
    map: Option<&mut SpanMap>,
) -> Result<Woven, LensError> {
    let mut weaver = Weaver::new(plan, index, partners, map);
    weaver.source.reserve(index.layers[0].text.len());
    weaver.put(plan.root, &mut view.reader(), Some(&mut index.reader(0)))?;
    let Weaver {
        source,
        mut dropped,
        kept,
        ..
    } = weaver;
    dropped.extend(index.dropped(&kept));
    dropped.sort_by_key(|dropped| dropped.offset);
    Ok(Woven { source, dropped })
}

/// The hidden text that was written last.
struct LastHidden<'a> {
    language: &'a Dfa,
    written: Range<usize>,
    /// The layer that it came from, and where it ended there.
    old_end: Option<(u32, usize)>,
}

struct Weaver<'a> {
    plan: &'a Plan,
    index: &'a Index,
    /// The partner of each chunk of the view being read.
    partners: Vec<Option<Memory>>,
    source: String,
    /// While the middle of a composition is written: the partner of each chunk in it so far.
    middle_partners: Option<Vec<Option<Memory>>>,
    /// For each layer, which tape entries end hidden text that has been carried over.
    kept: Vec<Vec<bool>>,
    /// What nested lenses dropped.
    dropped: Vec<Dropped>,
    last_hidden: Option<LastHidden<'a>>,
    usual_spellings: FxHashMap<LensId, &'a str>,
    /// A stack of the parts of the permutations being walked.
    starts: Vec<Place>,
    map: Option<&'a mut SpanMap>,
}

type Old<'r, 'a> = Option<&'r mut Reader<'a>>;

impl<'a> Weaver<'a> {
    fn new(
        plan: &'a Plan,
        index: &'a Index,
        partners: Vec<Option<Memory>>,
        map: Option<&'a mut SpanMap>,
    ) -> Self {
        Self {
            plan,
            index,
            partners,
            source: String::new(),
            middle_partners: None,
            kept: index
                .layers
                .iter()
                .map(|layer| vec![false; layer.tape.len()])
                .collect(),
            dropped: Vec::new(),
            last_hidden: None,
            usual_spellings: FxHashMap::default(),
            starts: Vec::new(),
            map,
        }
    }

    /// Writes `node`, and leaves both readers after it.
    fn put(
        &mut self,
        node: NodeId,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        match self.plan.node(node) {
            Node::Leaf(leaf) => self.leaf(leaf, view, old),
            Node::Concat(parts) => parts
                .iter()
                .try_for_each(|&part| self.put(part, view, old.as_deref_mut())),
            Node::Permute { parts, view_order } => {
                let first = self.starts.len();
                view.split(
                    self.plan,
                    parts,
                    view_order.iter().copied(),
                    Side::View,
                    &mut self.starts,
                );
                for (index, &part) in parts.iter().enumerate() {
                    self.put(
                        part,
                        &mut Reader {
                            place: self.starts[first + index],
                            ..*view
                        },
                        old.as_deref_mut(),
                    )?;
                }
                self.starts.truncate(first);
                Ok(())
            }
            Node::Union(branches) => {
                let old = old.map(|old| (old.choice() as usize, old));
                self.branch(branches, view.choice() as usize, view, old)
            }
            Node::Overlap {
                branches,
                view: token,
                parsers,
            } => {
                let old = old.map(|old| (old.choice() as usize, old));
                let preferred = old.as_ref().map_or(0, |old| old.0);
                let branch = Branch::fitting(parsers, preferred, view.text, view.token(token))?;
                self.branch(branches, branch.index, &mut branch.reader(view.text), old)
            }
            &Node::Star(item) => self.star(item, view, old),
            Node::Among { above, loose, item } => self.among([above, loose], *item, view, old),
            Node::Compose(composition) => self.compose(composition, view, old),
            &Node::Chunk { body, .. } => {
                if let Some(old) = old {
                    old.skip(self.plan, node, Side::Source);
                }
                self.chunk(body, view)
            }
        }
    }

    fn leaf(
        &mut self,
        leaf: &'a Leaf,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let (start, typed) = (self.source.len(), view.token(&leaf.view));
        let is_hidden = matches!(leaf.kind, LeafKind::Constant { .. } | LeafKind::Nested(_));
        let old = old.map(|old| {
            if is_hidden && leaf.source.fixed_length().is_none() {
                self.kept[old.layer as usize][old.place.tape as usize] = true;
            }
            (old.layer, old.text, old.token(&leaf.source))
        });
        let copied = match leaf.view.fixed_length() {
            _ if leaf.is_key => Role::Key,
            Some(_) => Role::Punctuation,
            None => Role::Value,
        };
        let role = match &leaf.kind {
            LeafKind::Copy => {
                self.source.push_str(&view.text[typed.clone()]);
                copied
            }
            LeafKind::Constant {
                shown,
                default,
                style,
            } => {
                let text = match (&old, *style) {
                    (Some((_, text, range)), _) => &text[range.clone()],
                    (None, Some(style)) => self
                        .usual_spellings
                        .entry(style)
                        .or_insert_with(|| self.index.styles.usual(style, default)),
                    (None, None) => &**default,
                };
                self.source.push_str(text);
                let old_end = old.map(|(layer, _, range)| (layer, range.end));
                self.last_hidden = Some(LastHidden {
                    language: &leaf.source.dfa,
                    written: start..self.source.len(),
                    old_end,
                });
                if shown.is_empty() {
                    Role::Hidden
                } else {
                    Role::Punctuation
                }
            }
            LeafKind::After(ending) => {
                self.extend_last_hidden(ending, old.map(|(layer, _, range)| (layer, range.start)));
                Role::Hidden
            }
            LeafKind::Nested(lens) => {
                self.nested(
                    lens,
                    &view.text[typed.clone()],
                    old.map(|(layer, _, range)| (layer, range)),
                )?;
                copied
            }
        };
        self.note_span(role, start, typed, Some(&leaf.view));
        Ok(())
    }

    fn note_span(&mut self, role: Role, start: usize, view: Range<usize>, token: Option<&Token>) {
        let source = start..self.source.len();
        if let Some(map) = &mut self.map
            && !(source.is_empty() && view.is_empty())
        {
            map.spans.push(Span {
                role,
                source,
                view,
                name: token.and_then(|token| token.name.clone()),
            });
        }
    }

    /// Swapping hidden text for another text of its type cannot change the view, so this is lawful.
    fn extend_last_hidden(&mut self, ending: &str, old_start: Option<(u32, usize)>) {
        let Some(last) = self.last_hidden.take() else {
            return;
        };
        let has_new_neighbour = old_start.is_none() || last.old_end != old_start;
        if !has_new_neighbour || self.source.is_empty() || last.written.end != self.source.len() {
            return;
        }
        let present = (0..=ending.len()).rfind(|&length| {
            ending
                .get(..length)
                .is_some_and(|part| self.source.ends_with(part))
        });
        self.source.push_str(&ending[present.unwrap_or(0)..]);
        if !last.language.matches(&self.source[last.written.start..]) {
            self.source.truncate(last.written.end);
        }
    }

    fn nested(
        &mut self,
        lens: &Lens,
        view: &str,
        old: Option<(u32, Range<usize>)>,
    ) -> Result<(), LensError> {
        let Some((layer, range)) = old else {
            self.source.push_str(&lens.create(view)?);
            return Ok(());
        };
        let layer = &self.index.layers[layer as usize];
        let (base, view) = (
            lens.open(layer.text[range.clone()].to_owned())?,
            lens.outline(view.to_owned())?,
        );
        let woven = base.put(&view, &base.align(&view))?;
        self.source.push_str(&woven.source);
        self.dropped
            .extend(woven.dropped.into_iter().map(|Dropped { offset, text }| {
                Dropped {
                    offset: layer
                        .origin
                        .map_or(range.start + offset, |origin| origin as usize),
                    text,
                }
            }));
        Ok(())
    }

    /// An old text is of use only to the branch that it was in.
    fn branch(
        &mut self,
        branches: &[NodeId],
        taken: usize,
        view: &mut Reader,
        old: Option<(usize, &mut Reader<'a>)>,
    ) -> Result<(), LensError> {
        let old = match old {
            Some((branch, old)) if branch != taken => {
                old.skip(self.plan, branches[branch], Side::Source);
                None
            }
            same => same.map(|(_, old)| old),
        };
        self.put(branches[taken], view, old)
    }

    fn star(
        &mut self,
        item: NodeId,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        while view.choice() != round::STOP {
            old = old.and_then(|old| (old.choice() != round::STOP).then_some(old));
            self.put(item, view, old.as_deref_mut())?;
        }
        if let Some(old) = old {
            while old.choice() != round::STOP {
                old.skip(self.plan, item, Side::Source);
            }
        }
        Ok(())
    }

    fn among(
        &mut self,
        filler: [&Token; 2],
        item: NodeId,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let Some(old) = old else {
            return self.star(item, view, None);
        };
        let first_entry = old.place.tape as usize;
        let list = OldList::read(
            self.plan,
            filler,
            item,
            old,
            &mut self.kept[old.layer as usize][first_entry..],
        );

        let mut ahead = *view;
        let mut old_items = Vec::new();
        while ahead.choice() != round::STOP {
            let partner = self.partners[ahead.place.chunks as usize]
                .filter(|memory| memory.layer == old.layer);
            old_items.push(partner.and_then(|memory| list.item_of(memory.chunk)));
            ahead.skip(self.plan, item, Side::View);
        }
        for piece in list.arrange(&old_items) {
            match piece {
                Piece::Filler(range) => {
                    let start = self.source.len();
                    self.source.push_str(&old.text[range]);
                    self.note_span(Role::Hidden, start, view.offset()..view.offset(), None);
                }
                Piece::NextItem => {
                    view.choice();
                    self.put(item, view, None)?;
                }
            }
        }
        view.choice();
        Ok(())
    }

    fn chunk(&mut self, body: NodeId, view: &mut Reader) -> Result<(), LensError> {
        let (number, start, index) = (view.enter_chunk(), self.source.len(), self.index);
        let partner = self.partners[number];
        if let Some(partners) = &mut self.middle_partners {
            let upstream = |Memory { layer, chunk }| {
                index.layers[layer as usize]
                    .upstream
                    .get(chunk as usize)
                    .copied()
            };
            partners.push(partner.and_then(upstream));
        }
        let mut old = partner.map(|Memory { layer, chunk }| Reader {
            place: index.layers[layer as usize].chunk_starts[chunk as usize],
            ..index.reader(layer)
        });
        self.put(body, view, old.as_mut())?;
        if let Some(map) = &mut self.map {
            store(&mut map.records, number, start..self.source.len());
        }
        Ok(())
    }

    fn compose(
        &mut self,
        composition: &Composition,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let (start, view_start, map) = (self.source.len(), view.place, self.map.take());
        view.enter_composition();
        let mut old_middle = old.as_deref_mut().map(|old| {
            self.index
                .reader(self.index.layers[old.layer as usize].middles[old.enter_composition()])
        });

        let written = (std::mem::take(&mut self.source), self.last_hidden.take());
        let outer_middle_partners = self.middle_partners.replace(Vec::new());
        self.put(composition.second, view, old_middle.as_mut())?;
        let partners =
            std::mem::replace(&mut self.middle_partners, outer_middle_partners).unwrap_or_default();
        let middle = std::mem::take(&mut self.source);
        (self.source, self.last_hidden) = written;

        let tape = parse(&composition.view_of_first, Side::View, &middle)?;
        let outer_partners = std::mem::replace(&mut self.partners, partners);
        self.put(composition.first, &mut Reader::new(&middle, &tape), old)?;
        self.partners = outer_partners;

        // The middle text stands between the two, so the map is no finer than the whole.
        self.map = map;
        self.note_span(
            Role::Value,
            start,
            view_start.text as usize..view.offset(),
            None,
        );
        if let Some(map) = &mut self.map {
            for record in view_start.chunks..view.place.chunks {
                store(&mut map.records, record as usize, start..self.source.len());
            }
        }
        Ok(())
    }
}

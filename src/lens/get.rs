//! `get`: the walk from a source to its view.

mod special;

use super::index::{Index, Layer, Memory};
use super::plan::{Composition, Leaf, LeafKind, Node, NodeId, Plan, round};
use super::reader::{Place, Reader, store};
use super::run::Run;
use super::{LensError, Side, TagId};
use crate::regex::Token;

pub(super) use special::{Reordered, reordered};

pub(super) fn view_of(plan: &Plan, run: Run, source: &str) -> Result<String, LensError> {
    let tape = plan.source.parse(plan, source)?;
    let source = &mut Reader::new(source, &tape);
    walk(plan, run.on(source.text.len()), plan.root, source, None)
}

/// The view of the parsed source of `node`. With an `index`, also notes all that `put` will need.
pub(super) fn walk(
    plan: &Plan,
    run: Run,
    node: NodeId,
    source: &mut Reader,
    index: Option<&mut Index>,
) -> Result<String, LensError> {
    let mut getter = Getter::new(plan, run, index);
    getter.get(node, source)?;
    Ok(getter.view)
}

/// Adds the view of `text`, the source of a leaf that computes it.
#[inline]
pub(super) fn leaf_view(
    plan: &Plan,
    run: Run,
    node: NodeId,
    text: &str,
    view: &mut String,
) -> Result<(), LensError> {
    let (Node::Leaf(leaf), run) = (plan.node(node), run.on(text.len())) else {
        return Ok(());
    };
    match &leaf.kind {
        LeafKind::Recoded(recoding) => recoding
            .get(run, text, view)
            .map_err(|error| error.moved(Side::Source, text, 0))?,
        LeafKind::Converted(conversion) => {
            *view += &conversion
                .get(run, leaf, text)
                .map_err(|cause| LensError::new(Side::Source, text, 0, cause))?
        }
        LeafKind::Nested(lens) => *view += &view_of(&lens.plan, run, text)?,
        LeafKind::Copy | LeafKind::Constant { .. } | LeafKind::After(_) => {}
    }
    Ok(())
}

struct Getter<'a, 't> {
    plan: &'a Plan,
    run: Run<'a>,
    pub view: String,
    /// A stack of the parts of the permutations being walked.
    starts: Vec<Place>,
    index: Option<&'a mut Index<'t>>,
}

impl<'a, 't> Getter<'a, 't> {
    pub fn new(plan: &'a Plan, run: Run<'a>, index: Option<&'a mut Index<'t>>) -> Self {
        Self {
            plan,
            run,
            view: String::new(),
            starts: Vec::new(),
            index,
        }
    }

    pub fn get(&mut self, node: NodeId, source: &mut Reader) -> Result<(), LensError> {
        match self.plan.node(node) {
            Node::Leaf(leaf) => self.leaf(leaf, source)?,
            Node::Concat(parts) => {
                for &part in parts {
                    match self.plan.node(part) {
                        Node::Leaf(leaf) => self.leaf(leaf, source)?,
                        _ => self.get(part, source)?,
                    }
                }
            }
            Node::Permute { parts, view_order } => {
                let first = self.starts.len();
                source.split(
                    self.plan,
                    parts,
                    0..parts.len(),
                    Side::Source,
                    &mut self.starts,
                );
                for &part in view_order {
                    self.get(
                        parts[part],
                        &mut Reader {
                            place: self.starts[first + part],
                            ..*source
                        },
                    )?;
                }
                self.starts.truncate(first);
            }
            Node::Union(branches) => self.get(branches[source.choice() as usize], source)?,
            Node::Overlap { branches, .. } => {
                self.get(branches[source.choice() as usize], source)?
            }
            &Node::Star(item) => {
                while source.choice() != round::STOP {
                    self.get(item, source)?;
                }
            }
            Node::Among { above, loose, item } => self.among([above, loose], *item, source)?,
            Node::Compose(composition) => self.compose(composition, source)?,

            &Node::Chunk { tag, body } => self.chunk(tag, body, source)?,
            Node::Shuffle(shuffle) => self.shuffle(shuffle, source)?,
            Node::Special(special) => self.special(special, source)?,
        }
        Ok(())
    }

    fn among(
        &mut self,
        [above, loose]: [&Token; 2],
        item: NodeId,
        source: &mut Reader,
    ) -> Result<(), LensError> {
        let mut comments = source.place.text;
        loop {
            let (option, start) = (source.choice(), source.place);
            match option {
                round::STOP => return Ok(()),
                round::ITEM => {
                    self.index
                        .iter_mut()
                        .for_each(|index| index.note_comments(comments, source));
                    self.get(item, source)?;
                }
                _ => {
                    source.token(if option == round::ABOVE { above } else { loose });
                    self.index
                        .iter_mut()
                        .for_each(|index| index.note_hidden(start, source));
                }
            }
            if option != round::ABOVE {
                comments = source.place.text;
            }
        }
    }

    #[inline(always)]
    fn leaf(&mut self, leaf: &Leaf, source: &mut Reader) -> Result<(), LensError> {
        let start = source.place;
        let text = &source.text[source.token(&leaf.source)];
        match &leaf.kind {
            LeafKind::Copy => self.view.push_str(text),
            LeafKind::After(_) => {}
            LeafKind::Recoded(recoding) => {
                let blame =
                    |error: LensError| error.moved(Side::Source, source.text, start.text as usize);
                recoding
                    .get(self.run, text, &mut self.view)
                    .map_err(blame)?;
                self.run
                    .admit(&self.view, Side::Source, source.text, source.offset())?;
            }
            LeafKind::Converted(conversion) => {
                let view = conversion.get(self.run, leaf, text);
                self.add(view, source.at(start))?;
            }
            LeafKind::Constant {
                shown, creation, ..
            } => {
                self.view.push_str(shown);
                self.run
                    .admit(&self.view, Side::Source, source.text, source.offset())?;
                if let Some(index) = &mut self.index {
                    if text != &**shown {
                        index.note_hidden(start, source);
                    }
                    index.note_spelling(*creation, text, source.at(start));
                }
            }
            LeafKind::Nested(lens) => self.nested(lens, start, source)?,
        }
        Ok(())
    }

    fn chunk(&mut self, tag: TagId, body: NodeId, source: &mut Reader) -> Result<(), LensError> {
        let (number, layer) = (source.enter_chunk(), source.layer);
        if let Some(index) = &mut self.index {
            index.records.push(Memory {
                layer,
                chunk: number as u32,
            });
            store(
                &mut index.layers[layer as usize].chunk_starts,
                number,
                source.place,
            );
        }
        self.get(body, source)?;
        if let Some(index) = &mut self.index {
            store(
                &mut index.layers[layer as usize].chunk_ends,
                number,
                source.place,
            );
            if !self.plan.layouts.is_empty() {
                index.note_layout(layer, number, self.plan.layout_of[&(tag, body)]);
            }
        }
        Ok(())
    }

    fn compose(&mut self, composition: &Composition, source: &mut Reader) -> Result<(), LensError> {
        let (number, start) = (source.enter_composition(), source.place.text);
        let view_start = self.view.len();
        let records_start = self.index.as_ref().map_or(0, |index| index.records.len());
        self.get(composition.first, source)?;

        let text = self.view.split_off(view_start);
        let blame = |error: LensError| error.moved(Side::Source, source.text, start as usize);
        let tape = composition
            .source_of_second
            .parse(self.plan, &text)
            .map_err(blame)?;
        let mut layer = 0;
        if let Some(index) = &mut self.index {
            layer = index.layers.len() as u32;
            let outer = &mut index.layers[source.layer as usize];
            store(&mut outer.middles, number, layer);
            let origin = outer.origin.or(Some(start));
            index.layers.push(Layer {
                upstream: index.records.split_off(records_start),
                origin,
                ..Layer::default()
            });
        }
        self.get(
            composition.second,
            &mut Reader {
                layer,
                ..Reader::new(&text, &tape)
            },
        )
        .map_err(blame)?;
        if let Some(index) = &mut self.index {
            let layer = &mut index.layers[layer as usize];
            (layer.text, layer.tape) = (text.into(), tape);
        }
        Ok(())
    }
}

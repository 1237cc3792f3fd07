//! Writes an edited value so that its unchanged parts keep their escapes and folds.
//!
//! The old source and a newly created one are each cut wherever their views can be cut too. What
//! the two views share is then taken from the old source, and the rest from the new.

use std::ops::Range;

use crate::lens::plan::{LeafKind, Node, NodeId, Plan, round};
use crate::lens::reader::Reader;
use crate::lens::syntax::Syntax;
use crate::lens::{Lens, LensError, Run, get};
use crate::text::{common_ends, word_changes};

/// An offset in a source, and the offset in its view that goes with it.
#[derive(Clone, Copy)]
struct Cut {
    source: usize,
    view: usize,
}

/// A source and its view, with their cuts in order.
struct CutText<'t> {
    source: &'t str,
    view: String,
    cuts: Vec<Cut>,
}

impl<'t> CutText<'t> {
    fn new(lens: &Lens, run: Run, source: &'t str) -> Result<Self, LensError> {
        Self::by(&lens.plan, &lens.plan.source, run.on(source.len()), source)
    }

    fn by(plan: &Plan, syntax: &Syntax, run: Run, source: &'t str) -> Result<Self, LensError> {
        let tape = syntax.parse(plan, source)?;
        let mut text = Self::starting(source, 0);
        text.read(plan, run, syntax.node, &mut Reader::new(source, &tape))?;
        Ok(text)
    }

    fn starting(source: &'t str, offset: usize) -> Self {
        Self {
            source,
            view: String::new(),
            cuts: vec![Cut {
                source: offset,
                view: 0,
            }],
        }
    }

    fn read(
        &mut self,
        plan: &Plan,
        run: Run,
        node: NodeId,
        reader: &mut Reader,
    ) -> Result<(), LensError> {
        match plan.node(node) {
            Node::Concat(parts) => {
                for &part in parts {
                    self.read(plan, run, part, reader)?;
                }
            }
            Node::Union(branches) => {
                self.read(plan, run, branches[reader.choice() as usize], reader)?
            }
            Node::Overlap { branches, .. } => {
                self.read(plan, run, branches[reader.choice() as usize], reader)?
            }
            &Node::Star(item) => {
                while reader.choice() != round::STOP {
                    self.read(plan, run, item, reader)?;
                }
            }
            Node::Compose(composition) => {
                reader.enter_composition();
                let mut first = Self::starting(self.source, reader.offset());
                first.read(plan, run, composition.first, reader)?;
                let second = CutText::by(plan, &composition.source_of_second, run, &first.view)?;
                for cut in &second.cuts {
                    let view = self.view.len() + cut.view;
                    let sources = first
                        .hidden_at(cut.source)
                        .map(|hidden| [hidden.start, hidden.end]);
                    for source in sources.into_iter().flatten() {
                        if self.cuts.last().is_some_and(|last| last.source <= source) {
                            self.cuts.push(Cut { source, view });
                        }
                    }
                }
                self.view += &second.view;
            }
            Node::Leaf(leaf) if matches!(leaf.kind, LeafKind::Copy) => {
                let range = reader.token(&leaf.source);
                for (offset, c) in self.source[range.clone()].char_indices() {
                    self.view.push(c);
                    self.cut(range.start + offset + c.len_utf8());
                }
            }
            _ => {
                self.view += &get::walk(plan, run, node, reader, None)?;
                self.cut(reader.offset());
            }
        }
        Ok(())
    }

    fn cut(&mut self, source: usize) {
        let view = self.view.len();
        self.cuts.push(Cut { source, view });
    }

    /// The source that shows nothing at this offset of the view, if the view can be cut there.
    fn hidden_at(&self, view: usize) -> Option<Range<usize>> {
        let first = self.cuts.partition_point(|cut| cut.view < view);
        let end = self.cuts.partition_point(|cut| cut.view <= view);
        (first < end).then(|| self.cuts[first].source..self.cuts[end - 1].source)
    }
}

/// A stretch that two views share.
struct Shared {
    old: usize,
    new: usize,
    length: usize,
}

fn shared(old: &str, new: &str) -> Vec<Shared> {
    let (mut shared, mut from) = (Vec::<Shared>::new(), (0, 0));
    let (prefix, suffix) = common_ends(old.as_bytes(), new.as_bytes());
    let start = old.floor_char_boundary(prefix);
    let suffix = old.len() - old.ceil_char_boundary(old.len() - suffix);
    let [old_middle, new_middle] = [old, new].map(|text| &text[start..text.len() - suffix]);
    let (removed, added) = word_changes(old_middle, new_middle);
    for (removed, added) in removed.into_iter().zip(added) {
        let (prefix, suffix) = common_ends(
            &old_middle.as_bytes()[removed.clone()],
            &new_middle.as_bytes()[added.clone()],
        );
        shared.push(Shared {
            old: from.0,
            new: from.1,
            length: start + removed.start + prefix - from.0,
        });
        from = (start + removed.end - suffix, start + added.end - suffix);
    }
    shared.push(Shared {
        old: from.0,
        new: from.1,
        length: old.len() - from.0,
    });
    shared
}

/// `created`, with the parts of its view that `old` shows too spelled as they are there. `None` if
/// there are no such parts, or if the two spellings do not go together.
pub(super) fn patched(
    lens: &Lens,
    run: Run,
    old: &str,
    created: &str,
) -> Result<Option<String>, LensError> {
    let (old, new) = (
        CutText::new(lens, run, old)?,
        CutText::new(lens, run, created)?,
    );
    // What stands around the whole value, such as its quotes, is always the old text's.
    let ends = |text: &CutText| text.hidden_at(0).zip(text.hidden_at(text.view.len()));
    let Some(((old_head, old_tail), (new_head, new_tail))) = ends(&old).zip(ends(&new)) else {
        return Ok(None);
    };
    let mut result = old.source[old_head.clone()].to_owned();
    let (mut old_done, mut new_done) = (old_head.end, new_head.end);
    let mut ends_in_fold = true;
    for part in shared(&old.view, &new.view) {
        let mut cuts = (0..=part.length).filter_map(|offset| {
            old.hidden_at(part.old + offset)
                .zip(new.hidden_at(part.new + offset))
        });
        let Some(((old_first, new_first), (old_last, new_last))) =
            cuts.next().zip(cuts.next_back())
        else {
            continue;
        };
        let added = &new.source[new_done..new_first.start.max(new_done)];
        // A deletion may bring two folds together, and one is enough.
        let follows_fold = added.is_empty() && ends_in_fold;
        let from = if follows_fold {
            old_first.end
        } else {
            old_first.start.max(old_done)
        };
        (old_done, new_done) = (old_last.end.min(old_tail.start), new_last.end);
        ends_in_fold = !old_last.is_empty();
        result.extend([added, &old.source[from..old_done]]);
    }
    if old_done == old_head.end {
        return Ok(None);
    }
    result.extend([
        &new.source[new_done.min(new_tail.start)..new_tail.start],
        &old.source[old_tail],
    ]);
    let is_sound = lens.get_by(run, &result).is_ok_and(|view| view == new.view);
    Ok(is_sound.then_some(result))
}

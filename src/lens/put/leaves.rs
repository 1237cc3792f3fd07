//! `put` for one token: copied, kept from the old text, or created.

use super::{LastHidden, Old, Weaver};
use crate::lens::index::Index;
use crate::lens::plan::{Leaf, LeafKind, Node, NodeId};
use crate::lens::reader::Reader;
use crate::lens::recode::Recoding;
use crate::lens::{Creation, LensError, Role, Side};

impl<'a> Weaver<'a> {
    #[inline]
    pub(super) fn leaf(
        &mut self,
        node: NodeId,
        leaf: &'a Leaf,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        if self.spans.is_some() || !matches!(leaf.kind, LeafKind::Copy) {
            return self.any_leaf(node, leaf, view, old);
        }
        self.source.push_str(&view.text[view.token(&leaf.view)]);
        if let Some(old) = old {
            old.token(&leaf.source);
        }
        Ok(())
    }

    fn any_leaf(
        &mut self,
        node: NodeId,
        leaf: &'a Leaf,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let (start, typed) = (self.source.len(), view.token(&leaf.view));
        let old = old.map(|old| (old.layer, old.text, old.token(&leaf.source)));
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
                creation,
                is_spelling,
            } => {
                let old = old.filter(|_| !is_spelling || self.run.keeps_spelling);
                let is_first_text = |source: &str| source.is_empty() && !view.text.is_empty();
                match &old {
                    Some((0, source, _))
                        if creation.0 == Creation::Frame && is_first_text(source) =>
                    {
                        self.source.push_str(default);
                    }
                    Some((_, text, range)) => {
                        let text = &text[range.clone()];
                        if self.edges.is_entered || self.edges.start.is_none() {
                            self.creator.note_kept(creation.0, creation.1, text);
                        }
                        self.source.push_str(text);
                    }
                    None => {
                        let record = view.text.get(self.record.clone()).unwrap_or_default();
                        self.edges.reach.before |=
                            self.edges.start.is_some() && self.creator.lacks_model(*creation);
                        let count = |head: &str| Index::votes_of(self.plan, self.run, head);
                        self.creator
                            .create(*creation, default, record, count, &mut self.source)?;
                    }
                }
                self.run
                    .admit(&self.source, Side::View, view.text, typed.start)?;
                let old_end = old.map(|(layer, _, range)| (layer, range.end));
                self.last_hidden = Some(LastHidden {
                    node,
                    written: start..self.source.len(),
                    old_end,
                    earlier: None,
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
            LeafKind::Converted(conversion) => {
                let old = old.map(|(_, text, range)| &text[range]);
                let source = conversion.put(self.run, leaf, &view.text[typed.clone()], old);
                self.add(source, view.text, typed.start)?;
                copied
            }
            LeafKind::Recoded(recoding) => {
                let old = old.map(|(_, text, range)| &text[range]);
                let blame = |error: LensError| error.moved(Side::View, view.text, typed.start);
                let text = &view.text[typed.clone()];
                if let (Recoding::Grouped(grouping), Some(_)) = (recoding, &self.spans) {
                    // Each piece is copied whole, so a lens after `;` can tell where its text went.
                    for piece in grouping
                        .arrange(text, old.unwrap_or_default())
                        .map_err(blame)?
                    {
                        let start = self.source.len();
                        self.source.push_str(&text[piece.clone()]);
                        let shown = typed.start + piece.start..typed.start + piece.end;
                        self.note_span(copied, start, shown, Some(&leaf.view));
                    }
                    return Ok(());
                }
                recoding
                    .put(self.run, text, old, &mut self.source)
                    .map_err(blame)?;
                self.run
                    .admit(&self.source, Side::View, view.text, typed.start)?;
                copied
            }
            LeafKind::Nested(lens) => {
                let old = old.map(|(_, text, range)| &text[range]);
                self.nested(lens, view.text, typed.clone(), old)?;
                copied
            }
        };
        self.note_span(role, start, typed, Some(&leaf.view));
        Ok(())
    }

    /// Swapping hidden text for another text of its type cannot change the view, so this is lawful.
    fn extend_last_hidden(&mut self, ending: &str, old_start: Option<(u32, usize)>) {
        self.look_back(ending.len(), old_start);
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
        let fits = |(node, start): (NodeId, usize)| match self.plan.node(node) {
            Node::Leaf(Leaf { source: token, .. }) | Node::Among { loose: token, .. } => {
                token.dfa.matches(&self.source[start..])
            }
            _ => false,
        };
        if !fits((last.node, last.written.start)) && !last.earlier.is_some_and(fits) {
            self.source.truncate(last.written.end);
        }
    }
}

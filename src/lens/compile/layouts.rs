//! Finds the chunks of one name that cannot read one another's tapes as they are.

use rustc_hash::FxHashMap;

use super::Compiler;
use crate::lens::plan::{Layout, LayoutOf, NodeId};
use crate::lens::syntax::Syntax;
use crate::lens::typing::Likeness;
use crate::lens::{LensId, Side, TagId, TypeError};

#[derive(Clone, Copy)]
pub(super) struct Body {
    pub tag: TagId,
    pub lens: LensId,
    pub node: NodeId,
    pub in_canonizer: bool,
}

impl Compiler<'_> {
    /// The layouts, and that of each chunk body. Both are empty if no two layouts can meet.
    pub(super) fn layouts(&mut self) -> Result<(Vec<Layout>, LayoutOf), TypeError> {
        let (mut models, mut layout_of) = (Vec::<(Body, Vec<u32>)>::new(), FxHashMap::default());
        let mut can_meet = false;
        'bodies: for body in std::mem::take(&mut self.bodies) {
            let mut rivals = Vec::new();
            for (number, (model, _)) in models.iter().enumerate() {
                if model.tag != body.tag {
                    continue;
                }
                if self
                    .lenses
                    .are_alike(&[model.lens], &[body.lens], Likeness::Tape)?
                {
                    layout_of
                        .entry((body.tag, body.node))
                        .or_insert(number as u32);
                    continue 'bodies;
                }
                rivals.push(number);
            }
            let (number, mut kin) = (models.len() as u32, Vec::new());
            for rival in rivals {
                let (model, its_kin) = &mut models[rival];
                if self
                    .lenses
                    .are_alike(&[model.lens], &[body.lens], Likeness::Skeleton)?
                {
                    its_kin.push(number);
                    kin.push(rival as u32);
                }
                can_meet |= !kin.is_empty() || model.in_canonizer || body.in_canonizer;
            }
            layout_of.entry((body.tag, body.node)).or_insert(number);
            models.push((body, kin));
        }
        if !can_meet {
            return Ok(Default::default());
        }
        let mut layouts = Vec::new();
        for (Body { node, .. }, kin) in models {
            let source = Syntax {
                node,
                side: Side::Source,
                parser: self.parser(node, Side::Source)?,
                reading: None,
            };
            layouts.push(Layout { source, kin });
        }
        Ok((layouts, layout_of))
    }
}

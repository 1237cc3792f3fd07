//! Turns a checked lens into a plan and its parsers.

mod grammar;
mod layouts;
mod special;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::conversion::Conversion;
use super::plan::{Composition, Joint, Leaf, LeafKind, Node, NodeId, Plan, Reading};
use super::recode::{Grouping, Recoding};
use super::syntax::Syntax;
use super::typing::{Expr, Hides, Recode};
use super::{Creation, KeyMark, Lens, LensId, Lenses, Side, Tag, TagId, TypeError};
use crate::regex::{Parser, Regex, Token};

pub(super) use grammar::{parser_of, write_source};

/// How many parts a lens may have once every use of a shared part is written out.
const MAX_PARTS: usize = 4_000_000;

/// What the lenses around a leaf have said about it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Context {
    /// `None` outside every chunk.
    keys: Option<KeyMark>,
    name: Option<Arc<str>>,
    /// Inside a canonizer or an inverted lens, where it is the source that a view shows.
    in_canonizer: bool,
}

struct Compiler<'l> {
    lenses: &'l mut Lenses,
    root: LensId,
    nodes: Vec<Node>,
    tags: Vec<Tag>,
    compiled: FxHashMap<(LensId, Context), NodeId>,
    parts: usize,
    bodies: Vec<layouts::Body>,
    calls_functions: bool,
}

impl Lenses {
    pub fn compile(&mut self, lens: LensId) -> Result<Lens, TypeError> {
        self.require_closed(lens)?;
        compile(self, lens, &mut 0)
    }
}

/// Compiles `lens`, adding to the count of `parts` written out so far.
fn compile(lenses: &mut Lenses, lens: LensId, parts: &mut usize) -> Result<Lens, TypeError> {
    let mut compiler = Compiler {
        lenses,
        root: lens,
        nodes: Vec::new(),
        tags: Vec::new(),
        compiled: FxHashMap::default(),
        parts: *parts,
        bodies: Vec::new(),
        calls_functions: false,
    };
    let context = &Context::default();
    let source = compiler.syntax(lens, Side::Source, context)?;
    let view = compiler.syntax(lens, Side::View, context)?;
    let (layouts, layout_of) = compiler.layouts()?;
    *parts = compiler.parts;
    Ok(Lens::new(Plan {
        has_links: compiler.lenses.has_links(lens),
        has_tokens: compiler
            .nodes
            .iter()
            .any(|node| node.creation() == Some(Creation::Unique)),
        calls_functions: compiler.calls_functions,
        nodes: compiler.nodes,
        root: source.node,
        tags: compiler.tags,
        source,
        view,
        layouts,
        layout_of,
        programs: Default::default(),
        lists: Default::default(),
        contexts: Default::default(),
    }))
}

fn count_part(parts: &mut usize) -> Result<(), TypeError> {
    *parts += 1;
    if *parts > MAX_PARTS {
        Err(TypeError::TooLarge(MAX_PARTS))
    } else {
        Ok(())
    }
}

impl Compiler<'_> {
    fn node(&mut self, lens: LensId, context: &Context) -> Result<NodeId, TypeError> {
        let key = (lens, context.clone());
        if let Some(&known) = self.compiled.get(&key) {
            return Ok(known);
        }
        let node = match self.lenses.expr(lens).clone() {
            Expr::Keys(mark, inner) if context.in_canonizer && !mark.marks_source => {
                return self.node(inner, context);
            }
            Expr::Keys(mark, inner) => {
                let keys = context
                    .keys
                    .map(|outer| if outer.forced { outer } else { mark });
                return self.node(
                    inner,
                    &Context {
                        keys,
                        ..context.clone()
                    },
                );
            }
            Expr::Named(name, inner) => {
                return self.node(
                    inner,
                    &Context {
                        name: Some(name),
                        ..context.clone()
                    },
                );
            }
            Expr::Copy => self.leaf(lens, LeafKind::Copy, context)?,
            Expr::Constant {
                shown,
                default,
                hides,
            } => {
                let creation = match hides {
                    Hides::Content(creation) => (creation, lens),
                    Hides::Spelling => (Creation::Default, lens),
                };
                self.leaf(
                    lens,
                    LeafKind::Constant {
                        shown,
                        default,
                        creation,
                        is_spelling: hides == Hides::Spelling,
                    },
                    context,
                )?
            }
            Expr::After(ending) => self.leaf(lens, LeafKind::After(ending), context)?,
            Expr::Converted(conversion) => {
                self.calls_functions |=
                    matches!(conversion, Conversion::Normalize(_) | Conversion::Squash(_));
                self.leaf(lens, LeafKind::Converted(conversion), context)?
            }
            Expr::Recode(recode) => {
                let recoding = self.recoding(recode, context)?;
                self.leaf(lens, LeafKind::Recoded(recoding), context)?
            }
            Expr::Align(inner) => {
                let nested = compile(self.lenses, inner, &mut self.parts)?;
                self.calls_functions |= nested.calls_functions();
                self.leaf(lens, LeafKind::Nested(nested), context)?
            }
            Expr::Concat(..) => Node::Concat(self.chain(lens, context)?.into()),
            Expr::Union(..) => self.union(lens, context)?,
            Expr::Permute { parts, places } => {
                let mut view_order: Box<[usize]> = (0..parts.len()).collect();
                view_order.sort_by_cached_key(|&part| places[part]);
                let parts = parts
                    .iter()
                    .map(|&part| self.node(part, context))
                    .collect::<Result<_, _>>()?;
                Node::Permute { parts, view_order }
            }
            Expr::Overlap(left, right) => self.overlap(lens, [left, right], context)?,
            Expr::Either(left, right) => {
                Node::Union([self.node(left, context)?, self.node(right, context)?].into())
            }
            Expr::Star(item) => self.star(lens, item, context)?,
            Expr::Among { above, loose, item } => Node::Among {
                above: self.token(above, context)?,
                loose: self.token(loose, context)?,
                item: self.node(item, context)?,
            },
            Expr::Compose(first, second) => {
                self.composition([first, second], Joint::Lenses, context)?
            }
            Expr::LeftQuotient(first, second) => {
                self.composition([first, second], Joint::LeftQuotient, context)?
            }
            Expr::RightQuotient(first, second) => {
                self.composition([first, second], Joint::RightQuotient, context)?
            }
            Expr::Default(inner, source) => self.default(inner, source, context)?,
            Expr::Fiat(inner) => special::fiat(self.node(inner, context)?, true),
            Expr::Revised(inner, function) => self.revised(inner, function, context)?,
            Expr::Invert(inner) => self.invert(inner, context)?,
            Expr::Merge { half, separator } => self.merge(half, &separator, context)?,
            Expr::Dup {
                inner,
                extra,
                function,
                comes_first,
            } => self.dup(lens, inner, (extra, function, comes_first), context)?,
            Expr::Shuffle(shuffle) => self.shuffle(&shuffle, context)?,
            Expr::Link {
                variable,
                linked,
                body,
            } => self.link(variable, linked, body, context)?,
            Expr::Variable {
                variable,
                linked,
                is_shown,
            } => self.variable(variable, linked, is_shown, context)?,
            Expr::Chunk(mut tag, inner) => {
                if let Some(shared) = self.lenses.chunk_type(self.root, &tag.name) {
                    tag = tag.with(&shared.tag).unwrap_or(tag);
                    if shared.is_split
                        && let Some(split) = self.lenses.split_chunk(&tag, inner)?
                    {
                        let node = self.node(split, context)?;
                        self.compiled.insert(key, node);
                        return Ok(node);
                    }
                }
                let keys = Some(KeyMark {
                    is_key: tag.unmarked_is_key,
                    forced: false,
                    marks_source: false,
                });
                let body = self.node(
                    inner,
                    &Context {
                        keys,
                        ..context.clone()
                    },
                )?;
                let tag = self.tag(tag);
                self.bodies.push(layouts::Body {
                    tag,
                    lens: inner,
                    node: body,
                    in_canonizer: context.in_canonizer,
                });
                Node::Chunk { tag, body }
            }
        };
        let mut id = self.push(node);
        if self.lenses.has_ambiguous_view(lens) {
            // Its view may be read otherwise than it was written, so `put` may miss the old text.
            id = self.push(special::fiat(id, false));
        }
        self.compiled.insert(key, id);
        Ok(id)
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.nodes.len() as NodeId - 1
    }

    fn recoding(&mut self, recode: Recode, context: &Context) -> Result<Recoding, TypeError> {
        Ok(match recode {
            Recode::Rewritten(inner, rewriting) => {
                let nested = compile(self.lenses, inner, &mut self.parts)?;
                self.calls_functions |= nested.calls_functions();
                Recoding::Rewritten(nested, rewriting)
            }
            Recode::Escaped(escapes) => Recoding::Escaped(escapes),
            Recode::Coded(code) => Recoding::Coded(code),
            Recode::Grouped(kinds) => {
                let kinds = kinds.into_iter().map(|kind| self.token(kind, context));
                Recoding::Grouped(Box::new(Grouping::new(kinds.collect::<Result<_, _>>()?)))
            }
        })
    }

    /// The operands of a chain of one operator, however it was bracketed.
    fn chain(&mut self, lens: LensId, context: &Context) -> Result<Vec<NodeId>, TypeError> {
        let operator = std::mem::discriminant(self.lenses.expr(lens));
        let mut operands = Vec::new();
        let mut pending = vec![lens];
        while let Some(next) = pending.pop() {
            count_part(&mut self.parts)?;
            match self.lenses.expr(next) {
                expr @ &(Expr::Concat(left, right) | Expr::Union(left, right))
                    if std::mem::discriminant(expr) == operator =>
                {
                    pending.extend([right, left]);
                }
                _ => operands.push(self.node(next, context)?),
            }
        }
        Ok(operands)
    }

    /// Branches are numbered through key marks and names, which two chunks of one shape may
    /// place differently.
    fn union(&mut self, lens: LensId, context: &Context) -> Result<Node, TypeError> {
        let mut branches = Vec::new();
        for operand in self.chain(lens, context)? {
            match &self.nodes[operand as usize] {
                Node::Union(inner) => branches.extend_from_slice(inner),
                _ => branches.push(operand),
            }
        }
        Ok(Node::Union(branches.into()))
    }

    fn overlap(
        &mut self,
        lens: LensId,
        [left, right]: [LensId; 2],
        context: &Context,
    ) -> Result<Node, TypeError> {
        let branches = [self.node(left, context)?, self.node(right, context)?];
        let parsers = Box::new([
            self.parser(branches[0], Side::View)?,
            self.parser(branches[1], Side::View)?,
        ]);
        Ok(Node::Overlap {
            branches,
            reading: Reading::of(&self.nodes, &branches).unwrap_or(Reading::Plain),
            view: self.token(self.lenses.view_type(lens), context)?,
            parsers,
        })
    }

    fn composition(
        &mut self,
        [first, second]: [LensId; 2],
        joint: Joint,
        context: &Context,
    ) -> Result<Node, TypeError> {
        let outer = Context {
            in_canonizer: context.in_canonizer || joint == Joint::LeftQuotient,
            ..context.clone()
        };
        let view_of_first = self.syntax(first, Side::View, &outer)?;
        let source_of_second = self.syntax(second, Side::Source, context)?;
        Ok(Node::Compose(Box::new(Composition {
            first: view_of_first.node,
            second: source_of_second.node,
            view_of_first,
            source_of_second,
            joint,
        })))
    }

    fn leaf(&mut self, lens: LensId, kind: LeafKind, context: &Context) -> Result<Node, TypeError> {
        let source = self.token(self.lenses.source_type(lens), context)?;
        let mut view = self.token(self.lenses.view_type(lens), context)?;
        if let LeafKind::Constant { shown, .. } = &kind
            && view.fixed_length().is_none()
        {
            // Of the many spellings that fit, a message should ask for the usual one.
            view.name.get_or_insert_with(|| {
                if shown.is_empty() {
                    "".into()
                } else {
                    Token::name_for(shown)
                }
            });
        }
        Ok(Node::Leaf(Leaf {
            source,
            view,
            is_key: context.keys.is_some_and(|mark| mark.is_key),
            kind,
        }))
    }

    fn token(&mut self, regex: Regex, context: &Context) -> Result<Token, TypeError> {
        Ok(Token::new(
            self.lenses.regexes.dfa(regex)?,
            context.name.clone(),
        ))
    }

    fn tag(&mut self, tag: Tag) -> TagId {
        let index = self
            .tags
            .iter()
            .position(|known| *known == tag)
            .unwrap_or_else(|| {
                self.tags.push(tag);
                self.tags.len() - 1
            });
        index as TagId
    }

    fn parser(&mut self, node: NodeId, side: Side) -> Result<Parser, TypeError> {
        parser_of(&self.nodes, node, side, &mut self.parts)
    }

    fn syntax(&mut self, lens: LensId, side: Side, context: &Context) -> Result<Syntax, TypeError> {
        let node = self.node(lens, context)?;
        Ok(Syntax {
            node,
            side,
            parser: self.parser(node, side)?,
            reading: self.choosing(lens, side, context)?,
        })
    }
}

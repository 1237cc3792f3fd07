//! Turns a checked lens into a plan and its parsers.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::plan::{Composition, Leaf, LeafKind, Node, NodeId, Plan, TagId};
use super::typing::Expr;
use super::{KeyMark, Lens, LensId, Lenses, Side, Tag, TypeError};
use crate::regex::{Grammar, Parser, Regex, StepId, Token};

/// How many parts a lens may have once every use of a shared part is written out.
const MAX_PARTS: usize = 4_000_000;

/// What the lenses around a leaf have said about it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Context {
    /// `None` outside every chunk.
    keys: Option<KeyMark>,
    name: Option<Arc<str>>,
}

struct Compiler<'l> {
    lenses: &'l mut Lenses,
    nodes: Vec<Node>,
    tags: Vec<Tag>,
    compiled: FxHashMap<(LensId, Context), NodeId>,
    parts: usize,
}

impl Lenses {
    pub fn compile(&mut self, lens: LensId) -> Result<Lens, TypeError> {
        compile(self, lens, &mut 0)
    }
}

/// Compiles `lens`, adding to the count of `parts` written out so far.
fn compile(lenses: &mut Lenses, lens: LensId, parts: &mut usize) -> Result<Lens, TypeError> {
    let mut compiler = Compiler {
        lenses,
        nodes: Vec::new(),
        tags: Vec::new(),
        compiled: FxHashMap::default(),
        parts: *parts,
    };
    let root = compiler.node(lens, &Context::default())?;
    let (source, view) = (
        compiler.parser(root, Side::Source)?,
        compiler.parser(root, Side::View)?,
    );
    *parts = compiler.parts;
    Ok(Lens(Arc::new(Plan {
        nodes: compiler.nodes,
        root,
        tags: compiler.tags,
        source,
        view,
    })))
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
                follows_style,
            } => {
                let style = follows_style.then_some(lens);
                self.leaf(
                    lens,
                    LeafKind::Constant {
                        shown,
                        default,
                        style,
                    },
                    context,
                )?
            }
            Expr::After(ending) => self.leaf(lens, LeafKind::After(ending), context)?,
            Expr::Align(inner) => {
                let nested = compile(self.lenses, inner, &mut self.parts)?;
                self.leaf(lens, LeafKind::Nested(nested), context)?
            }
            Expr::Concat(..) => Node::Concat(self.chain(lens, context)?.into()),
            Expr::Union(..) => self.union(lens, context)?,
            Expr::Permute { parts, places } => {
                let mut view_order: Box<[usize]> = (0..parts.len()).collect();
                view_order.sort_by_key(|&part| places[part]);
                let parts = parts
                    .iter()
                    .map(|&part| self.node(part, context))
                    .collect::<Result<_, _>>()?;
                Node::Permute { parts, view_order }
            }
            Expr::Overlap(left, right) => self.overlap(lens, [left, right], context)?,
            Expr::Star(body) => Node::Star(self.node(body, context)?),
            Expr::Among { above, loose, item } => Node::Among {
                above: self.token(above, context)?,
                loose: self.token(loose, context)?,
                item: self.node(item, context)?,
            },
            Expr::Compose(first, second) => self.composition(first, second, context)?,
            Expr::Chunk(tag, body) => {
                let keys = Some(KeyMark {
                    is_key: tag.unmarked_is_key,
                    forced: false,
                });
                let body = self.node(
                    body,
                    &Context {
                        keys,
                        ..context.clone()
                    },
                )?;
                Node::Chunk {
                    tag: self.tag(tag),
                    body,
                }
            }
        };
        let id = self.nodes.len() as NodeId;
        self.nodes.push(node);
        self.compiled.insert(key, id);
        Ok(id)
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
            view: self.token(self.lenses.view_type(lens), context)?,
            parsers,
        })
    }

    fn composition(
        &mut self,
        first: LensId,
        second: LensId,
        context: &Context,
    ) -> Result<Node, TypeError> {
        let (first, second) = (self.node(first, context)?, self.node(second, context)?);
        Ok(Node::Compose(Box::new(Composition {
            first,
            second,
            view_of_first: self.parser(first, Side::View)?,
            source_of_second: self.parser(second, Side::Source)?,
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
        Ok(Token {
            dfa: self.lenses.regexes.dfa(regex)?,
            name: context.name.clone(),
        })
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
        let mut writer = GrammarWriter {
            nodes: &self.nodes,
            side,
            grammar: Grammar::default(),
            parts: &mut self.parts,
        };
        let start = writer.write(node, Grammar::ACCEPT)?;
        Ok(Parser::new(writer.grammar, start))
    }
}

/// Writes out one side of a plan. A `Reader` follows the same order.
struct GrammarWriter<'c> {
    nodes: &'c [Node],
    side: Side,
    grammar: Grammar,
    parts: &'c mut usize,
}

impl GrammarWriter<'_> {
    /// The step that reads `node` and goes on to `next`.
    fn write(&mut self, node: NodeId, next: StepId) -> Result<StepId, TypeError> {
        count_part(self.parts)?;
        match (&self.nodes[node as usize], self.side) {
            (Node::Leaf(Leaf { source: token, .. }), Side::Source)
            | (
                Node::Leaf(Leaf { view: token, .. }) | Node::Overlap { view: token, .. },
                Side::View,
            ) => Ok(self.grammar.token(token, next)),
            (Node::Concat(parts), _) | (Node::Permute { parts, .. }, Side::Source) => parts
                .iter()
                .try_rfold(next, |next, &part| self.write(part, next)),
            (Node::Permute { parts, view_order }, Side::View) => view_order
                .iter()
                .try_rfold(next, |next, &part| self.write(parts[part], next)),
            (Node::Union(branches), _) => self.choice(branches, next),
            (Node::Overlap { branches, .. }, Side::Source) => self.choice(branches, next),
            (&Node::Star(item), _) | (&Node::Among { item, .. }, Side::View) => {
                self.rounds(item, &[], next)
            }
            (Node::Among { above, loose, item }, Side::Source) => {
                self.rounds(*item, &[above, loose], next)
            }
            (Node::Compose(composition), Side::Source) => self.write(composition.first, next),
            (Node::Compose(composition), Side::View) => self.write(composition.second, next),
            (&Node::Chunk { body, .. }, _) => self.write(body, next),
        }
    }

    fn choice(&mut self, branches: &[NodeId], next: StepId) -> Result<StepId, TypeError> {
        let options = branches
            .iter()
            .map(|&branch| self.write(branch, next))
            .collect::<Result<_, _>>()?;
        Ok(self.grammar.choice(options))
    }

    /// A loop whose options are numbered as in [`super::plan::round`].
    fn rounds(
        &mut self,
        item: NodeId,
        filler: &[&Token],
        next: StepId,
    ) -> Result<StepId, TypeError> {
        let choice = self.grammar.choice(vec![next]);
        let item = self.write(item, choice)?;
        self.grammar.add_option(choice, item);
        for token in filler {
            let piece = self.grammar.token(token, choice);
            self.grammar.add_option(choice, piece);
        }
        Ok(choice)
    }
}

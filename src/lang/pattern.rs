//! One regular expression, kept as it was written so that a text's parse can be shown.

use std::sync::PoisonError;

use super::check::Linker;
use super::error::{Result, Span};
use super::eval::{Inputs, evaluate};
use super::loader::Loader;
use super::source::Origin;
use super::syntax::ast::{
    Annotation, AnnotationKind, BaseSort, Binding, Declaration, Expr, ExprKind, Literal, Module,
    Name, Operator, PatternKind,
};
use super::syntax::{ast, parse_expression};
use crate::regex::{Event, Matcher, Mismatch, Shape, TooLarge, Tree};
use crate::text::Diagnostic;

/// What messages call the expression.
const NAME: &str = "expression";

/// A regular expression that gives the parse tree of a text.
///
/// The expression is in the lens language and may be ambiguous. The parse is greedy: `|` prefers
/// its left operand, and a repetition prefers one more round, unless that round would be empty.
/// Parsing takes time linear in the text.
///
/// ```
/// let pattern = lensed::Pattern::new(r#"([a-z]+) . "=" . ("on" | "off")"#)?;
/// let tree = pattern.parse("ab=off")?;
/// assert_eq!(tree.to_string(), r#"(['a'; 'b'], "=", Right "off")"#);
/// assert_eq!(tree.groups(), ["ab", "off"]);
/// assert_eq!(tree.flatten(), "ab=off");
///
/// let bits = pattern.encode(&tree).unwrap();
/// assert_eq!(pattern.decode(&bits), Some(tree));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Pattern {
    shape: Shape,
    matcher: Matcher,
}

impl Pattern {
    /// Reads an expression, which may use the standard modules. Round brackets make a group, and
    /// `begin … end` only brackets.
    ///
    /// # Errors
    ///
    /// It is not a regular expression, or it is past the limits.
    pub fn new(expression: &str) -> std::result::Result<Self, Diagnostic> {
        Loader::default().pattern(expression)
    }

    /// The greedy parse of all of `text`.
    ///
    /// # Errors
    ///
    /// The text does not match.
    pub fn parse(&self, text: &str) -> std::result::Result<Tree, Mismatch> {
        let tree = self.decode(&self.bits(text)?);
        Ok(tree.expect("the matcher makes the choices of its own shape"))
    }

    /// The bit code of a tree, or `None` if it is not a tree of this expression.
    ///
    /// `|` takes `false` for its left operand and `true` for its right. Where a repetition has the
    /// choice, it takes `false` for one more round and `true` to stop. A class takes the rank of
    /// its character, in as few bits as tell them all apart.
    pub fn encode(&self, tree: &Tree) -> Option<Vec<bool>> {
        let mut bits = Vec::new();
        self.shape.encode(tree, &mut bits).map(|()| bits)
    }

    /// The tree that has this bit code, if one does.
    pub fn decode(&self, bits: &[bool]) -> Option<Tree> {
        self.shape.decode(bits)
    }

    pub(crate) fn bits(&self, text: &str) -> std::result::Result<Vec<bool>, Mismatch> {
        self.matcher.bits(text)
    }

    /// Walks the tree of a code that [`Self::bits`] gave, without building it.
    pub(crate) fn replay(&self, bits: &[bool], mut sink: impl FnMut(Event)) {
        self.shape.replay(bits, &mut sink);
    }
}

impl Loader {
    /// Reads an expression that may use this loader's modules.
    pub fn pattern(&self, expression: &str) -> std::result::Result<Pattern, Diagnostic> {
        Self::with_sources(NAME, expression, |sources| {
            let file = sources.add(NAME, expression, Origin::User)?;
            let code = sources.code(file);
            let whole = parse_expression(file, &code)?;
            let span = whole.span;
            let mut leaves = Vec::new();
            let outline = Outline::of(whole, &mut leaves)?;

            let count = leaves.len();
            let names: Vec<_> = (0..count).map(|index| format!("#{index}")).collect();
            let mut linker = Linker::new(self, sources, &[]);
            let exports = linker.root_module(file, &module_of(&names, leaves, span))?;
            let program = linker.program;
            let evaluated = evaluate(Inputs::new(program, sources, self), exports)?;

            let too_large = |span: Span, cause| span.error(format!("this is too complex: {cause}"));
            let mut engine = evaluated
                .engine
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            let parts = &mut 0;
            let mut shapes = Vec::new();
            for (export, outcome) in &evaluated.definitions {
                if let Some(regex) = engine.regex_of(outcome) {
                    let shape = Shape::of(&mut engine.lenses.regexes, regex, parts);
                    shapes.push(shape.map_err(|cause| too_large(export.span, cause))?);
                }
            }
            let shape = outline.fill(&mut shapes.into_iter());
            let shape = shape.ok_or_else(|| span.error("this is not a regular expression"))?;
            let matcher = Matcher::new(&shape).map_err(|cause| too_large(span, cause))?;
            Ok(Pattern { shape, matcher })
        })
    }
}

/// A module that defines each of `leaves` as a regexp.
fn module_of<'s>(names: &'s [String], leaves: Vec<Expr<'s>>, span: Span) -> Module<'s> {
    let definitions = names.iter().zip(leaves).map(|(name, value)| {
        let (kind, span) = (PatternKind::Variable(name), value.span);
        Declaration::Let(Binding {
            pattern: ast::Pattern { kind, span },
            sort: Some(Annotation {
                kind: AnnotationKind::Base(BaseSort::Regexp),
                span,
            }),
            value,
        })
    });
    Module {
        name: Name { text: NAME, span },
        opens: Vec::new(),
        declarations: definitions.collect(),
    }
}

/// The operators that a tree shows. All else is a leaf, which is evaluated.
enum Outline {
    Leaf,
    Sequence(Vec<Outline>),
    Choice(Box<[Outline; 2]>),
    Repeat(Box<Outline>, u32, Option<u32>),
    Group(Box<Outline>),
}

impl Outline {
    fn of<'s>(expression: Expr<'s>, leaves: &mut Vec<Expr<'s>>) -> Result<Self> {
        use Operator::{Concat, Repeat, Union};
        let (first, operations) = match expression.kind {
            ExprKind::Group(inner) => return Ok(Self::Group(Box::new(Self::of(*inner, leaves)?))),
            ExprKind::Operations(first, operations)
                if matches!(operations[0].operator, Concat | Union | Repeat) =>
            {
                (first, operations)
            }
            _ => {
                leaves.push(expression);
                return Ok(Self::Leaf);
            }
        };
        let (operator, span) = (operations[0].operator, operations[0].span);
        let first = Self::of(*first, leaves)?;
        let operands = operations.into_iter().flat_map(|each| each.operands);
        if operator == Repeat {
            let mut bounds = operands.map(|bound| match bound.kind {
                ExprKind::Literal(Literal::Int(count @ 0..)) => Some(count),
                _ => None,
            });
            let (min, max) = (
                bounds.next().flatten().unwrap_or(0),
                bounds.next().flatten(),
            );
            if max.is_some_and(|max| max < min) {
                return Err(span.error("the most rounds is less than the least"));
            }
            let rounds = |count| {
                u32::try_from(count)
                    .map_err(|_| span.error(format!("this is too complex: {}", TooLarge::Steps)))
            };
            let (min, max) = (rounds(min)?, max.map(rounds).transpose()?);
            return Ok(Self::Repeat(Box::new(first), min, max));
        }
        let mut parts = vec![first];
        for operand in operands {
            parts.push(Self::of(operand, leaves)?);
        }
        Ok(match operator {
            Union => parts.try_into().map_or_else(Self::Sequence, Self::Choice),
            _ => Self::Sequence(parts),
        })
    }

    fn fill(self, leaves: &mut impl Iterator<Item = Shape>) -> Option<Shape> {
        Some(match self {
            Self::Leaf => leaves.next()?,
            Self::Sequence(parts) => {
                let parts = parts.into_iter().map(|part| part.fill(leaves));
                Shape::Sequence(parts.collect::<Option<_>>()?)
            }
            Self::Choice(options) => {
                let [left, right] = *options;
                Shape::Choice(Box::new([left.fill(leaves)?, right.fill(leaves)?]))
            }
            Self::Repeat(body, min, max) => {
                let body = Box::new(body.fill(leaves)?);
                Shape::Repeat { body, min, max }
            }
            Self::Group(inner) => Shape::Group(Box::new(inner.fill(leaves)?)),
        })
    }
}

//! Checked programs, as the evaluator takes them: names are slots and operators are primitives.
//!
//! A sort argument is passed like any other. Its value is the function that enforces the sort's
//! refinements, or unit if there are none.

use rustc_hash::FxHashSet;

use super::error::Span;
use super::eval::Primitive;
use super::syntax::ast::Literal;

/// Counts the local variables that are bound outside a given one.
pub(super) type Level = u32;
/// The index of a top-level value, among those of all modules.
pub(super) type Slot = usize;
/// An index into [`Checked::constructors`].
pub(super) type ConstructorId = u32;

/// A program with all its modules, each after those that it needs.
#[derive(Default)]
pub(super) struct Checked {
    pub statements: Vec<Statement>,
    pub slots: usize,
    pub constructors: Vec<Constructor>,
    /// `Nil` and `Cons`, once the standard list type has been declared.
    pub list: Option<[ConstructorId; 2]>,
    /// Each `synth`.
    pub searches: Vec<Span>,
}

pub(super) struct Constructor {
    pub name: String,
    /// For the argument, with the parameters of the type as its only local variables.
    pub contract: Contract,
}

pub(super) enum Statement {
    /// Fills consecutive slots with the variables of the pattern.
    Define(Slot, Definition),
    Test(Test),
}

pub(super) struct Definition {
    pub pattern: Pattern,
    pub value: Term,
    pub span: Span,
}

pub(super) struct Test {
    pub subject: Term,
    pub expectation: Expectation,
    pub span: Span,
}

pub(super) enum Expectation {
    Value(Term),
    Success,
    Error,
    PrintValue,
    PrintSort(String),
}

pub(super) enum Term {
    Literal(Literal),
    Local(Level),
    Global(Slot),
    Primitive(&'static Primitive),
    Function(Box<Lambda>),
    /// Each argument comes with the span of the call up to it.
    Apply(Box<Term>, Vec<(Term, Span)>),
    Operations(Box<Term>, Vec<Operation>),
    Let(Vec<Definition>, Box<Term>),
    Match(Box<Term>, Vec<(Pattern, Term)>, Span),
    Pair(Box<[Term; 2]>),
    List(Vec<Term>),
    /// Takes its argument, if any, from a variable. Those before it hold the sort arguments.
    Construct(ConstructorId, Option<Level>),
    /// Turns a string or regexp into the lens that copies it. Most other coercions are left to
    /// the primitives, which accept whatever coerces to the sort that they need.
    ToLens(Box<Term>),
    Enforce(Box<Term>, Box<Contract>, Span),
    SortArgument(Box<Contract>),
    Synthesis(Box<Synthesis>),
}

pub(super) struct Synthesis {
    pub sides: [Format; 2],
    pub may_hide: bool,
    /// A list of pairs.
    pub examples: Term,
    /// Of the pairs, if they are written out.
    pub example_spans: Vec<Span>,
    /// The regexps, canonizers and lenses that have a name here, the nearest first.
    pub scope: Vec<(String, Term)>,
    /// Every name that has a meaning of the program's own here.
    pub taken: FxHashSet<String>,
    pub stands_alone: bool,
    pub span: Span,
}

/// One side of a `synth`: a regexp, or a canonizer.
pub(super) struct Format {
    pub term: Term,
    pub is_quotient: bool,
    /// Whether it can be an argument as it is written.
    pub is_atom: bool,
    pub span: Span,
}

pub(super) struct Lambda {
    pub parameter: Contract,
    pub body: Term,
}

/// A primitive that takes the result so far, and then `operands`.
pub(super) struct Operation {
    pub primitive: &'static Primitive,
    pub operands: Vec<Term>,
    pub site: Site,
}

/// The place to blame for a run-time error.
#[derive(Clone, Copy, Default)]
pub(super) struct Site {
    /// Where the caret goes.
    pub mark: Span,
    /// The whole expression around it.
    pub expression: Span,
}

impl From<Span> for Site {
    fn from(span: Span) -> Self {
        Self {
            mark: span,
            expression: span,
        }
    }
}

/// Variables are bound from left to right.
pub(super) enum Pattern {
    Wildcard,
    Variable,
    Literal(Literal),
    Counterexample(Box<Pattern>),
    Constructor(ConstructorId, Option<Box<Pattern>>),
    Pair(Box<[Pattern; 2]>),
}

/// The part of a sort that is checked at run time.
pub(super) enum Contract {
    Anything,
    /// Demands nothing, and replaces a canonizer by the regexp of its loose texts.
    LooseType,
    /// Whatever the sort argument in this variable demands.
    Variable(Level),
    Pair(Box<[Contract; 2]>),
    /// For the argument, and for the result with the argument as one more local variable.
    Function(Box<[Contract; 2]>),
    /// For the parameters of a data type.
    Data(Vec<Contract>),
    /// The condition has the value as one more local variable.
    Where(Box<Contract>, Box<Term>, Span),
    StringIn(Box<Term>, Span),
    LensIn {
        sides: Box<[Option<Term>; 2]>,
        bijective: bool,
        span: Span,
    },
}

impl Contract {
    pub fn is_trivial(&self) -> bool {
        matches!(self, Self::Anything)
    }
}

impl Term {
    /// This term, with `span` to blame if its value breaks `contract`.
    pub fn enforcing(self, contract: Contract, span: Span) -> Self {
        if contract.is_trivial() {
            return self;
        }
        Self::Enforce(Box::new(self), Box::new(contract), span)
    }
}

//! The syntax tree. Whatever a program may repeat without brackets is a list, so that the depth
//! of the tree is bounded by the nesting limit.

use regex_syntax::hir::ClassUnicode;

use crate::lang::error::Span;

/// A name as written, perhaps qualified.
#[derive(Clone, Copy)]
pub(in crate::lang) struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

pub(in crate::lang) struct Module<'s> {
    pub name: Name<'s>,
    pub opens: Vec<Name<'s>>,
    pub declarations: Vec<Declaration<'s>>,
}

pub(in crate::lang) enum Declaration<'s> {
    Module(Module<'s>),
    Type {
        parameters: Vec<Name<'s>>,
        name: Name<'s>,
        constructors: Vec<(Name<'s>, Option<Annotation<'s>>)>,
    },
    Let(Binding<'s>),
    Test(Expr<'s>, Expectation<'s>),
}

pub(in crate::lang) enum Expectation<'s> {
    Value(Expr<'s>),
    Sort(Annotation<'s>),
    Error,
    PrintValue,
    PrintSort,
}

/// `pattern : sort = value`. Parameters and their result sort are folded into `value`.
pub(in crate::lang) struct Binding<'s> {
    pub pattern: Pattern<'s>,
    pub sort: Option<Annotation<'s>>,
    pub value: Expr<'s>,
}

pub(in crate::lang) enum Parameter<'s> {
    Value(Name<'s>, Annotation<'s>),
    Unit,
    Sort(Name<'s>),
}

pub(in crate::lang) struct Expr<'s> {
    pub kind: ExprKind<'s>,
    pub span: Span,
}

pub(in crate::lang) enum ExprKind<'s> {
    Name(&'s str),
    Literal(Literal),
    Let(Vec<Binding<'s>>, Box<Expr<'s>>),
    Function {
        parameters: Vec<Parameter<'s>>,
        result: Option<Box<Annotation<'s>>>,
        body: Box<Expr<'s>>,
    },
    Apply(Box<Expr<'s>>, Vec<Argument<'s>>),
    Match {
        subject: Box<Expr<'s>>,
        branches: Vec<(Pattern<'s>, Expr<'s>)>,
        result: Option<Box<Annotation<'s>>>,
    },
    /// Pairs nested to the left.
    Tuple(Box<Expr<'s>>, Vec<Expr<'s>>),
    List(Box<Annotation<'s>>, Vec<Expr<'s>>),
    /// Operations applied in turn, each to the result so far.
    Operations(Box<Expr<'s>>, Vec<Operation<'s>>),
    /// Round brackets, where they capture.
    Group(Box<Expr<'s>>),
    Grammar(Vec<Production<'s>>),
    Form(Box<Form<'s>>),
    Synthesis(Box<Synthesis<'s>>),
}

pub(in crate::lang) struct Synthesis<'s> {
    pub sides: [Expr<'s>; 2],
    pub may_hide: bool,
    pub examples: Examples<'s>,
    /// Whether any expression could take its place with no brackets.
    pub stands_alone: bool,
    /// Without any brackets around it.
    pub span: Span,
}

pub(in crate::lang) enum Examples<'s> {
    List(Expr<'s>),
    Pairs(Vec<Expr<'s>>),
}

/// Syntax that begins with a word that is not reserved, or that stands for a function.
pub(in crate::lang) enum Form<'s> {
    /// `l.get` with no argument.
    Getter(Expr<'s>),
    Collapse {
        texts: Expr<'s>,
        usual: Expr<'s>,
    },
    Squash {
        from: Expr<'s>,
        to: Expr<'s>,
        function: Expr<'s>,
    },
    Perm {
        parts: Expr<'s>,
        separator: Expr<'s>,
    },
    /// `link` over lenses, or `bind` over regexps.
    Binder {
        sort: BaseSort,
        name: Name<'s>,
        bound: Expr<'s>,
        body: Expr<'s>,
    },
}

pub(in crate::lang) struct Production<'s> {
    pub name: Name<'s>,
    pub rules: Vec<Rule<'s>>,
}

/// `source <-> view` in a grammar.
pub(in crate::lang) struct Rule<'s> {
    pub source: Vec<Item<'s>>,
    pub view: Vec<Expr<'s>>,
    pub span: Span,
}

/// A lens with a label, or a regexp without one.
pub(in crate::lang) struct Item<'s> {
    pub label: Option<Name<'s>>,
    pub value: Expr<'s>,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::lang) enum Literal {
    Unit,
    Bool(bool),
    Int(i64),
    Char(char),
    String(String),
    Class(ClassUnicode),
}

pub(in crate::lang) enum Argument<'s> {
    Value(Expr<'s>),
    Sort(Annotation<'s>),
}

pub(in crate::lang) struct Operation<'s> {
    pub operator: Operator,
    /// The operator itself.
    pub span: Span,
    /// The operands after the first.
    pub operands: Vec<Expr<'s>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::lang) enum Operator {
    Concat,
    Swap,
    Union,
    Or,
    Intersect,
    And,
    Minus,
    Compose,
    Set,
    Rewrite,
    Equals,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Takes the least and the most rounds as operands, a negative most being no bound.
    Repeat,
    Chunk,
    TaggedChunk,
    Counterexample,
    Get,
    Put,
    Create,
    SourceType,
    ViewType,
    AnnotatedSourceType,
    AnnotatedViewType,
    Canonize,
    Choose,
    Bijective,
}

pub(in crate::lang) struct Pattern<'s> {
    pub kind: PatternKind<'s>,
    pub span: Span,
}

pub(in crate::lang) enum PatternKind<'s> {
    Wildcard,
    Variable(&'s str),
    Literal(Literal),
    Counterexample(Box<Pattern<'s>>),
    Constructor(Name<'s>, Option<Box<Pattern<'s>>>),
    Pair(Box<[Pattern<'s>; 2]>),
    Nil,
    Cons(Box<[Pattern<'s>; 2]>),
}

/// A sort as written, with its refinements.
pub(in crate::lang) struct Annotation<'s> {
    pub kind: AnnotationKind<'s>,
    pub span: Span,
}

pub(in crate::lang) enum AnnotationKind<'s> {
    Base(BaseSort),
    Variable(&'s str),
    Data(Vec<Annotation<'s>>, Name<'s>),
    Pair(Box<[Annotation<'s>; 2]>),
    /// The name, if any, is that of the argument, for the result's refinements.
    Function(Option<&'s str>, Box<[Annotation<'s>; 2]>),
    Forall(&'s str, Box<Annotation<'s>>),
    Where(Option<&'s str>, Box<Annotation<'s>>, Box<Expr<'s>>),
    StringIn(Box<Expr<'s>>),
    LensIn {
        sides: Box<[Option<Expr<'s>>; 2]>,
        bijective: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::lang) enum BaseSort {
    Unit,
    Bool,
    Int,
    Char,
    String,
    Regexp,
    Lens,
    Aregexp,
    Canonizer,
    SkeletonSet,
    ResourceSet,
    /// An option of a program's own command line, by the keyword of its sort.
    Option(&'static str),
}

impl BaseSort {
    pub const ALL: [Self; 15] = [
        Self::Unit,
        Self::Bool,
        Self::Int,
        Self::Char,
        Self::String,
        Self::Regexp,
        Self::Lens,
        Self::Aregexp,
        Self::Canonizer,
        Self::SkeletonSet,
        Self::ResourceSet,
        Self::Option("bool_prefs"),
        Self::Option("int_prefs"),
        Self::Option("string_prefs"),
        Self::Option("string_list_prefs"),
    ];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Unit => "unit",
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Char => "char",
            Self::String => "string",
            Self::Regexp => "regexp",
            Self::Lens => "lens",
            Self::Aregexp => "aregexp",
            Self::Canonizer => "canonizer",
            Self::SkeletonSet => "skeleton_set",
            Self::ResourceSet => "resource_set",
            Self::Option(keyword) => keyword,
        }
    }
}

//! Why a lens is refused.

use std::sync::Arc;

use crate::lens::Side;
use crate::regex::{Ambiguity, TooComplex};
use crate::text::quoted;

/// A place where the texts that one thing gives must be those that another takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meeting {
    Composition,
    Canonizers,
    Quotient,
}

impl Meeting {
    fn failure(self) -> &'static str {
        match self {
            Self::Composition => "these lenses do not compose",
            Self::Canonizers => "these canonizers do not compose",
            Self::Quotient => "the canonizer does not fit the lens",
        }
    }

    fn odd_text(self, is_given: bool) -> &'static str {
        match (self, is_given) {
            (Self::Composition, true) => "a view of the first but no source of the second",
            (Self::Composition, false) => "a source of the second but no view of the first",
            (Self::Canonizers, true) => "canonical for the first but no text of the second",
            (Self::Canonizers, false) => "a text of the second but not canonical for the first",
            (Self::Quotient, true) => "canonical but no text of the lens",
            (Self::Quotient, false) => "a text of the lens but not canonical",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum TypeError {
    #[error("this concatenation is ambiguous: the {0} {text} can be split in two ways", text = quoted(&.1.text))]
    AmbiguousConcat(Side, Ambiguity),
    #[error("this repetition is ambiguous: the {0} {text} can be split in two ways", text = quoted(&.1.text))]
    AmbiguousStar(Side, Ambiguity),
    #[error("this repetition is ambiguous: a round can have the empty {0} \"\"")]
    EmptyRound(Side),
    #[error("this union is ambiguous: the {0} {text} fits both branches", text = quoted(.1))]
    Overlap(Side, String),
    #[error("this option is ambiguous: the lens itself fits the empty {0} \"\"")]
    EmptyOption(Side),
    #[error("the kinds of text in this list are ambiguous: {} is of two kinds", quoted(.0))]
    OverlappingFiller(String),
    #[error(
        "the text {} is not in the {side} type that it must stand for",
        quoted(text)
    )]
    OutsideType { side: Side, text: String },
    #[error("this regular expression matches nothing, so there is no text to create")]
    NothingToCreate,
    #[error("the branches of `||` cannot have chunks")]
    ChunksInUnion,
    #[error("the branches of `||` must each have one spelling for every view")]
    InexactUnion,
    #[error("the branches of `||` cannot have links if their views overlap")]
    LinksInUnion,
    #[error("the lenses of a composition must have one spelling for every text between them")]
    InexactComposition,
    #[error("the canonizer of a quotient must have one spelling for every canonical text")]
    InexactCanonizer,
    #[error("{}: {} is {}", meeting.failure(), quoted(text), meeting.odd_text(*is_given))]
    TypesDiffer {
        meeting: Meeting,
        text: String,
        is_given: bool,
    },
    #[error("{}: they see different chunks or links in {}", .0.failure(), quoted(.1))]
    ChunksDiffer(Meeting, String),
    #[error("`{0}` cannot be given chunks")]
    NotBasic(&'static str),
    #[error("only a bijective lens can be inverted, and this one hides something")]
    NotBijective,
    #[error("the canonical text {} is not among the texts to normalize", quoted(.0))]
    KernelOutside(String),
    #[error("the text {} holds the line break before it is wrapped", quoted(.0))]
    HoldsNewline(String),
    #[error("these parts are ambiguous: {} can be read in two orders", quoted(.0))]
    AmbiguousOrder(String),
    #[error("at most {0} parts can be permuted; `sort` takes any number")]
    TooManyParts(usize),
    #[error("this needs the whole `link` or `bind`, not a part that uses its variable")]
    OpenLink,
    #[error("this link is ambiguous: some {0} does not use its variable")]
    UnusedVariable(Side),
    #[error("to be hidden, a match reference must be a variable, alone or in a concatenation")]
    CannotHide,
    #[error("matching its references takes more than {0} steps")]
    TooManySteps(usize),
    #[error("the chunks named {} have different tags", quoted(.0))]
    TagsDiffer(Arc<str>),
    #[error("the chunks named {} have different shapes", quoted(.0))]
    SkeletonsDiffer(Arc<str>),
    #[error("a chunk named {} cannot contain another of that name", quoted(.0))]
    NestedInItself(Arc<str>),
    #[error("a lens that is rewritten must have no chunks, and one spelling for every view")]
    NotRewritable,
    #[error("only single characters that the encoding holds have a code")]
    NoCodes,
    #[error("each item of this list must be one chunk")]
    ItemIsNoChunk,
    #[error("the places must be the numbers below {0}, each once")]
    NoPermutation(usize),
    #[error("the most rounds, {max}, is less than the least, {min}")]
    BackwardBounds { min: u32, max: u32 },
    #[error("a lens can be repeated at most {0} times; use `*` for more")]
    TooManyRounds(u32),
    #[error("this lens nests more than {0} deep")]
    TooDeep(u32),
    #[error("this lens has more than {0} parts once it is written out")]
    TooLarge(usize),
    #[error("this expression is too complex: {0}")]
    TooComplex(#[from] TooComplex),
}

impl TypeError {
    pub fn message(&self) -> String {
        self.to_string()
    }

    /// Whether checking gave up, which says nothing about the lens.
    pub fn is_past_limit(&self) -> bool {
        matches!(
            self,
            Self::TooComplex(_)
                | Self::TooDeep(_)
                | Self::TooLarge(_)
                | Self::TooManyRounds(_)
                | Self::TooManyParts(_)
                | Self::TooManySteps(_)
        )
    }

    /// The two readings of an ambiguous text, and advice.
    pub fn notes(&self) -> Vec<String> {
        let notes: &[&str] = match self {
            Self::AmbiguousConcat(
                _,
                Ambiguity {
                    text,
                    first,
                    second,
                },
            )
            | Self::AmbiguousStar(
                _,
                Ambiguity {
                    text,
                    first,
                    second,
                },
            ) => {
                let reading = |lead, cut| {
                    let (before, after) = text.split_at(cut);
                    format!("{lead} {} then {}", quoted(before), quoted(after))
                };
                return vec![reading("either", *first), reading("or    ", *second)];
            }
            Self::EmptyRound(_) => &["either no round", "or     one round, or any number of them"],
            Self::EmptyOption(_) => &["either absent", "or     present and empty"],
            Self::Overlap(Side::Source, _) => {
                &["either the left branch", "or     the right branch"]
            }
            Self::Overlap(Side::View, _) => &[
                "either the left branch",
                "or     the right branch",
                "`||` lets views overlap, and keeps the branch that the source is in",
            ],
            Self::ChunksInUnion => &["use `|`, or put the union inside the chunk"],
            Self::UnusedVariable(_) => &["use it in each branch, and outside `*` and `?`"],
            Self::ChunksDiffer(..) | Self::NotBasic(_) => {
                &["`align l` keeps the chunks of `l` to itself"]
            }
            Self::TagsDiffer(_) | Self::SkeletonsDiffer(_) | Self::NestedInItself(_) => {
                &["give each kind of chunk its own name, as in <dictionary \"inner\" : l>"]
            }
            _ => &[],
        };
        notes.iter().map(|&note| note.to_owned()).collect()
    }
}

//! Why a lens is refused.

use std::sync::Arc;

use crate::lens::Side;
use crate::regex::{Ambiguity, TooComplex};
use crate::text::quoted;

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
    #[error("the first lens of a composition must have one spelling for every view")]
    InexactComposition,
    #[error("these lenses do not compose: {} is {}", quoted(text), if *is_view_of_first {
        "a view of the first but no source of the second"
    } else {
        "a source of the second but no view of the first"
    })]
    TypesDiffer {
        text: String,
        is_view_of_first: bool,
    },
    #[error("these lenses do not compose: they see different chunks in {}", quoted(.0))]
    ChunksDiffer(String),
    #[error("the chunks named {} have different tags", quoted(.0))]
    TagsDiffer(Arc<str>),
    #[error("the chunks named {} have different shapes", quoted(.0))]
    SkeletonsDiffer(Arc<str>),
    #[error("a chunk named {} cannot contain another of that name", quoted(.0))]
    NestedInItself(Arc<str>),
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
            Self::ChunksDiffer(_) => &["`align l` keeps the chunks of `l` to itself"],
            Self::TagsDiffer(_) | Self::SkeletonsDiffer(_) | Self::NestedInItself(_) => {
                &["give each kind of chunk its own name, as in <dictionary \"inner\" : l>"]
            }
            _ => &[],
        };
        notes.iter().map(|&note| note.to_owned()).collect()
    }
}

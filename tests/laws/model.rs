//! Lenses and regular expressions as plain trees, which print as programs.

use std::fmt;

use fastrand::Rng;

use super::extras::Extra;

#[derive(Clone, Debug)]
pub enum Re {
    Text(String),
    Class(&'static str),
    Concat(Box<Re>, Box<Re>),
    Union(Box<Re>, Box<Re>),
    Star(Box<Re>),
    /// One text twice, with `&` between.
    Twice(Box<Re>),
}

/// Every way to cut a text in two.
pub fn cuts(text: &str) -> impl Iterator<Item = (&str, &str)> {
    (0..=text.len()).filter_map(|cut| text.split_at_checked(cut))
}

impl Re {
    pub fn concat(self, other: Self) -> Self {
        Self::Concat(Box::new(self), Box::new(other))
    }

    pub fn star(self) -> Self {
        Self::Star(Box::new(self))
    }

    pub fn plus(self) -> Self {
        self.clone().concat(self.star())
    }

    pub fn or(self, other: Self) -> Self {
        Self::Union(Box::new(self), Box::new(other))
    }

    /// The offsets at which a match can end, given those at which it can start.
    fn ends(&self, text: &str, starts: &[usize]) -> Vec<usize> {
        let mut ends: Vec<usize> = match self {
            Self::Text(only) => starts
                .iter()
                .filter(|&&at| text[at..].starts_with(only))
                .map(|at| at + only.len())
                .collect(),
            Self::Class(members) => {
                let step = |&at: &usize| {
                    text[at..]
                        .chars()
                        .next()
                        .filter(|&c| members.contains(c))
                        .map(|c| at + c.len_utf8())
                };
                starts.iter().filter_map(step).collect()
            }
            Self::Concat(left, right) => right.ends(text, &left.ends(text, starts)),
            Self::Union(left, right) => {
                [left.ends(text, starts), right.ends(text, starts)].concat()
            }
            Self::Star(body) => {
                let (mut reached, mut latest) = (starts.to_vec(), starts.to_vec());
                while !latest.is_empty() {
                    latest = body.ends(text, &latest);
                    latest.retain(|end| !reached.contains(end));
                    reached.extend(&latest);
                }
                reached
            }
            Self::Twice(half) => {
                let again = |start: usize, end: usize| {
                    let rest = text[end..]
                        .strip_prefix('&')?
                        .strip_prefix(&text[start..end])?;
                    Some(text.len() - rest.len())
                };
                let from = |&start: &usize| {
                    half.ends(text, &[start])
                        .into_iter()
                        .filter_map(move |end| again(start, end))
                };
                starts.iter().flat_map(from).collect()
            }
        };
        ends.sort_unstable();
        ends.dedup();
        ends
    }

    pub fn matches(&self, text: &str) -> bool {
        self.ends(text, &[0]).contains(&text.len())
    }

    pub fn sample(&self, rng: &mut Rng) -> String {
        match self {
            Self::Text(only) => only.clone(),
            Self::Class(members) => rng
                .choice(members.chars().collect::<Vec<_>>())
                .into_iter()
                .collect(),
            Self::Concat(left, right) => left.sample(rng) + &right.sample(rng),
            Self::Union(left, right) => if rng.bool() { left } else { right }.sample(rng),
            Self::Star(body) => (0..rng.usize(..4)).map(|_| body.sample(rng)).collect(),
            Self::Twice(half) => format!("{0}&{0}", half.sample(rng)),
        }
    }
}

impl fmt::Display for Re {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(only) => write!(f, "\"{only}\""),
            Self::Class(members) => write!(f, "[{members}]"),
            Self::Concat(left, right) => write!(f, "({left} . {right})"),
            Self::Union(left, right) => write!(f, "({left} | {right})"),
            Self::Star(body) => write!(f, "({body}* )"),
            Self::Twice(half) => write!(f, "(bind x : {half} in x . \"&\" . x)"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tag {
    pub name: usize,
    pub species: Species,
    pub threshold: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Species {
    Positional,
    Greedy,
    Diffy(bool),
    Setlike,
}

#[derive(Clone, Debug)]
pub enum Model {
    Copy(Re),
    Const {
        source: Re,
        shown: String,
        default: String,
    },
    Concat(Box<Model>, Box<Model>),
    Swap(Box<Model>, Box<Model>),
    /// `|`, or with `may_overlap`, `||`.
    Union {
        left: Box<Model>,
        right: Box<Model>,
        may_overlap: bool,
    },
    Star(Box<Model>),
    Key(Box<Model>),
    /// The `stage` tells apart the chunks of one name in the lenses of a composition.
    Chunk {
        tag: Tag,
        stage: usize,
        body: Box<Model>,
    },
    Compose(Box<Model>, Box<Model>),
    /// A left quotient by the canonizer of the first lens, which may have chunks.
    Quotient(Box<Model>, Box<Model>),
    Extra(Box<Extra>),
}

impl Model {
    pub fn source(&self) -> Re {
        match self {
            Self::Copy(source) | Self::Const { source, .. } => source.clone(),
            Self::Concat(left, right) | Self::Swap(left, right) => {
                left.source().concat(right.source())
            }
            Self::Union { left, right, .. } => {
                Re::Union(left.source().into(), right.source().into())
            }
            Self::Star(body) => body.source().star(),
            Self::Key(body)
            | Self::Chunk { body, .. }
            | Self::Compose(body, _)
            | Self::Quotient(body, _) => body.source(),
            Self::Extra(extra) => extra.source(),
        }
    }

    pub fn view(&self) -> Re {
        match self {
            Self::Copy(view) => view.clone(),
            Self::Const { shown, .. } => Re::Text(shown.clone()),
            Self::Concat(first, second) | Self::Swap(second, first) => {
                first.view().concat(second.view())
            }
            Self::Union { left, right, .. } => Re::Union(left.view().into(), right.view().into()),
            Self::Star(body) => body.view().star(),
            Self::Key(body)
            | Self::Chunk { body, .. }
            | Self::Compose(_, body)
            | Self::Quotient(_, body) => body.view(),
            Self::Extra(extra) => extra.view(),
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Copy(regex) => write!(f, "(copy {regex})"),
            Self::Const {
                source,
                shown,
                default,
            } => write!(f, "(const {source} \"{shown}\" \"{default}\")"),
            Self::Concat(left, right) => write!(f, "({left} . {right})"),
            Self::Swap(left, right) => write!(f, "({left} ~ {right})"),
            Self::Union {
                left,
                right,
                may_overlap,
            } => write!(
                f,
                "({left} {} {right})",
                if *may_overlap { "||" } else { "|" }
            ),
            Self::Star(body) => write!(f, "({body}* )"),
            Self::Key(body) => write!(f, "(key {body})"),
            Self::Chunk { tag, body, .. } => {
                let Tag {
                    name,
                    species,
                    threshold,
                } = tag;
                write!(
                    f,
                    "(<Tag ({species:?}, Threshold {threshold}, NoKey, \"{name}\") : {body}>)"
                )
            }
            Self::Compose(first, second) => write!(f, "({first} ; {second})"),
            Self::Quotient(first, second) => {
                write!(f, "(left_quot (canonizer_of_lens {first}) {second})")
            }
            Self::Extra(extra) => write!(f, "{extra}"),
        }
    }
}

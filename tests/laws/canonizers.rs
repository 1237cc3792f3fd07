//! Canonizers as plain trees, with their definitions run as they are written.

use std::fmt;

use super::model::{Model, Re, cuts};
use super::reference::{self, rounds, split};

#[derive(Clone, Debug)]
pub enum Canon {
    Id(Re),
    Collapse(Re, String),
    OfLens(Model),
    Concat(Box<Canon>, Box<Canon>),
    Union(Box<Canon>, Box<Canon>),
    Star(Box<Canon>),
    Compose(Box<Canon>, Box<Canon>),
    /// Three parts, with a separator.
    Perm(Box<[Canon; 4]>),
    /// Two slots.
    Sort([Re; 2]),
    /// Words of `a` and `b` with `_` between them, in lines of this width.
    Columns(usize),
    /// Takes a word of `a` and `b` to its first letter.
    Initial,
    /// Takes a digit for a `b`.
    Squash(Box<Canon>),
}

const ORDERS: [[usize; 3]; 6] = [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
];

fn words(gap: &'static str) -> Re {
    let word = Re::Class("ab").plus();
    word.clone().concat(Re::Class(gap).concat(word).star())
}

fn separated(parts: &[Canon; 4], [a, b, c]: [usize; 3]) -> [&Canon; 5] {
    [a, 3, b, 3, c].map(|part| &parts[part])
}

fn joined(parts: &[&Canon], side: fn(&Canon) -> Re) -> Re {
    parts
        .iter()
        .fold(Re::Text(String::new()), |all, &part| all.concat(side(part)))
}

/// Chooses by parts, giving the shortest text that works to the last concatenation's left.
fn choose_parts(parts: &[&Canon], text: &str) -> String {
    let Some((last, before)) = parts.split_last() else {
        return String::new();
    };
    let front = joined(before, Canon::canonical);
    let fits =
        |(left, right): &(&str, &str)| front.matches(left) && last.canonical().matches(right);
    let (left, right) = cuts(text).find(fits).unwrap();
    choose_parts(before, left) + &last.choose(right)
}

impl Canon {
    /// For `sort`, just the texts that it can canonize.
    pub fn loose(&self) -> Re {
        match self {
            Self::Id(texts) | Self::Collapse(texts, _) => texts.clone(),
            Self::OfLens(lens) => lens.source(),
            Self::Concat(left, right) => left.loose().concat(right.loose()),
            Self::Union(left, right) => left.loose().or(right.loose()),
            Self::Star(body) => body.loose().star(),
            Self::Compose(first, _) => first.loose(),
            Self::Perm(parts) => {
                let orders = ORDERS.map(|order| joined(&separated(parts, order), Self::loose));
                orders.into_iter().reduce(Re::or).unwrap()
            }
            Self::Sort([a, b]) => self.canonical().or(b.clone().concat(a.clone())),
            Self::Columns(_) => words("_\n"),
            Self::Initial => Re::Class("ab").plus(),
            Self::Squash(to) => Re::Class("01").or(to.loose()),
        }
    }

    pub fn canonical(&self) -> Re {
        match self {
            Self::Id(texts) => texts.clone(),
            Self::Collapse(_, text) => Re::Text(text.clone()),
            Self::OfLens(lens) => lens.view(),
            Self::Concat(left, right) => left.canonical().concat(right.canonical()),
            Self::Union(left, right) => left.canonical().or(right.canonical()),
            Self::Star(body) => body.canonical().star(),
            Self::Compose(_, last) | Self::Squash(last) => last.canonical(),
            Self::Perm(parts) => joined(&separated(parts, ORDERS[0]), Self::canonical),
            Self::Sort([a, b]) => a.clone().concat(b.clone()),
            Self::Columns(_) => words("_"),
            Self::Initial => Re::Class("ab"),
        }
    }

    pub fn canonize(&self, text: &str) -> String {
        match self {
            Self::Id(_) => text.into(),
            Self::Collapse(_, usual) => usual.clone(),
            Self::OfLens(lens) => reference::get(lens, text),
            Self::Concat(left, right) => {
                let (one, other) = split(text, &left.loose(), &right.loose());
                left.canonize(one) + &right.canonize(other)
            }
            Self::Union(left, right) => if left.loose().matches(text) {
                left
            } else {
                right
            }
            .canonize(text),
            Self::Star(body) => rounds(text, &body.loose())
                .iter()
                .map(|round| body.canonize(round))
                .collect(),
            Self::Compose(first, second) => second.canonize(&first.canonize(text)),
            Self::Perm(parts) => {
                let fits = |order: &[usize; 3]| {
                    joined(&separated(parts, *order), Self::loose).matches(text)
                };
                let [order] = ORDERS.into_iter().filter(fits).collect::<Vec<_>>()[..] else {
                    panic!("{text:?} has several orders in {self}");
                };
                let (found, mut rest) = (separated(parts, order), text);
                let mut listed = [const { String::new() }; 5];
                for (at, part) in found.iter().enumerate() {
                    let piece;
                    (piece, rest) =
                        split(rest, &part.loose(), &joined(&found[at + 1..], Self::loose));
                    listed[if at % 2 == 0 { 2 * order[at / 2] } else { at }] = part.canonize(piece);
                }
                listed.concat()
            }
            Self::Sort(_) if self.canonical().matches(text) => text.into(),
            Self::Sort([a, b]) => {
                let (second, first) = split(text, b, a);
                [first, second].concat()
            }
            Self::Columns(_) => text.replace('\n', "_"),
            Self::Initial => text[..1].into(),
            Self::Squash(to) => to.canonize(if to.loose().matches(text) { text } else { "b" }),
        }
    }

    pub fn choose(&self, text: &str) -> String {
        match self {
            Self::Id(_) | Self::Collapse(..) | Self::Sort(_) | Self::Initial => text.into(),
            Self::OfLens(lens) => reference::create(lens, text),
            Self::Concat(left, right) => choose_parts(&[left, right], text),
            Self::Perm(parts) => choose_parts(&separated(parts, ORDERS[0]), text),
            Self::Union(left, right) => if left.canonical().matches(text) {
                left
            } else {
                right
            }
            .choose(text),
            Self::Star(_) if text.is_empty() => String::new(),
            Self::Star(body) => {
                let fits = |(first, rest): &(&str, &str)| {
                    body.canonical().matches(first) && self.canonical().matches(rest)
                };
                let (first, rest) = cuts(text).skip(1).find(fits).unwrap();
                body.choose(first) + &self.choose(rest)
            }
            Self::Compose(first, second) => first.choose(&second.choose(text)),
            Self::Squash(to) => to.choose(text),
            Self::Columns(width) => {
                let mut lines: Vec<String> = Vec::new();
                for word in text.split('_') {
                    match lines
                        .last_mut()
                        .filter(|line| line.len() + 1 + word.len() <= *width)
                    {
                        Some(line) => *line += &format!("_{word}"),
                        None => lines.push(word.into()),
                    }
                }
                lines.join("\n")
            }
        }
    }
}

impl fmt::Display for Canon {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Id(texts) => write!(f, "(id {texts})"),
            Self::Collapse(texts, usual) => write!(f, "(collapse {texts} -> \"{usual}\")"),
            Self::OfLens(lens) => write!(f, "(canonizer_of_lens {lens})"),
            Self::Concat(left, right) => write!(f, "({left} . {right})"),
            Self::Union(left, right) => write!(f, "({left} | {right})"),
            Self::Star(body) => write!(f, "({body}* )"),
            Self::Compose(first, second) => write!(f, "({first} ; {second})"),
            Self::Perm(parts) => {
                let [a, b, c, separator] = &**parts;
                write!(f, "(perm ({a}, {b}, {c}) with {separator})")
            }
            Self::Sort([a, b]) => write!(f, "(sort #{{aregexp}}[{a}; {b}])"),
            Self::Columns(width) => write!(f, "(columnize {width} {} '_' \"\\n\")", words("_")),
            Self::Initial => write!(f, "(normalize ([ab]+, [ab], String.take 1))"),
            Self::Squash(to) => {
                write!(f, "(squash [01] -> {to} using (fun (_ : string) -> \"b\"))")
            }
        }
    }
}

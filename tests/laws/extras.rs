//! The lenses beyond the regular combinators, over parts that have no chunks or keys.

use std::fmt;

use super::canonizers::Canon;
use super::model::{Model, Re};
use super::reference::{create, get, normal_view, put, rounds, split};

#[derive(Clone, Debug)]
pub enum Extra {
    /// Shows `a`, and creates that twice.
    Clobber,
    Default(Model, String),
    Fiat(Model),
    Invert(Model),
    Merge(Re),
    /// Adds a `#` and the source's length modulo three: last, or with `true` first.
    Dup(Model, bool),
    Partition([Re; 2]),
    Filter([Re; 2]),
    Qdel(Re, String),
    Qins(Re, String),
    LeftQuot(Canon, Model),
    RightQuot(Model, Canon),
    /// The variable twice with `&` between, or with `false` shown once.
    Link(Model, bool),
}

fn added() -> Re {
    Re::Text("#".into()).concat(Re::Class("012"))
}

/// The view of the lens inside a `dup`.
fn undup<'t>(inner: &Model, is_first: bool, view: &'t str) -> &'t str {
    match is_first {
        true => split(view, &added(), &inner.view()).1,
        false => split(view, &inner.view(), &added()).0,
    }
}

fn beside(view: String, digit: usize, is_first: bool) -> String {
    if is_first {
        format!("#{digit}{view}")
    } else {
        format!("{view}#{digit}")
    }
}

/// The first of two equal halves around a `&`.
fn half(text: &str) -> &str {
    &text[..text.len() / 2]
}

fn by_class<'t>(text: &'t str, [a, b]: &[Re; 2]) -> Vec<(usize, &'t str)> {
    let pieces = rounds(text, &a.clone().or(b.clone())).into_iter();
    pieces
        .map(|piece| (usize::from(b.matches(piece)), piece))
        .collect()
}

fn of_class(text: &str, classes: &[Re; 2], class: usize) -> String {
    let pieces = by_class(text, classes).into_iter();
    pieces
        .filter(|piece| piece.0 == class)
        .map(|piece| piece.1)
        .collect()
}

fn distribute(view: &str, old: &str, classes: &[Re; 2]) -> String {
    let (mut waiting, mut source) = (by_class(view, classes), String::new());
    for (class, _) in by_class(old, classes) {
        if let Some(next) = waiting.iter().position(|piece| piece.0 == class) {
            source += waiting.remove(next).1;
        }
    }
    source + &waiting.iter().map(|piece| piece.1).collect::<String>()
}

fn put_or_create(lens: &Model, view: &str, old: Option<&str>) -> String {
    old.map_or_else(|| create(lens, view), |old| put(lens, view, old))
}

impl Extra {
    pub fn source(&self) -> Re {
        match self {
            Self::Clobber => Re::Class("ab").plus(),
            Self::Default(inner, _)
            | Self::Fiat(inner)
            | Self::Dup(inner, _)
            | Self::RightQuot(inner, _) => inner.source(),
            Self::Invert(inner) => inner.view(),
            Self::Merge(half) => half.clone().concat(half.clone()),
            Self::Partition([a, b]) | Self::Filter([a, b]) => a.clone().or(b.clone()).star(),
            Self::Qdel(texts, _) => texts.clone(),
            Self::Qins(..) => Re::Text(String::new()),
            Self::LeftQuot(canonizer, _) => canonizer.loose(),
            Self::Link(linked, _) => Re::Twice(linked.source().into()),
        }
    }

    pub fn view(&self) -> Re {
        match self {
            Self::Clobber => Re::Text("a".into()),
            Self::Default(inner, _)
            | Self::Fiat(inner)
            | Self::LeftQuot(_, inner)
            | Self::Link(inner, false) => inner.view(),
            Self::Invert(inner) => inner.source(),
            Self::Merge(texts) | Self::Qins(texts, _) => texts.clone(),
            Self::Dup(inner, true) => added().concat(inner.view()),
            Self::Dup(inner, false) => inner.view().concat(added()),
            Self::Partition([a, b]) => a.clone().star().concat(b.clone().star()),
            Self::Filter([_, shown]) => shown.clone().star(),
            Self::Qdel(..) => Re::Text(String::new()),
            Self::RightQuot(_, canonizer) => canonizer.loose(),
            Self::Link(linked, true) => Re::Twice(linked.view().into()),
        }
    }

    pub fn get(&self, source: &str) -> String {
        match self {
            Self::Clobber => "a".into(),
            Self::Default(inner, _) | Self::Fiat(inner) => get(inner, source),
            Self::Invert(inner) => create(inner, source),
            Self::Merge(half) => split(source, half, half).0.into(),
            Self::Dup(inner, is_first) => {
                beside(get(inner, source), source.chars().count() % 3, *is_first)
            }
            Self::Partition(classes) => {
                of_class(source, classes, 0) + &of_class(source, classes, 1)
            }
            Self::Filter(classes) => of_class(source, classes, 1),
            Self::Qdel(..) => String::new(),
            Self::Qins(_, usual) => usual.clone(),
            Self::LeftQuot(canonizer, inner) => get(inner, &canonizer.canonize(source)),
            Self::RightQuot(inner, canonizer) => canonizer.choose(&get(inner, source)),
            Self::Link(linked, false) => get(linked, half(source)),
            Self::Link(linked, true) => format!("{0}&{0}", get(linked, half(source))),
        }
    }

    pub fn put(&self, view: &str, old: Option<&str>) -> String {
        match (self, old) {
            (Self::Clobber, _) => old.unwrap_or("aa").into(),
            (Self::Default(inner, default), _) => put(inner, view, old.unwrap_or(default)),
            (Self::Fiat(inner), Some(old)) if get(inner, old) == view => old.into(),
            (Self::Fiat(inner), _) => put_or_create(inner, view, old),
            (Self::Invert(inner), _) => get(inner, view),
            (Self::Merge(half), _) => match old.map(|old| split(old, half, half)) {
                Some((first, second)) if first != second => [view, second].concat(),
                _ => view.repeat(2),
            },
            (Self::Dup(inner, is_first), _) => {
                put_or_create(inner, undup(inner, *is_first, view), old)
            }
            (Self::Partition(classes), _) => distribute(view, old.unwrap_or(""), classes),
            (Self::Filter(classes), _) => {
                let old = old.unwrap_or("");
                distribute(&(of_class(old, classes, 0) + view), old, classes)
            }
            (Self::Qdel(_, usual), _) => usual.clone(),
            (Self::Qins(..), _) => String::new(),
            (Self::LeftQuot(canonizer, inner), _) => {
                let old = old.map(|old| canonizer.canonize(old));
                canonizer.choose(&put_or_create(inner, view, old.as_deref()))
            }
            (Self::RightQuot(inner, canonizer), _) => {
                put_or_create(inner, &canonizer.canonize(view), old)
            }
            (Self::Link(linked, is_repeated), _) => {
                let view = if *is_repeated { half(view) } else { view };
                format!("{0}&{0}", put_or_create(linked, view, old.map(half)))
            }
        }
    }

    pub fn normal_view(&self, view: &str) -> String {
        match self {
            Self::Default(inner, _)
            | Self::Fiat(inner)
            | Self::LeftQuot(_, inner)
            | Self::Link(inner, false) => normal_view(inner, view),
            Self::Dup(inner, is_first) => beside(
                normal_view(inner, undup(inner, *is_first, view)),
                0,
                *is_first,
            ),
            Self::Qins(_, usual) => usual.clone(),
            Self::RightQuot(inner, canonizer) => {
                canonizer.choose(&normal_view(inner, &canonizer.canonize(view)))
            }
            Self::Link(linked, true) => format!("{0}&{0}", normal_view(linked, half(view))),
            _ => view.into(),
        }
    }
}

impl fmt::Display for Extra {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let length = "(fun (s : string) -> \"#\" . string_of_int (mod (length s) 3))";
        match self {
            Self::Clobber => write!(f, "(clobber [ab]+ \"a\" (fun (s : string) -> s . s))"),
            Self::Default(inner, default) => write!(f, "(default {inner} \"{default}\")"),
            Self::Fiat(inner) => write!(f, "(fiat {inner})"),
            Self::Invert(inner) => write!(f, "(invert {inner})"),
            Self::Merge(half) => write!(f, "(merge {half})"),
            Self::Dup(inner, false) => write!(f, "(dup1 {inner} {} {length})", added()),
            Self::Dup(inner, true) => write!(f, "(dup2 {} {length} {inner})", added()),
            Self::Partition([a, b]) => write!(f, "(partition #{{regexp}}[{a}; {b}])"),
            Self::Filter([hidden, shown]) => write!(f, "(filter {hidden} {shown})"),
            Self::Qdel(texts, usual) => write!(f, "(qdel {texts} \"{usual}\")"),
            Self::Qins(texts, usual) => write!(f, "(qins {texts} \"{usual}\")"),
            Self::LeftQuot(canonizer, inner) => write!(f, "(left_quot {canonizer} {inner})"),
            Self::RightQuot(inner, canonizer) => write!(f, "(right_quot {inner} {canonizer})"),
            Self::Link(linked, true) => write!(f, "(link y : {linked} in y . \"&\" . y)"),
            Self::Link(linked, false) => {
                write!(f, "(link y : {linked} in y . del (\"&\" . y.stype))")
            }
        }
    }
}

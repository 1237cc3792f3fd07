//! Random canonizers, quotients, links and the other lenses beyond the regular combinators.

use super::super::canonizers::Canon;
use super::super::extras::Extra;
use super::{DELIMITERS, Generator, Model, Re, concat};

impl Generator {
    pub(super) fn extra(&mut self, depth: u32) -> Model {
        let was_basic = std::mem::replace(&mut self.is_basic, true);
        let texts = self.regex();
        let usual = texts.sample(&mut self.rng);
        let extra = match self.rng.u8(..18) {
            0 => Extra::Clobber,
            1 => {
                let inner = self.lens(depth);
                let default = inner.source().sample(&mut self.rng);
                Extra::Default(inner, default)
            }
            2 => Extra::Fiat(concat(
                self.lens(depth),
                Model::Extra(Extra::Qdel(Re::Class("~^"), "~".into()).into()),
            )),
            3 => {
                let (left, right) = (self.ended(), self.constant(Re::Text(usual)));
                Extra::Invert(Model::Swap(
                    Model::Copy(left).into(),
                    concat(right, Model::Copy(self.ended())).into(),
                ))
            }
            4 => Extra::Merge(self.ended()),
            5 => Extra::Dup(self.lens(depth), self.rng.bool()),
            6 => Extra::Partition([self.ended(), self.ended()]),
            7 => Extra::Filter([self.ended(), self.ended()]),
            8 => Extra::Qdel(texts, usual),
            9 => Extra::Qins(texts, usual),
            10 | 11 => Extra::Link(self.lens(depth), self.rng.bool()),
            12..=15 => {
                let canonizer = self.canonizer(2);
                let inner = self.taking(canonizer.canonical());
                Extra::LeftQuot(canonizer, inner)
            }
            _ => {
                let (canonizer, hidden) = (self.canonizer(2), self.constant(Re::Class("XY")));
                let Model::Const {
                    source, default, ..
                } = hidden
                else {
                    unreachable!()
                };
                let hidden = Model::Const {
                    source,
                    default,
                    shown: String::new(),
                };
                Extra::RightQuot(
                    concat(Model::Copy(canonizer.canonical()), hidden),
                    canonizer,
                )
            }
        };
        self.is_basic = was_basic;
        Model::Extra(extra.into())
    }

    /// Texts that end in a delimiter.
    fn ended(&mut self) -> Re {
        let delimiter = DELIMITERS[self.rng.usize(..DELIMITERS.len())];
        self.regex().concat(Re::Text(delimiter.to_owned()))
    }

    /// A lens whose sources are `texts`.
    fn taking(&mut self, texts: Re) -> Model {
        match (texts, self.rng.u8(..4)) {
            (Re::Concat(left, right), 0) => concat(self.taking(*left), self.taking(*right)),
            (texts, 1) => self.constant(texts),
            (texts, _) => Model::Copy(texts),
        }
    }

    fn collapse(&mut self, texts: Re) -> Canon {
        let usual = texts.sample(&mut self.rng);
        Canon::Collapse(texts, usual)
    }

    /// One whose loose texts end in a delimiter, which its canonical ones may lack.
    fn piece(&mut self, depth: u32) -> Canon {
        let source = Re::Text(DELIMITERS[self.rng.usize(..DELIMITERS.len())].to_owned());
        let ending = match self.rng.bool() {
            true => Canon::OfLens(self.constant(source)),
            false => Canon::Id(source),
        };
        Canon::Concat(self.canonizer(depth).into(), ending.into())
    }

    fn canonizer(&mut self, depth: u32) -> Canon {
        let (texts, inner) = (self.regex(), depth.saturating_sub(1));
        match self.rng.u8(..if depth == 0 { 4 } else { 16 }) {
            0 => Canon::Id(texts),
            1 | 2 => self.collapse(texts),
            3 => Canon::OfLens(self.constant(texts)),
            4 | 5 => Canon::Concat(self.piece(inner).into(), self.canonizer(inner).into()),
            6 | 7 => Canon::Union(self.piece(inner).into(), self.piece(inner).into()),
            8 | 9 => Canon::Star(self.piece(inner).into()),
            10 => {
                let first = self.piece(inner);
                let second = self.collapse(first.canonical());
                Canon::Compose(first.into(), second.into())
            }
            11 => {
                let separator = self.collapse(Re::Class("~^"));
                Canon::Perm([self.piece(0), self.piece(0), self.piece(0), separator].into())
            }
            12 => Canon::Sort([self.ended(), self.ended()]),
            13 => Canon::Columns(self.rng.usize(2..7)),
            14 => Canon::Initial,
            _ => Canon::Squash(self.collapse(Re::Class("ab")).into()),
        }
    }
}

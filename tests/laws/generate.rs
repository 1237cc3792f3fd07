//! Random lenses, of which a good share are well typed.

mod extras;

use fastrand::Rng;

use super::model::{Model, Re, Species, Tag};

const CLASSES: [&str; 5] = ["a", "ab", "bé", "01", "12"];
const DELIMITERS: [&str; 8] = [",", ";", ":", "!", "=", "/", "+", "語"];

pub struct Generator {
    pub rng: Rng,
    /// The last number given to a chunk's name or stage.
    serial: usize,
    /// Whether to go beyond the regular combinators and composition.
    pub uses_extras: bool,
    /// Whether chunks and keys are ruled out, as they are inside an extra.
    is_basic: bool,
}

fn concat(left: Model, right: Model) -> Model {
    Model::Concat(left.into(), right.into())
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            serial: 0,
            uses_extras: false,
            is_basic: false,
        }
    }

    fn fresh(&mut self) -> usize {
        self.serial += 1;
        self.serial
    }

    fn regex(&mut self) -> Re {
        let class = Re::Class(CLASSES[self.rng.usize(..CLASSES.len())]);
        match self.rng.u8(..8) {
            0..=2 => class,
            3 => class.star(),
            4 => class.clone().concat(class.star()),
            5 => class.concat(self.regex()),
            6 => Re::Union(class.into(), self.regex().into()),
            _ => Re::Text(class.star().sample(&mut self.rng)),
        }
    }

    fn constant(&mut self, source: Re) -> Model {
        let shown = ["", "", "x", "a"][self.rng.usize(..4)].to_owned();
        Model::Const {
            default: source.sample(&mut self.rng),
            source,
            shown,
        }
    }

    /// Usually ends `lens` with a delimiter. Leaving it out now and then makes lenses that need
    /// lookahead, and ambiguous ones.
    fn delimited(&mut self, lens: Model) -> Model {
        let delimiter = Re::Text(DELIMITERS[self.rng.usize(..DELIMITERS.len())].to_owned());
        if self.rng.u8(..6) == 0 {
            lens
        } else {
            concat(lens, Model::Copy(delimiter))
        }
    }

    fn part(&mut self, depth: u32) -> Box<Model> {
        let part = self.lens(depth - 1);
        self.delimited(part).into()
    }

    /// A lens with a key and something to hide.
    pub fn record(&mut self, depth: u32) -> Model {
        let (key, hidden) = (
            Model::Key(Model::Copy(Re::Class("ab")).into()),
            self.constant(Re::Class("012")),
        );
        let fields = concat(concat(key, hidden), self.lens(depth));
        self.delimited(fields)
    }

    pub fn lens(&mut self, depth: u32) -> Model {
        if self.uses_extras && self.rng.u8(..3) == 0 {
            return self.extra(depth.saturating_sub(1));
        }
        match self.rng.u8(..if depth == 0 { 2 } else { 13 }) {
            0 => Model::Copy(self.regex()),
            1 => {
                let source = self.regex();
                self.constant(source)
            }
            2 | 3 => Model::Concat(self.part(depth), self.part(depth)),
            4 => Model::Swap(self.part(depth), self.part(depth)),
            5 => Model::Union {
                left: self.part(depth),
                right: self.part(depth),
                may_overlap: false,
            },
            6 => {
                let (left, right) = (self.lens(depth - 1), self.lens(0));
                let marked = concat(
                    self.constant(Re::Text("@".into())),
                    if self.rng.bool() { left.clone() } else { right },
                );
                Model::Union {
                    left: left.into(),
                    right: marked.into(),
                    may_overlap: true,
                }
            }
            7 => Model::Star(self.part(depth)),
            8..=11 if self.is_basic => Model::Star(self.part(depth)),
            8 => Model::Key(self.lens(depth - 1).into()),
            9..=11 => self.chunks(depth),
            _ => {
                let first = self.lens(depth - 1);
                let second = self.follower(&first, &mut Vec::new());
                let is_quotient = self.uses_extras && self.rng.bool();
                (if is_quotient {
                    Model::Quotient
                } else {
                    Model::Compose
                })(first.into(), second.into())
            }
        }
    }

    pub fn tag(&mut self) -> Tag {
        let threshold = [0, 0, 50, 100][self.rng.usize(..4)];
        let (species, threshold) = match self.rng.u8(..6) {
            0 => (Species::Positional, 0),
            1 => (Species::Greedy, threshold),
            2 => (Species::Diffy(self.rng.bool()), threshold),
            3 => (Species::Setlike, threshold),
            _ => (Species::Greedy, 100),
        };
        Tag {
            name: self.fresh(),
            species,
            threshold,
        }
    }

    /// One kind of chunk, in several places.
    fn chunks(&mut self, depth: u32) -> Model {
        let tag = self.tag();
        let chunk = Model::Chunk {
            tag,
            stage: self.fresh(),
            body: self.record(depth - 1).into(),
        };
        let list = Model::Star(chunk.clone().into());
        let marked = |mark: &str, lens| concat(Model::Copy(Re::Text(mark.into())), lens).into();
        match self.rng.u8(..5) {
            0 => Model::Swap(marked("<", list), marked(">", chunk)),
            1 => Model::Union {
                left: marked("<", chunk),
                right: marked(">", list),
                may_overlap: false,
            },
            _ => list,
        }
    }

    /// A lens whose sources are the views of `lens`, with the same chunks. Chunks of one name get
    /// one follower, which `made` remembers.
    fn follower(&mut self, lens: &Model, made: &mut Vec<(usize, Model)>) -> Model {
        match lens {
            Model::Copy(_) | Model::Const { .. } => match self.rng.u8(..6) {
                0 if matches!(lens, Model::Copy(Re::Class(_))) => self.constant(lens.view()),
                1 | 2 if !self.is_basic => Model::Key(Model::Copy(lens.view()).into()),
                _ => Model::Copy(lens.view()),
            },
            Model::Concat(first, second) | Model::Swap(second, first) => {
                let join = if self.rng.u8(..5) == 0 {
                    Model::Swap
                } else {
                    Model::Concat
                };
                join(
                    self.follower(first, made).into(),
                    self.follower(second, made).into(),
                )
            }
            Model::Union {
                may_overlap: true, ..
            }
            | Model::Extra(_) => Model::Copy(lens.view()),
            Model::Union { left, right, .. } => Model::Union {
                left: self.follower(left, made).into(),
                right: self.follower(right, made).into(),
                may_overlap: false,
            },
            Model::Star(body) => Model::Star(self.follower(body, made).into()),
            Model::Key(body) | Model::Compose(_, body) | Model::Quotient(_, body) => {
                self.follower(body, made)
            }
            Model::Chunk { tag, body, .. } => {
                if let Some((_, known)) = made.iter().find(|(name, _)| *name == tag.name) {
                    return known.clone();
                }
                let chunk = Model::Chunk {
                    tag: tag.clone(),
                    stage: self.fresh(),
                    body: self.follower(body, made).into(),
                };
                made.push((tag.name, chunk.clone()));
                chunk
            }
        }
    }
}

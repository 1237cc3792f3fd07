//! An expression as a parse tree sees it.

use std::sync::Arc;

use crate::regex::{CharSet, Dfa, Form, Regex, Regexes, TooComplex};

/// How many steps a matcher may have, once counted repetitions are written out.
pub(super) const MAX_STEPS: usize = 200_000;
/// How deep a named expression may nest. Chains of `.` and of `|` count as few levels.
const MAX_DEPTH: usize = 200;

#[derive(Debug, thiserror::Error)]
pub(crate) enum TooLarge {
    #[error("it has more than {MAX_STEPS} parts once it is written out")]
    Steps,
    #[error("it nests more than {MAX_DEPTH} deep")]
    Depth,
    #[error(transparent)]
    Automaton(#[from] TooComplex),
}

#[derive(Debug)]
pub(crate) enum Shape {
    Text(String),
    Class(CharSet),
    /// An intersection or a difference, which has no tree inside it.
    Whole(Arc<Dfa>),
    Sequence(Vec<Shape>),
    Choice(Box<[Shape; 2]>),
    Repeat {
        body: Box<Shape>,
        min: u32,
        max: Option<u32>,
    },
    Group(Box<Shape>),
}

impl Shape {
    /// The shape of an expression that has been evaluated. `parts` counts those built so far.
    pub fn of(regexes: &mut Regexes, regex: Regex, parts: &mut usize) -> Result<Self, TooLarge> {
        Shaper { regexes, parts }.shape(regex, 0)
    }
}

struct Shaper<'a> {
    regexes: &'a mut Regexes,
    parts: &'a mut usize,
}

impl Shaper<'_> {
    fn count(&mut self, parts: usize) -> Result<(), TooLarge> {
        *self.parts += parts;
        if *self.parts > MAX_STEPS {
            return Err(TooLarge::Steps);
        }
        Ok(())
    }

    fn shape(&mut self, regex: Regex, depth: usize) -> Result<Shape, TooLarge> {
        if depth > MAX_DEPTH {
            return Err(TooLarge::Depth);
        }
        self.count(1)?;
        Ok(match self.regexes.form(regex) {
            Form::Text(text) => {
                self.count(text.len())?;
                Shape::Text(text)
            }
            Form::Class(set) => {
                self.count(set.ranges().len())?;
                Shape::Class(set)
            }
            Form::Concat(..) => {
                let (mut parts, mut pending) = (Vec::new(), vec![regex]);
                while let Some(next) = pending.pop() {
                    match self.regexes.form(next) {
                        Form::Concat(left, right) => pending.extend([right, left]),
                        _ => parts.push(self.shape(next, depth + 1)?),
                    }
                }
                Shape::Sequence(parts)
            }
            Form::Union(_) => self.balanced(&self.regexes.alternatives(regex), depth)?,
            Form::Repeat { body, min, max } => {
                let body = Box::new(self.shape(body, depth + 1)?);
                Shape::Repeat { body, min, max }
            }
            Form::Intersection(..) | Form::Difference(..) | Form::Prefixes(_) => {
                Shape::Whole(self.regexes.dfa(regex)?)
            }
        })
    }

    /// Splits a chain of `|` in the middle, as the language does.
    fn balanced(&mut self, options: &[Regex], depth: usize) -> Result<Shape, TooLarge> {
        if let [only] = options {
            return self.shape(*only, depth + 1);
        }
        let (left, right) = options.split_at(options.len() / 2);
        let halves = [
            self.balanced(left, depth + 1)?,
            self.balanced(right, depth + 1)?,
        ];
        Ok(Shape::Choice(Box::new(halves)))
    }
}

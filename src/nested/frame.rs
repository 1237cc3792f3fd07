//! Lets a reader, which only knows whole documents, read a stretch of one.
//!
//! A stretch is set in a *frame*: a short made-up text that opens the containers around its first
//! cut, and one that closes those around its last. A placeholder stands for the members left out.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::dialect::Syntax;
use super::path::Step;
use super::reader::{Container, Form, Shape};
use crate::lens::{ListId, Stretch};

/// All that has to be known of the text on either side of a cut.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub before: String,
    pub after: String,
    /// The containers around the cut, from the root.
    pub levels: Vec<Level>,
    pub is_stream: bool,
    /// The key of the container before the cut. The lines of a twin would be one run with its own.
    pub previous: Option<Step<'static>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Level {
    pub step: Step<'static>,
    /// How many items, and elements of each name, come before the cut.
    pub items: u32,
    pub elements: Vec<(String, Namesakes)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Namesakes {
    pub count: u32,
    /// Whether there are several, on both sides of the cut together.
    pub are_several: bool,
}

/// The member that stands for those which are left out of a container.
pub(super) fn placeholder(container: Container) -> &'static str {
    match (container.form, container.shape) {
        (Form::Block, Shape::Object) => "_: 0",
        (Form::Block, Shape::List) => "- 0",
        (Form::Documents, _) => "--- 0",
        (Form::Element, _) => "<_._/>",
        (_, Shape::Object) => "\"\":0",
        (_, Shape::List) => "0",
    }
}

/// The frames that a file's cuts have had, each under its number.
#[derive(Debug, Default)]
pub(super) struct Frames(Mutex<Known>);

#[derive(Debug, Default)]
struct Known {
    frames: Vec<Arc<Frame>>,
    numbers: FxHashMap<Arc<Frame>, ListId>,
}

impl Frames {
    pub fn number(&self, frame: Frame) -> ListId {
        let Known { frames, numbers } = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *numbers.entry(Arc::new(frame)).or_insert_with_key(|frame| {
            frames.push(Arc::clone(frame));
            ListId(frames.len() as u32 - 1)
        })
    }

    pub fn part<'t>(&self, stretch: Stretch<'t>) -> Part<'t> {
        let known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let frame = |cut: Option<ListId>| known.frames.get(cut?.0 as usize).cloned();
        let (text, start, end) = (stretch.text, frame(stretch.start), frame(stretch.end));
        Part { text, start, end }
    }
}

/// A stretch of a source or a view, with the frames of its cuts.
#[derive(Clone, Debug, Default)]
pub(super) struct Part<'t> {
    pub text: &'t str,
    pub start: Option<Arc<Frame>>,
    pub end: Option<Arc<Frame>>,
}

impl<'t> Part<'t> {
    pub fn whole(text: &'t str) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    pub fn is_whole(&self) -> bool {
        self.start.is_none() && self.end.is_none()
    }

    pub fn with<'o>(&self, text: &'o str) -> Part<'o> {
        let (start, end) = (self.start.clone(), self.end.clone());
        Part { text, start, end }
    }

    /// The made-up text on each side.
    pub fn surroundings(&self) -> [&str; 2] {
        let before = self.start.as_ref().map_or("", |frame| &frame.before);
        [before, self.end.as_ref().map_or("", |frame| &frame.after)]
    }

    pub fn framed(&self) -> Framed<'t> {
        let [before, after] = self.surroundings();
        Framed {
            text: match self.is_whole() {
                true => self.text.into(),
                false => [before, self.text, after].concat().into(),
            },
            own: before.len()..before.len() + self.text.len(),
            edges: self.with(""),
        }
    }
}

/// A stretch of source in its frames.
#[derive(Debug)]
pub(super) struct Framed<'t> {
    pub text: Cow<'t, str>,
    pub own: Range<usize>,
    pub edges: Part<'static>,
}

/// The text that ends a container of a frame. `name` is that of an element.
pub(super) fn closer(container: Container, name: &str, syntax: Syntax) -> String {
    match (container.form, container.shape) {
        (Form::Element, _) => format!("</{name}>"),
        (Form::Brackets, Shape::Object) => "}".to_owned(),
        (Form::Brackets, Shape::List) => "]".to_owned(),
        _ => String::from(if syntax == Syntax::Xml { "" } else { "\n" }),
    }
}

//! The graph of tokens and choices that a parser follows.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::regex::Dfa;
use crate::regex::dfa::DfaState;
use crate::regex::display::text_in_words;

/// The mark that stands for the offset at which it is passed. Any other mark is an option's index.
pub(super) const TOKEN_END: u32 = u32::MAX;

/// A stretch of text that is matched whole, with no interest in how.
#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub dfa: Arc<Dfa>,
    /// What a message calls it. An empty name keeps it out of messages.
    pub name: Option<Arc<str>>,
    /// Kept here, since every step of a walk asks for it.
    fixed_length: Option<u32>,
}

impl Token {
    pub fn new(dfa: Arc<Dfa>, name: Option<Arc<str>>) -> Self {
        let fixed_length = dfa.only_text().map(|text| text.len() as u32);
        Self {
            dfa,
            name,
            fixed_length,
        }
    }

    /// What a message would call `text`.
    pub fn name_for(text: &str) -> Arc<str> {
        text_in_words(text).into()
    }

    /// The length of the token's only text. Such a token leaves nothing on the tape.
    #[inline]
    pub fn fixed_length(&self) -> Option<usize> {
        self.fixed_length.map(|length| length as usize)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct StepId(u32);

#[derive(Debug)]
enum Step {
    Accept,
    Token { token: Token, next: StepId },
    Choice(Vec<StepId>),
    Mark { mark: u32, next: StepId },
}

/// One reading of the text so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Thread {
    /// Nothing has been read; this step comes first.
    Before(StepId),
    Inside(StepId, DfaState),
}

/// A place where a thread can read its next character, or end.
pub(super) enum Stop<'g> {
    Accept,
    Token {
        step: StepId,
        token: &'g Token,
        state: DfaState,
    },
}

/// Steps are added from the end of the text towards its start, each naming what follows it.
#[derive(Debug)]
pub(crate) struct Grammar {
    steps: Vec<Step>,
    /// Whether it has no marks but those that were asked for, and so can have toggles.
    is_quiet: bool,
}

impl Default for Grammar {
    fn default() -> Self {
        Self {
            steps: vec![Step::Accept],
            is_quiet: false,
        }
    }
}

impl Grammar {
    /// The end of the text.
    pub const ACCEPT: StepId = StepId(0);

    /// A mark that cancels itself when it is passed twice with nothing in between.
    pub const TOGGLE: u32 = 0;

    /// A grammar whose only marks are those added with [`Self::mark`].
    pub fn quiet() -> Self {
        Self {
            is_quiet: true,
            ..Self::default()
        }
    }

    pub fn mark(&mut self, mark: u32, next: StepId) -> StepId {
        self.push(Step::Mark { mark, next })
    }

    /// Takes out the marks that cancel each other.
    pub(super) fn simplified(&self, marks: &[u32]) -> Vec<u32> {
        let mut kept = Vec::with_capacity(marks.len());
        for &mark in marks {
            if !(self.is_quiet
                && mark == Self::TOGGLE
                && kept.pop_if(|last| *last == mark).is_some())
            {
                kept.push(mark);
            }
        }
        kept
    }

    pub fn token(&mut self, token: &Token, next: StepId) -> StepId {
        if token.fixed_length() == Some(0) {
            return next;
        }
        self.push(Step::Token {
            token: token.clone(),
            next,
        })
    }

    pub fn choice(&mut self, options: Vec<StepId>) -> StepId {
        self.push(Step::Choice(options))
    }

    /// Gives a choice one more option, which may lead back to the choice and so close a loop.
    pub fn add_option(&mut self, choice: StepId, option: StepId) {
        if let Step::Choice(options) = &mut self.steps[choice.0 as usize] {
            options.push(option);
        }
    }

    fn push(&mut self, step: Step) -> StepId {
        self.steps.push(step);
        StepId(self.steps.len() as u32 - 1)
    }

    pub(super) fn tokens(&self) -> impl Iterator<Item = &Token> {
        self.steps.iter().filter_map(|step| match step {
            Step::Token { token, .. } => Some(token),
            _ => None,
        })
    }

    /// Calls `visit` with each stop that `thread` reaches without reading, and the marks on the
    /// way there.
    pub(super) fn stops<'g>(&'g self, thread: Thread, mut visit: impl FnMut(Stop<'g>, &[u32])) {
        let mut marks = Vec::new();
        let mut seen = FxHashSet::default();
        // Each entry is a place, how many of `marks` lead to it, and the one mark that follows them.
        let mut pending = vec![(thread, 0, None)];
        while let Some((place, shared, mark)) = pending.pop() {
            if !seen.insert(place) {
                continue;
            }
            marks.truncate(shared);
            marks.extend(mark);
            let (step, state) = match place {
                Thread::Before(step) => (step, 0),
                Thread::Inside(step, state) => (step, state),
            };
            let is_marked = !self.is_quiet;
            match &self.steps[step.0 as usize] {
                Step::Accept => visit(Stop::Accept, &marks),
                &Step::Mark { mark, next } => {
                    pending.push((Thread::Before(next), marks.len(), Some(mark)))
                }
                Step::Choice(options) => {
                    for (index, &option) in options.iter().enumerate().rev() {
                        pending.push((
                            Thread::Before(option),
                            marks.len(),
                            is_marked.then_some(index as u32),
                        ));
                    }
                }
                Step::Token { token, next } => {
                    visit(Stop::Token { step, token, state }, &marks);
                    if token.dfa.accepts(state) {
                        let end =
                            (token.fixed_length().is_none() && is_marked).then_some(TOKEN_END);
                        pending.push((Thread::Before(*next), marks.len(), end));
                    }
                }
            }
        }
    }
}

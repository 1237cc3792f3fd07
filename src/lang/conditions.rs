//! What another file has to be like for a program to run just as it did for one.
//!
//! A program can look at its file's path and sample. Most only ask whether those match some regexps,
//! and so one run serves all the files that give the same answers.

use std::borrow::Cow;
use std::sync::Arc;

use super::loader::FileFacts;
use crate::regex::{Dfa, Regex, Regexes};

/// A string that a program has made of its file's path, or else of its sample: perhaps in lower case,
/// and between two fixed texts. `"\n" . sample ()` is one.
#[derive(Clone, Debug, Default)]
pub(super) struct Subject {
    pub before: String,
    pub is_path: bool,
    pub is_lower_case: bool,
    pub after: String,
}

/// What a program has asked about a [`Subject`].
#[derive(Clone, Debug)]
pub(super) enum Question<R> {
    Matches(R),
    /// Whether it has at least so many characters.
    Reaches(usize),
}

/// All that a program has learnt about its file. `R` stands for a regexp.
#[derive(Clone, Debug)]
pub(crate) struct Findings<R> {
    pub(super) answers: Vec<(Subject, Question<R>, bool)>,
    /// These two are `None` if the program has not asked for them.
    pub(super) extension: Option<String>,
    pub(super) encoding: Option<String>,
}

/// Findings that can be tried on other files.
pub(crate) type Conditions = Findings<Arc<Dfa>>;

impl<R> Default for Findings<R> {
    fn default() -> Self {
        Self {
            answers: Vec::new(),
            extension: None,
            encoding: None,
        }
    }
}

impl Subject {
    fn text_for<'t>(&self, file: &'t FileFacts, sample: &'t str) -> Cow<'t, str> {
        let mut text = Cow::Borrowed(if self.is_path { &*file.path } else { sample });
        if self.is_lower_case {
            text.to_mut().make_ascii_lowercase();
        }
        match self.before.is_empty() && self.after.is_empty() {
            true => text,
            false => [&*self.before, &*text, &*self.after].concat().into(),
        }
    }
}

pub(super) fn reaches(text: &str, count: usize) -> bool {
    text.len() >= count && text.chars().count() >= count
}

impl Findings<Regex> {
    /// `None` if one of the regexps is too complex for an automaton.
    pub(super) fn compiled(&self, regexes: &mut Regexes) -> Option<Conditions> {
        let compiled = |(subject, question, answer): &(Subject, Question<Regex>, bool)| {
            let question = match *question {
                Question::Matches(regex) => Question::Matches(regexes.dfa(regex).ok()?),
                Question::Reaches(count) => Question::Reaches(count),
            };
            Some((subject.clone(), question, *answer))
        };
        Some(Conditions {
            answers: self.answers.iter().map(compiled).collect::<Option<_>>()?,
            extension: self.extension.clone(),
            encoding: self.encoding.clone(),
        })
    }
}

impl Conditions {
    pub fn hold_for_all(&self) -> bool {
        self.answers.is_empty() && self.extension.is_none() && self.encoding.is_none()
    }

    pub fn hold_for(&self, file: &FileFacts, sample: &str) -> bool {
        let is_same = |(subject, question, answer): &(Subject, Question<Arc<Dfa>>, bool)| {
            let text = subject.text_for(file, sample);
            *answer
                == match question {
                    Question::Matches(automaton) => automaton.matches_quickly(&text),
                    Question::Reaches(count) => reaches(&text, *count),
                }
        };
        (self.extension.as_ref()).is_none_or(|own| own == file.extension())
            && (self.encoding.as_ref()).is_none_or(|own| *own == file.encoding)
            && self.answers.iter().all(is_same)
    }
}

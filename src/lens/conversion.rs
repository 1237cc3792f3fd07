//! Leaves that work on their text as a whole.

use std::sync::Arc;

use super::FunctionId;
use super::plan::Leaf;
use super::run::Run;
use crate::regex::Dfa;
use crate::text::quoted;

#[derive(Clone, Debug)]
pub(super) enum Conversion {
    /// The function gives the canonical text.
    Normalize(FunctionId),
    /// The same, but the function is only for texts that are not canonical yet.
    Squash(FunctionId),
    Columns(Columns),
    /// A constant that has no default.
    Uncreatable {
        shown: Arc<str>,
        reason: Arc<str>,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Columns {
    pub width: i64,
    pub space: char,
    pub newline: Arc<str>,
}

/// What `function` gives for `text`, provided that is in `language`.
pub(super) fn call(
    run: Run,
    function: FunctionId,
    text: &str,
    language: &Dfa,
) -> Result<String, String> {
    let result = run.call(function, text);
    let result =
        result.map_err(|cause| format!("the function fails on {}: {cause}", quoted(text)))?;
    if !language.matches(&result) {
        let (text, result) = (quoted(text), quoted(&result));
        return Err(format!(
            "the function turns {text} into {result}, which is not in its type"
        ));
    }
    Ok(result)
}

impl Conversion {
    pub fn get(&self, run: Run, leaf: &Leaf, text: &str) -> Result<String, String> {
        let canonical = &leaf.view.dfa;
        match *self {
            Self::Squash(_) if canonical.matches(text) => Ok(text.to_owned()),
            Self::Squash(function) => call(run, function, text, canonical),
            Self::Normalize(function) => {
                let once = call(run, function, text, canonical)?;
                if once != text && call(run, function, &once, canonical)? != once {
                    let once = quoted(&once);
                    return Err(format!(
                        "the function gives {once}, but would change that again"
                    ));
                }
                Ok(once)
            }
            Self::Columns(ref columns) => Some(columns.unwrapped(text))
                .filter(|unwrapped| canonical.matches(unwrapped))
                .ok_or_else(|| format!("the lines of {} can be joined in two ways", quoted(text))),
            Self::Uncreatable { ref shown, .. } => Ok(shown.to_string()),
        }
    }

    pub fn put(
        &self,
        run: Run,
        leaf: &Leaf,
        view: &str,
        old: Option<&str>,
    ) -> Result<String, String> {
        if let Some(old) = old
            && self.get(run, leaf, old)? == view
        {
            return Ok(old.to_owned());
        }
        match self {
            Self::Normalize(_) | Self::Squash(_) => Ok(view.to_owned()),
            Self::Columns(columns) => {
                // Filling lines drops the spaces that would begin one, which a file cannot afford.
                let wrapped = columns.wrapped(view);
                let loses_text = run.keeps_spelling && columns.unwrapped(&wrapped) != view;
                Ok(if loses_text { view.to_owned() } else { wrapped })
            }
            Self::Uncreatable { reason, .. } => Err(format!("this cannot be created: {reason}")),
        }
    }
}

impl Columns {
    fn unwrapped(&self, text: &str) -> String {
        text.replace(&*self.newline, self.space.encode_utf8(&mut [0; 4]))
    }

    fn wrapped(&self, text: &str) -> String {
        let length = |text: &str| text.chars().count() as i64;
        let (mut wrapped, mut indent, mut line) = (String::new(), 0, 0);
        for word in text.split(self.space) {
            if line > 0 && indent + line + 1 + length(word) > self.width {
                (indent, line) = (length(&self.newline) - 1, 0);
            }
            if line > 0 {
                wrapped.push(self.space);
                line += 1;
            } else if !word.is_empty() && !wrapped.is_empty() {
                wrapped.push_str(&self.newline);
            }
            wrapped.push_str(word);
            line += length(word);
        }
        wrapped
    }
}

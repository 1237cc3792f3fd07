//! The ways to write a value whose view has changed.

use std::sync::Arc;

use super::patch::patched;
use crate::lens::{Lens, LensError, Run};

#[derive(Clone, Debug)]
pub(in crate::lens) enum Rewriting {
    /// It is created.
    Anew,
    /// Its unchanged parts keep their spelling.
    Patched(Option<Folding>),
}

impl Rewriting {
    /// A source of `view`, to follow the text `before`.
    pub(super) fn write(
        &self,
        lens: &Lens,
        run: Run,
        view: &str,
        old: Option<&str>,
        before: &str,
    ) -> Result<String, LensError> {
        let shows_view = |text: &String| lens.get_by(run, text).is_ok_and(|shown| shown == view);
        match self {
            Self::Anew => lens.create_by(run, view),
            Self::Patched(folding) => {
                let created = lens.create_by(run, view)?;
                let patched = old.map(|old| patched(lens, run, old, &created));
                let patched = patched.transpose()?.flatten();
                let Some(folding) = folding else {
                    return Ok(patched.unwrap_or(created));
                };
                let column = last_line(before).len();
                // A value that its writer left unfolded stays so.
                let is_left =
                    patched.is_some() && old.is_some_and(|old| folding.is_passed(old, column));
                let text = patched.unwrap_or(created);
                let folded = (!is_left).then(|| folding.refolded(lens, run, &text, column));
                let is_sound = |folded: &String| *folded != text && shows_view(folded);
                Ok(folded.flatten().filter(is_sound).unwrap_or(text))
            }
        }
    }
}

/// How far past the width a line may run in order to end after a whole escape.
const LONGEST_ESCAPE: usize = 16;

/// Where a line would grow past `width` bytes, `fold` is put in.
#[derive(Clone, Debug)]
pub(crate) struct Folding {
    pub width: usize,
    pub fold: Arc<str>,
}

impl Folding {
    /// Whether a line of `text`, which begins at `column`, is longer than the width.
    fn is_passed(&self, text: &str, column: usize) -> bool {
        let mut lines = text.split('\n').map(str::len);
        lines
            .next()
            .is_some_and(|first| column + first > self.width)
            || lines.any(|length| length > self.width)
    }

    /// `text` with more folds in those of its lines that are too long.
    fn refolded(&self, lens: &Lens, run: Run, text: &str, mut column: usize) -> Option<String> {
        let mut lines = Vec::new();
        for line in text.split(&*self.fold) {
            lines.push(match line.contains('\n') {
                true => line.to_owned(),
                false => self.folded(lens, run, line, column)?,
            });
            column = last_line(&self.fold).len();
        }
        Some(lines.join(&self.fold))
    }

    fn folded(&self, lens: &Lens, run: Run, mut rest: &str, mut column: usize) -> Option<String> {
        let before_break = self.fold.find('\n')?;
        let mut folded = String::new();
        while column + rest.len() > self.width {
            let room = self.width.saturating_sub(column + before_break);
            // A fold goes between whole escapes, and after at least one character.
            let fits = |&end: &usize| {
                rest.get(..end)
                    .is_some_and(|line| lens.get_by(run, line).is_ok())
            };
            // Where the fold shields the end of a line, it can follow a space.
            let ends_word = |&end: &usize| before_break > 0 && rest.as_bytes()[end - 1] == b' ';
            let end = (1..=room).filter(ends_word).rfind(fits);
            let end = end.or_else(|| (1..=room).rfind(fits));
            let end = end.or_else(|| (room + 1..=room + LONGEST_ESCAPE).find(fits))?;
            if end == rest.len() {
                break;
            }
            folded.extend([&rest[..end], &self.fold]);
            (rest, column) = (&rest[end..], last_line(&self.fold).len());
        }
        Some(folded + rest)
    }
}

fn last_line(text: &str) -> &str {
    text.rsplit('\n').next().unwrap_or(text)
}

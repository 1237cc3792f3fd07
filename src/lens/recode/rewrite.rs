//! Folds the long lines of a text that is written anew.

use std::sync::Arc;

use crate::lens::{Lens, LensError, Run};

/// How far past the width a line may run in order to end after a whole escape.
const LONGEST_ESCAPE: usize = 16;

/// Where a line would grow past `width` bytes, `fold` is put in.
#[derive(Clone, Debug)]
pub(crate) struct Folding {
    pub width: usize,
    pub fold: Arc<str>,
}

impl Folding {
    /// Appends a source of `view`. It is folded only if `lens` reads it the same that way.
    pub(super) fn create(
        &self,
        lens: &Lens,
        run: Run,
        view: &str,
        source: &mut String,
    ) -> Result<(), LensError> {
        let text = lens.create_by(run, view)?;
        let folded = self.folded(lens, run, &text, last_line(source).len());
        let is_sound = |folded: &String| lens.get_by(run, folded).is_ok_and(|shown| shown == view);
        source.push_str(&folded.filter(is_sound).unwrap_or(text));
        Ok(())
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

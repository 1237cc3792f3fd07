//! Reads a long source that is all in memory, parsing on one thread and showing on another.

use super::ViewStream;
use crate::lens::LensError;
use crate::progress;
use crate::regex::Passed;
use crate::text::Position;
use crate::threads::WORTH_A_THREAD;

impl ViewStream<'_> {
    /// The same as [`Self::push`] on a new stream, for less than 4 GB.
    pub fn push_first(&mut self, source: &str) -> Result<(), LensError> {
        if source.len() < WORTH_A_THREAD {
            return self.push(source);
        }
        let Self { scan, machine, .. } = self;
        let scanned = scan.feed_aside(source, |Passed { marks, decided }| {
            for (mark, at) in marks {
                machine.pass(source, &[mark], at as usize);
            }
            decided
                .into_iter()
                .for_each(|decided| machine.catch_up(source, decided));

            machine.check(source, Ok(()))?;
            progress::report(decided.unwrap_or(0), Some(source.len())).map_err(LensError::from)
        })?;
        self.machine.check(source, scanned)?;

        let length = self.machine.needless(source);
        (self.text, self.position) = (source[length..].to_owned(), Position::of(source, length));
        self.shift_back(length);
        Ok(())
    }
}

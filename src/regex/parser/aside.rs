//! Scans a text that is all in memory on a second thread, while the first uses the marks.

use super::{ParseError, Scan};
use crate::threads::pipeline;

/// How many bytes' marks are handed over at a time.
const BATCH: usize = if cfg!(test) { 30 } else { 64 << 10 };

/// Marks, each with the offset at which it was passed.
pub(crate) struct Passed {
    pub marks: Vec<(u32, u32)>,
    /// The offset before which no more will come. `None` if the text stops fitting.
    pub decided: Option<usize>,
}

impl Scan<'_> {
    /// Reads `text`, which is shorter than 4 GB, from its start. The outer error is that of `take`.
    pub fn feed_aside<E>(
        &mut self,
        text: &str,
        take: impl FnMut(Passed) -> Result<(), E>,
    ) -> Result<Result<(), ParseError>, E> {
        let scan = |hand_over: &mut dyn FnMut(Passed) -> bool| {
            let mut start = 0;
            while start < text.len() {
                let begun = &text[..text.ceil_char_boundary(start + BATCH)];
                let mut marks = Vec::with_capacity(BATCH / 2);
                let mut note = |passed: &[u32], at: usize| {
                    marks.extend(passed.iter().map(|&mark| (mark, at as u32)))
                };
                let fed = self
                    .feed(begun, start, &mut note)
                    .map(|()| self.hand_on_decided(&mut note));
                start = begun.len();
                let decided = fed.is_ok().then(|| self.first_undecided().unwrap_or(start));
                if !hand_over(Passed { marks, decided }) {
                    break;
                }
                fed?;
            }
            Ok(())
        };
        pipeline(scan, take)
    }
}

//! Scans a text that is all in memory on a second thread, while the first uses the marks.

use std::sync::mpsc;
use std::thread::{self, Builder};

use super::{ParseError, Scan};

/// How many bytes' marks are handed over at a time, and how many such batches may wait.
const BATCH: usize = if cfg!(test) { 30 } else { 64 << 10 };
const WAITING: usize = 6;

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
        mut take: impl FnMut(Passed) -> Result<(), E>,
    ) -> Result<Result<(), ParseError>, E> {
        let mut scan = |hand_over: &mut dyn FnMut(Passed) -> bool| {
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
        let aside = thread::scope(|scope| {
            let ((sender, batches), scan) = (mpsc::sync_channel(WAITING), &mut scan);
            let scan = move || scan(&mut |passed| sender.send(passed).is_ok());
            let scanner = Builder::new().spawn_scoped(scope, scan).ok()?;
            let taken = batches.into_iter().try_for_each(&mut take);
            let scanned = scanner
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            Some(taken.map(|()| scanned))
        });
        // Where no thread can be had, the two take turns.
        aside.unwrap_or_else(|| {
            let mut taken = Ok(());
            let scanned = scan(&mut |passed| {
                taken = take(passed);
                taken.is_ok()
            });
            taken.map(|()| scanned)
        })
    }
}

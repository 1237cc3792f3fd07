//! Reads a long source that is all in memory, parsing on one thread and showing on another.

use std::sync::mpsc;
use std::thread;

use super::ViewStream;
use crate::lens::LensError;
use crate::progress;
use crate::text::Position;

/// How many bytes' marks are handed over at a time, and how many such batches may wait.
const BATCH: usize = if cfg!(test) { 30 } else { 128 << 10 };
const WAITING: usize = 8;

impl ViewStream<'_> {
    /// The same as [`Self::push`] on a new stream, for less than 4 GB. With `take`, the view is
    /// handed over as it is made.
    pub fn push_first(
        &mut self,
        source: &str,
        mut take: Option<&mut dyn FnMut(&str)>,
    ) -> Result<(), LensError> {
        let Self { scan, machine, .. } = self;
        let (sender, batches) = mpsc::sync_channel(WAITING);
        let parse = move || {
            let mut start = 0;
            while start < source.len() {
                let (text, mut batch) = (
                    &source[..source.ceil_char_boundary(start + BATCH)],
                    Vec::with_capacity(BATCH / 2),
                );
                let mut note = |marks: &[u32], at: usize| {
                    batch.extend(marks.iter().map(|&mark| (mark, at as u32)))
                };
                let fed = scan
                    .feed(text, start, &mut note)
                    .map(|()| scan.hand_on_decided(&mut note));
                start = text.len();
                if sender
                    .send((
                        batch,
                        fed.is_ok().then(|| scan.first_undecided().unwrap_or(start)),
                    ))
                    .is_err()
                {
                    break;
                }
                fed?;
            }
            Ok(())
        };
        let scanned = thread::scope(|scope| {
            let parser = scope.spawn(parse);
            for (batch, decided) in batches {
                batch
                    .iter()
                    .for_each(|&(mark, at)| machine.pass(source, &[mark], at as usize));
                decided
                    .into_iter()
                    .for_each(|decided| machine.catch_up(source, decided));
                take.iter_mut().for_each(|take| machine.take_view(take));
                machine.check(source, Ok(()))?;
                progress::report(decided.unwrap_or(0), Some(source.len()))?;
            }
            Ok::<_, LensError>(
                parser
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            )
        })?;
        self.machine.check(source, scanned)?;

        let length = self.machine.needless(source);
        (self.text, self.position) = (source[length..].to_owned(), Position::of(source, length));
        self.shift_back(length);
        Ok(())
    }
}

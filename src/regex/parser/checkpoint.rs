//! Checks that a text fits from some place on, without reading what comes before that place again.

use std::sync::{Arc, PoisonError};

use rustc_hash::FxHashMap;

use super::grammar::Thread;
use super::{ParseError, Parser, Scan, StepId};

/// Names all the readings that are still possible at a place. The default is the start of a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Checkpoint(u32);

#[derive(Debug)]
pub(super) struct Checkpoints {
    threads: Vec<Arc<[Thread]>>,
    known: FxHashMap<Arc<[Thread]>, Checkpoint>,
}

impl Checkpoints {
    pub fn new(start: StepId) -> Self {
        let first: Arc<[Thread]> = [Thread::Before(start)].into();
        Self {
            known: FxHashMap::from_iter([(Arc::clone(&first), Checkpoint::default())]),
            threads: vec![first],
        }
    }
}

impl Parser {
    /// The checkpoint after `text`, which begins at `from`. With `ends`, the text has to end there.
    pub fn check(
        &self,
        from: Checkpoint,
        text: &str,
        ends: bool,
    ) -> Result<Checkpoint, ParseError> {
        let checkpoints = || {
            self.checkpoints
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let before = Arc::clone(&checkpoints().threads[from.0 as usize]);
        let after = Scan::new(self).threads_after(&before, text)?;
        if ends && !self.accepts_after(&after, "") {
            return Err(self.misfit(&after, text, text.len()));
        }
        let Checkpoints { threads, known } = &mut *checkpoints();
        Ok(*known.entry(after.into()).or_insert_with_key(|new| {
            threads.push(Arc::clone(new));
            Checkpoint(threads.len() as u32 - 1)
        }))
    }
}

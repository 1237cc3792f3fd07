//! How long a search may go on, and who hears of it meanwhile.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Stop;

/// How often progress is reported. Most searches end before the first time.
const REPORT_EVERY: Duration = Duration::from_secs(1);

/// How far a long search has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub elapsed: Duration,
    pub allowed: Duration,
    /// How many pairs of rewritten formats it has tried.
    pub states: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Budget {
    /// For each search.
    pub time: Duration,
    /// Setting this from another thread ends the search soon after.
    pub cancel: Arc<AtomicBool>,
    pub progress: Option<fn(Progress)>,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            time: Duration::from_secs(10),
            cancel: Arc::default(),
            progress: None,
        }
    }
}

/// What one search has used of its budget.
pub(super) struct Clock<'b> {
    budget: &'b Budget,
    started: Instant,
    /// Less than the budget while some is kept back to explain a failure.
    pub allowed: Duration,
    next_report: Duration,
    pub states: u64,
}

impl<'b> Clock<'b> {
    pub fn start(budget: &'b Budget) -> Self {
        Self {
            budget,
            started: Instant::now(),
            allowed: budget.time,
            next_report: REPORT_EVERY,
            states: 0,
        }
    }

    pub fn heed_cancellation(&self) -> Result<(), Stop> {
        if self.budget.cancel.load(Ordering::Relaxed) {
            return Err(Stop::Cancelled);
        }
        Ok(())
    }

    pub fn tick(&mut self) -> Result<(), Stop> {
        self.heed_cancellation()?;
        let elapsed = self.started.elapsed();
        if elapsed > self.allowed {
            return Err(Stop::Time);
        }
        if let Some(report) = self.budget.progress.filter(|_| elapsed >= self.next_report) {
            self.next_report = elapsed + REPORT_EVERY;
            report(Progress {
                elapsed,
                allowed: self.budget.time,
                states: self.states,
            });
        }
        Ok(())
    }
}

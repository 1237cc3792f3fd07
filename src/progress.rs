//! Lets long work say how far it is, and be cancelled, without every caller knowing.
//!
//! Each pass over a long text calls [`report`]. Whoever talks to the person installs an observer
//! for its thread, or follows another thread through a [`Remote`]. With neither, as in the library,
//! nothing happens.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long work goes on before it is shown, and how often it is shown then.
pub(crate) const DELAY: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 100 });
const INTERVAL: Duration = Duration::from_millis(40);
/// A pass over fewer bytes is not worth a report.
const LONG: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Report {
    /// Which pass this is, from 1.
    pub pass: usize,
    pub done: usize,
    /// `None` for a pipe.
    pub total: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("it was cancelled")]
pub(crate) struct Cancelled;

struct Observer {
    /// Returns whether the person wants to cancel.
    show: Box<dyn FnMut(Report) -> bool>,
    next_due: Instant,
    pass: usize,
    done: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Scope {
    Committed,
    #[default]
    Cancellable,
    Cancelled,
}

/// Work on another thread, as the thread that waits for it sees it.
#[derive(Default)]
pub(crate) struct Remote(Mutex<(Scope, Option<Report>)>);

impl Remote {
    fn state(&self) -> MutexGuard<'_, (Scope, Option<Report>)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work` on this thread.
    pub fn follow<T>(self: Arc<Self>, work: impl FnOnce() -> T) -> T {
        let outer = REMOTE.replace(Some(Arc::clone(&self)));
        let note = move |report| {
            self.state().1 = Some(report);
            false
        };
        let result = observed(note, work);
        REMOTE.set(outer);
        result
    }

    pub fn report(&self) -> Option<Report> {
        self.state().1
    }

    pub fn can_cancel(&self) -> bool {
        self.state().0 == Scope::Cancellable
    }

    pub fn is_cancelled(&self) -> bool {
        self.state().0 == Scope::Cancelled
    }

    /// Has no effect once the work has passed [`commit`].
    pub fn cancel(&self) {
        self.decide(Scope::Cancelled);
    }

    /// The first decision stands.
    fn decide(&self, wanted: Scope) {
        let scope = &mut self.state().0;
        if *scope == Scope::Cancellable {
            *scope = wanted;
        }
    }
}

thread_local! {
    static REMOTE: RefCell<Option<Arc<Remote>>> = const { RefCell::new(None) };
    static OBSERVER: RefCell<Option<Observer>> = const { RefCell::new(None) };
    static SCOPE: Cell<Scope> = const { Cell::new(Scope::Committed) };
}

/// Runs `work`. If it takes long, `show` hears how far it is, and returns whether to cancel it.
pub(crate) fn observed<T>(
    show: impl FnMut(Report) -> bool + 'static,
    work: impl FnOnce() -> T,
) -> T {
    let outer = OBSERVER.replace(Some(Observer {
        show: Box::new(show),
        next_due: Instant::now() + DELAY,
        pass: 0,
        done: usize::MAX,
    }));
    let result = work();
    OBSERVER.set(outer);
    result
}

/// Runs work that changes nothing, and so can be given up at any point. Within other such work,
/// it is cancelled along with that.
pub(crate) fn cancellable<T>(work: impl FnOnce() -> T) -> Result<T, Cancelled> {
    let outer = SCOPE.get();
    if outer == Scope::Committed {
        SCOPE.set(Scope::Cancellable);
    }
    let (result, went_on) = (work(), go_on());
    if outer == Scope::Committed {
        SCOPE.set(outer);
    }
    went_on.map(|()| result)
}

/// Marks the point past which the work must be finished, unless it has been cancelled already.
pub(crate) fn commit() -> Result<(), Cancelled> {
    REMOTE.with_borrow(|remote| {
        remote
            .iter()
            .for_each(|remote| remote.decide(Scope::Committed))
    });
    go_on()?;
    SCOPE.set(Scope::Committed);
    Ok(())
}

/// Whether the work is still wanted.
pub(crate) fn go_on() -> Result<(), Cancelled> {
    if SCOPE.get() == Scope::Cancellable
        && REMOTE.with_borrow(|remote| remote.iter().any(|remote| remote.is_cancelled()))
    {
        SCOPE.set(Scope::Cancelled);
    }
    match SCOPE.get() {
        Scope::Cancelled => Err(Cancelled),
        Scope::Committed | Scope::Cancellable => Ok(()),
    }
}

/// Says that a pass has come `done` bytes far.
pub(crate) fn report(done: usize, total: Option<usize>) -> Result<(), Cancelled> {
    if total.is_some_and(|total| total < LONG) {
        return go_on();
    }
    OBSERVER.with_borrow_mut(|observer| {
        let Some(observer) = observer else {
            return;
        };
        observer.pass += usize::from(done < std::mem::replace(&mut observer.done, done));
        if Instant::now() >= observer.next_due {
            observer.next_due = Instant::now() + INTERVAL;
            let pass = observer.pass;
            if (observer.show)(Report { pass, done, total }) && SCOPE.get() == Scope::Cancellable {
                SCOPE.set(Scope::Cancelled);
            }
        }
    });
    go_on()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_cancelling_and_committing_the_first_stands() {
        let outcome = |cancels_first: bool| {
            let remote = Arc::new(Remote::default());
            let work = || {
                if cancels_first {
                    remote.cancel();
                }
                let inner = cancellable(|| report(0, Some(LONG))).is_ok();
                let committed = commit().is_ok();
                remote.cancel();
                assert_eq!(
                    [inner, committed, report(1, None).is_ok()],
                    [!cancels_first; 3]
                );
            };
            Arc::clone(&remote).follow(|| cancellable(work))
        };
        assert_eq!([outcome(true), outcome(false)], [Err(Cancelled), Ok(())]);
    }
}

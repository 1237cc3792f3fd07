//! Lets long work say how far it is, and be cancelled, without every caller knowing.
//!
//! Each pass over a long text calls [`report`]. Whoever talks to the person installs an observer
//! for its thread. With none, as in the library, nothing happens.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

/// How long work goes on before it is shown, and how often it is shown then.
const DELAY: Duration = Duration::from_millis(100);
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
    pub can_cancel: bool,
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Committed,
    Cancellable,
    Cancelled,
}

thread_local! {
    static OBSERVER: RefCell<Option<Observer>> = const { RefCell::new(None) };
    static SCOPE: Cell<Scope> = const { Cell::new(Scope::Committed) };
}

/// Runs `work`. If it takes long, `show` hears how far it is, and returns whether to cancel it.
pub(crate) fn observed<T>(
    show: impl FnMut(Report) -> bool + 'static,
    work: impl FnOnce() -> T,
) -> T {
    let delay = if cfg!(test) { Duration::ZERO } else { DELAY };
    let outer = OBSERVER.replace(Some(Observer {
        show: Box::new(show),
        next_due: Instant::now() + delay,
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
    let (result, inner) = (work(), SCOPE.get());
    if outer == Scope::Committed {
        SCOPE.set(outer);
    }
    if inner == Scope::Cancelled {
        Err(Cancelled)
    } else {
        Ok(result)
    }
}

/// Marks the point past which the work must be finished, unless it has been cancelled already.
pub(crate) fn commit() -> Result<(), Cancelled> {
    if SCOPE.get() == Scope::Cancelled {
        return Err(Cancelled);
    }
    SCOPE.set(Scope::Committed);
    Ok(())
}

/// Says that a pass has come `done` bytes far.
pub(crate) fn report(done: usize, total: Option<usize>) -> Result<(), Cancelled> {
    if total.is_some_and(|total| total < LONG) {
        return Ok(());
    }
    OBSERVER.with_borrow_mut(|observer| {
        let Some(observer) = observer else {
            return;
        };
        observer.pass += usize::from(done < std::mem::replace(&mut observer.done, done));
        if Instant::now() >= observer.next_due {
            observer.next_due = Instant::now() + INTERVAL;
            let can_cancel = SCOPE.get() == Scope::Cancellable;
            if (observer.show)(Report {
                pass: observer.pass,
                done,
                total,
                can_cancel,
            }) && can_cancel
            {
                SCOPE.set(Scope::Cancelled);
            }
        }
    });
    if SCOPE.get() == Scope::Cancelled {
        Err(Cancelled)
    } else {
        Ok(())
    }
}

//! Sharing work with a second core. Where no thread can be had, the work is done in turn.

use std::panic::resume_unwind;

use std::sync::mpsc;
use std::thread::{self, Builder};

/// Work on fewer bytes is done sooner than a thread is started and warmed up.
pub(crate) const WORTH_A_THREAD: usize = if cfg!(test) { 2000 } else { 64 << 10 };

/// Does `other` on another thread, while this one does `own`.
pub(crate) fn both<A, B: Send>(
    own: impl FnOnce() -> A,
    other: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut own, mut other, mut results) = (Some(own), Some(other), (None, None));
    side_by_side(&mut || results.0 = own.take().map(|own| own()), &mut || {
        results.1 = other.take().map(|other| other())
    });
    results.0.zip(results.1).expect("each is done once")
}

/// Not generic, so that the code to start a thread is compiled once.
fn side_by_side(own: &mut dyn FnMut(), other: &mut (dyn FnMut() + Send)) {
    let had_thread = thread::scope(|scope| {
        let thread = Builder::new().spawn_scoped(scope, &mut *other);
        own();
        thread
            .map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)))
            .is_ok()
    });
    if !had_thread {
        other();
    }
}

/// Like [`both`], for work on about so many `bytes`.
pub(crate) fn both_if_long<A, B: Send>(
    bytes: usize,
    own: impl FnOnce() -> A,
    other: impl FnOnce() -> B + Send,
) -> (A, B) {
    if bytes < WORTH_A_THREAD {
        (own(), other())
    } else {
        both(own, other)
    }
}

/// Runs `make` on another thread, while this one does `take` on each batch that it hands over.
/// Handing over gives false once `take` has failed, which is the outer error.
pub(crate) fn pipeline<B: Send, R: Send, E>(
    mut make: impl FnMut(&mut dyn FnMut(B) -> bool) -> R + Send,
    mut take: impl FnMut(B) -> Result<(), E>,
) -> Result<R, E> {
    const WAITING_BATCHES: usize = 6;
    let aside = thread::scope(|scope| {
        let ((sender, batches), make) = (mpsc::sync_channel(WAITING_BATCHES), &mut make);
        let make = move || make(&mut |batch| sender.send(batch).is_ok());
        let maker = Builder::new().spawn_scoped(scope, make).ok()?;
        let taken = batches.into_iter().try_for_each(&mut take);
        let made = maker.join().unwrap_or_else(|panic| resume_unwind(panic));
        Some(taken.map(|()| made))
    });
    aside.unwrap_or_else(|| {
        let mut taken = Ok(());
        let made = make(&mut |batch| {
            taken = take(batch);
            taken.is_ok()
        });
        taken.map(|()| made)
    })
}

/// Does `take` on each of the items, which come of about so many `bytes`. For a long text, they are
/// made on another thread meanwhile.
pub(crate) fn for_each_ahead<T: Send, E>(
    bytes: usize,
    mut items: impl Iterator<Item = T> + Send,
    mut take: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    const BATCH: usize = if cfg!(test) { 50 } else { 1000 };
    if bytes < 16 * WORTH_A_THREAD {
        return items.try_for_each(take);
    }
    let make = |hand_over: &mut dyn FnMut(Vec<T>) -> bool| loop {
        let mut batch = Vec::with_capacity(BATCH);
        batch.extend(items.by_ref().take(BATCH));
        if batch.is_empty() || !hand_over(batch) {
            break;
        }
    };
    pipeline(make, |batch| batch.into_iter().try_for_each(&mut take))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_come_in_order_until_one_is_refused() {
        for bytes in [0, usize::MAX] {
            let mut taken = Vec::new();
            let outcome = for_each_ahead(bytes, 0.., |item| {
                taken.push(item);
                if item < 777 { Ok(()) } else { Err(item) }
            });
            assert_eq!((outcome, taken), (Err(777), Vec::from_iter(0..=777)));
        }
    }
}

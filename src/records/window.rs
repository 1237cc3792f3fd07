//! Runs of leaves, and the one loop that grows them until a result no longer depends on the rest.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::ids::{Id, Ids};
use super::tree::{Leaf, Lengths, certain};
use super::{Format, Tree};
use crate::lens::{Cut, Failure, LensError, ListId, ParsedView, Side, Stretch, TypedCuts};
use crate::progress;
use crate::text::{Rope, Splices};

/// A run of leaves, and the bytes that they are.
#[derive(Clone, Debug)]
pub(crate) struct Window {
    pub(super) leaves: Range<usize>,
    pub source: Range<usize>,
    pub view: Range<usize>,
    start: Option<ListId>,
    end: Option<ListId>,
}

/// The result for one window, which holds these of the places that were asked for.
pub(super) struct Done<T> {
    pub window: Window,
    places: Range<usize>,
    pub result: T,
}

impl Window {
    /// A text that is to stand between the window's cuts.
    pub fn stretch<'t>(&self, text: &'t str) -> Stretch<'t> {
        Stretch {
            text,
            start: self.start,
            end: self.end,
        }
    }

    pub fn is_first(&self) -> bool {
        self.start.is_none()
    }

    pub fn is_last(&self) -> bool {
        self.end.is_none()
    }

    pub(super) fn on(&self, side: Side) -> Range<usize> {
        if side == Side::Source {
            self.source.clone()
        } else {
            self.view.clone()
        }
    }

    /// What its bytes on one side are after `splices`, given that these of them lie in it.
    pub(super) fn spliced(&self, side: Side, splices: &Splices, own: Range<usize>) -> Range<usize> {
        splices.shifted(self.on(side).start, own.start)..splices.shifted(self.on(side).end, own.end)
    }
}

impl Tree {
    pub(super) fn window(&self, leaves: Range<usize>) -> Window {
        let [from, to] = [leaves.start, leaves.end].map(|index| self.leaves.size_before(index));
        let [start, end] = [leaves.start, leaves.end].map(|index| self.leaf(index)?.start);
        Window {
            leaves,
            source: from.source..to.source,
            view: from.view..to.view,
            start,
            end,
        }
    }

    pub(super) fn whole_window(&self) -> Window {
        self.window(0..self.leaves.count())
    }

    /// The leaves that hold `bytes`. An empty range is in the leaf that goes on from there.
    pub fn window_over(&self, side: Side, bytes: Range<usize>) -> Window {
        let last = bytes.end.saturating_sub(1).max(bytes.start);
        self.window(self.leaf_at(side, bytes.start)..self.leaf_at(side, last) + 1)
    }

    /// The same window with up to `count` more leaves on each side.
    pub(super) fn widened(&self, window: &Window, count: usize) -> Window {
        let Range { start, end } = window.leaves;
        self.window(start.saturating_sub(count)..self.leaves.count().min(end + count))
    }

    /// Names the text of the window's first leaf.
    pub fn stamp(&self, window: &Window) -> Id {
        self.leaf(window.leaves.start)
            .map_or(Id::UNKNOWN, |leaf| leaf.stamp)
    }

    pub fn text_of(&self, side: Side, window: &Window) -> Cow<'_, str> {
        let text: &Rope = if side == Side::Source {
            &self.source
        } else {
            &self.view
        };
        text.slice(window.on(side))
    }

    /// Runs `attempt` on windows that together hold `count` places, which are in order and apart.
    /// It is given a window, the numbers of the places in that, and the results to its left.
    pub(super) fn each_window<T>(
        &self,
        side: Side,
        (count, place): (usize, impl Fn(usize) -> Range<usize>),
        mut attempt: impl FnMut(&Window, Range<usize>, &[Done<T>]) -> Result<T, Failure>,
    ) -> Result<Vec<Done<T>>, LensError> {
        let (mut done, mut next) = (Vec::<Done<T>>::new(), 0);
        while next < count {
            let (mut window, mut first) = (self.window_over(side, place(next)), next);
            progress::report(window.on(side).start, Some(self.leaves.size().on(side)))?;
            let result = loop {
                while let Some(left) =
                    done.pop_if(|left| left.window.leaves.end > window.leaves.start)
                {
                    // Growing as much to the right keeps a run of such steps from being quadratic.
                    let Range { start, end } = left.window.leaves;
                    let ahead = if next < count { end - start } else { 0 };
                    window = self.window(
                        start.min(window.leaves.start)
                            ..self.leaves.count().min(window.leaves.end + ahead),
                    );
                    first = left.places.start;
                }
                while next < count
                    && (place(next).start < window.on(side).end
                        || window.is_last()
                        || next == first)
                {
                    if place(next).end > window.on(side).end {
                        window = self.window(
                            window.leaves.start..self.window_over(side, place(next)).leaves.end,
                        );
                    }
                    next += 1;
                }
                let reach = match attempt(&window, first..next, &done) {
                    Err(Failure::Reaches(reach))
                        if reach.before && !window.is_first()
                            || reach.after && !window.is_last() =>
                    {
                        reach
                    }
                    outcome => break certain(outcome)?,
                };
                let (wider, own) = (
                    self.widened(&window, window.leaves.len()).leaves,
                    window.leaves,
                );
                window = self.window(
                    if reach.before { wider.start } else { own.start }..if reach.after {
                        wider.end
                    } else {
                        own.end
                    },
                );
            };
            done.push(Done {
                window,
                places: first..next,
                result,
            });
        }
        Ok(done)
    }

    /// The same for one place.
    pub(super) fn in_window<T>(
        &self,
        side: Side,
        place: Range<usize>,
        mut attempt: impl FnMut(&Window) -> Result<T, Failure>,
    ) -> Result<(Window, T), LensError> {
        let mut done =
            self.each_window(side, (1, |_| place.clone()), |window, _, _| attempt(window))?;
        let Done { window, result, .. } = done.remove(0);
        Ok((window, result))
    }

    /// The leaves for a window that now has this `source` and `view`, whose records are `ids`, and
    /// the format to go on with.
    pub(super) fn leaves_for(
        &self,
        format: &Arc<dyn Format>,
        source: Stretch,
        (view, parsed): (&str, &ParsedView),
        ids: &[Id],
    ) -> Result<(Vec<Leaf>, Arc<dyn Format>), Failure> {
        let (TypedCuts { cuts, is_usual }, format) =
            format.cuts(source, (view, parsed), self.leaf_size)?;
        let (cuts, ends): (Vec<Cut>, Vec<usize>) = cuts.into_iter().unzip();
        let mut leaves = Leaf::cut(
            source.start,
            &cuts,
            Lengths {
                source: source.text.len(),
                view: view.len(),
            },
        );
        let ends = ends.into_iter().chain([ids.len()]);
        let mut first = parsed.outline.begun_before();
        for (leaf, end) in leaves.iter_mut().zip(ends) {
            (leaf.ids, leaf.is_usual) = (Ids::of(&ids[first..end]), is_usual);
            first = end;
        }
        Ok((leaves, format))
    }
}

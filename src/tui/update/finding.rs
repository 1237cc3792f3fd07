//! Going from match to match: through the view, then through the hidden text, and round again.

use std::ops::Range;

use crate::document::Document;
use crate::progress;
use crate::tui::dialog;
use crate::tui::editor::Editor;
use crate::tui::search::Search;
use crate::tui::work::Task;

pub(in crate::tui) enum Found {
    /// Bytes of the view.
    Shown(Range<usize>),
    /// Bytes of the preview.
    Hidden(Range<usize>),
}

/// Gives `pick` the matches in the hidden text, in order.
fn hidden_match(
    search: &Search,
    document: &Document,
    pick: impl FnOnce(&mut dyn Iterator<Item = Range<usize>>) -> Option<Range<usize>>,
) -> Option<Found> {
    let preview = Some(document.preview()).filter(|_| !document.lens().is_plain())?;
    let text = preview.text().whole();
    let mut hidden = (search.all(&text))
        .take_while(|found| progress::report(found.start, Some(text.len())).is_ok())
        .filter(|found| preview.is_hidden(found.clone()));
    pick(&mut hidden).map(Found::Hidden)
}

/// The first match in the view from `offset` on. Failing that, the first in a disabled setting,
/// which the prose above it often names too, and failing that, the first in any hidden text.
pub(in crate::tui) fn first_match(
    search: &Search,
    document: &Document,
    offset: usize,
) -> Option<Found> {
    let best = |hidden: &mut dyn Iterator<Item = Range<usize>>| {
        let first = hidden.next()?;
        let has_settings = document.lens().conventions.disabled_setting.is_some();
        let mut all = std::iter::once(first.clone())
            .chain(hidden)
            .take_while(|_| has_settings);
        Some(
            all.find(|found| document.is_disabled_setting(found.start))
                .unwrap_or(first),
        )
    };
    let shown = search
        .next(&document.view_in_sight(), offset)
        .map(Found::Shown);
    shown.or_else(|| hidden_match(search, document, best))
}

fn next_match(search: &Search, document: &Document, present: &Found) -> Option<Found> {
    let view = &*document.view_in_sight();
    let hidden_from = |start| {
        hidden_match(search, document, |mut all| {
            (&mut all).find(|found| found.start >= start)
        })
    };
    let later = match present {
        Found::Hidden(bytes) => hidden_from(bytes.start + 1),
        Found::Shown(selection) => (search.next(view, selection.end))
            .filter(|found| found != selection)
            .or_else(|| search.next(view, selection.end + 1))
            .filter(|found| found.start >= selection.end && found != selection)
            .map(Found::Shown)
            .or_else(|| hidden_from(0)),
    };
    (later.or_else(|| search.next(view, 0).map(Found::Shown))).or_else(|| hidden_from(0))
}

fn previous_match(search: &Search, document: &Document, present: &Found) -> Option<Found> {
    let view = &*document.view_in_sight();
    let hidden_before = |end| {
        hidden_match(search, document, |all| {
            all.take_while(|found| found.start < end).last()
        })
    };
    let earlier = match present {
        Found::Hidden(bytes) => hidden_before(bytes.start),
        Found::Shown(selection) => (search.previous(view, selection.start))
            .filter(|found| found.start < selection.start)
            .map(Found::Shown)
            .or_else(|| hidden_before(usize::MAX)),
    };
    (earlier.or_else(|| search.previous(view, 0).map(Found::Shown)))
        .or_else(|| hidden_before(usize::MAX))
}

impl Editor {
    pub fn show_match(&mut self, found: Found) {
        match found {
            Found::Shown(bytes) => self.select(bytes.start, bytes.end),
            Found::Hidden(bytes) => self.point_out(bytes),
        }
    }

    /// Goes to the match after the present one, or to the one before it.
    pub fn find_again(&mut self, is_forwards: bool) {
        let Some(search) = self.search.clone() else {
            return dialog::find(self);
        };
        let present = match &self.spotlight {
            Some(spotlight) => Found::Hidden(spotlight.bytes.clone()),
            None => Found::Shown(self.buffer.selection()),
        };
        let step = if is_forwards {
            next_match
        } else {
            previous_match
        };
        let find = move |document: &mut Document| step(&search, document, &present);
        self.shows_matches = true;
        self.run(
            Task::Finding,
            self.document.size(),
            find,
            |editor, found| match found {
                Some(found) => editor.show_match(found),
                None => editor.tell("No match."),
            },
        );
    }
}

//! `put` for the nodes that are not among the regular combinators.

use std::mem;
use std::ops::Range;

use super::{Old, Weaver, create, whole};
use crate::lens::creation::Creator;
use crate::lens::get::{self, Reordered};
use crate::lens::index::{Index, Notes};
use crate::lens::plan::{Dup, Kind, NodeId, Special};
use crate::lens::reader::{Place, Reader};
use crate::lens::syntax::Syntax;
use crate::lens::{FunctionId, Lens, LensError, Role, Side, normal};
use crate::regex::Token;
use crate::text::quoted;

impl<'a> Weaver<'a> {
    /// Writes what was computed from the view at `offset`, or blames that for the failure.
    pub(super) fn add(
        &mut self,
        computed: Result<String, String>,
        view: &str,
        offset: usize,
    ) -> Result<(), LensError> {
        self.source +=
            &computed.map_err(|cause| LensError::new(Side::View, view, offset, cause))?;
        self.run.admit(&self.source, Side::View, view, offset)
    }

    pub(super) fn nested(
        &mut self,
        lens: &Lens,
        view: &str,
        typed: Range<usize>,
        old: Option<&str>,
    ) -> Result<(), LensError> {
        let (text, start) = (&view[typed.clone()], typed.start);
        let blame = |error: LensError| error.within(Side::View, view, start);
        let source = match old {
            Some(old) => whole(&lens.plan, self.run, text, old),
            None => create(&lens.plan, self.run, text),
        };
        self.add(Ok(source.map_err(blame)?), view, start)
    }

    pub(super) fn special(
        &mut self,
        special: &'a Special,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let (inner, keeps_spelling) = (special.source, self.run.keeps_spelling);
        match (&special.kind, old) {
            (Kind::Default { source, syntax }, None) => self.put_into(source, syntax, view),
            (&Kind::Fiat { always }, Some(old)) if always || keeps_spelling => {
                self.fiat(inner, view, old)
            }
            (&Kind::Rounds { item }, Some(old)) if keeps_spelling => self.rounds(item, view, old),
            (Kind::Default { .. } | Kind::Fiat { .. } | Kind::Rounds { .. }, old) => {
                self.put(inner, view, old)
            }
            (Kind::Revised { function, syntax }, old) => self.revised(*function, syntax, view, old),
            (Kind::Invert(_), old) => self.invert(inner, view, old),
            (
                Kind::Merge {
                    separator,
                    second_half,
                },
                old,
            ) => self.merge([special.view, *separator], second_half, view, old),
            (Kind::Dup(dup), old) => self.dup(special, dup, view, old),
            (&Kind::Link { variable, linked }, old) => {
                self.link(variable, linked, inner, view, old)
            }
            (&Kind::Variable { variable, .. }, old) => self.variable(variable, special, view, old),
        }
    }

    /// Puts into a source that is not the one being edited.
    fn put_into(
        &mut self,
        source: &str,
        syntax: &Syntax,
        view: &mut Reader,
    ) -> Result<(), LensError> {
        let mut index = Index::noting(Notes::Style);
        let read = index.read(self.plan, self.run, syntax, source.into());
        read.map_err(|error| error.moved(Side::View, view.text, view.offset()))?;
        let creator = Creator::new(index.take_style(self.plan));
        let mut weaver = Weaver {
            creator,
            spans: self.spans.take(),
            ..Weaver::new(self.plan, self.run, &index, Vec::new())
        };
        weaver.source = mem::take(&mut self.source);
        weaver.put(syntax.node, view, Some(&mut index.reader(0)))?;
        (self.source, self.spans) = (weaver.source, weaver.spans);
        Ok(())
    }

    fn fiat(
        &mut self,
        inner: NodeId,
        view: &mut Reader,
        old: &mut Reader<'a>,
    ) -> Result<(), LensError> {
        let (start, view_start, old_start) = (self.source.len(), view.place, *old);
        let spans = self.spans.as_ref().map_or(0, Vec::len);
        self.put(inner, view, Some(old))?;
        let typed = view_start.text as usize..view.offset();
        let old_text = &old.text[old_start.offset()..old.offset()];
        if self.source[start..] == *old_text
            || self.view_of(inner, old_start) != view.text[typed.clone()]
        {
            return Ok(());
        }
        self.source.truncate(start);
        self.source.push_str(old_text);
        self.last_hidden = None;

        self.spans.iter_mut().for_each(|all| all.truncate(spans));
        self.note_whole(start, view_start, view);
        Ok(())
    }

    fn revised(
        &mut self,
        function: FunctionId,
        syntax: &Syntax,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let (start, view_start) = (self.source.len(), view.place);
        let (spans, old_start) = (
            self.spans.as_ref().map_or(0, Vec::len),
            old.as_ref().map(|old| old.offset()),
        );
        self.put(syntax.node, view, old.as_deref_mut())?;
        let old = old
            .zip(old_start)
            .map(|(old, start)| &old.text[start..old.offset()]);
        let new = &self.source[start..];
        if old == Some(new) {
            return Ok(());
        }
        let refusal =
            |reason| LensError::new(Side::View, view.text, view_start.text as usize, reason);
        let revised = self
            .run
            .call_with(function, &[old.unwrap_or_default(), new])
            .map_err(refusal)?;
        if revised == new {
            return Ok(());
        }
        let shown = |source: &str| {
            let tape = syntax.parse(self.plan, source).ok()?;
            Some(self.view_of(syntax.node, Reader::new(source, &tape)))
        };
        if shown(&revised) != shown(new) {
            let (new, revised) = (quoted(new), quoted(&revised));
            return Err(refusal(format!(
                "the lens revises {new} to {revised}, which has another view"
            )));
        }
        self.source.truncate(start);
        self.last_hidden = None;
        self.add(Ok(revised), view.text, view_start.text as usize)?;
        self.spans.iter_mut().for_each(|all| all.truncate(spans));
        self.note_whole(start, view_start, view);
        Ok(())
    }

    /// The view of some old text, which `get` has already been through once.
    pub(super) fn view_of(&self, node: NodeId, mut old: Reader) -> String {
        get::walk(self.plan, self.run, node, &mut old, None).unwrap_or_default()
    }

    /// Maps the source from `start` on to a stretch of the view, with no finer detail.
    fn note_whole(&mut self, start: usize, view_start: Place, view: &Reader) {
        self.note_span(
            Role::Value,
            start,
            view_start.text as usize..view.offset(),
            None,
        );
    }

    fn invert(
        &mut self,
        inner: NodeId,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let (start, view_start) = (self.source.len(), view.place);
        if let Some(old) = old {
            old.skip(self.plan, inner, Side::View);
        }
        let got = get::reordered(self.plan, self.run, inner, view);
        let Reordered { text, chunks } = got.map_err(|error| error.turned(view.text))?;
        for chunk in chunks {
            self.pass_on_partner((view_start.chunks + chunk) as usize);
        }
        self.add(Ok(text), view.text, view_start.text as usize)?;
        self.note_whole(start, view_start, view);
        Ok(())
    }

    fn merge(
        &mut self,
        [first_half, separator]: [NodeId; 2],
        second_half: &Token,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let old_first = old
            .as_deref_mut()
            .map(|old| old.range_of(self.plan, first_half, Side::Source));
        let typed_from = view.offset();
        self.put(first_half, view, None)?;
        let mut second = &view.text[typed_from..view.offset()];
        self.put(separator, view, None)?;
        if let (Some(old), Some(first)) = (old, old_first) {
            old.skip(self.plan, separator, Side::Source);

            let old_second = &old.text[old.token(second_half)];

            if *old_second != old.text[first] {
                second = old_second;
            }
        }
        let start = self.source.len();
        self.add(Ok(second.to_owned()), view.text, typed_from)?;
        self.note_span(Role::Hidden, start, view.offset()..view.offset(), None);
        Ok(())
    }

    fn dup(
        &mut self,
        special: &Special,
        dup: &Dup,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let Some((_, syntax)) = &dup.unsplit else {
            let mut parts = [(special.source, old), (dup.extra, None)];
            parts.rotate_left(dup.comes_first.into());
            return parts
                .into_iter()
                .try_for_each(|(part, old)| self.put(part, view, old));
        };
        let (start, view_start, spans) = (self.source.len(), view.place, self.spans.take());
        let typed = view.range_of(self.plan, special.view, Side::View);
        let part = normal::without_extra(dup, view.text, typed)?;
        let blame = |error: LensError| error.within(Side::View, view.text, part.start);
        let text = &view.text[part.clone()];
        let tape = syntax.parse(self.plan, text).map_err(blame)?;
        self.put(special.source, &mut Reader::new(text, &tape), old)
            .map_err(blame)?;
        self.spans = spans;
        self.note_whole(start, view_start, view);
        Ok(())
    }
}

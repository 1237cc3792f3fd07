//! `put` for the nodes that are not among the regular combinators.

use std::mem;
use std::ops::Range;

use super::{Old, Weaver, create};
use crate::lens::base::{Base, Dropped, Index};
use crate::lens::get::{self, Reordered};
use crate::lens::plan::{Dup, Kind, NodeId, Special};
use crate::lens::reader::{Place, Reader, store};
use crate::lens::syntax::Syntax;
use crate::lens::{Lens, LensError, Role, Side, normal};
use crate::regex::Token;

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
        old: Option<(u32, Range<usize>)>,
    ) -> Result<(), LensError> {
        let (text, start) = (&view[typed.clone()], typed.start);
        let blame = |error: LensError| error.within(Side::View, view, start);
        let Some((layer, range)) = old else {
            let source = create(&lens.plan, self.run, text).map_err(blame)?;
            return self.add(Ok(source), view, start);
        };
        let (is_first, layer) = (layer == 0, &self.index.layers[layer as usize]);
        let old = if is_first {
            self.old_source
        } else {
            &layer.text
        };
        let base = Base::new(lens, self.run, old[range.clone()].to_owned());
        let woven = base
            .and_then(|base| base.put_text(self.run, text))
            .map_err(blame)?;
        let relocated = |Dropped { offset, text }| Dropped {
            offset: layer
                .origin
                .map_or(range.start + offset, |origin| origin as usize),
            text,
        };
        self.dropped
            .extend(woven.dropped.into_iter().map(relocated));
        self.add(Ok(woven.source), view, start)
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
        let mut index = Index::default();
        let read = index.read(self.plan, self.run, syntax, source.to_owned());
        read.map_err(|error| error.moved(Side::View, view.text, view.offset()))?;
        index.own_customs.settle(source, None, self.plan.has_tokens);
        let mut weaver = Weaver::new(self.plan, self.run, &index, Vec::new(), self.map.take());
        weaver.source = mem::take(&mut self.source);
        weaver.put(syntax.node, view, Some(&mut index.reader(0)))?;
        (self.source, self.map) = (weaver.source, weaver.map);
        Ok(())
    }

    fn fiat(
        &mut self,
        inner: NodeId,
        view: &mut Reader,
        old: &mut Reader<'a>,
    ) -> Result<(), LensError> {
        let (start, view_start, old_start) = (self.source.len(), view.place, *old);
        let spans = self.map.as_ref().map_or(0, |map| map.spans.len());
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
        self.keep_all(old.layer, old_start.place..old.place);
        if let Some(map) = &mut self.map {
            map.spans.truncate(spans);
        }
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
        if let Some(map) = &mut self.map {
            for record in view_start.chunks..view.place.chunks {
                store(&mut map.records, record as usize, start..self.source.len());
            }
        }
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
            let from = old.place;
            let old_second = &old.text[old.token(second_half)];
            self.keep_all(old.layer, from..old.place);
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
        let (start, view_start, map) = (self.source.len(), view.place, self.map.take());
        let typed = view.range_of(self.plan, special.view, Side::View);
        let part = normal::without_extra(dup, view.text, typed)?;
        let blame = |error: LensError| error.within(Side::View, view.text, part.start);
        let text = &view.text[part.clone()];
        let tape = syntax.parse(self.plan, text).map_err(blame)?;
        self.put(special.source, &mut Reader::new(text, &tape), old)
            .map_err(blame)?;
        self.map = map;
        self.note_whole(start, view_start, view);
        Ok(())
    }
}

//! `put` for the nodes that are not among the regular combinators.

use std::collections::VecDeque;
use std::mem;
use std::ops::Range;

use super::{Old, Weaver, create};
use crate::lens::base::{Base, Dropped, Index};
use crate::lens::get::{self, Reordered};
use crate::lens::plan::{Dup, Kind, NodeId, Shuffle, Special, round};
use crate::lens::reader::{Place, Reader, store};
use crate::lens::syntax::Syntax;
use crate::lens::typing::Count;
use crate::lens::{Item, Lens, LensError, Role, Side, SpanMap, Variable, links, normal, track};
use crate::regex::Token;

/// The source text of a link's variable.
pub(super) struct Bound {
    variable: Variable,
    source: String,
    /// The layer and the tape entry of the old copy that it was woven with.
    woven_with: Option<(u32, u32)>,
    /// How its first span is to be shown.
    role: Role,
}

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
        let layer = &self.index.layers[layer as usize];
        let base = Base::new(lens, self.run, layer.text[range.clone()].to_owned());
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
    fn view_of(&self, node: NodeId, mut old: Reader) -> String {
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

    /// Pairs rounds by their views, so that one that has only moved keeps its spelling.
    fn rounds(
        &mut self,
        item: NodeId,
        view: &mut Reader,
        old: &mut Reader<'a>,
    ) -> Result<(), LensError> {
        // An old round that shows nothing stays in front of the next that shows something.
        let (mut shown, mut silent_from) = (Vec::new(), None);
        while old.choice() != round::STOP {
            let start = *old;
            old.skip(self.plan, item, Side::Source);
            let (text, silent) = (
                self.view_of(item, start),
                silent_from.unwrap_or(start.place),
            );
            let is_silent = text.is_empty() && start.place.chunks == old.place.chunks;
            silent_from = is_silent.then_some(silent);
            if !is_silent {
                shown.push((text, silent..start.place));
            }
        }
        let (mut ahead, mut typed) = (*view, Vec::new());
        while ahead.choice() != round::STOP {
            typed.push(Item::line(
                &ahead.text[ahead.range_of(self.plan, item, Side::View)],
            ));
        }
        let old_items: Vec<_> = shown.iter().map(|round| Item::line(&round.0)).collect();
        for partner in track(&old_items, &typed) {
            view.choice();
            let silent = partner.map(|partner| shown[partner].1.clone());
            let mut round = silent.clone().map(|silent| old.at(silent.end));
            self.carry_over(silent, old, view.offset());
            self.put(item, view, round.as_mut())?;
        }
        view.choice();
        self.carry_over(silent_from.map(|from| from..old.place), old, view.offset());
        Ok(())
    }

    /// Writes a stretch of old text that does not show.
    fn carry_over(&mut self, stretch: Option<Range<Place>>, old: &Reader, view_offset: usize) {
        let (Some(stretch), start) = (stretch, self.source.len()) else {
            return;
        };
        self.source += &old.text[stretch.start.text as usize..stretch.end.text as usize];
        self.keep_all(old.layer, stretch);
        self.note_span(Role::Hidden, start, view_offset..view_offset, None);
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

    /// Works out the variable's source first, since a hidden copy may come before a shown one.
    fn link(
        &mut self,
        variable: Variable,
        linked: NodeId,
        body: NodeId,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let plan = self.plan;
        let find = |old: &Reader<'a>| links::first_use(plan, body, Side::Source, *old, variable);
        let mut old_copy = old.as_deref().and_then(find);
        let woven_with = old_copy.map(|old| (old.layer, old.place.tape));
        let mut typed = links::first_use(plan, body, Side::View, *view, variable);
        let outer_map = self.map.take();
        self.map = outer_map.as_ref().map(|_| SpanMap::default());
        let source = self.aside(|weaver| match &mut typed {
            Some(typed) => weaver.put(linked, typed, old_copy.as_mut()),
            None => Ok(()),
        })?;
        let is_key = self.take_spans().iter().any(|span| span.role == Role::Key);
        self.map = outer_map;
        self.bound.push(Bound {
            variable,
            source,
            woven_with,
            role: if is_key { Role::Key } else { Role::Value },
        });
        self.put(body, view, old)?;
        self.bound.pop();
        Ok(())
    }

    fn variable(
        &mut self,
        variable: Variable,
        special: &Special,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let (start, typed) = (
            self.source.len(),
            view.range_of(self.plan, special.view, Side::View),
        );
        let bound = self.bound.iter().rfind(|bound| bound.variable == variable);
        let source = bound.map(|bound| bound.source.clone());
        let role = bound
            .filter(|_| !typed.is_empty())
            .map_or(Role::Hidden, |bound| bound.role);
        let woven_with = bound.and_then(|bound| bound.woven_with);
        if let Some(old) = old {
            let from = old.place;
            old.skip(self.plan, special.source, Side::Source);
            // What the variable loses is told once, for the copy that was woven.
            if woven_with != Some((old.layer, from.tape)) {
                self.keep_all(old.layer, from..old.place);
            }
        }
        let source = source.ok_or_else(|| "this is outside its link".to_owned());
        self.add(source, view.text, typed.start)?;
        self.note_span(role, start, typed, None);
        Ok(())
    }

    /// Each old piece gives way to the next new one of its part. The rest come last, as listed.
    pub(super) fn shuffle(
        &mut self,
        shuffle: &Shuffle,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let (mut waiting, mut separators) = (Vec::new(), VecDeque::new());
        for (number, &(part, count)) in shuffle.parts.iter().enumerate() {
            if let Some(separator) = shuffle.separator.filter(|_| number > 0) {
                separators.push_back((separator, view.place));
                view.skip(self.plan, separator, Side::View);
            }
            let mut starts = VecDeque::new();
            while match count {
                Count::One | Count::AtMostOne => starts.is_empty(),
                Count::Any => view.choice() != round::STOP,
                Count::Hidden => false,
            } {
                starts.push_back(view.place);
                view.skip(self.plan, part, Side::View);
            }
            waiting.push(starts);
        }
        let read = |old: &mut Reader<'a>| (old.pieces(self.plan, shuffle), Some(*old));
        let ((old_pieces, old_separators), old) = old.map(read).unwrap_or_default();
        let mut order = Vec::new();
        for (part, place) in old_pieces {
            let is_hidden = shuffle.parts[part].1 == Count::Hidden;
            let after = order.last().map_or(view.place, |&(_, typed, _)| typed);
            let typed = if is_hidden {
                Some(after)
            } else {
                waiting[part].pop_front()
            };
            order.extend(typed.map(|typed| (part, typed, old.map(|old| old.at(place)))));
        }
        for (part, starts) in waiting.into_iter().enumerate() {
            order.extend(starts.into_iter().map(|typed| (part, typed, None)));
        }
        for (number, (part, typed, mut piece)) in order.into_iter().enumerate() {
            if number > 0
                && let Some((separator, typed)) = separators.pop_front()
            {
                let mut gap = old
                    .zip(old_separators.get(number - 1))
                    .map(|(old, &at)| old.at(at));
                self.put(separator, &mut view.at(typed), gap.as_mut())?;
            }
            self.put(shuffle.parts[part].0, &mut view.at(typed), piece.as_mut())?;
        }
        Ok(())
    }
}

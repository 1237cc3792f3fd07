//! `put` for links and their variables.

use super::{Old, Weaver};
use crate::lens::plan::{NodeId, Special};
use crate::lens::reader::Reader;
use crate::lens::{LensError, Role, Side, SpanMap, Variable, links};

/// The source text of a link's variable.
pub(super) struct Bound {
    variable: Variable,
    source: String,
    /// The layer and the tape entry of the old copy that it was woven with.
    woven_with: Option<(u32, u32)>,
    /// The role of each copy that shows.
    role: Role,
}

impl<'a> Weaver<'a> {
    /// Works out the variable's source first, since a hidden copy may come before a shown one.
    pub(super) fn link(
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

    pub(super) fn variable(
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
}

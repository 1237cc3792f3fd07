//! `put` for links and their variables.

use super::{Old, Weaver};
use crate::lens::plan::{NodeId, Special};
use crate::lens::reader::Reader;
use crate::lens::{LensError, Role, Side, Variable, links};

/// The source text of a link's variable.
pub(super) struct Bound {
    variable: Variable,
    source: String,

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

        let mut typed = links::first_use(plan, body, Side::View, *view, variable);
        let outer_spans = self.take_spans();
        let source = self.aside(|weaver| match &mut typed {
            Some(typed) => weaver.put(linked, typed, old_copy.as_mut()),
            None => Ok(()),
        })?;
        let is_key = self.take_spans().iter().any(|span| span.role == Role::Key);
        self.spans = self.spans.take().map(|_| outer_spans);
        self.bound.push(Bound {
            variable,
            source,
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

        if let Some(old) = old {
            old.skip(self.plan, special.source, Side::Source);
        }
        let source = source.ok_or_else(|| "this is outside its link".to_owned());
        self.add(source, view.text, typed.start)?;
        self.note_span(role, start, typed, None);
        Ok(())
    }
}

//! Writes the members of one container with the *gaps* between them: the spacing and the comments
//! that belong to no member.

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

use super::conditions::closers_in;
use super::fresh::Layout;
use super::gaps::{Gaps, staying};
use super::{List, Refusal, Seat, Shift, Task, Writer};
use crate::lens::Reach;
use crate::nested::dialect::Syntax;
use crate::nested::document::Node;
use crate::nested::layout::comma_in;
use crate::nested::path::Kind;
use crate::nested::reader::Form;

/// One list of members that is to be written.
pub(super) struct Run<'a> {
    pub members: Vec<usize>,
    pub form: Form,
    /// The old container, its bytes that the members take the place of, and the old members there.
    pub old: Option<(Node<'a>, Range<usize>, Vec<Node<'a>>)>,
    pub fresh: Layout,
    /// A container whose members a new one's are to resemble.
    pub like: Option<Node<'a>>,
}

pub(super) fn require(reach: Reach) -> Result<(), Refusal> {
    if reach == Reach::default() {
        Ok(())
    } else {
        Err(Refusal::Reaches(reach))
    }
}

impl<'a> Writer<'a> {
    /// The tasks that write a list of members with their gaps.
    pub(super) fn run(
        &self,
        seat: &Seat<'a>,
        run: Run<'a>,
        shift: &Shift,
    ) -> Result<Vec<Task<'a>>, Refusal> {
        let Run {
            members,
            form,
            old,
            fresh,
            like,
        } = run;
        let (container, siblings, texts) = match old {
            Some((old, bytes, siblings)) => {
                let starts = [bytes.start]
                    .into_iter()
                    .chain(siblings.iter().map(|node| node.trail.end));
                let ends = siblings.iter().map(|node| node.lead).chain([bytes.end]);
                let texts = starts
                    .zip(ends)
                    .map(|(start, end)| old.text(start.min(end)..end))
                    .collect();
                (Some(old), siblings, texts)
            }
            None => (None, Vec::new(), vec![""]),
        };
        let place_of = |&member: &usize| {
            let old = self.model.members[member].old?;
            siblings
                .binary_search_by_key(&old.number, |node| node.number)
                .ok()
                .filter(|&place| siblings[place] == old)
        };
        let places = staying(&members.iter().map(place_of).collect::<Vec<_>>());
        require_neighbours(&siblings, &places)?;
        let begin_line = container.is_some_and(|old| {
            old.body().start == 0 || old.text(0..old.body().start).ends_with('\n')
        });
        let old_gaps = Gaps { texts, begin_line };
        let mut gaps = old_gaps.rearranged(&places, &fresh.spacing);

        let has_commas = form == Form::Brackets;
        let comma = |gap: &str| {
            (has_commas && gap.contains(','))
                .then(|| comma_in(self.reader, gap))
                .flatten()
        };
        if has_commas {
            self.drop_surplus_commas(
                &mut gaps,
                old_gaps
                    .texts
                    .last()
                    .is_some_and(|gap| comma(gap).is_some()),
            );
        }
        let is_template = seat.list.is_template
            || container
                .and_then(Node::container)
                .is_some_and(|it| it.is_template);
        if is_template {
            close_conditions_first(&mut gaps, |number| {
                self.model.members[members[number]].old.is_none()
            });
        }
        let has_trailing_comma = siblings
            .last()
            .map_or(fresh.has_trailing_comma, |last| last.trail.comma.is_some());
        let shift = if siblings.is_empty() && !members.is_empty() {
            Shift::default()
        } else {
            shift.clone()
        };
        let has_tight_colon = |node: &Node| {
            node.head.step.kind == Kind::Key && node.value().start == node.head.key.end + 1
        };
        let is_tight = match old_gaps
            .texts
            .get(1)
            .filter(|gap| siblings.len() > 1 && !gap.contains('\n'))
        {
            Some(gap) => gap.is_empty(),
            None => siblings
                .first()
                .map_or(fresh.spacing.between.is_empty(), |first| {
                    has_tight_colon(first) || seat.list.space.is_empty()
                }),
        };
        let list = Rc::new(List {
            form: Some(form),
            old: container,
            shift: shift.clone(),
            space: if is_tight && has_commas { "" } else { " " },
            is_template,
        });

        let is_indented = |node: &&Node| form == Form::Block || node.begins_line();
        let (mut indented, mut previous) = (siblings.iter().find(is_indented), siblings.first());
        let own = self
            .wanted(seat)
            .old
            .filter(|old| old.head.step.kind == Kind::Key);
        let mut tasks = Vec::with_capacity(2 * members.len() + 1);
        for (number, (&member, place)) in members.iter().zip(&places).enumerate() {
            previous = place.map(|place| &siblings[place]).or(previous);
            indented = previous.filter(is_indented).or(indented);
            let wanted = &self.model.members[member];
            let cousins = || {
                like.into_iter()
                    .flat_map(Node::children)
                    .take(50)
                    .filter(|cousin| cousin.head.step.kind == wanted.step.kind)
            };
            let like = previous
                .copied()
                .or_else(|| cousins().find(|cousin| cousin.head.step.name == wanted.step.name))
                .or_else(|| cousins().next());
            let is_in_place = place.is_some() && wanted.old.is_some_and(Node::begins_line)
                || !gaps[number].ends_with('\n') && number > 0;
            tasks.push(Task::Text(gaps[number].clone(), shift.clone()));
            tasks.push(Task::Member(Seat {
                member,
                list: Rc::clone(&list),
                is_first: number == 0,
                has_comma: has_commas
                    && comma(&gaps[number + 1]).is_none()
                    && (number + 1 < members.len() || has_trailing_comma),
                indent: match indented {
                    _ if is_in_place => String::new(),
                    Some(sibling) => shift.of(&sibling.indent()),
                    None => fresh.indent.clone(),
                },
                like,
                keyed_like: like
                    .filter(|like| !like.head.key.is_empty())
                    .or(own)
                    .or(seat.keyed_like)
                    .filter(|like| {
                        self.reader.syntax() != Syntax::Xml
                            || like.head.step.kind == Kind::Attribute
                    }),
                dotted_key: None,
            }));
        }
        tasks.extend(gaps.pop().map(|gap| Task::Text(gap, shift)));
        Ok(tasks)
    }

    /// Gaps that were joined, or have come to an end of their list, may have a comma too many.
    fn drop_surplus_commas(&self, gaps: &mut [Cow<str>], had_last_comma: bool) {
        let last = gaps.len() - 1;
        for (number, gap) in gaps
            .iter_mut()
            .enumerate()
            .filter(|(_, gap)| gap.contains(','))
        {
            let is_wanted = number > 0 && (number < last || had_last_comma);
            let from = comma_in(self.reader, gap)
                .filter(|_| is_wanted)
                .map_or(0, |first| first + 1);
            while let Some(surplus) = comma_in(self.reader, &gap[from..]) {
                gap.to_mut().remove(from + surplus);
            }
        }
    }
}

/// Puts the new members of a template after the end of the condition that the member above is in.
fn close_conditions_first(gaps: &mut [Cow<str>], is_new: impl Fn(usize) -> bool) {
    for member in (1..gaps.len() - 1).rev().filter(|&member| is_new(member)) {
        let (closers, rest) = gaps[member + 1].split_at(closers_in(&gaps[member + 1]));
        let moved = [[closers, &gaps[member]].concat(), rest.to_owned()];
        gaps[member..=member + 1].clone_from_slice(&moved.map(Cow::Owned));
    }
}

/// Fails if a list changes at an end of the stretch, where its frame does not have the real gaps.
fn require_neighbours(siblings: &[Node], places: &[Option<usize>]) -> Result<(), Refusal> {
    let is_unchanged = |new: usize, old: usize| places.get(new) == Some(&Some(old));
    let starts_with_placeholder = siblings
        .first()
        .is_some_and(|first| first.began_before() && first.is_placeholder());
    let beyond = siblings
        .iter()
        .rev()
        .take_while(|last| last.goes_on() && last.is_placeholder())
        .count();
    let has_new_end = beyond > 0 && {
        let [new, old] = [places.len(), siblings.len()].map(|count| count.checked_sub(beyond + 1));
        !new.zip(old)
            .is_some_and(|(new, old)| is_unchanged(new, old))
    };
    // A new first member goes by the gap after the old first.
    let lacks_second = siblings.len() == beyond + 1 && (beyond > 0 || siblings[0].goes_on());
    require(Reach {
        before: starts_with_placeholder && !is_unchanged(1, 1),
        after: has_new_end || lacks_second && !is_unchanged(0, 0),
    })
}

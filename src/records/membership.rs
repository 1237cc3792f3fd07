//! Which section each record is in, which tells records with one key apart.

use rustc_hash::FxHashMap;

use crate::lens::{Alignment, Failure, Heading, Headings, Outline, OutlinedText, Partner, Reach};

/// The sections of the records of one outline. It is empty if the lens has no headings.
#[derive(Default)]
pub(super) struct Membership {
    /// For each record, the heading of the innermost section around it.
    sections: Vec<Partner>,
    /// For each record that is a heading, its level.
    levels: Vec<Option<u8>>,
    /// The headings whose sections go on after the text.
    unended: Vec<usize>,
}

impl Membership {
    pub fn of(headings: Option<&Headings>, view: OutlinedText) -> Self {
        let Some(headings) = headings else {
            return Self::default();
        };
        let (mut sections, mut levels) = (vec![Partner::NONE; view.len()], vec![None; view.len()]);
        let (mut open, mut is_first) = (Vec::<(usize, Heading)>::new(), true);
        for record in view
            .children(None)
            .filter(|&record| record >= view.begun_before())
        {
            let item = view.item(record);
            let heading = headings.in_context(item.key, item.text, is_first);
            is_first = headings.is_break(item.text);
            if let Some(heading) = &heading {
                while open
                    .pop_if(|(_, section)| !section.holds(heading))
                    .is_some()
                {}
                levels[record] = Some(heading.level() as u8);
            }
            sections[record] = open.last().map(|&(section, _)| section).into();
            open.extend(heading.map(|heading| (record, heading)));
        }
        let unended = open.into_iter().map(|(section, _)| section).collect();
        Self {
            sections,
            levels,
            unended,
        }
    }

    /// What a record has in common with its namesake in a section.
    fn name<'o>(&self, outline: &'o Outline, record: usize) -> Option<(u32, Option<u8>, &'o str)> {
        let is_alone = outline.parent(record).is_none() && outline.family(record).len() == 1;
        (is_alone && !outline.is_partial(record)).then(|| {
            (
                outline.tag(record),
                self.levels[record],
                outline.key(record),
            )
        })
    }
}

/// Gives each record that was paired across sections its namesake in its own section, if that has
/// one. So when two sections trade places, their equal members do too.
pub(super) fn keep_in_sections(
    [(old, old_sections), (new, new_sections)]: [(&Outline, &Membership); 2],
    Alignment {
        partners, doubts, ..
    }: &mut Alignment,
    is_last: bool,
) -> Result<(), Failure> {
    // The old section that a new record's is: `Some(None)` outside all, and `None` for a new one.
    let home = |partners: &[Partner], record: usize| match new_sections.sections[record].get() {
        Some(heading) => partners[heading].get().map(Some),
        None => Some(None),
    };
    let has_strayed = |partners: &[Partner], record: usize| {
        let now = partners[record]
            .get()
            .map(|old| old_sections.sections[old].get());
        home(partners, record).is_some_and(|home| now != Some(home))
    };
    let count = new_sections.sections.len();
    if let Some(first) = (0..count).find(|&record| has_strayed(partners, record)) {
        let mut successors = vec![Partner::NONE; old.len()];
        for (record, partner) in partners.iter().enumerate() {
            partner
                .get()
                .into_iter()
                .for_each(|old| successors[old] = Some(record).into());
        }
        let mut members: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for member in (0..old.len()).rev() {
            if let Some(name) = old_sections.name(old, member) {
                members
                    .entry((old_sections.sections[member].get(), name))
                    .or_default()
                    .push(member);
            }
        }
        for record in first..count {
            let name = home(partners, record).zip(new_sections.name(new, record));
            let namesakes = name
                .filter(|_| has_strayed(partners, record))
                .and_then(|name| members.get_mut(&name));
            let is_free = |&member: &usize| {
                let holder = successors[member].get();
                holder.is_none_or(|holder| {
                    new_sections.sections[holder] != new_sections.sections[record]
                })
            };
            let Some(member) = namesakes
                .and_then(|namesakes| std::iter::from_fn(|| namesakes.pop()).find(is_free))
            else {
                continue;
            };
            let (former, holder) = (partners[record], successors[member]);
            (partners[record], successors[member]) = (Some(member).into(), Some(record).into());
            holder
                .get()
                .into_iter()
                .for_each(|holder| partners[holder] = former);
            former
                .get()
                .into_iter()
                .for_each(|former| successors[former] = holder);
            doubts.retain(|doubt| doubt.new != record);
        }
    }
    // Otherwise the records after the text have changed sections too.
    let unended = new_sections
        .unended
        .iter()
        .map(|&heading| partners[heading].get());
    let ends_alike = unended.eq(old_sections.unended.iter().map(|&heading| Some(heading)));
    Reach {
        before: false,
        after: !is_last && !ends_alike,
    }
    .require_none()
}

//! A record of the view: fields of the file, with fixed text between them.

use super::fields::{FieldId, Layout};
use super::runs::Run;
use super::separators::BLANKS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Padding {
    /// Spaces follow the value up to this width, and at least one.
    After(usize),
    Before(usize),
}

/// The mark between the items of a list in the file, where a space stands for any blanks, and the
/// text between them in the view.
pub(super) type Rejoining = (char, &'static str);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Shown {
    pub run: Run,
    /// What stands before and after the value unless it is empty.
    pub affixes: [String; 2],
    pub rejoining: Option<Rejoining>,
    pub padding: Option<Padding>,
}

/// The items of a list with this mark between them.
fn items(value: &str, mark: char) -> impl Iterator<Item = &str> {
    let parts = value.split(move |c| c == mark || mark == ' ' && BLANKS.contains(&c));
    parts.filter(move |item| mark != ' ' || !item.is_empty())
}

impl Shown {
    pub fn plain(run: Run) -> Self {
        Self {
            run,
            affixes: Default::default(),
            rejoining: None,
            padding: None,
        }
    }

    /// The length of the value as it is shown, if `text` begins with that. It gives up at the first
    /// difference, since a search tries a long value in many ways that do not fit.
    pub fn length_in(&self, value: &str, text: &str) -> Option<usize> {
        let mut rest = match self.padding {
            Some(Padding::Before(_)) => text.trim_start_matches(' '),
            _ => text.strip_prefix(&self.affixes[0]).unwrap_or(text),
        };
        let may_fit = match self.rejoining {
            None => rest.starts_with(value) || value.starts_with(' '),
            Some((mark, joiner)) => items(value, mark).enumerate().all(|(number, item)| {
                let next = if number == 0 {
                    Some(rest)
                } else {
                    rest.strip_prefix(joiner)
                };
                next.and_then(|next| next.strip_prefix(item))
                    .inspect(|next| rest = next)
                    .is_some()
            }),
        };
        let shown = may_fit.then(|| self.render(value))?;
        text.starts_with(&shown).then_some(shown.len())
    }

    pub fn render(&self, value: &str) -> String {
        let value = match self.rejoining {
            Some((mark, joiner)) => items(value, mark).collect::<Vec<_>>().join(joiner),
            None => value.to_owned(),
        };
        match self.padding {
            Some(Padding::After(width)) => format!("{value:0$} ", width - 1),
            Some(Padding::Before(width)) => format!("{value:>width$}"),
            None if value.is_empty() => value,
            None => format!("{}{value}{}", self.affixes[0], self.affixes[1]),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Item {
    Text(String),
    Field(Shown),
}

/// A record of the view, without its last newline.
#[derive(Clone, Debug, Default)]
pub(super) struct Template(pub Vec<Item>);

impl Template {
    pub fn fields(&self) -> impl Iterator<Item = &Shown> {
        self.0.iter().filter_map(|item| match item {
            Item::Field(shown) => Some(shown),
            Item::Text(_) => None,
        })
    }

    pub fn has_fields(&self, layout: &Layout, line: usize) -> bool {
        self.fields()
            .all(|shown| layout.value(shown.run, line).is_some())
    }

    /// The fields that hold what is shown, each before those inside it.
    pub fn enclosing_fields(&self, layout: &Layout) -> Vec<FieldId> {
        let around = |field| layout.ancestors(field).map(|it| it.0).chain([field]);
        let mut fields: Vec<_> = self.fields().flat_map(|it| around(it.run.field)).collect();
        fields.sort_unstable();
        fields.dedup();
        fields
    }

    /// The view of a line, if it has the fields.
    pub fn render(&self, layout: &Layout, line: usize) -> Option<String> {
        let pieces = self.0.iter().map(|item| match item {
            Item::Text(text) => Some(text.clone()),
            Item::Field(shown) => Some(shown.render(layout.value(shown.run, line)?)),
        });
        pieces.collect()
    }

    pub fn with(&self, item: &Item) -> Self {
        let mut items = self.0.clone();
        match (items.last_mut(), item) {
            (Some(Item::Text(text)), Item::Text(more)) => text.push_str(more),
            _ => items.push(item.clone()),
        }
        Self(items)
    }

    /// Lets the blanks before a last field go with it, in the lines that lack it.
    pub fn tie_blanks_to_last_field(&mut self, layout: &Layout) {
        if let [.., Item::Field(_), Item::Text(blanks), Item::Field(last)] = &mut self.0[..]
            && blanks.trim_matches(' ').is_empty()
            && *last == Shown::plain(last.run)
            && (0..layout.lines.len()).any(|line| layout.ends_before(last.run, line))
            && layout.is_always_in_example(last.run)
        {
            last.affixes[0] = std::mem::take(blanks);
            self.0.remove(self.0.len() - 2);
        }
    }

    pub fn can_show(&self, layout: &Layout, run: Run) -> bool {
        self.fields().all(|shown| !layout.overlap(shown.run, run))
    }
}

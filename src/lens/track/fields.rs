//! The fields of a record's text, and how much typing turns one record into another.

use crate::lens::Item;
use crate::text::common_ends;

/// Editing is counted in these units. A changed field costs this, and one more for each of the
/// first few bytes that are typed.
const FIELD: u64 = 8;
const COUNTED_BYTES: usize = 8;
pub(super) const DELETION: u64 = 4;
/// What it costs besides to change a key that is a name, or one along with other fields.
const RENAMING: u64 = 12;

/// The cells of a row, or else the words.
pub(super) fn fields(text: &str) -> impl Iterator<Item = &str> {
    let is_row = text.contains('\t');
    let is_gap = move |c: char| c == '\t' || c == '\n' || c == ' ' && !is_row;
    text.split(is_gap)
        .filter(move |field| is_row || !field.is_empty())
}

pub(super) fn has_words(text: &str) -> bool {
    text.contains(char::is_alphanumeric)
}

fn typing(bytes: usize) -> u64 {
    FIELD + bytes.clamp(1, COUNTED_BYTES) as u64
}

impl<'t> Item<'t> {
    /// What stands before its key and after it.
    pub(super) fn around_key(&self) -> [&'t str; 2] {
        let Self { key, text, .. } = *self;
        let after = text.strip_prefix(key).map(|after| ("", after));
        after
            .or_else(|| text.split_once(key))
            .map_or([text, ""], <[&str; 2]>::from)
    }

    /// Whether the view marks its key as a name, as in `# Title` or `key = value`.
    pub fn is_named(&self) -> bool {
        let [before, after] = self.around_key();
        let is_mark = |c: char| c.is_ascii_punctuation();
        before.trim_end_matches(' ').ends_with(is_mark)
            || after.trim_start_matches(' ').starts_with(is_mark)
    }

    pub(super) fn cost_to_create(&self) -> u64 {
        fields(self.text)
            .filter(|field| !field.is_empty())
            .map(|field| typing(field.len()))
            .sum::<u64>()
            + RENAMING * u64::from(self.is_named())
    }

    /// The cells of a row that have letters in them.
    pub(super) fn names(&self) -> impl Iterator<Item = &'t str> + use<'t> {
        let cells = fields(if self.text.contains('\t') {
            self.text
        } else {
            ""
        });
        cells.filter(|cell| cell.contains(char::is_alphabetic))
    }

    pub(super) fn cost_from(&self, old: &Item) -> u64 {
        if self.text == old.text {
            return 0;
        }
        let [old_fields, new]: [Vec<&str>; 2] =
            [old.text, self.text].map(|text| fields(text).collect());
        let same_start = old_fields
            .iter()
            .zip(&new)
            .take_while(|(old, new)| old == new)
            .count();
        let (old_fields, new) = (&old_fields[same_start..], &new[same_start..]);
        let same_end = old_fields
            .iter()
            .rev()
            .zip(new.iter().rev())
            .take_while(|(old, new)| old == new)
            .count();
        let (old_fields, new) = (
            &old_fields[..old_fields.len() - same_end],
            &new[..new.len() - same_end],
        );
        let retyping = |(number, new): (usize, &&str)| match old_fields.get(number) {
            Some(old) if old == new => 0,
            old => {
                let (start, end) = common_ends(old.unwrap_or(&"").as_bytes(), new.as_bytes());
                typing(new.len() - start - end)
            }
        };
        new.iter().enumerate().map(retyping).sum::<u64>()
            + DELETION * u64::from(old_fields.len() > new.len())
            + RENAMING
                * u64::from(
                    self.key != old.key
                        && (self.is_named() || self.around_key() != old.around_key()),
                )
    }

    /// Whether it and `old` have more than a key each, and no field in common.
    pub(super) fn replaces(&self, old: &Item) -> bool {
        if self.key == old.key || self.around_key() == old.around_key() {
            return false;
        }
        let has_more = |item: &Item| item.around_key().into_iter().any(has_words);
        let old_fields: rustc_hash::FxHashSet<&str> = fields(old.text).collect();
        has_more(self)
            && has_more(old)
            && !fields(self.text).any(|field| has_words(field) && old_fields.contains(field))
    }
}

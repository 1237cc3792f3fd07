//! Sets of letters, as sorted ranges.

/// A Unicode scalar value, or above [`LAST_CHAR`] a marker that no text holds.
pub(super) type Letter = u32;

pub(super) const LAST_CHAR: Letter = char::MAX as Letter;
const LAST_BEFORE_SURROGATES: Letter = 0xD7FF;
const FIRST_AFTER_SURROGATES: Letter = 0xE000;

/// A set of characters. The ranges are inclusive, sorted, and neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct CharSet(Vec<(Letter, Letter)>);

impl CharSet {
    /// The characters of the given inclusive ranges. A backward range holds none.
    pub fn from_ranges(ranges: impl IntoIterator<Item = (char, char)>) -> Self {
        Self::from_letters(
            ranges
                .into_iter()
                .flat_map(|(low, high)| scalars(low.into(), high.into())),
        )
    }

    pub fn single(c: char) -> Self {
        Self(vec![(c.into(), c.into())])
    }

    /// All the characters that are not in this set.
    pub fn complement(&self) -> Self {
        let mut gaps = Vec::new();
        let mut next = 0;
        for &(low, high) in self.0.iter().take_while(|range| range.0 <= LAST_CHAR) {
            if low > next {
                gaps.extend(scalars(next, low - 1));
            }
            next = high + 1;
        }
        gaps.extend(scalars(next, LAST_CHAR));
        Self::from_letters(gaps)
    }

    pub(super) fn from_letters(ranges: impl IntoIterator<Item = (Letter, Letter)>) -> Self {
        let mut ranges: Vec<_> = ranges
            .into_iter()
            .filter(|(low, high)| low <= high)
            .collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self(ranges)
    }

    pub(super) fn ranges(&self) -> &[(Letter, Letter)] {
        &self.0
    }

    pub fn contains(&self, c: char) -> bool {
        let range = self
            .0
            .get(self.0.partition_point(|range| range.1 < c.into()));
        range.is_some_and(|range| range.0 <= c.into())
    }

    /// How many characters it holds.
    pub fn size(&self) -> u32 {
        self.0.iter().map(|(low, high)| high - low + 1).sum()
    }

    /// The characters, by rising code.
    pub fn chars(&self) -> impl Iterator<Item = char> {
        let letters = self.0.iter().flat_map(|&(low, high)| low..=high);
        letters.filter_map(char::from_u32)
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::from_letters(self.0.iter().chain(&other.0).copied())
    }

    pub fn without(&self, other: &Self) -> Self {
        self.complement().union(other).complement()
    }

    /// The set's character, if it has just one.
    pub fn only(&self) -> Option<char> {
        match self.0[..] {
            [(low, high)] if low == high => char::from_u32(low),
            _ => None,
        }
    }
}

impl FromIterator<char> for CharSet {
    fn from_iter<T: IntoIterator<Item = char>>(chars: T) -> Self {
        Self::from_ranges(chars.into_iter().map(|c| (c, c)))
    }
}

/// The two parts, either of which may be backward, of a range on each side of the surrogates.
fn scalars(low: Letter, high: Letter) -> [(Letter, Letter); 2] {
    [
        (low, high.min(LAST_BEFORE_SURROGATES)),
        (low.max(FIRST_AFTER_SURROGATES), high),
    ]
}

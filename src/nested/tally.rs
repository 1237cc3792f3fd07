//! A map from names that is as quick as a list while it is small, as nearly all are.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

/// Up to this many names are searched in turn.
const FEW: usize = 12;

#[derive(Clone, Debug)]
pub(super) struct Tally<'t, T> {
    entries: Vec<(Cow<'t, str>, T)>,
    /// Where each of the later names is.
    index: FxHashMap<Cow<'t, str>, usize>,
}

impl<T> Default for Tally<'_, T> {
    fn default() -> Self {
        let (entries, index) = Default::default();
        Self { entries, index }
    }
}

impl<'t, T> Tally<'t, T> {
    /// What `name` has, which is `first` if it is new.
    #[inline]
    pub fn entry(&mut self, name: Cow<'t, str>, first: T) -> &mut T {
        let count = self.entries.len();
        let place = match self
            .entries
            .iter()
            .take(FEW)
            .position(|entry| entry.0 == name)
        {
            Some(place) => place,
            None if count < FEW => count,
            None => *self.index.entry(name.clone()).or_insert(count),
        };
        if place == count {
            self.entries.push((name, first));
        }
        &mut self.entries[place].1
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.entries.iter().map(|(name, value)| (&**name, value))
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.entries.len() > FEW {
            self.index = FxHashMap::default();
        }
        self.entries.clear();
    }
}

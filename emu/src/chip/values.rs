//! What a saved chip is made of.

use std::collections::BTreeMap;

/// Words by name. The names are part of the file format.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct SavedValues(pub(crate) BTreeMap<String, Vec<u16>>);

impl SavedValues {
    pub(crate) fn put(&mut self, name: &str, words: impl IntoIterator<Item = u16>) {
        self.0.insert(name.to_owned(), words.into_iter().collect());
    }

    pub(crate) fn put_flag(&mut self, name: &str, set: bool) {
        self.put(name, [set.into()]);
    }

    /// A name that `other` has and this lacks.
    pub(crate) fn missing<'a>(&self, other: &'a Self) -> Option<&'a String> {
        other.0.keys().find(|&name| !self.0.contains_key(name))
    }

    pub(crate) fn list(&self, name: &str) -> &[u16] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// As many words as are wanted; those that are missing are zero.
    pub(crate) fn array<const N: usize>(&self, name: &str) -> [u16; N] {
        std::array::from_fn(|index| self.list(name).get(index).copied().unwrap_or(0))
    }

    pub(crate) fn word(&self, name: &str) -> u16 {
        self.array::<1>(name)[0]
    }

    pub(crate) fn flag(&self, name: &str) -> bool {
        self.word(name) != 0
    }
}

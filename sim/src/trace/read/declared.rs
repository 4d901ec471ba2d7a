//! The names that a file has declared so far.

use std::collections::HashMap;

use c2xx_pac::Model;

use super::Result;
use super::event::named;
use crate::ids::{ChipId, Net};
use crate::input::excerpt;
use crate::trace::names::{Names, Source};
use crate::trace::write::Noun;

/// In bytes. It bounds the search for a subject that has blanks in it.
const LONGEST_NAME: usize = 1024;

/// Of two namesakes, a look-up finds the first.
pub(super) struct Declared {
    pub(super) names: Names,
    nets: HashMap<String, Net>,
    sources: HashMap<String, Source>,
    longest: usize,
}

impl Declared {
    pub(super) fn new() -> Self {
        let names = Names { chips: Vec::new(), nets: Vec::new(), sources: Vec::new() };
        Self { names, nets: HashMap::new(), sources: HashMap::new(), longest: 0 }
    }

    pub(super) fn add(&mut self, noun: Noun, name: String) -> Result<()> {
        let refuse = |why: String| format!("{} is {why}", excerpt(&name));
        if name.len() > LONGEST_NAME {
            return Err(refuse(format!("longer than the limit of {LONGEST_NAME} bytes")));
        }
        self.longest = self.longest.max(name.len());
        let too_many = || refuse(format!("one too many of the {}", noun.name()));
        let next = |count: usize| u16::try_from(count).map_err(|_| too_many());
        let Names { chips, nets, sources } = &mut self.names;
        match noun {
            Noun::Chip if chips.len() == ChipId::PREFIXES.len() => return Err(too_many()),
            Noun::Chip => chips.push(named("chip", Model::ALL, &name)?),
            Noun::Net(kind) => {
                self.nets.entry(name.clone()).or_insert(Net(next(nets.len())?));
                nets.push((name.into(), kind));
            }
            Noun::Source => {
                self.sources.entry(name.clone()).or_insert(Source(next(sources.len())?));
                sources.push(name.into());
            }
        }
        Ok(())
    }

    pub(super) fn chips(&self) -> &[Model] {
        &self.names.chips
    }

    pub(super) fn net(&self, name: &str) -> Option<Net> {
        self.nets.get(name).copied()
    }

    pub(super) fn source(&self, name: &str) -> Option<Source> {
        self.sources.get(name).copied()
    }

    /// The names that `text` may begin with, as whole words and longest first.
    pub(super) fn prefixes<'a>(&self, text: &'a str) -> impl Iterator<Item = &'a str> {
        let is_end = move |&end: &usize| matches!(text.as_bytes().get(end), None | Some(b' '));
        (0..=text.len().min(self.longest)).rev().filter(is_end).map(|end| &text[..end])
    }
}

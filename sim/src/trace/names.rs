//! The names behind the numbers in records.

use std::borrow::Cow;

use c2xx_pac::{Address, Model, Register};

use super::event::{Access, ChipTag};
use crate::error::{UnknownName, WiringError};
use crate::ids::{ChipId, Net, NetKind};

/// A peripheral, a part or the board, as the author of events.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Source(pub(crate) u16);

impl Source {
    pub const BOARD: Self = Self(0);
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Names {
    pub(crate) chips: Vec<Model>,
    pub(crate) nets: Vec<(Cow<'static, str>, NetKind)>,
    pub(crate) sources: Vec<Cow<'static, str>>,
}

impl Names {
    pub(crate) fn new() -> Self {
        Self { chips: Vec::new(), nets: Vec::with_capacity(64), sources: vec!["board".into()] }
    }

    pub(crate) fn add_net(&mut self, name: Cow<'static, str>, kind: NetKind) {
        self.nets.push((name, kind));
    }

    pub fn add_source(&mut self, name: Cow<'static, str>) -> Result<Source, WiringError> {
        let source =
            Source(self.sources.len().try_into().map_err(|_| WiringError::TooMany("parts"))?);
        self.sources.push(name);
        Ok(source)
    }

    /// `name`, with a number if a source already has it.
    pub(crate) fn unique_source(&self, name: String) -> String {
        let is_namesake = |other: &str| {
            other.strip_prefix(&name).is_some_and(|rest| rest.is_empty() || rest.starts_with('#'))
        };
        match self.sources.iter().filter(|other| is_namesake(other)).count() {
            0 => name,
            namesakes => format!("{name}#{}", namesakes + 1),
        }
    }

    pub(crate) fn net(&self, net: Net) -> &str {
        &self.nets[net.index()].0
    }

    pub(crate) fn source(&self, source: Source) -> &str {
        &self.sources[usize::from(source.0)]
    }

    pub(crate) fn net_names(&self) -> impl Iterator<Item = &str> {
        self.nets.iter().map(|(name, _)| name.as_ref())
    }

    /// `subjects` as events spell them.
    pub(super) fn check_subjects(
        &self,
        subjects: impl IntoIterator<Item = impl ToString>,
    ) -> Result<Vec<String>, UnknownName> {
        let known = self.subjects();
        let check = |name: String| match self.subject_at(&name) {
            _ if known.contains(&name) => Ok(name),
            Some(subject) => Ok(subject),
            None => Err(UnknownName::new("register, net or part", &name, known.clone())),
        };
        subjects.into_iter().map(|name| check(name.to_string())).collect()
    }

    /// The subject of accesses to an address such as `io:1` or `b.data:0300`.
    fn subject_at(&self, name: &str) -> Option<String> {
        let (space, digits) = name.split_once(':')?;
        let number = u16::from_str_radix(digits, 16).ok()?;
        ChipId::PREFIXES.iter().zip(&self.chips).find_map(|(&prefix, &model)| {
            let address = match space.strip_prefix(prefix)? {
                "io" => Address::Io(number),
                "data" => Address::Data(number),
                _ => return None,
            };
            Some(Access { chip: ChipTag { prefix, model }, address, value: 0 }.subject())
        })
    }

    /// Every name that an event can be about, apart from bare addresses.
    fn subjects(&self) -> Vec<String> {
        let mut subjects: Vec<String> = self.net_names().map(str::to_owned).collect();
        subjects.extend(self.sources.iter().map(Cow::to_string));
        for (prefix, model) in ChipId::PREFIXES.iter().zip(&self.chips) {
            let variant = model.variant();
            let registers = Register::ALL.iter().filter(|&&register| variant.has(register));
            let names = registers
                .map(|register| register.name())
                .chain(variant.interrupts.iter().map(|each| each.name()));
            subjects.extend(names.map(|name| format!("{prefix}{name}")));
        }
        subjects
    }

    pub(crate) fn find_net(&self, name: &str) -> Result<Net, UnknownName> {
        let index = self.net_names().position(|known| known == name);
        let unknown =
            || UnknownName::new("net", name, self.net_names().map(str::to_owned).collect());
        index.map(|index| Net(index as u16)).ok_or_else(unknown)
    }
}

//! TOML values that know where they stand, so that every refusal can point at its cause.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::time::Duration;

use c2xx_asm::{Diagnostic, Source};
use c2xx_pac::Hertz;
use c2xx_sim::internal::spelling;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Result, limits, parse_duration, parse_rate};

pub(super) struct Document<'a> {
    source: &'a Source,
    root: DeTable<'a>,
    /// Those that its entries have named.
    files: RefCell<Vec<PathBuf>>,
    file_bytes: Cell<u64>,
}

impl<'a> Document<'a> {
    pub(super) fn parse(source: &'a Source) -> Result<Self> {
        if source.text().len() as u64 > limits::FILE_SIZE.bytes() {
            let message =
                format!("this is larger than the limit of {} for a board file", limits::FILE_SIZE);
            return Err(Diagnostic::error(message).at(source.locate(0..0)));
        }
        let root = DeTable::parse(source.text()).map_err(|error| {
            let message = format!("this is not valid TOML: {}", error.message());
            let place = source.locate(error.span().unwrap_or_default());
            let is_ascii = source.text().lines().nth(place.line - 1).is_none_or(str::is_ascii);
            let hint = "the line is not all ASCII: look for a no-break space or a curly quote, \
                        and save the file as UTF-8";
            let error = Diagnostic::error(message).at(place);
            if is_ascii { error } else { error.with_note(hint, None) }
        })?;
        Ok(Self {
            source,
            root: root.into_inner(),
            files: RefCell::default(),
            file_bytes: Cell::new(0),
        })
    }

    pub(super) fn root(&'a self) -> Table<'a> {
        Table { document: self, span: 0..0, entries: &self.root, known: RefCell::default() }
    }

    pub(super) fn files(&self) -> Vec<PathBuf> {
        self.files.take()
    }

    fn error(&self, span: Range<usize>, message: impl Display) -> Diagnostic {
        Diagnostic::error(message.to_string()).at(self.source.locate(span))
    }
}

/// The valid keys of a table are those that its reader has asked for.
pub(super) struct Table<'a> {
    document: &'a Document<'a>,
    span: Range<usize>,
    entries: &'a DeTable<'a>,
    known: RefCell<Vec<&'static str>>,
}

impl<'a> Table<'a> {
    /// A key that is fewer edits than this from a missing one is taken to be its misspelling.
    const MISSPELLING: usize = 3;

    pub(super) fn get(&self, key: &'static str) -> Option<Entry<'a>> {
        let mut known = self.known.borrow_mut();
        if !known.contains(&key) {
            known.push(key);
        }
        self.entries.get(key).map(|value| Entry { document: self.document, key, value })
    }

    pub(super) fn require(&self, key: &'static str) -> Result<Entry<'a>> {
        self.get(key).ok_or_else(|| {
            let is_like = |(name, _): &(&str, _)| spelling::distance(name, key) < Self::MISSPELLING;
            match self.unknown().find(is_like) {
                Some((name, span)) => {
                    self.document.error(span, format_args!("`{key}` is missing; is `{name}` it?"))
                }
                None => self.error(format_args!("`{key}` is missing")),
            }
        })
    }

    /// The value of `key` as `read` takes it, if there is one.
    pub(super) fn read<T>(
        &self,
        key: &'static str,
        read: impl FnOnce(Entry<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// False if it is absent.
    pub(super) fn flag(&self, key: &'static str) -> Result<bool> {
        Ok(self.read(key, Entry::flag)?.unwrap_or(false))
    }

    /// The `[[key]]` tables, of which there may be none.
    pub(super) fn tables(&self, key: &'static str) -> Result<Vec<Self>> {
        let items = self.get(key).map(Entry::items).unwrap_or_default();
        match items.get(limits::TABLES) {
            Some(item) => {
                Err(item
                    .error(format_args!("this `{key}` is past the limit of {}", limits::TABLES)))
            }
            None => items.into_iter().map(Entry::table).collect(),
        }
    }

    /// Refuses the first key that nobody has asked for.
    pub(super) fn finish(&self) -> Result {
        self.unknown().min_by_key(|(_, span)| span.start).map_or(Ok(()), |(name, span)| {
            let choices = among(name, &self.known.borrow());
            Err(self.document.error(span, format_args!("there is no key `{name}` here; {choices}")))
        })
    }

    fn unknown(&self) -> impl Iterator<Item = (&'a str, Range<usize>)> {
        let keys = self.entries.keys().map(|key| (key.get_ref().as_ref(), key.span()));
        keys.filter(|(name, _)| !self.known.borrow().iter().any(|known| known == name))
    }

    pub(super) fn error(&self, message: impl Display) -> Diagnostic {
        self.document.error(self.span.clone(), message)
    }
}

/// The value of a key, or one item of its list.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    document: &'a Document<'a>,
    key: &'static str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Entry<'a> {
    pub(super) fn error(self, message: impl Display) -> Diagnostic {
        self.document.error(self.value.span(), message)
    }

    pub(super) fn must_be(self, what: impl Display) -> Diagnostic {
        self.error(format_args!("`{}` must be {what}", self.key))
    }

    pub(super) fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    pub(super) fn table(self) -> Result<Table<'a>> {
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.must_be("a table"))?;
        let (document, span) = (self.document, self.value.span());
        Ok(Table { document, span, entries, known: RefCell::default() })
    }

    /// A lone value counts as a list of one.
    pub(super) fn items(self) -> Vec<Self> {
        match self.value.get_ref().as_array() {
            Some(items) => items.iter().map(|value| Self { value, ..self }).collect(),
            None => vec![self],
        }
    }

    pub(super) fn array<T, const N: usize>(
        self,
        read: impl FnMut(Self) -> Result<T>,
    ) -> Result<[T; N]> {
        let items = self.items().into_iter().map(read).collect::<Result<Vec<_>>>()?;
        items.try_into().map_err(|_| self.must_be(format_args!("a list of {N}")))
    }

    pub(super) fn flag(self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.must_be("true or false, without quotes"))
    }

    pub(super) fn text(self) -> Result<&'a str> {
        let text = self.value.get_ref().as_str().map(str::trim).filter(|text| !text.is_empty());
        match text.ok_or_else(|| self.must_be("text in quotes"))? {
            text if text.len() <= limits::TEXT_BYTES => Ok(text),
            _ => {
                Err(self.must_be(format_args!("within the limit of {} bytes", limits::TEXT_BYTES)))
            }
        }
    }

    fn whole_number(self) -> Option<i128> {
        let digits = self.value.get_ref().as_integer()?;
        i128::from_str_radix(digits.as_str(), digits.radix()).ok()
    }

    pub(super) fn integer<T>(self, range: RangeInclusive<T>) -> Result<T>
    where
        T: Copy + Into<i128> + TryFrom<i128>,
    {
        let number = (self.whole_number())
            .ok_or_else(|| self.must_be("a whole number without quotes, as in 4096 or 0x1000"))?;
        let (least, most) = ((*range.start()).into(), (*range.end()).into());
        let valid = T::try_from(number).ok().filter(|_| (least..=most).contains(&number));
        valid.ok_or_else(|| match self.value.get_ref().as_integer().map(|it| it.radix()) {
            Some(16) => self.must_be(format_args!("from {least:#X} to {most:#X}")),
            _ => self.must_be(format_args!("from {least} to {most}")),
        })
    }

    pub(super) fn address(self) -> Result<u16> {
        self.integer(0..=u16::MAX)
    }

    pub(super) fn number(self, range: RangeInclusive<f32>) -> Result<f32> {
        let fraction = self.value.get_ref().as_float().and_then(|it| it.as_str().parse().ok());
        let number = fraction.or(self.whole_number().map(|whole| whole as f32));
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            self.must_be(format_args!("a number from {} to {}", range.start(), range.end()))
        })
    }

    pub(super) fn rate(self) -> Result<Hertz> {
        parse_rate(self.text().unwrap_or_default()).map_err(|error| self.error(error))
    }

    pub(super) fn duration(self) -> Result<Duration> {
        parse_duration(self.text().unwrap_or_default()).map_err(|error| self.error(error))
    }

    /// The value that goes with the name given, in either case.
    pub(super) fn choice<T>(
        self,
        choices: impl IntoIterator<Item = (impl ToString, T)>,
    ) -> Result<T> {
        let text = self.text()?;
        let mut names = Vec::new();
        for (name, value) in choices {
            let name = name.to_string();
            if name.eq_ignore_ascii_case(text) {
                return Ok(value);
            }
            names.push(name);
        }
        Err(self.error(format_args!(
            "`{}` cannot be \"{text}\"; {}",
            self.key,
            among(text, &names)
        )))
    }

    /// A file, relative to the board file. Either slash separates folders.
    pub(super) fn path(self) -> Result<PathBuf> {
        let name = self.value.get_ref().as_str().ok_or_else(|| self.must_be("a file's name"))?;
        if name.contains(char::is_control) {
            return Err(
                self.error("a backslash between double quotes is an escape; write / instead")
            );
        }
        let folder = self.document.source.path().parent().unwrap_or(Path::new(""));
        let path = folder.join(name.replace('\\', "/"));
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        self.document.file_bytes.update(|total| total.saturating_add(size));
        if self.document.file_bytes.get() > limits::ALL_IMAGES.bytes() {
            let limit = limits::ALL_IMAGES;
            return Err(self.error(format_args!(
                "with this, the images are larger than the limit of {limit}"
            )));
        }
        self.document.files.borrow_mut().push(path.clone());
        Ok(path)
    }
}

fn among(given: &str, choices: &[impl AsRef<str>]) -> String {
    let choices: Vec<&str> = choices.iter().map(AsRef::as_ref).collect();
    let nearest = spelling::nearest(given, &choices);
    nearest.map_or("there are none".to_owned(), |nearest| {
        format!("the nearest is `{nearest}`, and all are: {}", choices.join(", "))
    })
}

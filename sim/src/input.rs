//! Text files from outside, a line at a time, however they were saved.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use c2xx_text::{Bounded, Decoder, Mebibytes, Plain};

use crate::error::list;

/// Far more than any line needs; it keeps a file that is not text from filling memory.
const LONGEST_LINE: Mebibytes = Mebibytes(16);
/// For a pipe or a device, which may never end. A file on disk is read whatever its size.
const LONGEST_STREAM: Mebibytes = Mebibytes(1024);

pub(crate) const OUT_OF_MEMORY: &str = "there is not enough memory to hold the file up to here";

/// Why a file is refused. It displays as `file:line: cause`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InputError {
    file: String,
    line: Option<u64>,
    cause: String,
}

impl InputError {
    pub(crate) fn in_file(file: &str, cause: impl Display) -> Self {
        Self { file: file.to_owned(), line: None, cause: cause.to_string() }
    }

    /// The line at fault, counted from 1, if it is one line.
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

impl Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", Plain(&self.file))?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}", Plain(&self.cause))
    }
}

impl std::error::Error for InputError {}

/// A piece of a file in quotes, cut short if it would drown the message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("\"{}...\"", &text[..cut]),
        None => format!("\"{text}\""),
    }
}

/// `names`, or the first of them if they would drown the message.
pub(crate) fn some_of(mut names: impl Iterator<Item = impl AsRef<str>>) -> String {
    let shown = list(names.by_ref().take(100));
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Opens `path`, and gives the name by which messages call it.
pub(crate) fn open(path: &Path) -> Result<(String, impl Read + use<>), InputError> {
    let name = path.to_string_lossy().into_owned();
    let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
    let is_on_disk = file.metadata().is_ok_and(|metadata| metadata.is_file());
    Ok((name, Bounded::new(file, if is_on_disk { Mebibytes(u32::MAX) } else { LONGEST_STREAM })))
}

fn unreadable(file: &str, error: &io::Error) -> InputError {
    InputError::in_file(file, format_args!("cannot be read: {error}"))
}

/// The lines of a file, as a [`Decoder`] gives them.
pub(crate) struct LineReader<'a> {
    file: &'a str,
    source: Decoder<Box<dyn Read + 'a>>,
    number: u64,
}

impl<'a> LineReader<'a> {
    pub(crate) fn new(file: &'a str, source: impl Read + 'a) -> Self {
        Self { file, source: Decoder::new(Box::new(source)), number: 0 }
    }

    /// The next line without its end: UTF-8, or some code page.
    pub(crate) fn next(&mut self) -> Result<Option<Vec<u8>>, InputError> {
        let mut line = Vec::new();
        let read = self.source.by_ref().take(LONGEST_LINE.bytes() + 1).read_until(b'\n', &mut line);
        if read.map_err(|error| unreadable(self.file, &error))? == 0 {
            return Ok(None);
        }
        self.number += 1;
        line.pop_if(|last| *last == b'\n');
        if line.len() as u64 > LONGEST_LINE.bytes() {
            let cause = format!("this line is longer than the limit of {LONGEST_LINE}");
            return Err(self.error(cause));
        }
        Ok(Some(line))
    }

    /// An error in the line that was read last.
    pub(crate) fn error(&self, cause: impl Display) -> InputError {
        self.error_in(self.number, cause)
    }

    pub(crate) fn error_in(&self, line: u64, cause: impl Display) -> InputError {
        InputError { line: Some(line.max(1)), ..InputError::in_file(self.file, cause) }
    }

    pub(crate) fn number(&self) -> u64 {
        self.number
    }
}

//! Reading saved traces. Each format turns a line into an [`Item`], and the [`Builder`] checks it.

mod builder;
mod declared;
mod event;
mod json;
mod text;

use std::io::Read;
use std::path::Path;

use super::Trace;
use super::fields::Value;
use super::write::{Noun, VERSION};
use crate::ids::NetKind;
use crate::input::{self, InputError, LineReader, excerpt};
use builder::Builder;

/// What is wrong with a line.
type Result<T> = std::result::Result<T, String>;

/// One fact of a file.
enum Item<'a> {
    Dropped(u64),
    Clock(u64),
    Start(u64),
    Declare(Noun, String),
    Event(RawEvent<'a>),
    End(u64),
}

/// An event whose names have not been looked up yet.
struct RawEvent<'a> {
    at: u64,
    verb: &'a str,
    subject: &'a str,
    fields: Vec<(&'a str, Value<'a>)>,
}

/// Files.
impl Trace {
    /// Reads a file that was saved as [text](super::Format::Text) or
    /// [JSON Lines](super::Format::JsonLines), whatever it is called. All of it is held in memory.
    ///
    /// This needs the feature `read-traces`.
    ///
    /// # Errors
    /// It cannot be read, is cut short, has a newer version, or has a malformed line.
    pub fn load(path: impl AsRef<Path>) -> std::result::Result<Self, InputError> {
        let (name, file) = input::open(path.as_ref())?;
        Self::read(&name, file)
    }

    /// As [`load`](Self::load), from any source. Messages call it `name`, which is also its title.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn read(name: &str, source: impl Read) -> std::result::Result<Self, InputError> {
        let mut lines = LineReader::new(name, source);
        let (mut builder, mut is_json) = (Builder::new(), None);
        while let Some(line) = lines.next()? {
            let line = str::from_utf8(&line)
                .map_err(|_| lines.error("this is not UTF-8, which a saved c2xx trace is"))?;
            let line = line.trim_matches([' ', '\t']);
            let outcome = match is_json {
                _ if line.is_empty() => Ok(()),
                Some(true) => json::line(line, &mut builder),
                Some(false) => text::line(line, &mut builder),
                None => match is_json.insert(line.starts_with('{')) {
                    true => json::header(line, &mut builder),
                    false => text::header(line, &mut builder),
                },
            };
            outcome.map_err(|cause| lines.error(cause))?;
        }
        let trace = is_json.map_or(Err("the file is empty".to_owned()), |_| builder.finish());
        trace.map(|trace| trace.titled(name)).map_err(|cause| lines.error(cause))
    }
}

const NOT_A_TRACE: &str = "this is not a saved c2xx trace, which as text or JSON LineReader names c2xx-trace in its first line";

fn check_version(version: u64) -> Result<()> {
    match version {
        1..=VERSION => Ok(()),
        0 => Err("there is no version 0 of the format".into()),
        _ => Err(format!(
            "this trace has version {version}, but only version {VERSION} is known here; \
             a newer c2xx reads it"
        )),
    }
}

fn noun(name: &str) -> Result<Noun> {
    let all = [Noun::Chip, Noun::Net(NetKind::Pin), Noun::Net(NetKind::Line), Noun::Source];
    let found = all.into_iter().find(|noun| noun.name() == name);
    found.ok_or_else(|| format!("{} is not a kind of declaration", excerpt(name)))
}

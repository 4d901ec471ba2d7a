//! Traces as files.

mod json;
mod page;
mod text;
mod vcd;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use c2xx_text::Plain;

use super::Trace;
use super::event::{Category, Event};
use super::names::Names;
use super::record::Record;
use crate::ids::NetKind;
use crate::time::Cycle;

/// The version of the text and JSON Lines formats.
pub(super) const VERSION: u64 = 1;

/// A kind of file that a trace can be written as.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The lines of the text view under a header, so that it can be read back.
    Text,
    /// One JSON object a line. It can be read back.
    JsonLines,
    /// A value change dump (IEEE 1364) of the nets and the registers.
    Vcd,
    /// The timeline: one page that needs no other file and no network.
    Html,
}

impl Format {
    /// By the extension: `.jsonl`, `.vcd`, `.html` or `.htm`; text for any other.
    pub fn of(path: impl AsRef<Path>) -> Self {
        let extension = path.as_ref().extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("jsonl") => Self::JsonLines,
            Some("vcd") => Self::Vcd,
            Some("html" | "htm") => Self::Html,
            _ => Self::Text,
        }
    }
}

/// Files.
impl Trace {
    /// Writes what passes the filter to `out`, which needs no buffer of its own.
    ///
    /// A file always has times and counts, and has the serial lines unless they were hidden on
    /// purpose. A waveform or a page has every change of the nets that it shows.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(&self, format: Format, out: impl Write) -> io::Result<()> {
        let out: &mut dyn Write = &mut BufWriter::new(out);
        let trace = self.for_format(format);
        Writer::begin(format, &trace, Extent::Complete, out)?.finish(&trace, out)
    }

    /// Writes it to a file, in the [format that the name suggests](Format::of). A file that is
    /// already there is replaced only by a complete one.
    ///
    /// # Errors
    /// The file cannot be written. The message names it.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let write = |file| self.write(Format::of(path), file);
        // A device or a link must be written through, not replaced.
        let written = if fs::symlink_metadata(path).ok().is_none_or(|found| found.is_file()) {
            draft_beside(path).and_then(|(draft, file)| {
                let replaced = write(file).and_then(|()| fs::rename(&draft, path));
                replaced.inspect_err(|_| drop(fs::remove_file(&draft)))
            })
        } else {
            File::create(path).and_then(write)
        };
        written.map_err(|error| {
            let name = path.to_string_lossy();
            io::Error::new(error.kind(), format!("cannot write {}: {error}", Plain(&name)))
        })
    }

    pub(super) fn for_format(&self, format: Format) -> Self {
        match format {
            Format::Text | Format::JsonLines => self.whole(),
            Format::Vcd | Format::Html => self.clone().with([Category::Pins, Category::Lines]),
        }
    }
}

/// A new file, which is neither one of the user's nor that of a test that saves at the same time.
fn draft_beside(path: &Path) -> io::Result<(PathBuf, File)> {
    let mut number = 0_u64;
    loop {
        let draft = path.with_added_extension(format!("{number}.part"));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && draft != path => {
                number += 1
            }
            created => return Ok((draft, created?)),
        }
    }
}

/// Whether the trace with which a file begins is all that the file will hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Complete,
    Growing,
}

/// What a format does after its header.
trait FormatWriter: Send {
    /// Announces names before the first record that could use them.
    fn declare(&mut self, _new: &[Declaration], _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    /// `record` is the stored form of `event`.
    fn add(&mut self, event: &Event<'_>, record: &Record, out: &mut dyn Write) -> io::Result<()>;

    fn end(&mut self, end: Cycle, out: &mut dyn Write) -> io::Result<()>;
}

/// What kind of thing a name stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Noun {
    Chip,
    Net(NetKind),
    Source,
}

impl Noun {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Chip => "chips",
            Self::Net(NetKind::Pin) => "pins",
            Self::Net(NetKind::Line) => "lines",
            Self::Source => "sources",
        }
    }
}

/// Names of one kind, in the order in which they were made.
type Declaration = (Noun, Vec<String>);

/// A file that has been begun, and takes records a batch at a time.
pub(super) struct Writer {
    encoder: Box<dyn FormatWriter>,
    /// How many chips, nets and sources the file knows.
    declared: [usize; 3],
}

impl Writer {
    pub(super) fn begin(
        format: Format,
        trace: &Trace,
        extent: Extent,
        out: &mut dyn Write,
    ) -> io::Result<Self> {
        let encoder: Box<dyn FormatWriter> = match format {
            Format::Text => Box::new(text::Text::begin(trace, out)?),
            Format::JsonLines => Box::new(json::JsonLines::begin(trace, out)?),
            Format::Vcd => Box::new(vcd::Vcd::begin(trace, extent, out)?),
            Format::Html => Box::new(page::Page::begin(trace, out)?),
        };
        let mut writer = Self { encoder, declared: [0; 3] };
        let names = &trace.history.names;
        let is_shown =
            |record: &Record| trace.view.shows_subject(&names.decode(record, "").subject());
        let before = trace.history.signals_before(trace.start()).filter(is_shown);
        writer.records(names, before.map(|record| (record, "")), out)?;
        Ok(writer)
    }

    pub(super) fn records<'a>(
        &mut self,
        names: &Names,
        mut records: impl Iterator<Item = (Record, &'a str)>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let new = self.undeclared(names);
        self.encoder.declare(&new, out)?;
        records.try_for_each(|(record, text)| {
            self.encoder.add(&names.decode(&record, text), &record, out)
        })
    }

    /// Adds the events of `rest`, and ends the file.
    pub(super) fn finish(mut self, rest: &Trace, out: &mut dyn Write) -> io::Result<()> {
        self.records(&rest.history.names, rest.records(), out)?;
        self.encoder.end(rest.end(), out)?;
        out.flush()
    }

    fn undeclared(&mut self, names: &Names) -> Vec<Declaration> {
        let all = [names.chips.len(), names.nets.len(), names.sources.len()];
        let [chips, nets, sources] = std::mem::replace(&mut self.declared, all);
        let chips = names.chips[chips..].iter().map(|model| (Noun::Chip, model.to_string()));
        let nets = names.nets[nets..].iter().map(|(net, kind)| (Noun::Net(*kind), net.to_string()));
        let sources = names.sources[sources..].iter().map(|name| (Noun::Source, name.to_string()));
        let mut new: Vec<Declaration> = Vec::new();
        for (noun, name) in chips.chain(nets).chain(sources) {
            match new.last_mut() {
                Some((last, names)) if *last == noun => names.push(name),
                _ => new.push((noun, vec![name])),
            }
        }
        new
    }
}

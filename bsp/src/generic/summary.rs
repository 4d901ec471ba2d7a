//! What a trace says of a transaction, such as `76h write F7, read 64 1F 80`.

use std::fmt::{self, Display};
use std::time::Duration;

/// Longer data is abridged to its beginning, its length and its checksum.
const MOST_BYTES: usize = 32;
const BYTES_OF_AN_EXCERPT: usize = 8;
/// No poll of a status is longer.
const MOST_BYTES_OF_A_POLL: usize = 8;

/// Words are big-endian bytes here, as they are on an SPI bus.
pub(super) enum Phase {
    Write(Vec<u8>),
    Read(Vec<u8>),
    Transfer { written: Vec<u8>, read: Vec<u8> },
    Delay(Duration),
    Remark(String),
}

/// How data is shown.
#[derive(Clone, Copy)]
pub(super) enum Notation {
    Hex {
        word_bytes: usize,
    },
    /// In quotes if it is all text, and otherwise as bytes in hex.
    Text,
}

pub(super) struct Summary {
    /// The target's address or chip select.
    target: Option<String>,
    notation: Notation,
    phases: Vec<Phase>,
}

impl Summary {
    pub(super) fn new(target: Option<String>, notation: Notation) -> Self {
        Self { target, notation, phases: Vec::new() }
    }

    /// Neighbouring phases of one kind merge, as they do on the wires.
    pub(super) fn push(&mut self, phase: Phase) {
        match (self.phases.last_mut(), phase) {
            (Some(Phase::Write(all)), Phase::Write(more))
            | (Some(Phase::Read(all)), Phase::Read(more)) => all.extend(more),
            (_, phase) => self.phases.push(phase),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.phases.is_empty()
    }

    pub(super) fn is_brief(&self) -> bool {
        let length = |phase: &Phase| match phase {
            Phase::Write(bytes) | Phase::Read(bytes) | Phase::Transfer { read: bytes, .. } => {
                Some(bytes.len())
            }
            Phase::Remark(_) => Some(0),
            Phase::Delay(_) => None,
        };
        self.phases
            .iter()
            .map(length)
            .sum::<Option<usize>>()
            .is_some_and(|sum| sum <= MOST_BYTES_OF_A_POLL)
    }

    /// Whether firmware learnt anything from it, if only that nobody answered.
    pub(super) fn reads(&self) -> bool {
        self.phases.iter().any(|phase| !matches!(phase, Phase::Write(_)))
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        if let Some(target) = &self.target {
            f.write_str(target)?;
            separator = " ";
        }
        let data = |bytes| Data(bytes, self.notation);
        for phase in &self.phases {
            f.write_str(std::mem::replace(&mut separator, ", "))?;
            match phase {
                Phase::Write(bytes) => write!(f, "write{}", data(bytes)),
                Phase::Read(bytes) => write!(f, "read{}", data(bytes)),
                Phase::Transfer { written, read } => {
                    write!(f, "transfer{} ->{}", data(written), data(read))
                }
                Phase::Delay(length) => write!(f, "delay {length:?}"),
                Phase::Remark(text) => f.write_str(text),
            }?;
        }
        Ok(())
    }
}

/// It displays with a space before it, unless it is empty.
struct Data<'a>(&'a [u8], Notation);

impl Display for Data<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(bytes, notation) = *self;
        let is_text = |byte: &u8| matches!(byte, b' '..=b'~' | b'\t' | b'\r' | b'\n');
        let is_text = matches!(notation, Notation::Text) && bytes.iter().all(is_text);
        // Text takes a third of the room.
        let scale = if is_text { 3 } else { 1 };
        let is_long = bytes.len() > MOST_BYTES * scale;
        let shown = if is_long { &bytes[..BYTES_OF_AN_EXCERPT * scale] } else { bytes };
        if is_text {
            write!(f, " \"{}\"", shown.escape_ascii())?;
        } else {
            let word_bytes =
                if let Notation::Hex { word_bytes } = notation { word_bytes } else { 1 };
            for word in shown.chunks(word_bytes) {
                f.write_str(" ")?;
                word.iter().try_for_each(|byte| write!(f, "{byte:02X}"))?;
            }
        }
        if is_long {
            write!(
                f,
                " ... ({} bytes, Adler-32 {:08X})",
                bytes.len(),
                adler2::adler32_slice(bytes)
            )?;
        }
        Ok(())
    }
}

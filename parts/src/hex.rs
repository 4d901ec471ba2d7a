use std::fmt;

/// Bytes as a trace shows them: `42 4D 00`. Only the start of a long run is shown.
pub(crate) struct Hex<'a>(pub(crate) &'a [u8]);

impl fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 32;
        for (index, byte) in self.0.iter().take(SHOWN).enumerate() {
            write!(f, "{}{byte:02X}", if index == 0 { "" } else { " " })?;
        }
        if self.0.len() > SHOWN { write!(f, " ... ({} bytes)", self.0.len()) } else { Ok(()) }
    }
}

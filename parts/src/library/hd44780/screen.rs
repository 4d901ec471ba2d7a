//! The glass.

use std::fmt;

/// The glass of an [`Hd44780`](super::Hd44780), in columns and rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it")]
pub enum LcdSize {
    Chars8x1,
    Chars8x2,
    /// One line of the controller's.
    Chars16x1,
    /// Its two lines side by side, eight characters of each, as most such modules are made.
    Chars16x1Split,
    Chars16x2,
    Chars16x4,
    Chars20x2,
    Chars20x4,
    Chars24x2,
    Chars40x2,
}

impl LcdSize {
    pub(super) fn columns_and_rows(self) -> (u8, u8) {
        match self {
            Self::Chars8x1 => (8, 1),
            Self::Chars8x2 => (8, 2),
            Self::Chars16x1 | Self::Chars16x1Split => (16, 1),
            Self::Chars16x2 => (16, 2),
            Self::Chars16x4 => (16, 4),
            Self::Chars20x2 => (20, 2),
            Self::Chars20x4 => (20, 4),
            Self::Chars24x2 => (24, 2),
            Self::Chars40x2 => (40, 2),
        }
    }

    /// The controller's line, and the place on it, that a cell of the glass is wired to.
    pub(super) fn line_and_place(self, column: u8, row: u8) -> (u8, u8) {
        match self {
            Self::Chars16x1Split => (column / 8, column % 8),
            _ => (row % 2, row / 2 * self.columns_and_rows().0 + column),
        }
    }
}

/// What a character display shows. As text it is in a frame, ready for a snapshot.
///
/// The eight characters of CGRAM appear as `⓪` to `⑦`, and DFh as the `°` that it is used for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Characters {
    pub(super) rows: Vec<String>,
    pub(super) cursor: Option<(usize, usize)>,
}

impl Characters {
    /// Its rows from the top, each at full width.
    pub fn rows(&self) -> &[String] {
        &self.rows
    }

    /// The column and row of the cursor, if it can be seen as an underline or as blinking.
    pub fn cursor(&self) -> Option<(usize, usize)> {
        self.cursor
    }
}

impl fmt::Display for Characters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let edge = "─".repeat(self.rows.first().map_or(0, |row| row.chars().count()));
        writeln!(f, "┌{edge}┐")?;
        self.rows.iter().try_for_each(|row| writeln!(f, "│{row}│"))?;
        write!(f, "└{edge}┘")
    }
}

/// The nearest to a character of ROM A00.
pub(super) fn character(code: u8) -> char {
    const KATAKANA_OFFSET: u32 = 0xFF61 - 0xA1;
    let nth = |characters: &str, index: u8| characters.chars().nth(index.into());
    let known = match code {
        0x00..=0x0F => nth("⓪①②③④⑤⑥⑦", code % 8),
        0x5C => Some('¥'),
        0x7E => Some('→'),
        0x7F => Some('←'),
        0x20..=0x7D => Some(code.into()),
        0xA1..=0xDE => char::from_u32(u32::from(code) + KATAKANA_OFFSET),
        0xDF => Some('°'),
        0xE0..=0xFF => nth("αäβεμσρg√¹jˣ¢£ñöpqθ∞ΩüΣπxy千万円÷ █", code - 0xE0),
        _ => None,
    };
    known.unwrap_or(' ')
}

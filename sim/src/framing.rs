//! The settings of an asynchronous port.

use std::fmt;
use std::str::FromStr;

use c2xx_text::Plain;

use crate::level::Bits;
use crate::time::Period;
use crate::trace::WordFault;

/// How an asynchronous port is set up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Framing {
    /// The time of one bit.
    pub bit: Period,
    /// 1 or 2, as in the format.
    pub stop_bits: u8,
    /// What a frame is made of.
    pub format: FrameFormat,
}

impl Framing {
    #[doc(hidden)]
    pub fn new(bit: Period, format: FrameFormat) -> Self {
        Self { bit, stop_bits: format.stop_bits, format }
    }
}

/// The bit that may follow a frame's data.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Parity {
    /// There is none.
    None,
    /// It makes the number of ones even.
    Even,
    /// It makes the number of ones odd.
    Odd,
}

/// The data bits, parity and stop bits of an asynchronous frame. It displays and parses as `8N1`,
/// which is the default.
///
/// ```
/// use c2xx_sim::{FrameFormat, Parity};
///
/// assert_eq!("8E2".parse(), Ok(FrameFormat::new(8, Parity::Even, 2)));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct FrameFormat {
    data_bits: u8,
    parity: Parity,
    stop_bits: u8,
}

impl FrameFormat {
    /// The format with these bits.
    ///
    /// # Panics
    /// Unless there are 5 to 9 data bits, and 1 or 2 stop bits. The message names the nearest format.
    #[track_caller]
    pub fn new(data_bits: u8, parity: Parity, stop_bits: u8) -> Self {
        match (Self { data_bits, parity, stop_bits }).checked() {
            Ok(format) => format,
            Err(error) => panic!("{error}"),
        }
    }

    fn checked(self) -> Result<Self, FrameFormatError> {
        let (data_bits, stop_bits) = (self.data_bits.clamp(5, 9), self.stop_bits.clamp(1, 2));
        let nearest = Self { data_bits, stop_bits, ..self };
        if nearest == self {
            Ok(self)
        } else {
            Err(FrameFormatError { given: self.to_string(), nearest })
        }
    }

    /// From 5 to 9.
    pub fn data_bits(self) -> u8 {
        self.data_bits
    }

    /// What follows the data.
    pub fn parity(self) -> Parity {
        self.parity
    }

    /// 1 or 2.
    pub fn stop_bits(self) -> u8 {
        self.stop_bits
    }

    /// How many bits a receiver samples. They begin with the start bit, and end with the first stop bit.
    #[inline]
    pub fn sampled_bits(self) -> u8 {
        2 + self.data_bits + !matches!(self.parity, Parity::None) as u8
    }

    /// The whole frame that carries the low bits of `word`.
    #[inline]
    pub fn encode(self, word: u16) -> Bits {
        let data = Bits::lsb_first(word.into(), self.data_bits);
        let stop = Bits::repeat(true, self.stop_bits);
        Bits::repeat(false, 1).then(data).then(self.parity_of(data)).then(stop)
    }

    /// The word in the [samples](Self::sampled_bits) of a frame, and what is wrong with it. A glitch
    /// that was no start bit gives `None`.
    #[inline]
    pub fn decode(self, samples: Bits) -> Option<(u16, Option<WordFault>)> {
        let data = samples.skip(1).take(self.data_bits);
        let parity = self.parity_of(data);
        let fault = match samples.to_lsb_first() {
            0 => Some(WordFault::Break),
            _ if !samples.get(self.sampled_bits() - 1) => Some(WordFault::Framing),
            _ if parity.is_empty() || samples.get(1 + self.data_bits) == parity.get(0) => None,
            _ => Some(WordFault::Parity),
        };
        (!samples.get(0)).then_some((data.to_lsb_first() as u16, fault))
    }

    #[inline]
    fn parity_of(self, data: Bits) -> Bits {
        let is_odd = || data.to_lsb_first().count_ones() % 2 == 1;
        match self.parity {
            Parity::None => Bits::NONE,
            Parity::Even => Bits::repeat(is_odd(), 1),
            Parity::Odd => Bits::repeat(!is_odd(), 1),
        }
    }
}

impl Default for FrameFormat {
    fn default() -> Self {
        Self { data_bits: 8, parity: Parity::None, stop_bits: 1 }
    }
}

const PARITY_LETTERS: [(Parity, char); 3] =
    [(Parity::None, 'N'), (Parity::Even, 'E'), (Parity::Odd, 'O')];

impl fmt::Display for FrameFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.data_bits, PARITY_LETTERS[self.parity as usize].1, self.stop_bits)
    }
}

impl FromStr for FrameFormat {
    type Err = FrameFormatError;

    fn from_str(text: &str) -> Result<Self, FrameFormatError> {
        let split = |&(parity, letter): &(Parity, char)| {
            let (data, stop) = text.trim().split_once([letter, letter.to_ascii_lowercase()])?;
            let count = |digits: &str| digits.trim_matches('-').parse().ok();
            Some(Self { data_bits: count(data)?, parity, stop_bits: count(stop)? })
        };
        let unread = || FrameFormatError { given: text.to_owned(), nearest: Self::default() };
        PARITY_LETTERS.iter().find_map(split).ok_or_else(unread)?.checked()
    }
}

/// A frame format that cannot be. It displays with the nearest that can.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FrameFormatError {
    given: String,
    nearest: FrameFormat,
}

impl fmt::Display for FrameFormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "\"{}\" is no frame format: one has 5 to 9 data bits, N, E or O, and 1 or 2 stop bits; the nearest is {}",
            Plain(&self.given),
            self.nearest
        )
    }
}

impl std::error::Error for FrameFormatError {}

#[cfg(test)]
mod tests {
    use super::*;

    fn format(text: &str) -> FrameFormat {
        text.parse().unwrap()
    }

    #[test]
    fn a_frame_is_start_data_parity_and_stop() {
        // 41h has two ones, and goes least significant bit first.
        for (text, frame) in [
            ("8N1", "0 10000010 1"),
            ("8E1", "0 10000010 0 1"),
            ("7-o-2", "0 1000001 1 11"),
            ("5E1", "0 10000 1 1"),
            ("9N1", "0 100000100 1"),
        ] {
            assert_eq!(format(text).encode(0x41).to_string(), frame.replace(' ', ""), "{text}");
        }
    }

    #[test]
    fn a_receiver_names_what_is_wrong() {
        let decode = |bits| format("8E1").decode(Bits::msb_first(bits, 11));
        assert_eq!(decode(0b010_0000_1001), Some((0x41, None)));
        assert_eq!(decode(0b010_0000_1011), Some((0x41, Some(WordFault::Parity))));
        assert_eq!(decode(0b010_0000_1000), Some((0x41, Some(WordFault::Framing))));
        assert_eq!(decode(0), Some((0, Some(WordFault::Break))));
        assert_eq!(decode(0b111_1111_1111), None);
    }

    #[test]
    fn an_impossible_format_names_the_nearest() {
        for (text, nearest) in [("10E3", "9E2"), ("4N0", "5N1"), ("fast", "8N1")] {
            let message = text.parse::<FrameFormat>().unwrap_err().to_string();
            assert!(message.ends_with(&format!("the nearest is {nearest}")), "{message}");
        }
    }
}

//! Parts on an asynchronous serial line.
//!
//! Write a [`UartModel`], which deals in whole requests, and a [`UartTarget`] handles the bits for it.
//! For one fixed conversation a [`Script`] is shorter still.
//!
//! ```
//! use c2xx_bsp::parts::Device;
//! use c2xx_bsp::parts::uart::{Port, UartModel};
//! use c2xx_bsp::prelude::*;
//! use embedded_io::{Read, Write};
//!
//! struct Scale {
//!     grams: u32,
//! }
//!
//! impl Device for Scale {}
//!
//! impl UartModel for Scale {
//!     fn is_complete(&self, request: &[u8]) -> bool {
//!         request.ends_with(b"\r")
//!     }
//!
//!     fn on_request(&mut self, port: &mut Port, request: &[u8]) {
//!         match request {
//!             b"W\r" => port.send(format!("{:04}\r", self.grams)),
//!             _ => port.report(Problem::Protocol, "unknown command"),
//!         }
//!     }
//! }
//!
//! let board = C203Board::new();
//! let scale = board.attach_uart(Scale { grams: 0 });
//! let mut serial = board.serial(9600);
//! let mut reply = [0; 5];
//!
//! scale.with(|scale| scale.grams = 250);
//! serial.write_all(b"W\r").unwrap();
//! serial.read_exact(&mut reply).unwrap();
//!
//! assert_eq!(&reply, b"0250\r");
//! ```

#[doc(hidden)]
mod line;
mod model;
mod script;
mod target;

use std::fmt;

#[doc(no_inline)]
pub use c2xx_sim::{FrameFormat, Parity};
#[doc(hidden)]
pub use line::UartLine;
pub use model::{CUE, Port, UartModel};
pub use script::Script;
pub use target::UartTarget;

use super::hex::Hex;

/// Bytes as quoted text if they are text, and otherwise in hex.
struct Shown<'a>(&'a [u8]);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\r' | b'\n' | b'\t')) {
            write!(f, "\"{}\"", self.0.escape_ascii())
        } else {
            Hex(self.0).fmt(f)
        }
    }
}

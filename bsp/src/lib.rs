//! Emulated boards on which embedded-hal drivers run in `cargo test`.
//!
//! ```
//! use c2xx_bsp::prelude::*;
//! use core::fmt::Write;
//!
//! let board = C203Board::new();
//! let mut serial = board.serial(9600);
//!
//! writeln!(serial, "hello").unwrap();
//!
//! assert_eq!(board.terminal().read_line(millis(10)), "hello");
//! ```
//!
//! # A tour
//!
//! - A [`Board`] hands out the drivers of the [`hal`], which implement the ecosystem's traits by
//!   programming the registers of an emulated chip.
//! - A [`GenericBoard`] has no C2xx. It stands for any microcontroller, with any bus at any rate.
//! - Either is also a [`Bench`]: a test attaches [`parts`], drives and measures pins, types at the
//!   [`Terminal`], lets virtual time pass and takes the [`Trace`].
//! - A [`Design`] says what is on a board. [`boards`] has ours; yours is written the same way.
//! - What would go wrong on a bench is a [`Problem`], and fails the test with its cause.
//! - [`faults`] break the board on purpose, and a [`sweep`](mod@sweep) tries one at every point of a test.
//!
//! Rust firmware runs on the host, not as C2xx code. Only its accesses to the chip take time.
//!
//! A mistake in a test's set-up panics at the test's line. Where the set-up may come from a user,
//! a `try_` twin returns the error instead.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `critical-section` (default) | that crate's implementation, on the board's interrupts |
//! | `embedded-hal-02`, `embedded-io-06` | the older traits, on the HAL and on [`faults::Faulty`] |
//! | `embassy-time` | that crate's driver, in the board's time |
//! | `defmt` | a global logger that puts messages in the trace |
//! | `cpu`, `asm` | the module `machine`, for C2xx machine code and its source |
//! | `board-files` | the module `board_file`, for boards in TOML |
//! | `read-traces` | reading a saved [`Trace`] |

mod attached;
mod bench;
mod board;
#[cfg(feature = "board-files")]
pub mod board_file;
pub mod boards;
mod chips;
mod design;
mod error;
pub mod faults;
pub mod generic;
mod lcd;
#[cfg(feature = "cpu")]
pub mod machine;
mod mcu;
mod runtime;
pub mod sweep;
mod table;
mod terminal;
mod waiting;

pub use c2xx_emu as emu;
pub use c2xx_hal as hal;
pub use c2xx_pac as pac;
#[doc(inline)]
pub use c2xx_parts as parts;
pub use c2xx_sim as sim;

pub use attached::Attached;
pub use bench::{Bench, Button, Led, Margins, PulseTrain, Wire, Wires};
pub use board::Board;
pub use boards::{C203Board, C203Bus, C209Board, C209Bus};
#[doc(no_inline)]
pub use c2xx_emu::part::Space;
#[doc(no_inline)]
pub use c2xx_emu::recording::{Recording, Signal};
#[doc(no_inline)]
pub use c2xx_emu::trace::{Category, Divergence, Event, EventKind, Format, Stream, Trace};
#[doc(no_inline)]
pub use c2xx_emu::{
    ChipBus, Cycle, Diagnostic, Drive, Edge, InputError, Level, Margin, Net, NetKind, Pin, Problem,
    Span, WiringError,
};
#[doc(no_inline)]
pub use c2xx_pac::{ClockMode, Cycles, Hertz};
#[doc(no_inline)]
pub use c2xx_sim::{FrameFormat, Parity};
pub use c2xx_sim::{micros, millis, nanos, secs};
pub use chips::WithPeripherals;
pub use design::{Design, PortKind};
pub use error::BoardError;
pub use generic::GenericBoard;
pub use sweep::sweep;
pub use terminal::{Relay, Terminal};

/// What most tests need.
///
/// ```
/// use c2xx_bsp::prelude::*;
///
/// let board = C203Board::new();
/// board.drive_after(millis(2), Pin::Io0, Drive::Low);
/// board.wait_for(Pin::Io0, Level::Low, secs(1));
/// assert_eq!(board.elapsed(), millis(2));
/// ```
pub mod prelude {
    #[doc(no_inline)]
    pub use crate::{
        Board, C203Board, C209Board, Category, ClockMode, Cycle, Cycles, Design, Drive, Edge,
        GenericBoard, Hertz, Level, Pin, Problem, micros, millis, nanos, secs, sweep,
    };
    #[doc(no_inline)]
    pub use embedded_hal::spi::{MODE_0, MODE_1, MODE_2, MODE_3};
}

//! Nets and parts in virtual time, with a trace and diagnostics. It has no chip of its own.
//!
//! Tests of drivers use the boards of `c2xx-bsp`, and models of parts use `c2xx-parts`. Both are
//! built on what is here:
//!
//! - A [`Simulation`] is one timeline, with [`Net`]s that resolve what drives them.
//! - A [`part`] is a device on those nets.
//! - The [`trace`] holds what happened, and a [`Problem`] is what should not have.
//! - A [`recording`] of real signals can drive the nets.
//!
//! Any call in which time passes or a net changes panics if a fatal [`Problem`] arises in it. That is
//! how a test fails.
//!
//! ```
//! use c2xx_sim::{Drive, Hertz, Level, NetKind, Simulation};
//!
//! let simulation = Simulation::new(Hertz::MHz(20));
//! let sda = simulation.add_net("SDA", NetKind::Line)?;
//! assert_eq!(simulation.level(sda), Level::Floating);
//!
//! simulation.bias(sda, Drive::PullUp);
//! assert_eq!(simulation.level(sda), Level::High);
//! # Ok::<(), c2xx_sim::WiringError>(())
//! ```

// Each module uses only those in the groups above its own. The hidden ones have public items only
// for the sake of `internal`.

#[doc(hidden)]
mod call_site;
#[doc(hidden)]
mod chance;
mod ids;
mod level;
#[doc(hidden)]
mod lock;
mod spelling;
mod time;
mod units;

mod diagnostic;
mod error;
#[doc(hidden)]
mod waveform;

mod input;

pub mod trace;

mod framing;

#[doc(hidden)]
mod circuit;

pub mod part;

pub mod recording;
#[doc(hidden)]
mod world;

mod simulation;

#[doc(hidden)]
pub mod internal;

#[doc(no_inline)]
pub use c2xx_pac::{Cycles, Hertz};
pub use c2xx_text::Plain;
pub use diagnostic::{Diagnostic, Limit, Margin, Policy, Problem};
pub use error::{UnknownName, WiringError};
pub use framing::{FrameFormat, FrameFormatError, Framing, Parity};
pub use ids::{Net, NetKind};
pub use input::InputError;
pub use level::{Bits, Drive, Edge, Level, Watch};
pub use simulation::{PartHandle, PartHandleOf, PartsOnly, Simulation, SimulationOf};
pub use time::{Cycle, Period, Span};
pub use units::{micros, millis, nanos, secs};

//! How to model a device on a board.
//!
//! A [`Part`] has named leads, and meets the rest of the board only through their nets and a
//! chip's external bus. It does nothing until it is woken: by an edge that it watches, an alarm that it
//! set, a capture that it began, or an access to its addresses.
//!
//! ```
//! use c2xx_sim::part::{Context, Lead, Part};
//! use c2xx_sim::{Drive, Edge, Hertz, Level, NetKind, Simulation, Watch};
//!
//! struct Inverter;
//!
//! const IN: Lead = Lead::new(0);
//! const OUT: Lead = Lead::new(1);
//!
//! impl Part for Inverter {
//!     fn name(&self) -> &str {
//!         "inverter"
//!     }
//!
//!     fn leads(&self) -> &[&'static str] {
//!         &["IN", "OUT"]
//!     }
//!
//!     fn power_on(&mut self, cx: &mut Context<'_>) {
//!         cx.watch(IN, Watch::Both);
//!         cx.drive(OUT, !cx.is_high(IN));
//!     }
//!
//!     fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, edge: Edge) {
//!         cx.drive(OUT, !edge.is_rising());
//!     }
//! }
//!
//! let simulation = Simulation::new(Hertz::MHz(20));
//! let input = simulation.add_net("IN", NetKind::Pin)?;
//! let output = simulation.add_net("OUT", NetKind::Pin)?;
//! simulation.attach(Inverter, &[input, output])?;
//!
//! simulation.bias(input, Drive::PullDown);
//! assert_eq!(simulation.level(output), Level::High);
//! # Ok::<(), c2xx_sim::WiringError>(())
//! ```

mod context;
mod controller;
mod external;
mod faults;
#[doc(hidden)]
mod slots;

use std::any::Any;

pub use c2xx_pac::Space;

pub use crate::ids::{Alarm, Lead};
pub use context::{Caller, Context};
#[doc(hidden)]
pub use external::ExternalBus;
pub use external::{BusCycle, Mapping};
#[doc(hidden)]
pub use slots::Parts;

use crate::level::{Bits, Edge};
use slots::Socket;

/// A device on the board.
///
/// Its methods run while the simulation is locked, so they must use their [`Context`] and no
/// handle to the board.
#[allow(unused_variables, reason = "the names document the defaults' arguments")]
pub trait Part: Any + Send {
    /// What traces and messages call it. A second part of the same name gets a number.
    fn name(&self) -> &str;

    /// The names of its pins, in the order in which nets are given for them.
    fn leads(&self) -> &[&'static str];

    /// The addresses at which it answers on the external bus.
    fn mappings(&self) -> Vec<Mapping> {
        Vec::new()
    }

    /// It has been attached, or its supply is back. Every lead is floating, and none is watched.
    fn power_on(&mut self, cx: &mut Context<'_>) {}

    /// Its supply [fails](crate::PartHandleOf::set_powered). Forget here what is volatile, and spoil what was
    /// being written. Afterwards its leads float, and its watches, captures and alarms are gone.
    fn power_off(&mut self, cx: &mut Context<'_>) {}

    /// A [watched](Context::watch) lead has changed, perhaps by the part's own doing.
    fn on_edge(&mut self, cx: &mut Context<'_>, lead: Lead, edge: Edge) {}

    /// An [alarm](Context::set_alarm) is due.
    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {}

    /// A [capture](Context::capture) on `lead` has ended.
    fn on_capture(&mut self, cx: &mut Context<'_>, lead: Lead, bits: Bits) {}

    /// The [framing](Context::framing) of the serial port on `lead` has changed.
    fn on_framing(&mut self, cx: &mut Context<'_>, lead: Lead) {}

    /// An access to one of its addresses begins. A slow part pulls READY low here.
    fn on_select(&mut self, cx: &mut Context<'_>, cycle: BusCycle) {}

    /// A read of one of its addresses ends.
    fn on_read(&mut self, cx: &mut Context<'_>, cycle: BusCycle) -> u16 {
        u16::MAX
    }

    /// A write to one of its addresses ends.
    fn on_write(&mut self, cx: &mut Context<'_>, cycle: BusCycle, value: u16) {}

    /// The transaction that it is in the middle of and has yet to note, for a failure to show.
    #[doc(hidden)]
    fn unfinished_transaction(&self) -> Option<String> {
        None
    }

    /// The test is over. Report here what was left undone, such as a chip select still low.
    fn finish(&mut self, cx: &mut Context<'_>) {}
}

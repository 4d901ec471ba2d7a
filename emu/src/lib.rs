//! A device model of the TMS320C2xx in virtual time.
//!
//! Tests of drivers use the boards of `c2xx-bsp`, which are built from what is here. Nets, parts, the
//! trace and diagnostics are those of `c2xx-sim`, and are re-exported.
//!
//! - A [`Simulation`] is one timeline, with [`Net`]s that resolve what drives them.
//! - A [`Dsp`] is a chip on it. Rust firmware reaches the chip through a [`ChipBus`].
//! - Machine code runs on its `cpu` instead, with the feature of that name. Both reach its [`memory`].
//! - A [`part`] is anything else on the board.
//! - The [`trace`] holds what happened, and a [`Problem`] is what should not have.
//! - A [`recording`] of real signals can drive its nets.
//!
//! Any call in which time passes or a net changes panics if a fatal [`Problem`] arises in it. That is
//! how a test fails.
//!
//! Section numbers are those of TI's user's guide, SPRU127B.
//!
//! ```
//! use c2xx_emu::{Cycle, Simulation};
//! use c2xx_pac::{Address, Bus, C203, Condition, Hertz};
//!
//! const IFR: Address = Address::Data(0x0006);
//! const TINT: u16 = 0x0004;
//!
//! let simulation = Simulation::new(Hertz::MHz(20));
//! let bus = simulation.add_chip::<C203>()?.bus();
//!
//! // The timer runs from reset.
//! bus.wait(IFR, Condition::AnySet(TINT));
//! assert_eq!(simulation.now(), Cycle(65_536));
//! # Ok::<(), c2xx_emu::WiringError>(())
//! ```

#![cfg_attr(
    not(feature = "cpu"),
    allow(
        dead_code,
        unreachable_pub,
        unused_imports,
        reason = "only the CPU uses some of the chip"
    )
)]

// Each module uses only those in the groups above its own.
mod chip;

mod memory_map;

mod node;

#[cfg_attr(not(feature = "cpu"), path = "processor/absent.rs")]
mod processor;

mod emulator;

mod dsp;

mod firmware;
#[doc(hidden)]
pub mod internal;
pub mod memory;
pub mod part;

#[cfg(feature = "cpu")]
pub mod cpu;
mod engine;

#[doc(no_inline)]
pub use c2xx_pac::Pin;
#[doc(no_inline)]
pub use c2xx_sim::{
    Bits, Cycle, Diagnostic, Drive, Edge, Framing, InputError, Level, Limit, Margin, Net, NetKind,
    Period, Plain, Policy, Problem, Span, UnknownName, Watch, WiringError, recording, trace,
};
pub use chip::SspRequests;
pub use dsp::{Dsp, TypedDsp};
pub use emulator::{Emulator, Simulation};
pub use firmware::{ChipBus, Variable};

//! The CPU, which runs machine code against the same peripherals as Rust firmware does.
//!
//! `c2xx-bsp` loads object files and knows their symbols. This module has what that is built from.
//!
//! ```
//! use c2xx_emu::cpu::{Stop, Until};
//! use c2xx_emu::part::Space;
//! use c2xx_emu::{Level, Pin, Simulation};
//! use c2xx_pac::{C203, Hertz};
//!
//! let simulation = Simulation::new(Hertz::MHz(20));
//! let chip = simulation.add_chip::<C203>()?;
//! // LACL #5; ADD #2; CLRC XF
//! for (address, word) in (0..).zip([0xB905, 0xB802, 0xBE4C]) {
//!     chip.poke_memory(Space::Program, address, word)?;
//! }
//!
//! let cpu = chip.cpu();
//! assert_eq!(cpu.run(Until::stopped().or_steps(3))?, Stop::Steps);
//! assert_eq!(cpu.registers().acc, 7);
//! assert_eq!(simulation.level(chip.pin(Pin::Xf)?), Level::Low);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod handle;
mod save;
mod snapshot;

pub use crate::processor::{CpuRegister, Hit, Profile, Registers, Stop, Tally, Until, Watchpoint};
pub use handle::Cpu;
pub use snapshot::{Snapshot, SnapshotError};

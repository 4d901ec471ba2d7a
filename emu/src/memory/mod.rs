//! The memory on a chip and on its board.
//!
//! A chip has its own RAM, and until [`Dsp::set_memory`](crate::Dsp::set_memory) says otherwise
//! the board has RAM at every external program, data and global address. Rust firmware and node
//! code reach the same words.
//!
//! ```
//! use c2xx_emu::Simulation;
//! use c2xx_emu::memory::Region;
//! use c2xx_emu::part::Space;
//! use c2xx_pac::{Address, Bus, C203, Hertz};
//!
//! let chip = Simulation::new(Hertz::MHz(20)).add_chip::<C203>()?;
//! // One 32K RAM, selected by both PS and DS.
//! chip.set_memory([
//!     Region::ram(Space::Program, 0x0000..=0x7FFF),
//!     Region::ram(Space::Data, 0x8000..=0xFFFF).same_as(Space::Program, 0x0000),
//! ]);
//!
//! chip.bus().write(Address::Data(0x8040), 0xBE22);
//! assert_eq!(chip.peek_memory(Space::Program, 0x0040), Some(0xBE22));
//! assert_eq!(chip.peek_memory(Space::Program, 0x8000), None);
//! # Ok::<(), c2xx_emu::WiringError>(())
//! ```

mod handle;
mod hold;

pub use crate::chip::Straps;
pub use crate::memory_map::Region;
pub use handle::NoMemory;
pub use hold::OutsideMaster;

//! Models of the chips that drivers talk to, and the means to model more.
//!
//! A test reaches this crate as `c2xx_bsp::parts`, and puts parts on a board:
//!
//! ```
//! use c2xx_bsp::{parts::Eeprom, prelude::*};
//! use embedded_hal::i2c::I2c;
//!
//! let board = C203Board::new();
//! let eeprom = board.attach_i2c(Eeprom::at24c02());
//!
//! board.i2c().write(0x50, &[7, 42]).unwrap();
//! board.run_for(millis(5));
//!
//! assert_eq!(eeprom.with(|eeprom| eeprom.memory().byte(7)), 42);
//! ```
//!
//! To model a chip of your own, start from the module of its bus: [`registers`], [`i2c`], [`spi`],
//! [`uart`] or [`one_wire`]. On plain pins it is a [`Part`]. Those here are built the same way.
//!
//! A crate that publishes a part needs only this one. A part also runs with no board, in a
//! [`sim::Simulation`]:
//!
//! ```
//! use c2xx_parts::sim::{NetKind, Simulation};
//! use c2xx_parts::{Encoder, prelude::*};
//!
//! let simulation = Simulation::new(Hertz::MHz(1));
//! let [a, b] = ["A", "B"].map(|name| simulation.add_net(name, NetKind::Pin).unwrap());
//! simulation.bias(a, Drive::PullUp);
//! simulation.bias(b, Drive::PullUp);
//! let knob = simulation.attach(Encoder::new(), &[a, b])?;
//!
//! knob.with(|knob, cx| knob.turn(cx, 3, millis(10)));
//! simulation.run_for(millis(30));
//!
//! assert_eq!(knob.with(|knob, _| knob.position()), 3);
//! // The first level, and a fall and a rise for each detent.
//! assert_eq!(simulation.trace().changes("A")?.count(), 1 + 3 * 2);
//!
//! // A board does this when it is dropped: parts report what was left undone.
//! simulation.finish();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod busy;
mod device;
mod hex;
pub mod i2c;
mod library;
mod memory;
pub mod one_wire;
mod period;
mod pixels;
pub mod registers;
pub mod spi;
mod transcript;
pub mod uart;

pub use c2xx_sim as sim;

pub use busy::Busy;
#[doc(no_inline)]
pub use c2xx_sim::part::{Alarm, Context, Lead, Part};
#[doc(no_inline)]
pub use c2xx_sim::{Bits, Limit, Watch};
pub use device::Device;
pub use library::*;
pub use memory::Memory;
pub use pixels::Pixels;

/// The units and the kinds of level that a model needs, for a crate that has no `c2xx_bsp::prelude`.
pub mod prelude {
    #[doc(no_inline)]
    pub use c2xx_sim::{
        Cycle, Cycles, Drive, Edge, Hertz, Level, Problem, Span, micros, millis, nanos, secs,
    };
    #[doc(no_inline)]
    pub use embedded_hal::spi::{MODE_0, MODE_1, MODE_2, MODE_3};
}

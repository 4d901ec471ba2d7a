//! How to model something that is soldered to the chip. See [`c2xx_sim::part`], whose items these are.

#[doc(no_inline)]
pub use c2xx_sim::part::{Alarm, BusCycle, Caller, Context, Lead, Mapping, Part, Space};

pub use crate::dsp::PartHandle;

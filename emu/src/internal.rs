//! Not part of the API. The tests of the first release use these, and still have to pass. They
//! can go once `.ci/released` checks a later release.

pub use c2xx_sim::internal::spelling;

/// Does nothing, since a new chip stays in reset until it is wired.
#[deprecated]
pub fn power_up(_: &crate::dsp::Dsp) {}

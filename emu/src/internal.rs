//! Not part of the API.

/// Does nothing, since a new chip stays in reset until it is wired. The tests of the first release call it.
#[deprecated]
pub fn power_up(_: &crate::dsp::Dsp) {}

//! Not part of the API: what the boards need, and what the tests of the first release use. The latter
//! can go once `.ci/released` checks a later release.

pub use c2xx_sim::internal::spelling;

use crate::dsp::Dsp;

/// The board has set its SPI glue like this, for the next driver of the synchronous port.
pub fn note_spi_glue(dsp: &Dsp, setting: String) {
    dsp.with_node(|node, _| node.program.claims.set_glue(setting));
}

/// The test means that setting for the port's present drivers too.
pub fn share_spi_glue(dsp: &Dsp) {
    dsp.with_node(|node, _| node.program.claims.share_glue());
}

/// Does nothing, since a new chip stays in reset until it is wired.
#[deprecated]
pub fn power_up(_: &Dsp) {}

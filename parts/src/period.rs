use std::time::Duration;

use c2xx_sim::{Hertz, secs};

/// One period of `rate`, rounded down as measured times are.
pub(crate) fn period_of(rate: Hertz) -> Duration {
    secs(1).checked_div(rate.raw()).unwrap_or(Duration::MAX)
}

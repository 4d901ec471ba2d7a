//! Short ways to write a span of virtual time.

use std::time::Duration;

/// That many seconds.
pub const fn secs(count: u64) -> Duration {
    Duration::from_secs(count)
}

/// That many milliseconds.
pub const fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// That many microseconds.
pub const fn micros(count: u64) -> Duration {
    Duration::from_micros(count)
}

/// That many nanoseconds.
pub const fn nanos(count: u64) -> Duration {
    Duration::from_nanos(count)
}

//! Interfaces that a program has only one of. Each follows the board that its thread last used, so
//! tests that need them still run in parallel.

/// Evaluates `$action` with `$bus` as the bus of `$dsp`, whatever its chip.
macro_rules! with_bus {
    ($dsp:expr, |$bus:ident| $action:expr) => {
        with_bus!($dsp, |$bus| $action, C203, C204, F206, C209)
    };
    ($dsp:expr, |$bus:ident| $action:expr, $($chip:ident),*) => {
        $(if let Some($bus) = $dsp.bus_as::<c2xx_pac::$chip>() {
            $action
        } else)* {
            unreachable!("every model has a type")
        }
    };
}

pub(crate) use with_bus;

#[cfg(feature = "critical-section")]
mod critical_section;
#[cfg(feature = "embassy-time")]
pub(crate) mod embassy_time;
#[cfg(feature = "defmt")]
mod logs;

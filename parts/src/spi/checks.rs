//! Holds a transaction against the device's data sheet, from as few edges as will do.

use std::time::Duration;

use c2xx_sim::part::Context;
use c2xx_sim::{Cycle, Cycles, Edge, Limit, Problem};
use embedded_hal::spi::{Mode, Phase, Polarity};

use super::SpiInterface;
use crate::period::period_of;

/// The edge of SCK at which both sides sample.
#[inline]
pub(super) fn sampling_edge(mode: Mode) -> Edge {
    Edge::to(idles_high(mode) == samples_late(mode))
}

#[inline]
pub(super) fn idles_high(mode: Mode) -> bool {
    mode.polarity == Polarity::IdleHigh
}

#[inline]
pub(super) fn samples_late(mode: Mode) -> bool {
    mode.phase == Phase::CaptureOnSecondTransition
}

fn number(mode: Mode) -> u8 {
    2 * u8::from(idles_high(mode)) + u8::from(samples_late(mode))
}

/// What a change of MOSI says of the controller's phase.
pub(super) enum Evidence {
    None,
    Right,
    Wrong,
}

/// Weighs a change of MOSI in a cycle in which SCK went from `was_high` to `is_high`.
pub(super) fn weigh_data_change(mode: Mode, was_high: bool, is_high: bool) -> Evidence {
    let after_sampling = is_high == sampling_edge(mode).is_rising();
    match (after_sampling, was_high != is_high) {
        (false, true) => Evidence::Right,
        (true, true) => Evidence::Wrong,
        // Software may set the next bit at any time while SCK idles, but not within its pulse.
        (true, false) if !samples_late(mode) => Evidence::Wrong,
        _ => Evidence::None,
    }
}

impl SpiInterface {
    pub(super) fn report_polarity(&self, cx: &mut Context<'_>, mode: Mode) {
        let (found, needed) = if idles_high(mode) { ("low", "high") } else { ("high", "low") };
        let mode = number(mode);
        cx.report(
            Problem::SpiMode,
            format_args!(
                "SCK was {found} when CS fell, but idles {needed} in this part's mode {mode}"
            ),
        );
    }

    pub(super) fn report_phase(&self, cx: &mut Context<'_>, mode: Mode) {
        let edge = if sampling_edge(mode).is_rising() { "rising" } else { "falling" };
        let modes = match self.modes.map(number) {
            [low, high] if low != high => format!("{low} or {high}"),
            [only, _] => only.to_string(),
        };
        cx.report(
            Problem::SpiMode,
            format_args!(
                "MOSI changes with the {edge} edge of SCK, as in mode {}, but this part samples it \
                 there and needs mode {modes}",
                number(mode) ^ 1
            ),
        );
    }

    /// `periods` of SCK have passed since `first`.
    pub(super) fn check_clock(&self, cx: &mut Context<'_>, first: Cycle, periods: u8) {
        let mean = |span: Cycles| span.duration(cx.clock()) / u32::from(periods);
        let (span, least) = (cx.now() - first, period_of(self.max_clock));
        let mut period = mean(span);
        // Edges fall on whole cycles, so a clock at the very limit can seem a cycle short.
        if period < least && mean(span + Cycles(1)) > least {
            period = least;
        }
        cx.check("SCK period", period, Limit::AtLeast(least));
    }
}

/// Checks the time `since` an event, if there was one and the data sheet sets a `least`.
#[inline]
pub(super) fn check_since(
    cx: &mut Context<'_>,
    rule: &'static str,
    since: Option<Cycle>,
    least: Duration,
) {
    if let Some(since) = since.filter(|_| !least.is_zero()) {
        cx.check(rule, cx.since(since), Limit::AtLeast(least));
    }
}

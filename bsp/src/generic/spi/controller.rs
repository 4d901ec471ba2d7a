//! Shifts bytes, most significant bit first and with no gap between them.

use std::collections::VecDeque;

use c2xx_emu::part::{Alarm, Context, Lead, Part};
use c2xx_emu::{Bits, Drive, Edge, Period};
use c2xx_sim::internal::{Beat, Pattern};
use embedded_hal::spi::{Mode, Phase, Polarity};

use crate::generic::cpu::Interrupt;
use crate::generic::transaction::Arbiter;

const SCK: Lead = Lead::new(1);
const MOSI: Lead = Lead::new(2);
const MISO: Lead = Lead::new(3);

const BURST_ENDS: Alarm = Alarm::new(0);

/// As many as one event can stand for. It is a whole number of words of any width.
const BURST_BYTES: usize = Bits::MAX as usize / 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::generic) struct Clocking {
    pub(in crate::generic) mode: Mode,
    pub(in crate::generic) half_period: Period,
}

struct Burst {
    bytes: usize,
    /// The half periods from its end on.
    after: Beat,
    reply: Bits,
}

pub(in crate::generic) struct SpiController {
    interrupt: Interrupt,
    clocking: Clocking,
    arbiter: Arbiter,
    outgoing: VecDeque<u8>,
    burst: Option<Burst>,
    pub(super) incoming: VecDeque<u8>,
}

impl SpiController {
    pub(in crate::generic) fn new(interrupt: Interrupt, clocking: Clocking) -> Self {
        let (outgoing, incoming) = Default::default();
        let arbiter = Arbiter::new(interrupt.clone());
        Self { interrupt, clocking, arbiter, outgoing, burst: None, incoming }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.burst.is_none()
    }

    /// How many bytes have begun to be shifted, and have not been taken back as replies.
    pub(super) fn begun(&self) -> usize {
        self.burst.as_ref().map_or(0, |burst| burst.bytes) + self.incoming.len()
    }

    /// The same with those that are still to go.
    pub(super) fn backlog(&self) -> usize {
        self.outgoing.len() + self.begun()
    }

    /// Returns `false` if it is in use, other than by `nb` calls with the same settings.
    pub(super) fn configure(&mut self, cx: &mut Context<'_>, clocking: Clocking) -> bool {
        if self.is_idle() && !self.arbiter.is_held() {
            self.set_clocking(cx, clocking);
        }
        self.clocking == clocking && !self.arbiter.is_held()
    }

    fn set_clocking(&mut self, cx: &mut Context<'_>, clocking: Clocking) {
        self.clocking = clocking;
        cx.drive(SCK, self.idles_high());
    }

    pub(super) fn claim(
        &mut self,
        cx: &mut Context<'_>,
        clocking: Clocking,
        may_defer: &mut bool,
    ) -> Option<()> {
        let may_ask = self.is_idle() || self.arbiter.is_held();
        (may_ask && self.arbiter.acquire(may_defer)).then(|| {
            self.set_clocking(cx, clocking);
            self.incoming.clear();
        })
    }

    pub(super) fn give_up_claim(&mut self) {
        self.arbiter.release();
    }

    pub(super) fn send(&mut self, cx: &mut Context<'_>, bytes: &[u8]) {
        self.outgoing.extend(bytes);
        if self.is_idle() {
            self.begin_burst(cx, Beat::new(cx.now(), self.clocking.half_period));
        }
    }

    /// Sends no more than it has begun to.
    pub(super) fn cancel(&mut self) {
        self.outgoing.clear();
    }

    fn idles_high(&self) -> bool {
        self.clocking.mode.polarity == Polarity::IdleHigh
    }

    /// The first edge of SCK is at instant 1 of `halves`.
    fn begin_burst(&mut self, cx: &mut Context<'_>, halves: Beat) {
        let bytes = self.outgoing.len().min(BURST_BYTES);
        if bytes == 0 {
            return self.interrupt.raise();
        }
        let value =
            self.outgoing.drain(..bytes).fold(0, |value, byte| value << 8 | u32::from(byte));
        let bits = Bits::msb_first(value, 8 * bytes as u8);
        let edges = 2 * u32::from(bits.len());
        let launch = u64::from(self.clocking.mode.phase == Phase::CaptureOnSecondTransition);

        cx.play(
            SCK,
            halves.skip(1),
            Pattern::Clock { first_high: !self.idles_high(), steps: edges },
        );
        cx.play(MOSI, halves.skip(launch).every_other(), Pattern::bits(bits));
        cx.sample(MISO, halves.skip(launch + 1).every_other(), bits.len());
        let after = halves.skip(edges.into());
        cx.set_alarm(BURST_ENDS, after.at(0) - cx.now());
        self.burst = Some(Burst { bytes, after, reply: Bits::NONE });
    }
}

impl Part for SpiController {
    fn name(&self) -> &str {
        "spi"
    }

    fn leads(&self) -> &[&'static str] {
        &["RS", "SCK", "MOSI", "MISO"]
    }

    /// Only RS is watched.
    fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, _edge: Edge) {
        self.cancel();
        self.burst = None;
        cx.cancel_alarm(BURST_ENDS);
        cx.stop_capture(MISO);
        cx.drive(SCK, Drive::Floating);
        cx.drive(MOSI, Drive::Floating);
        self.interrupt.raise();
    }

    fn on_capture(&mut self, _cx: &mut Context<'_>, _lead: Lead, bits: Bits) {
        self.burst.iter_mut().for_each(|burst| burst.reply = bits);
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        let Some(Burst { bytes, after, reply }) = self.burst.take() else { return };
        self.incoming.extend(&reply.to_msb_first().to_be_bytes()[BURST_BYTES - bytes..]);
        self.begin_burst(cx, after);
    }
}

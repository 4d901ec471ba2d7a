use c2xx_emu::part::Part;
use c2xx_emu::{Cycle, Level, Net, Pin, Plain, Span};
use c2xx_pac::Cycles;
use c2xx_sim::internal::Chance;

use super::bytes::Link;
use super::timed::{FaultEffect, TimedFault};
use super::{ByteFault, Harm, before};
use crate::bench::{Plugged, RESET_HOLD, supervisor};
use crate::error::{OrFail, high_or_low};
use crate::{Attached, Bench, Wire};

/// Faults.
impl Bench {
    /// Makes a fault on the wires now, as in `board.inject().nack(1)`.
    pub fn inject(&self) -> Injector<'_> {
        self.inject_at(self.now())
    }

    /// Plans one for when `delay` has passed. This itself takes no time.
    pub fn inject_after(&self, delay: impl Span) -> Injector<'_> {
        self.inject_at(self.now() + delay.cycles(self.clock()))
    }

    /// Plans one for `moment`, or makes it now if that has passed.
    ///
    /// ```
    /// use c2xx_bsp::prelude::*;
    ///
    /// let board = C203Board::new();
    /// board.inject_at(Cycle(500)).stick("SDA", Level::Low);
    /// board.wait_for("SDA", Level::Low, millis(1));
    /// assert_eq!(board.now(), Cycle(500));
    /// ```
    pub fn inject_at(&self, moment: Cycle) -> Injector<'_> {
        Injector { bench: self, at: moment.max(self.now()) }
    }

    /// Runs `firmware` until it returns, or until a [reset](Injector::reset) cuts it off in the call
    /// under way. Then the result is `None`, and the test can boot it again.
    ///
    /// Make the drivers inside, as firmware does. Their destructors run, but reach no wire.
    #[track_caller]
    pub fn until_reset<R>(&self, firmware: impl FnOnce() -> R) -> Option<R> {
        let start = self.now();
        let result = self.mcu().until_reset(firmware);
        supervisor::current().iter().for_each(|it| it.on_resettable(start..self.now()));
        result
    }
}

/// The moment of a fault, from [`Bench::inject`] or its kin. Its methods say which.
///
/// They take no time. Where one counts, it begins with 1 at that moment, which should lie between
/// two bytes. A part complains of a spoiled signal as it would of the driver's, so a test may have
/// to [allow](Bench::allow) that.
///
/// Methods panic if given a wire that the board lacks, or a count of 0.
#[derive(Debug, Clone, Copy)]
#[must_use = "this only chooses the moment; a method of it chooses the fault"]
pub struct Injector<'a> {
    bench: &'a Bench,
    at: Cycle,
}

/// Lines.
impl Injector<'_> {
    /// Holds `wire` high or low whatever drives it, as a short would.
    ///
    /// # Panics
    /// If `level` is neither.
    #[track_caller]
    pub fn stick(self, wire: impl Wire, level: Level) {
        let high = high_or_low(level, "a line sticks");
        self.on_wire(wire, FaultEffect::Force(Some(high)), &format!("sticks {level}"));
    }

    /// Ends that.
    #[track_caller]
    pub fn unstick(self, wire: impl Wire) {
        self.on_wire(wire, FaultEffect::Force(None), "comes free");
    }

    pub(crate) fn freeze(self, wire: impl Wire) {
        self.on_wire(wire, FaultEffect::Freeze, "sticks as it is");
    }

    /// Holds `wire` low for `length` from its `nth` falling edge, as a slow I2C target holds SCL.
    #[track_caller]
    pub fn stretch(self, wire: impl Wire, nth: u64, length: impl Span) {
        let effect =
            FaultEffect::Stretch { to_pass: before(nth, "edge"), length: self.cycles(length) };
        self.on_wire(wire, effect, &format!("is held low for {:?}", self.bench.duration(length)));
    }

    /// Inverts `wire` for `width`.
    #[track_caller]
    pub fn glitch(self, wire: impl Wire, width: impl Span) {
        let what = format!("glitches for {:?}", self.bench.duration(width));
        self.on_wire(wire, FaultEffect::Invert(self.cycles(width)), &what);
    }

    /// Glitches of `width` for the rest of the test, on average `gap` apart, at times that `seed` decides.
    #[track_caller]
    pub fn noise(self, wire: impl Wire, width: impl Span, gap: impl Span, seed: u64) {
        let what = format!("glitches for {:?} (seed {seed})", self.bench.duration(width));
        let (width, longest_gap) = (self.cycles(width), self.cycles(gap) * 2);
        let chance = Chance { seed };
        self.on_wire(wire, FaultEffect::Noise { width, longest_gap, chance, glitches: 0 }, &what);
    }

    #[track_caller]
    fn on_wire(self, wire: impl Wire, effect: FaultEffect, what: &str) {
        let net = self.bench.net(wire);
        self.plan(&[net], effect, format!("{} {what}", self.bench.simulation().net_name(net)));
    }

    #[track_caller]
    fn plan(self, nets: &[Net], effect: FaultEffect, what: String) {
        self.bench.fit(TimedFault { at: self.at, effect, what }, nets).or_fail();
    }

    fn cycles(self, span: impl Span) -> Cycles {
        span.cycles(self.bench.clock())
    }
}

/// Bytes.
impl Injector<'_> {
    /// The `nth` byte that an I2C target is sent, its address included, gets a NACK and has no effect.
    #[track_caller]
    pub fn nack(self, nth: u64) {
        self.bench.simulation().plan_refusal(self.at, before(nth, "byte"));
    }

    /// Inverts `bit`, from 0 for the least significant to 7, of the `nth` byte on `wire`. That is
    /// RX, TX, MOSI, MISO or SDA, where addresses count as bytes. A controller that sends a 1 and
    /// finds it flipped loses arbitration; bit 7 of an address also spoils the STOP before it.
    ///
    /// # Panics
    /// On any other wire or bit.
    #[track_caller]
    pub fn flip_bit(self, wire: impl Wire, nth: u64, bit: u8) {
        assert!(bit < 8, "a byte has the bits 0 to 7, not {bit}");
        self.harm_byte(wire, nth, Harm::Flip(bit));
    }

    /// The `nth` byte on RX or TX never arrives.
    ///
    /// # Panics
    /// On any other wire.
    #[track_caller]
    pub fn drop_byte(self, wire: impl Wire, nth: u64) {
        self.harm_byte(wire, nth, Harm::Drop);
    }

    /// A break of two frames begins in place of the `nth` byte on RX or TX.
    ///
    /// # Panics
    /// On any other wire.
    #[track_caller]
    pub fn break_at_byte(self, wire: impl Wire, nth: u64) {
        self.harm_byte(wire, nth, Harm::Break);
    }

    #[track_caller]
    pub(crate) fn harm_byte(self, wire: impl Wire, nth: u64, harm: Harm) -> Attached<ByteFault> {
        let (bench, net) = (self.bench, self.bench.net(wire));
        let name = bench.simulation().net_name(net);
        let is = |names: &[&str]| names.iter().any(|name| bench.mcu().net(name) == Ok(net));
        let (what, known) = match harm {
            Harm::Flip(bit) => (format!("has bit {bit} flipped"), "RX, TX, MOSI, MISO or SDA"),
            Harm::Drop => ("is dropped".to_owned(), "RX or TX"),
            Harm::Break => ("turns into a break".to_owned(), "RX or TX"),
        };
        let (link, nets) = match harm {
            _ if is(&[Pin::Rx.name(), Pin::Tx.name()]) => (Link::Serial, vec![net]),
            Harm::Flip(_) if is(&["MOSI", "MISO"]) => (Link::Spi, vec![net, bench.net("SCK")]),
            Harm::Flip(_) if is(&["SDA"]) => (Link::I2c, vec![net, bench.net("SCL")]),
            _ => panic!("this fault needs the bytes of {known}, not {}", Plain(&name)),
        };
        let what = format!("byte {nth} on {name} {what}");
        bench.fit(ByteFault::new(link, self.at, before(nth, "byte"), harm, what), &nets).or_fail()
    }
}

/// Supplies, and reset.
impl Injector<'_> {
    /// `part` loses its supply and lets go of its wires. A write under way is left half done.
    #[track_caller]
    pub fn unplug<P: Part>(self, part: &Attached<P>) {
        self.unplug_any(&Plugged::new(part.handle(), Vec::new()));
    }

    #[track_caller]
    pub(crate) fn unplug_any(self, part: &Plugged) {
        self.plan(&[], FaultEffect::None, format!("{} is unplugged", part.name));
        (part.set_powered_at)(self.at, false);
    }

    /// `part` is back, and starts as after power-on.
    #[track_caller]
    pub fn plug_in<P: Part>(self, part: &Attached<P>) {
        part.handle().set_powered_at(self.at, true);
    }

    /// Resets the chip and the board's latches, as a watchdog would. The parts know nothing of it.
    /// It cuts off firmware that runs in [`Bench::until_reset`].
    #[track_caller]
    pub fn reset(self) {
        let what = "the chip is reset".to_owned();
        self.plan(&[self.bench.net(Pin::Rs)], FaultEffect::PullLow(RESET_HOLD), what);
    }

    /// The whole board is without power for `length`: the chip is held in [reset](Self::reset), and
    /// every part that has been attached so far is [unplugged](Self::unplug).
    #[track_caller]
    pub fn cut_power(self, length: impl Span) {
        let length = self.cycles(length).max(RESET_HOLD);
        let what = format!("the power fails for {:?}", self.bench.duration(length));
        self.bench.plugged().iter().for_each(|part| self.interrupt_supply(part, length));
        self.plan(&[self.bench.net(Pin::Rs)], FaultEffect::PullLow(length), what);
    }

    pub(crate) fn interrupt_supply(self, part: &Plugged, length: impl Span) {
        (part.set_powered_at)(self.at, false);
        (part.set_powered_at)(self.at + self.cycles(length), true);
    }
}

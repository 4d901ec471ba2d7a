//! From edges to words.
//!
//! A word costs one event. Single edges are watched only at the start of a transaction: those of SCK
//! until the first sample, and those of MOSI until they have shown the controller's phase.

use c2xx_sim::part::{Alarm, Caller, Context, Lead, Part};
use c2xx_sim::trace::Direction;
use c2xx_sim::{Bits, Cycle, Drive, Edge, Problem, Watch};
use embedded_hal::spi::Mode;

use super::checks::{
    Evidence, check_since, idles_high, samples_late, sampling_edge, weigh_data_change,
};
use super::sealed::Word;
use super::{SpiInterface, SpiModel};
use crate::device::{derefs_to_device, target_leads};

/// Makes a [`Part`] of an [`SpiModel`], to which it dereferences.
///
/// Its leads are the device's own, then SCK, MOSI, MISO and CS.
/// `Bench::attach_spi` puts one on the board's bus.
#[derive(Debug)]
pub struct SpiTarget<D> {
    device: D,
    leads: Vec<&'static str>,
    pins: Pins,
    transaction: Option<Transaction>,
    deselected: Option<Cycle>,
}

#[derive(Debug, Clone, Copy)]
struct Pins {
    sck: Lead,
    mosi: Lead,
    miso: Lead,
    cs: Lead,
}

#[derive(Debug)]
struct Transaction {
    pins: Pins,
    interface: SpiInterface,
    mode: Mode,
    /// When CS fell; `None` if it has been low since power-up or a reset, while the bus was being set up.
    selected: Option<Cycle>,
    selected_by: Caller,
    idled_high: bool,
    has_clock: bool,
    first_sample: Option<Cycle>,
    last_word: Option<Cycle>,
    /// What goes out in the present word.
    reply: Option<Bits>,
}

impl<D: SpiModel> SpiTarget<D> {
    /// A target for `device`.
    pub fn new(device: D) -> Self {
        let (leads, [sck, mosi, miso, cs]) = target_leads(&device, ["SCK", "MOSI", "MISO", "CS"]);
        let pins = Pins { sck, mosi, miso, cs };
        Self { device, leads, pins, transaction: None, deselected: None }
    }

    fn select(&mut self, cx: &mut Context<'_>, selected: Option<Cycle>) {
        let (pins, interface) = (self.pins, self.device.spi());
        let idled_high = cx.is_high(pins.sck);
        let mode = interface.modes[usize::from(idled_high)];
        if selected.is_some() {
            check_since(cx, "CS high time", self.deselected, interface.select_high);
            cx.watch(pins.sck, Watch::Both);
            cx.watch(pins.mosi, Watch::Both);
        }
        self.device.select(cx, mode);
        let transaction = self.transaction.insert(Transaction {
            pins,
            interface,
            mode,
            selected,
            selected_by: cx.caller(),
            idled_high,
            has_clock: false,
            first_sample: None,
            last_word: None,
            reply: None,
        });
        transaction.begin_word(cx, &mut self.device);
    }

    fn deselect(&mut self, cx: &mut Context<'_>) {
        let Pins { sck, mosi, miso, .. } = self.pins;
        let mut stray = cx.stop_capture(mosi);
        cx.stop_capture(sck);
        cx.watch(sck, Watch::Off);
        cx.watch(mosi, Watch::Off);
        cx.drive(miso, Drive::Floating);
        let Some(mut transaction) = self.transaction.take() else { return };
        if stray.len() == D::Word::BITS {
            transaction.end_word(cx, &mut self.device, stray);
            stray = Bits::NONE;
        }
        if transaction.selected.is_some() {
            transaction.check_end(cx, stray, D::Word::BITS);
        }
        self.deselected = Some(cx.now());
        self.device.deselect(cx, stray);
    }
}

impl Transaction {
    #[inline]
    fn begin_word<D: SpiModel>(&mut self, cx: &mut Context<'_>, device: &mut D) {
        let (Pins { sck, mosi, miso, .. }, width) = (self.pins, D::Word::BITS);
        let sample = sampling_edge(self.mode);
        let launch = sample.opposite();
        cx.capture(mosi, sck, sample, width);

        let order = if self.interface.lsb_first { Bits::lsb_first } else { Bits::msb_first };
        let reply = device.reply(cx).map(|word| order(word.into(), width));
        let leads_clock = self.last_word.is_none() && !samples_late(self.mode);
        match (std::mem::replace(&mut self.reply, reply), reply) {
            (_, Some(bits)) if leads_clock => {
                cx.shift(miso, bits.get(0), bits.skip(1), sck, launch)
            }
            (Some(old), Some(bits)) => cx.shift(miso, old.get(width - 1), bits, sck, launch),
            (None, Some(bits)) => cx.shift(miso, Drive::Floating, bits, sck, launch),
            // The last bit must stay for a controller that reads it after the edge.
            (Some(_), None) => cx.watch(sck, Watch::Only(launch)),
            (None, None) => {}
        }
    }

    #[inline]
    fn end_word<D: SpiModel>(&mut self, cx: &mut Context<'_>, device: &mut D, bits: Bits) {
        if let (Some(first), None) = (self.first_sample, self.last_word) {
            self.interface.check_clock(cx, first, bits.len() - 1);
        }
        self.last_word = Some(cx.now());
        let value = if self.interface.lsb_first { Bits::to_lsb_first } else { Bits::to_msb_first };
        cx.word(Direction::Received, value(bits), bits.len(), None);
        if let Some(reply) = self.reply {
            cx.word(Direction::Sent, value(reply), reply.len(), None);
        }
        device.receive(cx, D::Word::from_low_bits(value(bits)));
    }

    fn on_clock(&mut self, cx: &mut Context<'_>, edge: Edge) {
        if self.last_word.is_some() {
            cx.watch(self.pins.sck, Watch::Off);
            return cx.drive(self.pins.miso, Drive::Floating);
        }
        if !std::mem::replace(&mut self.has_clock, true) {
            if self.idled_high != idles_high(self.mode) {
                cx.watch(self.pins.mosi, Watch::Off);
                self.interface.report_polarity(cx, self.mode);
            }
            check_since(cx, "CS set-up time", self.selected, self.interface.select_set_up);
        }
        if edge == sampling_edge(self.mode) {
            self.first_sample = Some(cx.now());
            cx.watch(self.pins.sck, Watch::Off);
        }
    }

    fn on_data(&self, cx: &mut Context<'_>) {
        let Pins { sck, mosi, .. } = self.pins;
        if self.idled_high != idles_high(self.mode) {
            return;
        }
        match weigh_data_change(self.mode, cx.was_high(sck), cx.is_high(sck)) {
            Evidence::None => return,
            Evidence::Right => {}
            Evidence::Wrong => self.interface.report_phase(cx, self.mode),
        }
        cx.watch(mosi, Watch::Off);
    }

    fn check_end(&self, cx: &mut Context<'_>, stray: Bits, width: u8) {
        let clock_runs = cx.foresee(self.pins.sck, sampling_edge(self.mode), 1).is_some();
        if clock_runs || !(stray.is_empty() || self.interface.partial_words) {
            let hint =
                if clock_runs { ", with SCK still running; flush the bus first" } else { "" };
            let taken = stray.len();
            cx.report(
                Problem::ChipSelect,
                format_args!("CS rose after {taken} of a word's {width} bits{hint}"),
            );
        } else if stray.is_empty() {
            check_since(cx, "CS hold time", self.last_word, self.interface.select_hold);
        }
    }
}

impl<D: SpiModel> Part for SpiTarget<D> {
    fn name(&self) -> &str {
        self.device.name()
    }

    fn leads(&self) -> &[&'static str] {
        &self.leads
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        let Pins { sck, cs, .. } = self.pins;
        cx.watch(cs, Watch::Both);
        self.device.power_on(cx);
        if cx.is_high(cs) {
            return;
        }
        if self.device.spi().select_may_stay_low {
            self.select(cx, None);
        } else {
            // Counts the clocks of a byte, to say why it was not heard.
            cx.capture(sck, sck, Edge::Rising, u8::BITS as u8);
        }
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        (self.transaction, self.deselected) = (None, None);
        self.device.power_off(cx);
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, lead: Lead, edge: Edge) {
        let Pins { sck, mosi, cs, .. } = self.pins;
        match &mut self.transaction {
            _ if lead < sck => self.device.on_edge(cx, lead, edge),
            _ if lead == cs && edge.is_rising() => self.deselect(cx),
            _ if lead == cs && cx.was_reset_since(cx.now()) => self.select(cx, None),
            _ if lead == cs => self.select(cx, Some(cx.now())),
            Some(transaction) if lead == mosi => transaction.on_data(cx),
            Some(transaction) => transaction.on_clock(cx, edge),
            None => {}
        }
    }

    fn on_capture(&mut self, cx: &mut Context<'_>, _lead: Lead, bits: Bits) {
        let Some(transaction) = &mut self.transaction else {
            return cx.report(
                Problem::Caution,
                "SCK runs, but CS has been low since power-up and the part waits for it to fall; \
                 set it high first",
            );
        };
        transaction.end_word(cx, &mut self.device, bits);
        transaction.begin_word(cx, &mut self.device);
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        self.device.on_alarm(cx, alarm);
    }

    fn finish(&mut self, cx: &mut Context<'_>) {
        if let Some(Transaction { selected: Some(selected), selected_by, interface, .. }) =
            self.transaction
            && !interface.select_may_stay_low
            && !cx.was_reset_since(selected)
        {
            let call = selected_by.location().map_or_else(String::new, |call| {
                format!(", in the call at {}:{},", call.file(), call.line())
            });
            cx.report(
                Problem::ChipSelect,
                format_args!("CS fell at {selected}{call} and is still low when the test ends"),
            );
        }
        self.device.finish(cx);
    }
}

derefs_to_device!(SpiTarget);

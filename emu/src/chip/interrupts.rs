//! Interrupt flags, masks and priority (SPRU127B §5.6, §11.3).

use c2xx_pac::fields::icr;
use c2xx_pac::{Cycles, Field, Interrupt, Pin, Register, Variant};
use c2xx_sim::{Cycle, Edge};

use super::flags::StickyFlags;
use crate::chip::SavedValues;

/// From a pin's edge to its flag. The guide gives only the total of 8 with the entry (§5.6.9).
pub(super) const PIN_LATENCY: Cycles = Cycles(4);

#[derive(Debug, Clone)]
pub(crate) struct Interrupts {
    variant: &'static Variant,
    flags: StickyFlags,
    /// The flags whose cause is a state; clearing them does nothing while it lasts.
    held: u16,
    enabled: u16,
    control: u16,
    pin_flags: StickyFlags,
    nmi: bool,
    pub(crate) intm: bool,
}

impl Interrupts {
    pub(super) fn new(variant: &'static Variant) -> Self {
        let (flags, pin_flags) = Default::default();
        Self { variant, flags, held: 0, enabled: 0, control: 0, pin_flags, nmi: false, intm: true }
    }

    /// The bit of `interrupt` in IFR and IMR, or zero.
    #[inline]
    pub(crate) fn bit(&self, interrupt: Interrupt) -> u16 {
        self.variant.flag(interrupt).map_or(0, Field::mask)
    }

    #[inline]
    pub(super) fn request(&mut self, bits: u16, at: Cycle) {
        self.flags.set(bits, at);
    }

    /// Sets those of the requests under `mask` that are levels.
    #[inline]
    pub(super) fn hold(&mut self, mask: u16, bits: u16, now: Cycle) {
        let held = self.held & mask;
        if bits != held {
            // A flag outlasts its cause.
            self.flags.set(held, now.previous());
            self.held ^= held ^ bits;
        }
    }

    /// An edge on an interrupt pin has been synchronised.
    pub(super) fn on_pin(&mut self, pin: Pin, edge: Edge, now: Cycle) {
        let has_icr = self.variant.has(Register::Icr);
        let mut shared = |mask: Field, flag: Field| {
            let enabled = mask.is_set(self.control);
            self.pin_flags.set(flag.when(enabled), now);
            enabled.then_some(Interrupt::Int2Int3)
        };
        let requested = match (pin, edge) {
            (Pin::Int1, Edge::Falling) => Some(Interrupt::Int1),
            (Pin::Int1, Edge::Rising) => self.is_hold_mode().then_some(Interrupt::Int1),
            (Pin::Int2, Edge::Falling) if has_icr => shared(icr::MINT2, icr::FINT2),
            (Pin::Int3, Edge::Falling) if has_icr => shared(icr::MINT3, icr::FINT3),
            (Pin::Int2, Edge::Falling) => Some(Interrupt::Int2),
            (Pin::Int3, Edge::Falling) => Some(Interrupt::Int3),
            (Pin::Nmi, Edge::Falling) => Some(Interrupt::Nmi),
            _ => None,
        };
        match requested {
            Some(Interrupt::Nmi) => self.nmi = true,
            Some(interrupt) => self.request(self.bit(interrupt), now),
            None => {}
        }
    }

    /// Whether INT1 requests on both edges.
    pub(crate) fn is_hold_mode(&self) -> bool {
        self.variant.has(Register::Icr) && !icr::MODE.is_set(self.control)
    }

    #[inline]
    pub(crate) fn ifr(&self) -> u16 {
        self.flags.get() | self.held
    }

    pub(super) fn write_ifr(&mut self, value: u16, now: Cycle) {
        self.flags.clear(value, now);
    }

    #[inline]
    pub(crate) fn imr(&self) -> u16 {
        self.enabled
    }

    pub(super) fn write_imr(&mut self, value: u16) {
        self.enabled = value & !(u16::MAX << self.variant.interrupts.len());
    }

    pub(super) fn icr(&self) -> u16 {
        self.control | self.pin_flags.get()
    }

    pub(super) fn write_icr(&mut self, value: u16, now: Cycle) {
        self.control = value & (icr::MODE.mask() | icr::MINT3.mask() | icr::MINT2.mask());
        self.pin_flags.clear(value, now);
    }

    /// Whether IDLE ends. INTM has no say in that (§5.8).
    #[inline]
    pub(crate) fn wakes(&self) -> bool {
        self.nmi || self.ifr() & self.enabled != 0
    }

    /// Whether the CPU would take an interrupt at an instruction boundary.
    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        self.nmi || !self.intm && self.ifr() & self.enabled != 0
    }

    /// The interrupts that the CPU would take, best ranked first.
    pub(crate) fn due(&self) -> impl Iterator<Item = Interrupt> + use<> {
        let ready = if self.intm { 0 } else { self.ifr() & self.enabled };
        let maskable = self
            .variant
            .interrupts
            .iter()
            .enumerate()
            .filter(move |(bit, _)| ready >> bit & 1 != 0);
        self.nmi
            .then_some(Interrupt::Nmi)
            .into_iter()
            .chain(maskable.map(|(_, &interrupt)| interrupt))
    }

    pub(super) fn save(&self, values: &mut SavedValues) {
        values.put_flag("nmi", self.nmi);
    }

    pub(super) fn restore(&mut self, values: &SavedValues, now: Cycle) {
        let known = !(u16::MAX << self.variant.interrupts.len());
        self.flags.set(values.word(Register::Ifr.name()) & known, now.previous());
        let pins = icr::FINT2.mask() | icr::FINT3.mask();
        self.pin_flags.set(values.word(Register::Icr.name()) & pins, now.previous());
        self.nmi = values.flag("nmi");
    }

    pub(super) fn acknowledge(&mut self, interrupt: Interrupt, now: Cycle) {
        self.nmi &= interrupt != Interrupt::Nmi;
        self.flags.withdraw(self.bit(interrupt), now);
        self.intm = true;
    }
}

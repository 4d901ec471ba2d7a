//! Register addresses as constants, and the writes that several drivers must make alike.

use c2xx_pac::{Address, Bus, C203, Chip, Cycles, Interrupt, Register, Shared};

const fn address<C: Chip>(register: Register) -> Address {
    C::VARIANT.address_of(register).expect("the chip has this register")
}

// These are at one address on every chip that has them.
pub(crate) const IMR: Address = address::<C203>(Register::Imr);
pub(crate) const IFR: Address = address::<C203>(Register::Ifr);
pub(crate) const CLK: Address = address::<C203>(Register::Clk);
pub(crate) const ICR: Address = address::<C203>(Register::Icr);
pub(crate) const SDTR: Address = address::<C203>(Register::Sdtr);
pub(crate) const SSPCR: Address = address::<C203>(Register::Sspcr);
pub(crate) const ADTR: Address = address::<C203>(Register::Adtr);
pub(crate) const ASPCR: Address = address::<C203>(Register::Aspcr);
pub(crate) const IOSR: Address = address::<C203>(Register::Iosr);
pub(crate) const BRD: Address = address::<C203>(Register::Brd);

pub(crate) trait Registers: Bus {
    const TCR: Address = address::<Self::Chip>(Register::Tcr);
    const PRD: Address = address::<Self::Chip>(Register::Prd);
    const TIM: Address = address::<Self::Chip>(Register::Tim);
    const WSGR: Address = address::<Self::Chip>(Register::Wsgr);

    /// The bit of `interrupt` in IFR and IMR; zero if it has none.
    fn flag(interrupt: Interrupt) -> u16 {
        Self::Chip::VARIANT.flag(interrupt).map_or(0, |flag| flag.mask())
    }

    /// Sets or clears `mask` in a register that has several owners, and leaves the rest alone.
    #[inline]
    #[track_caller]
    fn put(&self, address: Address, mask: u16, set: bool) {
        self.write_shadowed(address, mask, if set { mask } else { 0 }, 0);
    }

    /// Clears flags of IOSR or ICR. A plain write would also move pins or masks.
    #[track_caller]
    fn acknowledge(&self, address: Address, flags: u16) {
        self.write_shadowed(address, 0, 0, flags);
    }

    #[track_caller]
    fn mask(&self, interrupt: Interrupt) {
        if self.shadow(IMR) & Self::flag(interrupt) != 0 {
            self.put(IMR, Self::flag(interrupt), false);
        }
    }

    #[track_caller]
    fn unmask(&self, interrupt: Interrupt) {
        if !self.shadow(IMR) & Self::flag(interrupt) != 0 {
            self.put(IMR, Self::flag(interrupt), true);
        }
    }

    #[track_caller]
    fn is_pending(&self, interrupt: Interrupt) -> bool {
        self.read(IFR) & Self::flag(interrupt) != 0
    }

    #[track_caller]
    fn clear_pending(&self, interrupt: Interrupt) {
        self.write(IFR, Self::flag(interrupt));
    }

    /// Gives a pending interrupt the instruction that it must wait for (§5.6.8). Without it, a loop
    /// of critical sections would shut handlers out for good.
    #[track_caller]
    fn admit_interrupts(&self) {
        self.spin(Cycles(1));
    }

    /// Makes a series of accesses on behalf of `state`, with no handler in between.
    #[track_caller]
    fn exclusive<T, R>(&self, state: &impl Shared<T>, action: impl FnOnce(&mut T) -> R) -> R {
        let result = state.lock(action);
        self.admit_interrupts();
        result
    }
}

impl<B: Bus> Registers for B {}

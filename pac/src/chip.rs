use core::fmt;

use crate::fields::{aspcr, clk, icr, iosr, pmst, sspcr, tcr, wsgr, wsgr_c209};
use crate::{Address, ClockMode, Field, Hertz, Interrupt, Register};

/// Which chip of the family.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Model {
    /// TMS320C203.
    C203,
    /// TMS320C204.
    C204,
    /// TMS320F206.
    F206,
    /// TMS320C209.
    C209,
}

impl Model {
    /// Every model.
    pub const ALL: &[Self] = &[Self::C203, Self::C204, Self::F206, Self::C209];

    /// The facts about this model.
    pub const fn variant(self) -> &'static Variant {
        match self {
            Self::C203 => C203::VARIANT,
            Self::C204 => C204::VARIANT,
            Self::F206 => F206::VARIANT,
            Self::C209 => C209::VARIANT,
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

const REGISTER_COUNT: usize = Register::ALL.len();
type Placement = (Register, Address);

const CORE_REGISTERS: &[Placement] = &[
    (Register::Imr, Address::Data(0x0004)),
    (Register::Greg, Address::Data(0x0005)),
    (Register::Ifr, Address::Data(0x0006)),
];
const C20X_REGISTERS: &[Placement] = &[
    (Register::Clk, Address::Io(0xFFE8)),
    (Register::Icr, Address::Io(0xFFEC)),
    (Register::Sdtr, Address::Io(0xFFF0)),
    (Register::Sspcr, Address::Io(0xFFF1)),
    (Register::Adtr, Address::Io(0xFFF4)),
    (Register::Aspcr, Address::Io(0xFFF5)),
    (Register::Iosr, Address::Io(0xFFF6)),
    (Register::Brd, Address::Io(0xFFF7)),
    (Register::Tcr, Address::Io(0xFFF8)),
    (Register::Prd, Address::Io(0xFFF9)),
    (Register::Tim, Address::Io(0xFFFA)),
    (Register::Wsgr, Address::Io(0xFFFC)),
];
const F206_REGISTERS: &[Placement] = &[
    (Register::FlashAccess0, Address::Io(0xFFE0)),
    (Register::FlashAccess1, Address::Io(0xFFE1)),
    (Register::Pmst, Address::Io(0xFFE4)),
];
const C209_REGISTERS: &[Placement] = &[
    (Register::Tcr, Address::Io(0xFFFC)),
    (Register::Prd, Address::Io(0xFFFD)),
    (Register::Tim, Address::Io(0xFFFE)),
    (Register::Wsgr, Address::Io(0xFFFF)),
];

/// A chip's registers, indexed in both directions because every access looks one up.
#[derive(Debug, PartialEq, Eq)]
struct RegisterTable {
    addresses: [Option<Address>; REGISTER_COUNT],
    registers: [Option<Register>; Self::SLOTS],
}

impl RegisterTable {
    const SLOTS: usize = 40;

    const fn slot(address: Address) -> Option<usize> {
        match address {
            Address::Io(port @ 0xFFE0..) => Some((port - 0xFFE0) as usize),
            Address::Data(cell @ ..8) => Some(32 + cell as usize),
            _ => None,
        }
    }

    const fn of(mut groups: &[&[Placement]]) -> Self {
        let mut map = Self { addresses: [None; REGISTER_COUNT], registers: [None; Self::SLOTS] };
        while let [group, later_groups @ ..] = groups {
            let mut placements = *group;
            while let [(register, address), rest @ ..] = placements {
                map.addresses[*register as usize] = Some(*address);
                map.registers[Self::slot(*address).unwrap()] = Some(*register);
                placements = rest;
            }
            groups = later_groups;
        }
        map
    }
}

const fn flag(interrupts: &[Interrupt], bit: usize) -> Field {
    Field::new(interrupts[bit].name(), 1 << bit)
}

const C20X_INTERRUPTS: &[Interrupt] = &[
    Interrupt::Int1,
    Interrupt::Int2Int3,
    Interrupt::Timer,
    Interrupt::SspReceive,
    Interrupt::SspTransmit,
    Interrupt::Asp,
];
const C209_INTERRUPTS: &[Interrupt] =
    &[Interrupt::Int1, Interrupt::Int2, Interrupt::Int3, Interrupt::Timer];

/// The fields of IFR and IMR, highest bit first.
const fn flags<const N: usize>(interrupts: &[Interrupt]) -> [Field; N] {
    let mut fields = [flag(interrupts, 0); N];
    let mut bit = 0;
    while bit < N {
        fields[N - 1 - bit] = flag(interrupts, bit);
        bit += 1;
    }
    fields
}

/// What sets one chip apart from the others (chapters 1, 2 and 11).
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variant {
    /// Which chip this is.
    pub model: Model,
    /// The fastest speed grade's CLKOUT1.
    pub max_clock: Hertz,
    /// The modes that its straps can select.
    pub clock_modes: &'static [ClockMode],
    /// Its maskable interrupts by IFR bit, which is also their order of priority.
    pub interrupts: &'static [Interrupt],
    /// Whether on-chip I/O registers wait for READY as external ports do (§11.2).
    pub registers_need_ready: bool,
    map: RegisterTable,
    interrupt_fields: &'static [Field],
    timer_fields: &'static [Field],
    wait_state_fields: &'static [Field],
}

impl Variant {
    const C20X: Self = Self {
        model: Model::C203,
        max_clock: Hertz::MHz(40),
        clock_modes: &[
            ClockMode::DivideBy2,
            ClockMode::Times1,
            ClockMode::Times2,
            ClockMode::Times4,
        ],
        interrupts: C20X_INTERRUPTS,
        registers_need_ready: false,
        map: RegisterTable::of(&[CORE_REGISTERS, C20X_REGISTERS]),
        interrupt_fields: &flags::<6>(C20X_INTERRUPTS),
        timer_fields: tcr::ALL,
        wait_state_fields: wsgr::ALL,
    };

    /// Where `register` is, if this chip has it.
    #[inline]
    pub const fn address_of(&self, register: Register) -> Option<Address> {
        self.map.addresses[register as usize]
    }

    /// The register at `address`, if there is one.
    #[inline]
    pub const fn register_at(&self, address: Address) -> Option<Register> {
        match RegisterTable::slot(address) {
            Some(slot) => self.map.registers[slot],
            None => None,
        }
    }

    /// Whether this chip has `register`.
    pub const fn has(&self, register: Register) -> bool {
        self.address_of(register).is_some()
    }

    /// The fields of `register`, highest first. Empty if it holds one plain number.
    pub const fn fields(&self, register: Register) -> &'static [Field] {
        match register {
            Register::Imr | Register::Ifr => self.interrupt_fields,
            Register::Tcr => self.timer_fields,
            Register::Wsgr => self.wait_state_fields,
            Register::Pmst => pmst::ALL,
            Register::Clk => clk::ALL,
            Register::Icr => icr::ALL,
            Register::Sspcr => sspcr::ALL,
            Register::Aspcr => aspcr::ALL,
            Register::Iosr => iosr::ALL,
            _ => &[],
        }
    }

    /// The bit of `interrupt` in IFR and IMR. `None` for NMI, and for one that this chip lacks.
    pub const fn flag(&self, interrupt: Interrupt) -> Option<Field> {
        let mut bit = 0;
        while bit < self.interrupts.len() {
            if self.interrupts[bit] as u8 == interrupt as u8 {
                return Some(flag(self.interrupts, bit));
            }
            bit += 1;
        }
        None
    }

    /// The program address at which `interrupt` enters, if this chip has it.
    pub const fn vector(&self, interrupt: Interrupt) -> Option<u16> {
        match (interrupt, self.flag(interrupt)) {
            (Interrupt::Nmi, _) => Some(0x0024),
            (_, Some(flag)) => Some(2 * (flag.mask().trailing_zeros() as u16 + 1)),
            (_, None) => None,
        }
    }
}

mod sealed {
    pub trait Sealed {}
}

/// A chip as a type, so that using what it lacks does not compile.
pub trait Chip: sealed::Sealed + fmt::Debug + Copy + Send + Sync + 'static {
    /// The facts about this chip.
    const VARIANT: &'static Variant;
}

/// The chips with both serial ports, IO0-IO3, ICR and CLK: all but the C209.
#[diagnostic::on_unimplemented(
    message = "the {Self} has no serial ports, no pins IO0-IO3, and no ICR or CLK register",
    note = "the C203, C204 and F206 have them"
)]
pub trait C20x: Chip {}

macro_rules! chips {
    ($($(#[$doc:meta])* $chip:ident = $variant:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $chip;

        impl sealed::Sealed for $chip {}

        impl Chip for $chip {
            const VARIANT: &'static Variant = &$variant;
        }
    )*};
}

chips! {
    /// TMS320C203: both serial ports and a boot loader.
    C203 = Variant::C20X;
    /// TMS320C204: a C203 with mask ROM in place of the boot loader.
    C204 = Variant { model: Model::C204, ..Variant::C20X };
    /// TMS320F206: both serial ports, flash and SARAM.
    F206 = Variant {
        model: Model::F206,
        max_clock: Hertz::MHz(20),
        map: RegisterTable::of(&[CORE_REGISTERS, C20X_REGISTERS, F206_REGISTERS]),
        ..Variant::C20X
    };
    /// TMS320C209: ROM and SARAM, no serial ports, and addresses and vectors of its own.
    C209 = Variant {
        model: Model::C209,
        // A cycle of 35 ns.
        max_clock: Hertz::from_raw(28_571_429),
        clock_modes: &[ClockMode::DivideBy2, ClockMode::Times2],
        interrupts: C209_INTERRUPTS,
        registers_need_ready: true,
        map: RegisterTable::of(&[CORE_REGISTERS, C209_REGISTERS]),
        interrupt_fields: &flags::<4>(C209_INTERRUPTS),
        timer_fields: &[tcr::PSC, tcr::TRB, tcr::TSS, tcr::TDDR],
        wait_state_fields: wsgr_c209::ALL,
    };
}

impl C20x for C203 {}
impl C20x for C204 {}
impl C20x for F206 {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_register_is_found_at_its_own_address() {
        for variant in Model::ALL.iter().map(|model| model.variant()) {
            for &register in Register::ALL.iter().filter(|&&register| variant.has(register)) {
                let address = variant.address_of(register).unwrap();
                assert_eq!(variant.register_at(address), Some(register));
            }
        }
    }

    /// §5.6.2 and §11.3.
    #[test]
    fn the_timer_has_another_bit_and_vector_on_the_c209() {
        let timer = |variant: &Variant| {
            (variant.flag(Interrupt::Timer).map(Field::mask), variant.vector(Interrupt::Timer))
        };
        assert_eq!(timer(C203::VARIANT), (Some(0x0004), Some(0x0006)));
        assert_eq!(timer(C209::VARIANT), (Some(0x0008), Some(0x0008)));
        assert_eq!(C203::VARIANT.vector(Interrupt::Asp), Some(0x000C));
        assert_eq!(C209::VARIANT.vector(Interrupt::Asp), None);
        assert_eq!(C209::VARIANT.vector(Interrupt::Nmi), Some(0x0024));
    }
}

//! The programmer's model (SPRU127B chapter 3).

use std::fmt;

use c2xx_isa::{ControlBit, Indirect, Update};

/// Everything in the CPU that an instruction can read or write.
///
/// Fields are as wide as their Rust types allow; the CPU ignores the bits that the chip lacks.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Registers {
    /// The accumulator.
    pub acc: u32,
    /// The product, before the product shifter.
    pub preg: u32,
    /// The multiplier's input.
    pub treg: u16,
    /// The address of the instruction that is next, or under way.
    pub pc: u16,
    /// AR0 to AR7.
    pub ar: [u16; 8],
    /// The hardware stack, top first.
    pub stack: [u16; 8],
    /// How many more times the instruction at `pc` runs after its next pass.
    pub rptc: u16,
    /// The data page, 0 to 511.
    pub dp: u16,
    /// The number of the current auxiliary register.
    pub arp: u8,
    /// The previous ARP.
    pub arb: u8,
    /// The product shift mode, 0 to 3.
    pub pm: u8,
    /// Carry; false after a borrow.
    pub c: bool,
    /// Overflow. It stays set until it is tested.
    pub ov: bool,
    /// Saturate on overflow.
    pub ovm: bool,
    /// Extend the sign of operands.
    pub sxm: bool,
    /// The result of the last test.
    pub tc: bool,
    /// Block B0 is in program space.
    pub cnf: bool,
    /// Maskable interrupts are blocked.
    pub intm: bool,
    /// The level of the XF pin.
    pub xf: bool,
}

const ST0_ONES: u16 = 0x0400;
const ST1_ONES: u16 = 0x01EC;

const fn bit(word: u16, number: u8) -> bool {
    word >> number & 1 != 0
}

impl Registers {
    /// Status register 0, as `SST #0` stores it.
    pub fn st0(&self) -> u16 {
        u16::from(self.arp) << 13
            | u16::from(self.ov) << 12
            | u16::from(self.ovm) << 11
            | u16::from(self.intm) << 9
            | self.dp & 0x1FF
            | ST0_ONES
    }

    /// Status register 1, as `SST #1` stores it.
    pub fn st1(&self) -> u16 {
        u16::from(self.arb) << 13
            | u16::from(self.cnf) << 12
            | u16::from(self.tc) << 11
            | u16::from(self.sxm) << 10
            | u16::from(self.c) << 9
            | u16::from(self.xf) << 4
            | u16::from(self.pm & 3)
            | ST1_ONES
    }

    /// Sets every field of ST0. Unlike `LST #0`, that includes INTM.
    pub fn set_st0(&mut self, word: u16) {
        self.arp = (word >> 13) as u8;
        (self.ov, self.ovm, self.intm) = (bit(word, 12), bit(word, 11), bit(word, 9));
        self.dp = word & 0x1FF;
    }

    /// Sets every field of ST1. Unlike `LST #1`, that leaves ARP alone.
    pub fn set_st1(&mut self, word: u16) {
        self.arb = (word >> 13) as u8;
        (self.cnf, self.tc, self.sxm) = (bit(word, 12), bit(word, 11), bit(word, 10));
        (self.c, self.xf) = (bit(word, 9), bit(word, 4));
        self.pm = (word & 3) as u8;
    }

    /// The value of `register`.
    pub fn get(&self, register: CpuRegister) -> u32 {
        (register.get)(self)
    }

    /// Sets `register` to as many low bits of `value` as it has.
    pub fn set(&mut self, register: CpuRegister, value: u32) {
        (register.set)(self, value & register.max());
    }

    /// Sets what the RS pin sets (§5.7); the rest is kept.
    pub(crate) fn reset(&mut self) {
        (self.pc, self.rptc, self.pm) = (0, 0, 0);
        (self.ov, self.cnf) = (false, false);
        (self.intm, self.sxm, self.c, self.xf) = (true, true, true, true);
    }

    #[inline]
    pub(super) fn control_bit(&mut self, bit: ControlBit) -> &mut bool {
        match bit {
            ControlBit::Intm => &mut self.intm,
            ControlBit::Ovm => &mut self.ovm,
            ControlBit::Cnf => &mut self.cnf,
            ControlBit::Sxm => &mut self.sxm,
            ControlBit::Tc => &mut self.tc,
            ControlBit::Xf => &mut self.xf,
            ControlBit::C => &mut self.c,
        }
    }

    /// Whether a repeat has another pass to come.
    #[inline]
    pub(super) fn count_down(&mut self) -> bool {
        self.rptc.checked_sub(1).map(|left| self.rptc = left).is_some()
    }

    #[inline]
    pub(crate) fn push(&mut self, word: u16) {
        self.stack.copy_within(..7, 1);
        self.stack[0] = word;
    }

    /// The bottom level keeps its value (§5.1.2).
    #[inline]
    pub(super) fn pop(&mut self) -> u16 {
        let top = self.stack[0];
        self.stack.copy_within(1.., 0);
        top
    }

    #[inline(always)]
    pub(super) fn current_ar(&mut self) -> &mut u16 {
        &mut self.ar[usize::from(self.arp & 7)]
    }

    /// The data address of the operand in the low byte of `word` (§6.2, §6.3).
    #[inline(always)]
    pub(super) fn operand_address(&mut self, word: u16) -> u16 {
        if is_indirect(word) { *self.current_ar() } else { self.dp << 7 | word & 0x7F }
    }

    /// What an operand does after its access: nothing if it is direct.
    #[inline(always)]
    pub(super) fn advance(&mut self, word: u16) {
        if is_indirect(word) {
            self.update_ar(word);
            self.select_next_ar(word);
        }
    }

    #[inline(always)]
    pub(super) fn update_ar(&mut self, word: u16) {
        let index = self.ar[0];
        let ar = self.current_ar();
        // Codes 0 to 3 add a constant; the others use AR0.
        if word & 0x40 == 0 {
            const STEPS: [i16; 4] = [0, -1, 1, 0];
            *ar = ar.wrapping_add_signed(STEPS[usize::from(word >> 4 & 3)]);
            return;
        }
        *ar = match Indirect::of(word).update {
            Update::SubtractIndexReversed => !add_reversed(!*ar, index),
            Update::AddIndexReversed => add_reversed(*ar, index),
            Update::SubtractIndex => ar.wrapping_sub(index),
            _ => ar.wrapping_add(index),
        };
    }

    #[inline]
    pub(super) fn select_next_ar(&mut self, word: u16) {
        if let Some(next) = Indirect::of(word).next {
            (self.arb, self.arp) = (self.arp, next.index() as u8);
        }
    }
}

/// Adds with the carries going from high bits to low ones.
#[inline]
const fn add_reversed(mut sum: u16, mut carries: u16) -> u16 {
    while carries != 0 {
        (sum, carries) = (sum ^ carries, (sum & carries) >> 1);
    }
    sum
}

#[inline(always)]
pub(super) const fn is_indirect(word: u16) -> bool {
    word & 0x80 != 0
}

/// A register or status field of [`Registers`], for tools that take names.
///
/// ```
/// use c2xx_emu::cpu::{CpuRegister, Registers};
///
/// let mut registers = Registers::default();
/// registers.set(CpuRegister::named("st0").unwrap(), 0x6004);
/// assert_eq!((registers.arp, registers.dp), (3, 4));
/// ```
#[derive(Clone, Copy)]
pub struct CpuRegister {
    name: &'static str,
    bits: u8,
    get: fn(&Registers) -> u32,
    set: fn(&mut Registers, u32),
}

macro_rules! named {
    ($name:literal, flag $field:ident) => {
        named!($name, 1, |r| r.$field.into(), |r, value| r.$field = value != 0)
    };
    ($name:literal, $bits:literal bits $($field:tt)+) => {
        named!($name, $bits, |r| u32::from(r.$($field)+), |r, value| r.$($field)+ = value as _)
    };
    ($name:literal, $bits:literal, $get:expr, $set:expr) => {
        CpuRegister { name: $name, bits: $bits, get: $get, set: $set }
    };
}

impl CpuRegister {
    /// All of them. ST0 and ST1 come before their fields, so that setting in this order lets a
    /// field refine its register.
    pub const ALL: &[Self] = &[
        named!("PC", 16 bits pc),
        named!("ACC", 32 bits acc),
        named!("PREG", 32 bits preg),
        named!("TREG", 16 bits treg),
        named!("AR0", 16 bits ar[0]),
        named!("AR1", 16 bits ar[1]),
        named!("AR2", 16 bits ar[2]),
        named!("AR3", 16 bits ar[3]),
        named!("AR4", 16 bits ar[4]),
        named!("AR5", 16 bits ar[5]),
        named!("AR6", 16 bits ar[6]),
        named!("AR7", 16 bits ar[7]),
        named!("RPTC", 16 bits rptc),
        named!("ST0", 16, |r| r.st0().into(), |r, value| r.set_st0(value as u16)),
        named!("ST1", 16, |r| r.st1().into(), |r, value| r.set_st1(value as u16)),
        named!("ARP", 3 bits arp),
        named!("ARB", 3 bits arb),
        named!("DP", 9 bits dp),
        named!("PM", 2 bits pm),
        named!("C", flag c),
        named!("OV", flag ov),
        named!("OVM", flag ovm),
        named!("SXM", flag sxm),
        named!("TC", flag tc),
        named!("CNF", flag cnf),
        named!("INTM", flag intm),
        named!("XF", flag xf),
    ];

    /// The one called `name`, in either case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|register| register.name.eq_ignore_ascii_case(name))
    }

    /// The name that the guide uses.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// The largest value that it holds.
    pub const fn max(self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }
}

impl fmt::Debug for CpuRegister {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

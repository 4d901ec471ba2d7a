//! What each instruction does (SPRU127B §7.3).

use c2xx_isa::{Conditions, ControlBit, Form};

use super::Registers;
use super::datapath::{AccessKind, Attempt, Datapath, Effect};
use super::registers::is_indirect;
use super::timing::{Class, Work};

const TRAP_VECTOR: u16 = 0x22;
const NMI_VECTOR: u16 = 0x24;

/// Runs one pass of the instruction `word` at address `pc`, and returns the address of the next.
#[cfg_attr(optimised, inline(always))]
pub(super) fn execute(
    registers: &mut Registers,
    path: &mut impl Datapath,
    form: Form,
    word: u16,
    pc: u16,
) -> Attempt<u16> {
    let mut pass = Pass { registers, path, word, next: pc.wrapping_add(1) };
    pass.run(form)?;
    Ok(pass.next)
}

struct Pass<'a, D> {
    registers: &'a mut Registers,
    path: &'a mut D,
    word: u16,
    next: u16,
}

type R = Registers;

impl<D: Datapath> Pass<'_, D> {
    #[cfg_attr(optimised, inline(always))]
    fn run(&mut self, form: Form) -> Attempt {
        let word = self.word;
        // The places where an opcode keeps a constant, a shift count or a register number.
        let (byte, high) = (word & 0xFF, word >> 8);
        let (wide, upper) = (u32::from, |word: u16| u32::from(word) << 16);
        let register = |bits: u16| usize::from(bits & 7);
        let bit = |word: u16, code: u16| word << (code & 15) & 0x8000 != 0;

        match form {
            Form::Lacc => self.load(|r, m| r.acc = r.scaled(m, high)),
            Form::LaccHigh => self.load(|r, m| r.acc = upper(m)),
            Form::LaccLong => self.long(|r, k| r.acc = r.scaled(k, word)),
            Form::Lacl => self.load(|r, m| r.acc = wide(m)),
            Form::LaclShort => self.simple(|r| r.acc = wide(byte)),
            Form::Lact => self.load(|r, m| r.acc = r.scaled(m, r.treg)),
            Form::Zalr => self.load(|r, m| r.acc = upper(m) | 0x8000),
            Form::Sach => self.store(|r| (r.acc << (high & 7) >> 16) as u16),
            Form::Sacl => self.store(|r| (r.acc << (high & 7)) as u16),

            Form::Add => self.load(|r, m| r.add(r.scaled(m, high))),
            Form::AddHigh => self.load(R::add_high),
            Form::AddShort => self.simple(|r| r.add(wide(byte))),
            Form::AddLong => self.long(|r, k| r.add(r.scaled(k, word))),
            Form::Addc => self.load(|r, m| r.add_with_carry(wide(m), r.c)),
            Form::Adds => self.load(|r, m| r.add(wide(m))),
            Form::Addt => self.load(|r, m| r.add(r.scaled(m, r.treg))),
            Form::Sub => self.load(|r, m| r.subtract(r.scaled(m, high))),
            Form::SubHigh => self.load(R::subtract_high),
            Form::SubShort => self.simple(|r| r.subtract(wide(byte))),
            Form::SubLong => self.long(|r, k| r.subtract(r.scaled(k, word))),
            Form::Subb => self.load(|r, m| r.add_with_carry(!wide(m), r.c)),
            Form::Subc => self.load(R::divide_step),
            Form::Subs => self.load(|r, m| r.subtract(wide(m))),
            Form::Subt => self.load(|r, m| r.subtract(r.scaled(m, r.treg))),
            Form::Abs => self.simple(R::make_absolute),
            Form::Neg => self.simple(R::negate),

            Form::And => self.load(|r, m| r.acc &= wide(m)),
            Form::AndLong => self.long(|r, k| r.acc &= wide(k) << (word & 15)),
            Form::AndLongHigh => self.long(|r, k| r.acc &= upper(k)),
            Form::Or => self.load(|r, m| r.acc |= wide(m)),
            Form::OrLong => self.long(|r, k| r.acc |= wide(k) << (word & 15)),
            Form::OrLongHigh => self.long(|r, k| r.acc |= upper(k)),
            Form::Xor => self.load(|r, m| r.acc ^= wide(m)),
            Form::XorLong => self.long(|r, k| r.acc ^= wide(k) << (word & 15)),
            Form::XorLongHigh => self.long(|r, k| r.acc ^= upper(k)),
            Form::Cmpl => self.simple(|r| r.acc = !r.acc),
            Form::Rol => self.simple(|r| r.shift_left(r.c)),
            Form::Ror => self.simple(|r| r.shift_right(r.c)),
            Form::Sfl => self.simple(|r| r.shift_left(false)),
            Form::Sfr => self.simple(|r| r.shift_right(r.sxm && r.acc >> 31 != 0)),
            Form::Norm => self.normalise(),
            Form::Bit => self.load(|r, m| r.tc = bit(m, high)),
            Form::Bitt => self.load(|r, m| r.tc = bit(m, r.treg)),

            Form::Lt => self.load(|r, m| r.treg = m),
            Form::Lta => self.load_treg(|r| r.add(r.product())),
            Form::Ltp => self.load_treg(|r| r.acc = r.product()),
            Form::Lts => self.load_treg(|r| r.subtract(r.product())),
            Form::Ltd => self.delay(|r, m| {
                r.treg = m;
                r.add(r.product());
            }),
            Form::Dmov => self.delay(|_, _| {}),
            Form::Mpy => self.load(R::multiply),
            Form::MpyShort => self.simple(|r| r.multiply(((word << 3) as i16 >> 3) as u16)),
            Form::Mpyu => self.load(|r, m| r.preg = wide(r.treg) * wide(m)),
            Form::Mpya => self.load(|r, m| r.multiply_accumulate(r.treg, m)),
            Form::Mpys => self.load(|r, m| {
                r.subtract(r.product());
                r.multiply(m);
            }),
            Form::Sqra => self.load(|r, m| r.multiply_accumulate(m, m)),
            Form::Sqrs => self.load_treg(|r| {
                r.subtract(r.product());
                r.multiply(r.treg);
            }),
            Form::Mac => self.multiply_by_table(Class::Mac),
            Form::Macd => self.multiply_by_table(Class::Macd),
            Form::Apac => self.simple(|r| r.add(r.product())),
            Form::Spac => self.simple(|r| r.subtract(r.product())),
            Form::Pac => self.simple(|r| r.acc = r.product()),
            Form::Lph => self.load(|r, m| r.preg = upper(m) | r.preg & 0xFFFF),
            Form::Sph => self.store(|r| (r.product() >> 16) as u16),
            Form::Spl => self.store(|r| r.product() as u16),
            Form::Spm => self.simple(|r| r.pm = (word & 3) as u8),

            Form::Lar => self.load_as(Class::ReadPointer, |r, m| r.ar[register(high)] = m),
            Form::LarShort => self.inside(Class::ShortPointer, |r| r.ar[register(high)] = byte),
            Form::LarLong => self.long(|r, k| r.ar[register(word)] = k),
            Form::Sar => self.store(|r| r.ar[register(high)]),
            Form::Mar => self.simple(|r| r.advance(word)),
            Form::Adrk => self.simple(|r| *r.current_ar() = r.current_ar().wrapping_add(byte)),
            Form::Sbrk => self.simple(|r| *r.current_ar() = r.current_ar().wrapping_sub(byte)),
            Form::Cmpr => self.simple(|r| {
                let (ar, ar0) = (*r.current_ar(), r.ar[0]);
                r.tc = [ar == ar0, ar < ar0, ar > ar0, ar != ar0][usize::from(word & 3)];
            }),
            Form::Ldp => self.load_as(Class::ReadPointer, |r, m| r.dp = m & 0x1FF),
            Form::LdpShort => self.inside(Class::ShortPointer, |r| r.dp = word & 0x1FF),

            Form::Push => self.simple(|r| r.push(r.acc as u16)),
            Form::Pshd => self.load(R::push),
            Form::Pop => self.simple(|r| r.acc = wide(r.pop())),
            Form::Popd => self.store(R::pop),
            Form::Splk => {
                let constant = self.second_word();
                let address = self.operand();
                self.store_at(Class::WriteConstant, address, |_| constant)
            }
            Form::BlddFrom | Form::BlddTo | Form::Blpd => self.move_block(form),
            Form::Tblr | Form::Tblw => self.move_table(form),
            Form::In | Form::Out => self.move_port(form),

            Form::B | Form::Banz | Form::Call => self.branch(form),
            Form::Bcnd | Form::Cc | Form::Retc => self.branch_if(form),
            Form::Bacc | Form::Cala => {
                self.path.spend(Work::of(Class::ShortJump))?;
                self.jump(self.registers.acc as u16, form == Form::Cala);
                Ok(())
            }
            Form::Ret => {
                self.path.spend(Work::of(Class::ShortJump))?;
                self.return_to_caller();
                Ok(())
            }
            Form::Intr => self.interrupt((word & 31) * 2, true),
            Form::Nmi => self.interrupt(NMI_VECTOR, true),
            Form::Trap => self.interrupt(TRAP_VECTOR, false),

            Form::Rpt => self.load(|r, m| r.rptc = m).map(|()| self.path.shield_next()),
            Form::RptShort => self.simple(|r| r.rptc = byte).map(|()| self.path.shield_next()),
            Form::Clrc | Form::Setc => self.set_control_bit(form == Form::Setc),
            Form::Lst => self.load_status(high & 1 != 0),
            Form::Sst => {
                let address = if is_indirect(word) { self.operand() } else { byte };
                self.store_at(
                    Class::Write,
                    address,
                    |r| if high & 1 != 0 { r.st1() } else { r.st0() },
                )
            }
            Form::Idle => {
                self.path.announce(Effect::Idle)?;
                self.simple(|_| {})
            }
            Form::Nop => self.simple(|_| {}),
        }
    }

    #[inline(always)]
    fn operand(&mut self) -> u16 {
        self.registers.operand_address(self.word)
    }

    #[inline]
    fn second_word(&mut self) -> u16 {
        self.next = self.next.wrapping_add(1);
        self.path.second_word()
    }

    /// An address that steps by one on each pass of a repeat (§5.1.3).
    #[inline]
    fn stepped(&self, start: u16) -> u16 {
        start.wrapping_add(self.path.pass())
    }

    #[inline(always)]
    fn simple(&mut self, action: impl FnOnce(&mut R)) -> Attempt {
        self.inside(Class::Simple, action)
    }

    #[inline(always)]
    fn long(&mut self, action: impl FnOnce(&mut R, u16)) -> Attempt {
        let constant = self.second_word();
        self.inside(Class::TwoWords, |r| action(r, constant))
    }

    #[inline(always)]
    fn inside(&mut self, class: Class, action: impl FnOnce(&mut R)) -> Attempt {
        self.path.spend(Work::of(class))?;
        action(self.registers);
        Ok(())
    }

    #[inline(always)]
    fn read_operand(&mut self, class: Class) -> Attempt<u16> {
        let address = self.operand();
        let (cell, place) = self.path.locate(AccessKind::ReadData, address)?;
        self.path.spend(Work::on(class, place))?;
        Ok(self.path.read(cell))
    }

    #[inline(always)]
    fn load(&mut self, action: impl FnOnce(&mut R, u16)) -> Attempt {
        self.load_as(Class::Read, action)
    }

    #[inline(always)]
    fn load_treg(&mut self, then: impl FnOnce(&mut R)) -> Attempt {
        self.load(|r, m| {
            r.treg = m;
            then(r);
        })
    }

    /// The action comes last, so that what `LAR` loads overrides its operand's update.
    #[inline(always)]
    fn load_as(&mut self, class: Class, action: impl FnOnce(&mut R, u16)) -> Attempt {
        let value = self.read_operand(class)?;
        self.registers.advance(self.word);
        action(self.registers, value);
        Ok(())
    }

    #[inline(always)]
    fn store(&mut self, value: impl FnOnce(&mut R) -> u16) -> Attempt {
        let address = self.operand();
        self.store_at(Class::Write, address, value)
    }

    /// The value comes first, so that `SAR` and `SST` store what was there before the update.
    #[inline(always)]
    fn store_at(
        &mut self,
        class: Class,
        address: u16,
        value: impl FnOnce(&mut R) -> u16,
    ) -> Attempt {
        let (cell, place) = self.path.locate(AccessKind::WriteData, address)?;
        self.path.spend(Work::on(class, place))?;
        self.path.write(cell, value(self.registers));
        self.registers.advance(self.word);
        Ok(())
    }

    /// Reads the operand. With `shift`, also copies it one address up if both are on-chip RAM.
    #[inline(always)]
    fn read_sample(&mut self, work: Work, shift: bool) -> Attempt<u16> {
        let address = self.operand();
        let (cell, operand) = self.path.locate(AccessKind::ReadData, address)?;
        let above = match shift && operand.is_on_chip_ram() {
            true => Some(self.path.locate(AccessKind::WriteData, address.wrapping_add(1))?),
            false => None,
        };
        self.path.spend(Work { operand, ..work })?;
        let sample = self.path.read(cell);
        if let Some((cell, place)) = above
            && place.is_on_chip_ram()
        {
            self.path.write(cell, sample);
        }
        self.registers.advance(self.word);
        Ok(sample)
    }

    #[inline(always)]
    fn delay(&mut self, action: impl FnOnce(&mut R, u16)) -> Attempt {
        let sample = self.read_sample(Work::of(Class::Move), true)?;
        action(self.registers, sample);
        Ok(())
    }

    #[inline(always)]
    fn multiply_by_table(&mut self, class: Class) -> Attempt {
        let table = self.second_word();
        let (cell, source) = self.path.locate(AccessKind::ReadProgram, self.stepped(table))?;
        let sample = self.read_sample(Work { source, ..Work::of(class) }, class == Class::Macd)?;
        self.registers.multiply_accumulate(sample, self.path.read(cell));
        Ok(())
    }

    #[inline(always)]
    fn copy(&mut self, class: Class, from: (AccessKind, u16), to: (AccessKind, u16)) -> Attempt {
        let (from, source) = self.path.locate(from.0, from.1)?;
        let (to, operand) = self.path.locate(to.0, to.1)?;
        self.path.spend(Work { class, source, operand })?;
        let word = self.path.read(from);
        self.path.write(to, word);
        self.registers.advance(self.word);
        Ok(())
    }

    #[inline]
    fn move_block(&mut self, form: Form) -> Attempt {
        let start = self.second_word();
        let (block, operand) = (self.stepped(start), self.operand());
        let (from, to) = match form {
            Form::BlddTo => ((AccessKind::ReadData, operand), block),
            Form::BlddFrom => ((AccessKind::ReadData, block), operand),
            _ => ((AccessKind::ReadProgram, block), operand),
        };
        self.copy(Class::Block, from, (AccessKind::WriteData, to))
    }

    #[inline]
    fn move_table(&mut self, form: Form) -> Attempt {
        let (table, operand) = (self.stepped(self.registers.acc as u16), self.operand());
        if form == Form::Tblr {
            self.copy(
                Class::TableRead,
                (AccessKind::ReadProgram, table),
                (AccessKind::WriteData, operand),
            )
        } else {
            self.copy(
                Class::TableWrite,
                (AccessKind::ReadData, operand),
                (AccessKind::WriteProgram, table),
            )
        }
    }

    /// Under `RPT` the port stays the same; on the C5x it would step.
    #[inline]
    fn move_port(&mut self, form: Form) -> Attempt {
        let (port, operand) = (self.second_word(), self.operand());
        if form == Form::In {
            self.copy(Class::In, (AccessKind::ReadPort, port), (AccessKind::WriteData, operand))
        } else {
            self.copy(Class::Out, (AccessKind::ReadData, operand), (AccessKind::WritePort, port))
        }
    }

    #[inline]
    fn normalise(&mut self) -> Attempt {
        let word = self.word;
        self.simple(|r| {
            if r.normalise_step() {
                r.update_ar(word);
            }
            r.select_next_ar(word);
        })
    }

    #[inline]
    fn jump(&mut self, target: u16, call: bool) {
        if call {
            self.registers.push(self.next);
        }
        self.next = target;
    }

    #[inline]
    fn return_to_caller(&mut self) {
        self.next = self.registers.pop();
        self.path.shield_next();
    }

    #[inline(always)]
    fn branch(&mut self, form: Form) -> Attempt {
        let target = self.second_word();
        if form != Form::Banz || *self.registers.current_ar() != 0 {
            self.path.spend(Work::of(Class::Jump))?;
            self.jump(target, form == Form::Call);
        } else {
            self.path.spend(Work::of(Class::TwoWords))?;
        }
        self.registers.advance(self.word);
        Ok(())
    }

    #[inline(always)]
    fn branch_if(&mut self, form: Form) -> Attempt {
        let conditions = Conditions::of(self.word);
        let target = if form == Form::Retc { None } else { Some(self.second_word()) };
        let Registers { acc, c, ov, tc, .. } = *self.registers;
        let bio_holds = !conditions.tests_bio() || self.path.bio_is_low()?;
        if bio_holds && conditions.hold(acc as i32, c, ov, tc) {
            self.path.spend(Work::of(Class::Jump))?;
            match target {
                Some(target) => self.jump(target, form == Form::Cc),
                None => self.return_to_caller(),
            }
        } else {
            self.path.spend(Work::of(Class::TwoWords))?;
        }
        self.registers.ov &= !conditions.tests_overflow();
        Ok(())
    }

    #[inline]
    fn interrupt(&mut self, vector: u16, masks: bool) -> Attempt {
        self.path.announce(Effect::SoftwareInterrupt(vector))?;
        self.inside(Class::ShortJump, |r| r.intm |= masks)?;
        self.jump(vector, true);
        Ok(())
    }

    #[inline]
    fn set_control_bit(&mut self, value: bool) -> Attempt {
        let bit = ControlBit::of(self.word);
        if matches!(bit, ControlBit::Intm | ControlBit::Xf | ControlBit::Cnf) {
            self.path.announce(Effect::Control)?;
        }
        self.simple(|r| *r.control_bit(bit) = value)?;
        if bit == ControlBit::Intm && !value {
            self.path.shield_next();
        }
        Ok(())
    }

    /// `LST` ignores a next-register operand, and never writes INTM.
    #[inline]
    fn load_status(&mut self, st1: bool) -> Attempt {
        if st1 {
            self.path.announce(Effect::Control)?;
        }
        let status = self.read_operand(Class::ReadPointer)?;
        let r = &mut *self.registers;
        if is_indirect(self.word) {
            r.update_ar(self.word);
        }
        if st1 {
            r.set_st1(status);
            r.arp = r.arb;
        } else {
            let intm = r.intm;
            r.set_st0(status);
            r.intm = intm;
        }
        Ok(())
    }
}

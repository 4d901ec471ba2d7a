//! The shifters, the multiplier and the accumulator's arithmetic (SPRU127B §3.1 to §3.3).

use super::Registers;

#[inline]
const fn signed(word: u16) -> i32 {
    word as i16 as i32
}

/// A sum that takes no branch, so that the host adds several terms at a time.
#[derive(Clone, Copy, Default)]
struct Sum {
    wrapped: i32,
    /// The high words of all the terms, and of the negative ones. Fewer than 2¹⁶ of them fit.
    high_words: i32,
    negative_high_words: i32,
}

impl Sum {
    #[inline]
    fn and(self, term: i32) -> Self {
        Self {
            wrapped: self.wrapped.wrapping_add(term),
            high_words: self.high_words + (term >> 16),
            negative_high_words: self.negative_high_words + (term >> 16 & term >> 31),
        }
    }

    /// `None` if some order of its `count` terms might overflow.
    fn added_to(self, start: u32, count: usize) -> Option<u32> {
        let lowest = i64::from(start as i32 >> 16) + i64::from(self.negative_high_words);
        // Each low word may carry into the high one.
        let highest = i64::from(start as i32 >> 16) + i64::from(self.high_words)
            - i64::from(self.negative_high_words)
            + count as i64;
        let fits = i16::try_from(lowest).is_ok() && i16::try_from(highest).is_ok();
        fits.then_some(start.wrapping_add_signed(self.wrapped))
    }
}

impl Registers {
    /// The input shifter. Only the low four bits of `shift` count.
    #[inline]
    pub(super) fn scaled(&self, word: u16, shift: u16) -> u32 {
        let widened = if self.sxm { signed(word) as u32 } else { word.into() };
        widened << (shift & 15)
    }

    /// The product shifter.
    #[inline]
    pub(super) fn product(&self) -> u32 {
        // Left by 0, 1 or 4, or right by 6: each as a left shift followed by a right shift of 6.
        const LEFT: [u8; 4] = [6, 7, 10, 0];
        (i64::from(self.preg as i32) << LEFT[usize::from(self.pm & 3)] >> 6) as u32
    }

    #[inline]
    pub(super) fn multiply(&mut self, word: u16) {
        self.preg = (signed(self.treg) * signed(word)) as u32;
    }

    /// One step of a sum of products: adds the last product and starts the next.
    #[inline]
    pub(super) fn multiply_accumulate(&mut self, sample: u16, coefficient: u16) {
        self.add(self.product());
        self.treg = sample;
        self.multiply(coefficient);
    }

    /// What such a step for each of `coefficients` does to the accumulator and PREG, with `samples`
    /// taken upward or downward. Does nothing unless it is sure that no step overflows.
    pub(super) fn sum_products(
        &mut self,
        samples: &[u16],
        coefficients: &[u16],
        ascends: bool,
    ) -> Option<()> {
        let (&last_coefficient, coefficients) = coefficients.split_last()?;
        let (&last_sample, samples) =
            if ascends { samples.split_last() } else { samples.split_first() }?;
        // The product shifter again, within 32 bits so that more terms fit the host's vectors.
        let (left, right) = [(0, 0), (1, 0), (4, 0), (0, 6)][usize::from(self.pm & 3)];
        let term =
            |(&sample, &coefficient)| (signed(sample) * signed(coefficient)) << left >> right;
        let first = Sum::default().and(self.product() as i32);
        let sum = match ascends {
            true => samples.iter().zip(coefficients).map(term).fold(first, Sum::and),
            false => {
                let samples = &samples[..coefficients.len()];
                let pair = |index| (&samples[samples.len() - 1 - index], &coefficients[index]);
                (0..coefficients.len()).map(pair).map(term).fold(first, Sum::and)
            }
        };
        self.acc = sum.added_to(self.acc, samples.len() + 1)?;
        self.preg = (signed(last_sample) * signed(last_coefficient)) as u32;
        Some(())
    }

    #[inline]
    pub(super) fn add(&mut self, operand: u32) {
        let (sum, overflowed) = (self.acc as i32).overflowing_add(operand as i32);
        (self.acc, self.c) = (sum as u32, (sum as u32) < operand);
        if overflowed {
            self.overflow();
        }
    }

    #[inline]
    pub(super) fn subtract(&mut self, operand: u32) {
        self.add_with_carry(!operand, true);
    }

    #[inline]
    pub(super) fn add_with_carry(&mut self, operand: u32, carry: bool) {
        let (sum, carry) = self.acc.carrying_add(operand, carry);
        let overflowed = ((self.acc ^ sum) & (operand ^ sum)) >> 31 != 0;
        (self.acc, self.c) = (sum, carry);
        if overflowed {
            self.overflow();
        }
    }

    /// The accumulator has wrapped, so its sign is the opposite of the true result's.
    #[inline]
    fn overflow(&mut self) {
        std::hint::cold_path();
        self.ov = true;
        if self.ovm {
            self.acc = if self.acc >> 31 != 0 { 0x7FFF_FFFF } else { 0x8000_0000 };
        }
    }

    /// Can set the carry but not clear it, so that a 32-bit sum may be made a half at a time.
    #[inline]
    pub(super) fn add_high(&mut self, word: u16) {
        let carry = self.c;
        self.add(u32::from(word) << 16);
        self.c |= carry;
    }

    /// Can clear the carry but not set it.
    #[inline]
    pub(super) fn subtract_high(&mut self, word: u16) {
        let carry = self.c;
        self.subtract(u32::from(word) << 16);
        self.c &= carry;
    }

    #[inline]
    pub(super) fn negate(&mut self) {
        let operand = std::mem::take(&mut self.acc);
        self.subtract(operand);
    }

    #[inline]
    pub(super) fn make_absolute(&mut self) {
        if self.acc >> 31 != 0 {
            self.negate();
        }
        self.c = false;
    }

    /// One bit of a long division. It never saturates.
    #[inline]
    pub(super) fn divide_step(&mut self, divisor: u16) {
        let divisor = self.scaled(divisor, 15);
        let (difference, overflowed) = (self.acc as i32).overflowing_sub(divisor as i32);
        self.c = self.acc >= divisor;
        self.ov |= overflowed;
        self.acc = if difference >= 0 { (difference as u32) << 1 | 1 } else { self.acc << 1 };
    }

    #[inline]
    pub(super) fn shift_left(&mut self, entering: bool) {
        (self.c, self.acc) = (self.acc >> 31 != 0, self.acc << 1 | u32::from(entering));
    }

    #[inline]
    pub(super) fn shift_right(&mut self, entering: bool) {
        (self.c, self.acc) = (self.acc & 1 != 0, self.acc >> 1 | u32::from(entering) << 31);
    }

    /// Drops one redundant sign bit, and says whether there was one.
    #[inline]
    pub(super) fn normalise_step(&mut self) -> bool {
        let redundant = self.acc != 0 && (self.acc ^ self.acc << 1) >> 31 == 0;
        self.acc <<= u32::from(redundant);
        self.tc = !redundant;
        redundant
    }
}

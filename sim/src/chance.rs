/// SplitMix64. It is written out so that a seed means the same in every release.
#[derive(Debug, Clone, Copy)]
pub struct Chance {
    pub seed: u64,
}

impl Chance {
    /// The `index`-th draw from the numbers below `limit`.
    pub fn draw(self, index: u64, limit: u64) -> u64 {
        let mut bits = self.seed.wrapping_add(index.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((u128::from(bits ^ bits >> 31) * u128::from(limit)) >> 64) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_are_the_top_bits_of_the_published_sequence() {
        let draws = [1, 2, 3].map(|index| Chance { seed: 0 }.draw(index, 1 << 32));
        assert_eq!(draws, [0xE220_A839, 0x6E78_9E6A, 0x06C4_5D18]);
    }
}

/// The CRC of the low `count` bits of each of `words`, highest bit first and starting from zero.
///
/// `polynomial` includes its top term: x⁶ + x + 1 is `0b100_0011`.
pub(super) fn crc_msb_first(
    polynomial: u32,
    words: impl IntoIterator<Item = impl Into<u32>>,
    count: u8,
) -> u32 {
    let degree = polynomial.ilog2();
    words.into_iter().map(Into::into).fold(0, |crc, word| {
        (0..count).rev().fold(crc, |crc, place| {
            let crc = crc << 1 ^ (word >> place & 1) << degree;
            if crc >> degree != 0 { crc ^ polynomial } else { crc }
        })
    })
}

//! One chip's trimming, and the raw readings that the data sheet's compensation (§8.1) turns into
//! given values.

// The trimming for temperature and pressure is that of the worked example in the BMP280's data sheet.
const T: [i32; 3] = [27504, 26435, -1000];
const P: [i32; 9] = [36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000];
const H: [i32; 6] = [75, 362, 0, 313, 50, 30];

/// Steps of `t_fine` in a degree.
const FINE_PER_DEGREE: f64 = 5120.0;

/// The registers from 88h to A1h.
pub(super) fn low_block() -> impl Iterator<Item = u8> {
    T.into_iter().chain(P).flat_map(|word| (word as u16).to_le_bytes()).chain([0, H[0] as u8])
}

/// The registers from E1h to F0h, of which the last nine hold nothing of use.
pub(super) fn high_block() -> impl Iterator<Item = u8> {
    let [_, h2, h3, h4, h5, h6] = H;
    let bytes = [h2, h2 >> 8, h3, h4 >> 4, h5 << 4 | h4 & 0xF, h5 >> 4, h6];
    bytes.into_iter().map(|byte| byte as u8).chain([0; 9])
}

pub(super) fn raw_temperature(celsius: f64) -> u32 {
    least_raw(20, |raw| fine_temperature(raw) >= celsius * FINE_PER_DEGREE)
}

pub(super) fn raw_pressure(pascals: f64, raw_temperature: u32) -> u32 {
    least_raw(20, |raw| pressure(raw, fine_temperature(raw_temperature.into())) <= pascals)
}

pub(super) fn raw_humidity(percent: f64, raw_temperature: u32) -> u32 {
    least_raw(16, |raw| humidity(raw, fine_temperature(raw_temperature.into())) >= percent)
}

/// The least reading of that many `bits` that is `enough`.
fn least_raw(bits: u32, enough: impl Fn(f64) -> bool) -> u32 {
    (0..bits).rev().fold((1 << bits) - 1, |raw: u32, place| {
        let lower = raw & !(1 << place);
        if enough(lower.into()) { lower } else { raw }
    })
}

fn fine_temperature(raw: f64) -> f64 {
    let [t1, t2, t3] = T.map(f64::from);
    let offset = raw / 16384.0 - t1 / 1024.0;
    offset * t2 + offset * offset / 64.0 * t3
}

fn pressure(raw: f64, fine: f64) -> f64 {
    let [p1, p2, p3, p4, p5, p6, p7, p8, p9] = P.map(f64::from);
    let warmth = fine / 2.0 - 64000.0;
    let offset = (warmth * warmth * p6 / 32768.0 + warmth * p5 * 2.0) / 4.0 + p4 * 65536.0;
    let drift = (p3 * warmth * warmth / 524_288.0 + p2 * warmth) / 524_288.0;
    let linear = (1_048_576.0 - raw - offset / 4096.0) * 6250.0 / ((1.0 + drift / 32768.0) * p1);
    linear + (p9 * linear * linear / 2_147_483_648.0 + p8 * linear / 32768.0 + p7) / 16.0
}

fn humidity(raw: f64, fine: f64) -> f64 {
    let [h1, h2, h3, h4, h5, h6] = H.map(f64::from);
    let warmth = fine - 76800.0;
    let drift = 1.0 + h6 / 67_108_864.0 * warmth * (1.0 + h3 / 67_108_864.0 * warmth);
    let linear = (raw - (h4 * 64.0 + h5 / 16384.0 * warmth)) * h2 / 65536.0 * drift;
    linear * (1.0 - h1 * linear / 524_288.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worked_example_of_the_data_sheet_comes_out() {
        let fine = fine_temperature(519_888.0);
        assert!((fine / FINE_PER_DEGREE - 25.08).abs() < 0.005);
        assert!((pressure(415_148.0, fine) - 100_653.27).abs() < 0.05);
        assert!(raw_pressure(100_653.27, 519_888).abs_diff(415_148) <= 1);
    }
}

//! The control registers, and the times and resolutions that follow from them.

use std::time::Duration;

use c2xx_sim::micros;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Mode {
    #[default]
    Sleep,
    Forced,
    Normal,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Settings {
    pub(super) ctrl_hum: u8,
    /// `ctrl_hum` as it was when `ctrl_meas` was last written, which is what counts.
    pub(super) ctrl_hum_in_effect: u8,
    pub(super) ctrl_meas: u8,
    pub(super) config: u8,
}

impl Settings {
    pub(super) const MODE_BITS: u8 = 0b11;

    pub(super) fn mode(self) -> Mode {
        match self.ctrl_meas & Self::MODE_BITS {
            0b00 => Mode::Sleep,
            0b11 => Mode::Normal,
            _ => Mode::Forced,
        }
    }

    /// How many samples are taken of temperature, pressure and humidity.
    pub(super) fn samples(self) -> [u32; 3] {
        let fields = [self.ctrl_meas >> 5, self.ctrl_meas >> 2, self.ctrl_hum_in_effect];
        fields.map(|field| 1 << (field & 7).min(5) >> 1)
    }

    /// 1 if the filter is off.
    pub(super) fn filter_coefficient(self) -> u32 {
        1 << (self.config >> 2 & 7).min(4)
    }

    pub(super) fn standby(self) -> Duration {
        const MICROS: [u64; 8] =
            [500, 62_500, 125_000, 250_000, 500_000, 1_000_000, 10_000, 20_000];
        micros(MICROS[usize::from(self.config >> 5)])
    }

    /// The data sheet's §9.1.
    pub(super) fn measurement_time(self, slowest: bool) -> Duration {
        let [start, sample, switch] = if slowest { [1250, 2300, 575] } else { [1000, 2000, 500] };
        let [temperature, pressure, humidity] = self.samples();
        let switches = u32::from(pressure > 0) + u32::from(humidity > 0);
        micros((start + sample * (temperature + pressure + humidity) + switch * switches).into())
    }

    /// What comes out for a 20-bit `raw` reading from that many `samples`, given the filter's `memory`.
    pub(super) fn output(self, raw: u32, samples: u32, memory: &mut Option<f64>) -> u32 {
        match self.filter_coefficient() {
            1 => {
                let step = 16 / samples;
                (raw + step / 2) / step * step
            }
            coefficient => {
                let old = memory.unwrap_or(raw.into());
                memory.insert(old + (f64::from(raw) - old) / f64::from(coefficient)).round() as u32
            }
        }
    }
}

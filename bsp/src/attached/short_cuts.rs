//! `sensor.conversions()` for `sensor.with(|sensor| sensor.conversions())`, wherever a part's method
//! takes and gives plain values.

use std::time::Duration;

use c2xx_parts::i2c::I2cTarget;
use c2xx_parts::one_wire::{OneWireTarget, Rom};
use c2xx_parts::spi::SpiTarget;
use c2xx_parts::uart::{Port, UartModel, UartTarget};
use c2xx_parts::*;
use c2xx_sim::{Hertz, Span};

use super::Attached;

/// Each entry is a model, the parts that are or dereference to it, and its methods.
macro_rules! short_cuts {
    ($($model:ident in $($part:ty),+ => $methods:tt)*) => {
        $($(short_cuts!(@impl $model $part, $methods);)+)*
    };
    (@impl $model:ident $part:ty, {
        $(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*
    }) => {
        impl Attached<$part> {$(
            #[doc = concat!("[`", stringify!($model), "::", stringify!($name), "`],")]
            /// through [`with`](Self::with).
            // So that only those who call it compile it.
            #[inline]
            #[track_caller]
            pub fn $name(&self, $($argument: $type),*) $(-> $result)? {
                self.with(|part| part.$name($($argument),*))
            }
        )*}
    };
}

short_cuts! {
    Ad55 in Ad55 => {
        fn set_input(signal: impl IntoIterator<Item = i16, IntoIter: Send + 'static>);
        fn take_output() -> Vec<i16>;
        fn register(number: u8) -> Option<u8>;
        fn sample_rate() -> Hertz;
    }
    Am29f010 in Am29f010 => {
        fn programs() -> u64;
        fn erases() -> u64;
    }
    Bme280 in I2cTarget<Bme280>, SpiTarget<Bme280> => {
        fn set_celsius(celsius: f32);
        fn set_pascals(pascals: f32);
        fn set_humidity(percent: f32);
        fn conversions() -> u64;
        fn is_asleep() -> bool;
    }
    Cs4218 in Cs4218 => {
        fn set_input(signal: impl IntoIterator<Item = [f32; 2], IntoIter: Send + 'static>);
        fn take_output() -> Vec<[f32; 2]>;
        fn sample_rate() -> Hertz;
    }
    Dht22 in Dht22 => {
        fn set_celsius(celsius: f32);
        fn set_humidity(percent: f32);
        fn corrupt_next();
        fn conversions() -> u64;
    }
    Ds18b20 in OneWireTarget<Ds18b20> => {
        fn set_celsius(celsius: f32);
        fn rom() -> Rom;
        fn resolution() -> u8;
        fn eeprom() -> [u8; 3];
        fn conversions() -> u64;
    }
    Eeprom in I2cTarget<Eeprom> => {
        fn write_cycles() -> u64;
    }
    Encoder in Encoder => {
        fn is_turning() -> bool;
        fn position() -> i64;
    }
    Hd44780 in Hd44780 => {
        fn screen() -> Characters;
        fn ddram(address: u8) -> u8;
        fn glyph(code: u8) -> [u8; 8];
        fn is_four_bit() -> bool;
    }
    Hx711 in Hx711 => {
        fn set_millivolts(millivolts: f64);
        fn set_millivolts_b(millivolts: f64);
        fn code() -> i32;
        fn gain() -> u8;
        fn is_asleep() -> bool;
        fn readings() -> u64;
    }
    Max7219 in SpiTarget<Max7219> => {
        fn screen() -> Pixels;
        fn segments(chip: usize) -> [u8; 8];
        fn text(chip: usize) -> String;
        fn intensity(chip: usize) -> u8;
    }
    Mhz19 in UartTarget<Mhz19> => {
        fn set_ppm(ppm: u16);
        fn set_celsius(celsius: f32);
        fn range() -> u16;
        fn self_calibrates() -> bool;
        fn readings() -> u64;
    }
    Mt6701 in I2cTarget<Mt6701>, SpiTarget<Mt6701> => {
        fn set_degrees(degrees: f32);
        fn set_field(field: FieldStrength);
        fn set_pushed(pushed: bool);
        fn set_lost_track(lost: bool);
    }
    Pcf8574 in I2cTarget<Pcf8574> => {
        fn latch() -> u8;
    }
    Pms5003 in UartTarget<Pms5003> => {
        fn set_mass(micrograms: [u16; 3]);
        fn set_atmospheric(micrograms: [u16; 3]);
        fn set_counts(particles: [u16; 6]);
        fn is_passive() -> bool;
        fn is_asleep() -> bool;
        fn readings() -> u64;
    }
    SdCard in SpiTarget<SdCard> => {
        fn blocks_written() -> u64;
    }
    Sds011 in UartTarget<Sds011> => {
        fn set_mass(micrograms: [f32; 2]);
        fn id() -> u16;
        fn is_passive() -> bool;
        fn is_asleep() -> bool;
        fn period() -> Duration;
        fn readings() -> u64;
    }
    Ssd1306 in I2cTarget<Ssd1306>, SpiTarget<Ssd1306> => {
        fn screen() -> Pixels;
        fn is_on() -> bool;
        fn contrast() -> u8;
    }
    W25q in SpiTarget<W25q> => {
        fn programs() -> u64;
        fn erases() -> u64;
        fn is_asleep() -> bool;
    }
}

impl Attached<Encoder> {
    /// Begins to turn by `detents`, anticlockwise if negative, after any turn under way. Each takes
    /// `per_detent`. This itself takes no time.
    #[track_caller]
    pub fn turn(&self, detents: i32, per_detent: impl Span) {
        self.act(|encoder, cx| encoder.turn(cx, detents, per_detent));
    }
}

impl<D: UartModel> Attached<UartTarget<D>> {
    /// Makes the device's clock fast by `percent`, or slow if that is negative, from the next frame on.
    ///
    /// # Panics
    /// Unless `percent` is from -50 to 50.
    #[track_caller]
    pub fn skew_baud(&self, percent: f32) {
        self.with(|uart| UartTarget::skew_baud(uart, percent));
    }

    /// As [`with`](Self::with), for a change that makes the device speak or set an alarm.
    #[track_caller]
    pub fn with_port<R>(&self, action: impl FnOnce(&mut D, &mut Port<'_, '_>) -> R) -> R {
        self.act(|uart, cx| UartTarget::with_port(uart, cx, action))
    }
}

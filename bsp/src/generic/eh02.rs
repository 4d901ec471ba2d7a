//! The traits of embedded-hal 0.2, as shells over those of 1.0.

use std::convert::Infallible;
use std::time::Duration;

use c2xx_hal::i2c::Address;
use c2xx_hal::timer::NotRunning;
use c2xx_hal::{i2c, serial, ssp};
use embedded_hal::digital::{OutputPin, StatefulOutputPin};
use embedded_hal::i2c::{I2c as _, Operation};
use embedded_hal::pwm::SetDutyCycle;
use embedded_hal::spi::{SpiBus, SpiDevice as DeviceTrait};
use embedded_hal_02::blocking::delay::{DelayMs, DelayUs};
use embedded_hal_02::blocking::{i2c as i2c_02, spi as spi_02};
use embedded_hal_02::digital::v2;
use embedded_hal_02::{PwmPin, adc, timer};
use embedded_hal_nb::serial as nb_serial;
use embedded_hal_nb::spi::FullDuplex;

use super::{
    AnalogInput, CountDown, Delay, I2c, Input, OpenDrain, Output, Pwm, Rx, Serial, SerialWord, Spi,
    SpiDevice, SpiWord, Tx,
};

macro_rules! inputs {
    ($($pin:ident),*) => {$(
        impl v2::InputPin for $pin {
            type Error = Infallible;

            #[track_caller]
            fn is_high(&self) -> Result<bool, Infallible> {
                Ok(self.pin.level())
            }

            #[track_caller]
            fn is_low(&self) -> Result<bool, Infallible> {
                Ok(!self.pin.level())
            }
        }
    )*};
}

macro_rules! outputs {
    ($($pin:ident),*) => {$(
        impl v2::OutputPin for $pin {
            type Error = Infallible;

            #[track_caller]
            fn set_low(&mut self) -> Result<(), Infallible> {
                OutputPin::set_low(self)
            }

            #[track_caller]
            fn set_high(&mut self) -> Result<(), Infallible> {
                OutputPin::set_high(self)
            }
        }

        impl v2::StatefulOutputPin for $pin {
            #[track_caller]
            fn is_set_high(&self) -> Result<bool, Infallible> {
                Ok(self.is_driven_high())
            }

            #[track_caller]
            fn is_set_low(&self) -> Result<bool, Infallible> {
                Ok(!self.is_driven_high())
            }
        }

        impl v2::ToggleableOutputPin for $pin {
            type Error = Infallible;

            #[track_caller]
            fn toggle(&mut self) -> Result<(), Infallible> {
                StatefulOutputPin::toggle(self)
            }
        }
    )*};
}

inputs!(Input, OpenDrain);
outputs!(Output, OpenDrain);

macro_rules! delays {
    ($($count:ty),*) => {$(
        impl DelayMs<$count> for Delay {
            #[track_caller]
            fn delay_ms(&mut self, ms: $count) {
                self.delay(Duration::from_millis(ms.into()));
            }
        }

        impl DelayUs<$count> for Delay {
            #[track_caller]
            fn delay_us(&mut self, us: $count) {
                self.delay(Duration::from_micros(us.into()));
            }
        }
    )*};
}

delays!(u8, u16, u32, u64);

impl timer::CountDown for CountDown {
    type Time = Duration;

    #[track_caller]
    fn start<T: Into<Duration>>(&mut self, count: T) {
        CountDown::start(self, count.into());
    }

    #[track_caller]
    fn wait(&mut self) -> nb::Result<(), void::Void> {
        CountDown::wait(self).or(Err(nb::Error::WouldBlock))
    }
}

impl timer::Periodic for CountDown {}

impl timer::Cancel for CountDown {
    type Error = NotRunning;

    fn cancel(&mut self) -> Result<(), NotRunning> {
        self.is_running().then(|| CountDown::cancel(self)).ok_or(NotRunning)
    }
}

impl PwmPin for Pwm {
    type Duty = u16;

    #[track_caller]
    fn disable(&mut self) {
        self.set_enabled(false);
    }

    #[track_caller]
    fn enable(&mut self) {
        self.set_enabled(true);
    }

    fn get_duty(&self) -> u16 {
        self.duty_cycle()
    }

    fn get_max_duty(&self) -> u16 {
        self.max_duty_cycle()
    }

    #[track_caller]
    fn set_duty(&mut self, duty: u16) {
        let Ok(()) = self.set_duty_cycle(duty);
    }
}

/// embedded-hal 0.2's `OneShot`, which reads any [`AnalogInput`].
#[derive(Debug, Clone, Copy, Default)]
pub struct Adc;

impl adc::Channel<Adc> for AnalogInput {
    /// The trait asks a type for its channel, and all inputs have one type.
    type ID = ();

    fn channel() {}
}

impl<W: From<u16>> adc::OneShot<Adc, W, AnalogInput> for Adc {
    type Error = Infallible;

    #[track_caller]
    fn read(&mut self, input: &mut AnalogInput) -> nb::Result<W, Infallible> {
        Ok(input.read().into())
    }
}

macro_rules! serial_ports {
    (read $($port:ident)*) => {$(
        impl<W: SerialWord> embedded_hal_02::serial::Read<W> for $port<W> {
            type Error = serial::Error;

            #[track_caller]
            fn read(&mut self) -> nb::Result<W, serial::Error> {
                nb_serial::Read::read(self)
            }
        }
    )*};
    (write $($port:ident)*) => {$(
        impl<W: SerialWord> embedded_hal_02::serial::Write<W> for $port<W> {
            type Error = serial::Error;

            #[track_caller]
            fn write(&mut self, word: W) -> nb::Result<(), serial::Error> {
                nb_serial::Write::write(self, word)
            }

            #[track_caller]
            fn flush(&mut self) -> nb::Result<(), serial::Error> {
                nb_serial::Write::flush(self)
            }
        }

        impl embedded_hal_02::blocking::serial::Write<u8> for $port {
            type Error = serial::Error;

            #[track_caller]
            fn bwrite_all(&mut self, bytes: &[u8]) -> Result<(), serial::Error> {
                embedded_io::Write::write_all(self, bytes)
            }

            #[track_caller]
            fn bflush(&mut self) -> Result<(), serial::Error> {
                embedded_io::Write::flush(self)
            }
        }
    )*};
}

serial_ports!(read Serial Rx);
serial_ports!(write Serial Tx);

impl<W: SpiWord> embedded_hal_02::spi::FullDuplex<W> for Spi<W> {
    type Error = ssp::Error;

    #[track_caller]
    fn read(&mut self) -> nb::Result<W, ssp::Error> {
        FullDuplex::read(self)
    }

    #[track_caller]
    fn send(&mut self, word: W) -> nb::Result<(), ssp::Error> {
        FullDuplex::write(self, word)
    }
}

/// 0.2's blanket implementations rule out one for any word.
macro_rules! blocking_spi {
    ($($word:ty),*) => {$(
        blocking_spi!(@slices Spi<$word>, $word, SpiBus);
        blocking_spi!(@slices SpiDevice<$word>, $word, DeviceTrait);

        impl spi_02::WriteIter<$word> for Spi<$word> {
            type Error = ssp::Error;

            #[track_caller]
            fn write_iter<I: IntoIterator<Item = $word>>(&mut self, words: I) -> Result<(), ssp::Error> {
                SpiBus::write(self, &Vec::from_iter(words))
            }
        }

        impl spi_02::Transactional<$word> for Spi<$word> {
            type Error = ssp::Error;

            #[track_caller]
            fn exec(&mut self, operations: &mut [spi_02::Operation<'_, $word>]) -> Result<(), ssp::Error> {
                for operation in operations {
                    match operation {
                        spi_02::Operation::Write(words) => SpiBus::write(self, words)?,
                        spi_02::Operation::Transfer(words) => self.transfer_in_place(words)?,
                    }
                }
                Ok(())
            }
        }
    )*};
    (@slices $spi:ty, $word:ty, $trait:ident) => {
        impl spi_02::Transfer<$word> for $spi {
            type Error = ssp::Error;

            #[track_caller]
            fn transfer<'w>(&mut self, words: &'w mut [$word]) -> Result<&'w [$word], ssp::Error> {
                self.transfer_in_place(words)?;
                Ok(words)
            }
        }

        impl spi_02::Write<$word> for $spi {
            type Error = ssp::Error;

            #[track_caller]
            fn write(&mut self, words: &[$word]) -> Result<(), ssp::Error> {
                $trait::write(self, words)
            }
        }
    };
}

blocking_spi!(u8, u16, u32);

/// Each of these traits has one method, which is a transaction of some operations.
macro_rules! i2c_traits {
    ($($trait:ident::$method:ident[$($generics:tt)*]($($argument:ident: $type:ty),*) is $operations:expr;)*) => {$(
        impl<A: Address + i2c_02::AddressMode> i2c_02::$trait<A> for I2c<A> {
            type Error = i2c::Error;

            #[track_caller]
            fn $method<$($generics)*>(&mut self, address: A, $($argument: $type),*) -> Result<(), i2c::Error> {
                self.transaction(address, &mut $operations)
            }
        }
    )*};
}

i2c_traits! {
    Read::read[](buffer: &mut [u8]) is [Operation::Read(buffer)];
    Write::write[](bytes: &[u8]) is [Operation::Write(bytes)];
    WriteRead::write_read[](bytes: &[u8], buffer: &mut [u8])
        is [Operation::Write(bytes), Operation::Read(buffer)];
    WriteIter::write[I: IntoIterator<Item = u8>](bytes: I) is [Operation::Write(&Vec::from_iter(bytes))];
    WriteIterRead::write_iter_read[I: IntoIterator<Item = u8>](bytes: I, buffer: &mut [u8])
        is [Operation::Write(&Vec::from_iter(bytes)), Operation::Read(buffer)];
    Transactional::exec[](operations: &mut [i2c_02::Operation<'_>])
        is Vec::from_iter(operations.iter_mut().map(lend));
}

impl<A: Address + i2c_02::AddressMode> i2c_02::TransactionalIter<A> for I2c<A> {
    type Error = i2c::Error;

    #[track_caller]
    fn exec_iter<'a, O>(&mut self, address: A, operations: O) -> Result<(), i2c::Error>
    where
        O: IntoIterator<Item = i2c_02::Operation<'a>>,
    {
        i2c_02::Transactional::exec(self, address, &mut Vec::from_iter(operations))
    }
}

fn lend<'a>(operation: &'a mut i2c_02::Operation<'_>) -> Operation<'a> {
    match operation {
        i2c_02::Operation::Read(buffer) => Operation::Read(buffer),
        i2c_02::Operation::Write(bytes) => Operation::Write(bytes),
    }
}

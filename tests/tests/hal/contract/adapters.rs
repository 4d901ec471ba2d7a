use c2xx_bsp::hal::{i2c as hal_i2c, serial, ssp};
use embedded_hal::{delay, i2c, spi};
use embedded_hal_02::blocking as blocking_02;

use crate::support::{AnyBoard, Executor};

/// Runs each async call to its end.
pub(super) struct Async<'a, T>(pub(super) &'a dyn AnyBoard, pub(super) Executor, pub(super) T);

/// Calls embedded-hal 0.2 or embedded-io 0.6.
pub(super) struct Older<T>(pub(super) T);

/// Implements methods of `Async` by the async trait's methods of the same names.
macro_rules! run {
    ($($method:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        fn $method(&mut self, $($argument: $type),*) $(-> $result)? {
            self.1.run(self.0, self.2.$method($($argument),*))
        }
    )*};
}

impl<T> embedded_io::ErrorType for Async<'_, T> {
    type Error = serial::Error;
}

impl<T: embedded_io_async::Read<Error = serial::Error>> embedded_io::Read for Async<'_, T> {
    run! { read(buffer: &mut [u8]) -> Result<usize, serial::Error>; }
}

impl<T: embedded_io_async::Write<Error = serial::Error>> embedded_io::Write for Async<'_, T> {
    run! {
        write(bytes: &[u8]) -> Result<usize, serial::Error>;
        flush() -> Result<(), serial::Error>;
    }
}

impl<T> spi::ErrorType for Async<'_, T> {
    type Error = ssp::Error;
}

impl<W, T> spi::SpiBus<W> for Async<'_, T>
where
    W: Copy + 'static,
    T: embedded_hal_async::spi::SpiBus<W, Error = ssp::Error>,
{
    run! {
        read(words: &mut [W]) -> Result<(), ssp::Error>;
        write(words: &[W]) -> Result<(), ssp::Error>;
        transfer(read: &mut [W], write: &[W]) -> Result<(), ssp::Error>;
        transfer_in_place(words: &mut [W]) -> Result<(), ssp::Error>;
        flush() -> Result<(), ssp::Error>;
    }
}

impl<T: embedded_hal_async::spi::SpiDevice<Error = ssp::Error>> spi::SpiDevice for Async<'_, T> {
    run! { transaction(operations: &mut [spi::Operation<'_, u8>]) -> Result<(), ssp::Error>; }
}

impl<T> i2c::ErrorType for Async<'_, T> {
    type Error = hal_i2c::Error;
}

impl<T: embedded_hal_async::i2c::I2c<Error = hal_i2c::Error>> i2c::I2c for Async<'_, T> {
    run! { transaction(address: u8, operations: &mut [i2c::Operation<'_>]) -> Result<(), hal_i2c::Error>; }
}

impl<T: embedded_hal_async::delay::DelayNs> delay::DelayNs for Async<'_, T> {
    run! {
        delay_ns(ns: u32);
        delay_us(us: u32);
        delay_ms(ms: u32);
    }
}

impl<T> embedded_io::ErrorType for Older<T> {
    type Error = serial::Error;
}

impl<T: embedded_io_06::Read<Error = serial::Error>> embedded_io::Read for Older<T> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, serial::Error> {
        self.0.read(buffer)
    }
}

impl<T: embedded_io_06::Write<Error = serial::Error>> embedded_io::Write for Older<T> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, serial::Error> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> Result<(), serial::Error> {
        self.0.flush()
    }
}

impl<T: embedded_io_async_06::Read<Error = serial::Error>> embedded_io_async::Read for Older<T> {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, serial::Error> {
        self.0.read(buffer).await
    }
}

impl<T: embedded_io_async_06::Write<Error = serial::Error>> embedded_io_async::Write for Older<T> {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, serial::Error> {
        self.0.write(bytes).await
    }

    async fn flush(&mut self) -> Result<(), serial::Error> {
        self.0.flush().await
    }
}

impl<T> embedded_hal_nb::serial::ErrorType for Older<T> {
    type Error = serial::Error;
}

impl<T> embedded_hal_nb::serial::Read for Older<T>
where
    T: embedded_hal_02::serial::Read<u8, Error = serial::Error>,
{
    fn read(&mut self) -> nb::Result<u8, serial::Error> {
        self.0.read()
    }
}

impl<T> embedded_hal_nb::serial::Write for Older<T>
where
    T: embedded_hal_02::serial::Write<u8, Error = serial::Error>,
{
    fn write(&mut self, byte: u8) -> nb::Result<(), serial::Error> {
        self.0.write(byte)
    }

    fn flush(&mut self) -> nb::Result<(), serial::Error> {
        self.0.flush()
    }
}

impl<T> i2c::ErrorType for Older<T> {
    type Error = hal_i2c::Error;
}

impl<T> i2c::I2c for Older<T>
where
    T: blocking_02::i2c::Transactional<Error = hal_i2c::Error>
        + blocking_02::i2c::Read<Error = hal_i2c::Error>
        + blocking_02::i2c::Write<Error = hal_i2c::Error>
        + blocking_02::i2c::WriteRead<Error = hal_i2c::Error>,
{
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [i2c::Operation<'_>],
    ) -> Result<(), hal_i2c::Error> {
        use i2c::Operation::{Read, Write};
        match operations {
            [Read(buffer)] => self.0.read(address, buffer),
            [Write(bytes)] => self.0.write(address, bytes),
            [Write(bytes), Read(buffer)] => self.0.write_read(address, bytes, buffer),
            _ => {
                let older = operations.iter_mut().map(|operation| match operation {
                    Read(buffer) => blocking_02::i2c::Operation::Read(buffer),
                    Write(bytes) => blocking_02::i2c::Operation::Write(bytes),
                });
                self.0.exec(address, &mut older.collect::<Vec<_>>())
            }
        }
    }
}

impl<T> delay::DelayNs for Older<T>
where
    T: blocking_02::delay::DelayUs<u32> + blocking_02::delay::DelayMs<u32>,
{
    fn delay_ns(&mut self, ns: u32) {
        self.0.delay_us(ns.div_ceil(1000));
    }

    fn delay_ms(&mut self, ms: u32) {
        self.0.delay_ms(ms);
    }
}

//! The ecosystem's serial traits, each a thin shell over the port.

use std::fmt;

use c2xx_hal::serial::Error;
use embedded_hal_nb::serial as nb_serial;

use super::port::Side;
use super::{Rx, Serial, SerialWord, Tx};
use crate::generic::cpu::{Manner, blocking};

/// embedded-io, whose versions differ in nothing that matters here.
///
/// The traits provide `read_exact` and `write_all`, but the trace would then have a line for each byte.
macro_rules! io_traits {
    ($io:ident $io_async:ident) => {
        io_traits!(@error $io Serial Rx Tx);
        io_traits!(@read $io $io_async Serial Rx);
        io_traits!(@write $io $io_async Serial Tx);
    };
    (@error $io:ident $($port:ident)*) => {$(
        impl $io::ErrorType for $port {
            type Error = Error;
        }
    )*};
    (@read $io:ident $io_async:ident $($port:ident)*) => {$(
        impl $io::Read for $port {
            #[track_caller]
            fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
                blocking(|manner| self.port.receive(manner, buffer, 1))
            }

            #[track_caller]
            fn read_exact(&mut self, buffer: &mut [u8]) -> Result<(), $io::ReadExactError<Error>> {
                let all = buffer.len();
                blocking(|manner| self.port.receive(manner, buffer, all))?;
                Ok(())
            }
        }

        impl $io_async::Read for $port {
            async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
                self.port.receive(Manner::awaited(), buffer, 1).await
            }

            async fn read_exact(&mut self, buffer: &mut [u8]) -> Result<(), $io::ReadExactError<Error>> {
                let all = buffer.len();
                self.port.receive(Manner::awaited(), buffer, all).await?;
                Ok(())
            }
        }

        impl $io::ReadReady for $port {
            #[track_caller]
            fn read_ready(&mut self) -> Result<bool, Error> {
                Ok(self.port.poll(Side::Receiver, |uart, _| uart.peek()).is_some())
            }
        }
    )*};
    (@write $io:ident $io_async:ident $($port:ident)*) => {$(
        impl $io::Write for $port {
            #[track_caller]
            fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
                Ok(blocking(|manner| self.port.send(manner, bytes, 1)))
            }

            #[track_caller]
            fn write_all(&mut self, bytes: &[u8]) -> Result<(), Error> {
                blocking(|manner| self.port.send(manner, bytes, bytes.len()));
                Ok(())
            }

            #[track_caller]
            fn flush(&mut self) -> Result<(), Error> {
                blocking(|manner| self.port.drain(manner));
                Ok(())
            }
        }

        impl $io_async::Write for $port {
            async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
                Ok(self.port.send(Manner::awaited(), bytes, 1).await)
            }

            async fn write_all(&mut self, bytes: &[u8]) -> Result<(), Error> {
                self.port.send(Manner::awaited(), bytes, bytes.len()).await;
                Ok(())
            }

            async fn flush(&mut self) -> Result<(), Error> {
                self.port.drain(Manner::awaited()).await;
                Ok(())
            }
        }

        impl $io::WriteReady for $port {
            #[track_caller]
            fn write_ready(&mut self) -> Result<bool, Error> {
                Ok(self.port.poll(Side::Transmitter, |uart, _| uart.has_room().then_some(())).is_some())
            }
        }
    )*};
}

io_traits!(embedded_io embedded_io_async);
#[cfg(feature = "embedded-io-06")]
io_traits!(embedded_io_06 embedded_io_async_06);

macro_rules! nb_traits {
    (error $($port:ident)*) => {$(
        impl<W: SerialWord> nb_serial::ErrorType for $port<W> {
            type Error = Error;
        }
    )*};
    (read $($port:ident)*) => {$(
        impl<W: SerialWord> nb_serial::Read<W> for $port<W> {
            #[track_caller]
            fn read(&mut self) -> nb::Result<W, Error> {
                self.port.try_receive()
            }
        }
    )*};
    (write $($port:ident)*) => {$(
        impl<W: SerialWord> nb_serial::Write<W> for $port<W> {
            #[track_caller]
            fn write(&mut self, word: W) -> nb::Result<(), Error> {
                self.port.try_send(word)
            }

            #[track_caller]
            fn flush(&mut self) -> nb::Result<(), Error> {
                self.port.try_drain()
            }
        }

        impl fmt::Write for $port {
            #[track_caller]
            fn write_str(&mut self, text: &str) -> fmt::Result {
                embedded_io::Write::write_all(self, text.as_bytes()).or(Err(fmt::Error))
            }
        }
    )*};
}

nb_traits!(error Serial Rx Tx);
nb_traits!(read Serial Rx);
nb_traits!(write Serial Tx);

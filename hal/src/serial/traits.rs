//! The ecosystem's serial traits, each a thin shell over the two halves.

use core::fmt;

use c2xx_pac::Bus;
use embedded_hal_nb::serial as nb_serial;

use super::{BufferedRx, BufferedSerial, BufferedTx, Error, Rx, Serial, Tx};

impl nb_serial::Error for Error {
    fn kind(&self) -> nb_serial::ErrorKind {
        match self {
            Self::Break | Self::Framing => nb_serial::ErrorKind::FrameFormat,
            Self::Parity => nb_serial::ErrorKind::Parity,
            Self::Overrun => nb_serial::ErrorKind::Overrun,
        }
    }
}

/// embedded-io, whose versions differ in nothing that matters here.
macro_rules! io_traits {
    ($io:ident $io_async:ident) => {
        impl $io::Error for Error {
            fn kind(&self) -> $io::ErrorKind {
                match self {
                    Self::Break | Self::Framing | Self::Parity => $io::ErrorKind::InvalidData,
                    Self::Overrun => $io::ErrorKind::Other,
                }
            }
        }

        for_ports!(io_traits!(@error $io));
        for_readers!(io_traits!(@read $io $io_async));
        for_writers!(io_traits!(@write $io $io_async));
    };
    (@error $io:ident [$($generics:tt)*] $port:ty) => {
        impl<B: Bus, $($generics)*> $io::ErrorType for $port {
            type Error = Error;
        }
    };
    (@read $io:ident $io_async:ident [$($generics:tt)*] $port:ty $(, $half:ident)?) => {
        impl<B: Bus, $($generics)*> $io::Read for $port {
            #[track_caller]
            fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
                self$(.$half)?.receive(buffer)
            }

            // The trait provides this, but a hang would then name its line and not the driver's.
            #[track_caller]
            fn read_exact(&mut self, buffer: &mut [u8]) -> Result<(), $io::ReadExactError<Error>> {
                let mut filled = 0;
                while filled < buffer.len() {
                    filled += self$(.$half)?.receive(&mut buffer[filled..])?;
                }
                Ok(())
            }
        }

        impl<B: Bus, $($generics)*> $io_async::Read for $port {
            async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
                self$(.$half)?.receive_async(buffer).await
            }
        }

        impl<B: Bus, $($generics)*> $io::ReadReady for $port {
            #[track_caller]
            fn read_ready(&mut self) -> Result<bool, Error> {
                Ok(self$(.$half)?.is_ready())
            }
        }
    };
    (@write $io:ident $io_async:ident [$($generics:tt)*] $port:ty $(, $half:ident)?) => {
        impl<B: Bus, $($generics)*> $io::Write for $port {
            #[inline]
            #[track_caller]
            fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
                Ok(self$(.$half)?.send(bytes))
            }

            #[inline]
            #[track_caller]
            fn write_all(&mut self, mut bytes: &[u8]) -> Result<(), Error> {
                while !bytes.is_empty() {
                    bytes = &bytes[self$(.$half)?.send(bytes)..];
                }
                Ok(())
            }

            #[track_caller]
            fn flush(&mut self) -> Result<(), Error> {
                self$(.$half)?.drain();
                Ok(())
            }
        }

        impl<B: Bus, $($generics)*> $io_async::Write for $port {
            async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
                self$(.$half)?.send_async(bytes).await
            }

            async fn flush(&mut self) -> Result<(), Error> {
                self$(.$half)?.drain_async().await
            }
        }

        impl<B: Bus, $($generics)*> $io::WriteReady for $port {
            #[track_caller]
            fn write_ready(&mut self) -> Result<bool, Error> {
                Ok(self$(.$half)?.is_ready())
            }
        }
    };
}

macro_rules! nb_traits {
    (@error [$($generics:tt)*] $port:ty) => {
        impl<B: Bus, $($generics)*> nb_serial::ErrorType for $port {
            type Error = Error;
        }
    };
    (@read [$($generics:tt)*] $port:ty $(, $half:ident)?) => {
        impl<B: Bus, $($generics)*> nb_serial::Read for $port {
            #[track_caller]
            fn read(&mut self) -> nb::Result<u8, Error> {
                self$(.$half)?.try_receive()
            }
        }
    };
    (@write [$($generics:tt)*] $port:ty $(, $half:ident)?) => {
        impl<B: Bus, $($generics)*> nb_serial::Write for $port {
            #[track_caller]
            fn write(&mut self, byte: u8) -> nb::Result<(), Error> {
                self$(.$half)?.try_send(byte)
            }

            #[track_caller]
            fn flush(&mut self) -> nb::Result<(), Error> {
                self$(.$half)?.try_drain()
            }
        }

        impl<B: Bus, $($generics)*> fmt::Write for $port {
            #[track_caller]
            fn write_str(&mut self, text: &str) -> fmt::Result {
                embedded_io::Write::write_all(self, text.as_bytes()).or(Err(fmt::Error))
            }
        }
    };
}

#[cfg(feature = "embedded-hal-02")]
macro_rules! eh02_traits {
    (@read [$($generics:tt)*] $port:ty $(, $half:ident)?) => {
        impl<B: Bus, $($generics)*> embedded_hal_02::serial::Read<u8> for $port {
            type Error = Error;

            #[track_caller]
            fn read(&mut self) -> nb::Result<u8, Error> {
                self$(.$half)?.try_receive()
            }
        }
    };
    (@write [$($generics:tt)*] $port:ty $(, $half:ident)?) => {
        impl<B: Bus, $($generics)*> embedded_hal_02::serial::Write<u8> for $port {
            type Error = Error;

            #[track_caller]
            fn write(&mut self, byte: u8) -> nb::Result<(), Error> {
                self$(.$half)?.try_send(byte)
            }

            #[track_caller]
            fn flush(&mut self) -> nb::Result<(), Error> {
                self$(.$half)?.try_drain()
            }
        }

        impl<B: Bus, $($generics)*> embedded_hal_02::blocking::serial::Write<u8> for $port {
            type Error = Error;

            #[track_caller]
            fn bwrite_all(&mut self, bytes: &[u8]) -> Result<(), Error> {
                embedded_io::Write::write_all(self, bytes)
            }

            #[track_caller]
            fn bflush(&mut self) -> Result<(), Error> {
                embedded_io::Write::flush(self)
            }
        }
    };
}

macro_rules! for_ports {
    ($traits:ident!($($argument:tt)*)) => {
        $traits!($($argument)* [] Serial<B>);
        $traits!($($argument)* [] Rx<B>);
        $traits!($($argument)* [] Tx<B>);
        $traits!($($argument)* [const RX: usize, const TX: usize] BufferedSerial<B, RX, TX>);
        $traits!($($argument)* [const RX: usize] BufferedRx<B, RX>);
        $traits!($($argument)* [const TX: usize] BufferedTx<B, TX>);
    };
}

macro_rules! for_readers {
    ($traits:ident!($($argument:tt)*)) => {
        $traits!($($argument)* [] Serial<B>, rx);
        $traits!($($argument)* [] Rx<B>);
        $traits!($($argument)* [const RX: usize, const TX: usize] BufferedSerial<B, RX, TX>, rx);
        $traits!($($argument)* [const RX: usize] BufferedRx<B, RX>);
    };
}

macro_rules! for_writers {
    ($traits:ident!($($argument:tt)*)) => {
        $traits!($($argument)* [] Serial<B>, tx);
        $traits!($($argument)* [] Tx<B>);
        $traits!($($argument)* [const RX: usize, const TX: usize] BufferedSerial<B, RX, TX>, tx);
        $traits!($($argument)* [const TX: usize] BufferedTx<B, TX>);
    };
}

io_traits!(embedded_io embedded_io_async);
#[cfg(feature = "embedded-io-06")]
io_traits!(embedded_io_06 embedded_io_async_06);

for_ports!(nb_traits!(@error));
for_readers!(nb_traits!(@read));
for_writers!(nb_traits!(@write));

#[cfg(feature = "embedded-hal-02")]
for_readers!(eh02_traits!(@read));
#[cfg(feature = "embedded-hal-02")]
for_writers!(eh02_traits!(@write));

//! The ecosystem's SPI traits.

use c2xx_hal::ssp::Error;
use embedded_hal::spi::{self, ErrorType, Operation};
use embedded_hal_async::spi as spi_async;
use embedded_hal_nb::spi::FullDuplex;

use super::{Spi, SpiDevice, SpiWord};
use crate::generic::cpu::{Manner, blocking};

impl<W: SpiWord> ErrorType for Spi<W> {
    type Error = Error;
}

impl<W: SpiWord> ErrorType for SpiDevice<W> {
    type Error = Error;
}

macro_rules! transfers {
    ($($method:ident($($words:ident: $type:ty),*) is $operation:ident;)*) => {
        impl<W: SpiWord> spi::SpiBus<W> for Spi<W> {
            $(#[track_caller]
            fn $method(&mut self, $($words: $type),*) -> Result<(), Error> {
                blocking(|manner| self.transfer_alone(manner, Operation::$operation($($words),*)));
                Ok(())
            })*

            #[track_caller]
            fn flush(&mut self) -> Result<(), Error> {
                blocking(|manner| self.drain(manner))
            }
        }

        impl<W: SpiWord> spi_async::SpiBus<W> for Spi<W> {
            $(async fn $method(&mut self, $($words: $type),*) -> Result<(), Error> {
                self.transfer_alone(Manner::awaited(), Operation::$operation($($words),*)).await;
                Ok(())
            })*

            async fn flush(&mut self) -> Result<(), Error> {
                self.drain(Manner::awaited()).await
            }
        }
    };
}

transfers! {
    read(words: &mut [W]) is Read;
    write(words: &[W]) is Write;
    transfer(read: &mut [W], write: &[W]) is Transfer;
    transfer_in_place(words: &mut [W]) is TransferInPlace;
}

impl<W: SpiWord> Spi<W> {
    /// Only words that were written through the `nb` traits can still be on their way.
    async fn drain(&self, manner: Manner) -> Result<(), Error> {
        let controller = &self.bus.controller;
        controller
            .until(manner, "a transfer", |controller, _| controller.is_idle().then_some(()))
            .await;
        controller.mcu.enter(manner).end();
        Ok(())
    }
}

impl<W: SpiWord> FullDuplex<W> for Spi<W> {
    #[track_caller]
    fn read(&mut self) -> nb::Result<W, Error> {
        self.try_receive().ok_or(nb::Error::WouldBlock)
    }

    #[track_caller]
    fn write(&mut self, word: W) -> nb::Result<(), Error> {
        self.try_send(word).ok_or(nb::Error::WouldBlock)
    }
}

impl<W: SpiWord> spi::SpiDevice<W> for SpiDevice<W> {
    #[track_caller]
    fn transaction(&mut self, operations: &mut [Operation<'_, W>]) -> Result<(), Error> {
        blocking(|manner| self.spi.run(manner, Some(&self.select), operations));
        Ok(())
    }
}

impl<W: SpiWord> spi_async::SpiDevice<W> for SpiDevice<W> {
    async fn transaction(&mut self, operations: &mut [Operation<'_, W>]) -> Result<(), Error> {
        self.spi.run(Manner::awaited(), Some(&self.select), operations).await;
        Ok(())
    }
}

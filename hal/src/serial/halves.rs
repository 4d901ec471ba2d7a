use core::mem;
use core::time::Duration;

use c2xx_pac::fields::{aspcr, iosr};
use c2xx_pac::{Bus, Condition, Cycles, Field};

use super::Error;
use super::config::CYCLES_PER_COUNT;
use crate::registers::{ADTR, ASPCR, BRD, IOSR, Registers};
use crate::wake::asp::{self, RECEIVED};
use crate::wake::{self, Event, alarms};

/// The receiving half of a [`Serial`](super::Serial).
pub struct Rx<B: Bus> {
    pub(super) bus: B,
}

impl<B: Bus> Rx<B> {
    pub(super) fn new(bus: B) -> Self {
        Self { bus }
    }

    /// Sets whether a byte or an error requests [`Interrupt::Asp`](crate::Interrupt::Asp).
    #[track_caller]
    pub fn set_interrupt(&mut self, enabled: bool) {
        self.bus.put(ASPCR, aspcr::RIM.mask(), enabled);
    }

    #[track_caller]
    pub(super) fn is_ready(&mut self) -> bool {
        self.bus.check_claim();
        self.bus.read(IOSR) & RECEIVED != 0
    }

    #[track_caller]
    pub(super) fn try_receive(&mut self) -> nb::Result<u8, Error> {
        self.bus.check_claim();
        match self.bus.read(IOSR) {
            status if status & RECEIVED == 0 => Err(nb::Error::WouldBlock),
            status => Ok(self.take(status)?),
        }
    }

    #[track_caller]
    pub(super) fn receive(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        self.bus.check_claim();
        let Some(first) = buffer.first_mut() else { return Ok(0) };
        let status = self.bus.wait(IOSR, Condition::AnySet(RECEIVED));
        *first = self.take(status)?;
        Ok(1)
    }

    pub(super) async fn receive_async(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        let Some(first) = buffer.first_mut() else { return Ok(0) };
        let bus = self.bus.clone();
        let arm = || asp::request(&bus, aspcr::RIM);
        *first = wake::retry(&bus, Event::ByteReceived, arm, || self.try_receive()).await?;
        Ok(1)
    }

    /// Takes the one thing that `status` puts first.
    #[track_caller]
    pub(super) fn take(&mut self, status: u16) -> Result<u8, Error> {
        let bad_frame = status & (iosr::BI.mask() | iosr::FE.mask());
        if bad_frame != 0 {
            // The guide is of two minds on whether a bad frame delivers its byte (§10.5).
            if iosr::DR.is_set(status) {
                self.bus.read(ADTR);
            }
            self.bus.acknowledge(IOSR, bad_frame);
            Err(if iosr::BI.is_set(status) { Error::Break } else { Error::Framing })
        } else if iosr::OE.is_set(status) {
            // The lost byte is older than the one in ADTR, which stays for the next call.
            self.bus.acknowledge(IOSR, iosr::OE.mask());
            Err(Error::Overrun)
        } else {
            Ok(self.bus.read(ADTR) as u8)
        }
    }
}

/// The transmitting half of a [`Serial`](super::Serial).
pub struct Tx<B: Bus> {
    pub(super) bus: B,
    /// `write_ready` has said that the next write will not block.
    promised: bool,
}

impl<B: Bus> Tx<B> {
    pub(super) fn new(bus: B) -> Self {
        Self { bus, promised: false }
    }

    /// Sets whether room for a byte requests [`Interrupt::Asp`](crate::Interrupt::Asp).
    #[track_caller]
    pub fn set_interrupt(&mut self, enabled: bool) {
        self.bus.put(ASPCR, aspcr::TIM.mask(), enabled);
    }

    /// Finishes what is being sent, holds the line low for `duration`, then high for one bit.
    ///
    /// A receiver takes it for a break only if it outlasts a frame.
    #[track_caller]
    pub fn send_break(&mut self, duration: Duration) {
        self.drain();
        self.bus.put(ASPCR, aspcr::SETBRK.mask(), true);
        self.bus.spin(Cycles::covering(duration, self.bus.clock()));
        self.bus.put(ASPCR, aspcr::SETBRK.mask(), false);
        self.bus.spin(self.bit_time());
    }

    #[track_caller]
    fn bit_time(&self) -> Cycles {
        Cycles(self.bus.read(BRD).into()) * CYCLES_PER_COUNT.into()
    }

    #[track_caller]
    pub(super) fn is_ready(&mut self) -> bool {
        self.promised = self.try_status(iosr::THRE).is_ok();
        self.promised
    }

    #[track_caller]
    pub(super) fn try_send(&mut self, byte: u8) -> nb::Result<(), Error> {
        self.try_status(iosr::THRE)?;
        self.promised = false;
        self.bus.write(ADTR, byte.into());
        Ok(())
    }

    /// Sends all of `bytes`, or just one where more would break the promise not to block.
    #[inline]
    #[track_caller]
    pub(super) fn send(&mut self, bytes: &[u8]) -> usize {
        self.bus.check_claim();
        let count = if mem::take(&mut self.promised) { bytes.len().min(1) } else { bytes.len() };
        for &byte in &bytes[..count] {
            self.bus.wait(IOSR, Condition::AnySet(iosr::THRE.mask()));
            self.bus.write(ADTR, byte.into());
        }
        count
    }

    /// Sends one byte. Waiting for a second would leave a dropped future's count untold.
    pub(super) async fn send_async(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        let Some(&first) = bytes.first() else { return Ok(0) };
        self.when_room(|tx| tx.try_send(first)).await?;
        Ok(1)
    }

    async fn when_room(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> nb::Result<(), Error>,
    ) -> Result<(), Error> {
        let bus = self.bus.clone();
        let arm = || asp::request(&bus, aspcr::TIM);
        wake::retry(&bus, Event::RoomToSend, arm, || attempt(self)).await
    }

    pub(super) async fn drain_async(&mut self) -> Result<(), Error> {
        self.when_room(|tx| tx.try_status(iosr::THRE)).await?;
        self.await_last_bit().await;
        Ok(())
    }

    /// The end of a frame raises no interrupt, so look once in each bit.
    pub(super) async fn await_last_bit(&mut self) {
        let bit_time = self.bit_time();
        while self.try_drain().is_err() {
            alarms::sleep(&self.bus, bit_time).await;
        }
    }

    #[track_caller]
    fn try_status(&self, flag: Field) -> nb::Result<(), Error> {
        if !flag.is_set(self.bus.read(IOSR)) {
            return Err(nb::Error::WouldBlock);
        }
        // The transmitter always comes free, so the polls before that need not ask.
        self.bus.check_claim();
        Ok(())
    }

    #[track_caller]
    pub(super) fn try_drain(&mut self) -> nb::Result<(), Error> {
        self.try_status(iosr::TEMT)
    }

    #[track_caller]
    pub(super) fn drain(&mut self) {
        self.bus.check_claim();
        self.bus.wait(IOSR, Condition::AnySet(iosr::TEMT.mask()));
    }
}

show_by_name!(Rx, Tx);

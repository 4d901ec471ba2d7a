use c2xx_pac::fields::sspcr;
use c2xx_pac::{Bus, Condition, Interrupt, Shared};

use super::{Error, Port, Ssp};
use crate::interrupt::Interrupts;
use crate::registers::{Registers, SSPCR};
use crate::wake;

/// Who makes a signal of the transmitter. The receiver's always come from outside.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Source {
    /// The chip.
    Internal,
    /// The other end, or the board.
    External,
}

/// Which words have a frame pulse.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Framing {
    /// Every word.
    Burst,
    /// Only the first; the rest follow with no gap.
    Continuous,
}

/// The settings of a [`Stream`]. Start from [`CODEC`](Self::CODEC).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct StreamConfig {
    clock: Source,
    frame_sync: Source,
    framing: Framing,
}

impl StreamConfig {
    /// For a codec that supplies the clock and a pulse for each sample.
    pub const CODEC: Self =
        Self { clock: Source::External, frame_sync: Source::External, framing: Framing::Burst };

    /// Sets who makes CLKX. The chip's own runs at half of CLKOUT1.
    pub const fn clock(self, clock: Source) -> Self {
        Self { clock, ..self }
    }

    /// Sets who makes FSX.
    pub const fn frame_sync(self, frame_sync: Source) -> Self {
        Self { frame_sync, ..self }
    }

    /// Sets the framing of both directions.
    pub const fn framing(self, framing: Framing) -> Self {
        Self { framing, ..self }
    }

    pub(super) fn mode(self) -> u16 {
        sspcr::MCM.when(self.clock == Source::Internal)
            | sspcr::TXM.when(self.frame_sync == Source::Internal)
            | sspcr::FSM.when(self.framing == Framing::Burst)
    }
}

/// Words in and words out, each through a FIFO of four, at the pace of the frame pulses.
pub struct Stream<B: Bus> {
    port: Port<B>,
    /// Slots known to be free. The port only tells when the transmit FIFO is empty.
    room: usize,
    /// How many words from before an overflow are still to be read.
    before_overrun: Option<usize>,
}

impl<B: Bus> Stream<B> {
    pub(super) fn new(port: Port<B>) -> Self {
        Self { port, room: sspcr::FIFO_DEPTH, before_overrun: None }
    }

    /// Waits for a word.
    ///
    /// # Errors
    /// [`Error::Overrun`] after an overflow, once the four words from before it have been read.
    #[track_caller]
    pub fn read(&mut self) -> Result<u16, Error> {
        self.port.bus.check_claim();
        self.report_overrun()?;
        let status = self.port.await_word();
        Ok(self.take(status))
    }

    /// As [`read`](Self::read), but does not wait.
    ///
    /// # Errors
    /// The same, or `WouldBlock`.
    #[track_caller]
    pub fn try_read(&mut self) -> nb::Result<u16, Error> {
        self.report_overrun()?;
        let status = self.port.try_word().or(Err(nb::Error::WouldBlock))?;
        Ok(self.take(status))
    }

    /// As [`read`](Self::read), but sleeps until the receive interrupt.
    ///
    /// # Errors
    /// The same.
    pub async fn read_async(&mut self) -> Result<u16, Error> {
        self.report_overrun()?;
        let status = self.port.await_word_async().await;
        Ok(self.take(status))
    }

    /// Waits for room and queues `word`.
    #[track_caller]
    pub fn write(&mut self, word: u16) {
        if self.room == 0 {
            self.port.bus.wait(SSPCR, Condition::AllClear(sspcr::TCOMP.mask()));
            self.room = sspcr::FIFO_DEPTH;
        }
        self.queue(word);
    }

    /// As [`write`](Self::write), but does not wait.
    ///
    /// # Errors
    /// `WouldBlock` while there is no room.
    #[track_caller]
    pub fn try_write(&mut self, word: u16) -> nb::Result<(), Error> {
        if self.room == 0 {
            if sspcr::TCOMP.is_set(self.port.status()) {
                return Err(nb::Error::WouldBlock);
            }
            self.room = sspcr::FIFO_DEPTH;
        }
        self.queue(word);
        Ok(())
    }

    /// From now on, answers each word with what `process` makes of it, in the receive interrupt.
    ///
    /// This suits a port whose two directions share their frame pulse. It enables interrupts.
    #[track_caller]
    pub fn process(self, mut process: impl FnMut(u16) -> u16 + Send + 'static) -> Processor<B> {
        let overruns = self.port.bus.share(0_u32);
        let processor = Processor { port: self.port.clone(), overruns: overruns.clone() };
        let mut stream = self;
        let mut serve = move || {
            loop {
                // Clearing before the last look loses no word, whether RINT is a level or an event.
                stream.port.bus.clear_pending(Interrupt::SspReceive);
                match stream.try_read() {
                    Ok(word) => stream.port.push(process(word)),
                    Err(nb::Error::Other(_)) => overruns.lock(|n| *n = n.saturating_add(1)),
                    Err(nb::Error::WouldBlock) => return,
                }
            }
        };
        // Words that are already waiting may raise no interrupt.
        serve();
        let bus = &processor.port.bus;
        wake::vacate(bus, Interrupt::SspReceive);
        bus.set_handler(Interrupt::SspReceive, serve);
        bus.unmask(Interrupt::SspReceive);
        bus.enable_interrupts();
        processor
    }

    /// Stops at once, even in the middle of a word, and gives the port back.
    #[track_caller]
    pub fn free(self) -> Ssp<B> {
        self.port.stop()
    }

    #[track_caller]
    fn queue(&mut self, word: u16) {
        self.room -= 1;
        self.port.push(word);
    }

    #[track_caller]
    fn take(&mut self, status: u16) -> u16 {
        let overflow = sspcr::OVF.is_set(status).then_some(sspcr::FIFO_DEPTH);
        self.before_overrun = self.before_overrun.or(overflow).map(|words| words - 1);
        self.port.pop()
    }

    #[track_caller]
    fn report_overrun(&mut self) -> Result<(), Error> {
        if self.before_overrun.take_if(|words| *words == 0).is_none() {
            return Ok(());
        }
        if !sspcr::FSM.is_set(self.port.mode) {
            // An overflow ends continuous reception (§9.6.2); it starts again at the next pulse.
            self.port.reset(sspcr::RRST.mask());
        }
        Err(Error::Overrun)
    }
}

/// A [`Stream`] that an interrupt handler serves. Dropping this leaves it running.
pub struct Processor<B: Bus> {
    port: Port<B>,
    overruns: B::Shared<u32>,
}

impl<B: Bus> Processor<B> {
    /// How often the handler has been too late, and lost words.
    pub fn overruns(&self) -> u32 {
        self.overruns.lock(|count| *count)
    }

    /// Removes the handler, stops the port and gives it back.
    #[track_caller]
    pub fn free(self) -> Ssp<B> {
        Interrupts::new(self.port.bus.clone()).unlisten(Interrupt::SspReceive);
        self.port.stop()
    }
}

show_by_name!(Stream, Processor);

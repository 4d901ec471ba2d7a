//! An SPI controller, and a device on it.

mod controller;
mod traits;
mod transfer;

use std::marker::PhantomData;

use c2xx_emu::part::Context;
use c2xx_emu::{Cycle, Drive, NetKind};
use c2xx_sim::nanos;
use embedded_hal::spi::Operation;

pub(super) use controller::{Clocking, SpiController};
use transfer::{Interest, Transfer};

use super::Output;
use super::controller::Controller;
use super::cpu::{Cost, Manner, Turn};
use super::summary::{Notation, Phase, Summary};
use super::transaction::Transaction;

/// How many words may be written through the `nb` traits before one is read.
const FIFO_WORDS: usize = 4;

mod sealed {
    pub trait Sealed: Copy + Send + Sync + 'static {
        fn to_bytes(words: &[Self]) -> Vec<u8>;

        /// Fills as many of `words` as there are bytes for.
        fn fill(words: &mut [Self], bytes: &[u8]);
    }
}

/// A word on an SPI bus: `u8`, `u16` or `u32`. It goes most significant bit first.
pub trait SpiWord: sealed::Sealed + Default {}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl SpiWord for $word {}

        impl sealed::Sealed for $word {
            fn to_bytes(words: &[Self]) -> Vec<u8> {
                words.iter().flat_map(|word| word.to_be_bytes()).collect()
            }

            fn fill(words: &mut [Self], bytes: &[u8]) {
                for (word, bytes) in words.iter_mut().zip(bytes.as_chunks().0) {
                    *word = Self::from_be_bytes(*bytes);
                }
            }
        }
    )*};
}

words!(u8, u16, u32);

/// An SPI bus, blocking, `nb` or async. It sends zeros while it reads.
///
/// Any number of these may be on one set of nets, each with its own mode and rate, and their transfers take
/// turns. A call returns with the bus idle. Dropping a future lets up to four more bytes out.
#[derive(Debug)]
pub struct Spi<W = u8> {
    bus: Bus,
    word: PhantomData<W>,
}

/// An SPI bus with a chip select. Dropping a future ends its transaction.
#[derive(Debug)]
pub struct SpiDevice<W = u8> {
    spi: Spi<W>,
    select: Output,
}

#[derive(Debug)]
struct Bus {
    controller: Controller<SpiController>,
    clocking: Clocking,
}

impl Spi {
    #[track_caller]
    pub(super) fn new(controller: Controller<SpiController>, clocking: Clocking) -> Self {
        controller.part.with(|controller, cx| controller.configure(cx, clocking));
        Self { bus: Bus { controller, clocking }, word: PhantomData }
    }
}

impl<W: SpiWord> Spi<W> {
    /// The same bus, with words of another width.
    pub fn into_words<V: SpiWord>(self) -> Spi<V> {
        Spi { bus: self.bus, word: PhantomData }
    }

    /// A device that `chip_select` selects when low. This sets it high.
    ///
    /// The trace names it in each transaction, and so shows its edges only with the bus's other lines.
    #[track_caller]
    pub fn into_device(self, chip_select: Output) -> SpiDevice<W> {
        chip_select.pin.mcu.simulation().set_net_kind(chip_select.net, NetKind::Line);
        chip_select.pin.part.with(|pin, cx| pin.drive(cx, Drive::High));
        SpiDevice { spi: self, select: chip_select }
    }

    fn summary(select: Option<&Output>) -> Summary {
        let target = select.map(|select| select.pin.to_string());
        Summary::new(target, Notation::Hex { word_bytes: size_of::<W>() })
    }

    /// One transfer with no chip select.
    async fn transfer_alone(&self, manner: Manner, operation: Operation<'_, W>) {
        let is_empty = match &operation {
            Operation::Read([]) | Operation::Write([]) | Operation::TransferInPlace([]) => true,
            operation => matches!(operation, Operation::Transfer([], [])),
        };
        if !is_empty {
            self.run(manner, None, &mut [operation]).await;
        }
    }

    async fn run(
        &self,
        manner: Manner,
        select: Option<&Output>,
        operations: &mut [Operation<'_, W>],
    ) {
        let mcu = &self.bus.controller.mcu;
        let mut transfer = Transfer::begin(&self.bus, manner, select, Self::summary(select)).await;
        for operation in operations {
            let (interest, mut written, replies): (_, _, &mut [W]) = match operation {
                _ if mcu.enter(manner).is_broken_off() => break,
                Operation::Write(words) => (Interest::Written, W::to_bytes(words), &mut []),
                Operation::Read(replies) => (Interest::Read, Vec::new(), replies),
                Operation::Transfer(replies, words) => {
                    (Interest::Both, W::to_bytes(words), replies)
                }
                Operation::TransferInPlace(words) => (Interest::Both, W::to_bytes(words), words),
                Operation::DelayNs(length) => {
                    let length = nanos((*length).into());
                    transfer.transaction.summary.push(Phase::Delay(length));
                    mcu.let_pass(manner, length).await;
                    continue;
                }
            };
            written.resize(written.len().max(size_of_val(replies)), 0);
            W::fill(replies, &transfer.exchange(interest, written).await);
        }
        transfer.end();
    }

    #[track_caller]
    fn try_send(&self, word: W) -> Option<()> {
        let (bytes, clocking) = (W::to_bytes(&[word]), self.bus.clocking);
        self.try_once("a full FIFO", |controller, cx| {
            let has_room = controller.backlog() < FIFO_WORDS * size_of::<W>();
            (has_room && controller.configure(cx, clocking)).then(|| {
                controller.send(cx, &bytes);
                ((), Phase::Write(bytes))
            })
        })
    }

    #[track_caller]
    fn try_receive(&self) -> Option<W> {
        self.try_once("an empty FIFO", |controller, _| {
            (controller.incoming.len() >= size_of::<W>()).then(|| {
                let (mut word, bytes): ([W; 1], Vec<_>) =
                    (Default::default(), controller.incoming.drain(..size_of::<W>()).collect());
                W::fill(&mut word, &bytes);
                (word[0], Phase::Read(bytes))
            })
        })
    }

    #[track_caller]
    fn try_once<R>(
        &self,
        obstacle: &str,
        attempt: impl FnOnce(&mut SpiController, &mut Context<'_>) -> Option<(R, Phase)>,
    ) -> Option<R> {
        let controller = &self.bus.controller;
        let mut call = controller.mcu.enter(Manner::blocking());
        call.spend(Cost::Pin);
        let Some((result, phase)) = call.act(&controller.part, attempt) else {
            let (of, is_idle) = (controller.id(), call.reach(&controller.part).0.is_idle());
            let turn = if is_idle { Turn::Status { of, value: 0 } } else { Turn::Shifting { of } };
            call.note_turn(turn, Cycle::NEVER, &format_args!("{obstacle} on {controller}"));
            call.end();
            return None;
        };
        drop(call);
        let mut transaction = Transaction::new(controller, Manner::blocking(), Self::summary(None));
        transaction.summary.push(phase);
        transaction.end(None);
        Some(result)
    }
}

impl<W: SpiWord> SpiDevice<W> {
    /// Gives the bus and the chip select back.
    pub fn free(self) -> (Spi<W>, Output) {
        (self.spi, self.select)
    }
}

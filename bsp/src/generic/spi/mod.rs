//! An SPI controller, and a device on it.

mod controller;
mod traits;

use std::marker::PhantomData;
use std::mem;

use c2xx_emu::part::Context;
use c2xx_emu::{Cycle, Drive, NetKind};
use c2xx_sim::nanos;
use embedded_hal::spi::Operation;

pub(super) use controller::{Clocking, SpiController};

use super::Output;
use super::controller::{Controller, Finally};
use super::cpu::{Cost, Manner, Turn};
use super::summary::{Notation, Phase, Summary};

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
        let (bus, mut summary) = (&self.bus, Self::summary(select));
        let claim = bus.claim(manner, select).await;
        for operation in operations {
            summary.push(match operation {
                Operation::Write(words) => {
                    let written = W::to_bytes(words);
                    bus.exchange(manner, &written).await;
                    Phase::Write(written)
                }
                Operation::Read(words) => {
                    let read = bus.exchange(manner, &vec![0; size_of_val(*words)]).await;
                    W::fill(words, &read);
                    Phase::Read(read)
                }
                Operation::Transfer(replies, words) => {
                    let mut written = W::to_bytes(words);
                    written.resize(written.len().max(size_of_val(*replies)), 0);
                    let read = bus.exchange(manner, &written).await;
                    W::fill(replies, &read);
                    Phase::Transfer { written, read }
                }
                Operation::TransferInPlace(words) => {
                    let written = W::to_bytes(words);
                    let read = bus.exchange(manner, &written).await;
                    W::fill(words, &read);
                    Phase::Transfer { written, read }
                }
                Operation::DelayNs(length) => {
                    let length = nanos((*length).into());
                    bus.controller.mcu.let_pass(manner, length).await;
                    Phase::Delay(length)
                }
            });
        }
        // What a target does when it is deselected comes after this in the trace.
        bus.controller.trace(&mut bus.controller.mcu.enter(manner), &summary);
        drop(claim);
        bus.controller.end_transaction(bus.controller.mcu.enter(manner), &summary);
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
            let turn = Turn::Full { of: controller.id() };
            call.note_turn(turn, Cycle::NEVER, &format_args!("{obstacle} on {controller}"));
            call.end();
            return None;
        };
        let mut summary = Self::summary(None);
        summary.push(phase);
        controller.trace(&mut call, &summary);
        call.note_progress();
        call.end();
        Some(result)
    }
}

impl<W: SpiWord> SpiDevice<W> {
    /// Gives the bus and the chip select back.
    pub fn free(self) -> (Spi<W>, Output) {
        (self.spi, self.select)
    }
}

impl Bus {
    /// Waits for the bus, and selects the target. Dropping the result undoes both.
    async fn claim(&self, manner: Manner, select: Option<&Output>) -> Finally<impl FnMut()> {
        let claim = self.controller.until(manner, "another transfer to end", |controller, cx| {
            controller.claim(cx, self.clocking)
        });
        let is_ours = claim.await.is_some();
        set_select(manner, select, Drive::Low);
        Finally(move || {
            if is_ours {
                self.release(manner, select);
            }
        })
    }

    fn release(&self, manner: Manner, select: Option<&Output>) {
        let Controller { mcu, part, .. } = &self.controller;
        let mut call = mcu.enter(manner);
        call.reach(part).0.cancel();
        call.wait(&"a word to end", |call| call.reach(part).0.is_idle().then_some(()));
        drop(call);
        set_select(manner, select, Drive::High);
        mcu.enter(manner).reach(part).0.give_up_claim();
    }

    /// Sends `bytes`, and returns what came back.
    async fn exchange(&self, manner: Manner, bytes: &[u8]) -> Vec<u8> {
        self.controller.begin(manner, Cost::Bus, |controller, cx| controller.send(cx, bytes));
        let replies = self.controller.until(manner, "a transfer", |controller, _| {
            controller.is_idle().then(|| mem::take(&mut controller.incoming).into())
        });
        replies.await.unwrap_or_default()
    }
}

fn set_select(manner: Manner, select: Option<&Output>, drive: Drive) {
    if let Some(select) = select {
        select.pin.begin(manner, Cost::Bus, |pin, cx| pin.drive(cx, drive));
    }
}

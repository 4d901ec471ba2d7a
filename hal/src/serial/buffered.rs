use core::convert::Infallible;
use core::mem;

use c2xx_pac::fields::{aspcr, iosr};
use c2xx_pac::{Bus, Interrupt, Shared};
use heapless::Deque;

use super::{Error, Rx, Serial, Tx};
use crate::interrupt::Interrupts;
use crate::registers::{ADTR, ASPCR, IOSR, Registers};
use crate::wake::asp::{self, RECEIVED};
use crate::wake::{self, Event};

/// A serial port whose interrupt moves bytes between the hardware and two queues.
///
/// Errors keep their place among the bytes. When the receive queue is full, new bytes are dropped
/// and one [`Error::Overrun`] marks the gap. Calls that block do so in IDLE with interrupts
/// enabled, so a handler should make only `nb` calls.
pub struct BufferedSerial<B: Bus, const RX: usize, const TX: usize> {
    pub(super) tx: BufferedTx<B, TX>,
    pub(super) rx: BufferedRx<B, RX>,
}

impl<B: Bus, const RX: usize, const TX: usize> BufferedSerial<B, RX, TX> {
    #[track_caller]
    pub(super) fn start(Serial { tx, rx }: Serial<B>) -> Self {
        const { assert!(RX > 0 && TX > 0, "each queue must hold at least one byte") };
        let bus = rx.bus.clone();
        let inbox = bus.share(Inbox { rx, queue: Deque::new(), overflowed: false });
        let outbox = bus.share(Outbox(Deque::new()));
        let queues = (inbox.clone(), outbox.clone());
        wake::vacate(&bus, Interrupt::Asp);
        wake::serve(&bus, Interrupt::Asp, move |bus| {
            asp::on_interrupt(bus, |status| {
                queues.0.lock(|inbox| inbox.serve(status));
                queues.1.lock(|outbox| outbox.serve(bus, status));
            });
        });
        bus.put(ASPCR, aspcr::RIM.mask(), true);
        Self { tx: BufferedTx { tx, outbox }, rx: BufferedRx { bus, inbox } }
    }

    /// The two directions, for separate owners.
    pub fn split(self) -> (BufferedTx<B, TX>, BufferedRx<B, RX>) {
        (self.tx, self.rx)
    }

    /// Undoes [`split`](Self::split).
    pub fn join(tx: BufferedTx<B, TX>, rx: BufferedRx<B, RX>) -> Self {
        Self { tx, rx }
    }

    /// Sends what is queued, drops what is unread, and gives the plain port back.
    #[track_caller]
    pub fn free(mut self) -> Serial<B> {
        self.tx.drain();
        self.rx.bus.put(ASPCR, aspcr::RIM.mask() | aspcr::TIM.mask(), false);
        asp::restore(&self.rx.bus);
        Serial::new(self.rx.bus)
    }
}

struct Inbox<B: Bus, const N: usize> {
    rx: Rx<B>,
    queue: Deque<Result<u8, Error>, N>,
    /// Something was dropped, and the queue has had no room to say so.
    overflowed: bool,
}

impl<B: Bus, const N: usize> Inbox<B, N> {
    fn serve(&mut self, status: u16) {
        if status & RECEIVED != 0 {
            self.overflowed |= self.queue.push_back(self.rx.take(status)).is_err();
            wake::raise(&self.rx.bus, Event::ByteReceived);
        }
    }

    /// Gives the bytes up to the next error, or else that error.
    fn pop(&mut self, buffer: &mut [u8]) -> nb::Result<usize, Error> {
        let mut count = 0;
        while count < buffer.len()
            && let Some(item) = self.queue.pop_front_if(|item| item.is_ok() || count == 0)
        {
            if mem::take(&mut self.overflowed) {
                self.queue.push_back(Err(Error::Overrun)).ok();
            }
            buffer[count] = item?;
            count += 1;
        }
        if count == 0 && !buffer.is_empty() { Err(nb::Error::WouldBlock) } else { Ok(count) }
    }
}

/// The receiving half of a [`BufferedSerial`].
pub struct BufferedRx<B: Bus, const N: usize> {
    bus: B,
    inbox: B::Shared<Inbox<B, N>>,
}

impl<B: Bus, const N: usize> BufferedRx<B, N> {
    /// Does any work that the handler has not, so that polling gets on with interrupts disabled.
    #[track_caller]
    fn poll<R>(&self, action: impl FnOnce(&mut Inbox<B, N>) -> R) -> R {
        self.bus.check_claim();
        let has_news = self.bus.read(IOSR) & RECEIVED != 0;
        self.inbox.lock(|inbox| {
            if has_news {
                // The handler may have run since.
                inbox.serve(self.bus.read(IOSR));
            }
            action(inbox)
        })
    }

    #[track_caller]
    pub(super) fn is_ready(&mut self) -> bool {
        self.poll(|inbox| !inbox.queue.is_empty())
    }

    #[track_caller]
    pub(super) fn try_receive(&mut self) -> nb::Result<u8, Error> {
        let mut byte = [0];
        self.poll(|inbox| inbox.pop(&mut byte))?;
        Ok(byte[0])
    }

    #[track_caller]
    pub(super) fn receive(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        self.bus.check_claim();
        loop {
            match self.inbox.lock(|inbox| inbox.pop(buffer)) {
                Ok(count) => return Ok(count),
                Err(nb::Error::Other(error)) => return Err(error),
                Err(nb::Error::WouldBlock) => Interrupts::new(self.bus.clone())
                    .idle_until(|| self.inbox.lock(|inbox| !inbox.queue.is_empty())),
            }
        }
    }

    pub(super) async fn receive_async(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        self.bus.check_claim();
        let attempt = || self.inbox.lock(|inbox| inbox.pop(buffer));
        wake::retry(&self.bus, Event::ByteReceived, || (), attempt).await
    }
}

struct Outbox<const N: usize>(Deque<u8, N>);

impl<const N: usize> Outbox<N> {
    /// Feeds the transmitter, and keeps its interrupt enabled just while bytes are queued.
    fn serve(&mut self, bus: &impl Bus, status: u16) {
        if iosr::THRE.is_set(status)
            && let Some(byte) = self.0.pop_front()
        {
            bus.write(ADTR, byte.into());
            wake::raise(bus, Event::RoomToSend);
        }
        if aspcr::TIM.is_set(bus.shadow(ASPCR)) == self.0.is_empty() {
            bus.put(ASPCR, aspcr::TIM.mask(), !self.0.is_empty());
        }
    }
}

/// The transmitting half of a [`BufferedSerial`].
pub struct BufferedTx<B: Bus, const N: usize> {
    tx: Tx<B>,
    outbox: B::Shared<Outbox<N>>,
}

impl<B: Bus, const N: usize> BufferedTx<B, N> {
    /// Queues what fits. An idle transmitter may not interrupt, so this also gives it its first byte.
    #[track_caller]
    fn push(&self, bytes: &[u8]) -> nb::Result<usize, Error> {
        let bus = &self.tx.bus;
        bus.check_claim();
        let is_hungry = iosr::THRE.is_set(bus.read(IOSR));
        let count = self.outbox.lock(|outbox| {
            let count = bytes.iter().take_while(|&&byte| outbox.0.push_back(byte).is_ok()).count();
            // The handler may have run since.
            let status = if is_hungry && !outbox.0.is_empty() { bus.read(IOSR) } else { 0 };
            outbox.serve(bus, status);
            count
        });
        if count == 0 && !bytes.is_empty() { Err(nb::Error::WouldBlock) } else { Ok(count) }
    }

    fn try_queue(&self, test: fn(&Deque<u8, N>) -> bool) -> nb::Result<(), Infallible> {
        if self.outbox.lock(|outbox| test(&outbox.0)) { Ok(()) } else { Err(nb::Error::WouldBlock) }
    }

    #[track_caller]
    fn await_queue(&self, test: fn(&Deque<u8, N>) -> bool) {
        Interrupts::new(self.tx.bus.clone()).idle_until(|| self.try_queue(test).is_ok());
    }

    async fn await_queue_async(&self, test: fn(&Deque<u8, N>) -> bool) {
        let attempt = || self.try_queue(test);
        let Ok(()) = wake::retry(&self.tx.bus, Event::RoomToSend, || (), attempt).await;
    }

    #[track_caller]
    pub(super) fn is_ready(&mut self) -> bool {
        self.push(&[]).ok();
        self.try_queue(has_room).is_ok()
    }

    #[track_caller]
    pub(super) fn try_send(&mut self, byte: u8) -> nb::Result<(), Error> {
        self.push(&[byte]).map(drop)
    }

    #[track_caller]
    pub(super) fn send(&mut self, bytes: &[u8]) -> usize {
        if bytes.is_empty() {
            return 0;
        }
        self.await_queue(has_room);
        self.push(bytes).unwrap_or(0)
    }

    pub(super) async fn send_async(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        if !bytes.is_empty() {
            self.await_queue_async(has_room).await;
        }
        Ok(self.send(bytes))
    }

    #[track_caller]
    pub(super) fn try_drain(&mut self) -> nb::Result<(), Error> {
        self.push(&[])?;
        self.try_queue(Deque::is_empty).or(Err(nb::Error::WouldBlock))?;
        self.tx.try_drain()
    }

    #[track_caller]
    pub(super) fn drain(&mut self) {
        self.await_queue(Deque::is_empty);
        self.tx.drain();
    }

    pub(super) async fn drain_async(&mut self) -> Result<(), Error> {
        self.await_queue_async(Deque::is_empty).await;
        self.tx.await_last_bit().await;
        Ok(())
    }
}

fn has_room<const N: usize>(queue: &Deque<u8, N>) -> bool {
    !queue.is_full()
}

show_by_name!([const RX: usize, const TX: usize] BufferedSerial<B, RX, TX>);
show_by_name!([const N: usize] BufferedRx<B, N>);
show_by_name!([const N: usize] BufferedTx<B, N>);

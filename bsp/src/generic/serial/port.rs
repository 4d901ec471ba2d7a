//! The operations that a port and its two halves share.

use c2xx_emu::Cycle;
use c2xx_emu::part::Context;
use c2xx_hal::serial::Error;
use c2xx_pac::Cycles;

use super::SerialWord;
use super::controller::{Outgoing, Settings, UartController};
use crate::generic::controller::Controller;
use crate::generic::cpu::{Cost, Manner, Turn};
use crate::generic::summary::{Notation, Phase, Summary};
use crate::generic::transaction::Transaction;

#[derive(Debug, Clone)]
pub(super) struct Port {
    pub(super) controller: Controller<UartController>,
    pub(super) settings: Settings,
}

/// Which way a call that does not block goes.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Receiver,
    Transmitter,
}

impl Port {
    /// Puts this port's settings in force, and waits until `check` has a result.
    async fn until<R>(
        &self,
        manner: Manner,
        awaited: &'static str,
        check: impl FnMut(&mut UartController, &mut Context<'_>) -> Option<R>,
    ) -> Option<R> {
        self.controller.begin(manner, Cost::Pin, |uart, cx| uart.configure(cx, self.settings));
        self.controller.until(manner, awaited, check).await
    }

    fn transaction(&self, manner: Manner, notation: Notation) -> Transaction<'_, UartController> {
        Transaction::new(&self.controller, manner, Summary::new(None, notation))
    }

    /// What a frame carries of `word`.
    fn data_of(&self, word: u16) -> u16 {
        word & !(u16::MAX << self.settings.framing.format.data_bits())
    }

    /// Reads at least `least` bytes, and as many more as have come and fit.
    pub(super) async fn receive(
        &self,
        manner: Manner,
        buffer: &mut [u8],
        least: usize,
    ) -> Result<usize, Error> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let (mut transaction, mut filled) = (self.transaction(manner, Notation::Text), 0);
        let outcome = self.until(manner, "a byte to arrive", |uart, cx| {
            while let (Some(place), Some(Ok(word))) = (buffer.get_mut(filled), uart.peek()) {
                (*place, filled) = (word as u8, filled + 1);
                transaction.summary.push(Phase::Read(vec![*place]));
                uart.take(cx);
            }
            if filled >= least { Some(Ok(())) } else { uart.take(cx).map(|next| next.map(drop)) }
        });
        let outcome = outcome.await;
        transaction.end(outcome.and_then(Result::err).map(|error| error.to_string()).as_deref());
        // A destructor that reads while the test fails must not try again.
        outcome.unwrap_or(Err(Error::Break)).map(|()| filled)
    }

    /// Queues at least `least` bytes, and as many more as there is room for.
    pub(super) async fn send(&self, manner: Manner, bytes: &[u8], least: usize) -> usize {
        if bytes.is_empty() {
            return 0;
        }
        let (mut transaction, mut sent) = (self.transaction(manner, Notation::Text), 0);
        let outcome = self.until(manner, "room to send", |uart, cx| {
            while let (Some(&byte), true) = (bytes.get(sent), uart.has_room()) {
                uart.send(cx, Outgoing::Word(byte.into()));
                transaction.summary.push(Phase::Write(vec![self.data_of(byte.into()) as u8]));
                sent += 1;
            }
            (sent >= least).then_some(sent)
        });
        let accepted = outcome.await.unwrap_or(bytes.len());
        transaction.end(None);
        accepted
    }

    pub(super) async fn drain(&self, manner: Manner) {
        self.until(manner, "all to be sent", |uart, _| uart.has_sent_all().then_some(())).await;
        self.controller.mcu.enter(manner).end();
    }

    pub(super) async fn send_break(&self, manner: Manner, length: Cycles) {
        self.until(manner, "room to send", |uart, cx| {
            uart.has_room().then(|| uart.send(cx, Outgoing::Break(length)))
        })
        .await;
        self.transaction(manner, Notation::Text).end(Some("break"));
        self.drain(manner).await;
    }

    /// One call that does not block.
    #[track_caller]
    pub(super) fn poll<R>(
        &self,
        side: Side,
        attempt: impl FnOnce(&mut UartController, &mut Context<'_>) -> Option<R>,
    ) -> Option<R> {
        let controller = &self.controller;
        let mut call = controller.mcu.enter(Manner::blocking());
        call.spend(Cost::Pin);
        // The terminal must hear of new settings before it sees a start bit.
        call.act(&controller.part, |uart, cx| uart.configure(cx, self.settings));
        let result = call.act(&controller.part, attempt);
        if result.is_none() {
            let (of, is_sending) = (controller.id(), call.reach(&controller.part).0.is_sending);
            let (turn, state) = match side {
                Side::Receiver => (Turn::Status { of, value: 0 }, "receives nothing"),
                Side::Transmitter if is_sending => (Turn::Shifting { of }, "is sending"),
                Side::Transmitter => (Turn::Status { of, value: 1 }, "waits for CTS"),
            };
            call.note_turn(turn, Cycle::NEVER, &format_args!("{controller}, which {state}"));
        }
        call.end();
        result
    }

    #[track_caller]
    pub(super) fn try_receive<W: SerialWord>(&self) -> nb::Result<W, Error> {
        let received =
            self.poll(Side::Receiver, UartController::take).ok_or(nb::Error::WouldBlock)?;
        let mut transaction = self.transaction(Manner::blocking(), notation_of::<W>());
        received
            .iter()
            .for_each(|&word| transaction.summary.push(Phase::Read(bytes_of::<W>(word))));
        transaction.end(received.err().map(|error| error.to_string()).as_deref());
        Ok(W::from_low_bits(received?))
    }

    #[track_caller]
    pub(super) fn try_send<W: SerialWord>(&self, word: W) -> nb::Result<(), Error> {
        let word = self.data_of(word.into());
        self.poll(Side::Transmitter, |uart, cx| {
            uart.has_room().then(|| uart.send(cx, Outgoing::Word(word)))
        })
        .ok_or(nb::Error::WouldBlock)?;
        let mut transaction = self.transaction(Manner::blocking(), notation_of::<W>());
        transaction.summary.push(Phase::Write(bytes_of::<W>(word)));
        transaction.end(None);
        Ok(())
    }

    #[track_caller]
    pub(super) fn try_drain(&self) -> nb::Result<(), Error> {
        self.poll(Side::Transmitter, |uart, _| uart.has_sent_all().then_some(()))
            .ok_or(nb::Error::WouldBlock)
    }
}

fn notation_of<W>() -> Notation {
    Notation::Hex { word_bytes: size_of::<W>() }
}

fn bytes_of<W>(word: u16) -> Vec<u8> {
    word.to_be_bytes()[size_of::<u16>() - size_of::<W>()..].to_vec()
}

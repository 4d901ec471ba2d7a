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

    fn end(&self, manner: Manner, notation: Notation, phases: impl IntoIterator<Item = Phase>) {
        let (mut call, mut summary) =
            (self.controller.mcu.enter(manner), Summary::new(None, notation));
        phases.into_iter().for_each(|phase| summary.push(phase));
        if !summary.is_empty() {
            self.controller.trace(&mut call, &summary);
        }
        call.note_progress();
        call.end();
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
        let mut filled = 0;
        let outcome = self.until(manner, "a byte to arrive", |uart, cx| {
            while let (Some(place), Some(Ok(word))) = (buffer.get_mut(filled), uart.peek()) {
                (*place, filled) = (word as u8, filled + 1);
                uart.take(cx);
            }
            if filled >= least { Some(Ok(())) } else { uart.take(cx).map(|next| next.map(drop)) }
        });
        // A destructor that reads while the test fails must not wait again.
        let outcome = outcome.await.unwrap_or(Err(Error::Break));
        let error = outcome.err().filter(|_| !self.controller.mcu.enter(manner).is_broken_off());
        let read = (filled > 0).then(|| Phase::Read(buffer[..filled].to_vec()));
        self.end(manner, Notation::Text, read.into_iter().chain(error.map(remark)));
        outcome.map(|()| filled)
    }

    /// Queues at least `least` bytes, and as many more as there is room for.
    pub(super) async fn send(&self, manner: Manner, bytes: &[u8], least: usize) -> usize {
        if bytes.is_empty() {
            return 0;
        }
        let mut sent = 0;
        let outcome = self.until(manner, "room to send", |uart, cx| {
            while let (Some(&byte), true) = (bytes.get(sent), uart.has_room()) {
                uart.send(cx, Outgoing::Word(byte.into()));
                sent += 1;
            }
            (sent >= least).then_some(sent)
        });
        let accepted = outcome.await.unwrap_or(bytes.len());
        self.end(manner, Notation::Text, (sent > 0).then(|| Phase::Write(bytes[..sent].to_vec())));
        accepted
    }

    pub(super) async fn drain(&self, manner: Manner) {
        self.until(manner, "all to be sent", |uart, _| uart.has_sent_all().then_some(())).await;
        self.end(manner, Notation::Text, None);
    }

    pub(super) async fn send_break(&self, manner: Manner, length: Cycles) {
        self.until(manner, "room to send", |uart, cx| {
            uart.has_room().then(|| uart.send(cx, Outgoing::Break(length)))
        })
        .await;
        self.end(manner, Notation::Text, [Phase::Remark("break".into())]);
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
            let (turn, state) = match side {
                Side::Receiver => {
                    (Turn::Status { of: controller.id(), is_set: false }, "receives nothing")
                }
                Side::Transmitter => (Turn::Full { of: controller.id() }, "cannot send"),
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
        let phase = received.map_or_else(remark, |word| Phase::Read(bytes_of::<W>(word)));
        self.end(Manner::blocking(), notation_of::<W>(), [phase]);
        Ok(W::from_low_bits(received?))
    }

    #[track_caller]
    pub(super) fn try_send<W: SerialWord>(&self, word: W) -> nb::Result<(), Error> {
        let word = word.into();
        self.poll(Side::Transmitter, |uart, cx| {
            uart.has_room().then(|| uart.send(cx, Outgoing::Word(word)))
        })
        .ok_or(nb::Error::WouldBlock)?;
        self.end(Manner::blocking(), notation_of::<W>(), [Phase::Write(bytes_of::<W>(word))]);
        Ok(())
    }

    #[track_caller]
    pub(super) fn try_drain(&self) -> nb::Result<(), Error> {
        self.poll(Side::Transmitter, |uart, _| uart.has_sent_all().then_some(()))
            .ok_or(nb::Error::WouldBlock)
    }
}

fn remark(error: Error) -> Phase {
    Phase::Remark(error.to_string())
}

fn notation_of<W>() -> Notation {
    Notation::Hex { word_bytes: size_of::<W>() }
}

fn bytes_of<W>(word: u16) -> Vec<u8> {
    word.to_be_bytes()[size_of::<u16>() - size_of::<W>()..].to_vec()
}

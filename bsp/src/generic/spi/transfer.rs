//! A transaction's hold on the bus, from selecting its target to letting go.

use std::mem;

use c2xx_emu::Drive;

use super::{Bus, SpiController};
use crate::generic::Output;
use crate::generic::cpu::{Cost, Manner};
use crate::generic::summary::{Phase, Summary};
use crate::generic::transaction::Transaction;

/// Which bytes of an exchange the driver cares about.
#[derive(Clone, Copy)]
pub(super) enum Interest {
    Written,
    Read,
    Both,
}

/// Dropping it finishes the bytes that are being shifted, and then ends the transaction.
pub(super) struct Transfer<'a> {
    bus: &'a Bus,
    manner: Manner,
    select: Option<&'a Output>,
    pub(super) transaction: Transaction<'a, SpiController>,
    under_way: Option<(Interest, Vec<u8>)>,
    has_bus: bool,
}

impl<'a> Transfer<'a> {
    /// Waits for the bus, and selects the target.
    pub(super) async fn begin(
        bus: &'a Bus,
        manner: Manner,
        select: Option<&'a Output>,
        summary: Summary,
    ) -> Self {
        let mut may_defer = !manner.blocks;
        let claim = bus.controller.until(manner, "another transfer to end", |controller, cx| {
            controller.claim(cx, bus.clocking, &mut may_defer)
        });
        let has_bus = claim.await.is_some();
        let transaction = Transaction::new(&bus.controller, manner, summary);
        let transfer = Self { bus, manner, select, transaction, under_way: None, has_bus };
        transfer.set_select(Drive::Low);
        transfer
    }

    /// Sends `bytes`, and returns what came back.
    pub(super) async fn exchange(&mut self, interest: Interest, bytes: Vec<u8>) -> Vec<u8> {
        let controller = &self.bus.controller;
        controller.begin(self.manner, Cost::Bus, |controller, cx| controller.send(cx, &bytes));
        self.under_way = Some((interest, bytes));
        controller
            .until(self.manner, "a transfer", |controller, _| controller.is_idle().then_some(()))
            .await;
        self.collect()
    }

    /// Takes the replies of the exchange under way, and notes as much of it as has crossed the bus.
    fn collect(&mut self) -> Vec<u8> {
        let Some((interest, mut written)) = self.under_way.take() else { return Vec::new() };
        let mut call = self.bus.controller.mcu.enter(self.manner);
        let (controller, _) = call.reach(&self.bus.controller.part);
        // After a failure, the bytes that were being shifted are the likely cause.
        written.truncate(controller.begun());
        let read = Vec::from(mem::take(&mut controller.incoming));
        if !written.is_empty() {
            self.transaction.summary.push(match interest {
                Interest::Written => Phase::Write(written),
                Interest::Read => Phase::Read(read.clone()),
                Interest::Both => Phase::Transfer { written, read: read.clone() },
            });
        }
        read
    }

    pub(super) fn end(mut self) {
        // What a target does when it is deselected comes after this in the trace.
        self.transaction.trace(None);
        self.let_go();
        self.transaction.end_turn();
    }

    fn let_go(&mut self) {
        if !mem::take(&mut self.has_bus) {
            return;
        }
        let (mcu, part) = (&self.bus.controller.mcu, &self.bus.controller.part);
        let mut call = mcu.enter(self.manner);
        call.reach(part).0.cancel();
        call.wait(&"a word to end", |call| call.reach(part).0.is_idle().then_some(()));
        drop(call);
        self.collect();
        self.transaction.cancel();
        self.set_select(Drive::High);
        mcu.enter(self.manner).reach(part).0.give_up_claim();
    }

    fn set_select(&self, drive: Drive) {
        if let Some(select) = self.select {
            select.pin.begin(self.manner, Cost::Bus, |pin, cx| pin.drive(cx, drive));
        }
    }
}

impl Drop for Transfer<'_> {
    fn drop(&mut self) {
        self.let_go();
    }
}

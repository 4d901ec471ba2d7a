//! An I2C controller.

mod controller;

use std::iter;
use std::marker::PhantomData;
use std::time::Duration;

use c2xx_emu::part::Context;
use c2xx_hal::i2c::steps::{Lent, RECOVERY_CLOCKS, Step, Steps};
use c2xx_hal::i2c::{Address, Error};
use c2xx_pac::{Cycles, Hertz};
use embedded_hal::i2c::{ErrorType, Operation, SevenBitAddress, TenBitAddress};

pub(super) use controller::I2cController;
use controller::Timing;

use super::controller::{Controller, Finally};
use super::cpu::{CLOCK, Cost, Manner, blocking};
use super::summary::{Notation, Phase, Summary};

/// An I2C controller, blocking or async, which expects to be the only one on its bus.
///
/// Any number of these may be on one bus, each at its own rate, and their transactions take turns. Dropping
/// a future finishes the byte under way and sends a STOP, or if a target holds SCL leaves that to the next
/// transaction.
///
/// The width of addresses is in the type, so that a literal address needs no suffix.
#[derive(Debug)]
pub struct I2c<A = SevenBitAddress> {
    bus: Bus,
    address: PhantomData<A>,
}

#[derive(Debug)]
struct Bus {
    controller: Controller<I2cController>,
    timing: Timing,
}

impl I2c {
    pub(super) fn new(controller: Controller<I2cController>, rate: Hertz) -> Self {
        Self { bus: Bus { controller, timing: Timing::new(rate) }, address: PhantomData }
    }

    /// The same controller, for 10-bit addresses.
    pub fn into_ten_bit(self) -> I2c<TenBitAddress> {
        I2c { bus: self.bus, address: PhantomData }
    }
}

impl I2c<TenBitAddress> {
    /// The same controller, for 7-bit addresses.
    pub fn into_seven_bit(self) -> I2c {
        I2c { bus: self.bus, address: PhantomData }
    }
}

impl<A: Address> I2c<A> {
    /// Sets how long a target may stretch the clock. The default is 100 ms.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.bus.timing.timeout = Cycles::covering(timeout, CLOCK);
        self
    }

    /// Clocks until a target that was cut off lets go of SDA, then sends STOP.
    ///
    /// A transaction does this by itself when it finds SDA low, or the last one unfinished.
    ///
    /// # Errors
    /// [`Error::BusStuck`] if SDA stays low, and [`Error::Timeout`] if SCL does.
    #[track_caller]
    pub fn recover(&mut self) -> Result<(), Error> {
        let bus = &self.bus;
        blocking(|manner| async move {
            let mut summary = Summary::new(None, Notation::Hex { word_bytes: 1 });
            summary.push(Phase::Remark("recover".into()));
            let claim = bus.claim(manner).await;
            let result = bus.recover(manner).await;
            drop(claim);
            bus.end(manner, summary, result)
        })
    }

    pub(super) async fn run(
        &self,
        manner: Manner,
        address: A,
        operations: &mut [Operation<'_>],
    ) -> Result<(), Error> {
        if operations.is_empty() {
            return Steps::new(address, iter::empty(), iter::empty()).map(drop);
        }
        let (bus, number) = (&self.bus, address.into());
        let mut summary =
            Summary::new(Some(format!("{number:02X}h")), Notation::Hex { word_bytes: 1 });
        let mut steps = match Steps::new(address, iter::empty(), Lent(operations.iter_mut())) {
            Ok(steps) => steps,
            Err(error) => return bus.end(manner, summary, Err(error)),
        };
        let claim = bus.claim(manner).await;
        while let Some(step) = steps.next_step() {
            let outcome = bus.take(manner, step).await;
            match (step, outcome) {
                (Step::Write { byte, if_refused: Error::DataNack }, _) => {
                    summary.push(Phase::Write(vec![byte]));
                }
                (_, Ok(Some(byte))) => summary.push(Phase::Read(vec![byte])),
                _ => {}
            }
            steps.note(outcome);
        }
        drop(claim);
        bus.end(manner, summary, steps.result())
    }
}

impl Bus {
    /// Waits for the bus. Dropping the result leaves it free for the next transaction.
    async fn claim(&self, manner: Manner) -> Finally<impl FnMut()> {
        self.controller.mcu.enter(manner).spend(Cost::Bus);
        let claim =
            |controller: &mut I2cController, _: &mut Context<'_>| controller.claim(self.timing);
        let is_ours =
            self.controller.until(manner, "another transaction to end", claim).await.is_some();
        Finally(move || {
            if is_ours {
                blocking(|_| self.release(manner.made_blocking()));
            }
        })
    }

    async fn release(&self, manner: Manner) {
        let Controller { mcu, part, .. } = &self.controller;
        let must_stop = self.controller.until(manner, "a byte to end", |controller, _| {
            match controller.outcome {
                _ if controller.is_stretched => Some(false),
                outcome => outcome.map(|outcome| outcome.is_ok() && controller.is_busy()),
            }
        });
        if must_stop.await == Some(true) {
            // If this fails, the next transaction tries again and has someone to tell.
            self.recover(manner).await.ok();
        }
        let mut call = mcu.enter(manner);
        let (controller, mut cx) = call.reach(part);
        controller.give_up_claim(&mut cx);
    }

    /// Does `step`, and returns the byte if it reads one.
    async fn take(&self, manner: Manner, step: Step) -> Result<Option<u8>, Error> {
        if step == Step::Start && self.needs_recovery(manner) {
            self.recover(manner).await?;
        }
        let samples = self.clock_out(manner, step).await?;
        match step {
            Step::Write { if_refused, .. } if samples & 1 != 0 => Err(if_refused),
            Step::Read { .. } => Ok(Some((samples >> 1) as u8)),
            _ => Ok(None),
        }
    }

    async fn clock_out(&self, manner: Manner, step: Step) -> Result<u16, Error> {
        self.controller.act(manner, |controller, cx| controller.begin(cx, step));
        let outcome =
            self.controller.until(manner, "a transaction", |controller, _| controller.outcome);
        outcome.await.unwrap_or(Err(Error::Timeout))
    }

    fn needs_recovery(&self, manner: Manner) -> bool {
        self.controller.act(manner, |controller, cx| controller.needs_recovery(cx))
    }

    async fn recover(&self, manner: Manner) -> Result<(), Error> {
        // A STOP works only in a clock in which the target sends no 0, so try one in each.
        for _ in 0..=RECOVERY_CLOCKS {
            self.clock_out(manner, Step::Stop).await?;
            if !self.needs_recovery(manner) {
                return Ok(());
            }
        }
        Err(Error::BusStuck)
    }

    fn end(
        &self,
        manner: Manner,
        mut summary: Summary,
        result: Result<(), Error>,
    ) -> Result<(), Error> {
        let mut call = self.controller.mcu.enter(manner);
        let remark = match result {
            Err(_) if call.is_broken_off() => Some("broken off".into()),
            Err(Error::AddressNack) => Some("not acknowledged".into()),
            Err(error) => Some(error.to_string()),
            Ok(()) => summary.is_empty().then(|| "acknowledged".into()),
        };
        remark.into_iter().for_each(|remark| summary.push(Phase::Remark(remark)));
        self.controller.trace(&mut call, &summary);
        self.controller.end_transaction(call, &summary);
        result
    }
}

impl<A: Address> ErrorType for I2c<A> {
    type Error = Error;
}

impl<A: Address> embedded_hal::i2c::I2c<A> for I2c<A> {
    #[track_caller]
    fn transaction(&mut self, address: A, operations: &mut [Operation<'_>]) -> Result<(), Error> {
        blocking(|manner| self.run(manner, address, operations))
    }
}

impl<A: Address> embedded_hal_async::i2c::I2c<A> for I2c<A> {
    async fn transaction(
        &mut self,
        address: A,
        operations: &mut [Operation<'_>],
    ) -> Result<(), Error> {
        self.run(Manner::awaited(), address, operations).await
    }
}

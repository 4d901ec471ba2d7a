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
use super::transaction::Transaction;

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
            let mut transaction = bus.transaction(manner, None);
            transaction.summary.push(Phase::Remark("recover".into()));
            let claim = bus.claim(manner).await;
            let result = bus.recover(manner, Stretching::IsAwaited).await;
            drop(claim);
            end(transaction, result)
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
        let (number, digits) = (address.into(), 1 + size_of::<A>());
        let (bus, target) = (&self.bus, format!("{number:0digits$X}h"));
        let mut transaction = bus.transaction(manner, Some(target));
        let mut steps = match Steps::new(address, iter::empty(), Lent(operations.iter_mut())) {
            Ok(steps) => steps,
            Err(error) => return end(transaction, Err(error)),
        };
        let claim = bus.claim(manner).await;
        while let Some(step) = steps.next_step() {
            if let Step::Write { byte, if_refused: Error::DataNack } = step {
                transaction.summary.push(Phase::Write(vec![byte]));
            }
            let outcome = bus.take(manner, step).await;
            if let Ok(Some(byte)) = outcome {
                transaction.summary.push(Phase::Read(vec![byte]));
            }
            steps.note(outcome);
        }
        drop(claim);
        end(transaction, steps.result())
    }
}

fn end(
    mut transaction: Transaction<'_, I2cController>,
    result: Result<(), Error>,
) -> Result<(), Error> {
    match result {
        Ok(()) => transaction.trace(transaction.summary.is_empty().then_some("acknowledged")),
        Err(Error::AddressNack) => transaction.trace(Some("not acknowledged")),
        Err(error) => transaction.trace(Some(&error.to_string())),
    }
    transaction.end_turn();
    result
}

/// What to do when a target holds SCL.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stretching {
    IsAwaited,
    /// A destructor must not wait that long.
    IsGivenUpOn,
}

impl Bus {
    fn transaction(
        &self,
        manner: Manner,
        target: Option<String>,
    ) -> Transaction<'_, I2cController> {
        let summary = Summary::new(target, Notation::Hex { word_bytes: 1 });
        Transaction::new(&self.controller, manner, summary)
    }

    /// Waits for the bus. Dropping the result leaves it free for the next transaction.
    async fn claim(&self, manner: Manner) -> Finally<impl FnMut()> {
        self.controller.mcu.enter(manner).spend(Cost::Bus);
        let mut may_defer = !manner.blocks;
        let claim = |controller: &mut I2cController, _: &mut Context<'_>| {
            controller.claim(self.timing, &mut may_defer)
        };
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
        let outcome = self.outcome(manner, Stretching::IsGivenUpOn).await;
        if outcome.is_ok() && self.controller.act(manner, |controller, _| controller.is_busy()) {
            // If this fails, the next transaction tries again and has someone to tell.
            self.recover(manner, Stretching::IsGivenUpOn).await.ok();
        }
        let mut call = mcu.enter(manner);
        let (controller, mut cx) = call.reach(part);
        controller.give_up_claim(&mut cx);
    }

    /// Does `step`, and returns the byte if it reads one.
    async fn take(&self, manner: Manner, step: Step) -> Result<Option<u8>, Error> {
        if step == Step::Start && self.needs_recovery(manner) {
            self.recover(manner, Stretching::IsAwaited).await?;
        }
        self.controller.act(manner, |controller, cx| controller.begin(cx, step));
        let samples = self.outcome(manner, Stretching::IsAwaited).await?;
        match step {
            Step::Write { if_refused, .. } if samples & 1 != 0 => Err(if_refused),
            Step::Read { .. } => Ok(Some((samples >> 1) as u8)),
            _ => Ok(None),
        }
    }

    /// Waits for the step under way to end, and returns its samples.
    async fn outcome(&self, manner: Manner, stretching: Stretching) -> Result<u16, Error> {
        let outcome = self.controller.until(manner, "a transaction", |controller, _| {
            let gives_up = controller.is_stretched && stretching == Stretching::IsGivenUpOn;
            if gives_up { Some(Err(Error::Timeout)) } else { controller.outcome }
        });
        outcome.await.unwrap_or(Err(Error::Timeout))
    }

    fn needs_recovery(&self, manner: Manner) -> bool {
        self.controller.act(manner, |controller, cx| controller.needs_recovery(cx))
    }

    async fn recover(&self, manner: Manner, stretching: Stretching) -> Result<(), Error> {
        // A STOP works only in a clock in which the target sends no 0, so try one in each.
        for _ in 0..=RECOVERY_CLOCKS {
            self.controller.act(manner, |controller, cx| controller.begin(cx, Step::Stop));
            self.outcome(manner, stretching).await?;
            if !self.needs_recovery(manner) {
                return Ok(());
            }
        }
        Err(Error::BusStuck)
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

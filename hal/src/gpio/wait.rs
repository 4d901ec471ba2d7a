//! The async `Wait` trait: by interrupt on IO0-IO3, and by sampling elsewhere.

use core::convert::Infallible;

use c2xx_pac::fields::aspcr;
use c2xx_pac::{Bus, Shared};

use super::pins::Bit;
use super::{Input, IoPin, OpenDrain};
use crate::registers::{IOSR, Registers};
use crate::wake::changes::{self, Changes};
use crate::wake::{self, Event, asp};

/// How often a port is read before other tasks get a turn.
const SAMPLES_PER_POLL: u64 = 32;

#[derive(Clone, Copy)]
enum Awaited {
    Level { high: bool },
    Edge { rising: bool },
    AnyEdge,
}

/// `bit` is `None` for BIO.
async fn wait(bus: &impl Bus, bit: Option<Bit>, goal: Awaited) -> Result<(), Infallible> {
    match (bit, goal) {
        (Some(bit), _) if bit.is_on_chip() => watch(bus, bit.mask, goal).await,
        (_, Awaited::Level { high }) => sample(bus, bit, high).await,
        (_, Awaited::Edge { rising }) => {
            sample(bus, bit, !rising).await;
            sample(bus, bit, rising).await;
        }
        (_, Awaited::AnyEdge) => {
            let high = bit.map_or_else(|| !bus.bio_is_low(), |bit| bit.read(bus));
            sample(bus, bit, !high).await;
        }
    }
    Ok(())
}

async fn sample(bus: &impl Bus, bit: Option<Bit>, high: bool) {
    let is_reached = || match bit {
        Some(bit) => bit.reaches(bus, high, SAMPLES_PER_POLL),
        None => bus.bio_reaches(high, SAMPLES_PER_POLL),
    };
    while !is_reached() {
        wake::yield_now().await;
    }
}

/// Keeps the change interrupt on while it lives.
struct ChangeInterrupt<S: Shared<Changes>> {
    changes: S,
    pin: u16,
}

impl<S: Shared<Changes>> Drop for ChangeInterrupt<S> {
    fn drop(&mut self) {
        self.changes.lock(|changes| changes.watched &= !self.pin);
    }
}

async fn watch(bus: &impl Bus, pin: u16, goal: Awaited) {
    changes::start_noticing(bus);
    let watch = ChangeInterrupt { changes: bus.singleton::<Changes>(), pin };
    bus.exclusive(&watch.changes, |changes| {
        changes.collect(bus, bus.read(IOSR));
        changes.rose &= !pin;
        changes.fell &= !pin;
        changes.watched |= pin;
    });
    let attempt = || {
        // A level that has come and gone again still counts.
        let pins = watch.changes.lock(|changes| match goal {
            Awaited::Level { high: true } => changes.levels | changes.rose | changes.fell,
            Awaited::Level { high: false } => !changes.levels | changes.rose | changes.fell,
            Awaited::Edge { rising: true } => changes.rose,
            Awaited::Edge { rising: false } => changes.fell,
            Awaited::AnyEdge => changes.rose | changes.fell,
        });
        if pins & pin == 0 { Err(nb::Error::<Infallible>::WouldBlock) } else { Ok(()) }
    };
    let event = Event::IO[pin.trailing_zeros() as usize];
    let Ok(()) = wake::retry(bus, event, || asp::request(bus, aspcr::DIM), attempt).await;
}

macro_rules! wait {
    ($($pin:ident: $bit:expr;)*) => {$(
        impl<B: Bus> embedded_hal_async::digital::Wait for $pin<B> {
            async fn wait_for_high(&mut self) -> Result<(), Infallible> {
                wait(&self.bus, $bit(&*self), Awaited::Level { high: true }).await
            }

            async fn wait_for_low(&mut self) -> Result<(), Infallible> {
                wait(&self.bus, $bit(&*self), Awaited::Level { high: false }).await
            }

            async fn wait_for_rising_edge(&mut self) -> Result<(), Infallible> {
                wait(&self.bus, $bit(&*self), Awaited::Edge { rising: true }).await
            }

            async fn wait_for_falling_edge(&mut self) -> Result<(), Infallible> {
                wait(&self.bus, $bit(&*self), Awaited::Edge { rising: false }).await
            }

            async fn wait_for_any_edge(&mut self) -> Result<(), Infallible> {
                wait(&self.bus, $bit(&*self), Awaited::AnyEdge).await
            }
        }
    )*};
}

wait! {
    Input: |pin: &Input<B>| pin.bit;
    OpenDrain: |pin: &OpenDrain<B>| Some(pin.bit);
    IoPin: |pin: &IoPin<B>| Some(pin.bit());
}

//! Digital pins.

use std::convert::Infallible;

use c2xx_emu::part::Context;
use c2xx_emu::{Drive, Net};
use embedded_hal::digital::{ErrorType, InputPin, OutputPin, StatefulOutputPin};
use embedded_hal_async::digital::Wait;

use super::controller::{Controller, Finally};
use super::cpu::{Cost, Manner, Turn};
use super::pin::{Edges, PIN, PinController};

/// An output that drives its net both ways.
#[derive(Debug)]
pub struct Output {
    pub(super) pin: Controller<PinController>,
    pub(super) net: Net,
}

/// An input.
#[derive(Debug)]
pub struct Input {
    pub(super) pin: Controller<PinController>,
}

/// An output that pulls its net low or lets go of it, and that reads it too.
#[derive(Debug)]
pub struct OpenDrain {
    pub(super) pin: Controller<PinController>,
}

impl Controller<PinController> {
    #[track_caller]
    pub(super) fn set(&self, action: impl FnOnce(&mut PinController, &mut Context<'_>)) {
        let mut call = self.mcu.enter(Manner::blocking());
        call.spend(Cost::Pin);
        let has_changed = call.act(&self.part, |pin, cx| {
            let before = pin.output();
            action(pin, cx);
            pin.output() != before
        });
        call.note_output(has_changed);
        call.end();
    }

    #[track_caller]
    pub(super) fn level(&self) -> bool {
        let mut call = self.mcu.enter(Manner::blocking());
        call.spend(Cost::Pin);
        let (is_set, edge) = call.act(&self.part, |_, cx| (cx.read(PIN), cx.next_edge(PIN)));
        let level = if is_set { "high" } else { "low" };
        call.note_turn(
            Turn::Status { of: self.id(), value: is_set.into() },
            edge,
            &format_args!("{self}, which stays {level}"),
        );
        call.end();
        is_set
    }

    #[track_caller]
    pub(super) fn output(&self) -> Drive {
        let mut drive = Drive::Floating;
        self.set(|pin, _| drive = pin.output());
        drive
    }

    /// Waits for `level`, if one is given, or until `is_over` says so of the edges then and now.
    async fn wait(
        &self,
        awaited: &'static str,
        level: Option<bool>,
        is_over: fn(Edges, Edges) -> bool,
    ) {
        let manner = Manner::awaited();
        let before = self.begin(manner, Cost::Pin, |pin, cx| {
            let must_wait = level != Some(cx.read(PIN));
            must_wait.then(|| {
                pin.add_waiter(cx);
                pin.edges
            })
        });
        if let Some(before) = before {
            let _unwatch = Finally(|| {
                let mut call = self.mcu.enter(manner);
                call.note_progress();
                let (pin, mut cx) = call.reach(&self.part);
                pin.remove_waiter(&mut cx);
            });
            self.until(manner, awaited, |pin, _| is_over(before, pin.edges).then_some(())).await;
        }
        self.mcu.enter(manner).end();
    }
}

fn has_risen(before: Edges, now: Edges) -> bool {
    now.rising > before.rising
}

fn has_fallen(before: Edges, now: Edges) -> bool {
    now.falling > before.falling
}

macro_rules! outputs {
    ($($pin:ident drives $high:path),*) => {$(
        impl $pin {
            #[track_caller]
            pub(super) fn is_driven_high(&self) -> bool {
                self.pin.output() == $high
            }
        }

        impl OutputPin for $pin {
            #[track_caller]
            fn set_low(&mut self) -> Result<(), Infallible> {
                self.pin.set(|pin, cx| pin.drive(cx, Drive::Low));
                Ok(())
            }

            #[track_caller]
            fn set_high(&mut self) -> Result<(), Infallible> {
                self.pin.set(|pin, cx| pin.drive(cx, $high));
                Ok(())
            }
        }

        impl StatefulOutputPin for $pin {
            #[track_caller]
            fn is_set_high(&mut self) -> Result<bool, Infallible> {
                Ok(self.is_driven_high())
            }

            #[track_caller]
            fn is_set_low(&mut self) -> Result<bool, Infallible> {
                Ok(!self.is_driven_high())
            }

            #[track_caller]
            fn toggle(&mut self) -> Result<(), Infallible> {
                self.pin.set(|pin, cx| pin.drive(cx, if pin.output() == $high { Drive::Low } else { $high }));
                Ok(())
            }
        }
    )*};
}

macro_rules! inputs {
    ($($pin:ident),*) => {$(
        impl InputPin for $pin {
            #[track_caller]
            fn is_high(&mut self) -> Result<bool, Infallible> {
                Ok(self.pin.level())
            }

            #[track_caller]
            fn is_low(&mut self) -> Result<bool, Infallible> {
                Ok(!self.pin.level())
            }
        }

        impl Wait for $pin {
            async fn wait_for_high(&mut self) -> Result<(), Infallible> {
                self.pin.wait("a high level", Some(true), has_risen).await;
                Ok(())
            }

            async fn wait_for_low(&mut self) -> Result<(), Infallible> {
                self.pin.wait("a low level", Some(false), has_fallen).await;
                Ok(())
            }

            async fn wait_for_rising_edge(&mut self) -> Result<(), Infallible> {
                self.pin.wait("a rising edge", None, has_risen).await;
                Ok(())
            }

            async fn wait_for_falling_edge(&mut self) -> Result<(), Infallible> {
                self.pin.wait("a falling edge", None, has_fallen).await;
                Ok(())
            }

            async fn wait_for_any_edge(&mut self) -> Result<(), Infallible> {
                self.pin.wait("an edge", None, |before, now| before != now).await;
                Ok(())
            }
        }
    )*};
}

outputs!(Output drives Drive::High, OpenDrain drives Drive::Floating);
inputs!(Input, OpenDrain);

impl ErrorType for Output {
    type Error = Infallible;
}

impl ErrorType for Input {
    type Error = Infallible;
}

impl ErrorType for OpenDrain {
    type Error = Infallible;
}

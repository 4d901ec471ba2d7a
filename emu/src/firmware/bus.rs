//! [`Bus`], for the emulated chip.

use std::fmt;
use std::marker::PhantomData;
use std::panic::Location;
use std::sync::Arc;
use std::task::{Wake, Waker};

use c2xx_pac::{Address, Bus, Chip, Condition, Cycles, Hertz, Interrupt, Peripheral};
use c2xx_sim::internal::Locking;

use super::Variable;
use super::reset::forget_if_reset;
use super::waiting::WakeOn;
use crate::dsp::{Dsp, TypedDsp};
use crate::emulator::{Emulator, Locked};
use crate::node::{Claim, Handler};

/// The bus of an emulated chip `C`, on which a HAL is built.
///
/// Every method that takes time panics if it causes a fatal [diagnostic](crate::Problem), or if it
/// finds one that came about meanwhile.
pub struct ChipBus<C> {
    dsp: Dsp,
    /// That of the driver which owns this bus.
    claim: Option<Arc<Claim>>,
    chip: PhantomData<C>,
}

impl<C> ChipBus<C> {
    fn new(dsp: Dsp) -> Self {
        Self { dsp, claim: None, chip: PhantomData }
    }

    /// The chip at the other end.
    pub fn dsp(&self) -> &Dsp {
        &self.dsp
    }
}

impl<C: Chip> Bus for ChipBus<C> {
    type Chip = C;
    type Shared<T: Send + 'static> = Variable<T>;

    fn clock(&self) -> Hertz {
        self.dsp.simulation.clock()
    }

    fn read(&self, address: Address) -> u16 {
        self.dsp.read(address, 0)
    }

    fn test(&self, address: Address, mask: u16) -> bool {
        self.dsp.read(address, mask) & mask != 0
    }

    fn write(&self, address: Address, value: u16) {
        self.dsp.write(address, value);
    }

    fn write_shadowed(&self, address: Address, mask: u16, bits: u16, once: u16) {
        self.dsp.write_shadowed(address, mask, bits, once);
    }

    fn shadow(&self, address: Address) -> u16 {
        *self.dsp.lock_statics().world.chip(self.dsp.id).0.program.statics.shadow(address)
    }

    fn wait(&self, address: Address, condition: Condition) -> u16 {
        // A wait gives up only while its test is already failing; let the caller's loop end.
        let satisfying = if condition.holds(0) { 0 } else { condition.mask() };
        self.dsp.wait(address, condition, None).unwrap_or(satisfying)
    }

    fn wait_at_most(&self, address: Address, condition: Condition, reads: u64) -> Option<u16> {
        self.dsp.wait(address, condition, Some(reads))
    }

    fn spin(&self, cycles: Cycles) {
        self.dsp.spin(cycles);
    }

    fn set_xf(&self, high: bool) {
        self.dsp.set_xf(high);
    }

    fn xf(&self) -> bool {
        self.dsp.xf()
    }

    fn bio_is_low(&self) -> bool {
        self.dsp.bio_is_low()
    }

    fn bio_reaches(&self, high: bool, tests: u64) -> bool {
        self.dsp.bio_reaches(high, tests)
    }

    fn disable_interrupts(&self) -> bool {
        self.dsp.disable_interrupts()
    }

    fn enable_interrupts(&self) {
        self.dsp.enable_interrupts();
    }

    fn idle(&self) {
        self.dsp.idle(WakeOn::OwnInterrupt);
    }

    fn pending(&self, waker: &Waker) {
        self.dsp.pend();
        waker.wake_by_ref();
    }

    fn claim(&mut self, peripheral: Peripheral, setting: fmt::Arguments<'_>) {
        self.dsp.claim(&mut self.claim, peripheral, setting);
    }

    #[inline]
    fn check_claim(&self) {
        if let Some(claim) = &self.claim
            && claim.is_lost()
        {
            self.dsp.report_lost(claim);
        }
    }

    fn set_handler(&self, interrupt: Interrupt, handler: impl FnMut() + Send + 'static) {
        self.dsp.replace_handler(interrupt, Some(Box::new(handler)));
    }

    fn remove_handler(&self, interrupt: Interrupt) {
        self.dsp.replace_handler(interrupt, None);
    }

    fn share<T: Send + 'static>(&self, value: T) -> Variable<T> {
        Variable::new(value, self.dsp.simulation.lock().locked_variables.clone())
    }

    fn waker(&self, wake: impl Fn() + Send + Sync + 'static) -> Waker {
        struct Call<F>(F);

        impl<F: Fn()> Wake for Call<F> {
            fn wake(self: Arc<Self>) {
                (self.0)();
            }
        }

        Arc::new(Call(wake)).into()
    }

    fn singleton<T: Default + Send + 'static>(&self) -> Variable<T> {
        let Emulator { world, locked_variables, .. } = &mut *self.dsp.lock_statics();
        let singletons = &mut world.chip(self.dsp.id).0.program.statics.singletons;
        let known = singletons.iter().find_map(|singleton| singleton.downcast_ref()).cloned();
        known.unwrap_or_else(|| {
            let variable = Variable::new(T::default(), locked_variables.clone());
            singletons.push(Box::new(variable.clone()));
            variable
        })
    }
}

impl<C: Chip> TypedDsp<C> {
    /// The bus on which to build a HAL.
    pub fn bus(&self) -> ChipBus<C> {
        ChipBus::new(Dsp::clone(self))
    }
}

impl Dsp {
    /// Its bus, if it is a `C`.
    pub fn bus_as<C: Chip>(&self) -> Option<ChipBus<C>> {
        (C::VARIANT.model == self.model).then(|| ChipBus::new(self.clone()))
    }

    /// Locks the simulation, without the statics of a program that has since been reset.
    fn lock_statics(&self) -> Locked<'_> {
        let mut emulator = self.simulation.lock();
        forget_if_reset(&mut emulator, self.id);
        emulator
    }

    #[track_caller]
    fn claim(
        &self,
        own: &mut Option<Arc<Claim>>,
        peripheral: Peripheral,
        setting: fmt::Arguments<'_>,
    ) {
        let mut emulator = self.simulation.lock();
        let (node, _) = emulator.world.chip(self.id);
        node.program.claims.claim(own, peripheral, setting);
    }

    #[cold]
    #[track_caller]
    fn report_lost(&self, claim: &Claim) {
        let caller = Location::caller();
        self.with_node(|node, circuit| {
            if let Some(message) = node.program.claims.caution(claim) {
                let source = self.id.qualify("cpu").into_owned();
                circuit.diagnostics.caller = Some(caller);
                circuit.diagnostics.raise_untraced(circuit.now, source, message);
            }
        });
    }

    fn replace_handler(&self, interrupt: Interrupt, handler: Option<Handler>) {
        let mut emulator = self.lock_statics();
        let old =
            emulator.world.chip(self.id).0.program.statics.handlers.replace(interrupt, handler);
        drop((emulator, old));
    }
}

impl<C> Clone for ChipBus<C> {
    fn clone(&self) -> Self {
        Self { dsp: self.dsp.clone(), claim: self.claim.clone(), chip: PhantomData }
    }
}

impl<C> fmt::Debug for ChipBus<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ChipBus").field(&self.dsp).finish()
    }
}

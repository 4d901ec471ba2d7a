//! The processor that firmware seems to run on: what its calls cost, how it waits, and its reset.

mod call;
mod executor;
mod polling;

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, Weak};
use std::task::Waker;
use std::time::Duration;
use std::{fmt, mem};

use c2xx_emu::part::{Context, Lead, Part, PartHandle};
use c2xx_emu::{Dsp, Edge, Net, Simulation, Watch, WiringError};
use c2xx_pac::{Cycles, Hertz};

pub(super) use call::{Call, Cost, Manner, blocking};
pub(super) use executor::Interrupt;
pub(super) use polling::Turn;

use executor::{Flag, Sleep};
use polling::Polling;

/// A cycle is a nanosecond.
pub(super) const CLOCK: Hertz = Hertz::MHz(1000);

const RS: Lead = Lead::new(0);

thread_local! {
    static CURRENT: RefCell<Weak<Shared>> = const { RefCell::new(Weak::new()) };
}

/// The microcontroller of a generic board. Clones refer to the same one.
#[derive(Clone)]
pub struct GenericMcu(Arc<Shared>);

struct Shared {
    cpu: PartHandle<Cpu>,
    interrupt: Interrupt,
    cut_off: Arc<Flag>,
    /// They are kept outside the simulation, because waking or dropping one may use the board.
    wakers: Mutex<Vec<Waker>>,
    #[cfg(feature = "embassy-time")]
    clock_offset: Mutex<crate::runtime::embassy_time::Offset>,
}

struct Cpu {
    pin_cost: Cycles,
    bus_cost: Cycles,
    overhead: Cycles,
    polling: Polling,
    sleep: Sleep,
    /// A reset is to stop the code that is running. Otherwise that is a test, which goes on.
    is_resettable: bool,
    /// One has come. Every step of every call looks at this, so it can be seen from outside the part.
    cut_off: Arc<Flag>,
    is_in_reset: bool,
}

/// The payload that unwinds firmware.
struct Unwinding(GenericMcu);

impl Part for Cpu {
    fn name(&self) -> &str {
        "cpu"
    }

    fn leads(&self) -> &[&'static str] {
        &["RS"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        cx.watch(RS, Watch::Both);
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, edge: Edge) {
        self.is_in_reset = !edge.is_rising();
        if self.is_in_reset {
            cx.note_reset();
            if self.is_resettable {
                self.cut_off.set();
            }
        }
    }
}

impl GenericMcu {
    /// `reset` must be high.
    pub(super) fn new(simulation: &Simulation, reset: Net) -> Result<Self, WiringError> {
        let cpu = Cpu {
            pin_cost: Cycles(50),
            bus_cost: Cycles(1000),
            overhead: Cycles::ZERO,
            polling: Polling::default(),
            sleep: Sleep::default(),
            is_resettable: false,
            cut_off: Arc::default(),
            is_in_reset: false,
        };
        let mcu = Self(Arc::new(Shared {
            cut_off: cpu.cut_off.clone(),
            cpu: simulation.attach(cpu, &[reset])?,
            interrupt: Interrupt::default(),
            wakers: Mutex::default(),
            #[cfg(feature = "embassy-time")]
            clock_offset: Mutex::default(),
        }));
        mcu.make_current();
        Ok(mcu)
    }

    /// The one that this thread last used, unless that is gone or one of its parts is running.
    #[cfg(any(feature = "defmt", feature = "embassy-time"))]
    pub(crate) fn current() -> Option<Self> {
        use c2xx_sim::internal::Locking;

        let mcu = Self(CURRENT.try_with(|current| current.borrow().upgrade()).ok()??);
        mcu.simulation().downgrade().upgrade().map(|_| mcu)
    }

    fn make_current(&self) {
        Dsp::forget_current();
        // This fails only while the thread ends, when nobody will ask any more.
        let _ = CURRENT.try_with(|current| {
            if current.borrow().as_ptr() != Arc::as_ptr(&self.0) {
                current.replace(Arc::downgrade(&self.0));
            }
        });
    }

    pub(crate) fn simulation(&self) -> &Simulation {
        self.0.cpu.simulation()
    }

    pub(super) fn interrupt(&self) -> Interrupt {
        self.0.interrupt.clone()
    }

    /// Looks at the processor or changes a setting of it, in no time.
    fn with_cpu<R>(&self, action: impl FnOnce(&mut Cpu) -> R) -> R {
        action(self.enter(Manner::blocking()).cpu())
    }

    /// A call must take some time, or a loop that polls would never see anything happen.
    pub(super) fn set_cost(&self, of: Cost, time: Duration) {
        let time = Cycles::covering(time, CLOCK).max(Cycles(1));
        self.with_cpu(|cpu| match of {
            Cost::Pin => cpu.pin_cost = time,
            Cost::Bus => cpu.bus_cost = time,
        });
    }

    pub(crate) fn set_overhead(&self, overhead: Cycles) {
        self.with_cpu(|cpu| cpu.overhead = overhead);
    }

    pub(crate) fn set_slows_polls(&self, slows: bool) {
        self.with_cpu(|cpu| cpu.polling.is_literal = !slows);
    }

    /// A blocking delay.
    #[track_caller]
    pub(super) fn pause(&self, length: Duration) {
        self.enter(Manner::blocking()).act(&self.0.cpu, |_, cx| cx.note_pause(length));
        self.spin(Cycles::covering(length, CLOCK));
    }

    /// The same with no trace, for one turn of a busy wait.
    #[track_caller]
    pub(crate) fn spin(&self, length: Cycles) {
        let mut call = self.enter(Manner::blocking());
        call.delay(length);
        call.end();
    }

    #[cfg(feature = "defmt")]
    pub(crate) fn log(&self, severity: Option<c2xx_emu::trace::Severity>, text: &str) {
        self.enter(Manner::blocking()).reach(&self.0.cpu).1.note_message(severity, text);
    }

    #[cfg(feature = "embassy-time")]
    pub(crate) fn with_clock_offset<R>(
        &self,
        action: impl FnOnce(&mut crate::runtime::embassy_time::Offset) -> R,
    ) -> R {
        action(&mut self.0.clock_offset.lock().unwrap_or_else(std::sync::PoisonError::into_inner))
    }

    /// As [`Dsp::until_reset`].
    #[track_caller]
    pub(crate) fn until_reset<R>(&self, firmware: impl FnOnce() -> R) -> Option<R> {
        let outer = self.with_cpu(|cpu| mem::replace(&mut cpu.is_resettable, true));
        let outcome = catch_unwind(AssertUnwindSafe(firmware));
        self.with_cpu(|cpu| cpu.is_resettable = outer);
        self.0.cut_off.take();
        match outcome {
            Ok(result) => Some(result),
            Err(payload) if payload.downcast_ref().is_some_and(|Unwinding(mcu)| mcu == self) => {
                let mut call = self.enter(Manner::blocking());
                call.wait_out_reset();
                call.end();
                None
            }
            Err(payload) => resume_unwind(payload),
        }
    }
}

impl PartialEq for GenericMcu {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for GenericMcu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GenericMcu").finish_non_exhaustive()
    }
}

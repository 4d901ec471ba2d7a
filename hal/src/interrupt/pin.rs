use c2xx_pac::fields::icr;
use c2xx_pac::{Bus, Field, Interrupt};

use crate::registers::{ICR, Registers};
use crate::wake::{self, Event};

#[derive(Clone, Copy)]
enum Gating {
    /// Straight to a flag of its own.
    Plain(Interrupt),
    /// INT1 where it doubles as HOLD, which requests on both edges until told otherwise.
    Hold,
    /// INT2 or INT3 where they share a vector.
    Sharing { enable: Field, flag: Field },
}

/// INT1, INT2 or INT3. It requests an interrupt on a falling edge; its level cannot be read.
pub struct InterruptPin<B: Bus> {
    bus: B,
    gating: Gating,
}

impl<B: Bus> InterruptPin<B> {
    pub(crate) fn plain(bus: B, interrupt: Interrupt) -> Self {
        Self { bus, gating: Gating::Plain(interrupt) }
    }

    pub(crate) fn hold(bus: B) -> Self {
        Self { bus, gating: Gating::Hold }
    }

    pub(crate) fn sharing(bus: B, enable: Field, flag: Field) -> Self {
        Self { bus, gating: Gating::Sharing { enable, flag } }
    }

    /// The interrupt that this pin requests. Except on a C209, INT2 and INT3 share one.
    pub fn interrupt(&self) -> Interrupt {
        match self.gating {
            Gating::Plain(interrupt) => interrupt,
            Gating::Hold => Interrupt::Int1,
            Gating::Sharing { .. } => Interrupt::Int2Int3,
        }
    }

    /// Makes falling edges from now on, and only those, into requests.
    #[track_caller]
    pub fn enable(&mut self) {
        match self.gating {
            Gating::Plain(interrupt) => self.bus.clear_pending(interrupt),
            Gating::Hold => {
                self.bus.put(ICR, icr::MODE.mask(), true);
                self.bus.clear_pending(Interrupt::Int1);
            }
            Gating::Sharing { enable, flag } => {
                self.bus.write_shadowed(ICR, enable.mask(), enable.mask(), flag.mask());
            }
        }
    }

    /// Keeps this pin from interrupting. One that shares its vector is not affected.
    #[track_caller]
    pub fn disable(&mut self) {
        match self.gating {
            Gating::Sharing { enable, .. } => self.bus.put(ICR, enable.mask(), false),
            Gating::Plain(_) | Gating::Hold => self.bus.mask(self.interrupt()),
        }
    }

    /// Whether a request is pending, which this withdraws.
    ///
    /// The handler that INT2 and INT3 share calls this to tell them apart. For a pin with a vector
    /// of its own, entering the handler has withdrawn the request already.
    #[track_caller]
    pub fn take_request(&mut self) -> bool {
        if let Gating::Sharing { flag, .. } = self.gating {
            let pending = flag.is_set(self.bus.read(ICR));
            if pending {
                self.bus.acknowledge(ICR, flag.mask());
            }
            return pending;
        }
        let pending = self.bus.is_pending(self.interrupt());
        if pending {
            self.bus.clear_pending(self.interrupt());
        }
        pending
    }

    /// Waits for the next falling edge. This takes over the pin's vector.
    pub async fn wait_for_falling_edge(&mut self) {
        let (bus, interrupt) = (self.bus.clone(), self.interrupt());
        let signal = wake::expect(&bus, self.event());
        self.enable();
        match self.gating {
            Gating::Sharing { .. } => wake::serve(&bus, interrupt, on_shared_vector),
            Gating::Plain(_) | Gating::Hold => wake::on_next(&bus, interrupt, self.event()),
        }
        signal.await;
    }

    fn event(&self) -> Event {
        match self.gating {
            Gating::Plain(Interrupt::Int2) | Gating::Sharing { flag: icr::FINT2, .. } => {
                Event::Int2
            }
            Gating::Plain(Interrupt::Int3) | Gating::Sharing { .. } => Event::Int3,
            Gating::Plain(_) | Gating::Hold => Event::Int1,
        }
    }
}

fn on_shared_vector(bus: &impl Bus) {
    let requests = bus.read(ICR);
    for (enable, flag, event) in
        [(icr::MINT2, icr::FINT2, Event::Int2), (icr::MINT3, icr::FINT3, Event::Int3)]
    {
        if flag.is_set(requests) {
            bus.write_shadowed(ICR, enable.mask(), 0, flag.mask());
            wake::raise(bus, event);
        }
    }
}

show_by_name!(InterruptPin);

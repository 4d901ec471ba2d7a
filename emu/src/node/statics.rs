//! What Rust firmware would keep in the chip's static memory, and so loses in a reset.

use std::any::Any;

use c2xx_pac::{Address, Interrupt};

#[derive(Default)]
pub(crate) struct Statics {
    pub(crate) handlers: Vectors,
    pub(crate) singletons: Vec<Box<dyn Any + Send>>,
    shadows: Vec<(Address, u16)>,
}

impl Statics {
    #[inline]
    pub(crate) fn shadow(&mut self, address: Address) -> &mut u16 {
        let index = self.shadows.iter().position(|&(shadowed, _)| shadowed == address);
        let index = index.unwrap_or_else(|| {
            self.shadows.push((address, 0));
            self.shadows.len() - 1
        });
        &mut self.shadows[index].1
    }
}

pub(crate) type Handler = Box<dyn FnMut() + Send>;

/// A vector that has code. The code is absent while it runs, so a handler never interrupts itself.
#[derive(Default)]
pub(crate) struct Vectors(Vec<(Interrupt, Option<Handler>)>);

impl Vectors {
    /// Returns what was there, which must not be dropped while the simulation is locked.
    pub(crate) fn replace(
        &mut self,
        interrupt: Interrupt,
        handler: Option<Handler>,
    ) -> Option<Handler> {
        let index = self.0.iter().position(|&(vector, _)| vector == interrupt);
        let old = index.and_then(|index| self.0.swap_remove(index).1);
        self.0.extend(handler.map(|handler| (interrupt, Some(handler))));
        old
    }

    pub(crate) fn slot(&mut self, interrupt: Interrupt) -> Option<&mut Option<Handler>> {
        self.0.iter_mut().find(|(vector, _)| *vector == interrupt).map(|(_, slot)| slot)
    }

    pub(crate) fn is_running(&self, interrupt: Interrupt) -> bool {
        self.0.iter().any(|(vector, slot)| *vector == interrupt && slot.is_none())
    }
}

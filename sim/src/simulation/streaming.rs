//! Beginning a [`Stream`].

use std::io::Write;
use std::sync::Arc;

use super::SimulationOf;
use super::engine::Engine;
use super::locking::Locking;
use crate::trace::{Format, Stream, StreamOrigin, Tap, Trace};

/// Streaming.
impl<E: Engine> SimulationOf<E> {
    /// Writes all that has happened and will happen to `out`, in bounded memory.
    ///
    /// A [page](Format::Html) is the exception: it gets only what is in memory at the end.
    pub fn stream<W: Write + Send + 'static>(&self, format: Format, out: W) -> Stream<W> {
        self.stream_like(&self.trace(), format, out)
    }

    /// As [`stream`](Self::stream), through the filters by category and subject that `model` has.
    pub fn stream_like<W: Write + Send + 'static>(
        &self,
        model: &Trace,
        format: Format,
        out: W,
    ) -> Stream<W> {
        Stream::new(Box::new(self.clone()), model, format, out)
    }
}

impl<E: Engine> StreamOrigin for SimulationOf<E> {
    fn add_tap(&self, tap: Arc<dyn Tap>) {
        self.lock().world().circuit.trace.taps.push(tap);
    }

    fn remove_tap(&self, tap: &dyn Tap) -> Trace {
        let mut engine = self.lock();
        let circuit = &mut engine.world().circuit;
        circuit.trace.taps.retain(|other| !std::ptr::addr_eq(&**other, tap));
        circuit.snapshot()
    }
}

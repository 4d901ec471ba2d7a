//! Writing a run that is too long for memory.

use std::io::{self, BufWriter, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, mem};

use super::recorder::Recorder;
use super::write::{Extent, Format, Writer};
use super::{Trace, View};
use crate::time::Cycle;

/// Something that wants the events which the recorder is about to drop.
pub(crate) trait Tap: fmt::Debug + Send + Sync {
    fn take_oldest(&self, recorder: &Recorder);
}

/// A run that a [`Stream`] listens to.
pub(crate) trait StreamOrigin:
    fmt::Debug + Send + Sync + UnwindSafe + RefUnwindSafe
{
    fn add_tap(&self, tap: Arc<dyn Tap>);

    /// Also returns the events that are still in memory.
    fn remove_tap(&self, tap: &dyn Tap) -> Trace;
}

/// A file that gets every event of a run, however long. [`stream`](crate::SimulationOf::stream) begins one.
///
/// Events are written as they leave the simulation's memory, and the rest by
/// [`finish`](Self::finish). Dropping the stream also finishes it, but hides any error.
///
/// ```
/// use c2xx_sim::{Hertz, NetKind, Simulation, trace::Format};
///
/// let simulation = Simulation::new(Hertz::MHz(20));
/// let led = simulation.add_net("LED", NetKind::Pin)?;
/// simulation.set_trace_capacity(0);
///
/// let stream = simulation.stream(Format::Text, Vec::new());
/// (0..10_000).for_each(|step| simulation.force(led, Some(step % 2 == 1)));
/// let text = String::from_utf8(stream.finish()?)?;
///
/// assert!(simulation.trace().dropped() > 0);
/// assert_eq!(text.matches("LED     low").count(), 5_000);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "a stream ends when it is dropped"]
pub struct Stream<W: Write + Send + 'static> {
    run: Box<dyn StreamOrigin>,
    file: Arc<OpenFile<W>>,
}

/// The file, until it is finished.
struct OpenFile<W: Write>(Mutex<Option<Destination<W>>>);

struct Destination<W: Write> {
    out: BufWriter<W>,
    format: Format,
    /// A trace whose filters are the stream's.
    model: Trace,
    /// Nothing until the first events leave memory, so that the header can name all that was wired
    /// by then. The first error ends the writing.
    writer: io::Result<Option<Writer>>,
}

impl<W: Write + Send + 'static> Stream<W> {
    pub(crate) fn new(run: Box<dyn StreamOrigin>, model: &Trace, format: Format, out: W) -> Self {
        let mut model = model.for_format(format).newest(0);
        (model.view.from, model.view.through) = (Cycle::ZERO, Cycle::NEVER);
        let output = Destination { out: BufWriter::new(out), format, model, writer: Ok(None) };
        let file = Arc::new(OpenFile(Mutex::new(Some(output))));
        if format != Format::Html {
            run.add_tap(file.clone());
        }
        Self { run, file }
    }

    /// Writes what is left, and hands back the output.
    ///
    /// # Errors
    /// The first that writing met in the whole run. For a [waveform](Format::Vcd), also a net that was
    /// added after the first events had left memory.
    #[expect(clippy::missing_panics_doc, reason = "it cannot happen")]
    pub fn finish(self) -> io::Result<W> {
        self.close().expect("only `finish` and `drop` close a stream")
    }

    fn close(&self) -> Option<io::Result<W>> {
        let rest = self.run.remove_tap(&*self.file);
        let output = self.file.lock().take()?;
        Some(output.finish(rest))
    }
}

impl<W: Write + Send + 'static> Drop for Stream<W> {
    fn drop(&mut self) {
        self.close();
    }
}

impl<W: Write> Destination<W> {
    fn filter(&self, trace: Trace) -> Trace {
        Trace { view: View { through: trace.end(), ..self.model.view.clone() }, ..trace }
    }

    fn write_oldest(&mut self, writer: Option<Writer>, recorder: &Recorder) -> io::Result<Writer> {
        let mut writer = match writer {
            Some(writer) => writer,
            None => {
                let kept = self.filter(recorder.snapshot(self.model.clock(), Cycle::NEVER));
                Writer::begin(self.format, &kept, Extent::Growing, &mut self.out)?
            }
        };
        let shown = self.model.view.select(&recorder.names, recorder.oldest().entries());
        writer.records(&recorder.names, shown, &mut self.out)?;
        Ok(writer)
    }

    fn finish(mut self, rest: Trace) -> io::Result<W> {
        let rest = self.filter(rest);
        let writer = match self.writer? {
            Some(writer) => writer,
            None => Writer::begin(self.format, &rest, Extent::Complete, &mut self.out)?,
        };
        writer.finish(&rest, &mut self.out)?;
        self.out.into_inner().map_err(io::IntoInnerError::into_error)
    }
}

impl<W: Write> OpenFile<W> {
    fn lock(&self) -> MutexGuard<'_, Option<Destination<W>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<W: Write + Send> Tap for OpenFile<W> {
    fn take_oldest(&self, recorder: &Recorder) {
        if let Some(output) = &mut *self.lock() {
            let writer = mem::replace(&mut output.writer, Ok(None));
            output.writer =
                writer.and_then(|writer| output.write_oldest(writer, recorder)).map(Some);
        }
    }
}

impl<W: Write> fmt::Debug for OpenFile<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").finish_non_exhaustive()
    }
}

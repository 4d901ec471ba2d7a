use std::fmt::Debug;
use std::ops::{Deref, RangeBounds};
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use c2xx_bsp::Bench;
use c2xx_bsp::emu::trace::{Access, EventKind};
use c2xx_bsp::prelude::*;

#[track_caller]
pub(crate) fn assert_within<T: PartialOrd + Debug>(value: T, range: impl RangeBounds<T> + Debug) {
    assert!(range.contains(&value), "{value:?} is not within {range:?}");
}

/// The virtual time that `action` takes.
pub(crate) fn timed<R>(board: &Bench, action: impl FnOnce() -> R) -> Duration {
    let start = board.now();
    action();
    board.since(start)
}

/// That many cycles of a stock board's 20 MHz.
pub(crate) const fn cycles(count: u64) -> Duration {
    nanos(50 * count)
}

/// What `action` does on the bus, such as `PRD=0063 spin(15) IFR*100`. A bare name is a read.
pub(crate) fn accesses<R>(board: &Bench, action: impl FnOnce() -> R) -> String {
    const MARK: &str = "accesses";
    board.mark(MARK);
    action();
    let name = |access: Access| access.register().map_or("port", |register| register.name());
    let mut steps = Vec::<(String, u64)>::new();
    for event in board.trace().events() {
        match event.kind {
            EventKind::Note { text: MARK, .. } => steps.clear(),
            EventKind::Read { access, count, .. } => match steps.last_mut() {
                Some((last, total)) if last == name(access) => *total += count,
                _ => steps.push((name(access).into(), count)),
            },
            EventKind::Write { access, .. } => {
                steps.push((format!("{}={:04X}", name(access), access.value), 1));
            }
            EventKind::Delay { cycles, .. } => steps.push((format!("spin({})", cycles.0), 1)),
            _ => {}
        }
    }
    let show = |(step, count)| if count == 1 { step } else { format!("{step}*{count}") };
    steps.into_iter().map(show).collect::<Vec<_>>().join(" ")
}

/// Each change of `net` so far, and whether it went high.
pub(crate) fn edges(board: &Bench, net: &str) -> Vec<(Cycle, bool)> {
    let trace = board.trace();
    let mut levels: Vec<_> =
        trace.changes(net).unwrap().map(|(at, level)| (at, level.is_high())).collect();
    levels.dedup_by_key(|&mut (_, high)| high);
    levels.split_off(1)
}

/// Polls `future` at most `polls` times, with `gap` of virtual time after each, and drops it.
pub(crate) fn poll_then_drop<F: Future>(
    board: &Bench,
    polls: usize,
    gap: Duration,
    future: F,
) -> Option<F::Output> {
    let mut future = pin!(future);
    (0..polls).find_map(|_| match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => Some(output),
        Poll::Pending => {
            board.run_for(gap);
            None
        }
    })
}

/// Either kind of board.
pub(crate) trait AnyBoard: Deref<Target = Bench> {
    fn run_to_end(&self, future: Pin<&mut dyn Future<Output = ()>>);
}

impl AnyBoard for C203Board {
    fn run_to_end(&self, future: Pin<&mut dyn Future<Output = ()>>) {
        self.block_on(future);
    }
}

impl AnyBoard for GenericBoard {
    fn run_to_end(&self, future: Pin<&mut dyn Future<Output = ()>>) {
        self.block_on(future);
    }
}

/// The ways to run a future.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Executor {
    Own,
    Futures,
    Tokio,
}

impl Executor {
    pub(crate) const ALL: [Self; 3] = [Self::Own, Self::Futures, Self::Tokio];

    pub(crate) fn run<F: Future>(self, board: &dyn AnyBoard, future: F) -> F::Output {
        match self {
            Self::Own => {
                let mut output = None;
                board.run_to_end(pin!(async { output = Some(future.await) }));
                output.unwrap()
            }
            Self::Futures => futures::executor::block_on(future),
            Self::Tokio => {
                tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(future)
            }
        }
    }
}

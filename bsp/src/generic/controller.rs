//! A driver's hold on the part that is its hardware.

use std::fmt::{self, Display};
use std::future::poll_fn;
use std::sync::Arc;
use std::task::Poll;

use c2xx_emu::part::{Context, Lead, Part, PartHandle};
use c2xx_emu::{Edge, Net, Plain, Watch, WiringError};

use super::cpu::{Call, Cost, GenericMcu, Manner};

/// The first lead of every controller. When it falls, the controller lets go of its nets.
pub(super) const RS: Lead = Lead::new(0);

/// Clones reach the same part.
pub(super) struct Controller<P> {
    pub(super) mcu: GenericMcu,
    pub(super) part: PartHandle<P>,
    /// What messages call it.
    name: Arc<str>,
}

impl<P: Part> Controller<P> {
    /// `nets` are for the leads after [`RS`].
    #[track_caller]
    pub(super) fn attach(mcu: &GenericMcu, part: P, nets: &[Net]) -> Result<Self, WiringError> {
        let simulation = mcu.simulation();
        let part = simulation.attach(part, &[&[simulation.net("RS")?], nets].concat())?;
        part.with(|_, cx| cx.watch(RS, Watch::Only(Edge::Falling)));
        Ok(Self { mcu: mcu.clone(), name: part.name().into(), part })
    }

    pub(super) fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Tells it from the board's other controllers.
    pub(super) fn id(&self) -> usize {
        Arc::as_ptr(&self.name).addr()
    }

    /// The beginning of an operation, which takes `cost`.
    pub(super) fn begin<R: Default>(
        &self,
        manner: Manner,
        cost: Cost,
        action: impl FnOnce(&mut P, &mut Context<'_>) -> R,
    ) -> R {
        let mut call = self.mcu.enter(manner);
        call.spend(cost);
        call.act(&self.part, action)
    }

    /// A step of an operation, which takes no time.
    pub(super) fn act<R: Default>(
        &self,
        manner: Manner,
        action: impl FnOnce(&mut P, &mut Context<'_>) -> R,
    ) -> R {
        self.mcu.enter(manner).act(&self.part, action)
    }

    /// Waits until `check` has a result, or the operation is broken off. For a task to be woken, the part
    /// must raise the interrupt.
    pub(super) async fn until<R>(
        &self,
        manner: Manner,
        awaited: &'static str,
        mut check: impl FnMut(&mut P, &mut Context<'_>) -> Option<R>,
    ) -> Option<R> {
        poll_fn(|task| {
            let (mut call, awaited) = (self.mcu.enter(manner), format_args!("{awaited} on {self}"));
            let mut check = |call: &mut Call<'_>| call.act(&self.part, &mut check);
            if manner.blocks {
                return Poll::Ready(call.wait(&awaited, check));
            }
            let result = check(&mut call);
            if result.is_some() || call.is_broken_off() {
                return Poll::Ready(result);
            }
            call.pend(task.waker(), &awaited);
            Poll::Pending
        })
        .await
    }
}

impl<P> Clone for Controller<P> {
    fn clone(&self) -> Self {
        Self { mcu: self.mcu.clone(), part: self.part.clone(), name: self.name.clone() }
    }
}

impl<P> Display for Controller<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Plain(&self.name).fmt(f)
    }
}

impl<P> fmt::Debug for Controller<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// Runs when it is dropped, which is how an operation cleans up after a future that is cancelled.
pub(super) struct Finally<F: FnMut()>(pub(super) F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

//! The one ordered queue of things that will happen.

use crate::ids::{Alarm, ChipId, LeadId, Net, PartId};
use crate::time::Cycle;

/// Who is woken. Within a cycle they go in this order, however they were booked, so that results
/// do not depend on who else is listening.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wake {
    /// Several outputs share a net and one of them moves.
    Resolve(Net),
    /// A net's waveform has an edge that somebody watches.
    Edge(Net),
    /// A shift needs its next stretch planned.
    Shift(LeadId),
    /// A capture has had its last clock edge.
    Clocked(LeadId),
    Chip(ChipId, Alarm),
    Part(PartId, Alarm),
    /// A part's supply fails or returns.
    Supply(PartId, bool),
    /// A timed capture takes its last sample, once everyone has had their turn to drive.
    Sampled(LeadId),
    /// Two outputs disagreed; unless one has let go within the cycle, that is a fight.
    Contention(Net),
}

/// When a wake was last booked for, so that it can be moved without a search of the whole queue.
/// It does no harm if that wake has since left the queue.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Booking(pub Cycle);

impl Booking {
    pub const NONE: Self = Self(Cycle::NEVER);

    #[inline]
    pub(super) fn is_for(self, cycle: Cycle) -> bool {
        self.0 == cycle && self != Self::NONE
    }
}

impl Default for Booking {
    fn default() -> Self {
        Self::NONE
    }
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    at: Cycle,
    wake: Wake,
}

/// A sorted vector, soonest last. Each model books only its next event, so it stays short, and
/// cancelling leaves nothing behind that would look like a reason to keep waiting.
#[derive(Debug, Clone)]
pub struct Queue {
    entries: Vec<Entry>,
    soonest: Cycle,
}

impl Queue {
    pub(crate) fn new() -> Self {
        Self { entries: Vec::new(), soonest: Cycle::NEVER }
    }

    /// When the next event is due; [`Cycle::NEVER`] if there is none.
    #[inline(always)]
    pub fn soonest(&self) -> Cycle {
        self.soonest
    }

    /// Books `wake`, unless it is booked for that cycle already or the cycle is [`Cycle::NEVER`].
    #[inline(always)]
    pub fn book(&mut self, at: Cycle, wake: Wake) {
        if at < self.soonest {
            self.soonest = at;
            self.entries.push(Entry { at, wake });
        } else if at != Cycle::NEVER
            && let Err(place) = self.find(at, wake)
        {
            self.entries.insert(place, Entry { at, wake });
        }
    }

    #[inline(always)]
    pub(crate) fn cancel(&mut self, booking: Booking, wake: Wake) {
        if booking != Booking::NONE
            && booking.0 >= self.soonest
            && let Ok(place) = self.find(booking.0, wake)
        {
            self.entries.remove(place);
            self.refresh();
        }
    }

    /// Moves `wake` from its `booking` to `at`. [`Cycle::NEVER`] only cancels it.
    #[inline(always)]
    pub fn rebook(&mut self, booking: &mut Booking, at: Cycle, wake: Wake) {
        self.cancel(*booking, wake);
        booking.0 = at;
        self.book(at, wake);
    }

    pub fn cancel_all(&mut self, cancelled: impl Fn(Wake) -> bool) {
        self.entries.retain(|entry| !cancelled(entry.wake));
        self.refresh();
    }

    #[inline]
    pub(crate) fn pop_due(&mut self, through: Cycle) -> Option<Wake> {
        if self.soonest > through {
            return None;
        }
        let wake = self.entries.pop()?.wake;
        self.refresh();
        Some(wake)
    }

    /// Where such an entry is, or would go.
    fn find(&self, at: Cycle, wake: Wake) -> Result<usize, usize> {
        self.entries.binary_search_by(|other| (at, wake).cmp(&(other.at, other.wake)))
    }

    #[inline]
    fn refresh(&mut self) {
        self.soonest = if let [.., last] = self.entries[..] { last.at } else { Cycle::NEVER };
    }
}

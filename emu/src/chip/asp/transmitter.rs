//! ADTR and the transmit shift register (SPRU127B §10.4).

use c2xx_pac::Cycles;
use c2xx_pac::fields::aspcr;
use c2xx_sim::internal::{
    Beat, Booking, ChipId, Circuit, LeadId, Pattern, Payload, Source, Wake, Waveform,
};
use c2xx_sim::trace::Direction;
use c2xx_sim::{Bits, Cycle, Drive};

use super::{BITS_BEFORE_STOP, Settings, TICKS_PER_BIT};
use crate::chip::ChipEvent;
use crate::chip::system::Halt;

/// A frame is placed in ticks, not cycles, so that a new BRD stretches what is left of it.
#[derive(Debug, Clone, Copy)]
struct Frame {
    bits: Bits,
    /// Negative if the tick counter has been restarted since.
    start_tick: i64,
}

#[derive(Debug, Clone)]
pub(super) struct Transmitter {
    lead: LeadId,
    source: Source,
    free: Wake,
    free_at: Booking,
    holding: Option<u8>,
    frame: Option<Frame>,
    /// Tick n comes n × BRD cycles after this.
    tick_origin: Cycle,
}

impl Transmitter {
    pub(super) fn new(chip: ChipId, source: Source, lead: LeadId) -> Self {
        let free = ChipEvent::TransmitterFree.wake(chip);
        let (free_at, tick_origin) = (Booking::NONE, Cycle::ZERO);
        Self { lead, source, free, free_at, holding: None, frame: None, tick_origin }
    }

    pub(super) fn lead(&self) -> LeadId {
        self.lead
    }

    #[inline]
    pub(super) fn has_room(&self) -> bool {
        self.holding.is_none()
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.holding.is_none() && self.frame.is_none()
    }

    pub(super) fn waiting(&self) -> Option<u8> {
        self.holding
    }

    pub(super) fn reset(&mut self, settings: Settings, circuit: &mut Circuit) {
        (self.holding, self.frame) = (None, None);
        self.book_free(Cycle::NEVER, circuit);
        self.drive(settings, circuit);
    }

    pub(super) fn write(&mut self, byte: u8, circuit: &mut Circuit) {
        self.holding = Some(byte);
        self.start_if_waiting(circuit);
    }

    pub(super) fn start_if_waiting(&mut self, circuit: &mut Circuit) {
        if self.frame.is_none() && self.holding.is_some() {
            self.book_free(circuit.now.next(), circuit);
        }
    }

    #[inline]
    fn book_free(&mut self, at: Cycle, circuit: &mut Circuit) {
        circuit.queue.rebook(&mut self.free_at, at, self.free);
    }

    /// The shift register has sent its last stop bit, or was empty when ADTR was written a cycle ago.
    pub(super) fn on_free(&mut self, settings: Settings, circuit: &mut Circuit) {
        self.frame = self.holding.take_if(|_| settings.halt != Halt::AfterWord).map(|byte| {
            let value = u32::from(byte);
            let word = Payload::Word {
                source: self.source,
                direction: Direction::Sent,
                value,
                bits: 8,
                fault: None,
            };
            circuit.trace.push(circuit.now, word);
            Frame {
                bits: Bits::lsb_first(
                    !0 << BITS_BEFORE_STOP | value << 1,
                    BITS_BEFORE_STOP + settings.stop_bits(),
                ),
                start_tick: self.ticks_through(circuit.now.previous(), settings) + 1,
            }
        });
        self.drive(settings, circuit);
    }

    pub(super) fn restart_ticks(&mut self, old: Settings, new: Settings, circuit: &mut Circuit) {
        let elapsed = self.ticks_through(circuit.now, old);
        self.tick_origin = circuit.now;
        if let Some(frame) = &mut self.frame {
            frame.start_tick -= elapsed;
        }
        self.drive(new, circuit);
    }

    fn ticks_through(&self, moment: Cycle, settings: Settings) -> i64 {
        (moment - self.tick_origin).0.checked_div(settings.divisor().into()).unwrap_or(0) as i64
    }

    /// Puts on TX all that is known of its future.
    pub(super) fn drive(&mut self, settings: Settings, circuit: &mut Circuit) {
        let idle = Drive::from(!aspcr::SETBRK.is_set(settings.control));
        let Some(Frame { bits, start_tick }) = self.frame else {
            return circuit.drive(self.lead, idle);
        };

        let ticks_per_bit = i64::from(TICKS_PER_BIT);
        let into_frame = self.ticks_through(circuit.now, settings) - start_tick;
        let begun = if into_frame < 0 { 0 } else { (into_frame / ticks_per_bit + 1) as u8 };
        let present = begun.checked_sub(1).map_or(idle, |bit| bits.get(bit).into());
        if settings.divisor() == 0 {
            self.book_free(Cycle::NEVER, circuit);
            return circuit.drive(self.lead, present);
        }
        let start_of = |bit: u8| {
            let tick = start_tick + ticks_per_bit * i64::from(bit);
            self.tick_origin + Cycles(settings.divisor().into()) * tick as u64
        };
        let beat = Beat::every(settings.bit_cycles(), start_of(begun));
        circuit.play(self.lead, Waveform::moving(present, beat, Pattern::bits(bits.skip(begun))));
        self.book_free(start_of(bits.len()), circuit);
    }
}

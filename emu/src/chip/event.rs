//! What the chip books in the simulation's queue.

use c2xx_pac::Pin;
use c2xx_sim::internal::{ChipId, Wake};
use c2xx_sim::part::Alarm;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ChipEvent {
    ResetOver,
    /// A pulse whose interrupt is enabled. Other pulses are noticed when somebody looks.
    TimerPulse,
    /// The timer was written during a pulse, and TOUT can follow now that it is over.
    TimerOutput,
    TransmitterFree,
    /// An interrupt pin's edge has been synchronised; `true` for a rising one.
    InterruptPin(Pin, bool),
    /// A debugger has halted the CPU, and that now takes hold.
    TimerHalt,
    PortsHalt,
}

impl ChipEvent {
    /// Those of one cycle happen in the order of their alarms' numbers.
    #[inline]
    pub(super) fn wake(self, chip: ChipId) -> Wake {
        let number = match self {
            Self::ResetOver => 0,
            Self::TimerPulse => 1,
            Self::TimerOutput => 2,
            Self::TransmitterFree => 3,
            Self::InterruptPin(pin, rising) => {
                u16::from_be_bytes([1, (pin as u8) << 1 | rising as u8])
            }
            Self::TimerHalt => 0x200,
            Self::PortsHalt => 0x201,
        };
        Wake::Chip(chip, Alarm::new(number))
    }

    #[inline]
    pub(super) fn of(alarm: Alarm) -> Self {
        match alarm.number() {
            0 => Self::ResetOver,
            1 => Self::TimerPulse,
            2 => Self::TimerOutput,
            3 => Self::TransmitterFree,
            0x200 => Self::TimerHalt,
            0x201 => Self::PortsHalt,
            edge => Self::InterruptPin(Pin::ALL[usize::from(edge as u8 >> 1)], edge & 1 != 0),
        }
    }
}

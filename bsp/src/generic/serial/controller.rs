//! A UART with a buffer each way.

use std::collections::VecDeque;

use c2xx_emu::part::{Alarm, Context, Lead, Part};
use c2xx_emu::trace::{Direction, WordFault};
use c2xx_emu::{Bits, Drive, Edge, Framing, Problem, Watch};
use c2xx_hal::serial::Error;
use c2xx_pac::Cycles;

use super::config::{Buffers, Wiring};
use crate::generic::controller::RS;
use crate::generic::cpu::Interrupt;

const LINE_IS_FREE: Alarm = Alarm::new(0);

/// What a driver brings to each of its calls.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::generic) struct Settings {
    pub(in crate::generic) framing: Framing,
    pub(in crate::generic) buffers: Buffers,
}

#[derive(Clone, Copy)]
pub(super) enum Outgoing {
    Word(u16),
    Break(Cycles),
    /// The bit time of high level that ends a break.
    Mark,
}

pub(in crate::generic) struct UartController {
    interrupt: Interrupt,
    names: Vec<&'static str>,
    leads: Wiring<Lead>,
    is_half_duplex: bool,
    /// There are none after a reset.
    settings: Option<Settings>,
    outgoing: VecDeque<(Outgoing, Framing)>,
    pub(super) is_sending: bool,
    /// That of the frame that is coming in.
    arriving: Option<Framing>,
    incoming: VecDeque<Result<u16, Error>>,
    /// That of the last frame that came in.
    arrived: Option<Framing>,
}

impl UartController {
    pub(in crate::generic) fn new(
        interrupt: Interrupt,
        nets: &Wiring<String>,
        is_half_duplex: bool,
    ) -> Self {
        let mut names = vec!["RS"];
        let leads = nets.map(|name, _| {
            names.push(name);
            Lead::new(names.len() as u8 - 1)
        });
        Self {
            interrupt,
            names,
            leads,
            is_half_duplex,
            settings: None,
            outgoing: VecDeque::new(),
            is_sending: false,
            arriving: None,
            arrived: None,
            incoming: VecDeque::new(),
        }
    }

    /// Frames that are queued or under way keep the settings that they had.
    pub(super) fn configure(&mut self, cx: &mut Context<'_>, settings: Settings) {
        let before = self.settings.replace(settings);
        if before == Some(settings) {
            return;
        }
        if before.is_none() {
            self.rest(cx);
            cx.watch(self.leads.rx, Watch::Only(Edge::Falling));
            self.leads.cts.iter().for_each(|&cts| cx.watch(cts, Watch::Only(Edge::Falling)));
        }
        cx.announce(self.leads.tx, settings.framing);
        cx.announce(self.leads.rx, settings.framing);
        self.update_rts(cx);
    }

    pub(super) fn has_room(&self) -> bool {
        self.settings.is_some_and(|settings| self.outgoing.len() < settings.buffers.tx)
    }

    pub(super) fn has_sent_all(&self) -> bool {
        !self.is_sending && self.outgoing.is_empty()
    }

    pub(super) fn send(&mut self, cx: &mut Context<'_>, what: Outgoing) {
        self.outgoing.extend(self.settings.map(|settings| (what, settings.framing)));
        if !self.is_sending {
            self.send_next(cx);
        }
    }

    fn send_next(&mut self, cx: &mut Context<'_>) {
        let is_held = self.leads.cts.is_some_and(|cts| !self.outgoing.is_empty() && cx.read(cts));
        let next =
            self.outgoing.pop_front_if(|(what, _)| !is_held || matches!(what, Outgoing::Mark));
        self.is_sending = next.is_some();
        self.interrupt.raise();
        let Some((what, framing @ Framing { bit, format, .. })) = next else {
            return self.rest(cx);
        };
        self.leads.direction.iter().for_each(|&lead| cx.drive(lead, true));
        let length = match what {
            Outgoing::Word(word) => {
                let frame = format.encode(word);
                cx.send(self.leads.tx, frame, bit);
                cx.word(Direction::Sent, word.into(), format.data_bits(), None);
                bit.times(frame.len().into())
            }
            Outgoing::Break(length) => {
                cx.drive(self.leads.tx, false);
                self.outgoing.push_front((Outgoing::Mark, framing));
                length
            }
            Outgoing::Mark => {
                cx.drive(self.leads.tx, true);
                bit.times(1)
            }
        };
        cx.set_alarm(LINE_IS_FREE, length);
    }

    fn rest(&self, cx: &mut Context<'_>) {
        cx.drive(self.leads.tx, if self.is_half_duplex { Drive::PullUp } else { Drive::High });
        self.leads.direction.iter().for_each(|&lead| cx.drive(lead, false));
    }

    pub(super) fn peek(&self) -> Option<Result<u16, Error>> {
        self.incoming.front().copied()
    }

    pub(super) fn take(&mut self, cx: &mut Context<'_>) -> Option<Result<u16, Error>> {
        let next = self.incoming.pop_front();
        if let (Some(_), Some(arrived), Some(own)) = (next, self.arrived, self.settings)
            && arrived != own.framing
        {
            let (baud, format) = (arrived.bit.rate(cx.clock()).raw(), arrived.format);
            let message = format_args!(
                "a byte is read that came while another driver had the port at {baud} baud, {format}; \
                 give each its own nets"
            );
            cx.report(Problem::Caution, message);
        }
        self.update_rts(cx);
        next
    }

    /// The news of an overrun takes no room.
    fn is_full(&self) -> bool {
        let capacity = self.settings.map_or(0, |settings| settings.buffers.rx);
        self.incoming.len() >= capacity
            && self.incoming.iter().filter(|&&it| it != Err(Error::Overrun)).count() >= capacity
    }

    fn update_rts(&self, cx: &mut Context<'_>) {
        self.leads.rts.iter().for_each(|&rts| cx.drive(rts, self.is_full()));
    }

    fn reset(&mut self, cx: &mut Context<'_>) {
        (self.settings, self.arriving, self.is_sending) = (None, None, false);
        self.outgoing.clear();
        self.incoming.clear();
        cx.cancel_alarm(LINE_IS_FREE);
        cx.stop_capture(self.leads.rx);
        for &lead in self.leads.wired() {
            cx.watch(lead, Watch::Off);
            cx.drive(lead, Drive::Floating);
        }
        self.interrupt.raise();
    }
}

impl Part for UartController {
    fn name(&self) -> &str {
        "uart"
    }

    fn leads(&self) -> &[&'static str] {
        &self.names
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, lead: Lead, _edge: Edge) {
        if lead == RS {
            self.reset(cx);
        } else if lead != self.leads.rx {
            if !self.is_sending {
                self.send_next(cx);
            }
        } else if let Some(Settings { framing, .. }) = self.settings {
            self.arriving = Some(framing);
            cx.watch(lead, Watch::Off);
            cx.capture_frame(lead, framing.bit, framing.format.sampled_bits());
        }
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        self.send_next(cx);
    }

    fn on_capture(&mut self, cx: &mut Context<'_>, lead: Lead, samples: Bits) {
        cx.watch(lead, Watch::Only(Edge::Falling));
        let Some(framing @ Framing { format, .. }) = self.arriving.take() else { return };
        let Some((word, fault)) = format.decode(samples) else { return };
        self.arrived = Some(framing);
        let fault = if self.is_full() { Some(WordFault::Overrun) } else { fault };
        cx.word(Direction::Received, word.into(), format.data_bits(), fault);
        let received = match fault {
            None => Ok(word),
            Some(WordFault::Overrun) if self.incoming.back() == Some(&Err(Error::Overrun)) => {
                return;
            }
            Some(WordFault::Overrun) => Err(Error::Overrun),
            Some(WordFault::Break) => Err(Error::Break),
            Some(WordFault::Parity) => Err(Error::Parity),
            Some(_) => Err(Error::Framing),
        };
        self.incoming.push_back(received);
        self.update_rts(cx);
        self.interrupt.raise();
    }
}

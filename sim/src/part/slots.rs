//! The parts of a simulation, and where each sits in the circuit.

use std::cmp::Reverse;

use c2xx_text::Plain;

use super::{Context, ExternalBus, Part};
use crate::circuit::{Booking, Circuit, Owner};
use crate::error::WiringError;
use crate::ids::{Alarm, Lead, LeadId, Net, PartId};
use crate::time::Cycle;
use crate::trace::Source;

/// Where a part sits in the circuit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Socket {
    pub(crate) id: PartId,
    pub(crate) source: Source,
    first_lead: LeadId,
    lead_count: u8,
}

impl Socket {
    #[inline]
    #[track_caller]
    pub(crate) fn lead(&self, lead: Lead) -> LeadId {
        assert!(
            lead.0 < self.lead_count,
            "a part with {} leads has no lead {}",
            self.lead_count,
            lead.0
        );
        LeadId(self.first_lead.0 + lead.0 as u32)
    }

    pub(super) fn leads(&self) -> impl Iterator<Item = Lead> + use<> {
        (0..self.lead_count).map(Lead::new)
    }
}

struct Slot {
    socket: Socket,
    part: Box<dyn Part>,
    powered: bool,
    alarms: Vec<(Alarm, Booking)>,
}

#[derive(Default)]
pub struct Parts {
    slots: Vec<Slot>,
    /// How many of them have been told that the test is over.
    finished: usize,
}

impl Parts {
    /// Puts `part` on `nets` and switches it on. Its addresses are mapped on `bus`, if there is one.
    pub fn attach(
        &mut self,
        circuit: &mut Circuit,
        part: Box<dyn Part>,
        nets: &[Net],
        bus: Option<&mut ExternalBus>,
    ) -> Result<PartId, WiringError> {
        let leads = part.leads();
        if leads.len() != nets.len() {
            let (part, leads) = (part.name().to_owned(), leads.to_vec());
            return Err(WiringError::LeadCount { part, leads, given: nets.len() });
        }
        let lead_count =
            leads.len().try_into().map_err(|_| WiringError::TooMany("leads on a part"))?;
        nets.iter().try_for_each(|&net| circuit.check_net(net).map(drop))?;
        let mappings = part.mappings();
        if let Some(bus) = &bus {
            let name_of = |other| self.name(other, circuit);
            mappings.iter().try_for_each(|mapping| bus.check(part.name(), mapping, name_of))?;
        }

        let prefix = bus.as_ref().map_or("", |bus| bus.chip.prefix());
        let name = circuit.trace.names.unique_source(format!("{prefix}{}", part.name()));
        let source = circuit.trace.names.add_source(name.into())?;
        // There are fewer parts than sources, so this fits.
        let id = PartId(self.slots.len() as u16);
        let socket = Socket { id, source, first_lead: circuit.next_lead(), lead_count };
        for (lead, (&name, &net)) in socket.leads().zip(leads.iter().zip(nets)) {
            circuit.add_lead(Owner::Part(id, lead), (source, name), net);
        }
        if let Some(bus) = bus {
            bus.map(id, mappings);
        }
        self.slots.push(Slot { socket, part, powered: true, alarms: Vec::new() });
        self.wake(id, circuit, |part, cx| part.power_on(cx));
        Ok(id)
    }

    #[inline]
    pub fn wake<R>(
        &mut self,
        id: PartId,
        circuit: &mut Circuit,
        call: impl FnOnce(&mut dyn Part, &mut Context<'_>) -> R,
    ) -> R {
        let (part, mut cx) = self.lend(id, circuit);
        call(part, &mut cx)
    }

    #[inline]
    pub(crate) fn lend<'a>(
        &'a mut self,
        id: PartId,
        circuit: &'a mut Circuit,
    ) -> (&'a mut dyn Part, Context<'a>) {
        let Slot { socket, part, alarms, .. } = &mut self.slots[id.0 as usize];
        (&mut **part, Context { circuit, socket: *socket, alarms })
    }

    /// The next edge that any lead of the part has in store.
    pub fn next_edge(&self, id: PartId, circuit: &Circuit) -> Cycle {
        let socket = self.socket(id);
        let edges = socket.leads().map(|lead| circuit.next_edge(socket.lead(lead)));
        edges.min().unwrap_or(Cycle::NEVER)
    }

    pub(crate) fn socket(&self, id: PartId) -> Socket {
        self.slots[usize::from(id.0)].socket
    }

    pub(crate) fn name(&self, id: PartId, circuit: &Circuit) -> String {
        circuit.trace.names.source(self.socket(id).source).to_owned()
    }

    pub(crate) fn set_powered(&mut self, id: PartId, powered: bool, circuit: &mut Circuit) {
        if std::mem::replace(&mut self.slots[usize::from(id.0)].powered, powered) == powered {
            return;
        }
        self.wake(id, circuit, |part, cx| {
            if powered {
                cx.note("power on");
                part.power_on(cx);
            } else {
                cx.note("power off");
                part.power_off(cx);
                cx.let_go();
            }
        });
    }

    /// A line for each transaction under way. Every part on a bus sees an address go by, so what
    /// is only the end of another's account is left out.
    pub(crate) fn unfinished_transactions(&self, circuit: &Circuit) -> Vec<String> {
        let account = |slot: &Slot| Some((slot.socket.source, slot.part.unfinished_transaction()?));
        let mut accounts: Vec<_> = self.slots.iter().filter_map(account).collect();
        accounts.sort_by_key(|(_, text)| Reverse(text.len()));
        let is_news = |&(index, (_, text)): &(usize, &(Source, String))| {
            !accounts[..index].iter().any(|(_, longer)| longer.ends_with(text))
        };
        let line = |(_, (source, text)): (usize, &(Source, String))| {
            let name = circuit.trace.names.source(*source);
            format!("the transaction so far, as {} saw it: {}", Plain(name), Plain(text))
        };
        accounts.iter().enumerate().filter(is_news).map(line).collect()
    }

    pub(crate) fn finish(&mut self, circuit: &mut Circuit) {
        for index in std::mem::replace(&mut self.finished, self.slots.len())..self.slots.len() {
            self.wake(PartId(index as u16), circuit, |part, cx| part.finish(cx));
        }
    }
}

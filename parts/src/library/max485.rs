use c2xx_sim::part::{Context, Lead, Part};
use c2xx_sim::{Drive, Edge, Watch};

const DI: Lead = Lead::new(0);
const RO: Lead = Lead::new(1);
const DE: Lead = Lead::new(2);
const NOT_RE: Lead = Lead::new(3);
const BUS: Lead = Lead::new(4);

/// An RS-485 transceiver, such as the MAX485. Its leads are DI, RO, DE, /RE and the bus.
///
/// It drives the bus from DI while DE is high, and RO from the bus while /RE is low. Give DE and /RE
/// one net for the usual direction pin.
///
/// The pair of wires is one net, which is high while it idles, as with fail-safe bias resistors.
/// Delays and voltages are not modelled.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Max485 {}

impl Max485 {
    /// A transceiver.
    pub fn new() -> Self {
        Self {}
    }
}

impl Part for Max485 {
    fn name(&self) -> &str {
        "max485"
    }

    fn leads(&self) -> &[&'static str] {
        &["DI", "RO", "DE", "/RE", "BUS"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        [DI, DE, NOT_RE, BUS].into_iter().for_each(|lead| cx.watch(lead, Watch::Both));
        follow(cx);
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, _edge: Edge) {
        follow(cx);
    }
}

fn follow(cx: &mut Context<'_>) {
    cx.drive(BUS, if cx.is_high(DE) { cx.is_high(DI).into() } else { Drive::PullUp });
    cx.drive(RO, if cx.is_high(NOT_RE) { Drive::Floating } else { cx.is_high(BUS).into() });
}

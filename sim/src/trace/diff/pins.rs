//! Comparing only what can be seen from outside the chip.

use std::iter;

use c2xx_pac::Hertz;

use super::divergence::{Difference, Side};
use super::{Divergence, Rules};
use crate::error::UnknownName;
use crate::ids::{ChipId, NetKind};
use crate::level::Level;
use crate::trace::{Direction, Event, EventKind, Shape, Trace};

/// By how much two baud rates may differ and still be one, as divisors of different clocks do.
const BAUD_TOLERANCE_PERCENT: u64 = 2;

/// The nets that are read as words: each with the port whose words those are.
const SERIAL_LINES: [(&str, &str, Direction); 6] = [
    ("TX", ASYNCHRONOUS, Direction::Sent),
    ("RX", ASYNCHRONOUS, Direction::Received),
    ("DX", "ssp", Direction::Sent),
    ("DR", "ssp", Direction::Received),
    ("MOSI", "ssp", Direction::Sent),
    ("MISO", "ssp", Direction::Received),
];

const ASYNCHRONOUS: &str = "asp";

/// The port whose words `net` carries, and which way they go.
fn port_of(net: &str) -> Option<(String, Direction)> {
    ChipId::PREFIXES.iter().find_map(|prefix| {
        let pin = net.strip_prefix(prefix)?;
        let (_, port, direction) = SERIAL_LINES.iter().find(|(name, ..)| *name == pin)?;
        Some((format!("{prefix}{port}"), *direction))
    })
}

/// Comparing.
impl Trace {
    /// As [`diff`](Self::diff), but of what appears on `pins` alone, and with timing ignored. Two
    /// programs that use the registers in different ways can so be shown to do the same.
    ///
    /// Each of TX, RX, DX, DR, MOSI and MISO is compared on its own, by the words that its port sent or
    /// received. On TX and RX the baud rates must agree within 2 %, and on TX the breaks count too.
    ///
    /// The other nets are compared together, by their levels at the [start](Self::start) and the order
    /// of their changes; where that order is itself timing, compare them one at a time. Filters by time
    /// apply, and no others.
    ///
    /// ```
    /// use c2xx_sim::{Cycles, Drive, Hertz, NetKind, Simulation};
    ///
    /// let blink = |pause| {
    ///     let simulation = Simulation::new(Hertz::MHz(20));
    ///     let led = simulation.add_net("LED", NetKind::Pin).unwrap();
    ///     simulation.bias(led, Drive::Low);
    ///     simulation.run_for(Cycles(pause));
    ///     simulation.bias(led, Drive::High);
    ///     simulation.trace()
    /// };
    ///
    /// assert_eq!(blink(10).diff_pins(&blink(500), ["LED"])?, None);
    /// # Ok::<(), c2xx_sim::UnknownName>(())
    /// ```
    ///
    /// # Errors
    /// One of the traces has no such net.
    pub fn diff_pins(
        &self,
        other: &Self,
        pins: impl IntoIterator<Item = impl ToString>,
    ) -> Result<Option<Divergence>, UnknownName> {
        let pins: Vec<String> = pins.into_iter().map(|pin| pin.to_string()).collect();
        for pin in &pins {
            self.history.names.find_net(pin).and(other.history.names.find_net(pin))?;
        }
        let rules = Rules { times: false, counts: true };
        let plain: Vec<&str> =
            pins.iter().map(String::as_str).filter(|pin| port_of(pin).is_none()).collect();
        let levels = rules.compare(self.levels(&plain)?, other.levels(&plain)?);
        let serial = pins.iter().filter_map(|pin| {
            let (port, direction) = port_of(pin)?;
            let words = |trace| Self::words(trace, pin, &port, direction);
            let rates = port.ends_with(ASYNCHRONOUS).then(|| {
                compare_rates(self.rated(pin, words(self)), other.rated(pin, words(other)))
            });
            Some([rates.flatten(), rules.compare(words(self), words(other))])
        });
        let first = serial.flatten().flatten().chain(levels).min_by_key(Divergence::moment);
        Ok(first.map(|divergence| divergence.between(self, other)))
    }

    /// The words that cross `line`. A break is a word only to a receiver, so on TX it is found by its
    /// level: a frame is a wave, and nothing else holds that line low.
    fn words(&self, line: &str, port: &str, way: Direction) -> impl Iterator<Item = Event<'_>> {
        let is_wanted = move |kind: EventKind<'_>| match kind {
            EventKind::Word { source, direction, .. } => (source, direction) == (port, way),
            EventKind::Level { net, level: Level::Low, .. } => net == line && line.ends_with("TX"),
            _ => false,
        };
        let span = self.start()..=self.end();
        self.unfiltered().filter(move |event| is_wanted(event.kind) && span.contains(&event.at))
    }

    /// Each of `words` with the rate of the last frame to have begun on `line`, if that is known.
    fn rated<'a>(
        &'a self,
        line: &'a str,
        words: impl Iterator<Item = Event<'a>>,
    ) -> impl Iterator<Item = (Event<'a>, Option<Hertz>)> {
        let frames = self.unfiltered().filter_map(move |event| match event.kind {
            EventKind::Wave { net, period, shape: Shape::Bits(_), .. } if net == line => {
                Some((event.at, period.rate(self.clock())))
            }
            _ => None,
        });
        let (mut frames, mut rate) = (frames.peekable(), None);
        words.filter(|event| matches!(event.kind, EventKind::Word { .. })).map(move |word| {
            while let Some((_, newer)) = frames.next_if(|&(at, _)| at <= word.at) {
                rate = Some(newer);
            }
            (word, rate)
        })
    }

    fn unfiltered(&self) -> impl Iterator<Item = Event<'_>> {
        let entries = self.history.chunks.iter().flat_map(|chunk| chunk.entries());
        entries.map(|(record, text)| self.history.names.decode(&record, text))
    }

    /// The changes of `nets` in order of time, and within a cycle in the order of `nets`.
    fn levels<'a>(
        &'a self,
        nets: &[&'a str],
    ) -> Result<impl Iterator<Item = Event<'a>>, UnknownName> {
        let changes = nets.iter().map(|&net| Ok((net, self.changes(net)?.peekable())));
        let mut changes = changes.collect::<Result<Vec<_>, UnknownName>>()?;
        Ok(iter::from_fn(move || {
            let upcoming = changes
                .iter_mut()
                .filter_map(|(net, changes)| Some((changes.peek()?.0, *net, changes)));
            let (_, net, soonest) = upcoming.min_by_key(|&(at, ..)| at)?;
            let (at, level) = soonest.next()?;
            Some(Event { at, kind: EventKind::Level { net, kind: NetKind::Pin, level } })
        }))
    }
}

fn compare_rates<'a>(
    ours: impl Iterator<Item = (Event<'a>, Option<Hertz>)>,
    theirs: impl Iterator<Item = (Event<'a>, Option<Hertz>)>,
) -> Option<Divergence> {
    ours.zip(theirs).find_map(|((one, ours), (other, theirs))| {
        let [ours, theirs] = [ours?, theirs?].map(|rate| u64::from(rate.raw()));
        if 100 * ours.abs_diff(theirs) <= BAUD_TOLERANCE_PERCENT * ours.max(theirs) {
            return None;
        }
        let sides = [one, other].map(|word| Side::new([word]));
        let difference = Difference::of("the baud rate", ours, theirs)?;
        Some(Divergence::new(Side::new([]), sides, vec![difference]))
    })
}

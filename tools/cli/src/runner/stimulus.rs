//! `--stimulus`, `--pin` and `--timescale`.

use std::path::{Path, PathBuf};

use c2xx_bsp::emu::Net;
use c2xx_bsp::emu::recording::Timescale;
use c2xx_bsp::{Bench, Pin, Recording, Signal};

use crate::failure::{Failure, Result};

/// The pins that the chip only ever drives.
pub(super) const OUTPUTS: [Pin; 6] = [Pin::Xf, Pin::Tx, Pin::Dx, Pin::Tout, Pin::Holda, Pin::Iack];

#[derive(clap::Args)]
#[command(next_help_heading = "Recorded inputs")]
pub(super) struct Stimulus {
    /// Drive input pins from this VCD; its time 0 is reset
    #[arg(long, value_name = "FILE.vcd")]
    pub(super) stimulus: Option<PathBuf>,

    /// Drive PIN from SIGNAL, as in RX=D0. Without any, signals drive the input pins of their names
    #[arg(long, value_name = "PIN=SIGNAL", value_parser = parse_link, requires = "stimulus")]
    pin: Vec<Link>,

    /// The unit of time of a recording that states none, such as 1ns
    #[arg(long, value_name = "T", requires = "stimulus")]
    timescale: Option<Timescale>,
}

#[derive(Clone)]
struct Link {
    pin: String,
    signal: String,
}

fn parse_link(text: &str) -> std::result::Result<Link, &'static str> {
    let (pin, signal) = text.split_once('=').ok_or("write it as PIN=SIGNAL, such as RX=D0")?;
    Ok(Link { pin: pin.trim().to_owned(), signal: signal.trim().to_owned() })
}

impl Stimulus {
    /// Begins to play the recording, if there is one. Call it before any time has passed.
    pub(super) fn play(&self, bench: &Bench) -> Result {
        let Some(path) = self.stimulus.as_deref() else { return Ok(()) };
        let mut options = Recording::options();
        if let Some(timescale) = self.timescale {
            options = options.default_timescale(timescale);
        }
        let recording = options.load(path).map_err(Failure::bad_input)?;
        let links = match &self.pin[..] {
            [] => namesakes(path, &recording, bench)?,
            links => links.to_vec(),
        };
        let mut played: Vec<(Net, Signal)> = Vec::new();
        for Link { pin, signal } in &links {
            let net = input(bench, pin)?;
            if played.iter().any(|&(other, _)| other == net) {
                return Err(Failure::bad_input(format!("--pin names {pin} twice")));
            }
            played.push((net, recording.signal(signal).map_err(Failure::bad_input)?));
        }
        for (net, signal) in &played {
            bench.play(*net, signal);
        }
        Ok(())
    }
}

/// The net with this name, which may be written in lower case.
pub(crate) fn find_net(bench: &Bench, name: &str) -> Result<Net> {
    let dsp = bench.dsp();
    let net = dsp.net(name).or_else(|error| dsp.net(&name.to_uppercase()).or(Err(error)));
    net.map_err(Failure::bad_input)
}

fn input(bench: &Bench, name: &str) -> Result<Net> {
    let (dsp, net) = (bench.dsp(), find_net(bench, name)?);
    match OUTPUTS.into_iter().find(|&pin| dsp.pin(pin) == Ok(net)) {
        Some(pin) => Err(Failure::bad_input(format!(
            "{pin} is an output of the chip; in --pin PIN=SIGNAL the chip's pin comes first"
        ))),
        None => Ok(net),
    }
}

/// A link for each input pin that has a signal of its name.
fn namesakes(path: &Path, recording: &Recording, bench: &Bench) -> Result<Vec<Link>> {
    let signals: Vec<String> = recording.names().collect();
    let is_recorded =
        |pin: &Pin| signals.iter().any(|it| it.rsplit('.').next() == Some(pin.name()));
    let pins =
        Pin::of(bench.dsp().model()).filter(|pin| !OUTPUTS.contains(pin)).filter(is_recorded);
    let links: Vec<_> =
        pins.map(|pin| Link { pin: pin.to_string(), signal: pin.to_string() }).collect();
    if links.is_empty() {
        return Err(Failure::bad_input(format!(
            "no signal of {} has the name of an input pin; choose with --pin PIN=SIGNAL from {}",
            path.display(),
            signals.join(", ")
        )));
    }
    Ok(links)
}

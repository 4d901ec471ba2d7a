//! Measures c2xx beside its peers: `cargo run --release -p c2xx-bench [GROUP]`.
//!
//! We and the peer take turns, and each is credited with its best round, so that whatever else the
//! machine is doing falls on both alike.

mod boards;
mod cpu;
mod drivers;
mod generic;
mod race;
mod sizes;

use std::error::Error;
use std::process::ExitCode;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
type Group = (&'static str, fn() -> Result);

const GROUPS: &[Group] = &[
    ("pin", drivers::pin),
    ("uart", drivers::uart),
    ("spi", drivers::spi),
    ("i2c", drivers::i2c),
    ("polling", drivers::polling),
    ("generic", generic::drivers),
    ("long", generic::long_jobs),
    ("board", boards::creation),
    ("hour", boards::hour),
    ("growth", boards::growth),
    ("cpu", cpu::run),
];

fn main() -> ExitCode {
    let wanted = std::env::args().nth(1);
    let chosen: Vec<_> = GROUPS
        .iter()
        .filter(|(name, _)| wanted.as_ref().is_none_or(|wanted| wanted == name))
        .collect();
    if chosen.is_empty() {
        let names: Vec<_> = GROUPS.iter().map(|group| group.0).collect();
        eprintln!("the groups are: {}", names.join(", "));
        return ExitCode::from(2);
    }
    let mut status = ExitCode::SUCCESS;
    for (name, run) in chosen {
        if let Err(error) = run() {
            eprintln!("{name}: {error}");
            status = ExitCode::FAILURE;
        }
    }
    status
}

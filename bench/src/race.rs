//! Timing a piece of work, alone or in turns with a peer.

use std::time::{Duration, Instant};

/// Does its job `count` times, set-up and checks included.
pub(crate) type Work<'a> = &'a dyn Fn(u32);

/// A round lasts about this long, unless it reaches the most jobs first.
const ROUND: Duration = Duration::from_millis(400);
const MOST_JOBS: u32 = 1 << 20;
const ROUNDS: usize = 7;

fn time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// The nanoseconds that each takes for one job, in its best round. All do as many as the first.
pub(crate) fn race<const N: usize>(runners: [Work<'_>; N]) -> [f64; N] {
    let mut counts = (0..MOST_JOBS.ilog2()).step_by(2).map(|power| 1 << power);
    let count = counts.find(|&count| time(|| runners[0](count)) >= ROUND).unwrap_or(MOST_JOBS);
    let mut best = [Duration::MAX; N];
    for _ in 0..ROUNDS {
        for (best, work) in best.iter_mut().zip(runners) {
            *best = time(|| work(count)).min(*best);
        }
    }
    best.map(|time| time.as_secs_f64() * 1e9 / f64::from(count))
}

pub(crate) fn beside_mock(job: &str, ours: Work<'_>, mock: Work<'_>) {
    beside(job, ours, ("embedded-hal-mock", mock));
}

pub(crate) fn beside(job: &str, ours: Work<'_>, (name, peer): (&str, Work<'_>)) {
    let [ours, peer] = race([ours, peer]);
    let digits = if ours < peer { 3 } else { 1 };
    println!("{job}: {}; {name} {}; {:.digits$}x its time", shown(ours), shown(peer), ours / peer);
}

pub(crate) fn alone(job: &str, ours: Work<'_>) {
    println!("{job}: {}", shown(race([ours])[0]));
}

fn shown(nanos: f64) -> String {
    match nanos {
        ..1e3 => format!("{nanos:.0} ns"),
        ..1e6 => format!("{:.1} µs", nanos / 1e3),
        _ => format!("{:.1} ms", nanos / 1e6),
    }
}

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
    let [ours, mock] = race([ours, mock]);
    println!(
        "{job}: {}; embedded-hal-mock {}; {:.1}x its time",
        shown(ours),
        shown(mock),
        ours / mock
    );
}

/// The C203 is the slower, so it sets the length of a round.
pub(crate) fn beside_c203(job: &str, ours: Work<'_>, c203: Work<'_>) {
    let [c203, ours] = race([c203, ours]);
    println!("{job}: {}; the C203 {}; {:.0} times as quick", shown(ours), shown(c203), c203 / ours);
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

//! What only the generic board does. The traits' contracts and the published drivers are tested on it
//! where they are on the C2xx.

mod i2c;
mod pins;
mod polling;
mod runtime;
mod serial;
mod spi;
mod tasks;
mod views;

use c2xx_bsp::Bench;

/// The lines of the unfiltered trace.
fn lines(board: &Bench) -> Vec<String> {
    board.trace().without_times().to_string().lines().map(str::to_owned).collect()
}

/// The nanosecond of each change of `net` after the first level.
fn edges(board: &Bench, net: &str) -> Vec<u64> {
    let trace = board.trace();
    let mut levels: Vec<_> =
        trace.changes(net).unwrap().map(|(at, level)| (at.0, level.is_high())).collect();
    levels.dedup_by_key(|&mut (_, high)| high);
    levels[1..].iter().map(|&(at, _)| at).filter(|&at| at > 0).collect()
}

/// From each edge to the next.
fn gaps(edges: &[u64]) -> Vec<u64> {
    edges.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

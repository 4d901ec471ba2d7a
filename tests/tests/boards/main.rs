//! The boards and the bench around them.

mod design;
mod determinism;
mod gathering;
mod hangs;
mod nets;
mod pins;
mod power_on;
mod takeovers;
mod terminal;
mod transactions;
mod two_boards;
mod waits;

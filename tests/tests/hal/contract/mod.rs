//! What the traits promise, checked through the traits alone, on every type that implements them.
//!
//! Each rule is written once, against the blocking trait of the newest generation. [`adapters`]
//! makes the async and older traits look like that one.

mod adapters;
mod cancellation;
mod delay;
mod digital;
mod i2c;
mod serial;
mod spi;

/// Makes a module for each subject, with a test for each rule. A subject is on `both` boards, or only on
/// the `c203` or the `generic` one.
macro_rules! suite {
    (@both $make:expr, $rules:tt) => {
        suite!(@c203 $make, $rules);
        suite!(@generic $make, $rules);
    };
    (@c203 $make:expr, $rules:tt) => {
        suite!(@on c203 C203Board $make, $rules);
    };
    (@generic $make:expr, $rules:tt) => {
        suite!(@on generic GenericBoard $make, $rules);
    };
    (@on $name:ident $board:ident $make:expr, [$($rule:ident),* $(,)?]) => {
        mod $name {
            use super::*;

            $(#[test]
            fn $rule() {
                let board = $board::new();
                super::$rule(&board, &mut crate::contract::make(&board, $make));
            })*
        }
    };
    ($rules:tt $($boards:ident $subject:ident: $make:expr;)*) => {
        $(mod $subject {
            use super::*;

            suite!(@$boards $make, $rules);
        })*
    };
}
use suite;

/// Gives the closure's argument its type.
fn make<'a, B, T>(board: &'a B, subject: impl FnOnce(&'a B) -> T) -> T {
    subject(board)
}

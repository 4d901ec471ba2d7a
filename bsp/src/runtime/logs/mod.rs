//! defmt's global logger, which decodes each message at once and puts it in the trace.

#![allow(
    unsafe_code,
    reason = "defmt's logger is an unsafe trait, and its hooks are linker symbols"
)]

mod frames;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "elsewhere.rs")]
mod host;

use std::cell::Cell;
use std::fmt;
use std::mem::ManuallyDrop;

use c2xx_emu::Plain;
use c2xx_emu::trace::Severity;

use self::frames::Reentered;
use crate::mcu::Mcu;

/// How `defmt::panic!` and its kin begin the message that they log before they call the handler.
const PANIC_PREFIX: &str = "panicked at ";

struct Message {
    severity: Option<Severity>,
    text: String,
}

thread_local! {
    /// The last message, if a panic is to follow. It has no destructor, so that other destructors
    /// can log while the thread ends; the panic takes it.
    static LAST_WORDS: ManuallyDrop<Cell<Option<String>>> =
        const { ManuallyDrop::new(Cell::new(None)) };
}

#[defmt::global_logger]
struct TraceLogger;

// SAFETY: all state belongs to the calling thread, and each `acquire` gets a frame of its own.
unsafe impl defmt::Logger for TraceLogger {
    fn acquire() {
        or_fail(frames::begin());
    }

    unsafe fn write(bytes: &[u8]) {
        or_fail(frames::write(bytes));
    }

    unsafe fn flush() {}

    unsafe fn release() {
        let frame = or_fail(frames::end());
        // `defmt::flush` leaves an empty frame.
        if !frame.is_empty() {
            deliver(host::decode(&frame).unwrap_or_else(|why| Message {
                severity: None,
                text: format!("(a defmt message that cannot be decoded: {why})"),
            }));
        }
    }
}

fn or_fail<T>(result: Result<T, Reentered>) -> T {
    result.unwrap_or_else(|Reentered| {
        fail_with(
            "defmt's logger is acquired again while it writes a message; \
             a `Format` impl or a timestamp must not log or flush, as a real logger panics on that",
        )
    })
}

fn deliver(Message { severity, text }: Message) {
    match (Mcu::current(), severity) {
        (Some(mcu), _) => mcu.log(severity, &text),
        (None, Some(severity)) => eprintln!("{severity} {}", Plain(&text)),
        (None, None) => eprintln!("{}", Plain(&text)),
    }
    LAST_WORDS.with(|last| last.set(text.starts_with(PANIC_PREFIX).then_some(text)));
}

/// Fails the test with the message of a `defmt::panic!`.
fn fail() -> ! {
    let message = LAST_WORDS.with(|last| last.take());
    let message = message.as_deref().unwrap_or("panicked in a defmt macro");
    fail_with(format_args!("firmware {}", Plain(message)))
}

fn fail_with(message: impl fmt::Display) -> ! {
    match Mcu::current() {
        Some(mcu) => mcu.simulation().fail(message),
        None => panic!("{message}"),
    }
}

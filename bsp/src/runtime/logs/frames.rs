//! The frames that a thread is writing, and the rule that one must not begin inside another.
//!
//! defmt does not release the logger when a `Format` panics. So a frame that is open when the next
//! begins may be alive or abandoned, and `acquire` cannot tell which. Only a live one is ever
//! written to again, and that is when re-entry is reported.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::mem::ManuallyDrop;
use std::{ptr, thread};

use c2xx_emu::trace::{Category, EventKind};
use c2xx_emu::{Cycle, Simulation};

use crate::mcu::Mcu;

/// A `Format` that logs itself never gets back to its first frame. Handlers do not nest this deep.
const DEEPEST_RECURSION: u32 = 32;
/// Every later message lies above an abandoned frame, and must not cost a search of the trace.
const MOST_SEARCHES: u32 = 16;

thread_local! {
    /// The innermost is last. It has no destructor, so that other destructors can log while the
    /// thread ends, and it holds no memory while it is empty.
    static FRAMES: ManuallyDrop<RefCell<Vec<Frame>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

/// A message was logged while the same code was writing another.
pub(super) struct Reentered;

struct Frame {
    bytes: Vec<u8>,
    /// On the thread's board, if it had one.
    began: Option<Cycle>,
    stack_address: usize,
    /// How many frames in a row before it began further and further out on the stack.
    recursion: u32,
    searches: u32,
    is_reentered: bool,
}

impl Frame {
    /// Notes that another frame begins while this one is open.
    fn note_inner(&mut self, board: Option<&Simulation>) {
        if self.is_reentered || self.searches == MOST_SEARCHES {
            return;
        }
        self.searches += 1;
        self.is_reentered = match board {
            Some(board) => !is_interrupted(board, self.began),
            // The board is out of sight only within a part, and a part is not firmware.
            None => self.began.is_none(),
        };
    }
}

/// Whether a handler may be running that was entered since `began`.
///
/// A real logger would have held it back until the message was written. Ours takes no time and masks
/// nothing, so a timestamp or a `Format` that uses the chip can be interrupted.
fn is_interrupted(board: &Simulation, began: Option<Cycle>) -> bool {
    let trace = board.trace();
    // A moment that has yet to come is of another board.
    let began = began.filter(|&began| began <= trace.end()).unwrap_or(Cycle::ZERO);
    let trace = trace.only([Category::Interrupts]).since(began);
    let running = trace.events().fold(0_u32, |running, event| match event.kind {
        EventKind::Enter { .. } => running + 1,
        EventKind::Leave { .. } => running.saturating_sub(1),
        _ => running,
    });
    running > 0 || trace.dropped() > 0
}

fn with_frames<R>(action: impl FnOnce(&mut Vec<Frame>) -> R) -> R {
    FRAMES.with(|frames| {
        let frames = &mut *frames.borrow_mut();
        let result = action(frames);
        if frames.is_empty() {
            frames.shrink_to_fit();
        }
        result
    })
}

/// The innermost frame, which is given up if it has been re-entered.
fn resume(frames: &mut Vec<Frame>) -> Result<Option<&mut Frame>, Reentered> {
    // A second panic would abort the process.
    match frames.pop_if(|frame| frame.is_reentered && !thread::panicking()) {
        Some(_) => Err(Reentered),
        None => Ok(frames.last_mut()),
    }
}

pub(super) fn begin() -> Result<(), Reentered> {
    let mcu = Mcu::current();
    let board = mcu.as_ref().map(Mcu::simulation);
    let stack_address = ptr::from_ref(&mcu).addr();
    with_frames(|frames| {
        let recursion = frames.last_mut().map_or(0, |outer| {
            outer.note_inner(board);
            // Stacks grow downwards.
            match stack_address.cmp(&outer.stack_address) {
                Ordering::Less => outer.recursion + 1,
                Ordering::Equal => outer.recursion,
                Ordering::Greater => 0,
            }
        });
        if recursion > DEEPEST_RECURSION {
            frames.clear();
            return Err(Reentered);
        }
        frames.push(Frame {
            bytes: Vec::new(),
            began: board.map(Simulation::now),
            stack_address,
            recursion,
            searches: 0,
            is_reentered: false,
        });
        Ok(())
    })
}

pub(super) fn write(bytes: &[u8]) -> Result<(), Reentered> {
    with_frames(|frames| {
        if let Some(frame) = resume(frames)? {
            frame.bytes.extend_from_slice(bytes);
        }
        Ok(())
    })
}

/// Returns what was written.
pub(super) fn end() -> Result<Vec<u8>, Reentered> {
    with_frames(|frames| {
        resume(frames)?;
        Ok(frames.pop().map(|frame| frame.bytes).unwrap_or_default())
    })
}

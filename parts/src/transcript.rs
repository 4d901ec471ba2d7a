//! A transaction as one line of the trace, such as `50h write 00 10, 50h read 41 42`.

use c2xx_sim::part::Context;

use super::i2c::{Ack, Request};

/// Bounds the memory of a transaction that never ends.
const LONGEST_LINE: usize = 1024;

#[derive(Debug, Clone, Default)]
pub(super) struct Transcript(String);

impl Transcript {
    /// Opens a message of the transaction with `word`.
    pub(super) fn begin(&mut self, word: &str) {
        self.0.extend([if self.0.is_empty() { "" } else { ", " }, word]);
    }

    pub(super) fn request(&mut self, request: Request, ten_bit: bool, ack: Ack) {
        self.begin("");
        self.hex(request.address, if ten_bit { 3 } else { 2 });
        self.0.push_str(if request.is_read { "h read" } else { "h write" });
        self.ack(ack);
    }

    pub(super) fn byte(&mut self, cx: &mut Context<'_>, byte: u8, ack: Ack) {
        if self.0.len() >= LONGEST_LINE {
            self.remark("...");
            self.flush(cx);
            self.0.push_str("...");
        }
        self.0.push(' ');
        self.hex(byte.into(), 2);
        self.ack(ack);
    }

    pub(super) fn remark(&mut self, remark: &str) {
        if !self.0.is_empty() {
            self.0.extend([" ", remark]);
        }
    }

    /// The line so far, unless it is empty.
    pub(super) fn unfinished(self) -> Option<String> {
        (!self.0.is_empty()).then_some(self.0)
    }

    pub(super) fn flush(&mut self, cx: &mut Context<'_>) {
        if !self.0.is_empty() {
            cx.echo(&self.0);
            self.0.clear();
        }
    }

    fn ack(&mut self, ack: Ack) {
        if ack == Ack::No {
            self.remark("NACK");
        }
    }

    fn hex(&mut self, value: u16, digits: u8) {
        let digit = |place: u8| b"0123456789ABCDEF"[usize::from(value >> (4 * place) & 0xF)];
        self.0.extend((0..digits).rev().map(digit).map(char::from));
    }
}

use std::time::Duration;

use c2xx_bsp::Bench;
use c2xx_bsp::prelude::*;
use embedded_io::{Read, ReadReady, Write};

use super::board::*;

/// The diagnostics so far, as text.
pub(crate) fn complaints(board: &Bench) -> Vec<String> {
    board.diagnostics().iter().map(ToString::to_string).collect()
}

/// What the parts have said they did.
pub(crate) fn notes(board: &Bench) -> String {
    board.trace().only([Category::Notes]).without_times().to_string()
}

/// The host's end of a serial line at 9600 baud.
pub(crate) struct Host<'a> {
    board: &'a TestBoard,
    serial: TestSerial,
}

impl<'a> Host<'a> {
    pub(crate) fn new(board: &'a TestBoard) -> Self {
        Self { board, serial: board.serial(9600) }
    }

    pub(crate) fn send(&mut self, bytes: &[u8]) {
        self.serial.write_all(bytes).unwrap();
        self.serial.flush().unwrap();
    }

    pub(crate) fn read<const N: usize>(&mut self) -> [u8; N] {
        let mut reply = [0; N];
        self.serial.read_exact(&mut reply).unwrap();
        reply
    }

    pub(crate) fn ask<const N: usize>(&mut self, request: &[u8]) -> [u8; N] {
        self.send(request);
        self.read()
    }

    #[track_caller]
    pub(crate) fn assert_hears_nothing(&mut self, span: Duration) {
        self.board.run_for(span);
        assert!(!self.serial.read_ready().unwrap(), "a byte arrived");
    }
}

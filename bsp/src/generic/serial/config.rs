//! How a serial port is set up and wired.

use c2xx_sim::FrameFormat;

/// The settings and the nets of a serial port, for [`serial_with`](crate::GenericBoard::serial_with).
///
/// ```
/// use c2xx_bsp::{generic::SerialConfig, prelude::*};
///
/// let board = GenericBoard::new();
/// let modbus = SerialConfig::new(19_200).format("8E1".parse()?).direction_pin("OUT0");
/// let port = board.serial_with(&modbus);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct SerialConfig {
    pub(in crate::generic) baud: u32,
    pub(in crate::generic) format: FrameFormat,
    pub(in crate::generic) wiring: Wiring<String>,
    pub(in crate::generic) buffers: Buffers,
}

/// How many frames a port holds each way, beside those on its lines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::generic) struct Buffers {
    pub(super) rx: usize,
    pub(super) tx: usize,
}

impl Buffers {
    #[track_caller]
    pub(super) fn new(rx: usize, tx: usize) -> Self {
        assert!(rx > 0 && tx > 0, "a serial port's buffer cannot hold 0 frames; the least is 1");
        Self { rx, tx }
    }
}

/// Something for each lead of a port.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::generic) struct Wiring<T> {
    pub(in crate::generic) tx: T,
    pub(in crate::generic) rx: T,
    pub(in crate::generic) rts: Option<T>,
    pub(in crate::generic) cts: Option<T>,
    pub(in crate::generic) direction: Option<T>,
}

impl<T> Wiring<T> {
    /// The leads that are wired, in order. TX and RX are first.
    pub(in crate::generic) fn wired(&self) -> impl Iterator<Item = &T> {
        [&self.tx, &self.rx].into_iter().chain(&self.rts).chain(&self.cts).chain(&self.direction)
    }

    /// Calls `convert` for each lead that is wired, in order, with its name.
    pub(in crate::generic) fn map<U>(
        &self,
        mut convert: impl FnMut(&'static str, &T) -> U,
    ) -> Wiring<U> {
        Wiring {
            tx: convert("TX", &self.tx),
            rx: convert("RX", &self.rx),
            rts: self.rts.as_ref().map(|it| convert("RTS", it)),
            cts: self.cts.as_ref().map(|it| convert("CTS", it)),
            direction: self.direction.as_ref().map(|it| convert("DE", it)),
        }
    }
}

impl SerialConfig {
    /// 8N1 at `baud`, on the nets `"TX"` and `"RX"`, where the terminal is.
    pub fn new(baud: u32) -> Self {
        let wiring =
            Wiring { tx: "TX".into(), rx: "RX".into(), rts: None, cts: None, direction: None };
        Self { baud, format: FrameFormat::default(), wiring, buffers: Buffers::new(1, 1) }
    }

    /// Sets the data bits, the parity and the stop bits.
    pub fn format(self, format: FrameFormat) -> Self {
        Self { format, ..self }
    }

    /// Gives it room for `rx` frames that have come and `tx` that are to go. The default is one of each.
    ///
    /// # Panics
    /// If either is 0.
    #[track_caller]
    pub fn buffers(self, rx: usize, tx: usize) -> Self {
        Self { buffers: Buffers::new(rx, tx), ..self }
    }

    /// Sends on the net named `tx`, and receives on `rx`.
    pub fn on(mut self, tx: &str, rx: &str) -> Self {
        (self.wiring.tx, self.wiring.rx) = (tx.into(), rx.into());
        self
    }

    /// Sends and receives on one net, which it only pulls up between frames. It hears what it sends.
    pub fn half_duplex(self, net: &str) -> Self {
        self.on(net, net)
    }

    /// Drives `rts` high while the receive buffer is full, and begins no frame while `cts` is high.
    pub fn flow_control(mut self, rts: &str, cts: &str) -> Self {
        (self.wiring.rts, self.wiring.cts) = (Some(rts.into()), Some(cts.into()));
        self
    }

    /// Drives `net` high from the first start bit to the end of the last stop bit, for an RS-485 transceiver.
    pub fn direction_pin(mut self, net: &str) -> Self {
        self.wiring.direction = Some(net.into());
        self
    }
}

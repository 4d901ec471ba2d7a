//! From edges to bytes.

use std::mem;

use c2xx_sim::internal::Addressed;
use c2xx_sim::part::{Alarm, Context, Lead, Part};
use c2xx_sim::{Drive, Edge, Problem, Watch};

use super::timing::{Rule, Stopwatch};
use super::{Ack, End, I2cInterface, I2cModel, Request};
use crate::device::{derefs_to_device, target_leads};
use crate::transcript::Transcript;

const STRETCHED: Alarm = Alarm::new(0xFF00);
const DATA_SETTLED: Alarm = Alarm::new(0xFF01);

/// The address that any number of devices may answer.
const GENERAL_CALL: u16 = 0;
/// The top five bits of the first byte of a 10-bit address.
const TEN_BIT_PREFIX: u8 = 0b11110;

/// What the byte on the bus is to us.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    /// There is no transaction.
    BusFree,
    /// It is not ours.
    Bystander,
    Address,
    /// The second byte of a 10-bit address, with the bits that the first brought.
    AddressLow(u16),
    Written,
    Read,
}

/// Makes a [`Part`] of an [`I2cModel`], to which it dereferences.
///
/// Its leads are the device's own, then SCL and SDA. `Bench::attach_i2c`
/// puts one on the board's bus. It times every transaction on the bus, whoever it is for.
#[derive(Debug)]
pub struct I2cTarget<D> {
    device: D,
    leads: Vec<&'static str>,
    scl: Lead,
    sda: Lead,
    interface: I2cInterface,
    stopwatch: Stopwatch,
    transcript: Transcript,
    scl_is_high: bool,
    role: Role,
    /// The role of the next byte, if this one is acknowledged.
    next_role: Role,
    /// Rising edges so far in this byte; the ninth is the acknowledge's.
    clocks: u8,
    shifter: u8,
    /// The device has had a `start` and no `end`.
    in_message: bool,
    /// The 10-bit address that selected us, which holds for a read after a repeated START.
    selected_as: Option<u16>,
    /// Until the device has been addressed, an address that nobody answers may have been meant for it.
    awaits_first_request: bool,
    /// The address that was not ours, until its acknowledge has been seen.
    foreign_address: Option<u8>,
}

impl<D: I2cModel> I2cTarget<D> {
    /// A target for `device`.
    #[track_caller]
    pub fn new(mut device: D) -> Self {
        let (leads, [scl, sda]) = target_leads(&device, ["SCL", "SDA"]);
        let interface = device.i2c();
        Self {
            device,
            leads,
            scl,
            sda,
            interface,
            stopwatch: Stopwatch::new(interface.max_clock),
            transcript: Transcript::default(),
            scl_is_high: true,
            role: Role::BusFree,
            next_role: Role::Bystander,
            clocks: 0,
            shifter: 0,
            in_message: false,
            selected_as: None,
            awaits_first_request: true,
            foreign_address: None,
        }
    }

    fn on_start(&mut self, cx: &mut Context<'_>) {
        self.end_message(cx, End::RepeatedStart);
        self.interface = self.device.i2c();
        self.stopwatch.start(cx, self.interface.max_clock);
        (self.role, self.clocks, self.foreign_address) = (Role::Address, 0, None);
    }

    fn on_stop(&mut self, cx: &mut Context<'_>) {
        self.stopwatch.stop(cx);
        self.end_message(cx, End::Stop);
        (self.role, self.selected_as) = (Role::BusFree, None);
    }

    fn end_message(&mut self, cx: &mut Context<'_>, end: End) {
        // The condition itself takes the first clock of a byte.
        let cut_short = matches!(self.role, Role::Written | Role::Read) && self.clocks > 1;
        if cut_short {
            self.transcript.remark("(cut short)");
        }
        if end == End::Stop {
            self.transcript.flush(cx);
        }
        if mem::take(&mut self.in_message) {
            self.device.end(cx, if cut_short { End::Abort } else { end });
        }
    }

    fn on_rise(&mut self, cx: &mut Context<'_>) {
        self.stopwatch.rise(cx);
        if self.role == Role::Bystander {
            return;
        }
        self.clocks += 1;
        let bit = cx.is_high(self.sda);
        if self.clocks <= 8 {
            self.shifter = self.shifter << 1 | u8::from(bit);
        } else if self.role == Role::Read && bit {
            self.next_role = Role::Bystander;
        } else if let Some(address) = self.foreign_address.take()
            && bit
            && mem::take(&mut self.awaits_first_request)
        {
            let own = self.interface.address;
            let hint = if u16::from(address) >> 1 == own { ", without the R/W bit" } else { "" };
            cx.report(
                Problem::Caution,
                format_args!(
                    "nobody answers address {address:02X}h; this part is at {own:02X}h{hint}"
                ),
            );
        }
    }

    fn on_fall(&mut self, cx: &mut Context<'_>) {
        self.stopwatch.fall(cx);
        match (self.role, self.clocks) {
            (Role::Bystander, _) => {}
            (_, 9) => self.begin_byte(cx),
            (Role::Read, 8) => cx.drive(self.sda, Drive::Floating),
            (Role::Read, _) => self.send_bit(cx),
            (_, 8) => {
                self.next_role = self.take_byte(cx);
                cx.drive(self.sda, Drive::open_drain(self.next_role == Role::Bystander));
            }
            _ => {}
        }
    }

    /// Returns the role of the next byte. That of a bystander refuses this one.
    fn take_byte(&mut self, cx: &mut Context<'_>) -> Role {
        let byte = self.shifter;
        match self.role {
            Role::Address => self.take_address(cx, byte),
            Role::AddressLow(high) if self.interface.matches(high | u16::from(byte), 0x3FF) => {
                self.selected_as = Some(high | u16::from(byte));
                self.begin_message(cx, high | u16::from(byte), false)
            }
            Role::Written => {
                let refused = cx.must_refuse(format_args!("the byte {byte:02X}h"));
                let ack = if refused { Ack::No } else { self.device.write(cx, byte) };
                self.transcript.byte(cx, byte, ack);
                if ack == Ack::Yes { Role::Written } else { Role::Bystander }
            }
            _ => Role::Bystander,
        }
    }

    fn take_address(&mut self, cx: &mut Context<'_>, byte: u8) -> Role {
        let (address, is_read) = (u16::from(byte >> 1), byte & 1 != 0);
        let (interface, selected_as) = (self.interface, self.selected_as.take());
        let high = (address & 0b11) << 8;
        if ((address, is_read) == (GENERAL_CALL, false) && interface.general_call)
            || (!interface.ten_bit && interface.matches(address, 0x7F))
        {
            self.begin_message(cx, address, is_read)
        } else if !interface.ten_bit
            || byte >> 3 != TEN_BIT_PREFIX
            || !interface.matches(high, 0x300)
        {
            self.foreign_address = Some(byte >> 1);
            Role::Bystander
        } else if is_read {
            self.selected_as = selected_as;
            selected_as.map_or(Role::Bystander, |address| self.begin_message(cx, address, true))
        } else {
            Role::AddressLow(high)
        }
    }

    fn begin_message(&mut self, cx: &mut Context<'_>, address: u16, is_read: bool) -> Role {
        let request = Request { address, is_read };
        self.awaits_first_request = false;
        let refused = cx.must_refuse(format_args!("its address {address:02X}h"));
        let ack = if refused { Ack::No } else { self.device.start(cx, request) };
        self.transcript.request(request, self.interface.ten_bit, ack);
        self.in_message = ack == Ack::Yes;
        if self.in_message
            && address != GENERAL_CALL
            && let Some(other) = cx.answer_on(self.sda)
        {
            let message = format_args!("answers address {address:02X}h, and so does {other}");
            cx.report(Problem::Caution, message);
        }
        match ack {
            Ack::No => Role::Bystander,
            Ack::Yes if is_read => Role::Read,
            Ack::Yes => Role::Written,
        }
    }

    fn begin_byte(&mut self, cx: &mut Context<'_>) {
        (self.role, self.clocks) = (self.next_role, 0);
        if matches!(self.role, Role::Written | Role::Read) {
            let stretch = self.device.stretch(cx);
            if !stretch.is_zero() {
                self.transcript.remark(&format!("(stretch {stretch:?})"));
                cx.drive(self.scl, Drive::Low);
                cx.drive(self.sda, Drive::Floating);
                cx.set_alarm(STRETCHED, stretch);
                return;
            }
        }
        self.prepare_first_bit(cx);
    }

    fn prepare_first_bit(&mut self, cx: &mut Context<'_>) {
        if self.role == Role::Read {
            self.shifter = self.device.read(cx);
            self.transcript.byte(cx, self.shifter, Ack::Yes);
            self.send_bit(cx);
        } else {
            cx.drive(self.sda, Drive::Floating);
        }
    }

    fn send_bit(&self, cx: &mut Context<'_>) {
        cx.drive(self.sda, Drive::open_drain(self.shifter & 0x80 != 0));
    }

    fn abandon_transaction(&mut self, cx: &mut Context<'_>) {
        self.transcript.remark("(no STOP)");
        self.transcript.flush(cx);
        (self.role, self.in_message, self.selected_as) = (Role::BusFree, false, None);
    }
}

impl<D: I2cModel> Part for I2cTarget<D> {
    fn name(&self) -> &str {
        self.device.name()
    }

    fn leads(&self) -> &[&'static str] {
        &self.leads
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        self.scl_is_high = cx.is_high(self.scl);
        self.stopwatch = Stopwatch::new(self.interface.max_clock);
        cx.watch(self.scl, Watch::Both);
        cx.watch(self.sda, Watch::Both);
        self.device.power_on(cx);
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        self.abandon_transaction(cx);
        self.device.power_off(cx);
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, lead: Lead, edge: Edge) {
        if lead == self.scl {
            self.scl_is_high = edge.is_rising();
            match edge {
                _ if self.role == Role::BusFree => {}
                Edge::Rising => self.on_rise(cx),
                Edge::Falling => self.on_fall(cx),
            }
        } else if lead != self.sda {
            self.device.on_edge(cx, lead, edge);
        } else if !(self.scl_is_high && cx.is_high(self.scl)) {
            // An edge of SCL in this very cycle may be yet to arrive, hence both tests.
            self.stopwatch.data_change(cx);
        } else if edge.is_rising() {
            self.on_stop(cx);
        } else {
            self.on_start(cx);
        }
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        match alarm {
            STRETCHED => {
                self.prepare_first_bit(cx);
                // Long enough for the slowest device that may share the bus.
                let (_, set_up) = Rule::DataSetUp.limit(c2xx_sim::Hertz::kHz(100));
                cx.set_alarm(DATA_SETTLED, set_up);
            }
            DATA_SETTLED => cx.drive(self.scl, Drive::Floating),
            _ => self.device.on_alarm(cx, alarm),
        }
    }

    fn unfinished_transaction(&self) -> Option<String> {
        let mut transcript = self.transcript.clone();
        // A byte is taken, and goes into the transcript, as its eighth clock falls.
        let is_within_byte = self.clocks < 8 || self.clocks == 8 && self.scl_is_high;
        if self.role == Role::Address && is_within_byte {
            transcript.begin("START");
        }
        let width = usize::from(self.clocks);
        match self.role {
            _ if width == 0 || !is_within_byte => {}
            Role::Address | Role::Written => {
                let bits = u16::from(self.shifter) & ((1 << width) - 1);
                transcript.remark(&format!("(then the bits {bits:0width$b})"));
            }
            Role::Read => transcript.remark(&format!("({width} of its bits sent)")),
            _ => {}
        }
        transcript.unfinished()
    }

    fn finish(&mut self, cx: &mut Context<'_>) {
        if self.role != Role::BusFree {
            cx.report(Problem::BusHeld, "the last transaction has had no STOP when the test ends");
        }
        self.abandon_transaction(cx);
        self.device.finish(cx);
    }
}

derefs_to_device!(I2cTarget);

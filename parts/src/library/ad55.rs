use std::fmt;

use c2xx_sim::part::{Alarm, Context, Lead, Part};
use c2xx_sim::{Bits, Edge, Hertz, Problem};

const SCLK: Lead = Lead::new(0);
const FS: Lead = Lead::new(1);
const DOUT: Lead = Lead::new(2);
const DIN: Lead = Lead::new(3);

const FRAME: Alarm = Alarm::new(0);
const RETUNE: Alarm = Alarm::new(1);

/// The clock of the frame pulse, and sixteen of data.
const FRAME_CLOCKS: u8 = 17;
/// A sample lasts this many periods of MCLK for each count of Fk.
const OVERSAMPLING: u32 = 256;

/// In a primary frame, asks for a secondary one.
const REQUEST: u16 = 0x0001;
/// In the first byte of a secondary frame, above the register's number.
const READ: u8 = 0x20;

const NO_OPERATION: usize = 0;
const FK: usize = 3;
const FSCLK: usize = 4;
const AFTER_RESET: [u8; 6] = [0, 0, 0, 8, 8, 0];

/// What the capture under way will bring.
#[derive(Debug, Clone, Copy)]
enum Expecting {
    Sample,
    Command,
    Data { command: u8 },
}

/// A stand-in for the TLC320AD55 codec: the test supplies its input and reads its output.
///
/// The codec makes the bit clock and the frame pulses. In each sample period one *primary* frame
/// carries an ADC word to the DSP and a DAC word back. If bit 0 of the DAC word is set, a
/// *secondary* frame follows half a period later: bit 13 says read, bits 12-8 name a register and
/// bits 7-0 are its data.
///
/// | Register | Role | After reset |
/// |---|---|---|
/// | 0 | No operation | |
/// | 1, 2, 5 | Control bits, which are stored and have no effect here | 0 |
/// | 3 | Fk: the sample rate is MCLK / (256 × Fk) | 8 |
/// | 4 | Fsclk: the bit clock is MCLK / (2 × Fsclk) | 8 |
///
/// Only the clocking and the request bit are borne out by SPRU127B (example C-14). The rest was not
/// checked against the codec's data manual.
///
/// Omitted: its filters, their delay and its FC pin.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{hal::ssp::StreamConfig, parts::Ad55, prelude::*};
///
/// let board = C203Board::new();
/// let codec = board.attach_codec(Ad55::new().input([100, -200, 300]));
///
/// let stream = board.peripherals().ssp.into_stream(StreamConfig::CODEC);
/// stream.process(|sample| sample.wrapping_mul(2));
/// board.run_for(micros(600));
///
/// assert_eq!(codec.take_output(), [0, 200, -400, 600]);
/// ```
#[must_use]
pub struct Ad55 {
    master_clock: Hertz,
    input: Box<dyn Iterator<Item = i16> + Send>,
    output: Vec<i16>,
    registers: [u8; AFTER_RESET.len()],
    expecting: Expecting,
    /// Periods of MCLK from the start of the last frame to that of the next primary one.
    until_sample: u32,
}

impl Ad55 {
    /// A codec with a silent input and an MCLK of 16.384 MHz, which makes 8000 samples a second.
    pub fn new() -> Self {
        Self {
            master_clock: Hertz::kHz(16_384),
            input: Box::new(std::iter::empty()),
            output: Vec::new(),
            registers: AFTER_RESET,
            expecting: Expecting::Sample,
            until_sample: 0,
        }
    }

    /// With this on MCLK.
    pub fn master_clock(self, master_clock: Hertz) -> Self {
        Self { master_clock, ..self }
    }

    /// With this for the ADC to convert, one value a sample period. Silence follows the last.
    ///
    /// The first frame comes one period after the codec is attached.
    pub fn input(
        mut self,
        signal: impl IntoIterator<Item = i16, IntoIter: Send + 'static>,
    ) -> Self {
        self.set_input(signal);
        self
    }

    /// Changes the [`input`](Self::input), from the next frame on.
    pub fn set_input(&mut self, signal: impl IntoIterator<Item = i16, IntoIter: Send + 'static>) {
        self.input = Box::new(signal.into_iter().fuse());
    }

    /// Takes what the DAC has been given, one value a sample period, with the request bit cleared.
    pub fn take_output(&mut self) -> Vec<i16> {
        std::mem::take(&mut self.output)
    }

    /// What register `number` holds, if there is one.
    pub fn register(&self, number: u8) -> Option<u8> {
        self.registers.get(usize::from(number)).copied()
    }

    /// Samples a second, rounded down.
    pub fn sample_rate(&self) -> Hertz {
        self.master_clock / self.sample_period()
    }

    /// In periods of MCLK, as is the next.
    fn sample_period(&self) -> u32 {
        OVERSAMPLING * self.divisor(FK)
    }

    fn bit_period(&self) -> u32 {
        2 * self.divisor(FSCLK)
    }

    /// Zero stands for 256.
    fn divisor(&self, register: usize) -> u32 {
        u32::from(self.registers[register].wrapping_sub(1)) + 1
    }

    /// Starts the bit clock, and books the next primary frame.
    fn retune(&mut self, cx: &mut Context<'_>) {
        match cx.half_period(self.master_clock / self.bit_period()) {
            Ok(half_bit) => {
                cx.oscillate(SCLK, half_bit);
                self.book(cx, Expecting::Sample, 0);
            }
            Err(error) => {
                cx.drive(SCLK, false);
                cx.report(Problem::Protocol, format_args!("the bit clock stops: {error}"));
            }
        }
    }

    /// Books `frame`, given that the last began `clocks_ago`.
    ///
    /// Frames begin on a falling edge. Counting those edges keeps them in step with the clock, and
    /// what is left over in `until_sample` keeps the mean rate exact.
    fn book(&mut self, cx: &mut Context<'_>, frame: Expecting, clocks_ago: u8) {
        let share = if matches!(frame, Expecting::Sample) { 1 } else { 2 };
        let wanted = self.until_sample / share / self.bit_period();
        if wanted < clocks_ago.into() {
            cx.report(Problem::Protocol, "the bit clock is too slow for a frame to end in time");
        }
        let clocks = wanted.max(clocks_ago.into());
        self.until_sample = self.until_sample.saturating_sub(clocks * self.bit_period());
        self.expecting = frame;
        let start = match clocks - u32::from(clocks_ago) {
            0 => Some(cx.now()),
            edges => cx.foresee(SCLK, Edge::Falling, edges),
        };
        if let Some(start) = start {
            cx.set_alarm(FRAME, start - cx.now());
        }
    }

    fn begin_frame(&mut self, cx: &mut Context<'_>) {
        let (word, clocks) = if matches!(self.expecting, Expecting::Sample) {
            self.until_sample += self.sample_period();
            (self.input.next().unwrap_or(0).cast_unsigned(), FRAME_CLOCKS)
        } else {
            (0, FRAME_CLOCKS - 8)
        };
        cx.shift(FS, false, Bits::msb_first(0b10, 2), SCLK, Edge::Rising);
        cx.shift(DOUT, cx.is_high(DOUT), Bits::msb_first(word.into(), clocks), SCLK, Edge::Rising);
        cx.capture(DIN, SCLK, Edge::Falling, clocks);
    }

    fn on_sample(&mut self, cx: &mut Context<'_>, word: u16) {
        self.output.push((word & !REQUEST).cast_signed());
        let next = if word & REQUEST == 0 { Expecting::Sample } else { Expecting::Command };
        self.book(cx, next, FRAME_CLOCKS);
    }

    /// A read is answered in the second half of its own frame.
    fn on_command(&mut self, cx: &mut Context<'_>, command: u8) {
        let answer = if command & READ == 0 { None } else { self.register(command & !READ) };
        cx.shift(DOUT, false, Bits::msb_first(answer.unwrap_or(0).into(), 8), SCLK, Edge::Rising);
        cx.capture(DIN, SCLK, Edge::Falling, 8);
        self.expecting = Expecting::Data { command };
    }

    fn on_data(&mut self, cx: &mut Context<'_>, command: u8, data: u8) {
        let (number, bit_period) = (usize::from(command & !READ), self.bit_period());
        match self.registers.get_mut(number) {
            None => cx.report(
                Problem::Protocol,
                format_args!(
                    "the secondary word {command:02X}{data:02X}h names no register; \
                     bit 0 of an ordinary sample must be clear"
                ),
            ),
            Some(_) if number == NO_OPERATION => {}
            Some(value) if command & READ != 0 => {
                cx.note(format_args!("register {number} reads {value:02X}h"));
            }
            Some(value) => {
                *value = data;
                cx.note(format_args!("register {number} = {data:02X}h"));
            }
        }
        if self.bit_period() == bit_period {
            self.book(cx, Expecting::Sample, FRAME_CLOCKS);
        } else if let Some(rise) = cx.foresee(SCLK, Edge::Rising, 1) {
            // The new clock begins high, so the old one first ends its low half.
            let spent = u32::from(FRAME_CLOCKS) * bit_period;
            self.until_sample = self.until_sample.saturating_sub(spent);
            cx.set_alarm(RETUNE, rise - cx.now());
        }
    }
}

impl Part for Ad55 {
    fn name(&self) -> &str {
        "ad55"
    }

    fn leads(&self) -> &[&'static str] {
        &["SCLK", "FS", "DOUT", "DIN"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        self.registers = AFTER_RESET;
        self.until_sample = self.sample_period();
        cx.drive(FS, false);
        cx.drive(DOUT, false);
        self.retune(cx);
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        if alarm == RETUNE { self.retune(cx) } else { self.begin_frame(cx) }
    }

    fn on_capture(&mut self, cx: &mut Context<'_>, _lead: Lead, bits: Bits) {
        let bits = bits.to_msb_first();
        match self.expecting {
            Expecting::Sample => self.on_sample(cx, bits as u16),
            Expecting::Command => self.on_command(cx, bits as u8),
            Expecting::Data { command } => self.on_data(cx, command, bits as u8),
        }
    }
}

impl Default for Ad55 {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Ad55 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ad55")
            .field("master_clock", &self.master_clock)
            .field("registers", &self.registers)
            .finish_non_exhaustive()
    }
}

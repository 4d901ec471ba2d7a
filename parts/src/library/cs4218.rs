use std::fmt;

use c2xx_sim::part::{Alarm, Context, Lead, Part};
use c2xx_sim::{Bits, Cycles, Drive, Edge, Hertz, Problem, Watch};

const SCLK: Lead = Lead::new(0);
const SSYNC: Lead = Lead::new(1);
const SDOUT: Lead = Lead::new(2);
const SDIN: Lead = Lead::new(3);
const RESET: Lead = Lead::new(4);
const RATE_PINS: [Lead; 3] = [Lead::new(5), Lead::new(6), Lead::new(7)];
const DO1: Lead = Lead::new(8);
const DO2: Lead = Lead::new(9);
const DI1: Lead = Lead::new(10);
const DI2: Lead = Lead::new(11);

const RETUNE: Alarm = Alarm::new(0);

/// Periods of CLKIN in a sample, by the number on F1 to F3.
const DIVISORS: [u32; 8] = [256, 384, 512, 640, 768, 1024, 1280, 1536];
const FRAME_BITS: u32 = 64;
const HALF_FRAME_BITS: u8 = 32;
const FULL_SCALE: f32 = 32_768.0;
/// 1.5 dB.
const GAIN_STEP: f64 = 1.188_502_227_437_018_5;

/// Bits of a frame, by the data sheet's numbers: the first on the wire is 1.
#[derive(Clone, Copy)]
struct FrameBits(u32, u32);

// Both ways. Where there are two, the left channel's is first.
const AUDIO: [FrameBits; 2] = [FrameBits(1, 16), FrameBits(33, 48)];
const DIGITAL: [FrameBits; 2] = [FrameBits(61, 61), FrameBits(62, 62)];
// From the DSP.
const MUST_BE_ZERO: FrameBits = FrameBits(21, 21);
const MUTE: FrameBits = FrameBits(22, 22);
const SECOND_INPUT: [FrameBits; 2] = [FrameBits(23, 23), FrameBits(24, 24)];
const GAIN: [FrameBits; 2] = [FrameBits(25, 28), FrameBits(29, 32)];
const ATTENUATION: [FrameBits; 2] = [FrameBits(51, 55), FrameBits(56, 60)];
// To the DSP.
const VALID: FrameBits = FrameBits(22, 22);
const CLIPPING: [FrameBits; 2] = [FrameBits(23, 23), FrameBits(24, 24)];
const ERROR: FrameBits = FrameBits(25, 28);
const VERSION: FrameBits = FrameBits(29, 32);

const REVISION_B: u16 = 0b1000;

impl FrameBits {
    const fn mask(self) -> u64 {
        u64::MAX >> (self.0 - 1) & u64::MAX << (FRAME_BITS - self.1)
    }

    fn of(self, frame: u64) -> u16 {
        ((frame & self.mask()) >> (FRAME_BITS - self.1)) as u16
    }

    fn holding(self, value: impl Into<u64>) -> u64 {
        value.into() << (FRAME_BITS - self.1)
    }
}

/// The control bits in force, and what they multiply each channel by.
#[derive(Debug, Clone, Copy)]
struct Control {
    bits: u64,
    input: [f32; 2],
    output: [f32; 2],
}

impl Control {
    fn new(bits: u64) -> Self {
        // Not `powi`, whose rounding differs between hosts.
        let factor = |off: FrameBits, steps: FrameBits, step: f64| match off.of(bits) {
            0 => (0..steps.of(bits)).fold(1.0, |factor, _| factor * step) as f32,
            _ => 0.0,
        };
        Self {
            bits,
            input: [0, 1].map(|side| factor(SECOND_INPUT[side], GAIN[side], GAIN_STEP)),
            output: ATTENUATION.map(|steps| factor(MUTE, steps, 1.0 / GAIN_STEP)),
        }
    }
}

/// What the capture under way will bring.
#[derive(Debug, Clone, Copy)]
enum Expecting {
    FirstSync,
    FirstHalf,
    SecondHalf { first: u32 },
}

/// Crystal's CS4218 stereo codec as the master of serial mode 3: the test supplies its input and reads its
/// output, as `[left, right]` with a full scale of ±1.
///
/// Its leads are SCLK, SSYNC, SDOUT, SDIN, RESET, F1 to F3, DO1, DO2, DI1 and DI2. F1 to F3 choose the
/// sample rate, from CLKIN / 256 with all low to CLKIN / 1536 with all high. Frames of four words follow
/// without a gap, and SSYNC is high for the bit before each, which suits the port's continuous mode.
///
/// | Word | From the DSP | To the DSP |
/// |---|---|---|
/// | 1 | Left DAC | Left ADC |
/// | 2 | 0400h mutes; 0300h selects the second inputs; 00FFh has the gains | 0400h is set; 0300h shows clipping; 00F0h is an error; 000Fh is 8 |
/// | 3 | Right DAC | Right ADC |
/// | 4 | 3FF0h has the attenuations; 0008h is DO1 and 0004h DO2 | 0008h is DI1 and 0004h DI2 |
///
/// Gain and attenuation go in steps of 1.5 dB. A frame with 0800h in its second word, as when SDIN
/// floats, changes no control bit and is answered with error 1.
///
/// The frame's bits were checked against the data sheet; the shape of SSYNC and the six middle rates are
/// recalled.
///
/// Omitted: the other serial modes, the filters and their delay, noise, the calibration after a
/// reset or a change of rate, and power-down. The second inputs are silent.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Cs4218, prelude::*};
///
/// let board = C203Board::new();
/// board.connect(Pin::Clkx, Pin::Clkr);
/// board.connect(Pin::Fsx, Pin::Fsr);
/// let port = [Pin::Clkx, Pin::Fsx, Pin::Dr, Pin::Dx];
/// let (rate, digital) = (["OUT0"; 3], ["IN0", "IN1", "OUT1", "OUT2"]);
/// let codec = board.attach(Cs4218::new(), (port, Pin::Rs, rate, digital));
///
/// board.run_for(millis(1));
/// assert_eq!(codec.sample_rate(), Hertz::kHz(48));
/// assert_eq!(codec.take_output().len(), 47);
/// ```
#[must_use]
pub struct Cs4218 {
    master_clock: Hertz,
    divisor: u32,
    input: Box<dyn Iterator<Item = [f32; 2]> + Send>,
    output: Vec<[f32; 2]>,
    control: Control,
    control_was_ignored: bool,
    /// The frame on its way to the DSP.
    sending: u64,
    /// `None` while the bit clock is stopped.
    expecting: Option<Expecting>,
}

impl Cs4218 {
    /// A codec with silent inputs and a CLKIN of 12.288 MHz, which gives 8 to 48 kHz.
    pub fn new() -> Self {
        Self {
            master_clock: Hertz::kHz(12_288),
            divisor: DIVISORS[0],
            input: Box::new(std::iter::empty()),
            output: Vec::new(),
            control: Control::new(0),
            control_was_ignored: false,
            sending: 0,
            expecting: None,
        }
    }

    /// With this on CLKIN.
    pub fn master_clock(self, master_clock: Hertz) -> Self {
        Self { master_clock, ..self }
    }

    /// With this on LIN1 and RIN1, a pair a frame. Silence follows the last.
    pub fn input(
        mut self,
        signal: impl IntoIterator<Item = [f32; 2], IntoIter: Send + 'static>,
    ) -> Self {
        self.set_input(signal);
        self
    }

    /// Changes the [`input`](Self::input), from the next frame on.
    pub fn set_input(
        &mut self,
        signal: impl IntoIterator<Item = [f32; 2], IntoIter: Send + 'static>,
    ) {
        self.input = Box::new(signal.into_iter().fuse());
    }

    /// Takes what has been on LOUT and ROUT, a pair a frame.
    pub fn take_output(&mut self) -> Vec<[f32; 2]> {
        std::mem::take(&mut self.output)
    }

    /// Frames a second, rounded down.
    pub fn sample_rate(&self) -> Hertz {
        self.master_clock / self.divisor
    }

    fn stop(&mut self, cx: &mut Context<'_>) {
        (self.control, self.control_was_ignored, self.expecting) = (Control::new(0), false, None);
        cx.cancel_alarm(RETUNE);
        cx.stop_capture(SDIN);
        for lead in [SCLK, SSYNC, SDOUT, DO1, DO2] {
            cx.drive(lead, Drive::Low);
        }
    }

    /// Runs the bit clock at the rate that the pins ask for.
    fn retune(&mut self, cx: &mut Context<'_>) {
        let code = RATE_PINS.iter().fold(0, |code, &pin| code << 1 | usize::from(cx.is_high(pin)));
        self.divisor = DIVISORS[code];
        match cx.half_period(self.master_clock / (self.divisor / FRAME_BITS)) {
            Ok(half_bit) => cx.oscillate(SCLK, half_bit),
            Err(error) => {
                self.stop(cx);
                return cx.report(Problem::Protocol, format_args!("the bit clock stops: {error}"));
            }
        }
        cx.note(format_args!("{} samples a second", self.sample_rate().raw()));
        if self.expecting.is_none() {
            cx.shift(SSYNC, false, Bits::msb_first(1, 1), SCLK, Edge::Rising);
            cx.capture(SDIN, SCLK, Edge::Falling, 2);
            self.expecting = Some(Expecting::FirstSync);
        }
    }

    fn convert(&mut self, cx: &Context<'_>) -> u64 {
        let levels = self.input.next().unwrap_or_default();
        let status = VALID.holding(true)
            | ERROR.holding(self.control_was_ignored)
            | VERSION.holding(REVISION_B);
        [DI1, DI2].into_iter().enumerate().fold(status, |frame, (side, digital)| {
            let ideal = (levels[side] * self.control.input[side] * FULL_SCALE).round();
            let sample = ideal as i16;
            frame
                | AUDIO[side].holding(sample.cast_unsigned())
                | CLIPPING[side].holding(f32::from(sample) != ideal)
                | DIGITAL[side].holding(cx.is_high(digital))
        })
    }

    fn receive(&mut self, cx: &mut Context<'_>, frame: u64) {
        let bits = frame & !(AUDIO[0].mask() | AUDIO[1].mask());
        self.control_was_ignored = MUST_BE_ZERO.of(frame) != 0;
        if !self.control_was_ignored && bits != self.control.bits {
            self.control = Control::new(bits);
            cx.note(format_args!("control words {:04X}h and {:04X}h", bits >> 32, bits as u16));
            cx.drive(DO1, DIGITAL[0].of(bits) != 0);
            cx.drive(DO2, DIGITAL[1].of(bits) != 0);
        }
        let sample = |side: usize| f32::from(AUDIO[side].of(frame).cast_signed()) / FULL_SCALE;
        self.output.push([0, 1].map(|side| sample(side) * self.control.output[side]));
    }

    fn begin_frame(&mut self, cx: &mut Context<'_>) {
        self.sending = self.convert(cx);
        cx.shift(SSYNC, true, Bits::msb_first(0, 1), SCLK, Edge::Rising);
        self.exchange(cx, (self.sending >> HALF_FRAME_BITS) as u32, Expecting::FirstHalf);
    }

    /// Books half a frame, which is as many bits as travel together.
    fn exchange(&mut self, cx: &mut Context<'_>, half: u32, expecting: Expecting) {
        let bits = Bits::msb_first(half, HALF_FRAME_BITS);
        cx.shift(SDOUT, cx.is_high(SDOUT), bits, SCLK, Edge::Rising);
        cx.capture(SDIN, SCLK, Edge::Falling, HALF_FRAME_BITS);
        self.expecting = Some(expecting);
    }
}

impl Default for Cs4218 {
    fn default() -> Self {
        Self::new()
    }
}

impl Part for Cs4218 {
    fn name(&self) -> &str {
        "cs4218"
    }

    fn leads(&self) -> &[&'static str] {
        &["SCLK", "SSYNC", "SDOUT", "SDIN", "RESET", "F1", "F2", "F3", "DO1", "DO2", "DI1", "DI2"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        self.stop(cx);
        for lead in RATE_PINS.into_iter().chain([RESET]) {
            cx.watch(lead, Watch::Both);
        }
        if cx.is_high(RESET) {
            self.retune(cx);
        }
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, _edge: Edge) {
        if cx.is_high(RESET) {
            // A new clock begins high, so the old one first ends its low half.
            let rise = cx.foresee(SCLK, Edge::Rising, 1);
            cx.set_alarm(RETUNE, rise.map_or(Cycles(0), |rise| rise - cx.now()));
        } else {
            self.stop(cx);
        }
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        self.retune(cx);
    }

    fn on_capture(&mut self, cx: &mut Context<'_>, _lead: Lead, bits: Bits) {
        let half = bits.to_msb_first();
        match self.expecting {
            Some(Expecting::FirstSync) => self.begin_frame(cx),
            Some(Expecting::FirstHalf) => {
                cx.shift(SSYNC, false, Bits::msb_first(1, HALF_FRAME_BITS), SCLK, Edge::Rising);
                self.exchange(cx, self.sending as u32, Expecting::SecondHalf { first: half });
            }
            Some(Expecting::SecondHalf { first }) => {
                self.receive(cx, u64::from(first) << HALF_FRAME_BITS | u64::from(half));
                self.begin_frame(cx);
            }
            None => {}
        }
    }
}

impl fmt::Debug for Cs4218 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cs4218")
            .field("sample_rate", &self.sample_rate())
            .field("control", &self.control)
            .finish_non_exhaustive()
    }
}

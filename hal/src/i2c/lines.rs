//! Moves SCL and SDA, with the least times of the I2C specification (NXP UM10204, table 10).

use core::time::Duration;

use c2xx_pac::{Bus, Cycles, IN_TIME, OUT_TIME};

use super::steps::{RECOVERY_CLOCKS, Step};
use super::{Error, Speed};
use crate::gpio::OpenDrain;
use crate::wake::alarms;

pub(super) struct Lines<B: Bus> {
    scl: OpenDrain<B>,
    sda: OpenDrain<B>,
    sda_released: bool,
    /// A START has had no STOP yet.
    busy: bool,
    /// SCL's low time. It also covers the bus-free time and the set-up of a repeated START.
    low: Cycles,
    /// SCL's high time. It also covers the hold of START and the set-up of STOP.
    high: Cycles,
    pub(super) timeout: Duration,
}

impl<B: Bus> Lines<B> {
    #[track_caller]
    pub(super) fn new(mut scl: OpenDrain<B>, mut sda: OpenDrain<B>, speed: Speed) -> Self {
        for line in [&mut scl, &mut sda] {
            if !line.driven_level() {
                line.drive(true);
            }
        }
        let [low, high] = match speed {
            Speed::Standard => [5000, 5000],
            Speed::Fast => [1300, 1200],
        }
        .map(|nanos| Cycles::covering(Duration::from_nanos(nanos), scl.bus().clock()));
        let timeout = Duration::from_millis(100);
        Self { scl, sda, sda_released: true, busy: false, low, high, timeout }
    }

    pub(super) fn free(self) -> (OpenDrain<B>, OpenDrain<B>) {
        (self.scl, self.sda)
    }

    /// Does `step` up to its first release of SCL, which is where targets stretch the clock.
    #[track_caller]
    pub(super) fn begin(&mut self, step: Step) {
        match step {
            Step::Start => {}
            Step::Restart | Step::Read { .. } => self.low_phase(true),
            Step::Write { byte, .. } => self.low_phase(byte & 0x80 != 0),
            Step::Stop => self.low_phase(false),
        }
    }

    /// Does the rest of `step`. Returns the byte, if it reads one.
    #[track_caller]
    pub(super) fn finish(&mut self, step: Step) -> Result<Option<u8>, Error> {
        match step {
            Step::Start => {
                if self.busy || !self.sda.level() {
                    self.recover()?;
                }
                self.start()?;
            }
            Step::Restart => self.start()?,
            Step::Write { byte, if_refused } => {
                if !self.write(byte)? {
                    return Err(if_refused);
                }
            }
            Step::Read { acknowledge } => return self.read(acknowledge).map(Some),
            Step::Stop => self.stop()?,
        }
        Ok(None)
    }

    #[track_caller]
    pub(super) fn recover(&mut self) -> Result<(), Error> {
        // A STOP works only in a clock in which the target sends no 0, so try one in each.
        for _ in 0..=RECOVERY_CLOCKS {
            if self.scl.driven_level() {
                self.await_scl()?;
                self.high_phase();
            }
            self.low_phase(false);
            self.stop()?;
            if self.sda.level() {
                return Ok(());
            }
        }
        Err(Error::BusStuck)
    }

    /// Ends the transaction under way, unless that would mean waiting for a target.
    pub(super) fn abandon(&mut self) {
        if self.busy && (!self.scl.driven_level() || self.scl.level()) {
            // If this fails, the next transaction tries again and has someone to tell.
            self.recover().ok();
        }
    }

    /// Lets go of the bus after SCL has stayed low.
    #[track_caller]
    fn time_out(&mut self) -> Error {
        self.set_sda(true);
        Error::Timeout
    }

    #[track_caller]
    fn start(&mut self) -> Result<(), Error> {
        self.await_scl()?;
        self.pause(self.low - OUT_TIME);
        self.busy = true;
        self.set_sda(false);
        self.pause(self.high - OUT_TIME);
        self.scl.drive(false);
        Ok(())
    }

    #[track_caller]
    fn stop(&mut self) -> Result<(), Error> {
        self.await_scl()?;
        self.pause(self.high - OUT_TIME);
        self.set_sda(true);
        self.busy = false;
        Ok(())
    }

    /// Returns whether the target acknowledged.
    #[track_caller]
    fn write(&mut self, byte: u8) -> Result<bool, Error> {
        for position in (0..8).rev() {
            self.await_scl()?;
            self.pause(self.high - IN_TIME - OUT_TIME);
            if !self.sda.level() && self.sda_released {
                return Err(Error::ArbitrationLoss);
            }
            self.scl.drive(false);
            self.low_phase(position == 0 || byte >> (position - 1) & 1 != 0);
        }
        self.await_scl()?;
        Ok(!self.high_phase())
    }

    #[track_caller]
    fn read(&mut self, acknowledge: bool) -> Result<u8, Error> {
        let mut byte = 0;
        for position in (0..8).rev() {
            self.await_scl()?;
            byte |= u8::from(self.high_phase()) << position;
            self.low_phase(position > 0 || !acknowledge);
        }
        self.await_scl()?;
        self.high_phase();
        Ok(byte)
    }

    /// With SCL low: puts `bit` on SDA, and releases SCL when its time is up.
    #[track_caller]
    fn low_phase(&mut self, bit: bool) {
        let spent = if self.sda_released == bit { OUT_TIME } else { OUT_TIME + OUT_TIME };
        self.set_sda(bit);
        self.pause(self.low - spent);
        self.scl.drive(true);
    }

    /// With SCL high: samples SDA at the end of its time, and pulls SCL low.
    #[track_caller]
    fn high_phase(&mut self) -> bool {
        self.pause(self.high - IN_TIME - OUT_TIME);
        let bit = self.sda.level();
        self.scl.drive(false);
        bit
    }

    #[track_caller]
    fn await_scl(&mut self) -> Result<(), Error> {
        if self.scl.level() {
            return Ok(());
        }
        let reads = Cycles::covering(self.timeout, self.scl.bus().clock()).0.div_ceil(IN_TIME.0);
        if self.scl.rises_within(reads) { Ok(()) } else { Err(self.time_out()) }
    }

    /// The pins may have no interrupt, so this looks at intervals that grow with the wait.
    pub(super) async fn await_scl_async(&mut self) -> Result<(), Error> {
        let timeout = Cycles::covering(self.timeout, self.scl.bus().clock());
        let mut waited = Cycles::ZERO;
        while self.scl.driven_level() && !self.scl.level() {
            if waited >= timeout {
                return Err(self.time_out());
            }
            let interval = Cycles(waited.0 / 8).max(self.low).min(timeout - waited);
            alarms::sleep(self.scl.bus(), interval).await;
            waited += interval;
        }
        Ok(())
    }

    #[track_caller]
    fn set_sda(&mut self, released: bool) {
        if self.sda_released != released {
            self.sda.drive(released);
            self.sda_released = released;
        }
    }

    #[track_caller]
    fn pause(&self, cycles: Cycles) {
        self.scl.bus().spin(cycles);
    }
}

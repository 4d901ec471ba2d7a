//! Which driver's setting each peripheral has. A board hands out any number of drivers for one.

use std::borrow::Cow;
use std::fmt;
use std::panic::Location;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

use c2xx_pac::Peripheral;

#[derive(Clone, Default, PartialEq, Eq)]
struct Setting {
    /// In the driver's words.
    registers: Cow<'static, str>,
    /// The mode and rate of SPI, which no register holds.
    glue: Option<String>,
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.registers)?;
        self.glue.iter().try_for_each(|glue| write!(f, " ({glue})"))
    }
}

/// The setting that one driver has asked for.
pub(crate) struct Claim {
    peripheral: Peripheral,
    setting: Setting,
    site: &'static Location<'static>,
    /// A later call has changed the setting, and that has not been reported. The driver asks at
    /// every use, so this is outside the simulation's lock.
    is_lost: AtomicBool,
}

impl Claim {
    #[inline]
    pub(crate) fn is_lost(&self) -> bool {
        self.is_lost.load(Ordering::Relaxed)
    }

    fn set_lost(&self, is_lost: bool) {
        self.is_lost.store(is_lost, Ordering::Relaxed);
    }
}

/// The claims on one peripheral.
#[derive(Default)]
struct Claimants {
    all: Vec<Weak<Claim>>,
    in_force: Setting,
    last_change: Option<Arc<Claim>>,
}

impl Claimants {
    fn alive(&self) -> impl Iterator<Item = Arc<Claim>> {
        self.all.iter().filter_map(Weak::upgrade)
    }
}

#[derive(Default)]
pub(crate) struct Claims {
    /// By [`Peripheral`].
    claimants: [Claimants; 3],
    glue: Option<String>,
}

impl Claims {
    /// Replaces a driver's `own` claim.
    #[track_caller]
    pub(crate) fn claim(
        &mut self,
        own: &mut Option<Arc<Claim>>,
        peripheral: Peripheral,
        registers: fmt::Arguments<'_>,
    ) {
        let registers = registers.as_str().map_or_else(|| registers.to_string().into(), Cow::from);
        let glue = self.glue.clone().filter(|_| peripheral == Peripheral::Ssp);
        let setting = Setting { registers, glue };
        let claimants = &mut self.claimants[peripheral as usize];
        let is_change = setting != claimants.in_force;
        if !is_change && own.as_ref().is_some_and(|own| own.setting == setting) {
            return;
        }
        let (site, is_lost) = (Location::caller(), AtomicBool::new(false));
        // A loop may take a new timer for each delay.
        if !is_change && claimants.last_change.as_ref().is_some_and(|last| last.site == site) {
            return own.clone_from(&claimants.last_change);
        }
        let claim = own.insert(Arc::new(Claim { peripheral, setting, site, is_lost }));
        if is_change {
            claimants.alive().for_each(|other| other.set_lost(other.setting != claim.setting));
            claimants.in_force = claim.setting.clone();
            claimants.last_change = Some(claim.clone());
        }
        claimants.all.retain(|other| other.strong_count() > 0);
        claimants.all.push(Arc::downgrade(claim));
    }

    /// The SPI glue has been set, for the next driver that makes a claim.
    pub(crate) fn set_glue(&mut self, glue: String) {
        self.glue = Some(glue);
    }

    /// The glue's setting is meant for the drivers that there are, whatever they asked for.
    pub(crate) fn share_glue(&mut self) {
        let claimants = &mut self.claimants[Peripheral::Ssp as usize];
        claimants.alive().for_each(|claim| claim.set_lost(false));
        claimants.in_force.glue.clone_from(&self.glue);
    }

    /// The caution for the use of a `lost` claim, which is given once.
    pub(crate) fn caution(&self, lost: &Claim) -> Option<String> {
        lost.set_lost(false);
        let taker = self.claimants[lost.peripheral as usize].last_change.as_ref()?;
        let only_one = "the chip has only one, but `GenericBoard` has any number";
        let (name, advice) = match lost.peripheral {
            Peripheral::Asp => ("the serial port", only_one),
            Peripheral::Timer => ("the timer", only_one),
            Peripheral::Ssp => (
                "the synchronous port",
                "call `strap_spi` between transactions, or use `GenericBoard`",
            ),
        };
        Some(format!(
            "{name} is used for {} as set at {}, but the call at {} has taken it over for {}; {advice}",
            lost.setting,
            line_of(lost.site),
            line_of(taker.site),
            taker.setting,
        ))
    }
}

fn line_of(site: &Location<'_>) -> String {
    format!("{}:{}", site.file(), site.line())
}

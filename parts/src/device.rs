use std::any::type_name;

use c2xx_sim::Edge;
use c2xx_sim::part::{Alarm, Context, Lead};

/// What a chip on a bus has besides the bus: a name, pins of its own, timers and a supply.
///
/// Every method has a default. A target such as [`I2cTarget`](super::i2c::I2cTarget) makes a
/// [`Part`](super::Part) of it, whose leads are the device's own and then those of the bus.
///
/// A method that a later release adds, here or to the trait of a bus, will have a default too.
#[allow(unused_variables, reason = "the names document the defaults' arguments")]
pub trait Device: Send + 'static {
    /// What traces and messages call it. By default, the name of its type.
    fn name(&self) -> &str {
        let path = type_name::<Self>().split('<').next().unwrap_or_default();
        path.rsplit("::").next().unwrap_or_default()
    }

    /// The names of its pins other than the bus's, such as DRDY. The first is `Lead::new(0)`.
    fn leads(&self) -> &[&'static str] {
        &[]
    }

    /// It has been attached, or its supply is back. Its leads are floating, and none is watched.
    fn power_on(&mut self, cx: &mut Context<'_>) {}

    /// Its supply fails. Forget here what is volatile, and spoil what was being written.
    fn power_off(&mut self, cx: &mut Context<'_>) {}

    /// One of its own leads, which it [watches](Context::watch), has changed.
    fn on_edge(&mut self, cx: &mut Context<'_>, lead: Lead, edge: Edge) {}

    /// An [alarm](Context::set_alarm) is due. The numbers from `0xFF00` up belong to the target.
    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {}

    /// The test is over. Report here what was left undone.
    fn finish(&mut self, cx: &mut Context<'_>) {}
}

/// The leads of a target: those of `device`, and then those of the `bus`.
pub(super) fn target_leads<const N: usize>(
    device: &impl Device,
    bus: [&'static str; N],
) -> (Vec<&'static str>, [Lead; N]) {
    let own = device.leads();
    // A part with so many leads that this wraps is refused when it is attached.
    ([own, &bus].concat(), std::array::from_fn(|index| Lead::new((own.len() + index) as u8)))
}

/// Makes a target dereference to its field `device`.
macro_rules! derefs_to_device {
    ($target:ident) => {
        impl<D> std::ops::Deref for $target<D> {
            type Target = D;

            fn deref(&self) -> &D {
                &self.device
            }
        }

        impl<D> std::ops::DerefMut for $target<D> {
            fn deref_mut(&mut self) -> &mut D {
                &mut self.device
            }
        }
    };
}
pub(super) use derefs_to_device;

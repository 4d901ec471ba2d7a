//! The ways in which a test names a net.

use c2xx_emu::{Net, Pin, WiringError};

use crate::mcu::Mcu;

mod sealed {
    use super::{Mcu, Net, WiringError};

    pub trait Wire {
        fn find(&self, mcu: &Mcu) -> Result<Net, WiringError>;
    }

    pub trait Wires {
        fn find_all(&self, mcu: &Mcu) -> Result<Vec<Net>, WiringError>;
    }
}

/// One net of a board: a [`Pin`] of the chip, a name such as `"OUT3"`, or a [`Net`].
pub trait Wire: sealed::Wire {}

/// The nets for a part's leads, in order: one [`Wire`], or a tuple, array or slice of them.
pub trait Wires: sealed::Wires {}

macro_rules! wires {
    ($($wire:ty: |$this:ident, $mcu:pat_param| $find:expr;)*) => {$(
        impl Wire for $wire {}
        impl sealed::Wire for $wire {
            fn find(&self, $mcu: &Mcu) -> Result<Net, WiringError> {
                let $this = self;
                $find
            }
        }

        impl Wires for $wire {}
        impl sealed::Wires for $wire {
            fn find_all(&self, mcu: &Mcu) -> Result<Vec<Net>, WiringError> {
                Ok(vec![sealed::Wire::find(self, mcu)?])
            }
        }
    )*};
}

wires! {
    Pin: |pin, mcu| mcu.pin(*pin);
    &str: |name, mcu| mcu.net(name);
    String: |name, mcu| mcu.net(name);
    &String: |name, mcu| mcu.net(name);
    Net: |net, _| Ok(*net);
}

impl<W: Wire> Wires for &[W] {}
impl<W: Wire> sealed::Wires for &[W] {
    fn find_all(&self, mcu: &Mcu) -> Result<Vec<Net>, WiringError> {
        self.iter().map(|wire| wire.find(mcu)).collect()
    }
}

impl<W: Wire, const N: usize> Wires for [W; N] {}
impl<W: Wire, const N: usize> sealed::Wires for [W; N] {
    fn find_all(&self, mcu: &Mcu) -> Result<Vec<Net>, WiringError> {
        self.as_slice().find_all(mcu)
    }
}

macro_rules! tuples {
    ($(($($group:ident.$index:tt)*))*) => {$(
        impl<$($group: Wires),*> Wires for ($($group,)*) {}
        impl<$($group: Wires),*> sealed::Wires for ($($group,)*) {
            fn find_all(&self, _mcu: &Mcu) -> Result<Vec<Net>, WiringError> {
                let groups: [Vec<Net>; _] = [$(self.$index.find_all(_mcu)?),*];
                Ok(groups.concat())
            }
        }
    )*};
}

tuples! {
    ()
    (A.0 B.1)
    (A.0 B.1 C.2)
    (A.0 B.1 C.2 D.3)
    (A.0 B.1 C.2 D.3 E.4)
    (A.0 B.1 C.2 D.3 E.4 F.5)
}

//! The chip's pins, apart from the external bus and the straps.

use core::fmt;

use crate::{Model, Register};

macro_rules! pins {
    ($($(#[$doc:meta])* $pin:ident = $name:literal,)*) => {
        /// A pin of the chip. On an emulated board its net has the same name.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[non_exhaustive]
        pub enum Pin {
            $($(#[$doc])* $pin,)*
        }

        impl Pin {
            /// Every pin of any chip.
            pub const ALL: &[Self] = &[$(Self::$pin),*];

            /// The name that the guide uses.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$pin => $name,)*
                }
            }
        }
    };
}

pins! {
    /// General-purpose, in or out.
    Io0 = "IO0",
    /// General-purpose, in or out.
    Io1 = "IO1",
    /// General-purpose, in or out.
    Io2 = "IO2",
    /// General-purpose, in or out.
    Io3 = "IO3",
    /// General-purpose output; high after reset.
    Xf = "XF",
    /// General-purpose input.
    Bio = "BIO",
    /// Asynchronous port, out.
    Tx = "TX",
    /// Asynchronous port, in.
    Rx = "RX",
    /// Synchronous port: transmit clock, in or out.
    Clkx = "CLKX",
    /// Synchronous port: transmit frame sync, in or out.
    Fsx = "FSX",
    /// Synchronous port: data out. Floats between words.
    Dx = "DX",
    /// Synchronous port: receive clock, in.
    Clkr = "CLKR",
    /// Synchronous port: receive frame sync, in.
    Fsr = "FSR",
    /// Synchronous port: data in.
    Dr = "DR",
    /// The timer's pulse, out.
    Tout = "TOUT",
    /// Interrupt, active low. Also HOLD, except on a C209.
    Int1 = "INT1",
    /// Interrupt, active low.
    Int2 = "INT2",
    /// Interrupt, active low.
    Int3 = "INT3",
    /// Non-maskable interrupt, active low.
    Nmi = "NMI",
    /// Reset, active low.
    Rs = "RS",
    /// The C209's second reset pin, active high. The model pulls it low, so that it can be left open.
    RsHigh = "RSH",
    /// Low stretches an external access.
    Ready = "READY",
    /// Low while the chip has given up its bus.
    Holda = "HOLDA",
    /// The C209 pulses it low as it fetches a vector.
    Iack = "IACK",
}

impl Pin {
    /// The pins that `model` has.
    pub fn of(model: Model) -> impl Iterator<Item = Self> {
        let variant = model.variant();
        Self::ALL.iter().copied().filter(move |pin| match pin {
            Self::Io0 | Self::Io1 | Self::Io2 | Self::Io3 | Self::Tx | Self::Rx => {
                variant.has(Register::Aspcr)
            }
            Self::Clkx | Self::Fsx | Self::Dx | Self::Clkr | Self::Fsr | Self::Dr => {
                variant.has(Register::Sspcr)
            }
            Self::Holda => model != Model::C209,
            Self::RsHigh | Self::Iack => model == Model::C209,
            _ => true,
        })
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(feature = "alloc")]
impl From<Pin> for alloc::borrow::Cow<'static, str> {
    /// The name of its net.
    fn from(pin: Pin) -> Self {
        pin.name().into()
    }
}

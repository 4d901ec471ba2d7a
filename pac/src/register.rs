use core::fmt;

macro_rules! registers {
    ($($(#[$doc:meta])* $register:ident = $name:literal,)*) => {
        /// A mapped register. Its address and fields depend on the [`Variant`](crate::Variant).
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[non_exhaustive]
        pub enum Register {
            $($(#[$doc])* $register,)*
        }

        impl Register {
            /// Every register of any chip.
            pub const ALL: &[Self] = &[$(Self::$register),*];

            /// The name that the guide uses.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$register => $name,)*
                }
            }
        }
    };
}

registers! {
    /// Interrupt mask; 1 enables (§5.6.5).
    Imr = "IMR",
    /// Global memory allocation (§4.4).
    Greg = "GREG",
    /// Interrupt flags; writing 1 clears (§5.6.4).
    Ifr = "IFR",
    /// F206: whether flash block 0 shows its array or its control registers.
    FlashAccess0 = "F_ACCESS0",
    /// F206: the same for flash block 1.
    FlashAccess1 = "F_ACCESS1",
    /// F206: where SARAM and flash are mapped.
    Pmst = "PMST",
    /// Switches the CLKOUT1 pin off (§8.3).
    Clk = "CLK",
    /// Control of INT1, INT2 and INT3 (§5.6.6).
    Icr = "ICR",
    /// Synchronous port: both FIFOs (§9.2.2).
    Sdtr = "SDTR",
    /// Synchronous port: control and status (§9.3).
    Sspcr = "SSPCR",
    /// Asynchronous port: data in both directions (§10.2.3).
    Adtr = "ADTR",
    /// Asynchronous port: control, and the directions of IO0-IO3 (§10.3.1).
    Aspcr = "ASPCR",
    /// Asynchronous port: status, and the levels of IO0-IO3 (§10.3.2).
    Iosr = "IOSR",
    /// Asynchronous port: baud = CLKOUT1 / (16 × BRD) (§10.3.3).
    Brd = "BRD",
    /// Timer control (§8.4.2).
    Tcr = "TCR",
    /// Timer period (§8.4.3).
    Prd = "PRD",
    /// Timer count (§8.4.3).
    Tim = "TIM",
    /// Wait states (§8.5.2, §11.4.3).
    Wsgr = "WSGR",
}

/// How a trace shows and compares accesses to it.
#[doc(hidden)]
impl Register {
    /// Whether its low byte is a character.
    pub const fn holds_a_character(self) -> bool {
        matches!(self, Self::Adtr)
    }

    /// Whether it holds one number, rather than fields.
    pub const fn holds_a_number(self) -> bool {
        matches!(self, Self::Brd | Self::Prd | Self::Tim)
    }

    /// Whether its value depends on the moment at which it is read.
    pub const fn is_status(self) -> bool {
        matches!(self, Self::Iosr | Self::Sspcr | Self::Ifr | Self::Icr | Self::Tcr | Self::Tim)
    }

    /// Whether each read takes a word out of a receiver.
    pub const fn is_receive_buffer(self) -> bool {
        matches!(self, Self::Adtr | Self::Sdtr)
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

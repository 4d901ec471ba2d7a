use c2xx_emu::Plain;
use c2xx_emu::part::Space;
use c2xx_object::{Location, Program};
use c2xx_sim::internal::spelling;

/// A place in a program: a name, a bare address, a [`Space`] and an address as in
/// `(Space::Io, 0xFFFC)`, or an object file's [`Location`].
pub trait Symbol: sealed::Lookup {}

impl<T: sealed::Lookup + ?Sized> Symbol for T {}

mod sealed {
    use super::{Program, Space};

    pub trait Lookup {
        fn locate(&self, program: &Program) -> Result<(Space, u16), String>;
        fn describe(&self) -> String;
    }
}

impl sealed::Lookup for str {
    fn locate(&self, program: &Program) -> Result<(Space, u16), String> {
        if let Some(label) = program.label(self) {
            return Ok((label.space.unwrap_or(Space::Data), label.value));
        }
        let names = program.labels().iter().map(|label| label.name.as_str());
        let hint = match spelling::nearest(self, names) {
            Some(nearest) => format!("the nearest is {}", nearest.describe()),
            None => "it has none at all; `Machine::with_symbols` lends some".to_owned(),
        };
        Err(format!("the program has no symbol {}; {hint}", self.describe()))
    }

    fn describe(&self) -> String {
        format!("`{}`", Plain(self))
    }
}

impl sealed::Lookup for String {
    fn locate(&self, program: &Program) -> Result<(Space, u16), String> {
        self.as_str().locate(program)
    }

    fn describe(&self) -> String {
        self.as_str().describe()
    }
}

impl sealed::Lookup for u16 {
    fn locate(&self, _: &Program) -> Result<(Space, u16), String> {
        Ok((Space::Data, *self))
    }

    fn describe(&self) -> String {
        format!("{self:04X}h")
    }
}

impl sealed::Lookup for (Space, u16) {
    fn locate(&self, _: &Program) -> Result<(Space, u16), String> {
        Ok(*self)
    }

    fn describe(&self) -> String {
        format!("{} {:04X}h", self.0, self.1)
    }
}

impl sealed::Lookup for Location {
    fn locate(&self, _: &Program) -> Result<(Space, u16), String> {
        Ok((self.space, self.address))
    }

    fn describe(&self) -> String {
        self.to_string()
    }
}

impl<T: sealed::Lookup + ?Sized> sealed::Lookup for &T {
    fn locate(&self, program: &Program) -> Result<(Space, u16), String> {
        (**self).locate(program)
    }

    fn describe(&self) -> String {
        (**self).describe()
    }
}

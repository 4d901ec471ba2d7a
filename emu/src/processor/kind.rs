//! The variants of instructions for which a [sprint](super::sprint) has separate code.

use c2xx_isa::{Field, Form};

/// Some bits of the opcode, and their values.
#[derive(Debug, Clone, Copy)]
pub(super) struct Addressing {
    mask: u16,
    bits: u16,
}

impl Addressing {
    const ANY: Self = Self { mask: 0, bits: 0 };
    const DIRECT: Self = Self { mask: 0x80, bits: 0x00 };
    /// `*`, `*+` or `*-`.
    const STEPPING: Self = Self { mask: 0xC0, bits: 0x80 };
    /// The updates that use AR0.
    const INDEXED: Self = Self { mask: 0xC0, bits: 0xC0 };

    const fn all_of(form: Form) -> &'static [Self] {
        match form.fields() {
            [Field::Memory, ..] | [_, Field::Memory] => {
                &[Self::DIRECT, Self::STEPPING, Self::INDEXED]
            }
            [Field::Indirect(_)] | [_, Field::Indirect(_)] => &[Self::STEPPING, Self::INDEXED],
            _ => &[Self::ANY],
        }
    }

    /// `word` itself, but in a way that lets the compiler drop the code for other modes.
    #[inline(always)]
    pub(super) const fn narrow(self, word: u16) -> u16 {
        word & !self.mask | self.bits
    }
}

/// A form in one addressing mode, by number. Number 0 is no instruction.
#[derive(Debug, Clone, Copy)]
pub(super) struct Kind(pub(super) u8);

static KINDS: [Option<(Form, Addressing)>; 256] = {
    let (mut kinds, mut next, mut forms) = ([None; _], 1, Form::ALL);
    while let [form, later_forms @ ..] = forms {
        let mut modes = Addressing::all_of(*form);
        while let [mode, later_modes @ ..] = modes {
            (kinds[next], next, modes) = (Some((*form, *mode)), next + 1, later_modes);
        }
        forms = later_forms;
    }
    kinds
};

impl Kind {
    pub(super) fn of(form: Form, word: u16) -> Self {
        let fits = |kind: &Option<(Form, Addressing)>| {
            kind.is_some_and(|kind| kind.0 == form && kind.1.narrow(word) == word)
        };
        Self(KINDS.iter().position(fits).unwrap_or(0) as u8)
    }

    /// Its form and mode, within the copy of a function that [`by_kind`] has picked for it.
    #[inline(always)]
    pub(super) fn parts<const COPY: u8>(self) -> Option<(Form, Addressing)> {
        if cfg!(optimised) { const { KINDS[COPY as usize] } } else { KINDS[usize::from(self.0)] }
    }
}

/// Calls the copy of a function whose const parameter is the number of `$kind`.
#[cfg(optimised)]
macro_rules! by_kind {
    ($kind:expr, $function:ident $arguments:tt) => {
        by_kind!($kind, $function $arguments,
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19
            20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35 36 37 38 39
            40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59
            60 61 62 63 64 65 66 67 68 69 70 71 72 73 74 75 76 77 78 79
            80 81 82 83 84 85 86 87 88 89 90 91 92 93 94 95 96 97 98 99
            100 101 102 103 104 105 106 107 108 109 110 111 112 113 114 115 116 117 118 119
            120 121 122 123 124 125 126 127 128 129 130 131 132 133 134 135 136 137 138 139
            140 141 142 143 144 145 146 147 148 149 150 151 152 153 154 155 156 157 158 159
            160 161 162 163 164 165 166 167 168 169 170 171 172 173 174 175 176 177 178 179
            180 181 182 183 184 185 186 187 188 189 190 191 192 193 194 195 196 197 198 199
            200 201 202 203 204 205 206 207 208 209 210 211 212 213 214 215 216 217 218 219
            220 221 222 223 224 225 226 227 228 229 230 231 232 233 234 235 236 237 238 239
            240 241 242 243 244 245 246 247 248 249 250 251 252 253 254 255)
    };
    ($kind:expr, $function:ident $arguments:tt, $($number:literal)*) => {
        match $kind.0 {
            $($number => $function::<$number> $arguments,)*
        }
    };
}

/// Without optimisation the copies would only take time to compile, so one serves every kind.
#[cfg(not(optimised))]
macro_rules! by_kind {
    ($kind:expr, $function:ident $arguments:tt) => { $function::<0> $arguments };
}

pub(super) use by_kind;

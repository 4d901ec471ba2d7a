//! The C203's boot loader (SPRU127B §4.5).
//!
//! This is not TI's code. It is written to do what the guide says that does, and runs on the
//! modelled CPU so that wait states, parts and the debugger all work on it.

const START: u16 = 0xFF00;

/// What a fetch from the reset vector finds while the loader is mapped.
const VECTOR: [u16; 2] = [0x7980, START];

/// Keeps in block B2 the next destination (60h), the length (61h) and three working words.
#[rustfmt::skip]
const LOADER: &[u16] = &[
    0xBC00,         //        LDP   #0
    0xAE62, 0x2E00, //        SPLK  #2E00h,62h    ; ARP = 1, OVM = 1
    0x0E62,         //        LST   #0,62h
    0xAE62, 0x21FC, //        SPLK  #21FCh,62h    ; SXM = 0, XF = 1
    0x0F62,         //        LST   #1,62h
    0xAE05, 0x0080, //        SPLK  #80h,GREG
    0xBF09, 0x8000, //        LAR   AR1,#8000h
    0x18A0,         //        LACC  *+,8          ; the destination
    0x9060,         //        SACL  60h
    0x69A0,         //        LACL  *+
    0xBFB0, 0x00FF, //        AND   #0FFh
    0x6D60,         //        OR    60h
    0x9060,         //        SACL  60h
    0x18A0,         //        LACC  *+,8          ; the length, less one
    0x9061,         //        SACL  61h
    0x69A0,         //        LACL  *+
    0xBFB0, 0x00FF, //        AND   #0FFh
    0x6D61,         //        OR    61h
    0x9061,         //        SACL  61h
    0x0061,         //        LAR   AR0,61h
    0x18A0,         // copy:  LACC  *+,8
    0x9063,         //        SACL  63h
    0x69A8,         //        LACL  *+,AR0
    0xBFB0, 0x00FF, //        AND   #0FFh
    0x6D63,         //        OR    63h
    0x9064,         //        SACL  64h
    0x6960,         //        LACL  60h
    0xA764,         //        TBLW  64h
    0xB801,         //        ADD   #1
    0x9060,         //        SACL  60h
    0x7B99, 0xFF1A, //        BANZ  copy,*-,AR1
    0xAE05, 0x0000, //        SPLK  #0,GREG
    0xBE60,         //        INTR  0             ; which also unmaps the loader
];

/// The word that hides program `address` while the loader is mapped.
pub(super) fn loader_word(address: u16) -> Option<u16> {
    match address.checked_sub(START) {
        Some(offset) => Some(LOADER.get(usize::from(offset)).copied().unwrap_or(0)),
        None => VECTOR.get(usize::from(address)).copied(),
    }
}

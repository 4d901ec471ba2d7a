use c2xx_asm::{Assembler, Source};

use crate::{refused, text_of, words, words_with_warning};

fn hex_words(text: &str) -> Vec<u16> {
    text.split_whitespace().map(|word| u16::from_str_radix(word, 16).unwrap()).collect()
}

/// `table` is `line = words` entries, separated by `|` or a new line.
#[track_caller]
fn check(table: &str) {
    for entry in table.split(['|', '\n']) {
        let (line, expected) = entry.split_once(" = ").unwrap();
        assert_eq!(words(&format!(" {line}")), hex_words(expected), "{line}");
    }
}

#[test]
fn every_reference_encoding() {
    let vectors = include_str!("../../../../isa/tests/data/encodings.tsv");
    let rows = vectors.lines().filter(|row| !row.starts_with('#'));
    assert!(rows.clone().count() > 1000);
    for (line, expected) in rows.map(|row| row.split_once('\t').unwrap()) {
        assert_eq!(words(&format!(" {line}")), hex_words(expected), "{line}");
    }
}

#[test]
fn what_the_reference_encodings_lack() {
    check(
        "APAC = BE04 | CALA = BE30 | NMI = BE52 | PUSH = BE3C | RET = EF00 | SFL = BE09
         CLRC INTM = BE40 | CLRC CNF = BE44 | CLRC XF = BE4C | SETC SXM = BE47
         SPM 0 = BF00 | SPM 3 = BF03 | CMPR 1 = BF45 | INTR 0 = BE60 | AND #5,16 = BE81 0005",
    );
}

#[test]
fn c1x_and_c2x_mnemonics() {
    check(
        "ADDH 5 = 6105 | ADDH *+,AR2 = 61AA | SUBH *,3 = 658B | ZALH 7 = 6A07 | ZALS *- = 6990
         ADDK 255 = B8FF | ADDK 256 = BF90 0100 | SUBK 1 = BA01 | SUBK -1 = BFA0 FFFF
         LACK 9 = B909 | LACK #9 = B909 | LACK -1 = BF80 FFFF | ZAC = B900
         LAC 5,3 = 1305 | LAC * ,AR4 = 108C | LALK 1 = BF80 0001 | LALK 1,15 = BF8F 0001
         ADLK 1 = BF90 0001 | SBLK 1,2 = BFA2 0001 | ANDK 1 = BFB0 0001 | ORK 1,4 = BFC4 0001
         XORK 1 = BFD0 0001 | LARK AR2,5 = B205 | LARK 2,-5 = BF0A FFFB | LRLK AR1,5 = BF09 0005
         LARP 3 = 8B8B | LARP AR0 = 8B88 | LARP #1 = 8B89 | LDPK 511 = BDFF | MPYK -1 = DFFF
         RPTK 7 = BB07 | LST 5 = 0E05 | LST1 *+ = 0FA0 | SST *,1 = 8E89 | SST1 60h = 8F60
         BLKD 300h,*+ = A8A0 0300 | BLKP 40h,5 = A505 0040 | IN 5,PA15 = AF05 000F
         EINT = BE40 | DINT = BE41 | ROVM = BE42 | SOVM = BE43 | CNFD = BE44 | CNFP = BE45
         RSXM = BE46 | SSXM = BE47 | RTC = BE4A | STC = BE4B | RXF = BE4C | SXF = BE4D
         RC = BE4E | SC = BE4F | BIOZ 9 = E000 0009 | BZ 9,* = E388 0009
         BZ 9 = E388 0009 | BNZ 9 = E308 0009 | BLZ 9 = E344 0009 | BLEZ 9 = E3CC 0009
         BGZ 9 = E304 0009 | BGEZ 9 = E38C 0009 | BC 9 = E311 0009 | BNC 9 = E301 0009
         BV 9 = E322 0009 | BNV 9 = E302 0009 | BBNZ 9 = E100 0009 | BBZ 9 = E200 0009",
    );
}

#[test]
fn operands_that_may_be_left_out_or_spelled_otherwise() {
    check(
        "SACL *+,AR2 = 90AA | SACH *,ar1 = 9889 | LACC *-,AR7 = 109F | SACL *+,2 = 92A0
         MAR *,1 = 8B89 | LAR 3,* + = 03A0 | B 9,AR1 = 7989 0009 | BANZ 9,AR2 = 7B9A 0009
         NORM = A0A0 | ADRK 3 = 7803 | SBRK 3 = 7C03 | SPM #1 = BF01 | CMPR #2 = BF46
         INTR #8 = BE68 | SPLK 5,6 = AE06 0005 | BIT 5,#3 = 4305 | MAC #9,* = A280 0009
         BCND 9 = E300 0009 | RETC = EF00 | RETC EQ,LT = EFCC | CC 9,GT,C,EQ = EB9D 0009
         LACL #256 = BF80 0100 | ADD #5,0 = BF90 0005 | LACC -1 = 107F",
    );
    assert_eq!(words("sp .set AR1\n SACL *+,sp"), [0x90A9]);
    assert_eq!(words("C .set 9\nTC BCND C,C,TC"), [0xE111, 9]);
}

#[test]
fn only_a_constant_defined_above_takes_the_short_form() {
    assert_eq!(words("k .set 5\n ADD #k\n LAR AR1,#k"), [0xB805, 0xB105]);
    assert_eq!(words(" ADD #k\n LAR AR1,#k\nk .set 5"), [0xBF90, 5, 0xBF09, 5]);
    assert_eq!(words("here SUB #here"), [0xBFA0, 0]);
    assert_eq!(words(" LACC 1,s\n BIT *,s-1\n B e\ne\ns .set 16"), [0x6A01, 0x4F80, 0x7980, 4]);
}

#[test]
fn truncation_gives_the_words_of_ti_and_a_warning() {
    for (line, expected) in [
        (" RPT #256", &[0xBB00][..]),
        (" ADRK #-1", &[0x78FF]),
        (" LDP #300h", &[0xBD00]),
        (" MPY #4096", &[0xD000]),
        (" LACC #12345h", &[0xBF80, 0x2345]),
        (" LACL #k\nk .set 300h", &[0xB900]),
    ] {
        assert_eq!(words_with_warning(line, "truncated"), expected, "{line}");
    }
    assert_eq!(words_with_warning(" NORM *-,AR1", "drops the next register"), [0xA090]);
    assert_eq!(words_with_warning(" RET *,AR1", "takes no operand"), [0xEF00]);
    assert_eq!(words_with_warning(" LACL #8000h", "SXM"), [0xBF80, 0x8000]);
    assert_eq!(words_with_warning(" LACC AR2", "not in memory"), [0x1002]);
}

#[test]
fn faulty_operands() {
    for (line, expected) in [
        (" LACC 5,17", "must be 0 to 16, but is 17"),
        (" ADD #5,16", "must be 0 to 15, but is 16"),
        (" SACL 5,8", "must be 0 to 7"),
        (" BIT 5,16", "must be 0 to 15"),
        (" BIT *,AR1", "expected a number"),
        (" INTR 32", "must be 0 to 31"),
        (" SPM 4", "must be 0 to 3"),
        (" LST #2,5", "must be 0 to 1"),
        (" B #5", "without #"),
        (" OUT 5,#6", "without #"),
        (" BLDD 5,6", "a constant with #"),
        (" BLPD 5,*", "a constant with #"),
        (" SACL #5", "expected a data address"),
        (" SACL 5,AR1", "needs an indirect operand"),
        (" MAR *,8", "AR0 to AR7"),
        (" MAR *,Ar2", "did you mean `AR2`"),
        (" LACC *++", "not an indirect operand"),
        (" LACC", "needs a data address"),
        (" OUT 5", "needs a port address"),
        (" LT *,AR1,AR2", "too many operands"),
        (" ABS 5", "expected the end of the line"),
        (" NORM 5", "expected an indirect operand"),
        (" RETC GT,LT", "contradicts"),
        (" RETC C,NC", "contradicts"),
        (" RETC TC,BIO", "contradicts"),
        (" RETC C,C", "twice"),
        (" RETC ZERO", "not a condition"),
        (" SETC OV", "not a control bit"),
    ] {
        refused(line, expected);
    }
}

#[test]
fn other_chips_instructions_are_refused_by_name() {
    refused(" samm 5", "SAMM is a C5x instruction");
    refused(" RETE", "RETE is a C5x instruction");
    refused(" FORT 1", "FORT is a C2x instruction");
    refused(" SETC HM", "C5x");
    assert!(crate::try_assemble(" BLDD BMAR,*").unwrap_err().to_string().contains("C5x"));
}

#[test]
fn porting_switch() {
    let ported =
        |text| text_of(&Assembler::new().porting(true).assemble(&Source::new("", text)).unwrap());
    refused(" BZ 9,*+", "-p");
    assert_eq!(ported("top BZ top,*+,AR1"), [0x8BA9, 0xE388, 0]);
    assert_eq!(ported(" BZ 9,*"), [0xE388, 9]);
    assert_eq!(words(" .port\n BNZ 9,*-"), [0x8B90, 0xE308, 9]);
    assert_eq!(ported(" NORM\n SACH *+"), [0xA0A0, 0x8B00, 0x8B00, 0x98A0]);
    assert_eq!(ported(" NORM\n ABS\n LARP 1"), [0xA0A0, 0xBE00, 0x8B00, 0x8B89]);
    assert_eq!(ported(" NORM\n RPTK 1\n SACH *+"), [0xA0A0, 0x8B00, 0x8B00, 0xBB01, 0x98A0]);
    assert_eq!(ported(" NORM\n ANDK 1\n LARP 1"), [0xA0A0, 0xBFB0, 1, 0x8B89]);
}

#[test]
fn pipeline_hazards_draw_a_warning() {
    assert_eq!(words_with_warning(" NORM\n MAR *,AR1", "NORM"), [0xA0A0, 0x8B89]);
    assert_eq!(words_with_warning(" RPT #3\n ADD #1", "cannot repeat"), [0xBB03, 0xB801]);
}

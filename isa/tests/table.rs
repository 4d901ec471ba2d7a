//! The table against the reference encodings, and against itself.

use std::collections::BTreeSet;

use c2xx_isa::{EncodeError, Form, Instruction, Operand};

#[test]
fn the_table_has_the_guides_86_mnemonics() {
    let mnemonics: BTreeSet<_> = Form::ALL.iter().map(|form| form.mnemonic()).collect();
    assert_eq!(mnemonics.len(), 86);
}

#[test]
fn every_listed_encoding_decodes_to_its_mnemonic_and_length() {
    for line in include_str!("data/encodings.tsv").lines().filter(|line| !line.starts_with('#')) {
        let (source, words) = line.split_once('\t').unwrap();
        let words: Vec<_> = words.split(' ').map(|w| u16::from_str_radix(w, 16).unwrap()).collect();
        let decoded = Instruction::decode(words[0], words[words.len() - 1]).expect(line);
        let source = source.trim().to_uppercase();
        let mnemonic = match source.as_str() {
            "MAR 0" => "NOP",
            "RETC UNC" => "RET",
            source => source.split(' ').next().unwrap(),
        };
        assert_eq!((decoded.form().mnemonic(), decoded.words()), (mnemonic, &words[..]), "{line}");
    }
}

#[test]
fn encoding_undoes_decoding_for_every_canonical_word() {
    for decoded in (0..=u16::MAX).filter_map(|first| Instruction::decode(first, 0xA5C3)) {
        let operands: Vec<_> = decoded.operands().map(|(_, operand)| operand).collect();
        if decoded.is_canonical() {
            assert_eq!(Instruction::encode(decoded.form(), &operands), Ok(decoded));
        }
    }
}

#[test]
fn c5x_opcodes_and_direct_branches_are_undefined() {
    for word in [0xA400, 0xAC80, 0xAD80, 0xBE48, 0xBE49, 0x7900, 0x7A7F, 0x7B00, 0xA000, 0xFFFF] {
        assert_eq!(Form::of(word), None, "{word:04X}");
    }
}

#[test]
fn instructions_display_in_native_syntax() {
    for (first, second, text) in [
        (0x90DF, 0, "SACL *0-,0,AR7"),
        (0x90C0, 0, "SACL *BR0-"),
        (0x61A9, 0, "ADD *+,16,AR1"),
        (0xBF96, 0xDD0A, "ADD #0DD0Ah,6"),
        (0xBFA0, 5, "SUB #5,0"),
        (0xDFFF, 0, "MPY #-1"),
        (0x7980, 0x100, "B 100h"),
        (0x7B80, 0x100, "BANZ 100h,*"),
        (0xA0A0, 0, "NORM *+"),
        (0xE22B, 0xDD19, "BCND 0DD19h,NEQ,NC,OV,NTC"),
        (0xA9D0, 0xCF25, "BLDD *0-,#0CF25h"),
        (0x8F7F, 0, "SST #1,7Fh"),
        (0xBE4D, 0, "SETC XF"),
        (0x69B0, 0, ".word 69B0h ; LACL *"),
        (0x6981, 0, ".word 6981h ; LACL *"),
        (0xEF80, 0, ".word 0EF80h ; RETC UNC"),
    ] {
        assert_eq!(Instruction::decode(first, second).unwrap().to_string(), text);
    }
    let call = Instruction::decode(0x7A89, 0x100).unwrap();
    assert_eq!(call.with_label("fir").to_string(), "CALL fir,*,AR1");
}

#[test]
fn operands_that_do_not_fit_are_refused() {
    let refusal = |form, operands: &[Operand]| Instruction::encode(form, operands).unwrap_err();
    assert_eq!(
        refusal(Form::MpyShort, &[Operand::Value(4096)]).to_string(),
        "operand 1 is 4096, outside -4096 to 4095"
    );
    assert_eq!(refusal(Form::Norm, &[Operand::Direct(1)]), EncodeError::WrongKind { index: 0 });
    assert_eq!(refusal(Form::Out, &[Operand::Direct(1)]), EncodeError::Missing { index: 1 });
    assert_eq!(refusal(Form::Abs, &[Operand::Value(1)]), EncodeError::Surplus { index: 0 });
}

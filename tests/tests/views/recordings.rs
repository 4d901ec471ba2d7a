//! The VCDs that others write.

use c2xx_bsp::emu::recording::Timescale;
use c2xx_bsp::prelude::*;
use c2xx_bsp::{Format, Recording, Signal};

use crate::support::{TEXT_FIXTURE, VCD_FIXTURE, changes, read, render};
use Level::{Floating, High, Low};

fn parse(vcd: &str) -> Recording {
    Recording::read("in.vcd", vcd.as_bytes()).unwrap_or_else(|error| panic!("{error}"))
}

fn in_micros(signal: &Signal) -> Vec<(u128, Level)> {
    signal.changes().map(|(at, level)| (at.as_micros(), level)).collect()
}

fn one_wire(timescale: &str, changes: &str) -> String {
    format!("$timescale {timescale} $end\n$var wire 1 ! D0 $end\n$enddefinitions $end\n{changes}")
}

#[test]
fn a_simulators_dump_has_scopes_vectors_and_unknowns() {
    let recording = parse(VCD_FIXTURE);
    let signal = |name| in_micros(&recording.signal(name).unwrap());

    assert_eq!(recording.duration(), micros(4));
    assert_eq!(signal("tx"), [(0, Floating), (1, High), (2, Low), (3, Floating)]);
    assert_eq!(signal("bench.uart.tx"), signal("tx"));
    assert_eq!(signal("uart.busy"), [(0, Low), (2, High)]);
    // A short value is filled from the left: with zeros, or with its own x or z.
    assert_eq!(signal("count[0]"), [(0, Floating), (1, High), (2, Low)]);
    assert_eq!(signal("count[3]"), [(0, Floating), (1, Low), (2, High), (3, Floating)]);
    assert_eq!(signal("state[1]"), [(0, Low), (2, High)]);
    assert_eq!(signal("state[0]"), [(0, Low)]);
}

#[test]
fn the_habits_of_analysers_and_viewers_are_understood() {
    let sigrok = "META samplerate: 1000000\n$version libsigrok 0.5.2 $end\n$timescale 1 us $end\n\
        $scope module libsigrok $end\n$var wire 1 # 0 $end\n$var wire 1 $ Channel 1 $end\n\
        $upscope $end\n$enddefinitions $end\n#0 0# 1$\n#5 1# 0$\n#9\n";
    let saleae = "$date today $end\r\n$version Saleae $end\r\n$timescale 1ns $end\r\n\
        $scope module top $end\r\n$var wire 1 ! Channel 1 $end\r\n$upscope $end\r\n\
        $enddefinitions $end\r\n#0\r\n1!\r\n#5000\r\n0!\r\n";
    let gtkwave = "\u{FEFF}$timescale\n\t100ns\n$end\n$timezero 0 $end\n\
        $attrbegin misc 02 STD_LOGIC 1030 $end\n$var logic 1 !! Channel 1 $end\n\
        $var string 0 s label $end\n$enddefinitions $end\n\
        #0\n$dumpvars\nH!!\nsidle s\n$end\n#50\nbL !!\n#50\n";
    for vcd in [sigrok, saleae, gtkwave, &sigrok.replace('\n', "\r")] {
        assert_eq!(in_micros(&parse(vcd).signal("Channel 1").unwrap()), [(0, High), (5, Low)]);
    }
}

#[test]
fn any_timescale_is_read() {
    let ten_seconds = [
        ("10 s", 1_u64),
        ("1ms", 10_000),
        ("100 us", 100_000),
        ("1 µs", 10_000_000),
        ("62.5 ns", 160_000_000),
        ("2 NS", 5_000_000_000),
        ("10ps", 1_000_000_000_000),
        ("1 fs", 10_000_000_000_000_000),
    ];
    for (timescale, count) in ten_seconds {
        assert_eq!(parse(&one_wire(timescale, &format!("#{count}"))).duration(), secs(10));
    }
}

#[test]
fn a_timescale_can_be_given_for_a_file_that_has_none() {
    let bare = "$var wire 1 ! D0 $end\n$enddefinitions $end\n#0 1! #16000 0!";
    let error = Recording::read("in.vcd", bare.as_bytes()).unwrap_err().to_string();
    assert!(error.starts_with("in.vcd:2: there is no $timescale"), "{error}");
    assert!(error.contains("Recording::options().default_timescale"), "{error}");

    let options = Recording::options().default_timescale("62.5 ps".parse().unwrap());
    let duration = |vcd: &str| options.read("in.vcd", vcd.as_bytes()).unwrap().duration();
    assert_eq!(duration(bare), micros(1));
    assert_eq!(duration(&one_wire("1 ms", "#16000")), secs(16));

    for text in ["", "10", "ns", "0 ns", "-1 ns", "0.5 fs", "1 0 ns"] {
        let error = text.parse::<Timescale>().unwrap_err().to_string();
        assert!(error.starts_with(&format!("\"{text}\" is not a timescale")), "{error}");
    }
}

#[test]
fn a_variable_of_no_width_is_passed_over() {
    let recording = parse(
        "$timescale 1 us $end $var wire 0 e empty $end $var wire 1 ! D0 $end $enddefinitions $end
         #0 b e 0! #1 b0 e #2 xe #3 b0b0 e 1!",
    );
    assert!(recording.names().eq(["D0"]));
    assert_eq!(in_micros(&recording.signal("D0").unwrap()), [(0, Low), (3, High)]);
}

#[test]
fn a_vector_may_have_a_prefix_and_needless_zeros() {
    let vcd = |changes| {
        format!("$timescale 1 us $end $var reg 2 ! n $end $enddefinitions $end {changes}")
    };
    let recording = parse(&vcd("#0 b0b00 ! #1 b0b10 ! #2 B0B1 ! #3 b0011 ! #4 b0b00x !"));
    let bit = |name| in_micros(&recording.signal(name).unwrap());
    assert_eq!(bit("n[1]"), [(0, Low), (1, High), (2, Low), (3, High), (4, Low)]);
    assert_eq!(bit("n[0]"), [(0, Low), (2, High), (4, Floating)]);

    for (change, digits) in [("b0b !", "0b"), ("b0b100 !", "0b100"), ("b0b0b0 !", "0b0b0")] {
        let error = Recording::read("in.vcd", vcd(change).as_bytes()).unwrap_err();
        assert_eq!(error.to_string(), format!("in.vcd:1: \"{digits}\" is not a 2-bit value"));
    }
}

#[test]
fn a_malformed_dump_is_refused_with_its_line() {
    let cases = [
        ("1ps", "1 parsec", r#"9: "1parsec" is not a timescale"#),
        ("wire 1 ! tx $end\n$var reg 4", "wire 1 ! tx\n$var reg 4", r#"11: "$var" has no $end"#),
        ("reg 4", "reg four", r#"12: a width is from 1 to 65536, not "four""#),
        ("1 $ busy", "1 $", "16: $var needs a type, a width, a code and a name"),
        ("$timescale", "$comment", "23: there is no $timescale"),
        (
            "$enddefinitions $end",
            "",
            r##"27: expected a VCD declaration such as $var, but found "#0""##,
        ),
        ("#2000000", "#999", "39: time goes back from 1000000 to 999"),
        ("#2000000", "#2e6", r#"39: a time is a whole number below 2^64, not "2e6""#),
        ("1$", "1?", r#"44: no $var has the code "?""#),
        ("1$", "2$", r#"44: expected a time or a value, but found "2$""#),
        ("b1010", "b10100", r#"41: "10100" is not a 4-bit value"#),
        ("#4000000", "b1", "48: this value is not followed by the code of a signal"),
    ];
    for (good, bad, message) in cases {
        let vcd = VCD_FIXTURE.replace('\r', "").replacen(good, bad, 1);
        let error = Recording::read("in.vcd", vcd.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(&format!("in.vcd:{message}")), "{error}");
    }
}

#[test]
fn an_unknown_or_ambiguous_name_lists_the_choices() {
    let error = |name| parse(VCD_FIXTURE).signal(name).unwrap_err().to_string();
    assert_eq!(
        error("rx"),
        "in.vcd: no signal is named \"rx\"; the signals are bench.tx, bench.count[0] to [3], \
         bench.uart.tx, bench.uart.busy, bench.uart.state[1] to [0], bench.spi.busy"
    );
    assert_eq!(
        error("busy"),
        "in.vcd: several signals are named \"busy\": bench.uart.busy, bench.spi.busy"
    );
}

#[test]
fn edges_are_played_on_the_nearest_cycle_from_now() {
    let vcd = one_wire("1 ns", "#0 0! #124 1! #176 0! #400 1! #410 0! #500 z!");
    let board = C203Board::new();
    board.run_for(Cycles(100));
    let player = board.play(Pin::Io0, &parse(&vcd).signal("D0").unwrap());
    board.wait_until(secs(1), || player.with(|player| player.is_finished()));

    // A cycle is 50 ns. The pulse of 10 ns is lost, and the board pulls the floating pin up.
    let expected = [(0, High), (100, Low), (102, High), (104, Low), (110, High)];
    assert_eq!(changes(&board.trace(), "IO0"), expected);
}

#[test]
fn a_signal_can_be_cut_and_made_open_drain() {
    let signal = parse(&one_wire("1 us", "#0 1! #10 0! #20 1! #30")).signal("D0").unwrap();
    let rest = signal.since(micros(12)).open_drain();
    assert_eq!((in_micros(&rest), rest.duration()), (vec![(0, Low), (8, Floating)], micros(18)));
}

#[test]
fn a_short_dump_cannot_ask_for_endless_memory() {
    let wide = |name: &str| format!("$var wire 65536 ! {name} $end\n");
    for (declarations, cause) in [
        (wide("bus").repeat(17), "17: there are more wires than the limit of 1048576"),
        (wide(&"x".repeat(1025)), "1: the names of the wires take more than the limit of 64 MiB"),
        ("$scope module a $end\n".repeat(129), "129: scopes nest past the limit of 128 levels"),
        (
            format!("$var {}", "x ".repeat(3000)),
            "1: this $var is longer than the limit of 4096 bytes",
        ),
    ] {
        let error = Recording::read("in.vcd", declarations.as_bytes()).unwrap_err();
        assert_eq!(error.to_string(), format!("in.vcd:{cause}"));
    }
}

#[test]
fn a_backslash_does_not_give_two_nets_one_name() {
    let trace = read(&TEXT_FIXTURE.replace("SCK", r"\XF"));
    let recording = parse(&render(&trace, Format::Vcd));
    assert_ne!(recording.signal("XF").unwrap(), recording.signal("_XF").unwrap());
}

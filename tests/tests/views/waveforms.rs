//! The VCDs that we write.

use c2xx_bsp::pac::{Address, Bus};
use c2xx_bsp::prelude::*;
use c2xx_bsp::{Format, NetKind, Recording, Trace};

use crate::support::*;

fn dump(trace: &Trace) -> Recording {
    Recording::read("run.vcd", render(trace, Format::Vcd).as_bytes()).unwrap()
}

#[test]
fn a_dump_is_as_the_standard_lays_it_out() {
    let trace = read(TEXT_FIXTURE).about(["XF", "SCK", "door bell"]).until(Cycle(200));
    // A cycle of 20 MHz is five units of 10 ns.
    let expected = "\
        $comment (truncated: the first 7 events were dropped) $end\n\
        $version c2xx $end\n\
        $comment CLKOUT1 is 20000000 Hz $end\n\
        $timescale 10 ns $end\n\
        $scope module board $end\n\
        $var wire 1 % XF $end\n\
        $var wire 1 ' SCK $end\n\
        $var wire 1 ( door_bell $end\n\
        $scope module registers $end\n$upscope $end\n$upscope $end\n$enddefinitions $end\n\
        #500\n1%\nz'\nz(\n#605\n0%\n#650\n0'\n#675\n1'\n#725\n0'\n#775\n1'\n#825\n0'\n#1000\n";
    assert_eq!(render(&trace, Format::Vcd), expected);
}

#[test]
fn every_edge_of_a_run_is_on_its_cycle() {
    let trace = busy_trace();
    let recording = dump(&trace);
    for (net, _) in trace.nets() {
        let signal = recording.signal(net).unwrap();
        let dumped: Vec<_> = signal.changes().collect();
        let expected = trace.changes(net).unwrap().map(|(at, level)| (nanos(50 * at.0), level));
        assert!(dumped == expected.collect::<Vec<_>>(), "{net}");
    }
}

#[test]
fn a_dump_plays_back_on_the_same_cycles_at_any_clock() {
    for crystal in [57_140_000, 32_000_000, 14_745_600, 80_000_000, 2_000] {
        let design = Design::crystal(Hertz::Hz(crystal));
        let [source, player] = [(); 2].map(|()| C203Board::build(&design).unwrap());
        for pause in [1, 0, 7, 999_983, 0, 123_456_789_012] {
            source.drive(Pin::Io0, !source.is_high(Pin::Io0));
            source.run_for(Cycles(pause + 1));
        }

        player.play(Pin::Io0, &dump(&source.trace().about([Pin::Io0])).signal("IO0").unwrap());
        player.run_for(source.now() - Cycle::ZERO);
        assert_eq!(changes(&player.trace(), "IO0"), changes(&source.trace(), "IO0"), "{crystal}");
    }
}

#[test]
fn a_register_shows_the_last_word_that_crossed_the_bus() {
    const PRD: Address = Address::Io(0xFFF9);
    let board = C203Board::new();
    let write = |value| {
        board.bus().write(PRD, value);
        board.elapsed()
    };
    let (first, second) = (write(0x8001), write(0x0001));

    let recording = dump(&board.trace());
    let bit = |name| recording.signal(name).unwrap().changes().collect::<Vec<_>>();
    let unknown = (secs(0), Level::Floating);
    assert_eq!(bit("PRD[15]"), [unknown, (first, Level::High), (second, Level::Low)]);
    assert_eq!(bit("PRD[1]"), [unknown, (first, Level::Low)]);
    assert_eq!(bit("PRD[0]"), [unknown, (first, Level::High)]);
}

#[test]
fn nets_whose_names_a_dump_cannot_spell_stay_apart() {
    let names = [
        ("α", "_"),
        ("β", "__2"),
        ("A B", "A_B_3"),
        ("A_B", "A_B"),
        ("A B 2", "A_B_2"),
        ("A$B", "A_B_4"),
        ("C D", "C_D"),
    ];
    let board = C203Board::new();
    for (net, _) in names {
        let net = board.dsp().add_net(net, NetKind::Pin).unwrap();
        board.run_for(micros(1));
        board.simulation().bias(net, Drive::High);
    }

    let recording = dump(&board.trace());
    for (rise, (net, written)) in (1..).zip(names) {
        let last = recording.signal(written).unwrap().changes().last();
        assert_eq!(last, Some((micros(rise), Level::High)), "{net}");
    }
    // A net that is left out clashes with nothing.
    assert!(dump(&board.trace().about(["A B"])).names().eq(["board.A_B"]));
}

use c2xx_bsp::pac::{C203, C204, C209, ClockMode, F206};
use c2xx_bsp::parts::Part;
use c2xx_bsp::prelude::*;
use c2xx_bsp::{PortKind, boards};
use c2xx_tests::failure_of;
use embedded_hal::digital::{InputPin, OutputPin};

fn refusal<C: c2xx_bsp::pac::Chip>(design: Design) -> String {
    Board::<C>::build(&design).unwrap_err().to_string()
}

#[test]
fn the_stock_design_suits_every_chip_with_serial_ports() {
    assert_eq!(Board::<C204>::build(&boards::c203()).unwrap().clock(), Hertz::MHz(20));
    assert_eq!(Board::<F206>::build(&boards::c203()).unwrap().clock(), Hertz::MHz(20));
    assert_eq!(C209Board::new().clock(), Hertz::MHz(20));
}

#[test]
fn an_impossible_clock_names_the_nearest() {
    assert_eq!(
        refusal::<F206>(Design::oscillator(Hertz::MHz(10), ClockMode::Times4)),
        "the F206 cannot run at 40000000 Hz; the nearest valid CLKOUT1 is 20000000 Hz"
    );
    assert_eq!(
        refusal::<C203>(Design::crystal(Hertz::Hz(0))),
        "the C203 cannot run at 0 Hz; the nearest valid CLKOUT1 is 1 Hz"
    );
    assert_eq!(
        refusal::<C209>(Design::oscillator(Hertz::MHz(5), ClockMode::Times4)),
        "the C209 has no clock mode x4; the nearest is x2, which gives the same CLKOUT1 from 10000000 Hz"
    );
}

#[test]
fn impossible_wiring_names_what_would_do() {
    let bare = || Design::crystal(Hertz::MHz(40));
    assert!(
        refusal::<C209>(bare().terminal())
            .starts_with("the C209 has no pin TX; it has XF, BIO, TOUT")
    );
    assert!(refusal::<C209>(bare().pull_up([Pin::Io0])).starts_with("the C209 has no pin IO0"));
    assert!(refusal::<C203>(bare().pull_up(["tuot"])).contains("the nearest is TOUT"));
    // RS is as near, and comes first.
    assert!(
        refusal::<C203>(c2xx_bsp::boards::c203().pull_up(["CS"])).contains("the nearest is CS0")
    );
    assert_eq!(refusal::<C203>(bare().nets(["XF"])), "there is already a net named \"XF\"");
    assert!(
        refusal::<C203>(bare().port(PortKind::Input, 0xFFF0, ["A"]))
            .ends_with("external port is FEFFh")
    );
    assert!(
        refusal::<C203>(bare().port(PortKind::Input, 7, ["A"]).port(PortKind::OpenDrain, 7, ["B"]))
            .contains("both answer at I/O 0007h")
    );
    let seventeen = (0..17).map(|bit| format!("D{bit}"));
    assert!(
        refusal::<C203>(bare().port(PortKind::Input, 0, seventeen)).ends_with("the most is 16")
    );
}

#[test]
fn a_latch_and_a_buffer_can_share_an_address() {
    let design = Design::crystal(Hertz::MHz(40))
        .port(PortKind::Output, 7, ["OUT"])
        .port(PortKind::Input, 7, ["IN"])
        .connect("OUT", "IN");
    let board = Board::<C209>::build(&design).unwrap();
    assert!(board.input("IN").is_low().unwrap());
    board.output("OUT").set_high().unwrap();
    assert!(board.input("IN").is_high().unwrap());
}

#[test]
fn a_part_needs_a_net_for_each_lead() {
    struct Pair;
    impl Part for Pair {
        fn name(&self) -> &str {
            "pair"
        }

        fn leads(&self) -> &[&'static str] {
            &["A", "B"]
        }
    }
    let error = C203Board::new().try_attach(Pair, Pin::Io0).unwrap_err();
    assert_eq!(error.to_string(), "pair needs 2 nets (A, B) but was given 1");
}

#[test]
fn a_wrong_name_lists_the_right_ones() {
    let board = C203Board::new();
    assert_eq!(failure_of(|| board.led("D1")), "this board has no LED named \"D1\"; it has LED");
    assert!(failure_of(|| board.input("OUT0")).contains("it has IN0, IN1"));
    assert!(failure_of(|| board.trace().about(["IORS"])).contains("IOSR"));
}

#[test]
fn a_rate_that_cannot_be_made_points_to_the_generic_board() {
    let (board, rate) = (C203Board::new(), Hertz::MHz(40));
    assert_eq!(
        failure_of(|| board.serial(100_000)),
        "a clock of 20000000 Hz cannot make 100000 baud; the nearest is 96154 baud. \
         A design with `.clocked(Hertz::Hz(20800000), ClockMode::Times1)` makes it exactly. \
         `GenericBoard` has serial ports at any rate"
    );
    for failure in [
        failure_of(|| board.spi_device(MODE_0, rate)),
        failure_of(|| board.spi16(MODE_0, rate)),
        failure_of(|| board.strap_spi(MODE_0, rate, 8)),
    ] {
        assert_eq!(
            failure,
            "40000000 Hz cannot be made at this clock; the nearest valid rate is 10000000 Hz. \
             `GenericBoard` has SPI at any rate up to 100 MHz"
        );
    }
}

#[test]
fn but_a_rate_of_zero_does_not() {
    let board = C203Board::new();
    assert!(!failure_of(|| board.serial(0)).contains("GenericBoard"));
    assert!(!failure_of(|| board.spi(MODE_0, Hertz::Hz(0))).contains("GenericBoard"));
}

#[test]
fn a_rate_that_the_port_cannot_make_comes_with_a_clock_that_can() {
    // 256 000 × 16 × 5
    let failure = failure_of(|| C203Board::new().serial(256_000));
    assert!(failure.contains("`.clocked(Hertz::Hz(20480000), ClockMode::Times1)`"), "{failure}");
    let design = boards::c203().clocked(Hertz::Hz(20_480_000), ClockMode::Times1);
    assert_eq!(C203Board::build(&design).unwrap().serial(256_000).baud().0, 256_000);

    for hopeless in [0, 3_000_000] {
        assert!(!failure_of(|| C203Board::new().serial(hopeless)).contains("clocked"));
    }
}

#[test]
fn settings_that_mean_nothing_are_refused() {
    for clocks in [0, 17] {
        let error = C203Board::new().try_strap_spi(MODE_0, Hertz::MHz(1), clocks).unwrap_err();
        assert!(error.to_string().ends_with(&format!("1 to 16 clocks of a frame, not {clocks}")));
    }
    let failure = failure_of(|| boards::c203().led("D1", "OUT0", Level::Floating));
    assert_eq!(failure, "an LED is lit when low or high, not floating");
}

#[test]
fn what_a_test_holds_can_go_to_another_thread() {
    use c2xx_bsp::faults::{CallError, Faulty};
    use c2xx_bsp::{Attached, BoardError, Terminal, emu, machine, parts, sweep};

    fn shared<T: Send + Sync + std::fmt::Debug>() {}
    fn sent<T: Send + std::fmt::Debug>() {}
    fn error<T: std::error::Error + Send + Sync + Clone + 'static>() {}

    shared::<(C203Board, Design, Terminal, Attached<parts::Dht22>)>();
    shared::<(machine::Machine, sweep::Sweep, sweep::Report)>();
    sent::<Faulty<c2xx_bsp::hal::i2c::I2c<c2xx_bsp::C203Bus>>>();
    shared::<(emu::Simulation, emu::Dsp, emu::trace::Trace, emu::trace::Stream<Vec<u8>>)>();
    error::<emu::Diagnostic>();
    error::<emu::InputError>();
    error::<emu::UnknownName>();
    error::<emu::trace::Divergence>();
    error::<BoardError>();
    error::<machine::LoadError>();
    error::<CallError<c2xx_bsp::hal::i2c::Error>>();
}

#[test]
fn outputs_that_fight_are_an_error() {
    // XF is high after reset, and the latch is low.
    let message = refusal::<C203>(boards::c203().connect(Pin::Xf, "OUT0"));
    assert!(message.contains("driven high by") && message.contains("low by port0000"), "{message}");
}

/// The chip leaves reset with its receiver enabled, so a resistor must not look like an edge on CLKR.
#[test]
fn the_boards_resistors_are_there_before_the_chip_starts() {
    let board = C203Board::new();
    board.run_for(Cycles(100));
    board.drive_clock(Pin::Clkr, Hertz::MHz(1));
    board.run_for(Cycles(1000));
    let status = board.dsp().peek(c2xx_bsp::pac::Register::Sspcr).unwrap();
    assert_eq!(status & 0x1000, 0, "a word came in with no pulse on FSR");
}

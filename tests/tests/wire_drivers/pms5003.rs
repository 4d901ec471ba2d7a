use c2xx_bsp::parts::Pms5003;
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use sen0177::AirQualitySensor;
use sen0177::serial::Sen0177;

use super::board::*;
use super::support::{Host, complaints, notes};

const PASSIVE: [u8; 7] = [0x42, 0x4D, 0xE1, 0x00, 0x00, 0x01, 0x70];
const ACTIVE: [u8; 7] = [0x42, 0x4D, 0xE1, 0x00, 0x01, 0x01, 0x71];
const READ: [u8; 7] = [0x42, 0x4D, 0xE2, 0x00, 0x00, 0x01, 0x71];
const SLEEP: [u8; 7] = [0x42, 0x4D, 0xE4, 0x00, 0x00, 0x01, 0x73];
const WAKE: [u8; 7] = [0x42, 0x4D, 0xE4, 0x00, 0x01, 0x01, 0x74];

#[test]
fn sen0177_reads_what_the_test_set() {
    let board = TestBoard::new();
    let air = Pms5003::new().mass([4, 12, 300]).atmospheric([3, 11, 280]);
    let sensor = board.attach_uart(air.counts([60_000, 5000, 400, 30, 2, 1]));
    let mut driver = Sen0177::new(board.serial(9600));

    let r = driver.read().unwrap();
    assert_eq!([r.pm1(), r.pm2_5(), r.pm10()], [4, 12, 300]);
    assert_eq!([r.env_pm1(), r.env_pm2_5(), r.env_pm10()], [3, 11, 280]);
    assert_eq!([r.particles_0_3(), r.particles_0_5(), r.particles_1()], [60_000, 5000, 400]);
    assert_eq!([r.particles_2_5(), r.particles_5(), r.particles_10()], [30, 2, 1]);

    sensor.set_mass([1, 999, 1000]);
    board.set_skip_ahead(true);
    assert_eq!(driver.read().unwrap().pm2_5(), 999);
    assert_eq!(sensor.readings(), 2);
}

#[test]
fn sen0177_gets_an_overrun_if_it_comes_late_and_then_recovers() {
    let board = TestBoard::new();
    board.attach_uart(Pms5003::new().mass([1, 2, 3]));
    board.set_skip_ahead(true);
    let mut driver = Sen0177::new(board.serial(9600));
    board.run_for(millis(100));

    assert!(matches!(driver.read(), Err(sen0177::SensorError::ReadError(_))));
    assert_eq!(driver.read().unwrap().pm10(), 3);
}

#[test]
fn in_passive_mode_it_sends_only_when_asked() {
    let board = TestBoard::new();
    board.attach_uart(Pms5003::new().mass([1, 2, 0x0103]));
    let mut host = Host::new(&board);

    assert_eq!(host.ask(&PASSIVE), [0x42, 0x4D, 0x00, 0x04, 0xE1, 0x00, 0x01, 0x74]);
    host.assert_hears_nothing(secs(5));
    let frame: [u8; 32] = host.ask(&READ);

    assert_eq!(frame[..16], [0x42, 0x4D, 0, 28, 0, 1, 0, 2, 1, 3, 0, 1, 0, 2, 1, 3]);
    assert_eq!(frame[16..30], [0; 14]);
    assert_eq!(frame[30..], [0, 0x42 + 0x4D + 28 + 2 * 7]);
    c2xx_tests::assert_shared_snapshot!(
        "wire_drivers__pms5003__in_passive_mode_it_sends_only_when_asked",
        notes(&board)
    );
}

#[test]
fn in_active_mode_frames_keep_their_interval() {
    let board = TestBoard::new();
    board.attach_uart(Pms5003::new().interval(millis(2300)));
    let mut host = Host::new(&board);
    host.ask::<8>(&PASSIVE);
    assert_eq!(host.ask(&ACTIVE), [0x42, 0x4D, 0x00, 0x04, 0xE1, 0x01, 0x01, 0x75]);

    host.read::<32>();
    let first = board.now();
    host.read::<32>();
    assert!(board.since(first).abs_diff(millis(2300)) < micros(20));
}

#[test]
fn it_sleeps_and_wakes_up_active() {
    let board = TestBoard::new();
    let sensor = board.attach_uart(Pms5003::new());
    let mut host = Host::new(&board);
    host.ask::<8>(&PASSIVE);

    assert_eq!(host.ask(&SLEEP), [0x42, 0x4D, 0x00, 0x04, 0xE4, 0x00, 0x01, 0x77]);
    host.assert_hears_nothing(secs(5));
    assert!(sensor.is_asleep());

    assert_eq!(host.ask::<32>(&WAKE)[..4], [0x42, 0x4D, 0, 28]);
    assert!(!sensor.is_passive());

    host.ask::<8>(&PASSIVE);
    host.ask::<32>(&READ);
    assert_eq!(
        complaints(&board),
        ["[caution] pms5003: a reading is not stable until 30s after waking"]
    );
}

#[test]
fn set_and_reset_stop_it() {
    let board = TestBoard::new();
    board.attach_uart_with(Pms5003::new(), PIN_0);
    let mut host = Host::new(&board);

    for pin in [board.net(PIN_0), board.net("pms5003.RESET")] {
        board.drive(pin, false);
        host.assert_hears_nothing(secs(5));
        board.release(pin);
        assert_eq!(host.read::<32>()[..2], [0x42, 0x4D]);
    }
}

#[test]
fn bad_commands_are_reported() {
    let send = |commands: &[[u8; 7]]| {
        let board = TestBoard::new();
        board.attach_uart(Pms5003::new());
        Host::new(&board).send(&commands.concat());
    };
    assert_fails("checksum is 0172h, not 0173h", || send(&[[0x42, 0x4D, 0xE4, 0, 0, 1, 0x72]]));
    assert_fails("no command E3h", || send(&[[0x42, 0x4D, 0xE3, 0, 0, 1, 0x72]]));
    assert_fails("[busy] pms5003: a command is ignored", || send(&[SLEEP, READ]));
}

#[test]
fn pmsx003_gives_every_command() {
    let board = TestBoard::new();
    let sensor = board.attach_uart(Pms5003::new().mass([5, 6, 7]));
    let mut driver = pmsx003::PmsX003Sensor::new(board.serial(9600));

    // At fault: the driver expects the acknowledgement to begin 42 42, yet looks for 42 4D.
    assert!(matches!(driver.passive(), Err(pmsx003::Error::IncorrectResponse)));
    driver.request().unwrap();
    assert_eq!(driver.read().unwrap().pm2_5, 6);
    driver.sleep().unwrap();
    assert!(sensor.is_asleep());
    driver.wake().unwrap();
    driver.active().unwrap();
    assert_eq!(driver.read().unwrap().pm10, 7);
}

#[test]
fn a_power_cycle_cuts_a_frame_short_and_ends_passive_mode() {
    let board = TestBoard::new();
    let sensor = board.attach_uart(Pms5003::new());
    let mut host = Host::new(&board);
    host.ask::<8>(&PASSIVE);
    host.ask::<4>(&READ);

    sensor.power_off();
    host.assert_hears_nothing(secs(5));
    sensor.power_on();

    assert_eq!(host.read::<32>()[..4], [0x42, 0x4D, 0, 28]);
}

use bme280_rs::{Configuration, Oversampling, SensorMode};
use c2xx_bsp::parts::Bme280;
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use embedded_hal::i2c::I2c;
use embedded_hal::spi::{ErrorType, Operation, SpiDevice};

use super::board::*;
use crate::support::{ask_i2c, ask_spi, assert_near, messages};

const RATE: Hertz = Hertz::MHz(1);
const NO_DATA: [u8; 8] = [0x80, 0, 0, 0x80, 0, 0, 0x80, 0];
const WEATHERS: [[f32; 3]; 3] =
    [[23.8, 98_765.0, 72.1], [-39.0, 31_000.0, 1.0], [84.0, 109_000.0, 99.0]];

fn sensor_in([celsius, pascals, humidity]: [f32; 3]) -> Bme280 {
    Bme280::new().celsius(celsius).pascals(pascals).humidity(humidity)
}

#[track_caller]
fn assert_weather(found: [f32; 3], expected: [f32; 3]) {
    for (index, tolerance) in [0.011, 1.5, 0.02].into_iter().enumerate() {
        assert_near(found[index], expected[index], tolerance);
    }
}

#[test]
fn bme280_measures_on_i2c() {
    for weather in WEATHERS {
        let board = TestBoard::new();
        board.attach_i2c(sensor_in(weather));
        let mut driver = bme280::i2c::BME280::new_primary(board.i2c());

        driver.init(&mut board.delay()).unwrap();
        let found = driver.measure(&mut board.delay()).unwrap();

        assert_weather([found.temperature, found.pressure, found.humidity], weather);
        assert_eq!(board.diagnostics(), []);
    }
}

/// The driver is at fault: it waits the typical 40 ms of its settings, which may take 46.1.
#[test]
fn bme280_reads_a_slow_sensor_too_early() {
    let board = TestBoard::new();
    board.attach_i2c(Bme280::new().celsius(0.0).slowest());
    let mut driver = bme280::i2c::BME280::new_primary(board.i2c());
    driver.init(&mut board.delay()).unwrap();

    assert!(driver.measure(&mut board.delay()).unwrap().temperature > 20.0);
    assert_eq!(
        messages(&board, Problem::Caution),
        ["old data is read while a forced measurement still runs"]
    );
}

/// The driver is at fault: it reads with `transfer(data, &[register])`, which takes the first byte
/// while the register's address is still going out.
#[test]
fn bme280_cannot_read_on_spi() {
    let board = TestBoard::new();
    board.attach_spi(Bme280::new(), "CS0");
    let mut driver = bme280::spi::BME280::new(board.spi_device(MODE_0, RATE)).unwrap();
    assert!(matches!(driver.init(&mut board.delay()), Err(bme280::Error::UnsupportedChip)));
}

/// Makes a transfer what the driver takes it for.
struct WriteThenRead<S>(S);

impl<S: SpiDevice> ErrorType for WriteThenRead<S> {
    type Error = S::Error;
}

impl<S: SpiDevice> SpiDevice for WriteThenRead<S> {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), S::Error> {
        let [Operation::Transfer(read, write)] = operations else { unreachable!() };
        self.0.transaction(&mut [Operation::Write(write), Operation::Read(read)])
    }
}

#[test]
fn bme280_measures_on_spi_once_its_transfers_are_put_right() {
    for mode in [MODE_0, MODE_3] {
        let board = TestBoard::new();
        board.attach_spi(sensor_in(WEATHERS[0]), "CS0");
        let mut driver =
            bme280::spi::BME280::new(WriteThenRead(board.spi_device(mode, RATE))).unwrap();

        driver.init(&mut board.delay()).unwrap();
        let found = driver.measure(&mut board.delay()).unwrap();

        assert_weather([found.temperature, found.pressure, found.humidity], WEATHERS[0]);
    }
}

/// This driver uses the data sheet's integer formulas, which the model does not.
#[test]
fn bme280_rs_follows_the_weather_in_normal_mode() {
    let board = TestBoard::new();
    let sensor = board.attach_i2c(Bme280::new());
    let mut driver = bme280_rs::Bme280::new(board.i2c(), board.delay());
    let configuration = Configuration::default()
        .with_temperature_oversampling(Oversampling::Oversample16)
        .with_pressure_oversampling(Oversampling::Oversample16)
        .with_humidity_oversampling(Oversampling::Oversample1);
    driver.init().unwrap();
    driver.set_sampling_configuration(configuration.with_sensor_mode(SensorMode::Normal)).unwrap();

    for weather @ [celsius, pascals, humidity] in WEATHERS {
        sensor.with(|sensor| {
            sensor.set_celsius(celsius);
            sensor.set_pascals(pascals);
            sensor.set_humidity(humidity);
        });
        board.run_for(millis(100));
        let found = driver.read_sample().unwrap();
        assert_weather(
            [found.temperature, found.pressure, found.humidity].map(Option::unwrap),
            weather,
        );
    }
}

#[test]
fn a_forced_measurement_takes_its_time_and_ends_in_sleep() {
    let board = TestBoard::new();
    let sensor = board.attach_spi(Bme280::new(), "CS0");
    let mut spi = board.spi_device(MODE_0, Hertz::MHz(10));
    assert_eq!(ask_spi(&mut spi, &[0xD0]), [0x60]);
    assert_eq!(ask_spi(&mut spi, &[0xF7]), NO_DATA);

    // Temperature once and pressure four times: the data sheet's example, of 11.5 ms.
    spi.write(&[0x74, 0b0010_1101]).unwrap();
    board.run_for(micros(11_480));
    assert_eq!(ask_spi(&mut spi, &[0xF3]), [0x08, 0b0010_1101]);
    board.run_for(micros(20));
    assert_eq!(ask_spi(&mut spi, &[0xF3]), [0x00, 0b0010_1100]);

    let [_, _, pressure_low, _, _, temperature_low, humidity @ ..] =
        ask_spi::<8>(&mut spi, &[0xF7]);
    assert_eq!((pressure_low & 0x3F, temperature_low, humidity), (0, 0, [0x80, 0]));
    assert!(sensor.is_asleep());
}

#[test]
fn ctrl_hum_counts_only_once_ctrl_meas_is_written() {
    let board = TestBoard::new();
    board.attach_i2c(Bme280::new());
    let mut i2c = board.i2c();
    let mut humidity_after = |pairs: &[u8]| {
        i2c.write(0x76, pairs).unwrap();
        board.run_for(millis(30));
        ask_i2c::<2>(&mut i2c, 0x76, &[0xFD])
    };
    assert_eq!(humidity_after(&[0xF4, 0x23, 0xF2, 1]), [0x80, 0]);
    assert_ne!(humidity_after(&[0xF4, 0x23]), [0x80, 0]);
}

#[test]
fn normal_mode_keeps_its_rate_and_the_filter_its_step_response() {
    let board = TestBoard::new();
    let sensor = board.attach_i2c(Bme280::new().celsius(0.0));
    let mut driver = bme280_rs::Bme280::new(board.i2c(), board.delay());
    driver.init().unwrap();
    // Measurements of 3 ms, 125 ms apart, with a filter coefficient of 4.
    board.i2c().write(0x76, &[0xF5, 0b0100_1000, 0xF4, 0x23]).unwrap();
    board.run_for(millis(64));

    sensor.set_celsius(40.0);
    board.run_for(millis(5 * 128));

    assert_eq!(sensor.conversions(), 6);
    assert_near(driver.read_temperature().unwrap().unwrap(), 40.0 * (1.0 - 0.75_f32.powi(5)), 0.05);
}

#[test]
fn a_burst_reads_one_measurement_even_if_the_next_ends_meanwhile() {
    let board = TestBoard::new();
    let sensor = board.attach_spi(Bme280::new(), "CS0");
    let mut spi = board.spi_device(MODE_0, RATE);
    spi.write(&[0x74, 0x27]).unwrap();
    board.run_for(millis(6));
    let (before, mut rest) = (ask_spi::<8>(&mut spi, &[0xF7]), [0; 7]);

    sensor.set_celsius(80.0);
    let pause = Operation::DelayNs(20_000_000);
    spi.transaction(&mut [Operation::Write(&[0xF7, 0]), pause, Operation::Read(&mut rest)])
        .unwrap();

    assert_eq!(rest, before[1..]);
    assert_ne!(ask_spi::<8>(&mut spi, &[0xF7]), before);
}

#[test]
fn after_a_reset_only_the_status_may_be_polled() {
    let board = TestBoard::new();
    board.attach_i2c(Bme280::new().address(0x77));
    let mut i2c = board.i2c();
    i2c.write(0x77, &[0xF4, 0x24, 0xE0, 0xB6]).unwrap();
    assert_eq!(ask_i2c(&mut i2c, 0x77, &[0xF3]), [0x01]);
    board.run_for(millis(2));
    assert_eq!(ask_i2c(&mut i2c, 0x77, &[0xF3]), [0, 0]);

    i2c.write(0x77, &[0xE0, 0xB6]).unwrap();
    assert_fails("into the start-up, which takes 2ms", || ask_i2c::<1>(&mut i2c, 0x77, &[0x88]));
}

/// The data sheet's §3.3.1.
#[test]
fn while_a_change_of_mode_waits_others_are_ignored() {
    let board = TestBoard::new();
    let (sensor, mut i2c) = (board.attach_i2c(Bme280::new()), board.i2c());
    let (normal, sleep) = (0xB7, 0xB4);
    i2c.write(0x76, &[0xF4, normal, 0xF4, sleep, 0xF2, 0x01, 0xF4, normal]).unwrap();
    board.run_for(secs(1));

    assert_eq!((sensor.conversions(), sensor.is_asleep()), (1, true));
    assert_eq!(ask_i2c(&mut i2c, 0x76, &[0xF2]), [0, 0, sleep]);
    assert_eq!(board.diagnostics().len(), 2);
}

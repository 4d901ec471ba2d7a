use c2xx_bsp::FrameFormat;
use c2xx_bsp::generic::SerialConfig;
use c2xx_bsp::hal::serial::Error;
use c2xx_bsp::parts::Max485;
use c2xx_bsp::parts::uart::Script;
use c2xx_bsp::prelude::*;
use c2xx_tests::{assert_fails, failure_of};
use embedded_io::{Read, ReadReady, Write};
use rmodbus::ModbusProto;
use rmodbus::client::ModbusRequest;
use rmodbus::server::ModbusFrame;
use rmodbus::server::context::ModbusContext;
use rmodbus::server::storage::ModbusStorageSmall;

use crate::{edges, gaps, lines};

fn format(text: &str) -> FrameFormat {
    text.parse().unwrap()
}

fn read<const N: usize>(port: &mut impl Read) -> [u8; N] {
    let mut bytes = [0; N];
    port.read_exact(&mut bytes).unwrap();
    bytes
}

#[test]
fn any_rate_is_exact() {
    for baud in [300, 100_000, 230_400, 921_600, 1_000_000, 12_000_000] {
        let board = GenericBoard::new();
        let mut port = board.serial(baud);
        // A `U` has an edge at every bit.
        port.write_all(b"U").unwrap();
        port.flush().unwrap();

        let edges = edges(&board, "TX");
        assert_eq!(edges[9] - edges[0], 9_000_000_000 / u64::from(baud), "{baud} baud");
        assert_eq!(board.terminal().take(), b"U");
    }
}

#[test]
fn a_second_port_on_the_same_nets_does_not_retune_the_first() {
    let board = GenericBoard::new();
    let (mut slow, mut fast) = (board.serial(10_000), board.serial(100_000));
    for port in [&mut slow, &mut fast] {
        port.write_all(b"U").unwrap();
        port.flush().unwrap();
    }

    let bits = gaps(&edges(&board, "TX"));
    assert_eq!((&bits[..9], &bits[10..]), (&[100_000; 9][..], &[10_000; 9][..]));
    assert_eq!(board.terminal().take(), b"UU");
}

#[test]
fn the_terminal_follows_the_format() {
    for (text, sent, arrives) in [("8E2", 0xF1, 0xF1), ("7O1", 0xF1, 0x71), ("5N1", 0xF1, 0x11)] {
        let board = GenericBoard::new();
        let mut port = board.serial_with(&SerialConfig::new(100_000).format(format(text)));
        port.write_all(&[sent]).unwrap();
        port.flush().unwrap();
        board.terminal().send([sent]);

        assert_eq!(
            (board.terminal().take(), read(&mut port)),
            (vec![arrives], [arrives]),
            "{text}"
        );
        assert_eq!(board.terminal().errors(), 0);
    }
}

#[test]
fn the_wrong_parity_is_an_error() {
    let board = GenericBoard::new();
    let mut port = board.serial_with(&SerialConfig::new(9600).format(format("8E1")));
    board.terminal().set_format(format("8O1"));
    board.terminal().send("x");
    assert_eq!(port.read(&mut [0]), Err(Error::Parity));
}

#[test]
fn a_part_with_another_format_names_both() {
    let board = GenericBoard::new();
    let mut port = board.serial(9600);
    board.attach_uart(Script::new(9600).with_format(format("8E1")).expect("a"));
    let failure = failure_of(|| (port.write_all(b"ab"), board.run_for(millis(5))));
    assert!(failure.contains("8N1") && failure.contains("8E1"), "{failure}");
}

#[test]
fn nine_bits_come_back_on_one_wire() {
    use embedded_hal_nb::serial::{Read, Write};

    let board = GenericBoard::new();
    let config = SerialConfig::new(115_200).format(format("9N1")).half_duplex("OD0");
    let mut port = board.serial_with(&config).into_nine_bit();
    nb::block!(Write::write(&mut port, 0x1A5)).unwrap();
    assert_eq!(nb::block!(Read::read(&mut port)), Ok(0x1A5));
    assert_eq!(lines(&board), ["uart write 01A5", "uart read 01A5"]);
}

#[test]
fn a_full_buffer_overruns_after_what_it_holds() {
    let board = GenericBoard::new();
    let mut port = board.serial_with(&SerialConfig::new(115_200).buffers(3, 1));
    board.terminal().send("abcdef");
    board.run_for(millis(5));

    assert_eq!(&read(&mut port), b"abc");
    assert_eq!(port.read(&mut [0]), Err(Error::Overrun));
    assert_eq!(port.read_ready(), Ok(false));
}

#[test]
fn flow_control_holds_the_sender_until_there_is_room() {
    let board = GenericBoard::new();
    let config = SerialConfig::new(115_200);
    let sender = board.serial_with(&config.clone().on("OD0", "OD1").flow_control("OUT0", "OUT1"));
    let mut sender = sender.into_buffered::<1, 8>();
    let mut receiver = board.serial_with(&config.on("OD1", "OD0").flow_control("OUT1", "OUT0"));

    sender.write_all(b"slowly").unwrap();
    for &byte in b"slowly" {
        board.run_for(millis(5));
        assert_eq!(read(&mut receiver), [byte]);
    }
}

#[test]
fn a_sender_that_is_never_cleared_hangs_with_the_reason() {
    let board = GenericBoard::new();
    let mut port = board.serial_with(&SerialConfig::new(9600).flow_control("OUT0", "IN0"));
    assert_fails("firmware waits for room to send on uart", || port.write_all(b"ab"));
}

#[test]
fn rmodbus_talks_8e1_over_rs_485() {
    let board = GenericBoard::new();
    let station = |tx, rx, direction| {
        board.attach(Max485::new(), [tx, rx, direction, direction, "IN0"]);
        let config = SerialConfig::new(19_200).format(format("8E1"));
        board.serial_with(&config.on(tx, rx).direction_pin(direction)).into_buffered::<16, 1>()
    };
    let (mut client, mut server) = (station("OD0", "OD1", "OUT0"), station("OD2", "OD3", "OUT1"));
    let mut registers = ModbusStorageSmall::new();
    registers.set_holdings_bulk(0, &[0x1234, 0xABCD]).unwrap();

    let (mut request, mut question) = (ModbusRequest::new(1, ModbusProto::Rtu), Vec::new());
    request.generate_get_holdings(0, 2, &mut question).unwrap();
    client.write_all(&question).unwrap();

    let (heard, mut answer) = (read::<8>(&mut server), Vec::new());
    let mut frame = ModbusFrame::new(1, &heard, ModbusProto::Rtu, &mut answer);
    frame.parse().unwrap();
    frame.process_read(&registers).unwrap();
    frame.finalize_response().unwrap();
    // The silence of 3.5 characters that ends a frame.
    board.run_for(millis(2));
    server.write_all(&answer).unwrap();

    let mut values = Vec::new();
    request.parse_u16(&read::<9>(&mut client), &mut values).unwrap();
    assert_eq!(values, [0x1234, 0xABCD]);
    // The direction pin is high for eight frames of eleven bits, each of 572,917 ns.
    assert_eq!(gaps(&edges(&board, "OUT0")), [8 * 572_917]);
    assert!(lines(&board).contains(&"uart write 01 03 00 00 00 02 C4 0B".to_owned()));
}

#[test]
fn text_is_traced_as_text() {
    let board = GenericBoard::new();
    board.serial(9600).write_all(b"AT+NAME=\"x\"\r\n").unwrap();
    board.serial(9600).write_all(b"\x1B[2J").unwrap();
    assert_eq!(lines(&board), [r#"uart write "AT+NAME=\"x\"\r\n""#, "uart write 1B 5B 32 4A"]);
}

#[test]
fn reading_what_came_at_another_drivers_rate_is_a_caution() {
    let board = GenericBoard::new();
    let (mut slow, _fast) = (board.serial(9600), board.serial(115_200));
    board.terminal().send("x");
    board.run_for(millis(5));
    let caution = board.expect(Problem::Caution, || slow.read(&mut [0]));
    assert!(caution.message.contains("at 115200 baud, 8N1"), "{caution}");
}

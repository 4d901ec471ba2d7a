//! `c2xx run`.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use crate::Workspace;

pub(crate) const ECHO: &str = include_str!("data/echo.asm");
pub(crate) const CALLS: &str = include_str!("data/calls.asm");

/// Switches the wait states off, and then counts for ever.
const COUNT: &str = " SPLK #0,60h\n OUT 60h,0FFFCh\nloop ADD #1\n B loop";
/// Sends `U` for ever.
const CHATTER: &str = "
        SPLK  #2000h,60h
        OUT   60h,0FFF5h
        SPLK  #'U',61h
poll    IN    60h,0FFF6h
        BIT   60h,4
        BCND  poll,NTC
        OUT   61h,0FFF4h
        B     poll";

fn workspace() -> Workspace {
    Workspace::with(&[("e.asm", ECHO), ("c.asm", CALLS), ("n.asm", COUNT), ("u.asm", CHATTER)])
}

fn cycles(workspace: &Workspace, arguments: &str) -> u64 {
    workspace.succeed(&format!("run {arguments} --state-out s.json"));
    workspace.state("s.json")["cycles"].as_u64().unwrap()
}

#[test]
fn source_coff_hex_and_an_eprom_all_run() {
    let workspace = workspace();
    for (format, file) in [("coff", "e.out"), ("intel", "e.hex"), ("boot", "e.rom")] {
        workspace.succeed(&format!("asm e.asm --format {format} -o {file}"));
    }
    for program in ["e.asm", "e.out", "e.hex", "--boot e.rom", "e.asm --chip F206"] {
        assert_eq!(workspace.succeed(&format!("run {program} --time 2ms")), "hi", "{program}");
    }
    // The loader leaves the reset vector for itself, and comes back to it.
    assert!(cycles(&workspace, "e.out --boot e.rom --until start") > 1000);
}

#[test]
fn the_first_limit_stops_the_run() {
    let workspace = Workspace::with(&[("i.asm", " IDLE"), ("n.asm", COUNT)]);
    assert_eq!(cycles(&workspace, "i.asm --cycles 1000h --time 1s"), 4096);
    assert_eq!(cycles(&workspace, "i.asm --cycles 0x100000 --time 0.3ms"), 6000);
    assert_eq!(cycles(&workspace, "i.asm --time 100ms --clock 28.57MHz --chip c209"), 2_857_000);
    assert_eq!(cycles(&workspace, "i.asm --steps 0"), 0);

    workspace.succeed("run n.asm --steps 2002 --time 1s --state-out s.json");
    assert_eq!(workspace.state("s.json")["acc"], format!("{:X}", 1000));
    workspace.succeed("run n.asm --entry loop --steps 5 --state-out s.json");
    assert_eq!(workspace.state("s.json")["acc"], "3");
}

#[test]
fn until_must_be_reached() {
    let workspace = workspace();
    for place in ["done", "5", "again+2"] {
        workspace.succeed(&format!("run c.asm --until {place} --state-out s.json"));
        assert_eq!(workspace.state("s.json")["data"]["61"], "6");
    }
    for rest in ["done --steps 3", "done --cycles 10", "unused"] {
        let outcome = workspace.run(&format!("run c.asm --until {rest}"));
        assert_eq!(outcome.status, Some(1));
        assert!(outcome.stderr.contains("was not reached"), "{}", outcome.stderr);
    }
}

#[test]
fn input_goes_back_to_back_from_when_the_port_is_enabled() {
    let workspace = workspace();
    let bytes: Vec<u8> = (0..=255).filter(|&byte| byte != b'.').chain([b'.']).collect();
    fs::write(workspace.path("in"), &bytes).unwrap();
    for flags in ["in", "in --baud 125000", "-"] {
        let mut command = workspace
            .command(&format!("run e.asm --until done --state-out s.json --uart-in {flags}"));
        let output = command.stdin(fs::File::open(workspace.path("in")).unwrap()).output().unwrap();

        assert_eq!(output.stdout, [b"hi", &bytes[..]].concat(), "{flags}");
        // 100 µs of settling, and then frames of 10 bits of 160 cycles.
        let frames = (workspace.state("s.json")["cycles"].as_u64().unwrap() - 2000) as f64 / 1600.0;
        assert_eq!(frames.round(), 256.0);
    }
}

#[test]
fn a_terminal_at_the_wrong_rate_is_pointed_out() {
    let outcome = workspace().run("run e.asm --baud 300000 --time 1ms");
    assert_ne!(outcome.stdout, "hi");
    assert!(outcome.stderr.contains("framing error"), "{}", outcome.stderr);
}

#[test]
fn a_slow_terminal_gets_the_frame_that_outlasts_the_program() {
    let send_zero = " SPLK #10,60h\n OUT 60h,0FFF7h\n SPLK #2000h,60h\n OUT 60h,0FFF5h
        SPLK #0,60h\n OUT 60h,0FFF4h\n";
    for end in [" IDLE", "end B end"] {
        let workspace = Workspace::with(&[("z.asm", &format!("{send_zero}{end}"))]);
        // TX is low for 1440 cycles, which is only the start bit to a terminal that takes 1000 for each.
        let output = workspace.command("run z.asm --baud 20000").output().unwrap();
        assert_eq!(output.stdout, [0xFF], "{end}");
    }
}

#[test]
fn a_recording_drives_a_pin_and_the_traces_are_written() {
    let vcd = "$timescale 1 us $end $var wire 1 ! key $end $enddefinitions $end #0 1! #500 0!";
    let source = "poll BCND low,BIO\n B poll\nlow CLRC XF\n IDLE";
    let workspace = Workspace::with(&[("k.vcd", vcd), ("p.asm", source)]);
    let files = "--trace t.jsonl --vcd t.vcd --html t.html";
    let end =
        cycles(&workspace, &format!("p.asm --stimulus k.vcd --pin BIO=key --until low+1 {files}"));

    assert!((10_000..10_200).contains(&end), "{end}");
    assert!(workspace.succeed("trace view t.jsonl").contains("XF      low"));
    assert!(workspace.read("t.vcd").contains(" XF "));
    assert!(workspace.read("t.html").trim_end().ends_with("</script>"));
}

#[test]
fn a_recording_without_a_timescale_takes_one_from_the_command_line() {
    let vcd = "$var wire 1 ! BIO $end $enddefinitions $end #0 1! #50 0!";
    let source = "poll BCND low,BIO\n B poll\nlow NOP";
    let workspace = Workspace::with(&[("k.vcd", vcd), ("p.asm", source)]);

    let refusal = workspace.refuse("run p.asm --stimulus k.vcd");
    assert!(refusal.contains("k.vcd:1: there is no $timescale"), "{refusal}");
    assert!(refusal.contains("--timescale"), "{refusal}");

    // 50 units of 10 µs are 10,000 cycles.
    let end = cycles(&workspace, "p.asm --stimulus k.vcd --timescale 10us --until low");
    assert!((10_000..10_200).contains(&end), "{end}");
}

#[test]
fn a_program_that_can_do_nothing_more_ends_the_run() {
    for (source, ending) in [
        (" NOP\n IDLE", "nothing can wake the IDLE before 0002h"),
        (" NOP\nhere B here", "nothing can break the loop at 0001h <here>"),
        (ECHO, "nothing can break the loop"),
    ] {
        let outcome = Workspace::with(&[("p.asm", source)]).run("run p.asm");
        assert_eq!(outcome.status, Some(0));
        assert!(outcome.stderr.contains(ending), "{}", outcome.stderr);
    }
}

#[test]
fn a_loop_that_only_looks_endless_goes_on() {
    for source in [
        // For the timer's flag, for its count, for its interrupt, and for a count in memory.
        "poll BIT 6,13\n BCND poll,NTC\ndone NOP",
        " SPLK #15,60h\n OUT 60h,0FFF8h\npoll IN 60h,0FFFAh\n BIT 60h,4\n BCND poll,TC\ndone NOP",
        " SPLK #4,4\n CLRC INTM\nhere B here\n NOP\ndone NOP",
        "loop LACL 60h\n ADD #1\n SACL 60h\n LACL #0\n BIT 60h,6\n BCND loop,NTC\ndone NOP",
    ] {
        Workspace::with(&[("p.asm", source)]).succeed("run p.asm --until done");
    }
}

#[test]
fn a_bus_that_is_never_ready_fails_the_run() {
    let board = "version = 1\nchip = 'c203'\nstock = true\nwiring.tie-low = 'READY'";
    let outcome =
        Workspace::with(&[("b.toml", board), ("n.asm", COUNT)]).run("run n.asm --board b.toml");
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.stderr.contains("waits for READY"), "{}", outcome.stderr);
}

#[test]
fn an_illegal_opcode_is_shown_with_what_led_to_it() {
    let workspace = Workspace::with(&[("p.asm", "go LACL #1\n B far\n NOP\nfar .word 0FFFFh")]);
    let outcome = workspace.run("run p.asm --quiet --state-out s.json");

    assert_eq!(outcome.status, Some(1));
    let lines: Vec<_> = outcome.stderr.lines().collect();
    assert!(lines[0].starts_with("error: illegal opcode FFFFh at 0004h <far>"), "{lines:?}");
    assert!(lines[2].ends_with("LACL #1") && lines[3].ends_with("B far"), "{lines:?}");
    assert_eq!(workspace.state("s.json")["pc"], "4");
}

#[test]
fn a_warning_is_given_once() {
    let outcome =
        Workspace::with(&[("p.asm", "loop SACL 10h\n B loop")]).run("run p.asm -q --time 1ms");
    assert_eq!((outcome.status, outcome.stderr.lines().count()), (Some(0), 1));
    assert!(outcome.stderr.starts_with("warning: [reserved-address]"), "{}", outcome.stderr);
}

#[test]
fn a_resumed_run_ends_as_an_unbroken_one() {
    let workspace = workspace();
    workspace.succeed("run n.asm --chip c209 --steps 500 --state-out whole.json");
    workspace.succeed("run n.asm --chip c209 --steps 200 --save m");
    workspace.succeed("run --resume m --steps 100 --save m");
    workspace.succeed("run --resume m --steps 200 --state-out parts.json");

    assert_eq!(workspace.read("parts.json"), workspace.read("whole.json"));
    assert!(workspace.refuse("run --resume m --chip c203").contains("snapshot of a C209"));
}

#[test]
fn the_profile_counts_cycles_and_coverage_by_symbol() {
    let source = format!("{COUNT}\nunused NOP\n B unused");
    let report =
        Workspace::with(&[("p.asm", &source)]).succeed("run p.asm --steps 202 --profile -");
    let row = |name: &str| -> Vec<&str> {
        report.lines().find(|line| line.starts_with(name)).unwrap().split_whitespace().collect()
    };
    // ADD takes one cycle and B four.
    assert_eq!([1, 3, 4].map(|column| row("loop")[column]), ["500", "200", "2/2"]);
    assert_eq!(row("unused"), ["unused", "0", "0.0%", "0", "0/2", "0007-0009"]);
    assert_eq!(row("(total)")[2..], ["100.0%", "202", "4/6"]);
}

#[test]
fn the_profile_of_compiled_code_has_a_row_for_each_function() {
    let source = "_c_int0 NOP\nL1 NOP\nEPI0_1 NOP\n_main NOP\nLoop1 IDLE";
    let report = Workspace::with(&[("p.asm", source)]).succeed("run p.asm --steps 4 --profile -");
    let names: Vec<_> = report.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(names, ["symbol", "_c_int0", "_main", "Loop1", "(total)"]);
}

#[test]
fn a_closed_pipe_ends_an_endless_run_but_not_one_that_owes_a_file() {
    let workspace = workspace();
    for flags in ["", "--steps 20000 --state-out s.json"] {
        let mut command = workspace.command(&format!("run u.asm -q {flags}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
    }
    assert_eq!(workspace.state("s.json")["instructions"], 20000);
}

#[test]
#[cfg(unix)]
fn ctrl_c_leaves_complete_outputs() {
    use std::process::Command;

    for (limit, status) in [("", 0), ("--time 1000s", 1)] {
        let workspace = Workspace::with(&[("u.asm", CHATTER), ("s.json", "old")]);
        let mut command =
            workspace.command(&format!("run u.asm --state-out s.json --html t.html {limit}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        let meanwhile = workspace.read("s.json");
        let kill = format!("kill -INT {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let output = child.wait_with_output().unwrap();

        assert_eq!((&*meanwhile, output.status.code()), ("old", Some(status)));
        assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted at"));
        assert_eq!(workspace.state("s.json")["data"]["61"], "55");
        assert!(workspace.read("t.html").trim_end().ends_with("</script>"));
        assert_eq!(fs::read_dir(workspace.path("")).unwrap().count(), 3);
    }
}

#[test]
#[cfg(unix)]
fn a_pseudo_terminal_reaches_the_uart() {
    use std::io::{BufRead, BufReader, Write};

    let workspace = workspace();
    let mut command = workspace.command("run e.asm --pty --until done --time 60s");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let path = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let mut port = fs::File::options().read(true).write(true).open(path).unwrap();

    let mut heard = [0; 5];
    port.read_exact(&mut heard[..2]).unwrap();
    port.write_all(b"ok.").unwrap();
    port.read_exact(&mut heard[2..]).unwrap();
    assert_eq!((&heard, child.wait().unwrap().code()), (b"hiok.", Some(0)));
}

#[test]
fn bad_input_is_refused_before_anything_runs_or_is_replaced() {
    let workspace = workspace();
    fs::write(workspace.path("s.json"), "old").unwrap();
    fs::write(workspace.path("junk"), [0xFF; 9]).unwrap();
    for (flags, cause) in [
        ("", "<PROGRAM>"),
        ("none.out", "none.out"),
        ("junk", "not TI COFF"),
        ("--boot junk", "truncated"),
        ("--resume e.asm", "not a c2xx snapshot"),
        ("e.asm --chip c205", "c209"),
        ("e.asm --clock 20", "with its unit"),
        ("e.asm --clock 0Hz", "cannot run at 0 Hz"),
        ("e.asm --time 10", "with its unit"),
        ("e.asm --steps many", "write a number"),
        ("e.asm --until dome", "the nearest is `done`"),
        ("e.asm --until char", "not program space"),
        ("e.asm --entry 10000h", "outside 0 to FFFFh"),
        ("e.asm --baud 0", "--baud 0"),
        ("e.asm --uart-in none", "none: cannot be read"),
        ("e.asm --chip c209 --uart-in junk", "no UART"),
        ("e.asm --pin RX=D0", "--stimulus"),
        ("e.asm --timescale 1ns", "--stimulus"),
        ("e.asm --stimulus junk --timescale 10", "is not a timescale"),
        ("e.asm --trace e.asm", "it is an input"),
        ("e.asm --vcd ./s.json", "two outputs"),
        ("e.asm --save no/such/folder", "cannot write"),
        ("e.asm --trace folder/", "cannot write"),
        ("e.asm --origin 4", "e.asm: --layout, --high-bytes and --origin are not for source"),
        ("--boot junk --origin 4", "<PROGRAM>"),
        ("e.asm --clock \x1b[2J", r"'\u{1b}[2J'"),
    ] {
        let refusal = workspace.refuse(&format!("run --state-out s.json {flags}"));
        assert!(refusal.contains(cause), "{flags}: {refusal}");
    }
    assert_eq!(workspace.read("s.json"), "old");
}

#[test]
fn every_output_can_be_standard_output() {
    let workspace = Workspace::with(&[("u.asm", CHATTER)]);
    for command in [
        "run u.asm --steps 2 --trace",
        "run u.asm --steps 2 --vcd",
        "run u.asm --steps 2 --html",
        "run u.asm --steps 2 --save",
        "demo blinky --trace",
        "disasm u.asm -o",
        "asm u.asm -o file --listing",
        "asm u.asm -o file --map",
    ] {
        workspace.succeed(&format!("{command} named"));
        assert_eq!(
            workspace.succeed(&format!("{command} -")),
            workspace.read("named"),
            "{command}"
        );
    }
    assert!(!workspace.path("-").exists());
}

#[test]
fn a_closed_pipe_hides_neither_a_failure_nor_the_files() {
    let workspace = Workspace::with(&[("p.asm", " NOP\n IDLE\nnever NOP")]);
    let (_, closed) = std::io::pipe().unwrap();
    let mut command = workspace.command("run p.asm --until never --trace - --state-out s.json");
    assert_eq!(command.stdout(closed).output().unwrap().status.code(), Some(1));
    assert_eq!(workspace.state("s.json")["instructions"], 2);
}

#[test]
fn completions_know_the_commands_and_flags() {
    let workspace = Workspace::with(&[]);
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = workspace.succeed(&format!("completions {shell}"));
        assert!(script.contains("debug") && script.contains("state-out"), "{shell}");
    }
    assert!(workspace.refuse("completions csh").contains("bash"));
}

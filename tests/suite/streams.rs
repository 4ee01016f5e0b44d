//! Output is not lost to signals, closed pipes or non-blocking streams.

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::time::Duration;
use v_tests::{Finished, Sandbox};

fn send(child: &Child, signal: Signal) {
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

fn status_line(child: &Child, name: &str) -> String {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(name));
    line.unwrap().trim().to_owned()
}

fn wait_until(holds: impl Fn() -> bool) {
    while !holds() {
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Waits until the program has computed for a while after it began to catch SIGTERM.
fn wait_until_busy(child: &Child) {
    let ticks = || {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        stat.split(' ').nth(13).unwrap().parse::<u64>().unwrap()
    };
    let caught = || u64::from_str_radix(&status_line(child, "SigCgt:"), 16).unwrap();
    wait_until(|| caught() >> (Signal::SIGTERM as u32 - 1) & 1 == 1);
    let start = ticks();
    wait_until(|| ticks() > start + 10);
}

#[test]
fn a_signal_ends_the_program_after_its_output() {
    let sandbox = Sandbox::with(&[
        (
            "spin.v",
            "let rec spin n = spin n; do { writeLn \"started\"; spin 0 }",
        ),
        (
            "big.v",
            "import \"std/math\"; do { writeLn \"started\"; return (power 3 150000000 % 2) }",
        ),
    ]);
    sandbox.run("vc spin.v").success();
    for (words, signal) in [
        (&["vc", "run", "spin.v"][..], Signal::SIGTERM),
        (&["vvm", "spin.vo"], Signal::SIGINT),
        (&["vc", "run", "big.v"], Signal::SIGHUP),
    ] {
        // The tests themselves may have been started with these signals ignored.
        let binary = Sandbox::binary(words[0]);
        let start = ["/usr/bin/env", "--default-signal", binary.to_str().unwrap()];
        let child = sandbox
            .command(&[&start, &words[1..]].concat())
            .spawn()
            .unwrap();
        wait_until_busy(&child);
        send(&child, signal);
        send(&child, signal);
        let finished = child.wait_with_output().unwrap();
        assert_eq!(
            (
                finished.status.signal(),
                &finished.stdout[..],
                &finished.stderr[..]
            ),
            (Some(signal as i32), &b"started\n"[..], &b""[..])
        );
    }
}

#[test]
fn a_signal_that_was_ignored_stays_so() {
    let program = "do { writeLn \"waiting\"; line <- readLn (); writeLn line }";
    let vc = Sandbox::binary("vc");
    let words = ["/usr/bin/nohup", vc.to_str().unwrap(), "eval", program];
    let sandbox = Sandbox::with(&[]);
    let mut child = sandbox.command(&words).spawn().unwrap();
    child
        .stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut [0; 8])
        .unwrap();
    send(&child, Signal::SIGHUP);
    child.stdin.take().unwrap().write_all(b"alive").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"alive\n");
}

const COUNTING: &str = "let rec go n = do { writeLn (show n); go (n + 1) }; go 0";

fn blocked_writer(sandbox: &Sandbox) -> Child {
    let mut child = sandbox.command(&["vc", "eval", COUNTING]).spawn().unwrap();
    child
        .stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut [0; 2])
        .unwrap();
    wait_until(|| status_line(&child, "State:").starts_with('S'));
    child
}

#[test]
fn a_blocked_write_does_not_make_the_program_unkillable() {
    let sandbox = Sandbox::with(&[]);
    let mut child = blocked_writer(&sandbox);
    send(&child, Signal::SIGTERM);
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::SIGTERM as i32));
}

#[test]
fn a_signal_during_a_write_repeats_and_skips_nothing() {
    let sandbox = Sandbox::with(&[]);
    let child = blocked_writer(&sandbox);
    send(&child, Signal::SIGTERM);
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let expected: String = (1..100_000).map(|n| format!("{n}\n")).collect();
    assert!(output.len() > 30_000 && expected.starts_with(&output));
}

#[test]
fn a_closed_error_pipe_does_not_end_the_program() {
    let program =
        r#"import "std/io"; do { writeLn "a"; writeErrLn "lost"; writeLn "b"; return 7 }"#;
    let sandbox = Sandbox::with(&[]);
    let mut command = sandbox.command(&["vc", "eval", program]);
    command.stderr(std::io::pipe().unwrap().1);
    let finished = Finished::of(command, b"");
    assert_eq!(
        (finished.status, finished.output.as_str()),
        (Some(7), "a\nb\n")
    );
}

#[test]
fn a_program_ends_when_both_of_its_readers_have_left() {
    let script = r#"vc eval 'import "std/io"; let rec go () = do { writeErrLn "y"; go () }; go ()' 2>&1 | head -n 1"#;
    assert_eq!(Sandbox::with(&[]).shell(script).success(), "y\n");
}

fn non_blocking<T: AsFd>(end: T) -> T {
    fcntl(&end, FcntlArg::F_SETFL(OFlag::O_NONBLOCK)).unwrap();
    end
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let program = r#"import "std/io"; do {
        writeLn "?"; n <- readLn (); let text = repeat (parseInt n) 'x'; writeStr text; writeErr text }"#;
    let sandbox = Sandbox::with(&[]);
    let ((input, mut keys), (mut screen, output)) =
        (std::io::pipe().unwrap(), std::io::pipe().unwrap());
    let mut child = sandbox
        .command(&["vc", "eval", program])
        .stdin(non_blocking(input))
        .stderr(output.try_clone().unwrap())
        .stdout(non_blocking(output))
        .spawn()
        .unwrap();
    screen.read_exact(&mut [0; 2]).unwrap();
    let is_waiting = || status_line(&child, "State:").starts_with(['S', 'Z']);
    wait_until(is_waiting);
    keys.write_all(b"200000\n").unwrap();
    screen.read_exact(&mut [0]).unwrap();
    wait_until(is_waiting);
    let rest = screen.read_to_end(&mut Vec::new()).unwrap();
    assert_eq!((rest, child.wait().unwrap().code()), (399_999, Some(0)));
}

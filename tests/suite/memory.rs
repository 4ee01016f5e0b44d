//! When the system has less memory than the limits allow.

use v_tests::Sandbox;

#[test]
fn running_out_of_memory_is_a_run_time_error_that_keeps_the_output() {
    let endings = [
        "Math.shiftLeft 1 250000000 % 7",
        "length (show (Math.shiftLeft 1 250000000))",
        "length [1..100000000]",
        "let rec f n = 1 + f n; f 0",
        "let rec f n t = if n = 0 then t else f (n - 1) (`N (t, t)); length (show (f 60 (`L \"{}\")))",
    ];
    for ending in endings {
        let ending = ending.replace("{}", &"x".repeat(10_000));
        let program = format!("import \"std/math\" as Math; let _ = writeLn \"before\"; {ending}");
        let finished =
            Sandbox::with(&[("main.v", &program)]).shell("vc main.v; ulimit -v 65536; vvm main.vo");
        finished.fails(3, &["out of memory"]);
        assert_eq!(finished.output, "before\n");
    }
}

#[test]
fn the_compiler_says_when_it_runs_out_of_memory() {
    let sources = [
        format!("[{}]", "1,".repeat(3_000_000)),
        format!("{}1", "1::".repeat(100_000)),
    ];
    for source in sources {
        Sandbox::with(&[("main.v", &source)])
            .shell("ulimit -v 65536; vc main.v")
            .fails(1, &["out of memory"]);
    }
}

#[test]
fn more_address_space_never_hurts() {
    let program = "let xs = [1..1500000]; let rec deep n = if n = 0 then 0 else 1 + deep (n - 1); deep 1500000 + head xs";
    let sandbox = Sandbox::with(&[("main.v", program)]);
    // Just above a gigabyte, and just above what an ample heap would take.
    for megabytes in [250, 1090, 1130, 2250, 2620, 3680] {
        let script = format!("ulimit -v {}; vc run main.v", megabytes * 1024);
        assert_eq!(sandbox.shell(&script).success(), "1500001\n");
    }
}

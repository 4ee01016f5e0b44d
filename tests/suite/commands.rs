//! Flags, statuses and streams of `vc` and `vvm`.

use std::io::{BufRead, BufReader, Read, Write};
use v_tests::{Finished, Sandbox};

fn eval(flags: &[&str], text: &str) -> Finished {
    Finished::of(
        Sandbox::with(&[]).command(&[&["vc", "eval", text], flags].concat()),
        b"",
    )
}

#[test]
fn eval_takes_options_anywhere_and_a_leading_minus() {
    assert_eq!(eval(&["-O0"], "-1 + 3").success(), "2\n");
    let sandbox = Sandbox::with(&[("dir/lib.v", "let x = 2")]);
    for line in [
        "vc eval -O0 -Idir import\"lib\";x",
        "vc -O0 eval --pure -1+3 -I=dir",
    ] {
        assert_eq!(sandbox.run(line).success(), "2\n");
    }
    eval(&[], "1 / 0").fails(3, &["<eval>:1:3"]);
}

#[test]
fn pure_keeps_the_builtins_and_all_sugar() {
    let program = "do { r <- return {a: [x for x in [1..3]]}; write (get (stack #b #c) {b: {c: 'x'}}); return (update a <- [] ) }";
    assert_eq!(eval(&["--pure"], program).success(), "x");
    eval(&["--pure"], "map").fails(1, &["map"]);
}

#[test]
fn a_bare_file_is_compiled_beside_its_source() {
    let sandbox = Sandbox::with(&[("src/main.v", "6 * 7"), ("src/lib.v", "let x = 1")]);
    sandbox.run("vc -O0 src/main.v").success();
    sandbox.run("vc --pure compile src/lib.v --lib").success();
    sandbox.remove("src/main.v");
    assert_eq!(sandbox.run("vvm src/main.vo").success(), "42\n");
    assert_eq!(sandbox.run("vc type src/lib.vl").success(), "x : Int\n");
}

#[test]
fn a_failed_compile_leaves_the_output_as_it_was() {
    let sandbox = Sandbox::with(&[("main.v", "1 + True"), ("main.vo", "old"), ("good.v", "1")]);
    sandbox.run("vc compile main.v").fails(1, &["main.v:1:5"]);
    sandbox
        .run("vc compile good.v --lib -o main.vo")
        .fails(1, &["program"]);
    sandbox
        .run("vc compile good.v -o absent/out.vo")
        .fails(1, &["absent/out.vo"]);
    sandbox
        .run("vc compile good.v -o good.v")
        .fails(1, &["overwrite"]);
    assert_eq!(
        (sandbox.read("main.vo"), sandbox.read("good.v")),
        (b"old".to_vec(), b"1".to_vec())
    );
}

#[test]
fn a_wrong_command_line_has_status_two() {
    let sandbox = Sandbox::with(&[("main.v", "1")]);
    for line in [
        "vc run",
        "vc chekc main.v",
        "vc check --nope main.v",
        "vc eval --nope",
        "vc run --max-stack 1X main.v",
        "vc -O7 main.v",
        "vvm",
        "vvm --nope x.vo",
        "vc",
        "vc cache",
    ] {
        sandbox.run(line).fails(2, &[]);
    }
}

#[test]
fn each_command_names_the_right_one_for_a_file() {
    let sandbox = Sandbox::with(&[
        ("main.v", "1"),
        ("lib.v", "let x = 1"),
        ("empty.v", ""),
        ("empty.vo", ""),
        ("folder/x", ""),
    ]);
    sandbox.run("vc main.v").success();
    sandbox.run("vc lib.v").success();
    sandbox.run("vvm main.v").fails(1, &["main.v", "vc run"]);
    sandbox.run("vvm lib.vl").fails(1, &["lib.vl", "import"]);
    sandbox.run("vvm empty.vo").fails(1, &["empty.vo"]);
    sandbox.run("vc run main.vo").fails(1, &["main.vo", "vvm"]);
    sandbox
        .run("vc run empty.v")
        .fails(1, &["empty.v", "empty"]);
    for command in ["vc run", "vc type", "vc disasm", "vvm"] {
        sandbox
            .run(&format!("{command} folder"))
            .fails(1, &["it is a folder"]);
        sandbox
            .run(&format!("{command} absent.v"))
            .fails(1, &["absent.v", "no such file"]);
    }
}

#[test]
fn disasm_shows_constant_and_passed_offsets() {
    let sandbox = Sandbox::with(&[
        ("main.v", "let f r = r.x; f {a: 0, b: 0, x: {p: 1, q: 2}.q}"),
        ("lib.v", "let f r = r.x"),
    ]);
    let listing = sandbox.run("vc disasm -O0 main.v").success();
    assert!(
        ["field_at x", "int 2", "field 1", "<f>  arity 2"]
            .iter()
            .all(|part| listing.contains(part)),
        "{listing}"
    );
    sandbox.run("vc -O0 main.v").success();
    assert_eq!(sandbox.run("vc disasm main.vo").success(), listing);
    sandbox.run("vc lib.v").success();
    assert!(
        sandbox
            .run("vc disasm lib.vl")
            .success()
            .contains("offsets #x")
    );
}

#[test]
fn the_optimiser_removes_combinators_accessors_and_copies() {
    let program = "let step (r: {p: {x: Int, y: Int}}) = r & #p :. #x ^~ negate . abs & update { p.y <~ (+) 1 };
        let rec go n r = if n = 0 then r.p.y else go (n - 1) $ step r;
        go 100000 {p: {x: 1, y: 0}}";
    let finished = eval(&["--stats"], program);
    // One copy of each record: three words and two.
    assert_eq!(
        (finished.stat("allocated bytes"), finished.output.as_str()),
        (100_000 * 5 * 8, "100000\n")
    );
}

#[test]
fn large_record_functions_are_specialised_on_their_offsets_across_libraries() {
    let reads: String = (0..80).map(|n| format!(" + r.x * r.y * {n}")).collect();
    let library = format!(
        "let rec far n r = if n = 0 then 0 else 1 + far (n - 1) r{reads}; let near r = far 1 r{reads};"
    );
    let main =
        "let a = head [{x: 1, y: 1}]; let b = head [{w: 0, x: 1, y: 2}]; (near a, near b, near a)";
    for source in [
        format!("import \"lib\"; {main}"),
        format!("{library} {main}"),
    ] {
        let sandbox = Sandbox::with(&[("main.v", &source), ("lib.v", &library)]);
        assert_eq!(
            sandbox.run("vc run main.v").success(),
            "(6321, 12641, 6321)\n"
        );
        let listing = sandbox.run("vc disasm main.v").success();
        assert!(
            !listing.contains("field_at") && listing.matches("<near>  arity 1").count() == 2,
            "{listing}"
        );
    }
}

#[test]
fn offsets_become_constants_through_a_local_loop_and_a_table_of_accessors() {
    let (sandbox, source) = (
        Sandbox::with(&[]),
        include_str!("../bench/programs/accessors/main.v"),
    );
    sandbox.write("main.v", source);
    assert!(
        !sandbox
            .run("vc disasm main.v")
            .success()
            .contains("field_at")
    );
}

#[test]
fn showtime_and_help() {
    let finished = eval(&["--showtime"], "1");
    assert!(
        ["parse", "infer", "link"]
            .iter()
            .all(|phase| finished.errors.contains(phase))
            && finished.output == "1\n"
    );
    let sandbox = Sandbox::with(&[]);
    assert!(
        sandbox
            .run("vc run --help")
            .success()
            .contains("--max-heap")
    );
    assert!(sandbox.run("vvm --help").success().contains("--max-stack"));
    assert!(
        sandbox
            .run("vc completions bash")
            .success()
            .contains("disasm")
    );
}

#[test]
fn json_messages_are_one_object_a_line() {
    let parse = |finished: Finished| {
        finished
            .errors
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect::<Vec<serde_json::Value>>()
    };
    let errors = parse(eval(
        &["--message-format", "json"],
        "let é = lenght;\n1 + True",
    ));
    assert_eq!(
        (
            &errors[0]["line"],
            &errors[0]["column"],
            &errors[0]["end_column"]
        ),
        (&1.into(), &9.into(), &15.into())
    );
    assert_eq!(
        (&errors[0]["hints"][0], &errors[1]["severity"]),
        (&"did you mean `length`?".into(), &"error".into())
    );
    let failed = parse(eval(&["--message-format=json"], "match 1 with | 0 -> 0"));
    assert_eq!(
        (
            &failed[0]["severity"],
            &failed[1]["severity"],
            &failed[1]["column"]
        ),
        (&"warning".into(), &"runtime error".into(), &1.into())
    );
}

#[test]
fn bad_input_bytes_read_as_replacement_characters() {
    let sandbox = Sandbox::with(&[(
        "main.v",
        "import \"std/io\"; do { line <- readLn (); rest <- readAll (); writeStr (show (line, rest)) }",
    )]);
    assert_eq!(
        sandbox
            .feed("vc run main.v", b"a\xE9b\xF0\x9F\r\n\r\xC3\xA9\xC3")
            .success(),
        "(\"a\u{FFFD}b\u{FFFD}\", \"\\ré\u{FFFD}\")"
    );
}

#[test]
fn a_prompt_is_flushed_before_waiting_for_input() {
    let sandbox = Sandbox::with(&[(
        "main.v",
        "do { writeStr \"name? \"; name <- readLn (); writeStr name }",
    )]);
    let mut child = sandbox.command(&["vc", "run", "main.v"]).spawn().unwrap();
    let mut prompt = [0; 6];
    child
        .stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut prompt)
        .unwrap();
    child.stdin.as_mut().unwrap().write_all(b"Ada\n").unwrap();
    assert_eq!(
        (&prompt, &child.wait_with_output().unwrap().stdout[..]),
        (b"name? ", &b"Ada"[..])
    );
}

#[test]
fn a_closed_pipe_ends_both_commands_quietly() {
    let long = format!("let f x = [{}]; f", vec!["x"; 30_000].join(","));
    let sandbox = Sandbox::with(&[
        (
            "main.v",
            "let rec go n = do { writeLn (show n); go (n + 1) }; go 0",
        ),
        ("long.v", &long),
    ]);
    sandbox.run("vc main.v").success();
    for words in [
        &["vc", "run", "main.v"][..],
        &["vvm", "main.vo"],
        &["vc", "disasm", "long.v"],
    ] {
        let mut child = sandbox.command(words).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap())
            .read_line(&mut String::new())
            .unwrap();
        let finished = child.wait_with_output().unwrap();
        assert_eq!(
            (finished.status.code(), &finished.stderr[..]),
            (Some(0), &b""[..])
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let sandbox = Sandbox::with(&[
        ("main.v", "1"),
        ("exits.v", "import \"std/io\"; do { writeLn \"x\"; exit 0 }"),
    ]);
    for (command, status) in [
        ("vc run main.v", 3),
        ("vc run exits.v", 3),
        ("vc type main.v", 1),
        ("vc compile main.v -o main.vo", 1),
    ] {
        let script = format!("ulimit -f 0; {command} > out");
        sandbox.shell(&script).fails(status, &["too large"]);
    }
}

#[test]
fn work_on_two_trees_follows_the_smaller() {
    let allocated = |work: &str| {
        let program = format!(
            "import \"std/set\" as Set; let big = Set.fromList [1..5000]; let small = Set.fromList [7, 4000]; {work}"
        );
        eval(&["--stats"], &program).stat("allocated bytes")
    };
    let set_up = allocated("Set.size big + Set.size small");
    for operation in ["union", "intersection", "difference"] {
        for operands in ["big small", "small big"] {
            let work = format!("Set.size (Set.{operation} {operands})");
            assert!(allocated(&work) < set_up + 20_000, "{work}");
        }
    }
}

#[test]
fn a_tuple_that_is_only_matched_is_not_built() {
    let program = "let rec go n = match (n, n % 2) with | (0, _) -> 0 | (_, 0) | (_, 1) -> go (n - 1); go 100";
    assert_eq!(eval(&["--stats"], program).stat("allocated bytes"), 0);
}

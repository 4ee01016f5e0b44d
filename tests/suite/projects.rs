//! `vc new`, `vc test`, and `vc check` on many files.

use v_tests::Sandbox;

#[test]
fn a_new_project_runs_and_is_tested_and_overwrites_nothing() {
    let sandbox = Sandbox::with(&[("file", "kept")]);
    sandbox.run("vc new app").success();
    let finished =
        sandbox.shell("cd app && vc check . && vc fmt --check && vc run main.v Ada && vc test");
    assert_eq!(finished.errors, "");
    assert_eq!(finished.success(), "Hello, Ada!\n3 passed, 0 failed\n");
    sandbox.write("app/main.v", "kept");
    for name in ["app", "file"] {
        sandbox
            .run(&format!("vc new {name}"))
            .fails(1, &["exists already"]);
    }
    assert_eq!(
        [sandbox.read("app/main.v"), sandbox.read("file")],
        [b"kept"; 2]
    );
}

#[test]
fn each_failure_is_reported_and_the_others_still_run() {
    let tests = r#"import "std/test"; import "std/io";
let testPasses () = writeLn "unseen";
let testShort () = let _ = writeLn "seen"; let _ = writeErrLn "too"; assertEqual 1 2;
let testLong () = assertEqual [{id: n, found: "a, b"} for n in [1..9]] [{id: n, found: "a, b"} for n in [1..9] when n != 6];
let testText () = assertEqual "a line that is long enough to be shown apart\nand a second\nthird" "a line that is long enough to be shown apart\nand another\nthird";
let testHeap () = let rec grow xs = grow (1 :: xs); grow [];
let testLoop () = let rec spin n = spin n; spin 0;
let testExit () = exit 0;
let testWrongType n = n + 1;
let testData = [1];
let helper () = raise;
let testLast () = assert True;
"#;
    let deep = "let testDeep () = let rec f n = 1 + f n; f 0; let testAfter () = ();";
    let sandbox = Sandbox::with(&[
        ("a/b_test.v", tests),
        ("deep_test.v", deep),
        (".c/d_test.v", "("),
        ("e.v", "("),
    ]);
    let finished = sandbox.run("vc test a --timeout 3 --max-heap 2M");
    assert_eq!((finished.status, finished.errors.as_str()), (Some(1), ""));
    insta::assert_snapshot!(finished.output);
    let finished = sandbox.run("vc test deep_test.v --max-stack 1M");
    assert!(
        finished.output.contains("stack overflow")
            && finished.output.ends_with("1 passed, 1 failed\n")
    );
    assert_eq!(
        sandbox.run("vc test --filter Last").success(),
        "1 passed, 0 failed\n"
    );
}

#[test]
fn no_test_and_a_broken_file_are_failures() {
    let sandbox = Sandbox::with(&[
        ("good/a_test.v", "let testA () = ();"),
        ("bad/b_test.v", "let testB () = 1 + 'a';"),
        ("none/c.v", "1"),
    ]);
    sandbox.run("vc test none").fails(1, &["no tests found"]);
    sandbox
        .run("vc test good --filter zzz")
        .fails(1, &["`zzz`"]);
    sandbox
        .run("vc test good absent")
        .fails(1, &["cannot read absent"]);
    let finished = sandbox.run("vc test");
    finished.fails(1, &["bad/b_test.v:1:20"]);
    assert_eq!(finished.output, "1 passed, 0 failed\n");
    sandbox.run("vc test --timeout 0").fails(2, &["seconds"]);
}

#[test]
fn examples_in_comments_run_at_their_own_lines() {
    let program = "let _hidden = 2;
/// ```test
/// let n =
///   double _hidden
/// assertEqual 4 n
/// assertEqual 5 n
/// ```
///
/// ```
/// not a test
/// ```
let double n = 2 * n;
/// ```v test
/// import \"std/text\" as Text;
/// assertEqual [\"a\"] (Text.words \"a\");
/// ```
let other = 1;
error \"the program is not run\"";
    let finished = Sandbox::with(&[("main.v", program)]).run("vc test");
    assert!(
        finished
            .output
            .starts_with("FAILED main.v: example of double at line 2\n  expected 5, found 4\n"),
        "{finished:?}"
    );
    assert!(
        finished
            .output
            .ends_with("main.v:6:5\n\n1 passed, 1 failed\n"),
        "{finished:?}"
    );
}

fn places(source: &str) -> Vec<String> {
    let errors = Sandbox::with(&[("main.v", source)])
        .run("vc check --message-format json main.v")
        .errors;
    let place = |line: &str| {
        let message: serde_json::Value = serde_json::from_str(line).unwrap();
        format!(
            "{}:{} {}",
            message["line"],
            message["column"],
            message["code"].as_str().unwrap()
        )
    };
    errors.lines().map(place).collect()
}

#[test]
fn one_run_reports_each_syntax_error_and_checks_the_rest() {
    let missing = [
        "1:10 missing-token",
        "2:10 missing-token",
        "3:14 missing-token",
        "4:10 missing-token",
    ];
    assert_eq!(
        places("let a = 1\nlet b = 2\nlet c = a + b\nlet d = 4\nc + d"),
        missing
    );
    assert_eq!(
        places("let a = 1\nlet b = 2\nlet c = a + b\nlet d = 4\n"),
        missing[..3]
    );
    assert_eq!(
        places("let f x =\n  let y = x\n  y;\nlet g = (;"),
        ["2:12 missing-token", "4:10 unexpected-token"]
    );
    let source = "let a = (1 + ;\nlet b = 1 + 'x';\ntype T = A | ;\nlet c = if a then A;\nlet d = 0x;\nlet e = [c, d, unknown];\nlet f =\nlet g = 2;\nlet h = g && True;";
    let expected = [
        "1:14 unexpected-token",
        "3:14 unexpected-token",
        "4:20 unexpected-token",
        "5:9 bad-number",
        "7:8 missing-token",
        "2:13 type-mismatch",
        "6:16 unknown-name",
        "9:9 type-mismatch",
    ];
    assert_eq!(places(source), expected);
    assert_eq!(
        places("let f x =\nlet y = x;\ny;\nlet g = );\nf 1"),
        ["4:9 unexpected-token"]
    );
}

#[test]
fn unused_names_and_imports_are_warned_of() {
    let program = "import \"std/io\";\nimport \"std/map\" as Map;\nimport \"std/text\";\nlet top = 1;\nlet f a _b = let rec g n = g n; words;\nf";
    assert_eq!(
        places(program),
        [
            "1:1 unused-import",
            "2:1 unused-import",
            "5:7 unused-name",
            "5:22 unused-name"
        ]
    );
    assert_eq!(
        places("import \"std/io\"; import \"std/map\" as Map; let f (m: Map.Map a b) = m;"),
        [""; 0]
    );
    assert_eq!(
        Sandbox::with(&[("main.v", program)])
            .run("vc run main.v")
            .errors,
        ""
    );
}

#[test]
fn check_repeats_a_cached_librarys_warnings_once() {
    let sandbox = Sandbox::with(&[
        ("lib.v", "let f x = match x with | 1 -> 1;"),
        ("a.v", "import \"lib\"; f 1"),
        ("sub/b.v", "import \"../lib\"; f 2"),
    ]);
    sandbox.run("vc run a.v").success();
    for line in [
        "vc check a.v",
        "vc check a.v",
        "vc check .",
        "vc check lib.v sub a.v",
    ] {
        let finished = sandbox.run(line);
        assert_eq!(
            (finished.status, finished.errors.matches("warning").count()),
            (Some(0), 1),
            "{line}: {finished:?}"
        );
    }
    sandbox.run("vc check cache").fails(1, &["no `.v` file"]);
    sandbox.write("sub/c.v", "1 + 'a'");
    sandbox
        .run("vc check sub a.v absent.v")
        .fails(1, &["sub/c.v:1:5", "absent.v"]);
}

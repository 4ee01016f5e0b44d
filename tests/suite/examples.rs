//! The programs under `examples/`, and the benchmarks on their small inputs.

use v_tests::{Finished, Sandbox, repository};

fn run(flags: &[&str], example: &str, arguments: &[&str], input: &str) -> Finished {
    let (sandbox, path) = (
        Sandbox::with(&[("words.txt", "B a, b! É é b"), ("input", input)]),
        repository().join(example),
    );
    Finished::of(
        sandbox.command(&[&["vc"], flags, &[path.to_str().unwrap()], arguments].concat()),
        input.as_bytes(),
    )
}

#[track_caller]
fn output(example: &str, arguments: &[&str], input: &str) -> String {
    let [plain, optimised] =
        ["-O0", "-O1"].map(|level| run(&["run", level], example, arguments, input));
    assert_eq!(
        (&plain.output, plain.errors.as_str()),
        (&optimised.output, "")
    );
    optimised.success()
}

#[test]
fn small_examples() {
    assert!(
        output("examples/queens.v", &[], "").starts_with("92 solutions. The first:\n...Q....\n")
    );
    assert!(output("examples/game.v", &[], "").ends_with(
        "after 4 rounds: {bag: {gold: 40, potions: 0}, hp: 21, name: \"Ada\", power: 6}\n"
    ));
    assert_eq!(
        output("examples/count.v", &[], "a bc\n\nd"),
        "{characters: 5, lines: 3, words: 3}\n"
    );
    assert_eq!(
        output("examples/frequencies.v", &["words.txt"], ""),
        "      3 b\n      2 é\n      1 a\n"
    );
    run(&["run"], "examples/frequencies.v", &["absent"], "").fails(1, &["absent"]);
}

#[test]
fn the_report_and_the_simulation() {
    let sales = repository().join("examples/sales.csv");
    assert_eq!(
        output("examples/report.v", &[sales.to_str().unwrap()], ""),
        "north        122     60.00\nsouth        403     51.50\nwest          10     22.50\nskipped line 6: expected a whole number of units\n"
    );
    let drawn = output("examples/heat.v", &[], "");
    assert!(drawn.starts_with("@@@@@@@@@@@@\n =*"), "{drawn}");
    assert!(
        drawn.ends_with("the middle is at 21.2 degrees\n"),
        "{drawn}"
    );
}

#[test]
fn the_json_formatter() {
    let formatted = output(
        "examples/json.v",
        &[],
        r#" {"a":[1,-2.5E+3,{}],"\u00e9\"":null} "#,
    );
    assert_eq!(
        formatted,
        "{\n  \"a\": [\n    1,\n    -2500.0,\n    {}\n  ],\n  \"é\\\"\": null\n}\n"
    );
    for (input, place) in [
        ("[1,\n 01]", "line 2, column 3"),
        ("\"\\x\"", "column 3"),
        ("[1,]", "column 4"),
        ("", "column 1"),
    ] {
        run(&["run"], "examples/json.v", &[], input).fails(1, &[place]);
    }
}

#[test]
fn the_converter_stacks_its_extensions() {
    let escaping = r"(\k0 -> (\out k0 -> (\k1 -> if x then out 1 (\v2 -> k1 v2) else k1 2) (\v1 -> k0 v1)) (\v0 _ -> k0 v0) k0) (\v0 -> halt v0)";
    assert_eq!(
        output("examples/cps/main.v", &[], ""),
        format!("g 1 (\\v0 -> f v0 (\\v1 -> halt v1))\n{escaping}\n")
    );
}

#[test]
fn a_converted_application_holds_only_values() {
    let value = "(`Con Int | `Lam ([String], b) | `Var String | ...c)";
    let types = run(&["type"], "examples/cps/base.v", &[], "").success();
    assert!(
        types.contains(&format!(
            "`Var String)) -> (b as (`App ({value}, [{value}]) | ...d))\n"
        )),
        "{types}"
    );
}

#[test]
fn the_base_converter_rejects_a_conditional_when_compiling() {
    let base = repository().join("examples/cps/base.v");
    let source =
        format!("import {base:?}; convert (`Lam (\"x\", `If (`Var \"x\", `Con 1, `Con 2)))");
    Sandbox::with(&[("main.v", &source)])
        .run("vc check main.v")
        .fails(1, &["`If"]);
}

#[test]
fn benchmarks_give_right_answers() {
    let sets = ["programs", "jobs"].map(|set| repository().join("tests/bench").join(set));
    for entry in sets.iter().flat_map(|set| std::fs::read_dir(set).unwrap()) {
        let folder = entry.unwrap().path();
        let [input, expected] = ["small-input", "small-expected"]
            .map(|name| std::fs::read_to_string(folder.join(name)).unwrap());
        assert_eq!(
            output(folder.join("main.v").to_str().unwrap(), &[], &input),
            expected,
            "{folder:?}"
        );
    }
}

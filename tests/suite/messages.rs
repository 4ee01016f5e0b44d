//! What newcomers' mistakes look like. After changing a message, review it with `cargo insta review`.

use serde_json::Value;
use v_tests::Sandbox;
use v_tests::cases::parse;

#[test]
fn mistakes() {
    let mut transcript = String::new();
    for case in parse(include_str!("mistakes.txt")) {
        let (source, finished) = (
            case.section("file main.v").unwrap(),
            case.sandbox().run("vc run main.v"),
        );
        assert!(!finished.errors.is_empty(), "{} has no message", case.name);
        transcript += &format!(
            "=== {}\n{source}--- status {}\n{}\n\n",
            case.name,
            finished.status.unwrap(),
            finished.errors.trim_end()
        );
    }
    insta::assert_snapshot!(transcript);
}

fn first_diagnostic(source: &str) -> Option<Value> {
    let sandbox = Sandbox::with(&[("main.v", source)]);
    let finished = sandbox.run("vc check --message-format json main.v");
    let line = finished.errors.lines().next()?;
    Some(serde_json::from_str(line).unwrap())
}

fn apply(source: &str, replacement: &Value) -> String {
    let offset = |line: &str, column: &str| {
        let number = |name| replacement[name].as_u64().unwrap() as usize - 1;
        let lines = source.split_inclusive('\n');
        let start: usize = lines.take(number(line)).map(str::len).sum();
        let before = source[start..].chars().take(number(column));
        start + before.map(char::len_utf8).sum::<usize>()
    };
    let range = offset("line", "column")..offset("end_line", "end_column");
    let mut mended = source.to_owned();
    mended.replace_range(range, replacement["text"].as_str().unwrap());
    mended
}

#[test]
fn a_replacement_mends_its_mistake() {
    let mut count = 0;
    for case in parse(include_str!("mistakes.txt")) {
        let source = case.section("file main.v").unwrap();
        let Some(before) = first_diagnostic(source) else {
            continue;
        };
        for replacement in before["replacements"].as_array().unwrap() {
            let mended = apply(source, replacement);
            let after = first_diagnostic(&mended).unwrap_or_default();
            let identity = |of: &Value| ["message", "line", "column"].map(|key| of[key].clone());
            assert_ne!(
                identity(&before),
                identity(&after),
                "{}: {mended}",
                case.name
            );
            count += 1;
        }
    }
    assert!(count > 30, "only {count} replacements");
}

#[test]
fn every_diagnostic_has_a_code() {
    for (source, code) in [
        ("lenght [1]", "unknown-name"),
        ("1 + \"a\"", "type-mismatch"),
        ("(1", "unexpected-end"),
        ("match 1 with | 0 -> 0", "incomplete-match"),
        ("import \"nowhere\"; 1", "library-not-found"),
    ] {
        assert_eq!(first_diagnostic(source).unwrap()["code"], code);
    }
}

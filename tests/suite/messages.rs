//! What newcomers' mistakes look like. After changing a message, review it with `cargo insta review`.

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

//! Files as people save them.

use v_tests::{Finished, Sandbox};

fn run(bytes: impl AsRef<[u8]>) -> Finished {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("main.v", bytes);
    sandbox.run("vc run main.v")
}

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}")
            .encode_utf16()
            .flat_map(unit)
            .collect()
    };
    let forms = ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end));
    forms
        .iter()
        .flat_map(|text| {
            [
                text.clone().into(),
                format!("\u{FEFF}{text}").into(),
                utf16(text, u16::to_le_bytes),
                utf16(text, u16::to_be_bytes),
            ]
        })
        .collect()
}

#[test]
fn every_form_means_the_same() {
    for bytes in saved_forms("#!vc\n// é\nlet ação\u{A0}=\u{2003}\"😀\n\";\nação") {
        assert_eq!(run(bytes).success(), "\"😀\\n\"\n");
    }
}

#[test]
fn every_form_has_the_same_lines_and_columns() {
    for bytes in saved_forms("let é = 1;\n\n é + nope") {
        run(bytes).fails(1, &["main.v:3:6"]);
    }
}

#[test]
fn latin_1_is_allowed_only_in_comments() {
    assert_eq!(run(b"// caf\xE9\n1 // \xFF").success(), "1\n");
    run(b"\n\"caf\xE9\"").fails(1, &["main.v:2:5", "UTF-8", "encoding"]);
    run(b"let caf\xE9 = 1; 2").fails(1, &["main.v:1:8", "Latin-1"]);
    run(b"'\xE9'").fails(1, &["main.v:1:2", "encoding"]);
    assert_eq!(run("\"\u{FFFD}\"").success(), "\"\u{FFFD}\"\n");
}

#[test]
fn damaged_utf_16_names_the_encoding() {
    run(b"1\0 \0+\0").fails(1, &["UTF-16"]);
    run(b"\xFF\xFE1\0\x00\xD8").fails(1, &["main.v:1:2", "UTF-16"]);
    run(b"\xFF\xFE1\0+").fails(1, &["UTF-16"]);
}

#[test]
fn pasted_characters_are_named() {
    run("writeLn “hi”").fails(1, &["main.v:1:9", "U+201C", "curly", "`\"`"]);
    run("write ‘a’").fails(1, &["U+2018", "`'`"]);
    run("3 – 1").fails(1, &["en dash", "`-`"]);
    run("1\u{200B}").fails(1, &["zero-width"]);
    run("（1）").fails(1, &["`(`"]);
}

/// Prints the lines of standard input by `readLn`, then those of the file `data` by `lines`, twice.
const READER: &str = r#"import "std/io"; import "std/text";
    let rec input () = do {
      done <- eof? ();
      if done then return [] else do { line <- readLn (); rest <- input (); return (line :: rest) } };
    let file () = do { Ok text <- readFile "data"; return (lines text) };
    (input (), file (), file ())"#;

/// The lines, which must be the same every way, and the warnings.
fn read_data(bytes: &[u8], expected: &str) -> Vec<String> {
    let sandbox = Sandbox::with(&[("main.v", READER)]);
    sandbox.write("data", bytes);
    let finished = sandbox.feed("vc run main.v", bytes);
    assert_eq!(
        finished.output,
        format!("({expected}, {expected}, {expected})\n")
    );
    finished.errors.lines().map(str::to_owned).collect()
}

#[test]
fn data_means_the_same_in_every_form() {
    for bytes in &saved_forms("12\n\n😀é\u{FEFF}\n")[..8] {
        assert!(read_data(bytes, "[\"12\", [], \"😀é\u{FEFF}\"]").is_empty());
    }
}

#[test]
fn lines_and_read_ln_agree_on_line_ends() {
    for (bytes, expected) in [
        ("", "[]"),
        ("\u{FEFF}", "[]"),
        ("\r\n", "[[]]"),
        ("a\r", r#"["a\r"]"#),
        ("a\r\r\nb\rc\n\r", r#"["a\r", "b\rc", "\r"]"#),
        ("one\0two\0\n", r#"["one\u{0}two\u{0}"]"#),
    ] {
        assert!(
            read_data(bytes.as_bytes(), expected).is_empty(),
            "{bytes:?}"
        );
    }
}

#[test]
fn data_that_is_misread_gets_one_warning_for_each_source() {
    for (bytes, expected, words) in [
        (
            &b"a\ncaf\xE9\n\xE9"[..],
            "[\"a\", \"caf\u{FFFD}\", \"\u{FFFD}\"]",
            "line 2: bytes that are not UTF-8",
        ),
        (
            b"\xFF\xFE\n\0\0\xD8",
            "[[], \"\u{FFFD}\"]",
            "line 2: bytes that are not UTF-16LE",
        ),
        (b"a\0b\0", r#"["a\u{0}b\u{0}"]"#, "line 1: NUL bytes"),
        (b"a\rb\r", r#"["a\rb\r"]"#, "line 1: CR alone"),
    ] {
        let warnings = read_data(bytes, expected);
        assert_eq!(warnings.len(), 2, "{warnings:?}");
        for (warning, name) in warnings.iter().zip(["standard input", "data"]) {
            assert!(
                warning.starts_with(&format!("warning: {name}, {words}")),
                "{warning}"
            );
        }
    }
}

#[test]
fn input_may_arrive_a_byte_at_a_time() {
    struct Trickle<'a>(&'a [u8]);
    impl std::io::Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }
    let program = vc::Compiler::new()
        .compile("main.v", "(readLn (), readLn ())")
        .unwrap();
    for bytes in &saved_forms("😀\né")[..8] {
        let machine = vc::Machine::new().input(Trickle(bytes));
        assert_eq!(v_tests::outcome(&program, machine), "(\"😀\", \"é\")");
    }
}

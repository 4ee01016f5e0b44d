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

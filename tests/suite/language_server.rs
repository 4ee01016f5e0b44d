//! `vc lsp`. In a text, `§` is the cursor.

use serde_json::{Value, json};
use v_tests::Editor;

const SHAPES: &str = "/// A <b>round</b> or square `<thing>`.\ntype Shape = Circle Int | Square Int;\n\n/// Its size.\nlet area shape =\n  match shape with\n  | Circle r -> 3 * r * r\n  | Square s -> s * s;\n";

fn editor() -> Editor {
    Editor::start(&[
        ("my lib/formés.v", SHAPES),
        ("shapes.v", SHAPES),
        (
            "other.v",
            "import \"shapes\" as S;\nlet big = S.area (S.Circle 9);\n",
        ),
    ])
}

fn each(list: &Value, key: &str) -> Vec<String> {
    let items = list.as_array().into_iter().flatten();
    items
        .map(|item| item.pointer(key).unwrap().as_str().unwrap().to_owned())
        .collect()
}

fn codes(editor: &mut Editor, name: &str) -> Vec<String> {
    each(&editor.diagnostics(name)["diagnostics"], "/code")
}

#[test]
fn diagnostics_count_in_utf_16_and_follow_edits() {
    let mut editor = editor();
    editor.write(
        "a b/é.v",
        "let s = \"😀\";\r\nlet t = (\"😀\", nothing);\r\n",
    );
    let range = editor.diagnostics("a b/é.v")["diagnostics"][0]["range"].clone();
    assert_eq!(
        range,
        json!({"start": {"line": 1, "character": 15}, "end": {"line": 1, "character": 22}})
    );
    let document = json!({"uri": editor.uri("a b/é.v"), "version": 99});
    editor.notify(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": [{"range": range, "text": "s"}]}),
    );
    let published = editor.diagnostics("a b/é.v");
    assert_eq!(
        (&published["version"], &published["diagnostics"]),
        (&json!(99), &json!([]))
    );
}

#[test]
fn an_edit_reaches_the_files_that_import_it() {
    let mut editor = editor();
    editor.write("main.v", "import \"fresh\";\nx + 1");
    assert_eq!(codes(&mut editor, "main.v"), ["library-not-found"]);
    for (library, expected) in [
        ("let x = 1;", &[][..]),
        ("let x = 'a';", &["type-mismatch"]),
        ("let x = ;", &["broken-import"]),
    ] {
        editor.write("fresh.v", library);
        assert_eq!(codes(&mut editor, "main.v"), expected, "{library}");
    }
}

#[test]
fn hover_shows_the_type_there_and_the_comment() {
    let mut editor = editor();
    for (text, expected) in [
        (
            "import \"my lib/formés\"; ar§ea (Circle 1)",
            "```v\narea : Shape -> Int\n```\n\nIts size.",
        ),
        (
            "import \"shapes\"; Cir§cle 1",
            "A &lt;b&gt;round&lt;/b&gt; or square `<thing>`.",
        ),
        (
            "§map not [True]",
            "map : (Bool -> Bool) -> [Bool] -> [Bool]\n// In general:\nmap : (a -> b)",
        ),
        ("let r = {a: {b: 'x'}}; r.a.§b", "b : Char"),
        ("/// Twice.\nlet f §x = x * 2;", "```v\nx : Int\n```"),
        (
            "let broken = (1 + ;\n/// Fine.\nlet §fine = \"a\";",
            "fine : String\n```\n\nFine.",
        ),
        ("let f x = (not §x && ;", "x : Bool"),
    ] {
        let hover = editor.ask("hover", "main.v", text, json!({}));
        assert!(
            hover["contents"]["value"]
                .as_str()
                .is_some_and(|found| found.contains(expected)),
            "{text}: {hover}"
        );
    }
    assert_eq!(
        editor.ask("hover", "main.v", "1 // a §comment", json!({})),
        Value::Null
    );
}

#[test]
fn definitions_lead_into_other_files_and_the_library() {
    let mut editor = editor();
    let local = editor.ask(
        "definition",
        "main.v",
        "let x = 1;\nlet f x = §x;",
        json!({}),
    );
    assert_eq!(local["range"]["start"], json!({"line": 1, "character": 6}));
    let imported = editor.ask(
        "definition",
        "main.v",
        "import \"my lib/formés\" as S; S.Squ§are 1",
        json!({}),
    );
    assert_eq!(imported["uri"], editor.uri("my lib/formés.v"));
    assert_eq!(
        editor.slice("my lib/formés.v", &imported["range"]),
        "Square"
    );
    for (text, name) in [
        ("§map", "map"),
        ("import \"std/text\"; §words", "words"),
        ("§Just", "Just"),
        ("§return 1", "return"),
    ] {
        let bundled = editor.ask("definition", "main.v", text, json!({}));
        let file = bundled["uri"]
            .as_str()
            .unwrap()
            .strip_prefix("file://")
            .unwrap();
        assert_eq!(editor.slice(file, &bundled["range"]), name);
    }
    let library = editor.ask("definition", "main.v", "import \"sha§pes\"; 1", json!({}));
    assert_eq!(library["uri"], editor.uri("shapes.v"));
}

#[test]
fn references_and_renames_cross_files() {
    let (mut editor, text) = (
        editor(),
        "import \"shapes\";\nlet own area = area;\n({§area}, Circle 1 & area)",
    );
    let found = editor.ask(
        "references",
        "main.v",
        text,
        json!({"context": {"includeDeclaration": true}}),
    );
    assert_eq!(
        each(&found, "/uri"),
        ["main.v", "main.v", "other.v", "shapes.v"].map(|name| editor.uri(name))
    );
    let changes =
        editor.ask("rename", "main.v", text, json!({"newName": "size"}))["changes"].take();
    let edited = |name| editor.edited(name, &changes[editor.uri(name)]);
    assert_eq!(
        edited("main.v"),
        "import \"shapes\";\nlet own area = area;\n({area: size}, Circle 1 & size)"
    );
    assert_eq!(
        edited("other.v"),
        "import \"shapes\" as S;\nlet big = S.size (S.Circle 9);\n"
    );
    assert_eq!(edited("shapes.v"), SHAPES.replace("area", "size"));
}

#[test]
fn a_rename_finds_every_way_of_naming() {
    let mut editor = editor();
    for (text, new) in [
        (
            "let §old = #a; let f r = (r.'old, 1 `max` 2, update 'old <- 1); f",
            "new",
        ),
        ("let §old a b = a; 1 `old` 2", "new"),
        ("match (1, 2) with | (§old, 1) | (_, (old)) -> old", "new"),
        (
            "type trait T a { §old: a -> a }; type instance T Int { old n = n }; old 1",
            "new",
        ),
        ("type §Old = A [Old]; let f (x: Old) = x; 1", "New"),
        ("type T = §Old Int; let f (Old x) = Old x; 1", "New"),
        ("let (§<+>) a b = a; (1 <+> 2, (<+>))", "<->"),
    ] {
        let changes = editor.ask("rename", "main.v", text, json!({"newName": new}));
        let expected = editor
            .text("main.v")
            .replace("old", new)
            .replace("Old", new)
            .replace("<+>", new);
        assert_eq!(
            editor.edited("main.v", &changes["changes"][editor.uri("main.v")]),
            expected,
            "{changes}"
        );
    }
}

#[test]
fn a_rename_that_would_capture_is_refused() {
    let mut editor = editor();
    for (text, new, reason) in [
        (
            "let f §a = \\b -> a + b; f",
            "b",
            "change what a name means",
        ),
        ("let f §a = map a; f", "map", "change what a name means"),
        ("let f §a b = a; f", "b", "change what a name means"),
        (
            "import \"shapes\"; let f size = §area size; f",
            "size",
            "in main.v",
        ),
        (
            "import \"shapes\"; §area",
            "_area",
            "change what a name means",
        ),
        ("let §a = 1; a", "let", "not a name"),
        ("let §a = 1; a", "Big", "not a name"),
        ("§map", "each", "std/prelude"),
    ] {
        let refusal = editor.ask("rename", "main.v", text, json!({"newName": new}));
        assert!(
            refusal["message"]
                .as_str()
                .is_some_and(|found| found.contains(reason)),
            "{text}: {refusal}"
        );
    }
}

#[test]
fn completion_goes_by_scope_and_by_type() {
    let (mut editor, start) = (
        editor(),
        "let r = {name: \"a\", pos: {x: 1, y: 2}};\nlet other = {size: 1};\n",
    );
    for (text, expected) in [
        ("r.§", "name pos"),
        ("r.pos.§\nlet later = 1;", "x y"),
        ("let a = r.p§;", "pos"),
        ("let a = length (r.§\nlet b = 2;", "name pos"),
        ("(id r).§", "name pos"),
        ("\"\\(r.§)\"", "name pos"),
        ("let f p = p.width + p.§ + p.height;", "height width"),
        ("get (#§) r", "name pos"),
        ("get #n§ r", "name"),
        ("get (#pos.§) r", "x y"),
        ("update { § } r", "name pos"),
        ("update { name <- \"b\"; § } r", "name pos"),
        ("update { pos.§ } r", "x y"),
        ("r & update p§", "pos"),
        ("r.(name, §)", "name pos"),
        (
            "let f quux = let quota = 1; qu§;\nlet quiet = 1;",
            "quota quux",
        ),
        ("import \"shapes\" as S; S.§", "area Square Circle Shape"),
        ("import \"std/hash§\"", "std/hashmap std/hashset"),
        ("import \"s§", "shapes"),
        ("import \"my lib/§\"", "my lib/formés"),
        (
            "let f x = if x then `Yes else `No; match f True with | `§",
            "Yes No",
        ),
        ("\"r.§\" // in text", ""),
        ("1 // r.§", ""),
    ] {
        let found = editor.ask("completion", "main.v", &format!("{start}{text}"), json!({}));
        let mut labels = each(&found["items"], "/label");
        labels.retain(|label| !label.starts_with("std/") || text.contains("std/"));
        assert_eq!(labels.join(" "), expected, "{text}");
    }
}

#[test]
fn quick_fixes_mend_the_text() {
    let mut editor = editor();
    for (text, mended) in [
        ("words \"a\"", "import \"std/text\";\nwords \"a\""),
        ("lenght [1]", "length [1]"),
        (
            "/// A.\nlet a = words;",
            "import \"std/text\";\n/// A.\nlet a = words;",
        ),
        (
            "//! A.\n\nimport \"shapes\";\nlet a = words;",
            "//! A.\n\nimport \"std/text\";\nimport \"shapes\";\nlet a = words;",
        ),
        ("import \"std/text\";\n1", "1"),
        ("\\{a, b} -> a", "\\{a, b: _} -> a"),
        (
            "type T = A | B Int | C; \\t -> match t with\r\n  | A -> 1",
            "type T = A | B Int | C; \\t -> match t with\r\n  | A -> 1\r\n  | B _ -> raise\r\n  | C -> raise",
        ),
        (
            "import \"shapes\" as S; \\s -> match s with | S.Circle n -> match n with | _ -> 1",
            "import \"shapes\" as S; \\s -> match s with | S.Circle n -> (match n with | _ -> 1) | S.Square _ -> raise",
        ),
        (
            "\\n -> match n with | 1 -> 1",
            "\\n -> match n with | 1 -> 1 | _ -> raise",
        ),
    ] {
        let start = json!({"line": 0, "character": 0});
        let actions = editor.ask(
            "codeAction",
            "main.v",
            text,
            json!({"range": {"start": start, "end": {"line": 9, "character": 0}}, "context": {"diagnostics": []}}),
        );
        assert_eq!(
            editor.edited(
                "main.v",
                &actions[0]["edit"]["changes"][editor.uri("main.v")]
            ),
            mended
        );
    }
}

#[test]
fn symbols_hints_colours_and_layout() {
    let (mut editor, text) = (
        editor(),
        "type T = A | B;\r\nlet n: Int = 1;\r\nlet   f r = (r.x, A);",
    );
    let symbols = editor.ask("documentSymbol", "main.v", text, json!({}));
    assert_eq!(
        (
            each(&symbols, "/name").join(" "),
            each(&symbols[0]["children"], "/name").join(" ")
        ),
        ("T n f".into(), "A B".into())
    );
    assert_eq!(
        each(
            &editor.request("workspace/symbol", json!({"query": "BIG"})),
            "/name"
        ),
        ["big"]
    );
    let range = json!({"start": {"line": 0, "character": 0}, "end": {"line": 9, "character": 0}});
    assert_eq!(
        each(
            &editor.ask("inlayHint", "main.v", text, json!({"range": range})),
            "/label"
        ),
        [": {x: a, ...b} -> (a, T)"]
    );
    let colours = editor.ask(
        "semanticTokens/full",
        "main.v",
        "let f r =\n  r.x;",
        json!({}),
    );
    assert_eq!(
        colours["data"],
        json!([0, 4, 1, 3, 0, 0, 2, 1, 2, 0, 1, 2, 1, 2, 0, 0, 2, 1, 0, 0])
    );
    let edits = editor.ask(
        "formatting",
        "main.v",
        text,
        json!({"options": {"tabSize": 8, "insertSpaces": false}}),
    );
    assert_eq!(
        editor.edited("main.v", &edits),
        "type T = A | B;\r\nlet n: Int = 1;\r\nlet f r = (r.x, A);\r\n"
    );
}

#[test]
fn no_bad_request_ends_the_server() {
    let mut editor = editor();
    for (body, code) in [
        ("{", -32700),
        ("[]", -32600),
        (r#"{"id": 1.5, "method": "x"}"#, -32600),
        (r#"{"id": "a", "method": "x"}"#, -32601),
    ] {
        editor.send(body);
        assert_eq!(editor.response()["error"]["code"], code, "{body}");
    }
    editor.send_raw(b"\xFF nonsense\r\n\r\n");
    editor.notify("textDocument/didChange", json!({"textDocument": 3}));
    assert_eq!(
        editor.request("textDocument/hover", json!({"position": -1}))["code"],
        -32602
    );
    let far = json!({"position": {"line": 4000000000u32, "character": 4000000000u32}});
    assert_eq!(editor.ask("hover", "main.v", "1", far), Value::Null);
    let unknown =
        json!({"textDocument": {"uri": "untitled:x"}, "position": {"line": 0, "character": 0}});
    assert_eq!(
        editor.request("textDocument/definition", unknown),
        Value::Null
    );
    assert_eq!(editor.request("shutdown", Value::Null), Value::Null);
    assert_eq!(editor.finish(), Some(0));
}

#[test]
fn stale_edits_are_skipped() {
    let (mut editor, long) = (editor(), "let a = [1, 2, 3];\n".repeat(3000));
    editor.write("main.v", &long);
    let document = |version| json!({"uri": editor.uri("main.v"), "version": version});
    let at_start =
        json!({"start": {"line": 0, "character": 0}, "end": {"line": 0, "character": 0}});
    let edits: Vec<Value> = (100..=200).map(|version| json!({"textDocument": document(version), "contentChanges": [{"range": at_start, "text": " "}]})).collect();
    edits
        .into_iter()
        .for_each(|edit| editor.notify("textDocument/didChange", edit));
    let earlier = std::iter::repeat_with(|| editor.diagnostics("main.v"))
        .take_while(|published| published["version"] != 200);
    assert!(earlier.count() < 50);
}

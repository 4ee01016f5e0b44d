//! The generated parts of the documentation are current. `V_UPDATE_DOCS=1` rewrites them.

use bytecode_spec::{Description, Instruction, Native};
use v_tests::{Sandbox, repository};

#[track_caller]
fn check_file(name: &str, expected: &str) {
    let path = repository().join(name);
    if std::env::var_os("V_UPDATE_DOCS").is_some() {
        std::fs::write(&path, expected).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == expected,
        "{name} is out of date; run the tests with V_UPDATE_DOCS=1"
    );
}

#[test]
fn the_library_reference() {
    for library in v_tests::public_libraries() {
        check_file(
            &format!("docs/std/{library}.md"),
            &Sandbox::with(&[])
                .run(&format!("vc doc std/{library}"))
                .success(),
        );
    }
}

#[test]
fn the_tables_of_the_bytecode_manual() {
    let row = |(number, entry): (usize, &Description)| {
        let operands: String = entry
            .operands
            .iter()
            .map(|(name, kind)| format!(" {name}:{kind}"))
            .collect();
        format!(
            "| {number} | `{}{operands}` | `{}` | {} |\n",
            entry.mnemonic, entry.stack, entry.meaning
        )
    };
    let mut manual = std::fs::read_to_string(repository().join("bytecode-spec/MANUAL.md")).unwrap();
    for (title, table) in [
        ("instruction", Instruction::TABLE),
        ("native", Native::TABLE),
    ] {
        let header = format!("| number | {title} | stack | meaning |\n|---:|---|---|---|\n");
        let (before, rest) = manual.split_once(&header).unwrap();
        let after: String = rest
            .split_inclusive('\n')
            .skip_while(|line| line.starts_with('|'))
            .collect();
        manual = [
            before,
            &header,
            &table.iter().enumerate().map(row).collect::<String>(),
            &after,
        ]
        .concat();
    }
    check_file("bytecode-spec/MANUAL.md", &manual);
}

#[test]
fn vc_doc_reads_a_source_and_its_vl_alike() {
    let library = "//! Shapes.\n\n/// A box.\n/// It has sides.\ntype Box a = Box a [a];\n\n/// Joins.\nlet infixr 5 (<+>) a b = a + b;\nlet _hidden = 0;";
    let sandbox = Sandbox::with(&[("shapes.v", library)]);
    sandbox.run("vc shapes.v").success();
    let expected = "# shapes\n\nShapes.\n\n### `Box`\n\n```\ntype Box a = Box a [a]\n```\n\nA box.\nIt has sides.\n\n### `<+>` (infixr 5)\n\n```\n(<+>) : Int -> Int -> Int\n```\n\nJoins.\n";
    assert_eq!(
        [
            sandbox.run("vc doc shapes.v").success(),
            sandbox.run("vc doc shapes.vl").success()
        ],
        [expected; 2]
    );
}

#[test]
fn html_in_a_comment_is_shown_as_text() {
    let library = "/// <script>a</script> if a < b, as `<b>` in <https://example.org>.\nlet x = 1;";
    let page = Sandbox::with(&[("a.v", library)])
        .run("vc doc a.v")
        .success();
    assert!(!page.contains("<script"), "{page}");
    let page = Sandbox::with(&[("a.v", &library.replace("script", "i"))])
        .run("vc doc a.v")
        .success();
    assert!(
        page.ends_with("&lt;i&gt;a&lt;/i&gt; if a < b, as `<b>` in <https://example.org>.\n"),
        "{page}"
    );
}

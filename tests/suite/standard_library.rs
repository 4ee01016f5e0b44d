//! The prelude and `std/`, a line for each behaviour.

use v_tests::{Sandbox, evaluate};

const PRELUDE: &str = include_str!("../cases/prelude.examples");
const STD: &str = include_str!("../cases/std.examples");
const LIBRARIES: [&str; 8] = [
    "Io", "List", "Map", "Math", "Maybe", "Result", "Set", "Text",
];

fn check(examples: &str) {
    for (source, expected) in examples
        .lines()
        .skip(1)
        .map(|line| line.split_once(" ==> ").unwrap())
    {
        let used = LIBRARIES
            .iter()
            .filter(|name| source.contains(&format!("{name}.")));
        let imports: String = used
            .map(|name| format!("import \"std/{}\" as {name};", name.to_lowercase()))
            .collect();
        let found = evaluate(&(imports + source)).replace('\n', "⏎");
        assert!(
            found == expected || (expected == "raises" && found.starts_with("error: ")),
            "{source} gave {found}"
        );
    }
}

#[test]
fn prelude() {
    check(PRELUDE);
}

#[test]
fn std() {
    check(STD);
}

#[test]
fn every_name_has_a_comment_and_an_example() {
    let libraries = LIBRARIES.map(|name| (name.to_lowercase(), format!("{name}."), STD));
    for (library, prefix, examples) in libraries
        .into_iter()
        .chain(["builtin", "prelude"].map(|name| (name.to_owned(), String::new(), PRELUDE)))
    {
        for entry in Sandbox::with(&[])
            .run(&format!("vc doc std/{library}"))
            .success()
            .split("\n### `")
            .skip(1)
        {
            let name = entry.split('`').next().unwrap();
            assert!(
                !entry.trim_end().ends_with("```"),
                "{name} in {library} has no comment"
            );
            assert!(
                name.starts_with(char::is_uppercase)
                    || examples.contains(&format!("{prefix}{name}")),
                "{name} in {library} has no example"
            );
        }
    }
}

#[test]
fn files_arguments_and_exit() {
    let program = r#"import "std/io"; do {
        [path, text] <- arguments ();
        a <- writeFile path "lost"; b <- writeFile path text; c <- appendFile path "é";
        d <- readFile path; e <- readFile "absent"; f <- writeFile "no/folder" ""; g <- readFile "marked";
        writeLn (show (a, b, c, d, e, f, g)); writeErrLn "bye"; exit 9 }"#;
    let finished = Sandbox::with(&[("main.v", program), ("marked", "\u{FEFF}x")])
        .run("vc run main.v out.txt --stats");
    let absent = "there is no such file or folder";
    assert_eq!(
        finished.output,
        format!(
            "(Ok (), Ok (), Ok (), Ok \"--statsé\", Err \"absent: {absent}\", Err \"no/folder: {absent}\", Ok \"x\")\n"
        )
    );
    assert_eq!(
        (finished.status, finished.errors.as_str()),
        (Some(9), "bye\n")
    );
}

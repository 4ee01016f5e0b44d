//! The prelude and `std/`. Their own tests are in V, under `stdlib/tests`.

use v_tests::{Finished, Sandbox, evaluate, public_libraries, repository};

const ON_A_HOST: &str = include_str!("../cases/host.examples");

/// The name under which the examples import a library, unless it is in scope already.
fn qualifier(library: &str) -> Option<String> {
    match library {
        "builtin" | "prelude" => None,
        "hashmap" => Some("HashMap".to_owned()),
        "hashset" => Some("HashSet".to_owned()),
        _ => Some(library[..1].to_uppercase() + &library[1..]),
    }
}

#[test]
fn on_a_host() {
    let mut wrong = Vec::new();
    for line in ON_A_HOST.lines().skip(1) {
        let (source, expected) = line.split_once(" ==> ").unwrap();
        let imports: String = public_libraries()
            .filter_map(|library| Some((library, qualifier(library)?)))
            .filter(|(_, name)| source.contains(&format!("{name}.")))
            .map(|(library, name)| format!("import \"std/{library}\" as {name};"))
            .collect();
        let found = evaluate(&(imports + source)).replace('\n', "⏎");
        if found != expected && !(expected == "raises" && found.starts_with("error: ")) {
            wrong.push(format!("{source} gave {found}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn their_own_tests_pass() {
    let (sandbox, folder) = (Sandbox::with(&[]), repository().join("stdlib/tests"));
    let libraries: Vec<String> = public_libraries()
        .map(|name| format!("std/{name}"))
        .collect();
    for flags in [["-O0", "--jit=off"], ["-O1", "--jit=always"]] {
        let mut command = sandbox.command(&["vc", "test"]);
        command.args(flags).arg(&folder).args(&libraries);
        assert!(
            Finished::of(command, b"")
                .success()
                .ends_with(" passed, 0 failed\n")
        );
    }
}

#[test]
fn every_name_has_a_comment_and_an_example() {
    let files = std::fs::read_dir(repository().join("stdlib/tests")).unwrap();
    let tests = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap());
    let examples: String = tests.chain([ON_A_HOST.to_owned()]).collect();
    for library in public_libraries() {
        let prefix = qualifier(library)
            .filter(|name| name != "Test")
            .map_or(String::new(), |name| name + ".");
        for entry in Sandbox::with(&[])
            .run(&format!("vc doc std/{library}"))
            .success()
            .split("\n### `")
            .skip(1)
        {
            let name = entry.split('`').next().unwrap();
            assert!(
                !entry.trim_end().ends_with("```") || entry.contains("type instance"),
                "{name} in {library} has no comment"
            );
            assert!(
                name.starts_with(char::is_uppercase)
                    || examples.contains(&format!("{prefix}{name}"))
                    || !name.starts_with(char::is_alphabetic) && examples.contains(name),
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

#[test]
fn a_program_that_is_run_may_read_and_write_much() {
    let program = r#"import "std/system" as System; import "std/text"; do {
        let input = join "" (repeat 300_000 "ten bytes\n");
        Ok both <- System.run "tee" ["/dev/stderr"] input;
        Ok deaf <- System.run "echo" ["$HOME; *"] input;
        Ok killed <- System.run "sh" ["-c", "kill -9 $$"] "";
        absent <- System.run "no such program" [] "";
        writeLn (show (both.output = input, both.errors = input, deaf, killed.status, absent)) }"#;
    assert_eq!(
        Sandbox::with(&[("main.v", program)])
            .run("vc run main.v")
            .success(),
        "(True, True, {errors: [], output: \"$HOME; *\\n\", status: 0}, 137, Err \"no such program: there is no such file or folder\")\n"
    );
}

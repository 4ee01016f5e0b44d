//! `vc fmt`. After changing a layout, review it with `cargo insta review`.

use v_tests::cases::parse;
use v_tests::hostile::try_tools;
use v_tests::{Sandbox, evaluate, oracle, repository};

#[track_caller]
fn format(source: &str) -> String {
    let format = |bytes: &[u8]| {
        vc_compiler::format("main.v", bytes)
            .unwrap_or_else(|errors| panic!("{}\n{source}", errors[0].kind))
    };
    let once = format(source.as_bytes());
    let text = String::from_utf8(once.clone()).unwrap();
    assert_eq!(
        String::from_utf8(format(&once)).unwrap(),
        text,
        "it changed again"
    );
    text
}

#[test]
fn layouts() {
    insta::assert_snapshot!(format(include_str!("unformatted.txt")));
}

#[test]
fn the_project_is_formatted() {
    let folders =
        ["stdlib", "examples", "vc/examples", "vc/src"].map(|folder| repository().join(folder));
    let folders = folders.iter().map(|folder| folder.to_str().unwrap());
    let command = Sandbox::with(&[]);
    let command = command.command(
        &["vc", "fmt", "--check"]
            .into_iter()
            .chain(folders)
            .collect::<Vec<_>>(),
    );
    assert_eq!(v_tests::Finished::of(command, b"").success(), "");
}

#[test]
fn every_case_keeps_its_meaning() {
    let mut count = 0;
    for file in std::fs::read_dir(repository().join("tests/cases")).unwrap() {
        for mut case in parse(&std::fs::read_to_string(file.unwrap().path()).unwrap()) {
            for (_, text) in case
                .sections
                .iter_mut()
                .filter(|section| section.0.ends_with(".v"))
            {
                try_tools(text.as_bytes());
                if let Ok(formatted) = vc_compiler::format("", text.as_bytes()) {
                    *text = String::from_utf8(formatted).unwrap();
                }
            }
            // The others give places, which have moved.
            if case
                .sections
                .iter()
                .all(|section| !section.0.contains("error") && section.0 != "warning")
                && let Some(expected) = case.section("output")
            {
                assert_eq!(
                    case.sandbox()
                        .feed("vc run main.v", case.section("input").unwrap_or_default())
                        .output,
                    expected,
                    "{}",
                    case.name
                );
                count += 1;
            }
        }
    }
    assert!(count > 100, "only {count} cases");
}

/// The source with comments and blank lines in place of some spaces outside its literals.
fn sprinkled(source: &str, seed: u64) -> (String, usize) {
    let (mut rng, mut count) = (fastrand::Rng::with_seed(seed), 0);
    let line = |line: &str| {
        let (code, rest) = line.split_at(line.find(['"', '\'', '/']).unwrap_or(line.len()));
        let word = |word: &str| {
            let gap = [
                "// a¤\n",
                "\n// b¤\n",
                "\n\n",
                "\n\n /// c¤\n\n\n",
                "// d¤\n// e¤\n",
            ]
            .get(rng.usize(..40));
            count += gap.map_or(0, |gap| gap.matches('¤').count());
            [gap.unwrap_or(&""), word].concat()
        };
        code.split_inclusive(' ').map(word).collect::<String>() + rest
    };
    let text = source.split_inclusive('\n').map(line).collect();
    (text, count)
}

#[test]
fn generated_programs_keep_their_meaning_and_their_comments() {
    let check = |seed| {
        let program = oracle::generate(seed);
        let (source, count) = sprinkled(&format(&program.source()), seed);
        let formatted = format(&source);
        assert_eq!(formatted.matches('¤').count(), count, "{source}");
        if let Some(expected) = oracle::evaluate(&program) {
            assert_eq!(evaluate(&formatted), expected, "{formatted}");
        }
    };
    let work = std::thread::Builder::new()
        .stack_size(256 << 20)
        .spawn(move || (0..40).for_each(check));
    work.unwrap().join().unwrap();
    for seed in 0..200 {
        let (source, count) = sprinkled(
            include_str!("unformatted.txt").split_once('\n').unwrap().1,
            seed,
        );
        assert_eq!(format(&source).matches('¤').count(), count, "{source}");
    }
}

#[test]
fn a_file_keeps_the_way_that_it_was_saved() {
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let (before, after) = (
        "\u{FEFF}let  a=\"é\r\n\"; // 😀\r\na",
        "\u{FEFF}let a =\r\n  \"é\r\n\"; // 😀\r\na\r\n",
    );
    for (before, after) in [
        (before.into(), after.into()),
        (
            wide(before, u16::to_le_bytes),
            wide(after, u16::to_le_bytes),
        ),
        (
            wide(before, u16::to_be_bytes),
            wide(after, u16::to_be_bytes),
        ),
        (
            b"let  a=1; // caf\xE9 \xEF\xBF\xBD \xFF\ra".to_vec(),
            b"let a = 1; // caf\xE9 \xEF\xBF\xBD \xFF\ra\r".to_vec(),
        ),
        (b" \n".to_vec(), Vec::new()),
    ] {
        let sandbox = Sandbox::with(&[]);
        sandbox.write("a.v", before);
        sandbox.run("vc fmt a.v").success();
        assert_eq!(sandbox.read("a.v"), after);
    }
}

#[test]
fn the_command() {
    let files = [
        ("a.v", "1+1"),
        ("b/c.v", "2\n"),
        ("b/d.v", "(3"),
        ("b/e.v", "4 "),
        (".hidden/f.v", "5 "),
        ("g.txt", "6 "),
    ];
    let sandbox = Sandbox::with(&files);
    let checked = sandbox.run("vc fmt --check");
    checked.fails(1, &["b/d.v:1:3"]);
    assert_eq!(checked.output, "a.v\nb/e.v\n");
    assert_eq!(sandbox.read("a.v"), b"1+1");
    sandbox.run("vc fmt").fails(1, &["b/d.v:1:3"]);
    let texts = files.map(|file| String::from_utf8(sandbox.read(file.0)).unwrap());
    assert_eq!(texts, ["1 + 1\n", "2\n", "(3", "4\n", "5 ", "6 "]);
    assert_eq!(sandbox.run("vc fmt --check a.v").success(), "");
    assert_eq!(
        sandbox.feed("vc fmt -", "f.g  f .g").success(),
        "f.g f . g\n"
    );
    sandbox.run("vc fmt absent.v").fails(1, &["absent.v"]);
}

//! Separate compilation and the cache.

use std::path::PathBuf;
use v_tests::{Finished, Sandbox};

fn project() -> Sandbox {
    Sandbox::with(&[
        (
            "main.v",
            "import \"top\"; import \"other\"; top {a: 0, x: 10} + other",
        ),
        ("top.v", "import \"base\"; let top r = r.x + base 0;"),
        ("base.v", "let base n = n + 1;"),
        ("other.v", "let other = 100;"),
    ])
}

/// Runs the program, checks its result, and gives the libraries that were compiled.
#[track_caller]
fn build(sandbox: &Sandbox, expected: i32) -> String {
    let mut unoptimised = sandbox.command(&["vc", "run", "-O0", "main.v"]);
    unoptimised.env("V_CACHE_DIR", sandbox.path("cache-O0"));
    assert_eq!(
        Finished::of(unoptimised, b"").success(),
        format!("{expected}\n")
    );
    let finished = sandbox.run("vc run --verbose main.v");
    assert_eq!(finished.output, format!("{expected}\n"), "{finished:?}");
    finished
        .errors
        .lines()
        .filter_map(|line| line.strip_prefix("compiled "))
        .collect::<Vec<_>>()
        .join(" ")
}

fn entries(sandbox: &Sandbox) -> Vec<PathBuf> {
    std::fs::read_dir(sandbox.path("cache"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect()
}

fn precompile(sandbox: &Sandbox, names: &[&str]) {
    for name in names {
        sandbox.run(&format!("vc compile {name}.v")).success();
    }
    for name in names {
        sandbox.remove(&format!("{name}.v"));
    }
}

#[test]
fn an_edit_recompiles_only_what_depends_on_it_even_with_the_same_size_and_time() {
    let sandbox = project();
    assert_eq!(build(&sandbox, 111), "base.v top.v other.v");
    assert_eq!(
        sandbox.run("vc compile --verbose main.v").errors,
        "cached base.v\ncached top.v\ncached other.v\n"
    );
    let time = sandbox
        .path("base.v")
        .metadata()
        .unwrap()
        .modified()
        .unwrap();
    sandbox.write("base.v", "let base n = n + 2;");
    std::fs::File::options()
        .write(true)
        .open(sandbox.path("base.v"))
        .unwrap()
        .set_modified(time)
        .unwrap();
    assert_eq!(build(&sandbox, 112), "base.v top.v");
    assert!(
        sandbox
            .run("vc run -O0 --verbose main.v")
            .errors
            .contains("compiled other.v")
    );
}

#[test]
fn code_that_one_library_inlines_from_another_keeps_its_meaning_and_its_place() {
    let inner = "let half n = n / 2;
        let rec depth n = if n < 1 then 0 else depth (n - 1) + depth (n - 2) + 1;
        let ratio n = depth 3 / n; import \"other\";";
    let outer = "import \"inner\"; let both n = (half n, ratio n);";
    let sandbox = Sandbox::with(&[]);
    for folder in ["a", "b"] {
        for (name, text) in [
            ("inner", inner),
            ("outer", outer),
            ("other", "let depth n = n + 100;"),
        ] {
            sandbox.write(&format!("{folder}/{name}.v"), text);
        }
        sandbox.write("main.v", format!("import \"{folder}/outer\"; do {{ writeLn (show (both 2)); writeLn (show (both 0)) }}"));
        // The second run reads the cache.
        for _ in 0..2 {
            let finished = sandbox.run("vc run main.v");
            assert_eq!(finished.output, "(1, 2)\n");
            finished.fails(3, &[&format!("{folder}/inner.v:3")]);
        }
    }
}

#[test]
fn a_deleted_source_is_missed_and_a_moved_one_is_named_anew() {
    let sandbox = project();
    sandbox.write("other.v", "let other = 100; let fail () = 1 / 0;");
    build(&sandbox, 111);
    std::fs::rename(sandbox.path("other.v"), sandbox.path("moved.v")).unwrap();
    sandbox
        .run("vc run main.v")
        .fails(1, &["cannot find", "other"]);
    sandbox.write("main.v", "import \"moved\"; fail ()");
    sandbox
        .run("vc run --verbose main.v")
        .fails(3, &["cached moved.v", "moved.v:1:34"]);
}

#[test]
fn a_vl_stands_in_only_for_the_text_and_dependencies_it_was_built_from() {
    let sandbox = project();
    for name in &["base", "top", "other"] {
        sandbox.run(&format!("vc {name}.v")).success();
    }
    sandbox.run("vc cache clean").success();
    assert_eq!(build(&sandbox, 111), "");
    sandbox.write("base.v", "let base n = n + 5;");
    sandbox.write("other.vl", "garbage");
    assert_eq!(build(&sandbox, 115), "base.v top.v other.v");
    sandbox.write(
        "main.v",
        "import \"base.vl\" as Old; import \"base\"; Old.base 0 * 10 + base 0",
    );
    build(&sandbox, 15);
}

#[test]
fn a_damaged_cache_entry_is_rebuilt_silently() {
    let sandbox = project();
    build(&sandbox, 111);
    for damage in [
        |bytes: &mut Vec<u8>| bytes.truncate(50),
        |bytes: &mut Vec<u8>| bytes[60] ^= 1,
        Vec::clear,
    ] {
        for entry in entries(&sandbox) {
            let mut bytes = std::fs::read(&entry).unwrap();
            damage(&mut bytes);
            std::fs::write(entry, bytes).unwrap();
        }
        assert_eq!(build(&sandbox, 111), "base.v top.v other.v");
    }
    // A sound entry under another entry's name is no better.
    let all = entries(&sandbox);
    std::fs::copy(&all[0], &all[1]).unwrap();
    assert_eq!(build(&sandbox, 111).split(' ').count(), 1);
    assert_eq!(build(&sandbox, 111), "");
}

#[test]
fn a_cache_that_cannot_be_written_is_done_without() {
    let sandbox = project();
    sandbox.write("cache", "a file stands where the folder should be");
    for _ in 0..2 {
        assert_eq!(build(&sandbox, 111), "base.v top.v other.v");
    }
}

#[test]
fn a_dozen_builds_share_one_cache() {
    let sandbox = project();
    let children: Vec<_> = (0..12)
        .map(|_| sandbox.command(&["vc", "run", "main.v"]).spawn().unwrap())
        .collect();
    for finished in children
        .into_iter()
        .map(|child| child.wait_with_output().unwrap())
    {
        assert_eq!(
            (&finished.stdout[..], &finished.stderr[..]),
            (&b"111\n"[..], &b""[..])
        );
    }
    assert_eq!(
        (entries(&sandbox).len(), build(&sandbox, 111)),
        (3, String::new())
    );
}

#[test]
#[cfg(unix)]
fn a_build_that_cannot_finish_writing_leaves_nothing_that_is_used() {
    let sandbox = project();
    sandbox.write(
        "base.v",
        format!("let base n = length \"{}\" - 9999;", "x".repeat(10_000)),
    );
    sandbox.shell("ulimit -f 1; vc run main.v").success();
    assert!(
        !sandbox
            .shell("ls -A cache")
            .success()
            .contains("unfinished")
    );
    // This is what a build leaves when it is killed in the middle of a write.
    sandbox.write("cache/.v-unfinished-killed", b"\x89VL\n");
    assert!(build(&sandbox, 111).starts_with("base.v"));
    sandbox.run("vc cache clean").success();
    assert!(entries(&sandbox).is_empty());
}

#[test]
fn the_cache_stays_under_its_limit_and_removes_only_its_own_files() {
    let sandbox = project();
    sandbox.write("cache/notes.vl", "mine");
    for round in 0..12 {
        sandbox.write("other.v", format!("let other = {round};"));
        let mut command = sandbox.command(&["vc", "run", "main.v"]);
        command.env("V_CACHE_LIMIT", "1K");
        Finished::of(command, b"").success();
    }
    let sizes: Vec<u64> = entries(&sandbox)
        .iter()
        .map(|entry| entry.metadata().unwrap().len())
        .collect();
    assert!(
        sizes.len() > 1 && sizes.iter().sum::<u64>() <= 1024 + 4,
        "{sizes:?}"
    );
    sandbox.run("vc cache clean").success();
    assert_eq!(entries(&sandbox), [sandbox.path("cache/notes.vl")]);
    assert_eq!(
        sandbox.run("vc cache dir").success(),
        format!("{}\n", sandbox.path("cache").display())
    );
}

#[test]
#[cfg(unix)]
fn every_spelling_of_a_path_is_one_library() {
    let sandbox = Sandbox::with(&[("é ç/lib.v", "type T = T; let _ = write '!';")]);
    std::os::unix::fs::symlink("é ç", sandbox.path("link")).unwrap();
    Finished::of(sandbox.command(&["vc", "é ç/lib.v"]), b"").success();
    let absolute = sandbox.path("é ç/lib").display().to_string();
    let paths = [
        "é ç/lib",
        "./é ç/../é ç/lib.v",
        "link/lib",
        "link/lib.vl",
        "lib",
        &absolute,
    ];
    let imports: String = paths
        .iter()
        .enumerate()
        .map(|(n, path)| format!("import \"{path}\" as L{n};"))
        .collect();
    sandbox.write(
        "main.v",
        imports + "[L0.T, L1.T, L2.T, L3.T, L4.T, L5.T] = []",
    );
    assert_eq!(sandbox.run("vc run -I link main.v").success(), "!False\n");
}

#[test]
fn imports_are_found_beside_then_by_flag_then_by_variable() {
    let sandbox = Sandbox::with(&[
        ("src/main.v", "import \"lib\"; x"),
        ("src/lib.v", "let x = 1"),
        ("flag/lib.v", "let x = 2"),
        ("var/lib.v", "let x = 3"),
    ]);
    for (expected, found) in [("1\n", "src"), ("2\n", "flag"), ("3\n", "var")] {
        let mut command = sandbox.command(&["vc", "run", "-Iflag", "src/main.v"]);
        command.env("V_PATH", std::env::join_paths(["absent", "var"]).unwrap());
        assert_eq!(Finished::of(command, b"").success(), expected);
        sandbox.remove(&format!("{found}/lib.v"));
    }
}

#[test]
fn equal_texts_with_different_neighbours_are_different_libraries() {
    let same = "import \"config\"; let value = setting;";
    let main = "import \"a/lib\" as A; import \"b/lib\" as B; A.value * 10 + length B.value";
    let sandbox = Sandbox::with(&[
        ("main.v", main),
        ("a/lib.v", same),
        ("b/lib.v", same),
        ("a/config.v", "let setting = 4"),
        ("b/config.v", "let setting = \"ab\""),
    ]);
    build(&sandbox, 42);
    assert_eq!(build(&sandbox, 42), "");
}

#[test]
fn a_folder_of_vl_files_can_be_moved() {
    let sandbox = Sandbox::with(&[
        ("old/top.v", "import \"sub/base.v\"; let top r = Box r.x;"),
        ("old/sub/base.v", "type Box a = Box a;"),
    ]);
    precompile(&sandbox, &["old/top", "old/sub/base"]);
    std::fs::rename(sandbox.path("old"), sandbox.path("new")).unwrap();
    sandbox.write(
        "main.v",
        "import \"new/top\"; let Box n = top {a: 0, x: 7}; n",
    );
    let finished = sandbox.run("vc run --stats main.v");
    assert_eq!(
        (finished.stat("label lookups"), finished.output.as_str()),
        (0, "7\n")
    );
    assert_eq!(
        sandbox.run("vc type new/top.vl").success(),
        "top : {x: a, ...b} -> Box a\n"
    );
}

#[test]
fn a_vl_without_source_follows_a_dependency_that_still_fits() {
    let sandbox = project();
    precompile(&sandbox, &["top"]);
    sandbox.write("base.v", "let added = 7; import \"deeper\";");
    sandbox.write("deeper.v", "let base n = n * 2 + 5;");
    build(&sandbox, 115);
}

#[test]
fn a_vl_without_source_says_what_no_longer_fits() {
    let base = "type T = A | B Int; let size r = r.x + 0 * r.y; let pick field r = get field r;";
    let top = "import \"base\"; let getX = pick #x; let top = size {x: 1, y: 2} + (match A with | A -> 0 | B n -> n);";
    let sandbox = Sandbox::with(&[
        ("main.v", "import \"top\"; top"),
        ("top.v", top),
        ("base.v", base),
    ]);
    precompile(&sandbox, &["top"]);
    let changes = [
        ("let size", "let other", "no longer has `size`"),
        ("r.x + 0 * r.y", "[r.x, r.y]", "had the type"),
        ("A | B Int", "B Int | A", "the type `T`"),
        ("field r =", "field = let _ = write 'x'; \\r ->", "`pick`"),
    ];
    for (old, new, cause) in changes {
        sandbox.write("base.v", base.replace(old, new));
        sandbox
            .run("vc run main.v")
            .fails(1, &["top.vl", cause, "compile it again"]);
    }
    sandbox.write("base.v", base.replace("r.x + 0 * r.y", "r.y * 10 + r.x"));
    build(&sandbox, 21);
    sandbox.remove("base.v");
    sandbox
        .run("vc run main.v")
        .fails(1, &["top.vl", "\"base\""]);
}

#[test]
fn unusable_vl_files_name_the_cause_and_the_remedy() {
    let sandbox = project();
    precompile(&sandbox, &["other"]);
    let mut bytes = sandbox.read("other.vl");
    bytes[4] += 1;
    sandbox.write("other.vl", bytes);
    sandbox
        .run("vc run main.v")
        .fails(1, &["other.vl", "newer", "upgrade"]);
    sandbox.write("other.vl", "\0\u{1}\0\0\0 a serialisation from elsewhere");
    sandbox
        .run("vc run main.v")
        .fails(1, &["other.vl", "not a compiled V library", "vc compile"]);
}

#[test]
fn the_same_inputs_give_the_same_bytes() {
    let [first, second] = [project(), project()];
    for (name, output) in [("main.v", "main.vo"), ("top.v", "top.vl")] {
        first.run(&format!("vc {name}")).success();
        for _ in 0..2 {
            Finished::of(
                second.command(&["vc", second.path(name).to_str().unwrap()]),
                b"",
            )
            .success();
            assert_eq!(first.read(output), second.read(output));
        }
    }
}

#[test]
fn the_linker_drops_what_is_not_used() {
    let sandbox = Sandbox::with(&[
        ("main.v", "import \"lib\"; used 1"),
        (
            "lib.v",
            "let used x = x; let unused () = \"ballast\"; let table = [\"ballast\"];",
        ),
    ]);
    sandbox.run("vc -O0 main.v").success();
    let bytes = sandbox.read("main.vo");
    assert!(bytes.len() < 200 && !String::from_utf8_lossy(&bytes).contains("ballast"));
}

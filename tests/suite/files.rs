//! Writing files: through links, keeping what a file is, and whole or not at all.

use std::os::unix::fs::{MetadataExt, symlink};
use v_tests::Sandbox;

/// `write.v NAME TEXT` and `append.v NAME TEXT` print what came of it.
fn sandbox() -> Sandbox {
    let program = |function: &str| {
        format!(
            "import \"std/io\"; do {{ [name, text] <- arguments (); done <- {function} name text; writeLn (show done) }}"
        )
    };
    Sandbox::with(&[
        ("write.v", &program("writeFile")),
        ("append.v", &program("appendFile")),
        ("one.v", "1"),
        ("file", "old"),
    ])
}

#[track_caller]
fn has_no_unfinished_file(sandbox: &Sandbox) {
    assert!(!sandbox.shell("ls -A").success().contains("unfinished"));
}

#[test]
fn a_link_to_a_stream_adds_to_it_in_order() {
    for (function, descriptor) in [("writeFile", 1), ("appendFile", 1), ("writeFile", 2)] {
        let program = format!(
            r#"import "std/io"; do {{ writeLn "a"; Ok () <- {function} "out" "b\n"; writeLn "c" }}"#
        );
        let sandbox = Sandbox::with(&[("main.v", &program), ("log", "old\n")]);
        symlink(format!("/proc/self/fd/{descriptor}"), sandbox.path("out")).unwrap();
        let script = "vc run main.v >> log 2>&1; vc run main.v > new 2>&1; cat log new; vc run main.v 2>&1 | cat";
        assert_eq!(
            sandbox.shell(script).success(),
            format!("old\n{}", "a\nb\nc\n".repeat(3))
        );
    }
}

#[test]
fn links_to_other_descriptors_keep_what_is_there() {
    let sandbox = sandbox();
    let script = "ln -s /proc/self/fd/3 three; ln -s /proc/self/fd/1 out
        vc run write.v three new 3>> file; cat file
        vc compile one.v -o out | vvm -";
    assert_eq!(sandbox.shell(script).success(), "Ok ()\noldnew1\n");
}

#[test]
fn a_link_to_standard_input_reads_what_is_left() {
    let program =
        r#"import "std/io"; do { readLn (); rest <- readFile "in"; writeLn (show rest) }"#;
    let sandbox = Sandbox::with(&[("main.v", program)]);
    symlink("/proc/self/fd/0", sandbox.path("in")).unwrap();
    assert_eq!(
        sandbox.feed("vc run main.v", "a\nb").success(),
        "Ok \"b\"\n"
    );
}

#[test]
fn a_fifo_is_written_in_place() {
    let script =
        "mkfifo pipe; vc run write.v pipe text > result & cat pipe; wait; cat result; test -p pipe";
    assert_eq!(sandbox().shell(script).success(), "textOk ()\n");
}

#[test]
fn a_read_only_file_is_refused() {
    let sandbox = sandbox();
    sandbox.shell("chmod 444 file").success();
    for program in ["write.v", "append.v"] {
        assert_eq!(
            sandbox.run(&format!("vc run {program} file new")).success(),
            "Err \"file: the file is read-only\"\n"
        );
    }
    sandbox.run("vc one.v -o file").fails(1, &["read-only"]);
    assert_eq!(sandbox.read("file"), b"old");
}

#[test]
fn links_are_followed_even_to_nothing() {
    let script = "mkdir sub; ln -s ../made sub/inner; ln -s sub/inner link; ln -s circle circle
        vc run write.v link new; cat made; test -L link && test -L sub/inner && vc run write.v circle new";
    let output = sandbox().shell(script).success();
    assert!(output.starts_with("Ok ()\nnewErr \"circle: "), "{output}");
}

#[test]
fn hard_links_stay_one_file() {
    let script =
        "ln file other; vc run write.v file longer; cat other; vc run write.v other s; cat file";
    assert_eq!(sandbox().shell(script).success(), "Ok ()\nlongerOk ()\ns");
}

#[test]
fn a_source_is_not_overwritten_under_another_name() {
    let sandbox = sandbox();
    sandbox
        .shell("ln one.v hard.vo; ln -s write.v soft.vo")
        .success();
    for name in ["hard.vo", "soft.vo"] {
        sandbox
            .run(&format!("vc one.v -o {name}"))
            .fails(1, &["overwrite a source"]);
    }
}

#[test]
fn mode_owner_and_attributes_are_kept() {
    let sandbox = sandbox();
    let path = sandbox.path("file");
    // Only the superuser can give a file away, and not every file system has attributes.
    sandbox.shell("chown 12:34 file; chmod 640 file").success();
    let _ = xattr::set(&path, "user.colour", b"red");
    let describe = || {
        let metadata = std::fs::metadata(&path).unwrap();
        let colour = xattr::get(&path, "user.colour").ok().flatten();
        (metadata.mode(), metadata.uid(), metadata.gid(), colour)
    };
    let before = describe();
    sandbox.run("vc run write.v file new").success();
    assert_eq!(
        (describe(), sandbox.read("file")),
        (before, b"new".to_vec())
    );
    let script = "umask 027; vc run write.v fresh new; stat -c %a fresh";
    assert_eq!(sandbox.shell(script).success(), "Ok ()\n640\n");
}

#[test]
fn the_new_contents_of_a_private_file_are_never_readable() {
    let program = r#"import "std/io"; import "std/list"; forEach (\_ -> writeFile "dir/secret" (repeat 20000 's')) [1..40]"#;
    let sandbox = Sandbox::with(&[("main.v", program), ("dir/secret", "")]);
    sandbox.shell("chmod 600 dir/secret").success();
    let mut child = sandbox.command(&["vc", "run", "main.v"]).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        let entries = std::fs::read_dir(sandbox.path("dir")).unwrap().flatten();
        for metadata in entries.filter_map(|entry| entry.metadata().ok()) {
            assert_eq!(metadata.mode() & 0o077, 0);
        }
    }
    assert_eq!(sandbox.read("dir/secret").len(), 20_000);
}

#[test]
fn a_write_that_fails_changes_nothing() {
    let long = "x".repeat(5000);
    for (setup, program) in [
        ("", "write.v"),
        ("ln file other", "write.v"),
        ("", "append.v"),
    ] {
        let sandbox = sandbox();
        let script = format!("{setup}\nulimit -f 1; vc run {program} file {long}");
        assert_eq!(
            sandbox.shell(&script).success(),
            "Err \"file: File too large\"\n"
        );
        assert_eq!(sandbox.read("file"), b"old");
        has_no_unfinished_file(&sandbox);
    }
}

#[test]
fn a_signal_leaves_no_unfinished_file() {
    let program = r#"import "std/io"; let text = repeat 1000 'x'; let rec go () = do { writeFile "file" text; go () }; go ()"#;
    let sandbox = Sandbox::with(&[("main.v", program)]);
    let script = "for round in 1 2 3 4 5; do
          rm -f file; vc run main.v & until test -e file; do sleep 0.01; done; kill $!; wait
        done";
    sandbox.shell(script).success();
    assert_eq!(sandbox.read("file").len(), 1000);
    has_no_unfinished_file(&sandbox);
}

#[test]
fn text_is_appended_in_the_encoding_of_its_file() {
    let sandbox = sandbox();
    sandbox.write("file", b"\xFF\xFEa\0");
    sandbox.run("vc run append.v file é").success();
    assert_eq!(sandbox.read("file"), b"\xFF\xFEa\0\xE9\0");
}

#[test]
fn an_argument_that_is_not_utf_8_is_refused() {
    let sandbox = sandbox();
    sandbox.run("vc write.v").success();
    for command in ["vc run write.v", "vvm write.vo"] {
        sandbox
            .shell(&format!("{command} \"$(printf 'caf\\351')\" text"))
            .fails(2, &["argument 1", "UTF-8"]);
    }
    assert!(!sandbox.shell("ls").success().contains("caf"));
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let sandbox = Sandbox::with(&[("-", "7"), ("lib.v", "let x = 2")]);
    let script = r#"echo 'import "lib"; x' | vc run -; vc run ./-
        echo 3 | vc compile - -o - | vvm -; echo 4 | vc - | vvm --max-heap 1M - argument
        echo 'let y = 1' | vc --lib - | vc type -; echo True | vc type -; echo 5 | vc check -"#;
    assert_eq!(
        sandbox.shell(script).success(),
        "2\n7\n3\n4\ny : Int\nBool\n"
    );
    assert_eq!(sandbox.shell("LC_ALL=C ls").success(), "-\ncache\nlib.v\n");
    sandbox.feed("vc run -", "1 / 0").fails(3, &["<stdin>:1:3"]);
    sandbox.feed("vvm -", "1").fails(1, &["<stdin>", "vc run"]);
}

#[test]
fn a_script_runs_or_says_how_to_make_it() {
    let sandbox = Sandbox::with(&[
        (
            "good",
            "#!/usr/bin/env -S vc run\nimport \"std/io\"; (arguments (), 1)",
        ),
        ("bad", "#!/usr/bin/env vc\n1"),
    ]);
    let finished = sandbox.shell("chmod +x good bad; ./good -a b");
    assert_eq!(finished.success(), "([\"-a\", \"b\"], 1)\n");
    for line in ["./bad", "./bad a b"] {
        sandbox.shell(line).fails(2, &["#!/usr/bin/env -S vc run"]);
    }
    assert!(!sandbox.path("bad.vo").exists());
    assert_eq!(sandbox.shell("vc compile bad; vvm bad.vo").success(), "1\n");
}

//! The REPL, on a pipe and on a terminal.

use v_tests::Sandbox;

#[track_caller]
fn transcript(sandbox: &Sandbox, input: &str, expected: &str) -> String {
    let [plain, optimised] =
        ["vc repl -O0", "vc interactive"].map(|command| sandbox.feed(command, input));
    assert_eq!(
        (
            plain.output.as_str(),
            optimised.output.as_str(),
            optimised.status
        ),
        (expected, expected, Some(0)),
        "{}",
        optimised.errors
    );
    optimised.errors
}

#[test]
fn entries_run_once_against_the_live_state() {
    let input = "let x = (let _ = writeLn \"once\"; [1..3])\nlet _f r = r.n + sum x;\nlet x = 0\n_f {a: 0, n: 1}\n\n// nothing\ntype T = A | B Int\nlet infixr 5 (+>) a b = B (a + x)\n1 + 1 +> 2\nwriteLn \"hi\"";
    let expected = "once\nx : [Int]\n_f : {n: Int, ...a} -> Int\nx : Int\n7 : Int\ntype T = A | B Int\n(+>) : Int -> a -> T\nB 2 : T\nhi\n() : IO Void\n";
    assert_eq!(transcript(&Sandbox::with(&[]), input, expected), "");
}

#[test]
fn traits_floats_and_cells_last_from_entry_to_entry() {
    let input = "import \"std/ref\" as Ref\nlet any = Ref.new []\nlet cell = Ref.new 1.5\ntype trait Size a { size: a -> Int };\ntype instance Size Float { size x = round x };\ndo { r <- cell; Ref.modify sqrt r }\ndo { r <- cell; x <- Ref.read r; return \"\\(size x)\" }";
    let expected = "cell : IO (Ref Float)\ntype trait Size a { size: a -> Int }\nsize : Size a => a -> Int\ntype instance Size Float\n() : IO Void\n\"1\" : IO String\n";
    assert!(
        transcript(&Sandbox::with(&[]), input, expected)
            .contains("nothing settles the type of `any`")
    );
}

#[test]
fn errors_leave_the_state_intact() {
    let input = "let x = [1]\nlet x = nope\nlet x = 1; let y = head [];\n)\n:nope\ny\nx";
    let errors = transcript(&Sandbox::with(&[]), input, "x : [Int]\n[1] : [Int]\n");
    assert!(
        [
            "`nope`",
            "runtime error",
            "found `)`",
            "unknown command",
            "unknown name `y`"
        ]
        .iter()
        .all(|part| errors.contains(part)),
        "{errors}"
    );
}

#[test]
fn unfinished_input_goes_on() {
    let input = "let f n =\n  let m = n + 1;\n  match m with\n  | 1 -> \"a\nb\"\n  | _ -> \"c\"\n(f 0,\n f 1)\n1 +\n2";
    transcript(
        &Sandbox::with(&[]),
        input,
        "f : Int -> String\n(\"a\\nb\", \"c\") : (String, String)\n3 : Int\n",
    );
}

#[test]
fn an_indented_line_continues_the_last_arm() {
    let sandbox = Sandbox::with(&[]);
    for definition in [
        "let f n = match n with\n  | 0 -> 0\n  | _ -> n\n    + 1",
        "let f n = match n with\n| 0 ->\n  let m = 0;\n  m\n// the rest\n| _ -> max\n  2 n",
        "let f n = match n with | 0 -> 0\n  | _ -> 2",
        "let f n = n\n  + 1",
    ] {
        let input = format!("{definition}\nf 1");
        assert_eq!(
            transcript(&sandbox, &input, "f : Int -> Int\n2 : Int\n"),
            ""
        );
    }
}

#[test]
fn piped_entries_are_decoded_like_any_input() {
    let finished = Sandbox::with(&[]).feed("vc repl", b"\xEF\xBB\xBF1\n\"\xE9\"\n2");
    assert_eq!(finished.output, "1 : Int\n\"\u{FFFD}\" : String\n2 : Int\n");
    assert!(finished.errors.contains("line 2: bytes that are not UTF-8"));
}

#[test]
fn commands_have_two_spellings() {
    let input =
        "let a = 1\n<type> raise + a\n:type #x\n<list>\n<history>\n<clear>\n:list\n:quit\n2";
    let expected = "a : Int\nInt\n#({x: a, ...b} -> a)\na : Int\nlet a = 1\n<type> raise + a\n:type #x\n<list>\n";
    transcript(&Sandbox::with(&[]), input, expected);
    let all = |flags: &str| {
        Sandbox::with(&[])
            .feed(&format!("vc repl {flags}"), "<list-all>\n:help")
            .success()
    };
    assert!(
        all("").contains("sortBy :")
            && !all("--pure").contains("sortBy :")
            && all("--pure").contains("distort :")
            && all("").contains(":load")
    );
}

#[test]
fn libraries_run_once_and_files_load() {
    let sandbox = Sandbox::with(&[
        (
            "lib.v",
            "let _ = writeLn \"lib\"; type T = T; let t = [T] @ [];",
        ),
        ("dir/main.v", "import \"../lib\"; let n = length t; n + 1"),
    ]);
    transcript(
        &sandbox,
        "import \"lib\" as L\n:load dir/main.v\nimport \"lib\"\n(L.t = [T], n)",
        "lib\n2 : Int\n(True, 1) : (Bool, Int)\n",
    );
}

#[test]
fn an_edited_library_is_read_again() {
    let input = "import \"std/io\"\nwriteFile \"lib.v\" \"let x = 1\"\nimport \"lib\"\nlet old = x\nwriteFile \"lib.v\" \"let x = 2\"\nimport \"lib\"\n(old, x)";
    assert!(
        Sandbox::with(&[])
            .feed("vc repl", input)
            .success()
            .ends_with("(1, 2) : (Int, Int)\n")
    );
}

#[test]
fn a_program_reads_the_lines_after_its_entry() {
    transcript(
        &Sandbox::with(&[]),
        "readLn ()\ndata\n1",
        "\"data\" : IO String\n1 : Int\n",
    );
}

#[cfg(target_os = "linux")]
mod terminal {
    use rexpect::session::{PtySession, spawn_command};
    use std::io::Write;
    use v_tests::Sandbox;

    fn start(sandbox: &Sandbox, words: &[&str], no_colour: &str) -> PtySession {
        let mut command = std::process::Command::new(Sandbox::binary("vc"));
        command
            .args(words)
            .env("TERM", "xterm")
            .env("NO_COLOR", no_colour)
            .env("V_HISTORY", sandbox.path("history"));
        spawn_command(command, Some(30_000)).unwrap()
    }

    fn answer(terminal: &mut PtySession, keys: &str, expected: &str) {
        terminal.exp_string("> ").unwrap();
        terminal.send(keys).and_then(|_| terminal.flush()).unwrap();
        terminal.exp_string(expected).unwrap();
    }

    #[test]
    fn editing_completion_interrupts_and_history() {
        let sandbox = Sandbox::with(&[]);
        let mut terminal = start(&sandbox, &["repl"], "");
        answer(&mut terminal, "let quantity = 42\r", "quantity : Int");
        answer(&mut terminal, "quan\t + 1\r", "43 : Int");
        answer(&mut terminal, "let box = {inner: {weight: 5}}\r", "box : ");
        answer(
            &mut terminal,
            "box.in\t.w\t + get #inn\t.w\t box\r",
            "10 : Int",
        );
        answer(
            &mut terminal,
            "let rec f n = f n; do { writeLn (show (6 * 111)); f 0 }\r",
            "666",
        );
        terminal.send_control('c').unwrap();
        terminal.exp_string("interrupted").unwrap();
        terminal.exp_string("<top level>").unwrap();
        answer(&mut terminal, "quantity * 2\r", "84 : Int");
        answer(&mut terminal, "0 + 5\x011\r", "15 : Int");
        answer(&mut terminal, "\x04", "\n");
        terminal.exp_eof().unwrap();
        answer(&mut start(&sandbox, &["repl"], ""), "\x1b[A\r", "15 : Int");
    }

    #[test]
    fn lines_that_are_typed_ahead_or_pasted_all_run() {
        let lines = "let a = 20\rlet b = readLn ()\r22\rlet f n = match n with\r| 0 -> 0\r| _ -> n\r  + a\rf (a - 20 + 22)";
        for keys in [format!("{lines}\r"), format!("\x1b[200~{lines}\x1b[201~\r")] {
            let sandbox = Sandbox::with(&[]);
            let mut terminal = start(&sandbox, &["repl"], "");
            answer(&mut terminal, &keys, "42 : Int");
            answer(&mut terminal, "b\r", "\"22\" : IO String");
        }
    }

    #[test]
    fn a_program_that_reads_keeps_its_prompt_and_can_be_stopped() {
        let sandbox = Sandbox::with(&[]);
        let mut terminal = start(&sandbox, &["repl"], "");
        let program = "do { writeStr (reverse \" ?eman\"); readLn () }\r";
        for (keys, expected) in [("Ada\r", "\"Ada\" : IO String"), ("\x03", "interrupted")] {
            answer(&mut terminal, program, "name? ");
            terminal.exp_string("name? ").unwrap();
            terminal.send(keys).and_then(|_| terminal.flush()).unwrap();
            terminal.exp_string(expected).unwrap();
        }
        terminal.exp_string("<top level>").unwrap();
        answer(&mut terminal, "6 * 7\r", "42 : Int");
    }

    #[test]
    fn a_byte_that_is_not_utf_8_drops_only_its_line() {
        let sandbox = Sandbox::with(&[]);
        let mut terminal = start(&sandbox, &["repl"], "");
        terminal.exp_string("> ").unwrap();
        terminal.writer.write_all(b"\"caf\xE9\"\r").unwrap();
        terminal.flush().unwrap();
        terminal.exp_string("not UTF-8").unwrap();
        answer(&mut terminal, "6 * 7\r", "42 : Int");
    }

    #[test]
    fn the_history_file_keeps_its_mode_and_any_other_file_is_left_alone() {
        for (setup, expected) in [
            ("", "600\n#V2\n6 * 7\n"),
            (
                "echo '#V2' > history; chmod 644 history",
                "644\n#V2\n6 * 7\n",
            ),
            ("echo notes > history; chmod 644 history", "644\nnotes\n"),
            ("mkfifo -m 666 history", "666\n"),
        ] {
            let sandbox = Sandbox::with(&[]);
            sandbox.shell(setup).success();
            answer(&mut start(&sandbox, &["repl"], ""), "6 * 7\r", "42 : Int");
            let script = "stat -c %a history; test -p history || cat history";
            assert_eq!(sandbox.shell(script).success(), expected);
        }
    }

    #[test]
    fn colour_honours_no_color() {
        for source in ["nope", "raise"] {
            let is_coloured = |no_colour| {
                start(&Sandbox::with(&[]), &["eval", source], no_colour)
                    .exp_eof()
                    .unwrap()
                    .contains('\x1b')
            };
            assert!(is_coloured("") && !is_coloured("1"));
        }
    }
}

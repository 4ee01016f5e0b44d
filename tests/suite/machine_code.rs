//! What only machine code can get wrong: guesses that stop holding, and values that live in registers.
//! Each program must do what it does in the interpreter.

use v_tests::{Sandbox, outcome};
use vc::{Compiler, Jit, Machine};

const HAS_MACHINE_CODE: bool = cfg!(all(
    any(target_arch = "x86_64", target_arch = "aarch64"),
    target_os = "linux"
)) && option_env!("VVM_DISPATCH").is_none();

#[track_caller]
fn agrees(source: &str) {
    let imports = r#"import "std/array" as Array; import "std/io"; import "std/math"; import "std/ref" as Ref;"#;
    for optimise in [false, true] {
        let program = Compiler::new()
            .optimise(optimise)
            .compile("main.v", [imports, source].concat())
            .unwrap();
        let expected = outcome(&program, Machine::new().jit(Jit::Off));
        assert!(!expected.starts_with("error"), "{expected}");
        let sabotaged = (0..4).map(|seed| Machine::new().fail_guards(seed).nursery(500));
        for machine in [
            Machine::new(),
            Machine::new().jit(Jit::Always),
            Machine::new().nursery(200),
        ]
        .into_iter()
        .chain(sabotaged)
        {
            assert_eq!(outcome(&program, machine), expected, "{source}");
        }
    }
}

#[test]
fn integers_outgrow_a_word_in_a_hot_loop_and_come_back() {
    agrees(
        "fold (\\n i -> if i % 3000 < 2900 then n % 1000 + i else n * -7 + shiftLeft i 50) 1 [1..20000]",
    );
    agrees("let rec f n = if n < 2 then 4611686018427387 else f (n - 1) + f (n - 2); f 21");
}

#[test]
fn division_by_a_constant_is_exact_at_the_edges() {
    let divisors = [
        "1",
        "2",
        "3",
        "7",
        "8",
        "1000000007",
        "4294967296",
        "4611686018427387903",
        "(-1)",
        "(-3)",
    ];
    let terms = divisors
        .map(|divisor| format!("n / {divisor}, n % {divisor}"))
        .join(", ");
    agrees(&format!(
        "let rec all ns = match ns with | [] -> [] | n :: rest -> [{terms}, shiftRight n 3] :: all rest;
         all [base + i for base in [0, 4611686018427387903, -4611686018427387904, 4294967296, -1000000007] for i in [-9..9]]"
    ));
}

#[test]
fn floats_of_every_size_outlast_collections_and_exits() {
    agrees(
        "let step (a, b, kept) i = (b * 1.07 + 1e-300, if i % 1500 = 0 then 1e-250 else a, if i % 99 = 0 then a :: kept else kept);
         fold step (1.0, -2.0, []) [1..9000]",
    );
    agrees(
        "fold (\\n i -> if sqrt (toFloat (5000 - i)) < 9.0 || 0.0 / toFloat (i % 7) = 0.0 then n + 1 else n) 0 [1..9000]",
    );
}

#[test]
fn a_loop_may_turn_more_values_than_there_are_registers() {
    for (literal, count) in [("1", 7), ("1", 13), ("1.5", 5), ("1e-90", 20)] {
        let names: Vec<String> = (0..count).map(|index| format!("x{index}")).collect();
        let (all, turned) = (names.join(" "), names[1..].join(" "));
        let starts: Vec<String> = (0..count)
            .map(|index| format!("({})", vec![literal; index + 1].join(" + ")))
            .collect();
        agrees(&format!(
            "let rec go n {all} = if n = 0 then [{}] else if n % 5 = 0 then go (n - 1) {turned} x0 else go (n - 1) {turned} (x1 - x0 / x2 * (x3 - x3) + {literal});
             go 4000 {}",
            names.join(", "),
            starts.join(" ")
        ));
    }
}

#[test]
fn a_hot_function_meets_values_of_a_new_sort() {
    agrees(
        "let rec most best xs = match xs with | [] -> best | x :: rest -> most (if x > best then x else best) rest;
         (most 0 [1..5000], most 'a' \"some packed text\", most 0.5 (map toFloat [1..99]), most [] [\"b\", \"ab\"], most (0, 0) (zip [1..99] [1..99]))",
    );
    agrees(
        "let rec bump n r = if n = 0 then r else bump (n - 1) ((update m <~ (+) 1) r);
         (bump 5000 {m: 0}, bump 99 {a: 0, m: 0}, bump 99 {m: 0, z: 0})",
    );
    agrees(
        "let rec calls n f = if n = 0 then 0 else f n 1 + calls (n - 1) f; map (calls 3000) [(+), \\a -> (-) a, flip (*), const id]",
    );
}

#[test]
fn text_and_its_copy_are_unpacked_apart() {
    agrees(
        "let rec walk n text = match text with | [] -> n | c :: rest -> let same = text; walk (n + length (take 2 same)) rest;
         map (\\i -> walk 0 \"\\(i) añb, and enough text to need unpacking more than once\") [1..99]",
    );
}

#[test]
fn a_literal_matches_text_in_every_form() {
    agrees(
        r#"let sort text = match text with | "a" -> 1 | "eight ch" -> 2 | "eight cha" -> 3 | "añb" -> 4 | _ -> if text != "b" then 5 else 6;
           let texts = ["", "a", "b", "ab", "eight ch", "eight cg", "eight cha", "eight chb", "añb", "aña"];
           let forms text = [take 99 (text @ ""), take (length text) (text @ "more"), map id text, drop 1 ("x" @ text), take 1 text @ drop 1 text];
           let packed = sum [sort text for _ in [1..300] for text in texts];
           (packed, [map sort (forms text) for _ in [1..9] for text in texts])"#,
    );
}

#[test]
fn arrays_grow_and_their_old_versions_keep_their_elements() {
    agrees(
        "let step (a, old, sum) i =
           let (j, k) = (i * 7 % Array.size a, i % Array.size a);
           let swapped = update { [j] <- a.[k]; [k] <- a.[j] } a;
           (if i % 50 = 0 then Array.push [i] swapped else swapped, if i % 777 = 0 then a else old, sum + head old.[0] + head a.[j]);
         fold step (Array.repeat 2 [0], Array.repeat 1 [1], 0) [1..9000]",
    );
}

#[test]
fn cells_and_attempts_work_in_hot_code() {
    agrees(
        "let rec deep n = if n = 0 then 1 / n else 1 + deep (n - 1);
         do { r <- Ref.new []; n <- Ref.new 0;
              let step i = do { outcome <- attempt (\\() -> if i % 9 = 0 then deep 400 else i); Ref.modify ((+) 1) n; Ref.modify ((::) outcome) r };
              let _ = map step [1..3000];
              all <- Ref.read r; count <- Ref.read n; return (take 20 all, count) }",
    );
}

#[test]
fn a_loop_does_not_keep_the_list_that_it_has_passed() {
    let source = "let rec slow n = if n > 0 then slow (n - 1) + slow (n - 1) else length (show n);
        let rec pairs made xs = match xs with | [] -> length made | x :: rest -> pairs (slow 0 :: made) rest;
        let rec upTo n xs = if n = 0 then xs else upTo (n - 1) (n :: xs);
        let rec both n = pairs [] (upTo n []);
        both 200000";
    for optimise in [false, true].into_iter().filter(|_| HAS_MACHINE_CODE) {
        let program = Compiler::new()
            .optimise(optimise)
            .compile("main.v", source)
            .unwrap();
        for jit in [Jit::On, Jit::Always] {
            assert_eq!(
                outcome(&program, Machine::new().jit(jit).max_heap(9 << 19)),
                "200000"
            );
        }
    }
}

#[test]
fn the_flag_and_the_variable_choose_what_is_compiled() {
    let sandbox = Sandbox::with(&[
        ("hot.v", "fold (+) 0 [1..99999]"),
        ("cold.v", "fold (+) 0 [1..9]"),
    ]);
    let compiles = |variable: &str, flags: &str| {
        let script = format!("V_JIT={variable} vc run --stats {flags}");
        sandbox.shell(&script).stat("compiled functions") > 0
    };
    assert!(
        !compiles("off", "hot.v")
            && !compiles("always", "--jit off hot.v")
            && !compiles("on", "cold.v")
    );
    for (variable, flags) in [
        ("on", "hot.v"),
        ("", "hot.v"),
        ("always", "cold.v"),
        ("off", "--jit always cold.v"),
    ] {
        assert_eq!(
            compiles(variable, flags),
            HAS_MACHINE_CODE,
            "{variable} {flags}"
        );
    }
    sandbox
        .run("vc run --jit sometimes hot.v")
        .fails(2, &["off", "on", "always"]);
}

#[test]
fn the_variable_is_read_by_a_command_without_options_too() {
    let sandbox = Sandbox::with(&[("main.v", "1")]);
    for command in ["vc run main.v", "vvm main.vo"] {
        let script = format!("vc compile main.v && V_JIT=sometimes {command}");
        sandbox.shell(&script).fails(2, &["off", "on", "always"]);
    }
}

/// Each step may change the array, read it, or keep the version that it has at the time.
#[test]
fn an_array_changed_in_place_leaves_every_kept_version_as_it_was() {
    let steps = [
        "go (i + 1) (Array.set (i % size) (make i) a) kept",
        "go (i + 1) (Array.swap (i % size) (i * 7 % size) a) kept",
        "go (i + 1) (Array.set 1 (make i) a) (if i % 1500 = 0 then a :: kept else kept)",
        "let b = Array.set 2 (make i) a; go (i + 1) (Array.set 3 a.[2] b) (if i % 999 = 0 then b :: kept else kept)",
        "let b = if i % 3 = 0 then a else Array.set (i % size) (make i) a; go (i + 1) (Array.set 0 a.[i % size] b) kept",
        "let b = Array.set 0 (make i) a; go (i + 1) b (if i % 700 = 0 then Array.slice 0 size b :: kept else kept)",
        "go (i + 1) (fold (\\b j -> Array.set j (make (i + j)) b) a [1..i % 3]) (if i % 1300 = 0 then a :: kept else kept)",
    ];
    for (size, make) in [(5, "i"), (5, "[i]"), (40, "i"), (40, "[i]")] {
        let runs = steps.map(|step| {
            format!(
                "(let rec go i a kept = if i = 3000 then a :: kept else {step}; go 0 start [start])"
            )
        });
        agrees(&format!(
            "let size = {size}; let make i = {make}; let start = Array.generate size make; [{}]",
            runs.join(", ")
        ));
    }
}

#[test]
fn a_large_array_keeps_its_first_version_only_while_that_is_wanted() {
    for kept in ["first", "Array.repeat 9 0"] {
        agrees(&format!(
            "let run n =
               let first = Array.repeat n 0;
               let kept = {kept};
               let last = fold (\\a i -> Array.set (i * 7 % n) (a.[i % n] + 1) a) first [1..n];
               (Array.fold (+) 0 kept, Array.fold (+) 0 last);
             run 40000"
        ));
    }
}

#[test]
fn literals_match_text_in_every_form() {
    agrees(
        r#"let long = [c for _ in [1..9] for c in "abcdefgh"];
           let kind text = match text with
             | "go" -> 1 | "gö" -> 2 | "ga" -> 3 | "" -> 4 | 'x' :: _ -> 5 | "xy" -> 6 | "éa" -> 7
             | "abcdefghabcdefghabcdefghabcdefghabcdefghabcdefghabcdefghabcdefghabcdefgh" -> 8 | _ -> 0;
           let forms text = [text, map id text, drop 1 ("-" @ text), take 1 text @ drop 1 text];
           let texts = [form for text in ["go", "gö", "ga", "gb", "", "xy", "éa", long, long @ "!"] for form in forms text];
           let expected = [n for n in [1, 2, 3, 0, 4, 5, 7, 8, 0] for _ in [1..4]];
           if all (\_ -> map kind texts = expected) [1..100] then () else error "no""#,
    );
}

#[test]
fn division_by_any_constant_is_exact_beside_its_largest_multiples() {
    let divisors = (2..62).flat_map(|bits| [(1i64 << bits) - 1, (1 << bits) + 1, 3 << (bits - 2)]);
    let checks = divisors
        .map(|divisor| format!("map (\\n -> (n / {divisor}, n % {divisor})) (near {divisor})"));
    agrees(&format!(
        "let near d = [sign * (4611686018427387903 / d * d + i) for sign in [1, -1] for i in [-2..1]] @ [-4611686018427387904, 0];
         [{}]",
        checks.collect::<Vec<_>>().join(", ")
    ));
}

#[test]
fn a_sum_that_overflows_in_place_gets_its_operand_back() {
    for step in [
        "total + i",
        "i + total",
        "total - i",
        "total + total - i",
        "total + 7",
        "total - 7",
    ] {
        for start in [
            "4611686018427360000",
            "(-4611686018427360000)",
            "4611686018420000000",
            "(-4611686018420000000)",
        ] {
            agrees(&format!(
                "fold (\\total i -> {step}) {start} [1..5000] % 1000003"
            ));
        }
    }
}

#[test]
fn lists_are_ordered_whatever_they_hold_and_however_they_end() {
    for lists in [
        "[[1], [1, 2], [1, 2, 3], [1, -2], [2], [1, 2, 99999999999999999999], [1, 2, 3], []]",
        r#"[['a'], ['a', 'b'], ['a', 'é'], 'a' :: "b", 'a' :: "bc", ['a', 'b', 'c'], "ab", []]"#,
        "[[0.5], [0.5, 0.0], [0.5, -0.0], [0.5, -1.0], [0.5, 1e-300], [0.5, 0.0 / 0.0], []]",
        "[[(1, 2)], [(1, 2)], [(1, 2), (0, 0)], [(1, 3)], []]",
        "[[Just 1], [Nothing], [Nothing, Nothing], [Nothing, Just 1], []]",
    ] {
        agrees(&format!(
            "let lists = {lists};
             let rec orders n a b = if n = 0 then [a = b, a != b, a < b, a <= b, a > b, a >= b] else head [orders (n - 1) a b];
             let warm = [orders 0 (head lists) (head lists) for _ in [1..3000]];
             (length warm, [orders 0 a b for a in lists for b in lists])"
        ));
    }
}

#[test]
fn texts_are_equal_only_if_every_byte_is() {
    agrees(
        r#"let whole = "abcdefghijklmnopqrstuvwxyzé";
           let changed n at = take n (show (take at whole @ "_" @ drop (at + 1) whole));
           let texts = [changed n at for n in [1..29] for at in [0, 6, 7, 8, 15, 16, 26]];
           let count a = (length (filter (\b -> a = b) texts), length (filter (\b -> b != a) texts));
           map count (texts @ map (reverse . reverse) texts @ ["", drop 1 whole])"#,
    );
}

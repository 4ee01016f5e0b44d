//! Large and awkward source, compiled on a thread with a small stack. Work that grew faster than
//! linearly would make these take far longer than the whole suite.

use v_tests::{evaluate, outcome};
use vc::{Compiler, Machine};

const MANY: usize = 50_000;

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn on_a_small_stack<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    std::thread::Builder::new()
        .stack_size(128 << 10)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap()
}

#[track_caller]
fn gives(source: String, expected: impl ToString) {
    assert_eq!(
        on_a_small_stack(move || evaluate(&source)),
        expected.to_string()
    );
}

#[test]
fn list_elements() {
    gives(
        format!(
            "let x = length [0]; sum [x, {}]",
            each(MANY, ",", |n| n.to_string())
        ),
        1 + MANY * (MANY - 1) / 2,
    );
}

#[test]
fn top_level_lets() {
    gives(
        format!("let x = length []; {} x", "let x = x + 1;".repeat(MANY)),
        MANY,
    );
}

#[test]
fn lets_in_a_function() {
    gives(
        format!(
            "let f x = {} x; f (length [])",
            "let x = x + 1;".repeat(MANY)
        ),
        MANY,
    );
}

#[test]
fn chained_local_functions_do_not_gather_captures() {
    let link = "let k = k + 1; let before = f; let rec f x = if x = 0 then before 0 + k - k + 1 else 1 + f (x - 1);";
    gives(
        format!(
            "let g k = let f x = x + k; {} f 0; g (length [])",
            link.repeat(3000)
        ),
        3000,
    );
}

#[test]
fn operands() {
    gives(
        format!(
            "let x = length [0]; ({}, length ({} :: []))",
            vec!["x"; MANY].join("+"),
            vec!["x"; MANY].join("::")
        ),
        format!("({MANY}, {MANY})"),
    );
}

#[test]
fn do_items() {
    gives(
        format!("do {{ {} return 0 }}", "write 'x';".repeat(MANY)),
        "x".repeat(MANY) + "0",
    );
}

#[test]
fn match_arms() {
    gives(
        format!(
            "match sum [49999] with {} | _ -> 0",
            each(MANY, " ", |n| format!("| {n} -> {}", 2 * n))
        ),
        99_998,
    );
}

#[test]
fn else_ifs() {
    gives(
        format!(
            "let x = sum [4999]; {} 0",
            each(5000, "", |n| format!("if x = {n} then {n} else "))
        ),
        4999,
    );
}

#[test]
fn wide_records() {
    let (record, total) = (
        each(5000, ",", |n| format!("f{n}: {n}")),
        each(5000, "+", |n| format!("r.f{n}")),
    );
    gives(
        format!("let total r = {total}; total (update {{ f4999 <- 0 }} {{{record}}})"),
        4998 * 4999 / 2,
    );
}

#[test]
fn a_wide_record_given_to_polymorphic_functions() {
    let record = format!("let r = {{{}}};", each(5000, ",", |n| format!("f{n}: {n}")));
    let calls = each(5000, ",", |_| "ends r".to_owned());
    let functions = "let ends r = r.f0 + r.f7 + r.f999; let without {f7, ...rest} = rest;";
    let program = |end: &str| format!("{record} {functions} {end}");
    gives(program(&format!("sum [{calls}]")), 5000 * 1006);
    gives(
        program("((without r).f70, (without r).f69, r.f7)"),
        "(70, 69, 7)",
    );
    let is_refused = |end| Compiler::new().compile("main.v", program(end)).is_err();
    assert!(is_refused("(without r).f7"));
    assert!(is_refused("(\\r -> {f8: r.f7, ...r}) r"));
    assert!(is_refused("(\\r -> r.f7 @ \"\") r"));
}

#[test]
fn a_long_string() {
    gives(format!("length \"{}\"", "é".repeat(1 << 20)), 1 << 20);
}

#[test]
fn nesting_a_thousand_deep() {
    let nest = |open: &str, middle: &str, close: &str| {
        format!("{}{middle}{}", open.repeat(1000), close.repeat(1000))
    };
    gives(nest("negate (", "1", ")"), 1);
    gives(nest("[", "1", "]"), nest("[", "1", "]"));
    gives(
        format!("{}{}", nest("{a: ", "1", "}"), ".a".repeat(1000)),
        1,
    );
    gives(nest("(\\x -> ", "x", ") 1"), 1);
    gives(nest("let x = ", "1", "; x"), 1);
    gives(nest("if True then ", "1", " else 0"), 1);
    gives(
        nest("do { write 'x'; ", "return 1", "}"),
        "x".repeat(1000) + "1",
    );
    gives(
        format!(
            "match {} with | {} -> x | _ -> 0",
            nest("Just (", "1", ")"),
            nest("Just (", "x", ")")
        ),
        1,
    );
    gives(format!("let xs: {} = []; xs", nest("[", "Int", "]")), "[]");
}

#[test]
fn nesting_past_the_limit() {
    let too_deep = "compile error: this is nested too deeply: the limit is 10000 levels";
    gives("(".repeat(1_000_000), too_deep);
    gives("\\x -> ".repeat(11_000) + "1", too_deep);
    gives(
        format!("\\(f: {}Int) -> 1", "Int -> ".repeat(11_000)),
        too_deep,
    );
}

#[test]
fn a_diagonal_match() {
    let declare =
        |name: &str| format!("type {name} = {};", each(60, "|", |n| format!("{name}{n}")));
    let arms = each(60, " ", |n| format!("| (A{n}, B{n}) -> {n}"));
    gives(
        format!(
            "{} {} map (\\pair -> match pair with {arms} | _ -> -1) [(A59, B59), (A1, B2)]",
            declare("A"),
            declare("B")
        ),
        "[59, -1]",
    );
}

#[test]
fn a_match_on_sixty_columns() {
    let row = |arm: usize, other: &str| {
        each(60, ",", |column| {
            if [arm, (arm * 7 + 3) % 60].contains(&column) {
                "True"
            } else {
                other
            }
            .to_owned()
        })
    };
    let arms = each(60, " ", |arm| format!("| ({}) -> {arm}", row(arm, "_")));
    gives(
        format!("match head [({})] with {arms} | _ -> -1", row(40, "False")),
        40,
    );
}

#[test]
fn aliases_that_double() {
    let aliases = format!(
        "type alias T0 a = (a, a); {}",
        each(40, "", |n| format!(
            "type alias T{} a = (T{n} a, T{n} a);",
            n + 1
        ))
    );
    gives(
        format!("{aliases} let same (x: T40 Int) (y: T40 b) = x = y; 1"),
        1,
    );
    let problems =
        Compiler::new().check("main.v", format!("{aliases}\nlet f (x: T40 Int) = x + 1"));
    assert!(
        problems[0].report.contains('…') && problems[0].report.len() < 5000,
        "{}",
        problems[0].report
    );
}

#[test]
fn a_type_that_explodes() {
    gives(
        format!("let f x = (x, x); {} 1", "let f x = f (f x);".repeat(40)),
        "compile error: the type of this is too large",
    );
}

#[test]
fn a_cycle_too_wide_to_be_seen_at_once() {
    gives(
        format!("\\x -> [x] = [({}, x)]", vec!["1"; 500].join(",")),
        "compile error: this would have an infinite type",
    );
}

#[test]
fn values_millions_deep() {
    let source = "type T = End | More T Int;
        let rec build n t = if n = 0 then t else build (n - 1) (More t 0);
        let deep = build 2000000 End;
        (deep < More deep 0, deep)";
    let shown = on_a_small_stack(move || {
        outcome(
            &Compiler::new().compile("main.v", source).unwrap(),
            Machine::new(),
        )
    });
    assert!(
        shown.starts_with("(True, More (More (")
            && shown.len() == 2_000_000 * "More ( 0)".len() + "(True, End)".len() - 2
    );
}

//! What a host is told when a script does not fit it.

use super::{loaded, script};
use serde::{Deserialize, Serialize};
use vc::{Cause, Compiler, Data, Function, HostLibrary, Kept, Machine, RuntimeError};

#[derive(Serialize, Deserialize)]
struct Order {
    total: f64,
    lines: Vec<Line>,
}

#[derive(Serialize, Deserialize)]
struct Line {
    count: u32,
}

#[derive(Serialize, Deserialize)]
enum Verdict {
    Accept,
    Refuse(String),
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Loose {
    Number(i64),
}

#[derive(Serialize, Deserialize)]
enum Chain {
    Link(Box<Chain>),
}

fn shown(source: &str, error: Option<RuntimeError>) -> String {
    let error = error.expect(source);
    assert!(matches!(error.cause, Cause::Misfit { .. }), "{error}");
    format!("{source}\n{error}\n")
}

fn value<T: Data>(source: &str) -> String {
    shown(source, loaded(source).get::<T>("f").err())
}

fn function<P: Data, R: Data>(source: &str) -> String {
    value::<Function<P, R>>(source)
}

fn with_host(source: &str) -> String {
    let dice = HostLibrary::new("dice")
        .function("roll", |_, sides: i64| Ok(sides))
        .function("nine", |_, _: (u8, u8, u8, u8, u8, u8, u8, u8, u8)| Ok(()));
    let script = script(&format!("{source} let used = [f];"));
    shown(
        source,
        Machine::new().provide(&dice, ()).load(&script).err(),
    )
}

#[test]
fn each_misfit_names_its_place() {
    struct State;
    let mut machine = loaded("let f () = 1; let g (text: String) = text;");
    machine.function::<(), Kept<State>>("f").unwrap();
    let messages = [
        function::<i64, i64>("let g x = x; let h = 1;"),
        function::<i64, i64>("let f = 1;"),
        function::<(i64, i64), i64>("let f x = x + 1;"),
        function::<i64, i64>("let f x y = x + y;"),
        function::<i64, String>("let f x = x;"),
        function::<Order, f64>("let f order = order.totl;"),
        function::<Order, i64>("let f order = order.total + 1;"),
        function::<Order, Vec<f64>>("let f order = [line.count * 1.0 for line in order.lines];"),
        function::<f64, Order>("let f total = {total: total};"),
        function::<Line, ()>("let f line = let _ = {count: 1, ...line}; ();"),
        function::<(Line, Line), Line>("let f a b = max a b;"),
        function::<(Function<u8, u8>, Function<u8, u8>), bool>("let f a b = a = b;"),
        function::<i64, Verdict>("let f n = if n > 0 then `Accept else `Reject;"),
        function::<Verdict, i64>("let f verdict = match verdict with | `Accept -> 1;"),
        function::<(), Verdict>("type Verdict = Accept | Refuse Int Int; let f () = Accept;"),
        function::<(), Verdict>("type Verdict = Accept | Unsure; let f () = Accept;"),
        function::<(), Verdict>("type opaque Verdict = Accept | Refuse String; let f () = Accept;"),
        function::<Line, ()>("type Line = Line Line; let f (line: Line) = ();"),
        function::<Chain, ()>("type Chain a = Link (Chain [a]); let f (chain: Chain Int) = ();"),
        function::<f64, f64>("let f (n: Numeric a => a) = n + n;"),
        value::<Option<i64>>("type Maybe a = Just a | Nothing; let f = Just 1;"),
        value::<Vec<(i64, i64)>>("import \"std/map\" as Map; let f = Map.fromList [(1, 2)];"),
        value::<Loose>("let f = 1;"),
        value::<(std::net::Ipv6Addr, u8)>("let f = (\"::1\", 1);"),
        shown(
            "a `Kept` at two types",
            machine.function::<Kept<State>, String>("g").err(),
        ),
        shown("nothing", Machine::new().get::<i64>("f").err()),
        with_host("let f: Int -> Int = __host \"dice.throw\";"),
        with_host("let f: Int -> Float = __host \"dice.roll\";"),
        with_host("let f: a -> a = __host \"dice.roll\";"),
        with_host(
            "let g: Int -> Int = __host \"dice.roll\"; let f: Char -> Int = __host \"dice.roll\"; let h = [g];",
        ),
        with_host(&format!(
            "let f: {}Void = __host \"dice.nine\";",
            "Int -> ".repeat(9)
        )),
    ];
    insta::assert_snapshot!(messages.join("\n"));
}

#[test]
fn a_lookup_that_fails_decides_nothing() {
    struct State;
    let mut machine = loaded("let f (n: Int) = n; let g (text: String) = text;");
    assert!(machine.function::<Kept<State>, bool>("f").is_err());
    assert!(machine.function::<Kept<State>, String>("g").is_ok());
    assert!(machine.function::<Kept<State>, i64>("f").is_err());
}

#[test]
fn a_closure_goes_back_only_at_its_own_type() {
    type Counter = Function<Vec<i64>, i64>;
    let mut machine =
        loaded("import \"std/array\" as A; let size a = A.size a; let apply f = f [1];");
    let (size, apply) = (
        machine.get::<Counter>("size").unwrap(),
        machine.function::<Counter, i64>("apply").unwrap(),
    );
    let cause = apply
        .call(&mut machine, size)
        .unwrap_err()
        .cause
        .to_string();
    assert!(
        cause.ends_with("a kept `Array Int -> Int` is given where the script takes `[Int] -> Int`"),
        "{cause}"
    );
}

#[test]
fn only_a_declaration_with_a_type_can_name_a_host_function() {
    let misplaced = [
        "let f = __host \"a.f\";",
        "let _f: Int -> Int = __host \"a.f\";",
        "let f: Int -> Int = __host (\"a\" @ \".f\");",
        "let f: Int = __host \"a.f\" 1;",
        "let f x = let g: Int -> Int = __host \"a.f\"; g x;",
        "let f: Int -> Int = __host \"a.f\"; f 1",
    ];
    for source in misplaced {
        assert_eq!(
            Compiler::new().check("a.v", source)[0].code,
            "misplaced-host-function",
            "{source}"
        );
    }
    assert_eq!(
        v_tests::evaluate("let __host x = x; __host \"mine\""),
        "\"mine\""
    );
}

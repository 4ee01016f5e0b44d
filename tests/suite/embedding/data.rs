//! What Rust values are in V.

use super::{loaded, machines, script};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::num::NonZeroU8;
use vc::{BigInt, Cause, Data, Machine};

const TYPES: &str = r#"import "std/bytes" as Bytes; import "std/math";
    type Shape = Circle Float | Square {side: Int} | Line Int Int | Dot;
    type Expr = Add Expr Expr | Number Int;
    type Folder = Folder {name: String, inside: [Folder]};
    type Id = Id Int;
    type Pair a = Pair a Bool;"#;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Dot,
    Line(i32, i32),
    Square { side: u8 },
    Circle(f32),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Expr {
    Add(Box<Expr>, Box<Expr>),
    Number(i64),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Folder {
    name: String,
    inside: Vec<Folder>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Id(u64);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Pair<T>(T, bool);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Empty {}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Sparse {
    #[serde(skip_serializing_if = "Option::is_none")]
    nick_name: Option<String>,
    #[serde(skip)]
    cache: u8,
}

/// The value is the same as the V source, in each direction.
#[track_caller]
fn is<T: Data + PartialEq + Debug>(value: T, source: &str) {
    let script = script(&format!(
        "{TYPES} let value = {source}; let same? other = other = value;"
    ));
    for mut machine in machines() {
        machine.load(&script).unwrap();
        assert_eq!(
            machine
                .get::<T>("value")
                .unwrap_or_else(|error| panic!("{error}")),
            value
        );
        let same = machine.function::<(T,), bool>("same?").unwrap();
        assert!(
            same.call_with(&mut machine, &(&value,)).unwrap(),
            "{source}"
        );
    }
}

#[test]
fn numbers_and_text() {
    is(
        (i8::MIN, u64::MAX, i64::MIN, NonZeroU8::MAX),
        "(-128, 18446744073709551615, -9223372036854775808, 255)",
    );
    is((i128::MIN, u128::MAX), "(0 - power 2 127, power 2 128 - 1)");
    is(
        [
            BigInt::parse(&format!("-1{:050}", 0)).unwrap(),
            BigInt::from_signed_bytes_le(&[0, 1]),
            0.into(),
        ],
        "(0 - power 10 50, 256, 0)",
    );
    is(
        (0.5f32, 1e300, f64::INFINITY, true, 'é', ()),
        "(0.5, 1e300, 1.0 / 0.0, True, 'é', ())",
    );
    is(
        vec![String::new(), "aé€".into(), "x".repeat(5000)],
        r#"["", 'a' :: "é€", ['x' for _ in [1..5000]]]"#,
    );
    let address = std::net::IpAddr::from([10, 0, 0, 1]);
    is(
        BTreeMap::from([(address, (address, 1))]),
        r#"[("10.0.0.1", ("10.0.0.1", 1))]"#,
    );
    is(vec!['a', 'b'], r#""ab""#);
}

#[test]
fn collections() {
    is(
        vec![Some(Some(1)), Some(None), None],
        "[Just (Just 1), Just Nothing, Nothing]",
    );
    is(
        vec![Ok(Err('x')), Ok(Ok(())), Err(2)],
        "[Ok (Err 'x'), Ok (Ok ()), Err 2]",
    );
    is(
        (Vec::from_iter(1..=3), Vec::from_iter(1..=50)),
        r#"import "std/array" as A; (A.fromList [1..3], A.fromList [1..50])"#,
    );
    is(
        (vec![1u8, 255], std::ffi::CString::new("hi").unwrap()),
        r#"(Bytes.fromList [1, 255], Bytes.encode "hi")"#,
    );
    is(
        BTreeMap::from([("a".to_owned(), vec![1]), ("b".to_owned(), vec![])]),
        r#"[("a", [1]), ("b", [])]"#,
    );
    is(
        Vec::from_iter((1..=3000).map(|n| (n, n.to_string()))),
        "[(n, show n) for n in [1..3000]]",
    );
}

#[test]
fn structs_and_enums() {
    let shapes = vec![
        Shape::Dot,
        Shape::Line(1, 2),
        Shape::Square { side: 3 },
        Shape::Circle(1.5),
    ];
    is(
        shapes.clone(),
        "[Dot, Line 1 2, Square {side: 3}, Circle 1.5]",
    );
    is(
        shapes,
        "[`Dot, `Line (1, 2), `Square {side: 3}, `Circle 1.5]",
    );
    let sum = Expr::Add(Box::new(Expr::Number(1)), Box::new(Expr::Number(2)));
    is((sum.clone(), 0), "(Add (Number 1) (Number 2), 0)");
    is((sum, 0), "(`Add (`Number 1, `Number 2), 0)");
    let folder = |name: &str, inside| Folder {
        name: name.into(),
        inside,
    };
    is(
        folder("a", vec![folder("b", vec![])]),
        r#"Folder {name: "a", inside: [Folder {name: "b", inside: []}]}"#,
    );
    is(
        (Id(1), Id(2), Pair(Id(3), true), Pair('c', false)),
        "(1, Id 2, Pair (Id 3) True, ('c', False))",
    );
    is(
        (
            Empty {},
            Sparse {
                nick_name: None,
                cache: 0,
            },
        ),
        "({}, {nickName: Nothing})",
    );
}

#[test]
fn the_side_that_gets_a_value_may_know_fewer_fields_and_more_cases() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Named {
        name: String,
    }
    #[derive(Serialize, Deserialize)]
    enum Simple {
        Dot,
    }
    let mut machine = loaded(&format!(
        r#"{TYPES} let person = {{age: 3, name: "Ada"}}; let name (only: {{name: String}}) = only; let same (shape: Shape) = shape;"#
    ));
    assert_eq!(machine.get::<Named>("person").unwrap().name, "Ada");
    let name = machine.function::<Folder, Named>("name").unwrap();
    assert_eq!(
        name.call(
            &mut machine,
            Folder {
                name: "a".into(),
                inside: vec![]
            }
        )
        .unwrap()
        .name,
        "a"
    );
    assert_eq!(
        machine
            .function::<Simple, Shape>("same")
            .unwrap()
            .call(&mut machine, Simple::Dot)
            .unwrap(),
        Shape::Dot
    );
}

#[test]
fn random_values_come_back_as_they_went() {
    type Mixed = Vec<(
        Folder,
        Option<Expr>,
        Result<f64, i128>,
        BTreeMap<i64, String>,
    )>;
    fn text(rng: &mut fastrand::Rng) -> String {
        (0..rng.usize(..12)).map(|_| rng.char(..)).collect()
    }
    fn folder(rng: &mut fastrand::Rng, depth: usize) -> Folder {
        Folder {
            name: text(rng),
            inside: (0..rng.usize(..=depth))
                .map(|_| folder(rng, depth - 1))
                .collect(),
        }
    }
    fn expr(rng: &mut fastrand::Rng) -> Expr {
        match rng.u8(..5) {
            0 | 1 => Expr::Add(Box::new(expr(rng)), Box::new(expr(rng))),
            _ => Expr::Number(rng.i64(..)),
        }
    }
    let rng = &mut fastrand::Rng::with_seed(1);
    for mut machine in machines() {
        machine
            .load(&script("let back xs = reverse (reverse xs);"))
            .unwrap();
        let back = machine.function::<Mixed, Mixed>("back").unwrap();
        for _ in 0..100 {
            let item = |_| {
                let number = if rng.bool() {
                    Ok((rng.f64() * 1400.0 - 700.0).exp())
                } else {
                    Err(rng.i128(..) >> rng.u8(..128))
                };
                let map = (0..rng.usize(..4))
                    .map(|_| (rng.i64(..), text(rng)))
                    .collect();
                (folder(rng, 3), rng.bool().then(|| expr(rng)), number, map)
            };
            let value: Mixed = (0..5).map(item).collect();
            assert_eq!(back.call(&mut machine, &value).unwrap(), value);
        }
    }
}

#[test]
fn a_value_that_cannot_cross_is_an_error() {
    #[derive(Debug, Serialize, Deserialize)]
    struct Small {
        count: u8,
    }
    let mut machine = Machine::new().max_heap(1 << 20);
    let source = "let small = {count: 256}; let huge = power 2 200; let double x = x * 2;
        let deep = fold (\\e _ -> Add e (Number 0)) (Number 0) [1..5000];
        let shared = fold (\\e _ -> Add e e) (Number 0) [1..60];";
    machine.load(&script(&format!("{TYPES} {source}"))).unwrap();
    let double = machine.function::<i64, i64>("double").unwrap();
    let errors = [
        (
            machine.get::<Small>("small").err(),
            "integer `256`, expected u8, in the field `count`",
        ),
        (machine.get::<i128>("huge").err(), "takes a `BigInt`"),
        (
            machine.get::<Expr>("deep").err(),
            "nested more than 256 deep",
        ),
        (
            machine.get::<Expr>("shared").err(),
            "larger than the heap limit",
        ),
        (double.call(&mut machine, i64::MAX).err(), "expected i64"),
        (double.call_with(&mut machine, "two").err(), "gives a text"),
        (
            double.call_with(&mut machine, &(1, 2)).err(),
            "gives a sequence",
        ),
    ];
    for (error, expected) in errors {
        let cause = error.expect(expected).cause;
        assert!(
            matches!(&cause, Cause::Conversion(problem) if problem.contains(expected)),
            "{cause}"
        );
    }
    assert_eq!(double.call(&mut machine, 2).unwrap(), 4);
}

//! Uses every export of a script as a host might.

use super::{Ending, limited};
use serde::{Deserialize, Serialize};
use vc::{Data, Function, HostLibrary, Jit, Kept, Machine, Program, RuntimeError};

#[derive(Serialize, Deserialize)]
struct Point {
    x: i64,
    y: i64,
}

#[derive(Serialize, Deserialize)]
enum Tree {
    Leaf,
    Node(Box<Tree>, i64, Box<Tree>),
}

#[derive(Serialize, Deserialize)]
enum Name {
    Plain,
    Named(Option<String>),
}

struct Any;

fn call<P: Data, R: Data>(
    machine: &mut Machine,
    name: &str,
    arguments: P,
) -> Option<Result<R, RuntimeError>> {
    let function = machine.function::<P, R>(name).ok()?;
    Some(function.call(machine, arguments))
}

fn ending<R>(outcome: Option<Result<R, RuntimeError>>) -> Option<Ending> {
    Some(outcome?.map_or_else(|error| error.cause.into(), |_| Ending::Value(Vec::new())))
}

/// How each call ended, of those whose types were found to fit.
pub fn try_script(script: &Program) -> Vec<Ending> {
    let dice = HostLibrary::new("dice").function("roll", |_, sides: i64| Ok(sides));
    let machine = &mut limited(Jit::Always).provide(&dice, ());
    if machine.load(script).is_err() {
        return Vec::new();
    }
    let names: Vec<String> = machine.exports().take(12).map(str::to_owned).collect();
    let try_all = |name: &String| {
        let closure = call::<i64, Function<i64, i64>>(machine, name, 1);
        let kept = call::<i64, Kept<Any>>(machine, name, 2);
        [
            ending(closure.map(|closure| closure?.call(machine, 2))),
            ending(
                kept.and_then(Result::ok)
                    .and_then(|kept| call::<_, Kept<Any>>(machine, name, kept)),
            ),
            ending(call::<_, Point>(machine, name, Point { x: 1, y: 2 })),
            ending(call::<_, i64>(machine, name, Point { x: 1, y: 2 })),
            ending(call::<_, Tree>(machine, name, 3)),
            ending(call::<_, Name>(machine, name, 3)),
            ending(call::<_, String>(
                machine,
                name,
                ("a".to_owned(), "b".to_owned()),
            )),
            ending(call::<_, Vec<f64>>(machine, name, vec![0.5, 1e300])),
            ending(call::<_, bool>(machine, name, (Some(1), Some(2)))),
        ]
    };
    names.iter().flat_map(try_all).flatten().collect()
}

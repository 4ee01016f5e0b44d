use crate::{Order, Outcome, Runner, median};
use std::time::Instant;
use vc::{Compiler, Function, HostLibrary, Machine, Program};

const SCRIPT: &str = r#"
import "host";
let add a b = a + b;
let repeat count = fold (\sum n -> plus sum n) 0 [1..count];
let bump order = update { items <~ (+) 1 } order;
let points condition worth = if condition then worth else 0;
let score o =
  points (o.total > 500.0) 30 + points (o.total > 100.0 && o.age < 30) 25
  + points (o.country = "BR" || o.country = "PT") 5 + points (o.country = "US" && o.express) 10
  + points (o.weight / toFloat o.items > 5.0) 15 + points (o.returns > 3 && not o.member) 40
  + points (o.member && o.age > 365) (-20) + points (o.items > 10) 8
  + points (o.customer = "customer-13") 100 + points (o.id % 97 = 0) 1;
"#;

pub struct V {
    machine: Machine<'static>,
    add: Function<(i64, i64), i64>,
    repeat: Function<i64, i64>,
    bump: Function<Order, Order>,
    score: Function<Order, i64>,
}

impl V {
    pub fn new(machine: Machine<'static>) -> Outcome<Self> {
        let host = HostLibrary::new("host").function("plus", |_, (a, b): (i64, i64)| Ok(a + b));
        let compiler = Compiler::new().library("host", host.interface()?);
        let mut machine = machine.provide(&host, ());
        machine.load(&compiler.compile_script("bench.v", SCRIPT)?)?;
        Ok(Self {
            add: machine.function("add")?,
            repeat: machine.function("repeat")?,
            bump: machine.function("bump")?,
            score: machine.function("score")?,
            machine,
        })
    }
}

impl Runner for V {
    fn call_in(&mut self, count: i64) -> Outcome<i64> {
        (1..=count).try_fold(0, |sum, n| {
            Ok(self.add.call(&mut self.machine, (sum, n))?)
        })
    }

    fn call_out(&mut self, count: i64) -> Outcome<i64> {
        Ok(self.repeat.call(&mut self.machine, count)?)
    }

    fn there_and_back(&mut self, orders: &[Order]) -> Outcome<i64> {
        orders
            .iter()
            .map(|order| Ok(self.bump.call(&mut self.machine, order)?.items))
            .sum()
    }

    fn rules(&mut self, orders: &[Order]) -> Outcome<i64> {
        orders
            .iter()
            .map(|order| Ok(self.score.call(&mut self.machine, order)?))
            .sum()
    }
}

/// What it costs to run a program of 1,000 lines that does next to nothing.
pub fn time_runs() -> Outcome<()> {
    let line = |n| {
        format!(
            "let rec f{n} x = if x < {n} then x else f{n} (f{} (x - 1) - {n});\n",
            n - 1
        )
    };
    let source = format!(
        "let f0 x = x;\n{}f999 (length [])",
        (1..1000).map(line).collect::<String>()
    );
    let bytes = Compiler::new().compile("long.v", source)?.to_bytes();
    let (mut times, mut machine) = ([const { Vec::new() }; 3], Machine::new());
    for _ in 0..101 {
        let program = Program::from_bytes(&bytes)?;
        for (turn, times) in times.iter_mut().enumerate() {
            let start = Instant::now();
            if turn == 2 {
                machine = Machine::new();
            }
            assert_eq!(machine.run(&program)?.as_int(), Some(0));
            times.push(start.elapsed().as_secs_f64() * 1e6);
        }
        machine = Machine::new();
    }
    let [first, again, anew] = times.map(median);
    println!(
        "\nA run of 1,000 lines: {first:.0} µs at first, {again:.1} µs again, and {anew:.0} µs with a new machine."
    );
    Ok(())
}

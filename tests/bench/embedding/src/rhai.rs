use crate::{Order, Outcome, Runner};
use rhai::serde::{from_dynamic, to_dynamic};
use rhai::{AST, CallFnOptions, Dynamic, Engine, FuncArgs, Scope};

const SCRIPT: &str = r#"
fn add(a, b) { a + b }
fn repeated(count) {
  let sum = 0;
  for n in 1..=count { sum = plus(sum, n); }
  sum
}
fn bump(order) { order.items += 1; order }
fn score(o) {
  let points = 0;
  if o.total > 500.0 { points += 30; }
  if o.total > 100.0 && o.age < 30 { points += 25; }
  if o.country == "BR" || o.country == "PT" { points += 5; }
  if o.country == "US" && o.express { points += 10; }
  if o.weight / o.items > 5.0 { points += 15; }
  if o.returns > 3 && !o.member { points += 40; }
  if o.member && o.age > 365 { points -= 20; }
  if o.items > 10 { points += 8; }
  if o.customer == "customer-13" { points += 100; }
  if o.id % 97 == 0 { points += 1; }
  points
}
"#;

pub struct Rhai {
    engine: Engine,
    script: AST,
    scope: Scope<'static>,
}

impl Rhai {
    pub fn new() -> Outcome<Self> {
        let mut engine = Engine::new();
        engine.register_fn("plus", |a: i64, b: i64| a + b);
        Ok(Self {
            script: engine.compile(SCRIPT)?,
            engine,
            scope: Scope::new(),
        })
    }

    fn call<T: Clone + 'static>(&mut self, name: &str, arguments: impl FuncArgs) -> Outcome<T> {
        let options = CallFnOptions::new().eval_ast(false);
        Ok(self.engine.call_fn_with_options(
            options,
            &mut self.scope,
            &self.script,
            name,
            arguments,
        )?)
    }
}

impl Runner for Rhai {
    fn call_in(&mut self, count: i64) -> Outcome<i64> {
        (1..=count).try_fold(0, |sum: i64, n| self.call("add", (sum, n)))
    }

    fn call_out(&mut self, count: i64) -> Outcome<i64> {
        self.call("repeated", (count,))
    }

    fn there_and_back(&mut self, orders: &[Order]) -> Outcome<i64> {
        let back = |order| {
            Ok(from_dynamic::<Order>(&self.call::<Dynamic>("bump", (to_dynamic(order)?,))?)?.items)
        };
        orders.iter().map(back).sum()
    }

    fn rules(&mut self, orders: &[Order]) -> Outcome<i64> {
        orders
            .iter()
            .map(|order| self.call::<i64>("score", (to_dynamic(order)?,)))
            .sum()
    }
}

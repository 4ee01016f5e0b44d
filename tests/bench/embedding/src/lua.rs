//! Orders are converted by hand, with their keys made beforehand. That is faster than `mlua`'s use of `serde`.

use crate::{Order, Outcome, Runner};
use mlua::{Function, LuaString, Table};

const SCRIPT: &str = r#"
function add(a, b) return a + b end
function repeated(count)
  local plus, sum = plus, 0
  for n = 1, count do sum = plus(sum, n) end
  return sum
end
function bump(order) order.items = order.items + 1; return order end
function score(o)
  local points = 0
  if o.total > 500.0 then points = points + 30 end
  if o.total > 100.0 and o.age < 30 then points = points + 25 end
  if o.country == "BR" or o.country == "PT" then points = points + 5 end
  if o.country == "US" and o.express then points = points + 10 end
  if o.weight / o.items > 5.0 then points = points + 15 end
  if o.returns > 3 and not o.member then points = points + 40 end
  if o.member and o.age > 365 then points = points - 20 end
  if o.items > 10 then points = points + 8 end
  if o.customer == "customer-13" then points = points + 100 end
  if o.id % 97 == 0 then points = points + 1 end
  return points
end
"#;

const KEYS: [&str; 10] = [
    "id", "customer", "country", "items", "total", "weight", "age", "returns", "member", "express",
];

pub struct Lua {
    state: mlua::Lua,
    keys: Vec<LuaString>,
}

impl Lua {
    pub fn new() -> Outcome<Self> {
        let state = mlua::Lua::new();
        state.globals().set(
            "plus",
            state.create_function(|_, (a, b): (i64, i64)| Ok(a + b))?,
        )?;
        state.load(SCRIPT).exec()?;
        let keys = KEYS
            .iter()
            .map(|key| state.create_string(key))
            .collect::<Result<_, _>>()?;
        Ok(Self { state, keys })
    }

    fn function(&self, name: &str) -> mlua::Result<Function> {
        self.state.globals().get(name)
    }

    fn table(&self, order: &Order) -> mlua::Result<Table> {
        let (table, keys) = (
            self.state.create_table_with_capacity(0, KEYS.len())?,
            &self.keys,
        );
        table.raw_set(&keys[0], order.id)?;
        table.raw_set(&keys[1], order.customer.as_str())?;
        table.raw_set(&keys[2], order.country.as_str())?;
        table.raw_set(&keys[3], order.items)?;
        table.raw_set(&keys[4], order.total)?;
        table.raw_set(&keys[5], order.weight)?;
        table.raw_set(&keys[6], order.age)?;
        table.raw_set(&keys[7], order.returns)?;
        table.raw_set(&keys[8], order.member)?;
        table.raw_set(&keys[9], order.express)?;
        Ok(table)
    }

    fn order(&self, table: &Table) -> mlua::Result<Order> {
        let keys = &self.keys;
        Ok(Order {
            id: table.raw_get(&keys[0])?,
            customer: table.raw_get(&keys[1])?,
            country: table.raw_get(&keys[2])?,
            items: table.raw_get(&keys[3])?,
            total: table.raw_get(&keys[4])?,
            weight: table.raw_get(&keys[5])?,
            age: table.raw_get(&keys[6])?,
            returns: table.raw_get(&keys[7])?,
            member: table.raw_get(&keys[8])?,
            express: table.raw_get(&keys[9])?,
        })
    }
}

impl Runner for Lua {
    fn call_in(&mut self, count: i64) -> Outcome<i64> {
        let add = self.function("add")?;
        Ok((1..=count).try_fold(0, |sum: i64, n| add.call((sum, n)))?)
    }

    fn call_out(&mut self, count: i64) -> Outcome<i64> {
        Ok(self.function("repeated")?.call(count)?)
    }

    fn there_and_back(&mut self, orders: &[Order]) -> Outcome<i64> {
        let bump = self.function("bump")?;
        orders
            .iter()
            .map(|order| Ok(self.order(&bump.call(self.table(order)?)?)?.items))
            .sum()
    }

    fn rules(&mut self, orders: &[Order]) -> Outcome<i64> {
        let score = self.function("score")?;
        orders
            .iter()
            .map(|order| Ok(score.call::<i64>(self.table(order)?)?))
            .sum()
    }
}

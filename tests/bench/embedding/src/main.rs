//! Times the same four jobs in V, in Lua 5.4 through `mlua`, and in Rhai. The runners take turns, every answer is
//! checked, and each figure is the median of the rounds.

mod lua;
mod rhai;
mod v;

use serde::{Deserialize, Serialize};
use std::time::Instant;

const ROUNDS: usize = 7;
const RECORDS: i64 = 100_000;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Serialize, Deserialize)]
pub struct Order {
    id: i64,
    customer: String,
    country: String,
    items: i64,
    total: f64,
    weight: f64,
    age: i64,
    returns: i64,
    member: bool,
    express: bool,
}

/// Each job gives a checksum.
trait Runner {
    /// Calls the script's `add` so many times.
    fn call_in(&mut self, count: i64) -> Outcome<i64>;
    /// Has the script call the host's `plus` so many times.
    fn call_out(&mut self, count: i64) -> Outcome<i64>;
    /// Has the script change a field of each order, and takes the whole back.
    fn there_and_back(&mut self, orders: &[Order]) -> Outcome<i64>;
    /// Has the script give each order a score.
    fn rules(&mut self, orders: &[Order]) -> Outcome<i64>;
}

fn order(id: i64) -> Order {
    let random = |modulus: i64| (id * 7919 + id * id % 10_007) % modulus;
    Order {
        id,
        customer: format!("customer-{}", random(5000)),
        country: ["BR", "PT", "US", "DE", "JP"][random(5) as usize].to_owned(),
        items: 1 + random(13),
        total: random(99_991) as f64 / 100.0,
        weight: random(401) as f64 / 10.0,
        age: random(1009),
        returns: random(7),
        member: random(3) == 0,
        express: random(11) < 3,
    }
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn main() -> Outcome<()> {
    let orders: Vec<Order> = (0..RECORDS).map(order).collect();
    let mut runners: [Box<dyn Runner>; 5] = [
        Box::new(v::V::new(vc::Machine::new())?),
        Box::new(v::V::new(vc::Machine::new().jit(vc::Jit::Off))?),
        Box::new(v::V::new(
            vc::Machine::new()
                .max_fuel(u64::MAX)
                .max_time(std::time::Duration::from_secs(60)),
        )?),
        Box::new(lua::Lua::new()?),
        Box::new(rhai::Rhai::new()?),
    ];
    type Job<'a> = &'a dyn Fn(&mut dyn Runner) -> Outcome<i64>;
    let jobs: [(&str, i64, Job); 4] = [
        ("a call into the script", 1_000_000, &|runner| {
            runner.call_in(1_000_000)
        }),
        ("a call out to the host", 1_000_000, &|runner| {
            runner.call_out(1_000_000)
        }),
        ("ten fields there and back", RECORDS, &|runner| {
            runner.there_and_back(&orders)
        }),
        ("rules on 100,000 records", RECORDS, &|runner| {
            runner.rules(&orders)
        }),
    ];
    println!(
        "| job | V, each | / `mlua` | / Rhai | `Jit::Off` / `mlua` | with fuel and a time limit / `mlua` |"
    );
    println!("|---|---:|---:|---:|---:|---:|");
    for (name, count, job) in jobs {
        let (mut times, mut answer) = ([const { Vec::new() }; 5], None);
        for _ in 0..ROUNDS {
            for (runner, times) in runners.iter_mut().zip(&mut times) {
                let start = Instant::now();
                let found = job(&mut **runner)?;
                times.push(start.elapsed().as_secs_f64() * 1e9 / count as f64);
                assert_eq!(found, *answer.get_or_insert(found), "{name}");
            }
        }
        let [v, interpreted, limited, lua, rhai] = times.map(median);
        println!(
            "| {name} | {v:.0} ns | {:.2} | {:.2} | {:.2} | {:.2} |",
            v / lua,
            v / rhai,
            interpreted / lua,
            limited / lua
        );
    }
    v::time_runs()
}

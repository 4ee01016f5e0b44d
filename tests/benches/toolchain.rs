//! Criterion benchmarks of each compiler phase, of loading, and of the machine.

use criterion::{Criterion, criterion_group, criterion_main};
use std::time::Duration;
use vc::{Compiler, Machine, Program};
use vc_compiler::{Goal, Host, Options, Origin, Retained, Session};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The first few of the bundled libraries.
struct Bundle(usize);

impl Host for Bundle {
    fn bundled(&self) -> &[(&str, &[u8])] {
        &v_stdlib::LIBRARIES[..self.0]
    }
}

/// A session that has loaded the first `count` bundled libraries.
fn session(count: usize) -> Session<Bundle> {
    let mut session = Session::new(
        Bundle(count),
        Options {
            pure: false,
            optimise: true,
        },
    );
    for (path, _) in &v_stdlib::LIBRARIES[..count] {
        session.import(&Origin::default(), path).unwrap();
    }
    session
}

/// The units of a library of about 3,000 lines.
const UNITS: usize = 120;

fn library() -> String {
    let unit = |n: usize| {
        include_str!("../bench/unit.v.txt")
            .replace('#', &(n + 1).to_string())
            .replace('@', &n.to_string())
    };
    format!(
        "let total0 n = n;\n{}",
        (0..UNITS).map(unit).collect::<String>()
    )
}

fn phases(criterion: &mut Criterion) {
    let source = format!("{}total{UNITS} 1", library());
    let time = |phase: &str| {
        let mut session = session(2);
        let compiled = session
            .compile(&Origin::default(), source.as_bytes(), Goal::Program)
            .unwrap();
        session.link(&compiled, &Retained::default());
        session
            .take_timings()
            .into_iter()
            .find(|timing| timing.0 == phase)
            .unwrap()
            .1
    };
    for phase in [
        "parse", "resolve", "infer", "coverage", "lower", "optimise", "generate", "link",
    ] {
        criterion.bench_function(&format!("phase/{phase}"), |bencher| {
            bencher.iter_custom(|count| (0..count).map(|_| time(phase)).sum())
        });
    }
}

fn loading(criterion: &mut Criterion) {
    let prelude = include_str!("../../stdlib/std/prelude.v").to_owned();
    for (name, source, goal, needs) in [
        ("library", library(), Goal::Library, 2),
        ("prelude", prelude, Goal::Bundled, 1),
    ] {
        let compile = |session: &mut Session<Bundle>| {
            session
                .compile(&Origin::default(), source.as_bytes(), goal)
                .unwrap()
                .id
                .unwrap()
        };
        let mut first = session(needs);
        let id = compile(&mut first);
        let (bytes, batch) = (
            first.library(id).to_bytes(),
            criterion::BatchSize::PerIteration,
        );
        criterion.bench_function(&format!("{name}/compile"), |bencher| {
            bencher.iter_batched_ref(|| session(needs), compile, batch)
        });
        criterion.bench_function(&format!("{name}/load"), |bencher| {
            bencher.iter_batched_ref(
                || session(needs),
                |session| session.load(&Origin::default(), &bytes).unwrap(),
                batch,
            );
        });
    }
    let program = Compiler::new()
        .compile("main.v", format!("{}total{UNITS}", library()))
        .unwrap()
        .to_bytes();
    criterion.bench_function("program/load", |bencher| {
        bencher.iter(|| {
            Machine::new()
                .run(&Program::from_bytes(&program).unwrap())
                .is_ok()
        })
    });
}

fn run(criterion: &mut Criterion, name: &str, source: &str, input: &str) {
    let program = Compiler::new().compile("main.v", source).unwrap();
    criterion.bench_function(name, |bencher| {
        bencher.iter(|| {
            Machine::new()
                .input(input.as_bytes())
                .run(&program)
                .map(drop)
                .unwrap()
        })
    });
}

fn machine(criterion: &mut Criterion) {
    for (name, input) in [
        ("fib", "27"),
        ("trees", "12"),
        ("avl", "10000"),
        ("accessors", "10000"),
        ("interp", "200"),
        ("text", "50"),
    ] {
        let source = std::fs::read_to_string(
            v_tests::repository().join(format!("tests/bench/programs/{name}/main.v")),
        )
        .unwrap();
        run(criterion, &format!("machine/{name}"), &source, input);
    }
}

/// Four million choices among 4 arms and among 256. Both take the same four arms in turn, spread from the
/// first to the last, so that only the number of arms differs.
fn choosing(criterion: &mut Criterion) {
    for count in [4, 256] {
        let all = |item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
        let layers = all(&|n| {
            format!(
                "let layer rest = cases {{ `K{n} x -> x + {n}, ...rest }}; let table = layer table;"
            )
        });
        let arms = |quote: &str| {
            format!(
                "let pick v = match v with {};",
                all(&|n| format!("| {quote}K{n} x -> x + {n} "))
            )
        };
        let kinds = [
            (
                "cases",
                "`",
                format!("let table = cases {{}}; {layers} let pick v = match v with table;"),
            ),
            (
                "constructors",
                "",
                format!("type T = {}; {}", all(&|n| format!("| K{n} Int")), arms("")),
            ),
            ("tags", "`", arms("`")),
        ];
        for (kind, quote, definitions) in kinds {
            let values = [0, count / 3, 2 * count / 3, count - 1]
                .map(|n| format!("{quote}K{n} 1"))
                .join(", ");
            // `last` hides the function, or the small one alone would be inlined.
            let source = format!(
                "{definitions} let hidden = last [pick];
                 let rec go n total = if n = 0 then total else go (n - 1) (fold (\\sum v -> sum + hidden v) total [{values}]);
                 go 1000000 0"
            );
            run(criterion, &format!("choose/{kind}/{count}"), &source, "");
        }
    }
}

fn quick() -> Criterion {
    Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
}

criterion_group!(name = benches; config = quick(); targets = phases, loading, machine, choosing);
criterion_main!(benches);

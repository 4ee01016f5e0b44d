//! Generated programs must do the same in the reference evaluator and in every way of building them.
//! `V_TEST_SEEDS=FIRST..END` tries other seeds.

use v_tests::{oracle, outcome};
use vc::{Compiler, Function, HostLibrary, Jit, Machine, Program};

fn through_libraries(program: &oracle::Program, seed: u64) -> Program {
    let mut pieces = program.split(1 + seed as usize % 4);
    let main = pieces.pop().unwrap();
    let mut compiler = Compiler::new();
    for (number, piece) in pieces.iter().enumerate() {
        let name = format!("part{number}");
        if seed.is_multiple_of(2) {
            // Libraries that are given as source inline from each other.
            compiler = compiler.library(&name, piece.as_str());
            continue;
        }
        let library = compiler
            .clone()
            .optimise(!(seed + number as u64).is_multiple_of(3))
            .compile_library(&name, piece)
            .unwrap();
        compiler = compiler.library(&name, library);
    }
    Program::from_bytes(&compiler.compile("main.v", main).unwrap().to_bytes()).unwrap()
}

/// The outcome of the program as a script, and the fuel that its call takes.
fn as_script(script: &Program, machine: Machine) -> (String, Option<u64>) {
    let library = HostLibrary::new("test")
        .function("call", |context, work: Function<(), String>| {
            Ok(work.call(context, ())?)
        });
    let mut output = Vec::new();
    let mut machine = machine
        .provide(&library, ())
        .max_fuel(u64::MAX)
        .output(&mut output);
    let main = machine
        .load(script)
        .and_then(|()| machine.function::<(), String>("main"));
    let ending = main.and_then(|main| main.call(&mut machine, ()));
    let fuel = machine.fuel_used();
    drop(machine);
    let ending = ending.unwrap_or_else(|error| format!("error: {}", error.cause));
    (
        String::from_utf8_lossy(&output).into_owned() + &ending,
        fuel,
    )
}

/// Gives the outcome, unless the program is too costly for the reference evaluator.
fn agree(seed: u64) -> Option<String> {
    let program = oracle::generate(seed);
    let (expected, source) = (oracle::evaluate(&program)?, program.source());
    let compile = |optimise| {
        Compiler::new()
            .optimise(optimise)
            .compile("main.v", &source)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{source}"))
    };
    let builds = [
        ("-O0", compile(false)),
        ("optimised", compile(true)),
        ("libraries", through_libraries(&program, seed)),
    ];
    for (way, build) in &builds {
        let tiny = || Machine::new().nursery(16 + seed as usize % 200);
        for machine in [
            Machine::new().jit(Jit::Off),
            tiny().jit(Jit::Off),
            Machine::new().jit(Jit::Always),
            tiny().jit(Jit::Always),
            tiny().jit(Jit::Always).fail_guards(seed),
        ] {
            assert_eq!(
                outcome(build, machine),
                expected,
                "seed {seed}, {way}:\n{source}"
            );
        }
    }
    let script = Compiler::new().compile_script("main.v", program.script());
    let script = script.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    let compiled = Machine::new()
        .nursery(16 + seed as usize % 200)
        .jit(Jit::Always)
        .fail_guards(seed);
    let [interpreted, compiled] =
        [Machine::new().jit(Jit::Off), compiled].map(|machine| as_script(&script, machine));
    assert_eq!(
        (&interpreted.0, &interpreted),
        (&expected, &compiled),
        "seed {seed}, as a script:\n{source}"
    );
    let error = |way: usize, jit| Machine::new().jit(jit).run(&builds[way].1).err();
    let [plain, optimised] =
        [0, 1].map(|way| error(way, Jit::Off).map(|error| error.place().map(ToString::to_string)));
    assert_eq!(
        plain, optimised,
        "seed {seed}: the optimiser moved an error:\n{source}"
    );
    let [interpreted, compiled] =
        [Jit::Off, Jit::Always].map(|jit| error(0, jit).map(|error| error.to_string()));
    assert_eq!(
        interpreted, compiled,
        "seed {seed}: machine code changed a trace:\n{source}"
    );
    Some(expected)
}

#[test]
fn every_build_agrees_with_the_reference_evaluator() {
    let chosen = std::env::var("V_TEST_SEEDS").unwrap_or("0..200".to_owned());
    let (first, end) = chosen.split_once("..").unwrap();
    let seeds = first.parse().unwrap()..end.parse().unwrap();
    let count = seeds.clone().count();
    let work = std::thread::Builder::new()
        .stack_size(256 << 20)
        .spawn(|| seeds.filter_map(agree).collect::<Vec<_>>());
    let outcomes = work.unwrap().join().unwrap();
    let values = outcomes
        .iter()
        .filter(|outcome| !outcome.contains("error: "))
        .count();
    assert!(
        2 * values >= count,
        "only {values} of {count} programs ran to a value"
    );
}

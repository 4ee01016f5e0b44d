//! Cut, changed and forged files end in an error or a result, and never in a crash.

use v_tests::hostile::{Ending, WITH_SHAPES, try_bytecode, try_script, try_source};
use vc::{Compiler, Program};

const TOOLS: &str = include_str!("../fixtures/v2/tools.v");

fn tools() -> Vec<u8> {
    WITH_SHAPES.compile_library("tools.v", TOOLS).unwrap()
}

fn program(optimise: bool) -> Vec<u8> {
    let compiler = WITH_SHAPES
        .clone()
        .optimise(optimise)
        .library("tools", TOOLS);
    compiler
        .compile("main.v", include_str!("../fixtures/v2/main.v"))
        .unwrap()
        .to_bytes()
}

/// The endings of those forgeries that were not refused.
fn forgeries(original: &[u8], count: usize) -> Vec<Ending> {
    let mut rng = fastrand::Rng::with_seed(1);
    let forge = |_| {
        let mut bytes = original.to_vec();
        for _ in 0..rng.usize(1..3) {
            let at = rng.usize(40..bytes.len());
            match rng.u8(..8) {
                0 => _ = bytes.remove(at),
                1 => _ = bytes.splice(at..=at, [252, 255, 255, 255, rng.u8(..)]),
                2 => bytes[at] = rng.u8(..),
                3 => bytes[at] = rng.u8(..44),
                _ => bytes[at] = bytes[at].wrapping_add_signed(if rng.bool() { 1 } else { -1 }),
            }
        }
        try_bytecode(&bytes)
    };
    (0..count).filter_map(forge).collect()
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    let refuses: [fn(&[u8]) -> bool; 2] = [
        |bytes| Program::from_bytes(bytes).is_err(),
        |bytes| bytecode_spec::Library::from_bytes(bytes).is_err(),
    ];
    for (original, refuses) in [program(true), tools()].into_iter().zip(refuses) {
        assert!(!refuses(&original) && refuses(&[&original[..], &[0]].concat()));
        for at in 0..original.len() {
            let mut changed = original.clone();
            changed[at] ^= 1 << (at % 8);
            assert!(
                refuses(&original[..at]) && refuses(&changed),
                "at byte {at}"
            );
        }
    }
}

#[test]
fn forged_files_are_refused_or_run_safely() {
    for (original, count) in [
        (program(true), 1500),
        (program(false), 1500),
        (tools(), 500),
        (include_bytes!("../fixtures/v2/script.vo").to_vec(), 1500),
    ] {
        let endings = forgeries(&original, count);
        assert!(
            endings.contains(&Ending::Invalid)
                && endings
                    .iter()
                    .any(|ending| matches!(ending, Ending::Value(_)))
        );
    }
}

#[test]
fn scripts_with_words_exchanged_are_refused_or_called_soundly() {
    let source = [
        include_str!("../fixtures/v2/dice.v"),
        include_str!("../fixtures/v2/script.v"),
    ]
    .concat();
    let (source, mut rng) = (
        source.replace("import \"dice\";", ""),
        fastrand::Rng::with_seed(1),
    );
    let whole = try_script(&Compiler::new().compile_script("script.v", &source).unwrap());
    assert!(whole.len() > 5, "{whole:?}");
    for _ in 0..100 {
        let mut words: Vec<&str> = source.split(' ').collect();
        let (to, from) = (rng.usize(..words.len()), rng.usize(..words.len()));
        words[to] = words[from];
        try_source(words.join(" ").as_bytes());
    }
}

#[test]
fn a_name_that_a_repair_has_made_up_is_not_offered_to_an_editor() {
    try_source(
        b"let rec(a, b) -> small a + small b }.a;\nsmall (`Add (`Num 0, `Mul (`Num 2, `Num 3+))\n",
    );
}

#[test]
fn programs_with_words_exchanged_are_refused_or_sound() {
    let cases = [
        include_str!("../cases/core.cases"),
        include_str!("../cases/extensions.cases"),
        include_str!("../cases/data.cases"),
        include_str!("../cases/traits.cases"),
    ]
    .map(v_tests::cases::parse)
    .concat();
    let mut rng = fastrand::Rng::with_seed(1);
    for case in cases.iter().cycle().take(400) {
        let mut words: Vec<&str> = case.sections[0].1.split(' ').collect();
        let (to, from) = (rng.usize(..words.len()), rng.usize(..words.len()));
        words[to] = words[from];
        try_source(words.join(" ").as_bytes());
    }
}

//! Cut, changed and forged bytecode ends in an error or a result, and never in a crash.

use v_tests::{repository, reseal, run_untrusted};
use vc::{Compiler, Program};

fn source(name: &str) -> Vec<u8> {
    std::fs::read(repository().join("tests/fixtures/v1").join(name)).unwrap()
}

fn with_shapes() -> Compiler {
    Compiler::new().library(
        "shapes",
        Compiler::new()
            .compile_library("shapes.v", source("shapes.v"))
            .unwrap(),
    )
}

fn tools() -> Vec<u8> {
    with_shapes()
        .compile_library("tools.v", source("tools.v"))
        .unwrap()
}

fn program(optimise: bool) -> Vec<u8> {
    with_shapes()
        .optimise(optimise)
        .library("tools", source("tools.v"))
        .compile("main.v", source("main.v"))
        .unwrap()
        .to_bytes()
}

fn forge(original: &[u8], rng: &mut fastrand::Rng) -> Vec<u8> {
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
    reseal(&mut bytes);
    bytes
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
fn forged_programs_fail_verification_or_run() {
    let (originals, mut rng) = ([program(true), program(false)], fastrand::Rng::with_seed(1));
    let loaded = (0..3000)
        .filter_map(|round| Program::from_bytes(&forge(&originals[round % 2], &mut rng)).ok());
    let (values, errors): (Vec<Program>, Vec<Program>) = loaded.partition(run_untrusted);
    assert!(
        values.len() > 100 && errors.len() > 100,
        "{} values and {} errors",
        values.len(),
        errors.len()
    );
}

#[test]
fn forged_libraries_fail_to_link_or_run() {
    let (original, compiler, main, mut rng) = (
        tools(),
        with_shapes(),
        source("main.v"),
        fastrand::Rng::with_seed(2),
    );
    let linked = (0..600).filter_map(|_| {
        compiler
            .clone()
            .library("tools", forge(&original, &mut rng))
            .compile("main.v", &main)
            .ok()
    });
    assert!(linked.filter(run_untrusted).count() > 20);
}

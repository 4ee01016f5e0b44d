//! Decides whether instructions may pass control by tail calls.
//!
//! Rust does not promise to turn a call into a jump. LLVM does so for our handlers when it
//! optimises for this target without debug assertions; any other build runs the same handlers from a loop.
//! `interpreter/probe.rs` checks the outcome at run time.

use std::env;

fn main() {
    println!("cargo::rustc-check-cfg=cfg(threaded)");
    println!("cargo::rerun-if-env-changed=VVM_DISPATCH");
    let is_one_of = |name: &str, values: &[&str]| -> bool {
        env::var(name).is_ok_and(|value| values.contains(&value.as_str()))
    };
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let altered = ["sanitize", "instrument", "opt-level", "profile-generate"];
    let threaded = is_one_of("OPT_LEVEL", &["2", "3"])
        && is_one_of("CARGO_CFG_TARGET_ARCH", &["x86_64"])
        && is_one_of("CARGO_CFG_TARGET_OS", &["linux"])
        && !altered.iter().any(|flag| flags.contains(flag))
        && !is_one_of("VVM_DISPATCH", &["loop"]);
    if threaded {
        println!("cargo::rustc-cfg=threaded");
    }
}

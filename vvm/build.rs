//! Decides whether instructions pass control by jumps, or each return to a loop; and whether there is a
//! machine-code tier.

use std::env;

fn main() {
    println!("cargo::rustc-check-cfg=cfg(threaded, jit)");
    println!("cargo::rerun-if-env-changed=VVM_DISPATCH");
    let is = |name: &str, wanted: &str| env::var(name).is_ok_and(|value| value == wanted);
    // These tools keep their own account of calls and returns.
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let is_watched = ["sanitizer=", "instrument"]
        .iter()
        .any(|flag| flags.contains(flag));
    if (is("CARGO_CFG_TARGET_ARCH", "x86_64") || is("CARGO_CFG_TARGET_ARCH", "aarch64"))
        && is("CARGO_CFG_TARGET_OS", "linux")
        && !is("VVM_DISPATCH", "loop")
        && !is_watched
    {
        println!("cargo::rustc-cfg=threaded");
        if env::var_os("CARGO_FEATURE_JIT").is_some() {
            println!("cargo::rustc-cfg=jit");
        }
    }
}

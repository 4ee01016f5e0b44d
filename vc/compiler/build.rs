//! Generates the parser, and names this build of the compiler by a hash of its source.

use std::error::Error;
use std::path::{Path, PathBuf};

fn hash_folder(folder: &Path, hasher: &mut blake3::Hasher) -> std::io::Result<()> {
    let entries = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths: Vec<PathBuf> = entries.collect::<std::io::Result<_>>()?;
    paths.sort();
    for path in paths {
        if path.is_dir() {
            hash_folder(&path, hasher)?;
        } else {
            hasher.update(&std::fs::read(path)?);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src");
    lalrpop::process_src()?;
    let mut hasher = blake3::Hasher::new();
    hasher.update(env!("CARGO_PKG_VERSION").as_bytes());
    hash_folder(Path::new("src"), &mut hasher)?;
    let build = PathBuf::from(std::env::var("OUT_DIR")?).join("build_id.rs");
    Ok(std::fs::write(
        build,
        format!("0x{}", &hasher.finalize().to_hex()[..16]),
    )?)
}

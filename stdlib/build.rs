//! Compiles the bundled libraries to `.vl` files, and lists them for `lib.rs` to embed.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use vc_compiler::{Diagnostic, Goal, Host, Options, Origin, Session};

/// Each may import only those before it.
const PATHS: &[&str] = &[
    "std/builtin",
    "std/prelude",
    "std/maybe",
    "std/result",
    "std/list",
    "std/text",
    "std/math",
    "std/io",
    "std/internal/tree",
    "std/map",
    "std/set",
    "std/float",
    "std/array",
    "std/internal/table",
    "std/hashmap",
    "std/hashset",
    "std/internal/forks",
    "std/heap",
    "std/bytes",
    "std/file",
    "std/system",
    "std/ref",
    "std/monad",
    "std/internal/reply",
    "std/parser",
    "std/json",
    "std/test",
];

struct Built<'a>(Vec<(&'a str, &'a [u8])>);

impl Host for Built<'_> {
    fn bundled(&self) -> &[(&str, &[u8])] {
        &self.0
    }
}

fn describe(diagnostics: &[Diagnostic]) -> String {
    let line = |diagnostic: &Diagnostic| {
        let place = diagnostic.source.as_ref().zip(diagnostic.marks.first());
        let place = place.map(|(source, mark)| (&source.name, source.position(mark.span.start)));
        let notes = diagnostic.marks.iter().flat_map(|mark| &mark.note);
        let notes: Vec<String> = notes.map(ToString::to_string).collect();
        format!("{} at {place:?}: {}", diagnostic.kind, notes.join(", "))
    };
    diagnostics
        .iter()
        .map(line)
        .collect::<Vec<String>>()
        .join("; ")
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=std");
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let (mut compiled, mut list) = (Vec::<Vec<u8>>::new(), String::new());
    for (index, path) in PATHS.iter().enumerate() {
        let earlier = Built(
            PATHS
                .iter()
                .copied()
                .zip(compiled.iter().map(Vec::as_slice))
                .collect(),
        );
        let mut session = Session::new(
            earlier,
            Options {
                pure: false,
                optimise: true,
            },
        );
        let file = format!("{path}.v");
        let origin = Origin {
            identity: PathBuf::from(&file),
            shown: file.clone(),
            recorded: file.clone(),
        };
        let result = session
            .compile(&origin, &std::fs::read(&file)?, Goal::Bundled)
            .map_err(|errors| describe(&errors))?;
        if !session.warnings.is_empty() {
            return Err(describe(&session.warnings).into());
        }
        let bytes = session
            .library(result.id.ok_or("a library has code")?)
            .to_bytes();
        std::fs::write(out.join(format!("{index}.vl")), &bytes)?;
        writeln!(
            list,
            "({path:?}, include_bytes!(concat!(env!(\"OUT_DIR\"), \"/{index}.vl\"))),"
        )?;
        compiled.push(bytes);
    }
    let source = |path| {
        format!("({path:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{path}.v\"))),")
    };
    let sources: String = PATHS.iter().map(source).collect();
    std::fs::write(out.join("sources.rs"), format!("&[{sources}]"))?;
    Ok(std::fs::write(
        out.join("libraries.rs"),
        format!("&[{list}]"),
    )?)
}

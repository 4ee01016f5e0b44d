//! `vc new`: a folder with a program, a library and a test.

use crate::driver::{Outcome, by_system, cannot_write, print};
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use vc_compiler::Refusal;

const FILES: [(&str, &str); 4] = [
    ("main.v", include_str!("new/main.v")),
    ("greeting.v", include_str!("new/greeting.v")),
    ("greeting_test.v", include_str!("new/greeting_test.v")),
    (".gitignore", "*.vo\n*.vl\n"),
];

pub fn run(folder: &Path) -> Outcome {
    let name = folder.display();
    create(folder).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => cannot_write(&name, Refusal::Exists),
        _ => cannot_write(&name, by_system(&error)),
    })?;
    print(format!(
        "Made {name}. In that folder, try:\n\n  vc run main.v Ada\n  vc test\n"
    ))
}

/// An empty folder may be there already. After a failure, nothing that was added stays.
fn create(folder: &Path) -> io::Result<()> {
    let is_empty = folder
        .read_dir()
        .is_ok_and(|mut entries| entries.next().is_none());
    if !is_empty {
        folder.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        std::fs::create_dir(folder)?;
    }
    let mut added = Vec::new();
    let written = FILES.iter().try_for_each(|(name, text)| {
        let mut file = File::create_new(folder.join(name))?;
        added.push(folder.join(name));
        file.write_all(text.as_bytes())
    });
    if written.is_err() {
        // The first failure is the one to report.
        let _ = added.iter().try_for_each(std::fs::remove_file);
        let _ = (!is_empty).then(|| std::fs::remove_dir(folder));
    }
    written
}

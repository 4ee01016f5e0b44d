//! `vc fmt`.

use crate::arguments::MessageFormat;
use crate::driver::{Outcome, by_system, cannot_write, print, read, report};
use crate::sources;
use std::path::{Path, PathBuf};
use vvm::command::{BAD_FILE, Durability, is_dash, replace_file, shown_name};

/// Gives the exit status.
pub fn run(paths: &[PathBuf], only_checks: bool) -> u8 {
    let (files, errors) = sources::expand(paths);
    report(&errors, MessageFormat::Human);
    let mut is_fine = errors.is_empty();
    for file in files {
        match format(&file, only_checks) {
            Ok(differs) => is_fine &= !(differs && only_checks),
            Err(errors) => {
                report(&errors, MessageFormat::Human);
                is_fine = false;
            }
        }
    }
    if is_fine { 0 } else { BAD_FILE }
}

/// Gives whether the file was not formatted already.
fn format(file: &Path, only_checks: bool) -> Outcome<bool> {
    let (name, original) = (shown_name(file), read(file)?);
    let formatted = vc_compiler::format(&name, &original)?;
    let differs = formatted != original;
    match (only_checks, differs) {
        (true, true) => print(format!("{name}\n"))?,
        (false, _) if is_dash(file) => print(formatted)?,
        (false, true) => replace_file(file, &formatted, Durability::Synced)
            .map_err(|error| cannot_write(name, by_system(&error)))?,
        (_, false) => {}
    }
    Ok(differs)
}

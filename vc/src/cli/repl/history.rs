//! Keeps entries from one run of the REPL to the next. Nothing here is an error: the REPL works
//! without its history.
//!
//! The file is the line `#V2`, then a line for each entry, with `\n` and `\\` as escapes. A file that
//! holds anything else, and whatever is not a plain file, is left alone.

use std::io::Write;
use std::path::PathBuf;
use vvm::command::{Durability, private_file, read_file, replace_file};

pub const MAX_ENTRIES: usize = 1000;
const HEADER: &str = "#V2\n";

pub struct History(PathBuf);

fn location() -> Option<PathBuf> {
    let chosen = std::env::var_os("V_HISTORY").map(PathBuf::from);
    chosen.or_else(|| {
        Some(
            dirs::state_dir()
                .or_else(dirs::data_dir)?
                .join("vc/history"),
        )
    })
}

fn unescaped(line: &str) -> String {
    let pieces: Vec<String> = line
        .split("\\\\")
        .map(|piece| piece.replace("\\n", "\n"))
        .collect();
    pieces.join("\\")
}

impl History {
    /// The file, and the latest entries that it holds.
    pub fn open() -> Option<(Self, Vec<String>)> {
        let path = location()?;
        let bytes = match std::fs::metadata(&path) {
            Ok(metadata) => metadata.is_file().then(|| read_file(&path).ok())??,
            Err(_) => Vec::new(),
        };
        let text = String::from_utf8_lossy(&bytes);
        let entries = text
            .strip_prefix(HEADER)
            .or(text.is_empty().then_some(""))?;
        let lines: Vec<&str> = entries.lines().collect();
        let latest = &lines[lines.len().saturating_sub(MAX_ENTRIES)..];
        if lines.len() > 2 * MAX_ENTRIES {
            let shortened = format!("{HEADER}{}\n", latest.join("\n"));
            let _ = replace_file(&path, shortened.as_bytes(), Durability::Synced);
        }
        Some((Self(path), latest.iter().copied().map(unescaped).collect()))
    }

    pub fn add(&self, entry: &str) {
        let _ = self.0.parent().map(std::fs::create_dir_all);
        let _ = self.append(&entry.replace('\\', "\\\\").replace('\n', "\\n"));
    }

    /// One write adds the line, so that two REPLs can share the file.
    fn append(&self, line: &str) -> std::io::Result<()> {
        let mut file = private_file().append(true).create(true).open(&self.0)?;
        let metadata = file.metadata()?;
        if metadata.permissions().readonly() {
            return Ok(());
        }
        let header = if metadata.len() == 0 { HEADER } else { "" };
        file.write_all(format!("{header}{line}\n").as_bytes())
    }
}

//! `vc doc`: a library's `//!` and `///` comments and its inferred types, as Markdown.

use crate::files::Files;
use vc_compiler::{LibraryId, Session};

pub fn markdown(title: &str, session: &Session<Files>, library: LibraryId) -> String {
    let stored = session.library(library);
    let mut blocks = vec![format!("# {title}")];
    blocks.extend(
        stored
            .documentation
            .map(|text| stored.module[text].to_owned()),
    );
    for entry in session.entries(&[library]) {
        let fixity = entry
            .fixity
            .map(|fixity| format!(" ({fixity})"))
            .unwrap_or_default();
        blocks.push(format!("### `{}`{fixity}", entry.names[0]));
        blocks.push(format!("```\n{}\n```", entry.signature));
        blocks.extend(entry.documentation);
    }
    blocks.join("\n\n") + "\n"
}

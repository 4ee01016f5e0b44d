//! `vc doc`: a library's `//!` and `///` comments and its inferred types, as Markdown.

use crate::files::Files;
use pulldown_cmark::{Event, Parser};
use vc_compiler::{LibraryId, Session};

/// A comment as Markdown in which `<b>` is three characters. Code stays as it is.
pub fn html_as_text(comment: &str) -> String {
    let mut text = comment.to_owned();
    // What is no longer HTML is read anew, and may pair its backquotes in another way.
    while text.contains('<') {
        let events = Parser::new(&text).into_offset_iter();
        let html = events.filter(|event| matches!(event.0, Event::Html(_) | Event::InlineHtml(_)));
        let places: Vec<_> = html.map(|event| event.1).collect();
        if places
            .iter()
            .all(|place| !text[place.clone()].contains('<'))
        {
            break;
        }
        for place in places.into_iter().rev() {
            let escaped = text[place.clone()]
                .replace('<', "&lt;")
                .replace('>', "&gt;");
            text.replace_range(place, &escaped);
        }
    }
    text
}

pub fn markdown(title: &str, session: &Session<Files>, library: LibraryId) -> String {
    let stored = session.library(library);
    let mut blocks = vec![format!("# {title}")];
    blocks.extend(
        stored
            .documentation
            .map(|text| html_as_text(&stored.module[text])),
    );
    for entry in session.entries(&[library]) {
        let fixity = entry
            .fixity
            .map(|fixity| format!(" ({fixity})"))
            .unwrap_or_default();
        blocks.push(format!("### `{}`{fixity}", entry.names[0]));
        blocks.push(format!("```\n{}\n```", entry.signature));
        blocks.extend(entry.documentation.as_deref().map(html_as_text));
    }
    blocks.join("\n\n") + "\n"
}

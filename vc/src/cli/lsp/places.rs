//! The protocol's names for files and for places in them, and ours.

use lsp_types::{Position, Range, TextDocumentContentChangeEvent, TextEdit, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use std::path::{Path, PathBuf};
use vc_compiler::{Source, Span, utf16_prefix};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

/// The same for every spelling of a file, even one that has not been saved yet.
pub fn real(path: PathBuf) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize()
        .ok()
        .or_else(in_real_folder)
        .unwrap_or(path)
}

/// What is no file gets a name that no file has.
pub fn path(uri: &Uri) -> PathBuf {
    if uri
        .scheme()
        .is_none_or(|scheme| !scheme.as_str().eq_ignore_ascii_case("file"))
    {
        return uri.as_str().into();
    }
    let decoded = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    real(
        if cfg!(windows) {
            decoded.trim_start_matches('/')
        } else {
            &decoded
        }
        .into(),
    )
}

pub fn uri(path: &Path) -> Option<Uri> {
    let text = path
        .to_str()?
        .trim_start_matches(r"\\?\")
        .replace(std::path::MAIN_SEPARATOR, "/");
    format!(
        "file:///{}",
        percent_encode(text.trim_start_matches('/').as_bytes(), ESCAPED)
    )
    .parse()
    .ok()
}

pub fn position(source: &Source, offset: u32) -> Position {
    let (line, character) = source.utf16_position(offset);
    Position { line, character }
}

pub fn range(source: &Source, span: Span) -> Range {
    Range::new(position(source, span.start), position(source, span.end))
}

pub fn offset(source: &Source, position: Position) -> u32 {
    source.utf16_offset(position.line, position.character)
}

pub fn span(source: &Source, range: Range) -> Span {
    Span {
        start: offset(source, range.start),
        end: offset(source, range.end),
    }
}

/// `like` is the client's text, whose line ends the new text takes.
pub fn edit(source: &Source, span: Span, text: &str, like: &str) -> TextEdit {
    let is_crlf = like
        .split_once('\n')
        .is_some_and(|parts| parts.0.ends_with('\r'));
    TextEdit::new(
        range(source, span),
        if is_crlf {
            text.replace('\n', "\r\n")
        } else {
            text.to_owned()
        },
    )
}

/// An offset in the client's own text, which may end its lines in any way.
fn raw_offset(text: &str, position: Position) -> usize {
    let bytes = text.as_bytes();
    let ends =
        memchr::memchr2_iter(b'\r', b'\n', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
    let mut starts = [0].into_iter().chain(ends.map(|end| end + 1));
    let start = starts.nth(position.line as usize).unwrap_or(text.len());
    start + utf16_prefix(&text[start..], position.character)
}

pub fn apply(text: &mut String, change: TextDocumentContentChangeEvent) {
    match change.range {
        Some(range) => {
            let (start, end) = (raw_offset(text, range.start), raw_offset(text, range.end));
            text.replace_range(start.min(end)..start.max(end), &change.text);
        }
        None => *text = change.text,
    }
}

//! Gathers lines into entries.

use super::console::{Console, Line};
use std::io;
use vc_compiler::Completeness;

/// The name and the argument of `:name argument` or `<name> argument`.
pub fn split_command(text: &str) -> Option<(&str, &str)> {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let bracketed = text
        .strip_prefix('<')
        .and_then(|inner| inner.split_once('>'));
    let (name, rest) = word
        .strip_prefix(':')
        .map(|name| (name, rest))
        .or(bracketed)?;
    name.starts_with(char::is_alphabetic)
        .then(|| (name, rest.trim()))
}

/// The next entry, or `None` at the end of input.
pub fn read(console: &Console) -> io::Result<Option<String>> {
    loop {
        match console.line("> ")? {
            Line::Text(first) if !first.trim().is_empty() => {
                if let Some(text) = complete(console, first)? {
                    console.remember(&text);
                    return Ok(Some(text));
                }
            }
            Line::End => return Ok(None),
            Line::Text(_) | Line::Cancelled => {}
        }
    }
}

/// Reads the rest of an entry, unless it is cancelled.
fn complete(console: &Console, mut text: String) -> io::Result<Option<String>> {
    loop {
        let source = match split_command(text.trim()) {
            Some(("type" | "t", expression)) => expression,
            Some(_) => return Ok(Some(text)),
            None => &text,
        };
        let ending = vc_compiler::completeness(source);
        // Waiting for one more line is a nuisance, so only arms on several lines make us do it.
        let is_worth_a_look = match ending {
            Completeness::Unfinished => true,
            Completeness::Closed => false,
            Completeness::InArm if text.contains('\n') => true,
            Completeness::InArm | Completeness::Open => console.has_line_waiting(),
        };
        if !is_worth_a_look {
            return Ok(Some(text));
        }
        let line = match console.line(". ")? {
            Line::Text(line) => line,
            Line::Cancelled => return Ok(None),
            Line::End => return Ok(Some(text)),
        };
        if !continues(&text, ending, &line) {
            console.put_back(line);
            return Ok(Some(text));
        }
        text = format!("{text}\n{line}");
    }
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Whether a line belongs to the entry before it.
fn continues(entry: &str, ending: Completeness, line: &str) -> bool {
    let start = line.trim_start();
    let is_indented = !start.is_empty() && indentation(line) > indentation(entry);
    // No entry starts with an operator, but one may start with a minus, a command or a comment.
    let starts_with_operator = start.starts_with(|c| "?!%$&*+./<=>@^|~".contains(c))
        && split_command(start).is_none()
        && !start.starts_with("//");
    match ending {
        Completeness::Unfinished => true,
        Completeness::Closed => false,
        Completeness::InArm => is_indented || starts_with_operator || start.starts_with("//"),
        Completeness::Open => is_indented && (starts_with_operator || start.starts_with("::")),
    }
}

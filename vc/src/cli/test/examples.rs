//! Finds the examples in `///` and `//!` comments that are marked as tests.

use vc_compiler::{Completeness, completeness};

pub struct Example {
    pub name: String,
    pub line: usize,
    /// Each is padded to stand at the line and column that it has in its file.
    pub statements: Vec<String>,
}

/// What follows the marker of a comment.
fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let text = line.strip_prefix("///").or(line.strip_prefix("//!"))?;
    Some(text.strip_prefix(' ').unwrap_or(text))
}

fn opens_test(text: &str) -> bool {
    let words = text.trim_start().strip_prefix("```");
    words.is_some_and(|words| words.split([' ', ',']).any(|word| word == "test"))
}

/// The name that a line declares.
pub fn declared(line: &str) -> Option<&str> {
    const KEYWORDS: &[&str] = &[
        "let", "rec", "type", "alias", "opaque", "trait", "infix", "infixl", "infixr", "|", "{",
    ];
    let word = line
        .split_whitespace()
        .find(|word| !KEYWORDS.contains(word) && word.parse::<u8>().is_err())?;
    Some(word.trim_end_matches([':', ';']))
}

/// A line starts a statement unless it is indented, or the statement before it is unfinished.
fn starts_statement(text: &str, earlier: Option<&String>) -> bool {
    let goes_on = text.is_empty() || text.starts_with([' ', '\t', '|']);
    earlier.is_none_or(|earlier| !goes_on && completeness(earlier) != Completeness::Unfinished)
}

pub fn find(source: &str) -> Vec<Example> {
    let (lines, mut examples): (Vec<&str>, _) = (source.lines().collect(), Vec::new());
    for start in (0..lines.len()).filter(|&number| comment(lines[number]).is_some_and(opens_test)) {
        let mut statements: Vec<String> = Vec::new();
        for (number, line) in lines.iter().enumerate().skip(start + 1) {
            let Some(text) = comment(line).filter(|text| !text.trim_start().starts_with("```"))
            else {
                break;
            };
            if starts_statement(text, statements.last()) {
                statements.push("\n".repeat(number));
            }
            let margin = " ".repeat(line.chars().count() - text.chars().count());
            statements
                .last_mut()
                .into_iter()
                .for_each(|last| last.extend([&margin, text, "\n"]));
        }
        let subject = lines[start..].iter().find(|line| comment(line).is_none());
        let subject = subject
            .filter(|_| lines[start].trim_start().starts_with("///"))
            .and_then(|line| declared(line));
        let of = subject
            .map(|name| format!(" of {name}"))
            .unwrap_or_default();
        examples.push(Example {
            name: format!("example{of} at line {}", start + 1),
            line: start + 1,
            statements,
        });
    }
    examples
}

//! Writes the arms that a `match` lacks.

use crate::base::diagnostic::{Advice, Hint};
use crate::base::source::{Source, Span};
use crate::front::resolve::tree::{Arm, Constructor};

/// The prefix, with its dot, under which some arm names a constructor of the same type.
pub fn prefix<'s>(source: &'s Source, arms: &[Arm], constructor: Constructor) -> &'s str {
    let is_sibling = |name: &str| {
        constructor
            .owner
            .constructors
            .iter()
            .any(|sibling| sibling.0 == name)
    };
    let patterns = arms.iter().flat_map(|arm| arm.patterns);
    let is_separator = |c: char| !c.is_alphanumeric() && !"_.'?".contains(c);
    let mut words = patterns.flat_map(|pattern| source.slice(pattern.span).split(is_separator));
    let found = words.find_map(|word| {
        let start = word.rfind('.').map_or(0, |dot| dot + 1);
        is_sibling(&word[start..]).then(|| &word[..start])
    });
    found.unwrap_or_default()
}

/// `is_dangling` says that the last arm ends in another `match`, which would take any arm after it.
pub fn add(source: &Source, last: &Arm, is_dangling: bool, patterns: &[String]) -> Hint {
    let (start, body) = (last.patterns[0].span.start, last.body.span);
    let before = &source.text[source.line_start(start)..start as usize];
    let gap = match before.trim_start() {
        bar if bar.starts_with('|') => format!("\n{}", &before[..before.len() - bar.len()]),
        _ => " ".to_owned(),
    };
    let arms: String = patterns
        .iter()
        .map(|pattern| format!("{gap}| {pattern} -> raise"))
        .collect();
    let (span, text): (Span, _) = if is_dangling {
        (body, format!("({}){arms}", source.slice(body)))
    } else {
        (body.after(), arms)
    };
    Advice::AddArm.replacing(span, text)
}

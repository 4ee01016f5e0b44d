//! Shows where two long values differ. They come as the text that `assertEqual` has raised.

use similar::{ChangeTag, TextDiff};
use std::time::Duration;

/// A value or a part of one up to this long stays on a line.
const SHORT: usize = 60;
const LONGEST_LINE: usize = 200;
const MAX_LINES: usize = 100;

/// Each character of some V source, its offset, and whether it is inside a literal.
fn scan(value: &str) -> impl Iterator<Item = (usize, char, bool)> {
    let (mut quote, mut is_escaped, mut previous) = (None, false, ' ');
    value.char_indices().map(move |(offset, character)| {
        let was_quoted = quote.is_some();
        match (character, quote) {
            _ if std::mem::take(&mut is_escaped) => {}
            ('\\', Some(_)) => is_escaped = true,
            (_, Some(open)) if character == open => quote = None,
            // A name may end in a prime.
            ('"' | '\'', None) if " ([{".contains(previous) => quote = Some(character),
            _ => {}
        }
        previous = character;
        (offset, character, was_quoted)
    })
}

/// The two values in `expected A, found B`.
fn values(message: &str) -> Option<(&str, &str)> {
    let (both, mut depth) = (message.strip_prefix("expected ")?, 0);
    let (comma, ..) = scan(both)
        .filter(|place| !place.2)
        .find(|&(_, character, _)| {
            depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
            character == ',' && depth == 0
        })?;
    Some((&both[..comma], both[comma..].strip_prefix(", found ")?))
}

/// A value cut after each `\n` of a string, and after each comma between brackets that are far apart.
fn lines(value: &str) -> Vec<&str> {
    let (mut open, mut cuts, mut after_backslash) =
        (Vec::<(usize, Vec<usize>)>::new(), vec![value.len()], false);
    for (offset, character, is_quoted) in scan(value) {
        match (character, is_quoted) {
            ('n', true) if after_backslash => cuts.push(offset + 1),
            ('(' | '[' | '{', false) => open.push((offset, Vec::new())),
            (',', false) if let Some(innermost) = open.last_mut() => innermost.1.push(offset + 2),
            (')' | ']' | '}', false) if let Some((start, commas)) = open.pop() => {
                cuts.extend(commas.into_iter().filter(|_| offset - start > SHORT));
            }
            _ => {}
        }
        after_backslash = character == '\\' && !after_backslash;
    }
    cuts.sort_unstable();
    let mut start = 0;
    cuts.into_iter()
        .filter_map(|end| value.get(std::mem::replace(&mut start, end)..end))
        .collect()
}

/// A line that is too long is shown from just before where it leaves another.
fn excerpt(line: &str, others: &[&str]) -> String {
    if line.len() <= LONGEST_LINE {
        return line.trim_end_matches(' ').to_owned();
    }
    let shared = |other: &&str| {
        line.bytes()
            .zip(other.bytes())
            .take_while(|pair| pair.0 == pair.1)
            .count()
    };
    let start = line.floor_char_boundary(
        others
            .iter()
            .map(shared)
            .max()
            .unwrap_or(0)
            .saturating_sub(SHORT / 2),
    );
    let end = line.floor_char_boundary(start + LONGEST_LINE);
    let dots = |is_cut: bool| if is_cut { "…" } else { "" };
    [dots(start > 0), &line[start..end], dots(end < line.len())].concat()
}

pub fn explain(message: &str) -> String {
    let Some((expected, found)) =
        values(message).filter(|both| both.0.len().max(both.1.len()) > SHORT && both.0 != both.1)
    else {
        return message.to_owned();
    };
    let (expected, found) = (lines(expected), lines(found));
    let diff = TextDiff::configure()
        .timeout(Duration::from_secs(1))
        .diff_slices(&expected, &found);
    let mut shown = vec!["the values differ (- expected, + found):".to_owned()];
    for group in diff.grouped_ops(2) {
        shown.extend((group[0].old_range().start > 0).then(|| "  …".to_owned()));
        for change in group
            .iter()
            .flat_map(|operation| diff.iter_changes(operation))
            .take(MAX_LINES)
        {
            let others = if change.tag() == ChangeTag::Insert {
                &expected
            } else {
                &found
            };
            shown.push(format!(
                "{} {}",
                change.tag(),
                excerpt(change.value(), others)
            ));
        }
        if shown.len() > MAX_LINES {
            shown.push("  … and more".to_owned());
            break;
        }
    }
    shown.join("\n")
}

//! What the indentation of a file says about where its items end.

use crate::base::source::{Source, Span};
use crate::front::syntax::token::{Spanned, Token};
use Token::*;
use std::ops::Range;

fn is_declaration(token: Token) -> bool {
    matches!(token, Let | Type | Import)
}

/// Whether a line that starts with this token goes on with the line before.
fn continues(token: Token) -> bool {
    token.closes()
        || token.is_infix()
        || matches!(
            token,
            Bar | Then
                | Else
                | With
                | When
                | For
                | In
                | Semicolon
                | Comma
                | Arrow
                | Colon
                | OpenBrace
                | Invalid
        )
}

/// The indentation of the line that a token starts, if it starts one.
fn indentation(source: &Source, span: Span) -> Option<usize> {
    source
        .starts_line(span.start)
        .then(|| source.indentation(span.start))
}

/// The tokens with a `;` after each declaration that is followed by a line of its own indentation, and
/// the places of those.
pub fn supply_semicolons<'a>(
    source: &Source,
    raw: &[Spanned<'a>],
) -> (Vec<Spanned<'a>>, Vec<Span>) {
    let (mut tokens, mut gaps) = (Vec::<Spanned>::with_capacity(raw.len()), Vec::new());
    // The lines that are still open, from the outermost: their indentation, and their first token.
    let mut open: Vec<(usize, Token)> = Vec::new();
    for &(token, span) in raw {
        if let Some(depth) = indentation(source, span).filter(|_| !continues(token)) {
            open.retain(|line| line.0 <= depth);
            if let Some((_, first)) = open.pop_if(|line| line.0 == depth)
                && let Some(&(previous, place)) = tokens.last()
                && previous.ends_operand()
                && (matches!(first, Let | Type)
                    || (is_declaration(token) && first != Import && depth > 0))
            {
                tokens.push((Semicolon, place.after()));
                gaps.push(place.after());
            }
            open.push((depth, token));
        }
        tokens.push((token, span));
    }
    (tokens, gaps)
}

/// For each token, whether it lies between two brackets that belong together.
fn enclosed(tokens: &[Spanned]) -> Vec<bool> {
    let (mut open, mut changes) = ([Vec::new(), Vec::new(), Vec::new()], vec![0; tokens.len()]);
    for (index, &(token, _)) in tokens.iter().enumerate() {
        let kind = match token {
            OpenParen | CloseParen => 0,
            OpenBracket | CloseBracket => 1,
            OpenBrace | CloseBrace => 2,
            _ => continue,
        };
        if token.opens() {
            open[kind].push(index);
        } else if let Some(start) = open[kind].pop() {
            (changes[start + 1], changes[index]) = (changes[start + 1] + 1, changes[index] - 1);
            for others in &mut open {
                others.truncate(others.partition_point(|&other| other < start));
            }
        }
    }
    let depths = changes.into_iter().scan(0, |depth: &mut i32, change| {
        *depth += change;
        Some(*depth > 0)
    });
    depths.collect()
}

/// Cuts the tokens before each line that seems to start a top-level declaration, or the result.
pub fn pieces(source: &Source, tokens: &[Spanned]) -> Vec<Range<usize>> {
    let Some(first) = tokens.first() else {
        return Vec::new();
    };
    let (margin, enclosed) = (source.indentation(first.1.start), enclosed(tokens));
    let starts_piece = |&index: &usize| {
        let (token, span) = tokens[index];
        let follows_end = matches!(
            tokens[..index],
            [.., (Semicolon | Invalid, _)] | [.., (Import, _), _]
        );
        (is_declaration(token) || (follows_end && !continues(token)))
            && !enclosed[index]
            && indentation(source, span).is_some_and(|depth| depth <= margin)
    };
    let mut start = 0;
    let ends = (1..tokens.len()).filter(starts_piece).chain([tokens.len()]);
    ends.map(|end| std::mem::replace(&mut start, end)..end)
        .collect()
}

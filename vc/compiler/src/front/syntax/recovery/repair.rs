//! Adds and drops tokens until they parse. The tree need not be what the author meant, since nothing that
//! goes wrong in it is reported. Where an expression, a pattern or a field is missing, it has an empty name.

use crate::base::source::Span;
use crate::front::syntax::expected::Expected;
use crate::front::syntax::run_parser;
use crate::front::syntax::token::{Spanned, Token};
use crate::front::syntax::tree::File;
use Token::*;
use bumpalo::Bump;
use lalrpop_util::ParseError;

const MAX_CHANGES: usize = 24;

/// What may be added, best first, by its name in the grammar.
const ADDITIONS: [(&str, Token); 12] = [
    ("<-", Set),
    ("then", Then),
    ("else", Else),
    ("with", With),
    ("in", In),
    (")", CloseParen),
    ("]", CloseBracket),
    ("}", CloseBrace),
    ("->", Arrow),
    (";", Semicolon),
    ("=", Equals),
    ("capital", Capital("")),
];

/// `found` is absent at the end.
fn addition(
    expected: &Expected,
    previous: Option<Token>,
    found: Option<Token>,
) -> Option<Token<'static>> {
    let ends_something = found.is_none_or(|token| {
        token.closes() || matches!(token, Semicolon | Comma | Then | Else | With | Bar | Arrow)
    });
    if !ends_something {
        return None;
    }
    if expected.has("name")
        && previous.is_none_or(|token| !token.ends_operand() && token != Wildcard)
    {
        return Some(Name(""));
    }
    // After a whole declaration or result, the token is one too many.
    let is_stray = |token: Token| token == Semicolon && found.is_some();
    let mut fitting = ADDITIONS.iter().filter(|addition| expected.has(addition.0));
    fitting
        .next()
        .map(|addition| addition.1)
        .filter(|&token| !is_stray(token))
}

pub fn repair<'a>(arena: &'a Bump, mut tokens: Vec<Spanned<'a>>) -> Option<File<'a>> {
    for _ in 0..MAX_CHANGES {
        let (index, expected) = match run_parser(arena, &tokens) {
            Ok(file) => return Some(file),
            Err(ParseError::UnrecognizedEof { expected, .. }) => (tokens.len(), expected),
            Err(ParseError::UnrecognizedToken {
                token: (start, token, end),
                expected,
            }) => {
                let found = (token, Span { start, end });
                (tokens.iter().rposition(|&other| other == found)?, expected)
            }
            Err(_) => return None,
        };
        let (previous, found) = (
            *tokens[..index].last().unwrap_or(tokens.first()?),
            tokens.get(index),
        );
        match addition(
            &Expected(expected),
            Some(previous.0),
            found.map(|found| found.0),
        ) {
            Some(token) if index > 0 => tokens.insert(index, (token, previous.1.after())),
            _ => _ = tokens.remove(index.min(tokens.len() - 1)),
        }
    }
    None
}

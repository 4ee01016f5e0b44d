//! Settles the tokens whose meaning depends on their neighbours, so that the grammar stays LALR(1):
//! field dots, `cases`, `as`, the optional `;` after an import, and the start of `pattern <- expr`.

use super::token::{Spanned, Token};
use super::{MAX_NESTING, errors};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;

pub fn settle<'a>(raw: &[Spanned<'a>]) -> Result<Vec<Spanned<'a>>, Diagnostic> {
    let mut tokens: Vec<Spanned> = Vec::with_capacity(raw.len() + raw.len() / 16);
    // For each open bracket that is a `do` block: where its item starts, while that may be a pattern.
    let mut brackets: Vec<Option<Option<usize>>> = Vec::new();
    for (index, &(mut token, span)) in raw.iter().enumerate() {
        let ahead = |distance: usize| raw.get(index + distance).map(|next| next.0);
        let previous = tokens.last().map(|last| last.0);
        match token {
            Token::Operator(".") if is_field_dot(raw, index) => token = Token::FieldDot,
            Token::Name("cases")
                if previous != Some(Token::FieldDot)
                    && ahead(1) == Some(Token::OpenBrace)
                    && matches!(
                        ahead(2),
                        Some(Token::Tag(_) | Token::Ellipsis | Token::CloseBrace)
                    ) =>
            {
                token = Token::Cases;
            }
            Token::Name("as")
                if matches!(tokens[..], [.., (Token::Import, _), (Token::Text(_), _)]) =>
            {
                token = Token::As
            }
            Token::Set => {
                if let Some(start) = brackets
                    .last_mut()
                    .and_then(|item| item.as_mut()?.take())
                    .filter(|&start| !starts_call(&tokens[start..]))
                {
                    let at = tokens.get(start).map_or(span, |first| first.1).start;
                    tokens.insert(start, (Token::Binding, Span { start: at, end: at }));
                }
            }
            Token::Update | Token::Let => {
                if let Some(Some(item)) = brackets.last_mut() {
                    *item = None;
                }
            }
            _ if token.opens() => {
                brackets.push(
                    (token == Token::OpenBrace && previous == Some(Token::Do))
                        .then_some(Some(tokens.len() + 1)),
                );
                if brackets.len() > MAX_NESTING {
                    return Err(errors::too_deep(span));
                }
            }
            _ if token.closes() => drop(brackets.pop()),
            _ => {}
        }
        tokens.push((token, span));
        let ends_import = match tokens[..] {
            [.., (Token::Import, _), (Token::Text(_), _)] => ahead(1) != Some(Token::Name("as")),
            [.., (Token::As, _), (Token::Capital(_), _)] => true,
            _ => false,
        };
        if ends_import && ahead(1) != Some(Token::Semicolon) {
            tokens.push((
                Token::Semicolon,
                Span {
                    start: span.end,
                    end: span.end,
                },
            ));
        }
        if let (Some((Token::Semicolon, _)), Some(Some(item))) =
            (tokens.last(), brackets.last_mut())
        {
            *item = Some(tokens.len());
        }
    }
    Ok(tokens)
}

/// No pattern starts with a name that has an argument, so a `<-` after one means a forgotten `;`.
fn starts_call(item: &[Spanned]) -> bool {
    matches!(item, [(Token::Name(_), _), (next, _), ..] if !matches!(next, Token::At | Token::Cons | Token::Colon))
}

fn is_field_dot(raw: &[Spanned], index: usize) -> bool {
    use Token::*;
    let Some(&[(before, left), (_, dot), (after, right)]) =
        raw.get(index.wrapping_sub(1)..index + 2)
    else {
        return false;
    };
    left.end == dot.start
        && dot.end == right.start
        && matches!(
            before,
            Name(_) | QualifiedName(_) | Quoted(_) | CloseParen | CloseBrace
        )
        && matches!(after, Name(_) | Quoted(_) | OpenParen)
}

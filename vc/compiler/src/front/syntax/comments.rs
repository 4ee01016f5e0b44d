//! Recognises a comment in another language's style. Its words are read as code, and fail in any of
//! many ways, so the error that they cause says nothing of use.

use super::token::{Spanned, Token};
use crate::base::diagnostic::{Advice, Diagnostic, Kind};
use crate::base::source::{Source, Span};

/// How the comment that would start at a token is opened and closed.
fn delimiters(source: &Source, (token, span): Spanned) -> Option<(&'static str, &'static str)> {
    let rest = &source.text[span.start as usize..];
    let (opener, closer) = match token {
        Token::Hash => ("#", "\n"),
        Token::Operator(_) if rest.starts_with("--") => ("--", "\n"),
        Token::Operator(_) => ("/*", "*/"),
        Token::OpenParen => ("(*", "*)"),
        Token::OpenBrace => ("{-", "-}"),
        _ => return None,
    };
    let inside = rest.strip_prefix(opener)?;
    let is_comment = match token {
        Token::Hash => inside.starts_with(|c: char| c.is_whitespace() || c == '#'),
        Token::OpenParen => !inside.trim_start().starts_with(')') && inside.contains(closer),
        _ => true,
    };
    is_comment.then_some((opener, closer))
}

/// The error for the first such comment among the tokens, if it is what led to an error at `fault`.
pub fn foreign(source: &Source, tokens: &[Spanned], fault: Span) -> Option<Diagnostic> {
    let (start, opener) = tokens.iter().find_map(|&token| {
        let (opener, closer) = delimiters(source, token)?;
        let start = token.1.start as usize;
        let end = source.text[start..]
            .find(closer)
            .map_or(source.text.len(), |length| start + length + closer.len());
        // `--` may be a program's own operator, but no accessor stands like this at the start of a line.
        let is_certain = token.0 == Token::Hash && source.starts_line(token.1.start);
        (is_certain || (start < fault.end as usize && (fault.start as usize) < end))
            .then_some((start, opener))
    })?;
    let span = Span::new(start, start + opener.len());
    let hint = match opener {
        "#" | "--" => Advice::Comments.replacing(span, "//"),
        _ => Advice::Comments.into(),
    };
    let opener = opener.to_owned();
    Some(Diagnostic::at(span, Kind::ForeignComment { opener }).hint(hint))
}

//! Errors in tokens and grammar.

use super::advice::Situation;
use super::expected::Expected;
use super::token::{Spanned, Token};
use super::{MAX_NESTING, comments};
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Note};
use crate::base::source::{Source, Span};
use lalrpop_util::ParseError;

/// Characters that documents and web pages put in place of plain ones.
const LOOKALIKES: &[(char, &str, &str)] = &[
    ('“', "left curly double quote", "\""),
    ('”', "right curly double quote", "\""),
    ('„', "low curly double quote", "\""),
    ('«', "left angle quote", "\""),
    ('»', "right angle quote", "\""),
    ('‘', "left curly single quote", "'"),
    ('’', "right curly single quote", "'"),
    ('´', "acute accent", "'"),
    ('′', "prime", "'"),
    ('–', "en dash", "-"),
    ('—', "em dash", "-"),
    ('−', "minus sign", "-"),
    ('‐', "typographic hyphen", "-"),
    ('…', "ellipsis", "..."),
    ('×', "multiplication sign", "*"),
    ('÷', "division sign", "/"),
    ('→', "right arrow", "->"),
    ('←', "left arrow", "<-"),
    ('≤', "less-or-equal sign", "<="),
    ('≥', "greater-or-equal sign", ">="),
    ('≠', "not-equal sign", "!="),
    ('\u{37E}', "Greek question mark", ";"),
    ('\u{200B}', "zero-width space", ""),
    ('\u{2060}', "word joiner", ""),
    ('\u{AD}', "soft hyphen", ""),
    ('\u{FEFF}', "byte-order mark", ""),
];

pub fn stray_character(source: &Source, offset: usize) -> Diagnostic {
    let character = source.text[offset..].chars().next().unwrap_or_default();
    let span = Span::new(offset, offset + character.len_utf8());
    let error = |kind: Kind| Diagnostic::at(span, kind);
    let write = |plain: String| {
        let text = plain.clone();
        Advice::WritePlain { plain }.replacing(span, text)
    };
    if source.undecodable.binary_search(&span.start).is_ok() {
        let encoding = source.encoding;
        return error(Kind::WrongEncoding { encoding }).hint(Advice::SaveLatin1);
    }
    match LOOKALIKES.iter().find(|entry| entry.0 == character) {
        Some(&(_, name, "")) => error(Kind::InvisibleCharacter { character, name })
            .hint(Advice::Delete.replacing(span, "")),
        Some(&(_, name, plain)) => {
            error(Kind::LookalikeCharacter { character, name }).hint(write(plain.to_owned()))
        }
        None if character == '\0' => error(Kind::NulByte).hint(Advice::SaveWide),
        None => {
            let plain = narrow_form(character).map(|plain| write(plain.to_string()));
            error(Kind::UnexpectedCharacter { character }).hints(plain)
        }
    }
}

/// The ASCII character that a full-width one looks like.
fn narrow_form(character: char) -> Option<char> {
    char::from_u32(u32::from(character).checked_sub(0xFEE0)?).filter(char::is_ascii_graphic)
}

pub fn bad_quote(span: Span) -> Diagnostic {
    Diagnostic::at(span, Kind::BadQuote).hint(Advice::Quotes)
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::at(span, Kind::TooDeep { limit: MAX_NESTING }).hint(Advice::NameInnerParts)
}

pub fn unexpected(
    source: &Source,
    tokens: &[Spanned],
    error: ParseError<u32, Token, Diagnostic>,
) -> Diagnostic {
    let (index, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken {
            token: (start, _, end),
            expected,
        } => (
            tokens.partition_point(|token| token.1 < Span { start, end }),
            expected,
        ),
        ParseError::UnrecognizedEof { expected, .. } => (tokens.len(), expected),
        ParseError::ExtraToken { .. } | ParseError::InvalidToken { .. } => {
            (tokens.len(), Vec::new())
        }
    };
    let situation = Situation::new(source, tokens, index, Expected(expected));
    let error = plain_error(&situation);
    let up_to_found = &tokens[..tokens.len().min(index + 1)];
    comments::foreign(source, up_to_found, error.span())
        .unwrap_or_else(|| error.hints(situation.hint()))
}

fn plain_error(situation: &Situation) -> Diagnostic {
    let Situation {
        source,
        before,
        found,
        ref expected,
        opener,
        ..
    } = *situation;
    let wanted = expected.alternatives(before.last().map(|token| token.0));
    let error = match found {
        Some((Token::Quoted(_), span)) => Diagnostic::at(span, Kind::BadQuote),
        Some((_, span)) if span.start < span.end => {
            let found = source.slice(span).to_owned();
            Diagnostic::at(span, Kind::UnexpectedToken { wanted, found })
        }
        Some((_, span)) => Diagnostic::at(span, Kind::MissingToken { wanted }),
        None => {
            let end = before
                .last()
                .map_or(Span::default(), |token| token.1.after());
            Diagnostic::at(end, Kind::UnexpectedEnd { wanted })
        }
    };
    let ends_early = found.is_none_or(|token| token.0.closes() || token.0 == Token::Semicolon);
    match opener {
        Some((_, span)) if ends_early && [")", "]", "}"].iter().any(|mark| expected.has(mark)) => {
            let bracket = source.slice(span).to_owned();
            error.note(span, Note::StillOpen { bracket })
        }
        _ => error,
    }
}

//! Cuts text into tokens. `logos` finds what kind of token starts at each place; names and literals,
//! which depend on Unicode tables and escapes, are read to their end here.

use super::token::{Spanned, Token};
use super::tree::Literal;
use super::{comments, errors};
use crate::base::diagnostic::{Advice, Diagnostic, Kind};
use crate::base::source::{Source, Span};
use bumpalo::Bump;
use dashu_int::UBig;
use logos::Logos;
use unicode_ident::{is_xid_continue, is_xid_start};

#[derive(Logos, Clone, Copy)]
#[logos(skip r"[ \t\n\x0B\x0C]+")]
enum Start<'a> {
    #[regex(r"[A-Za-z_]|[^\x00-\x7F]")]
    Word,
    #[regex(r"[0-9]+")]
    Number,
    #[regex(r"[:?!%$&*+\-./<=>@^|~]+")]
    Symbols,
    #[token("\"")]
    Text,
    #[token("'")]
    Quote,
    #[token("`")]
    Backquote,
    #[token("(", |_| Token::OpenParen)]
    #[token(")", |_| Token::CloseParen)]
    #[token("[", |_| Token::OpenBracket)]
    #[token("]", |_| Token::CloseBracket)]
    #[token("{", |_| Token::OpenBrace)]
    #[token("}", |_| Token::CloseBrace)]
    #[token(",", |_| Token::Comma)]
    #[token(";", |_| Token::Semicolon)]
    #[token("\\", |_| Token::Backslash)]
    #[token("#", |_| Token::Hash)]
    Punctuation(Token<'a>),
}

type Lexed<T> = Result<T, Diagnostic>;

/// After this many errors, the rest of the text is left out.
const MAX_ERRORS: usize = 20;

/// Gives the tokens, and an error for each that is `Invalid`.
pub fn lex<'a>(source: &'a Source, arena: &'a Bump) -> (Vec<Spanned<'a>>, Vec<Diagnostic>) {
    let text = source.text.as_str();
    let mut lexer = Lexer {
        source,
        text,
        arena,
        tokens: Vec::with_capacity(text.len() / 4),
        holes: Vec::new(),
        errors: Vec::new(),
    };
    lexer.all();
    (lexer.tokens, lexer.errors)
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

pub fn is_name_start(character: char) -> bool {
    character == '_' || is_xid_start(character)
}

/// The name, of either case, that `text` starts with; empty if there is none.
fn name_at(text: &str) -> &str {
    if !text.starts_with(is_name_start) {
        return "";
    }
    &text[..text
        .find(|c: char| !(is_xid_continue(c) || c == '\'' || c == '?'))
        .unwrap_or(text.len())]
}

fn is_capital(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// Each method reads what starts at `start`, and gives the offset after it.
struct Lexer<'a> {
    source: &'a Source,
    text: &'a str,
    arena: &'a Bump,
    tokens: Vec<Spanned<'a>>,
    /// The holes that are open, innermost last.
    holes: Vec<Hole>,
    errors: Vec<Diagnostic>,
}

struct Hole {
    /// Where its string starts.
    quote: usize,
    open_parentheses: usize,
}

/// The length of the digits that `text` starts with, and of each `_` that stands between two of them.
fn digits_length(text: &str, radix: u32) -> usize {
    let is_digit = |position: usize| {
        text.as_bytes()
            .get(position)
            .is_some_and(|&byte| char::from(byte).is_digit(radix))
    };
    let is_separator = |position: usize| {
        position > 0 && text.as_bytes().get(position) == Some(&b'_') && is_digit(position + 1)
    };
    (0..)
        .take_while(|&position| is_digit(position) || is_separator(position))
        .count()
}

/// The length of the fraction and the exponent that `text` starts with.
fn float_tail_length(text: &str) -> usize {
    let part = |start: usize, marks: &[&str]| {
        let mark = marks
            .iter()
            .find(|mark| text[start..].starts_with(**mark))
            .map_or(0, |mark| mark.len());
        match digits_length(&text[start + mark..], 10) {
            digits if mark > 0 && digits > 0 => start + mark + digits,
            _ => start,
        }
    };
    part(part(0, &["."]), &["e-", "E-", "e+", "E+", "e", "E"])
}

fn unclosed_string(quote: usize) -> Diagnostic {
    Diagnostic::at(Span::new(quote, quote + 1), Kind::UnclosedString).hint(Advice::CloseString)
}

impl<'a> Lexer<'a> {
    fn all(&mut self) {
        let mut starts = Start::lexer(self.text);
        if self.text.starts_with("#!") {
            starts.bump(line_length(self.text));
        }
        while let Some(start) = starts.next().filter(|_| self.errors.len() < MAX_ERRORS) {
            let seen = starts.span();
            let end = match start {
                Ok(Start::Word) => self.word(seen.start),
                Ok(Start::Number) => self.number(seen.start),
                Ok(Start::Symbols) => Ok(self.symbols(seen.start, seen.end)),
                Ok(Start::Text) => self.text(seen.start, seen.start),
                Ok(Start::Quote) => self.quote(seen.start),
                Ok(Start::Backquote) => self.backquote(seen.start),
                Ok(Start::Punctuation(token)) => self.punctuation(token, seen.start),
                Err(()) => Err(errors::stray_character(self.source, seen.start)),
            };
            let end = end.unwrap_or_else(|error| self.skip(error, seen.start));
            starts.bump(end.saturating_sub(seen.end));
        }
        if let Some(hole) = self.holes.first() {
            self.skip(unclosed_string(hole.quote), self.text.len());
        }
    }

    /// Reports an error. What follows it on its line may be the rest of a literal, so that is left out.
    fn skip(&mut self, error: Diagnostic, start: usize) -> usize {
        let fault = error.span();
        let from = start.max(fault.start as usize);
        let end = match *error.kind {
            Kind::BadBackquote | Kind::BadNumber { .. } | Kind::FloatTooLarge { .. } => {
                fault.end as usize
            }
            _ => {
                self.holes.clear();
                from + line_length(&self.text[from..])
            }
        };
        self.errors
            .push(comments::foreign(self.source, &self.tokens, fault).unwrap_or(error));
        self.push(Token::Invalid, start, end)
    }

    /// The `)` that ends a hole is followed by the rest of its string.
    fn punctuation(&mut self, token: Token<'a>, start: usize) -> Lexed<usize> {
        let end = self.push(token, start, start + 1);
        if let Some(hole) = self.holes.last_mut() {
            hole.open_parentheses += usize::from(token == Token::OpenParen);
            hole.open_parentheses -= usize::from(token == Token::CloseParen);
        }
        match self.holes.pop_if(|hole| hole.open_parentheses == 0) {
            Some(hole) => self.text(hole.quote, end),
            None => Ok(end),
        }
    }

    fn push(&mut self, token: Token<'a>, start: usize, end: usize) -> usize {
        self.tokens.push((token, Span::new(start, end)));
        end
    }

    fn word(&mut self, start: usize) -> Lexed<usize> {
        let rest = &self.text[start..];
        let name = name_at(rest);
        if name.is_empty() {
            let space = rest
                .chars()
                .next()
                .filter(|character| character.is_whitespace());
            return space
                .map(|space| start + space.len_utf8())
                .ok_or_else(|| errors::stray_character(self.source, start));
        }
        let member = rest[name.len()..]
            .strip_prefix('.')
            .filter(|_| is_capital(name))
            .map_or("", name_at);
        let whole = &rest[..name.len() + member.len() + usize::from(!member.is_empty())];
        let token = match Token::keyword(name) {
            Some(keyword) => return Ok(self.push(keyword, start, start + name.len())),
            None if !is_capital(name) => Token::Name(name),
            None if member.is_empty() => Token::Capital(name),
            None if is_capital(member) => Token::QualifiedCapital(whole),
            None => Token::QualifiedName(whole),
        };
        Ok(self.push(token, start, start + whole.len()))
    }

    fn number(&mut self, start: usize) -> Lexed<usize> {
        let (radix, first) = match self.text.as_bytes()[start..] {
            [b'0', b'b' | b'B', ..] => (2, start + 2),
            [b'0', b'o' | b'O', ..] => (8, start + 2),
            [b'0', b'x' | b'X', ..] => (16, start + 2),
            _ => (10, start),
        };
        let whole = first + digits_length(&self.text[first..], radix);
        let end = whole
            + if radix == 10 {
                float_tail_length(&self.text[whole..])
            } else {
                0
            };
        let after = &self.text[end..];
        let glued = &after[..after
            .find(|c: char| !is_xid_continue(c))
            .unwrap_or(after.len())];
        if whole == first || !(glued.is_empty() || Token::keyword(glued).is_some()) {
            let span = Span::new(start, end + glued.len());
            let text = self.source.slice(span).to_owned();
            return Err(Diagnostic::at(span, Kind::BadNumber { text }).hint(Advice::IntegerForms));
        }

        let digits = self.text[first..end].replace('_', "");
        let token = if end > whole {
            let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
            let too_large =
                || Diagnostic::at(Span::new(start, end), Kind::FloatTooLarge { text: digits });
            Token::Float(value.ok_or_else(too_large)?.to_bits())
        } else if let Ok(small) = i64::from_str_radix(&digits, radix) {
            Token::Integer(Literal::Int(small))
        } else {
            let value = UBig::from_str_radix(&digits, radix).unwrap_or_default();
            Token::Integer(Literal::BigInt(self.arena.alloc_str(&format!("{value:x}"))))
        };
        Ok(self.push(token, start, end))
    }

    fn symbols(&mut self, start: usize, end: usize) -> usize {
        let comment = self.text[start..end]
            .find("//")
            .map(|offset| start + offset);
        let run = &self.text[start..comment.unwrap_or(end)];
        if let "=-" | ":-" | "->-" | "<--" | "..-" = run {
            let minus = self.push(
                Token::symbols(&run[..run.len() - 1]),
                start,
                start + run.len() - 1,
            );
            self.push(Token::Minus, minus, minus + 1);
        } else if !run.is_empty() {
            self.push(Token::symbols(run), start, start + run.len());
        }
        comment.map_or(end, |comment| comment + line_length(&self.text[comment..]))
    }

    /// One character or escape of a literal, and the offset after it.
    fn character(&self, start: usize) -> Lexed<Option<(char, usize)>> {
        let mut characters = self.text[start..].chars();
        let escaped = match (characters.next(), characters.next()) {
            (None, _) | (Some('\\'), None) => return Ok(None),
            (Some('\\'), Some(escaped)) => escaped,
            (Some('\u{FFFD}'), _)
                if self
                    .source
                    .undecodable
                    .binary_search(&(start as u32))
                    .is_ok() =>
            {
                return Err(errors::stray_character(self.source, start));
            }
            (Some(plain), _) => return Ok(Some((plain, start + plain.len_utf8()))),
        };
        let end = start + 1 + escaped.len_utf8();
        let span = Span::new(start, end);
        let meaning = match escaped {
            'b' => '\u{8}',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            '\\' | '\'' | '"' => escaped,
            'u' => {
                let error = || Diagnostic::at(span, Kind::BadCodePoint).hint(Advice::CodePoint);
                return self.code_point(end).map(Some).ok_or_else(error);
            }
            _ => {
                let text = self.source.slice(span).to_owned();
                return Err(
                    Diagnostic::at(span, Kind::UnknownEscape { text }).hint(Advice::Escapes)
                );
            }
        };
        Ok(Some((meaning, end)))
    }

    fn code_point(&self, start: usize) -> Option<(char, usize)> {
        let rest = self.text[start..].strip_prefix('{')?;
        let (digits, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_hexdigit())?);
        let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
        after
            .starts_with('}')
            .then_some((character, start + digits.len() + 2))
    }

    /// Reads a string up to its end or its next hole: from its `quote`, or from after a hole.
    fn text(&mut self, quote: usize, start: usize) -> Lexed<usize> {
        let (mut value, mut end) = (String::new(), start.max(quote + 1));
        while !self.text[end..].starts_with('"') {
            if self.text[end..].starts_with("\\(") {
                self.holes.push(Hole {
                    quote,
                    open_parentheses: 0,
                });
                return Ok(self.push(
                    Token::BeforeHole(self.arena.alloc_str(&value)),
                    start,
                    end + 1,
                ));
            }
            let outermost = self.holes.first().map_or(quote, |hole| hole.quote);
            let (character, next) = self
                .character(end)?
                .ok_or_else(|| unclosed_string(outermost))?;
            value.push(character);
            end = next;
        }
        Ok(self.push(Token::Text(self.arena.alloc_str(&value)), start, end + 1))
    }

    fn quote(&mut self, start: usize) -> Lexed<usize> {
        if let Some((character, end)) = self.character(start + 1)?
            && self.text[end..].starts_with('\'')
            && &self.text[start + 1..end] != "'"
        {
            return Ok(self.push(Token::Char(character), start, end + 1));
        }
        let name = name_at(&self.text[start + 1..]);
        if name.is_empty() || is_capital(name) {
            return Err(errors::bad_quote(Span::new(start, start + 1)));
        }
        Ok(self.push(Token::Quoted(name), start, start + 1 + name.len()))
    }

    fn backquote(&mut self, start: usize) -> Lexed<usize> {
        let rest = &self.text[start + 1..];
        let name = name_at(rest);
        let member = rest[name.len()..]
            .strip_prefix('.')
            .filter(|_| is_capital(name))
            .map_or("", name_at);
        let infix = if member.is_empty() {
            name
        } else {
            &rest[..name.len() + 1 + member.len()]
        };
        if !name.is_empty()
            && (!is_capital(name) || !member.is_empty())
            && rest[infix.len()..].starts_with('`')
        {
            Ok(self.push(Token::InfixName(infix), start, start + infix.len() + 2))
        } else if is_capital(name) {
            Ok(self.push(Token::Tag(name), start, start + 1 + name.len()))
        } else {
            let span = Span::new(start, start + 1 + name.len());
            Err(Diagnostic::at(span, Kind::BadBackquote).hint(Advice::Backquotes))
        }
    }
}

//! The wording of errors in tokens and grammar.

use super::MAX_NESTING;
use super::token::{KEYWORDS, Spanned, Token};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Source, Span};
use lalrpop_util::ParseError;

pub const UNCLOSED_STRING: &str = "this string is never closed";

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
    let code = format!("U+{:04X}", u32::from(character));
    if source.undecodable.binary_search(&span.start).is_ok() {
        return Diagnostic::at(
            span,
            format!(
                "these bytes are not valid {}: the file has another encoding",
                source.encoding
            ),
        )
        .hint("it may be Latin-1 or Windows-1252; save it as UTF-8");
    }
    if character == '\0' {
        return Diagnostic::at(span, "a NUL byte (U+0000): this file is not UTF-8 text").hint(
            "its encoding may be UTF-16 without a byte-order mark, or UTF-32; save it as UTF-8",
        );
    }
    let wide = (u32::from(character)
        .checked_sub(0xFEE0)
        .and_then(char::from_u32))
    .filter(char::is_ascii_graphic);
    match LOOKALIKES.iter().find(|entry| entry.0 == character) {
        Some((_, name, "")) => Diagnostic::at(
            span,
            format!("unexpected invisible character: {name} ({code})"),
        )
        .hint("delete it"),
        Some((_, name, plain)) => Diagnostic::at(
            span,
            format!("unexpected character `{character}`: {name} ({code})"),
        )
        .hint(format!("write the plain `{plain}` instead")),
        None => Diagnostic::at(
            span,
            format!(
                "unexpected character `{}` ({code})",
                character.escape_debug()
            ),
        )
        .hint_if(wide.map(|plain| format!("write the plain `{plain}` instead"))),
    }
}

pub fn bad_number(source: &Source, span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("{} is not a number", quoted(source, span))).hint(
        "integers look like `42`, `0b101`, `0o17` or `0xFF`, and a name cannot start with a digit",
    )
}

pub fn fraction(span: Span) -> Diagnostic {
    Diagnostic::at(span, "V has no fractional numbers")
        .hint("`Int` is the only number type; count in smaller units, such as cents")
}

pub fn bad_escape(source: &Source, span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("unknown escape {}", quoted(source, span)))
        .hint(r#"the escapes are \b \n \r \t \\ \' \" and \u{1F600}; write \\ for a backslash"#)
}

pub fn bad_code_point(span: Span) -> Diagnostic {
    Diagnostic::at(span, "this escape does not name a character")
        .hint(r"write a Unicode scalar value in hexadecimal between braces, as in \u{1F600}")
}

pub fn unclosed_string(start: usize) -> Diagnostic {
    Diagnostic::at(Span::new(start, start + 1), UNCLOSED_STRING).hint("end it with `\"`")
}

pub fn bad_quote(span: Span) -> Diagnostic {
    Diagnostic::at(span, "this quote does not start a character").hint("single quotes hold exactly one character, as in 'a'; text goes in double quotes, as in \"abc\"")
}

pub fn bad_backquote(span: Span) -> Diagnostic {
    Diagnostic::at(span, "this backquote starts neither a tag nor an infix name")
        .hint("a tag is capitalised, as in `Circle; a function used as an operator has a backquote on each side")
}

pub fn bad_priority(span: Span) -> Diagnostic {
    Diagnostic::at(span, "an operator's priority is one digit, from 0 to 9")
}

pub fn applied_variable(span: Span) -> Diagnostic {
    Diagnostic::at(span, "a type variable takes no arguments")
        .hint("the names of types are capitalised, as in `Maybe a`")
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::at(
        span,
        format!("this is nested too deeply: the limit is {MAX_NESTING} levels"),
    )
    .hint("give inner parts names with `let`")
}

fn quoted(source: &Source, span: Span) -> String {
    let text = source.slice(span);
    let shown: String = text.chars().take_while(|&c| c != '\n').take(30).collect();
    format!(
        "`{shown}{}`",
        if shown.len() < text.len() { "…" } else { "" }
    )
}

/// What the parser could have taken next.
struct Expected(Vec<String>);

impl Expected {
    fn has(&self, terminal: &str) -> bool {
        self.0
            .iter()
            .any(|expected| expected.trim_matches('"') == terminal)
    }

    /// Whether an expression could go on here, so that the one before is complete.
    fn continues(&self) -> bool {
        self.has("infix_name")
    }

    /// Whether an expression ends here, even if the parser has already left it.
    fn follows_expression(&self) -> bool {
        self.continues()
            || !["::", "_", "=", "name", "capital", "->"]
                .iter()
                .any(|other| self.has(other))
    }

    fn words(&self, after: Option<Token>) -> String {
        let mut words: Vec<String> = Vec::new();
        let starts = after.is_none_or(|token| !ends_operand(token));
        let phrase = match () {
            () if self.continues() => starts.then_some("an expression"),
            () if self.has("integer") && self.has("_") => Some("a pattern"),
            () if self.has("#") => Some("a type"),
            () if self.has("name") => Some("a name"),
            () if self.has("capital") => Some("a capitalised name"),
            () if self.has("tag") => Some("a tag"),
            () if self.has("text") => Some("a path in double quotes"),
            () if self.has("integer") => Some("an integer"),
            () if self.has("operator") => Some("an operator"),
            () => None,
        };
        if !(self.continues() && starts) {
            let marks = [
                "then", "else", "with", "in", "->", "<-", "<~", ";", ",", ")", "]", "}",
            ];
            let more: &[&str] = if self.continues() { &[] } else { &["=", ":"] };
            let opening: &[&str] = if phrase.is_none() && !self.continues() {
                &["{", "("]
            } else {
                &[]
            };
            words.extend(
                more.iter()
                    .chain(&marks)
                    .chain(opening)
                    .filter(|mark| self.has(mark))
                    .map(|mark| format!("`{mark}`")),
            );
        }
        words.extend(phrase.map(str::to_owned));
        match words.split_last() {
            None => "the end of the file".to_owned(),
            Some((only, [])) => only.clone(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        }
    }
}

fn ends_operand(token: Token) -> bool {
    use Token::*;
    token.closes()
        || matches!(
            token,
            Name(_) | Capital(_) | QualifiedName(_) | QualifiedCapital(_) | Quoted(_) | Tag(_)
        )
        || matches!(
            token,
            Integer(_) | Char(_) | Text(_) | True | False | Nil | Raise
        )
}

pub fn unexpected(
    source: &Source,
    tokens: &[Spanned],
    error: ParseError<u32, Token, Box<Diagnostic>>,
) -> Diagnostic {
    let (index, expected) = match error {
        ParseError::User { error } => return *error,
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
    let (before, expected) = (&tokens[..index], Expected(expected));
    let previous = before.last().copied();
    let found = tokens[index..]
        .iter()
        .copied()
        .find(|token| token.0 != Token::Binding);
    let wanted = expected.words(previous.map(|token| token.0));
    let mut diagnostic = match found {
        Some((Token::Quoted(_), span)) => return bad_quote(span),
        Some((_, span)) if span.start < span.end => Diagnostic::at(
            span,
            format!("expected {wanted}, found {}", quoted(source, span)),
        ),
        Some((_, span)) => Diagnostic::at(span, format!("expected {wanted}")),
        None => {
            let end = previous.map_or(0, |token| token.1.end);
            Diagnostic::at(
                Span { start: end, end },
                format!("expected {wanted}, but the file ends here"),
            )
        }
    };
    let opener = open_bracket(before);
    if let Some((_, span)) =
        opener.filter(|_| found.is_none_or(|token| token.0.closes() || token.0 == Token::Semicolon))
        && [")", "]", "}"].iter().any(|closer| expected.has(closer))
    {
        diagnostic = diagnostic.label(span, format!("this {} is still open", quoted(source, span)));
    }
    let situation = Situation {
        source,
        before,
        found,
        expected,
        opener: opener.map(|token| token.0),
    };
    diagnostic.hint_if(situation.hint())
}

fn open_bracket<'a>(before: &[Spanned<'a>]) -> Option<Spanned<'a>> {
    let mut depth = 0;
    before.iter().copied().rfind(|(token, _)| {
        depth += i32::from(token.closes()) - i32::from(token.opens());
        depth < 0
    })
}

struct Situation<'s, 'a> {
    source: &'s Source,
    before: &'s [Spanned<'a>],
    found: Option<Spanned<'a>>,
    expected: Expected,
    opener: Option<Token<'a>>,
}

impl Situation<'_, '_> {
    /// Whether the token stands in the declaration being read.
    fn recently(&self, wanted: Token) -> bool {
        self.before
            .iter()
            .rev()
            .take_while(|token| token.0 != Token::Semicolon)
            .any(|token| token.0 == wanted)
    }

    fn hint(&self) -> Option<String> {
        use Token::*;
        let (found, previous) = (
            self.found.map(|token| token.0),
            self.before.last().map(|token| token.0),
        );
        let word = self.found.map_or("", |token| self.source.slice(token.1));
        let has = |terminal: &str| self.expected.has(terminal);
        let hint = match (previous, found) {
            (_, Some(True | False | Nil)) if has("capital") && self.recently(Type) => {
                return Some(format!(
                    "`{word}` is a keyword, so it cannot name a constructor or type; choose another name"
                ));
            }
            (_, Some(In)) if has(";") => {
                "V has no `let … in`: end the declaration with `;`, as in `let x = 1; x + 1`"
            }
            (Some(Let | Rec | OpenBrace | Comma | Hash | Backslash | Name(_)), _)
                if KEYWORDS.contains(&word) && has("name") && !self.expected.continues() =>
            {
                return Some(format!(
                    "`{word}` is a keyword, so it cannot be used as a name"
                ));
            }

            (_, Some(Then)) if self.recently(Name("elif")) || self.recently(Name("elsif")) => {
                "write `else if`"
            }
            _ if has("else") => {
                "every `if` needs an `else`, because it must have a value either way"
            }
            _ if has("then") => "a conditional is written `if test then one else other`",
            _ if has("with") => "a match is written `match value with | pattern -> result`",
            (_, Some(Arrow | Bar))
                if self.recently(Name("case")) || self.recently(Name("switch")) =>
            {
                "a match is written `match value with | pattern -> result`"
            }
            (_, Some(Arrow)) if self.expected.follows_expression() && self.recently(With) => {
                "each arm of a `match` starts with `|`"
            }
            (_, Some(Arrow)) if self.expected.follows_expression() => {
                "a function is written `\\x -> x + 1`"
            }
            (_, Some(Operator("=>" | ".") | Equals)) if has("->") => "write `->` here",
            (_, Some(Equals)) if has(":") && self.opener == Some(OpenBrace) => {
                "a field is written `name: value`"
            }
            (_, Some(Equals | Colon)) if has("<-") => {
                "a change is written `field <- value` or `field <~ function`"
            }
            (_, Some(Semicolon)) if has(",") => "items are separated by `,`",
            (_, Some(Colon)) if self.expected.follows_expression() => {
                "`::` puts an element before a list; a type annotation goes on a pattern, as in `let x: Int = 1`"
            }
            (_, Some(Set)) if self.expected.follows_expression() => {
                "`<-` belongs in `do { x <- action; … }` or after `update field`; a `;` may be missing before this item"
            }
            (_, Some(Wildcard)) if self.expected.follows_expression() => {
                "`_` belongs in patterns, and has no value"
            }
            (_, Some(Bar)) if self.expected.follows_expression() => {
                "`|` starts an arm after `match … with`; \"or\" is `||`"
            }
            (Some(Type), Some(Name(_))) => "the names of types are capitalised",
            (Some(Import), _) => "write the path in quotes, as in `import \"std/list\"`",
            (_, Some(OpenBrace | Operator(_)))
                if self.recently(Type) && !self.recently(Alias) && has("capital") =>
            {
                "to give a name to an existing type, write `type alias`"
            }
            (Some(Hash), _) => "`#` starts an accessor, as in `#name`; a comment starts with `//`",
            (_, Some(Let | Type | Import)) if has(";") => {
                "a `;` may be missing before this declaration"
            }
            (Some(Semicolon), None | Some(CloseParen)) if self.expected.continues() => {
                "declarations must be followed by the expression that uses them"
            }
            (_, None) if has(";") => "a `;` may be missing after an earlier declaration",
            _ => return None,
        };
        Some(hint.to_owned())
    }
}

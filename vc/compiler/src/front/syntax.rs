//! Text to syntax tree: `lexer` cuts tokens, `context` settles those that need lookahead, and the
//! LALR(1) grammar builds the `tree`. If that fails, `recovery` starts again.

mod advice;
mod comments;
mod context;
mod errors;
mod expected;
mod lexer;
mod recovery;
pub mod token;
pub mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused)]
    grammar,
    "/front/syntax/grammar.rs"
);

pub use errors::too_deep;
pub use lexer::is_name_start;
pub use recovery::Damage;
pub use token::KEYWORDS;

use crate::base::depth::deeper;
use crate::base::diagnostic::{Diagnostic, Kind};
use crate::base::source::{Source, Span};
use bumpalo::Bump;
use lalrpop_util::ParseError;
use token::{Spanned, Token};

/// How deep brackets, expressions, patterns and types may nest. Sequences do not count.
pub const MAX_NESTING: usize = 10_000;

#[derive(Clone)]
pub struct Tokens<'a> {
    pub all: Vec<Spanned<'a>>,
    /// Whether the lexer had nothing to report. Only then are they settled.
    is_sound: bool,
}

pub struct Parsed<'a> {
    /// After errors, as much as could be made out.
    pub file: tree::File<'a>,
    pub errors: Vec<Diagnostic>,
    pub damage: Damage<'a>,
}

pub fn tokenise<'a>(source: &'a Source, arena: &'a Bump) -> Tokens<'a> {
    let (raw, errors) = lexer::lex(source, arena);
    let settled = context::settle(&raw).ok().filter(|_| errors.is_empty());
    Tokens {
        is_sound: settled.is_some(),
        all: settled.unwrap_or(raw),
    }
}

fn run_parser<'a>(
    arena: &'a Bump,
    tokens: &[Spanned<'a>],
) -> Result<tree::File<'a>, ParseError<u32, Token<'a>, Diagnostic>> {
    let input = tokens
        .iter()
        .map(|&(token, span)| (span.start, token, span.end));
    grammar::FileParser::new().parse(arena, input)
}

impl<'a> Tokens<'a> {
    /// The path of every `import`, in the order of the text.
    pub fn imports(&self) -> impl Iterator<Item = (&'a str, Span)> {
        self.all.windows(2).filter_map(|pair| match *pair {
            [(Token::Import, _), (Token::Text(path), span)] => Some((path, span)),
            _ => None,
        })
    }

    pub fn parse(&self, source: &'a Source, arena: &'a Bump) -> Parsed<'a> {
        let whole = self.is_sound.then(|| run_parser(arena, &self.all));
        if let Some(Ok(file)) = whole {
            return Parsed {
                file,
                errors: Vec::new(),
                damage: Damage::default(),
            };
        }
        let mut parsed = recovery::recover(source, arena);
        // Each piece may be sound though they do not fit together.
        if parsed.errors.is_empty() {
            parsed.errors.push(match whole {
                Some(Err(error)) => errors::unexpected(source, &self.all, error),
                _ => too_deep(Span::default()),
            });
        }
        parsed
    }
}

/// Where a program's result starts, after its declarations.
pub fn result_start(source: &Source) -> Option<usize> {
    let arena = Bump::new();
    let result = deeper(|| tokenise(source, &arena).parse(source, &arena).file.result)?;
    Some(result.span.start as usize)
}

/// `# note` and `(* note *)` fit the grammar, so they fail only in a later phase. If such a comment
/// explains an error at `fault`, this gives the error for it.
pub fn foreign_comment(source: &Source, fault: Span) -> Option<Diagnostic> {
    let arena = Bump::new();
    let mut tokens = lexer::lex(source, &arena).0;
    tokens.retain(|token| matches!(token.0, Token::Hash | Token::OpenParen));
    comments::foreign(source, &tokens, fault)
}

/// How a text ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completeness {
    /// It needs more.
    Unfinished,
    /// It is complete, but ends in the arms of a `match` or the constructors of a type, of which
    /// there could be more.
    InArm,
    /// It is complete, but ends in an expression that could go on.
    Open,
    /// It ends in `;`, or has an error that more text would not mend.
    Closed,
}

/// How a text ends, for a reader that must decide whether more of it is to come.
pub fn completeness(text: &str) -> Completeness {
    deeper(|| completeness_of(&Source::decode("", text.as_bytes())))
}

fn completeness_of(source: &Source) -> Completeness {
    let arena = Bump::new();
    let (raw, errors) = lexer::lex(source, &arena);
    let tokens = match (errors.first(), context::settle(&raw)) {
        (None, Ok(tokens)) => tokens,
        (Some(error), _) if *error.kind == Kind::UnclosedString => return Completeness::Unfinished,
        _ => return Completeness::Closed,
    };
    let parse_with = |last: Option<Token<'static>>| {
        let input = tokens.iter().copied().chain(last.zip(Some(Span::NONE)));
        run_parser(&arena, &input.collect::<Vec<_>>()).map(drop)
    };
    let wants_more = |parsed| matches!(parsed, Err(ParseError::UnrecognizedEof { .. }));
    match (parse_with(None), tokens.last().map(|last| last.0)) {
        (Ok(()), None | Some(Token::Semicolon)) => Completeness::Closed,
        (Ok(()), Some(last)) if last.is_infix() => Completeness::Unfinished,
        (Ok(()), _) if wants_more(parse_with(Some(Token::Bar))) => Completeness::InArm,
        (Ok(()), _) => Completeness::Open,
        (Err(ParseError::UnrecognizedEof { .. }), _) => Completeness::Unfinished,
        _ => Completeness::Closed,
    }
}

//! Text to syntax tree: `lexer` cuts tokens, `context` settles those that need lookahead, and the
//! LALR(1) grammar builds the `tree`.

mod advice;
mod comments;
mod context;
mod errors;
mod expected;
mod lexer;
mod token;
pub mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused)]
    grammar,
    "/front/syntax/grammar.rs"
);

pub use errors::too_deep;
pub use lexer::is_name_start;
pub use token::KEYWORDS;

use crate::base::depth::deeper;
use crate::base::diagnostic::{Diagnostic, Kind};
use crate::base::source::{Source, Span};
use bumpalo::Bump;
use lalrpop_util::ParseError;
use token::{Spanned, Token};

/// How deep brackets, expressions, patterns and types may nest. Sequences do not count.
pub const MAX_NESTING: usize = 10_000;

pub struct Tokens<'a>(Vec<Spanned<'a>>);

pub fn tokenise<'a>(source: &'a Source, arena: &'a Bump) -> Result<Tokens<'a>, Diagnostic> {
    context::settle(&lexer::lex(source, arena)?).map(Tokens)
}

impl<'a> Tokens<'a> {
    /// The path of every `import`, in the order of the text.
    pub fn imports(&self) -> impl Iterator<Item = (&'a str, Span)> {
        self.0.windows(2).filter_map(|pair| match *pair {
            [(Token::Import, _), (Token::Text(path), span)] => Some((path, span)),
            _ => None,
        })
    }

    pub fn parse(&self, source: &Source, arena: &'a Bump) -> Result<tree::File<'a>, Diagnostic> {
        let input = self
            .0
            .iter()
            .map(|&(token, span)| (span.start, token, span.end));
        grammar::FileParser::new()
            .parse(arena, input)
            .map_err(|error| errors::unexpected(source, &self.0, error))
    }
}

/// `# note` and `(* note *)` fit the grammar, so they fail only in a later phase. If such a comment
/// explains an error at `fault`, this gives the error for it.
pub fn foreign_comment(source: &Source, fault: Span) -> Option<Diagnostic> {
    let arena = Bump::new();
    let mut tokens = lexer::lex(source, &arena).ok()?;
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
    let tokens = match tokenise(source, &arena) {
        Ok(tokens) => tokens.0,
        Err(error) if *error.kind == Kind::UnclosedString => return Completeness::Unfinished,
        Err(_) => return Completeness::Closed,
    };
    let parse_with = |last: Option<Token<'static>>| {
        let input = tokens.iter().copied().chain(last.zip(Some(Span::NONE)));
        let input = input.map(|(token, span)| (span.start, token, span.end));
        grammar::FileParser::new().parse(&arena, input).map(drop)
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

//! Text to syntax tree: `lexer` cuts tokens, `context` settles those that need lookahead, and the
//! LALR(1) grammar builds the `tree`.

mod context;
mod errors;
mod lexer;
mod token;
pub mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused)]
    grammar,
    "/syntax/grammar.rs"
);

pub use errors::too_deep;
pub use lexer::is_name_start;
pub use token::KEYWORDS;

use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};
use bumpalo::Bump;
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

/// Whether more text could complete this text, which is not complete as it stands.
pub fn is_unfinished(source: &Source) -> bool {
    let arena = Bump::new();
    let tokens = match tokenise(source, &arena) {
        Ok(tokens) => tokens.0,
        Err(error) => return error.message == errors::UNCLOSED_STRING,
    };
    let input = tokens
        .iter()
        .map(|&(token, span)| (span.start, token, span.end));
    match grammar::FileParser::new().parse(&arena, input) {
        Ok(_) => tokens.last().is_some_and(|(token, _)| token.is_infix()),
        Err(error) => matches!(error, lalrpop_util::ParseError::UnrecognizedEof { .. }),
    }
}

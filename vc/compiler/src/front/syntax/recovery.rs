//! Goes on after a syntax error. Layout means nothing in a file that parses, but in one that does not it
//! shows where each declaration was meant to end.
//!
//! So the file is cut into pieces by its `layout`, and each is parsed alone. A piece that fails gives one
//! error, and is then `repair`ed until it parses, so that its names stay known and an editor can look into it.

mod damage;
mod layout;
mod repair;

pub use damage::Damage;

use super::token::{Spanned, Token};
use super::tree::{Declaration, DeclarationKind, Expr, File, Pattern, PatternKind};
use super::{Parsed, context, errors, lexer, run_parser};
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Wanted};
use crate::base::source::{Source, Span};
use bumpalo::Bump;
use lalrpop_util::ParseError;
use std::ops::Range;

/// After this many errors, the rest of the file is left out.
const MAX_ERRORS: usize = 20;
/// How many pieces may be joined to one that is unfinished, in case its lines are only not indented.
const MAX_JOINED: usize = 8;

struct Recovery<'a> {
    source: &'a Source,
    arena: &'a Bump,
    /// Not yet settled, since what a token means depends on the brackets that are open.
    tokens: Vec<Spanned<'a>>,
    pieces: Vec<Range<usize>>,
    declarations: Vec<Declaration<'a>>,
    result: Option<Expr<'a>>,
    errors: Vec<Diagnostic>,
    damage: Damage<'a>,
}

pub fn recover<'a>(source: &'a Source, arena: &'a Bump) -> Parsed<'a> {
    let (tokens, mut errors) = lexer::lex(source, arena);
    let (tokens, gaps) = layout::supply_semicolons(source, &tokens);
    errors.extend(gaps.into_iter().map(missing_semicolon));
    let mut recovery = Recovery {
        source,
        arena,
        pieces: layout::pieces(source, &tokens),
        tokens,
        declarations: Vec::new(),
        result: None,
        errors,
        damage: Damage::default(),
    };
    let mut next = 0;
    while next < recovery.pieces.len() && recovery.damage.count() < MAX_ERRORS {
        next = recovery.read(next);
    }
    recovery.finish()
}

fn missing_semicolon(gap: Span) -> Diagnostic {
    let wanted = vec![Wanted::Mark { text: ";" }];
    Diagnostic::at(gap, Kind::MissingToken { wanted }).hint(Advice::EndItem.replacing(gap, ";"))
}

/// Whether an error means that what follows it is not what it seems to be.
fn is_fatal(error: &Diagnostic) -> bool {
    use Kind::*;
    matches!(
        *error.kind,
        WrongEncoding { .. } | NulByte | ForeignComment { .. } | TooDeep { .. }
    )
}

impl<'a> Recovery<'a> {
    fn joined(&self, pieces: Range<usize>) -> &[Spanned<'a>] {
        &self.tokens[self.pieces[pieces.start].start..self.pieces[pieces.end - 1].end]
    }

    /// Reads a piece, with any that it needs after it. Gives the number of the next.
    fn read(&mut self, first: usize) -> usize {
        let (count, mut end) = (self.pieces.len(), first + 1);
        for last in first + 1..=count.min(first + MAX_JOINED) {
            let Ok(tokens) = context::settle(self.joined(first..last)) else {
                break;
            };
            match run_parser(self.arena, &tokens) {
                Ok(file) if file.result.is_none() || last == count => {
                    self.add(file);
                    return last;
                }
                // Nothing may follow a result, and only with what does can the parser say so.
                Ok(_) if last == first + 1 => end = last + 1,
                Err(ParseError::UnrecognizedEof { .. }) if end == first + 1 => {}
                _ => break,
            }
        }
        self.read_broken(first..end);
        end
    }

    fn read_broken(&mut self, pieces: Range<usize>) {
        let (raw, is_last) = (
            self.joined(pieces.clone()).to_vec(),
            pieces.end == self.pieces.len(),
        );
        let end = self
            .pieces
            .get(pieces.end)
            .map_or(u32::MAX, |next| self.tokens[next.start].1.start);
        let tokens = match context::settle(&raw) {
            Ok(tokens) => tokens,
            Err(error) => return self.errors.push(error),
        };
        match run_parser(self.arena, &tokens) {
            Ok(_) => {}
            // The lexer has said what is wrong with it.
            Err(ParseError::UnrecognizedToken {
                token: (_, Token::Invalid, _),
                ..
            }) => {}
            Err(error) => {
                let mut error = errors::unexpected(self.source, &tokens, error);
                if let (Kind::UnexpectedEnd { wanted }, false) = (&*error.kind, is_last) {
                    *error.kind = Kind::MissingToken {
                        wanted: wanted.clone(),
                    };
                }
                self.errors.push(error);
            }
        }
        self.damage.add(&raw, end);
        if let Some(file) = repair::repair(self.arena, tokens) {
            self.add(file);
        }
    }

    fn add(&mut self, file: File<'a>) {
        if let Some(early) = std::mem::replace(&mut self.result, file.result) {
            let ignored = self.arena.alloc(Pattern {
                kind: PatternKind::Wildcard,
                span: early.span.before(),
            });
            self.declarations.push(Declaration {
                kind: DeclarationKind::Pattern(ignored, self.arena.alloc(early)),
                span: early.span,
            });
        }
        self.declarations.extend(file.declarations);
    }

    fn finish(mut self) -> Parsed<'a> {
        self.errors.sort_by_key(Diagnostic::span);
        self.errors.dedup_by_key(|error| error.span());
        // A quote that is missing turns code into text and text into code, up to the last one.
        let is_unclosed = |error: &Diagnostic| *error.kind == Kind::UnclosedString;
        if self.errors.iter().any(is_unclosed) {
            self.errors.retain(is_unclosed);
            self.damage.is_total = true;
        }
        if let Some(fatal) = self.errors.iter().position(is_fatal) {
            self.errors = vec![self.errors.swap_remove(fatal)];
            self.damage.is_total = true;
        }
        self.errors.truncate(MAX_ERRORS);
        Parsed {
            file: File {
                declarations: self.arena.alloc_slice_copy(&self.declarations),
                result: self.result,
            },
            errors: self.errors,
            damage: self.damage,
        }
    }
}

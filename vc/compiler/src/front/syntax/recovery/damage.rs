//! The parts of a file that did not parse, and which later errors they may have caused.

use crate::base::diagnostic::{Diagnostic, Kind};
use crate::base::source::{Source, Span};
use crate::front::syntax::token::{Spanned, Token};
use crate::front::syntax::tree::File;
use Token::*;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Damage<'a> {
    /// Whether no later error can be trusted.
    pub is_total: bool,
    /// Whether an import is missing, so that any name may be unknown.
    pub lacks_import: bool,
    parts: Vec<Span>,
    /// Every name in those parts, and the types and constructors that they seem to declare.
    names: FxHashSet<&'a str>,
    declared: Vec<&'a str>,
}

impl<'a> Damage<'a> {
    pub(super) fn count(&self) -> usize {
        self.parts.len()
    }

    /// Notes the tokens of a part, which reaches up to the offset `end`.
    pub(super) fn add(&mut self, tokens: &[Spanned<'a>], end: u32) {
        self.parts.push(Span { end, ..tokens[0].1 });
        self.lacks_import |= tokens[0].0 == Import;
        self.is_total |= matches!(tokens, [(Type, _), (Name("instance" | "trait"), _), ..]);
        for &(token, _) in tokens {
            if let Name(name) | Capital(name) | Operator(name) = token {
                self.names.insert(name);
            }
        }
        for pair in tokens.windows(2).filter(|_| tokens[0].0 == Type) {
            if let (
                Type | Alias | Name("opaque") | Equals | Bar | OpenBrace | Semicolon,
                Capital(name),
            ) = (pair[0].0, pair[1].0)
            {
                self.declared.push(name);
            }
        }
    }

    pub fn covers(&self, span: Span) -> bool {
        self.parts
            .iter()
            .any(|part| (part.start..part.end).contains(&span.start))
    }

    /// Whether an error of a later phase may be no fault of the place that it names.
    pub fn explains(&self, error: &Diagnostic, source: &Source, file: &File) -> bool {
        let span = error.span();
        let is_lost = matches!(&*error.kind, Kind::UnknownName { name, .. } if self.lacks_import || self.names.contains(name.as_str()));
        let uses_type = |whole: Span| {
            let mut words = source
                .slice(whole)
                .split(|c: char| !c.is_alphanumeric() && c != '_');
            whole.contains(span) && words.any(|word| self.declared.contains(&word))
        };
        let wholes = file.declarations.iter().map(|declaration| declaration.span);
        let mut wholes = wholes.chain(file.result.map(|result| result.span));
        self.is_total
            || self.covers(span)
            || is_lost
            || (!self.declared.is_empty() && wholes.any(uses_type))
    }
}

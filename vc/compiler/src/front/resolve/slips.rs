//! Notes code that is well formed but looks like a slip. If errors follow, the notes explain them.

use super::tree::Name;
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Mark, Note};
use crate::base::source::{Source, Span};
use crate::front::syntax::tree::{Expr, ExprKind, Piece};
use rustc_hash::FxHashSet;

/// An application that goes on to a line which looks like a new item.
struct RunOn {
    /// Where a `;` would go.
    gap: Span,
    application: Span,
    /// The top-level declaration that it stands in.
    within: Span,
}

/// A pattern such as `x : rest`.
struct ColonForCons<'a> {
    colon: Span,
    rest: Name<'a>,
}

#[derive(Default)]
pub struct Slips<'a> {
    run_ons: Vec<RunOn>,
    colons: Vec<ColonForCons<'a>>,
    /// The name that starts each line like `name parameters = …`.
    definitions: FxHashSet<Span>,
}

impl<'a> Slips<'a> {
    /// Layout means nothing, but it shows where a `;` was forgotten: an argument starts a line that
    /// is indented no further than the line before.
    pub fn note_application(&mut self, source: &Source, atoms: &[Piece], within: Span) {
        let (first, last) = (atoms[0].span(), atoms[atoms.len() - 1].span());
        let starts_item = |piece: &Piece| {
            let start = piece.span().start;
            matches!(
                piece,
                Piece::Operand(Expr {
                    kind: ExprKind::Block(..),
                    ..
                })
            ) || (source.starts_line(start)
                && source.indentation(start) <= source.indentation(first.start))
        };
        if let Some(pair) = atoms.windows(2).find(|pair| starts_item(&pair[1])) {
            self.run_ons.push(RunOn {
                gap: pair[0].span().after(),
                application: first.to(last),
                within,
            });
        }
    }

    pub fn note_chain(&mut self, source: &Source, pieces: &[Piece]) {
        let operator = pieces
            .iter()
            .find(|piece| !matches!(piece, Piece::Operand(_)));
        if let Some(Piece::Operator(Name { text: "=", .. })) = operator
            && source.starts_line(pieces[0].span().start)
        {
            self.definitions.insert(pieces[0].span());
        }
    }

    pub fn starts_definition(&self, name: Span) -> bool {
        self.definitions.contains(&name)
    }

    pub fn note_colon(&mut self, colon: Span, rest: Name<'a>) {
        self.colons.push(ColonForCons { colon, rest });
    }

    /// The `:` that made a type variable of this name, in a top-level declaration.
    pub fn colon_before(&self, name: &str, within: Span) -> Option<Span> {
        let mut recent = self
            .colons
            .iter()
            .rev()
            .take_while(|slip| within.contains(slip.colon));
        Some(recent.find(|slip| slip.rest.text == name)?.colon)
    }

    /// A forgotten `;` joins two items into one application, which then fails in several ways. This
    /// keeps the first of those errors and makes it say what is wrong.
    pub fn explain_missing_semicolons(mut self, errors: &mut Vec<Diagnostic>) {
        self.run_ons.sort_by_key(|run_on| run_on.gap);
        let mut explained: Vec<Span> = Vec::new();
        for RunOn {
            gap,
            application,
            within,
        } in self.run_ons
        {
            let is_caused = |error: &Diagnostic, explained: &[Span]| {
                let span = error.span();
                let touches = span.start <= application.end && application.start <= span.end;
                within.contains(span) && touches && !explained.contains(&span)
            };
            let Some(error) = errors.iter_mut().find(|error| is_caused(error, &explained)) else {
                continue;
            };
            explained.push(error.span());
            // Another language's keyword is a better explanation.
            if !error
                .hints
                .iter()
                .any(|hint| matches!(hint.advice, Advice::Habit { .. } | Advice::StartWithLet))
            {
                error.marks.push(Mark {
                    span: gap,
                    note: Some(Note::MissingSemicolon),
                });
                error
                    .hints
                    .retain(|hint| matches!(hint.advice, Advice::DidYouMean { .. }));
                error.hints.push(Advice::RunsOn.replacing(gap, ";"));
            }
            errors.retain(|other| !is_caused(other, &explained));
        }
    }
}

/// The warning for `raise` with an argument.
pub fn raise_with_argument(raise: Span, argument: Span, source: &Source) -> Diagnostic {
    let hint = if source
        .slice(argument)
        .trim_start_matches('(')
        .starts_with('"')
    {
        Advice::ErrorForRaise.replacing(raise, "error")
    } else {
        Advice::ErrorForRaise.into()
    };
    Diagnostic::at(raise.to(argument), Kind::RaiseWithArgument).hint(hint)
}

//! Patterns, and the names that they bind.

use super::index::Symbol;
use super::scope::{Meaning, Space};
use super::tree::{FieldPattern, Literal, LocalId, Name, Pattern, PatternKind, Spelling, Variable};
use super::{DEFAULT_FIXITY, Resolver, errors};
use crate::base::depth::deeper;
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Sort};
use crate::base::source::Span;
use crate::front::syntax::tree as syntax;
use rustc_hash::FxHashMap;

/// The names bound by one pattern, one function's parameters or one arm.
#[derive(Default)]
pub struct Binder<'a> {
    pub bound: Vec<LocalId>,
    seen: FxHashMap<&'a str, Seen>,
    alternative: u32,
    /// Each annotation that is only a variable, after the pattern that it is on.
    bare_annotations: Vec<(Span, Name<'a>)>,
}

/// A name's variable, and the number and place of the alternative that last bound it.
struct Seen {
    local: LocalId,
    alternative: u32,
    span: Span,
}

impl<'a> Resolver<'a> {
    /// A pattern with a head of its own, whose names come into scope at once.
    pub(super) fn binding_pattern(&mut self, pattern: &syntax::Pattern<'a>) -> Pattern<'a> {
        let mut binder = Binder::default();
        self.type_variables.start_head();
        let pattern = self.pattern(pattern, &mut binder);
        self.check_colons(&binder, false);
        self.bring_into_scope(&binder);
        pattern
    }

    pub(super) fn bring_into_scope(&mut self, binder: &Binder) {
        for &local in &binder.bound {
            self.define(local, DEFAULT_FIXITY);
        }
    }

    /// At the end of a head: warns of `x : rest` where `x :: rest` was meant. A type variable that stands
    /// once says nothing, though on a parameter it may be there for the reader.
    pub(super) fn check_colons(&mut self, binder: &Binder<'a>, is_arm: bool) {
        for &(pattern, rest) in &binder.bare_annotations {
            let is_plural = rest.text.len() == 2 && rest.text.ends_with('s');
            let names_a_list = is_plural || ["rest", "tail", "tl"].contains(&rest.text);
            let between = &self.unit.source.text[pattern.end as usize..rest.span.start as usize];
            let is_flagged = self
                .warnings
                .last()
                .is_some_and(|last| last.span() == rest.span);
            if let Some(offset) = between.find(':')
                && (is_arm || names_a_list)
                && !is_flagged
                && !self.type_variables.repeated.contains(&rest.text)
            {
                let start = pattern.end as usize + offset;
                let colon = Span::new(start, start + 1);
                self.slips.note_colon(colon, rest);
                let hint = Advice::ConsPattern.replacing(colon, "::");
                self.warn(Diagnostic::at(colon, Kind::AnnotationForCons).hint(hint));
            }
        }
    }

    /// The next pattern of an arm, which must bind the same names as those before it.
    pub(super) fn alternative(
        &mut self,
        pattern: &syntax::Pattern<'a>,
        binder: &mut Binder<'a>,
    ) -> Pattern<'a> {
        let known = binder.bound.len();
        let resolved = self.pattern(pattern, binder);
        if binder.alternative > 0 {
            for (position, local) in binder.bound.iter().enumerate() {
                let name = self.locals[local.0 as usize].name;
                if position >= known || binder.seen[name.text].alternative + 1 == binder.alternative
                {
                    self.report(|_| errors::uneven_alternatives(name, pattern.span));
                }
            }
        }
        binder.alternative += 1;
        resolved
    }

    fn bind(&mut self, name: Name<'a>, binder: &mut Binder<'a>) -> LocalId {
        let local = match binder.seen.get(name.text) {
            Some(seen) if seen.alternative == binder.alternative => {
                self.report(|_| errors::duplicate(Sort::Name, name, seen.span));
                return self.new_local(name);
            }
            Some(&Seen { local, .. }) => {
                self.locals[local.0 as usize].spelling = Spelling::Repeated;
                self.note_use(name, Symbol::Variable(Variable::Local(local)));
                local
            }
            None => {
                let local = self.new_local(name);
                binder.bound.push(local);
                local
            }
        };
        binder.seen.insert(
            name.text,
            Seen {
                local,
                alternative: binder.alternative,
                span: name.span,
            },
        );
        local
    }

    pub(super) fn pattern(
        &mut self,
        pattern: &syntax::Pattern<'a>,
        binder: &mut Binder<'a>,
    ) -> Pattern<'a> {
        let kind = match pattern.kind {
            // A chain of `::` is a sequence.
            syntax::PatternKind::Cons(_) => Some(deeper(|| self.pattern_kind(pattern, binder))),
            _ => self.nested(pattern.span, |resolver| {
                resolver.pattern_kind(pattern, binder)
            }),
        };
        Pattern {
            kind: kind.unwrap_or(PatternKind::Error(&[])),
            span: pattern.span,
        }
    }

    /// The place of a name, which the parentheses of a pattern count as part of.
    fn without_parentheses(&self, name: &str, span: Span) -> Span {
        let start = span.start as usize + self.unit.source.slice(span).find(name).unwrap_or(0);
        Span::new(start, start + name.len())
    }

    fn inner(&mut self, pattern: &syntax::Pattern<'a>, binder: &mut Binder<'a>) -> &'a Pattern<'a> {
        let pattern = self.pattern(pattern, binder);
        self.alloc(pattern)
    }

    fn parts(
        &mut self,
        parts: &[syntax::Pattern<'a>],
        binder: &mut Binder<'a>,
    ) -> &'a [Pattern<'a>] {
        self.each(parts, |resolver, part| resolver.pattern(part, binder))
    }

    fn field_pattern(
        &mut self,
        &(label, written): &(Name<'a>, syntax::Pattern<'a>),
        binder: &mut Binder<'a>,
    ) -> FieldPattern<'a> {
        let (node, pattern) = (self.node(), self.pattern(&written, binder));
        if let Some(local) = pattern
            .as_local()
            .map(|local| &mut self.locals[local.0 as usize])
            && local.name.span == label.span
        {
            local.spelling = Spelling::Label;
        }
        FieldPattern {
            label,
            node,
            pattern,
        }
    }

    fn pattern_kind(
        &mut self,
        pattern: &syntax::Pattern<'a>,
        binder: &mut Binder<'a>,
    ) -> PatternKind<'a> {
        use syntax::PatternKind as Written;
        let span = pattern.span;
        match pattern.kind {
            Written::Wildcard => PatternKind::Wildcard,
            Written::Name(text) => {
                let span = self.without_parentheses(text, span);
                PatternKind::Bind(self.bind(Name { text, span }, binder), None)
            }
            Written::Whole(name, inner) => {
                PatternKind::Bind(self.bind(*name, binder), Some(self.inner(inner, binder)))
            }
            Written::Literal(literal) => PatternKind::Literal(literal),
            Written::Tuple(parts) => {
                self.check_width(parts.len(), span);
                PatternKind::Tuple(self.parts(parts, binder))
            }
            Written::List(elements) => PatternKind::List(self.parts(elements, binder)),
            Written::Cons([head, tail]) => {
                let parts = [self.pattern(head, binder), self.pattern(tail, binder)];
                PatternKind::Cons(self.alloc(parts))
            }
            Written::Row(kind, fields, rest) => {
                let fields = self.labelled(kind, fields);
                let fields = self.each(&fields, |resolver, field| {
                    resolver.field_pattern(field, binder)
                });
                PatternKind::Row(kind, fields, rest.map(|rest| self.inner(rest, binder)))
            }
            Written::Constructor(name, fields) => match (
                self.look_up(Space::Value, *name),
                self.parts(fields, binder),
            ) {
                (Some(Meaning::Constructor(constructor)), fields)
                    if constructor.arity() as usize == fields.len() =>
                {
                    PatternKind::Constructor(constructor, fields)
                }
                (Some(Meaning::Constructor(constructor)), fields) => {
                    self.report(|_| errors::constructor_arity(constructor, fields.len(), span));
                    PatternKind::Error(fields)
                }
                (_, fields) => PatternKind::Error(fields),
            },
            Written::Tag(tag, payload) => {
                let bare = syntax::Pattern {
                    kind: Written::Literal(Literal::Unit),
                    span,
                };
                PatternKind::Tag(
                    tag,
                    self.node(),
                    self.inner(payload.unwrap_or(&bare), binder),
                )
            }
            Written::Annotated(inner, annotation) => {
                if let syntax::TypeKind::Variable(text) = annotation.kind {
                    let span = annotation.span;
                    binder
                        .bare_annotations
                        .push((inner.span, Name { text, span }));
                }
                let (inner, annotation) = (self.inner(inner, binder), self.annotation(annotation));
                PatternKind::Annotated(inner, self.alloc(annotation))
            }
        }
    }
}

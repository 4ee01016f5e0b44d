//! Expressions and accessor paths.

use super::pattern::Binder;
use super::scope::{Meaning, Space};
use super::tree::{Arm, Clause, Expr, ExprKind, Item, Literal, Name, Path, Step, Variable};
use super::{Resolver, operators};
use crate::base::depth::deeper;
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Sort};
use crate::base::source::Span;
use crate::front::syntax::tree as syntax;
use bytecode_spec::{Fixity, MAX_FIELDS, RowKind};

impl<'a> Resolver<'a> {
    pub(super) fn expression(&mut self, expr: &syntax::Expr<'a>) -> Expr<'a> {
        self.note_scope(expr.span);
        if let syntax::ExprKind::Chain(pieces) = expr.kind {
            return self.chain(self.spell_out_dots(pieces).unwrap_or(pieces), expr.span);
        }
        if let Some(pieces) = self.spell_out_dots(&[syntax::Piece::Operand(*expr)]) {
            return self.chain(pieces, expr.span);
        }
        let kind = self.nested(expr.span, |resolver| resolver.expression_kind(expr));
        Expr {
            kind: kind.unwrap_or(ExprKind::Error),
            span: expr.span,
        }
    }

    pub(super) fn boxed(&mut self, expr: &syntax::Expr<'a>) -> &'a Expr<'a> {
        let expr = self.expression(expr);
        self.alloc(expr)
    }

    /// The part that continues a sequence (`else if`, or what follows declarations), which is not
    /// nested in it.
    fn continuation(&mut self, expr: &syntax::Expr<'a>) -> Expr<'a> {
        self.depth -= 1;
        let expr = self.expression(expr);
        self.depth += 1;
        expr
    }

    pub(super) fn check_width(&mut self, count: usize, span: Span) {
        let limit = MAX_FIELDS as usize / 4;
        if count > limit {
            self.report(|_| Diagnostic::at(span, Kind::TooWide { limit }));
        }
    }

    fn expression_kind(&mut self, expr: &syntax::Expr<'a>) -> ExprKind<'a> {
        use syntax::ExprKind as Written;
        let span = expr.span;
        match expr.kind {
            Written::Name(text) | Written::Constructor(text) => {
                self.value(Name { text, span }).0.kind
            }
            Written::Tag(tag) => ExprKind::Tag(
                tag,
                self.alloc(Expr {
                    kind: ExprKind::Literal(Literal::Unit),
                    span,
                }),
            ),
            Written::Literal(literal) => ExprKind::Literal(literal),
            Written::Holes(holes, last) => self.holes(holes, last, span),
            Written::Raise => ExprKind::Raise,
            Written::Chain(_) => self.expression(expr).kind,
            Written::Parenthesised(inner) => self.parenthesised(inner),
            Written::Tuple(parts) => {
                self.check_width(parts.len(), span);
                ExprKind::Tuple(self.each(parts, Self::expression))
            }
            Written::List(elements) => ExprKind::List(self.each(elements, Self::expression)),
            Written::Range(first, last) => self.range(first, last),
            Written::Comprehension(element, clauses) => self.scoped(|resolver| {
                ExprKind::Comprehension(
                    resolver.each(clauses, Self::clause),
                    resolver.boxed(element),
                )
            }),
            Written::Record(fields, rest) => {
                self.row(RowKind::Record, fields, rest, |resolver, (_, value)| {
                    resolver.expression(value)
                })
            }
            Written::Cases(arms, rest) => {
                self.row(RowKind::Variant, arms, rest, |resolver, (tag, function)| {
                    let span = tag.span.to(function.body.span);
                    Expr {
                        kind: ExprKind::Lambda(resolver.function(None, function, span)),
                        span,
                    }
                })
            }
            Written::Accessor(path) => ExprKind::Accessor(self.path(path)),
            Written::Select(record, path) => ExprKind::Select(self.boxed(record), self.path(path)),
            Written::Update(items) => {
                ExprKind::Update(self.scoped(|resolver| resolver.items(items)))
            }
            Written::Do(items) => self.scoped(|resolver| resolver.do_block(items, span)),
            Written::Block(declarations, result) => {
                self.scoped(|resolver| resolver.block(declarations, result))
            }
            Written::If([test, yes, no]) => {
                let parts = [
                    self.expression(test),
                    self.expression(yes),
                    self.continuation(no),
                ];
                ExprKind::If(self.alloc(parts))
            }
            Written::Match(value, arms) => {
                ExprKind::Match(self.boxed(value), self.each(arms, Self::arm))
            }
            Written::MatchCases([value, cases]) => {
                let parts = [self.expression(value), self.expression(cases)];
                ExprKind::MatchCases(self.alloc(parts))
            }
            Written::Lambda(function) => ExprKind::Lambda(self.function(None, function, span)),
            Written::Recursive(binding) => {
                self.scoped(|resolver| resolver.recursive_lambda(binding))
            }
        }
    }

    fn block(
        &mut self,
        declarations: &[syntax::Declaration<'a>],
        result: &syntax::Expr<'a>,
    ) -> ExprKind<'a> {
        let items = declarations
            .iter()
            .filter_map(|each| self.declaration(each, false));
        let items: Vec<Item> = items.collect();
        let result = self.continuation(result);
        ExprKind::Block(self.unit.arena.alloc_slice_copy(&items), self.alloc(result))
    }

    fn holes(
        &mut self,
        holes: &[(&'a str, syntax::Expr<'a>)],
        last: &'a str,
        span: Span,
    ) -> ExprKind<'a> {
        let text = |text: &'a str| {
            (!text.is_empty()).then_some(Expr {
                kind: ExprKind::Literal(Literal::Text(text)),
                span,
            })
        };
        let mut parts = Vec::new();
        for (before, hole) in holes {
            parts.extend(text(before).into_iter().chain([self.expression(hole)]));
        }
        parts.extend(text(last));
        ExprKind::Holes(self.unit.arena.alloc_slice_copy(&parts))
    }

    fn recursive_lambda(&mut self, binding: &syntax::Binding<'a>) -> ExprKind<'a> {
        let exports = self.exports.len();
        let item = self.recursive(&[*binding]);
        self.exports.truncate(exports);
        let function = self.value(binding.name).0;
        ExprKind::Block(self.alloc([item]), self.alloc(function))
    }

    /// A form that fails at its own start keeps that place, inside the parentheses.
    fn parenthesised(&mut self, inner: &syntax::Expr<'a>) -> ExprKind<'a> {
        if let syntax::ExprKind::Chain(&[syntax::Piece::Operator(name)]) = inner.kind {
            return match operators::builtin(name.text) {
                Some((operator, _)) => ExprKind::Operator(operator),
                None => self.value(name).0.kind,
            };
        }
        match self.expression(inner) {
            inner @ Expr {
                kind: ExprKind::Match(..) | ExprKind::MatchCases(_) | ExprKind::Raise,
                ..
            } => ExprKind::Block(&[], self.alloc(inner)),
            inner => inner.kind,
        }
    }

    /// A value or constructor, and its fixity.
    pub(super) fn value(&mut self, name: Name<'a>) -> (Expr<'a>, Option<Fixity>) {
        let (kind, fixity) = match self.look_up(Space::Value, name) {
            Some(Meaning::Value(variable, fixity)) => {
                if let Variable::Local(local) = variable {
                    self.locals[local.0 as usize].uses += 1;
                }
                (ExprKind::Variable(variable, self.node()), Some(fixity))
            }
            Some(Meaning::Constructor(constructor)) => (ExprKind::Constructor(constructor), None),
            _ => (ExprKind::Error, None),
        };
        (
            Expr {
                kind,
                span: name.span,
            },
            fixity,
        )
    }

    fn range(&mut self, first: &[syntax::Expr<'a>], last: &syntax::Expr<'a>) -> ExprKind<'a> {
        let parts = self.each(&[first, &[*last]].concat(), Self::expression);
        match (first.get(2), self.unit.range) {
            (None, Some(range)) => ExprKind::Range(range, parts),
            (extra, _) => {
                let span = extra.unwrap_or(last).span;
                self.report(|_| Diagnostic::at(span, Kind::LongRange).hint(Advice::RangeForm));
                ExprKind::Error
            }
        }
    }

    fn clause(&mut self, clause: &syntax::Clause<'a>) -> Clause<'a> {
        match clause {
            syntax::Clause::When(test) => Clause::When(self.expression(test)),
            syntax::Clause::For(pattern, list) => {
                let list = self.expression(list);
                Clause::For(self.binding_pattern(pattern), list)
            }
        }
    }

    fn row<T>(
        &mut self,
        kind: RowKind,
        fields: &[(Name<'a>, T)],
        rest: Option<&syntax::Expr<'a>>,
        value: impl Fn(&mut Self, &(Name<'a>, T)) -> Expr<'a>,
    ) -> ExprKind<'a> {
        let fields = self.labelled(kind, fields);
        let fields = self.each(&fields, |resolver, field| (field.0, value(resolver, field)));
        ExprKind::Row(kind, fields, rest.map(|rest| self.boxed(rest)))
    }

    /// The fields of a record, pattern or type, without those whose label repeats.
    pub(super) fn labelled<'i, T>(
        &mut self,
        kind: RowKind,
        fields: &'i [(Name<'a>, T)],
    ) -> Vec<&'i (Name<'a>, T)> {
        if let Some((label, _)) = fields.first() {
            self.check_width(fields.len(), label.span);
        }
        for (label, _) in fields.iter().filter(|_| kind == RowKind::Record) {
            self.note_label(*label);
        }
        self.distinct(
            if kind == RowKind::Record {
                Sort::Field
            } else {
                Sort::Tag
            },
            fields,
            |field| field.0,
        )
    }

    fn do_block(&mut self, items: &[syntax::Item<'a>], span: Span) -> ExprKind<'a> {
        let [before @ .., syntax::Item::Action(None, last)] = items else {
            let items = self.items(items);
            let brace = Span {
                start: span.end - 1,
                ..span
            };
            self.report(|_| Diagnostic::at(brace, Kind::UnfinishedDo).hint(Advice::EndDo));
            return self.error_after(items, span).kind;
        };
        ExprKind::Block(self.items(before), self.boxed(last))
    }

    /// An error that has been reported, after items that still have their types worked out.
    pub(super) fn error_after(&mut self, items: &'a [Item<'a>], span: Span) -> Expr<'a> {
        let error = self.alloc(Expr {
            kind: ExprKind::Error,
            span,
        });
        Expr {
            kind: ExprKind::Block(items, error),
            span,
        }
    }

    fn arm(&mut self, arm: &syntax::Arm<'a>) -> Arm<'a> {
        let mut binder = Binder::default();
        self.type_variables.start_head();
        let patterns = self.each(arm.patterns, |resolver, pattern| {
            resolver.alternative(pattern, &mut binder)
        });
        self.check_colons(&binder, true);
        self.scoped(|resolver| {
            resolver.bring_into_scope(&binder);
            let guard = arm.guard.map(|guard| resolver.boxed(guard));
            let bound = resolver.unit.arena.alloc_slice_copy(&binder.bound);
            Arm {
                patterns,
                bound,
                guard,
                body: resolver.expression(&arm.body),
            }
        })
    }

    pub(super) fn path(&mut self, path: syntax::Path<'a>) -> Path<'a> {
        let mut steps = Vec::with_capacity(path.len());
        for step in path {
            match *step {
                syntax::Step::Field(label) => {
                    self.note_label(label);
                    steps.push(Step::Field(label, self.node()));
                }
                syntax::Step::Value(ref accessor) => {
                    steps.push(Step::Value(self.expression(accessor)))
                }
                syntax::Step::Index(syntax::Expr {
                    kind: syntax::ExprKind::List([index]),
                    ..
                }) => steps.push(Step::Index(self.expression(index))),
                syntax::Step::Index(syntax::Expr { span, .. }) => {
                    self.report(|_| Diagnostic::at(span, Kind::BadIndex));
                    steps.push(Step::Value(Expr {
                        kind: ExprKind::Error,
                        span,
                    }));
                }
                syntax::Step::Joined(parts) => {
                    match deeper(|| self.each(parts, |resolver, part| resolver.path(part))) {
                        [only] => steps.extend(*only),
                        parts => steps.push(Step::Joined(parts)),
                    }
                }
            }
        }
        self.unit.arena.alloc_slice_copy(&steps)
    }
}

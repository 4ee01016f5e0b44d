//! Expressions, apart from applications and operators.

use super::{Doc, INDENT, Printer};
use crate::base::depth::deeper;
use crate::front::syntax::token::Token;
use crate::front::syntax::tree::{
    Arm, Clause, Expr, ExprKind, Function, Item, Literal, Name, Path, Piece, Step,
};
use pretty::DocAllocator;

/// Whether it can start at the end of a line, and break inside its own brackets.
pub fn is_bracketed(expr: &Expr) -> bool {
    match expr.kind {
        ExprKind::List(parts) => !parts.is_empty(),
        ExprKind::Record(fields, _) => !fields.is_empty(),
        ExprKind::Do(_) | ExprKind::Cases(..) => true,
        ExprKind::Update([Item::Change { value, .. }]) => value.span.end < expr.span.end,
        ExprKind::Update(_) => true,
        _ => false,
    }
}

fn is_short_literal(expr: &Expr) -> bool {
    match expr.kind {
        ExprKind::Literal(Literal::Text(text)) => text.len() <= 12,
        ExprKind::Literal(_)
        | ExprKind::Chain(
            [
                Piece::Operator(_),
                Piece::Operand(Expr {
                    kind: ExprKind::Literal(_),
                    ..
                }),
            ],
        ) => true,
        _ => false,
    }
}

impl<'a> Printer<'a> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Doc<'a> {
        let line = self.docs.line();
        self.comments()
            + deeper(|| match expr.kind {
                ExprKind::Literal(Literal::Unit) => self.token() + self.token(),
                ExprKind::Name(_)
                | ExprKind::Constructor(_)
                | ExprKind::Tag(_)
                | ExprKind::Literal(_)
                | ExprKind::Raise => self.token(),
                ExprKind::List([]) if self.peek() == Some(Token::Nil) => self.token(),
                ExprKind::Holes(..) => self.as_written(expr),
                ExprKind::Chain(pieces) => self.chain(pieces),
                ExprKind::Parenthesised(inner) => self.parenthesised(inner),
                ExprKind::Tuple(parts) | ExprKind::List(parts) => self.elements(parts),
                ExprKind::Range(first, last) => {
                    self.token()
                        + self.separated(first, self.docs.space(), Self::expression)
                        + self.token()
                        + self.expression(last)
                        + self.token()
                }
                ExprKind::Comprehension(element, clauses) => self.comprehension(element, clauses),
                ExprKind::Record(fields, rest) => {
                    self.row(self.docs.line_(), fields, rest, Self::field)
                }
                ExprKind::Cases(arms, rest) => {
                    self.token()
                        + " "
                        + self.row(line, arms, rest, |printer, arm| {
                            printer.definition(&arm.1.body)
                        })
                }
                ExprKind::Accessor(path) => self.token() + self.path(path),
                ExprKind::Select(record, path) => {
                    self.expression(record) + self.token() + self.path(path)
                }
                ExprKind::Update([only]) if !is_bracketed(expr) => {
                    self.token() + " " + self.item(only)
                }
                ExprKind::Update(items) | ExprKind::Do(items) => {
                    self.token() + " " + self.items(items, expr.span.end)
                }
                ExprKind::Block(declarations, result) => {
                    self.declarations(declarations) + self.expression(result)
                }
                ExprKind::If(parts) => self.conditional(parts),
                ExprKind::Match(value, arms) => self.between_keywords(value) + self.arms(arms),
                ExprKind::MatchCases([value, cases]) => {
                    self.between_keywords(value) + self.value(cases)
                }
                ExprKind::Lambda(Function { body, .. }) => self.definition(body),
                ExprKind::Recursive(binding) => self.definition(&binding.function.body),
            })
    }

    /// A string with holes is a literal, so it keeps its spelling.
    fn as_written(&mut self, expr: &Expr) -> Doc<'a> {
        while self.is_before(expr.span.end) {
            self.next += 1;
        }
        self.verbatim(self.source.slice(expr.span))
    }

    fn parenthesised(&mut self, inner: &Expr) -> Doc<'a> {
        let (open, doc) = (self.token(), self.expression(inner));
        let doc = match inner.kind {
            ExprKind::Match(..) | ExprKind::Block(..) | ExprKind::If(_) => doc.nest(1),
            _ => doc,
        };
        open + doc + self.token()
    }

    fn elements(&mut self, elements: &[Expr]) -> Doc<'a> {
        let fills = elements.iter().all(is_short_literal);
        let gap = if fills {
            self.docs.softline()
        } else {
            self.docs.line()
        };
        self.bracketed(self.docs.line_(), |printer| {
            printer.separated(elements, gap, Self::expression)
        })
    }

    fn comprehension(&mut self, element: &Expr, clauses: &[Clause]) -> Doc<'a> {
        self.bracketed(self.docs.line_(), |printer| {
            let mut doc = printer.expression(element);
            for Clause::For(_, value) | Clause::When(value) in clauses {
                doc += printer.docs.line() + printer.words(value.span.start) + printer.value(value);
            }
            doc
        })
    }

    fn row<T>(
        &mut self,
        padding: Doc<'a>,
        fields: &[T],
        rest: Option<&Expr>,
        field: impl FnMut(&mut Self, &T) -> Doc<'a>,
    ) -> Doc<'a> {
        self.bracketed(padding, |printer| {
            let mut doc = printer.separated(fields, printer.docs.line(), field);
            if let Some(rest) = rest {
                if !fields.is_empty() {
                    doc += printer.token() + printer.docs.line();
                }
                doc += printer.token() + printer.expression(rest);
            }
            doc
        })
    }

    fn field(&mut self, (label, value): &(Name, Expr)) -> Doc<'a> {
        if label.span == value.span {
            return self.token();
        }
        self.token() + self.token() + self.value(value)
    }

    /// As in `if test then`.
    fn between_keywords(&mut self, expr: &Expr) -> Doc<'a> {
        let (first, doc) = (self.token(), self.expression(expr));
        if is_bracketed(expr) || matches!(expr.kind, ExprKind::Tuple(_)) {
            return first + " " + doc + " " + self.token();
        }
        (first + (self.docs.line() + doc).nest(INDENT) + self.docs.line() + self.token()).group()
    }

    /// A chain of `else if` has a line for each branch.
    fn conditional(&mut self, mut parts: &[Expr; 3]) -> Doc<'a> {
        let mut doc = self.docs.nil();
        loop {
            let [test, yes, no] = parts;
            doc += self.between_keywords(test) + self.value(yes) + self.docs.line() + self.token();
            match no.kind {
                ExprKind::If(more) => (doc, parts) = (doc + " " + self.must_break(), more),
                _ => return (doc + self.value(no)).group(),
            }
        }
    }

    fn arms(&mut self, arms: &[Arm]) -> Doc<'a> {
        let mut doc = self.docs.nil();
        for arm in arms {
            doc += self.docs.hardline() + self.comments();
            let mut patterns = self.docs.nil();
            for (position, pattern) in arm.patterns.iter().enumerate() {
                let gap = if position > 0 {
                    self.docs.line()
                } else {
                    self.docs.nil()
                };
                patterns += gap + self.token() + " " + self.words(pattern.span.end).nest(INDENT);
            }
            doc += patterns.group();
            if let Some(guard) = arm.guard {
                let guard = self.token() + " " + self.expression(guard);
                doc += self.indented(guard);
            }
            doc += self.docs.space() + self.token() + self.value(&arm.body).nest(INDENT);
        }
        doc
    }

    pub(super) fn path(&mut self, path: Path) -> Doc<'a> {
        self.separated(path, self.docs.nil(), |printer, step| match step {
            Step::Field(_) => printer.token(),
            Step::Index(Expr {
                kind: ExprKind::List([index]),
                ..
            }) => printer.token() + printer.expression(index) + printer.token(),
            Step::Value(expr) | Step::Index(expr) => printer.expression(expr),
            Step::Joined(parts) => printer.bracketed(printer.docs.line_(), |printer| {
                printer.separated(parts, printer.docs.line(), |printer, part| {
                    printer.path(part)
                })
            }),
        })
    }
}

//! Expressions and accessor paths.

use super::Inference;
use super::context::Context;
use super::wants::Overloaded;
use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::front::resolve::tree::{
    Arm, ChangeKind, Clause, Expr, ExprKind, Item, Literal, Name, Operator, Path, Step,
};
use crate::front::types::{Fields, Overload, Type};
use crate::library::loaded::TypeRef;
use bytecode_spec::{Bound, Comparison, Head, RowKind};
use smallvec::SmallVec;

impl<'a> Inference<'a, '_> {
    pub(super) fn check(&mut self, expr: &'a Expr<'a>, expected: Type, context: Context<'a>) {
        let span = expr.span;
        self.note_type(span, expected);
        deeper(|| match expr.kind {
            ExprKind::If([test, yes, no]) => {
                self.check_simple(test, Head::Bool, Context::Condition);
                let later = self.context_of_later(expected, context, Context::Branch(yes.span));
                self.check(yes, expected, context);
                self.check(no, expected, later);
            }
            ExprKind::Match(value, arms) => self.arms(span, value, arms, expected, context),
            ExprKind::Block(items, result) => self.block(span, items, result, expected, context),
            ExprKind::Lambda(function) => {
                let (ty, result) = self.head(function);
                self.expect(expected, ty, span, context);
                self.check(&function.body, result, Context::of_result(function));
            }
            ExprKind::List(elements) => self.list(span, elements, expected, context),
            ExprKind::Tag(tag, payload)
                if let Some(known) = self.store().field(expected, RowKind::Variant, tag, span) =>
            {
                self.check(payload, known, Context::Payload(tag));
            }
            _ => {
                let found = self.infer(expr);
                self.expect(expected, found, span, context);
            }
        })
    }

    fn block(
        &mut self,
        span: Span,
        items: &'a [Item<'a>],
        result: &'a Expr<'a>,
        expected: Type,
        context: Context<'a>,
    ) {
        let mut monad = None;
        for item in items {
            let &Item::Action(pattern, action) = item else {
                self.item(item);
                continue;
            };
            let monad = *monad.get_or_insert_with(|| self.monad(expected, action.span));
            self.action(pattern, action, monad);
        }
        let Some(monad) = monad else {
            return self.check(result, expected, context);
        };
        let value = self.store().fresh(result.span);
        let whole = self.store().apply(Head::Applied, &[monad, value], span);
        let fits = self.expect(expected, whole, span, context);
        let is_known = fits && !self.store().is_variable(value);
        self.check(
            result,
            whole,
            if is_known {
                context
            } else {
                Context::LastAction
            },
        );
    }

    /// The monad of a `do` whose first action is at `span`. That of the expected type is best, so that a
    /// wrong action is blamed.
    fn monad(&mut self, expected: Type, span: Span) -> Type {
        let (monad, value) = (self.store().fresh(span), self.store().fresh(span));
        self.store().use_for(monad, Overload::Monad);
        self.overload(Overloaded::Do, monad, span);
        if !self.store().is_variable(expected) {
            let whole = self.store().apply(Head::Applied, &[monad, value], span);
            // The block as a whole reports a failure.
            let _ = self.store().unify(expected, whole);
        }
        monad
    }

    fn list(&mut self, span: Span, elements: &'a [Expr<'a>], expected: Type, context: Context<'a>) {
        let element = match self.store().arguments(expected, Head::List) {
            Some(known) => known[0],
            None => self.store().fresh(span),
        };
        let first = elements.first().map_or(span, |first| first.span);
        let later = self.context_of_later(element, context, Context::Element(first));
        for each in elements {
            self.check(each, element, later);
        }
        let list = self.store().apply(Head::List, &[element], span);
        self.expect(expected, list, span, context);
    }

    /// Why the later of several alternatives must have a type: because of the first, unless the type
    /// was known before it.
    fn context_of_later(
        &mut self,
        expected: Type,
        outer: Context<'a>,
        first: Context<'a>,
    ) -> Context<'a> {
        if self.store().is_variable(expected) {
            first
        } else {
            outer
        }
    }

    fn check_simple(&mut self, expr: &'a Expr<'a>, head: Head<TypeRef>, context: Context<'a>) {
        let expected = self.simple(head, Span::NONE);
        self.check(expr, expected, context);
    }

    fn arms(
        &mut self,
        span: Span,
        value: &'a Expr<'a>,
        arms: &'a [Arm<'a>],
        expected: Type,
        context: Context<'a>,
    ) {
        let ty = self.infer(value);
        self.patterns(arms.iter().flat_map(|arm| arm.patterns), ty, value.span);
        self.typing.matches.push((
            Span {
                end: value.span.end,
                ..span
            },
            arms,
        ));
        let later = self.context_of_later(expected, context, Context::Arm(arms[0].body.span));
        for (position, arm) in arms.iter().enumerate() {
            if let Some(guard) = arm.guard {
                self.check_simple(guard, Head::Bool, Context::Guard);
            }
            self.check(
                &arm.body,
                expected,
                if position == 0 { context } else { later },
            );
        }
    }

    pub(super) fn literal(&mut self, literal: Literal, span: Span) -> Type {
        let head = match literal {
            Literal::Text(_) => return self.text(span),
            Literal::Float(_) => Head::Float,
            Literal::Int(_) | Literal::BigInt(_) => Head::Int,
            Literal::Char(_) => Head::Char,
            Literal::Bool(_) => Head::Bool,
            Literal::Unit => Head::Void,
        };
        self.simple(head, span)
    }

    pub(super) fn text(&mut self, span: Span) -> Type {
        let character = self.simple(Head::Char, span);
        self.store().apply(Head::List, &[character], span)
    }

    fn holes(&mut self, parts: &'a [Expr<'a>], span: Span) -> Type {
        for part in parts
            .iter()
            .filter(|part| !matches!(part.kind, ExprKind::Literal(Literal::Text(_))))
        {
            let ty = self.infer(part);
            self.overload(Overloaded::Hole, ty, part.span);
        }
        self.text(span)
    }

    fn negation(&mut self, operand: &'a Expr<'a>, span: Span) -> Type {
        let minus = Span {
            end: span.start + 1,
            ..span
        };
        let (_, ty) = self.operator(Operator::Subtract, minus);
        self.check(operand, ty, Context::Operand(minus, Operator::Subtract));
        self.overload(Overloaded::Arithmetic, ty, minus);
        ty
    }

    pub(super) fn infer(&mut self, expr: &'a Expr<'a>) -> Type {
        let span = expr.span;
        let ty = deeper(|| match expr.kind {
            ExprKind::Literal(literal) => self.literal(literal, span),
            ExprKind::Variable(variable, node) => self.variable(variable, node, span),
            ExprKind::Constructor(constructor) => {
                let types = self.constructor(constructor, span);
                self.function(&types[..types.len() - 1], types[types.len() - 1], span)
            }
            ExprKind::Raise => self.store().fresh(span),
            ExprKind::Error => {
                self.faults += 1;
                self.store().fresh(span)
            }
            ExprKind::Primitive(_, arguments) => {
                for argument in arguments {
                    self.infer(argument);
                }
                self.store().fresh(span)
            }
            ExprKind::Apply(function, arguments) => self.application(function, arguments),
            ExprKind::Binary(operator, place, operands) => self.binary(operator, place, operands),
            ExprKind::Operator(operator) => {
                let (operands, result) = self.operator(operator, span);
                self.note_arithmetic(operator, result, span);
                self.function(&operands, result, span)
            }
            ExprKind::Negate(operand) => self.negation(operand, span),
            ExprKind::Holes(parts) => self.holes(parts, span),
            ExprKind::MatchCases([value, cases]) => self.match_cases(value, cases, span),
            ExprKind::Tuple(parts) => {
                let parts: SmallVec<[Type; 4]> =
                    parts.iter().map(|part| self.infer(part)).collect();
                self.store().apply(Head::Tuple, &parts, span)
            }
            ExprKind::Range(_, parts) => {
                for part in parts {
                    self.check_simple(part, Head::Int, Context::Range);
                }
                let int = self.simple(Head::Int, span);
                self.store().apply(Head::List, &[int], span)
            }
            ExprKind::Comprehension(clauses, element) => {
                for clause in clauses {
                    self.clause(clause);
                }
                let element = self.infer(element);
                self.store().apply(Head::List, &[element], span)
            }
            ExprKind::Row(kind, fields, rest) => self.row(kind, fields, rest, span),
            ExprKind::Tag(tag, payload) => {
                let payload = self.infer(payload);
                self.store()
                    .open_row(RowKind::Variant, vec![(tag, payload)], span)
                    .0
            }
            ExprKind::Accessor(path) => {
                let whole = self.store().fresh(span);
                let focus = self.path(path, whole);
                self.store().apply(Head::Accessor, &[whole, focus], span)
            }
            ExprKind::Select(record, path) => {
                let whole = self.infer(record);
                self.path(path, whole)
            }
            ExprKind::Update(items) => self.update(items, span),
            ExprKind::If(_)
            | ExprKind::Match(..)
            | ExprKind::Block(..)
            | ExprKind::Lambda(_)
            | ExprKind::List(_) => {
                // These pass the type that is expected of them on to their parts.
                let ty = self.store().fresh(span);
                self.check(expr, ty, Context::Binding);
                ty
            }
        });
        self.note_type(span, ty)
    }

    fn binary(
        &mut self,
        operator: Operator,
        place: Span,
        [left, right]: &'a [Expr<'a>; 2],
    ) -> Type {
        let (operands, result) = self.operator(operator, place);
        self.check(left, operands[0], Context::Operand(place, operator));
        if operator.numeric_method().is_some()
            && self.store().likely_head(result) == Some(Head::Io)
            && let ExprKind::Literal(literal @ (Literal::Int(_) | Literal::Float(_))) = right.kind
        {
            // In `return x + 1` the action is at fault, though its monad is not known yet.
            let number = self.literal(literal, right.span);
            self.expect(number, result, left.span, Context::Operand(place, operator));
            return number;
        }
        // Two operands that are wrong in the same way are one mistake.
        let is_reported = self
            .errors
            .last()
            .is_some_and(|error| error.span() == left.span)
            && !matches!(left.kind, ExprKind::Error);
        let expected = if is_reported {
            self.store().fresh(right.span)
        } else {
            operands[1]
        };
        self.check(right, expected, Context::Operand(place, operator));
        self.note_arithmetic(operator, result, place);
        result
    }

    fn note_arithmetic(&mut self, operator: Operator, ty: Type, place: Span) {
        if operator.numeric_method().is_some() {
            self.overload(Overloaded::Arithmetic, ty, place);
        }
    }

    fn match_cases(&mut self, value: &'a Expr<'a>, cases: &'a Expr<'a>, span: Span) -> Type {
        let found = self.infer(value);
        let (variant, _) = self
            .store()
            .open_row(RowKind::Variant, Vec::new(), cases.span);
        let result = self.store().fresh(span);
        let expected = self
            .store()
            .apply(Head::Cases, &[variant, result], Span::NONE);
        self.check(cases, expected, Context::Cases);
        self.expect(variant, found, value.span, Context::Matched);
        result
    }

    fn operator(&mut self, operator: Operator, span: Span) -> ([Type; 2], Type) {
        let (operand, result) = match operator {
            Operator::Cons => {
                let element = self.store().fresh(span);
                let list = self.store().apply(Head::List, &[element], span);
                return ([element, list], list);
            }
            Operator::Compare(Comparison::Equal | Comparison::NotEqual) => {
                (self.store().bounded(Bound::Equatable, span), Head::Bool)
            }
            Operator::Compare(_) => (self.store().bounded(Bound::Orderable, span), Head::Bool),
            Operator::And | Operator::Or => (self.simple(Head::Bool, span), Head::Bool),
            _ => {
                let number = self.store().fresh(span);
                self.store().use_for(number, Overload::Numeric);
                return ([number; 2], number);
            }
        };
        ([operand; 2], self.simple(result, span))
    }

    fn application(&mut self, function: &'a Expr<'a>, arguments: &'a [Expr<'a>]) -> Type {
        let whole = self.infer(function);
        let mut ty = whole;
        for (position, argument) in arguments.iter().enumerate() {
            if self.store().is_variable(ty) {
                let (parameter, result) = (
                    self.store().fresh(argument.span),
                    self.store().fresh(function.span),
                );
                let needed = self.function(&[parameter], result, function.span);
                if !self.expect(needed, ty, function.span, Context::Binding) {
                    ty = needed;
                }
            }
            let Some(&[parameter, result]) = self.store().arguments(ty, Head::Function) else {
                // An unknown word, as in `7 mod 2`, is the cause, and has been reported.
                if !matches!(arguments[position].kind, ExprKind::Error) {
                    self.report(|inference| {
                        inference.not_a_function(function, whole, arguments, position)
                    });
                }
                for argument in &arguments[position..] {
                    self.infer(argument);
                }
                return self.store().fresh(function.span);
            };
            let faults = self.faults;
            self.check(argument, parameter, Context::Argument(function, position));
            ty = result;
            if self.faults > faults && position + 1 < arguments.len() {
                // A forgotten or misplaced argument would make each later one wrong too.
                ty = self.store().fresh(function.span);
            }
        }
        ty
    }

    fn clause(&mut self, clause: &'a Clause<'a>) {
        match clause {
            Clause::When(test) => self.check_simple(test, Head::Bool, Context::Guard),
            Clause::For(pattern, list) => {
                let element = self.store().fresh(list.span);
                let expected = self.store().apply(Head::List, &[element], Span::NONE);
                self.check(list, expected, Context::Generator);
                self.patterns([pattern], element, list.span);
            }
        }
    }

    /// A record of `row`, or cases from it to `result`.
    pub(super) fn row_value(&mut self, kind: RowKind, row: Type, result: Type, span: Span) -> Type {
        if kind == RowKind::Record {
            row
        } else {
            self.store().apply(Head::Cases, &[row, result], span)
        }
    }

    fn row(
        &mut self,
        kind: RowKind,
        fields: &'a [(Name<'a>, Expr<'a>)],
        rest: Option<&'a Expr<'a>>,
        span: Span,
    ) -> Type {
        let result = self.store().fresh(span);
        let field = |(label, value): &'a (Name<'a>, Expr<'a>)| match value.kind {
            ExprKind::Lambda(arm) if kind == RowKind::Variant => {
                let payload = self.store().fresh(label.span);
                self.patterns(arm.parameters, payload, label.span);
                self.check(&arm.body, result, Context::Arm(fields[0].1.span));
                (label.text, payload)
            }
            _ => (label.text, self.infer(value)),
        };
        let fields = fields.iter().map(field).collect();
        let row = match rest {
            None => self.store().closed_row(kind, fields, span),
            Some(rest) => {
                let (row, tail) = self.store().open_row(kind, fields, span);
                let others = self.store().row(kind, Fields::default(), Some(tail), span);
                let expected = self.row_value(kind, others, result, span);
                self.check(rest, expected, Context::Extended);
                row
            }
        };
        self.row_value(kind, row, result, span)
    }

    fn update(&mut self, items: &'a [Item<'a>], span: Span) -> Type {
        let whole = self.store().fresh(span);
        for item in items {
            let &Item::Change { path, kind, value } = item else {
                self.item(item);
                continue;
            };
            let focus = self.path(path, whole);
            let expected = if kind == ChangeKind::Modify {
                self.function(&[focus], focus, Span::NONE)
            } else {
                focus
            };
            self.check(value, expected, Context::Change(kind));
        }
        self.function(&[whole], whole, span)
    }

    /// The type that a path focuses on inside `whole`.
    fn path(&mut self, path: Path<'a>, whole: Type) -> Type {
        path.iter().fold(whole, |whole, step| match step {
            Step::Field(label, node) => {
                let field = self
                    .store()
                    .field(whole, RowKind::Record, label.text, label.span)
                    .unwrap_or_else(|| {
                        let field = self.store().fresh(label.span);
                        let (record, _) = self.store().open_row(
                            RowKind::Record,
                            vec![(label.text, field)],
                            label.span,
                        );
                        self.expect(record, whole, label.span, Context::Field(label.text));
                        field
                    });
                self.demand(*node, [(whole, label.text)]);
                self.note_type(label.span, field)
            }
            Step::Value(accessor) => {
                let focus = self.store().fresh(accessor.span);
                let expected = self
                    .store()
                    .apply(Head::Accessor, &[whole, focus], Span::NONE);
                self.check(accessor, expected, Context::Accessor);
                focus
            }
            Step::Index(index) => {
                let element = self.store().fresh(index.span);
                let array = self.store().apply(Head::Array, &[element], index.span);
                self.expect(array, whole, index.span, Context::Indexed);
                self.check_simple(index, Head::Int, Context::Index);
                self.note_type(
                    Span {
                        end: index.span.end + 1,
                        ..index.span.after()
                    },
                    element,
                )
            }
            Step::Joined(parts) => {
                let parts: Vec<Type> =
                    deeper(|| parts.iter().map(|part| self.path(part, whole)).collect());
                self.store().apply(Head::Tuple, &parts, Span::NONE)
            }
        })
    }
}

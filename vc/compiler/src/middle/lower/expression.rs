//! Expressions.

use super::{Lowering, Statements};
use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::front::infer::{Constraint, Overloaded};
use crate::front::resolve::traits::Core;
use crate::front::resolve::tree::{self, ExprKind, Name};
use crate::front::types::Term;
use crate::library::collections;
use crate::middle::core::{Atom, Expr, Loop, Prim};
use bytecode_spec::{Constant, Failure, Head, Instruction, Native, RowKind};
use tree::{Clause, Operator, Primitive};

/// The parts of a range.
struct Bounds {
    first: Atom,
    last: Atom,
    step: Atom,
}

impl<'a> Lowering<'_, 'a> {
    pub(super) fn expression(&mut self, expr: &tree::Expr<'a>) -> Expr<'a> {
        deeper(|| {
            let mut statements = Vec::new();
            let result = self.expression_after(expr, &mut statements);
            self.core.block(&statements, result)
        })
    }

    fn all(&mut self, parts: &[tree::Expr<'a>]) -> &'a [Expr<'a>] {
        self.core
            .unit
            .arena
            .alloc_slice_fill_iter(parts.iter().map(|part| self.expression(part)))
    }

    fn built(&mut self, instruction: Instruction, parts: &[tree::Expr<'a>]) -> Expr<'a> {
        Expr::Prim(Prim::Op(instruction), self.all(parts))
    }

    pub(super) fn apply(&mut self, parts: &[Expr<'a>], span: Span) -> Expr<'a> {
        if let [only] = parts {
            *only
        } else {
            Expr::Apply(self.core.slice(parts), self.site(span))
        }
    }

    pub(super) fn fail(&mut self, failure: Failure, span: Span) -> Expr<'a> {
        Expr::Prim(Prim::Op(Instruction::Fail(failure, self.site(span))), &[])
    }

    /// The value of an expression, once the statements that it adds to `out` have run.
    fn expression_after(&mut self, expr: &tree::Expr<'a>, out: &mut Statements<'a>) -> Expr<'a> {
        let span = expr.span;
        match expr.kind {
            ExprKind::Literal(literal) => self.literal(literal).into(),
            ExprKind::Variable(variable, node) => {
                let parts = self.variable(variable, node, span);
                self.apply(&parts, span)
            }
            ExprKind::Constructor(constructor) => self.constructor_value(constructor, span),
            ExprKind::Raise | ExprKind::Error => {
                self.may_fail = true;
                self.fail(Failure::Raise, span)
            }
            ExprKind::Primitive(primitive, operands) => self.primitive(primitive, operands, span),
            ExprKind::Apply(function, arguments) => self.application(function, arguments),
            ExprKind::Binary(operator, place, [left, right]) => {
                let operands = [self.expression(left), self.expression(right)];
                self.operator(operator, &operands, place)
            }
            ExprKind::Operator(operator) => self.wrapper(2, span, |lowering, operands| {
                lowering.operator(operator, operands, span)
            }),
            ExprKind::Negate(operand) => self.negation(
                operand,
                Span {
                    end: span.start + 1,
                    ..span
                },
            ),
            ExprKind::Holes(parts) => self.holes(parts, span),
            ExprKind::Lambda(function) => Expr::Lambda(self.function(function, Vec::new())),
            ExprKind::If(parts) => {
                let [test, yes, no] = parts.each_ref().map(|part| self.expression(part));
                self.core.branch(test, yes, no)
            }
            ExprKind::Match(value, arms) => {
                let value = self.atom(value, out);
                self.arms(value, arms, span, out)
            }
            ExprKind::MatchCases([value, cases]) => {
                let (value, cases) = (self.atom(value, out).into(), self.atom(cases, out).into());
                let parts = [
                    self.core.op(Instruction::CaseArm, &[value, cases]),
                    self.core.op(Instruction::Field(0), &[value]),
                ];
                self.apply(&parts, span)
            }
            ExprKind::Block(items, result) => self.block(items, result, out),
            ExprKind::Tuple(parts) => self.built(Instruction::Tuple(parts.len() as u32), parts),
            ExprKind::List([]) => self.core.constant(Constant::Nil).into(),
            ExprKind::List(elements) => {
                self.built(Instruction::List(elements.len() as u32), elements)
            }
            ExprKind::Range(range, parts) => {
                let Bounds { first, last, step } = self.bounds(parts, out);
                let call = [self.imported(range), first, last, step].map(Expr::from);
                Expr::Prim(Prim::Range(self.site(span)), self.core.slice(&call))
            }
            ExprKind::Comprehension(clauses, element) => {
                let nil = self.core.constant(Constant::Nil);
                let reversed = self.comprehension(clauses, element, nil);
                self.core
                    .op(Instruction::ReverseOnto, &[reversed, nil.into()])
            }
            ExprKind::Row(kind, fields, rest) => self.row(kind, fields, rest, out),
            ExprKind::Tag(tag, payload) => {
                let tag = self.core.builder.name(tag);
                self.built(Instruction::Variant(tag), std::slice::from_ref(payload))
            }
            ExprKind::Accessor(path) => self.accessor(path, span, out),
            ExprKind::Select(record, path) => self.select(record, path, out),
            ExprKind::Update(_) => Expr::Lambda(self.named(Some("<update>"), |lowering| {
                lowering.lambda(Vec::new(), Vec::new(), expr, span)
            })),
        }
    }

    fn bounds(&mut self, parts: &[tree::Expr<'a>], out: &mut Statements<'a>) -> Bounds {
        let parts: Vec<Atom> = parts.iter().map(|part| self.atom(part, out)).collect();
        let step = match parts[..] {
            [first, second, _] => self
                .core
                .op(Instruction::Subtract, &[second.into(), first.into()]),
            _ => Atom::Int(1).into(),
        };
        Bounds {
            first: parts[0],
            last: parts[parts.len() - 1],
            step: self.core.name(step, out),
        }
    }

    fn constructor_value(&mut self, constructor: tree::Constructor, span: Span) -> Expr<'a> {
        let data = Instruction::Data(self.constructor(constructor));
        match constructor.arity() {
            0 => self.core.constant(Constant::Built(data, Vec::new())).into(),
            arity => self.wrapper(arity as usize, span, |lowering, fields| {
                lowering.core.op(data, fields)
            }),
        }
    }

    pub(super) fn constructor(
        &mut self,
        constructor: tree::Constructor,
    ) -> bytecode_spec::ConstructorId {
        let (unit, home) = (self.core.unit, constructor.owner.id.library);
        let name = if unit.libraries.is_bundled(home) || (home == unit.id && unit.is_bundled()) {
            collections::running_name(constructor.name())
        } else {
            constructor.name()
        };
        self.core
            .builder
            .constructor(name, constructor.rank, constructor.arity())
    }

    /// A function of `arity` arguments, whose body `make` builds from them.
    pub(super) fn wrapper(
        &mut self,
        arity: usize,
        span: Span,
        make: impl FnOnce(&mut Self, &[Expr<'a>]) -> Expr<'a>,
    ) -> Expr<'a> {
        let parameters = self.core.vars(arity);
        let body = make(
            self,
            &parameters
                .iter()
                .map(|&var| var.into())
                .collect::<Vec<Expr>>(),
        );
        let site = self.site(span);
        Expr::Lambda(self.core.lambda(parameters, body, site))
    }

    fn application(&mut self, function: &tree::Expr<'a>, arguments: &[tree::Expr<'a>]) -> Expr<'a> {
        let mut parts = match function.kind {
            ExprKind::Variable(variable, node) => self.variable(variable, node, function.span),
            ExprKind::Constructor(constructor)
                if constructor.arity() as usize == arguments.len() =>
            {
                let constructor = self.constructor(constructor);
                return self.built(Instruction::Data(constructor), arguments);
            }
            _ => vec![self.expression(function)],
        };
        parts.extend(arguments.iter().map(|argument| self.expression(argument)));
        self.apply(&parts, function.span)
    }

    fn operator(&mut self, operator: Operator, operands: &[Expr<'a>], span: Span) -> Expr<'a> {
        if let Some(position) = operator.numeric_method() {
            const ON_FLOATS: [Native; 4] = [
                Native::FloatAdd,
                Native::FloatSubtract,
                Native::FloatMultiply,
                Native::FloatDivide,
            ];
            if let Some(result) =
                self.beyond_integers(ON_FLOATS[position], position, operands, span)
            {
                return result;
            }
        }
        let instruction = match operator {
            Operator::Add => Instruction::Add,
            Operator::Subtract => Instruction::Subtract,
            Operator::Multiply => Instruction::Multiply,
            Operator::Cons => Instruction::Cons,
            Operator::Divide => {
                self.may_fail = true;
                Instruction::Divide(self.site(span))
            }
            Operator::Compare(test) => {
                return Expr::Prim(Prim::Compare(test), self.core.slice(operands));
            }
            Operator::And | Operator::Or => {
                let decided = self
                    .core
                    .constant(Constant::Bool(operator == Operator::Or))
                    .into();
                let (yes, no) = if operator == Operator::And {
                    (operands[1], decided)
                } else {
                    (decided, operands[1])
                };
                return self.core.branch(operands[0], yes, no);
            }
        };
        self.core.op(instruction, operands)
    }

    /// The arithmetic at an operator, unless it is on integers: a native, or a method of `Numeric`.
    fn beyond_integers(
        &mut self,
        on_floats: Native,
        method: usize,
        operands: &[Expr<'a>],
        span: Span,
    ) -> Option<Expr<'a>> {
        let ty = *self
            .typing
            .overloaded
            .get(&(Overloaded::Arithmetic, span))?;
        match self.typing.store.term(ty) {
            Term::Apply(Head::Int, _) => None,
            Term::Apply(Head::Float, _) => Some(self.native(on_floats, operands, span)),
            _ => {
                let of = self.resolved.traits.core(Core::Numeric)?;
                let parts = [&self.method(Constraint { of, ty }, method, span), operands].concat();
                Some(self.apply(&parts, span))
            }
        }
    }

    fn negation(&mut self, operand: &tree::Expr<'a>, minus: Span) -> Expr<'a> {
        /// Its position among the methods of `Numeric`.
        const NEGATE: usize = 5;
        let operand = self.expression(operand);
        self.beyond_integers(Native::FloatNegate, NEGATE, &[operand], minus)
            .unwrap_or_else(|| {
                self.core
                    .op(Instruction::Subtract, &[Atom::Int(0).into(), operand])
            })
    }

    pub(super) fn native(&mut self, native: Native, operands: &[Expr<'a>], span: Span) -> Expr<'a> {
        let site = self.site(span);
        self.core.op(Instruction::Native(native, site), operands)
    }

    fn holes(&mut self, parts: &[tree::Expr<'a>], span: Span) -> Expr<'a> {
        let texts: Vec<Expr> = parts.iter().map(|part| self.hole(part)).collect();
        let operands = [
            self.core.constant(Constant::Nil).into(),
            self.core.op(Instruction::List(texts.len() as u32), &texts),
        ];
        self.native(Native::Join, &operands, span)
    }

    /// A part of a string, as text.
    fn hole(&mut self, part: &tree::Expr<'a>) -> Expr<'a> {
        let (value, store) = (self.expression(part), &mut self.typing.store);
        let is_literal = matches!(part.kind, ExprKind::Literal(tree::Literal::Text(_)));
        let Some(&ty) = self
            .typing
            .overloaded
            .get(&(Overloaded::Hole, part.span))
            .filter(|_| !is_literal)
        else {
            return value;
        };
        match store.arguments(ty, Head::List) {
            Some(&[element]) if store.arguments(element, Head::Char).is_some() => value,
            _ if store.arguments(ty, Head::Char).is_some() => {
                self.core.op(Instruction::List(1), &[value])
            }
            _ => self.native(Native::Show, &[value], part.span),
        }
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[tree::Expr<'a>],
        span: Span,
    ) -> Expr<'a> {
        use Native::*;
        self.may_fail |= matches!(
            primitive,
            Primitive::Remainder
                | Primitive::Divide
                | Primitive::Native(
                    Error
                        | Read
                        | ReadLine
                        | CodeChar
                        | Round
                        | Floor
                        | Ceiling
                        | Truncate
                        | Fixed
                        | ArrayGet
                        | ArraySet
                        | BytesGet
                        | BytesFromList
                        | Now
                        | Clock
                        | Sleep
                        | Entropy
                )
        );
        let instruction = match primitive {
            Primitive::Cast => return self.expression(&operands[0]),
            Primitive::Accessor => Instruction::Accessor,
            Primitive::Getter => Instruction::Field(0),
            Primitive::Setter => Instruction::Field(1),
            Primitive::Add => Instruction::Add,
            Primitive::Subtract => Instruction::Subtract,
            Primitive::Multiply => Instruction::Multiply,
            Primitive::Divide => Instruction::Divide(self.site(span)),
            Primitive::Remainder => Instruction::Remainder(self.site(span)),
            Primitive::ReverseOnto => Instruction::ReverseOnto,
            Primitive::Native(native) => Instruction::Native(native, self.site(span)),
        };
        self.built(instruction, operands)
    }

    /// The list `so_far` with the comprehension's elements put before it, last first.
    fn comprehension(
        &mut self,
        clauses: &'a [Clause<'a>],
        element: &tree::Expr<'a>,
        so_far: Atom,
    ) -> Expr<'a> {
        deeper(|| match clauses {
            [] => {
                let element = self.expression(element);
                self.core.op(Instruction::Cons, &[element, so_far.into()])
            }
            [Clause::When(test), inner @ ..] => {
                let (test, more) = (
                    self.expression(test),
                    self.comprehension(inner, element, so_far),
                );
                self.core.branch(test, more, so_far.into())
            }
            [Clause::For(pattern, list), inner @ ..] => {
                let initial = [self.expression(list), so_far.into()];
                let (label, rest, gathered) = (self.core.var(), self.core.var(), self.core.var());
                let mut statements = Vec::new();
                let [head, tail] = [Instruction::Head, Instruction::Tail].map(|part| {
                    self.core
                        .name(self.core.op(part, &[rest.into()]), &mut statements)
                });
                self.bind_pattern(pattern, head, &mut statements);
                let next = [
                    tail.into(),
                    self.comprehension(inner, element, Atom::Var(gathered)),
                ];
                let step = self
                    .core
                    .block(&statements, Expr::Jump(label, self.core.slice(&next)));
                let body =
                    self.core
                        .branch(self.core.is_cons(Atom::Var(rest)), step, gathered.into());
                Expr::Loop(self.core.alloc(Loop {
                    label,
                    parameters: self.core.slice(&[rest, gathered]),
                    initial: self.core.slice(&initial),
                    body,
                }))
            }
        })
    }

    /// Fields are evaluated in the order written, and stored in the order of their labels.
    fn row(
        &mut self,
        kind: RowKind,
        fields: &[(Name<'a>, tree::Expr<'a>)],
        rest: Option<&tree::Expr<'a>>,
        out: &mut Statements<'a>,
    ) -> Expr<'a> {
        let in_order = fields.is_sorted_by_key(|field| field.0.text);
        let field = |(label, value): &(Name<'a>, tree::Expr<'a>)| {
            (
                label.text,
                if in_order {
                    self.expression(value)
                } else {
                    self.atom(value, out).into()
                },
            )
        };
        let mut fields: Vec<(&str, Expr)> = fields.iter().map(field).collect();
        fields.sort_by_key(|field| field.0);
        let base = match (rest, kind) {
            (Some(rest), _) => Some(self.expression(rest)),
            (None, RowKind::Variant) => Some(self.core.constant(Constant::NoCases).into()),
            (None, RowKind::Record) => None,
        };
        if let Some(base) = base.filter(|_| fields.is_empty()) {
            return base;
        }
        let shape = self.core.builder.shape(fields.iter().map(|field| field.0));
        let operands: Vec<Expr> = fields.iter().map(|field| field.1).chain(base).collect();
        self.core.op(
            if base.is_some() {
                Instruction::Extend(shape)
            } else {
                Instruction::Record(shape)
            },
            &operands,
        )
    }
}

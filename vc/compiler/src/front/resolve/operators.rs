//! Groups a flat chain of operands and operators into applications and binary operations, with an
//! explicit stack, so that a chain's length costs no recursion.

use super::scope::Space;
use super::tree::{Expr, ExprKind, Item, Literal, Name, Operator, Pattern, PatternKind, Primitive};
use super::{DEFAULT_FIXITY, Resolver, errors, slips};
use crate::base::diagnostic::{Diagnostic, Kind};
use crate::base::source::Span;
use crate::front::syntax::tree as syntax;
use bytecode_spec::{Associativity, Comparison, Fixity, Native};
use std::cmp::Ordering;
use syntax::Piece;

/// Prefix minus covers the operators above this priority.
const MINUS_PRIORITY: u8 = 7;

pub fn builtin(text: &str) -> Option<(Operator, Fixity)> {
    use Associativity::{Left, None as Neither, Right};
    let (operator, priority, associativity) = match text {
        "*" => (Operator::Multiply, 8, Left),
        "/" => (Operator::Divide, 8, Left),
        "+" => (Operator::Add, 7, Left),
        "-" => (Operator::Subtract, 7, Left),
        "::" => (Operator::Cons, 6, Right),
        "=" => (Operator::Compare(Comparison::Equal), 4, Neither),
        "!=" => (Operator::Compare(Comparison::NotEqual), 4, Neither),
        "<" => (Operator::Compare(Comparison::Less), 4, Neither),
        "<=" => (Operator::Compare(Comparison::LessEqual), 4, Neither),
        ">" => (Operator::Compare(Comparison::Greater), 4, Neither),
        ">=" => (Operator::Compare(Comparison::GreaterEqual), 4, Neither),
        "&&" => (Operator::And, 3, Right),
        "||" => (Operator::Or, 2, Right),
        _ => return None,
    };
    Some((
        operator,
        Fixity {
            priority,
            associativity,
        },
    ))
}

/// The one primitive that any library may use.
const HOST: &str = "__host";

fn primitive(name: &str) -> Option<(Primitive, usize)> {
    Some(match name.strip_prefix("__")? {
        "cast" => (Primitive::Cast, 1),
        "accessor" => (Primitive::Accessor, 2),
        "getter" => (Primitive::Getter, 1),
        "setter" => (Primitive::Setter, 1),
        "add" => (Primitive::Add, 2),
        "subtract" => (Primitive::Subtract, 2),
        "multiply" => (Primitive::Multiply, 2),
        "divide" => (Primitive::Divide, 2),
        "remainder" => (Primitive::Remainder, 2),
        "reverse_onto" => (Primitive::ReverseOnto, 2),
        other => Native::named(other)
            .map(|native| (Primitive::Native(native), native.arity() as usize))?,
    })
}

#[derive(Clone, Copy)]
enum Infix<'a> {
    Builtin(Operator),
    Function(Expr<'a>),
}

#[derive(Clone, Copy)]
enum Action<'a> {
    Negate,
    /// With its left operand.
    Infix(Infix<'a>, Expr<'a>),
}

/// An operator that is waiting for its right operand to end.
#[derive(Clone, Copy)]
struct Waiting<'a> {
    name: Name<'a>,
    fixity: Fixity,
    action: Action<'a>,
}

/// A prefix minus. Directly after an operator that binds tighter, it covers only one application.
fn negation<'a>(minus: Name<'a>, before: Option<&Waiting>) -> Waiting<'a> {
    let is_tight = before.is_some_and(|before| before.fixity.priority > MINUS_PRIORITY);
    let priority = if is_tight { u8::MAX } else { MINUS_PRIORITY };
    Waiting {
        name: minus,
        fixity: Fixity {
            priority,
            ..DEFAULT_FIXITY
        },
        action: Action::Negate,
    }
}

enum Side {
    Left,
    Right,
}

/// Which of two neighbouring operators takes the operand between them, unless that is ambiguous.
fn precedence(left: &Waiting, right: Fixity) -> Option<Side> {
    let sides = (left.fixity.associativity, right.associativity);
    match (left.fixity.priority.cmp(&right.priority), sides) {
        (Ordering::Less, _) => Some(Side::Right),
        (Ordering::Greater, _) => Some(Side::Left),
        _ if matches!(left.action, Action::Negate) => Some(Side::Left),
        (_, (Associativity::Left, Associativity::Left)) => Some(Side::Left),
        (_, (Associativity::Right, Associativity::Right)) => Some(Side::Right),
        _ => None,
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn chain(&mut self, mut pieces: &[Piece<'a>], span: Span) -> Expr<'a> {
        let error = Expr {
            kind: ExprKind::Error,
            span,
        };
        self.slips.note_chain(self.unit.source, pieces);
        let (mut waiting, mut is_broken) = (Vec::<Waiting>::new(), false);
        loop {
            if let [Piece::Operator(minus @ Name { text: "-", .. }), rest @ ..] = pieces {
                waiting.push(negation(*minus, waiting.last()));
                pieces = rest;
            }

            let is_operand = |piece: &&Piece| matches!(piece, Piece::Operand(_));
            let (atoms, rest) = pieces.split_at(pieces.iter().take_while(is_operand).count());
            if atoms.is_empty() {
                let before = waiting.last().map(|before| before.name.span);
                let after = rest.first().map(Piece::span);
                self.report(|resolver| {
                    errors::missing_operand(resolver.unit.source, before, after)
                });
                // After any other slip, what follows may not be code at all.
                let ends_in_dot = waiting.last().is_some_and(|last| last.name.text == ".");
                return self.unfinished(&waiting, if ends_in_dot { rest } else { &[] }, span);
            }
            let mut operand = self.application(atoms);

            let (name, is_word) = match rest.first() {
                Some(&Piece::Operator(name)) => (name, false),
                Some(&Piece::InfixName(name)) => (name, true),
                _ if is_broken => return error,
                _ => {
                    return waiting
                        .iter()
                        .rfold(operand, |right, before| self.finish(*before, right));
                }
            };
            let (infix, fixity) = self.infix(name, is_word);
            is_broken |= matches!(
                infix,
                Infix::Function(Expr {
                    kind: ExprKind::Error,
                    ..
                })
            );

            while let Some(&before) = waiting.last() {
                match precedence(&before, fixity) {
                    Some(Side::Right) => break,
                    Some(Side::Left) => {}
                    None if std::mem::replace(&mut is_broken, true) => {}
                    None => self.report(|_| errors::ambiguous_operators(before.name, name, fixity)),
                }
                operand = self.finish(before, operand);
                waiting.pop();
            }
            let action = Action::Infix(infix, operand);
            waiting.push(Waiting {
                name,
                fixity,
                action,
            });
            pieces = &rest[1..];
        }
    }

    /// The operands of a chain that lacks one. Someone who has typed `r.` will want to know the type of `r`.
    fn unfinished(&mut self, waiting: &[Waiting<'a>], rest: &[Piece<'a>], span: Span) -> Expr<'a> {
        let mut operands: Vec<Expr> = waiting
            .iter()
            .filter_map(|before| match before.action {
                Action::Infix(_, left) => Some(left),
                Action::Negate => None,
            })
            .collect();
        let runs = rest
            .split(|piece| !matches!(piece, Piece::Operand(_)))
            .filter(|run| !run.is_empty());
        operands.extend(runs.map(|run| self.application(run)));
        let ignored = self.alloc(Pattern {
            kind: PatternKind::Wildcard,
            span,
        });
        let items = self.each(&operands, |resolver, &operand| {
            Item::Let(resolver.node(), ignored, resolver.alloc(operand))
        });
        self.error_after(items, span)
    }

    /// What stands between two operands: an operator, or a word between backquotes.
    fn infix(&mut self, name: Name<'a>, is_word: bool) -> (Infix<'a>, Fixity) {
        if let Some((operator, fixity)) = builtin(name.text) {
            return (Infix::Builtin(operator), fixity);
        }
        let (function, declared) = self.value(name);
        let fixity = declared.filter(|_| !is_word).unwrap_or(DEFAULT_FIXITY);
        (Infix::Function(function), fixity)
    }

    fn finish(&mut self, waiting: Waiting<'a>, right: Expr<'a>) -> Expr<'a> {
        if let Action::Infix(
            _,
            Expr {
                kind: ExprKind::Raise,
                span,
            },
        ) = waiting.action
            && waiting.name.text == "$"
        {
            self.warn(slips::raise_with_argument(
                span,
                right.span,
                self.unit.source,
            ));
        }
        let (kind, start) = match (waiting.action, right.kind) {
            (
                Action::Negate,
                ExprKind::Literal(
                    literal @ (Literal::Int(_) | Literal::BigInt(_) | Literal::Float(_)),
                ),
            ) => (
                ExprKind::Literal(literal.negated(self.unit.arena)),
                waiting.name.span,
            ),
            (Action::Negate, _) => (ExprKind::Negate(self.alloc(right)), waiting.name.span),
            (Action::Infix(Infix::Builtin(operator), left), _) => (
                ExprKind::Binary(operator, waiting.name.span, self.alloc([left, right])),
                left.span,
            ),
            (Action::Infix(Infix::Function(function), left), _) => (
                ExprKind::Apply(self.alloc(function), self.alloc([left, right])),
                left.span,
            ),
        };
        Expr {
            kind,
            span: start.to(right.span),
        }
    }

    /// It has whatever type is declared. The machine checks that against the host's, when it loads it.
    fn host_function(&mut self, operands: &'a [Expr<'a>], span: Span) -> Expr<'a> {
        let is_name = |name: &Expr| matches!(name.kind, ExprKind::Literal(Literal::Text(_)));
        let kind = if self.declared_value == span && matches!(operands, [name] if is_name(name)) {
            ExprKind::Primitive(Primitive::Native(Native::Host), operands)
        } else {
            self.report(|_| Diagnostic::at(span, Kind::MisplacedHostFunction));
            ExprKind::Error
        };
        Expr { kind, span }
    }

    fn application(&mut self, atoms: &[Piece<'a>]) -> Expr<'a> {
        let mut atom = |resolver: &mut Self, piece: &Piece<'a>| match piece {
            Piece::Operand(operand) => resolver.expression(operand),
            _ => unreachable!("an application holds only operands"),
        };
        let [Piece::Operand(head), rest @ ..] = atoms else {
            unreachable!("an application has a head")
        };
        let Some(last) = rest.last() else {
            return self.expression(head);
        };
        let span = head.span.to(last.span());
        self.check_width(rest.len(), span);
        self.slips
            .note_application(self.unit.source, atoms, self.top_level);
        if let syntax::ExprKind::Raise = head.kind {
            self.warn(slips::raise_with_argument(
                head.span,
                rest[0].span(),
                self.unit.source,
            ));
        }
        if let syntax::ExprKind::Name(name) = head.kind
            && let Some((primitive, _)) =
                primitive(name).filter(|&(_, arity)| self.unit.is_bundled() && arity == rest.len())
        {
            return Expr {
                kind: ExprKind::Primitive(primitive, self.each(rest, atom)),
                span,
            };
        }
        if let syntax::ExprKind::Name(HOST) = head.kind
            && !self.scope.has(Space::Value, HOST)
        {
            let operands = self.each(rest, atom);
            return self.host_function(operands, span);
        }
        let function = self.expression(head);
        let (function, arguments) = match (head.kind, function.kind, self.each(rest, &mut atom)) {
            (syntax::ExprKind::Tag(tag), _, [payload, more @ ..]) => (
                Expr {
                    kind: ExprKind::Tag(tag, payload),
                    span: head.span.to(payload.span),
                },
                more,
            ),
            (_, ExprKind::Operator(operator), &[left, right, ref more @ ..]) => {
                let kind = ExprKind::Binary(operator, head.span, self.alloc([left, right]));
                (
                    Expr {
                        kind,
                        span: head.span.to(right.span),
                    },
                    more,
                )
            }
            (_, _, arguments) => (function, arguments),
        };
        if arguments.is_empty() {
            function
        } else {
            Expr {
                kind: ExprKind::Apply(self.alloc(function), arguments),
                span,
            }
        }
    }
}

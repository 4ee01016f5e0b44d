//! Groups a flat chain of operands and operators into applications and binary operations, with an
//! explicit stack, so that a chain's length costs no recursion.

use super::tree::{Expr, ExprKind, Literal, Name, Operator, Primitive};
use super::{DEFAULT_FIXITY, Resolver, RunOn, errors};
use crate::base::source::Span;
use crate::front::syntax::tree as syntax;
use bytecode_spec::{Associativity, Comparison, Fixity, Native};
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

fn primitive(name: &str) -> Option<(Primitive, usize)> {
    Some(match name.strip_prefix("__")? {
        "cast" => (Primitive::Cast, 1),
        "accessor" => (Primitive::Accessor, 2),
        "getter" => (Primitive::Getter, 1),
        "setter" => (Primitive::Setter, 1),
        "remainder" => (Primitive::Remainder, 2),
        "reverse_onto" => (Primitive::ReverseOnto, 2),
        other => Native::named(other)
            .map(|native| (Primitive::Native(native), native.arity() as usize))?,
    })
}

#[derive(Clone, Copy)]
enum Action<'a> {
    Negate,
    Builtin(Operator, Expr<'a>),
    /// The function, and its left operand.
    Call(Expr<'a>, Expr<'a>),
}

/// An operator that is waiting for its right operand to end.
#[derive(Clone, Copy)]
struct Waiting<'a> {
    name: Name<'a>,
    fixity: Fixity,
    action: Action<'a>,
}

impl<'a> Resolver<'a> {
    pub(super) fn chain(&mut self, mut pieces: &[Piece<'a>], span: Span) -> Expr<'a> {
        let mut waiting: Vec<Waiting> = Vec::new();
        let mut broken = false;
        loop {
            if let [Piece::Operator(name @ Name { text: "-", .. }), rest @ ..] = pieces {
                let is_tight = waiting
                    .last()
                    .is_some_and(|before| before.fixity.priority > MINUS_PRIORITY);
                let priority = if is_tight { u8::MAX } else { MINUS_PRIORITY };
                waiting.push(Waiting {
                    name: *name,
                    fixity: Fixity {
                        priority,
                        ..DEFAULT_FIXITY
                    },
                    action: Action::Negate,
                });
                pieces = rest;
            }
            let (atoms, rest) = pieces.split_at(
                pieces
                    .iter()
                    .take_while(|piece| matches!(piece, Piece::Operand(_)))
                    .count(),
            );
            if atoms.is_empty() {
                let before = waiting.last().map(|before| before.name);
                self.report(|resolver| {
                    errors::missing_operand(
                        resolver.unit.source,
                        before,
                        rest.first().map(Piece::span),
                    )
                });
                return Expr {
                    kind: ExprKind::Error,
                    span,
                };
            }
            let mut operand = self.application(atoms);
            let (name, is_word) = match rest.first() {
                Some(&Piece::Operator(name)) => (name, false),
                Some(&Piece::InfixName(name)) => (name, true),
                _ if broken => {
                    return Expr {
                        kind: ExprKind::Error,
                        span,
                    };
                }
                _ => {
                    return waiting
                        .iter()
                        .rfold(operand, |right, before| self.finish(*before, right));
                }
            };
            let known = builtin(name.text);
            let (function, declared) = if known.is_some() {
                (operand, None)
            } else {
                self.value(name)
            };
            broken |= known.is_none() && declared.is_none();
            let fixity = known
                .map(|(_, fixity)| fixity)
                .or(declared.filter(|_| !is_word))
                .unwrap_or(DEFAULT_FIXITY);
            while let Some(&before) = waiting
                .last()
                .filter(|before| before.fixity.priority >= fixity.priority)
            {
                if before.fixity.priority == fixity.priority
                    && !matches!(before.action, Action::Negate)
                {
                    match (before.fixity.associativity, fixity.associativity) {
                        (Associativity::Right, Associativity::Right) => break,
                        (Associativity::Left, Associativity::Left) => {}
                        _ if std::mem::replace(&mut broken, true) => {}
                        _ => {
                            self.report(|_| errors::ambiguous_operators(before.name, name, fixity))
                        }
                    }
                }
                operand = self.finish(before, operand);
                waiting.pop();
            }
            let action = known.map_or(Action::Call(function, operand), |(operator, _)| {
                Action::Builtin(operator, operand)
            });
            waiting.push(Waiting {
                name,
                fixity,
                action,
            });
            pieces = &rest[1..];
        }
    }

    fn finish(&self, waiting: Waiting<'a>, right: Expr<'a>) -> Expr<'a> {
        let (kind, start) = match (waiting.action, right.kind) {
            (
                Action::Negate,
                ExprKind::Literal(literal @ (Literal::Int(_) | Literal::BigInt(_))),
            ) => (
                ExprKind::Literal(literal.negated(self.unit.arena)),
                waiting.name.span,
            ),
            (Action::Negate, _) => (ExprKind::Negate(self.alloc(right)), waiting.name.span),
            (Action::Builtin(operator, left), _) => (
                ExprKind::Binary(operator, waiting.name.span, self.alloc([left, right])),
                left.span,
            ),
            (Action::Call(function, left), _) => (
                ExprKind::Apply(self.alloc(function), self.alloc([left, right])),
                left.span,
            ),
        };
        Expr {
            kind,
            span: start.to(right.span),
        }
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
        self.note_run_on(atoms);
        if let syntax::ExprKind::Name(name) = head.kind
            && let Some((primitive, _)) =
                primitive(name).filter(|&(_, arity)| self.unit.is_bundled && arity == rest.len())
        {
            return Expr {
                kind: ExprKind::Primitive(primitive, self.each(rest, atom)),
                span,
            };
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

    /// Layout means nothing, but it shows where a `;` was forgotten: an argument starts a line that
    /// is indented no further than the line before.
    fn note_run_on(&mut self, atoms: &[Piece<'a>]) {
        let source = self.unit.source;
        let (first, last) = (atoms[0].span(), atoms[atoms.len() - 1].span());
        for pair in atoms.windows(2) {
            let (before, next) = (pair[0].span(), pair[1].span());
            let is_block = matches!(
                pair[1],
                Piece::Operand(syntax::Expr {
                    kind: syntax::ExprKind::Block(..),
                    ..
                })
            );
            if is_block
                || (source.starts_line(next.start)
                    && source.indentation(next.start) <= source.indentation(first.start))
            {
                let gap = Span {
                    start: before.end,
                    end: before.end,
                };
                return self.run_ons.push(RunOn {
                    gap,
                    rest: first.to(last),
                    within: self.top_level,
                });
            }
        }
    }
}

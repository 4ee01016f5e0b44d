//! Blocks, and `do` in each monad.

use super::{Lowering, Statements};
use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::front::infer::{Constraint, Overloaded};
use crate::front::resolve::traits::Core;
use crate::front::resolve::tree::{self, Item};
use crate::front::types::{Term, Type};
use crate::middle::core::{Atom, Expr, Statement, Switch};
use bytecode_spec::{ConstructorId, Head, Instruction, Key};

/// The position of `bind` among the methods of `Monad`.
const BIND: usize = 1;

#[derive(Clone, Copy)]
enum Monad {
    /// An action is its result, so `do` is a plain block.
    Io,
    /// `Maybe` or `Result`: it goes on at this constructor, and ends at the other.
    Until(ConstructorId),
    Other(Constraint),
}

impl<'a> Lowering<'_, 'a> {
    pub(super) fn block(
        &mut self,
        items: &[Item<'a>],
        result: &tree::Expr<'a>,
        out: &mut Statements<'a>,
    ) -> Expr<'a> {
        let first = items.iter().find_map(|item| match item {
            Item::Action(_, action) => self
                .typing
                .overloaded
                .get(&(Overloaded::Do, action.span))
                .copied(),
            _ => None,
        });
        let monad = first.map_or(Monad::Io, |ty| self.monad(ty));
        self.sequence(monad, items, result, out)
    }

    fn monad(&mut self, ty: Type) -> Monad {
        let libraries = self.core.unit.libraries;
        let going_on = match *self.typing.store.term(ty) {
            Term::Apply(Head::Io, _) => return Monad::Io,
            Term::Apply(Head::Declared(id), _) if libraries.is_bundled(id.library) => {
                [("Maybe", "Just"), ("Result", "Ok")]
                    .into_iter()
                    .find(|pair| pair.0 == libraries.type_name(id))
            }
            _ => None,
        };
        match (going_on, self.resolved.traits.core(Core::Monad)) {
            (Some((_, name)), _) => Monad::Until(self.core.builder.constructor(name, 1, 1)),
            (None, of) => of.map_or(Monad::Io, |of| Monad::Other(Constraint { of, ty })),
        }
    }

    fn sequence(
        &mut self,
        monad: Monad,
        items: &[Item<'a>],
        result: &tree::Expr<'a>,
        out: &mut Statements<'a>,
    ) -> Expr<'a> {
        for (position, item) in items.iter().enumerate() {
            let (Monad::Until(_) | Monad::Other(_), &Item::Action(pattern, action)) = (monad, item)
            else {
                self.item(item, out);
                continue;
            };
            let (subject, value, mut inner) = (self.atom(action, out), self.core.var(), Vec::new());
            if let Monad::Until(_) = monad {
                inner.push(Statement::Let(
                    value,
                    self.core.op(Instruction::Field(0), &[subject.into()]),
                ));
            }
            if let Some(pattern) = pattern {
                self.bind_pattern(pattern, Atom::Var(value), &mut inner);
            }
            let rest = deeper(|| self.sequence(monad, &items[position + 1..], result, &mut inner));
            let rest = self.core.block(&inner, rest);
            return match monad {
                Monad::Until(constructor) => self.unless_ended(subject, constructor, rest),
                Monad::Other(constraint) => {
                    let site = self.site(action.span);
                    let next = Expr::Lambda(self.core.lambda(&[value], rest, site));
                    self.bind(constraint, [subject.into(), next], action.span)
                }
                Monad::Io => unreachable!("its actions are plain items"),
            };
        }
        self.expression(result)
    }

    fn unless_ended(&mut self, subject: Atom, going_on: ConstructorId, rest: Expr<'a>) -> Expr<'a> {
        let (arms, otherwise) = (
            self.core.slice(&[(Key::Data(going_on), rest)]),
            Some(subject.into()),
        );
        Expr::Switch(self.core.alloc(Switch {
            subject,
            arms,
            otherwise,
        }))
    }

    fn bind(&mut self, monad: Constraint, arguments: [Expr<'a>; 2], span: Span) -> Expr<'a> {
        let mut parts = self.method(monad, BIND, span);
        parts.extend(arguments);
        self.apply(&parts, span)
    }
}

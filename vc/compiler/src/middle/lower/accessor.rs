//! Paths, accessors and `update`.
//!
//! A path that is written out becomes direct reads and copies at its offsets. A first-class accessor
//! is a pair of functions that do the same, so applying one needs nothing special of the machine, and
//! the optimiser sees through it like through any other pair.

use super::{Lowering, Statements};
use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::front::infer::Index;
use crate::front::resolve::tree::{self, Item};
use crate::middle::core::{Atom, Expr, Statement, Var};
use bytecode_spec::{Instruction, Native};
use tree::{Path, Step};

/// A step of a path whose expressions have been evaluated.
enum Focus<'a> {
    Field(&'a str, Index<'a>),
    Accessor(Atom, Span),
    Element(Atom, Span),
    Joined(&'a [&'a [Focus<'a>]]),
}

impl<'a> Lowering<'_, 'a> {
    fn evaluate(&mut self, path: Path<'a>, out: &mut Statements<'a>) -> &'a [Focus<'a>] {
        let arena = self.core.unit.arena;
        arena.alloc_slice_fill_iter(path.iter().map(|step| match step {
            Step::Field(label, node) => {
                Focus::Field(label.text, self.typing.indices(*node).remove(0))
            }
            Step::Value(accessor) => Focus::Accessor(self.atom(accessor, out), accessor.span),
            Step::Index(index) => {
                self.may_fail = true;
                Focus::Element(self.atom(index, out), index.span)
            }
            Step::Joined(parts) => deeper(|| {
                Focus::Joined(
                    arena.alloc_slice_fill_iter(parts.iter().map(|part| self.evaluate(part, out))),
                )
            }),
        }))
    }

    pub(super) fn field(&mut self, record: Expr<'a>, label: &str, index: &Index<'a>) -> Expr<'a> {
        if index.passed.is_none() {
            return self.core.op(Instruction::Field(index.shift), &[record]);
        }
        let (label, index) = (self.core.builder.name(label), self.index(index));
        self.core.op(Instruction::FieldAt(label), &[record, index])
    }

    fn get(&mut self, path: &[Focus<'a>], whole: Expr<'a>) -> Expr<'a> {
        path.iter().fold(whole, |whole, step| match *step {
            Focus::Field(label, ref index) => self.field(whole, label, index),
            Focus::Accessor(accessor, span) => self.apply(
                &[
                    self.core.op(Instruction::Field(0), &[accessor.into()]),
                    whole,
                ],
                span,
            ),
            Focus::Element(index, span) => {
                self.native(Native::ArrayGet, &[whole, index.into()], span)
            }
            Focus::Joined(parts) => {
                let mut statements = Vec::new();
                let whole = self.core.name(whole, &mut statements).into();
                let parts: Vec<Expr> =
                    deeper(|| parts.iter().map(|part| self.get(part, whole)).collect());
                self.core.block(
                    &statements,
                    self.core.op(Instruction::Tuple(parts.len() as u32), &parts),
                )
            }
        })
    }

    /// Reads down the path once, then writes back up it.
    fn set(
        &mut self,
        path: &[Focus<'a>],
        value: Atom,
        whole: Atom,
        out: &mut Statements<'a>,
    ) -> Atom {
        let mut containers = vec![whole];
        for step in path[..path.len() - 1].chunks(1) {
            let inner = self.get(step, containers[containers.len() - 1].into());
            containers.push(self.core.name(inner, out));
        }
        path.iter()
            .zip(containers)
            .rfold(value, |value, (step, container)| {
                let changed = self.set_step(step, value.into(), container, out);
                self.core.name(changed, out)
            })
    }

    fn set_step(
        &mut self,
        step: &Focus<'a>,
        value: Expr<'a>,
        whole: Atom,
        out: &mut Statements<'a>,
    ) -> Expr<'a> {
        match *step {
            Focus::Field(
                _,
                Index {
                    shift,
                    passed: None,
                },
            ) => self
                .core
                .op(Instruction::SetField(shift), &[value, whole.into()]),
            Focus::Field(label, ref index) => {
                let (label, index) = (self.core.builder.name(label), self.index(index));
                self.core.op(
                    Instruction::SetFieldAt(label),
                    &[value, whole.into(), index],
                )
            }
            Focus::Accessor(accessor, span) => self.apply(
                &[
                    self.core.op(Instruction::Field(1), &[accessor.into()]),
                    value,
                    whole.into(),
                ],
                span,
            ),
            Focus::Element(index, span) => {
                self.native(Native::ArraySet, &[whole.into(), index.into(), value], span)
            }
            Focus::Joined(parts) => {
                Expr::Atom((0..).zip(parts).fold(whole, |whole, (position, part)| {
                    let component = self
                        .core
                        .name(self.core.op(Instruction::Field(position), &[value]), out);
                    deeper(|| self.set(part, component, whole, out))
                }))
            }
        }
    }

    pub(super) fn select(
        &mut self,
        record: &tree::Expr<'a>,
        path: Path<'a>,
        out: &mut Statements<'a>,
    ) -> Expr<'a> {
        let is_plain = path.iter().all(|step| matches!(step, Step::Field(..)));
        let record = if is_plain {
            self.expression(record)
        } else {
            self.atom(record, out).into()
        };
        let path = self.evaluate(path, out);
        self.get(path, record)
    }

    pub(super) fn accessor(
        &mut self,
        path: Path<'a>,
        span: Span,
        out: &mut Statements<'a>,
    ) -> Expr<'a> {
        let path = self.evaluate(path, out);
        let (site, [whole, value, target]) = (self.site(span), [(); 3].map(|()| self.core.var()));
        let read = self.get(path, whole.into());
        let mut statements = Vec::new();
        let changed = self.set(path, Atom::Var(value), Atom::Var(target), &mut statements);
        let write = self.ending_in(changed, &mut statements);
        let write = self.core.block(&statements, write);
        let functions = [
            self.core.lambda(&[whole], read, site),
            self.core.lambda(&[value, target], write, site),
        ];
        self.core
            .op(Instruction::Accessor, &functions.map(Expr::Lambda))
    }

    /// The body of an `update` function.
    pub(super) fn changes(
        &mut self,
        items: &[Item<'a>],
        record: Var,
        out: &mut Statements<'a>,
    ) -> Expr<'a> {
        let mut whole = Atom::Var(record);
        for item in items {
            let &Item::Change {
                path,
                kind,
                value: written,
            } = item
            else {
                self.item(item, out);
                continue;
            };
            let (path, mut value) = (self.evaluate(path, out), self.atom(written, out));
            if kind == tree::ChangeKind::Modify {
                let old = self.get(path, whole.into());
                let new = self.apply(&[value.into(), old], written.span);
                value = self.core.name(new, out);
            }
            whole = self.set(path, value, whole, out);
        }
        self.ending_in(whole, out)
    }

    /// The expression for an atom, taken back from `out` if it was named last.
    fn ending_in(&mut self, result: Atom, out: &mut Statements<'a>) -> Expr<'a> {
        match out.pop_if(|last| matches!(*last, Statement::Let(var, _) if Atom::Var(var) == result))
        {
            Some(Statement::Let(_, value)) => value,
            _ => result.into(),
        }
    }
}

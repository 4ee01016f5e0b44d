//! Code that leaves one value on the stack.

use super::control::Next;
use super::{Generator, Place};
use crate::base::depth::deeper;
use crate::middle::core::{Atom, Expr, Prim, Var};
use bytecode_spec::{Constant, Instruction, SiteId};

impl<'a> Generator<'_, 'a> {
    pub(super) fn load(&mut self, place: Place<'a>) {
        match place {
            Place::Slot(slot) => self.emit(Instruction::Local(slot)),
            Place::Constant(constant) => self.emit(Instruction::Constant(constant)),
            Place::Global(global) => self.emit(Instruction::Global(global)),
            Place::Function(function, captures) => {
                self.load_all(captures);
                self.emit(Instruction::Closure(function));
            }
        }
    }

    fn load_all(&mut self, vars: &[Var]) {
        for var in vars {
            self.load(self.places[var.index()]);
        }
    }

    pub(super) fn atom(&mut self, atom: Atom) {
        let place = match atom {
            Atom::Int(value) if let Ok(small) = value.try_into() => {
                return self.emit(Instruction::Int(small));
            }
            Atom::Int(value) => Place::Constant(self.core.builder.constant(Constant::Int(value))),
            Atom::Constant(constant) => Place::Constant(constant),
            Atom::Global(global) => Place::Global(global),
            Atom::Var(var) => self.places[var.index()],
        };
        self.load(place);
    }

    pub(super) fn values(&mut self, parts: &[Expr<'a>]) {
        for &part in parts {
            self.value(part);
        }
    }

    pub(super) fn value(&mut self, expr: Expr<'a>) {
        let (start, depth) = (self.code.len(), self.code.depth);
        deeper(|| match expr {
            Expr::Atom(atom) => self.atom(atom),
            Expr::Prim(Prim::Op(instruction), operands) => {
                self.values(operands);
                match instruction
                    .builds()
                    .then(|| self.take_constants(start, operands.len()))
                    .flatten()
                {
                    Some(fields) => {
                        let constant = self
                            .core
                            .builder
                            .constant(Constant::Built(instruction, fields));
                        self.emit(Instruction::Constant(constant));
                    }
                    None => self.emit(instruction),
                }
            }
            Expr::Apply(parts, site) | Expr::Prim(Prim::Range(site), parts) => {
                self.call(parts, Some(site))
            }
            Expr::Lambda(lambda) => {
                let place = self.lift(lambda);
                self.load(place);
            }
            Expr::Block(statements, &result) => {
                self.statements(statements);
                self.value(result);
                self.emit(Instruction::Slide(1, self.code.depth - depth - 1));
            }
            _ => {
                let end = self.code.target(depth + 1);
                self.flow(expr, Next::Deliver(end));
                self.code.place(end);
            }
        })
    }

    /// A call; without a site, a tail call.
    pub(super) fn call(&mut self, parts: &[Expr<'a>], site: Option<SiteId>) {
        let (count, module) = (parts.len() as u32 - 1, &self.core.builder.module);
        let known = match parts[0] {
            Expr::Atom(Atom::Var(var)) => match self.places[var.index()] {
                Place::Function(function, captures) => Some((function, captures)),
                Place::Constant(constant)
                    if let Constant::Function(function) = module[constant] =>
                {
                    Some((function, &[][..]))
                }
                _ => None,
            },
            _ => None,
        };
        if let Some((function, captures)) =
            known.filter(|&(function, _)| module[function].arity == count)
        {
            self.values(&parts[1..]);
            self.load_all(captures);
            self.emit(site.map_or(Instruction::TailCall(function), |site| {
                Instruction::Call(function, site)
            }));
        } else {
            self.values(parts);
            self.emit(site.map_or(Instruction::TailApply(count), |site| {
                Instruction::Apply(count, site)
            }));
        }
    }

    /// Whether a call is of a host's function, or of a bundled one that may fail. The caller then keeps its
    /// frame, so that the error can point at the call; such a function makes no tail call back, so loops
    /// stay loops.
    pub(super) fn keeps_frame(&self, parts: &[Expr]) -> bool {
        let Expr::Atom(Atom::Global(global)) = parts[0] else {
            return false;
        };
        let (unit, external) = (self.core.unit, self.core.external(global));
        let Some(export) = external.and_then(|external| external.export) else {
            return false;
        };
        !unit.is_bundled()
            && unit
                .libraries
                .value(export)
                .is_some_and(|value| value.blames_caller)
            && (!unit.libraries.is_bundled(export.library)
                || self.core.imported_arity(global) == Some(parts.len() - 1))
    }
}

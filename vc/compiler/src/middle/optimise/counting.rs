//! Makes a loop that walks along `[a..b]` count instead, so that the list need not be built.
//!
//! A *cursor* is the loop's parameter, or the tail of a cursor. If cursors are only tested, read and
//! passed back to the loop, each can be replaced by the number at its head.

use super::{Atoms, Known, Optimiser};
use crate::base::depth::deeper;
use crate::middle::core::{Atom, Core, Expr, Loop, Prim, Statement, Var};
use bytecode_spec::{Comparison, Constant, Instruction};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub struct Range {
    pub first: Atom,
    pub last: Atom,
    pub step: Atom,
}

struct Walk {
    range: Range,
    label: Var,
    position: usize,
    cursors: FxHashSet<Var>,
    /// Whether the list itself is needed.
    escapes: bool,
}

impl<'a> Optimiser<'_, 'a> {
    /// The body of a loop. For each parameter that now counts, `initial` gets its first number.
    pub(super) fn count_ranges(&mut self, repeat: &Loop<'a>, initial: &mut Atoms) -> Expr<'a> {
        let mut body = repeat.body;
        for (position, (&parameter, initial)) in repeat.parameters.iter().zip(initial).enumerate() {
            let Known::Range(range) = self.known(*initial) else {
                continue;
            };
            let cursors = FxHashSet::from_iter([parameter]);
            let mut walk = Walk {
                range,
                label: repeat.label,
                position,
                cursors,
                escapes: false,
            };
            let counting = walk.rewrite(self.core, body);
            if !walk.escapes {
                (body, *initial) = (counting, range.first);
            }
        }
        body
    }
}

impl Walk {
    /// The number that stands for an expression, if that is a cursor.
    fn number<'a>(&self, core: &mut Core<'a>, expr: Expr<'a>) -> Option<Expr<'a>> {
        match expr {
            Expr::Atom(Atom::Var(var)) if self.cursors.contains(&var) => Some(expr),
            Expr::Prim(Prim::Op(Instruction::Tail), &[list]) => {
                let before = deeper(|| self.number(core, list))?;
                Some(core.op(Instruction::Add, &[before, self.range.step.into()]))
            }
            _ => None,
        }
    }

    fn is_inside<'a>(&self, core: &mut Core<'a>, number: Expr<'a>) -> Expr<'a> {
        let Range { last, step, .. } = self.range;
        let mut statements = Vec::new();
        let (number, never) = (
            core.name(number, &mut statements),
            core.constant(Constant::Bool(false)),
        );
        let compare = |test, left: Atom, right: Atom| {
            Expr::Prim(
                Prim::Compare(test),
                core.slice(&[left.into(), right.into()]),
            )
        };
        let downward = core.branch(
            compare(Comparison::Less, step, Atom::Int(0)),
            compare(Comparison::GreaterEqual, number, last),
            never.into(),
        );
        let test = core.branch(
            compare(Comparison::Greater, step, Atom::Int(0)),
            compare(Comparison::LessEqual, number, last),
            downward,
        );
        core.block(&statements, test)
    }

    fn rewrite<'a>(&mut self, core: &mut Core<'a>, expr: Expr<'a>) -> Expr<'a> {
        deeper(|| match expr {
            Expr::Prim(Prim::IsCons, &[list]) if let Some(number) = self.number(core, list) => {
                self.is_inside(core, number)
            }
            Expr::Prim(Prim::Op(Instruction::Head), &[list])
                if let Some(number) = self.number(core, list) =>
            {
                number
            }
            Expr::Jump(label, arguments) if label == self.label => {
                let arguments = arguments.iter().enumerate().map(|(position, &argument)| {
                    let number = self
                        .number(core, argument)
                        .filter(|_| position == self.position);
                    self.escapes |= position == self.position && number.is_none();
                    number.unwrap_or_else(|| self.rewrite(core, argument))
                });
                let arguments: Vec<Expr> = arguments.collect();
                Expr::Jump(label, core.slice(&arguments))
            }
            Expr::Block(statements, &result) => {
                let statements: Vec<Statement> = statements
                    .iter()
                    .map(|&each| self.statement(core, each))
                    .collect();
                let result = self.rewrite(core, result);
                core.block(&statements, result)
            }
            _ => {
                self.escapes |= match expr {
                    Expr::Atom(Atom::Var(var)) => self.cursors.contains(&var),
                    Expr::Lambda(lambda) => {
                        lambda.free.iter().any(|var| self.cursors.contains(var))
                    }
                    _ => false,
                };
                core.map_children(expr, &mut |core, child, _| self.rewrite(core, child))
            }
        })
    }

    fn statement<'a>(&mut self, core: &mut Core<'a>, statement: Statement<'a>) -> Statement<'a> {
        match statement {
            Statement::Let(var, value) if let Some(number) = self.number(core, value) => {
                self.cursors.insert(var);
                Statement::Let(var, number)
            }
            Statement::Let(var, value) => Statement::Let(var, self.rewrite(core, value)),
            Statement::Recursive(group) => {
                for member in group {
                    self.rewrite(core, Expr::Lambda(member.1));
                }
                statement
            }
        }
    }
}

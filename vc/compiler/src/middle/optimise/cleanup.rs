//! Finishes a function: drops pure statements whose value is not used, and puts a value that is used
//! once, right after it is computed, back in its place. That keeps frames small, and lets comparisons
//! meet their branches.

use super::{Optimiser, PerVar};
use crate::base::depth::deeper;
use crate::middle::core::{Atom, Core, Expr, Join, Lambda, Loop, Statement, Var};
use smallvec::SmallVec;

/// What counts as "more than once" for a use that cannot take an expression in its place.
const PINNED: u32 = 2;
/// How deep into an operand a statement may move.
const REACH: u32 = 8;

impl<'a> Optimiser<'_, 'a> {
    /// The lambda that takes the place of `original`.
    pub(super) fn finish_lambda(
        &mut self,
        parameters: &[Var],
        body: Expr<'a>,
        original: &Lambda,
    ) -> &'a Lambda<'a> {
        let mut cleanup = Cleanup {
            uses: &mut self.uses,
        };
        let body = cleanup.clean(self.core, body);
        for &parameter in parameters {
            cleanup.settle(self.core, parameter);
        }
        let lambda = self.core.lambda(parameters, body, original.site);
        // The enclosing function counts these again, from the lambda.
        for &var in lambda.free {
            *self.uses.at(var) = 0;
        }
        self.core.with_offsets(lambda, original.offsets)
    }

    pub(super) fn clean_top_level(&mut self, exports: &[Atom]) -> Vec<Statement<'a>> {
        let mut cleanup = Cleanup {
            uses: &mut self.uses,
        };
        for &export in exports {
            cleanup.count(export, PINNED);
        }
        cleanup.live(self.core, &self.out)
    }
}

struct Cleanup<'c> {
    uses: &'c mut PerVar<u32>,
}

impl Cleanup<'_> {
    fn count(&mut self, atom: Atom, uses: u32) {
        if let Atom::Var(var) = atom {
            *self.uses.at(var) += uses;
        }
    }

    fn capture(&mut self, lambda: &Lambda) {
        for &var in lambda.free {
            self.count(Atom::Var(var), PINNED);
        }
    }

    /// Records how a variable was used, once all of its scope has been cleaned.
    fn settle(&mut self, core: &mut Core, var: Var) {
        let (uses, info) = (std::mem::take(self.uses.at(var)), core.info(var));
        (info.unused, info.single_use) = (uses == 0, uses == 1);
    }

    fn clean<'a>(&mut self, core: &mut Core<'a>, expr: Expr<'a>) -> Expr<'a> {
        match expr {
            Expr::Atom(atom) => self.count(atom, 1),
            Expr::Lambda(lambda) => self.capture(lambda),
            _ => return deeper(|| self.compound(core, expr)),
        }
        expr
    }

    fn compound<'a>(&mut self, core: &mut Core<'a>, expr: Expr<'a>) -> Expr<'a> {
        if let Expr::Block(statements, &result) = expr {
            let result = self.clean(core, result);
            let mut kept = Vec::with_capacity(statements.len());
            for mut statement in self.live(core, statements) {
                if let Statement::Let(_, value) = &mut statement {
                    *value = absorb(core, *value, &mut kept, REACH);
                }
                kept.push(statement);
            }
            let result = absorb(core, result, &mut kept, REACH);
            return core.block(&kept, result);
        }
        if let Expr::Prim(_, parts) | Expr::Apply(parts, _) | Expr::Jump(_, parts) = expr
            && parts.iter().all(|part| part.as_atom().is_some())
        {
            for atom in parts.iter().filter_map(|part| part.as_atom()) {
                self.count(atom, 1);
            }
            return expr;
        }
        let cleaned = core.map_children(expr, &mut |core, child, _| self.clean(core, child));
        match expr {
            Expr::Switch(switch) => self.count(switch.subject, PINNED),
            Expr::Join(&Join { parameters, .. }) | Expr::Loop(&Loop { parameters, .. }) => {
                for &parameter in parameters {
                    self.settle(core, parameter);
                }
            }
            _ => {}
        }
        cleaned
    }

    /// The statements that are needed, cleaned from last to first.
    fn live<'a>(
        &mut self,
        core: &mut Core<'a>,
        statements: &[Statement<'a>],
    ) -> Vec<Statement<'a>> {
        let mut live = Vec::with_capacity(statements.len());
        for &statement in statements.iter().rev() {
            match statement {
                Statement::Let(var, value) => {
                    self.settle(core, var);
                    if !(core.info(var).unused && value.is_pure()) {
                        live.push(Statement::Let(var, self.clean(core, value)));
                    }
                }
                Statement::Recursive(group)
                    if group.iter().any(|member| self.uses.get(member.0) > 0) =>
                {
                    for member in group {
                        self.capture(member.1);
                    }
                    for member in group {
                        self.settle(core, member.0);
                    }
                    live.push(statement);
                }
                Statement::Recursive(_) => {}
            }
        }
        live.reverse();
        live
    }
}

/// Moves the last of `before` into `expr`, for as long as that leaves the order of evaluation as it is.
fn absorb<'a>(
    core: &mut Core<'a>,
    expr: Expr<'a>,
    before: &mut Vec<Statement<'a>>,
    reach: u32,
) -> Expr<'a> {
    let Some(&Statement::Let(var, value)) = before.last() else {
        return expr;
    };
    if reach == 0 || !core.info(var).single_use || matches!(value, Expr::Lambda(_)) {
        return expr;
    }
    let mut operands = |parts: &'a [Expr<'a>]| {
        let (original, length, mut parts) = (
            parts,
            before.len(),
            SmallVec::<[Expr; 4]>::from_slice(parts),
        );
        // Nothing may move past an operand that does work.
        let reachable = parts
            .iter()
            .position(|part| part.as_atom().is_none())
            .map_or(parts.len(), |first| first + 1);
        for part in parts[..reachable].iter_mut().rev() {
            *part = absorb(core, *part, before, reach - 1);
        }
        if before.len() == length {
            original
        } else {
            core.slice(&parts)
        }
    };
    match expr {
        _ if expr.is(var) => {
            before.pop();
            value
        }
        Expr::Prim(prim, parts) => Expr::Prim(prim, operands(parts)),
        Expr::Apply(parts, site) => Expr::Apply(operands(parts), site),
        Expr::Jump(label, parts) => Expr::Jump(label, operands(parts)),
        Expr::If(parts @ &[_, yes, no]) => {
            let test = operands(&parts[..1])[0];
            core.branch(test, yes, no)
        }
        Expr::Loop(repeat) => {
            let initial = operands(repeat.initial);
            Expr::Loop(core.alloc(Loop { initial, ..*repeat }))
        }
        _ => expr,
    }
}

//! Turns a function's calls of itself into a loop: those in tail position, and those under `::`.
//!
//! For the latter (tail recursion modulo cons) the loop gathers the elements in reverse, and one
//! `reverse_onto` at the exit puts them in order. That allocates each cell twice, in the nursery, but
//! keeps the heap immutable and the collector free of a write barrier.

use super::Optimiser;
use crate::base::depth::deeper;
use crate::middle::core::{Atom, Core, Expr, Lambda, Loop, Prim, Statement, Var};
use bytecode_spec::{Constant, Instruction};

/// Larger functions keep their recursion under `::`, because finding it rescans chains of `::`.
const MAX_CONS_SIZE: u32 = 2000;

/// The arguments of an exact call of `own`.
fn self_call<'a>(own: Var, arity: usize, expr: Expr<'a>) -> Option<&'a [Expr<'a>]> {
    match expr {
        Expr::Apply([function, arguments @ ..], _)
            if function.is(own) && arguments.len() == arity =>
        {
            Some(arguments)
        }
        _ => None,
    }
}

fn keep_unchanged(parameters: &[Var], arguments: &[Expr], unchanged: &mut [bool]) {
    for ((&parameter, argument), unchanged) in parameters.iter().zip(arguments).zip(unchanged) {
        *unchanged &= argument.is(parameter);
    }
}

#[derive(Clone, Copy)]
struct Recursion<'a> {
    own: Var,
    parameters: &'a [Var],
    under_cons: bool,
}

impl<'a> Recursion<'a> {
    /// Visits the calls that can become jumps, saying whether each is under `::`.
    fn calls(self, expr: Expr<'a>, is_under: bool, visit: &mut dyn FnMut(&[Expr<'a>], bool)) {
        deeper(|| match expr {
            _ if let Some(arguments) = self_call(self.own, self.parameters.len(), expr) => {
                visit(arguments, is_under)
            }
            Expr::Prim(Prim::Op(Instruction::Cons), &[_, tail]) if self.under_cons => {
                self.calls(tail, true, visit)
            }
            _ => expr.visit_children(|child, is_tail| {
                if is_tail {
                    self.calls(child, is_under, visit);
                }
            }),
        })
    }

    fn has_call(self, expr: Expr<'a>) -> bool {
        let mut found = false;
        self.calls(expr, false, &mut |_, _| found = true);
        found
    }
}

struct Rewriter<'r, 'a> {
    recursion: Recursion<'a>,
    label: Var,
    unchanged: &'r [bool],
}

impl<'a> Rewriter<'_, 'a> {
    /// `gathered` holds the elements that go before this expression's value, in reverse.
    fn rewrite(&self, core: &mut Core<'a>, expr: Expr<'a>, gathered: Option<Var>) -> Expr<'a> {
        let Recursion {
            own, parameters, ..
        } = self.recursion;
        deeper(|| match (expr, gathered) {
            _ if let Some(arguments) = self_call(own, parameters.len(), expr) => {
                let changed = arguments
                    .iter()
                    .zip(self.unchanged)
                    .filter(|pair| !pair.1)
                    .map(|pair| *pair.0);
                Expr::Jump(
                    self.label,
                    core.slice(&changed.chain(gathered.map(Expr::from)).collect::<Vec<_>>()),
                )
            }
            (Expr::Prim(Prim::Op(Instruction::Cons), &[head, tail]), Some(before))
                if self.recursion.has_call(tail) =>
            {
                let more = core.var();
                let push = Statement::Let(more, core.op(Instruction::Cons, &[head, before.into()]));
                let rest = self.rewrite(core, tail, Some(more));
                core.block(&[push], rest)
            }
            (Expr::Apply(parts, site), Some(before)) => {
                // With nothing gathered this is still a tail call.
                let mut statements = Vec::new();
                let parts: Vec<Expr> = parts
                    .iter()
                    .map(|&part| core.name(part, &mut statements).into())
                    .collect();
                let call = Expr::Apply(core.slice(&parts), site);
                let finished = core.op(Instruction::ReverseOnto, &[before.into(), call]);
                core.block(
                    &statements,
                    core.branch(core.is_cons(Atom::Var(before)), finished, call),
                )
            }
            (Expr::Prim(Prim::Op(Instruction::Fail(..)), _), _) => expr,
            (Expr::Atom(_) | Expr::Prim(..) | Expr::Lambda(_), Some(before)) => {
                core.op(Instruction::ReverseOnto, &[before.into(), expr])
            }
            _ => core.map_children(expr, &mut |core, child, is_tail| {
                if is_tail {
                    self.rewrite(core, child, gathered)
                } else {
                    child
                }
            }),
        })
    }
}

impl<'a> Optimiser<'_, 'a> {
    pub(super) fn make_loop(&mut self, own: Var, lambda: &'a Lambda<'a>) -> &'a Lambda<'a> {
        let recursion = Recursion {
            own,
            parameters: lambda.parameters,
            under_cons: lambda.size <= MAX_CONS_SIZE,
        };
        let (mut unchanged, mut loops, mut gathers) =
            (vec![true; lambda.parameters.len()], false, false);
        recursion.calls(lambda.body, false, &mut |arguments, is_under| {
            keep_unchanged(lambda.parameters, arguments, &mut unchanged);
            (loops, gathers) = (true, gathers || is_under);
        });
        if !loops {
            return lambda;
        }
        let (label, gathered) = (self.core.var(), gathers.then(|| self.core.var()));
        let body = Rewriter {
            recursion,
            label,
            unchanged: &unchanged,
        }
        .rewrite(self.core, lambda.body, gathered);
        let (mut outer, mut parameters, mut initial) =
            (lambda.parameters.to_vec(), Vec::new(), Vec::<Expr>::new());
        for (parameter, _) in outer.iter_mut().zip(unchanged).filter(|pair| !pair.1) {
            parameters.push(std::mem::replace(parameter, self.core.var()));
            initial.push((*parameter).into());
        }
        parameters.extend(gathered);
        initial.extend(gathered.map(|_| Expr::from(self.core.constant(Constant::Nil))));
        let repeat = Loop {
            label,
            parameters: self.core.slice(&parameters),
            initial: self.core.slice(&initial),
            body,
        };
        self.finish_lambda(&outer, Expr::Loop(self.core.alloc(repeat)), lambda)
    }
}

/// Keeps in `fixed` only the parameters that every recursive call passes on unchanged. Gives whether
/// any is left, and the function is used only in exact calls.
pub fn narrow_to_unchanged(own: Var, lambda: &Lambda, fixed: &mut [bool]) -> bool {
    let mut work = vec![lambda.body];
    while let Some(expr) = work.pop() {
        match expr {
            _ if let Some(arguments) = self_call(own, fixed.len(), expr) => {
                keep_unchanged(lambda.parameters, arguments, fixed);
                work.extend(arguments);
            }
            _ if expr.is(own) => return false,
            Expr::Lambda(inner) if inner.free.contains(&own) => return false,
            _ => expr.visit_children(|child, _| work.push(child)),
        }
    }
    fixed.contains(&true)
}

/// Redirects the calls of `own` to `copy`, without the fixed arguments.
pub fn drop_arguments<'a>(
    core: &mut Core<'a>,
    own: Var,
    copy: Var,
    expr: Expr<'a>,
    fixed: &[bool],
) -> Expr<'a> {
    let expr = deeper(|| {
        core.map_children(expr, &mut |core, child, _| {
            drop_arguments(core, own, copy, child, fixed)
        })
    });
    match expr {
        Expr::Apply([function, arguments @ ..], site) if function.is(own) => {
            let varying = arguments
                .iter()
                .zip(fixed)
                .filter(|pair| !pair.1)
                .map(|pair| *pair.0);
            Expr::Apply(
                core.slice(&[copy.into()].into_iter().chain(varying).collect::<Vec<_>>()),
                site,
            )
        }
        _ => expr,
    }
}

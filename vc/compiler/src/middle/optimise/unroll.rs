//! Saves most of the calls that a small recursive function makes of itself.
//!
//! Its body is inlined into those calls once, which halves their number. Where it calls itself more than
//! once, at least half of the calls that are left end in a base case, so the caller tests for those.

use super::Optimiser;
use crate::middle::core::{Atom, Core, Expr, Lambda, Prim, Switch, Var};
use bytecode_spec::SiteId;

const LARGEST: u32 = 48;

/// What the calls of a recursive function are being replaced by.
#[derive(Clone, Copy)]
pub enum Unrolling<'a> {
    Body(&'a Lambda<'a>),
    BaseCases(&'a Lambda<'a>),
}

/// Nothing if it calls anything else.
fn calls_of(own: Var, lambda: &Lambda) -> Option<u32> {
    let (mut work, mut calls) = (vec![lambda.body], 0);
    while let Some(expr) = work.pop() {
        match expr {
            Expr::Apply([function, ..], _) if function.is(own) => calls += 1,
            Expr::Apply(..) | Expr::Lambda(_) => return None,
            _ => {}
        }
        expr.visit_children(|child, _| work.push(child));
    }
    Some(calls)
}

/// The tests at the start of a body that lead straight to a result, with `call` in place of all the rest.
fn base_cases<'a>(core: &mut Core<'a>, body: Expr<'a>, call: Expr<'a>) -> Option<Expr<'a>> {
    match body {
        Expr::Atom(_) => Some(body),
        Expr::If(
            &[
                test @ Expr::Prim(Prim::Compare(_) | Prim::IsCons, operands),
                yes,
                no,
            ],
        ) if operands.iter().all(|operand| operand.as_atom().is_some()) => {
            let [yes, no] = [yes, no].map(|arm| base_cases(core, arm, call));
            yes.or(no)?;
            Some(core.branch(test, yes.unwrap_or(call), no.unwrap_or(call)))
        }
        // A jump to its handler is no result, so none is left.
        Expr::Join(join) => base_cases(core, join.body, call),
        Expr::Switch(switch) => {
            let mut arms = switch.arms.to_vec();
            arms.retain(|arm| arm.1.as_atom().is_some());
            (!arms.is_empty()).then(|| {
                Expr::Switch(core.alloc(Switch {
                    subject: switch.subject,
                    arms: core.slice(&arms),
                    otherwise: Some(call),
                }))
            })
        }
        _ => None,
    }
}

impl<'a> Optimiser<'_, 'a> {
    /// `plain` is the function before it was made a loop. One that calls anything else is left small enough
    /// to be copied for its arguments.
    pub(super) fn unroll(
        &mut self,
        own: Var,
        plain: &'a Lambda<'a>,
        lambda: &'a Lambda<'a>,
    ) -> &'a Lambda<'a> {
        if lambda.size > LARGEST || lambda.offsets > 0 || self.unrolling.is_some() {
            return lambda;
        }
        let Some(calls) = calls_of(own, lambda).filter(|&calls| self.spend(calls * lambda.size))
        else {
            return lambda;
        };
        let unrolled = self.replace_calls(own, lambda, Unrolling::Body(lambda));
        if calls > 1 && self.spend(unrolled.size) {
            return self.replace_calls(own, unrolled, Unrolling::BaseCases(plain));
        }
        unrolled
    }

    fn replace_calls(
        &mut self,
        own: Var,
        within: &Lambda<'a>,
        by: Unrolling<'a>,
    ) -> &'a Lambda<'a> {
        self.unrolling = Some((Atom::Var(own), by));
        let replaced = self.lambda(within);
        self.unrolling = None;
        replaced
    }

    /// What an exact call becomes, if it is of the function that is being unrolled.
    pub(super) fn unrolled_call(
        &mut self,
        function: Atom,
        arguments: &[Atom],
        site: SiteId,
    ) -> Option<Expr<'a>> {
        let (_, by) = self
            .unrolling
            .take_if(|unrolling| unrolling.0 == function)?;
        let replaced = match by {
            Unrolling::Body(lambda) => Some(self.inline(lambda, arguments, site)),
            Unrolling::BaseCases(lambda) => self.guarded_call(function, lambda, arguments, site),
        };
        self.unrolling = Some((function, by));
        replaced
    }

    fn guarded_call(
        &mut self,
        function: Atom,
        lambda: &Lambda<'a>,
        arguments: &[Atom],
        site: SiteId,
    ) -> Option<Expr<'a>> {
        let parameters: Vec<Atom> = lambda
            .parameters
            .iter()
            .map(|&var| Atom::Var(var))
            .collect();
        let call = self.plain_call(function, &parameters, site);
        let body = base_cases(self.core, lambda.body, call)?;
        Some(self.within_call(site, |optimiser| {
            // The call keeps its own place in a trace, and nothing else here can fail.
            optimiser.call = None;
            for (&parameter, &argument) in lambda.parameters.iter().zip(arguments) {
                optimiser.substitute(parameter, argument);
            }
            optimiser.expression(body)
        }))
    }
}

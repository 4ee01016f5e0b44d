//! Calls: inlining, and partial and surplus application of known functions.

use super::{Atoms, Known, Optimiser, fold, specialise};
use crate::base::depth::deeper;
use crate::middle::core::{Atom, Expr, Lambda, Statement};
use bytecode_spec::{Instruction, SiteId};

/// Inlining spends fuel by the node. A file starts with some and each call in the source earns more, so
/// code grows at most linearly.
pub const FIRST_FUEL: i64 = 20_000;
const FUEL_PER_CALL: i64 = 24;
const MAX_DEPTH: u32 = 24;

/// The largest bodies that are inlined: anywhere, where an argument is a known function, accessor or set of cases,
/// and where the function has no other use.
const SMALL: u32 = 40;
pub const WITH_KNOWN_ARGUMENT: u32 = 120;
const LARGEST: u32 = 250;

/// The most parameters that joining two lambdas may give.
const MAX_JOINED: usize = 8;

impl<'a> Optimiser<'_, 'a> {
    pub(super) fn application(&mut self, parts: &[Expr<'a>], site: SiteId) -> Expr<'a> {
        self.fuel += if self.depth == 0 { FUEL_PER_CALL } else { 0 };
        let (site, arguments) = (self.site(site), &parts[1..]);
        if let Expr::Lambda(lambda) = parts[0]
            && lambda.parameters.len() == arguments.len()
        {
            for (&parameter, argument) in lambda.parameters.iter().zip(self.atoms(arguments)) {
                self.substitute(parameter, argument);
            }
            return self.expression(lambda.body);
        }
        if let Some(switch) = self.known_match(parts, site) {
            return switch;
        }
        let (mark, function) = (self.mark(), self.expression(parts[0]));
        // With nothing to evaluate in between, `(f a) b` is `f a b`.
        if let Some(first) = self
            .unknown_call(function)
            .filter(|_| arguments.iter().all(|each| each.as_atom().is_some()))
        {
            let more = self.atoms(arguments);
            return Expr::Apply(
                self.core.slice(&[first, self.operands(&more)].concat()),
                site,
            );
        }
        let (function, arguments) = (self.name(mark, function, true), self.atoms(arguments));
        self.call(function, &arguments, site)
    }

    fn unknown_call(&mut self, expr: Expr<'a>) -> Option<&'a [Expr<'a>]> {
        let Expr::Apply(parts, _) = expr else {
            return None;
        };
        (parts.len() < MAX_JOINED && matches!(self.known(parts[0].as_atom()?), Known::Nothing))
            .then_some(parts)
    }

    pub(super) fn plain_call(&self, function: Atom, arguments: &[Atom], site: SiteId) -> Expr<'a> {
        let parts: Atoms = [function].iter().chain(arguments).copied().collect();
        Expr::Apply(self.operands(&parts), site)
    }

    pub(super) fn call(&mut self, function: Atom, arguments: &[Atom], site: SiteId) -> Expr<'a> {
        let known = self.known(function);
        let arity = match known {
            Known::Function(lambda) | Known::Recursive(_, lambda) => lambda.parameters.len(),
            Known::Arity(arity) => arity,
            _ => return self.plain_call(function, arguments, site),
        };
        if arguments.len() > arity {
            let (mark, result) = (self.mark(), self.call(function, &arguments[..arity], site));
            let result = self.name(mark, result, true);
            return deeper(|| self.call(result, &arguments[arity..], site));
        }
        if arguments.len() < arity {
            return self.partial(function, arguments, arity, site);
        }
        if let Some(unrolled) = self.unrolled_call(function, arguments, site) {
            return unrolled;
        }
        match known {
            Known::Function(lambda) if self.is_worth_inlining(function, lambda, arguments) => {
                self.inline(lambda, arguments, site)
            }
            _ => self
                .specialised_call(function, arguments, site)
                .unwrap_or_else(|| self.plain_call(function, arguments, site)),
        }
    }

    /// A partial application becomes a lambda, which calls the function directly or holds its body.
    fn partial(
        &mut self,
        function: Atom,
        arguments: &[Atom],
        arity: usize,
        site: SiteId,
    ) -> Expr<'a> {
        if arity - arguments.len() > 4 * MAX_JOINED {
            return self.plain_call(function, arguments, site);
        }
        let parameters = self.core.vars(arity - arguments.len());
        let all: Atoms = arguments
            .iter()
            .copied()
            .chain(parameters.iter().map(|&var| Atom::Var(var)))
            .collect();
        let body = self.plain_call(function, &all, site);
        let wrapper = Lambda {
            parameters,
            body,
            site,
            free: &[],
            size: 0,
            offsets: 0,
        };
        Expr::Lambda(self.lambda(&wrapper))
    }

    pub(super) fn is_known_function(&mut self, atom: Atom) -> bool {
        matches!(
            self.known(atom),
            Known::Function(_) | Known::Built(Instruction::Accessor, _)
        )
    }

    pub(super) fn spend(&mut self, size: u32) -> bool {
        let affordable = self.depth < MAX_DEPTH && i64::from(size) <= self.fuel;
        self.fuel -= if affordable { i64::from(size) + 1 } else { 0 };
        affordable
    }

    fn is_worth_inlining(&mut self, function: Atom, lambda: &Lambda, arguments: &[Atom]) -> bool {
        let is_only_use = matches!(function, Atom::Var(var) if std::mem::take(&mut self.core.info(var).single_use));
        let has_offsets = specialise::constant_offsets(self.core, lambda, arguments).is_some();
        let limit = match () {
            () if has_offsets && !self.has_shared_copies(function, lambda) => {
                specialise::LARGEST_COPY
            }
            () if is_only_use => LARGEST,
            () if has_offsets
                || arguments
                    .iter()
                    .any(|&each| self.is_known_function(each) || self.arms_of(each).is_some()) =>
            {
                WITH_KNOWN_ARGUMENT
            }
            () => SMALL,
        };
        lambda.size <= limit && self.spend(lambda.size)
    }

    pub(super) fn within_call<T>(
        &mut self,
        site: SiteId,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (outer, renamings) = (self.call.replace(site), self.renamings.len());
        self.depth += 1;
        let result = inside(self);
        self.depth -= 1;
        self.call = outer;
        for (var, replaced) in self.renamings.drain(renamings..).rev() {
            *self.renamed.at(var) = replaced;
        }
        result
    }

    pub(super) fn inline(
        &mut self,
        lambda: &Lambda<'a>,
        arguments: &[Atom],
        site: SiteId,
    ) -> Expr<'a> {
        self.within_call(site, |optimiser| {
            for (&parameter, &argument) in lambda.parameters.iter().zip(arguments) {
                optimiser.substitute(parameter, argument);
            }
            optimiser.expression(lambda.body)
        })
    }

    /// Joins a lambda with the lambda that it returns, if only reads of fields lie between them.
    pub(super) fn uncurry(&mut self, outer: &'a Lambda<'a>) -> &'a Lambda<'a> {
        let (statements, inner) = match outer.body {
            Expr::Lambda(inner) => (&[][..], inner),
            Expr::Block(statements, &Expr::Lambda(inner)) => (statements, inner),
            _ => return outer,
        };
        let only_reads = statements
            .iter()
            .all(|each| matches!(*each, Statement::Let(_, value) if fold::reads_part(value)));
        if !only_reads || outer.parameters.len() + inner.parameters.len() > MAX_JOINED {
            return outer;
        }
        let body = self.core.block(statements, inner.body);
        self.finish_lambda(&[outer.parameters, inner.parameters].concat(), body, outer)
    }
}

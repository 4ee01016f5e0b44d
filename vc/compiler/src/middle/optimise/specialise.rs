//! Copies a function that is not inlined, for arguments that are known.
//!
//! A top-level function gets one top-level copy for each set of constant offsets that it is called
//! with, so that code which is polymorphic only on paper runs like code on closed records. Any other
//! recursive function gets a local copy at a call that gives it constant offsets or a known function.

use super::inline::WITH_KNOWN_ARGUMENT;
use super::{Atoms, Known, Optimiser, loops};
use crate::middle::core::{Atom, Core, Expr, Lambda, Statement, Var};
use bytecode_spec::SiteId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The largest function that is copied for its offsets.
pub const LARGEST_COPY: u32 = 1500;

/// A copy made for its offsets may be larger than one made only for a known function.
pub fn is_small_enough_to_copy(lambda: &Lambda, for_offsets: bool) -> bool {
    let largest = if for_offsets {
        LARGEST_COPY
    } else {
        WITH_KNOWN_ARGUMENT
    };
    lambda.size <= largest
}

/// A function that can be copied at the top level, and the variable by which an imported one calls itself.
type Template<'a> = (&'a Lambda<'a>, Option<Var>);

#[derive(Default)]
pub struct Copies<'a> {
    /// The finished top-level functions that take offsets.
    templates: FxHashMap<Atom, Template<'a>>,
    copied: rustc_hash::FxHashSet<Atom>,
    made: FxHashMap<(Atom, Atoms), Var>,
    /// Bodies wait for the end of the statement, where nothing is assumed of any value.
    waiting: Vec<Wanted<'a>>,
}

/// A copy whose body has yet to be made.
struct Wanted<'a> {
    copy: Var,
    original: Atom,
    template: Template<'a>,
    offsets: Atoms,
}

/// The offsets and dictionaries of a call, if it has some and they are all constant.
pub fn constant_offsets<'s>(
    core: &Core,
    lambda: &Lambda,
    arguments: &'s [Atom],
) -> Option<&'s [Atom]> {
    let offsets = &arguments[..lambda.offsets as usize];
    (!offsets.is_empty() && offsets.iter().all(|&offset| core.is_static(offset))).then_some(offsets)
}

impl<'a> Optimiser<'_, 'a> {
    /// Whether constant offsets are served by a top-level copy, rather than by one at each call. A
    /// copy needs a parameter besides the offsets.
    pub(super) fn has_shared_copies(&self, function: Atom, lambda: &Lambda) -> bool {
        (matches!(function, Atom::Global(_)) || self.copies.templates.contains_key(&function))
            && (lambda.offsets as usize) < lambda.parameters.len()
    }

    /// An exact call of a known function, as a call of a copy.
    pub(super) fn specialised_call(
        &mut self,
        function: Atom,
        arguments: &[Atom],
        site: SiteId,
    ) -> Option<Expr<'a>> {
        let known = self.known(function);
        let template = match (function, known) {
            (Atom::Global(_), Known::Function(lambda)) => Some((lambda, None)),
            (Atom::Global(_), Known::Recursive(own, lambda)) => Some((lambda, Some(own))),
            _ => self.copies.templates.get(&function).copied(),
        };
        if let Known::Recursive(own, lambda) = known
            && (template.is_none() || arguments.iter().any(|&each| self.is_known_function(each)))
            && let Some(call) = self.local_copy(own, lambda, arguments, site)
        {
            return Some(call);
        }
        let template = template.filter(|(lambda, _)| {
            lambda.size <= LARGEST_COPY && self.has_shared_copies(function, lambda)
        })?;
        let offsets = constant_offsets(self.core, template.0, arguments)?;
        let (key, rest) = (
            (function, Atoms::from_slice(offsets)),
            &arguments[offsets.len()..],
        );
        let copy = match self.copies.made.get(&key) {
            Some(&copy) => copy,
            None => {
                // The first copy usually replaces the original, so it is free.
                (self.copies.copied.insert(function) || self.spend(template.0.size))
                    .then_some(())?;
                let copy = self.core.var();
                *self.known.at(copy) = Known::Arity(rest.len());
                self.copies.waiting.push(Wanted {
                    copy,
                    original: function,
                    template,
                    offsets: key.1.clone(),
                });
                *self.copies.made.entry(key).or_insert(copy)
            }
        };
        Some(self.plain_call(Atom::Var(copy), rest, site))
    }

    /// After a top-level statement, whose output begins at `start`: puts the copies that it asked for
    /// before it, and offers its functions as templates.
    pub(super) fn finish_top_level(&mut self, start: usize) {
        let mut group = Vec::new();
        while let Some(Wanted {
            copy,
            original,
            template: (lambda, own),
            offsets,
        }) = self.copies.waiting.pop()
        {
            let (hidden, parameters) = lambda.parameters.split_at(offsets.len());
            let body = self.within_call(lambda.site, |optimiser| {
                for (var, atom) in hidden
                    .iter()
                    .copied()
                    .zip(offsets)
                    .chain(own.zip(Some(original)))
                {
                    optimiser.substitute(var, atom);
                }
                optimiser.lambda(&Lambda {
                    parameters,
                    offsets: 0,
                    ..*lambda
                })
            });
            group.push((copy, body));
        }
        for statement in &self.out[start..] {
            let functions = match statement {
                &Statement::Let(var, Expr::Lambda(lambda)) => &[(var, lambda)],
                Statement::Recursive(members) => *members,
                Statement::Let(..) => &[],
            };
            for &(var, lambda) in functions.iter().filter(|function| function.1.offsets > 0) {
                self.copies.templates.insert(Atom::Var(var), (lambda, None));
            }
        }
        if !group.is_empty() {
            self.out
                .insert(start, Statement::Recursive(self.core.slice(&group)));
        }
    }

    /// Copies a recursive function for the known functions and constant offsets that a call gives it,
    /// if it passes them on unchanged.
    fn local_copy(
        &mut self,
        own: Var,
        lambda: &'a Lambda<'a>,
        arguments: &[Atom],
        site: SiteId,
    ) -> Option<Expr<'a>> {
        let offsets = constant_offsets(self.core, lambda, arguments).map_or(0, <[Atom]>::len);
        let is_fixed = |(position, &argument): (usize, &Atom)| {
            position < offsets || self.is_known_function(argument)
        };
        let mut fixed: SmallVec<[bool; 8]> = arguments.iter().enumerate().map(is_fixed).collect();
        let is_useful = is_small_enough_to_copy(lambda, offsets > 0)
            && fixed.contains(&true)
            && loops::narrow_to_unchanged(own, lambda, &mut fixed);
        if !is_useful || !fixed.contains(&false) || !self.spend(2 * lambda.size) {
            return None;
        }
        let pairs = |wanted: bool| {
            lambda
                .parameters
                .iter()
                .copied()
                .zip(arguments.iter().copied())
                .zip(&fixed)
                .filter(move |pair| *pair.1 == wanted)
                .map(|pair| pair.0)
        };
        let (copy, (parameters, remaining)): (Var, (Vec<Var>, Vec<Atom>)) =
            (self.core.var(), pairs(false).unzip());
        let body = loops::drop_arguments(self.core, own, copy, lambda.body, &fixed);
        let member = self.core.alloc(Lambda {
            parameters: self.core.slice(&parameters),
            body,
            offsets: 0,
            ..*lambda
        });
        let function = self.within_call(site, |optimiser| {
            for (parameter, argument) in pairs(true) {
                optimiser.substitute(parameter, argument);
            }
            optimiser.recursive(&[(copy, member)]);
            optimiser.rename(Atom::Var(copy))
        });
        Some(self.plain_call(function, &remaining, site))
    }
}

//! What uses need of types: traits, and what decides the meaning of a hole.
//!
//! Each use leaves a *want*. When a `let` ends, its wants are reduced through instances until only
//! variables are left. The binding then takes a dictionary for those that it may generalise. The other
//! variables are *settled*: they pass to the enclosing binding, and at the end of the file take their
//! default.

use super::Inference;
use super::context::Context;
use super::errors::Clash;
use crate::base::diagnostic::{Advice, Diagnostic, Kind};
use crate::base::source::Span;
use crate::front::resolve::traits::Core;
use crate::front::resolve::tree::{Exported, Name, Need, NodeId};
use crate::front::types::{Overload, Term, Type};
use crate::library::loaded::TypeRef;
use bytecode_spec::{Bound, Head};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A trait, and a type that has it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Constraint {
    pub of: TypeRef,
    pub ty: Type,
}

/// The sugar whose meaning depends on a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Overloaded {
    /// At its operator.
    Arithmetic,
    /// At its first action.
    Do,
    Hole,
}

#[derive(Clone, Copy)]
pub struct Want<'a> {
    /// Absent for a hole, which only keeps its variable from being generalised.
    pub need: Option<Need>,
    pub ty: Type,
    /// The use that it comes from.
    pub span: Span,
    /// The want whose instance needs it.
    pub because: Option<&'a Want<'a>>,
}

impl Want<'_> {
    pub fn as_constraint(&self) -> Option<Constraint> {
        match self.need? {
            Need::Trait(of) => Some(Constraint { of, ty: self.ty }),
            Need::Bound(_) => None,
        }
    }
}

#[derive(Default)]
pub struct Wants<'a> {
    open: Vec<Want<'a>>,
    /// The variables that contexts name, and where, until their binding ends.
    named: Vec<(Type, Span)>,
    /// The overloaded variables that a binding has settled, and its name.
    pub settled: Vec<(Type, Overload, &'a str)>,
    has_settled: bool,
}

#[derive(Clone, Copy)]
pub struct Mark {
    open: usize,
    named: usize,
    waiting: usize,
}

/// A binding that may take dictionaries.
pub struct General<'g> {
    pub types: &'g [Type],
    /// Its own annotations lie in these.
    pub heads: &'g [Span],
}

impl<'a> Inference<'a, '_> {
    pub(super) fn want_mark(&self) -> Mark {
        Mark {
            open: self.wants.open.len(),
            named: self.wants.named.len(),
            waiting: self.typing.store.waiting.len(),
        }
    }

    pub(super) fn want(&mut self, need: Need, ty: Type, span: Span) {
        let want = Want {
            need: Some(need),
            ty,
            span,
            because: None,
        };
        self.prepare(want);
        self.wants
            .open
            .extend(matches!(need, Need::Trait(_)).then_some(want));
    }

    /// Does at once what unification can check of a want.
    fn prepare(&mut self, want: Want) {
        let bound = match want.need {
            Some(Need::Trait(of)) => {
                match self.resolved.traits.as_core(of) {
                    Some(Core::Numeric) => self.store().use_for(want.ty, Overload::Numeric),
                    Some(Core::Monad) => self.store().use_for(want.ty, Overload::Monad),
                    _ => {}
                }
                self.resolved.traits.get(of).bound
            }
            Some(Need::Bound(bound)) => bound,
            None => Bound::None,
        };
        self.require(want.ty, bound, want.span);
    }

    pub(super) fn require(&mut self, ty: Type, bound: Bound, span: Span) {
        if let Err(mismatch) = self.store().demand(ty, bound) {
            let clash = Clash {
                expected: ty,
                found: ty,
                span,
                context: Context::Binding,
            };
            self.report(|inference| inference.mismatch(clash, mismatch));
        }
    }

    pub(super) fn pass_dictionaries(&mut self, node: NodeId, passed: Rc<[Constraint]>, span: Span) {
        for each in passed.iter() {
            self.want(Need::Trait(each.of), each.ty, span);
        }
        self.typing.dictionaries.insert(node, passed);
    }

    /// Records the type that decides what some sugar means, and wants of it what that needs.
    pub(super) fn overload(&mut self, sugar: Overloaded, ty: Type, span: Span) {
        let core = match sugar {
            Overloaded::Arithmetic if self.store().arguments(ty, Head::Int).is_some() => return,
            Overloaded::Arithmetic => self.resolved.traits.core(Core::Numeric),
            Overloaded::Do => self.resolved.traits.core(Core::Monad),
            Overloaded::Hole => None,
        };
        self.typing.overloaded.insert((sugar, span), ty);
        self.wants.open.push(Want {
            need: core.map(Need::Trait),
            ty,
            span,
            because: None,
        });
    }

    pub(super) fn name_in_context(&mut self, variable: Type, span: Span) {
        self.store().use_for(variable, Overload::Named);
        self.wants.named.push((variable, span));
    }

    /// Takes the wants since a mark, and gives what is left of them: those that wait for a variable.
    /// `place` stands for the uses that are not known.
    pub(super) fn reduce(&mut self, mark: Mark, place: Span) -> Vec<Want<'a>> {
        let mut work = self.wants.open.split_off(mark.open);
        work.reverse();
        let (mut left, mut seen) = (Vec::new(), FxHashSet::default());
        loop {
            let waiting = self.typing.store.waiting.drain(mark.waiting..);
            work.extend(waiting.map(|(ty, bound)| Want {
                need: Some(Need::Bound(bound)),
                ty,
                span: place,
                because: None,
            }));
            let Some(mut want) = work.pop() else {
                return left;
            };
            want.ty = self.store().find(want.ty);
            if seen.insert((want.need, want.ty)) && !self.reduce_once(want, &mut work) {
                left.push(want);
            }
        }
    }

    /// Replaces a want by those that it leads to, unless it must wait.
    fn reduce_once(&mut self, want: Want<'a>, work: &mut Vec<Want<'a>>) -> bool {
        let (traits, term) = (
            &self.resolved.traits,
            self.typing.store.term(want.ty).clone(),
        );
        let because = || Some(&*self.unit.arena.alloc(want));
        match (want.need, term) {
            (_, Term::Variable(_)) => return false,
            (None, _) => {}
            (Some(Need::Trait(of)), _) if traits.as_core(of) == Some(Core::Storable) => {
                let variables = self.typing.store.variables(&[want.ty]);
                work.extend(variables.into_iter().map(|ty| Want { ty, ..want }));
            }
            (_, Term::Apply(Head::Applied, _)) => return false,
            (Some(Need::Bound(_)), _) => self.prepare(want),
            (Some(Need::Trait(of)), Term::Apply(head, arguments))
                if let Some(instance) = traits.instance(of, head, arguments.len()) =>
            {
                let because = because();
                if want.span.start < instance.from {
                    self.report(|inference| inference.late_instance(want, instance.span));
                }
                for (&argument, &bound) in arguments.iter().zip(instance.bounds) {
                    self.require(argument, bound, want.span);
                }
                for &(needed, position) in instance.context.iter().rev() {
                    let next = Want {
                        need: Some(Need::Trait(needed)),
                        ty: arguments[position],
                        because,
                        ..want
                    };
                    self.prepare(next);
                    work.push(next);
                }
            }
            _ => self.report(|inference| inference.no_instance(want)),
        }
        true
    }

    /// The variable that a want waits for.
    pub(super) fn awaited(&mut self, want: Want) -> Type {
        let variable = self
            .store()
            .arguments(want.ty, Head::Applied)
            .map_or(want.ty, |parts| parts[0]);
        self.store().find(variable)
    }

    /// Ends the contexts since a mark. Gives the variables that they name, and where.
    pub(super) fn end_contexts(&mut self, mark: Mark) -> Vec<(Type, Span)> {
        let (mut named, mut seen) = (self.wants.named.split_off(mark.named), FxHashSet::default());
        named.retain_mut(|(variable, span)| {
            *variable = self.store().find(*variable);
            let is_variable = self.store().is_variable(*variable);
            if !is_variable && seen.insert(*variable) {
                self.report(|inference| inference.filled_variable(*variable, *span));
            }
            is_variable
        });
        named
    }

    /// Passes a want to the enclosing binding, and keeps its variables from being generalised here.
    pub(super) fn postpone(&mut self, want: Want<'a>) {
        self.store().settle(want.ty);
        self.wants.open.push(want);
        self.wants.has_settled = true;
    }

    /// At the end of a `let`, before generalising: gives its context, and settles all other variables
    /// that are wanted.
    pub(super) fn close(
        &mut self,
        mark: Mark,
        name: Name<'a>,
        general: Option<General>,
    ) -> Rc<[Constraint]> {
        let named = self.end_contexts(mark);
        let left = self.reduce(mark, name.span);
        if left.is_empty() {
            return Rc::default();
        }
        let order = general.map_or(FxHashMap::default(), |general| {
            self.generalised(&general, &named, &left)
        });
        let settled = left
            .iter()
            .filter(|want| self.typing.store.is_variable(want.ty) && !order.contains_key(&want.ty));
        let settled: FxHashSet<Type> = settled.map(|want| want.ty).collect();

        let mut context = Vec::new();
        for want in left {
            let variable = self.awaited(want);
            match want.need {
                _ if !self.store().is_young(variable) => self.postpone(want),
                _ if settled.contains(&variable) => {
                    let overload = self.store().overload(variable);
                    self.wants.settled.push((variable, overload, name.text));
                    self.postpone(want);
                }
                _ if variable != want.ty => {
                    self.report(|inference| inference.unknown_applied(want))
                }
                Some(Need::Trait(of)) => context.push(Constraint { of, ty: variable }),
                _ => {}
            }
        }
        context.sort_by_key(|each| (order[&each.ty], self.resolved.traits.get(each.of).name));
        self.without_implied(&context)
    }

    /// The wanted variables that a binding generalises, each with its position in the binding's type.
    fn generalised(
        &mut self,
        general: &General,
        named: &[(Type, Span)],
        wants: &[Want],
    ) -> FxHashMap<Type, usize> {
        let is_own = |span: Span| general.heads.iter().any(|head| head.contains(span));
        let mut asked: FxHashSet<Type> = named
            .iter()
            .filter(|each| is_own(each.1))
            .map(|each| each.0)
            .collect();
        let (mut stored, mut overloaded) = (FxHashSet::default(), FxHashSet::default());
        for want in wants {
            let set = match want.need {
                Some(Need::Bound(_)) => continue,
                Some(Need::Trait(of)) => match self.resolved.traits.as_core(of) {
                    None => &mut asked,
                    Some(Core::Storable) => &mut stored,
                    Some(_) => &mut overloaded,
                },
                None => &mut overloaded,
            };
            set.insert(want.ty);
        }
        asked.extend(stored.difference(&overloaded));
        if asked.is_empty() {
            return FxHashMap::default();
        }
        let variables = self.store().variables(general.types).into_iter();
        variables
            .filter(|&variable| asked.contains(&variable) && self.store().is_young(variable))
            .zip(0..)
            .collect()
    }

    /// A context, sorted by variable, without what other parts of it imply.
    pub(super) fn without_implied(&mut self, context: &[Constraint]) -> Rc<[Constraint]> {
        let traits = &self.resolved.traits;
        let mut kept = Vec::new();
        for same in context.chunk_by(|first, second| first.ty == second.ty) {
            let is_implied = |each: &Constraint| {
                same.iter()
                    .any(|other| other != each && traits.path(other.of, each.of).is_some())
            };
            kept.extend(same.iter().filter(|each| !is_implied(each)));
            if same
                .iter()
                .any(|each| traits.get(each.of).bound >= self.typing.store.bound(each.ty))
            {
                self.typing.store.forget_bound(same[0].ty);
            }
        }
        kept.into()
    }

    /// At the end of the file: gives defaults, `Int` and `IO` before `String`, and reports what is left.
    pub(super) fn settle_the_rest(&mut self) {
        let start = Mark {
            open: 0,
            named: 0,
            waiting: 0,
        };
        self.end_contexts(start);
        let place = self
            .resolved
            .result
            .map_or(Span::default(), |result| result.span);
        let mut left = self.reduce(start, place);
        while self.give_defaults(&left) || self.give_hole_defaults(&left) {
            self.wants.open = left;
            left = self.reduce(start, place);
        }
        if self.faults > 0 || !self.errors.is_empty() {
            return;
        }
        let mut seen = FxHashSet::default();
        for want in left {
            if matches!(want.need, Some(Need::Trait(of)) if self.resolved.traits.has_methods(of))
                && seen.insert(want.ty)
            {
                self.report(|inference| inference.ambiguous(want));
            }
        }
        if self.faults == 0 && self.wants.has_settled && self.unit.exports() {
            self.check_exports();
        }
    }

    fn give_defaults(&mut self, wants: &[Want]) -> bool {
        let traits = &self.resolved.traits;
        let defaults = [(Core::Numeric, Head::Int), (Core::Monad, Head::Io)];
        let mut has_given = false;
        for want in wants {
            let Some(Need::Trait(of)) = want.need else {
                continue;
            };
            let implies = |core: Core| {
                traits
                    .core(core)
                    .is_some_and(|core| traits.path(of, core).is_some())
            };
            if let Some(&(_, head)) = defaults.iter().find(|default| implies(default.0)) {
                let default = self.simple(head, want.span);
                has_given |= self.give_default(want.ty, default);
            }
        }
        has_given
    }

    fn give_hole_defaults(&mut self, wants: &[Want]) -> bool {
        let mut has_given = false;
        for want in wants.iter().filter(|want| want.need.is_none()) {
            let text = self.text(want.span);
            has_given |= self.give_default(want.ty, text);
        }
        has_given
    }

    fn give_default(&mut self, variable: Type, default: Type) -> bool {
        self.store().is_variable(variable) && self.store().unify(variable, default).is_ok()
    }

    /// Another file could fix a settled variable in another way, so none may be left in an export.
    fn check_exports(&mut self) {
        for (name, export) in self.resolved.exported(self.unit) {
            let Exported::Value(local, _) = export else {
                continue;
            };
            let ty = self.typing.binding(local).ty;
            let variables = self.store().variables(&[ty]);
            if !variables
                .into_iter()
                .all(|variable| self.store().is_generic(variable))
            {
                let ([ty], text) = (self.show([ty]), || name.text.to_owned());
                let error = Diagnostic::at(name.span, Kind::UnsettledExport { name: text(), ty });
                self.report(|_| error.hint(Advice::AnnotateExport { name: text() }));
            }
        }
    }
}

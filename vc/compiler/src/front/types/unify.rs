//! Unification, trait checks and the search for infinite types.

use super::fields::Field;
use super::store::{Lacks, Overload, Segment, Store, Term, Type};
use crate::base::depth::deeper;
use bytecode_spec::{Bound, Head, RowKind};
use std::cmp::Ordering;
use std::rc::Rc;

/// How many nodes the search for a cycle visits when a variable is bound.
const NEARBY: usize = 200;
/// From this depth on, nodes are merged before their parts are unified, so that unification ends
/// even on a cycle that has not been reported yet.
const MERGE_FIRST_DEPTH: usize = 100;

/// A row is wide beside another if it has this many times its fields.
const WIDE: usize = 16;

#[derive(Clone, Copy)]
pub enum Mismatch<'a> {
    /// The expected and the found type, at the depth where they differ.
    Different(Type, Type),
    Missing(MissingLabel<'a>),
    /// A row has a label that it must lack.
    Present {
        kind: RowKind,
        label: &'a str,
        row: Type,
        required_by: Type,
    },
    Trait(Bound, Type),
    Infinite(Type, Type),
}

/// A closed row lacks a label that the other row has.
#[derive(Clone, Copy)]
pub struct MissingLabel<'a> {
    pub kind: RowKind,
    pub label: &'a str,
    pub row: Type,
    pub other: Type,
    /// Whether `row` is the expected one.
    pub from_expected: bool,
}

impl Mismatch<'_> {
    /// Blames two whole rows for what was found when the labels of `source` were added to `extended`.
    fn between(mut self, extended: Type, source: Type) -> Self {
        match &mut self {
            Self::Present { row, .. } => *row = source,
            Self::Infinite(inner, outer) => (*inner, *outer) = (extended, source),
            _ => {}
        }
        self
    }
}

type Unified<'a> = Result<(), Mismatch<'a>>;

impl<'a> Store<'a> {
    /// Makes two types equal, or leaves every type as it was.
    pub fn unify(&mut self, expected: Type, found: Type) -> Unified<'a> {
        self.attempt(|store| store.equate(expected, found, 0))
    }

    /// Makes a type have a structural trait, or leaves every type as it was.
    pub fn demand(&mut self, ty: Type, bound: Bound) -> Unified<'a> {
        self.attempt(|store| store.require(ty, bound))
    }

    fn attempt(&mut self, change: impl FnOnce(&mut Self) -> Unified<'a>) -> Unified<'a> {
        let waiting = self.waiting.len();
        self.recording = true;
        let result = change(self);
        self.recording = false;
        if result.is_err() {
            self.waiting.truncate(waiting);
        }
        while let Some((ty, node)) = self.trail.pop() {
            if result.is_err() {
                self.nodes[ty.0 as usize] = node;
            }
        }
        result
    }

    fn equate(&mut self, expected: Type, found: Type, depth: usize) -> Unified<'a> {
        let (expected, found) = (self.find(expected), self.find(found));
        if expected == found {
            return Ok(());
        }
        match (&self.node(expected).term, &self.node(found).term) {
            (_, Term::Variable(_)) if self.suits(found, expected) => self.bind(found, expected),
            (Term::Variable(_), _) if self.suits(expected, found) => self.bind(expected, found),
            // Types without parts stay apart, so that each keeps its own origin.
            (Term::Apply(left, []), Term::Apply(right, [])) if left == right => Ok(()),
            (&Term::Apply(left, wanted), &Term::Apply(right, given))
                if left == right && wanted.len() == given.len() =>
            {
                let pairs = wanted.iter().copied().zip(given.iter().copied());
                self.equate_parts(expected, found, pairs, depth >= MERGE_FIRST_DEPTH, depth)
            }
            (&Term::Row(left, ..), &Term::Row(right, ..)) if left == right => {
                self.equate_rows(left, expected, found, depth)
            }
            (Term::Apply(Head::Applied, _), Term::Apply(..))
            | (Term::Apply(..), Term::Apply(Head::Applied, _)) => {
                self.equate_applied(expected, found, depth)
            }
            _ => Err(Mismatch::Different(expected, found)),
        }
    }

    /// Whether a type can be what a variable is used for.
    fn suits(&self, variable: Type, ty: Type) -> bool {
        let needed = self
            .node(variable)
            .overload
            .core()
            .and_then(|core| self.known_traits.core(core));
        needed.is_none_or(|needed| match self.node(ty).term {
            Term::Variable(_) | Term::Apply(Head::Applied, _) => true,
            Term::Apply(head, arguments) => self
                .known_traits
                .instance(needed, head, arguments.len())
                .is_some(),
            _ => false,
        })
    }

    /// Unifies `m a` with a type whose last argument could be the `a`.
    fn equate_applied(&mut self, expected: Type, found: Type, depth: usize) -> Unified<'a> {
        let different = Mismatch::Different(expected, found);
        let (wanted, wanted_argument) = self.split_last(expected).ok_or(different)?;
        let (given, given_argument) = self.split_last(found).ok_or(different)?;
        self.equate(wanted, given, depth + 1)
            .map_err(|_| different)?;
        deeper(|| self.equate(wanted_argument, given_argument, depth + 1))
    }

    /// A type that awaits one argument, and the argument that makes it this type.
    fn split_last(&mut self, ty: Type) -> Option<(Type, Type)> {
        match self.node(ty).term {
            Term::Apply(Head::Applied, &[function, argument]) => Some((function, argument)),
            Term::Apply(Head::Declared(declared), _) if self.ends_in_awaiting(declared) => None,
            Term::Apply(
                head @ (Head::Io | Head::List | Head::Array | Head::Declared(_)),
                [earlier @ .., last],
            ) => Some((self.apply(head, earlier, self.node(ty).origin), *last)),
            _ => None,
        }
    }

    fn equate_parts(
        &mut self,
        expected: Type,
        found: Type,
        mut pairs: impl Iterator<Item = (Type, Type)>,
        merge_first: bool,
        depth: usize,
    ) -> Unified<'a> {
        if merge_first {
            self.merge(expected, found);
        }
        deeper(|| pairs.try_for_each(|(wanted, given)| self.equate(wanted, given, depth + 1)))?;
        self.merge(expected, found);
        Ok(())
    }

    fn merge(&mut self, kept: Type, other: Type) {
        let (kept, other) = (self.find(kept), self.find(other));
        if kept != other {
            let level = self.node(other).level;
            self.edit(other).term = Term::Link(kept);
            if level < self.node(kept).level {
                self.edit(kept).level = level;
            }
        }
    }

    fn equate_rows(
        &mut self,
        kind: RowKind,
        expected: Type,
        found: Type,
        depth: usize,
    ) -> Unified<'a> {
        let ((wanted, wanted_tail), (given, given_tail)) =
            (self.flatten(expected), self.flatten(found));
        if kind != RowKind::Variant && wanted_tail != given_tail {
            let rows = [
                (expected, &wanted, wanted_tail),
                (found, &given, given_tail),
            ];
            let [wanted, given] = rows.map(|(row, fields, tail)| Segment {
                row,
                fields: fields.clone(),
                tail,
            });
            if let Some(outcome) = self.equate_with_wide_row(kind, wanted, given, depth) {
                return outcome;
            }
        }
        let Split {
            common,
            only_left: only_wanted,
            only_right: only_given,
        } = split(&wanted, &given);
        let shared = wanted_tail == given_tail;
        for (extra, tail, row, other) in [
            (&only_wanted, given_tail, found, expected),
            (&only_given, wanted_tail, expected, found),
        ] {
            if let Some(&(label, _)) = extra.first().filter(|_| tail.is_none() || shared) {
                let from_expected = row == expected;
                return Err(Mismatch::Missing(MissingLabel {
                    kind,
                    label,
                    row,
                    other,
                    from_expected,
                }));
            }
        }

        let rest = match (wanted_tail, given_tail) {
            (Some(tail), Some(_)) if only_given.is_empty() => Some(tail),
            (Some(_), Some(tail)) if only_wanted.is_empty() => Some(tail),
            (Some(tail), Some(_)) => Some(self.fresh(self.node(tail).origin)),
            _ => None,
        };
        for (tail, added, source) in [
            (wanted_tail, only_given, found),
            (given_tail, only_wanted, expected),
        ] {
            let Some(tail) = tail.filter(|&tail| Some(tail) != rest) else {
                continue;
            };
            let extension = match rest {
                Some(rest) if added.is_empty() => rest,
                _ => self.row(kind, added.into(), rest, self.node(source).origin),
            };
            let extended = if source == found { expected } else { found };
            self.bind(tail, extension)
                .map_err(|mismatch| mismatch.between(extended, source))?;
        }

        self.equate_parts(
            expected,
            found,
            common.into_iter(),
            kind == RowKind::Variant || depth >= MERGE_FIRST_DEPTH,
            depth,
        )
    }

    /// Unifies a few fields and a tail with a wide row that has those fields, in time for the few. Gives
    /// nothing for other rows.
    fn equate_with_wide_row(
        &mut self,
        kind: RowKind,
        wanted: Segment<'a>,
        given: Segment<'a>,
        depth: usize,
    ) -> Option<Unified<'a>> {
        let (expected, found) = (wanted.row, given.row);
        let wants_few = wanted.fields.len() < given.fields.len();
        let (few, wide) = if wants_few {
            (wanted, given)
        } else {
            (given, wanted)
        };
        let tail = few
            .tail
            .filter(|_| wide.fields.len() > WIDE * (few.fields.len() + 1))?;
        let positions = few.fields.iter().map(|field| wide.fields.position(field.0));
        let positions: Vec<usize> = positions.collect::<Option<_>>()?;

        // The tail is the stretches between those fields.
        let (level, origin) = (self.node(wide.row).level, self.node(wide.row).origin);
        let (mut rest, mut end) = (wide.tail, wide.fields.len());
        for start in positions
            .iter()
            .rev()
            .map(|position| position + 1)
            .chain([0])
        {
            if start < end {
                rest = Some(self.add(
                    Term::Row(kind, wide.fields.part(start..end), rest),
                    level,
                    origin,
                ));
            }
            end = start.saturating_sub(1);
        }
        if let Err(mismatch) = self.bind(tail, rest?) {
            return Some(Err(mismatch.between(few.row, wide.row)));
        }
        let pairs = few.fields.iter().zip(positions).map(|(field, position)| {
            let other = wide.fields[position].1;
            if wants_few {
                (field.1, other)
            } else {
                (other, field.1)
            }
        });
        let outcome = self.equate_parts(expected, found, pairs, depth >= MERGE_FIRST_DEPTH, depth);
        if outcome.is_ok() {
            // It stays in one piece for the next time.
            let merged = self.find(expected);
            self.edit(merged).term = Term::Row(kind, wide.fields, wide.tail);
        }
        Some(outcome)
    }

    fn bind(&mut self, variable: Type, ty: Type) -> Unified<'a> {
        let node = self.node(variable);
        let (level, bound, overload) = (node.level, node.bound, node.overload);
        if let Term::Variable(Some(lacks)) = &node.term {
            self.require_lacks(ty, lacks.clone(), variable)?;
        }
        if level <= self.node(ty).level && self.is_nearby(variable, ty, &mut { NEARBY }) {
            return Err(Mismatch::Infinite(variable, ty));
        }
        self.edit(variable).term = Term::Link(ty);
        if overload != Overload::None {
            self.use_for(ty, overload);
        }
        self.lower(ty, level);
        self.require(ty, bound)
    }

    fn require_lacks(
        &mut self,
        ty: Type,
        lacks: Rc<std::collections::BTreeSet<&'a str>>,
        required_by: Type,
    ) -> Unified<'a> {
        let (mut tail, mut present) = (Some(ty), None);
        while let Some(Segment {
            fields, tail: rest, ..
        }) = self.segment(tail)
        {
            let first = if lacks.len() < fields.len() {
                lacks
                    .iter()
                    .copied()
                    .find(|label| fields.position(label).is_some())
            } else {
                fields
                    .iter()
                    .map(|field| field.0)
                    .find(|label| lacks.contains(label))
            };
            (tail, present) = (rest, present.into_iter().chain(first).min());
        }
        if let (Some(label), &Term::Row(kind, ..)) = (present, &self.node(ty).term) {
            return Err(Mismatch::Present {
                kind,
                label,
                row: ty,
                required_by,
            });
        }
        let tail = tail.map(|tail| self.find(tail));
        if let Some(tail) = tail
            && let Term::Variable(known) = &self.node(tail).term
            && let Some(union) = union(known, lacks)
        {
            self.edit(tail).term = Term::Variable(Some(union));
        }
        Ok(())
    }

    /// Whether `variable` is found in `ty` outside any variant, within a budget of nodes.
    fn is_nearby(&mut self, variable: Type, ty: Type, budget: &mut usize) -> bool {
        let ty = self.find(ty);
        if ty == variable {
            return true;
        }
        let node = self.node(ty);
        let width = match &node.term {
            Term::Apply(_, arguments) => arguments.len(),
            Term::Row(RowKind::Record, fields, _) => fields.len() + 1,
            _ => return false,
        };
        if width > *budget || node.level < self.node(variable).level {
            return false;
        }
        *budget -= width;
        deeper(|| {
            self.children(ty)
                .into_iter()
                .any(|child| self.is_nearby(variable, child, budget))
        })
    }

    /// Keeps the variables of a type from being generalised by the `let` that has just been left.
    pub fn settle(&mut self, ty: Type) {
        self.lower(ty, self.level);
    }

    fn lower(&mut self, ty: Type, level: u32) {
        let ty = self.find(ty);
        if self.node(ty).level > level {
            self.edit(ty).level = level;
            deeper(|| {
                for child in self.children(ty) {
                    self.lower(child, level);
                }
            });
        }
    }

    fn require(&mut self, ty: Type, bound: Bound) -> Unified<'a> {
        let ty = self.find(ty);
        if self.node(ty).bound >= bound {
            return Ok(());
        }
        if let Term::Apply(Head::Applied, _) = self.node(ty).term {
            self.waiting.push((ty, bound));
            return Ok(());
        }
        let (most, parts) = self.trait_parts(ty);
        if most < bound {
            return Err(Mismatch::Trait(bound, ty));
        }
        self.edit(ty).bound = bound;
        deeper(|| {
            parts
                .into_iter()
                .try_for_each(|part| self.require(part, bound))
        })
    }

    /// The strongest trait that a node allows, and the parts that must then have it too.
    pub fn trait_parts(&self, ty: Type) -> (Bound, smallvec::SmallVec<[Type; 8]>) {
        let mut parts = self.children(ty);
        let most = match self.node(ty).term {
            Term::Apply(Head::Declared(declared), _) => {
                let (most, relevant) = self.declared_traits(declared);
                let mut relevant = relevant.iter();
                parts.retain(|_| relevant.next() == Some(&true));
                most
            }
            Term::Apply(head, _) => head.strongest_bound(),
            Term::Row(..) => Bound::Equatable,
            _ => Bound::Orderable,
        };
        (most, parts)
    }

    /// A type on a cycle that passes through no variant.
    pub fn infinite_type(&mut self) -> Option<Type> {
        self.start_walk();
        (0..self.nodes.len() as u32)
            .map(Type)
            .find_map(|ty| match self.term(ty) {
                // A cycle through a part of a row also passes through whatever has that part for its tail.
                Term::Row(_, fields, _) if fields.is_part() => None,
                _ => self.cycle_from(ty),
            })
    }

    fn cycle_from(&mut self, ty: Type) -> Option<Type> {
        const OPEN: u32 = 0;
        const DONE: u32 = 1;
        let ty = self.find(ty);
        match (self.image(ty), &self.node(ty).term) {
            (Some(OPEN), _) => Some(ty),
            (Some(_), _)
            | (_, Term::Variable(_) | Term::Apply(_, []) | Term::Row(RowKind::Variant, ..)) => None,
            _ => {
                self.set_image(ty, OPEN);
                let cycle = deeper(|| {
                    self.children(ty)
                        .into_iter()
                        .find_map(|child| self.cycle_from(child))
                });
                self.set_image(ty, DONE);
                cycle
            }
        }
    }
}

/// The labels of both, or `None` if `known` has them all.
fn union<'a>(known: &Lacks<'a>, mut more: Rc<std::collections::BTreeSet<&'a str>>) -> Lacks<'a> {
    let Some(known) = known else {
        return Some(more);
    };
    if Rc::ptr_eq(known, &more) || more.is_subset(known) {
        return None;
    }
    if !known.is_subset(&more) {
        more = Rc::new(known.union(&more).copied().collect());
    }
    Some(more)
}

/// The labels of two rows.
#[derive(Default)]
struct Split<'a> {
    /// The types under each label that both have.
    common: Vec<(Type, Type)>,
    only_left: Vec<Field<'a>>,
    only_right: Vec<Field<'a>>,
}

fn split<'a>(mut left: &[Field<'a>], mut right: &[Field<'a>]) -> Split<'a> {
    let Split {
        mut common,
        mut only_left,
        mut only_right,
    } = Split::default();
    while let ([first, left_rest @ ..], [second, right_rest @ ..]) = (left, right) {
        match first.0.cmp(second.0) {
            Ordering::Less => {
                only_left.push(*first);
                left = left_rest;
            }
            Ordering::Greater => {
                only_right.push(*second);
                right = right_rest;
            }
            Ordering::Equal => {
                common.push((first.1, second.1));
                (left, right) = (left_rest, right_rest);
            }
        }
    }
    only_left.extend_from_slice(left);
    only_right.extend_from_slice(right);
    Split {
        common,
        only_left,
        only_right,
    }
}

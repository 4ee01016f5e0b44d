//! Generalisation, which marks nodes as generic in place, and instantiation, which copies only those.

use super::store::{GENERIC, Store, Term, Type};
use crate::base::depth::deeper;
use crate::base::source::Span;
use rustc_hash::FxHashMap;

/// The most nodes in one instance of a type.
const MAX_INSTANCE: usize = 200_000;
/// Beyond this size an instance merges equal nodes, so that doubling does not compound.
const SHARING_FROM: usize = 32;

/// A type outgrew the limits on its size.
pub struct TooLarge;

struct Instance<'a> {
    origin: Span,
    size: usize,
    made: FxHashMap<Term<'a>, Type>,
}

impl<'a> Store<'a> {
    /// Generalises the variables that are younger than the current level.
    pub fn generalise(&mut self, ty: Type) {
        let ty = self.find(ty);
        let node = self.node(ty);
        if node.level <= self.level || node.level == GENERIC {
            return;
        }
        let is_variable = matches!(node.term, Term::Variable(_));
        // Set before the parts, so that a cycle ends here and is generic as a whole.
        self.edit(ty).level = GENERIC;
        if !is_variable {
            let children = self.children(ty);
            for &child in &children {
                deeper(|| self.generalise(child));
            }
            self.edit(ty).level = self.highest_level(children);
        }
    }

    /// Replaces types by fresh instances that share their variables.
    pub fn instantiate(&mut self, types: &mut [Type], origin: Span) -> Result<(), TooLarge> {
        self.start_walk();
        let mut instance = Instance {
            origin,
            size: 0,
            made: FxHashMap::default(),
        };
        types
            .iter_mut()
            .try_for_each(|ty| self.copy(*ty, &mut instance).map(|copy| *ty = copy))
    }

    fn copy(&mut self, ty: Type, instance: &mut Instance<'a>) -> Result<Type, TooLarge> {
        let ty = self.find(ty);
        if self.node(ty).level != GENERIC {
            return Ok(ty);
        }
        if let Some(copy) = self.image(ty) {
            return Ok(self.find(Type(copy)));
        }
        let node = self.node(ty).clone();
        let cost = if let Term::Row(_, fields, _) = &node.term {
            1 + fields.len() / 2
        } else {
            1
        };
        instance.size += cost;
        self.budget = self
            .budget
            .checked_sub(cost)
            .filter(|_| instance.size <= MAX_INSTANCE)
            .ok_or(TooLarge)?;
        let copy = self.fresh(if node.origin == Span::NONE {
            instance.origin
        } else {
            node.origin
        });
        self.set_image(ty, copy.0);
        let term = deeper(|| match node.term {
            Term::Apply(head, arguments) => {
                let copies = self.arena.alloc_slice_copy(arguments);
                copies
                    .iter_mut()
                    .try_for_each(|part| self.copy(*part, instance).map(|copy| *part = copy))?;
                Ok(Term::Apply(head, copies))
            }
            Term::Row(kind, fields, tail) => {
                let fields = fields
                    .iter()
                    .map(|&(label, field)| Ok((label, self.copy(field, instance)?)));
                let fields = fields.collect::<Result<_, TooLarge>>()?;
                Ok(Term::Row(
                    kind,
                    fields,
                    tail.map(|tail| self.copy(tail, instance)).transpose()?,
                ))
            }
            variable => Ok(variable),
        })?;
        if matches!(term, Term::Variable(_)) {
            self.edit(copy).bound = node.bound;
        } else if instance.size > SHARING_FROM {
            let twin = *instance.made.entry(term.clone()).or_insert(copy);
            if twin != copy {
                self.edit(copy).term = Term::Link(twin);
                return Ok(twin);
            }
        }
        self.edit(copy).term = term;
        Ok(copy)
    }
}

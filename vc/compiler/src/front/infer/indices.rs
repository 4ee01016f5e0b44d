//! Works out field offsets for index passing (Ohori, "A polymorphic record calculus and its
//! compilation", TOPLAS 1995).
//!
//! Every field access *demands* the offset of a label in a row. When the row ends up closed, that is
//! a constant. When it ends in a variable that a `let` generalises, the binding takes a hidden
//! parameter: how many labels of that variable sort before the label. Each use of the binding then
//! demands that number of the row that it instantiates the variable with.
//!
//! `let f r = r.x` has the hidden parameter (ρ, x), and becomes `let f i r = r[i]`. In
//! `let g r = f {a: 0, ...r}`, ρ becomes `{a | σ}`, so `g` takes (σ, x) as `j` and calls `f (j + 1)`.

use super::{Inference, Typing};
use crate::front::resolve::tree::NodeId;
use crate::front::types::Type;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::ops::Range;
use std::rc::Rc;

/// A row, or a row variable, and a label.
pub type Hidden<'a> = (Type, &'a str);

/// An offset: a constant, plus a hidden parameter if the row is open. When no enclosing binding takes
/// that parameter, the offset is unknown until run time.
pub struct Index<'a> {
    pub shift: u32,
    pub passed: Option<Hidden<'a>>,
}

#[derive(Default)]
pub struct Demands<'a> {
    all: Vec<Hidden<'a>>,
    by_node: FxHashMap<NodeId, Range<usize>>,
    /// Those that an enclosing `let` may yet have to take as parameters.
    open: Vec<Hidden<'a>>,
    parameters: FxHashMap<NodeId, Rc<[Hidden<'a>]>>,
}

impl<'a> Typing<'a> {
    /// The offset of a field, or the offsets that a use of a variable passes.
    pub fn indices(&mut self, node: NodeId) -> SmallVec<[Index<'a>; 2]> {
        let range = self.demands.by_node.get(&node).cloned().unwrap_or_default();
        let index = |&(row, label): &Hidden<'a>| {
            let (shift, tail) = self.store.offset(row, label);
            Index {
                shift,
                passed: tail.map(|tail| (tail, label)),
            }
        };
        self.demands.all[range].iter().map(index).collect()
    }

    /// The hidden parameters of a `let` or of a recursive group.
    pub fn hidden_parameters(&self, node: NodeId) -> Option<Rc<[Hidden<'a>]>> {
        self.demands.parameters.get(&node).cloned()
    }
}

impl<'a> Inference<'a, '_> {
    pub(super) fn demand(&mut self, node: NodeId, offsets: impl IntoIterator<Item = Hidden<'a>>) {
        let demands = &mut self.typing.demands;
        let start = demands.all.len();
        demands.all.extend(offsets);
        if demands.all.len() > start {
            demands.by_node.insert(node, start..demands.all.len());
            demands.open.extend_from_slice(&demands.all[start..]);
        }
    }

    pub(super) fn demand_mark(&self) -> usize {
        self.typing.demands.open.len()
    }

    /// After generalising: takes the demands since `mark` that fall on generalised variables.
    pub(super) fn generalised_demands(&mut self, mark: usize) -> Vec<Hidden<'a>> {
        let (mut seen, mut generalised) = (FxHashSet::default(), Vec::new());
        for (row, label) in self.typing.demands.open.split_off(mark) {
            let Some(tail) = self
                .store()
                .offset(row, label)
                .1
                .filter(|&tail| seen.insert((tail, label)))
            else {
                continue;
            };
            if self.store().is_generic(tail) {
                generalised.push((tail, label));
            } else {
                self.typing.demands.open.push((tail, label));
            }
        }
        // Sorting keeps a library's interface the same when its accesses are reordered.
        generalised.sort_by_key(|demand| demand.1);
        generalised
    }

    pub(super) fn take_as_parameters(
        &mut self,
        node: NodeId,
        hidden: Vec<Hidden<'a>>,
    ) -> Rc<[Hidden<'a>]> {
        if hidden.is_empty() {
            return Rc::default();
        }
        self.typing
            .demands
            .parameters
            .entry(node)
            .or_insert(hidden.into())
            .clone()
    }
}

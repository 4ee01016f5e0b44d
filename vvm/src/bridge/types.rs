//! The V types that a host has met so far. They are unified as in the compiler, but never generalised.
//!
//! A program may be forged, so nothing here recurses, and every walk ends on any graph.

mod declared;
mod print;

pub use declared::{BYTES, MAYBE, RESULT};

use bytecode_spec::{Bound, Head, RowKind, Scheme, TypeNode};
use declared::Declared;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::rc::Rc;

pub type Type = u32;
pub type Label = Rc<str>;
pub type Node = TypeNode<Label, u32>;

/// Why two types cannot be the same.
pub enum Clash {
    Different,
    /// A trait is needed of a type that lacks it.
    Trait(Bound, Type),
    /// A row has a label that the script adds to it.
    Label(Label),
}

type Unified = Result<(), Clash>;

/// All the fields of a row, and what is left open.
pub struct Row {
    pub fields: BTreeMap<Label, Type>,
    pub tail: Option<Type>,
}

#[derive(Clone)]
enum Entry {
    Node(Node),
    /// A variable that has been bound.
    Link(Type),
}

#[derive(Default)]
pub struct Types {
    entries: Vec<Entry>,
    /// What the present attempt has replaced.
    trail: Vec<(Type, Entry)>,
    declared: Declared,
    /// The type of each `Kept`, by its Rust name.
    kept: FxHashMap<&'static str, Type>,
    /// Pairs that [`Self::agree`] has unified.
    agreed: FxHashSet<(Type, Type)>,
}

impl Types {
    pub fn add(&mut self, node: Node) -> Type {
        self.entries.push(Entry::Node(node));
        self.entries.len() as Type - 1
    }

    pub fn size(&self) -> usize {
        self.entries.len()
    }

    pub fn fresh(&mut self) -> Type {
        self.add(Node::Variable {
            bound: Bound::None,
            lacks: Vec::new(),
        })
    }

    pub fn apply(&mut self, head: Head, arguments: &[Type]) -> Type {
        self.add(Node::Apply(head, arguments.into()))
    }

    pub fn add_row(&mut self, kind: RowKind, Row { fields, tail }: Row) -> Type {
        self.add(Node::Row {
            kind,
            fields: fields.into_iter().collect(),
            tail,
        })
    }

    /// Adds a copy of a scheme's nodes, and gives the number of the first.
    pub fn instantiate(&mut self, scheme: &Scheme<Label, u32>) -> Type {
        let first = self.entries.len() as Type;
        let copies = scheme
            .nodes
            .iter()
            .map(|node| node.renumbered(|edge| first + edge));
        self.entries.extend(copies.map(Entry::Node));
        first
    }

    /// The one type that a `Kept` stands for in this script. Its first uses decide it.
    pub fn kept(&mut self, rust: &'static str) -> Type {
        let ty = self.kept.get(rust).copied().unwrap_or_else(|| self.fresh());
        *self.kept.entry(rust).or_insert(ty)
    }

    fn resolve(&self, mut ty: Type) -> (Type, &Node) {
        loop {
            match &self.entries[ty as usize] {
                Entry::Link(next) => ty = *next,
                Entry::Node(node) => return (ty, node),
            }
        }
    }

    pub fn find(&self, ty: Type) -> Type {
        self.resolve(ty).0
    }

    pub fn node(&self, ty: Type) -> &Node {
        self.resolve(ty).1
    }

    pub fn is_variable(&self, ty: Type) -> bool {
        matches!(self.node(ty), Node::Variable { .. })
    }

    /// An `IO a` is just its `a`.
    pub fn without_io(&self, ty: Type) -> Type {
        let inner = |&ty: &Type| match self.node(ty) {
            Node::Apply(Head::Io, parts) => parts.first().copied(),
            _ => None,
        };
        let layers = std::iter::successors(Some(ty), inner).take(self.entries.len());
        self.find(layers.last().unwrap_or(ty))
    }

    pub fn row(&self, ty: Type) -> Row {
        let mut row = Row {
            fields: BTreeMap::new(),
            tail: Some(self.find(ty)),
        };
        for _ in 0..self.entries.len() {
            let Some(Node::Row { fields, tail, .. }) = row.tail.map(|tail| self.node(tail)) else {
                break;
            };
            row.fields.extend(fields.iter().cloned());
            row.tail = tail.map(|tail| self.find(tail));
        }
        row
    }

    fn replace(&mut self, ty: Type, entry: Entry) {
        let old = std::mem::replace(&mut self.entries[ty as usize], entry);
        self.trail.push((ty, old));
    }

    /// Ends an attempt, and unless it has succeeded undoes all that it has bound.
    pub fn conclude(&mut self, has_succeeded: bool) {
        for (ty, old) in self.trail.drain(..).rev().filter(|_| !has_succeeded) {
            self.entries[ty as usize] = old;
        }
    }

    /// An attempt of its own, which is quick for a pair that it has seen before.
    #[inline]
    pub fn agree(&mut self, first: Type, second: Type) -> bool {
        if first == second || self.agreed.contains(&(first, second)) {
            return true;
        }
        let agrees = self.unify(first, second).is_ok();
        self.conclude(agrees);
        self.agreed.extend(agrees.then_some((first, second)));
        agrees
    }

    pub fn unify(&mut self, first: Type, second: Type) -> Unified {
        let (mut work, mut seen) = (vec![(first, second)], FxHashSet::default());
        while let Some((first, second)) = work.pop() {
            let (first, second) = (self.find(first), self.find(second));
            if first == second || !seen.insert((first, second)) {
                continue;
            }
            match (self.node(first), self.node(second)) {
                (Node::Variable { .. }, _) => self.bind(first, second)?,
                (_, Node::Variable { .. }) => self.bind(second, first)?,
                (Node::Apply(head, left), Node::Apply(other, right))
                    if head == other && left.len() == right.len() =>
                {
                    work.extend(left.iter().copied().zip(right.iter().copied()));
                }
                (&Node::Row { kind, .. }, &Node::Row { kind: other, .. }) if kind == other => {
                    self.unify_rows(kind, [first, second], &mut work)?;
                }
                _ => return Err(Clash::Different),
            }
        }
        Ok(())
    }

    fn unify_rows(
        &mut self,
        kind: RowKind,
        rows: [Type; 2],
        work: &mut Vec<(Type, Type)>,
    ) -> Unified {
        let [mut left, mut right] = rows.map(|row| self.row(row));
        left.fields.retain(|label, field| {
            let twin = right.fields.remove(label);
            work.extend(twin.map(|twin| (*field, twin)));
            twin.is_none()
        });
        if left.tail == right.tail {
            let are_same = left.fields.is_empty() && right.fields.is_empty();
            return if are_same {
                Ok(())
            } else {
                Err(Clash::Different)
            };
        }
        let tail = left.tail.and(right.tail).map(|_| self.fresh());
        for (open, fields) in [(left.tail, right.fields), (right.tail, left.fields)] {
            match open {
                Some(variable) => {
                    let rest = self.add_row(kind, Row { fields, tail });
                    self.bind(variable, rest)?;
                }
                None if fields.is_empty() => {}
                None => return Err(Clash::Different),
            }
        }
        Ok(())
    }

    fn bind(&mut self, variable: Type, ty: Type) -> Unified {
        let Node::Variable { bound, lacks } = self.node(variable).clone() else {
            return Err(Clash::Different);
        };
        self.replace(variable, Entry::Link(ty));
        let row = self.row(ty);
        if let Some(label) = lacks.iter().find(|&label| row.fields.contains_key(label)) {
            return Err(Clash::Label(label.clone()));
        }
        if let Some(tail) = row.tail {
            self.constrain(tail, Bound::None, lacks);
        }
        self.require(ty, bound)
    }

    /// Adds to what is asked of a type, if it is a variable.
    fn constrain(&mut self, ty: Type, at_least: Bound, mut more: Vec<Label>) {
        if let Node::Variable { bound, lacks } = self.node(ty) {
            more.extend(lacks.iter().cloned());
            more.sort();
            more.dedup();
            let bound = at_least.max(*bound);
            self.replace(ty, Entry::Node(Node::Variable { bound, lacks: more }));
        }
    }

    fn require(&mut self, ty: Type, bound: Bound) -> Unified {
        let (mut work, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = work.pop().filter(|_| bound > Bound::None) {
            let ty = self.find(ty);
            if !seen.insert(ty) {
                continue;
            }
            self.constrain(ty, bound, Vec::new());
            let node = self.node(ty);
            let (most, relevant) = match *node {
                Node::Apply(Head::Declared(id), _) => self.traits(id),
                _ => (node.strongest_bound(), &[][..]),
            };
            if most < bound {
                return Err(Clash::Trait(bound, ty));
            }
            let parts = node.edges().enumerate();
            work.extend(
                parts
                    .filter(|part| relevant.get(part.0) != Some(&false))
                    .map(|part| part.1),
            );
        }
        Ok(())
    }
}

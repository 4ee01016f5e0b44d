//! The nodes of all types, and the reading and building of rows.

use super::fields::{Field, Fields};
use crate::base::source::Span;
use crate::front::resolve::traits::{Core, Traits};
use crate::library::loaded::TypeRef;
use crate::library::unit::Unit;
use bumpalo::Bump;
use bytecode_spec::{Bound, Head, RowKind, TypeHome};
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::rc::Rc;

pub(super) const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(pub(super) u32);

pub type Lacks<'a> = Option<Rc<BTreeSet<&'a str>>>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term<'a> {
    Link(Type),
    Variable(Lacks<'a>),
    Apply(Head<TypeRef>, &'a [Type]),
    Row(RowKind, Fields<'a>, Option<Type>),
}

/// What a variable is used for. Binding it to a type that is unfit for that fails at once, where the
/// fault is, and messages show the variable as its default.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Overload {
    None,
    Numeric,
    Monad,
    /// A context names it, so it is meant to stay a variable.
    Named,
}

impl Overload {
    pub fn core(self) -> Option<Core> {
        match self {
            Self::Numeric => Some(Core::Numeric),
            Self::Monad => Some(Core::Monad),
            Self::None | Self::Named => None,
        }
    }

    pub fn default(self) -> Option<Head<TypeRef>> {
        self.core().map(|core| {
            if core == Core::Numeric {
                Head::Int
            } else {
                Head::Io
            }
        })
    }
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    pub term: Term<'a>,
    pub level: u32,
    /// For a variable, the trait that it needs; for anything else, the one that it was shown to have.
    pub bound: Bound,
    pub overload: Overload,
    /// The code that gave rise to it.
    pub origin: Span,
    /// The walk that last met it, and what that walk made of it.
    pub stamp: u32,
    pub image: u32,
}

/// One piece of a row.
pub(super) struct Segment<'a> {
    pub row: Type,
    pub fields: Fields<'a>,
    pub tail: Option<Type>,
}

pub struct Store<'a> {
    pub(super) arena: &'a Bump,
    pub(super) nodes: Vec<Node<'a>>,
    /// The depth of `let` being inferred.
    pub level: u32,
    /// While unifying: the nodes as they were, to restore on failure.
    pub(super) trail: Vec<(Type, Node<'a>)>,
    pub(super) recording: bool,
    pub(super) stamp: u32,
    /// How many more nodes and fields instantiation may make.
    pub(super) budget: usize,
    unit: &'a Unit<'a>,
    pub(super) known_traits: Rc<Traits<'a>>,
    /// Types such as `m a` that need a structural trait, which can be checked only once `m` is known.
    pub waiting: Vec<(Type, Bound)>,
    /// For each type that this file declares: its strongest trait, and the parameters that need it.
    pub traits: Vec<(Bound, Vec<bool>)>,
    /// Those of them whose last parameter awaits an argument.
    pub higher_order: BTreeSet<u32>,
}

impl<'a> Store<'a> {
    pub fn new(
        unit: &'a Unit<'a>,
        known_traits: Rc<Traits<'a>>,
        expected_nodes: usize,
        budget: usize,
    ) -> Self {
        let (nodes, trail, traits) = (Vec::with_capacity(expected_nodes), Vec::new(), Vec::new());
        Self {
            arena: unit.arena,
            nodes,
            level: 1,
            trail,
            recording: false,
            stamp: 0,
            budget,
            known_traits,
            waiting: Vec::new(),
            higher_order: BTreeSet::new(),
            unit,
            traits,
        }
    }

    pub(super) fn node(&self, ty: Type) -> &Node<'a> {
        &self.nodes[ty.0 as usize]
    }

    /// A node to change, in a way that a failed unification undoes.
    pub(super) fn edit(&mut self, ty: Type) -> &mut Node<'a> {
        let node = &mut self.nodes[ty.0 as usize];
        if self.recording {
            self.trail.push((ty, node.clone()));
        }
        node
    }

    pub(super) fn start_walk(&mut self) {
        self.stamp += 1;
    }

    /// What the current walk made of a node, if it has met it.
    pub(super) fn image(&self, ty: Type) -> Option<u32> {
        let node = self.node(ty);
        (node.stamp == self.stamp).then_some(node.image)
    }

    pub(super) fn set_image(&mut self, ty: Type, image: u32) {
        let node = &mut self.nodes[ty.0 as usize];
        (node.stamp, node.image) = (self.stamp, image);
    }

    pub fn find(&mut self, ty: Type) -> Type {
        let mut root = ty;
        while let Term::Link(next) = self.node(root).term {
            root = next;
        }
        let mut step = ty;
        while let Term::Link(next) = self.node(step).term
            && next != root
        {
            self.edit(step).term = Term::Link(root);
            step = next;
        }
        if let Term::Apply(Head::Applied, &[function, argument]) = self.node(root).term {
            self.complete(root, function, argument);
        }
        root
    }

    /// Makes `m a` the plain type that it is, if `m` is known.
    #[cold]
    fn complete(&mut self, applied: Type, mut function: Type, argument: Type) {
        while let Term::Link(next) = self.node(function).term {
            function = next;
        }
        if let Term::Apply(head, earlier) = self.node(function).term
            && head != Head::Applied
        {
            let arguments = self
                .arena
                .alloc_slice_copy(&[earlier, &[argument]].concat());
            self.edit(applied).term = Term::Apply(head, arguments);
        }
    }

    pub fn overload(&mut self, ty: Type) -> Overload {
        let ty = self.find(ty);
        if self.is_variable(ty) {
            self.node(ty).overload
        } else {
            Overload::None
        }
    }

    /// Notes what a type is used for, if it is a variable.
    pub fn use_for(&mut self, ty: Type, overload: Overload) {
        let ty = self.find(ty);
        if self.is_variable(ty) && self.node(ty).overload < overload {
            self.edit(ty).overload = overload;
        }
    }

    /// The head of a type, with defaults for what is not settled yet.
    pub fn likely_head(&mut self, ty: Type) -> Option<Head<TypeRef>> {
        match *self.term(ty) {
            Term::Apply(Head::Applied, parts) => {
                self.overload(parts[0]).default().or(Some(Head::Applied))
            }
            Term::Apply(head, _) => Some(head),
            _ => self.overload(ty).default(),
        }
    }

    /// Whether the `let` that has just been left would generalise a variable.
    pub fn is_young(&mut self, variable: Type) -> bool {
        let variable = self.find(variable);
        self.node(variable).level > self.level
    }

    pub fn bound(&mut self, variable: Type) -> Bound {
        let variable = self.find(variable);
        self.node(variable).bound
    }

    /// Drops the structural trait of a variable, which a declared trait implies.
    pub fn forget_bound(&mut self, variable: Type) {
        let variable = self.find(variable);
        self.edit(variable).bound = Bound::None;
    }

    /// The variables in some types, in the order of their first appearance.
    pub fn variables(&mut self, types: &[Type]) -> Vec<Type> {
        self.start_walk();
        let (mut found, mut work) = (Vec::new(), Vec::from_iter(types.iter().rev().copied()));
        while let Some(ty) = work.pop() {
            let ty = self.find(ty);
            if self.image(ty).is_none() && self.node(ty).level > 0 {
                self.set_image(ty, 0);
                found.extend(self.is_variable(ty).then_some(ty));
                work.extend(self.children(ty).into_iter().rev());
            }
        }
        found
    }

    pub fn term(&mut self, ty: Type) -> &Term<'a> {
        let ty = self.find(ty);
        &self.node(ty).term
    }

    pub fn origin(&mut self, ty: Type) -> Span {
        let ty = self.find(ty);
        self.node(ty).origin
    }

    pub fn is_variable(&mut self, ty: Type) -> bool {
        matches!(self.term(ty), Term::Variable(_))
    }

    pub fn is_generic(&mut self, ty: Type) -> bool {
        let ty = self.find(ty);
        self.node(ty).level == GENERIC
    }

    /// The arguments of a type, if it has this head.
    pub fn arguments(&mut self, ty: Type, wanted: Head<TypeRef>) -> Option<&'a [Type]> {
        match *self.term(ty) {
            Term::Apply(head, arguments) if head == wanted => Some(arguments),
            _ => None,
        }
    }

    pub fn children(&self, ty: Type) -> SmallVec<[Type; 8]> {
        match &self.node(ty).term {
            Term::Link(_) | Term::Variable(_) => SmallVec::new(),
            Term::Apply(_, arguments) => SmallVec::from_slice(arguments),
            Term::Row(_, fields, tail) => fields.iter().map(|field| field.1).chain(*tail).collect(),
        }
    }

    /// Whether the last parameter of a declared type awaits an argument.
    pub(super) fn ends_in_awaiting(&self, declared: TypeRef) -> bool {
        if declared.library == self.unit.id {
            return self.higher_order.contains(&declared.index);
        }
        matches!(&self.unit.libraries.type_entry(declared).1.home, TypeHome::HigherOrder(_, awaits) if awaits.last() == Some(&true))
    }

    pub fn declared_traits(&self, declared: TypeRef) -> (Bound, &[bool]) {
        if declared.library == self.unit.id {
            let (bound, parameters) = &self.traits[declared.index as usize];
            return (*bound, parameters);
        }
        let definition = self.unit.libraries.definition(declared);
        (definition.bound, &definition.parameters)
    }

    pub(super) fn add(&mut self, term: Term<'a>, level: u32, origin: Span) -> Type {
        self.nodes.push(Node {
            term,
            level,
            bound: Bound::None,
            overload: Overload::None,
            origin,
            stamp: 0,
            image: 0,
        });
        Type(self.nodes.len() as u32 - 1)
    }

    pub(super) fn highest_level(&mut self, types: impl IntoIterator<Item = Type>) -> u32 {
        types.into_iter().fold(0, |highest, ty| {
            let ty = self.find(ty);
            highest.max(self.node(ty).level)
        })
    }

    pub fn fresh(&mut self, origin: Span) -> Type {
        self.add(Term::Variable(None), self.level, origin)
    }

    pub fn bounded(&mut self, bound: Bound, origin: Span) -> Type {
        let variable = self.fresh(origin);
        self.edit(variable).bound = bound;
        variable
    }

    /// The type of what has an error: it fits every use.
    pub fn anything(&mut self) -> Type {
        self.add(Term::Variable(None), GENERIC, Span::NONE)
    }

    pub fn apply(&mut self, head: Head<TypeRef>, arguments: &[Type], origin: Span) -> Type {
        let level = self.highest_level(arguments.iter().copied());
        self.add(
            Term::Apply(head, self.arena.alloc_slice_copy(arguments)),
            level,
            origin,
        )
    }

    /// A row from sorted fields and a tail that lacks their labels.
    pub fn row(
        &mut self,
        kind: RowKind,
        fields: Fields<'a>,
        tail: Option<Type>,
        origin: Span,
    ) -> Type {
        let level = self.highest_level(fields.iter().map(|field| field.1).chain(tail));
        self.add(Term::Row(kind, fields, tail), level, origin)
    }

    pub fn closed_row(&mut self, kind: RowKind, mut fields: Vec<Field<'a>>, origin: Span) -> Type {
        fields.sort_unstable();
        self.row(kind, fields.into(), None, origin)
    }

    /// A row with at least these fields, and its tail.
    pub fn open_row(
        &mut self,
        kind: RowKind,
        mut fields: Vec<Field<'a>>,
        origin: Span,
    ) -> (Type, Type) {
        fields.sort_unstable();
        let lacks =
            (!fields.is_empty()).then(|| Rc::new(fields.iter().map(|field| field.0).collect()));
        let tail = self.add(Term::Variable(lacks), self.level, origin);
        (self.row(kind, fields.into(), Some(tail), origin), tail)
    }

    pub(super) fn segment(&mut self, ty: Option<Type>) -> Option<Segment<'a>> {
        let ty = self.find(ty?);
        match &self.node(ty).term {
            Term::Row(_, fields, tail) => Some(Segment {
                row: ty,
                fields: fields.clone(),
                tail: *tail,
            }),
            _ => None,
        }
    }

    fn replace_segment(
        &mut self,
        ty: Type,
        mut all: Vec<Field<'a>>,
        rest: Option<Type>,
    ) -> Fields<'a> {
        all.sort_by_key(|field| field.0);
        let all = Fields::from(all);
        if let Term::Row(_, fields, tail) = &mut self.edit(ty).term {
            (*fields, *tail) = (all.clone(), rest);
        }
        all
    }

    /// All the known fields of a row, sorted, and its tail variable if it is open.
    pub fn flatten(&mut self, row: Type) -> (Fields<'a>, Option<Type>) {
        let Some(Segment {
            row,
            mut fields,
            mut tail,
        }) = self.segment(Some(row))
        else {
            return (Fields::default(), None);
        };
        if self.segment(tail).is_some() {
            let mut all = fields.to_vec();
            while let Some(next) = self.segment(tail) {
                all.extend_from_slice(&next.fields);
                tail = next.tail;
            }
            fields = self.replace_segment(row, all, tail);
        }
        (fields, tail.map(|tail| self.find(tail)))
    }

    /// How many known labels of a row, or of what a tail stands for, sort before `label`; and the
    /// variable that ends it, if it is open.
    pub fn offset(&mut self, row: Type, label: &str) -> (u32, Option<Type>) {
        let (mut before, mut rest) = (0, Some(row));
        while let Some(Segment { fields, tail, .. }) = self.segment(rest) {
            before += fields.partition_point(|field| field.0 < label) as u32;
            rest = tail;
        }
        (before, rest.map(|tail| self.find(tail)))
    }

    /// The type under a label, added if the row is open. `None` means that unification must decide.
    ///
    /// This keeps wide rows cheap: it builds no second row, and it merges neighbouring segments of
    /// like size, so that a row which grows a label at a time has logarithmically many.
    pub fn field(
        &mut self,
        row: Type,
        kind: RowKind,
        label: &'a str,
        origin: Span,
    ) -> Option<Type> {
        if !matches!(self.term(row), Term::Row(found, ..) if *found == kind) {
            return None;
        }
        let mut rest = Some(row);
        while let Some(Segment {
            row,
            mut fields,
            mut tail,
        }) = self.segment(rest)
        {
            if let Some(next) = self
                .segment(tail)
                .filter(|next| next.fields.len() >= fields.len())
            {
                fields =
                    self.replace_segment(row, [&fields[..], &next.fields[..]].concat(), next.tail);
                tail = next.tail;
            }
            if let Some(position) = fields.position(label) {
                return Some(fields[position].1);
            }
            rest = tail;
        }
        let tail = self.find(rest?);
        let Node {
            term: Term::Variable(lacks),
            level,
            bound: Bound::None,
            ..
        } = self.edit(tail)
        else {
            return None;
        };
        if !Rc::make_mut(lacks.get_or_insert_default()).insert(label) {
            return None;
        }
        let (lacks, level) = (lacks.take(), *level);
        let field = self.add(Term::Variable(None), level, origin);
        let new_tail = self.add(Term::Variable(lacks), level, origin);
        self.edit(tail).term = Term::Row(kind, Fields::from_iter([(label, field)]), Some(new_tail));
        Some(field)
    }

    /// Ends an open row after its known fields.
    pub fn close(&mut self, row: Type, kind: RowKind) {
        if let (_, Some(tail)) = self.offset(row, "") {
            self.edit(tail).term = Term::Row(kind, Fields::default(), None);
        }
    }
}

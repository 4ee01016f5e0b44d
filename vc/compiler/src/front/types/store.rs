//! The nodes of all types, and the reading and building of rows.

use crate::base::source::Span;
use crate::library::loaded::{Libraries, LibraryId, TypeRef};
use bumpalo::Bump;
use bytecode_spec::{Bound, Head, RowKind};
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::rc::Rc;

pub(super) const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(pub(super) u32);

pub type Field<'a> = (&'a str, Type);
pub type Lacks<'a> = Option<Rc<BTreeSet<&'a str>>>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term<'a> {
    Link(Type),
    Variable(Lacks<'a>),
    Apply(Head<TypeRef>, &'a [Type]),
    Row(RowKind, Rc<[Field<'a>]>, Option<Type>),
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    pub term: Term<'a>,
    pub level: u32,
    /// For a variable, the trait that it needs; for anything else, the one that it was shown to have.
    pub bound: Bound,
    /// The code that gave rise to it.
    pub origin: Span,
    /// The walk that last met it, and what that walk made of it.
    pub stamp: u32,
    pub image: u32,
}

/// One piece of a row.
struct Segment<'a> {
    row: Type,
    fields: Rc<[Field<'a>]>,
    tail: Option<Type>,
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
    libraries: &'a Libraries,
    unit: LibraryId,
    /// For each type that this file declares: its strongest trait, and the parameters that need it.
    pub traits: Vec<(Bound, Vec<bool>)>,
}

impl<'a> Store<'a> {
    pub fn new(
        arena: &'a Bump,
        libraries: &'a Libraries,
        unit: LibraryId,
        expected_nodes: usize,
        budget: usize,
    ) -> Self {
        let (nodes, trail, traits) = (Vec::with_capacity(expected_nodes), Vec::new(), Vec::new());
        Self {
            arena,
            nodes,
            level: 1,
            trail,
            recording: false,
            stamp: 0,
            budget,
            libraries,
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
        root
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

    pub fn declared_traits(&self, declared: TypeRef) -> (Bound, &[bool]) {
        if declared.library == self.unit {
            let (bound, parameters) = &self.traits[declared.index as usize];
            return (*bound, parameters);
        }
        let definition = self.libraries.definition(declared);
        (definition.bound, &definition.parameters)
    }

    pub(super) fn add(&mut self, term: Term<'a>, level: u32, origin: Span) -> Type {
        self.nodes.push(Node {
            term,
            level,
            bound: Bound::None,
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
        fields: Rc<[Field<'a>]>,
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

    fn segment(&mut self, ty: Option<Type>) -> Option<Segment<'a>> {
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
    ) -> Rc<[Field<'a>]> {
        all.sort_by_key(|field| field.0);
        let all: Rc<[Field]> = all.into();
        if let Term::Row(_, fields, tail) = &mut self.edit(ty).term {
            (*fields, *tail) = (all.clone(), rest);
        }
        all
    }

    /// All the known fields of a row, sorted, and its tail variable if it is open.
    pub fn flatten(&mut self, row: Type) -> (Rc<[Field<'a>]>, Option<Type>) {
        let Some(Segment {
            row,
            mut fields,
            mut tail,
        }) = self.segment(Some(row))
        else {
            return (Rc::default(), None);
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
            if let Ok(position) = fields.binary_search_by_key(&label, |field| field.0) {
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
        self.edit(tail).term = Term::Row(kind, Rc::new([(label, field)]), Some(new_tail));
        Some(field)
    }

    /// Ends an open row after its known fields.
    pub fn close(&mut self, row: Type, kind: RowKind) {
        if let (_, Some(tail)) = self.offset(row, "") {
            self.edit(tail).term = Term::Row(kind, Rc::default(), None);
        }
    }
}

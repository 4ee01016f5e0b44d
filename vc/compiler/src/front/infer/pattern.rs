//! Patterns, and the rule that closes a variant to the tags that they list.

use super::Inference;
use super::context::Context;
use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::front::patterns::{Case, Shape, View};
use crate::front::resolve::tree::{self, FieldPattern, LocalId, NodeId, Pattern, PatternKind};
use crate::front::types::{Fields, Type};
use crate::library::loaded::TypeRef;
use bytecode_spec::{Head, RowKind};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The state of typing the patterns of one `match`, or one other pattern.
struct Group<'a> {
    bound: SmallVec<[LocalId; 4]>,
    /// Annotations wait until variants are closed, when there are tags.
    waiting: Option<Vec<(Type, &'a tree::Type<'a>, Span)>>,
}

impl<'a> Inference<'a, '_> {
    /// Types patterns for a value that has type `ty` and stands at `value`. Gives what they bind.
    pub(super) fn patterns<I>(
        &mut self,
        patterns: I,
        ty: Type,
        value: Span,
    ) -> SmallVec<[LocalId; 4]>
    where
        I: IntoIterator<Item = &'a Pattern<'a>, IntoIter: Clone>,
    {
        let patterns = patterns.into_iter();
        let has_tags = patterns.clone().any(has_tag);
        // With tags, the patterns are typed apart from the value, so that closing sees their tags alone.
        let target = if has_tags {
            self.store().fresh(value)
        } else {
            ty
        };
        let mut group = Group {
            bound: SmallVec::new(),
            waiting: has_tags.then(Vec::new),
        };
        let faults = self.faults;
        for pattern in patterns.clone() {
            self.pattern(pattern, target, &mut group);
        }
        if let Some(waiting) = group.waiting {
            for node in Positions::uncovered_tags(patterns) {
                let row = self.typing.tag_rows[&node];
                self.store().close(row, RowKind::Variant);
            }
            for (ty, annotation, span) in waiting {
                self.annotate(ty, annotation, span);
            }
            if self.faults == faults {
                self.expect(target, ty, value, Context::Matched);
            }
        }
        group.bound
    }

    fn annotate(&mut self, ty: Type, annotation: &tree::Type<'a>, span: Span) {
        let declared = self.annotation(annotation);
        self.expect(declared, ty, span, Context::Annotation(annotation.span));
    }

    /// The parts of `ty`, which the pattern at `span` needs to have this head.
    fn parts(&mut self, ty: Type, head: Head<TypeRef>, count: usize, span: Span) -> &'a [Type] {
        if let Some(parts) = self
            .store()
            .arguments(ty, head)
            .filter(|parts| parts.len() == count)
        {
            return parts;
        }
        let parts = self
            .unit
            .arena
            .alloc_slice_fill_with(count, |_| self.typing.store.fresh(span));
        let whole = self.store().apply(head, parts, span);
        self.expect(ty, whole, span, Context::Pattern);
        parts
    }

    fn pattern(&mut self, pattern: &'a Pattern<'a>, ty: Type, group: &mut Group<'a>) {
        let span = pattern.span;
        deeper(|| match pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(local, inner) => {
                match &self.typing.locals[local.0 as usize] {
                    Some(earlier) => _ = self.expect(earlier.ty, ty, span, Context::Alternative),
                    None => self.bind(local, ty),
                }
                self.note_type(self.resolved.locals[local.0 as usize].name.span, ty);
                group.bound.push(local);
                if let Some(inner) = inner {
                    self.pattern(inner, ty, group);
                }
            }
            PatternKind::Literal(literal) => {
                let found = self.literal(literal, span);
                self.expect(ty, found, span, Context::Pattern);
            }
            PatternKind::Tuple(parts) => {
                let types = self.parts(ty, Head::Tuple, parts.len(), span);
                for (part, &ty) in parts.iter().zip(types) {
                    self.pattern(part, ty, group);
                }
            }
            PatternKind::List(elements) => {
                let element = self.parts(ty, Head::List, 1, span)[0];
                for each in elements {
                    self.pattern(each, element, group);
                }
            }
            PatternKind::Cons([head, tail]) => {
                let element = self.parts(ty, Head::List, 1, span)[0];
                let list = self.store().apply(Head::List, &[element], span);
                self.pattern(head, element, group);
                self.pattern(tail, list, group);
            }
            PatternKind::Row(kind, fields, rest) => {
                self.row_pattern(kind, fields, rest, (ty, span), group)
            }
            PatternKind::Constructor(constructor, fields) => {
                let types = self.constructor(constructor, span);
                self.expect(ty, types[fields.len()], span, Context::Pattern);
                for (field, ty) in fields.iter().zip(types) {
                    self.pattern(field, ty, group);
                }
            }
            PatternKind::Tag(tag, node, inner) => {
                let known = self.store().field(ty, RowKind::Variant, tag, span);
                let (row, payload) = known.map(|payload| (ty, payload)).unwrap_or_else(|| {
                    let payload = self.store().fresh(span);
                    let (row, _) =
                        self.store()
                            .open_row(RowKind::Variant, vec![(tag, payload)], span);
                    self.expect(ty, row, span, Context::Pattern);
                    (row, payload)
                });
                self.typing.tag_rows.insert(node, row);
                self.pattern(inner, payload, group);
            }
            PatternKind::Annotated(inner, annotation) => {
                match &mut group.waiting {
                    Some(waiting) => waiting.push((ty, annotation, span)),
                    None => self.annotate(ty, annotation, span),
                }
                self.pattern(inner, ty, group);
            }
            PatternKind::Error(parts) => {
                self.faults += 1;
                for part in parts {
                    let unknown = self.store().fresh(part.span);
                    self.pattern(part, unknown, group);
                }
            }
        })
    }

    fn row_pattern(
        &mut self,
        kind: RowKind,
        fields: &'a [FieldPattern<'a>],
        rest: Option<&'a Pattern<'a>>,
        (ty, span): (Type, Span),
        group: &mut Group<'a>,
    ) {
        let result = self.store().fresh(span);
        let types: Vec<_> = fields
            .iter()
            .map(|field| (field.label.text, self.typing.store.fresh(field.label.span)))
            .collect();
        let (row, tail) = self.store().open_row(kind, types.clone(), span);
        if rest.is_none() {
            self.store().close(row, kind);
        }
        let whole = self.row_value(kind, row, result, span);
        self.expect(ty, whole, span, Context::Pattern);
        for (field, (label, mut ty)) in fields.iter().zip(types) {
            match kind {
                RowKind::Record => self.demand(field.node, [(row, label)]),
                RowKind::Variant => ty = self.function(&[ty], result, field.label.span),
            }
            self.pattern(&field.pattern, ty, group);
        }
        if let Some(rest) = rest {
            let others = self
                .store()
                .row(kind, Fields::default(), Some(tail), rest.span);
            let others = self.row_value(kind, others, result, rest.span);
            self.pattern(rest, others, group);
        }
    }
}

fn has_tag(pattern: &Pattern) -> bool {
    deeper(|| match pattern.kind {
        PatternKind::Tag(..) => true,
        PatternKind::Bind(_, Some(inner)) | PatternKind::Annotated(inner, _) => has_tag(inner),
        PatternKind::Tuple(parts)
        | PatternKind::List(parts)
        | PatternKind::Constructor(_, parts)
        | PatternKind::Error(parts) => parts.iter().any(has_tag),
        PatternKind::Cons(parts) => parts.iter().any(has_tag),
        PatternKind::Row(_, fields, _) => fields.iter().any(|field| has_tag(&field.pattern)),
        _ => false,
    })
}

#[derive(PartialEq, Eq, Hash)]
enum Way<'a> {
    Part(Option<Case<'a>>, usize),
    Field(&'a str),
}

#[derive(Default)]
struct Position {
    parent: usize,
    covered: bool,
    /// How many patterns here end in `...`.
    open_records: u32,
    /// For a field: how many of its parent's open patterns name it.
    named_by_open: Option<u32>,
}

/// The places inside a value that a group of patterns looks at. A parent comes before its children.
#[derive(Default)]
struct Positions<'a> {
    all: Vec<Position>,
    children: FxHashMap<(usize, Way<'a>), usize>,
    tags: Vec<(usize, NodeId)>,
}

impl<'a> Positions<'a> {
    /// The tag patterns at positions that no name, `_` or `...` covers.
    fn uncovered_tags(patterns: impl Iterator<Item = &'a Pattern<'a>>) -> Vec<NodeId> {
        let mut positions = Self {
            all: vec![Position::default()],
            ..Self::default()
        };
        for pattern in patterns {
            positions.walk(Shape::Pattern(pattern), 0);
        }
        let Self { mut all, tags, .. } = positions;
        for index in 1..all.len() {
            let (parent, position) = (&all[all[index].parent], &all[index]);
            all[index].covered |= parent.covered
                || position
                    .named_by_open
                    .is_some_and(|named| named < parent.open_records);
        }
        tags.into_iter()
            .filter(|&(position, _)| !all[position].covered)
            .map(|(_, node)| node)
            .collect()
    }

    fn child(&mut self, parent: usize, way: Way<'a>) -> usize {
        *self.children.entry((parent, way)).or_insert_with(|| {
            self.all.push(Position {
                parent,
                ..Position::default()
            });
            self.all.len() - 1
        })
    }

    fn walk(&mut self, shape: Shape<'a>, position: usize) {
        let (case, parts) = match shape.view() {
            View::Any | View::Bind(_, None) => return self.all[position].covered = true,
            View::Bind(_, Some(inner)) => return deeper(|| self.walk(inner, position)),
            View::Row(_, fields, rest) => {
                self.all[position].open_records += u32::from(rest.is_some());
                for field in fields {
                    let child = self.child(position, Way::Field(field.label.text));
                    *self.all[child].named_by_open.get_or_insert(0) += u32::from(rest.is_some());
                    deeper(|| self.walk(Shape::Pattern(&field.pattern), child));
                }
                return;
            }
            View::Tuple(parts) => (None, parts.iter().map(Shape::Pattern).collect()),
            View::Test(test) => {
                self.tags.extend(test.node.map(|node| (position, node)));
                (Some(test.case), test.parts)
            }
        };
        for (index, part) in parts.into_iter().enumerate() {
            let child = self.child(position, Way::Part(case, index));
            deeper(|| self.walk(part, child));
        }
    }
}

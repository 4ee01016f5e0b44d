//! The types that guide generation. A row variable is rigid: it belongs to a polymorphic binding whose
//! definition is being generated.

use super::syntax::{Label, Step};
use fastrand::Rng;
use std::collections::BTreeMap;

pub const LABELS: &[Label] = &["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l"];
const TAGS: &[Label] = &["`A", "`B", "`C", "`D", "`E", "`F"];

pub type Fields = BTreeMap<Label, Type>;

#[derive(Clone, PartialEq)]
pub struct Row {
    pub id: usize,
    pub lacks: Vec<Label>,
}

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Bool,
    Float,
    Char,
    List(Box<Type>),
    Array(Box<Type>),
    /// A hash map, from keys to values.
    Table(Box<[Type; 2]>),
    Maybe(Box<Type>),
    Tuple(Vec<Type>),
    Record(Fields, Option<Row>),
    Variant(Fields),
    Function(Box<[Type; 2]>),
    /// From a record that has a field.
    Accessor(Box<[Type; 2]>),
    Cases(Fields, Box<Type>),
    /// Of a parameter whose type has the trait `Weigh`, and of a function that takes one. No expression
    /// is ever asked for at these.
    Weighed,
    Weigher,
}

impl Type {
    pub fn function(parameter: &Self, result: &Self) -> Self {
        Self::Function(Box::new([parameter.clone(), result.clone()]))
    }

    pub fn accessor(whole: &Self, focus: &Self) -> Self {
        Self::Accessor(Box::new([whole.clone(), focus.clone()]))
    }

    pub fn list(element: &Self) -> Self {
        Self::List(Box::new(element.clone()))
    }

    pub fn text() -> Self {
        Self::list(&Self::Char)
    }

    pub fn maybe(element: &Self) -> Self {
        Self::Maybe(Box::new(element.clone()))
    }

    pub fn array(element: &Self) -> Self {
        Self::Array(Box::new(element.clone()))
    }

    pub fn table(key: &Self, value: &Self) -> Self {
        Self::Table(Box::new([key.clone(), value.clone()]))
    }

    fn fields(
        rng: &mut Rng,
        labels: &[Label],
        depth: u32,
        make: fn(&mut Rng, u32) -> Self,
    ) -> Fields {
        let most = if depth == 0 && rng.u8(..6) == 0 {
            20
        } else {
            4
        };
        (0..rng.usize(1..=most))
            .map(|_| (labels[rng.usize(..labels.len())], make(rng, depth)))
            .collect()
    }

    pub fn record_fields(rng: &mut Rng, depth: u32) -> Fields {
        Self::fields(rng, LABELS, depth, Self::equatable)
    }

    pub fn tags(rng: &mut Rng, depth: u32) -> Fields {
        Self::fields(rng, TAGS, depth, Self::equatable)
    }

    pub fn orderable(rng: &mut Rng, depth: u32) -> Self {
        match rng.u8(..if depth == 0 { 4 } else { 8 }) {
            0 => Self::Float,
            1 => Self::text(),
            5 => Self::array(&Self::orderable(rng, depth - 1)),
            6 => Self::list(&Self::orderable(rng, depth - 1)),
            7 => Self::Tuple(vec![Self::orderable(rng, depth - 1), Self::Int]),
            _ => Self::Int,
        }
    }

    pub fn equatable(rng: &mut Rng, depth: u32) -> Self {
        match rng.u8(..if depth == 0 { 4 } else { 12 }) {
            0..=1 => Self::Int,
            2 => Self::orderable(rng, 0),
            11 => Self::array(&Self::equatable(rng, depth - 1)),
            3 => Self::Bool,
            4 => Self::list(&Self::equatable(rng, depth - 1)),
            5 => Self::Maybe(Box::new(Self::equatable(rng, depth - 1))),
            6 => Self::Tuple(vec![
                Self::equatable(rng, depth - 1),
                Self::equatable(rng, 0),
            ]),
            7 => Self::Variant(Self::tags(rng, depth - 1)),
            _ => Self::Record(Self::record_fields(rng, depth - 1), None),
        }
    }

    pub fn any(rng: &mut Rng, depth: u32) -> Self {
        match rng.u8(..if depth == 0 { 1 } else { 11 }) {
            10 => Self::table(&Self::equatable(rng, depth - 1), &Self::any(rng, depth - 1)),
            4..=5 => Self::function(&Self::any(rng, depth - 1), &Self::any(rng, depth - 1)),
            6 => Self::Record(Self::record_fields(rng, depth - 1), None).some_accessor(rng),
            7 => Self::Cases(Self::tags(rng, 0), Box::new(Self::any(rng, depth - 1))),
            8 => Self::list(&Self::any(rng, depth - 1)),
            9 => Self::Record(Self::fields(rng, LABELS, depth - 1, Self::any), None),
            _ => Self::equatable(rng, depth),
        }
    }

    /// Every path of fields and indices into the type, with what it reaches.
    pub fn paths(&self) -> Vec<(Vec<Step>, Type)> {
        let under = |step: Step, part: &Type| {
            let inner = [(Vec::new(), part.clone())].into_iter().chain(part.paths());
            inner.map(move |(rest, focus)| ([vec![step.clone()], rest].concat(), focus))
        };
        match self {
            Self::Record(fields, _) => fields
                .iter()
                .flat_map(|(label, field)| under(Step::Field(label), field))
                .collect(),
            Self::Array(element) => (0..2)
                .flat_map(|index| under(Step::Index(index), element))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// A path, perhaps a joined one, into a record that has a field.
    pub fn some_path(&self, rng: &mut Rng) -> (Vec<Step>, Type) {
        let paths = self.paths();
        let [first, second] = [(); 2].map(|()| paths[rng.usize(..paths.len())].clone());
        if rng.u8(..4) > 0 {
            first
        } else {
            (
                vec![Step::Joined(vec![first.0, second.0])],
                Self::Tuple(vec![first.1, second.1]),
            )
        }
    }

    pub fn some_accessor(&self, rng: &mut Rng) -> Self {
        Self::accessor(self, &self.some_path(rng).1)
    }

    /// The type with a row variable replaced by more fields and another tail.
    pub fn instance(&self, row: &Row, more: &Fields, tail: &Option<Row>) -> Self {
        let inner = |part: &Self| part.instance(row, more, tail);
        match self {
            Self::Record(fields, Some(own)) if own == row => Self::Record(
                fields.clone().into_iter().chain(more.clone()).collect(),
                tail.clone(),
            ),
            Self::List(element) => Self::list(&inner(element)),
            Self::Tuple(parts) => Self::Tuple(parts.iter().map(inner).collect()),
            Self::Function(parts) => Self::function(&inner(&parts[0]), &inner(&parts[1])),
            Self::Accessor(parts) => Self::accessor(&inner(&parts[0]), &inner(&parts[1])),
            other => other.clone(),
        }
    }
}

//! Rust types, as `serde` shows them.

use super::probe::{Outline, Sort, outline_at};
use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;

/// How deeply a Rust type may nest, short of coming back to one that has a name.
const MAX_DEPTH: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShapeId(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    Int,
    BigInt,
    Float,
    Bool,
    Char,
    Unit,
    Text,
    Bytes,
    Option(ShapeId),
    /// A map is a list of pairs.
    List(ShapeId),
    Tuple(Vec<ShapeId>),
    /// A newtype, or a tuple of one.
    Same(ShapeId),
    Struct(Vec<(&'static str, ShapeId)>),
    /// A variant holds `()`, one value, a tuple or a struct.
    Enum(Vec<(&'static str, ShapeId)>),
    /// Its parameters and its result.
    Function(ShapeId, ShapeId),
    Kept,
}

pub struct Described {
    pub shape: Shape,
    /// What `serde` calls a struct or an enum; otherwise empty.
    pub name: &'static str,
    /// The full name of the Rust type.
    pub rust: &'static str,
}

/// A Rust type and all its parts. It may have cycles.
#[derive(Default)]
pub struct Shapes {
    all: Vec<Described>,
    named: FxHashMap<Outline, ShapeId>,
}

impl std::ops::Index<ShapeId> for Shapes {
    type Output = Described;

    fn index(&self, id: ShapeId) -> &Described {
        &self.all[id.0]
    }
}

/// Finds what is at the end of a path of parts.
type Look = fn(&[usize]) -> Result<Outline, String>;

impl Shapes {
    /// The whole type.
    pub const ROOT: ShapeId = ShapeId(0);

    /// A failure says why the type cannot cross.
    pub fn of<T: DeserializeOwned>() -> Result<Self, String> {
        let mut shapes = Self::default();
        shapes.trace(outline_at::<T>, &mut Vec::new())?;
        Ok(shapes)
    }

    pub fn has(&self, shape: &Shape) -> bool {
        self.all.iter().any(|each| each.shape == *shape)
    }

    /// The parameters and the result, where the whole type is a function.
    pub fn function(&self) -> (ShapeId, ShapeId) {
        match self[Self::ROOT].shape {
            Shape::Function(parameters, result) => (parameters, result),
            _ => unreachable!("only the shapes of a `Function` are asked"),
        }
    }

    /// The arguments that a function's parameters stand for: the parts of a Rust tuple, or else the one value.
    pub fn arguments(&self, parameters: ShapeId) -> Vec<ShapeId> {
        match &self[parameters] {
            Described {
                shape: Shape::Tuple(parts),
                rust,
                ..
            } if rust.starts_with('(') => parts.clone(),
            _ => vec![parameters],
        }
    }

    fn add(&mut self, shape: Shape, name: &'static str, rust: &'static str) -> ShapeId {
        self.all.push(Described { shape, name, rust });
        ShapeId(self.all.len() - 1)
    }

    fn trace(&mut self, look: Look, path: &mut Vec<usize>) -> Result<ShapeId, String> {
        if path.len() > MAX_DEPTH {
            return Err(format!(
                "the Rust type is nested more than {MAX_DEPTH} deep"
            ));
        }
        let outline = look(path)?;
        if let Some(&known) = self.named.get(&outline) {
            return Ok(known);
        }
        let id = self.add(Shape::Unit, outline.name, outline.rust);
        if !outline.name.is_empty() {
            self.named.insert(outline.clone(), id);
        }
        let part = |index| {
            path.push(index);
            let part = self.trace(look, path);
            path.pop();
            part
        };
        let parts: Vec<ShapeId> = (0..outline.sort.parts())
            .map(part)
            .collect::<Result<_, _>>()?;
        let labelled =
            |labels: &[&'static str]| labels.iter().copied().zip(parts.clone()).collect();
        self.all[id.0].shape = match outline.sort {
            Sort::Leaf(shape) => shape,
            Sort::Option => Shape::Option(parts[0]),
            Sort::List => Shape::List(parts[0]),
            Sort::Map => Shape::List(self.add(Shape::Tuple(parts), "", outline.rust)),
            Sort::Tuple(0) => Shape::Unit,
            Sort::Tuple(1) => Shape::Same(parts[0]),
            Sort::Tuple(_) => Shape::Tuple(parts),
            Sort::Struct(labels) => Shape::Struct(labelled(labels)),
            Sort::Enum(labels) => Shape::Enum(labelled(labels)),
            Sort::Function => Shape::Function(parts[0], parts[1]),
        };
        Ok(id)
    }
}

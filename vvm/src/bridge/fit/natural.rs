//! The V type that a Rust type has where the script leaves the choice open.

use crate::bridge::shape::{Shape, ShapeId, Shapes};
use crate::bridge::types::{BYTES, MAYBE, RESULT, Row, Type, Types};
use bytecode_spec::{Head, RowKind};
use rustc_hash::FxHashMap;

pub fn natural(shapes: &Shapes, id: ShapeId, types: &mut Types) -> Type {
    Builder {
        shapes,
        types,
        made: FxHashMap::default(),
    }
    .of(id)
}

pub fn natural_function(
    shapes: &Shapes,
    parameters: ShapeId,
    result: Type,
    types: &mut Types,
) -> Type {
    Builder {
        shapes,
        types,
        made: FxHashMap::default(),
    }
    .function(parameters, result)
}

struct Builder<'a> {
    shapes: &'a Shapes,
    types: &'a mut Types,
    made: FxHashMap<ShapeId, Type>,
}

impl Builder<'_> {
    fn of(&mut self, id: ShapeId) -> Type {
        if let Some(&made) = self.made.get(&id) {
            return made;
        }
        // A type that holds itself meets this variable.
        let variable = self.types.fresh();
        self.made.insert(id, variable);
        let ty = self.build(id);
        // Nothing is asked of a fresh variable, so this cannot fail.
        let _ = self.types.unify(variable, ty);
        ty
    }

    fn build(&mut self, id: ShapeId) -> Type {
        let shapes = self.shapes;
        match shapes[id].shape {
            Shape::Int | Shape::BigInt => self.apply(Head::Int, &[]),
            Shape::Float => self.apply(Head::Float, &[]),
            Shape::Bool => self.apply(Head::Bool, &[]),
            Shape::Char => self.apply(Head::Char, &[]),
            Shape::Unit => self.apply(Head::Void, &[]),
            Shape::Text => {
                let character = self.apply(Head::Char, &[]);
                self.types.apply(Head::List, &[character])
            }
            Shape::Bytes => self.apply(Head::Declared(BYTES), &[]),
            Shape::Option(inner) => self.apply(Head::Declared(MAYBE), &[inner]),
            Shape::List(element) => self.apply(Head::List, &[element]),
            Shape::Tuple(ref parts) => self.apply(Head::Tuple, parts),
            Shape::Same(inner) => self.of(inner),
            Shape::Struct(ref fields) => self.row(RowKind::Record, fields),
            Shape::Enum(ref cases) => match (shapes[id].name, &cases[..]) {
                ("Result", &[("Ok", value), ("Err", error)]) => {
                    self.apply(Head::Declared(RESULT), &[error, value])
                }
                _ => self.row(RowKind::Variant, cases),
            },
            Shape::Function(parameters, result) => {
                let result = self.of(result);
                self.function(parameters, result)
            }
            Shape::Kept => self.types.kept(shapes[id].rust),
        }
    }

    fn function(&mut self, parameters: ShapeId, result: Type) -> Type {
        self.shapes
            .arguments(parameters)
            .into_iter()
            .rfold(result, |rest, argument| {
                let argument = self.of(argument);
                self.types.apply(Head::Function, &[argument, rest])
            })
    }

    fn apply(&mut self, head: Head, parts: &[ShapeId]) -> Type {
        let parts: Vec<Type> = parts.iter().map(|&part| self.of(part)).collect();
        self.types.apply(head, &parts)
    }

    fn row(&mut self, kind: RowKind, fields: &[(&str, ShapeId)]) -> Type {
        let fields = fields
            .iter()
            .map(|&(label, field)| (label.into(), self.of(field)))
            .collect();
        self.types.add_row(kind, Row { fields, tail: None })
    }
}

//! The declared types of a program, beside the three that Rust's own types stand for.

use super::{Clash, Label, Node, Type, Types};
use bytecode_spec::{Bound, DeclaredType, Head, Module, Program, Scheme};

pub const MAYBE: u32 = 0;
pub const RESULT: u32 = 1;
pub const BYTES: u32 = 2;

/// The name of each, how many parameters it has, and for each constructor the parameter that it holds.
/// A program need not mention them, and yet may be given one where it takes any type.
#[allow(clippy::type_complexity)]
const STANDARD: [(&str, u32, &[(&str, Option<u32>)]); 3] = [
    ("Maybe", 1, &[("Nothing", None), ("Just", Some(0))]),
    ("Result", 2, &[("Err", Some(0)), ("Ok", Some(1))]),
    ("Bytes", 0, &[]),
];

struct Definition {
    name: Label,
    bound: Bound,
    parameters: Vec<bool>,
    constructors: Vec<(Label, Scheme<Label, u32>)>,
}

/// The standard ones, and then the program's.
pub struct Declared {
    definitions: Vec<Definition>,
    /// For each of the program's, its position here.
    positions: Vec<u32>,
}

impl Default for Declared {
    fn default() -> Self {
        let definition =
            |(id, (name, count, constructors)): (u32, (&str, u32, &[(&str, Option<u32>)]))| {
                let variable = Node::Variable {
                    bound: Bound::None,
                    lacks: Vec::new(),
                };
                let mut nodes = vec![variable; count as usize];
                nodes.push(Node::Apply(Head::Declared(id), (0..count).collect()));
                let scheme = |field: Option<u32>| Scheme {
                    nodes: nodes.clone(),
                    roots: field.into_iter().chain([count]).collect(),
                    hidden: Vec::new(),
                };
                Definition {
                    name: name.into(),
                    bound: Bound::Orderable,
                    parameters: vec![true; count as usize],
                    constructors: constructors
                        .iter()
                        .map(|&(name, field)| (name.into(), scheme(field)))
                        .collect(),
                }
            };
        Self {
            definitions: (0..).zip(STANDARD).map(definition).collect(),
            positions: Vec::new(),
        }
    }
}

impl Types {
    pub fn of(
        Program {
            module, interface, ..
        }: &Program,
    ) -> Self {
        let position = |(own, declared): (usize, &DeclaredType)| {
            let is_it =
                |standard: &(&str, _, _)| declared.bundled && standard.0 == &module[declared.name];
            STANDARD
                .iter()
                .position(is_it)
                .unwrap_or(STANDARD.len() + own) as u32
        };
        let mut types = Self::default();
        types.declared.positions = interface.types.iter().enumerate().map(position).collect();
        for DeclaredType {
            name, definition, ..
        } in &interface.types
        {
            let constructors = definition.constructors.iter();
            let constructors = constructors
                .map(|(name, scheme)| (module[*name].into(), types.scheme(module, scheme)));
            let definition = Definition {
                name: module[*name].into(),
                bound: definition.bound,
                parameters: definition.parameters.clone(),
                constructors: constructors.collect(),
            };
            types.declared.definitions.push(definition);
        }
        types
    }

    /// A scheme of the program, in the terms used here.
    pub fn scheme(&self, module: &Module, scheme: &Scheme) -> Scheme<Label, u32> {
        scheme.map(
            |name| module[name].into(),
            |own| self.declared.positions[own as usize],
        )
    }

    pub fn name(&self, id: u32) -> &str {
        &self.declared.definitions[id as usize].name
    }

    /// The strongest trait that a declared type can have, and which of its arguments must then have it too.
    pub(super) fn traits(&self, id: u32) -> (Bound, &[bool]) {
        let definition = &self.declared.definitions[id as usize];
        (definition.bound, &definition.parameters)
    }

    /// The names of a declared type's constructors, in order.
    pub fn constructors(&self, id: u32) -> Vec<Label> {
        let constructors = self.declared.definitions[id as usize].constructors.iter();
        constructors
            .map(|constructor| constructor.0.clone())
            .collect()
    }

    /// The types of a constructor's fields, in a value of type `ty`.
    pub fn fields(&mut self, id: u32, rank: usize, ty: Type) -> Result<Vec<Type>, Clash> {
        let scheme = self.declared.definitions[id as usize].constructors[rank]
            .1
            .clone();
        let first = self.instantiate(&scheme);
        let mut fields: Vec<Type> = scheme.roots.iter().map(|root| first + root).collect();
        let whole = fields.pop().ok_or(Clash::Different)?;
        self.unify(whole, ty).map(|()| fields)
    }
}

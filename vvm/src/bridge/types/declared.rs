//! The declared types of a program, beside the three that Rust's own types stand for.

use super::{Clash, Label, Node, Type, Types};
use bytecode_spec::{Bound, DeclaredType, Head, Module, NameId, Program, Scheme};
use rustc_hash::FxHashMap;

pub const MAYBE: u32 = 0;
pub const RESULT: u32 = 1;
pub const BYTES: u32 = 2;

/// A program need not mention such a type, and yet may be given one where it takes any.
struct Standard {
    name: &'static str,
    parameters: u32,
    /// Each with the parameter that it holds.
    constructors: &'static [(&'static str, Option<u32>)],
}

const STANDARD: [Standard; 3] = [
    Standard {
        name: "Maybe",
        parameters: 1,
        constructors: &[("Nothing", None), ("Just", Some(0))],
    },
    Standard {
        name: "Result",
        parameters: 2,
        constructors: &[("Err", Some(0)), ("Ok", Some(1))],
    },
    Standard {
        name: "Bytes",
        parameters: 0,
        constructors: &[],
    },
];

struct Definition {
    name: Label,
    bound: Bound,
    parameters: Vec<bool>,
    /// The name and the scheme of each constructor.
    constructors: Vec<Label>,
    schemes: Vec<Scheme<Label, u32>>,
}

impl Standard {
    fn definition(&self, id: u32) -> Definition {
        let variable = Node::Variable {
            bound: Bound::None,
            lacks: Vec::new(),
        };
        let mut nodes = vec![variable; self.parameters as usize];
        nodes.push(Node::Apply(
            Head::Declared(id),
            (0..self.parameters).collect(),
        ));
        let constructor = |&(name, field): &(&str, Option<u32>)| {
            let roots = field.into_iter().chain([self.parameters]).collect();
            (
                name.into(),
                Scheme {
                    nodes: nodes.clone(),
                    roots,
                    hidden: Vec::new(),
                },
            )
        };
        let (constructors, schemes) = self.constructors.iter().map(constructor).unzip();
        Definition {
            name: self.name.into(),
            bound: Bound::Orderable,
            parameters: vec![true; self.parameters as usize],
            constructors,
            schemes,
        }
    }
}

pub struct Declared {
    /// The standard ones, and then the program's.
    definitions: Vec<Definition>,
    /// For each of the program's, its position there.
    positions: Vec<u32>,
    /// The program's names, each copied once.
    labels: FxHashMap<NameId, Label>,
}

impl Default for Declared {
    fn default() -> Self {
        Self {
            definitions: (0..)
                .zip(&STANDARD)
                .map(|(id, standard)| standard.definition(id))
                .collect(),
            positions: Vec::new(),
            labels: FxHashMap::default(),
        }
    }
}

fn label(labels: &mut FxHashMap<NameId, Label>, module: &Module, name: NameId) -> Label {
    labels
        .entry(name)
        .or_insert_with(|| module[name].into())
        .clone()
}

impl Types {
    /// Takes in the declared types of the one program that it is for.
    pub fn declare(&mut self, program: &Program) {
        let (module, types) = (&program.module, &program.interface.types);
        let position = |(own, declared): (usize, &DeclaredType)| {
            let is_it =
                |standard: &Standard| declared.bundled && standard.name == &module[declared.name];
            STANDARD
                .iter()
                .position(is_it)
                .unwrap_or(STANDARD.len() + own) as u32
        };
        self.declared.positions = types.iter().enumerate().map(position).collect();
        for declared in types {
            let own = &declared.definition;
            let constructor = |(name, scheme): &(NameId, Scheme)| {
                (
                    label(&mut self.declared.labels, module, *name),
                    self.scheme(module, scheme),
                )
            };
            let (constructors, schemes) = own.constructors.iter().map(constructor).unzip();
            self.declared.definitions.push(Definition {
                name: label(&mut self.declared.labels, module, declared.name),
                bound: own.bound,
                parameters: own.parameters.clone(),
                constructors,
                schemes,
            });
        }
    }

    /// A scheme of the program, in the terms used here.
    pub fn scheme(&mut self, module: &Module, scheme: &Scheme) -> Scheme<Label, u32> {
        scheme.map(
            |name| label(&mut self.declared.labels, module, name),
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
    pub fn constructors(&self, id: u32) -> &[Label] {
        &self.declared.definitions[id as usize].constructors
    }

    /// The types of a constructor's fields, in a value of type `ty`.
    pub fn fields(&mut self, id: u32, rank: usize, ty: Type) -> Result<Vec<Type>, Clash> {
        let scheme = self.declared.definitions[id as usize].schemes[rank].clone();
        let first = self.instantiate(&scheme);
        let mut fields: Vec<Type> = scheme.roots.iter().map(|root| first + root).collect();
        let whole = fields.pop().ok_or(Clash::Different)?;
        self.unify(whole, ty).map(|()| fields)
    }
}

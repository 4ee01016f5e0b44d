//! Verifies the interface of a library, so that a compiler can index it freely.

use super::{Verified, ensure};
use crate::library::{Export, Head, Item, Library, Scheme, TypeHome, TypeNode};

impl Library {
    pub(crate) fn verify(&self) -> Verified {
        let module = &self.module;
        module.verify(self.needs.len())?;
        ensure(!module.files.is_empty(), "the library has no file")?;
        self.documentation
            .map_or(Ok(()), |text| module.verify_name(text))?;
        for (index, dependency) in self.dependencies.iter().enumerate() {
            module.verify_name(dependency.path)?;
            let earlier = dependency.via.is_none_or(|via| (via as usize) < index);
            ensure(earlier, "a dependency is reached through a later one")?;
        }
        for entry in &self.types {
            module.verify_name(entry.name)?;
            match &entry.home {
                TypeHome::Dependency(dependency) => self.verify_dependency(*dependency)?,
                TypeHome::Here(definition) => {
                    for (name, scheme) in &definition.constructors {
                        module.verify_name(*name)?;
                        self.verify_scheme(scheme)?;
                    }
                }
            }
        }
        for need in &self.needs {
            self.verify_dependency(need.dependency)?;
            module.verify_name(need.name)?;
            self.verify_scheme(&need.scheme)?;
        }
        self.exports
            .iter()
            .try_for_each(|export| self.verify_export(export))
    }

    fn verify_dependency(&self, dependency: u32) -> Verified {
        ensure(
            (dependency as usize) < self.dependencies.len(),
            "a dependency does not exist",
        )
    }

    fn verify_export(&self, export: &Export) -> Verified {
        self.module.verify_name(export.name)?;
        export
            .documentation
            .map_or(Ok(()), |text| self.module.verify_name(text))?;
        match &export.item {
            Item::Value(value) => {
                let defined = value.global.index() < self.module.globals.len();
                ensure(
                    defined && value.fixity.priority <= 9,
                    "an exported value is invalid",
                )?;
                self.verify_scheme(&value.scheme)
            }
            Item::Type(index) => {
                let home = self.types.get(*index as usize).map(|entry| &entry.home);
                ensure(
                    matches!(home, Some(TypeHome::Here(_))),
                    "an exported type is not defined",
                )
            }
            Item::Alias(scheme) => self.verify_scheme(scheme),
            Item::Import(dependency) => self.verify_dependency(*dependency),
        }
    }

    fn verify_scheme(&self, scheme: &Scheme) -> Verified {
        let exists = |&edge: &u32| (edge as usize) < scheme.nodes.len();
        let is_variable = |edge: u32| {
            matches!(
                scheme.nodes.get(edge as usize),
                Some(TypeNode::Variable { .. })
            )
        };
        let mut valid = !scheme.roots.is_empty() && scheme.roots.iter().all(exists);
        for &(row, label) in &scheme.hidden {
            self.module.verify_name(label)?;
            valid &= is_variable(row);
        }
        for node in &scheme.nodes {
            match node {
                TypeNode::Variable { lacks, .. } => {
                    self.module.verify_labels(lacks.iter().copied())?
                }
                TypeNode::Row { fields, tail, .. } => {
                    self.module
                        .verify_labels(fields.iter().map(|&(label, _)| label))?;
                    valid &= fields.iter().all(|(_, field)| exists(field));
                    valid &= tail.is_none_or(is_variable);
                }
                TypeNode::Apply(head, edges) => {
                    valid &= edges.iter().all(exists);
                    valid &= match *head {
                        Head::Int | Head::Bool | Head::Char | Head::Void => edges.is_empty(),
                        Head::List | Head::Io => edges.len() == 1,
                        Head::Function | Head::Accessor | Head::Cases => edges.len() == 2,
                        Head::Tuple => edges.len() >= 2,
                        Head::Declared(index) => (index as usize) < self.types.len(),
                    };
                }
            }
        }
        ensure(valid, "a type is malformed")
    }
}

//! Verifies the interface of a library or a program, so that a compiler or a machine can index it freely.

use super::{Verified, ensure};
use crate::library::{
    Export, Head, Instance, Item, Library, Scheme, TraitDefinition, TypeDefinition, TypeHome,
    TypeNode, ValueExport,
};

use crate::module::Module;
use crate::program::Interface;

impl Interface {
    pub(super) fn verify(&self, module: &Module) -> Verified {
        let types = self.types.len();
        for declared in &self.types {
            module.verify_name(declared.name)?;
            module.verify_type(&declared.definition, types)?;
        }
        let exports = self.exports.iter();
        ensure(
            exports
                .clone()
                .all(|export| export.1.index() < module.globals.len()),
            "an exported value is invalid",
        )?;
        for signature in exports.map(|export| &export.0).chain(&self.needs) {
            module.verify_name(signature.name)?;
            module.verify_scheme(&signature.scheme, types)?;
        }
        Ok(())
    }
}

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
        for (index, entry) in self.types.iter().enumerate() {
            module.verify_name(entry.name)?;
            match &entry.home {
                TypeHome::Dependency(dependency) => self.verify_dependency(*dependency)?,
                TypeHome::Trait(definition) => self.verify_trait(index, definition)?,
                TypeHome::Here(definition) => module.verify_type(definition, self.types.len())?,
                TypeHome::HigherOrder(definition, awaits) => {
                    ensure(
                        awaits.len() == definition.parameters.len(),
                        "a type is malformed",
                    )?;
                    module.verify_type(definition, self.types.len())?;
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

    fn home(&self, entry: u32) -> Option<&TypeHome> {
        self.types.get(entry as usize).map(|entry| &entry.home)
    }

    fn verify_trait(&self, index: usize, definition: &TraitDefinition) -> Verified {
        let is_earlier = |&entry: &u32| {
            (entry as usize) < index || matches!(self.home(entry), Some(TypeHome::Dependency(_)))
        };
        ensure(
            definition.context.iter().all(is_earlier),
            "a trait needs a later one",
        )?;
        for method in &definition.methods {
            self.module.verify_name(method.name)?;
            method
                .default
                .map_or(Ok(()), |name| self.module.verify_name(name))?;
            self.verify_scheme(&method.scheme)?;
        }
        Ok(())
    }

    fn verify_instance(&self, instance: &Instance) -> Verified {
        let exists = |entry: u32| self.home(entry).is_some();
        let is_valid = exists(instance.of)
            && instance.head != Head::Applied
            && instance.head.takes(instance.bounds.len())
            && !matches!(instance.head, Head::Declared(entry) if !exists(entry))
            && (instance.context.iter()).all(|&(needed, argument)| {
                exists(needed) && (argument as usize) < instance.bounds.len()
            });
        ensure(is_valid, "an instance is malformed")?;
        instance
            .methods
            .iter()
            .try_for_each(|&name| self.module.verify_name(name))
    }

    fn verify_value(&self, value: &ValueExport) -> Verified {
        let is_defined = value.global.index() < self.module.globals.len();
        ensure(
            is_defined && value.fixity.priority <= 9,
            "an exported value is invalid",
        )?;
        self.verify_scheme(&value.scheme)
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
            Item::Value(value) => self.verify_value(value),
            &Item::Method(ref value, owner, position) => {
                let owner = self.home(owner).and_then(TypeHome::as_trait);
                ensure(
                    owner.is_some_and(|owner| (position as usize) < owner.methods.len()),
                    "a method has no trait",
                )?;
                self.verify_value(value)
            }
            &Item::Type(index) | &Item::OpaqueType(index) => ensure(
                self.home(index).and_then(TypeHome::as_type).is_some(),
                "an exported type is not defined",
            ),
            &Item::Trait(index) => ensure(
                self.home(index).and_then(TypeHome::as_trait).is_some(),
                "an exported trait is not defined",
            ),
            Item::Instance(instance) => self.verify_instance(instance),
            Item::Alias(scheme) => self.verify_scheme(scheme),
            Item::Import(dependency) => self.verify_dependency(*dependency),
        }
    }

    fn verify_scheme(&self, scheme: &Scheme) -> Verified {
        self.module.verify_scheme(scheme, self.types.len())
    }
}

impl Module {
    fn verify_type(&self, definition: &TypeDefinition, types: usize) -> Verified {
        definition
            .constructors
            .iter()
            .try_for_each(|(name, scheme)| {
                self.verify_name(*name)?;
                self.verify_scheme(scheme, types)
            })
    }

    /// `types` is how many declared types there are.
    fn verify_scheme(&self, scheme: &Scheme, types: usize) -> Verified {
        let exists = |&edge: &u32| (edge as usize) < scheme.nodes.len();
        let is_variable = |edge: u32| {
            matches!(
                scheme.nodes.get(edge as usize),
                Some(TypeNode::Variable { .. })
            )
        };
        let mut valid = !scheme.roots.is_empty() && scheme.roots.iter().all(exists);
        for &(row, label) in &scheme.hidden {
            self.verify_name(label)?;
            valid &= is_variable(row);
        }
        for node in &scheme.nodes {
            match node {
                TypeNode::Variable { lacks, .. } => self.verify_labels(lacks.iter().copied())?,
                TypeNode::Row { fields, tail, .. } => {
                    self.verify_labels(fields.iter().map(|&(label, _)| label))?;
                    valid &= fields.iter().all(|(_, field)| exists(field));
                    valid &= tail.is_none_or(is_variable);
                }
                TypeNode::Apply(head, edges) => {
                    valid &= edges.iter().all(exists);
                    valid &= head.takes(edges.len())
                        && match *head {
                            Head::Applied => is_variable(edges[0]),
                            Head::Declared(index) => (index as usize) < types,
                            _ => true,
                        };
                }
            }
        }
        ensure(valid, "a type is malformed")
    }
}

impl Head {
    fn takes(self, arguments: usize) -> bool {
        match self {
            Self::Int | Self::Float | Self::Bool | Self::Char | Self::Void => arguments == 0,
            Self::List | Self::Io | Self::Array => arguments <= 1,
            Self::Function | Self::Accessor | Self::Cases | Self::Applied => arguments == 2,
            Self::Tuple => arguments >= 2,
            Self::Declared(_) => true,
        }
    }
}

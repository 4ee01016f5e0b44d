//! Writes the types at which a linked program meets its host.

use crate::library::builder::Builder;
use crate::library::loaded::{ExportRef, Libraries, LibraryId, TypeRef};
use bytecode_spec::{DeclaredType, GlobalId, Interface, Item, Scheme, Signature, TypeDefinition};
use rustc_hash::FxHashMap;

struct Writer<'a> {
    libraries: &'a Libraries,
    builder: &'a mut Builder,
    /// The declared types that have been mentioned, in order.
    mentioned: Vec<TypeRef>,
    numbers: FxHashMap<TypeRef, u32>,
}

/// Each of `needs` is the declaration of a host's function, and the host's name for it.
pub fn write(
    libraries: &Libraries,
    builder: &mut Builder,
    offered: impl Iterator<Item = (ExportRef, GlobalId)>,
    needs: Vec<(ExportRef, &str)>,
) -> Interface {
    let mut writer = Writer {
        libraries,
        builder,
        mentioned: Vec::new(),
        numbers: FxHashMap::default(),
    };
    let exports = offered
        .filter_map(|(export, global)| {
            Some((writer.signature(export, libraries.name(export))?, global))
        })
        .collect();
    let needs = needs
        .into_iter()
        .filter_map(|(export, name)| writer.signature(export, name))
        .collect();
    let mut types = Vec::new();
    while let Some(&reference) = writer.mentioned.get(types.len()) {
        types.push(writer.declared(reference));
    }
    Interface {
        exports,
        needs,
        types,
    }
}

impl Writer<'_> {
    fn signature(&mut self, export: ExportRef, name: &str) -> Option<Signature> {
        Some(Signature {
            scheme: self.scheme(export.library, &self.libraries.value(export)?.scheme),
            name: self.builder.name(name),
        })
    }

    fn scheme(&mut self, library: LibraryId, scheme: &Scheme) -> Scheme {
        let number = |reference| {
            *self.numbers.entry(reference).or_insert_with(|| {
                self.mentioned.push(reference);
                self.mentioned.len() as u32 - 1
            })
        };
        self.libraries
            .scheme(library, scheme)
            .map(|label| self.builder.name(label), number)
    }

    fn declared(&mut self, reference: TypeRef) -> DeclaredType {
        let (libraries, library) = (self.libraries, reference.library);
        let (own, definition) = (&libraries[library], libraries.definition(reference));
        let bundled = libraries.is_bundled(library);
        // A host that built such values could break what their library relies on.
        let is_hidden = (bundled && own.name.starts_with("std/internal/"))
            || own
                .library
                .exports
                .iter()
                .any(|export| export.item == Item::OpaqueType(reference.index));
        let constructors = definition.constructors.iter().filter(|_| !is_hidden);
        let constructors = constructors.map(|(name, scheme)| {
            (
                self.builder.name(&own.library.module[*name]),
                self.scheme(library, scheme),
            )
        });
        DeclaredType {
            definition: TypeDefinition {
                constructors: constructors.collect(),
                parameters: definition.parameters.clone(),
                bound: definition.bound,
            },
            name: self.builder.name(libraries.type_name(reference)),
            bundled,
        }
    }
}

//! The libraries that a session has loaded, with their references to each other resolved.

use bytecode_spec::{
    Export, Global, GlobalId, Item, Library, Module, Scheme, TypeDefinition, TypeEntry, TypeHome,
    ValueExport,
};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LibraryId(pub(crate) u32);

/// An entry of a library's `exports`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExportRef {
    pub library: LibraryId,
    pub index: u32,
}

/// The entry of a library's `types` that defines a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeRef {
    pub library: LibraryId,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GlobalRef {
    pub library: LibraryId,
    pub global: GlobalId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// Part of the toolchain.
    Bundled,
    User,
    /// An entry of the REPL, whose private names stay in scope.
    Entry,
}

/// What the numbers in a library's own tables stand for in this session.
#[derive(Default)]
pub struct Links {
    pub dependencies: Vec<LibraryId>,
    pub types: Vec<TypeRef>,
    pub needs: Vec<GlobalRef>,
}

pub struct Loaded {
    pub library: Library,
    pub links: Links,
    /// The name of its source in run-time errors.
    pub name: String,
    pub standing: Standing,
    /// What importing it brings into scope, in order, with no entry that a later one hides.
    pub visible: Vec<ExportRef>,
}

#[derive(Default)]
pub struct Libraries(Vec<Loaded>);

impl std::ops::Index<LibraryId> for Libraries {
    type Output = Loaded;

    fn index(&self, id: LibraryId) -> &Loaded {
        &self.0[id.0 as usize]
    }
}

impl Libraries {
    /// The id that the next library added will have.
    pub fn next_id(&self) -> LibraryId {
        LibraryId(self.0.len() as u32)
    }

    pub fn add(
        &mut self,
        library: Library,
        links: Links,
        name: String,
        standing: Standing,
    ) -> LibraryId {
        let id = self.next_id();
        let mut visible = Vec::with_capacity(library.exports.len());
        let mut imports = false;
        for (index, export) in (0..).zip(&library.exports) {
            match export.item {
                Item::Import(dependency) => {
                    visible.extend(&self[links.dependencies[dependency as usize]].visible);
                    imports = true;
                }
                _ if library.module[export.name].starts_with('_')
                    && standing != Standing::Entry => {}
                _ => visible.push(ExportRef { library: id, index }),
            }
        }
        self.0.push(Loaded {
            library,
            links,
            name,
            standing,
            visible: Vec::new(),
        });
        // A library lists each of its own values once, so only imports bring duplicates.
        self.0[id.0 as usize].visible = if imports {
            self.without_hidden(visible)
        } else {
            visible
        };
        id
    }

    /// Drops what a later export hides. A hidden type stays, for the sake of its constructors.
    pub fn without_hidden(&self, mut exports: Vec<ExportRef>) -> Vec<ExportRef> {
        let mut seen = FxHashSet::default();
        exports.reverse();
        exports.retain(|&export| {
            seen.insert((
                self.name(export),
                self.value(export).is_none().then_some(export),
            ))
        });
        exports.reverse();
        exports
    }

    pub fn export(&self, export: ExportRef) -> &Export {
        &self[export.library].library.exports[export.index as usize]
    }

    pub fn name(&self, export: ExportRef) -> &str {
        &self[export.library].library.module[self.export(export).name]
    }

    pub fn value(&self, export: ExportRef) -> Option<&ValueExport> {
        match &self.export(export).item {
            Item::Value(value) => Some(value),
            _ => None,
        }
    }

    /// One of a library's own exported values, private or not.
    pub fn own_value(&self, library: LibraryId, name: &str) -> Option<ExportRef> {
        let exports = (0..self[library].library.exports.len() as u32)
            .map(|index| ExportRef { library, index });
        exports
            .rev()
            .find(|&export| self.name(export) == name && self.value(export).is_some())
    }

    pub fn is_bundled(&self, library: LibraryId) -> bool {
        self.0
            .get(library.0 as usize)
            .is_some_and(|loaded| loaded.standing == Standing::Bundled)
    }

    pub fn type_entry(&self, reference: TypeRef) -> (&Module, &TypeEntry) {
        let library = &self[reference.library].library;
        (&library.module, &library.types[reference.index as usize])
    }

    pub fn type_name(&self, reference: TypeRef) -> &str {
        let (module, entry) = self.type_entry(reference);
        &module[entry.name]
    }

    pub fn definition(&self, reference: TypeRef) -> &TypeDefinition {
        match &self.type_entry(reference).1.home {
            TypeHome::Here(definition) => definition,
            TypeHome::Dependency(_) => unreachable!("a type reference leads to the definition"),
        }
    }

    /// A scheme of a library, in the session's terms.
    pub fn scheme(&self, library: LibraryId, scheme: &Scheme) -> Scheme<&str, TypeRef> {
        let Loaded { library, links, .. } = &self[library];
        scheme.map(
            |name| &library.module[name],
            |index| links.types[index as usize],
        )
    }

    /// The global that defines a value, past any that only import it.
    pub fn definition_of(&self, mut reference: GlobalRef) -> GlobalRef {
        while let Global::Imported(need) = self[reference.library].library.module[reference.global]
        {
            reference = self[reference.library].links.needs[need as usize];
        }
        reference
    }
}

//! The libraries that a session has loaded, with their references to each other resolved.

use super::additions::is_addition;
use bytecode_spec::{
    Digest, Export, Global, GlobalId, Item, Library, Module, Scheme, TraitDefinition,
    TypeDefinition, TypeEntry, ValueExport,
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
    /// A hash of that name, and of those of all that it imports.
    pub names: Digest,
    pub standing: Standing,
    /// What importing it brings into scope, in order, with no entry that a later one hides.
    pub visible: Vec<ExportRef>,
    /// Whether it, or a library under it, has an instance other than those that every file sees.
    pub has_instances: bool,
}

#[derive(Default)]
pub struct Libraries(Vec<Loaded>);

impl std::ops::Index<LibraryId> for Libraries {
    type Output = Loaded;

    fn index(&self, id: LibraryId) -> &Loaded {
        &self.0[id.0 as usize]
    }
}

/// Whether a value's name is one that the compiler has made up, for a method of an instance or a default.
pub fn is_internal(name: &str) -> bool {
    name.contains(' ')
}

impl Libraries {
    /// It imports nothing and every other library imports it, so it is the first to be loaded.
    pub fn builtin(&self) -> Option<LibraryId> {
        Some(LibraryId(0)).filter(|&first| self.is_bundled(first))
    }

    /// Whether an export gives way to any other of its name.
    pub fn is_addition(&self, export: ExportRef) -> bool {
        self.is_bundled(export.library)
            && is_addition(&self[export.library].name, self.name(export))
    }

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
        let is_core = standing == Standing::Bundled
            && ["std/builtin.v", "std/prelude.v"].contains(&name.as_str());
        let has_instances = links
            .dependencies
            .iter()
            .any(|&dependency| self[dependency].has_instances)
            || (!is_core
                && library
                    .exports
                    .iter()
                    .any(|export| matches!(export.item, Item::Instance(_))));
        for (index, export) in (0..).zip(&library.exports) {
            match export.item {
                Item::Import(dependency) => {
                    visible.extend(&self[links.dependencies[dependency as usize]].visible);
                    imports = true;
                }
                Item::Value(_) if is_internal(&library.module[export.name]) => {}
                _ if library.module[export.name].starts_with('_')
                    && standing != Standing::Entry => {}
                _ => visible.push(ExportRef { library: id, index }),
            }
        }
        let mut names = blake3::Hasher::new();
        for &dependency in &links.dependencies {
            names.update(&self[dependency].names);
        }
        self.0.push(Loaded {
            library,
            links,
            names: names.update(name.as_bytes()).finalize().into(),
            name,
            standing,
            visible: Vec::new(),
            has_instances,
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
        let key = |export| {
            (
                self.name(export),
                self.value(export).is_none().then_some(export),
            )
        };
        let established = exports.iter().filter(|&&export| !self.is_addition(export));
        let established: FxHashSet<_> = established.map(|&export| key(export)).collect();
        let mut seen = FxHashSet::default();
        exports.reverse();
        exports.retain(|&export| {
            !(self.is_addition(export) && established.contains(&key(export)))
                && seen.insert(key(export))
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
            Item::Value(value) | Item::Method(value, ..) => Some(value),
            _ => None,
        }
    }

    /// The global behind a value, unless it is a method and has none.
    pub fn global(&self, export: ExportRef) -> Option<GlobalRef> {
        let Item::Value(ValueExport { global, .. }) = self.export(export).item else {
            return None;
        };
        Some(GlobalRef {
            library: export.library,
            global,
        })
    }

    pub fn host_function(&self, GlobalRef { library, global }: GlobalRef) -> Option<&str> {
        self[library].library.module.host_function(global)
    }

    pub fn own_exports(&self, library: LibraryId) -> impl DoubleEndedIterator<Item = ExportRef> {
        (0..self[library].library.exports.len() as u32)
            .map(move |index| ExportRef { library, index })
    }

    /// One of a library's own exported values, private or not.
    pub fn own_value(&self, library: LibraryId, name: &str) -> Option<ExportRef> {
        self.own_exports(library)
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
        // Only an altered file can use a trait as a type.
        static NONE: TypeDefinition = TypeDefinition {
            parameters: Vec::new(),
            bound: bytecode_spec::Bound::None,
            constructors: Vec::new(),
        };
        self.type_entry(reference).1.home.as_type().unwrap_or(&NONE)
    }

    pub fn trait_definition(&self, reference: TypeRef) -> Option<&TraitDefinition> {
        self.type_entry(reference).1.home.as_trait()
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

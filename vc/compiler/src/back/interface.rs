//! Writes a library's interface: what it exports, and what it needs of its dependencies.

use crate::base::BUILD_ID;
use crate::base::depth::deeper;
use crate::front::infer::Typing;
use crate::front::resolve::tree::{AliasRef, Exported, Name, Resolved};
use crate::front::types::Graph;
use crate::library::builder::Builder;
use crate::library::loaded::{ExportRef, LibraryId, Links, TypeRef};
use crate::library::unit::Unit;
use crate::middle::core::{Core, External};
use bytecode_spec::{
    Dependency, Export, GlobalId, Item, Library, Need, Scheme, TypeDefinition, TypeEntry, TypeHome,
    ValueExport, encode_section,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a file exports, in order: no private value, and none that a later one hides.
pub fn exported<'a>(unit: &Unit, resolved: &Resolved<'a>) -> Vec<(Name<'a>, Exported)> {
    let mut seen = FxHashSet::default();
    let is_public = |name: &str| unit.keeps_private() || !name.starts_with('_');
    let all = resolved.exports.iter().rev().filter(|_| unit.exports());
    let kept = all.filter(|(name, export)| {
        !matches!(export, Exported::Value(..)) || (is_public(name.text) && seen.insert(name.text))
    });
    let mut kept: Vec<_> = kept.copied().collect();
    kept.reverse();
    kept
}

/// Where an exported value lies.
#[derive(Clone, Copy)]
pub struct Placed {
    pub global: GlobalId,
    pub may_fail: bool,
}

/// `values` has an item for each exported value, in order.
pub fn write<'a>(
    core: Core<'a>,
    resolved: &Resolved<'a>,
    typing: &mut Typing<'a>,
    exported: &[(Name<'a>, Exported)],
    mut values: impl Iterator<Item = Placed>,
) -> (Library, Links) {
    let Core {
        unit,
        builder,
        externals,
        ..
    } = core;
    let mut writer = Writer {
        unit,
        builder,
        library: Library::default(),
        links: Links::default(),
        types: FxHashMap::default(),
    };
    writer.dependencies(&externals);
    if unit.exports() {
        writer.own_types(resolved, typing);
    }
    for &(name, export) in exported {
        let item = writer.item(name, export, typing, &mut values);
        writer.library.exports.extend(item);
    }
    if unit.is_portable() {
        writer.needs(&externals, typing);
    }
    writer.finish()
}

struct Writer<'a> {
    unit: &'a Unit<'a>,
    builder: Builder,
    library: Library,
    links: Links,
    /// The entry of each imported type.
    types: FxHashMap<TypeRef, u32>,
}

impl<'a> Writer<'a> {
    fn dependencies(&mut self, externals: &[External]) {
        for import in &self.unit.dependencies {
            self.add_dependency(import.path, None, import.library);
        }
        self.links.needs = externals.iter().map(|external| external.global).collect();
        // Entries of the REPL use earlier ones without importing them.
        for opened in self.unit.opened {
            self.route(opened.library);
        }
    }

    fn item(
        &mut self,
        name: Name,
        export: Exported,
        typing: &mut Typing<'a>,
        values: &mut impl Iterator<Item = Placed>,
    ) -> Option<Export> {
        let item = match export {
            Exported::Type(declared) => Item::Type(declared.index),
            Exported::Import => {
                let mut imports = self.unit.dependencies.iter();
                Item::Import(imports.position(|import| import.path == name.text)? as u32)
            }
            Exported::Alias(node) => {
                let types = &typing.aliases[&AliasRef::Local(node)];
                Item::Alias(self.scheme(&typing.store.graph(types, &[])))
            }
            Exported::Value(local, fixity) => {
                let (binding, placed) = (typing.binding(local).clone(), values.next()?);
                Item::Value(ValueExport {
                    global: placed.global,
                    scheme: self.scheme(&typing.store.graph(&[binding.ty], &binding.hidden)),
                    fixity,
                    inert: binding.inert,
                    blames_caller: placed.may_fail && self.unit.is_bundled(),
                })
            }
        };
        let documentation = self.unit.source.documentation(name.span.start);
        let documentation = documentation.map(|text| self.builder.name(&text));
        Some(Export {
            name: self.builder.name(name.text),
            documentation,
            item,
        })
    }

    fn finish(mut self) -> (Library, Links) {
        let introduction = self.unit.source.introduction();
        let library = Library {
            documentation: introduction.map(|text| self.builder.name(&text)),
            module: self.builder.module,
            compiler: BUILD_ID,
            ..self.library
        };
        (library, self.links)
    }

    fn add_dependency(&mut self, path: &str, via: Option<u32>, library: LibraryId) -> u32 {
        self.library.dependencies.push(Dependency {
            path: self.builder.name(path),
            via,
        });
        self.links.dependencies.push(library);
        self.links.dependencies.len() as u32 - 1
    }

    /// The entry for a library, added by the shortest route through imports if it is not a direct one.
    fn route(&mut self, wanted: LibraryId) -> u32 {
        if let Some(known) = self
            .links
            .dependencies
            .iter()
            .position(|&each| each == wanted)
        {
            return known as u32;
        }
        let libraries = self.unit.libraries;
        let mut importers: FxHashMap<LibraryId, (LibraryId, &str)> = FxHashMap::default();
        let mut queue: std::collections::VecDeque<LibraryId> =
            self.links.dependencies.iter().copied().collect();
        while let Some(importer) = queue
            .pop_front()
            .filter(|_| !importers.contains_key(&wanted))
        {
            let loaded = &libraries[importer];
            for (entry, &imported) in loaded
                .library
                .dependencies
                .iter()
                .zip(&loaded.links.dependencies)
            {
                if entry.via.is_none() && !importers.contains_key(&imported) {
                    importers.insert(imported, (importer, &loaded.library.module[entry.path]));
                    queue.push_back(imported);
                }
            }
        }
        // An entry of the REPL reaches earlier ones by no import, but it is never stored.
        let Some(&(importer, path)) = importers.get(&wanted) else {
            return self.add_dependency("", None, wanted);
        };
        let via = deeper(|| self.route(importer));
        self.add_dependency(path, Some(via), wanted)
    }

    fn type_entry(&mut self, declared: TypeRef) -> u32 {
        if declared.library == self.unit.id {
            return declared.index;
        }
        if let Some(&known) = self.types.get(&declared) {
            return known;
        }
        let (
            module,
            &TypeEntry {
                name,
                shadowed,
                fingerprint,
                ..
            },
        ) = self.unit.libraries.type_entry(declared);
        let (name, home) = (
            self.builder.name(&module[name]),
            TypeHome::Dependency(self.route(declared.library)),
        );
        self.library.types.push(TypeEntry {
            name,
            shadowed,
            fingerprint,
            home,
        });
        self.links.types.push(declared);
        *self
            .types
            .entry(declared)
            .or_insert(self.links.types.len() as u32 - 1)
    }

    fn scheme(&mut self, graph: &Graph) -> Scheme {
        let numbered = graph.map(|label| label, |declared| self.type_entry(declared));
        numbered.map(|label| self.builder.name(label), |index| index)
    }

    /// A library's own types come first, so that their entries are their numbers.
    fn own_types(&mut self, resolved: &Resolved<'a>, typing: &mut Typing<'a>) {
        let mut later: FxHashMap<&str, u32> = FxHashMap::default();
        for data in &resolved.types {
            *later.entry(data.name).or_default() += 1;
        }
        for data in &resolved.types {
            let shadowed = later
                .entry(data.name)
                .and_modify(|count| *count -= 1)
                .or_default();
            let entry = TypeEntry {
                name: self.builder.name(data.name),
                shadowed: *shadowed,
                fingerprint: 0,
                home: TypeHome::Dependency(0),
            };
            self.library.types.push(entry);
            self.links.types.push(data.id);
        }
        for (index, data) in resolved.types.iter().enumerate() {
            let (bound, parameters) = typing.store.traits[index].clone();
            let mut hasher = blake3::Hasher::new();
            hasher.update(&encode_section(&(bound, &parameters)));
            let constructor = |(rank, &(name, _)): (u32, &(&str, u32))| {
                let graph = typing
                    .store
                    .graph(&typing.constructors[&(data.id, rank)], &[]);
                hasher.update(&encode_section(&(
                    name,
                    graph.map(
                        |label| label,
                        |declared| resolved.type_name(self.unit, declared),
                    ),
                )));
                (self.builder.name(name), self.scheme(&graph))
            };
            let constructors = (0..).zip(data.constructors).map(constructor).collect();
            let entry = &mut self.library.types[index];
            entry.home = TypeHome::Here(TypeDefinition {
                parameters,
                bound,
                constructors,
            });
            entry.fingerprint = u64::from_le_bytes(std::array::from_fn(|byte| {
                hasher.finalize().as_bytes()[byte]
            }));
        }
    }

    fn needs(&mut self, externals: &[External], typing: &Typing) {
        let libraries = self.unit.libraries;
        let mut providers: FxHashMap<ExportRef, u32> = FxHashMap::default();
        for (position, import) in (0..).zip(&self.unit.dependencies) {
            providers.extend(
                libraries[import.library]
                    .visible
                    .iter()
                    .map(|&export| (export, position)),
            );
        }
        for export in externals.iter().filter_map(|external| external.export) {
            let Some(value) = libraries.value(export) else {
                continue;
            };
            let need = Need {
                dependency: providers
                    .get(&export)
                    .copied()
                    .unwrap_or_else(|| self.route(export.library)),
                name: self.builder.name(libraries.name(export)),
                scheme: self.scheme(&libraries.scheme(export.library, &value.scheme)),
                inert: typing.relied_on.get(&export).copied().unwrap_or(0),
            };
            self.library.needs.push(need);
        }
        // The code also relies on the constructors that it builds and matches.
        let mut used: Vec<TypeRef> = typing.constructors.keys().map(|key| key.0).collect();
        used.sort_by_cached_key(|&declared| {
            (declared.library != self.unit.id).then(|| {
                (
                    libraries.type_name(declared),
                    declared.library,
                    declared.index,
                )
            })
        });
        for declared in used {
            self.type_entry(declared);
        }
    }
}

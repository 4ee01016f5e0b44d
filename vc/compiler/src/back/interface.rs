//! Writes a library's interface: what it exports, and what it needs of its dependencies.

use crate::base::BUILD_ID;
use crate::base::depth::deeper;
use crate::front::infer::Typing;
use crate::front::resolve::traits;
use crate::front::resolve::tree::{
    AliasRef, DataType, Exported, Name, Resolved, TypeSort, Variable,
};
use crate::front::types::Graph;
use crate::library::builder::Builder;
use crate::library::loaded::{ExportRef, LibraryId, Links, TypeRef};
use crate::library::unit::Unit;
use crate::middle::core::{Core, External};
use blake3::Hasher;
use bytecode_spec::{
    Dependency, Export, GlobalId, Instance, Item, Library, Method, NameId, Need, Scheme,
    TraitDefinition, TypeDefinition, TypeEntry, TypeHome, ValueExport, encode_section,
};
use rustc_hash::FxHashMap;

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
    exported: &[(Name<'a>, Exported<'a>)],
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
        let item = writer.item(name, export, resolved, typing, &mut values);
        writer.library.exports.extend(item);
    }
    if unit.is_portable() {
        writer.needs(&externals, resolved, typing);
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
        for import in self.unit.dependencies {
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
        resolved: &Resolved<'a>,
        typing: &mut Typing<'a>,
        values: &mut impl Iterator<Item = Placed>,
    ) -> Option<Export> {
        let item = match export {
            Exported::Type(TypeRef { index, .. }) => match resolved.types[index as usize].sort {
                TypeSort::Open => Item::Type(index),
                TypeSort::Opaque => Item::OpaqueType(index),
                TypeSort::Trait => Item::Trait(index),
            },
            Exported::Instance(instance) => Item::Instance(self.instance(instance, resolved)),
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
                let value = ValueExport {
                    global: placed.global,
                    scheme: self.scheme(&typing.scheme(
                        binding.ty,
                        &binding.context,
                        &binding.hidden,
                    )),
                    fixity,
                    inert: binding.inert,
                    blames_caller: (placed.may_fail && self.unit.is_bundled())
                        || self.builder.module.host_function(placed.global).is_some(),
                };
                match binding.method {
                    Some((of, position)) => Item::Method(value, of.index, position as u32),
                    None => Item::Value(value),
                }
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
            let mut hasher = blake3::Hasher::new();
            let home = match data.sort {
                TypeSort::Trait => self.trait_definition(data.id, resolved, typing, &mut hasher),
                _ => self.type_definition(data, resolved, typing, &mut hasher),
            };
            let entry = &mut self.library.types[index];
            entry.home = home;
            entry.fingerprint = u64::from_le_bytes(std::array::from_fn(|byte| {
                hasher.finalize().as_bytes()[byte]
            }));
        }
    }

    /// The scheme of a constructor or method, which also goes into its owner's fingerprint.
    fn member(
        &mut self,
        name: &str,
        graph: &Graph,
        resolved: &Resolved<'a>,
        hasher: &mut Hasher,
    ) -> (NameId, Scheme) {
        let spelled = graph.map(
            |label| label,
            |declared| resolved.type_name(self.unit, declared),
        );
        hasher.update(&encode_section(&(name, spelled)));
        (self.builder.name(name), self.scheme(graph))
    }

    fn type_definition(
        &mut self,
        data: &DataType,
        resolved: &Resolved<'a>,
        typing: &mut Typing<'a>,
        hasher: &mut Hasher,
    ) -> TypeHome {
        let (bound, parameters) = typing.store.traits[data.id.index as usize].clone();
        hasher.update(&encode_section(&(bound, &parameters)));
        let constructor = |(rank, &(name, _)): (u32, &(&str, u32))| {
            let graph = typing
                .store
                .graph(&typing.constructors[&(data.id, rank)], &[]);
            self.member(name, &graph, resolved, hasher)
        };
        let constructors = (0..).zip(data.constructors).map(constructor).collect();
        let definition = TypeDefinition {
            parameters,
            bound,
            constructors,
        };
        if data.parameters.contains(&true) {
            TypeHome::HigherOrder(definition, data.parameters.to_vec())
        } else {
            TypeHome::Here(definition)
        }
    }

    fn trait_definition(
        &mut self,
        id: TypeRef,
        resolved: &Resolved<'a>,
        typing: &mut Typing<'a>,
        hasher: &mut Hasher,
    ) -> TypeHome {
        let declared = resolved.traits.get(id);
        let implied: Vec<&str> = declared
            .context
            .iter()
            .map(|&each| resolved.type_name(self.unit, each))
            .collect();
        hasher.update(&encode_section(&(
            "trait",
            declared.awaits,
            declared.bound,
            implied,
        )));
        let locals = typing.methods[&id].clone();
        let methods = declared.methods.iter().zip(locals).map(|(method, local)| {
            let binding = typing.binding(local).clone();
            let (name, scheme) = self.member(
                method.name,
                &typing.scheme(binding.ty, &binding.context, &[]),
                resolved,
                hasher,
            );
            Method {
                name,
                scheme,
                default: method
                    .default
                    .and_then(|default| self.own_name(default, resolved)),
            }
        });
        TypeHome::Trait(TraitDefinition {
            methods: methods.collect(),
            awaits: declared.awaits,
            bound: declared.bound,
            context: declared
                .context
                .iter()
                .map(|&each| self.type_entry(each))
                .collect(),
        })
    }

    fn own_name(&mut self, variable: Variable, resolved: &Resolved) -> Option<NameId> {
        Some(
            self.builder
                .name(resolved.locals[variable.as_local()?.0 as usize].name.text),
        )
    }

    fn instance(&mut self, instance: &traits::Instance, resolved: &Resolved) -> Instance {
        Instance {
            of: self.type_entry(instance.of),
            head: instance.head.map(|declared| self.type_entry(declared)),
            bounds: instance.bounds.to_vec(),
            context: instance
                .context
                .iter()
                .map(|&(of, position)| (self.type_entry(of), position as u32))
                .collect(),
            methods: instance
                .methods
                .iter()
                .filter_map(|&method| self.own_name(method, resolved))
                .collect(),
        }
    }

    fn needs(&mut self, externals: &[External], resolved: &Resolved, typing: &Typing) {
        let libraries = self.unit.libraries;
        let mut providers: FxHashMap<ExportRef, u32> = FxHashMap::default();
        for (position, import) in (0..).zip(self.unit.dependencies) {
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
        // The code also relies on the constructors that it builds and matches, and on the layout of dictionaries.
        let mut used: Vec<TypeRef> = typing.constructors.keys().map(|key| key.0).collect();
        used.extend(resolved.traits.used());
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

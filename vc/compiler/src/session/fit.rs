//! Checks that a stored library still fits its dependencies, matching by name and type.

use crate::base::diagnostic::Unfit;
use crate::front::types::Printer;
use crate::library::loaded::{ExportRef, GlobalRef, Libraries, LibraryId, Links, TypeRef};
use bytecode_spec::{Library, TypeEntry, TypeHome};
use rustc_hash::FxHashMap;

/// The library that `importer` imports under this path.
pub fn imported_by(
    libraries: &Libraries,
    importer: LibraryId,
    path: &str,
) -> Result<LibraryId, Unfit> {
    let loaded = &libraries[importer];
    let mut imports = loaded
        .library
        .dependencies
        .iter()
        .zip(&loaded.links.dependencies);
    let found = imports
        .find(|(entry, _)| entry.via.is_none() && &loaded.library.module[entry.path] == path);
    found
        .map(|(_, &library)| library)
        .ok_or_else(|| Unfit::ImportGone {
            home: loaded.name.clone(),
            path: path.to_owned(),
        })
}

/// Resolves what a library needs, or says what has changed.
pub fn links(
    libraries: &Libraries,
    library: &Library,
    dependencies: Vec<LibraryId>,
) -> Result<Links, Unfit> {
    let (own, module) = (libraries.next_id(), &library.module);
    let resolve = |(index, entry): (u32, &TypeEntry)| match entry.home {
        TypeHome::Here(_) => Ok(TypeRef {
            library: own,
            index,
        }),
        TypeHome::Dependency(home) => find_type(
            libraries,
            dependencies[home as usize],
            &module[entry.name],
            entry,
        ),
    };
    let types: Vec<TypeRef> = (0..)
        .zip(&library.types)
        .map(resolve)
        .collect::<Result<_, _>>()?;
    let type_name = |declared: TypeRef| {
        if declared.library == own {
            &module[library.types[declared.index as usize].name]
        } else {
            libraries.type_name(declared)
        }
    };
    let mut values: FxHashMap<LibraryId, FxHashMap<&str, ExportRef>> = FxHashMap::default();
    let mut needs = Vec::with_capacity(library.needs.len());
    for need in &library.needs {
        let (provider, name) = (dependencies[need.dependency as usize], &module[need.name]);
        let (visible, source) = (&libraries[provider].visible, &libraries[provider].name);
        let values = values.entry(provider).or_insert_with(|| {
            visible
                .iter()
                .map(|&export| (libraries.name(export), export))
                .collect()
        });
        let export = values
            .get(name)
            .copied()
            .or_else(|| libraries.own_value(provider, name));
        let found = export.and_then(|export| Some((export.library, libraries.value(export)?)));
        let (home, value) = found.ok_or_else(|| Unfit::ValueGone {
            home: source.clone(),
            name: name.to_owned(),
        })?;
        let wanted = need
            .scheme
            .map(|label| &module[label], |index| types[index as usize]);
        let given = libraries.scheme(home, &value.scheme);
        if wanted != given || value.inert < need.inert {
            let [before, now] =
                [&wanted, &given].map(|graph| Printer::new(graph, &type_name).brief(0));
            let (home, name) = (source.clone(), name.to_owned());
            return Err(if before == now {
                Unfit::ValueReworked { home, name }
            } else {
                Unfit::ValueRetyped {
                    home,
                    name,
                    before,
                    now,
                }
            });
        }
        needs.push(GlobalRef {
            library: home,
            global: value.global,
        });
    }
    Ok(Links {
        dependencies,
        types,
        needs,
    })
}

fn find_type(
    libraries: &Libraries,
    home: LibraryId,
    name: &str,
    wanted: &TypeEntry,
) -> Result<TypeRef, Unfit> {
    let loaded = &libraries[home];
    let is_wanted = |entry: &TypeEntry| {
        matches!(entry.home, TypeHome::Here(_))
            && entry.shadowed == wanted.shadowed
            && &loaded.library.module[entry.name] == name
    };
    match loaded.library.types.iter().position(is_wanted) {
        Some(index) if loaded.library.types[index].fingerprint == wanted.fingerprint => {
            Ok(TypeRef {
                library: home,
                index: index as u32,
            })
        }
        found => {
            let (home, name) = (loaded.name.clone(), name.to_owned());
            Err(match found {
                Some(_) => Unfit::TypeChanged { home, name },
                None => Unfit::TypeGone { home, name },
            })
        }
    }
}

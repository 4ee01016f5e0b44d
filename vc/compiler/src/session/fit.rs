//! Checks that a stored library still fits its dependencies, matching by name and type.

use crate::base::diagnostic::Unfit;
use crate::front::types::Printer;
use crate::library::additions::for_version_1;
use crate::library::loaded::{ExportRef, GlobalRef, Libraries, LibraryId, Links, TypeRef};
use bytecode_spec::{Library, Need, TypeEntry, TypeHome};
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
    let module = &library.module;
    let resolve = |(index, entry): (u32, &TypeEntry)| match entry.home {
        TypeHome::Here(_) | TypeHome::HigherOrder(..) | TypeHome::Trait(_) => Ok(TypeRef {
            library: libraries.next_id(),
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

    let mut fitting = Fitting {
        libraries,
        library,
        types: &types,
        visible: FxHashMap::default(),
    };
    let needs = library
        .needs
        .iter()
        .map(|need| fitting.meet(need, dependencies[need.dependency as usize]));
    let needs = needs.collect::<Result<_, _>>()?;
    Ok(Links {
        dependencies,
        types,
        needs,
    })
}

struct Fitting<'a> {
    libraries: &'a Libraries,
    library: &'a Library,
    types: &'a [TypeRef],
    /// What each dependency exports, by name.
    visible: FxHashMap<LibraryId, FxHashMap<&'a str, ExportRef>>,
}

impl<'a> Fitting<'a> {
    fn find(&mut self, provider: LibraryId, name: &str) -> Option<ExportRef> {
        let libraries = self.libraries;
        let visible = self.visible.entry(provider).or_insert_with(|| {
            let exports = libraries[provider].visible.iter();
            exports
                .map(|&export| (libraries.name(export), export))
                .collect()
        });
        let found = visible
            .get(name)
            .copied()
            .or_else(|| libraries.own_value(provider, name))?;
        match for_version_1(name) {
            Some(kept) if self.library.is_version_1 && libraries.is_bundled(found.library) => {
                libraries.own_value(libraries.builtin()?, kept)
            }
            _ => Some(found),
        }
    }

    fn type_name(&self, declared: TypeRef) -> &'a str {
        if declared.library == self.libraries.next_id() {
            &self.library.module[self.library.types[declared.index as usize].name]
        } else {
            self.libraries.type_name(declared)
        }
    }

    fn meet(&mut self, need: &Need, provider: LibraryId) -> Result<GlobalRef, Unfit> {
        let (libraries, module) = (self.libraries, &self.library.module);
        let names = || {
            (
                libraries[provider].name.clone(),
                module[need.name].to_owned(),
            )
        };
        let export = self.find(provider, &module[need.name]);
        let Some((ExportRef { library, .. }, value)) =
            export.zip(export.and_then(|export| libraries.value(export)))
        else {
            let (home, name) = names();
            return Err(Unfit::ValueGone { home, name });
        };

        let wanted = need
            .scheme
            .map(|label| &module[label], |index| self.types[index as usize]);
        let given = libraries.scheme(library, &value.scheme);
        if wanted == given && value.inert >= need.inert {
            return Ok(GlobalRef {
                library,
                global: value.global,
            });
        }
        let type_name = |declared| self.type_name(declared);
        let [before, now] =
            [&wanted, &given].map(|graph| Printer::new(graph, &type_name).scheme_in_brief());
        let (home, name) = names();
        Err(if before == now {
            Unfit::ValueReworked { home, name }
        } else {
            Unfit::ValueRetyped {
                home,
                name,
                before,
                now,
            }
        })
    }
}

fn find_type(
    libraries: &Libraries,
    home: LibraryId,
    name: &str,
    wanted: &TypeEntry,
) -> Result<TypeRef, Unfit> {
    let loaded = &libraries[home];
    let is_wanted = |entry: &TypeEntry| {
        !matches!(entry.home, TypeHome::Dependency(_))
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

//! The compiler's view of the file system: finds imports, and names them.

use crate::arguments::CompileOptions;
use crate::cache::Cache;
use bytecode_spec::{Digest, Library};
use std::path::{Component, Path, PathBuf};
use vc_compiler::{BUILTIN, Host, Located, NotFound, Origin};
use vvm::command::{complain, is_dash, read_file, reason, shown_name};

pub struct Files {
    pub cache: Cache,
    search: Vec<PathBuf>,
    verbose: bool,
    naming: Naming,
}

/// How a program names its sources in run-time errors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// As the command line does, for a program that is run at once.
    AsGiven,
    /// With nothing that depends on where the build ran, for a program that is stored.
    Portable,
}

/// A folder in which imports are looked for.
struct Folder<'a> {
    real: &'a Path,
    /// Its name in messages.
    shown: &'a Path,
    /// Its name in stored programs.
    recorded: &'a Path,
}

/// Removes `.`, and `..` after a name. This is for showing a path; opening one follows links.
fn tidy(path: &Path) -> String {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir
                if matches!(tidied.components().next_back(), Some(Component::Normal(_))) =>
            {
                _ = tidied.pop()
            }
            other => tidied.push(other),
        }
    }
    tidied
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// A `.vl` is the same library as the source that it stands for.
fn identity(file: &Path) -> PathBuf {
    let mut real = std::fs::canonicalize(file).unwrap_or_else(|_| file.to_owned());
    if real.extension().is_some_and(|extension| extension == "vl") {
        real.set_extension("v");
    }
    real
}

fn is_built_from(compiled: &Path, source: &Path) -> bool {
    let library = read_file(compiled)
        .ok()
        .and_then(|bytes| Library::from_bytes(&bytes).ok());
    library
        .zip(read_file(source).ok())
        .is_some_and(|(library, text)| library.source == vc_compiler::source_hash(&text))
}

impl Files {
    pub fn new(options: &CompileOptions, naming: Naming) -> Self {
        let listed = std::env::var_os("V_PATH").unwrap_or_default();
        let listed = std::env::split_paths(&listed).filter(|folder| !folder.as_os_str().is_empty());
        Self {
            cache: Cache::new(),
            search: options.include.iter().cloned().chain(listed).collect(),
            verbose: options.verbose,
            naming,
        }
    }

    /// The origin of a file named on the command line.
    pub fn origin(&self, file: &Path) -> Origin {
        let shown = shown_name(file);
        let file = if is_dash(file) {
            Path::new(&shown)
        } else {
            file
        };
        let name = file
            .file_name()
            .filter(|_| self.naming == Naming::Portable)
            .map(|name| name.to_string_lossy().into_owned());
        Origin {
            identity: identity(file),
            recorded: name.unwrap_or_else(|| shown.clone()),
            shown,
        }
    }

    /// The paths that a file could import, and the folders that may lead to more, as far as they start so.
    pub fn import_paths(&self, importer: &Origin, start: &str) -> Vec<String> {
        let bundled = v_stdlib::LIBRARIES
            .iter()
            .map(|library| library.0.to_owned());
        let mut paths: Vec<String> = bundled
            .filter(|path| !path.contains("/internal/") && path != BUILTIN)
            .collect();
        let prefix = &start[..start.rfind('/').map_or(0, |slash| slash + 1)];
        for folder in self.folders(importer) {
            let is_other =
                |path: &String| folder.real.join(format!("{path}.v")) != importer.identity;
            paths.extend(neighbours(folder.real, start).into_iter().filter(is_other));
            let entries = std::fs::read_dir(folder.real.join(prefix))
                .into_iter()
                .flatten()
                .flatten();
            let names = entries
                .filter(|entry| entry.path().is_dir())
                .filter_map(|entry| entry.file_name().into_string().ok());
            paths.extend(
                names
                    .filter(|name| !name.starts_with('.'))
                    .map(|name| format!("{prefix}{name}/")),
            );
        }
        paths.retain(|path| path.starts_with(start));
        paths.sort();
        paths.dedup();
        paths
    }

    fn folders<'a>(&'a self, importer: &'a Origin) -> Vec<Folder<'a>> {
        let beside = Folder {
            real: folder_of(&importer.identity),
            shown: folder_of(Path::new(&importer.shown)),
            recorded: folder_of(Path::new(&importer.recorded)),
        };
        let searched = self.search.iter().map(|folder| Folder {
            real: folder,
            shown: folder,
            recorded: Path::new(""),
        });
        std::iter::once(beside).chain(searched).collect()
    }

    fn look(&self, folder: &Folder, path: &str) -> Option<Located> {
        let stem = path
            .strip_suffix(".vl")
            .or(path.strip_suffix(".v"))
            .unwrap_or(path);
        let existing = |name: &str| Some(folder.real.join(name)).filter(|file| file.is_file());
        let (mut name, compiled) = (format!("{stem}.v"), existing(&format!("{stem}.vl")));
        let mut source = existing(&name);
        let mut is_apart = false;
        if path.ends_with(".vl") {
            // A `.vl` that is asked for by name is used even if the source beside it has moved on.
            let compiled = compiled.as_ref()?;
            is_apart = source
                .take_if(|source| !is_built_from(compiled, source))
                .is_some();
        } else if source.is_none() && compiled.is_none() && Path::new(path).extension().is_some() {
            (source, name) = (existing(path), path.to_owned());
        }
        let mut identity = identity(source.as_ref().or(compiled.as_ref())?);
        if is_apart {
            identity.set_extension("vl");
        }
        let recorded = match self.naming {
            Naming::AsGiven => tidy(&folder.shown.join(&name)),
            Naming::Portable => tidy(&folder.recorded.join(&name)),
        };
        let shown = tidy(&folder.shown.join(if source.is_some() {
            name
        } else {
            format!("{stem}.vl")
        }));
        Some(Located {
            origin: Origin {
                identity,
                shown,
                recorded,
            },
            source,
            compiled,
        })
    }
}

/// The import paths of the libraries beside where `path` would be.
fn neighbours(folder: &Path, path: &str) -> Vec<String> {
    let prefix = &path[..path.rfind('/').map_or(0, |slash| slash + 1)];
    let entries = std::fs::read_dir(folder.join(prefix).join("."))
        .into_iter()
        .flatten()
        .flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    names
        .filter_map(|name| {
            Some(format!(
                "{prefix}{}",
                name.strip_suffix(".v").or(name.strip_suffix(".vl"))?
            ))
        })
        .collect()
}

impl Host for Files {
    fn bundled(&self) -> &[(&str, &[u8])] {
        v_stdlib::LIBRARIES
    }

    fn locate(&mut self, importer: &Origin, path: &str) -> Result<Located, NotFound> {
        let folders = self.folders(importer);
        let found = folders.iter().find_map(|folder| self.look(folder, path));
        found.ok_or_else(|| NotFound {
            tried: folders
                .iter()
                .map(|folder| tidy(&folder.shown.join(path)))
                .collect(),
            neighbours: folders
                .iter()
                .flat_map(|folder| neighbours(folder.real, path))
                .collect(),
        })
    }

    fn read(&mut self, file: &Path) -> Result<Vec<u8>, String> {
        read_file(file).map_err(|error| reason(&error))
    }

    fn cached(&mut self, key: &Digest) -> Option<Vec<u8>> {
        self.cache.get(key)
    }

    fn cache(&mut self, key: &Digest, library: &[u8]) {
        self.cache.put(key, library);
    }

    fn imported(&mut self, shown: &str, compiled: bool) {
        if self.verbose {
            complain(format_args!(
                "{} {shown}",
                if compiled { "compiled" } else { "cached" }
            ));
        }
    }
}

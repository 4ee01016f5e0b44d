//! Loads an imported library: from the bundle, from a `.vl`, from the cache, or by compiling it.

use super::{
    BUILTIN, Compiled, Failure, Goal, Host, Located, Origin, PRELUDE, Session, decode, fit,
};
use crate::base::BUILD_ID;
use crate::base::depth::deeper;
use crate::base::diagnostic::{Diagnostic, nearest};
use crate::library::collections;
use crate::library::loaded::{LibraryId, Links, Standing};
use bumpalo::Bump;
use bytecode_spec::{Digest, Library};
use std::path::PathBuf;

/// How long a chain of imports may be.
const MAX_IMPORT_DEPTH: usize = 2000;

fn refusal(shown: &str, reason: impl std::fmt::Display) -> Failure {
    vec![Diagnostic::new(format!(
        "cannot use the library {shown}: {reason}"
    ))]
}

fn not_found<'a>(
    path: &str,
    hints: Vec<String>,
    neighbours: impl Iterator<Item = &'a str>,
) -> Failure {
    let close = nearest(path.trim_end_matches(".v"), neighbours)
        .map(|close| format!("did you mean \"{close}\"?"));
    let mut error = Diagnostic::new(format!("cannot find the library \"{path}\"")).hint_if(close);
    error.hints.extend(hints);
    vec![error]
}

fn is_advertised(path: &str) -> bool {
    path != BUILTIN && !path.contains("/internal/")
}

/// Tells, for each unknown name, which bundled libraries have it.
pub(super) fn suggest_imports(host: &impl Host, mut errors: Failure) -> Failure {
    let libraries = std::cell::LazyCell::new(|| {
        let advertised = host.bundled().iter().filter(|each| is_advertised(each.0));
        advertised
            .filter_map(|(path, bytes)| Some((path, Library::from_bytes(bytes).ok()?)))
            .collect::<Vec<_>>()
    });
    for error in &mut errors {
        let Some(name) = crate::front::resolve::unknown_value(error) else {
            continue;
        };
        let homes = libraries.iter().filter(|(_, library)| {
            library
                .exports
                .iter()
                .any(|export| &library.module[export.name] == name)
        });
        let imports: Vec<String> = homes
            .map(|(path, _)| format!("`import \"{path}\"`"))
            .collect();
        if !imports.is_empty()
            && error.labels.len() == 1
            && !error.hints.iter().any(|hint| hint.contains("`rec`"))
        {
            error
                .hints
                .push(format!("`{name}` comes with {}", imports.join(" or ")));
        }
    }
    errors
}

fn is_bundled_path(path: &str) -> bool {
    path.starts_with("std/")
}

impl<H: Host> Session<H> {
    /// Loads the library that `import path` means in a file.
    pub fn import(&mut self, importer: &Origin, path: &str) -> Result<LibraryId, Vec<Diagnostic>> {
        if is_bundled_path(path) {
            return self.import_bundled(path);
        }
        let located = self
            .host
            .locate(importer, path)
            .map_err(|(hints, mut neighbours)| {
                neighbours.extend(self.host.bundled().iter().map(|each| each.0.to_owned()));
                let bundled = format!("std/{path}");
                let hint = neighbours
                    .contains(&bundled)
                    .then(|| format!("did you mean \"{bundled}\"?"));
                not_found(
                    path,
                    hint.into_iter().chain(hints).collect(),
                    neighbours.iter().map(String::as_str),
                )
            })?;
        let origin = &located.origin;
        if let Some(&loaded) = self.current.get(&origin.identity) {
            return Ok(loaded);
        }
        if let Some(start) = self
            .importing
            .iter()
            .position(|other| other.identity == origin.identity)
        {
            let cycle: Vec<&str> = self.importing[start..]
                .iter()
                .chain([origin])
                .map(|each| each.shown.as_str())
                .collect();
            let error = Diagnostic::new(format!("import cycle: {}", cycle.join(" -> ")));
            return Err(vec![error.hint(
                "move what these files share into a library that imports none of them",
            )]);
        }
        if self.importing.len() > MAX_IMPORT_DEPTH {
            return Err(refusal(
                &origin.shown,
                format!("imports are chained more than {MAX_IMPORT_DEPTH} deep"),
            ));
        }
        self.importing.push(origin.clone());
        let loaded = deeper(|| self.import_files(&located));
        self.importing.pop();
        let (id, compiled) = loaded?;
        self.host.imported(&origin.shown, compiled);
        self.current.insert(origin.identity.clone(), id);
        self.earlier.insert(origin.identity.clone(), id);
        Ok(id)
    }

    fn import_bundled(&mut self, spelled: &str) -> Result<LibraryId, Failure> {
        let path = spelled
            .strip_suffix(".vl")
            .or(spelled.strip_suffix(".v"))
            .unwrap_or(spelled);
        if let Some(&loaded) = self.bundled.get(path) {
            return Ok(loaded);
        }
        let all = self.host.bundled();
        let Some((_, bytes)) = all.iter().find(|each| each.0 == path) else {
            let names: Vec<&str> = all
                .iter()
                .map(|each| each.0)
                .filter(|name| is_advertised(name))
                .collect();
            return Err(not_found(
                path,
                vec![format!("the bundled libraries are {}", names.join(", "))],
                names.into_iter(),
            ));
        };
        let library = self
            .timings
            .time("load", || Library::from_bytes(bytes))
            .map_err(|error| refusal(path, error))?;
        let origin = Origin {
            identity: PathBuf::new(),
            shown: path.to_owned(),
            recorded: format!("{path}.v"),
        };
        let id = self.admit(&origin, library, Standing::Bundled)?;
        self.bundled.insert(path.to_owned(), id);
        if path != BUILTIN && path != PRELUDE {
            self.host.imported(path, false);
        }
        Ok(id)
    }

    /// Loads the contents of a `.vl`, and the libraries that it needs.
    pub fn load(&mut self, origin: &Origin, bytes: &[u8]) -> Result<LibraryId, Vec<Diagnostic>> {
        let library = self
            .timings
            .time("load", || Library::from_bytes(bytes))
            .map_err(|error| refusal(&origin.shown, error))?;
        self.admit(origin, library, Standing::User)
    }

    fn admit(
        &mut self,
        origin: &Origin,
        mut library: Library,
        standing: Standing,
    ) -> Result<LibraryId, Failure> {
        let mut dependencies: Vec<LibraryId> = Vec::with_capacity(library.dependencies.len());
        let unfit = |reason: String| {
            let error = Diagnostic::new(format!(
                "the library {} no longer fits its dependencies: {reason}",
                origin.shown
            ));
            vec![error.hint("compile it again from its source, or restore the dependency that it was compiled with")]
        };
        for entry in &library.dependencies {
            let path = &library.module[entry.path];
            dependencies.push(match entry.via.filter(|_| !is_bundled_path(path)) {
                None => self.import(origin, path).map_err(|mut errors| {
                    errors
                        .iter_mut()
                        .filter(|error| error.source.is_none())
                        .for_each(|error| error.hints.push(format!("{} needs it", origin.shown)));
                    errors
                })?,
                Some(via) => fit::imported_by(&self.libraries, dependencies[via as usize], path)
                    .map_err(unfit)?,
            });
        }
        let direct = library
            .dependencies
            .iter()
            .zip(&dependencies)
            .filter(|pair| pair.0.via.is_none());
        let fingerprint = self.fingerprint(&library.source, direct.map(|pair| *pair.1));
        if let Some(unchanged) = self.unchanged(origin, &fingerprint) {
            return Ok(unchanged);
        }
        let links: Links = self
            .timings
            .time("load", || {
                fit::links(&self.libraries, &library, dependencies)
            })
            .map_err(unfit)?;
        if library.is_version_1 {
            collections::migrate(&self.libraries, &mut library, &links);
        }
        let id = self
            .libraries
            .add(library, links, origin.recorded.clone(), standing);
        self.fingerprints.insert(id, fingerprint);
        Ok(id)
    }

    /// The library as an earlier compilation of this session loaded it, if it is still the same.
    fn unchanged(&self, origin: &Origin, fingerprint: &Digest) -> Option<LibraryId> {
        self.earlier
            .get(&origin.identity)
            .copied()
            .filter(|earlier| self.fingerprints.get(earlier) == Some(fingerprint))
    }

    /// Gives the library, and whether it had to be compiled.
    fn import_files(
        &mut self,
        Located {
            origin,
            source,
            compiled,
        }: &Located,
    ) -> Result<(LibraryId, bool), Failure> {
        let file = source
            .as_ref()
            .or(compiled.as_ref())
            .unwrap_or(&origin.identity);
        let bytes = self
            .host
            .read(file)
            .map_err(|reason| refusal(&origin.shown, reason))?;
        if source.is_none() {
            return Ok((self.load(origin, &bytes)?, false));
        }
        let (source, arena) = (decode(origin, &bytes)?, Bump::new());
        let prepared = self.prepare(origin, &source, &arena)?;
        let inputs = prepared.inputs;
        let key = *blake3::hash(
            &[
                &inputs[..],
                &BUILD_ID.to_le_bytes(),
                &[self.options.optimise.into()],
            ]
            .concat(),
        )
        .as_bytes();
        let ready = self
            .unchanged(origin, &inputs)
            .or_else(|| {
                compiled
                    .as_ref()
                    .and_then(|file| self.host.read(file).ok())
                    .and_then(|bytes| self.stand_in(origin, &bytes, &inputs))
            })
            .or_else(|| {
                self.host
                    .cached(&key)
                    .and_then(|bytes| self.stand_in(origin, &bytes, &inputs))
            });
        if let Some(id) = ready {
            return Ok((id, false));
        }
        let Compiled { id: Some(id), .. } = self.build(origin, prepared, Goal::Library)? else {
            unreachable!("a library has code")
        };
        self.host
            .cache(&key, &self.libraries[id].library.to_bytes());
        Ok((id, true))
    }

    /// A compiled copy, if it was built from these inputs. One that is damaged or stale is passed over.
    fn stand_in(&mut self, origin: &Origin, bytes: &[u8], inputs: &Digest) -> Option<LibraryId> {
        let library = self
            .timings
            .time("load", || Library::from_bytes(bytes))
            .ok()?;
        (library.inputs == *inputs).then(|| self.admit(origin, library, Standing::User).ok())?
    }
}

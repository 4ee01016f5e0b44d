//! Loads an imported library: from the bundle, from a `.vl`, from the cache, or by compiling it.

use super::{
    BUILTIN, Compiled, Failure, Goal, Host, Located, Origin, PRELUDE, Prepared, Session, decode,
    fit, suggest,
};
use crate::base::BUILD_ID;
use crate::base::depth::deeper;
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Refusal, Unfit};
use crate::library::collections;
use crate::library::loaded::{LibraryId, Links, Standing};
use crate::session::host::NotFound;
use bumpalo::Bump;
use bytecode_spec::{Digest, Library};
use std::path::PathBuf;

/// How long a chain of imports may be.
const MAX_IMPORT_DEPTH: usize = 2000;

fn refusal(shown: &str, reason: Refusal) -> Failure {
    let file = shown.to_owned();
    vec![Diagnostic::new(Kind::UnusableLibrary { file, reason })]
}

fn unfit(origin: &Origin, change: Unfit) -> Failure {
    let file = origin.shown.clone();
    vec![Diagnostic::new(Kind::UnfitLibrary { file, change }).hint(Advice::CompileAgain)]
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
        let located = self.host.locate(importer, path);
        let located = located.map_err(|missing| suggest::not_found(&self.host, path, missing))?;
        let origin = &located.origin;
        if let Some(&loaded) = self.current.get(&origin.identity) {
            return Ok(loaded);
        }
        self.check_chain(origin)?;
        self.importing.push(origin.clone());
        let loaded = deeper(|| self.import_files(&located));
        self.importing.pop();
        let (id, compiled) = loaded?;
        self.host.imported(&origin.shown, compiled);
        self.current.insert(origin.identity.clone(), id);
        self.earlier.insert(origin.identity.clone(), id);
        Ok(id)
    }

    /// Checks that the chain of imports being loaded can go on to this library.
    fn check_chain(&self, next: &Origin) -> Result<(), Failure> {
        let is_next = |other: &Origin| other.identity == next.identity;
        if let Some(start) = self.importing.iter().position(is_next) {
            let cycle = self.importing[start..].iter().chain([next]);
            let files = cycle.map(|each| each.shown.clone()).collect();
            return Err(vec![
                Diagnostic::new(Kind::ImportCycle { files }).hint(Advice::BreakCycle),
            ]);
        }
        if self.importing.len() > MAX_IMPORT_DEPTH {
            let limit = MAX_IMPORT_DEPTH;
            return Err(refusal(&next.shown, Refusal::ImportsTooDeep { limit }));
        }
        Ok(())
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
            return Err(suggest::not_found(&self.host, path, NotFound::default()));
        };
        let library = self
            .timings
            .time("load", || Library::from_bytes(bytes))
            .map_err(|error| refusal(path, Refusal::Format { error }))?;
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
            .map_err(|error| refusal(&origin.shown, Refusal::Format { error }))?;
        self.admit(origin, library, Standing::User)
    }

    fn dependencies_of(
        &mut self,
        origin: &Origin,
        library: &Library,
    ) -> Result<Vec<LibraryId>, Failure> {
        let needed_by = |error: Diagnostic| {
            let file = origin.shown.clone();
            let advice = error.source.is_none().then_some(Advice::NeededBy { file });
            error.hints(advice)
        };
        let mut dependencies: Vec<LibraryId> = Vec::with_capacity(library.dependencies.len());
        for entry in &library.dependencies {
            let path = &library.module[entry.path];
            dependencies.push(match entry.via.filter(|_| !is_bundled_path(path)) {
                None => self
                    .import(origin, path)
                    .map_err(|errors| errors.into_iter().map(needed_by).collect::<Failure>())?,
                Some(via) => fit::imported_by(&self.libraries, dependencies[via as usize], path)
                    .map_err(|change| unfit(origin, change))?,
            });
        }
        Ok(dependencies)
    }

    fn admit(
        &mut self,
        origin: &Origin,
        mut library: Library,
        standing: Standing,
    ) -> Result<LibraryId, Failure> {
        let dependencies = self.dependencies_of(origin, &library)?;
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
            .map_err(|change| unfit(origin, change))?;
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
            .map_err(|reason| refusal(&origin.shown, Refusal::System { reason }))?;
        if source.is_none() {
            return Ok((self.load(origin, &bytes)?, false));
        }
        let (source, arena) = (decode(origin, &bytes)?, Bump::new());
        let prepared = self.prepare(origin, &source, &arena)?;
        let inputs = prepared.inputs;
        let key = self.cache_key(&prepared);
        if let Some(id) = self.unchanged(origin, &inputs) {
            return Ok((id, false));
        }
        if self.is_checking {
            self.repeat_warnings(origin, &prepared, &key)?;
        }
        let beside = compiled.as_ref().and_then(|file| self.host.read(file).ok());
        let ready = beside
            .and_then(|bytes| self.stand_in(origin, &bytes, &inputs))
            .or_else(|| {
                let bytes = self.host.cached(&key)?;
                self.stand_in(origin, &bytes, &inputs)
            });
        if let Some(id) = ready {
            return Ok((id, false));
        }
        let Compiled { id: Some(id), .. } = self.build(origin, prepared, Goal::Import)? else {
            unreachable!("a library has code")
        };
        self.host
            .cache(&key, &self.libraries[id].library.to_bytes());
        Ok((id, true))
    }

    /// Checks an imported source, unless the cache remembers that it has no warnings.
    fn repeat_warnings(
        &mut self,
        origin: &Origin,
        prepared: &Prepared,
        key: &Digest,
    ) -> Result<(), Failure> {
        let (key, known) = (blake3::derive_key("no warnings", key), self.warnings.len());
        if self.host.cached(&key).is_none() {
            self.build(origin, prepared.clone(), Goal::Check)?;
            if self.warnings.len() == known {
                self.host.cache(&key, &[]);
            }
        }
        Ok(())
    }

    fn cache_key(&self, prepared: &Prepared) -> Digest {
        let mut hasher = blake3::Hasher::new();
        hasher
            .update(&prepared.inputs)
            .update(&BUILD_ID.to_le_bytes());
        // Code that is inlined brings the name of its file along.
        for import in &prepared.dependencies {
            hasher.update(&self.libraries[import.library].names);
        }
        hasher
            .update(&[self.options.optimise.into()])
            .finalize()
            .into()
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

//! What a session needs of the program that it runs in.

use bytecode_spec::Digest;
use std::path::{Path, PathBuf};

/// Where a source or library comes from.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The same for every spelling of its path. Its imports are looked for beside it.
    pub identity: PathBuf,
    /// Its name in the compiler's messages.
    pub shown: String,
    /// The name of its source in run-time errors.
    pub recorded: String,
}

/// The files behind an import; there is at least one.
pub struct Located {
    pub origin: Origin,
    pub source: Option<PathBuf>,
    pub compiled: Option<PathBuf>,
}

/// What a host knows of an import that it cannot find.
#[derive(Default)]
pub struct NotFound {
    /// The paths at which it looked.
    pub tried: Vec<String>,
    /// The import paths of the libraries near those.
    pub neighbours: Vec<String>,
}

/// All of the outside world that the compiler sees. Only the bundled libraries are required.
pub trait Host {
    /// The path and the `.vl` of each bundled library.
    fn bundled(&self) -> &[(&str, &[u8])];

    /// Finds an import.
    fn locate(&mut self, _importer: &Origin, _path: &str) -> Result<Located, NotFound> {
        Err(NotFound::default())
    }

    /// Reads a file that [`Self::locate`] named. A failure gives the reason.
    fn read(&mut self, _file: &Path) -> Result<Vec<u8>, String> {
        Err("files cannot be read here".to_owned())
    }

    fn cached(&mut self, _key: &Digest) -> Option<Vec<u8>> {
        None
    }

    fn cache(&mut self, _key: &Digest, _library: &[u8]) {}

    /// Hears of each imported library, and whether it had to be compiled.
    fn imported(&mut self, _shown: &str, _compiled: bool) {}
}

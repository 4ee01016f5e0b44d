//! One file on its way through the compiler: what every phase may read.

use super::loaded::{ExportRef, Libraries, LibraryId};
use crate::base::alarm::Alarm;
use crate::base::source::Source;
use bumpalo::Bump;

/// A library that is in scope.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Opened {
    pub library: LibraryId,
    pub prefix: Option<String>,
}

impl From<LibraryId> for Opened {
    fn from(library: LibraryId) -> Self {
        Self {
            library,
            prefix: None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Import<'a> {
    /// As it is spelled.
    pub path: &'a str,
    pub library: LibraryId,
}

/// What a file is, which decides what it exports and what its code may rely on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Program,
    /// An entry of the REPL, which may have both declarations and a result.
    Entry,
    Library,
    /// A library of the toolchain, which may use primitives.
    Bundled,
    /// The first of those. It also exports its private names, which sugar stands for.
    Builtin,
}

/// How much the front end finds out, beyond what making code needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    None,
    /// What is never used.
    Lints,
    /// Also the meaning and the type of everything, for an editor.
    Index,
}

pub struct Unit<'a> {
    pub arena: &'a Bump,
    pub source: &'a Source,
    /// The name of the source in run-time errors.
    pub name: &'a str,
    pub libraries: &'a Libraries,
    /// The id that the result will have.
    pub id: LibraryId,
    /// What is in scope from the start.
    pub opened: &'a [Opened],
    /// Every library that it imports, in the order that they run.
    pub dependencies: &'a [Import<'a>],
    /// The function behind `[a..b]`.
    pub range: Option<ExportRef>,
    pub purpose: Purpose,
    pub detail: Detail,
    pub optimises: bool,
    /// Whether the result is kept only for exactly these dependencies, as an entry of the cache is.
    pub is_pinned: bool,
    pub alarm: &'a Alarm,
}

impl Unit<'_> {
    /// The library that a path means. Only an editor goes on without one.
    pub fn imported(&self, path: &str) -> Option<LibraryId> {
        let found = self.dependencies.iter().find(|import| import.path == path);
        found.map(|import| import.library)
    }

    pub fn is_bundled(&self) -> bool {
        matches!(self.purpose, Purpose::Bundled | Purpose::Builtin)
    }

    /// Whether it is `std/builtin` or the prelude.
    pub fn is_core(&self) -> bool {
        self.is_bundled() && self.libraries.next_id().0 < 2
    }

    /// Whether the result may be stored and linked against later versions of its dependencies. It then
    /// relies on nothing but the names and types of their values, unless they are bundled.
    pub fn is_portable(&self) -> bool {
        !matches!(self.purpose, Purpose::Program | Purpose::Entry)
    }

    /// Whether later files may use its declarations.
    pub fn exports(&self) -> bool {
        self.purpose != Purpose::Program
    }

    pub fn keeps_private(&self) -> bool {
        matches!(self.purpose, Purpose::Entry | Purpose::Builtin)
    }

    /// Whether the code may depend on how a library's values are defined.
    pub fn sees_inside(&self, library: LibraryId) -> bool {
        !self.is_portable() || self.libraries.is_bundled(library)
    }

    /// Whether it may hold copies of a library's code. Its interface must not depend on that, since a
    /// `.vl` and an entry of the cache stand in for each other.
    pub fn copies_from(&self, library: LibraryId) -> bool {
        self.is_pinned || self.sees_inside(library)
    }
}

//! One file on its way through the compiler: what every phase may read.

use super::loaded::{ExportRef, Libraries, LibraryId};
use crate::base::source::Source;
use bumpalo::Bump;
use rustc_hash::FxHashMap;

pub struct Unit<'a> {
    pub arena: &'a Bump,
    pub source: &'a Source,
    /// The name of the source in run-time errors.
    pub name: &'a str,
    pub libraries: &'a Libraries,
    /// The id that the result will have.
    pub id: LibraryId,
    /// What is in scope from the start, each perhaps under a prefix.
    pub opened: &'a [(LibraryId, Option<String>)],
    /// Every library that it imports, with the path as spelled, in the order that they run.
    pub dependencies: Vec<(&'a str, LibraryId)>,
    pub imports: FxHashMap<&'a str, LibraryId>,
    /// The function behind `[a..b]`.
    pub range: Option<ExportRef>,
    pub is_bundled: bool,
    /// Whether the result may be stored and linked against later versions of its dependencies. It then
    /// relies on nothing but the names and types of their values, unless they are bundled.
    pub is_portable: bool,
    pub keeps_private: bool,
    /// Whether later files may use its declarations.
    pub exports: bool,
    pub optimises: bool,
}

impl Unit<'_> {
    /// Whether the code may depend on how a library's values are defined.
    pub fn sees_inside(&self, library: LibraryId) -> bool {
        !self.is_portable || self.libraries.is_bundled(library)
    }
}

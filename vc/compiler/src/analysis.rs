//! A file as an editor sees it: checked as far as it can be, whatever errors it has, and kept to answer
//! questions about places in it. Places are offsets in its [`Source`].

mod completion;
mod hover;
mod names;
mod outline;

pub use completion::{Completion, Completions};
pub use hover::Hover;
pub use names::{Home, NameKind, Occurrence, Public, Referent};
pub use outline::Declared;

use crate::base::alarm::Alarm;
use crate::base::depth::deeper;
use crate::base::diagnostic::{Diagnostic, Kind};
use crate::base::source::{Source, Span};
use crate::front::infer::Typing;
use crate::front::resolve::index::Index;
use crate::front::resolve::tree::Resolved;
use crate::front::syntax::{self, Tokens, token::Spanned, tree::File};
use crate::library::loaded::{Libraries, LibraryId};
use crate::library::unit::{Detail, Import, Opened, Purpose, Unit};
use crate::pipeline::{self, Timings};
use crate::session::{Host, Origin, Session, suggest, within};
use bumpalo::Bump;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::sync::Arc;

/// What the trees and the types point into.
struct Owner {
    arena: Bump,
    source: Arc<Source>,
    libraries: OnceCell<Libraries>,
}

struct Facts<'a> {
    unit: &'a Unit<'a>,
    tokens: Vec<Spanned<'a>>,
    file: File<'a>,
    resolved: Resolved<'a>,
    typing: Typing<'a>,
    index: Index<'a>,
    /// Where each library comes from, and this file.
    homes: FxHashMap<LibraryId, Home>,
    diagnostics: Vec<Diagnostic>,
}

self_cell::self_cell!(
    struct Held {
        owner: Owner,
        #[not_covariant]
        dependent: Facts,
    }
);

pub struct Analysis(Held);

impl Analysis {
    /// `home` says whether the text is a file of the user's, or a copy of a bundled library.
    pub fn new<H: Host>(session: Session<H>, origin: &Origin, home: Home, bytes: &[u8]) -> Self {
        let owner = Owner {
            arena: Bump::new(),
            source: Arc::new(Source::decode(&origin.shown, bytes)),
            libraries: OnceCell::new(),
        };
        Self(Held::new(owner, |owner| {
            deeper(|| Facts::new(session, origin, home, owner))
        }))
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.0.borrow_owner().source
    }

    /// The errors, and then the warnings.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.0.with_dependent(|_, facts| facts.diagnostics.clone())
    }

    fn ask<T>(&mut self, question: impl FnOnce(&mut Facts) -> T) -> T {
        self.0
            .with_dependent_mut(|_, facts| deeper(|| question(facts)))
    }
}

/// An error inside a library is shown where the library is imported.
fn at_import(path: &str, span: Span, errors: Vec<Diagnostic>) -> Option<Diagnostic> {
    let error = errors.into_iter().next()?;
    let Some((source, mark)) = error.source.as_ref().zip(error.marks.first()) else {
        return Some(Diagnostic::at(span, *error.kind).hints(error.hints));
    };
    let (line, column) = source.position(mark.span.start);
    let problem = format!("{}:{line}:{column}: {}", source.name, error.kind);
    Some(Diagnostic::at(
        span,
        Kind::BrokenImport {
            path: path.to_owned(),
            problem,
        },
    ))
}

/// The imports that can be loaded, and an error for each of the others.
fn load_imports<'a, H: Host>(
    session: &mut Session<H>,
    origin: &Origin,
    tokens: &Tokens<'a>,
) -> (Vec<Import<'a>>, Vec<Diagnostic>) {
    let (mut imports, mut errors) = (Vec::new(), Vec::new());
    session.start(origin);
    for (path, span) in session.import_paths(tokens) {
        match session.import(origin, path) {
            Ok(library) => imports.push(Import { path, library }),
            Err(failure) => errors.extend(at_import(path, span, failure)),
        }
    }
    (imports, errors)
}

impl<'a> Facts<'a> {
    fn new<H: Host>(
        mut session: Session<H>,
        origin: &Origin,
        home: Home,
        owner: &'a Owner,
    ) -> Self {
        let Owner { arena, source, .. } = owner;
        let tokens = syntax::tokenise(source, arena);
        let (imports, mut diagnostics) = load_imports(&mut session, origin, &tokens);
        let mut parsed = tokens.parse(source, arena);
        parsed.damage.lacks_import |= !diagnostics.is_empty();

        let (file, range, implicit) = (parsed.file, session.range(), session.implicit().len());
        let bundled = session
            .bundled_paths()
            .map(|(path, id)| (id, Home::Bundled(path.to_owned())));
        let files = session
            .file_paths()
            .map(|(path, id)| (id, Home::File(path.to_owned())));
        let mut homes: FxHashMap<LibraryId, Home> = bundled.chain(files).collect();
        let (host, libraries) = session.into_parts();
        let libraries = owner.libraries.get_or_init(|| libraries);
        let unit = arena.alloc(Unit {
            alarm: arena.alloc(Alarm::default()),
            arena,
            source,
            name: &source.name,
            libraries,
            id: libraries.next_id(),
            // With no prefix they own nothing, so the arena need not drop them.
            opened: arena.alloc_slice_fill_iter(
                imports
                    .iter()
                    .take(implicit)
                    .map(|import| Opened::from(import.library)),
            ),
            dependencies: arena.alloc_slice_copy(&imports),
            range,
            purpose: match home {
                Home::Bundled(_) => Purpose::Bundled,
                Home::File(_) if file.result.is_some() => Purpose::Program,
                Home::File(_) => Purpose::Library,
            },
            detail: Detail::Index,
            optimises: false,
            is_pinned: false,
        });
        homes.insert(unit.id, home);

        let checked = pipeline::check(unit, parsed, &mut Timings::default());
        diagnostics.extend(suggest::imports(&host, source, checked.errors));
        diagnostics.extend(checked.warnings);
        Self {
            unit,
            tokens: tokens.all,
            file,
            resolved: checked.resolved,
            typing: checked.typing,
            index: checked.index.unwrap_or_default(),
            homes,
            diagnostics: within(source, diagnostics),
        }
    }

    /// The top-level declaration or the result around an offset, or else the last before it.
    fn top_level_at(&self, offset: u32) -> Span {
        let all = self
            .file
            .declarations
            .iter()
            .map(|declaration| declaration.span);
        let mut all = all.chain(self.file.result.map(|result| result.span));
        all.rfind(|span| span.start <= offset).unwrap_or_default()
    }
}

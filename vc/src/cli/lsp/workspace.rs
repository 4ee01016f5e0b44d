//! The files that are open, their analyses, and the view of the file system in which they stand for the
//! saved ones.

use super::{diagnostics, places};
use crate::arguments::CompileOptions;
use crate::files::{Files, Naming};
use crate::sources;
use bytecode_spec::Digest;
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    PublishDiagnosticsParams, TextDocumentPositionParams, Uri,
};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use vc_compiler::{Analysis, Home, Host, Located, NotFound, Options, Origin, Session};
use vvm::command::{Durability, read_file, replace_file};

/// Texts that stand for files.
pub type Texts = BTreeMap<PathBuf, String>;

struct Document {
    uri: Uri,
    version: i32,
    /// Absent when it is out of date.
    analysis: Option<Analysis>,
    inputs: Inputs,
    is_published: bool,
}

/// What an analysis has read.
#[derive(Default)]
struct Inputs {
    files: BTreeSet<PathBuf>,
    cached: BTreeSet<Digest>,
    /// Whether it has looked for a file in vain.
    is_wanting: bool,
}

pub struct Workspace {
    pub roots: Vec<PathBuf>,
    pub files: Files,
    is_pure: bool,
    texts: Texts,
    documents: BTreeMap<PathBuf, Document>,
    /// The libraries that open files import. They change with every key, so they stay out of the cache on disk.
    compiled: HashMap<Digest, Vec<u8>>,
    /// Where the bundled libraries' sources are written for the client to show.
    shelf: PathBuf,
    last_changed: PathBuf,
}

struct Overlay<'w> {
    files: &'w mut Files,
    /// The first that has a file counts.
    texts: [&'w Texts; 2],
    compiled: &'w mut HashMap<Digest, Vec<u8>>,
    inputs: &'w mut Inputs,
}

impl Host for Overlay<'_> {
    fn bundled(&self) -> &[(&str, &[u8])] {
        v_stdlib::LIBRARIES
    }

    fn locate(&mut self, importer: &Origin, path: &str) -> Result<Located, NotFound> {
        self.files.locate(importer, path).or_else(|missing| {
            let unsaved = places::real(
                importer
                    .identity
                    .with_file_name(format!("{}.v", path.trim_end_matches(".v"))),
            );
            let is_open = self.texts[1].contains_key(&unsaved);
            self.inputs.is_wanting |= !is_open;
            is_open
                .then(|| Located {
                    origin: origin(&unsaved),
                    source: Some(unsaved),
                    compiled: None,
                })
                .ok_or(missing)
        })
    }

    fn read(&mut self, file: &Path) -> Result<Vec<u8>, String> {
        let real = places::real(file.to_owned());
        let text = self
            .texts
            .iter()
            .find_map(|texts| texts.get(&real))
            .cloned();
        self.inputs.files.insert(real);
        text.map_or_else(|| self.files.read(file), |text| Ok(text.into()))
    }

    fn cached(&mut self, key: &Digest) -> Option<Vec<u8>> {
        self.inputs.cached.insert(*key);
        self.compiled.get(key).cloned()
    }

    fn cache(&mut self, key: &Digest, library: &[u8]) {
        self.compiled.insert(*key, library.to_vec());
    }
}

pub fn origin(path: &Path) -> Origin {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    Origin {
        identity: path.to_owned(),
        recorded: name.clone(),
        shown: name,
    }
}

impl Workspace {
    pub fn new(options: &CompileOptions) -> Self {
        let (files, mut hasher) = (Files::new(options, Naming::AsGiven), blake3::Hasher::new());
        for (_, source) in v_stdlib::SOURCES {
            hasher.update(source.as_bytes());
        }
        let folder = files
            .cache
            .folder
            .clone()
            .unwrap_or_else(std::env::temp_dir);
        Self {
            roots: Vec::new(),
            shelf: folder.join(format!("sources-{:.12}", hasher.finalize().to_hex())),
            files,
            is_pure: options.pure,
            texts: Texts::new(),
            documents: BTreeMap::new(),
            compiled: HashMap::new(),
            last_changed: PathBuf::new(),
        }
    }

    pub fn open(
        &mut self,
        DidOpenTextDocumentParams {
            text_document: item,
        }: DidOpenTextDocumentParams,
    ) {
        let path = places::path(&item.uri);
        let document = Document {
            uri: item.uri,
            version: item.version,
            analysis: None,
            inputs: Inputs::default(),
            is_published: false,
        };
        self.texts.insert(path.clone(), item.text);
        self.documents.insert(path.clone(), document);
        self.forget(|inputs| inputs.is_wanting);
        self.touch(path);
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let path = places::path(&params.text_document.uri);
        if let Some((text, document)) = self.texts.get_mut(&path).zip(self.documents.get_mut(&path))
        {
            for change in params.content_changes {
                places::apply(text, change);
            }
            (document.version, document.analysis, document.is_published) =
                (params.text_document.version, None, false);
            self.touch(path);
        }
    }

    /// Gives what clears its diagnostics.
    pub fn close(&mut self, params: DidCloseTextDocumentParams) -> PublishDiagnosticsParams {
        let path = places::path(&params.text_document.uri);
        self.texts.remove(&path);
        self.documents.remove(&path);
        self.touch(path);
        PublishDiagnosticsParams::new(params.text_document.uri, Vec::new(), None)
    }

    fn touch(&mut self, path: PathBuf) {
        self.forget(|inputs| inputs.files.contains(&path));
        self.last_changed = path;
    }

    /// Something has changed on disk.
    pub fn doubt_files(&mut self) {
        let open: BTreeSet<PathBuf> = self.texts.keys().cloned().collect();
        self.forget(|inputs| inputs.is_wanting || !inputs.files.is_subset(&open));
    }

    fn forget(&mut self, is_stale: impl Fn(&Inputs) -> bool) {
        for document in self
            .documents
            .values_mut()
            .filter(|document| is_stale(&document.inputs))
        {
            (document.analysis, document.is_published) = (None, false);
        }
    }

    /// Those of a file whose diagnostics are out of date, the one that is being edited first.
    pub fn next_diagnostics(&mut self) -> Option<PublishDiagnosticsParams> {
        let is_due = |path: &&PathBuf| {
            self.documents
                .get(*path)
                .is_some_and(|document| !document.is_published)
        };
        let Some(path) = [&self.last_changed]
            .into_iter()
            .chain(self.documents.keys())
            .find(is_due)
            .cloned()
        else {
            let documents = &self.documents;
            self.compiled.retain(|key, _| {
                documents
                    .values()
                    .any(|document| document.inputs.cached.contains(key))
            });
            return None;
        };
        let (is_ours, document) = (
            self.home(&path) == Home::File(path.clone()),
            self.documents.get_mut(&path)?,
        );
        document.is_published = true;
        let (uri, version) = (document.uri.clone(), document.version);
        let all = self
            .ask(&path, |analysis| diagnostics::all(analysis, &uri))
            .filter(|_| is_ours);
        Some(PublishDiagnosticsParams::new(
            uri,
            all.unwrap_or_default(),
            Some(version),
        ))
    }

    pub fn home(&self, path: &Path) -> Home {
        let shelved = path.strip_prefix(places::real(self.shelf.clone())).ok();
        match shelved.and_then(|inside| inside.to_str()?.strip_suffix(".v")) {
            Some(library) => Home::Bundled(library.replace(std::path::MAIN_SEPARATOR, "/")),
            None => Home::File(path.to_owned()),
        }
    }

    /// The file with a library's source. A bundled one is written out first.
    pub fn source_file(&self, home: &Home) -> Option<PathBuf> {
        let library = match home {
            Home::File(path) => {
                return Some(path.clone())
                    .filter(|path| self.texts.contains_key(path) || path.is_file());
            }
            Home::Bundled(library) => library,
        };
        let (_, source) = v_stdlib::SOURCES
            .iter()
            .find(|source| source.0 == library)?;
        let path = self.shelf.join(format!("{library}.v"));
        if !path.is_file() {
            std::fs::create_dir_all(path.parent()?).ok()?;
            replace_file(&path, source.as_bytes(), Durability::Synced).ok()?;
            let mut permissions = path.metadata().ok()?.permissions();
            permissions.set_readonly(true);
            std::fs::set_permissions(&path, permissions).ok()?;
        }
        Some(places::real(path))
    }

    /// As the client knows it, if it does.
    pub fn uri(&self, path: &Path) -> Option<Uri> {
        self.documents
            .get(path)
            .map(|document| document.uri.clone())
            .or_else(|| places::uri(path))
    }

    /// The text of a file that is open; or else nothing.
    pub fn text(&self, path: &Path) -> &str {
        self.texts.get(path).map_or("", String::as_str)
    }

    fn contents(&self, path: &Path) -> Option<Vec<u8>> {
        let saved = || path.is_file().then(|| read_file(path).ok())?;
        self.texts
            .get(path)
            .map(|text| text.clone().into())
            .or_else(saved)
    }

    /// The sources that hold one of these words: those that are open, and those under the roots or, without
    /// any, beside the open ones.
    pub fn sources_with(&self, words: &[&str], beyond: Option<PathBuf>) -> Vec<PathBuf> {
        let beside = self
            .texts
            .keys()
            .filter(|path| self.roots.is_empty() && path.is_absolute())
            .filter_map(|path| path.parent());
        let folders: BTreeSet<&Path> = self
            .roots
            .iter()
            .map(PathBuf::as_path)
            .chain(beside)
            .collect();
        let saved = folders
            .into_iter()
            .flat_map(sources::under)
            .flatten()
            .map(places::real);
        let all: BTreeSet<PathBuf> = saved
            .chain(self.texts.keys().cloned())
            .chain(beyond)
            .collect();
        let has_word = |path: &PathBuf| {
            let source = vc_compiler::Source::decode("", &self.contents(path).unwrap_or_default());
            words.iter().any(|word| source.text.contains(word))
        };
        all.into_iter().filter(has_word).collect()
    }

    fn analyse_noting(
        &mut self,
        path: &Path,
        changed: &Texts,
        inputs: &mut Inputs,
    ) -> Option<Analysis> {
        let bytes = changed
            .get(path)
            .map(|text| text.clone().into())
            .or_else(|| self.contents(path))?;
        let (home, options) = (
            self.home(path),
            Options {
                pure: self.is_pure,
                optimise: false,
            },
        );
        let overlay = Overlay {
            files: &mut self.files,
            texts: [changed, &self.texts],
            compiled: &mut self.compiled,
            inputs,
        };
        Some(Analysis::new(
            Session::new(overlay, options),
            &origin(path),
            home,
            &bytes,
        ))
    }

    /// A file as it would be with some texts changed.
    pub fn analyse(&mut self, path: &Path, changed: &Texts) -> Option<Analysis> {
        self.analyse_noting(path, changed, &mut Inputs::default())
    }

    /// Asks something of a file, which need not be open.
    pub fn ask<T>(&mut self, path: &Path, question: impl FnOnce(&mut Analysis) -> T) -> Option<T> {
        let Some(document) = self.documents.get(path) else {
            return Some(question(&mut self.analyse(path, &Texts::new())?));
        };
        if document.analysis.is_none() {
            let mut inputs = Inputs::default();
            let analysis = self.analyse_noting(path, &Texts::new(), &mut inputs);
            let document = self.documents.get_mut(path)?;
            (document.analysis, document.inputs) = (analysis, inputs);
        }
        self.documents
            .get_mut(path)?
            .analysis
            .as_mut()
            .map(question)
    }

    /// Asks something of a place.
    pub fn ask_at<T>(
        &mut self,
        place: &TextDocumentPositionParams,
        question: impl FnOnce(&mut Analysis, u32) -> Option<T>,
    ) -> Option<T> {
        self.ask(&places::path(&place.text_document.uri), |analysis| {
            let offset = places::offset(analysis.source(), place.position);
            question(analysis, offset)
        })?
    }
}

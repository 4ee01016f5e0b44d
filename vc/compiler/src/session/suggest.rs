//! Points from a name or path that is unknown to the bundled library that has it.

use super::host::{Host, NotFound};
use super::{BUILTIN, Failure};
use crate::base::diagnostic::{
    Advice, Diagnostic, Hint, Kind, Sort, habit, member_spellings, nearest,
};
use crate::base::source::{Source, Span};
use bytecode_spec::Library;
use std::cell::LazyCell;

/// What other languages call some of our libraries.
const OTHER_PREFIXES: &[(&str, &str)] = &[
    ("String", "Text"),
    ("Char", "Text"),
    ("Dict", "Map"),
    ("Option", "Maybe"),
    ("IO", "Io"),
];

fn advertised(host: &impl Host) -> impl Iterator<Item = (&str, &[u8])> {
    let all = host.bundled().iter().copied();
    all.filter(|(path, _)| *path != BUILTIN && !path.contains("/internal/"))
}

/// The error for an import that neither the bundle nor the host has.
pub fn not_found(
    host: &impl Host,
    path: &str,
    NotFound { tried, neighbours }: NotFound,
) -> Failure {
    let paths: Vec<String> = advertised(host).map(|each| each.0.to_owned()).collect();
    let bundled = paths
        .iter()
        .find(|known| known.strip_prefix("std/") == Some(&path.to_lowercase()));
    let all = neighbours.iter().chain(&paths).map(String::as_str);
    let close = bundled
        .map(String::as_str)
        .or_else(|| nearest(path.trim_end_matches(".v"), all));
    let close = close.map(|close| Advice::OtherLibrary {
        path: close.to_owned(),
    });
    let places = if tried.is_empty() {
        Advice::Bundled { paths }
    } else {
        Advice::LookedFor { paths: tried }
    };
    let path = path.to_owned();
    vec![
        Diagnostic::new(Kind::LibraryNotFound { path })
            .hints(close)
            .hint(places),
    ]
}

/// A bundled library, as far as its names go.
struct Exports {
    path: String,
    names: Vec<String>,
    /// Whether a plain import of it would hide a name of the prelude.
    needs_prefix: bool,
}

impl Exports {
    fn all(host: &impl Host) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for (path, bytes) in advertised(host) {
            let Ok(library) = Library::from_bytes(bytes) else {
                continue;
            };
            let names = library
                .exports
                .iter()
                .map(|export| library.module[export.name].to_owned());
            let names: Vec<String> = names.collect();
            let needs_prefix = all
                .first()
                .is_some_and(|prelude| names.iter().any(|name| prelude.has(name)));
            all.push(Self {
                path: path.to_owned(),
                names,
                needs_prefix,
            });
        }
        all
    }

    fn has(&self, name: &str) -> bool {
        self.names.iter().any(|known| known == name)
    }

    fn has_prefix(&self, prefix: &str) -> bool {
        let ours = OTHER_PREFIXES.iter().find(|pair| pair.0 == prefix);
        self.path["std/".len()..].eq_ignore_ascii_case(ours.map_or(prefix, |pair| pair.1))
    }

    fn usual_prefix(&self) -> String {
        let name = &self.path["std/".len()..];
        name[..1].to_uppercase() + &name[1..]
    }

    fn import(&self, prefix: Option<&str>) -> String {
        let prefix = prefix.map(|prefix| format!(" as {prefix}"));
        format!("import \"{}\"{}", self.path, prefix.unwrap_or_default())
    }
}

/// Where an import can be added: before the first one, if only comments precede that; or else after a `#!` line
/// and the comments that open the file.
fn top(source: &Source) -> Span {
    let skip = |is_skipped: fn(&str) -> bool| {
        let lines = source.text.split_inclusive('\n');
        lines
            .take_while(|line| line.ends_with('\n') && (line.starts_with("#!") || is_skipped(line)))
            .map(str::len)
            .sum()
    };
    let code = skip(|line| line.starts_with("//") || line.trim().is_empty());
    let length = if source.text[code..].starts_with("import ") {
        code
    } else {
        skip(|line| line.starts_with("//!"))
    };
    Span::new(length, length)
}

fn comes_with(
    source: &Source,
    name: String,
    imports: Vec<String>,
    is_enough: bool,
) -> Option<Hint> {
    let line = format!("{};\n", imports.first()?);
    let advice = Advice::ComesWith { name, imports };
    Some(if is_enough {
        advice.replacing(top(source), line)
    } else {
        advice.into()
    })
}

fn for_qualified(
    libraries: &[Exports],
    source: &Source,
    prefix: &str,
    member: &str,
) -> Option<Hint> {
    let library = libraries
        .iter()
        .find(|library| library.has_prefix(prefix))?;
    let spelling = member_spellings(member).find(|spelling| library.has(spelling))?;
    let imports = vec![library.import(Some(prefix))];
    comes_with(source, format!("{prefix}.{spelling}"), imports, true)
}

fn for_plain(libraries: &[Exports], source: &Source, name: &str) -> Option<Hint> {
    let homes = libraries.iter().filter(|library| library.has(name));
    let (prefixed, plain): (Vec<&Exports>, Vec<&Exports>) =
        homes.partition(|library| library.needs_prefix);
    if !plain.is_empty() {
        let imports = plain.iter().map(|library| library.import(None)).collect();
        return comes_with(source, name.to_owned(), imports, true);
    }
    let imports = prefixed
        .iter()
        .map(|library| library.import(Some(&library.usual_prefix())));
    comes_with(source, name.to_owned(), imports.collect(), false)
}

/// Tells, for each unknown name, which bundled libraries have it.
pub fn imports(host: &impl Host, source: &Source, mut errors: Failure) -> Failure {
    let libraries = LazyCell::new(|| Exports::all(host));
    for error in &mut errors {
        let Kind::UnknownName {
            sort: Sort::Name | Sort::Type,
            name,
        } = &*error.kind
        else {
            continue;
        };
        let advice = error.hints.first().map(|hint| &hint.advice);
        let hint = match (advice, name.split_once('.')) {
            (Some(Advice::UnknownPrefix { .. }), Some((prefix, member))) => {
                for_qualified(&libraries, source, prefix, member)
            }
            (Some(Advice::DidYouMean { name }), None) if name.contains('.') => None,
            (None | Some(Advice::DidYouMean { .. } | Advice::StartWithLet), None) => {
                for_plain(&libraries, source, name)
            }
            (Some(Advice::Habit { .. }), None) => {
                // The first library is the prelude, which needs no import.
                let is_new =
                    |ours: &&str| !libraries.iter().take(1).any(|prelude| prelude.has(ours));
                let ours = habit(name).filter_map(|habit| habit.ours).filter(is_new);
                let more = ours.filter_map(|ours| for_plain(&libraries, source, ours));
                error.hints.extend(more);
                None
            }
            _ => None,
        };
        if let Some(hint) = hint {
            error.hints = vec![hint];
        }
    }
    errors
}

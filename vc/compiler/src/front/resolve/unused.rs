//! Warns of local names and imports that nothing uses.

use super::Resolver;
use super::tree::{Exported, Local, Spelling};
use crate::base::diagnostic::{Advice, Diagnostic, Kind};
use crate::base::source::{Source, Span};

fn unused_name(local: &Local) -> Diagnostic {
    let (name, span) = (local.name.text.to_owned(), local.name.span);
    let advice = Advice::MarkUnused;
    let hint = match local.spelling {
        Spelling::Plain if name.starts_with(char::is_alphabetic) => {
            advice.replacing(span, format!("_{name}"))
        }
        Spelling::Label => advice.replacing(span, format!("{name}: _")),
        _ => advice.into(),
    };
    Diagnostic::at(span, Kind::UnusedName { name }).hint(hint)
}

/// A declaration with its `;`, and with its line if that holds nothing else.
fn with_end(source: &Source, span: Span) -> Span {
    let rest = source.text[span.end as usize..].trim_start_matches(' ');
    let rest = rest
        .strip_prefix(';')
        .unwrap_or(rest)
        .trim_start_matches(' ');
    let end = source.text.len() - rest.len();
    if source.starts_line(span.start) && rest.starts_with('\n') {
        return Span::new(source.line_start(span.start), end + 1);
    }
    Span::new(span.start as usize, end)
}

impl Resolver<'_> {
    pub(super) fn warn_of_unused(&mut self) {
        // Another file may want a top-level name, or its author will soon.
        for (_, export) in &self.exports {
            if let Exported::Value(local, _) = export {
                self.locals[local.0 as usize].is_wanted = true;
            }
        }
        let is_unused = |local: &&Local| {
            local.uses == 0 && !local.is_wanted && !local.name.text.starts_with('_')
        };
        let names = self.locals.iter().filter(is_unused).map(unused_name);
        let imports = self
            .imports
            .iter()
            .filter(|import| !import.is_wanted)
            .map(|import| {
                let path = import.path.to_owned();
                let hint = Advice::Delete.replacing(with_end(self.unit.source, import.span), "");
                Diagnostic::at(import.span, Kind::UnusedImport { path }).hint(hint)
            });
        for warning in imports.chain(names).collect::<Vec<_>>() {
            self.warn(warning);
        }
    }
}

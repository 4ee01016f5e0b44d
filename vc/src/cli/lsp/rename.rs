//! Renaming. It is tried on copies first, and refused unless every name then means what it meant.

use super::workspace::{Texts, Workspace, origin};
use super::{Answer, places};
use lsp_types::{
    PrepareRenameResponse, Range, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};
use std::path::PathBuf;
use vc_compiler::{Analysis, Home, Kind, Public, Referent, Severity};

/// What a rename does to one file, and what it must leave as it is.
struct Change {
    path: PathBuf,
    edits: Vec<TextEdit>,
    text: String,
    bindings: Vec<usize>,
    errors: usize,
}

fn count_errors(analysis: &Analysis) -> usize {
    analysis
        .diagnostics()
        .iter()
        .filter(|diagnostic| diagnostic.severity() == Severity::Error)
        .count()
}

fn change(
    path: PathBuf,
    analysis: &mut Analysis,
    referent: &Referent,
    [old, new]: [&str; 2],
) -> Answer<Change> {
    let source = analysis.source().clone();
    let is_blind = analysis
        .diagnostics()
        .iter()
        .any(|error| matches!(*error.kind, Kind::BrokenImport { .. }));
    if is_blind && matches!(referent, Referent::Public(_)) && source.text.contains(old) {
        return Err(format!(
            "{} imports a library that has an error, so its uses of `{old}` cannot be found",
            source.name
        ));
    }
    let (mut text, mut edits) = (source.text.clone(), Vec::new());
    for found in analysis.occurrences(referent).into_iter().rev() {
        let spelling = if found.is_label {
            format!("{old}: {new}")
        } else {
            new.to_owned()
        };
        text.replace_range(found.span.range(), &spelling);
        edits.push(TextEdit::new(places::range(&source, found.span), spelling));
    }
    edits.reverse();
    Ok(Change {
        path,
        edits,
        text,
        bindings: analysis.bindings(),
        errors: count_errors(analysis),
    })
}

impl Workspace {
    /// The name at a place, if it may be renamed.
    fn subject(&mut self, place: &TextDocumentPositionParams) -> Answer<(Range, String, Referent)> {
        let found = self.ask_at(place, |analysis, offset| {
            let ((span, referent), source) = (analysis.referent_at(offset)?, analysis.source());
            Some((
                places::range(source, span),
                source.text[span.range()].to_owned(),
                referent,
            ))
        });
        let (range, name, referent) =
            found.ok_or("only a value, a constructor, a type or a trait can be renamed")?;
        let home = match &referent {
            Referent::Public(public) => public.home.clone(),
            Referent::Private(_) => self.home(&places::path(&place.text_document.uri)),
        };
        match home {
            Home::Bundled(library) => Err(format!(
                "`{name}` belongs to {library}, which cannot be changed"
            )),
            _ if self.source_file(&home).is_none() => Err(format!(
                "the source of the library that has `{name}` is missing"
            )),
            _ => Ok((range, name, referent)),
        }
    }

    pub fn prepare_rename(
        &mut self,
        place: TextDocumentPositionParams,
    ) -> Answer<Option<PrepareRenameResponse>> {
        self.subject(&place)
            .map(|(range, ..)| Some(PrepareRenameResponse::Range(range)))
    }

    pub fn rename(&mut self, params: RenameParams) -> Answer<Option<WorkspaceEdit>> {
        let (place, new) = (params.text_document_position, params.new_name);
        let (_, old, referent) = self.subject(&place)?;
        if !Analysis::can_replace(&old, &new) {
            return Err(format!("`{new}` is not a name of the same sort as `{old}`"));
        }
        let mut changes = Vec::new();
        for path in self.files_for(
            places::path(&place.text_document.uri),
            &referent,
            Some(&new),
        ) {
            changes.extend(
                self.ask(&path, |analysis| {
                    change(path.clone(), analysis, &referent, [&old, &new])
                })
                .transpose()?,
            );
        }
        let texts: Texts = changes
            .iter()
            .map(|change| (change.path.clone(), change.text.clone()))
            .collect();
        if let Some(spoilt) = changes
            .iter()
            .find(|change| !self.keeps_meaning(change, &texts, &referent, &new))
        {
            let file = origin(&spoilt.path).shown;
            return Err(format!(
                "renaming `{old}` to `{new}` would change what a name means in {file}"
            ));
        }
        let changed = changes
            .into_iter()
            .filter(|change| !change.edits.is_empty());
        Ok(Some(WorkspaceEdit::new(
            changed
                .filter_map(|change| Some((self.uri(&change.path)?, change.edits)))
                .collect(),
        )))
    }

    fn keeps_meaning(
        &mut self,
        change: &Change,
        texts: &Texts,
        referent: &Referent,
        new: &str,
    ) -> bool {
        let Some(mut after) = self.analyse(&change.path, texts) else {
            return false;
        };
        // An importer may have had the new name from another library.
        let reaches_the_same = match referent {
            Referent::Public(public) if public.home != Home::File(change.path.clone()) => {
                let renamed = Referent::Public(Public {
                    name: new.to_owned(),
                    ..public.clone()
                });
                after.occurrences(&renamed).len() == change.edits.len()
            }
            _ => true,
        };
        reaches_the_same
            && after.bindings() == change.bindings
            && count_errors(&after) <= change.errors
    }
}

//! Hover, definitions and references.

use super::workspace::Workspace;
use super::{Answer, places};
use crate::documentation::html_as_text;
use lsp_types::{
    DocumentHighlight, DocumentHighlightParams, GotoDefinitionParams, GotoDefinitionResponse,
    Hover, HoverContents, HoverParams, Location, MarkupContent, MarkupKind, Range, ReferenceParams,
};
use std::path::{Path, PathBuf};
use vc_compiler::{Occurrence, Referent};

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent {
        kind: MarkupKind::Markdown,
        value,
    }
}

impl Workspace {
    pub fn hover(&mut self, params: HoverParams) -> Answer<Option<Hover>> {
        Ok(
            self.ask_at(&params.text_document_position_params, |analysis, offset| {
                let hover = analysis.hover(offset)?;
                let comment = hover
                    .documentation
                    .map(|text| format!("\n\n{}", html_as_text(&text)));
                Some(Hover {
                    contents: HoverContents::Markup(markdown(format!(
                        "```v\n{}\n```{}",
                        hover.code,
                        comment.unwrap_or_default()
                    ))),
                    range: Some(places::range(analysis.source(), hover.span)),
                })
            }),
        )
    }

    fn locations(
        &mut self,
        path: &Path,
        referent: &Referent,
        is_wanted: impl Fn(&Occurrence) -> bool,
    ) -> Vec<Location> {
        let found = self.uri(path).and_then(|uri| {
            self.ask(path, |analysis| {
                let wanted = analysis.occurrences(referent).into_iter().filter(is_wanted);
                wanted
                    .map(|found| {
                        Location::new(uri.clone(), places::range(analysis.source(), found.span))
                    })
                    .collect()
            })
        });
        found.unwrap_or_default()
    }

    pub fn definition(
        &mut self,
        params: GotoDefinitionParams,
    ) -> Answer<Option<GotoDefinitionResponse>> {
        let place = params.text_document_position_params;
        let location = match self.ask_at(&place, |analysis, offset| analysis.referent_at(offset)) {
            Some((_, referent)) => {
                let file = match &referent {
                    Referent::Private(_) => Some(places::path(&place.text_document.uri)),
                    Referent::Public(public) => self.source_file(&public.home),
                };
                file.and_then(|file| {
                    self.locations(&file, &referent, |found| found.is_definition)
                        .pop()
                })
            }
            None => {
                let library = self.ask_at(&place, |analysis, offset| analysis.library_at(offset));
                library
                    .and_then(|home| self.uri(&self.source_file(&home)?))
                    .map(|uri| Location::new(uri, Range::default()))
            }
        };
        Ok(location.map(Into::into))
    }

    /// The files that may name something of the file `here`, or else have the word `other`.
    pub fn files_for(
        &self,
        here: PathBuf,
        referent: &Referent,
        other: Option<&str>,
    ) -> Vec<PathBuf> {
        match referent {
            Referent::Private(_) => vec![here],
            Referent::Public(public) => {
                let words: Vec<&str> = [public.name.as_str()].into_iter().chain(other).collect();
                self.sources_with(&words, self.source_file(&public.home))
            }
        }
    }

    pub fn references(&mut self, params: ReferenceParams) -> Answer<Option<Vec<Location>>> {
        let (place, wants_all) = (
            params.text_document_position,
            params.context.include_declaration,
        );
        let found = self.ask_at(&place, |analysis, offset| analysis.referent_at(offset));
        Ok(found.map(|(_, referent)| {
            let files = self
                .files_for(places::path(&place.text_document.uri), &referent, None)
                .into_iter();
            files
                .flat_map(|file| {
                    self.locations(&file, &referent, |found| wants_all || !found.is_definition)
                })
                .collect()
        }))
    }

    pub fn highlights(
        &mut self,
        params: DocumentHighlightParams,
    ) -> Answer<Option<Vec<DocumentHighlight>>> {
        Ok(
            self.ask_at(&params.text_document_position_params, |analysis, offset| {
                let (_, referent) = analysis.referent_at(offset)?;
                let all = analysis.occurrences(&referent).into_iter();
                Some(
                    all.map(|found| DocumentHighlight {
                        range: places::range(analysis.source(), found.span),
                        kind: None,
                    })
                    .collect(),
                )
            }),
        )
    }
}

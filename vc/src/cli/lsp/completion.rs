//! Completion: of import paths here, and of all else by the compiler.

use super::navigation::markdown;
use super::workspace::{Workspace, origin};
use super::{Answer, places};
use crate::documentation::html_as_text;
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionParams, CompletionResponse,
    Documentation, Range, TextEdit,
};
use vc_compiler::{Completion, NameKind, Span};

fn kind(kind: NameKind) -> CompletionItemKind {
    match kind {
        NameKind::Field => CompletionItemKind::FIELD,
        NameKind::Tag => CompletionItemKind::ENUM_MEMBER,
        NameKind::Variable => CompletionItemKind::VARIABLE,
        NameKind::Function => CompletionItemKind::FUNCTION,
        NameKind::Constructor => CompletionItemKind::CONSTRUCTOR,
        NameKind::Type => CompletionItemKind::CLASS,
        NameKind::Trait => CompletionItemKind::INTERFACE,
        NameKind::Prefix => CompletionItemKind::MODULE,
        NameKind::Keyword => CompletionItemKind::KEYWORD,
    }
}

fn list(items: Vec<Completion>, range: Range, is_incomplete: bool) -> CompletionResponse {
    let item = |(rank, completion): (usize, Completion)| CompletionItem {
        kind: Some(kind(completion.kind)),
        detail: completion.detail,
        documentation: completion
            .documentation
            .map(|text| Documentation::MarkupContent(markdown(html_as_text(&text)))),
        sort_text: Some(format!("{rank:04}")),
        text_edit: Some(TextEdit::new(range, completion.label.clone()).into()),
        label: completion.label,
        ..Default::default()
    };
    CompletionList {
        is_incomplete,
        items: items.into_iter().enumerate().map(item).collect(),
    }
    .into()
}

/// What has been typed of an import's path, if a text ends in one.
fn typed_path(before: &str) -> Option<&str> {
    let (start, path) = before.rsplit('\n').next()?.rsplit_once('"')?;
    let start = start.trim_end().strip_suffix("import")?;
    (!start.ends_with(char::is_alphanumeric) && !start.contains("//")).then_some(path)
}

impl Workspace {
    pub fn complete(&mut self, params: CompletionParams) -> Answer<Option<CompletionResponse>> {
        let place = params.text_document_position;
        let in_import = self.ask_at(&place, |analysis, end| {
            let typed = typed_path(&analysis.source().text[..end as usize])?;
            let span = Span {
                start: end - typed.len() as u32,
                end,
            };
            Some((typed.to_owned(), places::range(analysis.source(), span)))
        });
        if let Some((typed, range)) = in_import {
            let paths = self
                .files
                .import_paths(&origin(&places::path(&place.text_document.uri)), &typed);
            let items = paths
                .iter()
                .map(|path| Completion::plain(path, NameKind::Prefix));
            return Ok(Some(list(items.collect(), range, true)));
        }
        Ok(self.ask_at(&place, |analysis, offset| {
            let found = analysis.complete(offset);
            Some(list(
                found.items,
                places::range(analysis.source(), found.span),
                found.has_more,
            ))
        }))
    }
}

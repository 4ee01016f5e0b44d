//! What is asked of a whole file: its symbols, its hints, its colours and its layout.

use super::workspace::Workspace;
use super::{Answer, places};
use lsp_types::{
    DocumentFormattingParams, DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse,
    InlayHint, InlayHintKind, InlayHintParams, Location, OneOf, Position, SemanticToken,
    SemanticTokens, SemanticTokensParams, SemanticTokensResult, SymbolKind, TextEdit,
    WorkspaceSymbol, WorkspaceSymbolParams, WorkspaceSymbolResponse,
};
use similar::{DiffTag, TextDiff};
use std::time::Duration;
use vc_compiler::{Declared, NameKind, Source, Span};

/// In the order of [`NameKind`].
pub const TOKEN_TYPES: [&str; 9] = [
    "property",
    "enumMember",
    "variable",
    "function",
    "enumMember",
    "type",
    "interface",
    "namespace",
    "keyword",
];

fn symbol_kind(kind: NameKind) -> SymbolKind {
    match kind {
        NameKind::Function => SymbolKind::FUNCTION,
        NameKind::Constructor => SymbolKind::ENUM_MEMBER,
        NameKind::Type => SymbolKind::STRUCT,
        NameKind::Trait => SymbolKind::INTERFACE,
        _ => SymbolKind::VARIABLE,
    }
}

#[expect(
    deprecated,
    reason = "the protocol keeps a field that nothing should set"
)]
fn symbol(source: &Source, declared: Declared) -> DocumentSymbol {
    DocumentSymbol {
        name: declared.name,
        kind: symbol_kind(declared.kind),
        range: places::range(source, declared.whole),
        selection_range: places::range(source, declared.span),
        children: Some(
            declared
                .members
                .into_iter()
                .map(|member| symbol(source, member))
                .collect(),
        ),
        detail: None,
        tags: None,
        deprecated: None,
    }
}

impl Workspace {
    pub fn symbols(
        &mut self,
        params: DocumentSymbolParams,
    ) -> Answer<Option<DocumentSymbolResponse>> {
        Ok(
            self.ask(&places::path(&params.text_document.uri), |analysis| {
                let outline = analysis.outline().into_iter();
                DocumentSymbolResponse::Nested(
                    outline
                        .map(|declared| symbol(analysis.source(), declared))
                        .collect(),
                )
            }),
        )
    }

    pub fn all_symbols(
        &mut self,
        params: WorkspaceSymbolParams,
    ) -> Answer<Option<WorkspaceSymbolResponse>> {
        let (wanted, mut found) = (params.query.to_lowercase(), Vec::new());
        for path in self.sources_with(&[""], None) {
            let outline = self.ask(&path, |analysis| {
                (analysis.outline(), analysis.source().clone())
            });
            let Some(((outline, source), uri)) = outline.zip(self.uri(&path)) else {
                continue;
            };
            let all = outline
                .iter()
                .flat_map(|declared| [declared].into_iter().chain(&declared.members));
            found.extend(
                all.filter(|declared| declared.name.to_lowercase().contains(&wanted))
                    .map(|declared| WorkspaceSymbol {
                        name: declared.name.clone(),
                        kind: symbol_kind(declared.kind),
                        location: OneOf::Left(Location::new(
                            uri.clone(),
                            places::range(&source, declared.span),
                        )),
                        tags: None,
                        container_name: None,
                        data: None,
                    }),
            );
        }
        Ok(Some(WorkspaceSymbolResponse::Nested(found)))
    }

    pub fn inlay_hints(&mut self, params: InlayHintParams) -> Answer<Option<Vec<InlayHint>>> {
        Ok(
            self.ask(&places::path(&params.text_document.uri), |analysis| {
                let types = analysis.inferred_types(places::span(analysis.source(), params.range));
                let hint = |(offset, ty): (u32, String)| InlayHint {
                    position: places::position(analysis.source(), offset),
                    label: format!(": {ty}").into(),
                    kind: Some(InlayHintKind::TYPE),
                    text_edits: None,
                    tooltip: None,
                    padding_left: None,
                    padding_right: None,
                    data: None,
                };
                types.into_iter().map(hint).collect()
            }),
        )
    }

    pub fn semantic_tokens(
        &mut self,
        params: SemanticTokensParams,
    ) -> Answer<Option<SemanticTokensResult>> {
        Ok(
            self.ask(&places::path(&params.text_document.uri), |analysis| {
                let (names, mut previous) = (analysis.classified(), Position::default());
                let token = |(span, kind): (Span, NameKind)| {
                    let range = places::range(analysis.source(), span);
                    let before = std::mem::replace(&mut previous, range.start);
                    SemanticToken {
                        delta_line: range.start.line - before.line,
                        delta_start: range.start.character
                            - if range.start.line == before.line {
                                before.character
                            } else {
                                0
                            },
                        length: range.end.character.saturating_sub(range.start.character),
                        token_type: kind as u32,
                        token_modifiers_bitset: 0,
                    }
                };
                SemanticTokens {
                    result_id: None,
                    data: names.into_iter().map(token).collect(),
                }
                .into()
            }),
        )
    }

    /// Only the lines that change are replaced, so that the cursor stays. A syntax error leaves the file alone.
    pub fn format(&mut self, params: DocumentFormattingParams) -> Answer<Option<Vec<TextEdit>>> {
        let text = self.text(&places::path(&params.text_document.uri));
        let source = Source::decode("", text.as_bytes());
        let Ok(formatted) = vc_compiler::format("", source.text.as_bytes()) else {
            return Ok(None);
        };
        let formatted = String::from_utf8_lossy(&formatted);
        let [old, new] = [&*source.text, &*formatted]
            .map(|text| text.split_inclusive('\n').collect::<Vec<&str>>());
        let diff = TextDiff::configure()
            .timeout(Duration::from_millis(200))
            .diff_slices(&old, &new);
        let changes = diff
            .ops()
            .iter()
            .filter(|change| change.tag() != DiffTag::Equal);
        let edits = changes.map(|change| {
            let [start, end] = [change.old_range().start, change.old_range().end]
                .map(|line| source.utf16_offset(line as u32, 0));
            places::edit(
                &source,
                Span { start, end },
                &new[change.new_range()].concat(),
                text,
            )
        });
        Ok(Some(edits.collect()))
    }
}

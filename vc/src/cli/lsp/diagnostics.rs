//! Errors and warnings, and the quick fixes that their replacements are.

use super::workspace::Workspace;
use super::{Answer, places};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, DiagnosticRelatedInformation,
    DiagnosticSeverity, DiagnosticTag, Location, NumberOrString, Uri, WorkspaceEdit,
};
use vc_compiler::{Advice, Analysis, Diagnostic, Hint, Kind, Mark, Severity, Source};

fn convert(diagnostic: &Diagnostic, source: &Source, uri: &Uri) -> lsp_types::Diagnostic {
    let (first, others) = diagnostic.marks.split_at(diagnostic.marks.len().min(1));
    let mut lines = vec![diagnostic.kind.to_string()];
    lines.extend(
        first
            .iter()
            .flat_map(|mark| &mark.note)
            .map(ToString::to_string),
    );
    lines.extend(
        diagnostic
            .hints
            .iter()
            .map(|hint| format!("help: {}", hint.advice)),
    );
    let related = |mark: &Mark| {
        Some(DiagnosticRelatedInformation {
            location: Location::new(uri.clone(), places::range(source, mark.span)),
            message: mark.note.as_ref()?.to_string(),
        })
    };
    let is_unused = matches!(
        *diagnostic.kind,
        Kind::UnusedName { .. } | Kind::UnusedImport { .. } | Kind::UnreachableArm
    );
    lsp_types::Diagnostic {
        range: first
            .first()
            .map(|mark| places::range(source, mark.span))
            .unwrap_or_default(),
        severity: Some(match diagnostic.severity() {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        code: Some(NumberOrString::String(diagnostic.kind.code())),
        source: Some("vc".to_owned()),
        message: lines.join("\n"),
        related_information: Some(others.iter().filter_map(related).collect()),
        tags: is_unused.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

pub fn all(analysis: &Analysis, uri: &Uri) -> Vec<lsp_types::Diagnostic> {
    analysis
        .diagnostics()
        .iter()
        .map(|diagnostic| convert(diagnostic, analysis.source(), uri))
        .collect()
}

/// Advice explains, and a title says what will be done.
fn title(hint: &Hint, old: &str, new: &str) -> String {
    match (&hint.advice, old.trim(), new.trim()) {
        (Advice::AddArm, ..) => "Add the missing arms".to_owned(),
        (_, "", new) => format!("Add `{new}`"),
        (_, old, "") => format!("Remove `{old}`"),
        (_, old, new) => format!("Replace `{old}` with `{new}`"),
    }
}

impl Workspace {
    /// For the diagnostics on the lines that are asked about.
    pub fn quick_fixes(&mut self, params: CodeActionParams) -> Answer<Option<CodeActionResponse>> {
        let (uri, lines) = (
            params.text_document.uri,
            params.range.start.line..=params.range.end.line,
        );
        let (path, mut actions) = (places::path(&uri), Vec::new());
        let Some((source, diagnostics)) = self.ask(&path, |analysis| {
            (analysis.source().clone(), analysis.diagnostics())
        }) else {
            return Ok(None);
        };
        let is_there = |mark: &Mark| {
            let range = places::range(&source, mark.span);
            range.start.line <= *lines.end() && *lines.start() <= range.end.line
        };
        for diagnostic in diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.marks.iter().any(is_there))
        {
            for (hint, replacement) in diagnostic
                .hints
                .iter()
                .filter_map(|hint| Some((hint, hint.replacement.as_ref()?)))
            {
                let edit = places::edit(
                    &source,
                    replacement.span,
                    &replacement.text,
                    self.text(&path),
                );
                let action = CodeAction {
                    title: title(
                        hint,
                        &source.text[replacement.span.range()],
                        &replacement.text,
                    ),
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![convert(diagnostic, &source, &uri)]),
                    edit: Some(WorkspaceEdit::new([(uri.clone(), vec![edit])].into())),
                    ..Default::default()
                };
                actions.push(action.into());
            }
        }
        Ok(Some(actions))
    }
}

//! Draws diagnostics for people and for editors. This is not part of the interface for hosts.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};
use vc_compiler::{Diagnostic, Linked, Severity, Source, Span};
use vvm::{Program, RuntimeError};

/// A span longer than this many bytes, or lines, is marked only at its start.
const MAX_MARKED: (usize, usize) = (400, 3);

fn marked(source: &Source, span: Span) -> std::ops::Range<usize> {
    let text = &source.text[span.range()];
    let head = &text[..text.floor_char_boundary(MAX_MARKED.0)];
    let shown = if head.len() < text.len() || head.lines().count() > MAX_MARKED.1 {
        head.lines().next().unwrap_or(head)
    } else {
        text
    };
    span.start as usize..span.start as usize + shown.len()
}

pub fn text(diagnostic: &Diagnostic, colour: bool) -> String {
    let level = if diagnostic.severity == Severity::Error {
        Level::ERROR
    } else {
        Level::WARNING
    };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message));
    if let Some(source) = diagnostic
        .source
        .as_ref()
        .filter(|_| !diagnostic.labels.is_empty())
    {
        let annotations = diagnostic
            .labels
            .iter()
            .enumerate()
            .map(|(position, (span, label))| {
                let kind = if position == 0 {
                    AnnotationKind::Primary
                } else {
                    AnnotationKind::Context
                };
                kind.span(marked(source, *span))
                    .label(Some(label).filter(|label| !label.is_empty()))
            });
        group = group.element(
            Snippet::source(&source.text)
                .path(&source.name)
                .annotations(annotations),
        );
    }
    let group = group.elements(
        diagnostic
            .hints
            .iter()
            .map(|hint| Level::HELP.message(hint)),
    );
    if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    }
    .render(&[group])
}

fn place(source: &Source, span: Span) -> Value {
    let ((line, column), (end_line, end_column)) =
        (source.position(span.start), source.position(span.end));
    json!({"file": source.name, "line": line, "column": column, "end_line": end_line, "end_column": end_column})
}

/// One line of JSON.
pub fn json(diagnostic: &Diagnostic) -> String {
    let source = diagnostic.source.as_deref();
    let labels = source.iter().flat_map(|source| {
        diagnostic.labels.iter().map(|(span, text)| {
            let mut label = place(source, *span);
            label["message"] = json!(text);
            label
        })
    });
    let labels: Vec<Value> = labels.collect();
    let mut object = labels.first().cloned().unwrap_or(json!({}));
    object["severity"] = json!(if diagnostic.severity == Severity::Error {
        "error"
    } else {
        "warning"
    });
    object["message"] = json!(diagnostic.message);
    object["labels"] = json!(labels);
    object["hints"] = json!(diagnostic.hints);
    object["rendered"] = json!(text(diagnostic, false));
    object.to_string()
}

/// One line of JSON.
pub fn runtime_json(error: &RuntimeError) -> String {
    let entry = |entry: &vvm::TraceEntry| json!({"function": entry.function, "file": entry.file, "line": entry.line, "column": entry.column});
    let mut object = error.place().map_or(json!({}), entry);
    object["severity"] = json!("runtime error");
    object["message"] = json!(error.cause.to_string());
    if let Some(value) = &error.value {
        object["value"] = json!(value);
    }
    object["trace"] = error.trace.iter().map(entry).collect();
    object["rendered"] = json!(error.to_string());
    object.to_string()
}

/// Verifies a linked program. Only a library that was altered can make that fail.
pub fn runnable(linked: Option<Linked>) -> Result<Program, Vec<Diagnostic>> {
    let problem = |reason: String| {
        vec![Diagnostic::new(format!(
            "cannot link the program: {reason}"
        ))]
    };
    let linked = linked.ok_or_else(|| problem("it has no code".to_owned()))?;
    Program::verified(linked.program).map_err(|error| problem(error.to_string()))
}

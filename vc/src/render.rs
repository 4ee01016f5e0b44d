//! Draws diagnostics for people and for editors. This is not part of the interface for hosts.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};
use std::iter::{once, repeat};
use vc_compiler::{Diagnostic, Hint, Kind, Linked, Mark, Severity, Source, Span};
use vvm::{Program, RuntimeError};

/// A span with more bytes or lines than this is marked only at its start.
const MAX_MARKED_BYTES: usize = 400;
const MAX_MARKED_LINES: usize = 3;

fn marked(source: &Source, span: Span) -> std::ops::Range<usize> {
    let text = &source.text[span.range()];
    let head = &text[..text.floor_char_boundary(MAX_MARKED_BYTES)];
    let shown = if head.len() < text.len() || head.lines().count() > MAX_MARKED_LINES {
        head.lines().next().unwrap_or(head)
    } else {
        text
    };
    span.start as usize..span.start as usize + shown.len()
}

pub fn text(diagnostic: &Diagnostic, colour: bool) -> String {
    let level = match diagnostic.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(diagnostic.kind.to_string()));
    if let Some(source) = &diagnostic.source
        && !diagnostic.marks.is_empty()
    {
        let kinds = once(AnnotationKind::Primary).chain(repeat(AnnotationKind::Context));
        let annotations = diagnostic.marks.iter().zip(kinds).map(|(mark, kind)| {
            kind.span(marked(source, mark.span))
                .label(mark.note.as_ref().map(ToString::to_string))
        });
        let snippet = Snippet::source(&source.text).path(&source.name);
        group = group.element(snippet.annotations(annotations));
    }
    let help = |hint: &Hint| Level::HELP.message(hint.advice.to_string());
    let group = group.elements(diagnostic.hints.iter().map(help));
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    renderer.render(&[group])
}

fn place(source: &Source, span: Span) -> Value {
    let ((line, column), (end_line, end_column)) =
        (source.position(span.start), source.position(span.end));
    json!({"file": source.name, "line": line, "column": column, "end_line": end_line, "end_column": end_column})
}

fn label(source: &Source, mark: &Mark) -> Value {
    let mut label = place(source, mark.span);
    label["message"] = json!(
        mark.note
            .as_ref()
            .map_or(String::new(), ToString::to_string)
    );
    label
}

fn replacement(source: &Source, hint: &Hint) -> Option<Value> {
    let replacement = hint.replacement.as_ref()?;
    let mut object = place(source, replacement.span);
    object["text"] = json!(replacement.text);
    object["message"] = json!(hint.advice.to_string());
    Some(object)
}

/// One line of JSON.
pub fn json(diagnostic: &Diagnostic) -> String {
    let (mut labels, mut replacements) = (Vec::new(), Vec::new());
    if let Some(source) = &diagnostic.source {
        labels.extend(diagnostic.marks.iter().map(|mark| label(source, mark)));
        replacements.extend(
            diagnostic
                .hints
                .iter()
                .filter_map(|hint| replacement(source, hint)),
        );
    }
    let mut object = labels.first().cloned().unwrap_or(json!({}));
    object["severity"] = json!(match diagnostic.severity() {
        Severity::Error => "error",
        Severity::Warning => "warning",
    });
    object["code"] = json!(diagnostic.kind.code());
    object["message"] = json!(diagnostic.kind.to_string());
    object["labels"] = json!(labels);
    object["hints"] = diagnostic
        .hints
        .iter()
        .map(|hint| hint.advice.to_string())
        .collect();
    object["replacements"] = json!(replacements);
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
    let problem = |reason: String| vec![Diagnostic::new(Kind::CannotLink { reason })];
    let linked = linked.ok_or_else(|| problem("it has no code".to_owned()))?;
    Program::verified(linked.program).map_err(|error| problem(error.to_string()))
}

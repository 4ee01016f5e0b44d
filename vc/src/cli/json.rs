//! Diagnostics and run-time errors as JSON, for other programs to read.

use serde_json::{Value, json};
use vc::render::text;
use vc_compiler::{Diagnostic, Hint, Mark, Severity, Source, Span};
use vvm::RuntimeError;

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
pub fn diagnostic(diagnostic: &Diagnostic) -> String {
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
pub fn runtime_error(error: &RuntimeError) -> String {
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

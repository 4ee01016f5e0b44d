//! Draws diagnostics for people. This is not part of the interface for hosts.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::iter::{once, repeat};
use vc_compiler::{Diagnostic, Hint, Kind, Linked, Severity, Source, Span};
use vvm::Program;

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

/// Verifies a linked program. Only a library that was altered can make that fail.
pub fn runnable(linked: Option<Linked>) -> Result<Program, Vec<Diagnostic>> {
    let problem = |reason: String| vec![Diagnostic::new(Kind::CannotLink { reason })];
    let linked = linked.ok_or_else(|| problem("it has no code".to_owned()))?;
    Program::verified(linked.program).map_err(|error| problem(error.to_string()))
}

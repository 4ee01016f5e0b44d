//! Errors and warnings as data. Each phase words its own in an `errors` module; drawing them is left
//! to the caller.

use crate::base::source::{Source, Span};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The text that the labels point into.
    pub source: Option<Arc<Source>>,
    /// The first is the place at fault.
    pub labels: Vec<(Span, String)>,
    pub hints: Vec<String>,
}

impl Diagnostic {
    /// An error with no place in any source.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            source: None,
            labels: Vec::new(),
            hints: Vec::new(),
        }
    }

    pub(crate) fn at(span: Span, message: impl Into<String>) -> Self {
        Self::new(message).label(span, "")
    }

    /// Marks another place, or words the mark of a place that has one.
    pub(crate) fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        match self.labels.iter_mut().find(|label| label.0 == span) {
            Some((_, known)) if known.is_empty() => *known = text.into(),
            None if span != Span::NONE => self.labels.push((span, text.into())),
            _ => {}
        }
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    pub(crate) fn hint_if(mut self, hint: Option<impl Into<String>>) -> Self {
        self.hints.extend(hint.map(Into::into));
        self
    }

    pub(crate) fn span(&self) -> Span {
        self.labels.first().map_or(Span::NONE, |label| label.0)
    }
}

/// How many errors, and how many warnings, one file reports.
pub(crate) const MAX_DIAGNOSTICS: usize = 200;

/// The candidate that `wanted` is most likely a misspelling of.
pub(crate) fn nearest<'a>(
    wanted: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let length = wanted.chars().count();
    let most = (length + 1) / 3;
    let lower = wanted.to_lowercase();
    let close = candidates
        .into_iter()
        .filter(|&other| other != wanted && length < 100);
    let close = close.filter(|other| other.chars().count().abs_diff(length) <= most);
    let scored = close.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    scored
        .filter(|&(distance, _)| distance <= most)
        .min()
        .map(|(_, other)| other)
}

/// `1 argument`, `2 arguments`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

//! Errors and warnings as data. A phase states the facts; the tables under this module word them,
//! and drawing them is left to the caller.
//!
//! | table | words |
//! |---|---|
//! | `kind` | what is wrong, in one line |
//! | `note` | what a marked place has to do with it |
//! | `advice`, `habits` | how to mend it |

mod advice;
mod habits;
mod kind;
mod note;
mod phrases;

pub use advice::Advice;
pub use habits::{Habit, habit, member_spellings};
pub use kind::{Kind, Refusal, Role, Unfit};
pub use note::Note;
pub use phrases::{Label, Sort, Wanted};

use super::source::{Source, Span};
use std::sync::Arc;

/// How many errors, and how many warnings, one file reports.
pub(crate) const MAX_DIAGNOSTICS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub kind: Box<Kind>,
    /// The text that the marks and replacements point into.
    pub source: Option<Arc<Source>>,
    /// The first is the place at fault.
    pub marks: Vec<Mark>,
    pub hints: Vec<Hint>,
}

#[derive(Clone, Debug)]
pub struct Mark {
    pub span: Span,
    pub note: Option<Note>,
}

#[derive(Clone, Debug)]
pub struct Hint {
    pub advice: Advice,
    /// The edit that follows the advice, where one will do.
    pub replacement: Option<Replacement>,
}

/// New text for a part of the source; for an empty part, an insertion.
#[derive(Clone, Debug)]
pub struct Replacement {
    pub span: Span,
    pub text: String,
}

impl From<Advice> for Hint {
    fn from(advice: Advice) -> Self {
        Self {
            advice,
            replacement: None,
        }
    }
}

impl Advice {
    pub(crate) fn did_you_mean(span: Span, name: &str) -> Hint {
        let advice = Self::DidYouMean {
            name: name.to_owned(),
        };
        advice.replacing(span, name)
    }

    pub(crate) fn replacing(self, span: Span, text: impl Into<String>) -> Hint {
        let text = text.into();
        Hint {
            advice: self,
            replacement: Some(Replacement { span, text }),
        }
    }
}

impl Diagnostic {
    /// One with no place in any source.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind: Box::new(kind),
            source: None,
            marks: Vec::new(),
            hints: Vec::new(),
        }
    }

    pub(crate) fn at(span: Span, kind: Kind) -> Self {
        let mut diagnostic = Self::new(kind);
        if span != Span::NONE {
            diagnostic.marks.push(Mark { span, note: None });
        }
        diagnostic
    }

    /// Marks another place, or gives a note to a mark that has none.
    pub(crate) fn note(mut self, span: Span, note: Note) -> Self {
        match self.marks.iter_mut().find(|mark| mark.span == span) {
            Some(mark) => mark.note = mark.note.take().or(Some(note)),
            None if span == Span::NONE => {}
            None => self.marks.push(Mark {
                span,
                note: Some(note),
            }),
        }
        self
    }

    pub fn hint(self, hint: impl Into<Hint>) -> Self {
        self.hints([hint])
    }

    pub fn hints(mut self, hints: impl IntoIterator<Item: Into<Hint>>) -> Self {
        self.hints.extend(hints.into_iter().map(Into::into));
        self
    }

    pub fn severity(&self) -> Severity {
        self.kind.severity()
    }

    pub(crate) fn span(&self) -> Span {
        self.marks.first().map_or(Span::NONE, |mark| mark.span)
    }
}

/// The candidate that `wanted` is most likely a misspelling of.
pub(crate) fn nearest<'a>(
    wanted: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let length = wanted.chars().count();
    // Among short names, one edit leads to many that have nothing to do with it.
    let most = length / 4 + usize::from(length % 4 > 1 && length > 2);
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

/// Declares an enum that prints as the text beside each variant, which may name the variant's fields.
macro_rules! worded {
    ($(
        $(#[$doc:meta])*
        $name:ident {$(
            $variant:ident $({ $($field:ident: $type:ty),* })? => $text:literal $(, $argument:expr)*;
        )*}
    )*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum $name {
            $($variant $({ $($field: $type),* })?,)*
        }

        impl std::fmt::Display for $name {
            // A fact need not be part of the wording.
            #[allow(unused_variables)]
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                match self {
                    $(Self::$variant $({ $($field),* })? => write!(out, $text $(, $argument)*),)*
                }
            }
        }
    )*};
}
use worded;

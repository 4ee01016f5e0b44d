//! Parts of sentences that several messages share.

use super::worded;
use std::fmt::Display;

worded! {
    /// What a name stands for.
    Sort {
        Name => "name";
        Operator => "operator";
        Constructor => "constructor";
        Function => "function";
        Type => "type";
        TypeParameter => "type parameter";
        Trait => "trait";
        Method => "method";
        Field => "field";
        Tag => "tag";
    }

    Label {
        Field { name: String } => "field `{name}`";
        Tag { name: String } => "tag `{name}";
    }

    /// Something that the parser could have taken next.
    Wanted {
        Mark { text: &'static str } => "`{text}`";
        Expression => "an expression";
        Pattern => "a pattern";
        Type => "a type";
        Name => "a name";
        Capital => "a capitalised name";
        Tag => "a tag";
        Path => "a path in double quotes";
        Integer => "an integer";
        Operator => "an operator";
        End => "the end of the file";
    }
}

impl Label {
    pub(crate) fn new(kind: bytecode_spec::RowKind, name: &str) -> Self {
        let name = name.to_owned();
        match kind {
            bytecode_spec::RowKind::Record => Self::Field { name },
            bytecode_spec::RowKind::Variant => Self::Tag { name },
        }
    }
}

/// `1 argument`, `2 arguments`.
pub fn counted(count: &usize, noun: &str) -> String {
    format!("{count} {noun}{}", if *count == 1 { "" } else { "s" })
}

/// `a`, `a or b`, `a, b or c`.
pub fn either(items: impl IntoIterator<Item: Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match &items[..] {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// The start of a piece of source, in backquotes.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take_while(|&c| c != '\n').take(30).collect();
    let more = if shown.len() < text.len() { "…" } else { "" };
    format!("`{shown}{more}`")
}

/// A function by its name, if it has one.
pub fn callee(name: &Option<String>) -> String {
    name.as_ref()
        .map_or("this function".to_owned(), |name| format!("`{name}`"))
}

pub fn code_point(character: &char) -> String {
    format!("U+{:04X}", u32::from(*character))
}

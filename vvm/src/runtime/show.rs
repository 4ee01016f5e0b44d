//! Prints a value as V source, on an explicit work list. Headers say enough; no type is needed.

use super::integer::decimal;
use crate::memory::{Live, Object};
use crate::runtime::catalog::Catalog;
use crate::word::Kind;
use bytecode_spec::Constructor;

enum Task<'a> {
    Value(Live<'a>),
    /// The argument of a constructor or tag, in parentheses unless it is an atom.
    Argument(Live<'a>),
    /// The elements of a list after its first.
    Elements(Live<'a>),
    /// The entries of a map's tree, or only their keys.
    Entries(Live<'a>, Listing),
    /// Goes before an entry: a comma, unless the entry is the first of its map.
    Separator,
    Text(&'a str),
}

#[derive(Clone, Copy)]
enum Listing {
    Pairs,
    Keys,
}

/// The start of a value's text, short enough for a message.
pub fn excerpt(catalog: &Catalog, value: Live) -> String {
    const LONGEST: usize = 200;
    let mut text = String::new();
    let whole = show(catalog, value, &mut |piece| {
        text.push_str(&piece[..piece.ceil_char_boundary(LONGEST + 1)]);
        if text.len() > LONGEST {
            Err(())
        } else {
            Ok(())
        }
    });
    if whole.is_err() {
        text.truncate(text.floor_char_boundary(LONGEST));
        text.push('…');
    }
    text
}

/// Gives the text to `write` piece by piece, and stops at its first error.
pub fn show<E>(
    catalog: &Catalog,
    value: Live,
    write: &mut dyn FnMut(&str) -> Result<(), E>,
) -> Result<(), E> {
    let mut printer = Printer {
        catalog,
        write,
        work: vec![Task::Value(value)],
        is_first_entry: false,
    };
    while let Some(task) = printer.work.pop() {
        match task {
            Task::Text(text) => (printer.write)(text)?,
            Task::Value(value) => printer.value(value)?,
            Task::Argument(value) if is_atom(catalog, value) => {
                printer.open(" ", [Task::Value(value)])?
            }
            Task::Argument(value) => printer.open(" (", [Task::Value(value), Task::Text(")")])?,
            Task::Elements(list) => match list.as_cell() {
                Some((head, tail)) => {
                    printer.open(", ", [Task::Value(head), Task::Elements(tail)])?
                }
                None => (printer.write)("]")?,
            },
            Task::Entries(tree, listing) => printer.entries(tree, listing)?,
            Task::Separator if std::mem::take(&mut printer.is_first_entry) => {}
            Task::Separator => (printer.write)(", ")?,
        }
    }
    Ok(())
}

fn constructor_name<'a>(catalog: &'a Catalog, value: Live) -> Option<&'a str> {
    Some(catalog.name(catalog.constructor(value.as_constructor()?).name))
}

/// Whether a value is a map. Its nodes are like any others, so this looks for the leaves.
fn is_map<'m>(catalog: &Catalog, value: Live<'m>) -> bool {
    /// A balanced tree that fits in memory is less deep.
    const DEEPEST: usize = 128;
    let node = |tree: Live<'m>| match *tree.as_kind(Kind::Data)?.fields() {
        [left, _, _, right, size] if constructor_name(catalog, tree) == Some("Node") => {
            Some(([left, right], size.as_int()?))
        }
        _ => None,
    };
    let ends_in_leaf = |side: usize| {
        let spine = std::iter::successors(Some(value), |&tree| Some(node(tree)?.0[side]));
        let end = spine.take(DEEPEST).last();
        end.and_then(|end| constructor_name(catalog, end)) == Some(Constructor::EMPTY_MAP)
    };
    let size = |tree: Live<'m>| node(tree).map_or(0, |(_, size)| i128::from(size));
    node(value).is_none_or(|([left, right], _)| size(value) == size(left) + size(right) + 1)
        && (0..2).all(ends_in_leaf)
}

fn is_atom(catalog: &Catalog, value: Live) -> bool {
    let Some(object) = value.as_object() else {
        return value.as_int().is_none_or(|int| int >= 0) && !is_map(catalog, value);
    };
    match object.header().kind() {
        Kind::Data => false,
        Kind::Variant => object.fields() == [Live::UNIT],
        Kind::BigInt => object.header().info() & 1 == 0,
        _ => true,
    }
}

struct Printer<'a, E> {
    catalog: &'a Catalog,
    write: &'a mut dyn FnMut(&str) -> Result<(), E>,
    work: Vec<Task<'a>>,
    is_first_entry: bool,
}

impl<'a, E> Printer<'a, E> {
    /// Writes `text`, and schedules `tasks` to follow it.
    fn open(&mut self, text: &str, tasks: impl IntoIterator<Item = Task<'a>>) -> Result<(), E> {
        let start = self.work.len();
        self.work.extend(tasks);
        self.work[start..].reverse();
        (self.write)(text)
    }

    fn value(&mut self, value: Live<'a>) -> Result<(), E> {
        if let Some(int) = value.as_int() {
            (self.write)(&int.to_string())
        } else if value.as_char().is_some() {
            self.quoted('\'', std::iter::once(value))
        } else if let Some(truth) = value.as_bool() {
            (self.write)(if truth { "True" } else { "False" })
        } else if let Some((head, tail)) = value.as_cell() {
            match head.as_char() {
                Some(_) => self.quoted('"', value.elements()),
                None => self.open("[", [Task::Value(head), Task::Elements(tail)]),
            }
        } else if let Some(name) = constructor_name(self.catalog, value) {
            match value.as_object().map_or(&[][..], Object::fields) {
                &[tree] if name == Constructor::SET => self.collection(name, tree, Listing::Keys),
                _ if is_map(self.catalog, value) => {
                    self.collection(Constructor::EMPTY_MAP, value, Listing::Pairs)
                }
                fields => self.open(name, fields.iter().map(|&field| Task::Argument(field))),
            }
        } else if let Some(object) = value.as_object() {
            self.object(object)
        } else {
            (self.write)(if value == Live::NIL { "[]" } else { "()" })
        }
    }

    fn collection(&mut self, name: &str, tree: Live<'a>, listing: Listing) -> Result<(), E> {
        self.is_first_entry = tree.as_object().is_some();
        let tasks = [
            Task::Text(" ["),
            Task::Entries(tree, listing),
            Task::Text("]"),
        ];
        self.open(name, tasks)
    }

    fn entries(&mut self, tree: Live<'a>, listing: Listing) -> Result<(), E> {
        let &[left, key, value, right, _] = tree.as_object().map_or(&[][..], Object::fields) else {
            return Ok(());
        };
        let entry = match listing {
            Listing::Keys => vec![Task::Value(key)],
            Listing::Pairs => vec![
                Task::Text("("),
                Task::Value(key),
                Task::Text(", "),
                Task::Value(value),
                Task::Text(")"),
            ],
        };
        let before = [Task::Entries(left, listing), Task::Separator];
        let after = [Task::Entries(right, listing)];
        self.open("", before.into_iter().chain(entry).chain(after))
    }

    fn object(&mut self, object: Object<'a>) -> Result<(), E> {
        let (catalog, info, fields) =
            (self.catalog, object.header().info(), object.fields().iter());
        match object.header().kind() {
            Kind::Tuple | Kind::Data => {
                let parts = fields.flat_map(|&field| [Task::Text(", "), Task::Value(field)]);
                self.open("(", parts.skip(1).chain([Task::Text(")")]))
            }
            Kind::Record => {
                let parts = catalog
                    .labels(info)
                    .iter()
                    .zip(fields)
                    .flat_map(|(&label, &field)| {
                        [
                            Task::Text(", "),
                            Task::Text(catalog.name(label)),
                            Task::Text(": "),
                            Task::Value(field),
                        ]
                    });
                self.open("{", parts.skip(1).chain([Task::Text("}")]))
            }
            Kind::Variant => {
                let payload = fields
                    .filter(|&&field| field != Live::UNIT)
                    .map(|&field| Task::Argument(field));
                self.open(
                    "`",
                    [Task::Text(catalog.name(info))].into_iter().chain(payload),
                )
            }
            Kind::BigInt => (self.write)(&decimal(object)),
            Kind::Closure => (self.write)("<function>"),
            Kind::Accessor => (self.write)("<accessor>"),
            Kind::Cases => (self.write)("<cases>"),
        }
    }

    fn quoted(&mut self, quote: char, characters: impl Iterator<Item = Live<'a>>) -> Result<(), E> {
        let mut text = String::from(quote);
        for character in characters.filter_map(|element| element.as_char()) {
            match character {
                '\u{8}' => text.push_str("\\b"),
                '\n' => text.push_str("\\n"),
                '\r' => text.push_str("\\r"),
                '\t' => text.push_str("\\t"),
                _ if character == quote || character == '\\' => text.extend(['\\', character]),
                _ if character.is_control() => {
                    text += &format!("\\u{{{:X}}}", u32::from(character))
                }
                _ => text.push(character),
            }
        }
        text.push(quote);
        (self.write)(&text)
    }
}

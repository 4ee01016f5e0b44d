//! Prints a value as V source, on an explicit work list. Headers say enough; no type is needed.

use super::float;
use super::integer::decimal;
use super::list::Run;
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
    /// The items of an array, or the entries of a hash map, that have yet to be printed.
    Items(std::vec::IntoIter<(Live<'a>, Live<'a>)>, Listing),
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

impl Listing {
    fn entry<'a>(self, key: Live<'a>, value: Live<'a>) -> Vec<Task<'a>> {
        match self {
            Self::Keys => vec![Task::Value(key)],
            Self::Pairs => vec![
                Task::Text("("),
                Task::Value(key),
                Task::Text(", "),
                Task::Value(value),
                Task::Text(")"),
            ],
        }
    }
}

/// A value's text; or if that has more than `most_bytes`, its start and `…`.
pub fn excerpt(catalog: &Catalog, value: Live, most_bytes: usize) -> String {
    let mut text = String::new();
    let whole = show(catalog, value, &mut |piece| {
        text.push_str(&piece[..piece.ceil_char_boundary(most_bytes.saturating_add(1))]);
        if text.len() > most_bytes {
            Err(())
        } else {
            Ok(())
        }
    });
    if whole.is_err() {
        text.truncate(text.floor_char_boundary(most_bytes));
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
            Task::Items(items, listing) => printer.items(items, listing)?,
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
    if let Some(float) = value.as_float() {
        return float.is_nan() || float.is_sign_positive();
    }
    let Some(object) = value.as_object() else {
        return value.as_int().is_none_or(|int| int >= 0) && !is_map(catalog, value);
    };
    match object.header().kind() {
        Kind::Data => constructor_name(catalog, value) == Some(Constructor::HEAP),
        Kind::Variant => object.fields() == [Live::UNIT],
        Kind::Negative | Kind::ShortArray | Kind::LongArray | Kind::Bytes => false,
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
        } else if let Some(float) = value.as_float() {
            (self.write)(&float::show(float))
        } else if value.as_char().is_some() {
            self.quoted('\'', std::iter::once(Run::Element(value)))
        } else if let Some(truth) = value.as_bool() {
            (self.write)(if truth { "True" } else { "False" })
        } else if value.is_text() {
            self.quoted('"', value.runs())
        } else if let Some((head, tail)) = value.as_cell() {
            self.open("[", [Task::Value(head), Task::Elements(tail)])
        } else if let Some(name) = constructor_name(self.catalog, value) {
            self.constructed(name, value)
        } else if let Some(object) = value.as_object() {
            self.object(value, object)
        } else {
            (self.write)(if value == Live::NIL { "[]" } else { "()" })
        }
    }

    fn constructed(&mut self, name: &'a str, value: Live<'a>) -> Result<(), E> {
        let fields = |value: Live<'a>| value.as_object().map_or(&[][..], Object::fields);
        match (name, fields(value)) {
            (Constructor::SET, &[tree]) => self.collection(name, tree, Listing::Keys),
            (Constructor::HASH_MAP, _) => self.listed(name, table_entries(value), Listing::Pairs),
            (Constructor::HASH_SET, &[map]) => self.listed(name, table_entries(map), Listing::Keys),
            (Constructor::HEAP, _) => (self.write)(name),
            _ if is_map(self.catalog, value) => {
                self.collection(Constructor::EMPTY_MAP, value, Listing::Pairs)
            }
            (_, fields) => self.open(name, fields.iter().map(|&field| Task::Argument(field))),
        }
    }

    /// The entries of a hash map; or as keys, the elements of an array.
    fn listed(
        &mut self,
        name: &str,
        items: Vec<(Live<'a>, Live<'a>)>,
        listing: Listing,
    ) -> Result<(), E> {
        let is_text = items
            .first()
            .is_some_and(|first| first.0.as_char().is_some());
        if is_text && matches!(listing, Listing::Keys) {
            (self.write)(name)?;
            (self.write)(" ")?;
            return self.quoted('"', items.into_iter().map(|item| Run::Element(item.0)));
        }
        self.is_first_entry = !items.is_empty();
        self.open(
            name,
            [
                Task::Text(" ["),
                Task::Items(items.into_iter(), listing),
                Task::Text("]"),
            ],
        )
    }

    fn items(
        &mut self,
        mut items: std::vec::IntoIter<(Live<'a>, Live<'a>)>,
        listing: Listing,
    ) -> Result<(), E> {
        let Some((key, value)) = items.next() else {
            return Ok(());
        };
        let entry = listing.entry(key, value);
        self.open(
            "",
            [Task::Separator]
                .into_iter()
                .chain(entry)
                .chain([Task::Items(items, listing)]),
        )
    }

    fn bytes(&mut self, bytes: &[u8]) -> Result<(), E> {
        (self.write)("Bytes.fromList [")?;
        for (position, byte) in bytes.iter().enumerate() {
            (self.write)(if position > 0 { ", " } else { "" })?;
            (self.write)(&byte.to_string())?;
        }
        (self.write)("]")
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
        let entry = listing.entry(key, value);
        let before = [Task::Entries(left, listing), Task::Separator];
        let after = [Task::Entries(right, listing)];
        self.open("", before.into_iter().chain(entry).chain(after))
    }

    fn object(&mut self, value: Live<'a>, object: Object<'a>) -> Result<(), E> {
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
            Kind::Positive | Kind::Negative => (self.write)(&decimal(value).unwrap_or_default()),
            Kind::ShortArray | Kind::LongArray => {
                let items = elements(value).map(|element| (element, element));
                self.listed("Array.fromList", items.collect(), Listing::Keys)
            }
            Kind::Bytes => self.bytes(value.as_bytes().unwrap_or_default()),
            Kind::Float | Kind::Text | Kind::LongText | Kind::Slice => self.value(value),
            Kind::Ref => (self.write)("<ref>"),
            Kind::Closure => (self.write)("<function>"),
            Kind::Accessor => (self.write)("<accessor>"),
            Kind::Cases => (self.write)("<cases>"),
        }
    }

    fn quoted(&mut self, quote: char, runs: impl Iterator<Item = Run<'a>>) -> Result<(), E> {
        const AT_A_TIME: usize = 4096;
        let mut text = String::from(quote);
        for mut run in runs {
            while let (Some(character), rest) = run.split_first() {
                escape(character, quote, &mut text);
                if text.len() > AT_A_TIME {
                    (self.write)(&std::mem::take(&mut text))?;
                }
                run = Run::Text(rest);
            }
        }
        text.push(quote);
        (self.write)(&text)
    }
}

fn escape(character: char, quote: char, text: &mut String) {
    match character {
        '\u{8}' => text.push_str("\\b"),
        '\n' => text.push_str("\\n"),
        '\r' => text.push_str("\\r"),
        '\t' => text.push_str("\\t"),
        _ if character == quote || character == '\\' => text.extend(['\\', character]),
        _ if character.is_control() => *text += &format!("\\u{{{:X}}}", u32::from(character)),
        _ => text.push(character),
    }
}

fn elements(array: Live<'_>) -> impl Iterator<Item = Live<'_>> {
    array
        .as_array()
        .into_iter()
        .flat_map(|array| array.to_vec())
}

/// The keys and values of a hash map.
fn table_entries(map: Live<'_>) -> Vec<(Live<'_>, Live<'_>)> {
    let Some(&[entries, values, ..]) = map.as_object().map(Object::fields) else {
        return Vec::new();
    };
    let pairs = elements(entries).zip(elements(values));
    pairs
        .filter_map(|(entry, value)| Some((*entry.as_object()?.fields().get(1)?, value)))
        .collect()
}

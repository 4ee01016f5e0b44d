//! Prints a value as V source, on an explicit work list. Headers say enough; no type is needed.

use super::integer::decimal;
use crate::catalog::Catalog;
use crate::word::{Kind, Object, Word};

enum Task<'a> {
    Value(Word),
    /// The argument of a constructor or tag, in parentheses unless it is an atom.
    Argument(Word),
    /// The elements of a list after its first.
    Elements(Word),
    Text(&'a str),
}

/// Gives the text to `write` piece by piece, and stops at its first error.
pub fn show<E>(
    catalog: &Catalog,
    value: Word,
    write: &mut dyn FnMut(&str) -> Result<(), E>,
) -> Result<(), E> {
    let mut printer = Printer {
        catalog,
        write,
        work: vec![Task::Value(value)],
    };
    while let Some(task) = printer.work.pop() {
        match task {
            Task::Text(text) => (printer.write)(text)?,
            Task::Value(value) => printer.value(value)?,
            Task::Argument(value) if is_atom(value) => printer.open(" ", [Task::Value(value)])?,
            Task::Argument(value) => printer.open(" (", [Task::Value(value), Task::Text(")")])?,
            Task::Elements(list) => match list.as_cell() {
                Some((head, tail)) => {
                    printer.open(", ", [Task::Value(head), Task::Elements(tail)])?
                }
                None => (printer.write)("]")?,
            },
        }
    }
    Ok(())
}

fn is_atom(value: Word) -> bool {
    let Some(object) = value.as_object() else {
        return value.as_int().is_none_or(|int| int >= 0);
    };
    match object.header().kind() {
        Kind::Data => false,
        Kind::Variant => object.fields() == [Word::UNIT],
        Kind::BigInt => object.header().info() & 1 == 0,
        _ => true,
    }
}

struct Printer<'a, E> {
    catalog: &'a Catalog,
    write: &'a mut dyn FnMut(&str) -> Result<(), E>,
    work: Vec<Task<'a>>,
}

impl<'a, E> Printer<'a, E> {
    /// Writes `text`, and schedules `tasks` to follow it.
    fn open(&mut self, text: &str, tasks: impl IntoIterator<Item = Task<'a>>) -> Result<(), E> {
        let start = self.work.len();
        self.work.extend(tasks);
        self.work[start..].reverse();
        (self.write)(text)
    }

    fn value(&mut self, value: Word) -> Result<(), E> {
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
        } else if let Some(constructor) = value.as_constructor() {
            let name = self
                .catalog
                .name(self.catalog.constructor(constructor).name);
            let fields = value.as_object().map_or(&[][..], Object::fields);
            self.open(name, fields.iter().map(|&field| Task::Argument(field)))
        } else if let Some(object) = value.as_object() {
            self.object(object)
        } else {
            (self.write)(if value == Word::NIL { "[]" } else { "()" })
        }
    }

    fn object(&mut self, object: Object) -> Result<(), E> {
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
                    .filter(|&&field| field != Word::UNIT)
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

    fn quoted(&mut self, quote: char, characters: impl Iterator<Item = Word>) -> Result<(), E> {
        let mut text = String::from(quote);
        for character in characters.filter_map(Word::as_char) {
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

//! Prints the types of a [`Scheme`] as V source.

use crate::library::{Bound, Head, RowKind, Scheme, TypeNode};
use std::marker::PhantomData;

/// How the printer goes one level down. A whole type may be very deep; a brief one never is.
pub trait Descend {
    fn descend(step: impl FnOnce());
}

/// Beyond this many characters, the rest of a type is shown as `…`.
const WHOLE: usize = 1_000_000;
const IN_MESSAGES: usize = 240;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Anywhere,
    LeftOfArrow,
    Argument,
}

/// Variables keep their names from one root to the next.
pub struct Printer<'p, 'n, Declared, Stack> {
    graph: &'p Scheme<&'p str, Declared>,
    type_name: &'p dyn Fn(Declared) -> &'n str,
    /// The variables and recursive types that have been named, by node and in order.
    names: Vec<Option<usize>>,
    named: Vec<u32>,
    /// The nodes at which a walk from the roots closes a cycle.
    recursive: Vec<bool>,
    text: String,
    room: usize,
    stack: PhantomData<Stack>,
}

impl<'p, 'n, Declared: Copy + PartialEq, Stack: Descend> Printer<'p, 'n, Declared, Stack> {
    pub fn new(
        graph: &'p Scheme<&'p str, Declared>,
        type_name: &'p dyn Fn(Declared) -> &'n str,
    ) -> Self {
        let (names, recursive) = (vec![None; graph.nodes.len()], cycle_entries(graph));
        Self {
            graph,
            type_name,
            names,
            named: Vec::new(),
            recursive,
            text: String::new(),
            room: 0,
            stack: PhantomData,
        }
    }

    /// The first root, after the traits that its variables need. Further roots are constraints.
    pub fn scheme(mut self) -> String {
        let body = self.root(0);
        self.context(1) + &body
    }

    /// The same, shortened to suit a message.
    pub fn scheme_in_brief(mut self) -> String {
        let body = self.brief(0);
        self.context(1) + &body
    }

    /// What the variables that have been printed need, with its `=>`. The roots from `first` on are
    /// constraints.
    pub fn context(&mut self, first: usize) -> String {
        let (graph, mut needs) = (self.graph, Vec::new());
        for &root in graph.roots.iter().skip(first) {
            if let TypeNode::Apply(Head::Declared(needed), parts) = &graph.nodes[root as usize]
                && let [variable] = parts[..]
            {
                needs.push((self.order(variable), (self.type_name)(*needed).to_owned()));
            }
        }
        for (order, &node) in self.named.iter().enumerate() {
            match graph.nodes[node as usize] {
                TypeNode::Variable { bound, .. } if bound > Bound::None => {
                    needs.push((order, format!("{bound:?}")))
                }
                _ => {}
            }
        }
        needs.sort();
        let needs: Vec<String> = needs
            .iter()
            .map(|(order, name)| format!("{name} {}", variable_name(*order)))
            .collect();
        match &needs[..] {
            [] => String::new(),
            [only] => format!("{only} => "),
            several => format!("({}) => ", several.join(", ")),
        }
    }

    pub fn root(&mut self, index: usize) -> String {
        self.print(index, Position::Anywhere, WHOLE)
    }

    /// A root as the argument of a type or constructor.
    pub fn argument(&mut self, index: usize) -> String {
        self.print(index, Position::Argument, WHOLE)
    }

    /// A root, shortened to suit a message.
    pub fn brief(&mut self, index: usize) -> String {
        self.print(index, Position::Anywhere, IN_MESSAGES)
    }

    fn print(&mut self, index: usize, position: Position, room: usize) -> String {
        self.room = room;
        self.write(self.graph.roots[index], position);
        std::mem::take(&mut self.text)
    }

    fn write(&mut self, node: u32, position: Position) {
        let is_variable = matches!(self.graph.nodes[node as usize], TypeNode::Variable { .. });
        if self.text.len() > self.room {
            self.text.push('…');
        } else if is_variable || self.names[node as usize].is_some() {
            self.name(node);
        } else if self.recursive[node as usize] {
            self.text.push('(');
            self.name(node);
            self.text.push_str(" as ");
            Stack::descend(|| self.structure(node, Position::LeftOfArrow));
            self.text.push(')');
        } else {
            Stack::descend(|| self.structure(node, position));
        }
    }

    fn order(&mut self, node: u32) -> usize {
        *self.names[node as usize].get_or_insert_with(|| {
            self.named.push(node);
            self.named.len() - 1
        })
    }

    fn name(&mut self, node: u32) {
        let order = self.order(node);
        self.text.push_str(&variable_name(order));
    }

    /// Writes items with a separator, and gives up on the rest when there is no room.
    fn separated<T>(&mut self, items: &[T], separator: &str, mut write: impl FnMut(&mut Self, &T)) {
        for (index, item) in items.iter().enumerate() {
            self.text.push_str(if index > 0 { separator } else { "" });
            if self.text.len() > self.room {
                return self.text.push('…');
            }
            write(self, item);
        }
    }

    fn enclosed(&mut self, (open, close): (&str, &str), inside: impl FnOnce(&mut Self)) {
        self.text.push_str(open);
        inside(self);
        self.text.push_str(close);
    }

    fn structure(&mut self, node: u32, position: Position) {
        let graph = self.graph;
        let parentheses = |needed: bool| if needed { ("(", ")") } else { ("", "") };
        match &graph.nodes[node as usize] {
            TypeNode::Variable { .. } => self.name(node),
            TypeNode::Row { kind, fields, tail } => self.row(*kind, fields, *tail),
            TypeNode::Apply(Head::List, parts) if parts.is_empty() => self.text.push_str("[]"),
            TypeNode::Apply(Head::Applied, parts) => {
                self.enclosed(parentheses(position == Position::Argument), |printer| {
                    printer.separated(parts, " ", |printer, &part| {
                        printer.write(part, Position::Argument)
                    });
                })
            }
            TypeNode::Apply(Head::List, parts) if graph.has_head(parts[0], Head::Char) => {
                self.text.push_str("String")
            }
            TypeNode::Apply(Head::List, parts) => self.enclosed(("[", "]"), |printer| {
                printer.write(parts[0], Position::Anywhere)
            }),
            TypeNode::Apply(Head::Tuple, parts) => self.enclosed(("(", ")"), |printer| {
                printer.separated(parts, ", ", |printer, &part| {
                    printer.write(part, Position::Anywhere)
                });
            }),
            TypeNode::Apply(head @ (Head::Function | Head::Accessor), parts) => {
                let marks = if *head == Head::Accessor {
                    ("#(", ")")
                } else {
                    parentheses(position > Position::Anywhere)
                };
                self.enclosed(marks, |printer| {
                    printer.write(parts[0], Position::LeftOfArrow);
                    printer.text.push_str(" -> ");
                    printer.write(parts[1], Position::Anywhere);
                });
            }
            TypeNode::Apply(head, parts) => self.enclosed(
                parentheses(position == Position::Argument && !parts.is_empty()),
                |printer| {
                    printer.text.push_str(match *head {
                        Head::Int => "Int",
                        Head::Float => "Float",
                        Head::Array => "Array",
                        Head::Bool => "Bool",
                        Head::Char => "Char",
                        Head::Io => "IO",
                        Head::Cases => "Cases",
                        Head::Declared(declared) => (printer.type_name)(declared),
                        _ => "Void",
                    });
                    printer
                        .text
                        .push_str(if parts.is_empty() { "" } else { " " });
                    printer.separated(parts, " ", |printer, &part| {
                        printer.write(part, Position::Argument)
                    });
                },
            ),
        }
    }

    fn row(&mut self, kind: RowKind, fields: &[(&str, u32)], tail: Option<u32>) {
        let (marks, separator) = match kind {
            RowKind::Record => (("{", "}"), ", "),
            RowKind::Variant if fields.is_empty() && tail.is_none() => (("(|", ")"), ""),
            RowKind::Variant => (("(", ")"), " | "),
        };
        self.enclosed(marks, |printer| {
            printer.separated(fields, separator, |printer, &(label, field)| {
                if kind == RowKind::Record {
                    printer.text.extend([label, ": "]);
                    printer.write(field, Position::Anywhere);
                } else if printer.graph.has_head(field, Head::Void) {
                    printer.text.extend(["`", label]);
                } else {
                    printer.text.extend(["`", label, " "]);
                    printer.write(field, Position::Argument);
                }
            });
            if let Some(tail) = tail {
                printer
                    .text
                    .extend([if fields.is_empty() { "" } else { separator }, "..."]);
                printer.name(tail);
            }
        });
    }
}

fn variable_name(order: usize) -> String {
    let letter = char::from(b'a' + (order % 26) as u8);
    if order < 26 {
        letter.to_string()
    } else {
        format!("{letter}{}", order / 26)
    }
}

fn cycle_entries<Name, Declared>(graph: &Scheme<Name, Declared>) -> Vec<bool> {
    let count = graph.nodes.len();
    let (mut entries, mut seen, mut open) =
        (vec![false; count], vec![false; count], vec![false; count]);
    let mut work: Vec<(u32, bool)> = graph.roots.iter().rev().map(|&root| (root, true)).collect();
    while let Some((node, entering)) = work.pop() {
        let index = node as usize;
        if !entering {
            open[index] = false;
        } else if std::mem::replace(&mut seen[index], true) {
            entries[index] |= open[index];
        } else {
            open[index] = true;
            work.push((node, false));
            work.extend(graph.nodes[index].edges().rev().map(|child| (child, true)));
        }
    }
    entries
}

//! A library's exports as text, for `vc type`, `vc doc` and the REPL.

use super::{Host, Session};
use crate::front::syntax;
use crate::front::types::{Graph, Printer};
use crate::library::loaded::{ExportRef, LibraryId, TypeRef};
use bytecode_spec::{Associativity, Item};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    Value,
    /// A declared type or an alias.
    Type,
}

pub struct Entry {
    pub kind: EntryKind,
    /// The name, and for a declared type those of its constructors.
    pub names: Vec<String>,
    /// `name : type`, or the declaration of a type.
    pub signature: String,
    /// For an operator, such as `infixl 7`.
    pub fixity: Option<String>,
    pub documentation: Option<String>,
    /// The library that defines it.
    pub home: LibraryId,
}

impl<H: Host> Session<H> {
    /// What importing these libraries, in order, brings into scope.
    pub fn entries(&self, libraries: &[LibraryId]) -> Vec<Entry> {
        let all = libraries
            .iter()
            .flat_map(|&library| &self.libraries[library].visible)
            .copied()
            .collect();
        self.libraries
            .without_hidden(all)
            .into_iter()
            .map(|export| self.entry(export))
            .collect()
    }

    fn entry(&self, reference: ExportRef) -> Entry {
        let (libraries, home) = (&self.libraries, reference.library);
        let (export, name, module) = (
            libraries.export(reference),
            libraries.name(reference),
            &libraries[home].library.module,
        );
        let type_name = |declared| libraries.type_name(declared);
        let documentation = export.documentation.map(|text| module[text].to_owned());
        let mut entry = Entry {
            kind: EntryKind::Type,
            names: vec![name.to_owned()],
            signature: String::new(),
            fixity: None,
            documentation,
            home,
        };
        match &export.item {
            Item::Value(value) => {
                let ty = Printer::new(&libraries.scheme(home, &value.scheme), &type_name).scheme();
                let is_operator = !name.starts_with(syntax::is_name_start);
                entry.kind = EntryKind::Value;
                entry.signature = if is_operator {
                    format!("({name}) : {ty}")
                } else {
                    format!("{name} : {ty}")
                };
                let side = match value.fixity.associativity {
                    Associativity::Left => "l",
                    Associativity::Right => "r",
                    Associativity::None => "",
                };
                entry.fixity =
                    is_operator.then(|| format!("infix{side} {}", value.fixity.priority));
            }
            Item::Alias(scheme) => {
                let graph = libraries.scheme(home, scheme);
                let (mut printer, last) = (Printer::new(&graph, &type_name), graph.roots.len() - 1);
                let parameters: String = (0..last)
                    .map(|index| format!(" {}", printer.argument(index)))
                    .collect();
                entry.signature = format!("type alias {name}{parameters} = {}", printer.root(last));
            }
            &Item::Type(index) => {
                let (mut head, mut alternatives) = (name.to_owned(), Vec::new());
                for (constructor, scheme) in &libraries
                    .definition(TypeRef {
                        library: home,
                        index,
                    })
                    .constructors
                {
                    let graph: Graph = libraries.scheme(home, scheme);
                    let (mut printer, last) =
                        (Printer::new(&graph, &type_name), graph.roots.len() - 1);
                    head = printer.root(last);
                    let fields: String = (0..last)
                        .map(|field| format!(" {}", printer.argument(field)))
                        .collect();
                    alternatives.push(format!("{}{fields}", &module[*constructor]));
                    entry.names.push(module[*constructor].to_owned());
                }
                entry.signature = format!("type {head} = {}", alternatives.join(" | "));
            }
            Item::Import(_) => {}
        }
        entry
    }
}

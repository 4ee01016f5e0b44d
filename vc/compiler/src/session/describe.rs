//! A library's exports as text, for `vc type`, `vc doc` and the REPL.

use super::{Host, Session};
use crate::front::syntax;
use crate::front::types::Printer;
use crate::library::loaded::{ExportRef, Libraries, LibraryId, TypeRef};
use bytecode_spec::{
    Associativity, Bound, Edges, Fixity, Head, Instance, Item, Module, RowKind, Scheme, TypeNode,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    Value,
    /// A declared type or an alias.
    Type,
    Trait,
    Instance,
}

pub struct Entry {
    pub kind: EntryKind,
    /// The name, and for a declared type those of its constructors.
    pub names: Vec<String>,
    /// `name : type`, or a declaration.
    pub signature: String,
    /// For an operator, such as `infixl 7`.
    pub fixity: Option<String>,
    pub documentation: Option<String>,
    /// The library that defines it.
    pub home: LibraryId,
    pub is_function: bool,
    /// For a record, each path into it, such as `.hero.name`.
    pub fields: Vec<String>,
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
            .map(|export| entry(&self.libraries, export))
            .collect()
    }
}

pub fn entry(libraries: &Libraries, reference: ExportRef) -> Entry {
    let home = reference.library;
    let (export, name) = (libraries.export(reference), libraries.name(reference));
    let describer = Describer {
        libraries,
        home,
        module: &libraries[home].library.module,
    };
    let (mut names, mut fixity) = (vec![name.to_owned()], None);
    let (kind, signature) = match &export.item {
        Item::Value(value) | Item::Method(value, ..) => {
            fixity = (!name.starts_with(syntax::is_name_start)).then(|| fixity_text(value.fixity));
            (
                EntryKind::Value,
                describer.print(&value.scheme, |printer, _| {
                    format!("{} : {}", prefix_form(name), printer.scheme())
                }),
            )
        }
        Item::Alias(scheme) => (EntryKind::Type, describer.alias(name, scheme)),
        &Item::Type(index) => (EntryKind::Type, describer.declared(index, &mut names)),
        &Item::OpaqueType(index) => (
            EntryKind::Type,
            format!("type opaque {}", describer.head(index)),
        ),
        &Item::Trait(index) => (EntryKind::Trait, describer.declared_trait(index)),
        Item::Instance(instance) => (EntryKind::Instance, describer.instance(instance)),
        Item::Import(_) => unreachable!("what an import brings is visible in its place"),
    };
    let documentation = export
        .documentation
        .map(|text| describer.module[text].to_owned());
    Entry {
        kind,
        names,
        signature,
        fixity,
        documentation,
        home,
        is_function: libraries
            .value(reference)
            .is_some_and(|value| is_function(&value.scheme)),
        fields: libraries
            .value(reference)
            .map_or(Vec::new(), |value| fields(describer.module, &value.scheme)),
    }
}

pub fn is_function(scheme: &Scheme) -> bool {
    matches!(
        scheme.nodes[scheme.roots[0] as usize],
        TypeNode::Apply(Head::Function, _)
    )
}

/// The paths into a value of some type, shortest first.
fn fields(module: &Module, scheme: &Scheme) -> Vec<String> {
    const MAX_PATHS: usize = 1000;
    let (mut paths, mut next) = (vec![(String::new(), scheme.roots[0])], 0);
    while let Some((path, node)) = paths.get(next).filter(|_| paths.len() < MAX_PATHS).cloned() {
        if let TypeNode::Row {
            kind: RowKind::Record,
            fields,
            ..
        } = &scheme.nodes[node as usize]
        {
            paths.extend(
                fields
                    .iter()
                    .map(|&(label, node)| (format!("{path}.{}", &module[label]), node)),
            );
        }
        next += 1;
    }
    paths.into_iter().skip(1).map(|path| path.0).collect()
}

pub fn prefix_form(name: &str) -> String {
    if name.starts_with(syntax::is_name_start) {
        name.to_owned()
    } else {
        format!("({name})")
    }
}

fn fixity_text(
    Fixity {
        priority,
        associativity,
    }: Fixity,
) -> String {
    match associativity {
        Associativity::Left => format!("infixl {priority}"),
        Associativity::Right => format!("infixr {priority}"),
        Associativity::None => format!("infix {priority}"),
    }
}

/// Prints the declarations of one library.
struct Describer<'a> {
    libraries: &'a Libraries,
    home: LibraryId,
    module: &'a Module,
}

impl Describer<'_> {
    /// `write` also gets the number of roots before the last.
    fn print(&self, scheme: &Scheme, write: impl FnOnce(Printer, usize) -> String) -> String {
        let (graph, type_name) = (self.libraries.scheme(self.home, scheme), |declared| {
            self.libraries.type_name(declared)
        });
        write(Printer::new(&graph, &type_name), graph.roots.len() - 1)
    }

    fn own(&self, index: u32) -> TypeRef {
        TypeRef {
            library: self.home,
            index,
        }
    }

    fn alias(&self, name: &str, scheme: &Scheme) -> String {
        self.print(scheme, |mut printer, last| {
            let parameters: String = (0..last)
                .map(|index| format!(" {}", printer.argument(index)))
                .collect();
            format!("type alias {name}{parameters} = {}", printer.root(last))
        })
    }

    /// A declared type's name and parameters.
    fn head(&self, index: u32) -> String {
        match self
            .libraries
            .definition(self.own(index))
            .constructors
            .first()
        {
            Some((_, scheme)) => self.print(scheme, |mut printer, last| printer.root(last)),
            None => self.libraries.type_name(self.own(index)).to_owned(),
        }
    }

    /// Also adds its constructors to `names`.
    fn declared(&self, index: u32, names: &mut Vec<String>) -> String {
        let alternatives = self
            .libraries
            .definition(self.own(index))
            .constructors
            .iter()
            .map(|(name, scheme)| {
                names.push(self.module[*name].to_owned());
                self.print(scheme, |mut printer, last| {
                    // This names the parameters as the head does.
                    printer.root(last);
                    (0..last).fold(self.module[*name].to_owned(), |text, field| {
                        text + " " + &printer.argument(field)
                    })
                })
            });
        format!(
            "type {} = {}",
            self.head(index),
            alternatives.collect::<Vec<String>>().join(" | ")
        )
    }

    /// A trait for a head over fresh variables, after what it needs of them.
    fn heading(
        &self,
        of: u32,
        head: Option<Head>,
        bounds: &[Bound],
        context: &[(u32, u32)],
    ) -> String {
        let variables = bounds.iter().map(|&bound| TypeNode::Variable {
            bound,
            lacks: Vec::new(),
        });
        let mut scheme = Scheme {
            nodes: variables.collect(),
            roots: Edges::new(),
            hidden: Vec::new(),
        };
        scheme
            .nodes
            .extend(head.map(|head| TypeNode::Apply(head, (0..bounds.len() as u32).collect())));
        for &(needed, argument) in [(of, scheme.nodes.len() as u32 - 1)].iter().chain(context) {
            scheme.roots.push(scheme.nodes.len() as u32);
            scheme.nodes.push(TypeNode::Apply(
                Head::Declared(needed),
                Edges::from_slice(&[argument]),
            ));
        }
        self.print(&scheme, |printer, _| printer.scheme())
    }

    fn declared_trait(&self, index: u32) -> String {
        let Some(definition) = self.libraries.trait_definition(self.own(index)) else {
            return String::new();
        };
        let context: Vec<(u32, u32)> = definition
            .context
            .iter()
            .map(|&needed| (needed, 0))
            .collect();
        let methods = definition
            .methods
            .iter()
            .filter(|method| !self.module[method.name].starts_with('_'));
        let methods = methods.map(|method| {
            self.print(&method.scheme, |mut printer, last| {
                // This names the trait's parameter as the heading does.
                printer.root(last.min(1));
                let (ty, default) = (
                    printer.root(0),
                    if method.default.is_some() {
                        " = …"
                    } else {
                        ""
                    },
                );
                format!(
                    " {}: {}{ty}{default}",
                    prefix_form(&self.module[method.name]),
                    printer.context(2)
                )
            })
        });
        let methods = methods.collect::<Vec<String>>().join(";");
        format!(
            "type trait {} {{{methods} }}",
            self.heading(index, None, &[definition.bound], &context)
        )
    }

    fn instance(
        &self,
        Instance {
            of,
            head,
            bounds,
            context,
            ..
        }: &Instance,
    ) -> String {
        format!(
            "type instance {}",
            self.heading(*of, Some(*head), bounds, context)
        )
    }
}

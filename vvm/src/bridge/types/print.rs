//! Shows a type as V source.

use super::{BYTES, Node, Type, Types};
use bytecode_spec::{Descend, Printer, Scheme, TypeNode};
use rustc_hash::FxHashMap;

/// Only a Rust type is ever printed whole, and none is deep.
struct OnThisStack;

impl Descend for OnThisStack {
    fn descend(step: impl FnOnce()) {
        step();
    }
}

impl Types {
    /// Shortened to suit a message. Any roots after the first are its constraints.
    pub fn brief(&self, roots: &[Type]) -> String {
        self.print(roots, &|id| self.name(id), |printer| {
            printer.scheme_in_brief()
        })
    }

    /// As it is written in a file that imports `std/bytes` as `Bytes`.
    pub fn source(&self, ty: Type) -> String {
        let name = |id| {
            if id == BYTES {
                "Bytes.Bytes"
            } else {
                self.name(id)
            }
        };
        self.print(&[ty], &name, |printer| printer.scheme())
    }

    fn print<'a>(
        &'a self,
        roots: &[Type],
        name: &dyn Fn(u32) -> &'a str,
        write: impl FnOnce(Printer<u32, OnThisStack>) -> String,
    ) -> String {
        let (mut found, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |ty: Type, found: &mut Vec<Type>| {
            *numbers.entry(self.find(ty)).or_insert_with_key(|&ty| {
                found.push(ty);
                found.len() as u32 - 1
            })
        };
        let roots = roots.iter().map(|&root| number(root, &mut found)).collect();
        let mut nodes = Vec::new();
        while let Some(&ty) = found.get(nodes.len()) {
            let node = match *self.node(ty) {
                Node::Row { kind, .. } => {
                    let row = self.row(ty);
                    Node::Row {
                        kind,
                        fields: row.fields.into_iter().collect(),
                        tail: row.tail,
                    }
                }
                ref other => other.clone(),
            };
            nodes.push(node.renumbered(|edge| number(edge, &mut found)));
        }
        let graph = Scheme {
            nodes: nodes.iter().map(borrowed).collect(),
            roots,
            hidden: Vec::new(),
        };
        write(Printer::new(&graph, name))
    }
}

fn borrowed(node: &Node) -> TypeNode<&str, u32> {
    match *node {
        Node::Variable { bound, .. } => TypeNode::Variable {
            bound,
            lacks: Vec::new(),
        },
        Node::Apply(head, ref parts) => TypeNode::Apply(head, parts.clone()),
        Node::Row {
            kind,
            ref fields,
            tail,
        } => TypeNode::Row {
            kind,
            fields: fields
                .iter()
                .map(|(label, field)| (&**label, *field))
                .collect(),
            tail,
        },
    }
}

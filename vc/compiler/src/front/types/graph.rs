//! The canonical form of types: the smallest graph, numbered by a depth-first walk. Equal types have
//! equal graphs, so this is what files hold, what libraries are checked against, and what is printed.

use super::store::{GENERIC, Store, Term, Type};
use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::library::loaded::TypeRef;
use bytecode_spec::{Descend, Edges, Head, Scheme, TypeNode};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

pub type Graph<'a> = Scheme<&'a str, TypeRef>;
type GraphNode<'a> = TypeNode<&'a str, TypeRef>;

pub type Printer<'p, 'n> = bytecode_spec::Printer<'p, 'n, TypeRef, Segments>;

/// Lets a type be printed however deep it is.
pub struct Segments;

impl Descend for Segments {
    fn descend(step: impl FnOnce()) {
        deeper(step);
    }
}

pub fn is_io(graph: &Graph) -> bool {
    graph.has_head(graph.roots[0], Head::Io)
}

pub fn is_io_int(graph: &Graph) -> bool {
    let mut results = graph.nodes[graph.roots[0] as usize].edges();
    is_io(graph) && results.all(|result| graph.has_head(result, Head::Int))
}

#[derive(Default)]
struct Snapshot<'a> {
    nodes: Vec<GraphNode<'a>>,
    /// Finished nodes, for merging equal ones as they are met.
    known: FxHashMap<GraphNode<'a>, u32>,
    unfinished: Vec<bool>,
    is_cyclic: bool,
    shows_defaults: bool,
}

impl<'a> Store<'a> {
    pub fn graph(&mut self, roots: &[Type], hidden: &[(Type, &'a str)]) -> Graph<'a> {
        self.canonical(roots, hidden, Snapshot::default())
    }

    /// For a message: with its default in place of each variable that has one.
    pub fn likely_graph(&mut self, roots: &[Type]) -> Graph<'a> {
        self.canonical(
            roots,
            &[],
            Snapshot {
                shows_defaults: true,
                ..Snapshot::default()
            },
        )
    }

    fn canonical(
        &mut self,
        roots: &[Type],
        hidden: &[(Type, &'a str)],
        mut snapshot: Snapshot<'a>,
    ) -> Graph<'a> {
        self.start_walk();
        let roots: Vec<u32> = roots
            .iter()
            .map(|&root| self.capture(root, &mut snapshot))
            .collect();
        let rows: Vec<u32> = hidden
            .iter()
            .map(|&(row, _)| self.capture(row, &mut snapshot))
            .collect();
        let Snapshot {
            nodes, is_cyclic, ..
        } = snapshot;
        let classes = if is_cyclic {
            equivalence_classes(&nodes)
        } else {
            (0..nodes.len() as u32).collect()
        };
        // The classes in depth-first order, each with one of its members.
        let (mut numbers, mut members) = (vec![u32::MAX; nodes.len()], Vec::new());
        let mut work: Vec<u32> = roots.iter().chain(&rows).rev().copied().collect();
        while let Some(node) = work.pop() {
            let number = &mut numbers[classes[node as usize] as usize];
            if *number == u32::MAX {
                *number = members.len() as u32;
                members.push(&nodes[node as usize]);
                work.extend(nodes[node as usize].edges().rev());
            }
        }
        let number = |node: u32| numbers[classes[node as usize] as usize];
        Graph {
            nodes: members
                .into_iter()
                .map(|node| node.renumbered(number))
                .collect(),
            roots: roots.into_iter().map(number).collect(),
            hidden: rows
                .into_iter()
                .zip(hidden)
                .map(|(row, &(_, label))| (number(row), label))
                .collect(),
        }
    }

    fn capture(&mut self, ty: Type, snapshot: &mut Snapshot<'a>) -> u32 {
        let ty = self.find(ty);
        if let Some(index) = self.image(ty) {
            snapshot.is_cyclic |= snapshot.unfinished[index as usize];
            return index;
        }
        let index = snapshot.nodes.len() as u32;
        self.set_image(ty, index);
        let lacks = match &self.node(ty).term {
            Term::Variable(Some(lacks)) => lacks.iter().copied().collect(),
            _ => Vec::new(),
        };
        snapshot.nodes.push(TypeNode::Variable {
            bound: self.node(ty).bound,
            lacks,
        });
        snapshot.unfinished.push(!self.is_variable(ty));
        let default = self
            .likely_head(ty)
            .filter(|&head| snapshot.shows_defaults && head != Head::Applied);
        let node = match self.node(ty).term {
            Term::Variable(_) if let Some(head) = default => TypeNode::Apply(head, Edges::new()),
            Term::Apply(Head::Applied, parts) if let Some(head) = default => TypeNode::Apply(
                head,
                [deeper(|| self.capture(parts[1], snapshot))][..].into(),
            ),
            Term::Apply(head, arguments) => deeper(|| {
                TypeNode::Apply(
                    head,
                    arguments
                        .iter()
                        .map(|&part| self.capture(part, snapshot))
                        .collect(),
                )
            }),
            Term::Row(kind, ..) => deeper(|| {
                let (fields, tail) = self.flatten(ty);
                let fields = fields
                    .iter()
                    .map(|&(label, field)| (label, self.capture(field, snapshot)))
                    .collect();
                TypeNode::Row {
                    kind,
                    fields,
                    tail: tail.map(|tail| self.capture(tail, snapshot)),
                }
            }),
            _ => return index,
        };
        snapshot.nodes[index as usize] = node.clone();
        snapshot.unfinished[index as usize] = false;
        let twin = *snapshot.known.entry(node).or_insert(index);
        self.set_image(ty, twin);
        twin
    }

    /// Builds a graph's types as generic ones. Gives the roots, then the rows of the hidden parameters.
    ///
    /// The graph may come from an altered file, so the invariants of rows are made to hold here: a
    /// tail is a variable of its own, which lacks the labels before it.
    pub fn import(&mut self, graph: &Graph<'a>) -> Vec<Type> {
        let young = self.level + 1;
        let first = self.nodes.len() as u32;
        let ty = |index: u32| Type(first + index);
        for node in &graph.nodes {
            let variable = self.add(Term::Variable(None), young, Span::NONE);
            if let TypeNode::Variable { bound, .. } = node {
                self.edit(variable).bound = *bound;
            }
        }
        let mut tails: FxHashMap<u32, (Type, BTreeSet<&str>)> = FxHashMap::default();
        for (index, node) in (0..).zip(&graph.nodes) {
            self.edit(ty(index)).term = match node {
                TypeNode::Variable { .. } => continue,
                TypeNode::Apply(head, parts) => Term::Apply(
                    *head,
                    self.arena
                        .alloc_slice_fill_iter(parts.iter().map(|&part| ty(part))),
                ),
                TypeNode::Row { kind, fields, tail } => {
                    let tail = tail.map(|tail| {
                        let (variable, lacks) = tails.entry(tail).or_insert_with(|| {
                            self.nodes.push(self.node(ty(tail)).clone());
                            (Type(self.nodes.len() as u32 - 1), BTreeSet::new())
                        });
                        lacks.extend(fields.iter().map(|field| field.0));
                        *variable
                    });
                    Term::Row(
                        *kind,
                        fields
                            .iter()
                            .map(|&(label, field)| (label, ty(field)))
                            .collect(),
                        tail,
                    )
                }
            };
        }
        let rows = graph
            .hidden
            .iter()
            .map(|&(row, _)| tails.get(&row).map_or(ty(row), |tail| tail.0));
        let types: Vec<Type> = graph
            .roots
            .iter()
            .map(|&root| ty(root))
            .chain(rows)
            .collect();
        for (index, (variable, mut labels)) in tails {
            if let TypeNode::Variable { lacks, .. } = &graph.nodes[index as usize] {
                labels.extend(lacks);
            }
            self.edit(variable).term = Term::Variable(Some(Rc::new(labels)));
        }
        for &root in &types {
            self.generalise(root);
        }
        debug_assert!(
            types
                .iter()
                .all(|&root| matches!(self.node(root).level, 0 | GENERIC))
        );
        types
    }
}

/// Numbers nodes so that two are alike exactly when they unfold to the same tree (Moore's algorithm).
fn equivalence_classes(nodes: &[GraphNode]) -> Vec<u32> {
    let (mut classes, mut count) = (vec![0; nodes.len()], 0);
    loop {
        let mut signatures = FxHashMap::default();
        let refined = nodes.iter().enumerate().map(|(index, node)| {
            let identity = matches!(node, TypeNode::Variable { .. }).then_some(index);
            let next = signatures.len() as u32;
            *signatures
                .entry((identity, node.renumbered(|edge| classes[edge as usize])))
                .or_insert(next)
        });
        classes = refined.collect();
        if std::mem::replace(&mut count, signatures.len()) == count {
            return classes;
        }
    }
}

//! Definitions that a `.vl` keeps so that importers can inline them.
//!
//! The section holds one byte string for each global, empty if there is nothing to keep, and each is
//! decoded only when its global is used. It is a term in prefix order; a variable or label is its
//! position among those in scope.

mod read;

pub use read::Readers;

use super::specialise::is_small_enough_to_copy;
use crate::base::depth::deeper;
use crate::middle::core::{Atom, Expr, Lambda, Prim, Program, Statement, Var};
use bytecode_spec::{ConstantId, GlobalId, Instruction, Key, SiteId, encode_section};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// The most fields of a built value that is kept.
const MAX_BUILT: usize = 16;

/// The numbers count what follows.
#[derive(Clone, Copy, Serialize, Deserialize)]
enum Node {
    Var(u32),
    Int(i64),
    Constant(ConstantId),
    Global(GlobalId),
    Prim(Prim),
    Apply(u32, SiteId),
    /// Its parameters, and how many of them take offsets.
    Lambda(u32, u32, SiteId),
    Block(u32),
    Let,
    Recursive(u32),
    If,
    Switch(u32, bool),
    Key(Key),
    Join(u32),
    Loop(u32),
    Jump(u32),
}

/// The global of each top-level variable.
type Globals = FxHashMap<Var, GlobalId>;

fn is_worth_keeping(lambda: &Lambda) -> bool {
    is_small_enough_to_copy(lambda, lambda.offsets > 0)
}

pub fn encode_unfoldings(program: &Program, globals: &Globals) -> Vec<u8> {
    let mut entries: Vec<Vec<u8>> = Vec::new();
    for statement in &program.statements {
        let (var, value) = match *statement {
            Statement::Let(var, value @ Expr::Lambda(lambda)) if is_worth_keeping(lambda) => {
                (var, value)
            }
            Statement::Let(var, value @ Expr::Prim(Prim::Op(instruction), fields))
                if (instruction.builds() || matches!(instruction, Instruction::Extend(_)))
                    && fields.len() <= MAX_BUILT
                    && fields.iter().all(|field| field.as_atom().is_some()) =>
            {
                (var, value)
            }
            Statement::Recursive(&[(var, lambda)]) if is_worth_keeping(lambda) => {
                (var, Expr::Lambda(lambda))
            }
            _ => continue,
        };
        let mut writer = Writer {
            globals,
            nodes: Vec::new(),
            scope: Vec::new(),
            labels: Vec::new(),
        };
        if matches!(statement, Statement::Recursive(_)) {
            writer.nodes.push(Node::Recursive(1));
            writer.scope.push(var);
        }
        writer.write(value);
        let position = globals[&var].index();
        entries.resize(entries.len().max(position + 1), Vec::new());
        entries[position] = encode_section(&writer.nodes);
    }
    encode_section(&entries)
}

struct Writer<'w> {
    globals: &'w Globals,
    nodes: Vec<Node>,
    scope: Vec<Var>,
    labels: Vec<Var>,
}

impl Writer<'_> {
    fn all(&mut self, node: Node, parts: &[Expr]) {
        self.nodes.push(node);
        for &part in parts {
            self.write(part);
        }
    }

    fn write(&mut self, expr: Expr) {
        let outer = self.scope.len();
        deeper(|| self.write_open(expr));
        self.scope.truncate(outer);
    }

    /// Leaves what the expression binds in scope.
    fn write_open(&mut self, expr: Expr) {
        let position = |vars: &[Var], var: Var| {
            vars.iter()
                .position(|&other| other == var)
                .map(|found| found as u32)
        };
        match expr {
            Expr::Atom(Atom::Var(var)) => {
                self.nodes.push(
                    position(&self.scope, var)
                        .map_or_else(|| Node::Global(self.globals[&var]), Node::Var),
                );
            }
            Expr::Atom(Atom::Int(value)) => self.nodes.push(Node::Int(value)),
            Expr::Atom(Atom::Constant(constant)) => self.nodes.push(Node::Constant(constant)),
            Expr::Atom(Atom::Global(global)) => self.nodes.push(Node::Global(global)),
            Expr::Prim(prim, parts) => self.all(Node::Prim(prim), parts),
            Expr::Apply(parts, site) => self.all(Node::Apply(parts.len() as u32, site), parts),
            Expr::If(parts) => self.all(Node::If, parts),
            Expr::Jump(label, parts) => self.all(
                Node::Jump(position(&self.labels, label).unwrap_or(u32::MAX)),
                parts,
            ),
            Expr::Lambda(lambda) => {
                self.scope.extend(lambda.parameters);
                self.all(
                    Node::Lambda(lambda.parameters.len() as u32, lambda.offsets, lambda.site),
                    &[lambda.body],
                );
            }
            Expr::Block(statements, &result) => {
                self.nodes.push(Node::Block(statements.len() as u32));
                for statement in statements {
                    self.statement(statement);
                }
                self.write(result);
            }
            Expr::Switch(switch) => {
                self.all(
                    Node::Switch(switch.arms.len() as u32, switch.otherwise.is_some()),
                    &[switch.subject.into()],
                );
                for &(key, arm) in switch.arms {
                    self.all(Node::Key(key), &[arm]);
                }
                if let Some(arm) = switch.otherwise {
                    self.write(arm);
                }
            }
            Expr::Join(join) => {
                self.labels.push(join.label);
                self.all(Node::Join(join.parameters.len() as u32), &[join.body]);
                self.labels.pop();
                self.scope.extend(join.parameters);
                self.write(join.handler);
            }
            Expr::Loop(repeat) => {
                self.all(Node::Loop(repeat.parameters.len() as u32), repeat.initial);
                self.labels.push(repeat.label);
                self.scope.extend(repeat.parameters);
                self.write(repeat.body);
                self.labels.pop();
            }
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match *statement {
            Statement::Let(var, value) => {
                self.all(Node::Let, &[value]);
                self.scope.push(var);
            }
            Statement::Recursive(group) => {
                self.nodes.push(Node::Recursive(group.len() as u32));
                self.scope.extend(group.iter().map(|member| member.0));
                for member in group {
                    self.write(Expr::Lambda(member.1));
                }
            }
        }
    }
}

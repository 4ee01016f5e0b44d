//! Decodes a kept definition into the unit being compiled. The file may have been altered, so this
//! checks all that later phases assume, and gives up on anything else.

use super::Node;
use crate::base::BUILD_ID;
use crate::base::depth::deeper;
use crate::library::builder::Copier;
use crate::library::loaded::{ExportRef, GlobalRef, LibraryId, is_internal};
use crate::middle::core::{Atom, Core, Expr, External, Join, Loop, Prim, Statement, Switch, Var};
use crate::middle::optimise::{Known, Optimiser};
use bytecode_spec::{
    Constant, Global, GlobalId, Instruction, MAX_FIELDS, Module, Operand, decode_section,
};
use rustc_hash::FxHashMap;

const MAX_NODES: usize = 4000;

/// For each library: its entries, and the copies made of its tables.
#[derive(Default)]
pub struct Readers<'a>(FxHashMap<LibraryId, (Vec<&'a [u8]>, Copier<'a>)>);

impl<'a> Optimiser<'_, 'a> {
    /// What may be known of an imported value.
    pub(in crate::middle::optimise) fn unfold(&mut self, global: GlobalId) -> Known<'a> {
        match self.read_definition(global) {
            Some((Some(own), Expr::Lambda(lambda))) => Known::Recursive(own, lambda),
            Some((_, Expr::Atom(atom @ (Atom::Int(_) | Atom::Constant(_))))) => Known::Same(atom),
            Some((None, value @ Expr::Lambda(_))) => self.describe(value),
            Some((None, value @ Expr::Prim(_, fields)))
                if fields.iter().all(|field| field.as_atom().is_some()) =>
            {
                self.describe(value)
            }
            _ => self
                .core
                .imported_arity(global)
                .map_or(Known::Nothing, Known::Arity),
        }
    }

    /// The definition, and the variable by which it calls itself if it does.
    fn read_definition(&mut self, global: GlobalId) -> Option<(Option<Var>, Expr<'a>)> {
        let unit = self.core.unit;
        let reference = self.core.external(global)?.global;
        let GlobalRef { library, global } = unit
            .copies_from(reference.library)
            .then(|| unit.libraries.definition_of(reference))?;
        let loaded = &unit.libraries[library];
        let (entries, copier) = self.unfoldings.0.entry(library).or_insert_with(|| {
            let is_ours = loaded.library.compiler == BUILD_ID;
            (
                is_ours
                    .then(|| decode_section(&loaded.library.inlining))
                    .flatten()
                    .unwrap_or_default(),
                Copier::new(loaded),
            )
        });
        let module = &loaded.library.module;
        let nodes: Vec<Node> = match (
            entries
                .get(global.index())
                .and_then(|bytes| decode_section(bytes)),
            module[global],
        ) {
            (Some(nodes), _) => nodes,
            (None, Global::Constant(constant))
                if !matches!(module[constant], Constant::Text(_)) =>
            {
                vec![Node::Constant(constant)]
            }
            _ => return None,
        };
        let nodes = (nodes.len() <= MAX_NODES).then(|| nodes.iter())?;
        let mut reader = Reader {
            core: self.core,
            copier,
            library,
            module,
            nodes,
            scope: Vec::new(),
            labels: Vec::new(),
        };
        let own = matches!(reader.nodes.as_slice(), [Node::Recursive(1), ..]).then(|| {
            reader.nodes.next();
            reader.bind(1)
        });
        Some((own.flatten().map(|own| own[0]), reader.operand()?))
    }
}

struct Reader<'r, 'a> {
    core: &'r mut Core<'a>,
    copier: &'r mut Copier<'a>,
    library: LibraryId,
    module: &'a Module,
    nodes: std::slice::Iter<'r, Node>,
    scope: Vec<Var>,
    /// Each label, and its number of parameters.
    labels: Vec<(Var, u32)>,
}

impl<'a> Reader<'_, 'a> {
    fn copy(&mut self, operand: Operand) -> Option<()> {
        self.module
            .holds(&operand)
            .then(|| self.copier.copy(&mut self.core.builder, operand))
    }

    fn bind(&mut self, count: u32) -> Option<&'a [Var]> {
        let vars = (count as usize <= MAX_NODES).then(|| self.core.vars(count as usize))?;
        self.scope.extend(vars);
        Some(vars)
    }

    /// An expression that is not in tail position, and so jumps to no label outside it.
    fn operand(&mut self) -> Option<Expr<'a>> {
        self.read(self.labels.len())
    }

    fn operands(&mut self, count: u32) -> Option<&'a [Expr<'a>]> {
        let parts: Vec<Expr> = (0..count).map(|_| self.operand()).collect::<Option<_>>()?;
        Some(self.core.slice(&parts))
    }

    /// An expression that may jump to the labels from `first_label` on.
    fn read(&mut self, first_label: usize) -> Option<Expr<'a>> {
        let outer = self.scope.len();
        let expr = deeper(|| self.read_open(first_label));
        self.scope.truncate(outer);
        expr
    }

    fn read_open(&mut self, first_label: usize) -> Option<Expr<'a>> {
        Some(match *self.nodes.next()? {
            Node::Var(position) => (*self.scope.get(position as usize)?).into(),
            Node::Int(value) => Atom::Int(value).into(),
            Node::Constant(mut constant) => match self.module.constants.get(constant.index())? {
                &Constant::Int(value) => Atom::Int(value).into(),
                Constant::Function(_) => return None,
                Constant::Built(_, fields) if !fields.is_empty() => return None,
                _ => self
                    .copy((&mut constant).into())
                    .map(|()| Atom::Constant(constant))?
                    .into(),
            },
            Node::Global(global) => self.global(global)?.into(),
            Node::Prim(mut prim) => {
                let count = match &mut prim {
                    Prim::Op(instruction) => self.instruction(instruction)?,
                    Prim::Compare(_) => 2,
                    Prim::IsCons => 1,
                    Prim::Range(site) => self.copy(site.into()).map(|()| 4)?,
                };
                Expr::Prim(prim, self.operands(count)?)
            }
            Node::Apply(count @ 2.., mut site) => {
                self.copy((&mut site).into())?;
                Expr::Apply(self.operands(count)?, site)
            }
            Node::Lambda(count @ 1.., offsets, mut site) if offsets <= count => {
                self.copy((&mut site).into())?;
                let (parameters, body) = (self.bind(count)?, self.operand()?);
                let lambda = self.core.lambda(parameters, body, site);
                Expr::Lambda(self.core.with_offsets(lambda, offsets))
            }
            Node::Block(count) => {
                let statements: Vec<Statement> = (0..count)
                    .map(|_| self.statement())
                    .collect::<Option<_>>()?;
                let result = self.read(first_label)?;
                self.core.block(&statements, result)
            }
            Node::If => {
                let (test, yes, no) = (
                    self.operand()?,
                    self.read(first_label)?,
                    self.read(first_label)?,
                );
                self.core.branch(test, yes, no)
            }
            Node::Switch(count @ 1.., has_otherwise) => {
                self.switch(count, has_otherwise, first_label)?
            }
            Node::Join(count) => {
                let (label, body) = self.labelled(count, first_label)?;
                let (parameters, handler) = (self.bind(count)?, self.read(first_label)?);
                Expr::Join(self.core.alloc(Join {
                    label,
                    parameters,
                    body,
                    handler,
                }))
            }
            Node::Loop(count) => {
                let (initial, parameters) = (self.operands(count)?, self.bind(count)?);
                let (label, body) = self.labelled(count, first_label)?;
                Expr::Loop(self.core.alloc(Loop {
                    label,
                    parameters,
                    initial,
                    body,
                }))
            }
            Node::Jump(position) if position as usize >= first_label => {
                let (label, count) = *self.labels.get(position as usize)?;
                Expr::Jump(label, self.operands(count)?)
            }
            _ => return None,
        })
    }

    fn labelled(&mut self, parameters: u32, first_label: usize) -> Option<(Var, Expr<'a>)> {
        self.labels.push((self.core.var(), parameters));
        let body = self.read(first_label)?;
        self.labels.pop().map(|(label, _)| (label, body))
    }

    fn switch(&mut self, count: u32, has_otherwise: bool, first_label: usize) -> Option<Expr<'a>> {
        let (subject, mut arms) = (self.operand()?.as_atom()?, Vec::new());
        for _ in 0..count {
            let Node::Key(mut key) = *self.nodes.next()? else {
                return None;
            };
            let mut copied = Some(());
            key.visit_operands(|operand| copied = copied.and(self.copy(operand)));
            arms.push((copied.map(|()| key)?, self.read(first_label)?));
        }
        let otherwise = if has_otherwise {
            Some(self.read(first_label)?)
        } else {
            None
        };
        Some(Expr::Switch(self.core.alloc(Switch {
            subject,
            arms: self.core.slice(&arms),
            otherwise,
        })))
    }

    fn statement(&mut self) -> Option<Statement<'a>> {
        match *self.nodes.next()? {
            Node::Let => {
                let value = self.operand()?;
                Some(Statement::Let(self.bind(1)?[0], value))
            }
            Node::Recursive(count @ 1..) => {
                let vars = self.bind(count)?;
                let member = |&var: &Var| {
                    if let Expr::Lambda(lambda) = self.operand()? {
                        Some((var, lambda))
                    } else {
                        None
                    }
                };
                let group: Vec<_> = vars.iter().map(member).collect::<Option<_>>()?;
                Some(Statement::Recursive(self.core.slice(&group)))
            }
            _ => None,
        }
    }

    /// Renumbers an instruction that may be a primitive, and gives its number of operands.
    fn instruction(&mut self, instruction: &mut Instruction) -> Option<u32> {
        use Instruction::*;
        let allowed = match *instruction {
            Field(number) | SetField(number) => number < MAX_FIELDS,
            Tuple(count) => count > 0,
            Fail(..) | Native(..) | Add | Subtract | Multiply | Divide(_) | Remainder(_) | Head
            | Tail | ReverseOnto => true,
            FieldAt(_) | SetFieldAt(_) | Extend(_) | Remove(_) | CaseArm => true,
            other => other.builds(),
        };
        let mut copied = allowed.then_some(());
        instruction.visit_operands(|operand| copied = copied.and_then(|()| self.copy(operand)));
        copied.map(|()| instruction.stack_effect(&self.core.builder.module).0)
    }

    /// A stored library may refer only to values that have a public name.
    fn global(&mut self, global: GlobalId) -> Option<Atom> {
        let libraries = self.core.unit.libraries;
        self.module.globals.get(global.index())?;
        let global = libraries.definition_of(GlobalRef {
            library: self.library,
            global,
        });
        let names_it = |&export: &ExportRef| {
            libraries
                .value(export)
                .is_some_and(|value| value.global == global.global)
        };
        let export = if self.core.unit.is_portable() {
            // It is found again by its name. Stored libraries may rely on the private names of `std/builtin`, and on instances.
            let is_lasting = |&export: &ExportRef| {
                libraries[export.library].visible.contains(&export)
                    || is_internal(libraries.name(export))
                    || libraries.builtin() == Some(export.library)
            };
            Some(
                libraries
                    .own_exports(global.library)
                    .filter(names_it)
                    .find(is_lasting)?,
            )
        } else {
            None
        };
        Some(Atom::Global(self.core.import(External { global, export })))
    }
}

//! The core language: untyped, with offsets as plain integers and patterns as tests and jumps.
//!
//! Operands are evaluated left to right. Each variable is bound once in the whole program. A `Jump`
//! stands only in tail position within the `Join` or `Loop` that it names, and never under a lambda.

use crate::base::depth::deeper;
use crate::library::builder::Builder;
use crate::library::loaded::{ExportRef, GlobalRef};
use crate::library::unit::Unit;
use bytecode_spec::{Comparison, Constant, ConstantId, Global, GlobalId, Instruction, Key, SiteId};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A variable, or the label of a `Join` or `Loop`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    Int(i64),
    /// A literal other than a small integer, or a constructor without fields.
    Constant(ConstantId),
    /// A value of another library.
    Global(GlobalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Prim {
    /// An instruction that pops the operands and pushes one value.
    Op(Instruction),
    Compare(Comparison),
    IsCons,
    /// A call of the function that builds a range. Unlike other calls, it can be dropped.
    Range(SiteId),
}

#[derive(Clone, Copy)]
pub enum Expr<'a> {
    Atom(Atom),
    Prim(Prim, &'a [Expr<'a>]),
    /// The function, then its arguments.
    Apply(&'a [Expr<'a>], SiteId),
    Lambda(&'a Lambda<'a>),
    Block(&'a [Statement<'a>], &'a Expr<'a>),
    If(&'a [Expr<'a>; 3]),
    Switch(&'a Switch<'a>),
    Join(&'a Join<'a>),
    Loop(&'a Loop<'a>),
    Jump(Var, &'a [Expr<'a>]),
}

#[derive(Clone, Copy)]
pub enum Statement<'a> {
    Let(Var, Expr<'a>),
    Recursive(&'a [(Var, &'a Lambda<'a>)]),
}

#[derive(Clone, Copy)]
pub struct Lambda<'a> {
    pub parameters: &'a [Var],
    pub body: Expr<'a>,
    pub site: SiteId,
    pub free: &'a [Var],
    /// The number of nodes in the body.
    pub size: u32,
    /// How many of the first parameters are hidden ones, which take offsets and dictionaries.
    pub offsets: u32,
}

#[derive(Clone, Copy)]
pub struct Switch<'a> {
    pub subject: Atom,
    /// Never empty.
    pub arms: &'a [(Key, Expr<'a>)],
    /// Absent when the arms cover the type.
    pub otherwise: Option<Expr<'a>>,
}

/// Evaluates `body`, from which a jump goes on at `handler`.
#[derive(Clone, Copy)]
pub struct Join<'a> {
    pub label: Var,
    pub parameters: &'a [Var],
    pub body: Expr<'a>,
    pub handler: Expr<'a>,
}

/// Evaluates `body`, which a jump starts again with new parameters.
#[derive(Clone, Copy)]
pub struct Loop<'a> {
    pub label: Var,
    pub parameters: &'a [Var],
    pub initial: &'a [Expr<'a>],
    pub body: Expr<'a>,
}

/// A file: its top-level statements, and its exported values or its result.
pub struct Program<'a> {
    pub statements: Vec<Statement<'a>>,
    pub exports: Vec<Atom>,
}

#[derive(Clone, Copy, Default)]
pub struct VarInfo {
    /// It stands in at most one place.
    pub single_use: bool,
    pub unused: bool,
    /// It is used other than by being called.
    pub escapes: bool,
    /// It is a dictionary at the top level.
    pub is_dictionary: bool,
    /// The last lambda whose analysis met it.
    seen_by: u32,
}

/// A value of another library. One that is named is kept apart from others that are the same today.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct External {
    pub global: GlobalRef,
    pub export: Option<ExportRef>,
}

/// What core terms refer to: variables, and the tables of the module being built.
pub struct Core<'a> {
    pub unit: &'a Unit<'a>,
    pub builder: Builder,
    pub externals: Vec<External>,
    /// Where each top-level value stands in the source.
    pub origins: FxHashMap<Var, SiteId>,
    imports: FxHashMap<External, GlobalId>,
    variables: Vec<VarInfo>,
    lambdas: u32,
}

impl From<Atom> for Expr<'_> {
    fn from(atom: Atom) -> Self {
        Self::Atom(atom)
    }
}

impl From<Var> for Expr<'_> {
    fn from(var: Var) -> Self {
        Self::Atom(Atom::Var(var))
    }
}

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl<'a> Expr<'a> {
    pub fn as_atom(self) -> Option<Atom> {
        if let Self::Atom(atom) = self {
            Some(atom)
        } else {
            None
        }
    }

    pub fn is(self, var: Var) -> bool {
        self.as_atom() == Some(Atom::Var(var))
    }

    /// Visits the children in the order of the text, saying whether each is in tail position. A
    /// recursive group's members are visited as lambdas, and lambdas are not entered.
    pub fn visit_children(self, mut visit: impl FnMut(Self, bool)) {
        match self {
            Self::Atom(_) | Self::Lambda(_) => {}
            Self::Prim(_, parts) | Self::Apply(parts, _) | Self::Jump(_, parts) => {
                for &part in parts {
                    visit(part, false);
                }
            }
            Self::Block(statements, &result) => {
                for statement in statements {
                    match *statement {
                        Statement::Let(_, value) => visit(value, false),
                        Statement::Recursive(group) => {
                            for member in group {
                                visit(Self::Lambda(member.1), false);
                            }
                        }
                    }
                }
                visit(result, true);
            }
            Self::If(parts) => {
                for (position, &part) in parts.iter().enumerate() {
                    visit(part, position > 0);
                }
            }
            Self::Switch(switch) => {
                visit(switch.subject.into(), false);
                for arm in switch.arms.iter().map(|arm| arm.1).chain(switch.otherwise) {
                    visit(arm, true);
                }
            }
            Self::Join(join) => {
                for part in [join.body, join.handler] {
                    visit(part, true);
                }
            }
            Self::Loop(repeat) => {
                for &value in repeat.initial {
                    visit(value, false);
                }
                visit(repeat.body, true);
            }
        }
    }

    /// Whether dropping it changes nothing. The answer errs toward "no", and looks only so deep.
    pub fn is_pure(self) -> bool {
        self.is_pure_within(6)
    }

    fn is_pure_within(self, depth: u32) -> bool {
        let pure = |part: &Self| depth > 0 && part.is_pure_within(depth - 1);
        match self {
            Self::Atom(_) | Self::Lambda(_) => true,
            Self::Prim(Prim::Op(Instruction::Fail(..)), _) => false,
            Self::Prim(Prim::Op(Instruction::Native(native, _)), _) if !native.is_pure() => false,
            Self::Prim(Prim::Op(Instruction::Divide(_) | Instruction::Remainder(_)), operands) => {
                matches!(operands, [left, Self::Atom(Atom::Int(right))] if *right != 0 && pure(left))
            }
            Self::Prim(_, operands) => operands
                .iter()
                .all(|operand| operand.as_atom().is_some() || pure(operand)),
            Self::If(parts) => parts.iter().all(pure),
            Self::Block(statements, result) => {
                pure(result)
                    && statements.iter().all(
                        |statement| !matches!(statement, Statement::Let(_, value) if !pure(value)),
                    )
            }
            _ => false,
        }
    }
}

impl<'a> Core<'a> {
    pub fn new(unit: &'a Unit<'a>) -> Self {
        let mut builder = Builder::default();
        builder.file(unit.name, unit.is_bundled());
        Self {
            unit,
            builder,
            externals: Vec::new(),
            origins: FxHashMap::default(),
            imports: FxHashMap::default(),
            variables: Vec::new(),
            lambdas: 0,
        }
    }

    pub fn alloc<T>(&self, value: T) -> &'a T {
        self.unit.arena.alloc(value)
    }

    pub fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.unit.arena.alloc_slice_copy(items)
    }

    pub fn var(&mut self) -> Var {
        self.variables.push(VarInfo::default());
        Var(self.variables.len() as u32 - 1)
    }

    pub fn vars(&mut self, count: usize) -> &'a [Var] {
        self.unit.arena.alloc_slice_fill_with(count, |_| self.var())
    }

    pub fn var_count(&self) -> usize {
        self.variables.len()
    }

    pub fn info(&mut self, var: Var) -> &mut VarInfo {
        &mut self.variables[var.index()]
    }

    /// Whether a hidden argument is the same at every call.
    pub fn is_static(&self, argument: Atom) -> bool {
        match argument {
            Atom::Int(_) => true,
            Atom::Var(var) => self.variables[var.index()].is_dictionary,
            Atom::Constant(_) | Atom::Global(_) => false,
        }
    }

    pub fn constant(&mut self, constant: Constant) -> Atom {
        Atom::Constant(self.builder.constant(constant))
    }

    pub fn as_bool(&self, expr: Expr) -> Option<bool> {
        match expr {
            Expr::Atom(Atom::Constant(constant))
                if let Constant::Bool(truth) = self.builder.module[constant] =>
            {
                Some(truth)
            }
            _ => None,
        }
    }

    /// Records that top-level statements come from one place.
    pub fn note_origin(&mut self, statements: &[Statement], site: SiteId) {
        for statement in statements {
            if let Statement::Let(var, _) = *statement {
                self.origins.insert(var, site);
            }
        }
    }

    pub fn import(&mut self, external: External) -> GlobalId {
        *self.imports.entry(external).or_insert_with(|| {
            self.externals.push(external);
            self.builder
                .global(Global::Imported(self.externals.len() as u32 - 1))
        })
    }

    pub fn external(&self, global: GlobalId) -> Option<External> {
        let Global::Imported(number) = self.builder.module[global] else {
            return None;
        };
        Some(self.externals[number as usize])
    }

    /// The arity of an imported function, when the code may rely on it.
    pub fn imported_arity(&self, global: GlobalId) -> Option<usize> {
        let reference = self
            .external(global)
            .filter(|external| self.unit.copies_from(external.global.library))?
            .global;
        let definition = self.unit.libraries.definition_of(reference);
        let module = &self.unit.libraries[definition.library].library.module;
        let Global::Constant(constant) = module[definition.global] else {
            return None;
        };
        let Constant::Function(function) = module[constant] else {
            return None;
        };
        Some(module[function].arity as usize)
    }

    pub fn op(&self, instruction: Instruction, operands: &[Expr<'a>]) -> Expr<'a> {
        Expr::Prim(Prim::Op(instruction), self.slice(operands))
    }

    pub fn branch(&self, test: Expr<'a>, yes: Expr<'a>, no: Expr<'a>) -> Expr<'a> {
        Expr::If(self.alloc([test, yes, no]))
    }

    pub fn is_cons(&self, list: Atom) -> Expr<'a> {
        Expr::Prim(Prim::IsCons, self.slice(&[list.into()]))
    }

    pub fn block(&self, statements: &[Statement<'a>], result: Expr<'a>) -> Expr<'a> {
        if statements.is_empty() {
            result
        } else {
            Expr::Block(self.slice(statements), self.alloc(result))
        }
    }

    /// Rebuilds an expression with `change` applied to its children, in the order of the text. The
    /// second argument says whether the child is in tail position. Lambdas are not entered.
    pub fn map_children(
        &mut self,
        expr: Expr<'a>,
        change: &mut dyn FnMut(&mut Self, Expr<'a>, bool) -> Expr<'a>,
    ) -> Expr<'a> {
        let arena = self.unit.arena;
        let mut operands = |core: &mut Self, parts: &[Expr<'a>]| {
            &*arena.alloc_slice_fill_iter(parts.iter().map(|&part| change(core, part, false)))
        };
        match expr {
            Expr::Atom(_) | Expr::Lambda(_) => expr,
            Expr::Prim(prim, parts) => Expr::Prim(prim, operands(self, parts)),
            Expr::Apply(parts, site) => Expr::Apply(operands(self, parts), site),
            Expr::Jump(label, parts) => Expr::Jump(label, operands(self, parts)),
            Expr::Block(statements, &result) => {
                let statements =
                    arena.alloc_slice_fill_iter(statements.iter().map(
                        |&statement| match statement {
                            Statement::Let(var, value) => {
                                Statement::Let(var, change(self, value, false))
                            }
                            group => group,
                        },
                    ));
                Expr::Block(statements, arena.alloc(change(self, result, true)))
            }
            Expr::If(&[test, yes, no]) => Expr::If(arena.alloc([
                change(self, test, false),
                change(self, yes, true),
                change(self, no, true),
            ])),
            Expr::Switch(switch) => {
                let arms = arena.alloc_slice_fill_iter(
                    switch
                        .arms
                        .iter()
                        .map(|&(key, arm)| (key, change(self, arm, true))),
                );
                Expr::Switch(arena.alloc(Switch {
                    arms,
                    otherwise: switch.otherwise.map(|arm| change(self, arm, true)),
                    ..*switch
                }))
            }
            Expr::Join(join) => Expr::Join(arena.alloc(Join {
                body: change(self, join.body, true),
                handler: change(self, join.handler, true),
                ..*join
            })),
            Expr::Loop(repeat) => {
                let initial = arena.alloc_slice_fill_iter(
                    repeat
                        .initial
                        .iter()
                        .map(|&value| change(self, value, false)),
                );
                Expr::Loop(arena.alloc(Loop {
                    initial,
                    body: change(self, repeat.body, true),
                    ..*repeat
                }))
            }
        }
    }

    /// Gives a value a name among `statements`, unless it is an atom already.
    pub fn name(&mut self, value: Expr<'a>, statements: &mut Vec<Statement<'a>>) -> Atom {
        value.as_atom().unwrap_or_else(|| {
            let var = self.var();
            statements.push(Statement::Let(var, value));
            Atom::Var(var)
        })
    }

    pub fn with_offsets(&self, lambda: &'a Lambda<'a>, offsets: u32) -> &'a Lambda<'a> {
        if offsets == lambda.offsets {
            lambda
        } else {
            self.alloc(Lambda { offsets, ..*lambda })
        }
    }

    /// Makes a lambda, finding its free variables and its size, and noting which variables escape.
    pub fn lambda(&mut self, parameters: &[Var], body: Expr<'a>, site: SiteId) -> &'a Lambda<'a> {
        self.lambdas += 1;
        let mut analysis = Analysis {
            variables: &mut self.variables,
            lambda: self.lambdas,
            free: Vec::new(),
            size: 0,
        };
        analysis.bind(parameters);
        analysis.walk(body);
        let Analysis { free, size, .. } = analysis;
        self.alloc(Lambda {
            parameters: self.slice(parameters),
            body,
            site,
            free: self.slice(&free),
            size,
            offsets: 0,
        })
    }
}

struct Analysis<'v> {
    variables: &'v mut [VarInfo],
    lambda: u32,
    free: Vec<Var>,
    size: u32,
}

impl Analysis<'_> {
    fn bind(&mut self, vars: &[Var]) {
        for var in vars {
            self.variables[var.index()].seen_by = self.lambda;
        }
    }

    fn mention(&mut self, var: Var, escapes: bool) {
        let info = &mut self.variables[var.index()];
        info.escapes |= escapes;
        if std::mem::replace(&mut info.seen_by, self.lambda) != self.lambda {
            self.free.push(var);
        }
    }

    fn walk(&mut self, expr: Expr) {
        self.size = self.size.saturating_add(1);
        match expr {
            Expr::Atom(Atom::Var(var)) => self.mention(var, true),
            Expr::Atom(_) => {}
            _ => deeper(|| self.compound(expr)),
        }
    }

    fn compound(&mut self, expr: Expr) {
        match expr {
            Expr::Apply([Expr::Atom(Atom::Var(function)), arguments @ ..], _) => {
                self.mention(*function, false);
                for &argument in arguments {
                    self.walk(argument);
                }
                return;
            }
            Expr::Lambda(lambda) => {
                self.size = self.size.saturating_add(lambda.size);

                for &var in lambda.free {
                    self.mention(var, false);
                }
            }
            Expr::Block(statements, _) => {
                for statement in statements {
                    match *statement {
                        Statement::Let(var, _) => self.bind(&[var]),
                        Statement::Recursive(group) => {
                            for member in group {
                                self.bind(&[member.0]);
                            }
                        }
                    }
                }
            }
            Expr::Join(&Join { parameters, .. }) | Expr::Loop(&Loop { parameters, .. }) => {
                self.bind(parameters)
            }
            _ => {}
        }
        expr.visit_children(|child, _| self.walk(child));
    }
}

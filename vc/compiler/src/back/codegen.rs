//! Core to stack bytecode.
//!
//! A function's captured variables are extra parameters. So a local function that is only ever called
//! needs no closure: each call passes them. A recursive function reaches itself in the same way, and
//! so no closure is cyclic. A function that captures nothing is a constant.

mod control;
mod emitter;
mod value;

use crate::middle::core::{self, Atom, Core, Expr, Lambda, Statement, Var};
use bytecode_spec::{Constant, ConstantId, FunctionId, Global, GlobalId, Instruction, SiteId};
use emitter::{Emitter, Target};
use rustc_hash::{FxHashMap, FxHashSet};

/// A function with more captures gets a closure, even if it is only called.
const MAX_PASSED_CAPTURES: usize = 6;
/// The same for a recursive function, seen from outside itself. Without a bound, a chain of local
/// functions would gather the captures of all those before.
const MAX_RECURSIVE_CAPTURES: usize = 16;

/// Where a variable's value is.
#[derive(Clone, Copy)]
enum Place<'a> {
    /// In the frame of the function being generated.
    Slot(u32),
    Constant(ConstantId),
    Global(GlobalId),
    /// Nowhere: it is this function over these captures.
    Function(FunctionId, &'a [Var]),
}

/// The globals of the top-level variables, and of the exported values.
pub struct Globals {
    pub of_var: FxHashMap<Var, GlobalId>,
    pub exports: Vec<GlobalId>,
}

/// A function whose code has yet to be generated.
struct Waiting<'a> {
    function: FunctionId,
    lambda: &'a Lambda<'a>,
    captures: &'a [Var],
    /// Where its free variables were when it was defined.
    places: &'a [Place<'a>],
}

struct Generator<'g, 'a> {
    core: &'g mut Core<'a>,
    places: Vec<Place<'a>>,
    /// Functions are generated one at a time, so that `places` describes one frame.
    waiting: Vec<Waiting<'a>>,
    code: Emitter,
    /// For each label in scope: where a jump goes, and the slots of its parameters.
    labels: FxHashMap<Var, (Target, Vec<u32>)>,
    /// How many loops enclose the code being generated.
    loops: u32,
}

pub fn generate<'a>(core: &mut Core<'a>, program: &core::Program<'a>) -> Globals {
    let places = vec![Place::Slot(0); core.var_count()];
    let mut generator = Generator {
        core,
        places,
        waiting: Vec::new(),
        code: Emitter::new(0),
        labels: FxHashMap::default(),
        loops: 0,
    };
    let mut of_var = FxHashMap::default();
    for statement in &program.statements {
        match *statement {
            Statement::Let(var, value) => _ = of_var.insert(var, generator.global(var, value)),
            Statement::Recursive(group) => {
                generator.recursive(group);
                of_var.extend(
                    group
                        .iter()
                        .map(|&(var, _)| (var, generator.global(var, var.into()))),
                );
            }
        }
        while let Some(waiting) = generator.waiting.pop() {
            generator.function(waiting);
        }
    }
    let export = |atom: &Atom| match *atom {
        Atom::Var(var) => of_var[&var],
        Atom::Global(global) => global,
        Atom::Constant(constant) => core.builder.global(Global::Constant(constant)),
        Atom::Int(value) => {
            let constant = core.builder.constant(Constant::Int(value));
            core.builder.global(Global::Constant(constant))
        }
    };
    Globals {
        exports: program.exports.iter().map(export).collect(),
        of_var,
    }
}

impl<'a> Generator<'_, 'a> {
    fn emit(&mut self, instruction: Instruction) {
        self.code.emit(instruction, &self.core.builder.module);
    }

    /// Defines a top-level variable.
    fn global(&mut self, var: Var, value: Expr<'a>) -> GlobalId {
        // Making a lambda of the value notes which of its local functions escape.
        self.core.lambda(&[], value, SiteId(0));
        self.code = Emitter::new(0);
        self.value(value);
        if let Some(constant) = self.take_constants(0, 1) {
            self.places[var.index()] = Place::Constant(constant[0]);
            return self.core.builder.global(Global::Constant(constant[0]));
        }
        // No tail call leaves this frame, so every trace ends in the program's own text.
        self.emit(Instruction::Return);
        let function = self.core.builder.function(self.core.origins[&var], 0, 0);
        self.code
            .finish(&mut self.core.builder.module.functions[function.index()]);
        let global = self.core.builder.global(Global::Computed {
            function,
            effects: !value.is_pure(),
        });
        self.places[var.index()] = Place::Global(global);
        global
    }

    fn function(
        &mut self,
        Waiting {
            function,
            lambda,
            captures,
            places,
        }: Waiting<'a>,
    ) {
        for (var, &place) in lambda.free.iter().zip(places) {
            self.places[var.index()] = place;
        }
        self.code = Emitter::new((lambda.parameters.len() + captures.len()) as u32);
        for (slot, var) in (0..).zip(lambda.parameters.iter().chain(captures)) {
            self.places[var.index()] = Place::Slot(slot);
        }
        self.flow(lambda.body, control::Next::Return);
        self.code
            .finish(&mut self.core.builder.module.functions[function.index()]);
    }

    /// The variables in slots that a function needs, for itself and for the functions that it uses.
    fn captures(&self, free: impl Iterator<Item = Var>) -> &'a [Var] {
        let (mut captures, mut seen) = (Vec::new(), FxHashSet::default());
        for var in free {
            let needed = match self.places[var.index()] {
                Place::Slot(_) => &[var][..],
                Place::Function(_, theirs) => theirs,
                Place::Constant(_) | Place::Global(_) => &[],
            };
            captures.extend(needed.iter().filter(|&&each| seen.insert(each)));
        }
        self.core.slice(&captures)
    }

    fn declare(&mut self, lambda: &Lambda, captures: &'a [Var]) -> (FunctionId, Place<'a>) {
        let function = self.core.builder.function(
            lambda.site,
            lambda.parameters.len() as u32,
            captures.len() as u32,
        );
        match captures {
            [] => (
                function,
                Place::Constant(self.core.builder.constant(Constant::Function(function))),
            ),
            _ => (function, Place::Function(function, captures)),
        }
    }

    fn postpone(&mut self, function: FunctionId, lambda: &'a Lambda<'a>, captures: &'a [Var]) {
        let places = self
            .core
            .unit
            .arena
            .alloc_slice_fill_iter(lambda.free.iter().map(|var| self.places[var.index()]));
        self.waiting.push(Waiting {
            function,
            lambda,
            captures,
            places,
        });
    }

    fn lift(&mut self, lambda: &'a Lambda<'a>) -> Place<'a> {
        let captures = self.captures(lambda.free.iter().copied());
        let (function, place) = self.declare(lambda, captures);
        self.postpone(function, lambda, captures);
        place
    }

    fn recursive(&mut self, group: &'a [(Var, &'a Lambda<'a>)]) {
        for member in group {
            self.places[member.0.index()] = Place::Function(FunctionId(0), &[]);
        }
        let captures = self.captures(group.iter().flat_map(|member| member.1.free).copied());
        let declared: Vec<(FunctionId, Place)> = group
            .iter()
            .map(|member| self.declare(member.1, captures))
            .collect();
        for (member, &(_, place)) in group.iter().zip(&declared) {
            self.places[member.0.index()] = place;
        }
        for (member, &(function, _)) in group.iter().zip(&declared) {
            self.postpone(function, member.1, captures);
        }
        if captures.len() > MAX_RECURSIVE_CAPTURES {
            for (member, (_, place)) in group.iter().zip(declared) {
                self.load(place);
                self.places[member.0.index()] = Place::Slot(self.code.depth - 1);
            }
        }
    }

    fn statements(&mut self, statements: &[Statement<'a>]) {
        for statement in statements {
            match *statement {
                Statement::Recursive(group) => self.recursive(group),
                Statement::Let(var, value) => self.places[var.index()] = self.bind(var, value),
            }
        }
    }

    fn bind(&mut self, var: Var, value: Expr<'a>) -> Place<'a> {
        let start = self.code.len();
        if let Expr::Lambda(lambda) = value {
            let place = self.lift(lambda);
            if matches!(place, Place::Function(_, captures) if captures.len() <= MAX_PASSED_CAPTURES && !self.core.info(var).escapes)
            {
                return place;
            }
            self.load(place);
        } else {
            self.value(value);
        }
        if let Some(constant) = self.take_constants(start, 1) {
            return Place::Constant(constant[0]);
        }
        if self.core.info(var).unused {
            self.emit(Instruction::Slide(0, 1));
        }
        Place::Slot(self.code.depth.saturating_sub(1))
    }

    /// If the code since `start` only pushes `count` constants, removes it and gives them.
    fn take_constants(&mut self, start: usize, count: usize) -> Option<Vec<ConstantId>> {
        let pushes = self.code.since(start);
        if pushes.len() != count
            || !pushes
                .iter()
                .all(|push| matches!(push, Instruction::Int(_) | Instruction::Constant(_)))
        {
            return None;
        }
        let constants = pushes.iter().filter_map(|push| match *push {
            Instruction::Int(value) => {
                Some(self.core.builder.constant(Constant::Int(value.into())))
            }
            Instruction::Constant(constant) => Some(constant),
            _ => None,
        });
        let constants = constants.collect();
        self.code.remove_pushes(count);
        Some(constants)
    }
}

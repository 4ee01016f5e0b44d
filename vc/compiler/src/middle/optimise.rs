//! The optimiser: one pass of partial evaluation over the core.
//!
//! It names every intermediate value, in order, and records what it knows of each: a function's body,
//! a tuple's parts, a record's changed fields. Calls of known functions are replaced by their bodies,
//! which are simplified again with the arguments in hand. That one mechanism removes `$` and `.`, sees
//! through accessors, and specialises on constant offsets. As each function is finished, `cleanup`
//! drops what is dead and `loops` turns its own tail calls into jumps, so that `map` and `fold` are
//! plain bodies that can be inlined too.
//!
//! Work is never moved, copied or dropped unless it is pure, and a call in tail position stays there.

mod cases;
mod cleanup;
mod counting;
mod fold;
mod groups;
mod inline;
mod loops;
mod specialise;
mod unfolding;
mod unroll;

pub use unfolding::encode_unfoldings;

use crate::base::depth::deeper;
use crate::middle::core::{
    Atom, Core, Expr, Join, Lambda, Loop, Prim, Program, Statement, Switch, Var,
};
use bytecode_spec::{GlobalId, Instruction, Key, Operand, Site, SiteId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

type Atoms = SmallVec<[Atom; 6]>;

/// What is known of a value.
#[derive(Clone, Copy, Default)]
enum Known<'a> {
    #[default]
    Nothing,
    /// An imported name for another atom, or a label whose handler only gives that atom.
    Same(Atom),
    Function(&'a Lambda<'a>),
    /// A function whose body is not at hand.
    Arity(usize),
    /// A recursive function, which can be copied for particular arguments.
    Recursive(Var, &'a Lambda<'a>),
    Built(Instruction, &'a [Expr<'a>]),
    /// A record with some fields replaced.
    Changed(Atom, &'a [(u32, Atom)]),
    Cases(cases::Arms<'a>),
    Range(counting::Range),
    /// The outcome of a test that control has passed.
    HasKey(Key),
    IsCons(bool),
}

/// A read of a part of a value, or a step of arithmetic, that one function need not repeat.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Read {
    function: u32,
    instruction: Instruction,
    first: Atom,
    second: Option<Atom>,
}

/// A table by variable, which grows as variables are made.
struct PerVar<T>(Vec<T>);

impl<T: Copy + Default> PerVar<T> {
    fn get(&self, var: Var) -> T {
        self.0.get(var.index()).copied().unwrap_or_default()
    }

    fn at(&mut self, var: Var) -> &mut T {
        if self.0.len() <= var.index() {
            self.0.resize(var.index() + 1024, T::default());
        }
        &mut self.0[var.index()]
    }
}

struct Optimiser<'o, 'a> {
    core: &'o mut Core<'a>,
    /// The statements of all the blocks being built, innermost last.
    out: Vec<Statement<'a>>,
    /// What each variable of the input became, and how to undo that after inlining.
    renamed: PerVar<Option<Atom>>,
    renamings: Vec<(Var, Option<Atom>)>,
    known: PerVar<Known<'a>>,
    imported: FxHashMap<GlobalId, Known<'a>>,
    unfoldings: unfolding::Readers<'a>,
    copies: specialise::Copies<'a>,
    /// The reads that have a name in scope, and the order in which they got it.
    reads: FxHashMap<Read, Atom>,
    read_order: Vec<Read>,
    /// Jumps to each label; during cleanup, uses of each variable.
    uses: PerVar<u32>,
    /// The number of the function being built, and of the last one started.
    function: u32,
    functions: u32,
    /// The call whose callee is being inlined.
    call: Option<SiteId>,
    /// The recursive function whose calls are being replaced.
    unrolling: Option<(Atom, unroll::Unrolling<'a>)>,
    depth: u32,
    fuel: i64,
    /// How many statements so far may have left something large behind.
    heavy: usize,
}

/// The state at the start of a block.
#[derive(Clone, Copy)]
struct Mark {
    statements: usize,
    reads: usize,
    heavy: usize,
}

pub fn optimise<'a>(core: &mut Core<'a>, program: &Program<'a>) -> Program<'a> {
    let mut optimiser = Optimiser {
        core,
        out: Vec::new(),
        renamed: PerVar(Vec::new()),
        renamings: Vec::new(),
        known: PerVar(Vec::new()),
        imported: FxHashMap::default(),
        unfoldings: unfolding::Readers::default(),
        copies: specialise::Copies::default(),
        reads: FxHashMap::default(),
        read_order: Vec::new(),
        uses: PerVar(Vec::new()),
        function: 0,
        functions: 0,
        call: None,
        unrolling: None,
        depth: 0,
        fuel: inline::FIRST_FUEL,
        heavy: 0,
    };
    for statement in &program.statements {
        let start = optimiser.out.len();
        optimiser.statement(statement);
        optimiser.forget_reads(0);
        if let Statement::Let(var, _) = statement {
            optimiser
                .core
                .note_origin(&optimiser.out[start..], optimiser.core.origins[var]);
        }
        optimiser.finish_top_level(start);
    }
    let exports: Vec<Atom> = program
        .exports
        .iter()
        .map(|&export| optimiser.rename(export))
        .collect();
    Program {
        statements: optimiser.clean_top_level(&exports),
        exports,
    }
}

impl<'a> Optimiser<'_, 'a> {
    fn rename(&mut self, atom: Atom) -> Atom {
        match atom {
            Atom::Var(var) => self.renamed.get(var).unwrap_or(atom),
            Atom::Global(_) if let Known::Same(same) = self.known(atom) => same,
            _ => atom,
        }
    }

    fn substitute(&mut self, var: Var, atom: Atom) {
        let replaced = self.renamed.at(var).replace(atom);
        if self.depth > 0 {
            self.renamings.push((var, replaced));
        }
    }

    fn fresh(&mut self, var: Var) -> Var {
        let fresh = self.core.var();
        self.core.info(fresh).single_use = self.core.info(var).single_use;
        self.substitute(var, Atom::Var(fresh));
        fresh
    }

    fn all_fresh(&mut self, vars: &[Var]) -> &'a [Var] {
        self.core
            .unit
            .arena
            .alloc_slice_fill_iter(vars.iter().map(|&var| self.fresh(var)))
    }

    fn known(&mut self, atom: Atom) -> Known<'a> {
        match atom {
            Atom::Var(var) => self.known.get(var),
            Atom::Global(global) => self.imported.get(&global).copied().unwrap_or_else(|| {
                // Cases are unfolded with those that they extend, and a damaged file may make that a circle.
                self.imported.insert(global, Known::Nothing);
                let known = deeper(|| self.unfold(global));
                self.imported.insert(global, known);
                known
            }),
            _ => Known::Nothing,
        }
    }

    /// The site as seen from the code that it is being inlined into.
    fn site(&mut self, inner: SiteId) -> SiteId {
        self.call.map_or(inner, |call| {
            self.core.builder.site(Site::Inlined { inner, call })
        })
    }

    fn mark(&self) -> Mark {
        Mark {
            statements: self.out.len(),
            reads: self.read_order.len(),
            heavy: self.heavy,
        }
    }

    fn forget_reads(&mut self, since: usize) {
        for read in self.read_order.drain(since..) {
            self.reads.remove(&read);
        }
    }

    /// Ends a block: its statements leave `out`, and scope.
    fn close(&mut self, mark: Mark, result: Expr<'a>) -> Expr<'a> {
        let block = self.core.block(&self.out[mark.statements..], result);
        self.out.truncate(mark.statements);
        self.forget_reads(mark.reads);
        block
    }

    fn scoped(&mut self, expr: Expr<'a>) -> Expr<'a> {
        let (mark, result) = (self.mark(), self.expression(expr));
        self.close(mark, result)
    }

    /// Simplifies a branch in which a fact holds of `subject`.
    fn assuming(&mut self, subject: Option<Atom>, fact: Known<'a>, expr: Expr<'a>) -> Expr<'a> {
        let Some(Atom::Var(var)) = subject else {
            return self.scoped(expr);
        };
        let before = std::mem::replace(self.known.at(var), fact);
        let result = self.scoped(expr);
        *self.known.at(var) = before;
        result
    }

    fn atom(&mut self, expr: Expr<'a>) -> Atom {
        if let Expr::Atom(atom) = expr {
            return self.rename(atom);
        }
        let (mark, value) = (self.mark(), self.expression(expr));
        self.name(mark, value, true)
    }

    fn atoms(&mut self, exprs: &[Expr<'a>]) -> Atoms {
        exprs.iter().map(|&expr| self.atom(expr)).collect()
    }

    fn operands(&self, atoms: &[Atom]) -> &'a [Expr<'a>] {
        self.core
            .unit
            .arena
            .alloc_slice_fill_iter(atoms.iter().map(|&atom| atom.into()))
    }

    /// Names a simplified value, whose statements start at `mark`.
    fn name(&mut self, mark: Mark, mut value: Expr<'a>, single_use: bool) -> Atom {
        if let Expr::Atom(atom) = value {
            return atom;
        }
        let (var, known) = (self.core.var(), self.describe(value));
        if matches!(known, Known::Nothing) && self.heavy > mark.heavy {
            // Nothing later can use these statements, so their values should not outlive this one.
            value = self.close(mark, value);
        }
        if let Some(read) = self.as_read(value) {
            self.reads.insert(read, Atom::Var(var));
            self.read_order.push(read);
        }
        if !fold::reads_part(value) && !matches!(value, Expr::Lambda(_)) {
            self.heavy += 1;
        }
        *self.known.at(var) = known;
        self.core.info(var).single_use = single_use;
        self.out.push(Statement::Let(var, value));
        Atom::Var(var)
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        match *statement {
            Statement::Let(var, value) => {
                let (mark, value) = (self.mark(), self.expression(value));
                let single_use = self.core.info(var).single_use;
                let atom = self.name(mark, value, single_use);
                if let (Atom::Var(named), true) = (atom, self.core.info(var).is_dictionary) {
                    self.core.info(named).is_dictionary = true;
                }
                self.substitute(var, atom);
            }
            Statement::Recursive(group) => {
                for part in groups::components(group) {
                    self.recursive(&part);
                }
            }
        }
    }

    fn recursive(&mut self, group: &[(Var, &'a Lambda<'a>)]) {
        let vars: Vec<Var> = group.iter().map(|member| self.fresh(member.0)).collect();
        for (&var, (_, lambda)) in vars.iter().zip(group) {
            *self.known.at(var) = Known::Arity(lambda.parameters.len());
        }
        let plain: Vec<&Lambda> = group.iter().map(|member| self.lambda(member.1)).collect();
        let members = vars.into_iter().zip(&plain);
        let members = members.map(|(var, lambda)| (var, self.make_loop(var, lambda)));
        let mut members: Vec<(Var, &Lambda)> = members.collect();
        if let [(var, lambda)] = members[..] {
            if !lambda.free.contains(&var) {
                *self.known.at(var) = Known::Function(lambda);
                return self.out.push(Statement::Let(var, Expr::Lambda(lambda)));
            }
            let lambda = self.unroll(var, plain[0], lambda);
            *self.known.at(var) = Known::Recursive(var, lambda);
            members[0].1 = lambda;
        }
        self.out
            .push(Statement::Recursive(self.core.slice(&members)));
    }

    fn lambda(&mut self, lambda: &Lambda<'a>) -> &'a Lambda<'a> {
        self.functions += 1;
        // The body runs later, under whatever calls it then.
        let outer = (self.function, self.call.take(), self.heavy);
        self.function = self.functions;
        let (parameters, body) = (self.all_fresh(lambda.parameters), self.scoped(lambda.body));
        (self.function, self.call, self.heavy) = outer;
        self.finish_lambda(parameters, body, lambda)
    }

    /// Simplifies an expression. Statements that must run first are added to `out`.
    fn expression(&mut self, expr: Expr<'a>) -> Expr<'a> {
        deeper(|| match expr {
            Expr::Atom(atom) => self.rename(atom).into(),
            Expr::Prim(mut prim, operands) => {
                let operands = self.atoms(operands);
                match &mut prim {
                    Prim::Op(instruction) => instruction.visit_operands(|operand| {
                        if let Operand::Site(site) = operand {
                            *site = self.site(*site);
                        }
                    }),
                    Prim::Range(site) => *site = self.site(*site),
                    Prim::Compare(_) | Prim::IsCons => {}
                }
                self.primitive(prim, &operands)
            }
            Expr::Apply(parts, site) => self.application(parts, site),
            Expr::Lambda(lambda) => {
                let lambda = self.lambda(lambda);
                Expr::Lambda(self.uncurry(lambda))
            }
            Expr::Block(statements, result) => {
                for statement in statements {
                    self.statement(statement);
                }
                self.expression(*result)
            }
            Expr::If(&[test, yes, no]) => self.conditional(test, yes, no),
            Expr::Switch(switch) => self.switch(switch),
            Expr::Join(join) => self.join(join),
            Expr::Loop(repeat) => self.repeat(repeat),
            Expr::Jump(label, arguments) => {
                let arguments = self.atoms(arguments);
                let label = if let Atom::Var(renamed) = self.rename(Atom::Var(label)) {
                    renamed
                } else {
                    label
                };
                if let Known::Same(result) = self.known.get(label) {
                    return result.into();
                }
                *self.uses.at(label) += 1;
                Expr::Jump(label, self.operands(&arguments))
            }
        })
    }

    fn repeat(&mut self, repeat: &Loop<'a>) -> Expr<'a> {
        let mut initial = self.atoms(repeat.initial);
        let body = self.count_ranges(repeat, &mut initial);
        let (label, parameters) = (self.fresh(repeat.label), self.all_fresh(repeat.parameters));
        let (initial, body) = (self.operands(&initial), self.scoped(body));
        Expr::Loop(self.core.alloc(Loop {
            label,
            parameters,
            initial,
            body,
        }))
    }

    fn conditional(&mut self, test: Expr<'a>, mut yes: Expr<'a>, mut no: Expr<'a>) -> Expr<'a> {
        let mut test = self.expression(test);
        while let Expr::If(&[inner, first, second]) = test
            && let (Some(false), Some(true)) = (self.core.as_bool(first), self.core.as_bool(second))
        {
            (test, yes, no) = (inner, no, yes);
        }
        if let Some(truth) = self.core.as_bool(test) {
            return self.expression(if truth { yes } else { no });
        }
        let list = if let Expr::Prim(Prim::IsCons, [list]) = test {
            list.as_atom()
        } else {
            None
        };
        let (yes, no) = (
            self.assuming(list, Known::IsCons(true), yes),
            self.assuming(list, Known::IsCons(false), no),
        );
        match (self.core.as_bool(yes), self.core.as_bool(no), test) {
            (Some(true), Some(false), _) => test,
            (Some(false), Some(true), Expr::Prim(Prim::Compare(comparison), operands)) => {
                Expr::Prim(Prim::Compare(comparison.negated()), operands)
            }
            _ => self.core.branch(test, yes, no),
        }
    }

    fn switch(&mut self, switch: &Switch<'a>) -> Expr<'a> {
        let subject = self.rename(switch.subject);
        if let Some(key) = self.key_of(subject)
            && let Some(chosen) = switch
                .arms
                .iter()
                .find(|arm| arm.0 == key)
                .map(|arm| arm.1)
                .or(switch.otherwise)
        {
            return self.expression(chosen);
        }
        let arms = switch
            .arms
            .iter()
            .map(|&(key, arm)| (key, self.assuming(Some(subject), Known::HasKey(key), arm)));
        let arms: Vec<(Key, Expr)> = arms.collect();
        let otherwise = switch.otherwise.map(|otherwise| self.scoped(otherwise));
        Expr::Switch(self.core.alloc(Switch {
            subject,
            arms: self.core.slice(&arms),
            otherwise,
        }))
    }

    fn join(&mut self, join: &Join<'a>) -> Expr<'a> {
        let label = self.fresh(join.label);
        if let (Expr::Atom(result), []) = (join.handler, join.parameters) {
            *self.known.at(label) = Known::Same(self.rename(result));
        }
        let body = self.expression(join.body);
        let uses = std::mem::take(self.uses.at(label));
        match body {
            _ if uses == 0 => body,
            Expr::Switch(&switch)
                if uses == 1
                    && matches!(switch.otherwise, Some(Expr::Jump(to, [])) if to == label) =>
            {
                let otherwise = Some(self.scoped(join.handler));
                Expr::Switch(self.core.alloc(Switch {
                    otherwise,
                    ..switch
                }))
            }
            Expr::Jump(target, arguments) if target == label => {
                for (&parameter, atom) in join
                    .parameters
                    .iter()
                    .zip(arguments.iter().filter_map(|argument| argument.as_atom()))
                {
                    self.substitute(parameter, atom);
                }
                self.expression(join.handler)
            }
            _ => {
                let (parameters, handler) =
                    (self.all_fresh(join.parameters), self.scoped(join.handler));
                Expr::Join(self.core.alloc(Join {
                    label,
                    parameters,
                    body,
                    handler,
                }))
            }
        }
    }
}

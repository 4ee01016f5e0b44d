//! Code that ends by going somewhere: conditionals, switches, joins, loops and returns.

use super::emitter::Target;
use super::{Generator, Place};
use crate::base::depth::deeper;
use crate::middle::core::{Atom, Expr, Loop, Prim, Switch, Var};
use bytecode_spec::{Comparison, Constant, Instruction, Key};

/// From this many arms on, a switch uses a table.
const TABLE_FROM: usize = 4;
/// How far down the stack a loop looks for a slot to keep a parameter in.
const REUSE_WITHIN: u32 = 16;

/// How many expressions are looked at to choose the order of two branches.
const LOOKAHEAD: usize = 24;

/// What happens to an expression's value.
#[derive(Clone, Copy)]
pub enum Next {
    Return,
    /// It becomes the top of the stack at this target.
    Deliver(Target),
    /// It is a truth value, which picks a target.
    Choose(Target, Target),
}

fn is_on_literals(switch: &Switch) -> bool {
    matches!(switch.arms[0].0, Key::Int(_) | Key::Char(_))
}

impl<'a> Generator<'_, 'a> {
    pub(super) fn flow(&mut self, expr: Expr<'a>, next: Next) {
        if let Some(target) = self.shortcut(expr, next) {
            return self.emit(Instruction::Jump(target));
        }
        deeper(|| match (expr, next) {
            (Expr::Block(statements, &result), _) => {
                self.statements(statements);
                self.flow(result, next);
            }
            (Expr::If(&[test, yes, no]), _) => self.conditional(test, yes, no, next),
            (Expr::Switch(switch), _)
                if switch.arms.len() >= TABLE_FROM || is_on_literals(switch) =>
            {
                self.select(switch, next)
            }
            (Expr::Switch(switch), _) => self.tests(switch, next),
            (Expr::Join(join), _) => {
                let (depth, count) = (self.code.depth, join.parameters.len() as u32);
                let target = self.code.target(depth + count);
                self.labels
                    .insert(join.label, (target, (depth..depth + count).collect()));
                self.flow(join.body, next);
                if !self.code.is_used(target) {
                    return;
                }
                self.code.place(target);
                for (slot, var) in (depth..).zip(join.parameters) {
                    self.places[var.index()] = Place::Slot(slot);
                }
                self.flow(join.handler, next);
            }
            (Expr::Loop(repeat), _) => self.repeat(repeat, next),
            (Expr::Jump(label, arguments), _) => self.jump(label, arguments),
            (Expr::Prim(Prim::Compare(test), operands), Next::Choose(yes, no)) => {
                self.values(operands);
                self.emit(Instruction::Branch(test, yes));
                self.emit(Instruction::Jump(no));
            }
            (Expr::Prim(Prim::IsCons, operands), Next::Choose(yes, no)) => {
                self.values(operands);
                self.emit(Instruction::UnlessCons(no));
                self.emit(Instruction::Jump(yes));
            }
            (Expr::Prim(Prim::Compare(_) | Prim::IsCons, _), _) => {
                let [yes, no] =
                    [true, false].map(|truth| self.core.constant(Constant::Bool(truth)).into());
                self.conditional(expr, yes, no, next);
            }
            (Expr::Apply(parts, _), Next::Return) if !self.keeps_frame(parts) => {
                self.call(parts, None)
            }
            (_, Next::Return) => {
                self.value(expr);
                self.emit(Instruction::Return);
            }
            (_, Next::Deliver(target)) => {
                self.value(expr);
                self.emit(Instruction::Slide(
                    1,
                    self.code.depth - self.code.depth_at(target),
                ));
                self.emit(Instruction::Jump(target));
            }
            (_, Next::Choose(..)) => {
                let operands = [expr, self.core.constant(Constant::Bool(true)).into()];
                self.flow(
                    Expr::Prim(Prim::Compare(Comparison::Equal), self.core.slice(&operands)),
                    next,
                );
            }
        })
    }

    /// The target that an expression does nothing but go to.
    fn shortcut(&self, expr: Expr, next: Next) -> Option<Target> {
        match (expr, next) {
            (Expr::Jump(label, []), _) => {
                Some(self.labels[&label].0).filter(|&target| self.code.is_ahead(target))
            }
            (_, Next::Choose(yes, no)) => self
                .core
                .as_bool(expr)
                .map(|truth| if truth { yes } else { no }),
            _ => None,
        }
    }

    /// A target for a branch, and the branch if its code has yet to be placed there.
    fn branch(&mut self, expr: Expr<'a>, next: Next) -> (Target, Option<Expr<'a>>) {
        match self.shortcut(expr, next) {
            Some(target) => (target, None),
            None => (self.code.target(self.code.depth), Some(expr)),
        }
    }

    fn place_branch(&mut self, (target, expr): (Target, Option<Expr<'a>>), next: Next) {
        if let Some(expr) = expr {
            self.code.place(target);
            self.flow(expr, next);
        }
    }

    fn conditional(&mut self, test: Expr<'a>, yes: Expr<'a>, no: Expr<'a>, next: Next) {
        // A round of a loop then takes no jump but the one back.
        let is_exit =
            !self.goes_round(yes, &mut { LOOKAHEAD }) && self.goes_round(no, &mut { LOOKAHEAD });
        let (yes, no) = (self.branch(yes, next), self.branch(no, next));
        self.flow(test, Next::Choose(yes.0, no.0));
        for branch in if is_exit { [no, yes] } else { [yes, no] } {
            self.place_branch(branch, next);
        }
    }

    /// Whether an expression may end by jumping back to a loop around it, as far as a short look tells.
    fn goes_round(&self, expr: Expr, budget: &mut usize) -> bool {
        *budget = budget.saturating_sub(1);
        match expr {
            _ if *budget == 0 => false,
            Expr::Jump(label, _) => self
                .labels
                .get(&label)
                .is_some_and(|label| !self.code.is_ahead(label.0)),
            Expr::Block(_, &result) => self.goes_round(result, budget),
            Expr::If(&[_, yes, no]) => self.goes_round(no, budget) || self.goes_round(yes, budget),
            Expr::Join(join) => {
                self.goes_round(join.handler, budget) || self.goes_round(join.body, budget)
            }
            Expr::Loop(repeat) => self.goes_round(repeat.body, budget),
            Expr::Switch(switch) => switch
                .arms
                .iter()
                .take(*budget)
                .map(|arm| arm.1)
                .chain(switch.otherwise)
                .any(|arm| self.goes_round(arm, budget)),
            _ => false,
        }
    }

    /// Jumps to the arm that matches, and runs on into `otherwise`, which is the usual way past literals.
    fn select(&mut self, switch: &Switch<'a>, next: Next) {
        let branches: Vec<_> = switch
            .arms
            .iter()
            .map(|arm| self.branch(arm.1, next))
            .collect();
        let entries = switch.arms.iter().zip(&branches);
        let entries = entries.map(|(arm, branch)| (arm.0, branch.0));
        if entries.len() >= TABLE_FROM {
            let table = self.code.table(entries.collect());
            self.atom(switch.subject);
            self.emit(Instruction::Switch(table));
        } else {
            for (key, target) in entries {
                self.atom(switch.subject);
                self.literal(key);
                self.emit(Instruction::Branch(Comparison::Equal, target));
            }
        }
        match switch.otherwise {
            Some(otherwise) => self.flow(otherwise, next),
            None => self.emit(Instruction::Jump(branches[0].0)),
        }
        for branch in branches {
            self.place_branch(branch, next);
        }
    }

    fn literal(&mut self, key: Key) {
        match key {
            Key::Int(value) => self.emit(Instruction::Int(value)),
            Key::Char(character) => {
                let constant = self.core.constant(Constant::Char(character));
                self.atom(constant);
            }
            Key::Data(_) | Key::Tag(_) => unreachable!("the keys of a switch are of one sort"),
        }
    }

    /// Tests for each constructor or tag in turn.
    fn tests(&mut self, switch: &Switch<'a>, next: Next) {
        let (mut arms, module) = (switch.arms.to_vec(), &self.core.builder.module);
        // Testing for a constructor also unpacks it, so one without fields is best left for last.
        arms.sort_by_key(
            |arm| matches!(arm.0, Key::Data(constructor) if module[constructor].arity == 0),
        );
        let Some(last) = switch.otherwise.or_else(|| arms.pop().map(|arm| arm.1)) else {
            return;
        };
        let last = self.branch(last, next);
        if arms.is_empty() {
            self.emit(Instruction::Jump(last.0));
        }
        for (position, &(key, arm)) in arms.iter().enumerate() {
            let is_final = position + 1 == arms.len();
            let other = if is_final {
                last.0
            } else {
                self.code.target(self.code.depth)
            };
            self.atom(switch.subject);
            let test = match key {
                Key::Data(constructor) => Instruction::UnlessData(constructor, other),
                Key::Tag(tag) => Instruction::UnlessTag(tag, other),
                Key::Int(_) | Key::Char(_) => unreachable!("the keys of a switch are of one sort"),
            };
            self.emit(test);
            self.flow(arm, next);
            if !is_final {
                self.code.place(other);
            }
        }
        self.place_branch(last, next);
    }

    fn repeat(&mut self, repeat: &Loop<'a>, next: Next) {
        let slots: Vec<u32> = repeat
            .initial
            .iter()
            .map(|&initial| self.loop_slot(initial, next))
            .collect();
        for (var, &slot) in repeat.parameters.iter().zip(&slots) {
            self.places[var.index()] = Place::Slot(slot);
        }
        let start = self.code.target(self.code.depth);
        self.code.place_always(start);
        self.labels.insert(repeat.label, (start, slots));
        self.loops += 1;
        self.flow(repeat.body, next);
        self.loops -= 1;
    }

    /// The slot for a loop's parameter: that of its first value, if nothing else will read that.
    fn loop_slot(&mut self, initial: Expr<'a>, next: Next) -> u32 {
        if let (Expr::Atom(Atom::Var(var)), Next::Return, 0) = (initial, next, self.loops)
            && let Place::Slot(slot) = self.places[var.index()]
            && self.core.info(var).single_use
            && self.code.depth - slot <= REUSE_WITHIN
        {
            return slot;
        }
        self.value(initial);
        self.code.depth - 1
    }

    /// Rebuilds the stack from the lowest parameter up to the target's depth, and jumps.
    fn jump(&mut self, label: Var, arguments: &[Expr<'a>]) {
        let (target, slots) = self.labels[&label].clone();
        let (top, computed) = (self.code.depth_at(target), self.code.depth);
        let lowest = slots.iter().copied().min().unwrap_or(top);
        self.values(arguments);
        if !slots.iter().copied().eq(lowest..top) {
            for slot in lowest..top {
                let new = slots.iter().position(|&parameter| parameter == slot);
                self.emit(Instruction::Local(
                    new.map_or(slot, |position| computed + position as u32),
                ));
            }
        }
        self.emit(Instruction::Slide(top - lowest, self.code.depth - top));
        self.emit(Instruction::Jump(target));
    }
}

//! Translates one function's stack code into steps, in a single pass.

use super::step::{Action, Callee, Context, Guard, Slots, Source, Step};
use super::tables::Tables;
use super::virtual_stack::VirtualStack;
use crate::memory::{Fixed, FrameSize, Live, MAX_OPERANDS};
use crate::runtime::Job;
use crate::runtime::catalog::RowChange;
use crate::runtime::integer::Arithmetic;
use crate::word::Header;
use bytecode_spec::{Comparison, Function, Global, Instruction, Label, Operand};
use smallvec::smallvec;

/// The most fields that one step reads or replaces.
pub const MAX_PARTS: usize = 6;

/// Also widens `frame` to what the function needs.
pub fn translate(tables: &Tables, function: &Function, frame: &FrameSize) -> Vec<Step> {
    let stack = VirtualStack::new(function.inputs(), function.site, function.code.len() / 2);
    let mut translator = Translator {
        tables,
        function,
        stack,
    };
    translator.burn();
    let mut reachable = true;
    for (position, &(mut instruction)) in function.code.iter().enumerate() {
        let mut site = function.site;
        instruction.visit_operands(|operand| {
            if let Operand::Site(own) = operand {
                site = *own;
            }
        });
        let stack = &mut translator.stack;
        stack.context = Context {
            depth: stack.depth,
            site,
        };
        if let Instruction::Label(depth) = instruction {
            if reachable {
                stack.settle(0..depth);
            }
            stack.cut(0);
            stack.cut(depth);
            stack.context.depth = depth;
            stack.emit(
                Action::Label(Label(position as u32)),
                Slots::new(),
                Slots::new(),
            );
        } else {
            if matches!(instruction, Instruction::Jump(to) if to.index() < position) {
                translator.burn();
            }
            translator.instruction(instruction);
        }
        reachable = !instruction.ends_block();
    }
    // One more for a return address, or for the spare slot of a slide.
    frame.include(translator.stack.deepest + 1);
    translator.stack.steps
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
}

#[derive(Clone, Copy)]
enum Position {
    Inner,
    Tail,
}

struct Translator<'a> {
    tables: &'a Tables,
    function: &'a Function,
    stack: VirtualStack,
}

impl Translator<'_> {
    fn instruction(&mut self, instruction: Instruction) {
        use Instruction::*;
        let tables = self.tables;
        let (count, _) = instruction.stack_effect(tables.module());
        match instruction {
            Label(_) => {}
            Jump(to) => self.leave(Action::Jump(to), Slots::new(), &[to]),
            Branch(test, to) => self.branch(test, to),
            UnlessCons(to) => self.unless(Action::Unpack(Guard::CellOr(to), Slots::new()), to),
            UnlessData(constructor, to) => self.unless_built(Data(constructor), to),
            UnlessTag(tag, to) => self.unless_built(Variant(tag), to),
            Switch(table) => {
                let table = &self.function.tables[table as usize];
                let entries = table
                    .iter()
                    .map(|&(key, to)| (tables.key(key), to))
                    .collect();
                let labels: Vec<_> = table.iter().map(|&(_, to)| to).collect();
                let reads = self.stack.pop_slots(1);
                self.leave(Action::Switch(entries), reads, &labels);
            }
            Slide(keep, drop) => self.stack.slide(keep, drop),
            Local(slot) => self.stack.push(self.stack.source(slot)),
            Int(value) => self.stack.push(Source::Value(value.into())),
            Constant(constant) => self
                .stack
                .push(Source::Value(tables.constants[constant.index()])),
            Global(global) => match tables.module()[global] {
                self::Global::Constant(constant) => self.instruction(Constant(constant)),
                _ => self.simple(Action::Global(tables.globals[global.index()] as u32), 0),
            },
            Closure(function) if count as usize > MAX_OPERANDS => {
                let run = self.stack.pop_run(count);
                self.simple(Action::WideClosure(function, run), 0);
            }
            Closure(function) => self.simple(Action::Closure(function), count),
            Call(function, _) => self.call(Callee::Known(function), count, Position::Inner),
            TailCall(function) => self.call(Callee::Known(function), count, Position::Tail),
            Apply(..) => self.call(Callee::Value, count, Position::Inner),
            TailApply(_) => self.call(Callee::Value, count, Position::Tail),
            Return => match self.stack.pop() {
                Source::Slot(slot) => self.leave(Action::Return(None), smallvec![slot], &[]),
                Source::Value(value) => self.leave(Action::Return(Some(value)), Slots::new(), &[]),
            },
            Fail(failure, _) => self.job(Job::Fail(failure), count),
            Native(native, _) => self.simple(Action::Native(native), count),
            Add => self.arithmetic(Arithmetic::Add),
            Subtract => self.arithmetic(Arithmetic::Subtract),
            Multiply => self.arithmetic(Arithmetic::Multiply),
            Divide(_) => self.arithmetic(Arithmetic::Divide),
            Remainder(_) => self.arithmetic(Arithmetic::Remainder),
            Cons => self.simple(Action::Cons, count),
            List(_) if count as usize > MAX_OPERANDS => self.job(Job::List, count),
            List(_) => {
                self.stack.push(Source::Value(Live::NIL));
                self.stack.context.depth += 1;
                for _ in 0..count {
                    self.simple(Action::Cons, 2);
                }
            }
            Head => self.part(Guard::Cell, 0),
            Tail => self.part(Guard::Cell, 1),
            Field(index) => self.part(Guard::Object, index),
            ReverseOnto => self.simple(Action::ReverseOnto, count),
            Tuple(_) | Record(_) | Data(_) | Variant(_) | Accessor => match tables
                .header(instruction)
            {
                Ok(header) if count as usize > MAX_OPERANDS => self.job(Job::Build(header), count),
                Ok(header) => self.simple(Action::Build(header), count),
                Err(value) => self.stack.push(Source::Value(value)),
            },
            SetField(index) => self.set_field(index),
            FieldAt(label) => self.simple(Action::FieldAt(tables.name(label)), count),
            SetFieldAt(label) => self.simple(Action::WithAt(tables.name(label)), count),
            Extend(shape) => self.job(
                Job::Row(RowChange::Extend, tables.shapes[shape.index()]),
                count,
            ),
            Remove(shape) => self.job(
                Job::Row(RowChange::Remove, tables.shapes[shape.index()]),
                count,
            ),
            CaseArm => self.simple(Action::CaseArm, count),
        }
    }

    fn burn(&mut self) {
        if self.tables.is_metered {
            self.stack.emit(Action::Burn, Slots::new(), Slots::new());
        }
    }

    fn simple(&mut self, action: Action, count: u32) {
        let reads = self.stack.pop_slots(count);
        self.stack.produce(action, reads);
    }

    fn job(&mut self, job: Job, count: u32) {
        let run = self.stack.pop_run(count);
        self.stack.produce(Action::Job(job, run), Slots::new());
    }

    /// Emits a step that may go to `labels`, once the slots that those expect are written.
    fn leave(&mut self, action: Action, reads: Slots, labels: &[Label]) {
        for label in labels {
            if let Instruction::Label(depth) = self.function.code[label.index()] {
                self.stack.settle(0..depth);
            }
        }
        self.stack.emit(action, reads, Slots::new());
    }

    fn unless(&mut self, action: Action, to: Label) {
        let reads = self.stack.pop_slots(1);
        self.leave(action, reads, &[to]);
    }

    fn unless_built(&mut self, builder: Instruction, to: Label) {
        let action = match self.tables.header(builder) {
            Ok(header) => Action::Unpack(Guard::HeaderOr(header, to), Slots::new()),
            Err(value) => Action::Branch(Comparison::NotEqual, Some(value), to),
        };
        self.unless(action, to);
    }

    /// Pops two operands, of which one may stay a constant if `fits` accepts it on that side.
    fn operands(&mut self, fits: impl Fn(Fixed, Side) -> bool) -> (Slots, Option<(Fixed, Side)>) {
        let left = self.stack.depth - 2;
        for (side, constant, other) in [(Side::Right, left + 1, left), (Side::Left, left, left + 1)]
        {
            if let Source::Value(value) = self.stack.source(constant)
                && fits(value, side)
            {
                let slot = self.stack.in_slot(other, self.stack.source(other));
                self.stack.cut(left);
                return (smallvec![slot], Some((value, side)));
            }
        }
        (self.stack.pop_slots(2), None)
    }

    fn branch(&mut self, test: Comparison, to: Label) {
        let is_equality = matches!(test, Comparison::Equal | Comparison::NotEqual);
        let (reads, constant) = self.operands(|value, _| {
            value.is_int()
                || value.as_char().is_some()
                || (is_equality && !value.is_pointer() && !value.is_float())
        });
        let action = match constant {
            Some((value, Side::Left)) => Action::Branch(test.swapped(), Some(value), to),
            _ => Action::Branch(test, constant.map(|(value, _)| value), to),
        };
        self.leave(action, reads, &[to]);
    }

    fn arithmetic(&mut self, operation: Arithmetic) {
        let (reads, constant) = self.operands(|value, side| {
            value.is_int()
                && match operation {
                    Arithmetic::Add | Arithmetic::Multiply => true,
                    _ if side == Side::Left => false,
                    Arithmetic::Subtract => value.signed() != i64::MIN,
                    Arithmetic::Divide | Arithmetic::Remainder => value.signed() > 0,
                }
        });
        let constant = constant.and_then(|(value, _)| value.as_small());
        self.stack
            .produce(Action::Arithmetic(operation, constant), reads);
    }

    /// Reads a part, within the previous step if that tests or reads the same value.
    fn part(&mut self, needs: Guard, index: u32) {
        let reads = self.stack.pop_slots(1);
        let to = self.stack.depth;
        if let Some(Step {
            action: Action::Unpack(guard, indices),
            reads: earlier,
            writes,
            ..
        }) = self.stack.steps.last_mut()
            && *earlier == reads
            && indices.len() < MAX_PARTS
            && !writes.iter().any(|&slot| slot == reads[0] || slot == to)
            && match (*guard, needs) {
                (Guard::Object, Guard::Object) => true,
                (Guard::HeaderOr(header, _), Guard::Object) => {
                    (index as usize) < Header::fields(header)
                }
                (Guard::CellOr(_), Guard::Cell) => !indices.contains(&index),
                _ => false,
            }
        {
            indices.push(index);
            writes.push(to);
            self.stack.grow();
        } else {
            self.stack
                .produce(Action::Unpack(needs, smallvec![index]), reads);
        }
    }

    /// Replaces a field, within the previous step if that made the record.
    fn set_field(&mut self, index: u32) {
        let top = self.stack.depth - 1;
        let (value, record) = (self.stack.source(top - 1), self.stack.source(top));
        let made_last = |step: &Step| {
            matches!(&step.action, Action::With(indices) if indices.len() < MAX_PARTS)
                && step.writes[0] == top
        };
        let earlier = self
            .stack
            .steps
            .pop_if(|step| record == Source::Slot(top) && made_last(step));
        if let Some(mut step) = earlier {
            // Position `top - 1` was unwritten if it is a constant, so the step does not read it.
            step.reads.push(self.stack.in_slot(top - 1, value));
            if let Action::With(indices) = &mut step.action {
                indices.push(index);
            }
            step.writes[0] = top - 1;
            self.stack.steps.push(step);
            self.stack.cut(top - 1);
            self.stack.grow();
        } else {
            let mut reads = self.stack.pop_slots(2);
            reads.reverse();
            self.stack.produce(Action::With(smallvec![index]), reads);
        }
    }

    /// `count` includes the function, when that is a value.
    fn call(&mut self, mut callee: Callee, mut count: u32, position: Position) {
        let base = self.stack.depth - count;
        if count as usize > MAX_OPERANDS + usize::from(callee == Callee::Value) {
            let run = self.stack.pop_run(count);
            return match position {
                Position::Tail => self.leave(Action::WideTailCall(callee, run), Slots::new(), &[]),
                Position::Inner => self
                    .stack
                    .produce(Action::WideCall(callee, run), Slots::new()),
            };
        }
        if callee == Callee::Value
            && let Source::Value(value) = self.stack.source(base)
            && let Some(&function) = self.tables.closures.get(&value)
            && self.tables.module()[function].arity == count - 1
        {
            (callee, count) = (Callee::Known(function), count - 1);
        }
        let reads = self.stack.pop_slots(count);
        self.stack.cut(base);
        match position {
            Position::Tail => self.leave(Action::TailCall(callee), reads, &[]),
            Position::Inner => self.stack.produce(Action::Call { callee, base }, reads),
        }
    }
}

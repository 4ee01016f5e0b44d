//! Chooses the machine instruction for each step.

use super::arithmetic::{
    Add, AddConstant, Divide, DivideConstant, Multiply, MultiplyConstant, Remainder, Subtract,
};
use super::assemble::{Assembler, Target};
use super::branch::{IfBelow, IfEqual, IfLess, IfSame, Jump, Uncons, Unpack};
use super::call::{
    Apply, Burn, Call, Enter, Return, ReturnConstant, TailApply, TailCall, WideApply, WideEnter,
    WideFrame,
};
use super::data::{
    Build, CaseArm, Closure, Cons, Constant, FieldAt, Fields, Global, Head, Move, ReverseOnto,
    RunJob, Tail, WideClosure, WideMove, With, WithAt,
};
use super::native;
use super::probe::Probes;
use super::proven::{Layout, Part, Parts, Pattern};
use super::switch::Switch;
use crate::load::step::{Action, Callee, Context, Guard, Run, Step};
use crate::memory::{Fixed, FrameSize, Slot};
use crate::runtime::integer::Arithmetic;
use crate::word::Small;
use bytecode_spec::{Comparison, FunctionId, Label, Module};
use std::array::from_fn;

/// The most moves that a jump makes on its way.
const MAX_MOVES: usize = 4;

/// Evaluates `$body` with the constant `N` equal to `$count`, which the translator keeps in range.
macro_rules! sized {
    ($count:expr, [$($size:literal)*], $body:expr) => {
        match $count {
            $($size => {
                const N: usize = $size;
                $body
            })*
            count => unreachable!("no instruction takes {count} operands"),
        }
    };
    ($count:expr, $body:expr) => {
        sized!($count, [0 1 2 3 4 5 6 7 8], $body)
    };
}
pub(super) use sized;

/// Evaluates `$body` with the constant `$name` equal to `$truth`.
macro_rules! either {
    ($name:ident = $truth:expr, $body:expr) => {
        if $truth {
            const $name: bool = true;
            $body
        } else {
            const $name: bool = false;
            $body
        }
    };
}

pub fn function(
    out: &mut Assembler,
    frame: &FrameSize,
    module: &Module,
    id: FunctionId,
    mut steps: &[Step],
    probes: Option<&mut Probes>,
) {
    let mut wide = Vec::new();
    entries(out, frame, module, id);
    if let Some(probes) = probes {
        probes.entry_gate = out.offset();
        probes.gate(out, 0);
        for step in steps {
            out.context = step.context;
            probes.around(out, frame, step, |out| {
                Encoder {
                    out,
                    frame,
                    module,
                    wide: &mut wide,
                }
                .step(Operands { step, frame });
            });
        }
    } else {
        let mut encoder = Encoder {
            out,
            frame,
            module,
            wide: &mut wide,
        };
        while !steps.is_empty() {
            steps = encoder.next(steps);
        }
    }
    for WideCall { label, context } in wide {
        out.context = context;
        out.place(label);
        out.emit(WideApply {
            count: context.depth - 1,
        });
    }
    out.end_function();
}

fn entries(out: &mut Assembler, frame: &FrameSize, module: &Module, id: FunctionId) {
    let function = &module[id];
    out.context = Context {
        depth: function.inputs(),
        site: function.site,
    };
    let first = function.arity;
    let capture = |index: usize| frame.slot(first + index as u32);
    out.emit_entrance(function.inputs(), |out| {
        out.place(Target::Closure(id));
        match function.captures {
            0 => {}
            count @ 1..=4 => {
                sized!(count, [1 2 3 4], out.emit(Enter::<N> { captures: from_fn(capture) }))
            }
            _ => out.emit(WideEnter { first }),
        }
    });
    out.place(Target::Function(id));
}

/// An application to many arguments, which finishes after the function's own code.
struct WideCall {
    label: Target,
    /// Its frame holds the function and the arguments.
    context: Context,
}

/// The slots of a step.
#[derive(Clone, Copy)]
struct Operands<'a> {
    step: &'a Step,
    frame: &'a FrameSize,
}

impl Operands<'_> {
    fn count(self) -> usize {
        self.step.reads.len()
    }

    fn read(self, index: usize) -> Slot {
        self.frame.slot(self.step.reads[index])
    }

    /// The last `N` that it reads.
    fn last<const N: usize>(self) -> [Slot; N] {
        from_fn(|index| self.read(self.count() - N + index))
    }

    fn written(self, index: usize) -> Slot {
        self.frame.slot(self.step.writes[index])
    }

    fn to(self) -> Slot {
        self.written(0)
    }

    fn as_move(self) -> Move {
        Move {
            to: self.to(),
            from: self.read(0),
        }
    }
}

struct Encoder<'a> {
    out: &'a mut Assembler,
    frame: &'a FrameSize,
    module: &'a Module,
    wide: &'a mut Vec<WideCall>,
}

impl Encoder<'_> {
    /// Encodes one step, or some moves and the jump after them. Gives the steps that are left.
    fn next<'s>(&mut self, steps: &'s [Step]) -> &'s [Step] {
        let frame = self.frame;
        let operands = |index: usize| Operands {
            step: &steps[index],
            frame,
        };
        self.out.context = steps[0].context;
        let is_move = |step: &&Step| matches!(step.action, Action::Move);
        let moves = steps.iter().take(MAX_MOVES).take_while(is_move).count();
        let Some(&Action::Jump(label)) = steps.get(moves).map(|step| &step.action) else {
            self.step(operands(0));
            return &steps[1..];
        };
        sized!(moves, [0 1 2 3 4], {
            let moves = from_fn(|index| operands(index).as_move());
            self.out.emit_to(Target::Label(label), Jump::<N> { moves });
        });
        &steps[moves + 1..]
    }

    fn step(&mut self, slots: Operands) {
        let out = &mut *self.out;
        match slots.step.action {
            Action::Label(label) => out.place(Target::Label(label)),
            Action::Jump(label) => out.emit_to(Target::Label(label), Jump { moves: [] }),
            Action::Burn => out.emit(Burn {}),
            Action::Branch(test, None, label) => self.compare(slots, test, label),
            Action::Branch(test, Some(constant), label) => {
                self.compare_with(slots, test, constant, label)
            }
            Action::Switch(ref entries) => Switch::emit(out, slots.read(0), entries),
            Action::Unpack(guard, ref indices) => self.unpack(slots, guard, indices),
            Action::Arithmetic(operation, None) => self.calculate(slots, operation),
            Action::Arithmetic(operation, Some(constant)) => {
                self.calculate_with(slots, operation, constant)
            }
            Action::Call { callee, base } => self.call(slots, callee, base),
            Action::TailCall(callee) => self.tail_call(slots, callee),
            Action::Return(None) => out.emit(Return {
                from: slots.read(0),
            }),
            Action::Return(Some(value)) => out.emit(ReturnConstant { value }),
            Action::WideMove(to, Run { first: from, count }) => {
                out.emit(WideMove { to, from, count })
            }
            Action::WideCall(callee, Run { first, count }) => {
                let entry = self.wide_entry(callee, count);
                let link = self.frame.link(slots.step.writes[0], first);
                self.out.emit_call(Some(entry), WideFrame { count }, link);
            }
            Action::WideTailCall(callee, Run { first: from, count }) => {
                let entry = self.wide_entry(callee, count);
                self.out.emit(WideMove { to: 0, from, count });
                self.out.emit_to(entry, Jump { moves: [] });
            }
            _ => self.value(slots, slots.to()),
        }
    }

    /// A step that only makes a value.
    fn value(&mut self, slots: Operands, to: Slot) {
        let out = &mut *self.out;
        match slots.step.action {
            Action::Move => out.emit(slots.as_move()),
            Action::Constant(value) => out.emit(Constant { to, value }),
            Action::Global(index) => out.emit(Global { to, index }),
            Action::Cons => {
                let [head, tail] = slots.last();
                out.emit(Cons { to, head, tail });
            }
            Action::ReverseOnto => {
                let [list, tail] = slots.last();
                out.emit(ReverseOnto { to, list, tail });
            }
            Action::Build(header) => sized!(slots.count(), {
                let (layout, fields) = (Layout::new(header), slots.last());
                out.emit(Build::<N> { to, layout, fields });
            }),
            Action::Closure(id) => sized!(slots.count(), {
                let (arity, captures) = (self.module[id].arity, slots.last());
                out.emit_to(
                    Target::Closure(id),
                    Closure::<N> {
                        to,
                        arity,
                        captures,
                    },
                );
            }),
            Action::WideClosure(id, Run { first, count }) => {
                let arity = self.module[id].arity;
                out.emit_to(
                    Target::Closure(id),
                    WideClosure {
                        to,
                        arity,
                        first,
                        count,
                    },
                );
            }
            Action::With(ref indices) => sized!(indices.len(), [1 2 3 4 5 6], {
                let changes = Parts::new(from_fn(|at| Part { slot: slots.read(at + 1), index: indices[at] }));
                out.emit(With::<N> { to, record: slots.read(0), changes });
            }),
            Action::FieldAt(label) => {
                let [record, index] = slots.last();
                out.emit(FieldAt {
                    to,
                    record,
                    index,
                    label,
                });
            }
            Action::WithAt(label) => {
                let [value, record, index] = slots.last();
                out.emit(WithAt {
                    to,
                    value,
                    record,
                    index,
                    label,
                });
            }
            Action::CaseArm => {
                let [variant, cases] = slots.last();
                out.emit(CaseArm { to, variant, cases });
            }
            Action::Native(which) => {
                let operands = from_fn(|index| slots.read(index.min(slots.count() - 1)));
                native::emit(out, which, to, operands);
            }
            Action::Job(job, Run { first, count }) => out.emit(RunJob {
                to,
                job,
                first,
                count,
            }),
            _ => unreachable!("`step` encodes the others"),
        }
    }

    /// The code that finishes a wide call, once its `count` values start the frame.
    fn wide_entry(&mut self, callee: Callee, count: u32) -> Target {
        if let Callee::Known(function) = callee {
            return Target::Function(function);
        }
        let label = self.out.new_label();
        let context = Context {
            depth: count,
            ..self.out.context
        };
        self.wide.push(WideCall { label, context });
        label
    }

    fn call(&mut self, slots: Operands, callee: Callee, base: u32) {
        let (out, link) = (&mut *self.out, self.frame.link(slots.step.writes[0], base));
        match callee {
            Callee::Known(id) => sized!(slots.count(), {
                let arguments = slots.last();
                out.emit_call(Some(Target::Function(id)), Call::<N> { arguments }, link);
            }),
            Callee::Value => sized!(slots.count() - 1, {
                let (function, arguments) = (slots.read(0), slots.last());
                out.emit_call(
                    None,
                    Apply::<N> {
                        function,
                        arguments,
                    },
                    link,
                );
            }),
        }
    }

    fn tail_call(&mut self, slots: Operands, callee: Callee) {
        match callee {
            Callee::Known(id) => sized!(slots.count(), {
                let arguments = slots.last();
                self.out
                    .emit_to(Target::Function(id), TailCall::<N> { arguments });
            }),
            Callee::Value => sized!(slots.count() - 1, {
                let (function, arguments) = (slots.read(0), slots.last());
                self.out.emit(TailApply::<N> {
                    function,
                    arguments,
                });
            }),
        }
    }

    fn compare(&mut self, slots: Operands, test: Comparison, label: Label) {
        use Comparison::*;
        let (out, label) = (&mut *self.out, Target::Label(label));
        let (left, right) = match (test, slots.last()) {
            (Greater | LessEqual, [left, right]) => (right, left),
            (_, [left, right]) => (left, right),
        };
        match test {
            Equal => out.emit_to(label, IfEqual::<true> { left, right }),
            NotEqual => out.emit_to(label, IfEqual::<false> { left, right }),
            Less | Greater => out.emit_to(label, IfLess::<true> { left, right }),
            LessEqual | GreaterEqual => out.emit_to(label, IfLess::<false> { left, right }),
        }
    }

    fn compare_with(&mut self, slots: Operands, test: Comparison, constant: Fixed, label: Label) {
        use Comparison::*;
        let (out, label) = (&mut *self.out, Target::Label(label));
        let (left, right) = (slots.read(0), *constant);
        let bound = right.signed() + i64::from(matches!(test, LessEqual | Greater));
        match test {
            Equal => out.emit_to(label, IfSame::<true> { left, right }),
            NotEqual => out.emit_to(label, IfSame::<false> { left, right }),
            Less | LessEqual => out.emit_to(label, IfBelow::<true> { left, bound }),
            Greater | GreaterEqual => out.emit_to(label, IfBelow::<false> { left, bound }),
        }
    }

    fn calculate(&mut self, slots: Operands, operation: Arithmetic) {
        let (out, to, [left, right]) = (&mut *self.out, slots.to(), slots.last());
        match operation {
            Arithmetic::Add => out.emit(Add { to, left, right }),
            Arithmetic::Subtract => out.emit(Subtract { to, left, right }),
            Arithmetic::Multiply => out.emit(Multiply { to, left, right }),
            Arithmetic::Divide => out.emit(Divide { to, left, right }),
            Arithmetic::Remainder => out.emit(Remainder { to, left, right }),
        }
    }

    fn calculate_with(&mut self, slots: Operands, operation: Arithmetic, right: Small) {
        let (out, to, left) = (&mut *self.out, slots.to(), slots.read(0));
        match operation {
            Arithmetic::Add => out.emit(AddConstant { to, left, right }),
            Arithmetic::Subtract => {
                let right = Small::wrapping(-right.value());
                out.emit(AddConstant { to, left, right });
            }
            Arithmetic::Multiply => out.emit(MultiplyConstant { to, left, right }),
            Arithmetic::Divide => out.emit(DivideConstant::<false>::new(to, left, right)),
            Arithmetic::Remainder => out.emit(DivideConstant::<true>::new(to, left, right)),
        }
    }

    fn unpack(&mut self, slots: Operands, guard: Guard, indices: &[u32]) {
        let (out, from) = (&mut *self.out, slots.read(0));
        let part = |at: usize| Part {
            slot: slots.written(at),
            index: indices[at],
        };
        match guard {
            Guard::Object => sized!(indices.len(), [1 2 3 4 5 6], {
                out.emit(Fields::<N> { from, parts: Parts::new(from_fn(part)) });
            }),
            Guard::HeaderOr(header, label) => sized!(indices.len(), [0 1 2 3 4 5 6], {
                let pattern = Pattern::new(header, from_fn(part));
                out.emit_to(Target::Label(label), Unpack::<N> { from, pattern });
            }),
            Guard::Cell if indices[0] == 0 => out.emit(Head {
                to: slots.to(),
                from,
            }),
            Guard::Cell => out.emit(Tail {
                to: slots.to(),
                from,
            }),
            Guard::CellOr(label) => {
                let slot = |index: u32| {
                    indices
                        .iter()
                        .position(|&other| other == index)
                        .map(|at| slots.written(at))
                };
                let (head, tail) = (slot(0), slot(1));
                either!(
                    HEAD = head.is_some(),
                    either!(TAIL = tail.is_some(), {
                        let (head, tail) = (head.unwrap_or(from), tail.unwrap_or(from));
                        out.emit_to(
                            Target::Label(label),
                            Uncons::<HEAD, TAIL> { from, head, tail },
                        );
                    })
                );
            }
        }
    }
}

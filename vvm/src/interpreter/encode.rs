//! Chooses the machine instruction for each step.

use super::assemble::{Assembler, Target};
use crate::interpreter::*;
use crate::load::step::{Action, Callee, Guard, Run, Step};
use crate::runtime::Arithmetic;
use crate::word::Word;
use bytecode_spec::{Comparison, Function, FunctionId, Label};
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

fn slots<const N: usize>(numbers: &[u32]) -> [Slot; N] {
    from_fn(|index| Slot::new(numbers[index]))
}

fn move_of(step: &Step) -> Move {
    Move {
        to: Slot::new(step.writes[0]),
        from: Slot::new(step.reads[0]),
    }
}

pub fn function(out: &mut Assembler, id: FunctionId, function: &Function, mut steps: &[Step]) {
    out.context = Some((function.inputs(), function.site));
    out.place(Target::Closure(id));
    let first = function.arity;
    match function.captures {
        0 => {}
        captures @ 1..=4 => sized!(captures, [1 2 3 4], out.emit(Enter::<N> { first })),
        _ => out.emit(WideEnter { first }),
    }
    out.place(Target::Function(id));
    // Wide applications finish after the function's own code, under labels that it does not use.
    let mut encoder = Encoder {
        out,
        first_spare: function.code.len() as u32,
        wide: Vec::new(),
    };
    while let Some(step) = steps.first() {
        encoder.out.context = Some((step.depth, step.site));
        let moves = steps
            .iter()
            .take(MAX_MOVES)
            .take_while(|step| matches!(step.action, Action::Move))
            .count();
        if let Some(&Step {
            action: Action::Jump(label),
            ..
        }) = steps.get(moves)
        {
            sized!(moves, [0 1 2 3 4], {
                let jump = Jump::<N> { target: Offset::default(), moves: from_fn(|index| move_of(&steps[index])) };
                encoder.out.emit_transfer(Target::Label(label), jump);
            });
            steps = &steps[moves + 1..];
        } else {
            encoder.step(step);
            steps = &steps[1..];
        }
    }
    for (label, count) in (encoder.first_spare..).zip(encoder.wide) {
        out.place(Target::Label(Label(label)));
        out.emit(WideApply { count });
    }
    out.end_function();
}

struct Encoder<'a> {
    out: &'a mut Assembler,
    first_spare: u32,
    /// The number of arguments of each wide application.
    wide: Vec<u32>,
}

impl Encoder<'_> {
    fn step(&mut self, step: &Step) {
        let (out, reads) = (&mut *self.out, &step.reads[..]);
        let read = |index: usize| Slot::new(reads[index]);
        let to = Slot::new(step.writes.first().copied().unwrap_or(0));
        let target = Offset::default();
        match step.action {
            Action::Label(label) => out.place(Target::Label(label)),
            Action::Jump(label) => {
                out.emit_transfer(Target::Label(label), Jump { target, moves: [] })
            }
            Action::Branch(test, constant, label) => {
                self.branch(test, reads, constant, Target::Label(label))
            }
            Action::Switch(ref entries) => out.emit_switch(read(0), entries),
            Action::Unpack(guard, ref indices) => {
                self.unpack(guard, read(0), indices, &step.writes)
            }
            Action::Move => out.emit(move_of(step)),
            Action::Constant(value) => out.emit(Constant { to, value }),
            Action::Global(index) => out.emit(Global { to, index }),
            Action::Arithmetic(operation, constant) => {
                self.arithmetic(operation, to, reads, constant)
            }
            Action::Cons => out.emit(Cons {
                to,
                head: read(0),
                tail: read(1),
            }),
            Action::ReverseOnto => out.emit(ReverseOnto {
                to,
                list: read(0),
                tail: read(1),
            }),
            Action::Build(header) => sized!(
                reads.len(),
                out.emit(Build::<N> {
                    to,
                    header,
                    fields: slots(reads)
                })
            ),
            Action::Closure(function, header) => sized!(reads.len(), {
                let closure = Closure::<N> {
                    entry: target,
                    to,
                    header,
                    captures: slots(reads),
                };
                out.emit_to(Target::Closure(function), closure);
            }),
            Action::With(ref indices) => sized!(indices.len(), [1 2 3 4 5 6], {
                let changes = from_fn(|at| Change { index: indices[at], value: read(at + 1) });
                out.emit(With::<N> { to, record: read(0), needed: needed(indices), changes });
            }),
            Action::FieldAt(label) => out.emit(FieldAt {
                to,
                record: read(0),
                index: read(1),
                label,
            }),
            Action::WithAt(label) => out.emit(WithAt {
                to,
                value: read(0),
                record: read(1),
                index: read(2),
                label,
            }),
            Action::CaseArm => out.emit(CaseArm {
                to,
                variant: read(0),
                cases: read(1),
            }),
            Action::Call { callee, base } => self.call(
                callee,
                reads,
                Link {
                    to,
                    distance: Slot::new(base + 1),
                },
            ),
            Action::TailCall(Callee::Known(function)) => sized!(reads.len(), {
                out.emit_transfer(
                    Target::Function(function),
                    TailCall::<N> {
                        target,
                        arguments: slots(reads),
                    },
                );
            }),
            Action::TailCall(Callee::Value) => sized!(reads.len() - 1, {
                out.emit(TailApply::<N> {
                    function: read(0),
                    arguments: slots(&reads[1..]),
                });
            }),
            Action::Return(None) => out.emit(Return { from: read(0) }),
            Action::Return(Some(value)) => out.emit(ReturnConstant { value }),
            Action::Job(job, Run { first, count }) => out.emit(RunJob {
                to,
                job,
                first,
                count,
            }),
            Action::WideMove(to, Run { first, count }) => out.emit(WideMove {
                to,
                from: first,
                count,
            }),
            Action::WideClosure(function, header, Run { first, .. }) => {
                out.emit_to(
                    Target::Closure(function),
                    WideClosure {
                        entry: target,
                        to,
                        header,
                        first,
                    },
                );
            }
            Action::WideCall(callee, Run { first, count }) => {
                let entry = self.wide_entry(callee, count);
                let link = Link {
                    to,
                    distance: Slot::new(first + 1),
                };
                self.out.emit_to(
                    entry,
                    WideFrame {
                        target,
                        count,
                        link,
                    },
                );
            }
            Action::WideTailCall(callee, Run { first, count }) => {
                let entry = self.wide_entry(callee, count);
                self.out.emit(WideMove {
                    to: 0,
                    from: first,
                    count,
                });
                self.out.emit_transfer(entry, Jump { target, moves: [] });
            }
        }
    }

    /// The code that finishes a wide call, once its `count` values start the frame.
    fn wide_entry(&mut self, callee: Callee, count: u32) -> Target {
        match callee {
            Callee::Known(function) => Target::Function(function),
            Callee::Value => {
                self.wide.push(count - 1);
                Target::Label(Label(self.first_spare + self.wide.len() as u32 - 1))
            }
        }
    }

    fn call(&mut self, callee: Callee, reads: &[u32], link: Link) {
        match callee {
            Callee::Known(function) => sized!(reads.len(), {
                let call = Call::<N> {
                    target: Offset::default(),
                    arguments: slots(reads),
                    link,
                };
                self.out.emit_transfer(Target::Function(function), call);
            }),
            Callee::Value => sized!(reads.len() - 1, {
                self.out.emit(Apply::<N> {
                    function: Slot::new(reads[0]),
                    arguments: slots(&reads[1..]),
                    link,
                });
            }),
        }
    }

    fn branch(&mut self, test: Comparison, reads: &[u32], constant: Option<Word>, label: Target) {
        use Comparison::*;
        let (out, target, left) = (&mut *self.out, Offset::default(), Slot::new(reads[0]));
        match (test, constant) {
            (Equal | NotEqual, Some(right)) => {
                either!(
                    SAME = test == Equal,
                    out.emit_to(
                        label,
                        IfSame::<SAME> {
                            target,
                            left,
                            right
                        }
                    )
                );
            }
            (_, Some(right)) => {
                let bound = right.signed() + i64::from(matches!(test, LessEqual | Greater));
                let below = matches!(test, Less | LessEqual);
                either!(
                    BELOW = below,
                    out.emit_to(
                        label,
                        IfBelow::<BELOW> {
                            target,
                            left,
                            bound
                        }
                    )
                );
            }
            (Equal | NotEqual, None) => {
                let right = Slot::new(reads[1]);
                either!(
                    EQUAL = test == Equal,
                    out.emit_to(
                        label,
                        IfEqual::<EQUAL> {
                            target,
                            left,
                            right
                        }
                    )
                );
            }
            (_, None) => {
                let right = Slot::new(reads[1]);
                let (left, right) = if matches!(test, Less | GreaterEqual) {
                    (left, right)
                } else {
                    (right, left)
                };
                let less = matches!(test, Less | Greater);
                either!(
                    LESS = less,
                    out.emit_to(
                        label,
                        IfLess::<LESS> {
                            target,
                            left,
                            right
                        }
                    )
                );
            }
        }
    }

    fn arithmetic(
        &mut self,
        operation: Arithmetic,
        to: Slot,
        reads: &[u32],
        constant: Option<Word>,
    ) {
        let (out, left) = (&mut *self.out, Slot::new(reads[0]));
        let Some(right) = constant else {
            let right = Slot::new(reads[1]);
            return match operation {
                Arithmetic::Add => out.emit(Add { to, left, right }),
                Arithmetic::Subtract => out.emit(Subtract { to, left, right }),
                Arithmetic::Multiply => out.emit(Multiply { to, left, right }),
                Arithmetic::Divide => out.emit(Divide { to, left, right }),
                Arithmetic::Remainder => out.emit(Remainder { to, left, right }),
            };
        };
        match operation {
            Arithmetic::Add => out.emit(AddConstant { to, left, right }),
            Arithmetic::Subtract => out.emit(AddConstant {
                to,
                left,
                right: Word(right.0.wrapping_neg()),
            }),
            Arithmetic::Multiply => out.emit(MultiplyConstant { to, left, right }),
            Arithmetic::Divide => out.emit(DivideConstant::<false>::new(to, left, right)),
            Arithmetic::Remainder => out.emit(DivideConstant::<true>::new(to, left, right)),
        }
    }

    fn unpack(&mut self, guard: Guard, from: Slot, indices: &[u32], writes: &[u32]) {
        let (out, target) = (&mut *self.out, Offset::default());
        let load = |at: usize| Load {
            to: Slot::new(writes[at]),
            index: indices[at],
        };
        match guard {
            Guard::Object => sized!(indices.len(), [1 2 3 4 5 6], {
                out.emit(Fields::<N> { from, needed: needed(indices), loads: from_fn(load) });
            }),
            Guard::HeaderOr(header, label) => sized!(indices.len(), [0 1 2 3 4 5 6], {
                out.emit_to(Target::Label(label), Unpack::<N> { target, from, header, loads: from_fn(load) });
            }),
            Guard::Cell if indices[0] == 0 => out.emit(Head {
                to: load(0).to,
                from,
            }),
            Guard::Cell => out.emit(Tail {
                to: load(0).to,
                from,
            }),
            Guard::CellOr(label) => {
                let part = |index: u32| {
                    indices
                        .iter()
                        .position(|&other| other == index)
                        .map(|at| load(at).to)
                };
                let (head, tail) = (part(0), part(1));
                either!(
                    HEAD = head.is_some(),
                    either!(TAIL = tail.is_some(), {
                        let (head, tail) = (head.unwrap_or(from), tail.unwrap_or(from));
                        out.emit_to(
                            Target::Label(label),
                            Uncons::<HEAD, TAIL> {
                                target,
                                from,
                                head,
                                tail,
                            },
                        );
                    })
                );
            }
        }
    }
}

fn needed(indices: &[u32]) -> u32 {
    indices.iter().max().map_or(0, |largest| largest + 1)
}

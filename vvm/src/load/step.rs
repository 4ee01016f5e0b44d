//! The loader's middle form: operations on numbered slots, easy to merge and redirect.

use crate::memory::Fixed;
use crate::runtime::Job;
use crate::runtime::integer::Arithmetic;
use crate::word::{Header, Small, Word};
use bytecode_spec::{Comparison, FunctionId, Label, Native, SiteId};
use smallvec::SmallVec;

pub type Slots = SmallVec<[u32; 4]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Slot(u32),
    Value(Fixed),
}

pub struct Step {
    pub action: Action,
    /// The slots that it reads, in the order that its action describes.
    pub reads: Slots,
    /// The slots that it writes, after all of its reading.
    pub writes: Slots,
    pub context: Context,
}

#[derive(Clone, Copy)]
pub struct Context {
    /// How many slots are in use before the step runs.
    pub depth: u32,
    pub site: SiteId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Callee {
    Known(FunctionId),
    /// The first slot read.
    Value,
}

/// What must hold of a value before its parts are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guard {
    /// It has the fields, or the bytecode is invalid.
    Object,
    /// It is a list cell, or the bytecode is invalid. The head is part 0 and the tail part 1.
    Cell,
    CellOr(Label),
    HeaderOr(Header, Label),
}

/// Operands that are too many to list: `count` slots from `first`.
#[derive(Clone, Copy)]
pub struct Run {
    pub first: u32,
    pub count: u32,
}

pub enum Action {
    Label(Label),
    Jump(Label),
    /// Uses one unit of fuel. Metered code has it at the start of each function, and before each jump back.
    Burn,
    /// Compares the slot read with another, or with the constant.
    Branch(Comparison, Option<Fixed>, Label),
    Switch(Vec<(Word, Label)>),
    /// Writes the parts with these indices.
    Unpack(Guard, Slots),
    Move,
    Constant(Fixed),
    Global(u32),
    /// The right operand is the second slot read, or the constant.
    Arithmetic(Arithmetic, Option<Small>),
    Cons,
    ReverseOnto,
    Build(Header),
    Closure(FunctionId),
    /// Reads a record, then a value for each index.
    With(Slots),
    FieldAt(u32),
    WithAt(u32),
    CaseArm,
    Native(Native),
    /// The return address goes in the slot `base`.
    Call {
        callee: Callee,
        base: u32,
    },
    TailCall(Callee),
    Return(Option<Fixed>),
    Job(Job, Run),
    WideMove(u32, Run),
    WideClosure(FunctionId, Run),
    WideCall(Callee, Run),
    WideTailCall(Callee, Run),
}

impl Step {
    /// Whether control always passes through it, and its lists name every slot that it touches
    /// below its depth.
    pub fn is_plain(&self) -> bool {
        use Action::*;
        match self.action {
            Unpack(guard, _) => matches!(guard, Guard::Object | Guard::Cell),
            Move | Constant(_) | Global(_) | Arithmetic(..) | Cons | ReverseOnto | Build(_) => true,
            Closure(..) | With(_) | FieldAt(_) | WithAt(_) | CaseArm | Native(_) | Call { .. } => {
                true
            }
            _ => false,
        }
    }
}

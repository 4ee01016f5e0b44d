//! The instruction table. The encoding, the verifier, the disassembler and the manual all follow
//! from it. An opcode is a position in this table, so new instructions go at the end.

use crate::native::{Description, Native};
use crate::operand::{
    Comparison, ConstantId, ConstructorId, Failure, FunctionId, GlobalId, Label, NameId, Operand,
    ShapeId, SiteId,
};
use serde::{Deserialize, Serialize};

/// What an instruction's effect on the stack needs to know of its module.
pub trait Counts {
    fn captures(&self, function: FunctionId) -> u32;
    fn inputs(&self, function: FunctionId) -> u32;
    fn labels(&self, shape: ShapeId) -> u32;
    fn fields(&self, constructor: ConstructorId) -> u32;
}

macro_rules! instructions {
    ($module:ident; $(
        $name:ident $mnemonic:literal $(($($operand:ident: $type:ty),*))?
        [$pops:expr => $pushes:expr] $stack:literal $meaning:literal;
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Instruction {
            $(#[doc = $meaning] $name $(($($type),*))?,)*
        }

        impl Instruction {
            /// Every instruction, in opcode order.
            pub const TABLE: &[Description] = &[$(Description {
                mnemonic: $mnemonic,
                operands: &[$($((stringify!($operand), stringify!($type))),*)?],
                stack: $stack,
                meaning: $meaning,
            }),*];

            pub fn mnemonic(self) -> &'static str {
                match self {
                    $(Self::$name { .. } => $mnemonic,)*
                }
            }

            /// How many values it pops and pushes. Its operands must be in range for the module.
            #[allow(unused_variables)]
            #[inline]
            pub fn stack_effect(self, $module: &impl Counts) -> (u32, u32) {
                match self {
                    $(Self::$name $(($($operand),*))? => ($pops, $pushes),)*
                }
            }

            #[inline]
            pub fn visit_operands(&mut self, mut visit: impl FnMut(Operand)) {
                match self {
                    $(Self::$name $(($($operand),*))? => { $($(visit($operand.into());)*)? })*
                }
            }
        }
    };
}

instructions! { module;
    Label "label" (depth: u32) [0 => 0] "→"
        "Marks a jump target. Arriving here, by a jump or from above, cuts the stack to `depth` values.";
    Jump "jump" (to: Label) [0 => 0] "→"
        "Goes on at `to`. It is the only instruction that may lead backward.";
    Branch "branch" (test: Comparison, to: Label) [2 => 0] "a b →"
        "Jumps if `a test b` holds, comparing by structure.";
    UnlessCons "unless_cons" (to: Label) [1 => 0] "v →"
        "Jumps unless `v` is a list with an element.";
    UnlessData "unless_data" (constructor: ConstructorId, to: Label) [1 => 0] "v →"
        "Jumps unless `v` was built by `constructor`.";
    UnlessTag "unless_tag" (tag: NameId, to: Label) [1 => 0] "v →"
        "Jumps unless `v` is a variant with `tag`.";
    Switch "switch" (table: u32) [1 => 0] "v →"
        "Jumps to the label of the key that `v` has in the function's `table`, if any, in constant time.";
    Slide "slide" (keep: u32, drop: u32) [keep.saturating_add(drop) => keep] "dropped… kept… → kept…"
        "Removes the `drop` values under the top `keep`.";
    Local "local" (slot: u32) [0 => 1] "→ v"
        "Pushes the value at `slot`, counted from the bottom of the frame.";
    Int "int" (value: i32) [0 => 1] "→ n"
        "Pushes an integer.";
    Constant "constant" (constant: ConstantId) [0 => 1] "→ v"
        "Pushes a constant.";
    Global "global" (global: GlobalId) [0 => 1] "→ v"
        "Pushes a global.";
    Closure "closure" (function: FunctionId) [module.captures(function) => 1] "captures… → f"
        "Makes a function value.";
    Call "call" (function: FunctionId, site: SiteId) [module.inputs(function) => 1] "arguments… captures… → v"
        "Calls `function`.";
    TailCall "tail_call" (function: FunctionId) [module.inputs(function) => 0] "arguments… captures… →"
        "Replaces the frame by a call of `function`.";
    Apply "apply" (count: u32, site: SiteId) [count.saturating_add(1) => 1] "f arguments… → v"
        "Applies a function value to `count` arguments, which may be fewer or more than its arity.";
    TailApply "tail_apply" (count: u32) [count.saturating_add(1) => 0] "f arguments… →"
        "Replaces the frame by that application.";
    Return "return" [1 => 0] "v →"
        "Ends the function with `v`.";
    Fail "fail" (failure: Failure, site: SiteId) [0 => 1] "→ never"
        "Ends the program with a run-time error.";
    Native "native" (native: Native, site: SiteId) [native.arity() => 1] "arguments… → v"
        "Runs an operation of the native table.";
    Add "add" [2 => 1] "a b → n"
        "`a + b`.";
    Subtract "subtract" [2 => 1] "a b → n"
        "`a - b`.";
    Multiply "multiply" [2 => 1] "a b → n"
        "`a * b`.";
    Divide "divide" (site: SiteId) [2 => 1] "a b → n"
        "`a / b`, rounded toward zero; an error if `b` is 0.";
    Remainder "remainder" (site: SiteId) [2 => 1] "a b → n"
        "What that division leaves, with the sign of `a`; an error if `b` is 0.";
    Cons "cons" [2 => 1] "x xs → list"
        "`x :: xs`.";
    List "list" (count: u32) [count => 1] "elements… → list"
        "Makes a list.";
    Head "head" [1 => 1] "list → x"
        "The first element of a list that has one.";
    Tail "tail" [1 => 1] "list → xs"
        "The elements after it.";
    ReverseOnto "reverse_onto" [2 => 1] "xs ys → list"
        "The elements of `xs`, last first, followed by `ys`.";
    Tuple "tuple" (count: u32) [count => 1] "fields… → tuple"
        "Makes a tuple.";
    Record "record" (shape: ShapeId) [module.labels(shape) => 1] "fields… → record"
        "Makes a record from its fields in label order.";
    Data "data" (constructor: ConstructorId) [module.fields(constructor) => 1] "fields… → v"
        "Applies a constructor.";
    Variant "variant" (tag: NameId) [1 => 1] "payload → v"
        "Makes a variant; the payload is its field 0.";
    Accessor "accessor" [2 => 1] "getter setter → accessor"
        "Makes an accessor whose field 0 is `\\r -> focus` and whose field 1 is `\\focus r -> r`.";
    Field "field" (index: u32) [1 => 1] "v → field"
        "Reads a field of a tuple, record, constructed value, variant or accessor.";
    SetField "set_field" (index: u32) [2 => 1] "field record → record"
        "Copies a record with one field replaced.";
    FieldAt "field_at" (label: NameId) [2 => 1] "record index → field"
        "Reads the field at a passed index. If that is outside the record, searches for `label`.";
    SetFieldAt "set_field_at" (label: NameId) [3 => 1] "field record index → record"
        "Copies a record with that field replaced, found in the same way.";
    Extend "extend" (shape: ShapeId) [module.labels(shape) + 1 => 1] "fields… row → row"
        "Copies a record, or cases, with the labels of `shape` added. It must lack them.";
    Remove "remove" (shape: ShapeId) [1 => 1] "row → row"
        "Copies a record, or cases, without the labels of `shape`. It must have them.";
    CaseArm "case_arm" [2 => 1] "variant cases → f"
        "The arm that `cases` has for the variant's tag, in constant time.";
}

impl Instruction {
    /// Whether control never passes to the next instruction.
    pub fn ends_block(self) -> bool {
        matches!(
            self,
            Self::Jump(_) | Self::TailCall(_) | Self::TailApply(_) | Self::Return
        )
    }
}

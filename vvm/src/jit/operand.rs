//! What the compiler says to any processor's assembler.

use bytecode_spec::Comparison;

/// By the processor's own number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatRegister(pub u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    pub base: Register,
    pub offset: i32,
}

impl Register {
    pub const fn all<const N: usize>(numbers: [u8; N]) -> [Self; N] {
        let (mut registers, mut index) = ([Self(0); N], 0);
        while index < N {
            registers[index] = Self(numbers[index]);
            index += 1;
        }
        registers
    }

    pub fn at(self, offset: impl TryInto<i32>) -> Address {
        let offset = offset.try_into().ok().expect("no object is that large");
        Address { base: self, offset }
    }
}

/// 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Register(Register),
    Constant(i64),
    Memory(Address),
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

impl From<Address> for Operand {
    fn from(address: Address) -> Self {
        Self::Memory(address)
    }
}

impl From<i64> for Operand {
    fn from(constant: i64) -> Self {
        Self::Constant(constant)
    }
}

impl From<crate::word::Word> for Operand {
    fn from(word: crate::word::Word) -> Self {
        Self::Constant(word.signed())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    Signed(Comparison),
    Unsigned(Comparison),
}

pub const EQUAL: Condition = Condition::Signed(Comparison::Equal);
pub const NOT_EQUAL: Condition = Condition::Signed(Comparison::NotEqual);
pub const BELOW: Condition = Condition::Unsigned(Comparison::Less);
pub const NOT_BELOW: Condition = Condition::Unsigned(Comparison::GreaterEqual);
pub const NOT_ABOVE: Condition = Condition::Unsigned(Comparison::LessEqual);
pub const ABOVE: Condition = Condition::Unsigned(Comparison::Greater);

/// What is done to two words, and cannot overflow or is not asked whether it has.
#[derive(Clone, Copy)]
pub enum Operation {
    Add,
    Subtract,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy)]
pub enum Shift {
    Left,
    /// It keeps the sign.
    Right,
    UnsignedRight,
}

#[derive(Clone, Copy)]
pub enum FloatOperation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy)]
pub enum FloatFunction {
    Negate,
    Abs,
    Sqrt,
}

/// Where a call goes.
#[derive(Clone, Copy)]
pub enum Destination {
    Own(dynasmrt::DynamicLabel),
    /// Through the entrance before the code in `TEMPORARY`, by the field at this offset.
    Entrance(isize),
}

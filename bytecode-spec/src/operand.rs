//! The kinds of operand that instructions and tables hold.

use crate::native::Native;
use serde::{Deserialize, Serialize};

macro_rules! numbers {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

numbers! {
    /// An entry of a module's `names`.
    NameId,
    /// An entry of a module's `shapes`.
    ShapeId,
    /// An entry of a module's `constructors`.
    ConstructorId,
    /// An entry of a module's `constants`.
    ConstantId,
    /// An entry of a module's `files`.
    FileId,
    /// An entry of a module's `sites`.
    SiteId,
    /// An entry of a module's `functions`.
    FunctionId,
    /// An entry of a module's `globals`.
    GlobalId,
    /// The position of a `label` instruction in its function.
    Label,
}

/// What `branch` asks of two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

impl Comparison {
    /// The comparison that holds exactly when this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterEqual,
            Self::LessEqual => Self::Greater,
            Self::Greater => Self::LessEqual,
            Self::GreaterEqual => Self::Less,
        }
    }

    /// The same question with the operands exchanged.
    pub fn swapped(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessEqual => Self::GreaterEqual,
            Self::Greater => Self::Less,
            Self::GreaterEqual => Self::LessEqual,
        }
    }

    #[inline(always)]
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterEqual => order.is_ge(),
        }
    }
}

/// Why `fail` ends the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Failure {
    Raise,
    NoArm,
    Pattern,
}

macro_rules! operands {
    ($($variant:ident($type:ty),)*) => {
        /// One operand, borrowed so that a linker can renumber it.
        #[derive(Debug)]
        pub enum Operand<'a> {
            $($variant(&'a mut $type),)*
        }

        $(impl<'a> From<&'a mut $type> for Operand<'a> {
            fn from(operand: &'a mut $type) -> Self {
                Self::$variant(operand)
            }
        })*
    };
}

operands! {
    Number(u32),
    Integer(i32),
    Name(NameId),
    Shape(ShapeId),
    Constructor(ConstructorId),
    Constant(ConstantId),
    File(FileId),
    Site(SiteId),
    Function(FunctionId),
    Global(GlobalId),
    Label(Label),
    Comparison(Comparison),
    Failure(Failure),
    Native(Native),
}

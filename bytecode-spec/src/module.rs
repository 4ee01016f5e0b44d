//! Code and its tables: the executable part of a `.vo` or a `.vl`.

use crate::instruction::{Counts, Instruction};
use crate::names::Names;
use crate::native::Native;
use crate::operand::{
    ConstantId, ConstructorId, FileId, FunctionId, GlobalId, Label, NameId, Operand, ShapeId,
    SiteId,
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Module {
    pub names: Names,
    /// Lists of labels or tags, each strictly ascending by code point.
    pub shapes: Vec<Vec<NameId>>,
    pub constructors: Vec<Constructor>,
    pub constants: Vec<Constant>,
    pub files: Vec<File>,
    pub sites: Vec<Site>,
    pub functions: Vec<Function>,
    /// Computed globals are initialised in this order.
    pub globals: Vec<Global>,
}

/// Two constructors with equal contents are the same at run time, in whatever module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Constructor {
    pub name: NameId,
    /// Its position in its type, which orders values.
    pub rank: u32,
    pub arity: u32,
}

impl Constructor {
    /// The name of the constructor of an empty map. No source can spell it.
    pub const EMPTY_MAP: &str = "Map.fromList";
    /// The name of the constructor that makes a set of a map's keys.
    pub const SET: &str = "Set.fromList";
    /// The name of the constructor of a hash map. Its first field is an array of entries, each with a
    /// hash and a key, and its second an array of their values.
    pub const HASH_MAP: &str = "HashMap.fromList";
    /// The name of the constructor that makes a set of a hash map's keys.
    pub const HASH_SET: &str = "HashSet.fromList";
    /// The name of a constructor that prints as no more than its name.
    pub const HEAP: &str = "<heap>";
}

/// A value built when loading. It refers only to constants before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Constant {
    Int(i64),
    /// Hexadecimal digits, after an optional minus.
    BigInt(NameId),
    Char(char),
    Bool(bool),
    Unit,
    Nil,
    NoCases,
    Text(NameId),
    Function(FunctionId),
    /// What an instruction that only builds a value gives for these operands.
    Built(Instruction, Vec<ConstantId>),
    /// Its bits.
    Float(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct File {
    pub name: NameId,
    /// Whether it belongs to the toolchain, so that errors point past it to the user's code.
    pub bundled: bool,
}

/// A place in the source. It refers only to sites before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Site {
    At {
        file: FileId,
        line: u32,
        column: u32,
        function: NameId,
    },
    /// The place `inner`, in a function whose call at `call` was replaced by its body.
    Inlined { inner: SiteId, call: SiteId },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    /// Where it is defined, and its name.
    pub site: SiteId,
    pub arity: u32,
    pub captures: u32,
    pub code: Vec<Instruction>,
    /// One table for each `switch`, in order.
    pub tables: Vec<Vec<(Key, Label)>>,
}

/// What a `switch` tells values apart by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Key {
    Int(i32),
    Char(char),
    Data(ConstructorId),
    Tag(NameId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Global {
    Constant(ConstantId),
    /// The result of a function without inputs. A linker may drop it if it has no effects.
    Computed {
        function: FunctionId,
        effects: bool,
    },
    /// A value from outside the module: in a library, the entry of `needs` with this number.
    Imported(u32),
}

impl Module {
    /// The name of the host's function that a global stands for, if it does.
    pub fn host_function(&self, global: GlobalId) -> Option<&str> {
        let Global::Computed { function, .. } = self[global] else {
            return None;
        };
        match self[function].code[..] {
            [
                Instruction::Constant(name),
                Instruction::Native(Native::Host, _),
                Instruction::Return,
            ] => match self[name] {
                Constant::Text(name) => Some(&self[name]),
                _ => None,
            },
            _ => None,
        }
    }
}

impl Counts for Module {
    fn captures(&self, function: FunctionId) -> u32 {
        self[function].captures
    }

    fn inputs(&self, function: FunctionId) -> u32 {
        self[function].inputs()
    }

    fn labels(&self, shape: ShapeId) -> u32 {
        self[shape].len() as u32
    }

    fn fields(&self, constructor: ConstructorId) -> u32 {
        self[constructor].arity
    }
}

impl Function {
    /// How many values its frame starts with.
    pub fn inputs(&self) -> u32 {
        self.arity.saturating_add(self.captures)
    }
}

impl Constant {
    pub fn visit_operands(&mut self, mut visit: impl FnMut(Operand)) {
        match self {
            Self::BigInt(name) | Self::Text(name) => visit(name.into()),
            Self::Function(function) => visit(function.into()),
            Self::Built(instruction, fields) => {
                instruction.visit_operands(&mut visit);
                for field in fields.iter_mut() {
                    visit(field.into());
                }
            }
            _ => {}
        }
    }
}

impl Site {
    pub fn visit_operands(&mut self, mut visit: impl FnMut(Operand)) {
        match self {
            Self::At { file, function, .. } => {
                visit(file.into());
                visit(function.into());
            }
            Self::Inlined { inner, call } => {
                visit(inner.into());
                visit(call.into());
            }
        }
    }
}

impl Key {
    pub fn visit_operands(&mut self, mut visit: impl FnMut(Operand)) {
        match self {
            Self::Data(constructor) => visit(constructor.into()),
            Self::Tag(name) => visit(name.into()),
            Self::Int(_) | Self::Char(_) => {}
        }
    }
}

impl Instruction {
    /// Whether it only puts its operands together, so that it may stand in a [`Constant::Built`].
    pub fn builds(self) -> bool {
        use Instruction::*;
        matches!(
            self,
            Cons | List(_) | Tuple(_) | Record(_) | Data(_) | Variant(_) | Accessor
        )
    }
}

macro_rules! tables {
    ($($id:ty => $table:ident: $entry:ty,)*) => {$(
        impl std::ops::Index<$id> for Module {
            type Output = $entry;

            #[inline]
            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        }
    )*};
}

tables! {
    ShapeId => shapes: Vec<NameId>,
    ConstructorId => constructors: Constructor,
    ConstantId => constants: Constant,
    FileId => files: File,
    SiteId => sites: Site,
    FunctionId => functions: Function,
    GlobalId => globals: Global,
}

impl std::ops::Index<NameId> for Module {
    type Output = str;

    #[inline]
    fn index(&self, name: NameId) -> &str {
        &self.names[name]
    }
}

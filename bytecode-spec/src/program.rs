//! The body of a `.vo`: a linked module, and the types at which it meets a host.

use crate::library::{Scheme, TypeDefinition};
use crate::module::Module;
use crate::operand::{GlobalId, NameId};
use serde::{Deserialize, Serialize};

/// A linked program. In format version 1 the interface is `()`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Program<Types = Interface> {
    pub module: Module,
    /// The global that holds the program's value.
    pub result: GlobalId,
    pub ending: Ending,
    pub interface: Types,
}

/// What a command does with a program's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ending {
    Print,
    ExitStatus,
    Discard,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Interface {
    /// The values that a host may look up.
    pub exports: Vec<(Signature, GlobalId)>,
    /// The functions that a host must supply.
    pub needs: Vec<Signature>,
    /// The declared types and the traits that the schemes mention.
    pub types: Vec<DeclaredType>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Signature {
    pub name: NameId,
    pub scheme: Scheme,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DeclaredType {
    pub name: NameId,
    /// Whether it belongs to the toolchain.
    pub bundled: bool,
    /// It lists no constructors if those are hidden.
    pub definition: TypeDefinition,
}

impl From<Program<()>> for Program {
    fn from(old: Program<()>) -> Self {
        Self {
            module: old.module,
            result: old.result,
            ending: old.ending,
            interface: Interface::default(),
        }
    }
}

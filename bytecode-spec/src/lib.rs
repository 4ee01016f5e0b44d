//! The contract between the V compiler and its machines: instructions, the `.vo` and `.vl` formats,
//! and the verifier. `MANUAL.md` describes all of it in prose.
//!
//! The files are the stable interface. The Rust types here mirror the current format version and
//! serve the toolchain's own crates, which pin this crate's exact version.

#![forbid(unsafe_code)]

mod container;
mod disassemble;
mod encoding;
mod instruction;
mod library;
mod module;
mod names;
mod native;
mod operand;
mod print;
mod program;
mod verify;

pub use container::{FORMAT_VERSION, FileKind, FormatError};
pub use encoding::{Edges, decode_section, encode_section};
pub use instruction::{Counts, Instruction};
pub use library::{
    Associativity, Bound, Dependency, Digest, Export, Fixity, Head, Instance, Item, Library,
    Method, Need, RowKind, Scheme, TraitDefinition, TypeDefinition, TypeEntry, TypeHome, TypeNode,
    UNKNOWN_INDEX, ValueExport,
};
pub use module::{Constant, Constructor, File, Function, Global, Key, Module, Site};
pub use names::Names;
pub use native::{Description, KEYED_BYTES, Native, text_key};
pub use operand::{
    Comparison, ConstantId, ConstructorId, Failure, FileId, FunctionId, GlobalId, Label, NameId,
    Operand, ShapeId, SiteId,
};
pub use print::{Descend, Printer};
pub use program::{DeclaredType, Ending, Interface, Program, Signature};
pub use verify::{MAX_FIELDS, VerifyError};

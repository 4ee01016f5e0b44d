//! Types: a union-find `store` of shared graphs, with `unify` and `generalise` working on it, and a
//! canonical `graph` form for files and for printing.
//!
//! **Levels.** A node's level is at least that of every variable in it, so walks stop at nodes that
//! are old enough (Rémy, 1992). Generalised nodes have the level `GENERIC` and are never unified.
//!
//! **Rows.** A record or variant is sorted fields and a tail: nothing, a variable, or (once that is
//! bound) another row. A tail variable lacks every label of every row that ends in it.
//!
//! **Applied variables.** `m a` is a node with the head `Applied`. Once `m` is known, `find` turns that
//! node into the plain type, so nothing else ever sees an `Applied` whose first part is no variable.
//!
//! **Cycles** are allowed when they pass through a variant. Binding a variable looks for other cycles
//! only nearby; one linear pass at the end finds the rest. Every walk ends on any cycle.

mod fields;
mod generalise;
mod graph;
mod store;
mod unify;

pub use fields::Fields;
pub use graph::{Graph, Printer, is_io, is_io_int};
pub use store::{Overload, Store, Term, Type};
pub use unify::{Mismatch, MissingLabel};

//! The body of a `.vl`: a module, its interface, and what it needs from other libraries.

use crate::encoding::Edges;
use crate::module::Module;
use crate::operand::{GlobalId, NameId};
use serde::{Deserialize, Serialize};

pub type Digest = [u8; 32];

/// The offset of a field whose row is not known: beyond every record, whatever is added to it.
pub const UNKNOWN_INDEX: i64 = 1 << 40;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Library {
    /// File 0 is the library's own source.
    pub module: Module,
    /// The hash of the source text.
    pub source: Digest,
    /// The hash of the source and of every library that it was compiled against.
    pub inputs: Digest,
    pub documentation: Option<NameId>,
    pub dependencies: Vec<Dependency>,
    pub types: Vec<TypeEntry>,
    pub needs: Vec<Need>,
    /// In source order; a later entry hides an earlier one of the same name and kind.
    pub exports: Vec<Export>,
    /// The compiler build that wrote `inlining`. Any other build skips that section.
    pub compiler: u64,
    #[serde(with = "crate::encoding::bytes")]
    pub inlining: Vec<u8>,
    /// Whether it was read from a file of that format version.
    #[serde(skip)]
    pub is_version_1: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dependency {
    /// The path as the `import` spells it.
    pub path: NameId,
    /// The earlier dependency that imports it, when the library itself does not.
    pub via: Option<u32>,
}

/// A value that a dependency must export.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Need {
    pub dependency: u32,
    pub name: NameId,
    pub scheme: Scheme,
    /// The least [`ValueExport::inert`] that the library relies on.
    pub inert: u32,
}

/// A declared type or a trait that the library mentions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TypeEntry {
    pub name: NameId,
    /// How many types of that name its library declares after it.
    pub shadowed: u32,
    /// A hash of its definition.
    pub fingerprint: u64,
    pub home: TypeHome,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum TypeHome {
    Here(TypeDefinition),
    Dependency(u32),
    /// Like `Here`, and says of each parameter whether it stands for a type that awaits an argument.
    HigherOrder(TypeDefinition, Vec<bool>),
    Trait(TraitDefinition),
}

impl TypeHome {
    pub fn as_type(&self) -> Option<&TypeDefinition> {
        match self {
            Self::Here(definition) | Self::HigherOrder(definition, _) => Some(definition),
            Self::Dependency(_) | Self::Trait(_) => None,
        }
    }

    pub fn as_trait(&self) -> Option<&TraitDefinition> {
        match self {
            Self::Trait(definition) => Some(definition),
            _ => None,
        }
    }
}

/// A dictionary for a trait holds one for each trait of its context, and then its methods.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TraitDefinition {
    /// Whether its parameter stands for a type that awaits an argument.
    pub awaits: bool,
    /// What it implies of its parameter.
    pub bound: Bound,
    /// Entries of `types`. Those of the library's own come before the trait.
    pub context: Vec<u32>,
    pub methods: Vec<Method>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Method {
    pub name: NameId,
    /// Its first constraint is the trait's own.
    pub scheme: Scheme,
    /// The private value that serves an instance without this method.
    pub default: Option<NameId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Instance {
    /// The trait, as an entry of `types`.
    pub of: u32,
    pub head: Head,
    /// What it needs of each argument of the head.
    pub bounds: Vec<Bound>,
    /// The traits that it needs, each with the position of an argument.
    pub context: Vec<(u32, u32)>,
    /// The private value for each method. It takes the dictionaries of the context, an unused
    /// argument, and the method's own dictionaries.
    pub methods: Vec<NameId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TypeDefinition {
    /// For each parameter, whether a trait of the type needs the same trait of it.
    pub parameters: Vec<bool>,
    /// The strongest trait that the type can have.
    pub bound: Bound,
    /// The roots of each scheme are the fields, then the type itself.
    pub constructors: Vec<(NameId, Scheme)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Export {
    pub name: NameId,
    pub documentation: Option<NameId>,
    pub item: Item,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Item {
    Value(ValueExport),
    /// An entry of `types`, with its constructors.
    Type(u32),
    /// The roots of the scheme are the parameters, then the meaning.
    Alias(Scheme),
    /// Everything that this dependency exports. The name is the path.
    Import(u32),
    /// An entry of `types`, without its constructors.
    OpaqueType(u32),
    Trait(u32),
    /// A value without code of its own, its trait, and its position there.
    Method(ValueExport, u32, u32),
    Instance(Instance),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ValueExport {
    pub global: GlobalId,
    pub scheme: Scheme,
    pub fixity: Fixity,
    /// How many arguments it takes without an effect, a failure or real work.
    pub inert: u32,
    /// Whether it is a host's function, or a bundled one that may fail, so that callers keep their frame
    /// for the error's position.
    pub blames_caller: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fixity {
    pub priority: u8,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// Types as a minimal graph, numbered in the order that a depth-first walk of the roots meets the
/// nodes, so that equal types have equal graphs. Every variable is quantified.
///
/// For a value, the first root is its type. Each further one is a trait applied to a variable: the value
/// takes a dictionary for each, after its offsets.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Scheme<Name = NameId, Declared = u32> {
    pub nodes: Vec<TypeNode<Name, Declared>>,
    #[serde(deserialize_with = "crate::encoding::edges")]
    pub roots: Edges,
    /// The hidden parameters: how many labels of this row variable sort before this label.
    pub hidden: Vec<(u32, Name)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TypeNode<Name = NameId, Declared = u32> {
    Variable {
        bound: Bound,
        lacks: Vec<Name>,
    },
    Apply(
        Head<Declared>,
        #[serde(deserialize_with = "crate::encoding::edges")] Edges,
    ),
    /// Labels ascend by code point. The tail, if there is one, is a variable.
    Row {
        kind: RowKind,
        fields: Vec<(Name, u32)>,
        tail: Option<u32>,
    },
}

/// The structural traits, weakest first; each implies those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Bound {
    None,
    Equatable,
    Orderable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Head<Declared = u32> {
    Int,
    Bool,
    Char,
    Void,
    List,
    Io,
    Function,
    Accessor,
    Cases,
    Tuple,
    Declared(Declared),
    Float,
    Array,
    /// A variable that stands for a type which awaits an argument, and that argument.
    Applied,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum RowKind {
    Record,
    Variant,
}

impl<Declared> Head<Declared> {
    /// As [`TypeNode::strongest_bound`].
    pub fn strongest_bound(&self) -> Bound {
        match self {
            Self::Io | Self::Function | Self::Accessor | Self::Cases | Self::Applied => Bound::None,
            Self::Bool | Self::Void => Bound::Equatable,
            _ => Bound::Orderable,
        }
    }

    /// The same head, with another way of naming a declared type.
    pub fn map<Other>(self, declared: impl FnOnce(Declared) -> Other) -> Head<Other> {
        match self {
            Self::Int => Head::Int,
            Self::Bool => Head::Bool,
            Self::Char => Head::Char,
            Self::Void => Head::Void,
            Self::List => Head::List,
            Self::Io => Head::Io,
            Self::Function => Head::Function,
            Self::Accessor => Head::Accessor,
            Self::Cases => Head::Cases,
            Self::Tuple => Head::Tuple,
            Self::Float => Head::Float,
            Self::Array => Head::Array,
            Self::Applied => Head::Applied,
            Self::Declared(which) => Head::Declared(declared(which)),
        }
    }
}

impl<Name, Declared> TypeNode<Name, Declared> {
    /// The strongest structural trait that it can have. A declared type's definition may allow less.
    pub fn strongest_bound(&self) -> Bound {
        match self {
            Self::Apply(head, _) => head.strongest_bound(),
            Self::Row { .. } => Bound::Equatable,
            Self::Variable { .. } => Bound::Orderable,
        }
    }

    /// Its children, in order.
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = u32> {
        let (arguments, fields, tail): (&[u32], &[(Name, u32)], _) = match self {
            Self::Variable { .. } => (&[], &[], None),
            Self::Apply(_, arguments) => (arguments, &[], None),
            Self::Row { fields, tail, .. } => (&[], fields, *tail),
        };
        arguments
            .iter()
            .copied()
            .chain(fields.iter().map(|field| field.1))
            .chain(tail)
    }
}

impl<Name: Clone, Declared: Clone> TypeNode<Name, Declared> {
    /// The same node, with other numbers for its children.
    pub fn renumbered(&self, mut number: impl FnMut(u32) -> u32) -> Self {
        let mut node = self.clone();
        match &mut node {
            Self::Variable { .. } => {}
            Self::Apply(_, arguments) => {
                for edge in arguments.iter_mut() {
                    *edge = number(*edge);
                }
            }
            Self::Row { fields, tail, .. } => {
                for edge in fields.iter_mut().map(|field| &mut field.1).chain(tail) {
                    *edge = number(*edge);
                }
            }
        }
        node
    }
}

impl<Name, Declared: PartialEq> Scheme<Name, Declared> {
    pub fn has_head(&self, node: u32, wanted: Head<Declared>) -> bool {
        matches!(&self.nodes[node as usize], TypeNode::Apply(head, _) if *head == wanted)
    }
}

impl<Name: Copy, Declared: Copy> Scheme<Name, Declared> {
    /// The same scheme, with other ways of naming labels and declared types.
    pub fn map<N, D>(
        &self,
        mut name: impl FnMut(Name) -> N,
        mut declared: impl FnMut(Declared) -> D,
    ) -> Scheme<N, D> {
        let nodes = self.nodes.iter().map(|node| match node {
            TypeNode::Variable { bound, lacks } => TypeNode::Variable {
                bound: *bound,
                lacks: lacks.iter().map(|&label| name(label)).collect(),
            },
            TypeNode::Apply(head, edges) => TypeNode::Apply(head.map(&mut declared), edges.clone()),
            TypeNode::Row { kind, fields, tail } => TypeNode::Row {
                kind: *kind,
                fields: fields
                    .iter()
                    .map(|&(label, field)| (name(label), field))
                    .collect(),
                tail: *tail,
            },
        });
        Scheme {
            nodes: nodes.collect(),
            roots: self.roots.clone(),
            hidden: self
                .hidden
                .iter()
                .map(|&(row, label)| (row, name(label)))
                .collect(),
        }
    }
}

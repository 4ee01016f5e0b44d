//! The resolved tree: every name refers to its definition, operators are grouped, and `do` is a block.

use super::traits::{Instance, Trait, Traits};
use crate::base::source::Span;
pub use crate::front::syntax::tree::{ChangeKind, Literal, Name};
use crate::library::loaded::{ExportRef, TypeRef, is_internal};
use crate::library::unit::Unit;
use bytecode_spec::{Bound, Comparison, Fixity, Head, Native, RowKind};
use std::rc::Rc;

/// A variable that this file binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LocalId(pub u32);

/// A node about which inference tells later phases something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub u32);

/// A type variable of an annotation, or a parameter of a type or alias.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeVariableId(pub u32);

pub struct Local<'a> {
    pub name: Name<'a>,
    /// How often it is used outside its own recursive group.
    pub uses: u32,
    /// Whether it has a purpose even without such a use.
    pub is_wanted: bool,
    /// Whether its declaration has a syntax error, so that its type is only a guess.
    pub is_doubtful: bool,
    pub spelling: Spelling,
}

/// How a pattern binds a name.
#[derive(Clone, Copy)]
pub enum Spelling {
    Plain,
    /// As the label of a field, in `{name}`.
    Label,
    /// In each of several alternatives.
    Repeated,
}

pub struct Resolved<'a> {
    pub items: &'a [Item<'a>],
    pub result: Option<Expr<'a>>,
    pub locals: Vec<Local<'a>>,
    pub traits: Rc<Traits<'a>>,
    /// The types and traits that this file declares, by [`TypeRef::index`].
    pub types: Vec<&'a DataType<'a>>,
    pub exports: Vec<(Name<'a>, Exported<'a>)>,
    /// The top-level `import … as`: the path and the prefix.
    pub qualified: Vec<(&'a str, &'a str)>,
}

impl<'a> Resolved<'a> {
    /// What the file exports, in order: no private value, and none that a later one hides.
    pub fn exported(&self, unit: &Unit) -> Vec<(Name<'a>, Exported<'a>)> {
        let mut seen = rustc_hash::FxHashSet::default();
        let is_public =
            |name: &str| unit.keeps_private() || !name.starts_with('_') || is_internal(name);
        let all = self.exports.iter().rev().filter(|_| unit.exports());
        let kept = all.filter(|(name, export)| {
            !matches!(export, Exported::Value(..))
                || (is_public(name.text) && seen.insert(name.text))
        });
        let mut kept: Vec<_> = kept.copied().collect();
        kept.reverse();
        kept
    }

    /// The name of a type that this file or a library declares.
    pub fn type_name(&self, unit: &Unit<'a>, declared: TypeRef) -> &'a str {
        if declared.library == unit.id {
            self.types[declared.index as usize].name
        } else {
            unit.libraries.type_name(declared)
        }
    }
}

#[derive(Clone, Copy)]
pub enum Exported<'a> {
    Value(LocalId, Fixity),
    Type(TypeRef),
    Alias(NodeId),
    Instance(&'a Instance<'a>),
    /// The name is the path.
    Import,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TypeSort {
    Open,
    Opaque,
    Trait,
}

pub struct DataType<'a> {
    pub id: TypeRef,
    pub name: &'a str,
    pub sort: TypeSort,
    /// For each parameter, whether it stands for a type that awaits an argument.
    pub parameters: &'a [bool],
    /// The name and the number of fields of each.
    pub constructors: &'a [(&'a str, u32)],
}

#[derive(Clone, Copy)]
pub struct Constructor<'a> {
    pub owner: &'a DataType<'a>,
    pub rank: u32,
}

impl<'a> Constructor<'a> {
    pub fn name(self) -> &'a str {
        self.owner.constructors[self.rank as usize].0
    }

    pub fn arity(self) -> u32 {
        self.owner.constructors[self.rank as usize].1
    }
}

/// An item of a block, or of `update` braces.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Let(NodeId, &'a Pattern<'a>, &'a Expr<'a>),
    Recursive(NodeId, &'a [RecursiveBinding<'a>]),
    Types(&'a [TypeDeclaration<'a>]),
    Alias(NodeId, &'a [TypeVariableId], &'a Type<'a>),
    Trait(&'a Trait<'a>, &'a [MethodDeclaration<'a>]),
    Instances(&'a [InstanceDeclaration<'a>]),
    /// An item of `do`.
    Action(Option<&'a Pattern<'a>>, &'a Expr<'a>),
    Change {
        path: Path<'a>,
        kind: ChangeKind,
        value: &'a Expr<'a>,
    },
}

#[derive(Clone, Copy)]
pub struct MethodDeclaration<'a> {
    pub local: LocalId,
    /// The trait's parameter, as the annotation knows it.
    pub parameter: TypeVariableId,
    pub annotation: Type<'a>,
    pub default: Option<Implementation<'a>>,
}

#[derive(Clone, Copy)]
pub struct InstanceDeclaration<'a> {
    pub instance: &'a Instance<'a>,
    /// One for each method of the trait.
    pub methods: &'a [Implementation<'a>],
}

/// The code of a method, under a name that no source can spell.
#[derive(Clone, Copy)]
pub struct Implementation<'a> {
    pub local: LocalId,
    pub node: NodeId,
    pub annotation: Option<Type<'a>>,
    /// Absent where an instance takes the default.
    pub value: Option<Expr<'a>>,
}

/// What a context asks of a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    Trait(TypeRef),
    Bound(Bound),
}

#[derive(Clone, Copy)]
pub struct Constraint {
    pub need: Need,
    pub variable: TypeVariableId,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct RecursiveBinding<'a> {
    pub local: LocalId,
    pub annotation: Option<Type<'a>>,
    pub function: &'a Function<'a>,
}

#[derive(Clone, Copy)]
pub struct TypeDeclaration<'a> {
    pub data: &'a DataType<'a>,
    pub parameters: &'a [TypeVariableId],
    /// The fields of each constructor.
    pub fields: &'a [&'a [Type<'a>]],
}

#[derive(Clone, Copy)]
pub struct Function<'a> {
    /// Absent for a lambda that is not directly bound to a name.
    pub name: Option<&'a str>,
    pub span: Span,
    pub parameters: &'a [Pattern<'a>],
    pub result: Option<&'a Type<'a>>,
    pub body: Expr<'a>,
}

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    Local(LocalId),
    Imported(ExportRef),
}

impl Variable {
    pub fn as_local(self) -> Option<LocalId> {
        match self {
            Self::Local(local) => Some(local),
            Self::Imported(_) => None,
        }
    }
}

#[derive(Clone, Copy)]
pub enum ExprKind<'a> {
    Literal(Literal<'a>),
    Variable(Variable, NodeId),
    Constructor(Constructor<'a>),
    /// A string with holes: its texts and its holes, in order.
    Holes(&'a [Expr<'a>]),
    Raise,
    /// Stands for something that has already been reported.
    Error,
    Primitive(Primitive, &'a [Expr<'a>]),
    Apply(&'a Expr<'a>, &'a [Expr<'a>]),
    /// A built-in operator, its place, and its operands.
    Binary(Operator, Span, &'a [Expr<'a>; 2]),
    Operator(Operator),
    Negate(&'a Expr<'a>),
    Lambda(&'a Function<'a>),
    If(&'a [Expr<'a>; 3]),
    Match(&'a Expr<'a>, &'a [Arm<'a>]),
    MatchCases(&'a [Expr<'a>; 2]),
    Block(&'a [Item<'a>], &'a Expr<'a>),
    Tuple(&'a [Expr<'a>]),
    List(&'a [Expr<'a>]),
    /// The function that builds ranges; then the first element, perhaps the second, and the bound.
    Range(ExportRef, &'a [Expr<'a>]),
    Comprehension(&'a [Clause<'a>], &'a Expr<'a>),
    /// A record, or cases (whose fields are lambdas), in the order written; and what it extends.
    Row(RowKind, &'a [(Name<'a>, Expr<'a>)], Option<&'a Expr<'a>>),
    Tag(&'a str, &'a Expr<'a>),
    Accessor(Path<'a>),
    Select(&'a Expr<'a>, Path<'a>),
    Update(&'a [Item<'a>]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Cons,
    And,
    Or,
    Compare(Comparison),
}

impl Operator {
    /// Its position among the methods of `Numeric`, if it is one.
    pub fn numeric_method(self) -> Option<usize> {
        [Self::Add, Self::Subtract, Self::Multiply, Self::Divide]
            .iter()
            .position(|&other| other == self)
    }
}

/// What the bundled libraries are written over. A primitive has every type, so each use is wrapped
/// in an annotated function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Cast,
    Accessor,
    Getter,
    Setter,
    /// Arithmetic on integers.
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ReverseOnto,
    Native(Native),
}

#[derive(Clone, Copy)]
pub enum Clause<'a> {
    For(Pattern<'a>, Expr<'a>),
    When(Expr<'a>),
}

#[derive(Clone, Copy)]
pub struct Arm<'a> {
    pub patterns: &'a [Pattern<'a>],
    /// What each of the patterns binds.
    pub bound: &'a [LocalId],
    pub guard: Option<&'a Expr<'a>>,
    pub body: Expr<'a>,
}

pub type Path<'a> = &'a [Step<'a>];

#[derive(Clone, Copy)]
pub enum Step<'a> {
    Field(Name<'a>, NodeId),
    Value(Expr<'a>),
    Index(Expr<'a>),
    /// Two or more paths.
    Joined(&'a [Path<'a>]),
}

#[derive(Clone, Copy)]
pub struct Pattern<'a> {
    pub kind: PatternKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum PatternKind<'a> {
    Wildcard,
    /// Binds the value, which must also match the inner pattern if there is one.
    Bind(LocalId, Option<&'a Pattern<'a>>),
    Literal(Literal<'a>),
    Tuple(&'a [Pattern<'a>]),
    List(&'a [Pattern<'a>]),
    Cons(&'a [Pattern<'a>; 2]),
    /// A record, or cases. Without a pattern for the rest, the labels are exact.
    Row(RowKind, &'a [FieldPattern<'a>], Option<&'a Pattern<'a>>),
    Constructor(Constructor<'a>, &'a [Pattern<'a>]),
    Tag(&'a str, NodeId, &'a Pattern<'a>),
    Annotated(&'a Pattern<'a>, &'a Type<'a>),
    /// Stands for something that has already been reported; its parts still bind their names.
    Error(&'a [Pattern<'a>]),
}

#[derive(Clone, Copy)]
pub struct FieldPattern<'a> {
    pub label: Name<'a>,
    pub node: NodeId,
    pub pattern: Pattern<'a>,
}

impl<'a> Pattern<'a> {
    /// The variable, if the pattern is no more than that and annotations.
    pub fn as_local(mut self: &Self) -> Option<LocalId> {
        while let PatternKind::Annotated(inner, _) = self.kind {
            self = inner;
        }
        match self.kind {
            PatternKind::Bind(local, None) => Some(local),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum TypeKind<'a> {
    Variable(TypeVariableId),
    Apply(Head<TypeRef>, &'a [Type<'a>]),
    Alias(AliasRef, &'a [Type<'a>]),
    Row(RowKind, &'a [(Name<'a>, Type<'a>)], Option<&'a Type<'a>>),
    Recursive(TypeVariableId, &'a Type<'a>),
    Qualified(&'a [Constraint], &'a Type<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum AliasRef {
    Local(NodeId),
    Imported(ExportRef),
}

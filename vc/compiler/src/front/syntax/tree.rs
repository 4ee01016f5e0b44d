//! The syntax tree. It lives in an arena, so dropping it takes no stack. Operators and applications
//! are flat [`Piece`]s until `resolve` knows the fixities.

use crate::base::source::Span;
use bytecode_spec::{Fixity, RowKind};

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    /// For a qualified name, with its prefix and dot.
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Literal<'a> {
    Int(i64),
    /// Beyond `i64`: hexadecimal digits after an optional minus.
    BigInt(&'a str),
    /// Its bits. It is never a pattern.
    Float(u64),
    Char(char),
    Text(&'a str),
    Bool(bool),
    Unit,
}

#[derive(Clone, Copy)]
pub struct File<'a> {
    pub declarations: &'a [Declaration<'a>],
    /// Absent in a library.
    pub result: Option<Expr<'a>>,
}

#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    pub kind: DeclarationKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum DeclarationKind<'a> {
    Pattern(&'a Pattern<'a>, &'a Expr<'a>),
    Function(&'a Binding<'a>),
    Recursive(&'a [Binding<'a>]),
    Types(&'a [TypeDeclaration<'a>]),
    Alias(Name<'a>, &'a [Name<'a>], &'a Type<'a>),
    Import(Name<'a>, Option<Name<'a>>),
    /// The head, such as `Shape a`, and the methods.
    Trait(&'a Type<'a>, &'a [Method<'a>]),
    Instances(&'a [Instance<'a>]),
}

#[derive(Clone, Copy)]
pub struct Method<'a> {
    pub name: Name<'a>,
    pub fixity: Option<Fixity>,
    pub annotation: Type<'a>,
    pub default: Option<Expr<'a>>,
}

#[derive(Clone, Copy)]
pub struct Instance<'a> {
    /// Such as `Shape a => Shape [a]`.
    pub head: Type<'a>,
    pub methods: &'a [Binding<'a>],
}

#[derive(Clone, Copy)]
pub struct Binding<'a> {
    pub name: Name<'a>,
    pub fixity: Option<Fixity>,
    pub function: &'a Function<'a>,
}

#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub parameters: &'a [Pattern<'a>],
    pub result: Option<&'a Type<'a>>,
    pub body: Expr<'a>,
}

#[derive(Clone, Copy)]
pub struct TypeDeclaration<'a> {
    pub name: Name<'a>,
    pub parameters: &'a [Name<'a>],
    pub constructors: &'a [(Name<'a>, &'a [Type<'a>])],
    pub is_opaque: bool,
}

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum ExprKind<'a> {
    Name(&'a str),
    Constructor(&'a str),
    Tag(&'a str),
    Literal(Literal<'a>),
    /// A string with holes: each hole after the text before it, and the text after the last.
    Holes(&'a [(&'a str, Expr<'a>)], &'a str),
    Raise,
    Chain(&'a [Piece<'a>]),
    Parenthesised(&'a Expr<'a>),
    Tuple(&'a [Expr<'a>]),
    List(&'a [Expr<'a>]),
    /// The elements before `..`, and the one after it.
    Range(&'a [Expr<'a>], &'a Expr<'a>),
    Comprehension(&'a Expr<'a>, &'a [Clause<'a>]),
    Record(&'a [(Name<'a>, Expr<'a>)], Option<&'a Expr<'a>>),
    Cases(&'a [(Name<'a>, &'a Function<'a>)], Option<&'a Expr<'a>>),
    Accessor(Path<'a>),
    Select(&'a Expr<'a>, Path<'a>),
    Update(&'a [Item<'a>]),
    Do(&'a [Item<'a>]),
    Block(&'a [Declaration<'a>], &'a Expr<'a>),
    If(&'a [Expr<'a>; 3]),
    Match(&'a Expr<'a>, &'a [Arm<'a>]),
    MatchCases(&'a [Expr<'a>; 2]),
    Lambda(&'a Function<'a>),
    Recursive(&'a Binding<'a>),
}

#[derive(Clone, Copy)]
pub enum Piece<'a> {
    Operand(Expr<'a>),
    Operator(Name<'a>),
    InfixName(Name<'a>),
}

/// An item of a `do` or `update` block.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Declaration(Declaration<'a>),
    Action(Option<&'a Pattern<'a>>, Expr<'a>),
    Change {
        path: Path<'a>,
        kind: ChangeKind,
        value: Expr<'a>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ChangeKind {
    /// `<-`
    Set,
    /// `<~`
    Modify,
}

#[derive(Clone, Copy)]
pub enum Clause<'a> {
    For(Pattern<'a>, Expr<'a>),
    When(Expr<'a>),
}

#[derive(Clone, Copy)]
pub struct Arm<'a> {
    pub patterns: &'a [Pattern<'a>],
    pub guard: Option<&'a Expr<'a>>,
    pub body: Expr<'a>,
}

pub type Path<'a> = &'a [Step<'a>];

#[derive(Clone, Copy)]
pub enum Step<'a> {
    Field(Name<'a>),
    /// An accessor: a quoted name, or a part that starts with `#`.
    Value(Expr<'a>),
    Joined(&'a [Path<'a>]),
    /// Any form of list, because the dot before it may turn out to be an operator.
    Index(Expr<'a>),
}

#[derive(Clone, Copy)]
pub struct Pattern<'a> {
    pub kind: PatternKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum PatternKind<'a> {
    Wildcard,
    Name(&'a str),
    Literal(Literal<'a>),
    Tuple(&'a [Pattern<'a>]),
    List(&'a [Pattern<'a>]),
    Cons(&'a [Pattern<'a>; 2]),
    /// A record, or cases. The rest is a name or a wildcard; without one the labels are exact.
    Row(
        RowKind,
        &'a [(Name<'a>, Pattern<'a>)],
        Option<&'a Pattern<'a>>,
    ),
    Constructor(&'a Name<'a>, &'a [Pattern<'a>]),
    Tag(&'a str, Option<&'a Pattern<'a>>),
    Whole(&'a Name<'a>, &'a Pattern<'a>),
    Annotated(&'a Pattern<'a>, &'a Type<'a>),
}

#[derive(Clone, Copy)]
pub struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum TypeKind<'a> {
    Variable(&'a str),
    /// The rest of a row, when `...` has no name.
    Anonymous,
    Named(&'a Name<'a>, &'a [Type<'a>]),
    Builtin(bytecode_spec::Head<()>, &'a [Type<'a>]),
    Row(RowKind, &'a [(Name<'a>, Type<'a>)], Option<&'a Type<'a>>),
    /// `(a as T)`
    Recursive(&'a str, &'a Type<'a>),
    /// A variable and its argument.
    Applied(&'a [Type<'a>; 2]),
    /// A context, read as a type, and what it applies to.
    Qualified(&'a [Type<'a>; 2]),
}

impl Piece<'_> {
    pub fn span(&self) -> Span {
        match self {
            Self::Operand(operand) => operand.span,
            Self::Operator(name) | Self::InfixName(name) => name.span,
        }
    }
}

impl<'a> Literal<'a> {
    /// The negative of a number; any other literal is unchanged.
    pub fn negated(self, arena: &'a bumpalo::Bump) -> Self {
        match self {
            Self::Int(value) => Self::Int(-value),
            Self::Float(bits) => Self::Float((-f64::from_bits(bits)).to_bits()),
            Self::BigInt(digits) => Self::BigInt(
                digits
                    .strip_prefix('-')
                    .unwrap_or_else(|| arena.alloc_str(&format!("-{digits}"))),
            ),
            other => other,
        }
    }
}

impl<'a> Expr<'a> {
    /// Pieces, of which there is at least one, and the open form that may end them.
    pub fn chain(arena: &'a bumpalo::Bump, mut pieces: Vec<Piece<'a>>, last: Option<Self>) -> Self {
        pieces.extend(last.map(Piece::Operand));
        if let [Piece::Operand(only)] = pieces[..] {
            return only;
        }
        let span = pieces[0].span().to(pieces[pieces.len() - 1].span());
        Self {
            kind: ExprKind::Chain(arena.alloc_slice_copy(&pieces)),
            span,
        }
    }
}

impl<'a> Type<'a> {
    pub fn qualified(arena: &'a bumpalo::Bump, context: Self, rest: Self) -> Self {
        Self {
            kind: TypeKind::Qualified(arena.alloc([context, rest])),
            span: context.span.to(rest.span),
        }
    }
}

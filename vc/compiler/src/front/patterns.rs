//! One view of patterns for all who take them apart: lists and strings as cells, annotations gone.

use crate::base::depth::deeper;
use crate::base::source::Span;
use crate::front::resolve::tree::{
    Constructor, FieldPattern, Literal, LocalId, NodeId, Pattern, PatternKind,
};
use crate::library::loaded::TypeRef;
use bytecode_spec::RowKind;
use smallvec::{SmallVec, smallvec};

/// A longer string is compared whole instead of cell by cell.
const SHORT_TEXT: usize = 64;

/// A pattern, or what remains of a list or string pattern.
#[derive(Clone, Copy)]
pub enum Shape<'a> {
    Pattern(&'a Pattern<'a>),
    Elements(&'a [Pattern<'a>]),
    Literal(Literal<'a>),
}

/// What a refutable pattern asks of the outside of a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Case<'a> {
    /// Equality with a literal.
    Is(Literal<'a>),
    Nil,
    Cons,
    Constructor(TypeRef, u32),
    Tag(&'a str),
}

#[derive(Clone)]
pub struct Test<'a> {
    pub case: Case<'a>,
    pub parts: SmallVec<[Shape<'a>; 2]>,
    pub constructor: Option<Constructor<'a>>,
    /// The node of a tag pattern.
    pub node: Option<NodeId>,
}

pub enum View<'a> {
    Any,
    Bind(LocalId, Option<Shape<'a>>),
    Tuple(&'a [Pattern<'a>]),
    Row(RowKind, &'a [FieldPattern<'a>], Option<&'a Pattern<'a>>),
    Test(Test<'a>),
}

impl<'a> Test<'a> {
    pub fn new(case: Case<'a>, parts: SmallVec<[Shape<'a>; 2]>) -> Self {
        Self {
            case,
            parts,
            constructor: None,
            node: None,
        }
    }
}

impl<'a> Shape<'a> {
    pub fn view(self) -> View<'a> {
        let test = |case, parts| View::Test(Test::new(case, parts));
        match self {
            Self::Elements([]) => test(Case::Nil, smallvec![]),
            Self::Elements([head, tail @ ..]) => test(
                Case::Cons,
                smallvec![Self::Pattern(head), Self::Elements(tail)],
            ),
            Self::Literal(Literal::Unit) => View::Any,
            Self::Literal(Literal::Text(text)) if text.len() <= SHORT_TEXT => {
                let mut rest = text.chars();
                let Some(first) = rest.next() else {
                    return test(Case::Nil, smallvec![]);
                };
                test(
                    Case::Cons,
                    smallvec![
                        Self::Literal(Literal::Char(first)),
                        Self::Literal(Literal::Text(rest.as_str()))
                    ],
                )
            }
            Self::Literal(literal) => test(Case::Is(literal), smallvec![]),
            Self::Pattern(pattern) => match pattern.kind {
                PatternKind::Wildcard | PatternKind::Error(_) => View::Any,
                PatternKind::Bind(local, inner) => View::Bind(local, inner.map(Self::Pattern)),
                PatternKind::Annotated(inner, _) => deeper(|| Self::Pattern(inner).view()),
                PatternKind::Literal(literal) => Self::Literal(literal).view(),
                PatternKind::List(elements) => Self::Elements(elements).view(),
                PatternKind::Cons(parts) => {
                    test(Case::Cons, parts.iter().map(Self::Pattern).collect())
                }
                PatternKind::Tuple(parts) => View::Tuple(parts),
                PatternKind::Row(kind, fields, rest) => View::Row(kind, fields, rest),
                PatternKind::Constructor(constructor, fields) => {
                    let case = Case::Constructor(constructor.owner.id, constructor.rank);
                    View::Test(Test {
                        constructor: Some(constructor),
                        ..Test::new(case, fields.iter().map(Self::Pattern).collect())
                    })
                }
                PatternKind::Tag(tag, node, payload) => View::Test(Test {
                    node: Some(node),
                    ..Test::new(Case::Tag(tag), smallvec![Self::Pattern(payload)])
                }),
            },
        }
    }

    /// The text and its place, if this is a literal that has any. Comparing it whole saves taking the value apart.
    pub fn as_text(self) -> Option<(&'a str, Span)> {
        match self {
            Self::Pattern(Pattern {
                kind: PatternKind::Literal(Literal::Text(text)),
                span,
                ..
            }) if !text.is_empty() => Some((text, *span)),
            _ => None,
        }
    }

    fn is_irrefutable(self) -> bool {
        deeper(|| match self.view() {
            View::Any => true,
            View::Bind(_, inner) => inner.is_none_or(Self::is_irrefutable),
            View::Tuple(parts) => parts.iter().all(is_irrefutable),
            View::Row(_, fields, _) => fields.iter().all(|field| is_irrefutable(&field.pattern)),
            View::Test(test) => {
                let is_only = test
                    .constructor
                    .is_some_and(|constructor| constructor.owner.constructors.len() == 1);
                is_only && test.parts.into_iter().all(Self::is_irrefutable)
            }
        })
    }
}

pub fn is_irrefutable(pattern: &Pattern) -> bool {
    Shape::Pattern(pattern).is_irrefutable()
}

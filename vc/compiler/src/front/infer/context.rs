//! Why an expression or pattern must have a type. It is carried along so that an error can say.

use crate::base::diagnostic::Role;
use crate::base::source::{Source, Span};
use crate::front::resolve::tree::{ChangeKind, Expr, ExprKind, Function, Operator};

#[derive(Clone, Copy)]
pub enum Context<'a> {
    Binding,
    Annotation(Span),
    WrittenType,
    /// The function, and the position of the argument.
    Argument(&'a Expr<'a>, usize),
    Operand(Span, Operator),
    Result(Option<&'a str>),
    Condition,
    Guard,
    /// These three hold the place of the first branch, arm or element.
    Branch(Span),
    Arm(Span),
    Element(Span),
    Payload(&'a str),
    Pattern,
    Alternative,
    Matched,
    Cases,
    Extended,
    Field(&'a str),
    Accessor,
    Change(ChangeKind),
    Method(&'a str),
    Index,
    Indexed,
    Range,
    Generator,
    Action,
    LastAction,
}

/// The name by which a function is called, if it is called by one.
pub fn name_of<'s>(source: &'s Source, function: &Expr) -> Option<&'s str> {
    let is_named = matches!(
        function.kind,
        ExprKind::Variable(..) | ExprKind::Constructor(_) | ExprKind::Operator(_)
    );
    is_named.then(|| source.slice(function.span).trim_matches(['(', ')', '`']))
}

impl<'a> Context<'a> {
    pub fn of_result(function: &Function<'a>) -> Self {
        match function.result {
            Some(annotation) => Self::Annotation(annotation.span),
            None => Self::Result(function.name),
        }
    }

    /// The code that set the type which is expected.
    pub fn cause(self) -> Option<Span> {
        match self {
            Self::Annotation(place)
            | Self::Branch(place)
            | Self::Arm(place)
            | Self::Element(place) => Some(place),
            _ => None,
        }
    }

    pub fn role(self, source: &Source) -> Role {
        match self {
            Self::Binding => Role::Binding,
            Self::Annotation(_) => Role::Annotation,
            Self::WrittenType => Role::WrittenType,
            Self::Argument(function, position) => Role::Argument {
                function: name_of(source, function).map(str::to_owned),
                number: position + 1,
            },
            Self::Operand(place, _) => Role::Operand {
                operator: source.slice(place).trim_matches(['(', ')']).to_owned(),
            },
            Self::Result(name) => Role::Result {
                function: name.map(str::to_owned),
            },
            Self::Condition => Role::Condition,
            Self::Guard => Role::Guard,
            Self::Branch(_) => Role::Branch,
            Self::Arm(_) => Role::Arm,
            Self::Element(_) => Role::Element,
            Self::Payload(tag) => Role::Payload {
                tag: tag.to_owned(),
            },
            Self::Pattern => Role::Pattern,
            Self::Alternative => Role::Alternative,
            Self::Matched => Role::Matched,
            Self::Cases => Role::Cases,
            Self::Extended => Role::Extended,
            Self::Field(label) => Role::Field {
                label: label.to_owned(),
            },
            Self::Accessor => Role::Accessor,
            Self::Change(ChangeKind::Set) => Role::Set,
            Self::Change(ChangeKind::Modify) => Role::Modify,
            Self::Method(name) => Role::Method {
                name: name.to_owned(),
            },
            Self::Index => Role::Index,
            Self::Indexed => Role::Indexed,
            Self::Range => Role::Range,
            Self::Generator => Role::Generator,
            Self::Action => Role::Action,
            Self::LastAction => Role::LastAction,
        }
    }
}

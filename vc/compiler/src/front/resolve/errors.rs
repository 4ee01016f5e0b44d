//! Errors in operators and declarations.

use super::tree::{Constructor, Name};
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Note, Sort, habit};
use crate::base::source::{Source, Span};
use bytecode_spec::{Associativity, Fixity};

pub fn duplicate(sort: Sort, again: Name, first: Span) -> Diagnostic {
    let name = again.text.to_owned();
    Diagnostic::at(again.span, Kind::Duplicate { sort, name })
        .note(again.span, Note::Again)
        .note(first, Note::First)
}

pub fn redefined_operator(Name { text, span }: Name) -> Diagnostic {
    let name = text.to_owned();
    Diagnostic::at(span, Kind::RedefinedOperator { name }).hint(Advice::OtherSymbols)
}

pub fn recursive_value(Name { text, span }: Name) -> Diagnostic {
    let name = text.to_owned();
    Diagnostic::at(span, Kind::RecursiveValue { name }).hint(Advice::DropRec)
}

/// `before` and `after` are the operators on each side of where an operand should be.
pub fn missing_operand(source: &Source, before: Option<Span>, after: Option<Span>) -> Diagnostic {
    let span = before.or(after).unwrap_or_default();
    let operator = source.slice(span).to_owned();
    let mut habits = [before, after]
        .into_iter()
        .flatten()
        .flat_map(|span| habit(source.slice(span)));
    let label = source.text[span.end as usize..]
        .split(|c: char| !c.is_alphanumeric())
        .next();
    let advice = match (habits.next(), label) {
        (Some(habit), _) => Advice::Habit { habit },
        (_, Some(label)) if operator == "." && label.starts_with(char::is_lowercase) => {
            Advice::FieldFunction {
                label: label.to_owned(),
            }
        }
        _ => Advice::Section {
            operator: operator.clone(),
        },
    };
    let is_left = before.is_none();
    Diagnostic::at(span, Kind::MissingOperand { operator, is_left }).hint(advice)
}

pub fn ambiguous_operators(first: Name, second: Name, fixity: Fixity) -> Diagnostic {
    let Fixity {
        priority,
        associativity,
    } = fixity;
    let kind = Kind::AmbiguousOperators {
        first: first.text.to_owned(),
        second: second.text.to_owned(),
    };
    Diagnostic::at(second.span, kind)
        .note(first.span, Note::SamePriority { priority })
        .hint(match (priority, associativity) {
            (4, Associativity::None) => Advice::ChainedComparison,
            _ => Advice::SameGrouping,
        })
}

pub fn uneven_alternatives(Name { text, span }: Name, pattern: Span) -> Diagnostic {
    let name = text.to_owned();
    Diagnostic::at(pattern, Kind::UnevenAlternatives { name }).note(span, Note::Bound)
}

pub fn constructor_arity(constructor: Constructor, given: usize, span: Span) -> Diagnostic {
    let (name, fields) = (constructor.name().to_owned(), constructor.arity() as usize);
    let advice = (given < fields && fields < 10).then(|| Advice::IgnoreFields {
        constructor: name.clone(),
        fields,
    });
    Diagnostic::at(
        span,
        Kind::ConstructorArity {
            name,
            fields,
            given,
        },
    )
    .hints(advice)
}

/// `meant` is the type that the variable's name is a lower-case spelling of, if any.
pub fn unbound_type_variable(
    name: Option<&str>,
    meant: Option<&str>,
    owner: &str,
    span: Span,
) -> Diagnostic {
    let owner = owner.to_owned();
    let Some(name) = name.map(str::to_owned) else {
        let advice = Advice::AddRest {
            owner: owner.clone(),
        };
        return Diagnostic::at(span, Kind::UnboundRest { owner }).hint(advice);
    };
    let hint = match (name.as_str(), meant) {
        ("of", _) => Advice::ConstructorFields.replacing(span, ""),
        ("list" | "option", _) => Advice::TypeApplication.into(),
        (_, Some(meant)) => Advice::did_you_mean(span, meant),
        (word, _) => match habit(word).find(|_| word == "deriving") {
            Some(habit) => Advice::Habit { habit }.into(),
            None => Advice::AddParameter {
                name: name.clone(),
                owner: owner.clone(),
            }
            .into(),
        },
    };
    Diagnostic::at(span, Kind::UnboundTypeVariable { name, owner }).hint(hint)
}

/// `span` is that of a variable which a context may not name.
pub fn foreign_variable(source: &Source, span: Span) -> Diagnostic {
    let name = source.slice(span).to_owned();
    Diagnostic::at(span, Kind::ForeignContextVariable { name })
}

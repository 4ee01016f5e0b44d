//! Guesses, from two types that clash and the code around them, what the author meant.

use super::Inference;
use super::context::{Context, name_of};
use super::errors::Clash;
use crate::base::diagnostic::{Advice, Diagnostic, Hint, Kind};
use crate::base::source::Span;
use crate::front::resolve::tree::{Expr, ExprKind, Operator};
use crate::front::syntax::is_name_start;
use crate::front::types::{Overload, Term, Type};
use crate::library::loaded::TypeRef;
use bytecode_spec::{Head, RowKind};

impl<'a> Inference<'a, '_> {
    fn head_of(&mut self, ty: Type) -> Option<Head<TypeRef>> {
        self.store().likely_head(ty)
    }

    /// The head of the argument of a list or action.
    fn inner_head(&mut self, ty: Type, outer: Head<TypeRef>) -> Option<Head<TypeRef>> {
        let Term::Apply(_, &[.., inner]) = *self.store().term(ty) else {
            return None;
        };
        self.head_of(inner)
            .filter(|_| self.head_of(ty) == Some(outer))
    }

    fn bundled_name(&self, head: Option<Head<TypeRef>>) -> Option<&'a str> {
        match head? {
            Head::Declared(declared) if self.unit.libraries.is_bundled(declared.library) => {
                Some(self.unit.libraries.type_name(declared))
            }
            _ => None,
        }
    }

    /// The name of a bundled collection that has `equal?` in place of `=`.
    pub(super) fn collection(&mut self, ty: Type) -> Option<&'a str> {
        let head = self.head_of(ty);
        self.bundled_name(head)
            .filter(|name| ["Map", "Set", "HashMap", "HashSet"].contains(name))
    }

    /// How many arguments a type takes before it is no function.
    fn arity(&mut self, mut ty: Type) -> usize {
        let mut count = 0;
        while let Some(&[_, result]) = self
            .store()
            .arguments(ty, Head::Function)
            .filter(|_| count < 100)
        {
            (count, ty) = (count + 1, result);
        }
        count
    }

    /// `wanted` and `given` are the parts of the two types that differ.
    pub(super) fn advice(&mut self, clash: Clash<'a>, wanted: Type, given: Type) -> Option<Hint> {
        if let (Some(Head::Declared(first)), Some(Head::Declared(second))) =
            (self.head_of(wanted), self.head_of(given))
            && self.resolved.type_name(self.unit, first)
                == self.resolved.type_name(self.unit, second)
        {
            return Some(Advice::TwoDeclarations.into());
        }
        if matches!(clash.context, Context::Pattern) {
            return None;
        }
        self.syntax_advice(clash, given)
            .or_else(|| self.settling_advice(clash, wanted, given))
            .or_else(|| self.number_advice(clash, wanted, given))
            .or_else(|| self.conversion_advice(clash, wanted, given).map(Hint::from))
    }

    /// For code that was read otherwise than it was meant.
    fn syntax_advice(&mut self, clash: Clash<'a>, given: Type) -> Option<Hint> {
        let source = self.unit.source;
        let after = &source.text[clash.span.end as usize..];
        let operator = match clash.context {
            Context::Operand(place, _) => Some(place),
            Context::Argument(function, _) => Some(function.span),
            _ => None,
        };
        let is_left = operator.is_some_and(|place| place.start >= clash.span.end);
        let operator = operator.map_or("", |place| source.slice(place));
        let gives_nothing = self.inner_head(clash.found, Head::Io) == Some(Head::Void);
        let is_position = |text: &str| matches!(text.as_bytes(), [b'.', b'0'..=b'9', ..]);
        let advice = match (clash.context, self.head_of(given)) {
            (Context::Field(label), Some(Head::Function)) => {
                let dot = Span {
                    start: clash.span.start - 1,
                    end: clash.span.start,
                };
                let advice = Advice::SpacedDot {
                    label: label.to_owned(),
                };
                return Some(match source.text.as_bytes()[dot.start as usize] {
                    b'.' => advice.replacing(dot, " . "),
                    _ => advice.into(),
                });
            }
            (Context::Indexed, Some(Head::List)) => Advice::Indexing,
            (Context::Field(_), Some(Head::Tuple)) => Advice::TupleParts,
            (Context::Field(_), Some(Head::List)) => Advice::NoMethods,
            (_, Some(Head::List)) if operator == "." && is_position(after) => Advice::Indexing,
            _ if operator == "." && is_position(after) => Advice::TupleParts,
            (Context::Cases, _) => Advice::ArmBar,
            (Context::Operand(_, Operator::Subtract), Some(Head::Function))
                if after.starts_with(" -") && !after.starts_with(" - ") =>
            {
                Advice::NegativeArgument
            }
            _ if is_left
                && gives_nothing
                && !operator.starts_with(is_name_start)
                && source.slice(clash.span).contains(' ') =>
            {
                Advice::WholeArgument {
                    operator: operator.to_owned(),
                }
            }
            _ => return None,
        };
        Some(advice.into())
    }

    /// For a binding that is used at two types, where its variable has been settled.
    fn settling_advice(&mut self, clash: Clash<'a>, wanted: Type, given: Type) -> Option<Hint> {
        let start = match clash.context {
            Context::Argument(function, _) => function.span,
            _ => clash.span,
        };
        let name = self
            .unit
            .source
            .slice(start)
            .trim_start_matches('(')
            .split([' ', ')'])
            .next()?;
        let &(variable, overload, _) = self
            .wants
            .settled
            .iter()
            .rfind(|each| each.2 == name && each.1.core().is_some())?;
        let needed = self.resolved.traits.core(overload.core()?)?;
        let is_monad = overload == Overload::Monad;
        let [wanted, given] = [wanted, given].map(|ty| match *self.typing.store.term(ty) {
            Term::Apply(head, arguments) => {
                let count = arguments.len().checked_sub(is_monad.into())?;
                self.resolved
                    .traits
                    .instance(needed, head, count)
                    .map(|_| head)
            }
            _ => None,
        });
        let example = if is_monad {
            "(action: Monad m => m a)"
        } else {
            "(n: Numeric a => a)"
        };
        let is_cause = [wanted?, given?].contains(&self.head_of(variable)?);
        is_cause.then(|| {
            Advice::KeepGeneral {
                name: name.to_owned(),
                example,
            }
            .into()
        })
    }

    /// For an `Int` and a `Float` that meet.
    fn number_advice(&mut self, clash: Clash<'a>, wanted: Type, given: Type) -> Option<Hint> {
        let whole = match (self.head_of(wanted)?, self.head_of(given)?) {
            (Head::Int, Head::Float)
                if matches!(
                    clash.context,
                    Context::Operand(..) | Context::Element(_) | Context::Branch(_)
                ) =>
            {
                wanted
            }
            (Head::Float, Head::Int) => given,
            (Head::Int, Head::Float) => return Some(Advice::ToFloat.into()),
            _ => return None,
        };
        let origin = self.store().origin(whole);
        let digits = if origin == Span::NONE {
            ""
        } else {
            self.unit.source.slice(origin)
        };
        let unsigned = digits.trim_start_matches('-');
        if unsigned.is_empty()
            || !unsigned
                .bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b'_')
        {
            return Some(Advice::ToFloat.into());
        }
        let text = format!("{digits}.0");
        Some(Advice::FloatLiteral { text: text.clone() }.replacing(origin, text))
    }

    /// For a value that is a step away from the one that is needed.
    fn conversion_advice(&mut self, clash: Clash<'a>, wanted: Type, given: Type) -> Option<Advice> {
        let [wants_text, gives_text] =
            [wanted, given].map(|ty| self.inner_head(ty, Head::List) == Some(Head::Char));
        let count = self
            .arity(clash.found)
            .saturating_sub(self.arity(clash.expected));
        let is_whole = self.store().find(clash.found) == self.store().find(given);
        let text = self.unit.source.slice(clash.span);
        Some(
            match (clash.context, self.head_of(wanted), self.head_of(given)) {
                (_, head, Some(Head::Function)) if head != Some(Head::Function) && count > 0 => {
                    Advice::MoreArguments { count }
                }
                (Context::Operand(_, Operator::Add), _, Some(Head::List)) => Advice::JoinWithAt,
                (Context::Operand(_, Operator::Cons), ..) => Advice::ConsOrJoin,
                (Context::Action, Some(Head::Io), _) => Advice::LetOrReturn,
                (_, Some(Head::Io), _) => Advice::Return,
                (_, _, Some(Head::Io)) if text.starts_with("return ") => Advice::NoReturn,
                (_, _, Some(Head::Io)) if self.inner_head(given, Head::Io) != Some(Head::Void) => {
                    Advice::TakeResult
                }
                (Context::Element(_), ..) => Advice::OneElementType,
                _ if !is_whole => return None,
                (_, _, Some(Head::Int | Head::Float)) if wants_text => Advice::Show,
                (_, Some(Head::Int), _) if gives_text && !text.starts_with('"') => Advice::ParseInt,
                (_, _, Some(Head::Char)) if wants_text => Advice::DoubleQuotes,
                (_, Some(Head::Char), _) if gives_text && text.starts_with('"') => {
                    Advice::SingleQuotes
                }
                (_, Some(Head::Bool), Some(Head::Int)) => Advice::Truth,
                (Context::Argument(..), head, Some(Head::Tuple))
                    if head != Some(Head::Tuple) && text.starts_with('(') =>
                {
                    Advice::SpacedArguments
                }
                _ => return None,
            },
        )
    }

    /// For arguments beyond the `takes` that a value of the type `ty` can be given.
    pub(super) fn surplus_advice(&mut self, ty: Type, surplus: &[Expr], takes: usize) -> Hint {
        let (first, word) = (&surplus[0], name_of(self.unit.source, &surplus[0]));
        let infix = [("and", "&&"), ("or", "||")]
            .into_iter()
            .find(|pair| Some(pair.0) == word);
        let is_record = matches!(self.store().term(ty), Term::Row(RowKind::Record, ..));
        match (infix, first.kind) {
            (Some((word, operator)), _) if surplus.len() > 1 => Advice::InfixWord {
                word: word.to_owned(),
                operator,
            }
            .replacing(first.span, operator),
            _ if takes > 0 => Advice::NestedCall.into(),
            (_, ExprKind::List([_]))
                if matches!(self.head_of(ty), Some(Head::List | Head::Array)) =>
            {
                Advice::Indexing.into()
            }
            (_, ExprKind::Row(RowKind::Record, ..)) if is_record => Advice::UpdateForm.into(),
            _ => Advice::MissingBetween.into(),
        }
    }

    /// The warning for an action whose value is not used, if that is a `Result`.
    pub(super) fn dropped_result(
        &mut self,
        action: Type,
        span: Span,
        is_item: bool,
    ) -> Option<Diagnostic> {
        let head = self.inner_head(action, Head::Io);
        (self.bundled_name(head)? == "Result").then(|| {
            let hint = if is_item {
                Advice::CheckResult.replacing(span.before(), "Ok _ <- ")
            } else {
                Advice::CheckResult.into()
            };
            Diagnostic::at(span, Kind::DroppedResult).hint(hint)
        })
    }
}

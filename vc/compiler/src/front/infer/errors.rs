//! The wording of type errors.

use super::Inference;
use crate::base::diagnostic::{Diagnostic, counted, nearest};
use crate::base::source::Span;
use crate::front::resolve::tree::{Expr, ExprKind, Function, Operator};
use crate::front::types::{Mismatch, Printer, Term, Type};
use crate::library::loaded::TypeRef;
use bytecode_spec::{Bound, Head, RowKind};

/// Why an expression or pattern must have a type.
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
    /// Whether the change is `<~`.
    Change(bool),
    Range,
    Generator,
    Action,
    LastAction,
}

impl<'a> Context<'a> {
    pub fn of_result(function: &Function<'a>) -> Self {
        function
            .result
            .map_or(Self::Result(function.name), |annotation| {
                Self::Annotation(annotation.span)
            })
    }
}

pub fn too_large(span: Span) -> Diagnostic {
    Diagnostic::at(span, "the type of this is too large")
        .hint("types that double at each definition explode; one type may have 200,000 distinct parts, and a file millions in all")
}

fn labelled(kind: RowKind, label: &str) -> String {
    match kind {
        RowKind::Record => format!("field `{label}`"),
        RowKind::Variant => format!("tag `{label}"),
    }
}

impl<'a> Inference<'a, '_> {
    /// Prints types so that they share the names of their variables.
    fn show<const N: usize>(&mut self, types: [Type; N]) -> [String; N] {
        let graph = self.store().graph(&types, &[]);
        let type_name = |declared| self.resolved.type_name(self.unit, declared);
        let mut printer = Printer::new(&graph, &type_name);
        std::array::from_fn(|index| printer.brief(index))
    }

    fn callee(&self, function: &Expr) -> String {
        match function.kind {
            ExprKind::Variable(..) | ExprKind::Constructor(_) | ExprKind::Operator(_) => {
                format!(
                    "`{}`",
                    self.unit
                        .source
                        .slice(function.span)
                        .trim_matches(['(', ')', '`'])
                )
            }
            _ => "this function".to_owned(),
        }
    }

    fn headline(&self, context: Context) -> String {
        match context {
            Context::Binding => "this value does not have the type that is needed here".into(),
            Context::Annotation(_) => "this does not have the type that its annotation says".into(),
            Context::WrittenType => "this type does not fit here".into(),
            Context::Argument(function, position) => format!(
                "argument {} of {} has the wrong type",
                position + 1,
                self.callee(function)
            ),
            Context::Operand(place, _) => format!(
                "an operand of `{}` has the wrong type",
                self.unit.source.slice(place).trim_matches(['(', ')'])
            ),
            Context::Result(Some(name)) => format!("the result of `{name}` has the wrong type"),
            Context::Result(None) => "the result of this function has the wrong type".into(),
            Context::Condition => "the condition of an `if` must be a `Bool`".into(),
            Context::Guard => "the test after `when` must be a `Bool`".into(),
            Context::Branch(_) => "the branches of this `if` have different types".into(),
            Context::Arm(_) => "this arm gives another type than the arms before it".into(),
            Context::Element(_) => "the elements of this list have different types".into(),
            Context::Payload(tag) => format!("the payload of `{tag} has the wrong type"),
            Context::Pattern => {
                "this pattern does not fit the value that it is matched with".into()
            }
            Context::Alternative => {
                "this name has another type in an earlier pattern of the arm".into()
            }
            Context::Matched => {
                "this value does not fit the patterns that it is matched with".into()
            }
            Context::Cases => "`match … with` needs arms, or a value made by `cases`".into(),
            Context::Extended => "this cannot be extended here".into(),
            Context::Field(label) => format!("`.{label}` needs a record"),
            Context::Accessor => "this does not fit as an accessor in this path".into(),
            Context::Change(false) => "an update cannot change the type of a field".into(),
            Context::Change(true) => {
                "`<~` needs a function from the field's type to the same type".into()
            }
            Context::Range => "a range needs integers".into(),
            Context::Generator => "`for … in` needs a list".into(),
            Context::Action => "an item of `do` must be an `IO` action".into(),
            Context::LastAction => "the last item of this `do` must be an `IO` action".into(),
        }
    }

    pub(super) fn mismatch(
        &mut self,
        expected: Type,
        found: Type,
        span: Span,
        context: Context<'a>,
        mismatch: Mismatch<'a>,
    ) -> Diagnostic {
        match mismatch {
            Mismatch::Different(wanted, given) => {
                self.different([expected, found, wanted, given], span, context)
            }
            Mismatch::Missing {
                kind,
                label,
                row,
                other,
                from_expected,
            } => {
                let what = labelled(kind, label);
                let is_extra = from_expected != matches!(context, Context::Pattern);
                let message = match kind {
                    RowKind::Record if is_extra => format!("the {what} is not expected here"),
                    RowKind::Record => {
                        format!("the record has no {what}")
                    }
                    RowKind::Variant => {
                        format!("the {what} is not among the tags that are handled or allowed here")
                    }
                };
                let (has, wants) = (self.store().flatten(row).0, self.store().flatten(other).0);
                let unused = has
                    .iter()
                    .map(|field| field.0)
                    .filter(|label| wants.binary_search_by_key(label, |field| field.0).is_err());
                let close = nearest(label, unused).map(|close| match kind {
                    RowKind::Record if !matches!(context, Context::Field(_)) => {
                        format!("did you mean to write `{close}` and `{label}` the same?")
                    }
                    _ => format!("did you mean the {}?", labelled(kind, close)),
                });
                let exact = (kind == RowKind::Record && is_extra)
                    .then_some("a record pattern or type allows more fields when it ends in `...`");
                let [wanted, given, closed] = self.show([expected, found, row]);
                let summary = match context {
                    Context::Field(_) => format!("the record has type `{closed}`"),
                    _ => format!("expected `{wanted}`, found `{given}`"),
                };
                let carrier = wants
                    .iter()
                    .find(|field| field.0 == label)
                    .map_or(other, |field| field.1);
                let carrier = Some(self.store().origin(carrier))
                    .filter(|_| kind == RowKind::Variant || is_extra);
                Diagnostic::at(span, message)
                    .label(span, summary)
                    .label(self.store().origin(row), format!("this has no {what}"))
                    .label(
                        carrier.unwrap_or_else(|| self.store().origin(other)),
                        format!("the {what} comes from here"),
                    )
                    .hint_if(close.or(exact.map(str::to_owned)))
            }
            Mismatch::Present {
                kind,
                label,
                row,
                required_by,
            } => {
                let (what, [has]) = (labelled(kind, label), self.show([row]));
                let removal = if kind == RowKind::Record {
                    "to change a field, use `update`"
                } else {
                    "to replace an arm, first remove it with a `cases` pattern"
                };
                Diagnostic::at(
                    span,
                    format!("the {what} is present where it must be absent"),
                )
                .label(span, format!("`{has}` has it"))
                .label(
                    self.store().origin(required_by),
                    format!("this needs the {what} to be absent"),
                )
                .hint(removal)
            }
            Mismatch::Trait(bound, ty) => {
                let [whole, part] = self.show([found, ty]);
                let members = match bound {
                    Bound::Orderable => {
                        "integers, characters, and lists, tuples and declared types of those can be ordered"
                    }
                    _ => {
                        "functions, accessors, cases and `IO` actions cannot be compared, nor can values that hold them"
                    }
                };
                Diagnostic::at(span, format!("`{part}` is not {bound:?}"))
                    .label(span, format!("this has type `{whole}`"))
                    .label(self.store().origin(ty), format!("`{part}` comes from here"))
                    .hint(members)
            }
            Mismatch::Infinite(inner, outer) => {
                let [inner, outer] = self.show([inner, outer]);
                infinite(span).label(span, format!("`{inner}` would have to be `{outer}`"))
            }
        }
    }

    pub(super) fn distant_cycle(&mut self, cycle: Type) -> Diagnostic {
        let children = self.store().children(cycle);
        let mut origins = [cycle]
            .into_iter()
            .chain(children)
            .map(|ty| self.store().origin(ty));
        let span = origins
            .find(|&origin| origin != Span::NONE)
            .unwrap_or_default();
        let [shown] = self.show([cycle]);
        infinite(span).label(span, format!("it would be `{shown}`"))
    }

    /// The whole types, then the parts of them that differ.
    fn different(&mut self, types: [Type; 4], span: Span, context: Context<'a>) -> Diagnostic {
        let ([expected, found, wanted, given], [.., wanted_type, given_type]) =
            (self.show(types), types);
        let summary = match context {
            Context::Field(_) => format!("but what comes before it has type `{found}`"),
            Context::Pattern => {
                format!("the value has type `{expected}`, but this pattern is for `{found}`")
            }
            _ => format!("expected `{expected}`, found `{found}`"),
        };
        let mut error = Diagnostic::at(span, self.headline(context)).label(span, summary);
        let cause = match context {
            Context::Annotation(place)
            | Context::Branch(place)
            | Context::Arm(place)
            | Context::Element(place) => Some(place),
            _ => None,
        };
        let origin = self.store().origin(wanted_type);
        error = match cause.filter(|&cause| !span.contains(cause) && !cause.contains(span)) {
            Some(cause) => error.label(cause, format!("`{expected}` is expected because of this")),
            None if origin.contains(span) => error,
            None => error.label(origin, format!("`{wanted}` is expected because of this")),
        };
        let origin = self.store().origin(given_type);
        if !span.contains(origin) {
            error = error.label(origin, format!("`{given}` comes from here"));
        }
        let inner = (expected != wanted && found != given)
            .then(|| format!("the difference is `{wanted}` against `{given}`"));
        error
            .hint_if(inner)
            .hint_if(self.advice(types, span, context))
    }

    fn head_of(&mut self, ty: Type) -> Option<Head<TypeRef>> {
        match *self.store().term(ty) {
            Term::Apply(head, _) => Some(head),
            _ => None,
        }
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

    fn advice(
        &mut self,
        [expected, found, wanted, given]: [Type; 4],
        span: Span,
        context: Context,
    ) -> Option<String> {
        let is_text = |inference: &mut Self, ty| {
            let element = inference.store().arguments(ty, Head::List);
            element.is_some_and(|element| inference.head_of(element[0]) == Some(Head::Char))
        };
        let (wants_text, gives_text) = (is_text(self, wanted), is_text(self, given));
        let missing = self.arity(found).saturating_sub(self.arity(expected));
        let after = &self.unit.source.text[span.end as usize..];
        let hint = match (context, self.head_of(wanted), self.head_of(given)) {
            (Context::Field(label), _, Some(Head::Function)) => {
                return Some(format!(
                    "to compose functions, put spaces around the dot: `… . {label}`"
                ));
            }
            (Context::Field(_), _, Some(Head::Tuple)) => {
                "take a tuple apart with a pattern, or with `fst` and `snd`"
            }
            (Context::Field(label), _, Some(Head::List)) => {
                return Some(format!(
                    "lists have no fields or methods; call a function instead, as in `{label} xs`"
                ));
            }
            (Context::Cases, ..) => "each arm of a `match` starts with `|`",
            (Context::Operand(_, Operator::Subtract), _, Some(Head::Function))
                if after.starts_with(" -") && !after.starts_with(" - ") =>
            {
                "`f -1` is a subtraction; write `f (-1)` to pass a negative number"
            }
            (Context::Pattern, ..) => return None,
            (_, head, Some(Head::Function)) if head != Some(Head::Function) && missing > 0 => {
                return Some(format!(
                    "this is a function that still needs {}",
                    counted(missing, "more argument")
                ));
            }
            (Context::Operand(_, Operator::Add), _, Some(Head::List)) => {
                "`+` adds integers; lists and strings are joined with `@`"
            }
            (Context::Operand(_, Operator::Cons), ..) => {
                "`::` puts one element before a list; two lists are joined with `@`"
            }
            (Context::Action, Some(Head::Io), _) => {
                "bind a plain value with `let name = …;`, or wrap it with `return`"
            }
            (_, Some(Head::Io), _) => "wrap a plain value with `return`",
            (_, _, Some(Head::Io)) => {
                "take the result out of an action with `name <- action;` inside `do`"
            }
            (_, _, Some(Head::Int)) if wants_text => "`show` turns a number into text",
            (_, Some(Head::Int), _) if gives_text => "`parseInt` turns text into a number",
            (_, _, Some(Head::Char)) if wants_text => {
                "text goes in double quotes, and a single character in single quotes"
            }
            (_, Some(Head::Char), _) if gives_text => {
                "a single character goes in single quotes, and text in double quotes"
            }
            (_, Some(Head::Bool), Some(Head::Int)) => {
                "a number is not a truth value; compare it, as in `n != 0`"
            }
            (Context::Argument(..), head, Some(Head::Tuple)) if head != Some(Head::Tuple) => {
                "arguments are separated by spaces, as in `f a b`; `(a, b)` is one tuple"
            }
            (Context::Element(_), ..) => {
                "a list holds one type; use a tuple, a record or variants for a mixture"
            }
            (_, Some(Head::Declared(first)), Some(Head::Declared(second)))
                if self.resolved.type_name(self.unit, first)
                    == self.resolved.type_name(self.unit, second) =>
            {
                "these are two declarations with one name, and each declaration is a new type"
            }
            _ => return None,
        };
        Some(hint.to_owned())
    }

    pub(super) fn not_a_function(
        &mut self,
        function: &Expr,
        ty: Type,
        arguments: &[Expr],
        taken: usize,
    ) -> Diagnostic {
        let [shown] = self.show([ty]);
        let surplus = arguments[taken]
            .span
            .to(arguments[arguments.len() - 1].span);
        if taken == 0 {
            let indexing = (self.head_of(ty) == Some(Head::List)
                && matches!(arguments[0].kind, ExprKind::List([_])))
            .then_some("to take an element of a list, write `xs !! n`");
            return Diagnostic::at(
                function.span,
                "this is not a function, but it is given an argument",
            )
            .label(function.span, format!("this has type `{shown}`"))
            .label(surplus, "read as its argument")
            .hint(indexing.unwrap_or("an operator, a `,` or a `;` may be missing between them"));
        }
        let message = format!(
            "{} takes {}, but is given {}",
            self.callee(function),
            counted(taken, "argument"),
            arguments.len()
        );
        Diagnostic::at(surplus, message)
            .label(surplus, "too many")
            .label(function.span, format!("this has type `{shown}`"))
            .hint("a call that is itself an argument needs parentheses, as in `f (g x)`")
    }
}

fn infinite(span: Span) -> Diagnostic {
    Diagnostic::at(span, "this would have an infinite type")
        .hint("a type can contain itself only through a variant or a declared type; is an argument missing or misplaced?")
}

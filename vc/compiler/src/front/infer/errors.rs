//! Turns a failed unification into an error: the types as they print, and where each came from.

use super::Inference;
use super::context::{Context, name_of};
use crate::base::diagnostic::{Advice, Diagnostic, Hint, Kind, Label, Note, nearest};
use crate::base::source::Span;
use crate::front::resolve::tree::Expr;
use crate::front::types::{Mismatch, MissingLabel, Printer, Type};
use bytecode_spec::{Bound, RowKind};

/// A type that is not the one that was needed.
#[derive(Clone, Copy)]
pub struct Clash<'a> {
    pub expected: Type,
    pub found: Type,
    pub span: Span,
    pub context: Context<'a>,
}

fn infinite(span: Span, note: Note) -> Diagnostic {
    Diagnostic::at(span, Kind::InfiniteType)
        .note(span, note)
        .hint(Advice::Recursion)
}

impl<'a> Inference<'a, '_> {
    /// Prints types so that they share the names of their variables.
    pub(super) fn show<const N: usize>(&mut self, types: [Type; N]) -> [String; N] {
        let graph = self.store().likely_graph(&types);
        let type_name = |declared| self.resolved.type_name(self.unit, declared);
        let mut printer = Printer::new(&graph, &type_name);
        std::array::from_fn(|index| printer.brief(index))
    }

    pub(super) fn mismatch(&mut self, clash: Clash<'a>, mismatch: Mismatch<'a>) -> Diagnostic {
        let span = clash.span;
        match mismatch {
            Mismatch::Different(wanted, given) => self.different(clash, wanted, given),
            Mismatch::Missing(missing) => self.missing_label(clash, missing),
            Mismatch::Present {
                kind,
                label,
                row,
                required_by,
            } => {
                let (label, [ty]) = (Label::new(kind, label), self.show([row]));
                Diagnostic::at(
                    span,
                    Kind::RepeatedLabel {
                        label: label.clone(),
                    },
                )
                .note(span, Note::Holder { ty })
                .note(
                    self.store().origin(required_by),
                    Note::NeedsAbsent { label },
                )
                .hint(match kind {
                    RowKind::Record => Advice::ChangeWithUpdate,
                    RowKind::Variant => Advice::RemoveArm,
                })
            }
            Mismatch::Trait(needed, ty) => self.missing_trait(clash, needed, ty),
            Mismatch::Infinite(inner, outer) => {
                let [inner, outer] = self.show([inner, outer]);
                infinite(span, Note::WouldContain { inner, outer })
            }
        }
    }

    /// `wanted` and `given` are the parts of the two types that differ.
    fn different(&mut self, clash: Clash<'a>, wanted: Type, given: Type) -> Diagnostic {
        let Clash { span, context, .. } = clash;
        let (wanted_at, given_at) = (self.store().origin(wanted), self.store().origin(given));
        let advice = self.advice(clash, wanted, given);
        let [expected, found, wanted, given] =
            self.show([clash.expected, clash.found, wanted, given]);

        let kind = Kind::TypeMismatch {
            role: context.role(self.unit.source),
            expected: expected.clone(),
            found: found.clone(),
        };
        let summary = match (context, expected.clone(), found.clone()) {
            (Context::Field(_), _, ty) => Note::BeforeField { ty },
            (Context::Pattern, value, pattern) => Note::PatternFor { value, pattern },
            (_, expected, found) => Note::Expected { expected, found },
        };
        let difference = (expected != wanted && found != given).then(|| Advice::Difference {
            expected: wanted.clone(),
            found: given.clone(),
        });
        let mut error = Diagnostic::at(span, kind)
            .note(span, summary)
            .hints(difference)
            .hints(advice);

        error = match context
            .cause()
            .filter(|&cause| !span.contains(cause) && !cause.contains(span))
        {
            Some(cause) => error.note(cause, Note::ExpectedBecause { ty: expected }),
            None if wanted_at.contains(span) => error,
            None => error.note(wanted_at, Note::ExpectedBecause { ty: wanted }),
        };
        if span.contains(given_at) {
            error
        } else {
            error.note(given_at, Note::ComesFrom { ty: given })
        }
    }

    fn missing_label(&mut self, clash: Clash<'a>, missing: MissingLabel<'a>) -> Diagnostic {
        let Clash { span, context, .. } = clash;
        let MissingLabel {
            kind, row, other, ..
        } = missing;
        let label = || Label::new(kind, missing.label);
        let is_extra = missing.from_expected != matches!(context, Context::Pattern);
        let headline = match kind {
            RowKind::Record if is_extra => Kind::UnexpectedField { label: label() },
            RowKind::Record => Kind::MissingField { label: label() },
            RowKind::Variant => Kind::UnexpectedTag { label: label() },
        };
        let summary = match (context, self.show([clash.expected, clash.found, row])) {
            (Context::Field(_), [.., ty]) => Note::RecordType { ty },
            (_, [expected, found, _]) => Note::Expected { expected, found },
        };

        let fields = self.store().flatten(other).0;
        let carrier = fields
            .iter()
            .find(|field| field.0 == missing.label && (kind == RowKind::Variant || is_extra))
            .map_or(other, |field| field.1);
        let exact = (kind == RowKind::Record && is_extra).then(|| Advice::OpenRecord.into());
        Diagnostic::at(span, headline)
            .note(span, summary)
            .note(self.store().origin(row), Note::Lacks { label: label() })
            .note(
                self.store().origin(carrier),
                Note::LabelFrom { label: label() },
            )
            .hints(self.misspelt_label(clash, missing).or(exact))
    }

    fn misspelt_label(&mut self, clash: Clash, missing: MissingLabel<'a>) -> Option<Hint> {
        let (has, wants) = (
            self.store().flatten(missing.row).0,
            self.store().flatten(missing.other).0,
        );
        let is_unused = |label: &&str| wants.binary_search_by_key(label, |field| field.0).is_err();
        let close = nearest(
            missing.label,
            has.iter().map(|field| field.0).filter(is_unused),
        )?;
        let other = Advice::OtherLabel {
            label: Label::new(missing.kind, close),
        };
        Some(match (missing.kind, clash.context) {
            (_, Context::Field(_)) => other.replacing(clash.span, close),
            (RowKind::Variant, _) => other.into(),
            (RowKind::Record, _) => Advice::SameLabel {
                first: close.to_owned(),
                second: missing.label.to_owned(),
            }
            .into(),
        })
    }

    fn missing_trait(&mut self, clash: Clash<'a>, needed: Bound, part: Type) -> Diagnostic {
        let advice = match (self.collection(part), needed) {
            (Some(library), _) => Advice::CompareCollections {
                library: library.to_owned(),
            },
            (None, Bound::Orderable) => Advice::Orderable,
            (None, _) => Advice::Equatable,
        };
        let (origin, [whole, ty]) = (self.store().origin(part), self.show([clash.found, part]));
        Diagnostic::at(
            clash.span,
            Kind::MissingTrait {
                ty: ty.clone(),
                needed,
            },
        )
        .note(clash.span, Note::HasType { ty: whole })
        .note(origin, Note::ComesFrom { ty })
        .hint(advice)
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
        let [ty] = self.show([cycle]);
        infinite(span, Note::WouldBe { ty })
    }

    /// The function has the type `ty`, which takes only the first `takes` of the arguments.
    pub(super) fn not_a_function(
        &mut self,
        function: &Expr,
        ty: Type,
        arguments: &[Expr],
        takes: usize,
    ) -> Diagnostic {
        let surplus = arguments[takes]
            .span
            .to(arguments[arguments.len() - 1].span);
        let hint = self.surplus_advice(ty, &arguments[takes..], takes);
        let [ty] = self.show([ty]);
        let error = if takes == 0 {
            Diagnostic::at(function.span, Kind::NotAFunction).note(surplus, Note::ReadAsArgument)
        } else {
            let kind = Kind::TooManyArguments {
                function: name_of(self.unit.source, function).map(str::to_owned),
                takes,
                given: arguments.len(),
            };
            Diagnostic::at(surplus, kind).note(surplus, Note::TooMany)
        };
        error.note(function.span, Note::HasType { ty }).hint(hint)
    }
}

//! The errors for wants that cannot be met.

use super::Inference;
use super::wants::Want;
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Note};
use crate::base::source::Span;
use crate::front::resolve::tree::Need;
use crate::front::types::{Term, Type};
use bytecode_spec::Head;

/// How many of the instances that lead to a want are named.
const LONGEST_CHAIN: usize = 4;

impl Inference<'_, '_> {
    /// A want as it would be written in a context.
    fn written(&mut self, want: Want) -> String {
        let [ty] = self.show([want.ty]);
        let needs_parentheses = ty.contains(' ') && !ty.starts_with(['(', '[', '{']);
        let name = self.need_name(want);
        if needs_parentheses {
            format!("{name} ({ty})")
        } else {
            format!("{name} {ty}")
        }
    }

    /// An error at the use that a want comes from, with the instances that lead to it.
    pub(super) fn unmet(&mut self, want: Want, kind: Kind) -> Diagnostic {
        let chain: Vec<&Want> = std::iter::successors(Some(&want), |want| want.because).collect();
        let need = self.written(*chain[chain.len() - 1]);
        let steps = chain.windows(2).take(LONGEST_CHAIN).rev();
        let steps = steps.map(|pair| Advice::Through {
            need: self.written(*pair[0]),
            by: self.written(*pair[1]),
        });
        Diagnostic::at(want.span, kind)
            .note(want.span, Note::NeedsInstance { need })
            .hints(steps)
    }

    pub(super) fn no_instance(&mut self, want: Want) -> Diagnostic {
        let advice = match *self.store().term(want.ty) {
            Term::Row(..) | Term::Apply(Head::Function | Head::Accessor | Head::Cases, _) => {
                Some(Advice::WrapInType)
            }
            Term::Apply(head, []) => {
                let is_here = |library| library == self.unit.id;
                let may_declare = matches!(want.need, Some(Need::Trait(of)) if is_here(of.library))
                    || matches!(head, Head::Declared(declared) if is_here(declared.library));
                may_declare.then(|| Advice::DeclareInstance {
                    need: self.written(want),
                })
            }
            _ => None,
        };
        let (name, [ty], origin) = (
            self.need_name(want),
            self.show([want.ty]),
            self.store().origin(want.ty),
        );
        let error = self.unmet(
            want,
            Kind::NoInstance {
                name,
                ty: ty.clone(),
            },
        );
        error.note(origin, Note::ComesFrom { ty }).hints(advice)
    }

    pub(super) fn late_instance(&mut self, want: Want, instance: Span) -> Diagnostic {
        let (name, [ty]) = (self.need_name(want), self.show([want.ty]));
        self.unmet(want, Kind::LateInstance { name, ty })
            .note(instance, Note::InstanceHere)
            .hint(Advice::MoveInstance)
    }

    pub(super) fn ambiguous(&mut self, want: Want) -> Diagnostic {
        let name = self.need_name(want);
        self.unmet(want, Kind::Ambiguous { name: name.clone() })
            .hint(Advice::Annotate { name })
    }

    pub(super) fn unknown_applied(&mut self, want: Want) -> Diagnostic {
        let (name, [ty]) = (self.need_name(want), self.show([want.ty]));
        self.unmet(want, Kind::UnknownApplied { name, ty })
    }

    pub(super) fn filled_variable(&mut self, variable: Type, span: Span) -> Diagnostic {
        let (origin, [ty]) = (self.store().origin(variable), self.show([variable]));
        let is_literal = origin != Span::NONE
            && self
                .unit
                .source
                .slice(origin)
                .starts_with(|first: char| first.is_ascii_digit());
        let advice =
            (is_literal && self.store().arguments(variable, Head::Int).is_some()).then(|| {
                Advice::FromInt.replacing(
                    origin,
                    format!("(fromInt {})", self.unit.source.slice(origin)),
                )
            });
        Diagnostic::at(span, Kind::FilledVariable { ty: ty.clone() })
            .note(origin, Note::ComesFrom { ty })
            .hints(advice)
    }

    pub(super) fn need_name(&self, want: Want) -> String {
        match want.need {
            Some(Need::Trait(of)) => self.resolved.traits.get(of).name.to_owned(),
            Some(Need::Bound(bound)) => format!("{bound:?}"),
            None => String::new(),
        }
    }
}

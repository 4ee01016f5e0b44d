//! Traits and instances: the types of methods, and the check that code is as general as they say.

use super::context::Context;
use super::wants::{Constraint, Mark, Want};
use super::{Binding, Inference};
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Note};
use crate::base::source::Span;
use crate::front::resolve::traits::{Instance, Trait};
use crate::front::resolve::tree::{Implementation, InstanceDeclaration, MethodDeclaration, Need};
use crate::front::types::{Overload, Printer, Type};
use std::rc::Rc;

/// A type that some code must have in full generality, and the dictionaries that the code is given.
struct Signature<'a> {
    name: &'a str,
    span: Span,
    ty: Type,
    given: Vec<Constraint>,
}

impl<'a> Inference<'a, '_> {
    pub(super) fn trait_declaration(
        &mut self,
        declared: &Trait<'a>,
        methods: &'a [MethodDeclaration<'a>],
    ) {
        for (position, method) in methods.iter().enumerate() {
            let binding = self.method_type(declared, method);
            // The library's own methods do no work on their first argument.
            let inert = self.unit.is_core().into();
            self.define(
                method.local,
                Binding {
                    method: Some((declared.id, position)),
                    inert,
                    ..binding
                },
            );
        }
        self.typing.methods.insert(
            declared.id,
            methods.iter().map(|method| method.local).collect(),
        );
        for (position, method) in methods.iter().enumerate() {
            if let Some(default) = &method.default {
                self.store().level += 1;
                let span = self.resolved.locals[method.local.0 as usize].name.span;
                let signature = self.signature(declared, position, span);
                self.implement(default, signature);
            }
        }
    }

    fn method_type(
        &mut self,
        declared: &Trait<'a>,
        method: &'a MethodDeclaration<'a>,
    ) -> Binding<'a> {
        let (name, mark) = (
            self.resolved.locals[method.local.0 as usize].name,
            self.want_mark(),
        );
        self.store().level += 1;
        let ty = self.annotation(&method.annotation);
        let parameter = self.type_variable(method.parameter, name.span);
        self.store().level -= 1;

        let (parameter, variables) = (self.store().find(parameter), self.store().variables(&[ty]));
        if !variables.contains(&parameter) {
            let kind = Kind::MethodWithoutParameter {
                method: name.text.to_owned(),
                name: declared.name.to_owned(),
            };
            self.report(|_| Diagnostic::at(method.annotation.span, kind));
        }
        for (variable, span) in self.end_contexts(mark) {
            if variable == parameter || !variables.contains(&variable) {
                let name = self.unit.source.slice(span).to_owned();
                self.report(|_| Diagnostic::at(span, Kind::ForeignContextVariable { name }));
            }
        }
        let mut own: Vec<Constraint> = self
            .reduce(mark, name.span)
            .iter()
            .filter_map(Want::as_constraint)
            .collect();
        own.sort_by_key(|each| {
            (
                variables.iter().position(|&other| other == each.ty),
                self.resolved.traits.get(each.of).name,
            )
        });
        let context = [
            &[Constraint {
                of: declared.id,
                ty: parameter,
            }],
            &*self.without_implied(&own),
        ]
        .concat();
        self.store().generalise(ty);
        for each in &context {
            self.store().generalise(each.ty);
        }
        Binding {
            context: context.into(),
            ..Binding::plain(ty)
        }
    }

    /// A fresh instance of a method's type. The first of its dictionaries is that of its trait.
    fn signature(&mut self, of: &Trait<'a>, position: usize, span: Span) -> Signature<'a> {
        let Binding { ty, context, .. } = match self.typing.methods.get(&of.id) {
            Some(locals) => self.typing.binding(locals[position]).clone(),
            None => {
                let definition = self.unit.libraries.trait_definition(of.id);
                let scheme = &definition
                    .expect("a trait with methods has a definition")
                    .methods[position]
                    .scheme;
                self.import(of.id.library, scheme)
            }
        };
        let mut types: Vec<Type> = [ty]
            .into_iter()
            .chain(context.iter().map(|each| each.ty))
            .collect();
        self.instantiate(&mut types, span);
        let given = context
            .iter()
            .zip(&types[1..])
            .map(|(each, &ty)| Constraint { ty, ..*each });
        Signature {
            name: of.methods[position].name,
            span,
            ty: types[0],
            given: given.collect(),
        }
    }

    /// The type of an instance over fresh variables, and its context.
    fn instance_type(&mut self, instance: &Instance) -> (Type, Vec<Constraint>) {
        let arguments: Vec<Type> = instance
            .bounds
            .iter()
            .map(|&bound| self.store().bounded(bound, instance.span))
            .collect();
        let context = instance.context.iter().map(|&(of, position)| Constraint {
            of,
            ty: arguments[position],
        });
        (
            self.store().apply(instance.head, &arguments, instance.span),
            context.collect(),
        )
    }

    pub(super) fn instances(&mut self, declarations: &'a [InstanceDeclaration<'a>]) {
        for &InstanceDeclaration { instance, methods } in declarations {
            let of = self.resolved.traits.get(instance.of);
            self.check_implied(of, instance);
            for (position, method) in methods.iter().enumerate() {
                self.store().level += 1;
                let (ty, context) = self.instance_type(instance);
                let span = method.value.map_or(instance.span, |value| value.span);
                let mut signature = self.signature(of, position, span);
                let own = signature
                    .given
                    .splice(..signature.given.len().min(1), context)
                    .next();
                if let Some(own) = own {
                    self.expect(own.ty, ty, instance.span, Context::WrittenType);
                }
                // An instance that takes a default passes it the whole dictionary.
                self.typing.instance_types.insert(method.node, ty);
                self.implement(method, signature);
            }
        }
    }

    /// An instance must have all that its trait implies.
    fn check_implied(&mut self, of: &Trait<'a>, instance: &Instance<'a>) {
        let mark = self.want_mark();
        self.store().level += 1;
        let (ty, given) = self.instance_type(instance);
        let signature = Signature {
            name: of.name,
            span: instance.span,
            ty,
            given,
        };
        self.check_general(&signature, mark, |inference| {
            inference.require(ty, of.bound, instance.span);
            for &implied in of.context {
                inference.want(Need::Trait(implied), ty, instance.span);
            }
        });
    }

    /// Checks a method, and leaves the level that its signature was made at.
    fn implement(&mut self, method: &'a Implementation<'a>, signature: Signature<'a>) {
        let (mark, demands) = (self.want_mark(), self.demand_mark());
        self.check_general(&signature, mark, |inference| {
            if let Some(annotation) = &method.annotation {
                let written = inference.annotation(annotation);
                inference.expect(signature.ty, written, annotation.span, Context::WrittenType);
            }
            if let Some(value) = &method.value {
                inference.check(value, signature.ty, Context::Method(signature.name));
            }
        });
        // A method takes no offsets, so those that it lacks are searched for.
        self.generalised_demands(demands);
        let context: Rc<[Constraint]> = signature.given.into();
        self.typing
            .dictionaries
            .insert(method.node, context.clone());
        self.define(
            method.local,
            Binding {
                context,
                ..Binding::plain(signature.ty)
            },
        );
    }

    /// Runs `infer`, leaves a level, and checks that the signature has been neither narrowed nor asked
    /// for more than it is given.
    fn check_general(
        &mut self,
        signature: &Signature<'a>,
        mark: Mark,
        infer: impl FnOnce(&mut Self),
    ) {
        let (faults, traits) = (self.faults, &self.resolved.traits);
        for given in &signature.given {
            self.require(given.ty, traits.get(given.of).bound, signature.span);
        }
        let variables = self.store().variables(&[signature.ty]);
        for &variable in &variables {
            self.store().use_for(variable, Overload::Named);
        }
        let before = self.store().graph(&[signature.ty], &[]);
        infer(self);
        self.store().level -= 1;

        self.end_contexts(mark);
        let left = self.reduce(mark, signature.span);
        let variables: Vec<Type> = variables
            .into_iter()
            .map(|variable| self.store().find(variable))
            .collect();
        let is_intact = before == self.store().graph(&[signature.ty], &[]);
        for want in left {
            let is_own = variables.contains(&self.awaited(want));
            match want.as_constraint() {
                _ if !is_own => self.postpone(want),
                Some(wanted) if self.is_given(signature, wanted) => {}
                _ if want.need.is_none() || !is_intact => {}
                _ => self.report(|inference| inference.not_given(want, signature.name)),
            }
        }
        self.store().generalise(signature.ty);
        let is_general = is_intact
            && variables
                .into_iter()
                .all(|variable| self.store().is_generic(variable));
        if !is_general && self.faults == faults {
            let type_name = |declared| self.resolved.type_name(self.unit, declared);
            let after = self.typing.store.graph(&[signature.ty], &[]);
            let [expected, found] =
                [&before, &after].map(|graph| Printer::new(graph, &type_name).scheme_in_brief());
            let error = Diagnostic::at(
                signature.span,
                Kind::NotGeneral {
                    method: signature.name.to_owned(),
                },
            );
            let note = if expected == found {
                Note::SharesSettled
            } else {
                Note::InsteadOf { expected, found }
            };
            self.report(|_| error.note(signature.span, note));
        }
    }

    fn is_given(&mut self, signature: &Signature, wanted: Constraint) -> bool {
        let (store, traits) = (&mut self.typing.store, &self.resolved.traits);
        let mut same = signature
            .given
            .iter()
            .filter(|given| store.find(given.ty) == wanted.ty);
        same.any(|given| traits.path(given.of, wanted.of).is_some())
    }

    fn not_given(&mut self, want: Want, method: &str) -> Diagnostic {
        let name = self.need_name(want);
        let kind = Kind::NeedNotGiven {
            name: name.clone(),
            method: method.to_owned(),
        };
        self.unmet(want, kind).hint(Advice::AddToContext { name })
    }
}

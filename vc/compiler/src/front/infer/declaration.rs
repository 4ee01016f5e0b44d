//! `let`, recursive groups and the items of `do`.

use super::context::Context;
use super::wants::{Constraint, General};
use super::{Binding, Inference};
use crate::base::source::Span;
use crate::front::resolve::tree::{
    Expr, ExprKind, Function, Item, LocalId, Name, NodeId, Pattern, PatternKind, RecursiveBinding,
};
use crate::front::types::Type;
use bytecode_spec::Head;
use smallvec::SmallVec;
use std::rc::Rc;

/// If a right-hand side may take dictionaries: the code from `start` that holds the binding's own
/// annotations.
fn general_head(start: Span, value: &Expr) -> Option<Span> {
    match value.kind {
        ExprKind::Lambda(function) => Some(start.before().to(function.body.span.before())),
        ExprKind::Variable(..) | ExprKind::Operator(_) => Some(start),
        _ => None,
    }
}

impl<'a> Inference<'a, '_> {
    pub(super) fn item(&mut self, item: &'a Item<'a>) {
        match *item {
            Item::Let(node, pattern, value) => self.binding(node, pattern, value),
            Item::Recursive(node, bindings) => self.recursive(node, bindings),
            Item::Types(declarations) => self.type_declarations(declarations),
            Item::Alias(node, parameters, meaning) => {
                self.alias_declaration(node, parameters, meaning)
            }
            Item::Trait(declared, methods) => self.trait_declaration(declared, methods),
            Item::Instances(declarations) => self.instances(declarations),
            // A block and `update` read their own.
            Item::Action(..) | Item::Change { .. } => {}
        }
    }

    pub(super) fn action(
        &mut self,
        pattern: Option<&'a Pattern<'a>>,
        action: &'a Expr<'a>,
        monad: Type,
    ) {
        let value = self.store().fresh(action.span);
        let ty = self
            .store()
            .apply(Head::Applied, &[monad, value], Span::NONE);
        self.check(action, ty, Context::Action);
        match pattern {
            Some(pattern) => _ = self.patterns([pattern], value, action.span),
            None => self.unbound_actions.push((ty, action.span)),
        }
    }

    /// A program that is a function may be as general as a binding.
    pub(super) fn program(&mut self, result: &'a Expr<'a>) -> Type {
        let Some(head) = general_head(result.span, result) else {
            return self.infer(result);
        };
        let mark = self.want_mark();
        self.store().level += 1;
        let ty = self.infer(result);
        self.store().level -= 1;
        let general = General {
            types: &[ty],
            heads: &[head],
        };
        let general = self.store().arguments(ty, Head::Function).map(|_| general);
        self.typing.result_context = self.close(
            mark,
            Name {
                text: "",
                span: result.span,
            },
            general,
        );
        ty
    }

    fn binding(&mut self, node: NodeId, pattern: &'a Pattern<'a>, value: &'a Expr<'a>) {
        let (faults, demands, wants) = (self.faults, self.demand_mark(), self.want_mark());
        self.store().level += 1;
        let ty = self.store().fresh(pattern.span);
        let bound = self.patterns([pattern], ty, value.span);
        let context = match pattern.kind {
            PatternKind::Annotated(_, annotation) => Context::Annotation(annotation.span),
            _ => Context::Binding,
        };
        self.check(value, ty, context);
        self.store().level -= 1;

        let only = pattern.as_local();
        let name = only.map_or(
            Name {
                text: "",
                span: pattern.span,
            },
            |local| self.resolved.locals[local.0 as usize].name,
        );
        let (types, head) = ([ty], only.and(general_head(pattern.span, value)));
        let general = head.as_ref().map(|head| General {
            types: &types,
            heads: std::slice::from_ref(head),
        });
        let context = self.close(wants, name, general);
        self.store().generalise(ty);
        // The type of a name such as `...rest` shares variables with the value's, but is no part of it.
        for &local in &bound {
            let own = self.typing.binding(local).ty;
            self.store().generalise(own);
        }

        let demands = self.generalised_demands(demands);
        if self.faults > faults {
            for local in bound {
                self.poison(local);
            }
        } else if let Some(local) = only {
            let abstracted =
                !demands.is_empty() && (!context.is_empty() || self.may_abstract(value));
            let hidden =
                self.take_as_parameters(node, if abstracted { demands } else { Vec::new() });
            self.take_dictionaries(node, &context);
            self.define(
                local,
                Binding {
                    hidden,
                    context,
                    inert: self.inertness(value),
                    ..Binding::plain(ty)
                },
            );
        }
    }

    fn take_dictionaries(&mut self, node: NodeId, context: &Rc<[Constraint]>) {
        if !context.is_empty() {
            self.typing.dictionaries.insert(node, context.clone());
        }
    }

    fn poison(&mut self, local: LocalId) {
        let anything = self.store().anything();
        self.bind(local, anything);
    }

    fn recursive(&mut self, node: NodeId, bindings: &'a [RecursiveBinding<'a>]) {
        let (faults, mark, group) = (self.faults, self.demand_mark(), self.open_groups.len());
        let wants = self.want_mark();
        self.open_groups.push(Vec::new());
        self.store().level += 1;
        // All the heads come first, so that a wrong call is blamed on the call.
        let heads: Vec<(Type, Type)> = bindings
            .iter()
            .map(|binding| self.recursive_head(binding, group))
            .collect();
        for (binding, &(_, result)) in bindings.iter().zip(&heads) {
            self.check(
                &binding.function.body,
                result,
                Context::of_result(binding.function),
            );
        }
        self.store().level -= 1;

        let name = |binding: &RecursiveBinding| self.resolved.locals[binding.local.0 as usize].name;
        let spans: Vec<Span> = bindings
            .iter()
            .map(|binding| name(binding).span.to(binding.function.body.span.before()))
            .collect();
        let (first, types) = (
            name(&bindings[0]),
            Vec::from_iter(heads.iter().map(|head| head.0)),
        );
        let context = self.close(
            wants,
            first,
            Some(General {
                types: &types,
                heads: &spans,
            }),
        );
        for &ty in &types {
            self.store().generalise(ty);
        }
        let demands = self.generalised_demands(mark);
        let hidden = self.take_as_parameters(node, demands);
        self.take_dictionaries(node, &context);

        // Inside the group its members are monomorphic, so they pass their own parameters on.
        for inner_use in self.open_groups.pop().unwrap_or_default() {
            self.demand(inner_use, hidden.iter().copied());
            self.take_dictionaries(inner_use, &context);
        }
        self.generalised_demands(mark);
        for (binding, ty) in bindings.iter().zip(types) {
            let (hidden, context, inert) = (
                hidden.clone(),
                context.clone(),
                self.function_inertness(binding.function),
            );
            self.define(
                binding.local,
                Binding {
                    hidden,
                    context,
                    inert,
                    ..Binding::plain(ty)
                },
            );
            if self.faults > faults {
                self.poison(binding.local);
            }
        }
    }

    /// The type of a recursive function, and of its result.
    fn recursive_head(&mut self, binding: &'a RecursiveBinding<'a>, group: usize) -> (Type, Type) {
        let (ty, result) = self.head(binding.function);
        self.note_type(self.resolved.locals[binding.local.0 as usize].name.span, ty);
        if let Some(annotation) = &binding.annotation {
            let declared = self.annotation(annotation);
            self.expect(
                declared,
                ty,
                binding.function.span,
                Context::Annotation(annotation.span),
            );
        }
        self.define(
            binding.local,
            Binding {
                group: Some(group),
                ..Binding::plain(ty)
            },
        );
        (ty, result)
    }

    /// Binds a function's parameters. Gives its type, and that of its result.
    pub(super) fn head(&mut self, function: &'a Function<'a>) -> (Type, Type) {
        let parameters = function.parameters.iter().map(|parameter| {
            let ty = self.store().fresh(parameter.span);
            self.patterns([parameter], ty, parameter.span);
            ty
        });
        let parameters: SmallVec<[Type; 4]> = parameters.collect();
        let result = match function.result {
            Some(annotation) => self.annotation(annotation),
            None => self.store().fresh(function.body.span),
        };
        (self.function(&parameters, result, function.span), result)
    }
}

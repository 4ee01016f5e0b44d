//! `let`, recursive groups and the items of `do`.

use super::context::Context;
use super::{Binding, Inference};
use crate::base::source::Span;
use crate::front::resolve::tree::{
    Expr, Function, Item, LocalId, NodeId, Pattern, PatternKind, RecursiveBinding,
};
use crate::front::types::Type;
use bytecode_spec::Head;
use smallvec::SmallVec;

impl<'a> Inference<'a, '_> {
    pub(super) fn item(&mut self, item: &'a Item<'a>) {
        match *item {
            Item::Let(node, pattern, value) => self.binding(node, pattern, value),
            Item::Recursive(node, bindings) => self.recursive(node, bindings),
            Item::Types(declarations) => self.type_declarations(declarations),
            Item::Alias(node, parameters, meaning) => {
                self.alias_declaration(node, parameters, meaning)
            }
            Item::Action(pattern, action) => {
                let value = self.store().fresh(action.span);
                let io = self.store().apply(Head::Io, &[value], Span::NONE);
                self.check(action, io, Context::Action);
                match pattern {
                    Some(pattern) => _ = self.patterns([pattern], value, action.span),
                    None => self.unbound_actions.push((io, action.span)),
                }
            }
            // `update` reads its own changes.
            Item::Change { .. } => {}
        }
    }

    fn binding(&mut self, node: NodeId, pattern: &'a Pattern<'a>, value: &'a Expr<'a>) {
        let (faults, mark) = (self.faults, self.demand_mark());
        self.store().level += 1;
        let ty = self.store().fresh(pattern.span);
        let bound = self.patterns([pattern], ty, value.span);
        let context = match pattern.kind {
            PatternKind::Annotated(_, annotation) => Context::Annotation(annotation.span),
            _ => Context::Binding,
        };
        self.check(value, ty, context);
        self.store().level -= 1;
        self.store().generalise(ty);
        // The type of a name such as `...rest` shares variables with the value's, but is no part of it.
        for &local in &bound {
            let own = self.typing.binding(local).ty;
            self.store().generalise(own);
        }
        let demands = self.generalised_demands(mark);
        if self.faults > faults {
            for local in bound {
                self.poison(local);
            }
            return;
        }
        if let Some(local) = pattern.as_local() {
            let abstracted = !demands.is_empty() && self.may_abstract(value);
            let hidden =
                self.take_as_parameters(node, if abstracted { demands } else { Vec::new() });
            self.typing.locals[local.0 as usize] = Some(Binding {
                ty,
                hidden,
                inert: self.inertness(value),
                group: None,
            });
        }
    }

    fn poison(&mut self, local: LocalId) {
        let anything = self.store().anything();
        self.bind(local, anything);
    }

    fn recursive(&mut self, node: NodeId, bindings: &'a [RecursiveBinding<'a>]) {
        let (faults, mark, group) = (self.faults, self.demand_mark(), self.open_groups.len());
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
        for &(ty, _) in &heads {
            self.store().generalise(ty);
        }
        let demands = self.generalised_demands(mark);
        let hidden = self.take_as_parameters(node, demands);
        // Inside the group its members are monomorphic, so they pass their own parameters on.
        for inner_use in self.open_groups.pop().unwrap_or_default() {
            self.demand(inner_use, hidden.iter().copied());
        }
        self.generalised_demands(mark);
        for (binding, &(ty, _)) in bindings.iter().zip(&heads) {
            let inert = self.function_inertness(binding.function);
            self.typing.locals[binding.local.0 as usize] = Some(Binding {
                ty,
                hidden: hidden.clone(),
                inert,
                group: None,
            });
            if self.faults > faults {
                self.poison(binding.local);
            }
        }
    }

    /// The type of a recursive function, and of its result.
    fn recursive_head(&mut self, binding: &'a RecursiveBinding<'a>, group: usize) -> (Type, Type) {
        let (ty, result) = self.head(binding.function);
        if let Some(annotation) = &binding.annotation {
            let declared = self.annotation(annotation);
            self.expect(
                declared,
                ty,
                binding.function.span,
                Context::Annotation(annotation.span),
            );
        }
        let hidden = self.no_hidden.clone();
        self.typing.locals[binding.local.0 as usize] = Some(Binding {
            ty,
            hidden,
            inert: 0,
            group: Some(group),
        });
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

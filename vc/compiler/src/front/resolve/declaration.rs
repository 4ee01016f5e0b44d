//! Declarations, and the items of `do` and `update`.

use super::index::Symbol;
use super::pattern::Binder;
use super::scope::{Meaning, Space};
use super::tree::{
    Exported, Expr, ExprKind, Function, Item, LocalId, Name, Pattern, PatternKind,
    RecursiveBinding, Type, Variable,
};
use super::{DEFAULT_FIXITY, Import, Resolver, errors, operators};
use crate::base::diagnostic::{Diagnostic, Kind, Sort};
use crate::base::source::Span;
use crate::front::syntax::tree as syntax;
use bytecode_spec::Fixity;

impl<'a> Resolver<'a> {
    /// Brings a declaration's names into scope. An import leaves no item.
    pub(super) fn declaration(
        &mut self,
        declaration: &syntax::Declaration<'a>,
        exported: bool,
    ) -> Option<Item<'a>> {
        use syntax::DeclarationKind as Written;
        let first_export = self.exports.len();
        let item = match declaration.kind {
            Written::Pattern(pattern, value) => {
                Some(self.pattern_declaration(pattern, value, exported))
            }
            Written::Function(binding) => Some(self.function_declaration(binding)),
            Written::Recursive(bindings) => Some(self.recursive(bindings)),
            Written::Types(declarations) => Some(self.type_declarations(declarations)),
            Written::Alias(name, parameters, meaning) => {
                Some(self.alias(name, parameters, meaning))
            }
            Written::Trait(..) | Written::Instances(_) if !exported => {
                self.report(|_| Diagnostic::at(declaration.span, Kind::NotAtTopLevel));
                None
            }
            Written::Trait(head, methods) => self.trait_declaration(head, methods),
            Written::Instances(instances) => Some(self.instances(instances, declaration.span)),
            Written::Import(path, prefix) => {
                self.import(
                    path,
                    prefix.map(|prefix| prefix.text),
                    declaration.span,
                    exported,
                );
                None
            }
        };
        if !exported {
            self.exports.truncate(first_export);
        }
        item
    }

    fn import(&mut self, path: Name<'a>, prefix: Option<&'a str>, span: Span, is_top_level: bool) {
        let (unit, before) = (self.unit, self.scope.mark());
        if let Some(library) = unit.imported(path.text) {
            self.scope.importing = Some(self.imports.len() as u32);
            self.scope.open(unit.libraries, unit.arena, library, prefix);
            self.scope.importing = None;
        }
        // A library passes a plain import on; and one that brings no name is there for its effects.
        let is_passed_on = prefix.is_none() && is_top_level && unit.exports();
        self.imports.push(Import {
            path: path.text,
            span,
            is_wanted: is_passed_on || self.scope.mark() == before,
        });
        match prefix {
            None => self.exports.push((path, Exported::Import)),
            Some(prefix) if is_top_level => self.qualified.push((path.text, prefix)),
            Some(_) => {}
        }
    }

    pub(super) fn declare(&mut self, local: LocalId, fixity: Option<Fixity>) {
        let fixity = fixity.unwrap_or(DEFAULT_FIXITY);
        self.define(local, fixity);
        self.exports.push((
            self.locals[local.0 as usize].name,
            Exported::Value(local, fixity),
        ));
    }

    fn pattern_declaration(
        &mut self,
        pattern: &syntax::Pattern<'a>,
        value: &syntax::Expr<'a>,
        is_top_level: bool,
    ) -> Item<'a> {
        let mut binder = Binder::default();
        self.type_variables.start_head();
        let pattern = self.pattern(pattern, &mut binder);
        self.check_colons(&binder, false);
        if let (PatternKind::Annotated(..), Some(local)) = (pattern.kind, pattern.as_local())
            && is_top_level
            && self.unit.exports()
            && !self.locals[local.0 as usize].name.text.starts_with('_')
        {
            self.declared_value = value.span;
        }
        let value = match (pattern.as_local(), value.kind) {
            (Some(local), syntax::ExprKind::Lambda(function)) => {
                self.named_function(self.locals[local.0 as usize].name, function, value.span)
            }
            _ => self.expression(value),
        };
        for &local in &binder.bound {
            self.declare(local, None);
        }
        Item::Let(self.node(), self.alloc(pattern), self.alloc(value))
    }

    fn named_function(
        &mut self,
        name: Name<'a>,
        function: &syntax::Function<'a>,
        span: Span,
    ) -> Expr<'a> {
        self.defining.push(name);
        let function = self.function(Some(name.text), function, span);
        self.defining.pop();
        Expr {
            kind: ExprKind::Lambda(function),
            span,
        }
    }

    pub(super) fn binding_name(&mut self, name: Name<'a>) -> LocalId {
        if operators::builtin(name.text).is_some() {
            self.report(|_| errors::redefined_operator(name));
        }
        self.new_local(name)
    }

    fn function_declaration(&mut self, binding: &syntax::Binding<'a>) -> Item<'a> {
        let syntax::Binding {
            name,
            fixity,
            function,
        } = binding;
        let local = self.binding_name(*name);
        let mut pattern = Pattern {
            kind: PatternKind::Bind(local, None),
            span: name.span,
        };
        self.defining
            .extend((!function.parameters.is_empty()).then_some(*name));
        let (annotation, value) = self.definition(*name, function);
        self.defining.pop_if(|defined| defined.span == name.span);
        if let Some(annotation) = annotation {
            pattern.kind = PatternKind::Annotated(self.alloc(pattern), self.alloc(annotation));
        }
        self.declare(local, *fixity);
        Item::Let(self.node(), self.alloc(pattern), self.alloc(value))
    }

    /// What follows the name of a binding: its annotation if it has no parameters, and its value.
    pub(super) fn definition(
        &mut self,
        name: Name<'a>,
        function: &syntax::Function<'a>,
    ) -> (Option<Type<'a>>, Expr<'a>) {
        if function.parameters.is_empty() {
            return (
                self.whole_annotation(function),
                self.expression(&function.body),
            );
        }
        let span = name.span.to(function.body.span);
        let kind = ExprKind::Lambda(self.function(Some(name.text), function, span));
        (None, Expr { kind, span })
    }

    /// The annotation of a binding without parameters.
    fn whole_annotation(&mut self, function: &syntax::Function<'a>) -> Option<Type<'a>> {
        self.type_variables.start_head();
        function
            .result
            .map(|annotation| self.annotation(annotation))
    }

    pub(super) fn recursive(&mut self, bindings: &[syntax::Binding<'a>]) -> Item<'a> {
        self.distinct(Sort::Function, bindings, |binding| binding.name);
        let locals: Vec<LocalId> = bindings
            .iter()
            .map(|binding| self.binding_name(binding.name))
            .collect();
        for (&local, binding) in locals.iter().zip(bindings) {
            self.declare(local, binding.fixity);
        }
        let mut remaining = locals.iter().copied();
        let resolved = self.each(bindings, |resolver, binding| {
            let local = remaining.next().unwrap_or(locals[0]);
            let (mut function, mut annotation, scope) =
                (binding.function, None, resolver.scope.mark());
            if function.parameters.is_empty() {
                annotation = resolver.whole_annotation(function);
                let mut body = &function.body;
                while let syntax::ExprKind::Parenthesised(inner) = body.kind {
                    body = inner;
                }
                match body.kind {
                    syntax::ExprKind::Lambda(lambda) => function = lambda,
                    syntax::ExprKind::Recursive(inner) => {
                        function = inner.function;
                        resolver.note_use(inner.name, Symbol::Variable(Variable::Local(local)));
                        resolver.scope.define(
                            Space::Value,
                            inner.name.text,
                            Meaning::Value(Variable::Local(local), DEFAULT_FIXITY),
                        );
                    }
                    _ => resolver.report(|_| errors::recursive_value(binding.name)),
                }
            }
            let span = binding.name.span.to(function.body.span);
            let function = resolver.function(Some(binding.name.text), function, span);
            resolver.scope.leave(scope);
            RecursiveBinding {
                local,
                annotation,
                function,
            }
        });
        for local in &locals {
            let local = &mut self.locals[local.0 as usize];
            local.is_wanted = std::mem::take(&mut local.uses) > 0 && locals.len() > 1;
        }
        Item::Recursive(self.node(), resolved)
    }

    pub(super) fn function(
        &mut self,
        name: Option<&'a str>,
        function: &syntax::Function<'a>,
        span: Span,
    ) -> &'a Function<'a> {
        let mut binder = Binder::default();
        self.type_variables.start_head();
        let parameters = self.each(function.parameters, |resolver, parameter| {
            resolver.pattern(parameter, &mut binder)
        });
        let result = function
            .result
            .filter(|_| !parameters.is_empty())
            .map(|result| {
                let result = self.annotation(result);
                self.alloc(result)
            });
        self.check_colons(&binder, false);
        let body = self.scoped(|resolver| {
            resolver.bring_into_scope(&binder);
            resolver.expression(&function.body)
        });
        self.alloc(Function {
            name,
            span,
            parameters,
            result,
            body,
        })
    }

    /// The items of `do` or `update`. Their names stay in scope.
    pub(super) fn items(&mut self, items: &[syntax::Item<'a>]) -> &'a [Item<'a>] {
        let resolved: Vec<Item> = items.iter().filter_map(|item| self.item(item)).collect();
        self.unit.arena.alloc_slice_copy(&resolved)
    }

    fn item(&mut self, item: &syntax::Item<'a>) -> Option<Item<'a>> {
        match item {
            syntax::Item::Declaration(declaration) => self.declaration(declaration, false),
            syntax::Item::Action(pattern, action) => {
                let action = self.boxed(action);
                let pattern = pattern.map(|pattern| self.binding_pattern(pattern));
                Some(Item::Action(
                    pattern.map(|pattern| self.alloc(pattern)),
                    action,
                ))
            }
            &syntax::Item::Change {
                path,
                kind,
                ref value,
            } => Some(Item::Change {
                path: self.path(path),
                kind,
                value: self.boxed(value),
            }),
        }
    }
}

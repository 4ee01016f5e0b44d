//! The declarations of traits and instances.

use super::index::Symbol;
use super::scope::{Meaning, Space};
use super::traits::{Core, Instance, Method, Trait};
use super::tree::{
    DataType, Exported, Implementation, InstanceDeclaration, Item, LocalId, MethodDeclaration,
    Name, Need, Type, TypeKind, TypeSort, Variable,
};
use super::{DEFAULT_FIXITY, Resolver, errors, operators};
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Note, Sort, nearest};
use crate::base::source::Span;
use crate::front::syntax::tree as syntax;
use crate::library::loaded::{Standing, TypeRef};
use crate::library::unit::Purpose;
use bytecode_spec::{Bound, Head};

type Checked<T> = Result<T, Diagnostic>;

/// The context of a head, if it has one, and the rest.
fn unqualified<'a>(head: &syntax::Type<'a>) -> (Option<&'a syntax::Type<'a>>, syntax::Type<'a>) {
    match head.kind {
        syntax::TypeKind::Qualified([context, rest]) => (Some(context), *rest),
        _ => (None, *head),
    }
}

impl<'a> Resolver<'a> {
    fn checked<T>(&mut self, checked: Checked<T>) -> Option<T> {
        checked.map_err(|error| self.report(|_| error)).ok()
    }

    /// An exported variable with a name that no source can spell, and that no other has.
    fn internal(&mut self, description: &str, span: Span) -> LocalId {
        let mut text = format!("_{description}");
        while !self.internal_names.insert(text.clone()) {
            text.push('\'');
        }
        let name = Name {
            text: self.unit.arena.alloc_str(&text),
            span,
        };
        let local = self.hidden_local(name);
        self.exports
            .push((name, Exported::Value(local, DEFAULT_FIXITY)));
        local
    }

    pub(super) fn trait_declaration(
        &mut self,
        head: &syntax::Type<'a>,
        methods: &[syntax::Method<'a>],
    ) -> Option<Item<'a>> {
        let (context, head) = unqualified(head);
        let syntax::TypeKind::Named(
            &name,
            &[
                syntax::Type {
                    kind: syntax::TypeKind::Variable(parameter),
                    ..
                },
            ],
        ) = head.kind
        else {
            return self.checked(Err(Diagnostic::at(head.span, Kind::BadTraitHead)));
        };
        self.distinct(Sort::Method, methods, |method| method.name);
        let types = methods
            .iter()
            .map(|method| &method.annotation)
            .chain(context);
        let awaits = self.awaiting(&[parameter], types)[0];
        let (bound, context) = self.trait_context(context, parameter, awaits);

        let id = self.next_type();
        let parameters = self.alloc([awaits]);
        self.types.push(self.alloc(DataType {
            id,
            name: name.text,
            sort: TypeSort::Trait,
            parameters,
            constructors: &[],
        }));
        self.scope
            .define(Space::Type, name.text, Meaning::Need(Need::Trait(id)));
        self.exports.push((name, Exported::Type(id)));
        self.note_definition(name, Symbol::Trait(id));
        if self.unit.purpose == Purpose::Builtin {
            self.traits.note_core(id, name.text);
        }

        let locals: Vec<LocalId> = methods
            .iter()
            .map(|method| self.declare_method(method))
            .collect();
        let described = self.each(methods, |resolver, method| {
            let description = format!("{} {}", name.text, method.name.text);
            let default = method
                .default
                .map(|_| resolver.internal(&description, method.name.span));
            Method {
                name: method.name.text,
                default: default.map(Variable::Local),
            }
        });
        let declared = self.alloc(Trait {
            id,
            name: name.text,
            awaits,
            bound,
            context,
            methods: described,
        });
        self.traits.add_trait(declared);

        let methods: Vec<_> = methods.iter().zip(locals).zip(described).collect();
        let methods = self.each(&methods, |resolver, &((method, local), described)| {
            let parameter = resolver.start_head_with(parameter, awaits);
            let annotation = resolver.annotation(&method.annotation);
            let default = match (described.default, method.default) {
                (Some(Variable::Local(local)), Some(body)) => {
                    let function = syntax::Function {
                        parameters: &[],
                        result: None,
                        body,
                    };
                    Some(resolver.implementation(local, Some((method.name, &function))))
                }
                _ => None,
            };
            MethodDeclaration {
                local,
                parameter,
                annotation,
                default,
            }
        });
        Some(Item::Trait(declared, methods))
    }

    fn trait_context(
        &mut self,
        context: Option<&syntax::Type<'a>>,
        parameter: &'a str,
        awaits: bool,
    ) -> (Bound, &'a [TypeRef]) {
        let variable = self.start_head_with(parameter, awaits);
        let (mut bound, mut traits) = (Bound::None, Vec::new());
        for constraint in context.map_or(&[][..], |context| self.context(context)) {
            match constraint.need {
                _ if constraint.variable != variable => self.report(|resolver| {
                    errors::foreign_variable(resolver.unit.source, constraint.span)
                }),
                Need::Bound(needed) => bound = bound.max(needed),
                Need::Trait(needed) => {
                    bound = bound.max(self.traits.get(needed).bound);
                    traits.push(needed);
                }
            }
        }
        (bound, self.unit.arena.alloc_slice_copy(&traits))
    }

    /// The built-in operators are methods of `Numeric`, but have no need of a name in scope.
    fn declare_method(&mut self, method: &syntax::Method<'a>) -> LocalId {
        if self.unit.purpose == Purpose::Builtin && operators::builtin(method.name.text).is_some() {
            return self.new_local(method.name);
        }
        let local = self.binding_name(method.name);
        self.declare(local, method.fixity);
        local
    }

    fn implementation(
        &mut self,
        local: LocalId,
        definition: Option<(Name<'a>, &syntax::Function<'a>)>,
    ) -> Implementation<'a> {
        let (mut annotation, mut value) = (None, None);
        if let Some((name, function)) = definition {
            let (annotated, defined) = self.definition(name, function);
            (annotation, value) = (annotated, Some(defined));
        }
        Implementation {
            local,
            node: self.node(),
            annotation,
            value,
        }
    }

    /// The instances of a group hold in all of it, so every head is read before any method.
    pub(super) fn instances(&mut self, written: &[syntax::Instance<'a>], group: Span) -> Item<'a> {
        let mut heads = Vec::new();
        for each in written {
            let head = self.instance_head(&each.head, group);
            heads.extend(self.checked(head).flatten().zip(Some(each)));
        }
        Item::Instances(self.each(&heads, |resolver, &(instance, written)| {
            let methods = resolver.instance_methods(instance, written.methods);
            InstanceDeclaration { instance, methods }
        }))
    }

    /// Gives nothing if a name in it has been reported.
    fn instance_head(
        &mut self,
        head: &syntax::Type<'a>,
        group: Span,
    ) -> Checked<Option<&'a Instance<'a>>> {
        let (context, head) = unqualified(head);
        let syntax::TypeKind::Named(&name, [subject]) = head.kind else {
            return Err(Diagnostic::at(head.span, Kind::BadInstanceHead));
        };
        let of = match self.need(name) {
            None => return Ok(None),
            Some(Need::Trait(id)) if self.traits.as_core(id) != Some(Core::Storable) => {
                self.traits.get(id)
            }
            Some(_) => {
                return Err(Diagnostic::at(
                    name.span,
                    Kind::StructuralInstance {
                        name: name.text.to_owned(),
                    },
                ));
            }
        };
        let errors = self.errors.len();
        self.type_variables.start_head();
        let resolved = self.kinded(subject, of.awaits);
        if self.errors.len() > errors {
            return Ok(None);
        }
        let (applied, arguments) = self.instance_type(subject, resolved)?;
        let description = self
            .unit
            .source
            .slice(subject.span)
            .trim_matches(['(', ')']);
        self.check_home(of, applied, arguments.len(), description, head.span)?;

        let (mut bounds, mut needs) = (vec![Bound::None; arguments.len()], Vec::new());
        for constraint in context.map_or(&[][..], |context| self.context(context)) {
            let is_named = |argument: &Type| matches!(argument.kind, TypeKind::Variable(variable) if variable == constraint.variable);
            let position = arguments.iter().position(is_named);
            let position = position
                .ok_or_else(|| errors::foreign_variable(self.unit.source, constraint.span))?;
            match constraint.need {
                Need::Bound(bound) => bounds[position] = bounds[position].max(bound),
                Need::Trait(needed) => needs.push((needed, position)),
            }
        }

        let title = format!("{} {}", of.name, self.head_name(applied, arguments.len()));
        let methods = self.each(of.methods, |resolver, method| {
            Variable::Local(resolver.internal(&format!("{title} {}", method.name), head.span))
        });
        let arena = self.unit.arena;
        let (bounds, context) = (
            arena.alloc_slice_copy(&bounds),
            arena.alloc_slice_copy(&needs),
        );
        let instance = self.alloc(Instance {
            of: of.id,
            head: applied,
            bounds,
            context,
            methods,
            span: head.span,
            from: group.start,
        });
        self.traits.add_instance(instance);
        self.exports.push((
            Name {
                text: arena.alloc_str(&title),
                span: head.span,
            },
            Exported::Instance(instance),
        ));
        Ok(Some(instance))
    }

    fn head_name(&self, head: Head<TypeRef>, arguments: usize) -> String {
        match head {
            Head::Declared(id) if id.library == self.unit.id => {
                self.types[id.index as usize].name.to_owned()
            }
            Head::Declared(id) => self.unit.libraries.type_name(id).to_owned(),
            Head::Tuple => format!("({})", ",".repeat(arguments - 1)),
            Head::List => "[]".to_owned(),
            Head::Io => "IO".to_owned(),
            _ => format!("{head:?}"),
        }
    }

    /// The head and the arguments of a type that can have instances.
    fn instance_type(
        &self,
        written: &syntax::Type,
        resolved: Type<'a>,
    ) -> Checked<(Head<TypeRef>, &'a [Type<'a>])> {
        let is_string = matches!(written.kind, syntax::TypeKind::Named(name, _) if matches!(self.scope.get(Space::Type, name.text), Some(Meaning::String)));
        let what = match resolved.kind {
            TypeKind::Alias(..) => "an alias",
            _ if is_string => "`String`, which is an alias",
            TypeKind::Row(..) | TypeKind::Recursive(..) => "a record or a variant",
            TypeKind::Apply(Head::Function | Head::Accessor | Head::Cases, _) => {
                "a function, an accessor or cases"
            }
            TypeKind::Variable(_) | TypeKind::Qualified(..) | TypeKind::Apply(Head::Applied, _) => {
                "a variable"
            }
            TypeKind::Apply(head, arguments) => {
                let mut seen = rustc_hash::FxHashSet::default();
                let is_new = |argument: &&Type| matches!(argument.kind, TypeKind::Variable(variable) if seen.insert(variable));
                return match arguments.get(arguments.iter().take_while(is_new).count()) {
                    Some(other) => Err(Diagnostic::at(other.span, Kind::InstanceArguments)
                        .hint(Advice::WrapInType)),
                    None => Ok((head, arguments)),
                };
            }
        };
        Err(Diagnostic::at(written.span, Kind::NoInstancesFor { what }).hint(Advice::WrapInType))
    }

    /// There is one instance for a trait and a type, in the file of either.
    fn check_home(
        &self,
        of: &Trait,
        head: Head<TypeRef>,
        arguments: usize,
        ty: &str,
        span: Span,
    ) -> Checked<()> {
        let (unit, name, ty) = (self.unit, of.name.to_owned(), ty.to_owned());
        if let Some(first) = self.traits.instance(of.id, head, arguments) {
            return Err(Diagnostic::at(span, Kind::DuplicateInstance { name, ty })
                .note(first.span, Note::First));
        }
        let is_here = |id: TypeRef| {
            id.library == unit.id || unit.libraries[id.library].standing == Standing::Entry
        };
        if is_here(of.id) || matches!(head, Head::Declared(id) if is_here(id)) {
            return Ok(());
        }
        Err(Diagnostic::at(span, Kind::OrphanInstance { name, ty }).hint(Advice::WrapInType))
    }

    fn instance_methods(
        &mut self,
        instance: &Instance<'a>,
        bindings: &[syntax::Binding<'a>],
    ) -> &'a [Implementation<'a>] {
        let of = self.traits.get(instance.of);
        let names = || of.methods.iter().map(|method| method.name);
        let mut defined = rustc_hash::FxHashMap::default();
        for binding in self.distinct(Sort::Method, bindings, |binding| binding.name) {
            let Name { text, span } = binding.name;
            self.note_method(binding.name, of.id);
            defined.insert(text, (binding.name, binding.function));
            if !names().any(|name| name == text) {
                let close = nearest(text, names()).map(|close| Advice::did_you_mean(span, close));
                let kind = Kind::UnknownMethod {
                    method: text.to_owned(),
                    name: of.name.to_owned(),
                };
                self.report(|_| Diagnostic::at(span, kind).hints(close));
            }
        }
        let missing = of
            .methods
            .iter()
            .filter(|method| method.default.is_none() && !defined.contains_key(method.name));
        let methods: Vec<String> = missing.map(|method| method.name.to_owned()).collect();
        if !methods.is_empty() {
            self.report(|_| {
                Diagnostic::at(
                    instance.span,
                    Kind::MissingMethods {
                        methods,
                        name: of.name.to_owned(),
                    },
                )
            });
        }
        let locals = instance
            .methods
            .iter()
            .filter_map(|variable| variable.as_local());
        let wanted: Vec<_> = locals
            .zip(names().map(|name| defined.get(name).copied()))
            .collect();
        self.each(&wanted, |resolver, &(local, definition)| {
            resolver.implementation(local, definition)
        })
    }
}

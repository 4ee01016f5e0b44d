//! Annotations, aliases and declared types.

use super::scope::{Meaning, Space};
use super::tree::{
    AliasRef, DataType, Exported, Item, Name, Type, TypeDeclaration, TypeKind, TypeVariableId,
};
use super::{Resolver, errors};
use crate::base::source::Span;
use crate::front::syntax::tree as syntax;
use bytecode_spec::Head;
use rustc_hash::FxHashMap;

/// The type variables of the head or the type declaration being read.
#[derive(Default)]
pub struct Variables<'a> {
    known: FxHashMap<&'a str, TypeVariableId>,
    /// The declaration whose parameters are the only variables allowed.
    closed_by: Option<&'a str>,
}

impl Variables<'_> {
    /// A head holds no expression, so heads never nest and one table serves them all.
    pub fn start_head(&mut self) {
        if !self.known.is_empty() {
            self.known = FxHashMap::default();
        }
        self.closed_by = None;
    }
}

impl<'a> Resolver<'a> {
    fn new_type_variable(&mut self) -> TypeVariableId {
        TypeVariableId(self.node().0)
    }

    fn type_parameters(&mut self, owner: &'a str, parameters: &[Name<'a>]) -> &'a [TypeVariableId] {
        self.distinct("type parameter", parameters, |&name| name);
        self.type_variables = Variables {
            known: FxHashMap::default(),
            closed_by: Some(owner),
        };
        self.each(parameters, |resolver, name| {
            let variable = resolver.new_type_variable();
            resolver.type_variables.known.insert(name.text, variable);
            variable
        })
    }

    pub(super) fn alias(
        &mut self,
        name: Name<'a>,
        parameters: &[Name<'a>],
        meaning: &syntax::Type<'a>,
    ) -> Item<'a> {
        let variables = self.type_parameters(name.text, parameters);
        self.defining.push(name.text);
        let (meaning, node) = (self.annotation(meaning), self.node());
        self.defining.pop();
        self.scope.define(
            Space::Type,
            name.text,
            Meaning::Alias(AliasRef::Local(node), parameters.len()),
        );
        self.exports.push((name, Exported::Alias(node)));
        Item::Alias(node, variables, self.alloc(meaning))
    }

    pub(super) fn type_declarations(
        &mut self,
        declarations: &[syntax::TypeDeclaration<'a>],
    ) -> Item<'a> {
        self.distinct("type", declarations, |declaration| declaration.name);
        let constructors: Vec<Name> = declarations
            .iter()
            .flat_map(|each| each.constructors)
            .map(|each| each.0)
            .collect();
        self.distinct("constructor", &constructors, |&name| name);
        let first = self.types.len();
        for declaration in declarations {
            let constructors = self.each(declaration.constructors, |resolver, (name, fields)| {
                resolver.check_width(fields.len(), name.span);
                (name.text, fields.len() as u32)
            });
            let (id, parameters) = (self.next_type(), declaration.parameters.len());
            let data = self.alloc(DataType {
                id,
                name: declaration.name.text,
                parameters,
                constructors,
            });
            self.types.push(data);
            self.scope.define_type(data, |name| name);
            self.exports.push((declaration.name, Exported::Type(id)));
        }
        let mut next = first;
        Item::Types(self.each(declarations, |resolver, declaration| {
            next += 1;
            TypeDeclaration {
                data: resolver.types[next - 1],
                parameters: resolver.type_parameters(declaration.name.text, declaration.parameters),
                fields: resolver.each(declaration.constructors, |resolver, (_, fields)| {
                    resolver.each(fields, Self::annotation)
                }),
            }
        }))
    }

    pub(super) fn annotation(&mut self, annotation: &syntax::Type<'a>) -> Type<'a> {
        let kind = self.nested(annotation.span, |resolver| resolver.type_kind(annotation));
        Type {
            kind: kind.unwrap_or_else(|| TypeKind::Variable(self.new_type_variable())),
            span: annotation.span,
        }
    }

    fn type_variable(&mut self, name: Option<&'a str>, span: Span) -> TypeVariableId {
        if let Some(&known) = name.and_then(|name| self.type_variables.known.get(name)) {
            return known;
        }
        if let Some(owner) = self.type_variables.closed_by {
            self.report(|_| errors::unbound_type_variable(name, owner, span));
        }
        let variable = self.new_type_variable();
        self.type_variables
            .known
            .extend(name.map(|name| (name, variable)));
        variable
    }

    fn type_kind(&mut self, annotation: &syntax::Type<'a>) -> TypeKind<'a> {
        use syntax::TypeKind as Kind;
        let span = annotation.span;
        match annotation.kind {
            Kind::Variable(name) => TypeKind::Variable(self.type_variable(Some(name), span)),
            Kind::Anonymous => TypeKind::Variable(self.type_variable(None, span)),
            Kind::Builtin(head, arguments) => TypeKind::Apply(
                head.map(|()| self.next_type()),
                self.each(arguments, Self::annotation),
            ),
            Kind::Named(name, arguments) => {
                let arguments = self.each(arguments, Self::annotation);
                self.named_type(*name, arguments, span)
                    .unwrap_or_else(|| TypeKind::Variable(self.new_type_variable()))
            }
            Kind::Row(kind, fields, rest) => {
                let fields = self.labelled(kind, fields);
                let fields = self.each(&fields, |resolver, (label, field)| {
                    (*label, resolver.annotation(field))
                });
                let rest = rest.map(|rest| self.annotation(rest));
                TypeKind::Row(kind, fields, rest.map(|rest| self.alloc(rest)))
            }
            Kind::Recursive(name, body) => {
                let fresh = self.new_type_variable();
                let variable = *self.type_variables.known.entry(name).or_insert(fresh);
                let body = self.annotation(body);
                TypeKind::Recursive(variable, self.alloc(body))
            }
        }
    }

    fn named_type(
        &mut self,
        name: Name<'a>,
        arguments: &'a [Type<'a>],
        span: Span,
    ) -> Option<TypeKind<'a>> {
        let (kind, parameters) = match self.look_up(Space::Type, name)? {
            Meaning::Type(head, parameters) => (TypeKind::Apply(head, arguments), parameters),
            Meaning::Alias(alias, parameters) => (TypeKind::Alias(alias, arguments), parameters),
            _ => (
                TypeKind::Apply(
                    Head::List,
                    self.alloc([Type {
                        kind: TypeKind::Apply(Head::Char, &[]),
                        span,
                    }]),
                ),
                0,
            ),
        };
        if parameters != arguments.len() {
            self.report(|_| errors::type_arity(name.text, parameters, arguments.len(), span));
            return None;
        }
        Some(kind)
    }
}

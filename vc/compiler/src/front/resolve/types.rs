//! Annotations, aliases and declared types.

use super::scope::{Meaning, Space};
use super::tree::{
    AliasRef, DataType, Exported, Item, Name, Type, TypeDeclaration, TypeKind, TypeVariableId,
};
use super::{Resolver, errors};
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Sort, habit};
use crate::base::source::Span;
use crate::front::syntax::tree as syntax;
use bytecode_spec::Head;
use rustc_hash::FxHashMap;

/// The type variables of the head or the type declaration being read.
#[derive(Default)]
pub struct Variables<'a> {
    known: FxHashMap<&'a str, TypeVariableId>,
    /// The names of those that stand more than once.
    pub repeated: Vec<&'a str>,
    /// The declaration whose parameters are the only variables allowed.
    closed_by: Option<&'a str>,
}

impl Variables<'_> {
    /// A head holds no expression, so heads never nest and one table serves them all.
    pub fn start_head(&mut self) {
        if !self.known.is_empty() {
            self.known = FxHashMap::default();
        }
        self.repeated.clear();
        self.closed_by = None;
    }
}

impl<'a> Resolver<'a> {
    fn new_type_variable(&mut self) -> TypeVariableId {
        TypeVariableId(self.node().0)
    }

    fn type_parameters(&mut self, owner: &'a str, parameters: &[Name<'a>]) -> &'a [TypeVariableId] {
        self.distinct(Sort::TypeParameter, parameters, |&name| name);
        self.type_variables = Variables {
            closed_by: Some(owner),
            ..Variables::default()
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
        self.defining.push(name);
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
        self.distinct(Sort::Type, declarations, |declaration| declaration.name);
        let constructors: Vec<Name> = declarations
            .iter()
            .flat_map(|each| each.constructors)
            .map(|each| each.0)
            .collect();
        self.distinct(Sort::Constructor, &constructors, |&name| name);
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

    /// The type without parameters that a type variable's name is a lower-case spelling of.
    fn type_spelled(&self, variable: &str) -> Option<&'a str> {
        let mut letters = variable.chars();
        let first = letters.next().filter(|_| variable.len() > 2)?;
        let capitalised: String = first.to_uppercase().chain(letters).collect();
        let capitalised: &str = self.unit.arena.alloc_str(&capitalised);
        let foreign = habit(capitalised).filter_map(|habit| habit.ours);
        [capitalised].into_iter().chain(foreign).find(|name| {
            let meaning = self.scope.get(Space::Type, name);
            matches!(
                meaning,
                Some(Meaning::Type(_, 0) | Meaning::Alias(_, 0) | Meaning::String)
            )
        })
    }

    fn type_variable(&mut self, name: Option<&'a str>, span: Span) -> TypeVariableId {
        if let Some(&known) = name.and_then(|name| self.type_variables.known.get(name)) {
            self.type_variables.repeated.extend(name);
            return known;
        }
        let meant = name.and_then(|name| self.type_spelled(name));
        if let Some(owner) = self.type_variables.closed_by {
            self.report(|_| errors::unbound_type_variable(name, meant, owner, span));
        } else if let Some((name, meant)) = name.map(str::to_owned).zip(meant) {
            let hint = Advice::did_you_mean(span, meant);
            self.warn(Diagnostic::at(span, Kind::LowerCaseType { name }).hint(hint));
        }
        let variable = self.new_type_variable();
        self.type_variables
            .known
            .extend(name.map(|name| (name, variable)));
        variable
    }

    fn type_kind(&mut self, annotation: &syntax::Type<'a>) -> TypeKind<'a> {
        use syntax::TypeKind as Written;
        let span = annotation.span;
        match annotation.kind {
            Written::Variable(name) => TypeKind::Variable(self.type_variable(Some(name), span)),
            Written::Anonymous => TypeKind::Variable(self.type_variable(None, span)),
            Written::Builtin(head, arguments) => TypeKind::Apply(
                head.map(|()| self.next_type()),
                self.each(arguments, Self::annotation),
            ),
            Written::Named(name, arguments) => {
                let arguments = self.each(arguments, Self::annotation);
                self.named_type(*name, arguments, span)
                    .unwrap_or_else(|| TypeKind::Variable(self.new_type_variable()))
            }
            Written::Row(kind, fields, rest) => {
                let fields = self.labelled(kind, fields);
                let fields = self.each(&fields, |resolver, (label, field)| {
                    (*label, resolver.annotation(field))
                });
                let rest = rest.map(|rest| self.annotation(rest));
                TypeKind::Row(kind, fields, rest.map(|rest| self.alloc(rest)))
            }
            Written::Recursive(name, body) => {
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
            let (name, given) = (name.text.to_owned(), arguments.len());
            self.report(|_| {
                Diagnostic::at(
                    span,
                    Kind::TypeArity {
                        name,
                        parameters,
                        given,
                    },
                )
            });
            return None;
        }
        Some(kind)
    }
}

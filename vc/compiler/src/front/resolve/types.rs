//! Annotations, aliases and declared types.

use super::index::Symbol;
use super::scope::{Meaning, Space};
use super::traits::Core;
use super::tree::{
    AliasRef, Constraint, DataType, Exported, Item, Name, Need, Type, TypeDeclaration, TypeKind,
    TypeSort, TypeVariableId,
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
    /// Each with whether it awaits an argument.
    known: FxHashMap<&'a str, (TypeVariableId, bool)>,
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

    fn add_type_variable(&mut self, name: &'a str, awaits: bool) -> TypeVariableId {
        let variable = self.new_type_variable();
        self.type_variables.known.insert(name, (variable, awaits));
        variable
    }

    /// Starts a head that has one variable already.
    pub(super) fn start_head_with(&mut self, name: &'a str, awaits: bool) -> TypeVariableId {
        self.type_variables.start_head();
        self.add_type_variable(name, awaits)
    }

    fn type_parameters(
        &mut self,
        owner: &'a str,
        parameters: &[Name<'a>],
        awaits: &[bool],
    ) -> &'a [TypeVariableId] {
        self.distinct(Sort::TypeParameter, parameters, |&name| name);
        self.type_variables = Variables {
            closed_by: Some(owner),
            ..Variables::default()
        };
        let mut awaits = awaits.iter();
        self.each(parameters, |resolver, name| {
            resolver.add_type_variable(name.text, awaits.next() == Some(&true))
        })
    }

    pub(super) fn alias(
        &mut self,
        name: Name<'a>,
        parameters: &[Name<'a>],
        meaning: &syntax::Type<'a>,
    ) -> Item<'a> {
        let names: Vec<&str> = parameters.iter().map(|parameter| parameter.text).collect();
        let awaits = self.awaiting(&names, std::iter::once(meaning));
        if let Some((parameter, _)) = parameters.iter().zip(&awaits).find(|pair| *pair.1) {
            let name = parameter.text.to_owned();
            self.report(|_| Diagnostic::at(parameter.span, Kind::AwaitingAlias { name }));
        }
        let variables = self.type_parameters(name.text, parameters, &awaits);
        self.defining.push(name);
        let (meaning, node) = (self.annotation(meaning), self.node());
        self.defining.pop();
        self.scope.define(
            Space::Type,
            name.text,
            Meaning::Alias(AliasRef::Local(node), parameters.len()),
        );
        self.note_definition(name, Symbol::Alias(AliasRef::Local(node)));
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
        let (first, awaiting) = (self.types.len(), self.awaiting_in_group(declarations));
        for declaration in declarations {
            let constructors = self.each(declaration.constructors, |resolver, (name, fields)| {
                resolver.check_width(fields.len(), name.span);
                (name.text, fields.len() as u32)
            });
            let (id, awaits) = (self.next_type(), &awaiting[declaration.name.text]);
            let parameters = self
                .unit
                .arena
                .alloc_slice_fill_with(declaration.parameters.len(), |index| {
                    awaits.get(index) == Some(&true)
                });
            let sort = if declaration.is_opaque {
                TypeSort::Opaque
            } else {
                TypeSort::Open
            };
            let data = self.alloc(DataType {
                id,
                name: declaration.name.text,
                sort,
                parameters,
                constructors,
            });
            self.types.push(data);
            self.scope.define_type(data, |name| name);
            self.exports.push((declaration.name, Exported::Type(id)));
            self.note_definition(declaration.name, Symbol::Type(id));
            for (rank, &(name, _)) in (0..).zip(declaration.constructors) {
                self.note_definition(name, Symbol::Constructor(id, rank));
            }
        }
        let mut next = first;
        Item::Types(self.each(declarations, |resolver, declaration| {
            next += 1;
            let data = resolver.types[next - 1];
            TypeDeclaration {
                data,
                parameters: resolver.type_parameters(
                    declaration.name.text,
                    declaration.parameters,
                    data.parameters,
                ),
                fields: resolver.each(declaration.constructors, |resolver, (_, fields)| {
                    resolver.each(fields, Self::annotation)
                }),
            }
        }))
    }

    pub(super) fn annotation(&mut self, annotation: &syntax::Type<'a>) -> Type<'a> {
        self.kinded(annotation, false)
    }

    /// A type that awaits one more argument, or none.
    pub(super) fn kinded(&mut self, annotation: &syntax::Type<'a>, awaits: bool) -> Type<'a> {
        let kind = self
            .nested(annotation.span, |resolver| {
                resolver.type_kind(annotation, awaits)
            })
            .flatten();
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
                Some(
                    Meaning::Type(_, 0)
                        | Meaning::Alias(_, 0)
                        | Meaning::String
                        | Meaning::Data(DataType { parameters: [], .. })
                )
            )
        })
    }

    fn type_variable(&mut self, name: Option<&'a str>, awaits: bool, span: Span) -> TypeVariableId {
        if let Some((name, &(known, awaited))) =
            name.and_then(|name| Some((name, self.type_variables.known.get(name)?)))
        {
            self.type_variables.repeated.push(name);
            if awaits == awaited {
                return known;
            }
            self.report(|_| {
                Diagnostic::at(
                    span,
                    Kind::MixedKinds {
                        name: name.to_owned(),
                    },
                )
            });
            return self.new_type_variable();
        }
        let meant = name.and_then(|name| self.type_spelled(name));
        if let Some(owner) = self.type_variables.closed_by {
            self.report(|_| errors::unbound_type_variable(name, meant, owner, span));
        } else if let Some((name, meant)) = name.map(str::to_owned).zip(meant) {
            let hint = Advice::did_you_mean(span, meant);
            self.warn(Diagnostic::at(span, Kind::LowerCaseType { name }).hint(hint));
        }
        match name {
            Some(name) => self.add_type_variable(name, awaits),
            None => self.new_type_variable(),
        }
    }

    /// The trait that a name stands for, unless that has been reported.
    pub(super) fn need(&mut self, name: Name<'a>) -> Option<Need> {
        match self.use_name(Space::Type, name) {
            Some(Meaning::Need(need)) => return Some(need),
            Some(_) => self.report(|_| {
                Diagnostic::at(
                    name.span,
                    Kind::NotATrait {
                        name: name.text.to_owned(),
                    },
                )
            }),
            None => self.report(|resolver| resolver.unknown(Space::Type, Sort::Trait, name)),
        }
        None
    }

    /// What stands before `=>`.
    pub(super) fn context(&mut self, context: &syntax::Type<'a>) -> &'a [Constraint] {
        let parts = match context.kind {
            syntax::TypeKind::Builtin(Head::Tuple, parts) => parts,
            _ => std::slice::from_ref(context),
        };
        let constraints: Vec<Constraint> = parts
            .iter()
            .filter_map(|part| self.constraint(part))
            .collect();
        self.unit.arena.alloc_slice_copy(&constraints)
    }

    fn constraint(&mut self, written: &syntax::Type<'a>) -> Option<Constraint> {
        use syntax::TypeKind::{Named, Variable};
        let Named(
            name,
            &[
                syntax::Type {
                    kind: Variable(variable),
                    span,
                },
            ],
        ) = written.kind
        else {
            self.report(|_| Diagnostic::at(written.span, Kind::BadContext));
            return None;
        };
        let need = self.need(*name)?;
        let awaits = match need {
            // Whatever a variable stands for may be asked to be `Storable`.
            Need::Trait(id) if self.traits.as_core(id) == Some(Core::Storable) => self
                .type_variables
                .known
                .get(variable)
                .is_some_and(|known| known.1),
            Need::Trait(id) => self.traits.get(id).awaits,
            Need::Bound(_) => false,
        };
        Some(Constraint {
            need,
            variable: self.type_variable(Some(variable), awaits, span),
            span,
        })
    }

    /// Nothing, if an error has been reported.
    fn type_kind(&mut self, annotation: &syntax::Type<'a>, awaits: bool) -> Option<TypeKind<'a>> {
        use syntax::TypeKind as Written;
        let span = annotation.span;
        Some(match annotation.kind {
            Written::Variable(name) => {
                TypeKind::Variable(self.type_variable(Some(name), awaits, span))
            }
            Written::Named(name, arguments) => self.named_type(*name, arguments, awaits, span)?,
            Written::Builtin(Head::List, []) if awaits => TypeKind::Apply(Head::List, &[]),
            kind if awaits || matches!(kind, Written::Builtin(Head::List, [])) => {
                self.wrong_kind(span, awaits);
                return None;
            }
            Written::Anonymous => TypeKind::Variable(self.type_variable(None, false, span)),
            Written::Builtin(head, arguments) => TypeKind::Apply(
                head.map(|()| self.next_type()),
                self.each(arguments, Self::annotation),
            ),
            Written::Applied([variable, argument]) => {
                let parts = [self.kinded(variable, true), self.annotation(argument)];
                TypeKind::Apply(Head::Applied, self.alloc(parts))
            }
            Written::Qualified([context, rest]) => {
                let (rest, context) = (self.annotation(rest), self.context(context));
                TypeKind::Qualified(context, self.alloc(rest))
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
                let variable = match self.type_variables.known.contains_key(name) {
                    true => self.type_variable(Some(name), false, span),
                    false => self.add_type_variable(name, false),
                };
                let body = self.annotation(body);
                TypeKind::Recursive(variable, self.alloc(body))
            }
        })
    }

    fn wrong_kind(&mut self, span: Span, awaits: bool) {
        let name = self.unit.source.slice(span).to_owned();
        self.report(|_| Diagnostic::at(span, Kind::WrongKind { name, awaits }));
    }

    fn named_type(
        &mut self,
        name: Name<'a>,
        written: &[syntax::Type<'a>],
        awaits: bool,
        span: Span,
    ) -> Option<TypeKind<'a>> {
        let meaning = self.look_up(Space::Type, name);
        let kinds = if let Some(Meaning::Data(data)) = meaning {
            data.parameters
        } else {
            &[]
        };
        let mut remaining = kinds.iter();
        let arguments = self.each(written, |resolver, argument| {
            resolver.kinded(argument, remaining.next() == Some(&true))
        });
        let (kind, parameters) = match meaning? {
            Meaning::Type(head, parameters) => (TypeKind::Apply(head, arguments), parameters),
            Meaning::Data(data) => (
                TypeKind::Apply(Head::Declared(data.id), arguments),
                kinds.len(),
            ),
            Meaning::Alias(alias, parameters) => (TypeKind::Alias(alias, arguments), parameters),
            Meaning::Need(_) => {
                let name = || name.text.to_owned();
                self.report(|_| {
                    Diagnostic::at(span, Kind::TraitAsType { name: name() })
                        .hint(Advice::InContext { name: name() })
                });
                return None;
            }
            _ => {
                let character = Type {
                    kind: TypeKind::Apply(Head::Char, &[]),
                    span,
                };
                (TypeKind::Apply(Head::List, self.alloc([character])), 0)
            }
        };
        let may_await = matches!(
            kind,
            TypeKind::Apply(Head::Io | Head::Array | Head::Declared(_), _)
        ) && kinds.last() != Some(&true);
        let given = arguments.len();
        if awaits && !(may_await && given + 1 == parameters) {
            self.wrong_kind(span, true);
        } else if !awaits && given != parameters {
            let name = name.text.to_owned();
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
        } else {
            return Some(kind);
        }
        None
    }
}

//! Finds which type parameters stand for a type that awaits an argument, as `m` does in `m (Maybe a)`.
//! That must be known before the types that use them are read, so this looks at the syntax.

use super::Resolver;
use super::scope::{Meaning, Space};
use super::tree::Need;
use crate::front::syntax::tree::{Type, TypeDeclaration, TypeKind};
use rustc_hash::{FxHashMap, FxHashSet};

/// What is known so far of the parameters of a group of types.
type Group<'a> = FxHashMap<&'a str, Vec<bool>>;

impl<'a> Resolver<'a> {
    /// For each of some variables, whether these types give it an argument.
    pub(super) fn awaiting<'t>(
        &self,
        variables: &[&str],
        types: impl Iterator<Item = &'t Type<'a>>,
    ) -> Vec<bool>
    where
        'a: 't,
    {
        let applied = self.applied_variables(types.collect(), &Group::default());
        variables
            .iter()
            .map(|variable| applied.contains(variable))
            .collect()
    }

    /// The same for the parameters of each type of a group, which may pass them to each other.
    pub(super) fn awaiting_in_group(&self, declarations: &[TypeDeclaration<'a>]) -> Group<'a> {
        let none =
            |each: &TypeDeclaration<'a>| (each.name.text, vec![false; each.parameters.len()]);
        let mut group: Group = declarations.iter().map(none).collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for declaration in declarations.iter().chain(declarations.iter().rev()) {
                let fields = declaration.constructors.iter().flat_map(|each| each.1);
                let applied = self.applied_variables(fields.collect(), &group);
                let known = group.entry(declaration.name.text).or_default();
                for (awaits, parameter) in known.iter_mut().zip(declaration.parameters) {
                    has_changed |=
                        applied.contains(parameter.text) && !std::mem::replace(awaits, true);
                }
            }
        }
        group
    }

    fn applied_variables(&self, mut work: Vec<&Type<'a>>, group: &Group) -> FxHashSet<&'a str> {
        let mut applied = FxHashSet::default();
        let mut note = |ty: &Type<'a>| {
            if let TypeKind::Variable(name) = ty.kind {
                applied.insert(name);
            }
        };
        while let Some(ty) = work.pop() {
            match ty.kind {
                TypeKind::Variable(_) | TypeKind::Anonymous => {}
                TypeKind::Applied([variable, argument]) => {
                    note(variable);
                    work.push(argument);
                }
                TypeKind::Named(name, arguments) => {
                    let awaits =
                        match (group.get(name.text), self.scope.get(Space::Type, name.text)) {
                            (Some(known), _) => known,
                            (_, Some(Meaning::Data(data))) => data.parameters,
                            (_, Some(Meaning::Need(Need::Trait(id)))) => {
                                std::slice::from_ref(&self.traits.get(id).awaits)
                            }
                            _ => &[],
                        };
                    for (argument, _) in arguments.iter().zip(awaits).filter(|pair| *pair.1) {
                        note(argument);
                    }
                    work.extend(arguments);
                }
                TypeKind::Builtin(_, parts) => work.extend(parts),
                TypeKind::Qualified(parts) => work.extend(parts),
                TypeKind::Row(_, fields, _) => work.extend(fields.iter().map(|field| &field.1)),
                TypeKind::Recursive(_, body) => work.push(body),
            }
        }
        applied
    }
}

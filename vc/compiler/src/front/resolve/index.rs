//! What an editor needs to know of a file's names: what each stands for, and what is in scope where.

use super::Resolver;
use super::scope::{Meaning, Point, Scope};
use super::tree::{AliasRef, Exported, Name, Need, Variable};
use crate::base::source::Span;
use crate::library::loaded::TypeRef;

/// What a name stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol {
    Variable(Variable),
    Constructor(TypeRef, u32),
    Type(TypeRef),
    Trait(TypeRef),
    Alias(AliasRef),
    /// A type or a trait that no file declares.
    Builtin,
}

#[derive(Clone, Copy)]
pub struct Mention<'a> {
    pub name: Name<'a>,
    pub symbol: Symbol,
    pub is_definition: bool,
}

#[derive(Default)]
pub struct Index<'a> {
    /// In the order of the text, as are the others.
    pub mentions: Vec<Mention<'a>>,
    /// The labels of records, wherever they stand.
    pub labels: Vec<Name<'a>>,
    /// The scope at the start of each expression and top-level declaration, and at the end of the file.
    pub points: Vec<(u32, Point)>,
    pub scope: Scope<'a>,
}

impl Symbol {
    /// Whether its name is among those of types, and not of values.
    pub fn is_type(self) -> bool {
        !matches!(self, Self::Variable(_) | Self::Constructor(..))
    }
}

impl From<Meaning<'_>> for Symbol {
    fn from(meaning: Meaning) -> Self {
        match meaning {
            Meaning::Value(variable, _) => Self::Variable(variable),
            Meaning::Constructor(constructor) => {
                Self::Constructor(constructor.owner.id, constructor.rank)
            }
            Meaning::Data(data) => Self::Type(data.id),
            Meaning::Need(Need::Trait(id)) => Self::Trait(id),
            Meaning::Alias(alias, _) => Self::Alias(alias),
            Meaning::Type(..) | Meaning::Need(Need::Bound(_)) | Meaning::String => Self::Builtin,
        }
    }
}

impl<'a> Index<'a> {
    pub(super) fn finish(mut self, scope: Scope<'a>) -> Self {
        self.mentions
            .retain(|mention| !mention.name.text.is_empty());
        self.mentions.sort_by_key(|mention| mention.name.span);
        self.mentions.dedup_by_key(|mention| mention.name.span);
        self.labels.sort_by_key(|label| label.span);
        self.points.push((u32::MAX, scope.mark()));
        self.points.sort_by_key(|point| point.0);
        Self { scope, ..self }
    }
}

impl<'a> Resolver<'a> {
    fn note(&mut self, name: Name<'a>, symbol: Symbol, is_definition: bool) {
        if let Some(index) = &mut self.index {
            index.mentions.push(Mention {
                name,
                symbol,
                is_definition,
            });
        }
    }

    pub(super) fn note_definition(&mut self, name: Name<'a>, symbol: Symbol) {
        self.note(name, symbol, true);
    }

    pub(super) fn note_use(&mut self, name: Name<'a>, symbol: Symbol) {
        self.note(name, symbol, false);
    }

    /// Notes that an instance names a method of a trait.
    pub(super) fn note_method(&mut self, name: Name<'a>, of: TypeRef) {
        if self.index.is_none() {
            return;
        }
        let method = if of.library == self.unit.id {
            let is_earlier =
                |export: &&(Name, Exported)| !matches!(export.1, Exported::Type(id) if id == of);
            self.exports
                .iter()
                .skip_while(is_earlier)
                .find_map(|export| match *export {
                    (other, Exported::Value(local, _)) if other.text == name.text => {
                        Some(Variable::Local(local))
                    }
                    _ => None,
                })
        } else {
            self.unit
                .libraries
                .own_value(of.library, name.text)
                .map(Variable::Imported)
        };
        if let Some(method) = method {
            self.note_use(name, Symbol::Variable(method));
        }
    }

    pub(super) fn note_label(&mut self, label: Name<'a>) {
        if let Some(index) = &mut self.index {
            index.labels.push(label);
        }
    }

    pub(super) fn note_scope(&mut self, at: Span) {
        if let Some(index) = &mut self.index {
            index.points.push((at.start, self.scope.mark()));
        }
    }
}

//! The top-level declarations of a file.

use super::names::NameKind;
use super::{Analysis, Facts};
use crate::base::source::Span;
use crate::front::resolve::index::{Mention, Symbol};
use crate::front::resolve::tree::{Exported, LocalId, Variable};
use rustc_hash::FxHashSet;

pub struct Declared {
    pub name: String,
    pub kind: NameKind,
    /// Of its name, and of all of it.
    pub span: Span,
    pub whole: Span,
    /// Its constructors or methods.
    pub members: Vec<Declared>,
}

impl Analysis {
    pub fn outline(&mut self) -> Vec<Declared> {
        self.ask(|facts| facts.outline())
    }
}

impl Facts<'_> {
    fn outline(&mut self) -> Vec<Declared> {
        let exports = self.resolved.exports.iter();
        let values: FxHashSet<LocalId> = exports
            .clone()
            .filter_map(|export| match export.1 {
                Exported::Value(local, _) => Some(local),
                _ => None,
            })
            .collect();
        let names: FxHashSet<Span> = exports.map(|export| export.0.span).collect();
        let (mut all, declarations) = (Vec::<Declared>::new(), self.file.declarations);
        for position in 0..self.index.mentions.len() {
            let Mention {
                name,
                symbol,
                is_definition,
            } = self.index.mentions[position];
            let is_listed = is_definition
                && match symbol {
                    Symbol::Variable(Variable::Local(local)) => values.contains(&local),
                    Symbol::Constructor(..) => all.last().is_some_and(|last| {
                        last.kind == NameKind::Type && last.whole.contains(name.span)
                    }),
                    _ => names.contains(&name.span),
                };
            if !is_listed {
                continue;
            }
            let around = declarations
                .get(declarations.partition_point(|other| other.span.end < name.span.end));
            let whole = around
                .map(|around| around.span)
                .filter(|whole| whole.contains(name.span));
            let (kind, span) = (self.kind(symbol), name.span);
            let declared = Declared {
                name: name.text.to_owned(),
                kind,
                span,
                whole: whole.unwrap_or(span),
                members: Vec::new(),
            };
            match all.last_mut() {
                Some(owner)
                    if owner.whole.contains(span)
                        && (kind == NameKind::Constructor || owner.kind == NameKind::Trait) =>
                {
                    owner.members.push(Declared {
                        whole: span,
                        ..declared
                    });
                }
                _ => all.push(declared),
            }
        }
        all
    }
}

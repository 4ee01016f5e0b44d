//! The types and the comments of names and expressions, as text.

use super::names::member;
use super::{Analysis, Facts};
use crate::base::source::Span;
use crate::front::resolve::index::{Mention, Symbol};
use crate::front::resolve::tree::{AliasRef, LocalId, Variable};
use crate::front::syntax::tree::DeclarationKind;
use crate::front::types::{Graph, Printer, Type};
use crate::library::loaded::ExportRef;
use crate::session::describe::{self, prefix_form};
use bytecode_spec::Item;

/// How many lines of a declaration are shown.
const MAX_LINES: usize = 24;

pub struct Hover {
    pub span: Span,
    /// In V's syntax: the type at this place, and then the general one if that differs.
    pub code: String,
    pub documentation: Option<String>,
}

impl Analysis {
    pub fn hover(&mut self, offset: u32) -> Option<Hover> {
        self.ask(|facts| match facts.mention_at(offset) {
            Some(mention)
                if offset < mention.name.span.end
                    || facts
                        .token_at(offset)
                        .is_none_or(|token| token.0.closes() || !token.0.ends_operand()) =>
            {
                facts.describe(mention)
            }
            _ => facts.describe_expression(offset),
        })
    }

    /// The end of each top-level name that is bound without an annotation of its own, and its type.
    pub fn inferred_types(&mut self, within: Span) -> Vec<(u32, String)> {
        self.ask(|facts| {
            let mut hints = Vec::new();
            for position in 0..facts.resolved.exports.len() {
                let (name, crate::front::resolve::tree::Exported::Value(local, _)) =
                    facts.resolved.exports[position]
                else {
                    continue;
                };
                let after = &facts.unit.source.text[name.span.end as usize..];
                let is_operator = prefix_form(name.text) != name.text;
                let after = after
                    .strip_prefix(')')
                    .filter(|_| is_operator)
                    .unwrap_or(after);
                let is_bare =
                    !after.trim_start().starts_with(':') || after.trim_start().starts_with("::");
                if within.contains(name.span)
                    && is_bare
                    && facts.unit.source.slice(name.span) == name.text
                    && !facts.is_label(name.span)
                {
                    let end = (facts.unit.source.text.len() - after.len()) as u32;
                    hints.extend(facts.general_type(local).map(|ty| (end, ty)));
                }
            }
            hints
        })
    }
}

impl<'a> Facts<'a> {
    fn print(&self, graph: &Graph) -> String {
        let type_name = |declared| self.resolved.type_name(self.unit, declared);
        let text = Printer::new(graph, &type_name).scheme();
        match text.char_indices().nth(2000) {
            Some((end, _)) => text[..end].to_owned() + "…",
            None => text,
        }
    }

    pub(super) fn show(&mut self, ty: Type) -> String {
        let graph = self.typing.store.graph(&[ty], &[]);
        self.print(&graph)
    }

    /// Nothing if its definition has an error, which leaves it a type that fits every use.
    fn general_type(&mut self, local: LocalId) -> Option<String> {
        let binding = self.typing.try_binding(local)?.clone();
        let store = &mut self.typing.store;
        if store.is_variable(binding.ty) && store.origin(binding.ty) == Span::NONE {
            return None;
        }
        let graph = self.typing.scheme(binding.ty, &binding.context, &[]);
        Some(self.print(&graph))
    }

    /// The smallest place with a type, among those that pass a test.
    pub(super) fn smallest(&self, is_wanted: impl Fn(Span) -> bool) -> Option<(Span, Type)> {
        let places = self
            .typing
            .places
            .iter()
            .rev()
            .filter(|place| is_wanted(place.0));
        places
            .min_by_key(|place| place.0.end.saturating_sub(place.0.start))
            .copied()
    }

    fn describe_expression(&mut self, offset: u32) -> Option<Hover> {
        let (_, token) = self.token_at(offset)?;
        let (span, ty) = self.smallest(|span| span.contains(token))?;
        let label = self
            .is_label(span)
            .then(|| format!("{} : ", self.unit.source.slice(span)));
        Some(Hover {
            span,
            code: label.unwrap_or_default() + &self.show(ty),
            documentation: None,
        })
    }

    fn describe(&mut self, mention: Mention<'a>) -> Option<Hover> {
        let (Mention { name, symbol, .. }, source) = (mention, self.unit.source);
        let is_name = |span: Span| {
            span.contains(name.span)
                && source.slice(span).trim_matches(['(', ')', ' ']) == source.slice(name.span)
        };
        let (general, documentation) = self.summary(symbol, name.text);
        let here = self
            .smallest(is_name)
            .filter(|_| !mention.is_definition || general.is_none());
        let here = here.map(|(_, ty)| self.show(ty));
        let name = prefix_form(member(name.text));
        let code = match (here, general) {
            (Some(here), Some(general))
                if !general.ends_with(&format!(" : {here}"))
                    && !general.ends_with(&format!(" => {here}")) =>
            {
                format!("{name} : {here}\n// In general:\n{general}")
            }
            (_, Some(general)) => general,
            (here, None) => format!("{name} : {}", here?),
        };
        Some(Hover {
            span: mention.name.span,
            code,
            documentation,
        })
    }

    fn export(&self, symbol: Symbol) -> Option<ExportRef> {
        let libraries = self.unit.libraries;
        match symbol {
            Symbol::Variable(Variable::Imported(export)) | Symbol::Alias(AliasRef::Imported(export)) => Some(export),
            Symbol::Constructor(id, _) | Symbol::Type(id) | Symbol::Trait(id) if id.library != self.unit.id => {
                libraries.own_exports(id.library).find(|&export| {
                    matches!(libraries.export(export).item, Item::Type(index) | Item::OpaqueType(index) | Item::Trait(index) if index == id.index)
                })
            }
            _ => None,
        }
    }

    /// The signature or the declaration of something, and its comment.
    pub(super) fn summary(
        &mut self,
        symbol: Symbol,
        name: &str,
    ) -> (Option<String>, Option<String>) {
        if let Some(export) = self.export(symbol) {
            let entry = describe::entry(self.unit.libraries, export);
            return (Some(entry.signature), entry.documentation);
        }
        match symbol {
            Symbol::Variable(Variable::Local(local)) => {
                let signature = self
                    .general_type(local)
                    .map(|ty| format!("{} : {ty}", prefix_form(name)));
                (
                    signature,
                    self.comment(self.resolved.locals[local.0 as usize].name.span),
                )
            }
            Symbol::Builtin => (Some(format!("type {name}")), None),
            _ => {
                let owner = if let Symbol::Constructor(id, _) = symbol {
                    Symbol::Type(id)
                } else {
                    symbol
                };
                let places = [symbol, owner]
                    .map(|symbol| self.definition(symbol).map(|found| found.name.span));
                let comment = places
                    .into_iter()
                    .flatten()
                    .find_map(|place| self.comment(place));
                (
                    places[1].map(|place| self.declaration_text(place, name)),
                    comment,
                )
            }
        }
    }

    /// A comment belongs to the first name that is defined on the line below it.
    fn comment(&self, definition: Span) -> Option<String> {
        let (mentions, line) = (
            &self.index.mentions,
            self.unit.source.line_start(definition.start) as u32,
        );
        let on_line =
            &mentions[mentions.partition_point(|mention| mention.name.span.start < line)..];
        let first = on_line.iter().find(|mention| mention.is_definition)?;
        self.unit
            .source
            .documentation(definition.start)
            .filter(|_| first.name.span == definition)
    }

    fn declaration_text(&self, definition: Span, name: &str) -> String {
        use DeclarationKind::{Alias, Trait, Types};
        let found = self.file.declarations.iter().find(|declaration| {
            declaration.span.contains(definition)
                && matches!(declaration.kind, Types(_) | Alias(..) | Trait(..))
        });
        let Some(declaration) = found else {
            return format!("type {name}");
        };
        let lines: Vec<&str> = self.unit.source.slice(declaration.span).lines().collect();
        lines[..lines.len().min(MAX_LINES)].join("\n")
            + if lines.len() > MAX_LINES {
                "\n  …"
            } else {
                ""
            }
    }
}

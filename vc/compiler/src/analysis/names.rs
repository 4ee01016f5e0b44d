//! What the names of a file refer to, in terms that mean the same in every file.

use super::{Analysis, Facts};
use crate::base::source::Span;
use crate::front::resolve::index::{Mention, Symbol};
use crate::front::resolve::tree::{AliasRef, Exported, Variable};
use crate::front::syntax::token::Token;
use crate::front::syntax::{is_name_start, tokenise};
use crate::library::loaded::LibraryId;
use crate::session::describe::is_function;
use bytecode_spec::Head;
use rustc_hash::FxHashMap;
use std::path::PathBuf;

/// Where a library's source is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Home {
    File(PathBuf),
    /// By its import path.
    Bundled(String),
}

/// Something that a library exports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Public {
    pub home: Home,
    pub name: String,
    pub is_type: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Referent {
    /// Only this file knows it. It is defined here.
    Private(Span),
    Public(Public),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    /// Of the name alone, without a prefix or quotes.
    pub span: Span,
    pub is_definition: bool,
    /// Whether it is the label of a field too, as in `{name}`.
    pub is_label: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameKind {
    Field,
    Tag,
    Variable,
    Function,
    Constructor,
    Type,
    Trait,
    /// What `import … as` gives.
    Prefix,
    Keyword,
}

/// A name without its prefix.
pub fn member(name: &str) -> &str {
    name.split_once('.')
        .filter(|_| name.starts_with(is_name_start))
        .map_or(name, |parts| parts.1)
}

impl Analysis {
    /// The name at an offset, and what it refers to; nothing for what is built in.
    pub fn referent_at(&mut self, offset: u32) -> Option<(Span, Referent)> {
        self.ask(|facts| {
            let mention = facts.mention_at(offset)?;
            let referent = facts.referent(&mention)?;
            // The repair of broken text may have made the name up.
            let is_made_up = matches!(&referent, Referent::Private(definition)
                if facts.unit.source.text.get(definition.range()) != Some(member(mention.name.text)));
            (!is_made_up).then(|| (facts.bare(&mention), referent))
        })
    }

    /// The library whose path is written at an offset.
    pub fn library_at(&mut self, offset: u32) -> Option<Home> {
        self.ask(|facts| {
            let path = facts.tokens.windows(2).find_map(|pair| match *pair {
                [(Token::Import, _), (Token::Text(path), span)]
                    if span.range().contains(&(offset as usize)) =>
                {
                    Some(path)
                }
                _ => None,
            });
            facts.homes.get(&facts.unit.imported(path?)?).cloned()
        })
    }

    pub fn occurrences(&mut self, referent: &Referent) -> Vec<Occurrence> {
        self.ask(|facts| {
            let name = match referent {
                Referent::Private(definition) => facts
                    .unit
                    .source
                    .text
                    .get(definition.range())
                    .unwrap_or_default(),
                Referent::Public(public) => &public.name,
            };
            let mut verdicts = FxHashMap::default();
            let mentions = facts
                .index
                .mentions
                .iter()
                .filter(|mention| member(mention.name.text) == name);
            let fitting = mentions.filter(|mention| {
                *verdicts
                    .entry(mention.symbol)
                    .or_insert_with(|| facts.referent(mention).as_ref() == Some(referent))
            });
            fitting
                .map(|mention| Occurrence {
                    span: facts.bare(mention),
                    is_definition: mention.is_definition,
                    is_label: facts.is_label(mention.name.span),
                })
                .collect()
        })
    }

    /// For each name in the file, the number of the first that means the same. A rename must not change this.
    pub fn bindings(&mut self) -> Vec<usize> {
        self.ask(|facts| {
            let (mut firsts, mentions) = (
                FxHashMap::default(),
                facts.index.mentions.iter().enumerate(),
            );
            mentions
                .map(|(number, mention)| *firsts.entry(mention.symbol).or_insert(number))
                .collect()
        })
    }

    /// Every name whose kind is known, in the order of the text.
    pub fn classified(&mut self) -> Vec<(Span, NameKind)> {
        self.ask(|facts| {
            let mut all = Vec::new();
            for position in 0..facts.index.mentions.len() {
                let mention = facts.index.mentions[position];
                let (bare, prefix) = (
                    facts.bare(&mention),
                    mention.name.text.len() - member(mention.name.text).len(),
                );
                all.extend((prefix > 0).then(|| {
                    (
                        Span::new(bare.start as usize - prefix, bare.start as usize - 1),
                        NameKind::Prefix,
                    )
                }));
                all.push((bare, facts.kind(mention.symbol)));
            }
            all.retain(|&(span, _)| facts.unit.source.slice(span).starts_with(is_name_start));
            all.extend(
                facts
                    .index
                    .labels
                    .iter()
                    .map(|label| (label.span, NameKind::Field)),
            );
            let tags = facts
                .tokens
                .iter()
                .filter(|token| matches!(token.0, Token::Tag(_)));
            all.extend(tags.map(|token| (token.1, NameKind::Tag)));
            all.retain(|name| name.0.start < name.0.end);
            all.sort_by_key(|name| name.0);
            all.dedup_by_key(|name| name.0);
            all
        })
    }

    /// Whether a text is one name, and of the sort of another: an operator, a capital or neither.
    pub fn can_replace(old: &str, new: &str) -> bool {
        let [old, new] = [old, new].map(|text| {
            let (source, arena) = (
                crate::base::source::Source::decode("", text.as_bytes()),
                bumpalo::Bump::new(),
            );
            match tokenise(&source, &arena).all[..] {
                [(Token::Name(name), _)] if name == text => Some(NameKind::Variable),
                [(Token::Capital(name), _)] if name == text => Some(NameKind::Constructor),
                [(token, span)]
                    if token.is_infix()
                        && span.range() == (0..text.len())
                        && !text.starts_with('`') =>
                {
                    Some(NameKind::Function)
                }
                _ => None,
            }
        });
        old.is_some() && old == new
    }
}

impl<'a> Facts<'a> {
    /// A cursor just after a name counts as on it.
    pub(super) fn mention_at(&self, offset: u32) -> Option<Mention<'a>> {
        let mentions = &self.index.mentions;
        let after = mentions.partition_point(|mention| mention.name.span.start <= offset);
        Some(*mentions[..after].last()?).filter(|mention| offset <= mention.name.span.end)
    }

    pub(super) fn is_label(&self, span: Span) -> bool {
        self.index
            .labels
            .binary_search_by_key(&span, |label| label.span)
            .is_ok()
    }

    fn bare(&self, mention: &Mention) -> Span {
        let (name, span) = (member(mention.name.text), mention.name.span);
        let start = span.start as usize + self.unit.source.slice(span).rfind(name).unwrap_or(0);
        Span::new(start, (start + name.len()).min(span.end as usize))
    }

    /// The library that defines something, which may be this file.
    pub(super) fn library_of(&self, symbol: Symbol) -> Option<LibraryId> {
        match symbol {
            Symbol::Variable(Variable::Local(_)) | Symbol::Alias(AliasRef::Local(_)) => {
                Some(self.unit.id)
            }
            Symbol::Variable(Variable::Imported(export))
            | Symbol::Alias(AliasRef::Imported(export)) => Some(export.library),
            Symbol::Constructor(id, _) | Symbol::Type(id) | Symbol::Trait(id) => Some(id.library),
            Symbol::Builtin => None,
        }
    }

    pub(super) fn definition(&self, symbol: Symbol) -> Option<&Mention<'a>> {
        self.index
            .mentions
            .iter()
            .find(|mention| mention.is_definition && mention.symbol == symbol)
    }

    fn is_exported(&self, symbol: Symbol) -> bool {
        let is_symbol = |export: Exported| match (export, symbol) {
            (Exported::Value(local, _), Symbol::Variable(variable)) => {
                variable == Variable::Local(local)
            }
            (
                Exported::Type(own),
                Symbol::Constructor(id, _) | Symbol::Type(id) | Symbol::Trait(id),
            ) => own == id,
            (Exported::Alias(node), Symbol::Alias(alias)) => alias == AliasRef::Local(node),
            _ => false,
        };
        self.resolved
            .exports
            .iter()
            .any(|export| is_symbol(export.1))
            && self
                .resolved
                .exported(self.unit)
                .iter()
                .any(|export| is_symbol(export.1))
    }

    fn referent(&self, mention: &Mention) -> Option<Referent> {
        let (symbol, name) = (mention.symbol, member(mention.name.text));
        let library = self.library_of(symbol)?;
        if library == self.unit.id
            && !(self.is_exported(symbol) && self.is_last_of_its_name(symbol, name))
        {
            // In `let rec f = rec g x -> …`, one function has two names.
            let definition = self
                .definition(symbol)
                .filter(|found| found.name.text == name)?;
            return Some(Referent::Private(self.bare(definition)));
        }
        Some(Referent::Public(Public {
            home: self.homes.get(&library)?.clone(),
            name: name.to_owned(),
            is_type: symbol.is_type(),
        }))
    }

    fn is_last_of_its_name(&self, symbol: Symbol, name: &str) -> bool {
        let mut later = self
            .index
            .mentions
            .iter()
            .rev()
            .filter(|other| other.is_definition && other.name.text == name);
        let last = later.find(|other| {
            other.symbol.is_type() == symbol.is_type() && self.is_exported(other.symbol)
        });
        last.is_some_and(|last| last.symbol == symbol)
    }

    pub(super) fn kind(&mut self, symbol: Symbol) -> NameKind {
        let is_function = match symbol {
            Symbol::Variable(Variable::Local(local)) => {
                let ty = self.typing.try_binding(local).map(|binding| binding.ty);
                ty.is_some_and(|ty| self.typing.store.arguments(ty, Head::Function).is_some())
            }
            Symbol::Variable(Variable::Imported(export)) => self
                .unit
                .libraries
                .value(export)
                .is_some_and(|value| is_function(&value.scheme)),
            Symbol::Constructor(..) => return NameKind::Constructor,
            Symbol::Trait(_) => return NameKind::Trait,
            Symbol::Type(_) | Symbol::Alias(_) | Symbol::Builtin => return NameKind::Type,
        };
        if is_function {
            NameKind::Function
        } else {
            NameKind::Variable
        }
    }
}

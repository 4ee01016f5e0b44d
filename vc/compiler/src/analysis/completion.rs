//! What could be written at a place.
//!
//! The text there is usually unfinished, so the tokens before the cursor choose what is offered, and the
//! types come from whatever the parser's repair has made of it.

use super::names::NameKind;
use super::{Analysis, Facts};
use crate::base::source::Span;
use crate::front::resolve::index::Symbol;
use crate::front::syntax::token::{Spanned, Token};
use crate::front::syntax::{KEYWORDS, is_name_start};
use crate::front::types::{Term, Type};
use bytecode_spec::{Head, RowKind, TypeNode};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use unicode_ident::is_xid_continue;

/// How many are offered at once.
const MAX_COMPLETIONS: usize = 300;

pub struct Completion {
    pub label: String,
    pub kind: NameKind,
    pub detail: Option<String>,
    pub documentation: Option<String>,
}

pub struct Completions {
    /// The start of a word, which each would replace.
    pub span: Span,
    /// The best first.
    pub items: Vec<Completion>,
    /// Whether some that fit were left out.
    pub has_more: bool,
}

impl Completion {
    pub fn plain(label: &str, kind: NameKind) -> Self {
        Self {
            label: label.to_owned(),
            kind,
            detail: None,
            documentation: None,
        }
    }
}

fn is_in_name(character: char) -> bool {
    is_xid_continue(character) || "'?".contains(character)
}

/// The name that a text ends in, which may be empty.
fn last_name(text: &str) -> &str {
    text[text.trim_end_matches(is_in_name).len()..].trim_start_matches(['\'', '?'])
}

/// Whether a name starts with the first of these letters, and has the others in order.
fn fits(name: &str, typed: &str) -> bool {
    let (mut letters, mut typed) = (
        name.chars().flat_map(char::to_lowercase),
        typed.chars().flat_map(char::to_lowercase),
    );
    let first = letters.next();
    first.is_some()
        && typed.next().is_none_or(|wanted| first == Some(wanted))
        && typed.all(|wanted| letters.any(|letter| letter == wanted))
}

impl Analysis {
    pub fn complete(&mut self, offset: u32) -> Completions {
        self.ask(|facts| {
            let typed = last_name(&facts.unit.source.text[..offset as usize]);
            let span = Span::new(offset as usize - typed.len(), offset as usize);
            let mut items = facts.complete(span, typed);
            items.retain(|item| fits(&item.label, typed));
            let has_more = items.len() > MAX_COMPLETIONS;
            items.truncate(MAX_COMPLETIONS);
            Completions {
                span,
                items,
                has_more,
            }
        })
    }
}

impl<'a> Facts<'a> {
    pub(super) fn token_at(&self, offset: u32) -> Option<Spanned<'a>> {
        let token = self
            .tokens
            .get(self.tokens.partition_point(|token| token.1.end <= offset))?;
        (token.1.start <= offset).then_some(*token)
    }

    /// The tokens that end by an offset.
    fn before(&self, offset: u32) -> &[Spanned<'a>] {
        &self.tokens[..self
            .tokens
            .partition_point(|token| token.1.end <= offset && token.1.start < offset)]
    }

    fn is_in_code(&self, offset: u32) -> bool {
        let source = self.unit.source;
        match self.token_at(offset) {
            Some((Token::Text(_) | Token::BeforeHole(_) | Token::Char(_), span))
                if span.start < offset =>
            {
                false
            }
            _ => {
                let start = self
                    .before(offset)
                    .last()
                    .map_or(0, |last| last.1.end as usize);
                !source.text[start.max(source.line_start(offset))..offset as usize].contains("//")
            }
        }
    }

    fn complete(&mut self, word: Span, typed: &str) -> Vec<Completion> {
        let before = &self.unit.source.text[..word.start as usize];
        if !self.is_in_code(word.start) || typed.starts_with(|c: char| c.is_ascii_digit()) {
            return Vec::new();
        }
        if before.ends_with('`') && !typed.starts_with(char::is_lowercase) {
            return self.tags(word);
        }
        if let Some(left) = before.strip_suffix('.') {
            let prefix = last_name(left);
            if prefix.starts_with(char::is_uppercase) {
                return self.names(word, &before[left.len() - prefix.len()..], typed);
            }
            if prefix.starts_with(is_name_start) || left.ends_with([')', ']', '}']) {
                let whole = self.type_before(left.len() as u32);
                return self.fields(whole, word, typed);
            }
        }
        match self.path_start(word.start) {
            Some(whole) => self.fields(whole, word, typed),
            None => self.names(word, "", typed),
        }
    }

    fn type_before(&self, dot: u32) -> Option<Type> {
        self.smallest(|span| span.end == dot).map(|place| place.1)
    }

    /// If a path can start at an offset: the type that it would be followed in, if that is known.
    fn path_start(&mut self, offset: u32) -> Option<Option<Type>> {
        let before = self.before(offset);
        let (&(previous, place), mut depth) = (before.last()?, 0);
        let opener = before.iter().rposition(|token| {
            depth += i32::from(token.0.closes()) - i32::from(token.0.opens());
            depth < 0
        });
        let (start, span) = match (
            previous,
            opener.and_then(|opener| before.get(opener.checked_sub(1)?..=opener)),
        ) {
            (Token::Hash | Token::Update, _) => (previous, place),
            (
                Token::OpenBrace | Token::Semicolon,
                Some(&[start @ (Token::Update, _), (Token::OpenBrace, _)]),
            )
            | (
                Token::OpenParen | Token::Comma,
                Some(
                    &[
                        start @ (Token::Hash | Token::FieldDot | Token::Update, _),
                        (Token::OpenParen, _),
                    ],
                ),
            ) => start,
            _ => return None,
        };
        if start == Token::FieldDot {
            return Some(self.type_before(span.start));
        }
        // In parentheses, it counts as starting at the first of them.
        let source = self.unit.source;
        let starts_here = |other: Span| {
            other.start <= span.start
                && span.end <= other.end
                && source.text[other.start as usize..span.start as usize]
                    .chars()
                    .all(|c| c == '(' || c == ' ')
        };
        let head = if start == Token::Hash {
            Head::Accessor
        } else {
            Head::Function
        };
        let found = self.smallest(starts_here);
        Some(found.and_then(|(_, ty)| Some(self.typing.store.arguments(ty, head)?[0])))
    }

    /// The fields of a type. The label that is being typed may have made it clash with the record that it was
    /// meant for, so the fields of that count too. With no clue, any label of the file will do.
    fn fields(&mut self, whole: Option<Type>, word: Span, typed: &str) -> Vec<Completion> {
        let around = self.top_level_at(word.start);
        let label = self
            .index
            .labels
            .iter()
            .find(|label| label.span.contains(word))
            .map_or(typed, |label| label.text);
        let misses = self
            .typing
            .misses
            .iter()
            .filter(|miss| miss.0 == label && around.contains(miss.1));
        let (missed, mut fields) = (misses.map(|miss| miss.2).next(), BTreeMap::new());
        let mut is_known = false;
        for row in whole.into_iter().chain(missed) {
            let (own, tail) = match self.typing.store.term(row) {
                Term::Row(RowKind::Record, ..) => self.typing.store.flatten(row),
                Term::Variable(_) | Term::Apply(Head::Function, _) => continue,
                _ => return Vec::new(),
            };
            is_known |= tail.is_none();
            fields.extend(
                own.iter()
                    .filter(|field| tail.is_none() || field.0 != label)
                    .map(|field| (field.0, Some(field.1))),
            );
        }
        if fields.is_empty() && !is_known {
            let others = self
                .index
                .labels
                .iter()
                .filter(|other| !other.span.contains(word));
            fields.extend(others.map(|other| (other.text, None)));
        }
        let fitting = fields
            .into_iter()
            .filter(|field| fits(field.0, typed))
            .take(MAX_COMPLETIONS + 1);
        fitting
            .map(|(label, ty)| Completion {
                detail: ty.map(|ty| self.show(ty)),
                ..Completion::plain(label, NameKind::Field)
            })
            .collect()
    }

    /// Those in the types around the cursor, and then the others in the file.
    fn tags(&mut self, word: Span) -> Vec<Completion> {
        let around = self.top_level_at(word.start);
        let types: Vec<Type> = self
            .typing
            .places
            .iter()
            .filter(|place| around.contains(place.0))
            .map(|place| place.1)
            .collect();
        let graph = self.typing.store.graph(&types, &[]);
        let near = graph.nodes.iter().flat_map(|node| match node {
            TypeNode::Row {
                kind: RowKind::Variant,
                fields,
                ..
            } => &fields[..],
            _ => &[],
        });
        let written = self.tokens.iter().filter_map(|&(token, span)| match token {
            Token::Tag(tag) => Some((tag, span.contains(word))),
            _ => None,
        });
        let mut seen: FxHashSet<&str> = written
            .clone()
            .filter(|tag| tag.1)
            .map(|tag| tag.0)
            .collect();
        let all = near.map(|field| field.0).chain(written.map(|tag| tag.0));
        all.filter(|tag| seen.insert(tag))
            .map(|tag| Completion::plain(tag, NameKind::Tag))
            .collect()
    }

    /// The names in scope that have a prefix, innermost first.
    fn names(&mut self, word: Span, prefix: &str, typed: &str) -> Vec<Completion> {
        let (points, start) = (&self.index.points, word.start - prefix.len() as u32);
        let previous = self.before(start).last().copied();
        // After an operand the scope is still that operand's; anywhere else it is that of what follows.
        let next =
            points.partition_point(|point| point.0 < previous.map_or(0, |token| token.1.end));
        let goes_on =
            previous.is_some_and(|token| token.0.ends_operand()) && points[next].0 > start;
        let point = points[next.saturating_sub(usize::from(goes_on))].1;

        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        for entry in self.index.scope.entries_at(point) {
            let Some(name) = entry
                .name
                .strip_prefix(prefix)
                .filter(|name| name.starts_with(is_name_start))
            else {
                continue;
            };
            let (name, symbol) = match name.split_once('.') {
                Some((prefix, _)) => (prefix, None),
                None => (name, Some(Symbol::from(entry.meaning))),
            };
            if fits(name, typed) && seen.insert((name, symbol.map(Symbol::is_type))) {
                found.push((name, symbol));
            }
        }
        // In a large file, the nearest of its own names must not crowd out all that is imported.
        let is_own = |symbol: Option<Symbol>| {
            symbol.and_then(|symbol| self.library_of(symbol)) == Some(self.unit.id)
        };
        let mut own = 0;
        found.sort_by_cached_key(|&(name, symbol)| {
            own += usize::from(is_own(symbol));
            (
                !name.starts_with(typed),
                is_own(symbol) && own > MAX_COMPLETIONS / 3,
            )
        });
        let keywords = KEYWORDS.iter().filter(|_| prefix.is_empty());
        let mut items: Vec<Completion> = found
            .into_iter()
            .take(MAX_COMPLETIONS + 1)
            .map(|(name, symbol)| self.name(name, symbol))
            .collect();
        items.extend(keywords.map(|keyword| Completion::plain(keyword, NameKind::Keyword)));
        items
    }

    fn name(&mut self, name: &str, symbol: Option<Symbol>) -> Completion {
        let Some(symbol) = symbol else {
            return Completion::plain(name, NameKind::Prefix);
        };
        let plain = Completion::plain(name, self.kind(symbol));
        if !matches!(symbol, Symbol::Variable(_)) {
            return plain;
        }
        let (signature, documentation) = self.summary(symbol, name);
        let detail =
            signature.and_then(|signature| Some(signature.split_once(" : ")?.1.to_owned()));
        Completion {
            detail,
            documentation,
            ..plain
        }
    }
}

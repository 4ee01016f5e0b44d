//! Settles the tokens whose meaning depends on their neighbours, so that the grammar stays LALR(1):
//! field dots, the words that are keywords only in places, the brace that ends the head of a trait or
//! an instance, the optional `;` after an import, and the start of `pattern <- expr`.

use super::token::{Spanned, Token};
use super::{MAX_NESTING, errors};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use Token::*;

/// What an open bracket belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    /// It holds where its item starts, while that may be a pattern.
    Do(Option<usize>),
    Update,
    /// The parentheses or the index of a step in a path.
    Step,
    Instances,
    Other,
}

struct Settler<'r, 'a> {
    raw: &'r [Spanned<'a>],
    tokens: Vec<Spanned<'a>>,
    brackets: Vec<Bracket>,
    /// The bracket that was closed last.
    closed: Option<Bracket>,
    /// While the head of a trait or an instance is being read: how many brackets are open around it.
    head_depth: Option<usize>,
}

pub fn settle<'a>(raw: &[Spanned<'a>]) -> Result<Vec<Spanned<'a>>, Diagnostic> {
    let tokens = Vec::with_capacity(raw.len() + raw.len() / 16);
    let mut settler = Settler {
        raw,
        tokens,
        brackets: Vec::new(),
        closed: None,
        head_depth: None,
    };
    for (index, &(_, span)) in raw.iter().enumerate() {
        let token = settler.meaning(index);
        settler.push(token, span);
        if settler.brackets.len() > MAX_NESTING {
            return Err(errors::too_deep(span));
        }
        if settler.ends_import(index) && settler.ahead(index, 1) != Some(Semicolon) {
            settler.push(Semicolon, span.after());
        }
    }
    Ok(settler.tokens)
}

impl<'a> Settler<'_, 'a> {
    fn ahead(&self, index: usize, distance: usize) -> Option<Token<'a>> {
        self.raw.get(index + distance).map(|next| next.0)
    }

    fn previous(&self) -> Option<Token<'a>> {
        self.tokens.last().map(|last| last.0)
    }

    fn meaning(&self, index: usize) -> Token<'a> {
        let token = self.raw[index].0;
        match (token, &self.tokens[..]) {
            (Operator("."), _) if self.is_field_dot(index) => FieldDot,
            (Name("cases"), _)
                if self.previous() != Some(FieldDot)
                    && self.ahead(index, 1) == Some(OpenBrace)
                    && matches!(self.ahead(index, 2), Some(Tag(_) | Ellipsis | CloseBrace)) =>
            {
                Cases
            }
            (Name("as"), [.., (Import, _), (Text(_), _)] | [.., (OpenParen, _), (Name(_), _)]) => {
                As
            }
            (Name("opaque"), [.., (Type, _)]) => Opaque,
            (Name("trait"), [.., (Type, _)]) => Trait,
            (Name("instance"), [.., (Type, _)]) => Instance,
            (OpenBrace, _) if self.ends_head() => OpenBody,
            _ => token,
        }
    }

    /// Whether a brace here starts the body. Just after the trait's name it would be a record type.
    fn ends_head(&self) -> bool {
        let has_only_trait = matches!(
            self.tokens[..],
            [
                ..,
                (Instance | FatArrow | Semicolon | OpenBrace, _),
                (Capital(_) | QualifiedCapital(_), _)
            ]
        );
        self.head_depth == Some(self.brackets.len())
            && self.previous() != Some(Instance)
            && !has_only_trait
    }

    /// A dot that nothing follows counts too, since then it is a field that is missing.
    fn is_field_dot(&self, index: usize) -> bool {
        let Some(&[(before, left), (_, dot)]) = self.raw.get(index.wrapping_sub(1)..=index) else {
            return false;
        };
        let ends_step = matches!(
            before,
            Name(_) | QualifiedName(_) | Quoted(_) | CloseParen | CloseBrace
        ) || (before == CloseBracket && self.closed == Some(Bracket::Step));
        let leads_on = match self.raw.get(index + 1) {
            Some(&(Name(_) | Quoted(_) | OpenParen | OpenBracket, right)) => dot.end == right.start,
            next => next.is_none_or(|next| next.0.closes() || matches!(next.0, Semicolon | Comma)),
        };
        left.end == dot.start && ends_step && leads_on
    }

    /// Whether a step of a path may start here.
    fn starts_step(&self) -> bool {
        matches!(
            (self.previous(), self.brackets.last()),
            (Some(FieldDot | Hash | Update), _)
                | (Some(OpenBrace | Semicolon), Some(Bracket::Update))
                | (Some(OpenParen | Comma), Some(Bracket::Step))
        )
    }

    fn ends_import(&self, index: usize) -> bool {
        match self.tokens[..] {
            [.., (Import, _), (Text(_), _)] => self.ahead(index, 1) != Some(Name("as")),
            [.., (Text(_), _), (As, _), (Capital(_), _)] => true,
            _ => false,
        }
    }

    fn push(&mut self, token: Token<'a>, span: Span) {
        let (count, depth) = (self.tokens.len(), self.brackets.len());
        match (token, self.brackets.last_mut()) {
            (Set, Some(Bracket::Do(item))) => {
                if let Some(start) = item
                    .take()
                    .filter(|&start| !starts_call(&self.tokens[start..]))
                {
                    let first = self.tokens.get(start).map_or(span, |first| first.1);
                    self.tokens.insert(start, (Binding, first.before()));
                }
            }
            (Update | Let, Some(Bracket::Do(item))) => *item = None,
            (Semicolon, Some(Bracket::Do(item))) => *item = Some(count + 1),
            (Semicolon, Some(Bracket::Instances)) | (Trait | Instance, _) => {
                self.head_depth = Some(depth)
            }
            _ if token.opens() => self.open(token),
            _ if token.closes() => {
                self.closed = self.brackets.pop();
                self.head_depth.take_if(|head_depth| *head_depth == depth);
            }
            _ => {}
        }
        self.tokens.push((token, span));
    }

    fn open(&mut self, token: Token) {
        let bracket = match (token, self.previous()) {
            (OpenBrace, Some(Do)) => Bracket::Do(Some(self.tokens.len() + 1)),
            (OpenBrace, Some(Update)) => Bracket::Update,
            (OpenBrace, Some(Instance)) => Bracket::Instances,
            (OpenParen | OpenBracket, _) if self.starts_step() => Bracket::Step,
            _ => Bracket::Other,
        };
        self.brackets.push(bracket);
        if token == OpenBody || bracket == Bracket::Instances {
            self.head_depth = (token != OpenBody).then_some(self.brackets.len());
        }
    }
}

/// No pattern starts with a name that has an argument, so a `<-` after one means a forgotten `;`.
fn starts_call(item: &[Spanned]) -> bool {
    matches!(item, [(Name(_), _), (next, _), ..] if !matches!(next, At | Cons | Colon))
}

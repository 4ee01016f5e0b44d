//! The tokens that a layout must keep, and the comments and blank lines between them.

use crate::base::source::Source;
use crate::front::syntax::token::{Spanned, Token};
use Token::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trivia<'a> {
    /// A comment after code.
    Trailing(&'a str),
    /// A comment on a line of its own.
    Comment(&'a str),
    Blank,
    /// All but the last line of a string.
    Lines(&'a str),
}

pub struct Stream<'a> {
    /// Without the optional ones: a last separator, and the bar before a first constructor.
    pub tokens: Vec<Spanned<'a>>,
    trivia: Vec<Trivia<'a>>,
    /// For each token and for the end, how much of `trivia` stands before it.
    ends: Vec<usize>,
}

fn is_optional(all: &[Spanned], index: usize) -> bool {
    match all[index].0 {
        Comma | Semicolon => all.get(index + 1).is_none_or(|next| next.0.closes()),
        Bar => matches!(all[..index], [.., (Equals, _)]),
        token => token == Binding,
    }
}

/// Adds what a gap between two tokens holds.
fn read_gap<'a>(gap: &'a str, follows_token: bool, found: &mut Vec<Trivia<'a>>) {
    let mut lines = gap.split('\n').map(str::trim).enumerate().peekable();
    while let Some((number, line)) = lines.next() {
        let is_first = number == 0 && follows_token;
        match line {
            "" if is_first || lines.peek().is_none() || found.last() == Some(&Trivia::Blank) => {}
            "" => found.push(Trivia::Blank),
            _ if is_first && found.is_empty() => found.push(Trivia::Trailing(line)),
            _ => found.push(Trivia::Comment(line)),
        }
    }
}

impl<'a> Stream<'a> {
    pub fn new(source: &'a Source, all: &[Spanned<'a>]) -> Self {
        let mut stream = Self {
            tokens: Vec::new(),
            trivia: Vec::new(),
            ends: Vec::new(),
        };
        let (mut found, mut end) = (Vec::new(), 0);
        for (index, &(token, span)) in all.iter().enumerate() {
            read_gap(
                &source.text[end..span.start as usize],
                index > 0,
                &mut found,
            );
            end = span.end as usize;
            if !is_optional(all, index) {
                stream.end_gap(&mut found, Some(token));
                stream.tokens.push((token, span));
            }
        }
        read_gap(&source.text[end..], !all.is_empty(), &mut found);
        stream.end_gap(&mut found, None);
        stream
    }

    /// Puts what has been found before the next token; but a separator stays with what it ends.
    fn end_gap(&mut self, found: &mut Vec<Trivia<'a>>, next: Option<Token>) {
        if !matches!(next, Some(Comma | Semicolon)) {
            if next.is_none_or(Token::closes) {
                found.pop_if(|last| *last == Trivia::Blank);
            }
            let is_start = self.tokens.last().is_none_or(|last| last.0.opens());
            let skipped = usize::from(is_start && found.first() == Some(&Trivia::Blank));
            self.trivia.extend(found.drain(..).skip(skipped));
        }
        self.ends.push(self.trivia.len());
    }

    pub fn before(&self, token: usize) -> &[Trivia<'a>] {
        let start = token
            .checked_sub(1)
            .and_then(|previous| self.ends.get(previous));
        self.ends
            .get(token)
            .map_or(&[], |&end| &self.trivia[*start.unwrap_or(&0)..end])
    }

    fn comments(&self) -> impl Iterator<Item = &str> {
        self.trivia.iter().filter_map(|trivia| match *trivia {
            Trivia::Trailing(text) | Trivia::Comment(text) => Some(text),
            _ => None,
        })
    }

    pub fn says_the_same_as(&self, other: &Stream) -> bool {
        let [own, theirs] = [self, other].map(|stream| stream.tokens.iter().map(|token| token.0));
        own.eq(theirs) && self.comments().eq(other.comments())
    }
}

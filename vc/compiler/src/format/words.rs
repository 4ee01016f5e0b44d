//! Patterns, types and the heads of declarations. The tree does not keep their parentheses, and their tokens
//! tell all that their layout needs.

use super::{Doc, INDENT, Printer};
use crate::base::depth::deeper;
use crate::front::syntax::token::Token;
use Token::*;
use pretty::DocAllocator;

/// What stands between two tokens.
enum Gap {
    None,
    Space,
    /// A space, or a line break if what follows does not fit.
    Soft,
    /// A line break, unless the whole fits.
    Line,
}

fn gap(previous: Token, next: Token, follows_opener: bool) -> Gap {
    match (previous, next) {
        (_, Colon | At) | (At | Minus | Hash | Backslash | Ellipsis, _)
            if !(previous == Ellipsis && next == Bar) =>
        {
            Gap::None
        }
        (Bar, _) if follows_opener => Gap::Space,
        (_, Arrow | FatArrow | Bar) => Gap::Line,
        (Colon | Arrow | FatArrow | Bar | Cons | Cases | Let | Rec | Type | Import, _)
        | (_, Equals | Set) => Gap::Space,
        _ => Gap::Soft,
    }
}

impl<'a> Printer<'a> {
    /// The tokens that start before an offset.
    pub(super) fn words(&mut self, end: u32) -> Doc<'a> {
        self.comments() + self.phrase(end).nest(2 * INDENT).group()
    }

    /// The same, for tokens that end in an `=` or an arrow.
    pub(super) fn head(&mut self, end: u32) -> Doc<'a> {
        let count = self
            .stream
            .tokens
            .partition_point(|token| token.1.start < end);
        self.words(self.stream.tokens[count - 1].1.start) + " " + self.token()
    }

    /// Stops at a comma or a closing bracket too.
    fn phrase(&mut self, end: u32) -> Doc<'a> {
        let (mut doc, mut previous, first) = (self.docs.nil(), None, self.next);
        while let Some(next) = self
            .peek()
            .filter(|&next| self.is_before(end) && next != Comma && !next.closes())
        {
            let gap = previous.map_or(Gap::None, |previous| {
                gap(previous, next, self.next == first + 1)
            });
            let comments = self.comments();
            let word = match next {
                _ if !next.opens() => self.token(),
                _ => deeper(|| self.brackets(previous == Some(Cases))),
            };
            doc += match gap {
                Gap::None => comments + word,
                Gap::Space => self.docs.space() + comments + word,
                Gap::Soft => self.docs.softline() + comments + word,
                Gap::Line => self.docs.line() + comments + word,
            };
            previous = Some(self.stream.tokens[self.next - 1].0);
        }
        doc
    }

    /// Brackets that are broken line up with the line that opens them, and not with the phrase.
    fn brackets(&mut self, is_padded: bool) -> Doc<'a> {
        let padding = if is_padded {
            self.docs.line()
        } else {
            self.docs.line_()
        };
        let doc = self.bracketed(padding, |printer| {
            let mut doc = printer.docs.nil();
            loop {
                let is_variant = matches!(printer.stream.tokens[printer.next].0, Bar | Tag(_));
                let indent = if is_variant { 0 } else { 2 * INDENT };
                doc += printer.comments() + printer.phrase(u32::MAX).nest(indent).group();
                if printer.peek() != Some(Comma) {
                    return doc;
                }
                doc += printer.token() + printer.docs.line();
            }
        });
        doc.nest(-2 * INDENT)
    }
}

//! Lays source out in the one style of V.
//!
//! The printer walks the syntax tree, but takes every word from a `stream` of the source's own tokens, each
//! with the comments before it. So it only ever chooses white space, and the few separators that are optional.
//!
//! | module | lays out |
//! |---|---|
//! | `declaration`, `expression`, `chain` | what their names say, by the tree |
//! | `words` | patterns, types and the heads of declarations, by their brackets alone |
//! | `output` | the lines: it drops spare white space, and places comments |
//! | `saved` | the bytes, in the encoding and with the line ends that the file had |

mod chain;
mod declaration;
mod expression;
mod output;
mod saved;
mod stream;
mod words;

use crate::base::depth::deeper;
use crate::base::diagnostic::{Diagnostic, Kind};
use crate::base::source::Source;
use crate::front::syntax::{self, token::Token};
use crate::session::{Origin, decode, within};
use bumpalo::Bump;
use output::Mark;
use pretty::{Arena, DocAllocator, DocBuilder};
use stream::{Stream, Trivia};

const WIDTH: usize = 100;
const INDENT: isize = 2;

type Doc<'a> = DocBuilder<'a, Arena<'a, Mark<'a>>, Mark<'a>>;

/// Formats the contents of a source file.
pub fn format(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Vec<Diagnostic>> {
    let origin = Origin {
        shown: name.to_owned(),
        ..Origin::default()
    };
    let (source, arena) = (decode(&origin, bytes)?, Bump::new());
    deeper(|| {
        let tokens = syntax::tokenise(&source, &arena);
        let parsed = tokens.parse(&source, &arena);
        if !parsed.errors.is_empty() {
            return Err(within(&source, parsed.errors));
        }
        let (stream, docs) = (Stream::new(&source, &tokens.all), Arena::new());
        let mut printer = Printer {
            docs: &docs,
            source: &source,
            stream: &stream,
            next: 0,
            gap: 0,
        };
        let formatted = saved::like(bytes, &output::render(printer.file(&parsed.file)));
        if !says_the_same(&Source::decode(name, &formatted), &stream) {
            return Err(vec![Diagnostic::new(Kind::CannotFormat {
                file: name.to_owned(),
            })]);
        }
        Ok(formatted)
    })
}

/// The grammar makes one tree of one list of tokens, so it is enough to compare those.
fn says_the_same(formatted: &Source, original: &Stream) -> bool {
    let arena = Bump::new();
    let tokens = syntax::tokenise(formatted, &arena);
    tokens.parse(formatted, &arena).errors.is_empty()
        && Stream::new(formatted, &tokens.all).says_the_same_as(original)
}

struct Printer<'a> {
    docs: &'a Arena<'a, Mark<'a>>,
    source: &'a Source,
    stream: &'a Stream<'a>,
    /// The first token that has not been printed, and the first whose comments have not.
    next: usize,
    gap: usize,
}

impl<'a> Printer<'a> {
    fn peek(&self) -> Option<Token<'a>> {
        self.stream.tokens.get(self.next).map(|token| token.0)
    }

    /// Whether the next token starts before an offset.
    fn is_before(&self, offset: u32) -> bool {
        self.stream
            .tokens
            .get(self.next)
            .is_some_and(|token| token.1.start < offset)
    }

    /// The comments and blank lines before the next token. They end their line, so each form takes them
    /// before it opens its group, which can then still fit on one.
    fn comments(&mut self) -> Doc<'a> {
        let is_new = std::mem::replace(&mut self.gap, self.next + 1) <= self.next;
        let (docs, all) = (
            self.docs,
            if is_new {
                self.stream.before(self.next)
            } else {
                &[]
            },
        );
        docs.concat(all.iter().map(|&trivia| {
            let mark = docs.nil().annotate(Mark(trivia)) + docs.hardline();
            match trivia {
                Trivia::Trailing(_) => mark,
                _ => docs.hardline() + mark,
            }
        }))
    }

    /// Source text, which breaks the groups around it if it has several lines.
    fn verbatim(&self, text: &'a str) -> Doc<'a> {
        match text.rsplit_once('\n') {
            Some((first, last)) => {
                self.docs.nil().annotate(Mark(Trivia::Lines(first))) + self.must_break() + last
            }
            None => self.docs.text(text),
        }
    }

    /// Nothing, but no group around it fits on a line.
    fn must_break(&self) -> Doc<'a> {
        self.docs.nil().flat_alt(self.docs.fail())
    }

    fn token(&mut self) -> Doc<'a> {
        let comments = self.comments();
        let text = match self.stream.tokens.get(self.next) {
            Some((Token::Semicolon, _)) => ";",
            Some(&(_, span)) => self.source.slice(span),
            None => "",
        };
        self.next += 1;
        comments + self.verbatim(text)
    }

    /// Items, each but the last followed by its separator and by `gap`.
    fn separated<T>(
        &mut self,
        items: &[T],
        gap: Doc<'a>,
        mut item: impl FnMut(&mut Self, &T) -> Doc<'a>,
    ) -> Doc<'a> {
        let mut doc = self.docs.nil();
        for (position, each) in items.iter().enumerate() {
            if position > 0 {
                doc += self.token() + gap.clone();
            }
            doc += item(self, each);
        }
        doc
    }

    /// A pair of brackets around what `inside` prints. `padding` stands inside each.
    fn bracketed(
        &mut self,
        padding: Doc<'a>,
        inside: impl FnOnce(&mut Self) -> Doc<'a>,
    ) -> Doc<'a> {
        let (comments, open) = (self.comments(), self.token());
        let is_empty = self.peek().is_some_and(Token::closes);
        let padding = if is_empty { self.docs.nil() } else { padding };
        let contents = padding.clone() + deeper(|| inside(self)) + self.comments();
        comments + (open + contents.nest(INDENT) + padding + self.token()).group()
    }
}

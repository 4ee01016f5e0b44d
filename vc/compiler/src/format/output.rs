//! Writes a document as lines. Line breaks and spaces wait until something follows them, so several breaks
//! make one, no line ends in a space, and a comment can still go at the end of the line before.

use super::stream::Trivia;
use super::{Doc, WIDTH};
use pretty::{Render, RenderAnnotated};

/// What stands in a document without taking up any of its width.
#[derive(Clone, Copy)]
pub struct Mark<'a>(pub Trivia<'a>);

#[derive(Default)]
struct Output {
    text: String,
    breaks: usize,
    spaces: usize,
    /// Whether what comes next is the last line of a string.
    is_in_string: bool,
}

pub fn render(doc: Doc) -> String {
    let mut output = Output::default();
    // A failure is only ever the flat form of something, which is then not chosen.
    let _ = doc.render_raw(WIDTH, &mut output);
    if !output.text.is_empty() {
        output.text.push('\n');
    }
    output.text
}

fn is_symbol(character: char) -> bool {
    ":?!%$&*+-./<=>@^|~".contains(character)
}

impl Output {
    fn write(&mut self, piece: &str) {
        let (breaks, spaces) = (
            std::mem::take(&mut self.breaks),
            std::mem::take(&mut self.spaces),
        );
        // Two operators would be read as one, but `?` also ends names and `..-` is two tokens.
        let would_join = piece.starts_with(is_symbol)
            && self.text.ends_with(is_symbol)
            && !(self.text.ends_with('?')
                || (piece == "-" && self.text.ends_with("..") && !self.text.ends_with("...")));
        if !self.text.is_empty() && !std::mem::take(&mut self.is_in_string) {
            let spaces = spaces.max(usize::from(breaks == 0 && would_join));
            self.text
                .extend(std::iter::repeat_n('\n', breaks).chain(std::iter::repeat_n(' ', spaces)));
        }
        self.text.push_str(piece);
    }
}

impl Render for Output {
    type Error = ();

    fn write_str(&mut self, piece: &str) -> Result<usize, ()> {
        match piece {
            "\n" => (self.breaks, self.spaces) = (self.breaks.max(1), 0),
            _ if piece.bytes().all(|byte| byte == b' ') => self.spaces += piece.len(),
            _ => self.write(piece),
        }
        Ok(piece.len())
    }

    fn fail_doc(&self) {}
}

impl<'d> RenderAnnotated<'d, Mark<'_>> for Output {
    fn push_annotation(&mut self, mark: &'d Mark) -> Result<(), ()> {
        match mark.0 {
            Trivia::Trailing(comment) => self.text.extend([" ", comment]),
            Trivia::Comment(comment) => self.write(comment),
            Trivia::Blank => self.breaks = 2,
            Trivia::Lines(lines) => {
                self.write(lines);
                self.text.push('\n');
                self.is_in_string = true;
            }
        }
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), ()> {
        Ok(())
    }
}

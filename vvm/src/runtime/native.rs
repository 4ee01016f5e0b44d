//! The operations of the `native` instruction.

use super::text::{classes, contains};
use super::{excerpt, show, to_big};
use crate::Cause;
use crate::runtime::host::{Writing, gather, reason};
use crate::runtime::state::{Outcome, Vm};
use crate::value::exit_status;
use crate::word::{Header, Kind, WORD_BYTES, Word};
use bytecode_spec::Native;

fn text(word: Word) -> Outcome<String> {
    word.as_text().ok_or(Cause::InvalidBytecode)
}

fn character(word: Word) -> Outcome<char> {
    word.as_char().ok_or(Cause::InvalidBytecode)
}

impl Vm<'_> {
    /// `first` and `last` are the same for an operation with one operand.
    pub fn run_native(&mut self, native: Native, first: Word, last: Word) -> Outcome<Word> {
        // Longer text could not become a list within the heap's limit.
        let most_text = self.heap.max_bytes / (2 * WORD_BYTES) * char::MAX_LEN_UTF8;
        let unit = |()| Word::UNIT;
        match native {
            Native::Error => Err(Cause::Error(text(first)?)),
            Native::Exit => Err(Cause::Exit(exit_status(first))),
            Native::Show => {
                let mut shown = String::new();
                show(&self.catalog, first, &mut |piece| {
                    gather(&mut shown, piece, most_text)?;
                    self.stack.signals.check()
                })?;
                self.new_text(&shown)
            }
            Native::Read => self.host.read().map(Word::char),
            Native::ReadLine => {
                let line = self.host.read_line(most_text)?;
                self.new_text(&line)
            }
            Native::AtEnd => Ok(Word::bool(self.host.peek()?.is_empty())),
            Native::Write => {
                let mut buffer = [0; char::MAX_LEN_UTF8];
                let text = character(first)?.encode_utf8(&mut buffer);
                self.host.write(text).map(unit)
            }
            Native::WriteText => self.host.write(&text(first)?).map(unit),
            Native::WriteError => self.host.write_error(&text(first)?).map(unit),
            Native::Arguments => self.new_texts(&self.host.arguments.clone()),
            Native::ReadFile => {
                let path = text(first)?;
                let contents = self.host.read_file(&path, most_text)?;
                self.file_result(&path, contents)
            }
            Native::WriteFile | Native::AppendFile => {
                let (path, contents) = (text(first)?, text(last)?);
                let writing = match native {
                    Native::WriteFile => Writing::Replace,
                    _ => Writing::Append,
                };
                let written = self.host.write_file(&path, &contents, writing)?;
                self.file_result(&path, written.map(|()| String::new()))
            }
            Native::CharCode => Ok(Word::small(character(first)? as i32)),
            Native::CodeChar => {
                let code = first
                    .as_int()
                    .and_then(|code| char::from_u32(code.try_into().ok()?));
                let problem = || Cause::Error("no character has this code".to_owned());
                code.map(Word::char).ok_or_else(problem)
            }
            Native::CharClass => Ok(Word::small(classes(character(first)?))),
            Native::Upper => self.new_text(&text(first)?.to_uppercase()),
            Native::Lower => self.new_text(&text(first)?.to_lowercase()),
            Native::BitAnd if first.both_ints(last) => Ok(Word(first.0 & last.0)),
            Native::BitOr if first.both_ints(last) => Ok(Word(first.0 | last.0)),
            Native::BitXor if first.both_ints(last) => Ok(Word(first.0 ^ last.0)),
            Native::BitAnd => self.new_integer(&(to_big(first)? & to_big(last)?)),
            Native::BitOr => self.new_integer(&(to_big(first)? | to_big(last)?)),
            Native::BitXor => self.new_integer(&(to_big(first)? ^ to_big(last)?)),
            Native::Shift => self.shift(first, last),
            Native::NoArm => self.fail_to_match(Cause::NoArm, first),
            Native::NoMatch => self.fail_to_match(Cause::Pattern, first),
            Native::ParseInt => match self.parse_integer(&text(first)?)? {
                Some(integer) => self.new_cell(integer, Word::NIL),
                None => Ok(Word::NIL),
            },
            Native::Contains => contains(&text(first)?, last).map(Word::bool),
            Native::Split => {
                let (separator, whole) = (text(first)?, text(last)?);
                self.new_texts(&whole.split(&separator).collect::<Vec<&str>>())
            }
        }
    }

    fn fail_to_match(&mut self, cause: Cause, value: Word) -> Outcome<Word> {
        self.unmatched = Some(excerpt(&self.catalog, value));
        Err(cause)
    }

    fn file_result(&mut self, path: &str, result: std::io::Result<String>) -> Outcome<Word> {
        let succeeded = Word::bool(result.is_ok());
        let refusal = |error: std::io::Error| format!("{path}: {}", reason(&error));
        let contents = self.new_text(&result.unwrap_or_else(refusal))?;
        self.new_object(Header::new(Kind::Tuple, 0, 2), &mut [succeeded, contents])
    }
}

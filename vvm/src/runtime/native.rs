//! The operations of the `native` instruction.

use super::answer::Answer;
use super::host::{Writing, gather, reason};
use super::integer::{self, exit_status};
use super::show::{excerpt, show};
use super::state::Vm;
use super::text::{classes, contains};
use crate::error::Cause;
use crate::memory::Live;
use crate::word::WORD_BYTES;
use bytecode_spec::Native;
use std::ops::Range;

fn text(value: Live) -> Result<String, Cause> {
    value.as_text().ok_or(Cause::InvalidBytecode)
}

fn character(value: Live) -> Result<char, Cause> {
    value.as_char().ok_or(Cause::InvalidBytecode)
}

impl Vm<'_> {
    pub fn run_native(&mut self, native: Native, slots: Range<usize>) -> Result<Answer, Cause> {
        let (host, limit) = (&mut self.host, self.memory.limits.heap);
        let operands = &self.memory.stack().slots()[slots];
        let (first, last) = (operands[0].get(), operands[operands.len() - 1].get());
        // Longer text could not become a list within the heap's limit.
        let most_text = limit / (2 * WORD_BYTES) * char::MAX_LEN_UTF8;
        let unit = |()| Answer::UNIT;
        match native {
            Native::Error => Err(Cause::Error(text(first)?)),
            Native::Exit => Err(Cause::Exit(exit_status(first))),
            Native::Show => {
                let mut shown = String::new();
                show(&self.catalog, first, &mut |piece| {
                    gather(&mut shown, piece, most_text)?;
                    self.memory.stack().signals.check()
                })?;
                Ok(Answer::Text(shown))
            }
            Native::Read => host.read().map(Answer::of),
            Native::ReadLine => host.read_line(most_text).map(Answer::Text),
            Native::AtEnd => Ok(Answer::of(host.peek()?.is_empty())),
            Native::Write => {
                let mut buffer = [0; char::MAX_LEN_UTF8];
                host.write(character(first)?.encode_utf8(&mut buffer))
                    .map(unit)
            }
            Native::WriteText => host.write(&text(first)?).map(unit),
            Native::WriteError => host.write_error(&text(first)?).map(unit),
            Native::Arguments => Ok(Answer::texts(&host.arguments)),
            Native::ReadFile => {
                let path = text(first)?;
                Ok(file_result(&path, host.read_file(&path, most_text)?))
            }
            Native::WriteFile | Native::AppendFile => {
                let (path, contents) = (text(first)?, text(last)?);
                let writing = match native {
                    Native::WriteFile => Writing::Replace,
                    _ => Writing::Append,
                };
                let written = host.write_file(&path, &contents, writing)?;
                Ok(file_result(&path, written.map(|()| String::new())))
            }
            Native::CharCode => Ok(Answer::of(character(first)? as i32)),
            Native::CodeChar => {
                let code = first
                    .as_int()
                    .and_then(|code| char::from_u32(code.try_into().ok()?));
                let problem = || Cause::Error("no character has this code".to_owned());
                code.map(Answer::of).ok_or_else(problem)
            }
            Native::CharClass => Ok(Answer::of(classes(character(first)?))),
            Native::Upper => Ok(Answer::Text(text(first)?.to_uppercase())),
            Native::Lower => Ok(Answer::Text(text(first)?.to_lowercase())),
            Native::BitAnd => integer::bitwise(first, last, |a, b| a & b, |a, b| a & b),
            Native::BitOr => integer::bitwise(first, last, |a, b| a | b, |a, b| a | b),
            Native::BitXor => integer::bitwise(first, last, |a, b| a ^ b, |a, b| a ^ b),
            Native::Shift => integer::shift(first, last, limit),
            Native::NoArm | Native::NoMatch => {
                self.unmatched = Some(excerpt(&self.catalog, first));
                Err(if native == Native::NoArm {
                    Cause::NoArm
                } else {
                    Cause::Pattern
                })
            }
            Native::ParseInt => Ok(Answer::List(Vec::from_iter(integer::parse(
                &text(first)?,
                limit,
            )?))),
            Native::Contains => contains(&text(first)?, last).map(Answer::of),
            Native::Split => Ok(Answer::texts(text(last)?.split(&text(first)?))),
        }
    }
}

fn file_result(path: &str, result: std::io::Result<String>) -> Answer {
    let refusal = |error: std::io::Error| format!("{path}: {}", reason(&error));
    Answer::pair(
        Answer::of(result.is_ok()),
        Answer::Text(result.unwrap_or_else(refusal)),
    )
}

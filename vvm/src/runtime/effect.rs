//! The natives that reach outside the machine.

use super::answer::Answer;
use super::bytes::bytes;
use super::host::{Attempt, Finished, Host, Writing, reason};
use super::integer::clamped;
use super::list::Run;
use super::native::{Operands, character, number};
use crate::error::Cause;
use crate::memory::Live;
use bytecode_spec::Native;
use std::path::Path;

/// `limit` is the most bytes that a result may have.
pub fn perform(
    host: &mut Host,
    native: Native,
    operands: Operands,
    limit: usize,
) -> Result<Answer, Cause> {
    let ([a, b, c], unit) = (operands, |()| Answer::UNIT);
    match native {
        Native::Read => host.read().map(Answer::of),
        Native::ReadLine => host.read_line(limit).map(Answer::Text),
        Native::ReadAll => host.read_until(None, limit).map(Answer::Text),
        Native::AtEnd => Ok(Answer::of(host.peek()?.is_empty())),
        Native::Write => host.write(character(a)?.encode_utf8(&mut [0; 4])).map(unit),
        Native::WriteText => write(host, a).map(unit),
        Native::WriteError => host.write_error(&a.text(limit)?).map(unit),
        Native::Arguments => Ok(Answer::texts(&host.arguments)),
        Native::OpenCount => Ok(Answer::Integer(host.open_count().into())),
        Native::NextLine => Ok(Answer::optional(
            host.next_line(clamped(a)?, limit)?.map(Answer::Text),
        )),
        Native::CloseLines => Ok(Answer::result(host.close_lines(clamped(a)?).map(unit))),
        Native::Now => host.now().map(Answer::Float),
        Native::Clock => host.clock().map(Answer::Float),
        Native::Sleep => host.sleep(number(a)?).map(unit),
        Native::Variable => Ok(Answer::optional(
            host.variable(&a.text(limit)?)?.map(Answer::Text),
        )),
        Native::Entropy => Ok(Answer::Integer((host.entropy()? >> 2).into())),
        Native::Run => {
            let program = a.text(limit)?;
            let arguments = b
                .elements()
                .map(|argument| Ok(argument.text(limit)?.into_owned()));
            let arguments = arguments.collect::<Result<Vec<String>, Cause>>()?;
            let finished = host.run(&program, &arguments, c.text(limit)?.into_owned(), limit)?;
            let answer = |Finished {
                              status,
                              output,
                              errors,
                          }| {
                Answer::pair(
                    Answer::of(status),
                    Answer::pair(Answer::Text(output), Answer::Text(errors)),
                )
            };
            Ok(about(&program, finished.map(answer)))
        }
        _ => {
            let path = a.text(limit)?;
            Ok(about(&path, on_file(host, native, &path, b, limit)?))
        }
    }
}

/// A result, whose reason names a file.
fn about(path: &str, result: std::io::Result<Answer>) -> Answer {
    Answer::result(result.map_err(|error| format!("{path}: {}", reason(&error))))
}

fn write(host: &mut Host, text: Live) -> Result<(), Cause> {
    let mut loose = String::new();
    for run in text.runs() {
        match run {
            Run::Element(element) => loose.push(character(element)?),
            Run::Text(piece) => {
                host.write(&std::mem::take(&mut loose))?;
                host.write(piece)?;
            }
        }
    }
    host.write(&loose)
}

fn on_file(
    host: &mut Host,
    native: Native,
    name: &str,
    operand: Live,
    limit: usize,
) -> Attempt<Answer> {
    let (path, unit) = (Path::new(name), |()| Answer::UNIT);
    Ok(match native {
        Native::ReadFile => host.read_file(name, limit)?.map(Answer::Text),
        Native::ReadBytes => host.read_bytes(path, limit)?.map(Answer::Bytes),
        Native::WriteFile => host
            .write_file(path, Writing::Replace(operand.text(limit)?.as_bytes()))?
            .map(unit),
        Native::WriteBytes => host
            .write_file(path, Writing::Replace(bytes(operand)?))?
            .map(unit),
        Native::AppendFile => host
            .write_file(path, Writing::Append(&operand.text(limit)?))?
            .map(unit),
        Native::OpenLines => host.open_lines(name)?.map(unit),
        Native::ListFolder => host
            .with_files(|_, files| Ok(files.list(path)))?
            .map(Answer::texts),
        Native::FileSize => host
            .with_files(|_, files| Ok(files.size(path)))?
            .map(|size| Answer::Integer(size.into())),
        Native::IsFolder => host
            .with_files(|_, files| Ok(files.is_folder(path)))?
            .map(Answer::of),
        Native::MakeFolder => host.with_files(|_, files| Ok(files.make(path)))?.map(unit),
        Native::RemoveFile => host
            .with_files(|_, files| Ok(files.remove(path)))?
            .map(unit),
        Native::Rename => {
            let to = operand.text(limit)?;
            host.with_files(|_, files| Ok(files.rename(path, &to)))?
                .map(unit)
        }
        _ => unreachable!("the other natives have no effect outside the machine"),
    })
}

//! The REPL's standard input, as lines: from a line editor on a terminal, and plainly from anything
//! else. Entries and the programs that they run read the same lines, so neither takes the other's.

use super::completion::Names;
use super::history::{History, MAX_ENTRIES};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::rc::Rc;
use vvm::Interrupter;
use vvm::command::{StandardInput, TextReader, complain, print, without_line_end};

pub enum Line {
    Text(String),
    /// Ctrl-C was pressed.
    Cancelled,
    End,
}

enum Source {
    Editor(Box<Editor<Names, DefaultHistory>>, Option<History>),
    Plain(Box<TextReader<StandardInput>>),
}

struct Lines {
    source: Source,
    is_terminal: bool,
    /// Lines that have arrived but are not yet wanted, each with its line end.
    waiting: VecDeque<String>,
    /// What a program has written since its last line end. The editor redraws it as a prompt.
    open_line: Vec<u8>,
}

#[derive(Clone)]
pub struct Console(Rc<RefCell<Lines>>);

fn editor() -> Option<Source> {
    let kind = std::env::var("TERM").unwrap_or_default();
    if ["dumb", "cons25", "emacs"].contains(&kind.as_str()) {
        return None;
    }
    let config = Config::builder().completion_type(CompletionType::List);
    let mut editor =
        Editor::with_config(config.max_history_size(MAX_ENTRIES).ok()?.build()).ok()?;
    let (history, entries) = History::open().unzip();
    for entry in entries.into_iter().flatten() {
        editor.add_history_entry(entry).ok()?;
    }
    Some(Source::Editor(Box::new(editor), history))
}

impl Lines {
    /// The next line, with its line end if it has one.
    fn next(&mut self, prompt: &str) -> io::Result<Line> {
        if let Some(line) = self.waiting.pop_front() {
            return Ok(Line::Text(line));
        }
        let editor = match &mut self.source {
            Source::Editor(editor, _) => editor,
            Source::Plain(reader) => return plain_line(reader),
        };
        match editor.readline(prompt) {
            // What is pasted arrives as one text.
            Ok(text) => {
                self.waiting = text.split('\n').map(|line| format!("{line}\n")).collect();
                self.next(prompt)
            }
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => Ok(Line::Cancelled),
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                complain(
                    "error: that line is not UTF-8, and was dropped; set the terminal to UTF-8",
                );
                Ok(Line::Cancelled)
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

fn plain_line(reader: &mut TextReader<StandardInput>) -> io::Result<Line> {
    let mut line = String::new();
    while !line.ends_with('\n') {
        match reader.fill() {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(Line::Cancelled),
            filled => filled?,
        }
        if let Some(flaw) = reader.take_flaw() {
            complain(flaw.warning("standard input"));
        }
        let Some(piece) = reader.buffered().split_inclusive('\n').next() else {
            break;
        };
        line.push_str(piece);
        reader.consume(piece.len());
    }
    Ok(if line.is_empty() {
        Line::End
    } else {
        Line::Text(line)
    })
}

impl Console {
    pub fn new() -> Self {
        let is_terminal = io::stdin().is_terminal();
        let plain = || Source::Plain(Box::new(TextReader::new(StandardInput)));
        Self(Rc::new(RefCell::new(Lines {
            source: is_terminal.then(editor).flatten().unwrap_or_else(plain),
            is_terminal,
            waiting: VecDeque::new(),
            open_line: Vec::new(),
        })))
    }

    pub fn is_terminal(&self) -> bool {
        self.0.borrow().is_terminal
    }

    pub fn offer_completions(&self, names: impl FnOnce() -> Vec<String>) {
        if let Source::Editor(editor, _) = &mut self.0.borrow_mut().source {
            editor.set_helper(Some(Names(names())));
        }
    }

    /// The next line of an entry, without its line end.
    pub fn line(&self, prompt: &str) -> io::Result<Line> {
        let mut lines = self.0.borrow_mut();
        lines.open_line.clear();
        if lines.is_terminal && lines.waiting.is_empty() && matches!(lines.source, Source::Plain(_))
        {
            print(prompt.as_bytes())?;
        }
        Ok(match lines.next(prompt)? {
            Line::Text(line) => Line::Text(without_line_end(&line).to_owned()),
            other => other,
        })
    }

    /// Whether [`Self::line`] would give a line without waiting.
    pub fn has_line_waiting(&self) -> bool {
        let lines = self.0.borrow();
        !lines.waiting.is_empty()
            || matches!(&lines.source, Source::Plain(reader) if !reader.buffered().is_empty())
    }

    pub fn put_back(&self, line: String) {
        self.0.borrow_mut().waiting.push_front(line + "\n");
    }

    pub fn remember(&self, entry: &str) {
        if let Source::Editor(editor, history) = &mut self.0.borrow_mut().source
            && editor.add_history_entry(entry).unwrap_or(false)
            && let Some(history) = history
        {
            history.add(entry);
        }
    }

    /// Standard input for programs, a line at a time.
    pub fn program_input(&self, interrupter: Interrupter) -> impl Read + use<> {
        ProgramInput {
            console: self.clone(),
            interrupter,
            unread: VecDeque::new(),
        }
    }

    /// Wraps a stream that programs write to, so as to know their prompts.
    pub fn watch(&self, stream: Box<dyn Write>) -> impl Write + use<> {
        Watched {
            console: self.clone(),
            stream,
        }
    }
}

struct ProgramInput {
    console: Console,
    interrupter: Interrupter,
    unread: VecDeque<u8>,
}

impl Read for ProgramInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            let mut lines = self.console.0.borrow_mut();
            let prompt = std::mem::take(&mut lines.open_line);
            match lines.next(&String::from_utf8_lossy(&prompt))? {
                Line::Text(line) => self.unread = line.into_bytes().into(),
                Line::End => {}
                Line::Cancelled => {
                    self.interrupter.interrupt();
                    return Err(ErrorKind::Interrupted.into());
                }
            }
        }
        self.unread.read(buffer)
    }
}

struct Watched {
    console: Console,
    stream: Box<dyn Write>,
}

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const LONGEST_PROMPT: usize = 4096;
        let count = self.stream.write(bytes)?;
        let open_line = &mut self.console.0.borrow_mut().open_line;
        for &byte in &bytes[..count] {
            if byte == b'\n' || open_line.len() == LONGEST_PROMPT {
                open_line.clear();
            }
            open_line.extend((byte != b'\n').then_some(byte));
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

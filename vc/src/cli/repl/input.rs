//! Reads whole entries: from a line editor on a terminal, and plainly from anything else.

use super::{COMMANDS, split_command};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};
use std::io::{BufRead, IsTerminal, Read};
use std::path::PathBuf;

/// Gives a running program standard input a line at a time, so that it takes none of the next entry.
pub struct LineByLine;

impl Read for LineByLine {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let mut input = std::io::stdin().lock();
        let waiting = input.fill_buf()?;
        let line = waiting
            .iter()
            .position(|&byte| byte == b'\n')
            .map_or(waiting.len(), |end| end + 1);
        let length = line.min(buffer.len());
        buffer[..length].copy_from_slice(&waiting[..length]);
        input.consume(length);
        Ok(length)
    }
}

/// The names that Tab completes.
struct Names(Vec<String>);

impl rustyline::completion::Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = &line[..end];
        let is_command = before.starts_with(':') && !before.contains(' ');
        let start = if is_command {
            1
        } else {
            before
                .trim_end_matches(|c: char| c.is_alphanumeric() || "_'?.".contains(c))
                .len()
        };
        let words = self
            .0
            .iter()
            .map(String::as_str)
            .chain(vc_compiler::KEYWORDS.iter().copied());
        let all: Vec<&str> = if is_command {
            COMMANDS.to_vec()
        } else {
            words.collect()
        };
        let mut fitting: Vec<String> = all
            .into_iter()
            .filter(|word| word.starts_with(&before[start..]))
            .map(str::to_owned)
            .collect();
        fitting.sort();
        fitting.dedup();
        Ok((start, fitting))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}

enum Line {
    Text(String),
    Cancelled,
    End,
}

pub struct Input {
    editor: Option<Editor<Names, FileHistory>>,
    /// A line that turned out to start the next entry.
    held: Option<String>,
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("V_HISTORY").map(PathBuf::from);
    chosen.or_else(|| {
        Some(
            dirs::state_dir()
                .or_else(dirs::data_dir)?
                .join("vc")
                .join("history"),
        )
    })
}

impl Input {
    pub fn new() -> Self {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(1000)
            .ok();
        let mut editor = config
            .filter(|_| std::io::stdin().is_terminal())
            .and_then(|config| Editor::with_config(config.build()).ok());
        if let (Some(editor), Some(file)) = (&mut editor, history_file()) {
            // The REPL works without its saved history.
            let _ = editor.load_history(&file);
        }
        Self { editor, held: None }
    }

    pub fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    fn line(&mut self, prompt: &str) -> Line {
        if let Some(line) = self.held.take() {
            return Line::Text(line);
        }
        let Some(editor) = &mut self.editor else {
            let mut bytes = Vec::new();
            return match std::io::stdin().lock().read_until(b'\n', &mut bytes) {
                Ok(1..) => Line::Text(
                    String::from_utf8_lossy(&bytes)
                        .trim_end_matches(['\n', '\r'])
                        .to_owned(),
                ),
                _ => Line::End,
            };
        };
        match editor.readline(prompt) {
            Ok(line) => Line::Text(line),
            Err(ReadlineError::Interrupted) => Line::Cancelled,
            Err(_) => Line::End,
        }
    }

    /// The next entry, or `None` at the end of input.
    pub fn entry(&mut self, names: impl FnOnce() -> Vec<String>) -> Option<String> {
        if let Some(editor) = &mut self.editor {
            editor.set_helper(Some(Names(names())));
        }
        let text = loop {
            match self.line("> ") {
                Line::Text(first)
                    if !first.trim().is_empty()
                        && let Some(text) = self.complete(first.clone()) =>
                {
                    break text;
                }
                Line::End => return None,
                _ => {}
            }
        };
        if let (Some(editor), Some(file)) = (&mut self.editor, history_file()) {
            let _ = file.parent().map(std::fs::create_dir_all);
            let _ = editor
                .add_history_entry(&text)
                .and_then(|_| editor.append_history(&file));
        }
        Some(text)
    }

    /// Reads the rest of an entry, unless it is cancelled.
    fn complete(&mut self, mut text: String) -> Option<String> {
        let mut may_go_on = false;
        loop {
            let source = match split_command(text.trim()) {
                Some(("type" | "t", expression)) => expression,
                Some(_) => return Some(text),
                None => &text,
            };
            let is_unfinished = vc_compiler::is_unfinished(source);
            if !is_unfinished && !may_go_on {
                return Some(text);
            }
            let line = match self.line(". ") {
                Line::Text(line) => line,
                Line::Cancelled => return None,
                Line::End => return Some(text),
            };
            let is_arm = line.trim_start().starts_with('|');
            if !is_unfinished && !is_arm {
                self.held = Some(line);
                return Some(text);
            }
            may_go_on = (may_go_on || is_arm) && !line.trim_end().ends_with(';');
            text = format!("{text}\n{line}");
        }
    }
}

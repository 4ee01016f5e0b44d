//! Completes names, keywords and commands when Tab is pressed.

const COMMANDS: &[&str] = &[
    "type", "load", "list", "list-all", "history", "clear", "help", "quit",
];

/// The names that Tab completes.
pub struct Names(pub Vec<String>);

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

//! Completes names, fields, keywords and commands when Tab is pressed.

const COMMANDS: &[&str] = &[
    "type", "load", "list", "list-all", "history", "clear", "help", "quit",
];

/// The names that Tab completes, and the paths into those that are records.
pub struct Names(pub Vec<String>);

/// What follows the name of a record, as in `world.hero.name`.
fn path(name: &str) -> Option<&str> {
    let (first, rest) = name.split_once('.')?;
    if first.starts_with(char::is_uppercase) {
        path(rest)
    } else {
        Some(rest)
    }
}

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
        let (lead, typed) = (before[..start].trim_end(), &before[start..]);
        let names = self.0.iter().map(String::as_str);
        let is_path = lead.ends_with('#') || lead.ends_with("update") || lead.ends_with("update {");
        let all: Vec<&str> = match (is_command, is_path) {
            (true, _) => COMMANDS.to_vec(),
            (_, true) => names.filter_map(path).collect(),
            _ => names.chain(vc_compiler::KEYWORDS.iter().copied()).collect(),
        };
        // A field is offered only once its record has been typed.
        let is_next = |word: &&str| {
            word.strip_prefix(typed).is_some_and(|rest| {
                !rest.contains('.')
                    || (word.starts_with(char::is_uppercase) && word.matches('.').count() == 1)
            })
        };
        let mut fitting: Vec<String> = all.into_iter().filter(is_next).map(str::to_owned).collect();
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

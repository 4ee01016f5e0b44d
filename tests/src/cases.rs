//! The `.cases` format. A case starts at `=== name`; its program follows, then sections:
//!
//! | section | holds |
//! |---|---|
//! | `--- output` | the exact standard output |
//! | `--- type` | the exact output of `vc type` |
//! | `--- compile-error`, `--- runtime-error` | lines that must each occur in the message |
//! | `--- warning` | the same for a program that runs; empty, that there is no message |
//! | `--- label-lookups N` | nothing; `--stats` must count that many |
//! | `--- status N` | nothing; another exit status |
//! | `--- input` | standard input |
//! | `--- file PATH` | another file beside the program |
//!
//! Each program runs three ways: `vc run`, `vc run -O0`, and `vc compile` followed by `vvm`.

use crate::{Finished, Sandbox};

#[derive(Clone, Default)]
pub struct Case {
    pub name: String,
    /// Titles and texts. The program is the section `file main.v`.
    pub sections: Vec<(String, String)>,
}

pub fn parse(text: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in text.lines() {
        if let Some(name) = line.strip_prefix("=== ") {
            cases.push(Case {
                name: name.to_owned(),
                sections: vec![("file main.v".to_owned(), String::new())],
            });
        } else if let Some(Case { sections, .. }) = cases.last_mut() {
            match (line.strip_prefix("--- "), sections.last_mut()) {
                (None, Some((_, text))) => text.extend([line, "\n"]),
                (title, _) => sections.push((title.unwrap_or_default().to_owned(), String::new())),
            }
        }
    }
    cases
}

impl Case {
    pub fn section(&self, title: &str) -> Option<&str> {
        self.sections
            .iter()
            .find(|section| section.0 == title)
            .map(|section| section.1.as_str())
    }

    fn number(&self, title: &str) -> Option<i32> {
        self.sections
            .iter()
            .find_map(|section| section.0.strip_prefix(title)?.trim().parse().ok())
    }

    pub fn sandbox(&self) -> Sandbox {
        let files = self
            .sections
            .iter()
            .filter_map(|(title, text)| Some((title.strip_prefix("file ")?, text.as_str())));
        Sandbox::with(&files.collect::<Vec<_>>())
    }

    /// Panics unless the commands do what the case says.
    pub fn check(&self) {
        let sandbox = self.sandbox();
        if let Some(expected) = self.section("type") {
            assert_eq!(sandbox.run("vc type main.v").success(), expected);
            if self
                .sections
                .iter()
                .all(|(title, _)| title == "type" || title.starts_with("file "))
            {
                return;
            }
        }
        let input = self.section("input").unwrap_or_default();
        let stats = if self.number("label-lookups").is_some() {
            "--stats"
        } else {
            ""
        };
        for flags in ["--jit always", "-O0 --jit always", "-O0 --jit off"] {
            self.compare(&sandbox.feed(&format!("vc run {stats} {flags} main.v"), input));
        }
        let mut finished = sandbox.run("vc compile main.v -o main.vo");
        if finished.status == Some(0) {
            let ran = sandbox.feed(&format!("vvm {stats} main.vo"), input);
            finished = Finished {
                errors: finished.errors + &ran.errors,
                ..ran
            };
        }
        self.compare(&finished);
    }

    fn compare(&self, finished: &Finished) {
        let words = |title: &str| {
            self.section(title)
                .map(|text| text.lines().collect::<Vec<&str>>())
        };
        match (words("compile-error"), words("runtime-error")) {
            (Some(words), _) => finished.fails(1, &words),
            (_, Some(words)) => finished.fails(3, &words),
            _ => assert_eq!(
                finished.status,
                Some(self.number("status").unwrap_or(0)),
                "{finished:?}"
            ),
        }
        assert_eq!(
            finished.output,
            self.section("output").unwrap_or_default(),
            "{}",
            finished.errors
        );
        if let Some(words) = words("warning") {
            let fits = words.iter().all(|word| finished.errors.contains(word))
                && words.is_empty() == finished.errors.is_empty();
            assert!(fits, "expected {words:?} in {:?}", finished.errors);
        }
        if let Some(count) = self.number("label-lookups") {
            assert_eq!(finished.stat("label lookups"), count as u64);
        }
    }
}

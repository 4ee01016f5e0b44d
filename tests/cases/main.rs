//! One test for each case of the `.cases` files here, and for each V example in the documentation.

use libtest_mimic::{Arguments, Trial};
use std::path::PathBuf;
use v_tests::cases::{Case, parse};
use v_tests::repository;

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(repository().join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .collect()
}

/// A block marked `v` is a program, and `v PATH` a library for the programs after it. The blocks marked
/// `output`, `type`, `input`, `compile-error` or `runtime-error` that follow a program are its sections.
fn documented(markdown: &str) -> Vec<Case> {
    let (mut cases, mut libraries) = (Vec::<Case>::new(), Vec::new());
    // A block in four backquotes shows blocks itself.
    let markdown: String = markdown.split("````").step_by(2).collect();
    for block in markdown.split("```").skip(1).step_by(2) {
        let (mark, text) = block.split_once('\n').unwrap();
        match mark {
            "v" => {
                let sections = libraries
                    .iter()
                    .cloned()
                    .chain([("file main.v".to_owned(), text.to_owned())])
                    .collect();
                cases.push(Case {
                    name: format!("example {}", cases.len() + 1),
                    sections,
                });
            }
            "output" | "type" | "input" | "compile-error" | "runtime-error" => {
                cases
                    .last_mut()
                    .unwrap()
                    .sections
                    .push((mark.to_owned(), text.to_owned()));
            }
            _ => libraries.extend(
                mark.strip_prefix("v ")
                    .map(|path| (format!("file {path}"), text.to_owned())),
            ),
        }
    }
    cases
}

fn main() {
    let mut trials = Vec::new();
    for path in [
        files("tests/cases", "cases"),
        files("docs", "md"),
        files("", "md"),
    ]
    .concat()
    {
        let text = std::fs::read_to_string(&path).unwrap();
        for case in if path.extension().unwrap() == "md" {
            documented(&text)
        } else {
            parse(&text)
        } {
            trials.push(Trial::test(
                format!("{}: {}", path.file_name().unwrap().display(), case.name),
                move || {
                    case.check();
                    Ok(())
                },
            ));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

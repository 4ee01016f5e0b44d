//! A module names only those before it, in the orders that `docs/architecture.md` gives.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::path::{Path, PathBuf};
use v_tests::repository;

/// Each row of the table under "The order of modules": a folder, and its modules.
fn orders() -> Vec<(PathBuf, Vec<String>)> {
    let page = std::fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let (_, section) = page.split_once("## The order of modules").unwrap();
    let lines = section.lines().skip_while(|line| !line.starts_with("| `"));
    let row = |line: &str| {
        let mut names = line.split('`').skip(1).step_by(2).map(str::to_owned);
        (repository().join(names.next().unwrap()), names.collect())
    };
    lines
        .take_while(|line| line.starts_with('|'))
        .map(row)
        .collect()
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) => Vec::from_iter(path.is_file().then(|| path.to_owned())),
    }
}

/// Adds every path in the tokens to `found`, with the groups of `use` spelled out.
fn paths(tokens: TokenStream, prefix: &[String], found: &mut Vec<Vec<String>>) {
    let (mut path, mut goes_on) = (prefix.to_vec(), true);
    let mut colons = 0;
    for token in tokens {
        if matches!(&token, TokenTree::Punct(mark) if mark.as_char() == ':') {
            colons += 1;
            continue;
        }
        goes_on |= std::mem::take(&mut colons) == 2;
        if !goes_on {
            found.push(std::mem::replace(&mut path, prefix.to_vec()));
        }
        match token {
            TokenTree::Ident(name) => path.push(name.to_string()),
            TokenTree::Group(group) if goes_on && group.delimiter() == Delimiter::Brace => {
                paths(group.stream(), &std::mem::take(&mut path), found);
            }
            TokenTree::Group(group) => paths(group.stream(), &[], found),
            _ => {}
        }
        goes_on = false;
    }
    found.push(path);
}

/// The names that a file takes from directly inside `folder`.
fn named_in(file: &Path, folder: &Path) -> Vec<String> {
    let is_root = |folder: &&Path| {
        ["lib.rs", "main.rs"]
            .iter()
            .any(|name| folder.join(name).exists())
    };
    let root = folder.ancestors().find(is_root).unwrap();
    let mut found = Vec::new();
    paths(
        std::fs::read_to_string(file).unwrap().parse().unwrap(),
        &[],
        &mut found,
    );
    let resolve = |path: Vec<String>| {
        let mut place = file.with_extension("");
        for name in &path {
            match name.as_str() {
                "crate" => place = root.to_owned(),
                "super" => _ = place.pop(),
                name => place.push(name),
            }
        }
        let first = place.strip_prefix(folder).ok()?.iter().next()?;
        Some(first.to_str()?.to_owned())
    };
    found.into_iter().filter_map(resolve).collect()
}

#[test]
fn no_module_names_a_later_one() {
    let (orders, mut faults) = (orders(), Vec::new());
    assert!(orders.len() >= 5);
    for (folder, order) in &orders {
        for file in sources(folder)
            .iter()
            .filter(|file| file.extension().unwrap() == "rs")
        {
            let inside = file.strip_prefix(folder).unwrap().with_extension("");
            let module = inside.iter().next().unwrap().to_str().unwrap();
            let is_listed_apart = orders
                .iter()
                .any(|(other, _)| *other == folder.join(module));
            match order.iter().position(|name| name == module) {
                Some(position) => {
                    let named = named_in(file, folder).into_iter();
                    let later = named.filter(|name| !order[..=position].contains(name));
                    faults.extend(later.map(|name| format!("{} names `{name}`", file.display())));
                }
                None if is_listed_apart || ["lib", "main"].contains(&module) => {}
                None => faults.push(format!("{} is not in the order", file.display())),
            }
        }
    }
    faults.dedup();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

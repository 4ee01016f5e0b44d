//! Files that earlier releases wrote keep working. `fixtures/` has a folder for each format version;
//! the files in it are never regenerated.

use bytecode_spec::{Item, Library, NameId, Scheme};
use std::collections::BTreeMap;
use v_tests::{Sandbox, outcome, repository};
use vc_compiler::{Goal, Host, Options, Origin, Session};

#[test]
fn every_format_version_still_opens() {
    for version in 1..=bytecode_spec::FORMAT_VERSION {
        let (folder, sandbox) = (
            repository().join(format!("tests/fixtures/v{version}")),
            Sandbox::with(&[]),
        );
        for name in ["main.v", "main.vo", "shapes.vl", "tools.vl", "expected"] {
            sandbox.write(name, std::fs::read(folder.join(name)).unwrap());
        }
        for command in ["vvm main.vo", "vc run main.v", "vc run -O0 main.v"] {
            assert_eq!(
                sandbox.run(command).success().as_bytes(),
                sandbox.read("expected"),
                "{command}"
            );
        }
    }
}

struct Bundle<'a>(Vec<(&'a str, &'a [u8])>);

impl Host for Bundle<'_> {
    fn bundled(&self) -> &[(&str, &[u8])] {
        &self.0
    }
}

fn compile(bundle: Vec<(&str, &[u8])>, source: &str, goal: Goal) -> Vec<u8> {
    let mut session = Session::new(
        Bundle(bundle),
        Options {
            pure: false,
            optimise: true,
        },
    );
    let compiled = session
        .compile(&Origin::default(), source.as_bytes(), goal)
        .unwrap();
    session.library(compiled.id.unwrap()).to_bytes()
}

#[test]
fn a_vl_links_against_a_prelude_that_has_gained_and_reordered_definitions() {
    // The library is built against a smaller prelude in another order, and linked against the real one.
    let earlier = "let rec map f xs = match xs with | [] -> [] | x :: rest -> f x :: map f rest;
        type Maybe a = Nothing | Just a;
        let rec sort xs = match xs with | a :: b :: _ when a < b -> sort (sort xs) | _ -> xs;";
    let builtin = v_stdlib::LIBRARIES[0];
    let prelude = compile(vec![builtin], earlier, Goal::Bundled);
    let library = compile(
        vec![builtin, ("std/prelude", &prelude)],
        "let ordered xs = map Just (sort xs);",
        Goal::Library,
    );
    let program = vc::Compiler::new()
        .library("lib", library)
        .compile("main.v", "import \"lib\"; Nothing :: ordered [3, 1, 2]")
        .unwrap();
    assert_eq!(
        outcome(&program, vc::Machine::new()),
        "[Nothing, Just 1, Just 2, Just 3]"
    );
}

#[test]
fn maps_from_a_version_1_library_work_and_print_as_maps() {
    let stored = |name: &str| std::fs::read(repository().join("tests/fixtures/v1").join(name));
    let compiler = vc::Compiler::new()
        .library("trees", stored("trees.vl").unwrap())
        .library("twins", stored("twins.vl").unwrap());
    let source = r#"import "trees"; import "twins" as Twins; import "std/map" as Map;
        (single 1, both 2, Twins.twin 3, Twins.tip? Twins.Tip, Map.keys (Map.union (Twins.single 4) (single 5)))"#;
    assert_eq!(
        outcome(
            &compiler.compile("main.v", source).unwrap(),
            vc::Machine::new()
        ),
        "(Map.fromList [(1, 'v')], Set.fromList [0, 2], Node Tip 3 3 Tip 1, True, [4, 5])"
    );
}

#[test]
fn a_version_1_library_still_has_return_and_bind_for_io() {
    let stored = std::fs::read(repository().join("tests/fixtures/v1/actions.vl")).unwrap();
    let source = r#"import "actions";
        after (chain (twice (\() -> greet "Ada")) give) (\pair -> return (pair, bind (Just 1) return))"#;
    for optimise in [false, true] {
        let compiler = vc::Compiler::new()
            .optimise(optimise)
            .library("actions", stored.clone());
        assert_eq!(
            outcome(
                &compiler.compile("main.v", source).unwrap(),
                vc::Machine::new()
            ),
            "hello, Ada\nhello, Ada\n((3, 3), Just 1)"
        );
    }
}

/// The exported values with their types and offsets, and how many arguments each takes inertly.
fn exported_values(bytes: &[u8]) -> BTreeMap<String, (Scheme<String, String>, u32)> {
    let library = Library::from_bytes(bytes).unwrap();
    let name = |name: NameId| library.module[name].to_owned();
    let values = library.exports.iter().filter_map(|export| {
        let Item::Value(value) = &export.item else {
            return None;
        };
        let scheme = value.scheme.map(name, |index| {
            let entry = &library.types[index as usize];
            format!("{} {}", name(entry.name), entry.fingerprint)
        });
        Some((name(export.name), (scheme, value.inert)))
    });
    values.collect()
}

#[test]
fn every_released_bundled_value_keeps_what_stored_libraries_rely_on() {
    for file in std::fs::read_dir(repository().join("tests/fixtures/v1/std")).unwrap() {
        let file = file.unwrap().path();
        let path = format!("std/{}", file.file_stem().unwrap().display()).replace('-', "/");
        let (_, bytes) = v_stdlib::LIBRARIES
            .iter()
            .find(|each| each.0 == path)
            .unwrap();
        let today = exported_values(bytes);
        for (name, (scheme, inert)) in exported_values(&std::fs::read(file).unwrap()) {
            // These have become general. Stored libraries are linked to copies that have not.
            if ["return", "bind", ">>="].contains(&name.as_str()) {
                continue;
            }
            assert_eq!(today[&name].0, scheme, "{name} in {path}");
            assert!(today[&name].1 >= inert, "{name} in {path} is less inert");
        }
    }
}

#[test]
fn no_name_that_a_released_library_has_gained_hides_another() {
    for file in std::fs::read_dir(repository().join("tests/fixtures/v1/std")).unwrap() {
        let file = file.unwrap().path();
        let path = format!("std/{}", file.file_stem().unwrap().display()).replace('-', "/");
        if path.contains("internal") {
            continue;
        }
        let released = exported_values(&std::fs::read(file).unwrap());
        let (_, today) = v_stdlib::LIBRARIES
            .iter()
            .find(|each| each.0 == path)
            .unwrap();
        let is_new =
            |name: &String| name.starts_with(char::is_alphabetic) && !released.contains_key(name);
        for name in exported_values(today).into_keys().filter(is_new) {
            let source = format!("let {name} = `Mine; import {path:?}; {name}");
            assert_eq!(v_tests::evaluate(&source), "`Mine", "{source}");
        }
    }
}

//! Files that earlier releases wrote keep working. `fixtures/` has a folder for each format version;
//! the files in it are never regenerated.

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

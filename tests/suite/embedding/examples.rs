//! The hosts in `vc/examples`, which `cargo test` builds.

use std::io::{BufRead, BufReader};
use v_tests::{Sandbox, repository};

#[test]
fn the_untrusted_scripts_are_each_stopped() {
    let report = Sandbox::with(&[]).run("examples/untrusted").success();
    let expected = [
        ("honest", "desserts"),
        ("misfit", "the script has `Int`, but the host has `String`"),
        ("endless", "out of"),
        ("greedy", "out of"),
        ("deep", "stack overflow"),
        ("noisy", "over its quota"),
        ("nosy", "outside the folder"),
        ("leaver", "exited with status 0"),
        ("slow", "out of time"),
    ];
    for (name, words) in expected {
        assert!(
            report
                .lines()
                .any(|line| line.starts_with(name) && line.contains(words)),
            "{name} in {report}"
        );
    }
}

#[test]
fn the_game_takes_up_new_rules_and_outlasts_bad_ones() {
    let folder = repository().join("vc/examples/game");
    let read = |name| std::fs::read_to_string(folder.join(name)).unwrap();
    let sandbox = Sandbox::with(&[("rules.v", &read("rules.v")), ("game.v", &read("game.v"))]);
    assert_eq!(
        sandbox.run("examples/game --interface").success(),
        read("game.v")
    );
    sandbox.run("vc check rules.v").success();
    let mut game = sandbox
        .command(&["examples/game", "rules.v", "2000"])
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(game.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let mut save_and_await = |rules: &str, words: &str| {
        sandbox.write("saved.v", rules);
        std::fs::rename(sandbox.path("saved.v"), sandbox.path("rules.v")).unwrap();
        assert!(lines.any(|line| line.contains(words)), "{words}");
    };
    save_and_await(&read("rules.v"), "    2 |");
    save_and_await("let step world = world +;", "keeping the last rules");
    save_and_await(
        "let step world = world.score;",
        "a field `score` that the host lacks",
    );
    save_and_await("let rec step world = step world;", "out of fuel");
    save_and_await(
        "import \"game\"; let step world = do { announce \"new\"; return (update { frame <- 2000 } world) };",
        "new",
    );
    assert!(game.wait().unwrap().success());
}

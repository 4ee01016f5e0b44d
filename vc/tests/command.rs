//! The command works with nothing around it. The workspace's `tests/` hold the rest; they find the
//! command built because this test needs it.

#[test]
fn the_prelude_and_std_are_embedded() {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_vc"));
    command
        .args(["eval", "import \"std/text\"; reverse (words \"a b\")"])
        .env_clear()
        .current_dir(std::env::temp_dir());
    assert_eq!(command.output().unwrap().stdout, b"[\"b\", \"a\"]\n");
}

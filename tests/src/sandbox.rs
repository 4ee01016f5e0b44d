//! Runs the real commands in a folder of their own.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("the tests lie inside the workspace")
}

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Finished {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Finished {
    /// The output of a command that must succeed.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{self:?}");
        self.output
    }

    /// Checks the status and the kind of message that goes with it, and that the message has each word.
    #[track_caller]
    pub fn fails(&self, status: i32, words: &[&str]) {
        let heading = if status == 3 {
            "runtime error"
        } else {
            "error"
        };
        assert_eq!(self.status, Some(status), "{self:?}");
        assert!(
            self.errors.lines().any(|line| line.starts_with(heading)),
            "{self:?}"
        );
        for word in words {
            assert!(self.errors.contains(word), "no {word:?} in {}", self.errors);
        }
    }

    /// A count that `--stats` printed.
    #[track_caller]
    pub fn stat(&self, name: &str) -> u64 {
        let found = self
            .errors
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")?.parse().ok());
        found.unwrap_or_else(|| panic!("no {name:?} in {self:?}"))
    }

    pub fn of(mut command: Command, input: &[u8]) -> Self {
        let mut child = command.spawn().expect("the command starts");
        let mut pipe = child.stdin.take();
        let finished = std::thread::scope(|scope| {
            // A program need not read all of its input.
            scope.spawn(move || pipe.as_mut().map(|pipe| pipe.write_all(input)));
            child.wait_with_output().expect("the command ends")
        });
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: finished.status.code(),
            output: text(&finished.stdout),
            errors: text(&finished.stderr),
        }
    }
}

impl Sandbox {
    /// A new folder that holds these files.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(tempfile::tempdir().expect("a temporary folder"));
        for (name, text) in files {
            sandbox.write(name, text);
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        path.parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .and_then(|()| std::fs::write(&path, contents))
            .expect("the file is written");
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).expect("the file is read")
    }

    pub fn remove(&self, name: &str) {
        std::fs::remove_file(self.path(name)).expect("the file is removed");
    }

    /// Where `cargo test` at the root of the workspace has built `vc` or `vvm`.
    pub fn binary(name: &str) -> PathBuf {
        let test = std::env::current_exe().expect("the test has a path");
        test.ancestors()
            .nth(2)
            .expect("the test lies in the target folder")
            .join(name)
    }

    /// `words` starts with `vc`, `vvm`, or the absolute path of another program.
    pub fn command(&self, words: &[&str]) -> Command {
        let mut command = Command::new(Self::binary(words[0]));
        command.args(&words[1..]).current_dir(self.0.path());
        command
            .env("V_CACHE_DIR", self.path("cache"))
            .env("V_HISTORY", self.path("history"))
            .env_remove("V_PATH")
            .env_remove("V_CACHE_LIMIT");
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Runs a command line whose words have no spaces.
    pub fn run(&self, line: &str) -> Finished {
        self.feed(line, "")
    }

    /// Runs a script in which `vc` and `vvm` are the commands under test.
    pub fn shell(&self, script: &str) -> Finished {
        let mut command = self.command(&["/bin/sh", "-c", script]);
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let folders = [Self::binary("")]
            .into_iter()
            .chain(std::env::split_paths(&inherited));
        command.env("PATH", std::env::join_paths(folders).expect("a valid PATH"));
        Finished::of(command, b"")
    }

    pub fn feed(&self, line: &str, input: impl AsRef<[u8]>) -> Finished {
        Finished::of(
            self.command(&line.split_whitespace().collect::<Vec<&str>>()),
            input.as_ref(),
        )
    }
}

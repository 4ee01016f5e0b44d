//! The clock, entropy, environment variables and other programs.

use super::{Attempt, Host};
use crate::error::Cause;
use std::io::{self, ErrorKind, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant, SystemTime};

/// How long a wait may go without looking for an interrupt.
const PATIENCE: Duration = Duration::from_millis(20);

/// What came of running a program.
pub struct Finished {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

/// All that a program wrote to one stream: 0 for its output, and 1 for its errors.
type Written = (usize, io::Result<Vec<u8>>);

fn refusal(what: &str) -> String {
    format!("the host allows no access to {what}")
}

fn require(is_granted: bool, what: &str) -> Result<(), Cause> {
    if is_granted {
        Ok(())
    } else {
        Err(Cause::Error(refusal(what)))
    }
}

impl Host<'_> {
    pub fn now(&self) -> Result<f64, Cause> {
        require(self.grants.clock, "the clock")?;
        let since = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH);
        Ok(since.map_or_else(
            |before| -before.duration().as_secs_f64(),
            |after| after.as_secs_f64(),
        ))
    }

    pub fn clock(&mut self) -> Result<f64, Cause> {
        require(self.grants.clock, "the clock")?;
        Ok(self
            .first_look
            .get_or_insert_with(Instant::now)
            .elapsed()
            .as_secs_f64())
    }

    pub fn sleep(&mut self, seconds: f64) -> Result<(), Cause> {
        require(self.grants.clock, "the clock")?;
        if seconds.is_nan() {
            return Err(Cause::Error("`sleep` for nan seconds".to_owned()));
        }
        self.output.flush()?;
        let (start, length) = (
            Instant::now(),
            Duration::try_from_secs_f64(seconds.max(0.0)),
        );
        while let Some(left) = length
            .as_ref()
            .unwrap_or(&Duration::MAX)
            .checked_sub(start.elapsed())
        {
            self.signals.check()?;
            std::thread::sleep(left.min(PATIENCE));
        }
        Ok(())
    }

    pub fn entropy(&self) -> Result<u64, Cause> {
        require(self.grants.entropy, "entropy")?;
        getrandom::u64()
            .map_err(|error| Cause::Error(format!("the system gives no entropy: {error}")))
    }

    pub fn variable(&mut self, name: &str) -> Result<Option<String>, Cause> {
        let may_exist = self.grants.variables && !name.is_empty() && !name.contains(['=', '\0']);
        let Some(value) = may_exist.then(|| std::env::var_os(name)).flatten() else {
            return Ok(None);
        };
        self.loosely(value.into_encoded_bytes(), &format!("the variable {name}"))
            .map(Some)
    }

    /// Bytes as UTF-8, with a warning if they are not.
    fn loosely(&mut self, bytes: Vec<u8>, name: &str) -> Result<String, Cause> {
        String::from_utf8(bytes).or_else(|error| {
            let good = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            let line = 1 + memchr::memchr_iter(b'\n', good).count();
            self.warn_once(
                super::Flaw::Undecodable {
                    line,
                    encoding: "UTF-8",
                },
                name,
            )?;
            Ok(String::from_utf8_lossy(error.as_bytes()).into_owned())
        })
    }

    /// Runs a program to its end, with no shell. If the run here ends first, the program is killed.
    pub fn run(
        &mut self,
        program: &str,
        arguments: &[String],
        input: String,
        most_bytes: usize,
    ) -> Attempt<Finished> {
        if !self.grants.programs {
            return Ok(Err(io::Error::new(
                ErrorKind::PermissionDenied,
                refusal("programs"),
            )));
        }
        self.output.flush()?;
        let mut command = Command::new(program);
        command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        if !self.grants.variables {
            command
                .env_clear()
                .envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        }
        let mut child = match command.spawn() {
            Ok(child) => child,
            Err(error) => return Ok(Err(error)),
        };
        let finished = match attend(&mut child, input, most_bytes) {
            Ok(written) => self.wait(&mut child, &written, program),
            Err(error) => Ok(Err(error)),
        };
        if !matches!(finished, Ok(Ok(_))) {
            let _ = child.kill().and_then(|()| child.wait());
        }
        finished
    }

    fn wait(
        &mut self,
        child: &mut Child,
        written: &Receiver<Written>,
        program: &str,
    ) -> Attempt<Finished> {
        let mut texts = [String::new(), String::new()];
        loop {
            self.signals.check()?;
            match written.recv_timeout(PATIENCE) {
                Ok((stream, Ok(bytes))) => {
                    texts[stream] = self.loosely(bytes, &format!("what {program} wrote"))?
                }
                Ok((_, Err(error))) => return Ok(Err(error)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        let ([output, errors], mut pause) = (texts, Duration::from_micros(50));
        loop {
            if let Some(ended) = child.try_wait().transpose() {
                return Ok(ended.map(|status| Finished {
                    status: number(status),
                    output,
                    errors,
                }));
            }
            self.signals.check()?;
            std::thread::sleep(pause);
            pause = PATIENCE.min(2 * pause);
        }
    }
}

/// Gives each stream of a program a thread, so that none waits for another.
fn attend(child: &mut Child, input: String, most_bytes: usize) -> io::Result<Receiver<Written>> {
    fn drain(
        number: usize,
        stream: Option<impl Read + Send + 'static>,
        most_bytes: usize,
        to: Sender<Written>,
    ) -> io::Result<()> {
        let read = move || {
            let written = stream.map_or(Ok(Vec::new()), |stream| {
                super::read_at_most(stream, most_bytes)
            });
            // The receiver has left only if the run has ended.
            let _ = to.send((number, written));
        };
        std::thread::Builder::new().spawn(read).map(drop)
    }
    let (sender, receiver) = channel();
    drain(0, child.stdout.take(), most_bytes, sender.clone())?;
    drain(1, child.stderr.take(), most_bytes, sender)?;
    if let Some(mut stream) = child.stdin.take().filter(|_| !input.is_empty()) {
        // A program need not read all of its input.
        std::thread::Builder::new().spawn(move || stream.write_all(input.as_bytes()))?;
    }
    Ok(receiver)
}

/// As a shell gives it: 128 more than the signal that killed a program.
fn number(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(-1)
}

//! The report of a test that has failed.

use super::{CALLER, difference};
use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use vvm::{Cause, RuntimeError, TraceEntry};

/// How much of what a test writes is kept, from its end.
const KEPT_BYTES: usize = 16 << 10;

#[derive(Default)]
struct Tail {
    bytes: VecDeque<u8>,
    dropped: usize,
}

/// What a test has written, to either of its streams.
#[derive(Clone, Default)]
pub struct Written(Arc<Mutex<Tail>>);

impl Write for Written {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut tail = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        tail.bytes.extend(bytes);
        let excess = tail.bytes.len().saturating_sub(KEPT_BYTES);
        tail.bytes.drain(..excess);
        tail.dropped += excess;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Written {
    pub fn take(&self) -> String {
        let mut tail = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let text = String::from_utf8_lossy(tail.bytes.make_contiguous());
        match tail.dropped {
            0 => text.into_owned(),
            dropped => format!("… {dropped} bytes left out …\n{text}"),
        }
    }
}

/// Whether a call is only how a check fails, or how the test was started.
fn is_machinery(entry: &TraceEntry) -> bool {
    entry.file == CALLER
        || (entry.bundled && (entry.file == "std/test.v" || entry.function == "error"))
}

/// The cause of an error, and where it arose. If it has no place, `start` stands for that.
pub fn reason(error: &RuntimeError, timeout: Option<Duration>, start: &str) -> String {
    let mut raisers = error.trace.iter().take_while(|entry| entry.bundled);
    let is_comparison = raisers.any(|entry| entry.function == "assertEqual");
    let mut lines = vec![match (&error.cause, timeout) {
        (Cause::Interrupted, Some(timeout)) => {
            format!("timed out after {} s", timeout.as_secs_f64())
        }
        (Cause::Error(message), _) if is_comparison => difference::explain(message),
        (cause, _) => cause.to_string(),
    }];
    lines.extend(
        error
            .value
            .as_ref()
            .map(|value| format!("the value is {value}")),
    );
    for entry in error.trace.iter().filter(|entry| !is_machinery(entry)) {
        lines.push(format!("in {} at {entry}", entry.function));
        lines.extend(
            (entry.omitted_after > 0)
                .then(|| format!("... {} more calls ...", entry.omitted_after)),
        );
    }
    if error
        .trace
        .iter()
        .all(|entry| entry.bundled || is_machinery(entry))
    {
        lines.push(format!("at {start}"));
    }
    lines.join("\n")
}

pub fn describe(file: &str, test: &str, reason: &str, written: &str) -> String {
    let mut report = format!("FAILED {file}: {test}\n");
    report.extend(reason.lines().flat_map(|line| ["  ", line, "\n"]));
    if !written.is_empty() {
        report.push_str("  it wrote:\n");
        report.extend(written.lines().flat_map(|line| ["    ", line, "\n"]));
    }
    report + "\n"
}

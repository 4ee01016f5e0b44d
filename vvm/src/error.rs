//! What can go wrong when loading and running, and how it is worded.

use std::fmt::{Display, Formatter};

/// Why bytes were refused as a program. The message gives the cause and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct LoadError(pub(crate) bytecode_spec::FormatError);

/// Why a run ended without a value.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The program evaluated `raise`.
    #[error("`raise` was evaluated")]
    Raise,
    /// The program, or a library function, called `error` with this message.
    #[error("{0}")]
    Error(String),
    /// No arm of a `match` fitted.
    #[error("no arm of this `match` fits the value")]
    NoArm,
    /// The pattern of a `let`, a parameter or a `do` item did not fit.
    #[error("the value does not match this pattern")]
    Pattern,
    /// The right operand of `/` or `%` was zero.
    #[error("division by zero")]
    DivisionByZero,
    /// The program read when there was no more input.
    #[error("tried to read past the end of input")]
    EndOfInput,
    /// The stack reached its limit.
    #[error(
        "stack overflow: the stack limit was reached (is a recursion endless? see --max-stack)"
    )]
    StackLimit,
    /// The live data reached the heap's limit.
    #[error("out of memory: the heap limit was reached (see --max-heap)")]
    HeapLimit,
    /// The system refused memory before a limit was reached.
    #[error("out of memory: the system has no more for the stack or the heap")]
    OutOfMemory,
    /// An integer grew past 2^28 bits.
    #[error("an integer outgrew the heap limit for one number, 2^28 bits")]
    IntegerLimit,
    /// The program is too large to load.
    #[error("the program is too large: its code passes the limit of 2 GiB")]
    CodeLimit,
    /// An [`Interrupter`](crate::Interrupter) stopped the run.
    #[error("interrupted")]
    Interrupted,
    /// The run used all of its [fuel](crate::Machine::max_fuel).
    #[error("out of fuel: the run took more steps than the host allows")]
    OutOfFuel,
    /// The run passed its [time limit](crate::Machine::max_time).
    #[error("out of time: the run took longer than the host allows")]
    TimeLimit,
    /// The program called `exit` with this status. The host's process goes on.
    #[error("the program exited with status {0}")]
    Exit(u8),
    /// Reading the input failed.
    #[error("cannot read the input: {0}")]
    Input(std::io::Error),
    /// Writing the output failed.
    #[error("cannot write the output: {0}")]
    Output(std::io::Error),
    /// An instruction met a kind of value that no well-typed program gives it.
    #[error(
        "invalid bytecode: an instruction met the wrong kind of value; compile the program again"
    )]
    InvalidBytecode,
    /// The script and the host disagree about a name: one of them lacks it, or the types differ.
    #[error("the script does not fit its host at `{name}`: {problem}")]
    Misfit {
        /// A value of the script, a function of the host, or a Rust type.
        name: String,
        /// What is wrong, and where in the type.
        problem: String,
    },
    /// A value has the right type but cannot cross, as when an integer is too large for its Rust type.
    #[error("a value cannot pass between the script and its host: {0}")]
    Conversion(String),
    /// A function of the host failed.
    #[error("{error}")]
    Host {
        /// Its library and name, as in `dice.roll`.
        function: String,
        /// What it gave.
        error: HostError,
    },
    /// A function of the host panicked.
    #[error("the host's function `{function}` panicked: {message}")]
    Panic {
        /// Its library and name.
        function: String,
        /// The message of the panic.
        message: String,
    },
    /// A [`Function`](crate::Function) or [`Kept`](crate::Kept) was given to a machine that does not hold it.
    #[error("this value belongs to another machine, or to a script that is no longer loaded")]
    Stale,
}

/// Any error that a function of the host may give. `?` and `.into()` make one, also of a text.
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

impl Cause {
    pub(crate) fn not_supplied(function: &str) -> Self {
        Self::Misfit {
            name: function.to_owned(),
            problem: "it needs this function, and the host supplies none of that name".to_owned(),
        }
    }

    pub(crate) fn as_alarm(&self) -> Option<Alarm> {
        match self {
            Self::Interrupted => Some(Alarm::Interrupt),
            Self::TimeLimit => Some(Alarm::Time),
            _ => None,
        }
    }

    /// Whether `attempt` catches it.
    pub(crate) fn can_be_caught(&self) -> bool {
        use Cause::*;
        matches!(
            self,
            Raise
                | Error(_)
                | NoArm
                | Pattern
                | DivisionByZero
                | EndOfInput
                | Conversion(_)
                | Host { .. }
        )
    }
}

/// A cause that comes from another thread, so that trying again would not meet it.
#[derive(Clone, Copy)]
pub(crate) enum Alarm {
    Interrupt,
    Time,
}

impl Alarm {
    pub fn cause(self) -> Cause {
        match self {
            Self::Interrupt => Cause::Interrupted,
            Self::Time => Cause::TimeLimit,
        }
    }
}

/// For what is always there, unless the bytecode is forged.
pub(crate) trait OrInvalid<T> {
    /// Unlike `ok_or`, it does not make a cause only to drop it.
    fn or_invalid(self) -> Result<T, Cause>;
}

impl<T> OrInvalid<T> for Option<T> {
    #[inline(always)]
    fn or_invalid(self) -> Result<T, Cause> {
        match self {
            Some(found) => Ok(found),
            None => Err(Cause::InvalidBytecode),
        }
    }
}

/// One call that was in progress when a run failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceEntry {
    /// The name of the function.
    pub function: String,
    /// The source file.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
    /// Whether the file belongs to the prelude or to `std/`.
    pub bundled: bool,
    /// How many calls were left out after this one, to keep the trace short.
    pub omitted_after: usize,
}

/// The end of a run that gave no value.
#[derive(Debug)]
#[non_exhaustive]
pub struct RuntimeError {
    /// What happened.
    pub cause: Cause,
    /// The calls in progress, innermost first. Tail calls leave no entry.
    pub trace: Vec<TraceEntry>,
    /// After [`Cause::NoArm`] or [`Cause::Pattern`], the value as V source, cut short if it is long.
    pub value: Option<String>,
}

impl RuntimeError {
    /// The innermost place in the user's own code.
    pub fn place(&self) -> Option<&TraceEntry> {
        self.trace.iter().find(|entry| !entry.bundled)
    }
}

impl From<Cause> for RuntimeError {
    fn from(cause: Cause) -> Self {
        Self {
            cause,
            trace: Vec::new(),
            value: None,
        }
    }
}

impl From<Cause> for Box<RuntimeError> {
    #[cold]
    fn from(cause: Cause) -> Self {
        Box::new(cause.into())
    }
}

impl From<Box<Self>> for RuntimeError {
    fn from(boxed: Box<Self>) -> Self {
        *boxed
    }
}

impl std::error::Error for RuntimeError {}

impl Display for TraceEntry {
    fn fmt(&self, out: &mut Formatter) -> std::fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Display for RuntimeError {
    fn fmt(&self, out: &mut Formatter) -> std::fmt::Result {
        if let Cause::Misfit { .. } = self.cause {
            return write!(out, "error: {}", self.cause);
        }
        write!(out, "runtime error: {}", self.cause)?;
        if let Some(place) = self.place() {
            write!(out, "\n --> {place}")?;
        }
        if let Some(value) = &self.value {
            write!(out, "\n  the value is {value}")?;
        }
        for entry in &self.trace {
            write!(out, "\n  in {} at {entry}", entry.function)?;
            if entry.omitted_after > 0 {
                write!(out, "\n  ... {} more calls ...", entry.omitted_after)?;
            }
        }
        Ok(())
    }
}

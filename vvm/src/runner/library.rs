//! The functions that a host offers to its scripts.

use super::Runner;
use super::calls::Context;
use super::handles::{Data, Function};
use crate::bridge::{Call, Shape, Shapes, Types, natural, natural_function};
use crate::error::{Cause, HostError, RuntimeError};
use bytecode_spec::Head;
use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

/// Reads the arguments from the frame at a position, and holds the result.
type Body = dyn Fn(&mut Context, &Call, usize) -> Result<(), HostError> + Send + Sync;

pub struct HostFunction {
    /// Its library's name, a dot, and its own.
    pub name: String,
    pub shapes: fn() -> Result<Shapes, String>,
    pub body: Box<Body>,
}

#[derive(Clone)]
struct Entry {
    name: String,
    comment: String,
    is_action: bool,
    function: Arc<HostFunction>,
}

/// Functions in Rust that a script imports like any other library. Give [`Self::interface`] to the compiler,
/// and the library itself to each [`Machine`](crate::Machine::provide), together with a `State`.
pub struct HostLibrary<State = ()> {
    name: String,
    entries: Vec<Entry>,
    state: PhantomData<fn(State)>,
}

impl<State> Clone for HostLibrary<State> {
    fn clone(&self) -> Self {
        Self {
            name: self.name.clone(),
            entries: self.entries.clone(),
            state: PhantomData,
        }
    }
}

impl<State: Any + Send> HostLibrary<State> {
    /// An empty library. The name tells its functions from those of others.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            entries: Vec::new(),
            state: PhantomData,
        }
    }

    /// Adds a function. A tuple as `P` stands for up to eight arguments. A script can catch its error with
    /// `attempt`, unless that is a limit that a callback has met.
    pub fn function<P: Data, R: Data>(
        self,
        name: &str,
        function: impl Fn(&mut Context<State>, P) -> Result<R, HostError> + Send + Sync + 'static,
    ) -> Self {
        self.add(name, false, function)
    }

    /// Adds a function whose result is an `IO`, as suits one that changes something.
    pub fn action<P: Data, R: Data>(
        self,
        name: &str,
        action: impl Fn(&mut Context<State>, P) -> Result<R, HostError> + Send + Sync + 'static,
    ) -> Self {
        self.add(name, true, action)
    }

    /// Describes the function that was added last, for `vc doc` and for editors.
    pub fn comment(mut self, text: &str) -> Self {
        if let Some(last) = self.entries.last_mut() {
            last.comment = text.lines().flat_map(|line| ["/// ", line, "\n"]).collect();
        }
        self
    }

    /// V source that declares the functions. It fails for a Rust type that cannot cross.
    pub fn interface(&self) -> Result<String, RuntimeError> {
        let declarations = self.entries.iter().map(|entry| {
            let (Entry { name, comment, .. }, full) = (entry, &entry.function.name);
            let ty = entry.source_type().map_err(|problem| Cause::Misfit {
                name: full.clone(),
                problem,
            })?;
            Ok(format!("{comment}let {name}: {ty} = __host {full:?};\n"))
        });
        let text = declarations
            .collect::<Result<Vec<String>, Cause>>()?
            .join("\n");
        let import = if text.contains("Bytes.Bytes") {
            "import \"std/bytes\" as Bytes;\n\n"
        } else {
            ""
        };
        Ok(format!(
            "//! The functions of the host's library `{}`.\n\n{import}{text}",
            self.name
        ))
    }

    fn add<P: Data, R: Data>(
        mut self,
        name: &str,
        is_action: bool,
        function: impl Fn(&mut Context<State>, P) -> Result<R, HostError> + Send + Sync + 'static,
    ) -> Self {
        let body = move |context: &mut Context, call: &Call, position: usize| {
            let runner = &mut *context.runner;
            let arguments = runner
                .first_slot(call.arguments)
                .map_err(|error| error as HostError)?;
            let result = function(&mut runner.context(context.nesting), arguments)?;
            // The function may have caught a panic in a callback.
            runner.vm.memory.unwind_to(position);
            runner
                .hold(call.result, &result)
                .map_err(|error| error as HostError)
        };
        let function = Arc::new(HostFunction {
            name: format!("{}.{name}", self.name),
            shapes: Shapes::of::<Function<P, R>>,
            body: Box::new(body),
        });
        self.entries.retain(|entry| entry.name != name);
        self.entries.push(Entry {
            name: name.to_owned(),
            comment: String::new(),
            is_action,
            function,
        });
        self
    }
}

impl Entry {
    fn source_type(&self) -> Result<String, String> {
        let (shapes, mut types) = ((self.function.shapes)()?, Types::default());
        if shapes.has(&Shape::Kept) {
            return Err(
                "only the script knows the type of a `Kept`, so declare this function by hand"
                    .to_owned(),
            );
        }
        let (parameters, result) = shapes.function();
        let mut result = natural(&shapes, result, &mut types);
        if self.is_action {
            result = types.apply(Head::Io, &[result]);
        }
        let ty = natural_function(&shapes, parameters, result, &mut types);
        Ok(types.source(ty))
    }
}

impl Runner<'_> {
    pub fn provide<State: Any + Send>(&mut self, library: &HostLibrary<State>, state: State) {
        let functions = library.entries.iter().map(|entry| entry.function.clone());
        self.functions
            .extend(functions.map(|function| (function.name.clone(), function)));
        self.states.retain(|other| !other.is::<State>());
        self.states.push(Box::new(state));
    }
}

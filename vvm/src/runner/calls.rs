//! Calls in both directions.

use super::Runner;
use super::library::HostFunction;
use crate::bridge::{Call, PlanId, decode, encode};
use crate::error::{Cause, RuntimeError};
use crate::memory::Slot;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::Any;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// How many of the host's functions may be under way at once. Each takes some of the native stack.
const MAX_NESTING: usize = 100;

/// A host's function, with the plan for the type that the script declares.
pub struct Bound {
    pub function: Arc<HostFunction>,
    pub call: Call,
}

/// What a host's function gets: its library's state, and a way to call back.
pub struct Context<'a, 'io, State = ()> {
    pub(super) runner: &'a mut Runner<'io>,
    /// How many of the host's functions are under way.
    pub(super) nesting: usize,
    pub(super) state: PhantomData<fn(State)>,
}

impl<State: Any> Context<'_, '_, State> {
    /// What [`Machine::provide`](crate::Machine::provide) was given with the library.
    pub fn state(&mut self) -> &mut State {
        self.runner
            .state()
            .expect("a library is provided with its state")
    }
}

/// What a [`Function`](crate::Function) is called through: the [`Machine`](crate::Machine), or inside a
/// host's function its [`Context`].
pub trait Caller<'io> {
    #[doc(hidden)]
    fn context(&mut self) -> Context<'_, 'io>;
}

impl<'io, State> Caller<'io> for Context<'_, 'io, State> {
    #[inline]
    fn context(&mut self) -> Context<'_, 'io> {
        self.runner.context(self.nesting)
    }
}

impl<'io> Context<'_, 'io> {
    /// Does some work in a frame of its own, and afterwards leaves the machine as it was.
    #[inline]
    pub(super) fn in_frame<T>(
        self,
        work: impl FnOnce(&mut Runner<'io>) -> Result<T, RuntimeError>,
    ) -> Result<T, RuntimeError> {
        let Self {
            runner, nesting, ..
        } = self;
        if nesting == 0 {
            let outcome = runner.limited(|runner| {
                runner.vm.memory.start_call()?;
                work(runner)
            });
            return outcome.inspect_err(|_| runner.vm.memory.give_back());
        }
        let position = runner.vm.memory.stack().position();
        let outcome = runner
            .start_callback(nesting)
            .map_err(|cause| runner.vm.error(cause))
            .and_then(|()| work(runner));
        runner.vm.memory.unwind_to(position);
        outcome.inspect_err(|error| runner.alarm = error.cause.as_alarm())
    }
}

impl<'io> Runner<'io> {
    #[inline]
    pub fn context<State>(&mut self, nesting: usize) -> Context<'_, 'io, State> {
        Context {
            runner: self,
            nesting,
            state: PhantomData,
        }
    }

    pub fn state<State: Any>(&mut self) -> Option<&mut State> {
        self.states
            .iter_mut()
            .find_map(|state| state.downcast_mut())
    }

    fn start_callback(&mut self, nesting: usize) -> Result<(), Cause> {
        match self.alarm.take() {
            Some(cause) => Err(cause),
            None if nesting >= MAX_NESTING => Err(Cause::StackLimit),
            None => self.vm.memory.start_callback(),
        }
    }

    #[inline]
    pub(super) fn hold<T: Serialize + ?Sized>(
        &mut self,
        plan: PlanId,
        value: &T,
    ) -> Result<(), Cause> {
        encode(&mut self.vm, &mut self.bridge, plan, value)
    }

    /// The first slot of the running frame: the result of a call, or a host's function's only argument.
    #[inline]
    pub(super) fn first_slot<T: DeserializeOwned>(&self, plan: PlanId) -> Result<T, Cause> {
        let memory = &self.vm.memory;
        decode(memory, &self.bridge.plans, plan, memory.get(Slot::FIRST))
    }

    /// Applies the first value that is held to the others, and leaves the result in the first slot.
    #[inline]
    pub(super) fn apply_held(&mut self, nesting: usize) -> Result<(), RuntimeError> {
        self.vm.apply_held()?;
        self.proceed(nesting)
    }

    /// Runs until the frame that was started last returns, and serves the host's functions on the way.
    pub(super) fn proceed(&mut self, nesting: usize) -> Result<(), RuntimeError> {
        loop {
            self.engine
                .run(&mut self.vm)
                .map_err(|cause| self.vm.error(cause))?;
            if self.vm.memory.pc != self.vm.memory.stubs.host_call {
                return Ok(());
            }
            if let Err(error) = self.serve(nesting + 1) {
                self.recover(error)?;
            }
        }
    }

    /// Runs the host's function that the engine has stopped at, and sets the machine to return from it.
    #[inline]
    fn serve(&mut self, nesting: usize) -> Result<(), RuntimeError> {
        let number = self
            .vm
            .memory
            .callee()
            .as_object()
            .and_then(|closure| closure.fields().get(1)?.as_int());
        let bound = number
            .and_then(|number| self.bound.get(number as usize))
            .ok_or(Cause::InvalidBytecode)?
            .clone();
        self.vm.host.output.flush()?;
        let position = self.vm.memory.stack().position();
        let body =
            AssertUnwindSafe(|| (bound.function.body)(self.context(nesting), bound.call, position));
        let outcome = catch_unwind(body);
        let function = || bound.function.name.clone();
        let error = match (outcome, self.alarm.take()) {
            (Ok(Ok(())), None) => {
                let memory = &mut self.vm.memory;
                memory.set(Slot::FIRST, memory.release());
                memory.pc = memory.stubs.return_first;
                return Ok(());
            }
            (Err(panic), _) => Cause::Panic {
                function: function(),
                message: message_of(&*panic),
            }
            .into(),
            (_, Some(alarm)) => alarm.into(),
            (Ok(Err(error)), None) => match error.downcast::<RuntimeError>() {
                Ok(passed_on) => *passed_on,
                Err(error) => Cause::Host {
                    function: function(),
                    error,
                }
                .into(),
            },
        };
        self.vm.memory.unwind_to(position);
        Err(error)
    }

    /// Goes on at the nearest `attempt`, if that catches the failure of a host's function.
    #[cold]
    fn recover(
        &mut self,
        RuntimeError {
            cause,
            trace,
            value,
        }: RuntimeError,
    ) -> Result<(), RuntimeError> {
        self.vm
            .recover(cause.into())
            .map_err(|cause| match trace.is_empty() {
                true => self.vm.error(cause),
                false => RuntimeError {
                    cause,
                    trace,
                    value,
                },
            })
    }
}

fn message_of(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<&str>().copied();
    text.or(panic.downcast_ref::<String>().map(String::as_str))
        .unwrap_or("no message")
        .to_owned()
}

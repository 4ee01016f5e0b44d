//! Calls in both directions.

use super::library::HostFunction;
use super::{Ran, Runner};
use crate::bridge::{Call, PlanId, decode, encode};
use crate::error::{Alarm, Cause, HostError, OrInvalid, RuntimeError};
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
    #[inline(always)]
    pub(super) fn in_frame<T>(self, work: impl FnOnce(&mut Runner<'io>) -> Ran<T>) -> Ran<T> {
        let (runner, nesting) = (self.runner, self.nesting);
        if nesting > 0 {
            return runner.in_callback(nesting, work);
        }
        let outcome = runner.limited(|runner| {
            runner.vm.memory.start_call()?;
            work(runner)
        });
        outcome.inspect_err(|_| runner.vm.memory.give_back())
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

    fn in_callback<T>(&mut self, nesting: usize, work: impl FnOnce(&mut Self) -> Ran<T>) -> Ran<T> {
        let position = self.vm.memory.stack().position();
        let outcome = self
            .start_callback(nesting)
            .map_err(|cause| self.vm.error(cause))
            .and_then(|()| work(self));
        self.vm.memory.unwind_to(position);
        outcome.inspect_err(|error| self.alarm = error.cause.as_alarm())
    }

    fn start_callback(&mut self, nesting: usize) -> Result<(), Cause> {
        match self.alarm.take() {
            Some(alarm) => Err(alarm.cause()),
            None if nesting >= MAX_NESTING => Err(Cause::StackLimit),
            None => self.vm.memory.start_callback(),
        }
    }

    #[inline(always)]
    pub(super) fn hold<T: Serialize + ?Sized>(&mut self, plan: PlanId, value: &T) -> Ran {
        Ok(encode(&mut self.vm, &mut self.bridge, plan, value)?)
    }

    /// The first slot of the running frame: the result of a call, or a host's function's only argument.
    #[inline(always)]
    pub(super) fn first_slot<T: DeserializeOwned>(&self, plan: PlanId) -> Ran<T> {
        let memory = &self.vm.memory;
        Ok(decode(
            memory,
            &self.bridge.plans,
            plan,
            memory.get(Slot::FIRST),
        )?)
    }

    /// Applies the first value that is held to the others, and leaves the result in the first slot.
    #[inline(always)]
    pub(super) fn apply_held(&mut self, nesting: usize) -> Ran {
        self.vm.apply_held()?;
        self.proceed(nesting)
    }

    /// Runs until the frame that was started last returns, and serves the host's functions on the way.
    pub(super) fn proceed(&mut self, nesting: usize) -> Ran {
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
    #[inline(always)]
    fn serve(&mut self, nesting: usize) -> Ran {
        let closure = self.vm.memory.callee().as_object();
        let number = closure.and_then(|closure| closure.fields().get(1)?.as_int());
        let bound = number
            .and_then(|number| self.bound.get(number as usize))
            .or_invalid()?
            .clone();
        self.vm.host.output.flush()?;
        let position = self.vm.memory.stack().position();
        let body = || (bound.function.body)(&mut self.context(nesting), &bound.call, position);
        let outcome = catch_unwind(AssertUnwindSafe(body));
        let memory = &mut self.vm.memory;
        if matches!(outcome, Ok(Ok(()))) && self.alarm.is_none() {
            memory.set(Slot::FIRST, memory.release());
            memory.pc = memory.stubs.return_first;
            return Ok(());
        }
        memory.unwind_to(position);
        Err(failure(&bound.function, outcome, self.alarm.take()))
    }

    /// Goes on at the nearest `attempt`, if that catches the failure of a host's function.
    #[cold]
    fn recover(&mut self, mut error: Box<RuntimeError>) -> Ran {
        let Err(cause) = self.vm.recover(error.cause.into()) else {
            return Ok(());
        };
        // The failure of a callback has its trace already.
        if error.trace.is_empty() {
            return Err(self.vm.error(cause));
        }
        error.cause = cause;
        Err(error)
    }
}

/// What it means for the script that a host's function has not simply returned.
#[cold]
fn failure(
    function: &HostFunction,
    outcome: std::thread::Result<Result<(), HostError>>,
    alarm: Option<Alarm>,
) -> Box<RuntimeError> {
    let function = function.name.clone();
    match (outcome, alarm) {
        (Err(panic), _) => Cause::Panic {
            function,
            message: message_of(&*panic),
        }
        .into(),
        (Ok(Err(error)), None) => match error.downcast::<RuntimeError>() {
            Ok(passed_on) => passed_on,
            Err(error) => Cause::Host { function, error }.into(),
        },
        (_, alarm) => alarm.map_or(Cause::Interrupted, Alarm::cause).into(),
    }
}

fn message_of(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<&str>().copied();
    text.or(panic.downcast_ref::<String>().map(String::as_str))
        .unwrap_or("no message")
        .to_owned()
}

//! Applying a function to fewer or more arguments than it takes.

use crate::Cause;
use crate::interpreter::Code;
use crate::load::MAX_OPERANDS;
use crate::runtime::state::{Outcome, Vm};
use crate::word::{Header, Kind, Word};
use smallvec::SmallVec;
use std::sync::atomic::Ordering::Relaxed;

impl Vm<'_> {
    /// [`Self::admit`], skipped when there is room and no interrupt.
    #[inline]
    fn ensure_room(&mut self, distance: usize) -> Outcome {
        let limit = self.stack.signals.limit.load(Relaxed);
        if self.frame.wrapping_add(distance) as usize > limit {
            self.admit(distance)
        } else {
            Ok(())
        }
    }

    /// Notices an interrupt.
    #[inline]
    pub fn poll(&mut self) -> Outcome {
        self.ensure_room(0)
    }

    #[inline]
    pub fn push_frame(&mut self, distance: usize, return_address: Code) -> Outcome {
        self.ensure_room(distance)?;
        self.slots()[distance - 1] = return_address.word();
        self.frame = self.frame.wrapping_add(distance);
        Ok(())
    }

    /// Replaces the running frame by an application.
    pub fn apply(&mut self, function: Word, arguments: &mut [Word]) -> Outcome {
        // From here on the frame holds nothing, and belongs to no instruction of the program.
        self.pc = self.stubs.return_first;
        let closure = function
            .as_kind(Kind::Closure)
            .ok_or(Cause::InvalidBytecode)?;
        let arity = closure.header().info() as usize;
        if arguments.len() < arity {
            let mut fields =
                SmallVec::<[Word; 8]>::from_slice(&[self.stubs.resume.word(), function]);
            fields.extend_from_slice(arguments);
            let header = Header::new(
                Kind::Closure,
                (arity - arguments.len()) as u32,
                fields.len(),
            );
            self.slots()[0] = self.new_object(header, &mut fields)?;
            return Ok(());
        }
        // Surplus arguments wait in frames that apply the result to them.
        let (taken, surplus) = arguments.split_at(arity);
        for waiting in surplus.chunks(MAX_OPERANDS).rev() {
            self.slots()[..waiting.len()].copy_from_slice(waiting);
            self.push_frame(
                waiting.len() + 1,
                self.stubs.apply_result[waiting.len() - 1],
            )?;
        }
        self.slots()[..arity].copy_from_slice(taken);
        (self.callee, self.pc) = (function, Code::of(closure));
        Ok(())
    }
}

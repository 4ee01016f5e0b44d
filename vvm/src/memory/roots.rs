//! Everything outside the heap that points into it.

use super::Memory;
use super::buffer::Buffer;
use super::code::Slot;
use super::held::Held;
use super::kept::Table;
use super::live::{Fixed, Live};
use super::stack::Stack;
use crate::word::Word;
use std::cell::RefCell;

#[derive(Default)]
pub struct Variables {
    pub globals: Buffer<Word>,
    /// The globals that have been set since the last collection.
    recent: Vec<usize>,
    pub held: Held,
    pub kept: RefCell<Table>,
}

impl Variables {
    pub const GLOBALS: usize = std::mem::offset_of!(Self, globals) + Buffer::<Word>::FIRST;
}

impl Memory {
    #[inline(always)]
    pub fn global(&self, number: usize) -> Option<Live<'_>> {
        // SAFETY: the collector keeps the globals up to date.
        self.variables
            .globals
            .get(number)
            .map(|&word| unsafe { Live::new(word) })
    }

    /// Gives its number.
    pub fn add_global(&mut self, value: Fixed) -> usize {
        self.variables.globals.edit(|globals| globals.push(*value));
        self.variables.globals.len() - 1
    }

    /// Sets a global to what the bottom frame has returned.
    pub fn keep_result(&mut self, global: usize) {
        self.variables.globals[global] = *self.get(Slot::FIRST);
        self.variables.recent.push(global);
    }

    pub fn forget_global(&mut self, global: usize) {
        self.variables.globals[global] = Word::UNIT;
    }
}

pub struct Roots<'a> {
    stack: &'a mut Stack,
    /// How many slots of the running frame are in use.
    depth: usize,
    variables: &'a mut Variables,
}

impl<'a> Roots<'a> {
    pub fn new(stack: &'a mut Stack, depth: usize, variables: &'a mut Variables) -> Self {
        variables.kept.get_mut().reclaim();
        Self {
            stack,
            depth,
            variables,
        }
    }

    /// Visits the roots that may have changed since the last collection.
    pub fn recent(&mut self, mut visit: impl FnMut(&mut [Word])) {
        visit(self.stack.recent(self.depth));
        visit(self.variables.held.take_recent());
        self.variables.kept.get_mut().visit_recent(&mut visit);
        for global in self.variables.recent.drain(..) {
            visit(&mut self.variables.globals[global..=global]);
        }
    }

    pub fn all(&mut self, mut visit: impl FnMut(&mut [Word])) {
        visit(&mut self.variables.globals);
        visit(self.stack.in_use(self.depth));
        visit(self.variables.held.all());
        visit(&mut self.variables.kept.get_mut().words);
    }
}

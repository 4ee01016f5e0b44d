//! What the interpreter notices as it runs: which functions are hot, and what sort of values they meet.

use crate::memory::Live;
use crate::word::{Header, Kind};
use std::cell::Cell;

/// What is known of a value, or has held for all that were seen in one place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fact {
    #[default]
    Unknown,
    /// It fits in a word.
    Int,
    /// In a word or in an object.
    Float,
    Char,
    /// A character too.
    Immediate,
    Cell,
    /// An object with at least this many fields.
    Fields(u32),
    /// A closure that takes this many arguments.
    Closure(u32),
    Header(Header),
}

impl Fact {
    pub fn of(value: Live) -> Self {
        match value.as_object() {
            Some(object) if object.header().is(Kind::Float) => Self::Float,
            Some(object) => Self::Header(object.header()),
            None if value.is_int() => Self::Int,
            None if value.is_float() => Self::Float,
            None if value.is_cell() => Self::Cell,
            None if value.both_chars(*value) => Self::Char,
            None => Self::Immediate,
        }
    }

    /// How many fields it has at least, if it is an object.
    pub fn fields(self) -> Option<u32> {
        match self {
            Self::Fields(count) => Some(count),
            Self::Closure(_) => Some(0),
            Self::Header(header) => Some(header.fields() as u32),
            _ => None,
        }
    }

    fn arity(self) -> Option<u32> {
        match self {
            Self::Closure(arity) => Some(arity),
            Self::Header(header) if header.is(Kind::Closure) => Some(header.info()),
            _ => None,
        }
    }

    /// The most that holds of a value of which either does.
    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Char, Self::Immediate) | (Self::Immediate, Self::Char) => Self::Immediate,
            _ if let Some(arity) = self.arity().filter(|&own| other.arity() == Some(own)) => {
                Self::Closure(arity)
            }
            _ => Option::zip(self.fields(), other.fields())
                .map_or(Self::Unknown, |(own, theirs)| Self::Fields(own.min(theirs))),
        }
    }

    pub fn implies(self, other: Self) -> bool {
        self.or(other) == other
    }
}

#[derive(Default)]
pub struct Profile {
    /// For each function, how many more of its gates may be passed before it is hot.
    pub patience: Vec<Cell<u32>>,
    /// What each of those was at first.
    allowed: Vec<u32>,
    /// For each place that is watched, unless nothing has passed yet.
    pub seen: Vec<Cell<Option<Fact>>>,
    /// The function at whose gate the interpreter has stopped.
    pub hot: Cell<Option<u32>>,
}

impl Profile {
    pub fn add_function(&mut self, patience: u32) {
        self.patience.push(Cell::new(patience));
        self.allowed.push(patience);
    }

    /// Makes every function as cold as it was when it was added.
    pub fn cool(&self) {
        for (patience, &allowed) in self.patience.iter().zip(&self.allowed) {
            patience.set(allowed);
        }
    }

    #[inline(always)]
    pub fn watch(&self, place: usize, value: Live) {
        if let Some(seen) = self.seen.get(place) {
            let fact = Fact::of(value);
            seen.set(Some(seen.get().map_or(fact, |earlier| earlier.or(fact))));
        }
    }

    /// Counts a gate, and gives whether its function has become hot.
    #[inline(always)]
    pub fn passes(&self, function: u32) -> bool {
        let Some(patience) = self.patience.get(function as usize) else {
            return false;
        };
        match patience.get().checked_sub(1) {
            Some(less) => patience.set(less),
            None => self.hot.set(Some(function)),
        }
        self.hot.get().is_some()
    }
}

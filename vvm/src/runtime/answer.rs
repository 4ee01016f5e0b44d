//! Results that are kept outside the heap until there is room for them, because making them again
//! would repeat an effect or take long.

use super::integer;
use super::state::Vm;
use crate::error::Cause;
use crate::memory::{Allocate, Fixed, Live, Slot};
use crate::word::{Header, Kind};
use dashu_int::IBig;

pub enum Answer {
    Fixed(Fixed),
    Integer(IBig),
    Text(String),
    List(Vec<Answer>),
    Pair(Box<[Answer; 2]>),
}

impl Answer {
    pub const UNIT: Self = Self::Fixed(Live::UNIT);

    pub fn of(value: impl Into<Fixed>) -> Self {
        Self::Fixed(value.into())
    }

    pub fn texts(texts: impl IntoIterator<Item: Into<String>>) -> Self {
        Self::List(
            texts
                .into_iter()
                .map(|text| Self::Text(text.into()))
                .collect(),
        )
    }

    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Box::new([first, second]))
    }
}

impl Vm<'_> {
    /// Puts an answer in a slot, collecting as often as that takes.
    pub fn deliver(&mut self, to: Slot, answer: Answer) -> Result<(), Cause> {
        self.hold(answer)?;
        self.memory.set(to, self.memory.release());
        Ok(())
    }

    fn hold(&mut self, answer: Answer) -> Result<(), Cause> {
        match answer {
            Answer::Fixed(value) => self.memory.hold(value),
            Answer::Integer(value) => {
                self.combine(|memory, []| integer::make(memory.heap(), &value))?
            }
            Answer::Text(text) => {
                self.memory.hold(Live::NIL);
                for character in text.chars().rev() {
                    self.combine(|memory, [tail]| memory.heap().cell(character.into(), tail))?;
                }
            }
            Answer::List(elements) => {
                self.memory.hold(Live::NIL);
                for element in elements.into_iter().rev() {
                    self.hold(element)?;
                    self.combine(|memory, [tail, head]| memory.heap().cell(head, tail))?;
                }
            }
            Answer::Pair(parts) => {
                for part in *parts {
                    self.hold(part)?;
                }
                let header = Header::new(Kind::Tuple, 0, 2);
                self.combine::<2>(|memory, parts| {
                    memory.heap().object(header, |index| parts[index])
                })?;
            }
        }
        Ok(())
    }
}

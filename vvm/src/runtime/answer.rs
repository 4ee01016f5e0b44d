//! Results that are kept outside the heap until there is room for them, because making them again
//! would repeat an effect or take long.

use super::integer;
use super::state::Vm;
use crate::error::Cause;
use crate::memory::{Allocate, Fixed, Live, Slot};
use crate::word::{Header, Kind};
use dashu_int::IBig;
use smallvec::SmallVec;
use std::ops::Range;

pub enum Answer {
    Fixed(Fixed),
    Integer(IBig),
    Float(f64),
    Text(String),
    Bytes(Vec<u8>),
    List(Vec<Answer>),
    /// A list of one, or `[]`.
    Optional(Option<Box<Answer>>),
    Pair(Box<[Answer; 2]>),
}

/// Ranges of bytes in a text. Moving one costs as much as filling it, so it is lent.
pub type Pieces = SmallVec<[Range<usize>; 16]>;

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

    pub fn optional(answer: Option<Self>) -> Self {
        Self::Optional(answer.map(Box::new))
    }

    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Box::new([first, second]))
    }

    /// `(True, value)` or `(False, reason)`.
    pub fn result(result: Result<Self, String>) -> Self {
        Self::pair(Self::of(result.is_ok()), result.unwrap_or_else(Self::Text))
    }
}

impl Vm<'_> {
    /// Puts an answer in a slot, collecting as often as that takes.
    pub fn deliver(&mut self, to: Slot, answer: Answer) -> Result<(), Cause> {
        if let Answer::Fixed(value) = answer {
            self.memory.set(to, value);
            return Ok(());
        }
        self.hold(answer)?;
        self.memory.set(to, self.memory.release());
        Ok(())
    }

    /// Puts in a slot the list of some pieces of the text in `whole`, which is one packed run.
    pub fn deliver_pieces(
        &mut self,
        to: Slot,
        whole: Slot,
        pieces: &mut Pieces,
    ) -> Result<(), Cause> {
        self.memory.hold(Live::NIL);
        while !pieces.is_empty() {
            self.combine(|memory, [mut list]| {
                let (heap, text) = (
                    memory.heap(),
                    memory.get(whole).packed().map_or("", |packed| packed.0),
                );
                let left = pieces.len();
                while let Some(piece) = pieces.last() {
                    match heap
                        .text(&text[piece.clone()], 2)
                        .and_then(|piece| heap.cell(piece, list))
                    {
                        Ok(longer) => list = longer,
                        Err(stop) if pieces.len() == left => return Err(stop),
                        Err(_) => break,
                    }
                    pieces.pop();
                }
                Ok(list)
            })?;
        }
        self.memory.set(to, self.memory.release());
        Ok(())
    }

    fn hold(&mut self, answer: Answer) -> Result<(), Cause> {
        match answer {
            Answer::Fixed(value) => self.memory.hold(value),
            Answer::Integer(value) => {
                self.combine(|memory, []| integer::make(memory.heap(), &value))?
            }
            Answer::Float(value) => self.combine(|memory, []| memory.heap().float(value))?,
            Answer::Text(mut text) => {
                self.combine(|memory, []| memory.heap().take_text(&mut text))?
            }
            Answer::Bytes(mut bytes) => {
                self.combine(|memory, []| memory.heap().take_bytes(&mut bytes))?
            }
            Answer::List(elements) => self.hold_list(elements.into_iter())?,
            Answer::Optional(element) => {
                self.hold_list(element.into_iter().map(|element| *element))?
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

    fn hold_list(
        &mut self,
        elements: impl DoubleEndedIterator<Item = Answer>,
    ) -> Result<(), Cause> {
        self.memory.hold(Live::NIL);
        for element in elements.rev() {
            self.hold(element)?;
            self.combine(|memory, [tail, head]| memory.heap().cell(head, tail))?;
        }
        Ok(())
    }
}

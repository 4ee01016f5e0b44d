//! The `native` instruction. Its operations fall into four groups, by how they give their result.

use super::answer::{Answer, Pieces};
use super::array::{self, array};
use super::bytes::{self, bytes};
use super::host::gather;
use super::integer::{self, clamped};
use super::show::{excerpt, show};
use super::state::Vm;
use super::{effect, float, list, text};
use crate::error::{Cause, OrInvalid};
use crate::memory::{Allocate, Live, Memory, Outcome, Slot};
use crate::word::{Header, Small};
use bytecode_spec::Native;

/// The operands of a native; `()` stands for those that it does not have.
pub type Operands<'m> = [Live<'m>; 3];

pub fn character(value: Live) -> Result<char, Cause> {
    value.as_char().or_invalid()
}

pub fn number(value: Live) -> Result<f64, Cause> {
    value.as_float().or_invalid()
}

fn count<'m>(count: usize) -> Live<'m> {
    Small::wrapping(count as i64).into()
}

#[inline(always)]
fn operands<'m>(memory: &'m Memory, slots: &[Slot]) -> Operands<'m> {
    std::array::from_fn(|index| {
        slots
            .get(index)
            .map_or(Live::UNIT, |&slot| memory.get(slot))
    })
}

impl Vm<'_> {
    #[inline]
    pub fn run_native(&mut self, native: Native, slots: &[Slot], to: Slot) -> Outcome {
        match self.make(native, operands(&self.memory, slots))? {
            Some(value) => {
                self.memory.set(to, value);
                Ok(())
            }
            None => self.answer(native, slots, to),
        }
    }

    /// The other natives. Their large results would slow down those of `make`, if they shared its frame.
    #[inline(never)]
    fn answer(&mut self, native: Native, slots: &[Slot], to: Slot) -> Outcome {
        if let Native::Split | Native::Lines | Native::Words | Native::Pieces = native {
            return self.cut(native, slots, to);
        }
        let (memory, operands) = (&self.memory, operands(&self.memory, slots));
        let answer = match native {
            Native::NoArm | Native::NoMatch => {
                self.unmatched = Some(excerpt(&self.catalog, operands[0], 200));
                return Err(if native == Native::NoArm {
                    Cause::NoArm
                } else {
                    Cause::Pattern
                }
                .into());
            }
            _ => match self.compute(native, operands)? {
                Some(answer) => answer,
                None => effect::perform(&mut self.host, native, operands, memory.limits.heap)?,
            },
        };
        Ok(self.deliver(to, answer)?)
    }

    /// The natives that make their result in the heap, and can be run again if it lacks room.
    #[inline]
    fn make<'m>(&'m self, native: Native, [a, b, c]: Operands<'m>) -> Outcome<Option<Live<'m>>> {
        let (heap, limit) = (self.memory.heap(), self.memory.limits.heap);
        Ok(Some(match native {
            Native::Hash => self.hash(a)?.into(),
            Native::Catcher => heap.closure(self.memory.stubs.attempt, 1, &[])?,
            Native::Host => {
                let name = a.text(limit)?;
                let &(number, arity) = self
                    .supplied
                    .get(&*name)
                    .ok_or_else(|| Cause::not_supplied(&name))?;
                heap.closure(self.memory.stubs.host_call, arity, &[number.into()])?
            }
            Native::CharCode => (character(a)? as i32).into(),
            Native::CodeChar => {
                let code = a
                    .as_int()
                    .and_then(|code| char::from_u32(code.try_into().ok()?));
                code.ok_or_else(|| Cause::Error("no character has this code".to_owned()))?
                    .into()
            }
            Native::CharClass => text::classes(character(a)?).into(),
            Native::Contains => text::contains(&a.text(limit)?, b, limit)?.into(),
            Native::TrimEnd => heap.text(a.text(limit)?.trim_end(), 0)?,
            Native::IsText => a.is_text().into(),
            Native::TextKey => text::key(a).into(),
            Native::Length => count(list::length(a)),
            Native::ConcatText => list::concat(heap, a, b, limit)?,
            Native::TakeText => list::take(heap, clamped(a)?, b, limit)?,
            Native::DropText => list::drop(heap, clamped(a)?, b)?,
            Native::ToFloat => heap.float(float::from_integer(a)?)?,
            Native::ParseFloat => match float::parse(&a.text(limit)?) {
                Some(value) => {
                    heap.ensure_room(Header::FLOAT.words() + 2)?;
                    heap.cell(heap.float(value)?, Live::NIL)?
                }
                None => Live::NIL,
            },
            Native::ArrayReserve => heap.array(clamped(a)?, |_| ())?,
            Native::ArrayRepeat => array::repeat(heap, a, b)?,
            Native::ArraySize => count(array(a)?.size()),
            Native::ArrayGet => array::get(heap, a, b)?,
            Native::ArraySet => array::set(heap, a, b, c)?,
            Native::ArrayPush => array(a)?.put(heap, array(a)?.size(), b)?,
            Native::ArraySlice => array::slice(heap, a, b, c)?,
            Native::ArrayConcat => array::concat(heap, a, b)?,
            Native::RefNew => heap.new_ref(a)?,
            Native::RefRead => a.read_ref().or_invalid()?,
            Native::RefWrite => heap.write_ref(a, b).map(|()| Live::UNIT)?,
            Native::BytesSize => count(bytes(a)?.len()),
            Native::BytesGet => {
                i32::from(bytes(a)?[array::position(b, bytes(a)?.len(), "bytes")?]).into()
            }
            _ => match float::operation(native) {
                Some(operation) => {
                    heap.float(operation(number(a)?, b.as_float().unwrap_or_default()))?
                }
                None => return Ok(None),
            },
        }))
    }

    /// The natives that work their result out beside the heap.
    fn compute(&self, native: Native, [a, b, c]: Operands) -> Result<Option<Answer>, Cause> {
        let limit = self.memory.limits.heap;
        Ok(Some(match native {
            Native::Error => return Err(Cause::Error(a.text(limit)?.into())),
            Native::Exit => return Err(Cause::Exit(integer::exit_status(a))),
            Native::Show => Answer::Text(self.shown(a)?),
            Native::Upper => Answer::Text(a.text(limit)?.to_uppercase()),
            Native::Lower => Answer::Text(a.text(limit)?.to_lowercase()),
            Native::Join => Answer::Text(text::join(&a.text(limit)?, b, limit)?),
            Native::BitAnd => integer::bitwise(a, b, |a, b| a & b, |a, b| a & b)?,
            Native::BitOr => integer::bitwise(a, b, |a, b| a | b, |a, b| a | b)?,
            Native::BitXor => integer::bitwise(a, b, |a, b| a ^ b, |a, b| a ^ b)?,
            Native::Shift => integer::shift(a, b, limit)?,
            Native::ParseInt => Answer::optional(integer::parse(&a.text(limit)?, limit)?),
            Native::Fixed => Answer::Text(float::fixed(a, number(b)?, limit)?),
            Native::Round => float::to_integer("round", number(a)?.round())?,
            Native::Floor => float::to_integer("floor", number(a)?.floor())?,
            Native::Ceiling => float::to_integer("ceiling", number(a)?.ceil())?,
            Native::Truncate => float::to_integer("truncate", number(a)?.trunc())?,
            Native::BytesFromList => Answer::Bytes(bytes::from_list(a)?),
            Native::BytesSlice => Answer::Bytes(bytes::concat(
                &[&bytes(a)?[array::range(b, c, bytes(a)?.len())?]],
                limit,
            )?),
            Native::BytesConcat => Answer::Bytes(bytes::concat(&[bytes(a)?, bytes(b)?], limit)?),
            Native::Encode => Answer::Bytes(bytes::concat(&[a.text(limit)?.as_bytes()], limit)?),
            Native::Decode => {
                Answer::result(bytes::decode(&a.text(limit)?, bytes(b)?)?.map(Answer::Text))
            }
            _ => return Ok(None),
        }))
    }

    fn shown(&self, value: Live) -> Result<String, Cause> {
        let mut shown = String::new();
        show(&self.catalog, value, &mut |piece| {
            gather(&mut shown, piece, self.memory.limits.heap)?;
            self.memory.stack().signals.check()
        })?;
        Ok(shown)
    }

    /// The natives that cut their last operand into pieces.
    fn cut(&mut self, native: Native, slots: &[Slot], to: Slot) -> Outcome {
        let (memory, whole) = (&self.memory, slots[slots.len() - 1]);
        let (text, limit) = (packed(memory, whole)?, memory.limits.heap);
        let pieces = &mut Pieces::new();
        match native {
            Native::Lines => text::lines(text, limit, pieces)?,
            Native::Words => text::words(text, limit, pieces)?,
            Native::Pieces => text::pieces(memory.get(slots[0]), text, limit, pieces)?,
            _ => text::split(&memory.get(slots[0]).text(limit)?, text, limit, pieces)?,
        }
        Ok(self.deliver_pieces(to, whole, pieces)?)
    }
}

/// The text in a slot, which is made one packed run if it is not.
fn packed(memory: &Memory, slot: Slot) -> Outcome<&str> {
    if memory.get(slot).as_str().is_none() {
        let mut text = memory.get(slot).text(memory.limits.heap)?.into_owned();
        memory.set(slot, memory.heap().take_text(&mut text)?);
    }
    Ok(memory.get(slot).as_str().unwrap_or_default())
}

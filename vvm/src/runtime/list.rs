//! Lists in either of their forms. A list is cells and packed runs of text in any mix, and nothing
//! that a program does can tell which.

use super::host::gather;
use super::state::Vm;
use crate::error::{Cause, OrInvalid};
use crate::memory::{Allocate, Heap, Live, Memory, Outcome, Slot};
use crate::word::{Header, Kind, Small};
use std::borrow::Cow;

/// Text up to this many bytes is copied rather than shared. That is no slower, and a short text then
/// keeps no long one alive.
const COPIED: usize = 64;
const SLICE_WORDS: usize = 4;

/// How many characters are unpacked at a time: at first, in case only the start is looked at, and then
/// in the course of a walk.
const FIRST_UNPACKED: usize = 8;
const NEXT_UNPACKED: usize = 32;

#[derive(Clone, Copy)]
pub enum Run<'m> {
    Element(Live<'m>),
    Text(&'m str),
}

impl<'m> Run<'m> {
    /// The first character, and the text after it.
    pub fn split_first(self) -> (Option<char>, &'m str) {
        match self {
            Self::Element(element) => (element.as_char(), ""),
            Self::Text(text) => {
                let mut characters = text.chars();
                (characters.next(), characters.as_str())
            }
        }
    }
}

/// A packed run at the start of a list.
#[derive(Clone, Copy)]
struct Packed<'m> {
    buffer: Live<'m>,
    start: usize,
    text: &'m str,
    tail: Live<'m>,
}

impl<'m> Packed<'m> {
    #[inline(always)]
    fn of(list: Live<'m>) -> Option<Self> {
        if let Some(text) = list.as_buffer() {
            return Some(Self {
                buffer: list,
                start: 0,
                text,
                tail: Live::NIL,
            });
        }
        let &[buffer, start, tail] = list.as_kind(Kind::Slice)?.fields() else {
            return None;
        };
        let start = start.as_int()? as usize;
        Some(Self {
            buffer,
            start,
            text: buffer.as_buffer()?.get(start..)?,
            tail,
        })
    }

    /// The list without the first `bytes` of the run, leaving room for `spare` more words.
    fn after(self, heap: &'m Heap, bytes: usize, spare: usize) -> Outcome<Live<'m>> {
        let rest = &self.text[bytes..];
        if rest.is_empty() {
            heap.ensure_room(spare)?;
            return Ok(self.tail);
        }
        if rest.len() <= COPIED && self.start + bytes > 4 * COPIED && self.tail == Live::NIL {
            return heap.text(rest, spare);
        }
        heap.ensure_room(spare + SLICE_WORDS)?;
        let fields = [
            self.buffer,
            Small::wrapping((self.start + bytes) as i64).into(),
            self.tail,
        ];
        heap.object(Header::new(Kind::Slice, 0, fields.len()), |index| {
            fields[index]
        })
    }
}

/// The length in bytes of the first `count` characters, and how many those are.
#[inline]
pub fn prefix(text: &str, count: usize) -> (usize, usize) {
    let start = &text.as_bytes()[..count.min(text.len())];
    if start.is_ascii() {
        return (start.len(), start.len());
    }
    let characters = text.chars().take(count);
    characters.fold((0, 0), |(bytes, count), character| {
        (bytes + character.len_utf8(), count + 1)
    })
}

impl<'m> Live<'m> {
    /// The packed text that a list starts with, and the list after it.
    #[inline(always)]
    pub fn packed(self) -> Option<(&'m str, Self)> {
        Packed::of(self).map(|packed| (packed.text, packed.tail))
    }

    /// The text of a list that is empty or one packed run.
    #[inline(always)]
    pub fn as_str(self) -> Option<&'m str> {
        match self.packed() {
            Some((text, tail)) => (tail == Self::NIL).then_some(text),
            None => (self == Self::NIL).then_some(""),
        }
    }

    /// Whether it is a list that starts with a character.
    #[inline(always)]
    pub fn is_text(self) -> bool {
        let is_packed = |header: Header| {
            header.is(Kind::Text) || header.is(Kind::Slice) || header.is(Kind::LongText)
        };
        match self.as_cell() {
            Some((head, _)) => head.both_chars(*head),
            None => self
                .as_object()
                .is_some_and(|object| is_packed(object.header())),
        }
    }

    /// The parts of a list; none for any other value.
    #[inline(always)]
    pub fn runs(mut self) -> impl Iterator<Item = Run<'m>> + Clone {
        std::iter::from_fn(move || {
            let run;
            (run, self) = match self.as_cell() {
                Some((head, tail)) => (Run::Element(head), tail),
                None => self.packed().map(|(text, tail)| (Run::Text(text), tail))?,
            };
            Some(run)
        })
    }

    /// The elements of a list; none for any other value.
    pub fn elements(self) -> impl Iterator<Item = Self> + Clone {
        self.runs().flat_map(|run| {
            let (element, text) = match run {
                Run::Element(element) => (Some(element), ""),
                Run::Text(text) => (None, text),
            };
            element.into_iter().chain(text.chars().map(Self::from))
        })
    }

    /// Adds the characters of a list to `text`, which may not outgrow `most_bytes`.
    pub fn write_text(self, text: &mut String, most_bytes: usize) -> Result<(), Cause> {
        for run in self.runs() {
            match run {
                Run::Text(piece) => gather(text, piece, most_bytes)?,
                Run::Element(element) => {
                    let character = element.as_char().or_invalid()?;
                    gather(text, character.encode_utf8(&mut [0; 4]), most_bytes)?;
                }
            }
        }
        Ok(())
    }

    /// The characters of a list that holds nothing else. Runs may share a buffer, so the text can be
    /// far larger than the heap, and `most_bytes` bounds it.
    #[inline]
    pub fn text(self, most_bytes: usize) -> Result<Cow<'m, str>, Cause> {
        if let Some(text) = self.as_str() {
            return Ok(text.into());
        }
        let mut text = String::new();
        self.write_text(&mut text, most_bytes)?;
        if text.is_empty() {
            Err(Cause::InvalidBytecode)
        } else {
            Ok(text.into())
        }
    }
}

pub fn length(list: Live) -> usize {
    let count = |run| match run {
        Run::Element(_) => 1,
        Run::Text(text) => text.chars().count(),
    };
    list.runs().map(count).sum()
}

/// Replaces the packed text in a slot by the same list starting with cells. Gives whether it was packed.
pub fn unpack(memory: &Memory, slot: Slot) -> Outcome<bool> {
    let Some(packed) = Packed::of(memory.get(slot)) else {
        return Ok(false);
    };
    let most = if packed.start == 0 {
        FIRST_UNPACKED
    } else {
        NEXT_UNPACKED
    };
    let (heap, (bytes, count)) = (memory.heap(), prefix(packed.text, most));
    let rest = packed.after(heap, bytes, 2 * count)?;
    let text = &packed.text[..bytes];
    let cells = if bytes == count {
        heap.list(text.bytes().map(|ascii| char::from(ascii).into()), rest)?
    } else {
        heap.list(text.chars().map(Live::from), rest)?
    };
    memory.set(slot, cells);
    Ok(true)
}

pub fn concat<'m>(
    heap: &'m Heap,
    first: Live<'m>,
    second: Live<'m>,
    most_bytes: usize,
) -> Outcome<Live<'m>> {
    if second == Live::NIL {
        return Ok(first);
    }
    let text = first.text(most_bytes)?;
    if let Some(after) = second
        .as_str()
        .filter(|after| text.len() + after.len() <= COPIED)
    {
        return heap.joined_text(&[&text, after]);
    }
    if text.len() <= SLICE_WORDS / 2 {
        // As cells it takes no more room, and needs no unpacking.
        heap.ensure_room(SLICE_WORDS)?;
        return heap.list(text.chars().map(Live::from), second);
    }
    let packed = match text {
        Cow::Borrowed(_) => Packed::of(first),
        Cow::Owned(text) => Packed::of(heap.text(&text, SLICE_WORDS)?),
    };
    packed.map_or(Ok(second), |packed| {
        Packed {
            tail: second,
            ..packed
        }
        .after(heap, 0, 0)
    })
}

pub fn take<'m>(
    heap: &'m Heap,
    mut count: usize,
    list: Live<'m>,
    most_bytes: usize,
) -> Outcome<Live<'m>> {
    if let Some(text) = list.as_str() {
        let (bytes, _) = prefix(text, count);
        return if bytes == text.len() {
            Ok(list)
        } else {
            heap.text(&text[..bytes], 0)
        };
    }
    let (mut text, mut runs) = (String::new(), list.runs());
    while count > 0
        && let Some(run) = runs.next()
    {
        match run {
            Run::Element(element) => {
                text.push(element.as_char().or_invalid()?);
                count -= 1;
            }
            Run::Text(piece) => {
                let (bytes, taken) = prefix(piece, count);
                gather(&mut text, &piece[..bytes], most_bytes)?;
                count -= taken;
            }
        }
    }
    heap.take_text(&mut text)
}

pub fn drop<'m>(heap: &'m Heap, mut count: usize, mut list: Live<'m>) -> Outcome<Live<'m>> {
    while count > 0 {
        if let Some((_, tail)) = list.as_cell() {
            (list, count) = (tail, count - 1);
            continue;
        }
        let Some(packed) = Packed::of(list) else {
            break;
        };
        let (bytes, dropped) = prefix(packed.text, count);
        (list, count) = (packed.after(heap, bytes, 0)?, count - dropped);
    }
    Ok(list)
}

impl Vm<'_> {
    /// Puts the elements of one slot's list, last first, before another's.
    pub fn reverse_onto(&mut self, list: Slot, tail: Slot, to: Slot) -> Outcome {
        self.memory.hold(self.memory.get(list));
        self.memory.hold(self.memory.get(tail));
        // How much of the list's first run is done, if that is packed.
        let mut skipped = 0;
        loop {
            let (memory, heap) = (&self.memory, self.memory.heap());
            let (mut result, mut list) = (memory.release(), memory.release());
            while heap.room() >= 2 {
                if let Some((head, rest)) = list.as_cell() {
                    (result, list) = (heap.cell(head, result)?, rest);
                } else if let Some((text, rest)) = list.packed() {
                    for character in text[skipped..].chars().take(heap.room() / 2) {
                        result = heap.cell(character.into(), result)?;
                        skipped += character.len_utf8();
                    }
                    if skipped == text.len() {
                        (list, skipped) = (rest, 0);
                    }
                } else {
                    memory.set(to, result);
                    return Ok(());
                }
            }
            memory.hold(list);
            memory.hold(result);
            self.collect(2)?;
        }
    }
}

//! Natives. The commonest have a fast path, and all share the slow path of `runtime`.

use super::assemble::Assembler;
use super::dispatch::{Cursor, Flow, Next, Op, Place};
use super::{give, operands, or_slow};
use crate::memory::{Allocate, Code, Live, Outcome, Slot};
use crate::runtime::Vm;
use crate::runtime::text::ASCII_CLASSES;
use crate::word::Small;
use bytecode_spec::Native;
use bytecode_spec::text_key;

operands! {
    aligned:
    /// A native that has only its slow path.
    RunNative { to: Slot, native: Native, operands: [Slot; 3] }
}

impl Op for RunNative {
    fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        vm.run_native(
            self.native,
            &self.operands[..self.native.arity() as usize],
            self.to,
        )?;
        Ok(at.next())
    }
}

/// Declares an instruction for each of some natives. Its block gives the result, or `None` for the slow
/// path.
macro_rules! quick {
    ($cursor:ident; $($name:ident($($operand:ident),*) $fast:block)*) => {
        $(
            operands! { $name { to: Slot, $($operand: Slot),* } }

            impl $name {
                #[inline(always)]
                fn fast<'m>(&self, $cursor: &'m Cursor<Self, impl Next>) -> Option<Live<'m>> {
                    $(let $operand = $cursor.get(self.$operand);)*
                    $fast
                }
            }

            impl Op for $name {
                #[inline(always)]
                fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
                    give!(cursor, self.to, or_slow!(cursor, self.fast(&cursor)))
                }

                fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
                    vm.run_native(Native::$name, &[$(self.$operand),*], self.to)?;
                    Ok(at.next())
                }
            }
        )*

        pub fn emit(out: &mut Assembler, native: Native, to: Slot, operands: [Slot; 3]) {
            match native {
                $(Native::$name => {
                    let [$($operand,)* ..] = operands;
                    out.emit($name { to, $($operand),* });
                })*
                _ => out.emit(RunNative { to, native, operands }),
            }
        }
    };
}

#[inline(always)]
fn int<'m>(value: i64) -> Option<Live<'m>> {
    Some(Small::wrapping(value).into())
}

/// An index as a position. Anything but a small integer from 0 lies beyond every object.
#[inline(always)]
pub fn position(index: Live) -> usize {
    index.bits().rotate_right(1) as usize
}

quick! { cursor;
    FloatAdd(x, y) { cursor.float(x.as_float()? + y.as_float()?).ok() }
    FloatSubtract(x, y) { cursor.float(x.as_float()? - y.as_float()?).ok() }
    FloatMultiply(x, y) { cursor.float(x.as_float()? * y.as_float()?).ok() }
    FloatDivide(x, y) { cursor.float(x.as_float()? / y.as_float()?).ok() }
    FloatNegate(x) { cursor.float(-x.as_float()?).ok() }
    Sqrt(x) { cursor.float(x.as_float()?.sqrt()).ok() }
    Abs(x) { cursor.float(x.as_float()?.abs()).ok() }
    ToFloat(n) { cursor.float(n.as_int()? as f64).ok() }

    BitAnd(a, b) { int(a.as_int()? & b.as_int()?) }
    BitOr(a, b) { int(a.as_int()? | b.as_int()?) }
    BitXor(a, b) { int(a.as_int()? ^ b.as_int()?) }
    CharCode(character) { int(u32::from(character.as_char()?).into()) }
    CharClass(character) { int((*ASCII_CLASSES.get(character.as_char()? as usize)?).into()) }

    IsText(list) { Some(list.is_text().into()) }
    TextKey(text) { Some(text_key(text.as_str()?).into()) }
    Length(list) {
        let (mut rest, mut count) = (list, 0);
        while let Some((_, tail)) = rest.as_cell() {
            (rest, count) = (tail, count + 1);
        }
        int(count).filter(|_| rest == Live::NIL)
    }

    ArraySize(array) { int(array.as_array()?.size() as i64) }
    ArrayGet(array, index) { array.as_array()?.get_quickly(position(index)) }
    ArraySet(array, index, value) {
        let array = array.as_array().filter(|array| position(index) < array.size())?;
        array.put_quickly(cursor, position(index), value)
    }
    ArrayPush(array, value) {
        let array = array.as_array()?;
        array.put_quickly(cursor, array.size(), value)
    }
    BytesGet(bytes, index) { int((*bytes.as_bytes()?.get(position(index))?).into()) }
    RefRead(reference) { reference.read_ref() }
    RefWrite(reference, value) { cursor.write_ref(reference, value).map(|()| Live::UNIT) }
}

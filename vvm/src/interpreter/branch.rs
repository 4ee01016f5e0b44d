//! Jumps, comparisons, and tests that unpack the value they test.

use super::dispatch::Dispatch;
use super::*;

operands! {
    /// Copies slots, in order, and jumps. Loops pass through here, so it notices interrupts.
    Jump<const N: usize> { target: Offset, moves: [Move; N] }

    /// Jumps if the two values are equal (or, without `EQUAL`, if they are not).
    IfEqual<const EQUAL: bool> { target: Offset, left: Slot, right: Slot }

    /// Jumps if `left < right` (or, without `LESS`, if not).
    IfLess<const LESS: bool> { target: Offset, left: Slot, right: Slot }

    /// [`IfEqual`] for a constant that is not a pointer.
    IfSame<const SAME: bool> { target: Offset, left: Slot, right: Word }

    /// [`IfLess`] for a constant integer or character, or one more than that as a raw word.
    IfBelow<const BELOW: bool> { target: Offset, left: Slot, bound: i64 }

    /// Jumps unless `from` is a list cell, and otherwise stores the parts that are asked for.
    Uncons<const HEAD: bool, const TAIL: bool> { target: Offset, from: Slot, head: Slot, tail: Slot }

    /// Jumps unless `from` has this header, and otherwise loads fields that the header covers.
    Unpack<const N: usize> { target: Offset, from: Slot, header: Header, loads: [Load; N] }

    /// Followed by a hash table of [`SwitchEntry`], with linear probing and a free entry at its end.
    Switch { otherwise: Offset, from: Slot, multiplier: u64, shift: u32 }

    /// The key of an immediate is the value, and that of an object is its header.
    SwitchEntry { target: Offset, key: Word }
}

impl<const N: usize> Op for Jump<N> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        if !cursor.admits(Slot::new(0)) {
            return cursor.slow::<Self>();
        }
        for Move { to, from } in self.moves {
            cursor.set(to, cursor.get(from));
        }
        cursor.jump::<K>(self.target)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        vm.admit(0)
    }
}

impl<const EQUAL: bool> Op for IfEqual<EQUAL> {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let (left, right) = (cursor.get(self.left), cursor.get(self.right));
        if !left.is_int() {
            std::hint::cold_path();
            if left.is_pointer() {
                return cursor.slow::<Self>();
            }
        }
        cursor.branch::<Self, K>((left == right) == EQUAL, self.target)
    }

    #[inline(always)]
    fn slow(&self, vm: &mut Vm) -> Outcome {
        let order = vm.compare(vm.get(self.left), vm.get(self.right))?;
        vm.branch::<Self>(order.is_eq() == EQUAL, self.target)
    }
}

impl<const LESS: bool> Op for IfLess<LESS> {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let (left, right) = (cursor.get(self.left), cursor.get(self.right));
        if !left.both_ints(right) {
            std::hint::cold_path();
            if !left.both_chars(right) {
                return cursor.slow::<Self>();
            }
        }
        cursor.branch::<Self, K>((left.signed() < right.signed()) == LESS, self.target)
    }

    #[inline(always)]
    fn slow(&self, vm: &mut Vm) -> Outcome {
        let order = vm.compare(vm.get(self.left), vm.get(self.right))?;
        vm.branch::<Self>(order.is_lt() == LESS, self.target)
    }
}

impl<const SAME: bool> Op for IfSame<SAME> {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let same = cursor.get(self.left) == { self.right };
        cursor.branch::<Self, K>(same == SAME, self.target)
    }
}

impl<const BELOW: bool> Op for IfBelow<BELOW> {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let left = cursor.get(self.left);
        if left.as_object().is_some() {
            return cursor.slow::<Self>();
        }
        cursor.branch::<Self, K>((left.signed() < self.bound) == BELOW, self.target)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        // A big integer lies beyond every small one, on the side of its sign.
        let order = vm.compare(vm.get(self.left), Word::small(0))?;
        vm.branch::<Self>(order.is_lt() == BELOW, self.target)
    }
}

impl<const HEAD: bool, const TAIL: bool> Op for Uncons<HEAD, TAIL> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let Some((head, tail)) = cursor.get(self.from).as_cell() else {
            return cursor.jump::<Dispatch>(self.target);
        };
        if HEAD {
            cursor.set(self.head, head);
        }
        if TAIL {
            cursor.set(self.tail, tail);
        }
        cursor.next::<Self, K>()
    }
}

impl<const N: usize> Op for Unpack<N> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let object = cursor.get(self.from).as_object();
        let Some(object) = object.filter(|object| object.header() == { self.header }) else {
            return cursor.jump::<Dispatch>(self.target);
        };
        for position in 0..N {
            let Load { to, index } = self.loads[position];
            cursor.set(to, object.field(index as usize));
        }
        cursor.next::<Self, K>()
    }
}

impl Switch {
    /// The key of a free entry, which no value has.
    pub const FREE: Word = Header::new(Kind::Tuple, 0, 0).word();

    #[inline(always)]
    pub fn position(&self, key: Word) -> usize {
        key.0.wrapping_mul(self.multiplier).wrapping_shr(self.shift) as usize
    }
}

impl Op for Switch {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let value = cursor.get(self.from);
        let key = value
            .as_object()
            .map_or(value, |object| object.header().word());
        let mut position = self.position(key);
        loop {
            let entry: SwitchEntry = cursor.pc.entry::<Self, _>(position);
            if { entry.key } == key {
                return cursor.jump::<Dispatch>(entry.target);
            }
            if { entry.key } == Self::FREE {
                return cursor.jump::<Dispatch>(self.otherwise);
            }
            position += 1;
        }
    }
}

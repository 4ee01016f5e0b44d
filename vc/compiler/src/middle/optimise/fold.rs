//! Primitives on known operands: arithmetic, reads of values built nearby, and record updates.

use super::counting::Range;
use super::{Known, Optimiser, Read};
use crate::base::depth::deeper;
use crate::middle::core::{Atom, Expr, Prim};
use bytecode_spec::Native::{ArrayGet, ArraySize, IsText, NoArm, NoMatch};
use bytecode_spec::{Comparison, Constant, Instruction, Key, MAX_FIELDS, SiteId};
use smallvec::SmallVec;

/// The most changes that share one copy of a record.
const MAX_CHANGES: usize = 6;
/// The most fields of a value that is built again for a message.
const MAX_REBUILT: usize = 8;

/// Whether it takes a part of an atom, which costs next to nothing and keeps nothing more alive.
pub fn reads_part(value: Expr) -> bool {
    use Instruction::{Field, FieldAt, Head, Tail};
    matches!(
        value,
        Expr::Prim(
            Prim::Op(Field(_) | FieldAt(_) | Head | Tail),
            [Expr::Atom(_), ..]
        )
    )
}

impl<'a> Optimiser<'_, 'a> {
    /// What a simplified expression tells of its value.
    pub(super) fn describe(&mut self, mut value: Expr<'a>) -> Known<'a> {
        match value {
            Expr::Lambda(lambda) => return Known::Function(lambda),
            Expr::Prim(Prim::Op(instruction), fields) if instruction.builds() => {
                return Known::Built(instruction, fields);
            }
            Expr::Prim(Prim::Op(Instruction::Extend(shape)), operands) => {
                return self
                    .extended(shape, operands)
                    .map_or(Known::Nothing, Known::Cases);
            }
            Expr::Prim(
                Prim::Range(_),
                &[_, Expr::Atom(first), Expr::Atom(last), Expr::Atom(step)],
            ) => {
                return Known::Range(Range { first, last, step });
            }
            _ => {}
        }
        let mut changes = SmallVec::<[(u32, Atom); MAX_CHANGES]>::new();
        while let Expr::Prim(Prim::Op(Instruction::SetField(index)), &[Expr::Atom(field), record]) =
            value
        {
            changes.push((index, field));
            value = record;
        }
        match value {
            Expr::Atom(record) if !changes.is_empty() => {
                Known::Changed(record, self.core.slice(&changes))
            }
            _ => Known::Nothing,
        }
    }

    pub(super) fn as_read(&self, value: Expr) -> Option<Read> {
        use Instruction::*;
        let Expr::Prim(Prim::Op(instruction), operands) = value else {
            return None;
        };
        let instruction = match instruction {
            Field(_) | FieldAt(_) | Head | Tail | Add | Subtract | Multiply => instruction,
            // If the first succeeds, so do the others, wherever they stand.
            Native(native @ (ArrayGet | ArraySize), _) => Native(native, SiteId(0)),
            _ => return None,
        };
        Some(Read {
            function: self.function,
            instruction,
            first: operands.first()?.as_atom()?,
            second: match operands.get(1) {
                Some(second) => Some(second.as_atom()?),
                None => None,
            },
        })
    }

    pub(super) fn key_of(&mut self, atom: Atom) -> Option<Key> {
        let instruction = match (atom, self.known(atom)) {
            (Atom::Int(value), _) => return value.try_into().ok().map(Key::Int),
            (Atom::Constant(constant), _) => match self.core.builder.module[constant] {
                Constant::Char(character) => return Some(Key::Char(character)),
                Constant::Built(instruction, _) => instruction,
                _ => return None,
            },
            (_, Known::HasKey(key)) => return Some(key),
            (_, Known::Built(instruction, _)) => instruction,
            _ => return None,
        };
        match instruction {
            Instruction::Data(constructor) => Some(Key::Data(constructor)),
            Instruction::Variant(tag) => Some(Key::Tag(tag)),
            _ => None,
        }
    }

    pub(super) fn primitive(&mut self, prim: Prim, operands: &[Atom]) -> Expr<'a> {
        self.fold(prim, operands).unwrap_or_else(|| {
            let plain = Expr::Prim(prim, self.operands(operands));
            self.as_read(plain)
                .and_then(|read| self.reads.get(&read))
                .map_or(plain, |&named| named.into())
        })
    }

    fn truth(&mut self, truth: bool) -> Option<Expr<'a>> {
        Some(self.core.constant(Constant::Bool(truth)).into())
    }

    fn fold(&mut self, prim: Prim, operands: &[Atom]) -> Option<Expr<'a>> {
        use Instruction::*;
        let instruction = match (prim, operands) {
            (Prim::Op(instruction), _) => instruction,
            (Prim::Compare(test), &[left, right]) => return self.compare(test, left, right),
            (Prim::IsCons, &[list]) => {
                return self.is_cons(list).and_then(|truth| self.truth(truth));
            }
            _ => return None,
        };
        let int = |value: Option<i64>| value.map(|value| Atom::Int(value).into());
        let offset = |index: i64| {
            u32::try_from(index)
                .ok()
                .filter(|&index| index < MAX_FIELDS)
        };
        match (instruction, operands) {
            (Add, &[Atom::Int(left), Atom::Int(right)]) => int(left.checked_add(right)),
            (Subtract, &[Atom::Int(left), Atom::Int(right)]) => int(left.checked_sub(right)),
            (Multiply, &[Atom::Int(left), Atom::Int(right)]) => int(left.checked_mul(right)),
            (Divide(_), &[Atom::Int(left), Atom::Int(right)]) => int(left.checked_div(right)),
            (Remainder(_), &[Atom::Int(left), Atom::Int(right)]) => int(left.checked_rem(right)),
            (FieldAt(_), &[record, Atom::Int(index)]) => {
                Some(self.primitive(Prim::Op(Field(offset(index)?)), &[record]))
            }
            (SetFieldAt(_), &[value, record, Atom::Int(index)]) => {
                Some(self.primitive(Prim::Op(SetField(offset(index)?)), &[value, record]))
            }
            (Field(index), &[whole]) => match self.known(whole) {
                Known::Built(Cons | List(_), _) => None,
                Known::Built(_, fields) => fields.get(index as usize).copied(),
                Known::Changed(record, changes) => {
                    Some(match changes.iter().find(|change| change.0 == index) {
                        Some(&(_, value)) => value.into(),
                        None => deeper(|| self.primitive(prim, &[record])),
                    })
                }
                _ => None,
            },
            (Head | Tail, &[list]) => match self.known(list) {
                Known::Built(Cons, parts) => parts.get(usize::from(instruction == Tail)).copied(),
                Known::Built(List(_), elements) if instruction == Head => elements.first().copied(),
                _ => None,
            },
            // Built again where the match fails, a tuple need not be built where it succeeds.
            (Native(NoArm | NoMatch, _), &[value]) => match self.known(value) {
                Known::Built(builder, fields) if fields.len() <= MAX_REBUILT => {
                    Some(self.core.op(instruction, &[self.core.op(builder, fields)]))
                }
                _ => None,
            },
            (Native(IsText, _), &[list]) if matches!(self.known(list), Known::Range(_)) => {
                self.truth(false)
            }
            (SetField(index), &[value, record]) => self.set_field(index, value, record),
            _ => None,
        }
    }

    fn is_cons(&mut self, list: Atom) -> Option<bool> {
        match (list, self.known(list)) {
            (Atom::Constant(constant), _) => {
                (self.core.builder.module[constant] == Constant::Nil).then_some(false)
            }
            (_, Known::Built(_, elements)) => Some(!elements.is_empty()),
            (_, Known::IsCons(truth)) => Some(truth),
            _ => None,
        }
    }

    fn compare(&mut self, test: Comparison, left: Atom, right: Atom) -> Option<Expr<'a>> {
        let module = &self.core.builder.module;
        let order = match (left, right) {
            (Atom::Int(left), Atom::Int(right)) => left.cmp(&right),
            (Atom::Constant(left), Atom::Constant(right)) => {
                match (&module[left], &module[right]) {
                    (Constant::Char(left), Constant::Char(right)) => left.cmp(right),
                    _ => return None,
                }
            }
            _ => return None,
        };
        self.truth(test.holds(order))
    }

    /// Changes the original record instead of a copy just made, so that one copy takes both changes.
    fn set_field(&mut self, index: u32, value: Atom, record: Atom) -> Option<Expr<'a>> {
        match self.known(record) {
            Known::Built(instruction @ Instruction::Record(_), fields) if fields.len() <= 8 => {
                let mut fields = fields.to_vec();
                *fields.get_mut(index as usize)? = value.into();
                Some(self.core.op(instruction, &fields))
            }
            Known::Changed(original, changes) => {
                let kept = changes.iter().copied().filter(|change| change.0 != index);
                let changes: SmallVec<[_; MAX_CHANGES]> = kept.chain([(index, value)]).collect();
                let change = |record, &(index, value): &(u32, Atom)| {
                    self.core
                        .op(Instruction::SetField(index), &[value.into(), record])
                };
                (changes.len() <= MAX_CHANGES)
                    .then(|| changes.iter().rfold(original.into(), change))
            }
            _ => None,
        }
    }
}

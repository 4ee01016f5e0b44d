//! The names, shapes and constructors that headers refer to. They are interned by content, so they
//! mean the same in every program that one machine loads.

use crate::error::Cause;
use crate::word::{Header, Word};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::mem::offset_of;
use std::rc::Rc;

/// Numbers distinct values in order of arrival.
struct Interner<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self {
            values: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    fn intern(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub name: u32,
    pub rank: u32,
    pub arity: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RowChange {
    Extend,
    Remove,
}

/// How to build a row of one shape from a row of another.
pub struct Transition {
    pub shape: u32,
    /// For each field of the result, its position among the old fields followed by the added ones.
    pub sources: Vec<u32>,
}

/// The position of each tag's arm in cases of one shape, for tags numbered from `first`.
#[derive(Default)]
struct ArmTable {
    first: u32,
    positions: Vec<u32>,
}

/// The outcome of a recent search for a label in a record with this header.
#[derive(Clone, Copy, Default)]
pub struct Found {
    pub header: Word,
    pub label: u32,
    pub position: u32,
}

const _: () = assert!(size_of::<Found>().is_power_of_two());

impl Found {
    pub const WAYS: usize = 16;

    /// Where machine code finds those of a label, in the catalog.
    pub fn offset(label: u32) -> usize {
        offset_of!(Catalog, found) + label as usize % Self::WAYS * size_of::<[Self; Self::WAYS]>()
    }
}

#[derive(Default)]
pub struct Catalog {
    names: Interner<Rc<str>>,
    shapes: Interner<Rc<[u32]>>,
    constructors: Interner<Constructor>,
    transitions: FxHashMap<(RowChange, u32, u32), Rc<Transition>>,
    arms: Vec<ArmTable>,
    /// By the label and then the shape, each modulo [`Found::WAYS`].
    found: [[Found; Found::WAYS]; Found::WAYS],
    /// Roughly how much memory running code has added.
    pub grown_bytes: usize,
    /// How often running code has searched a shape for a label.
    pub label_lookups: u64,
}

impl Catalog {
    /// Puts another in its place, which goes on counting the lookups.
    pub fn replace(&mut self, other: Self) -> Self {
        let label_lookups = self.label_lookups;
        std::mem::replace(
            self,
            Self {
                label_lookups,
                ..other
            },
        )
    }

    pub fn intern_name(&mut self, name: &str) -> u32 {
        self.names.intern(name.into())
    }

    pub fn intern_shape(&mut self, labels: Rc<[u32]>) -> u32 {
        self.shapes.intern(labels)
    }

    pub fn intern_constructor(&mut self, constructor: Constructor) -> u32 {
        self.constructors.intern(constructor)
    }

    pub fn name(&self, name: u32) -> &str {
        &self.names.values[name as usize]
    }

    pub fn labels(&self, shape: u32) -> &[u32] {
        &self.shapes.values[shape as usize]
    }

    pub fn constructor(&self, constructor: u32) -> Constructor {
        self.constructors.values[constructor as usize]
    }

    /// Searches a shape for a label.
    pub fn position(&self, shape: u32, label: &str) -> Option<usize> {
        self.labels(shape)
            .binary_search_by(|&other| self.name(other).cmp(label))
            .ok()
    }

    /// [`Self::position`] for running code, which asks the same again and again.
    #[inline]
    pub fn look_up(&mut self, record: Header, label: u32) -> Option<usize> {
        self.label_lookups += 1;
        let (row, column) = (
            label as usize % Found::WAYS,
            record.info() as usize % Found::WAYS,
        );
        let known = self.found[row][column];
        if (known.header, known.label) != (record.word(), label) {
            self.found[row][column] = Found {
                header: record.word(),
                label,
                position: self
                    .position(record.info(), self.name(label))
                    .filter(|&position| position < record.fields())?
                    as u32,
            };
        }
        Some(self.found[row][column].position as usize)
    }

    /// The position of a tag's arm, once [`Self::index_arms`] has seen the shape. For a tag that the
    /// shape lacks it is absent or past every field.
    #[inline(always)]
    pub fn arm(&self, shape: u32, tag: u32) -> Option<usize> {
        let table = self.arms.get(shape as usize)?;
        table
            .positions
            .get(tag.wrapping_sub(table.first) as usize)
            .map(|&found| found as usize)
    }

    pub fn index_arms(&mut self, shape: u32) {
        let tags = self.labels(shape);
        let (Some(&first), Some(&last)) = (tags.iter().min(), tags.iter().max()) else {
            return;
        };
        let mut positions = vec![u32::MAX; (last - first) as usize + 1];
        for (position, tag) in tags.iter().enumerate() {
            positions[(tag - first) as usize] = position as u32;
        }
        self.grown_bytes += size_of_val(&positions[..]);
        self.arms
            .resize_with(self.shapes.values.len(), ArmTable::default);
        self.arms[shape as usize] = ArmTable { first, positions };
    }

    pub fn transition(
        &mut self,
        change: RowChange,
        from: u32,
        by: u32,
    ) -> Result<Rc<Transition>, Cause> {
        if let Some(known) = self.transitions.get(&(change, from, by)) {
            return Ok(known.clone());
        }
        let (old, changed) = (self.labels(from), self.labels(by));
        let has = |shape: u32, label: u32| self.position(shape, self.name(label)).is_some();
        let removing = change == RowChange::Remove;
        if changed.iter().any(|&label| has(from, label) != removing)
            || old.len() + changed.len() > 2 * bytecode_spec::MAX_FIELDS as usize
        {
            return Err(Cause::InvalidBytecode);
        }
        let mut fields: Vec<(u32, u32)> = old.iter().chain(changed).copied().zip(0..).collect();
        fields.retain(|&(label, _)| !(removing && has(by, label)));
        fields.sort_by_key(|&(label, _)| self.name(label));
        let (labels, sources): (Vec<u32>, Vec<u32>) = fields.into_iter().unzip();
        self.grown_bytes += 2 * size_of_val(&labels[..]) + 128;
        let transition = Rc::new(Transition {
            shape: self.intern_shape(labels.into()),
            sources,
        });
        self.transitions
            .insert((change, from, by), transition.clone());
        Ok(transition)
    }
}

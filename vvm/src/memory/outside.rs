//! Blocks outside the heap: long texts, bytes, and the stores of arrays. They never move, so no
//! collector copies them. Objects hold their addresses, and a block is freed once no live object does.

use super::store::Store;
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Age {
    /// Only objects in the nursery have its address.
    Young,
    Old,
    /// The major collection that is under way has reached it.
    Marked,
}

pub struct Block<T> {
    pub age: Cell<Age>,
    pub contents: T,
}

pub trait Weigh {
    /// The memory that it owns.
    fn bytes(&self) -> usize;
}

impl Weigh for Vec<u8> {
    fn bytes(&self) -> usize {
        self.capacity()
    }
}

/// Owns the blocks of one type.
pub struct Blocks<T> {
    young: RefCell<Vec<NonNull<Block<T>>>>,
    old: RefCell<Vec<NonNull<Block<T>>>>,
    bytes: Cell<usize>,
}

impl<T> Default for Blocks<T> {
    fn default() -> Self {
        Self {
            young: RefCell::default(),
            old: RefCell::default(),
            bytes: Cell::new(0),
        }
    }
}

impl<T> Drop for Blocks<T> {
    fn drop(&mut self) {
        for block in self.young.get_mut().iter().chain(self.old.get_mut().iter()) {
            // SAFETY: each block is listed once.
            drop(unsafe { Box::from_raw(block.as_ptr()) });
        }
    }
}

impl<T: Weigh> Blocks<T> {
    /// What a block costs beside its contents.
    pub const OVERHEAD: usize = size_of::<Block<T>>() + size_of::<usize>();

    pub fn add(&self, contents: T, age: Age) -> &Block<T> {
        self.grow(Self::OVERHEAD + contents.bytes());
        let block = NonNull::from(Box::leak(Box::new(Block {
            age: Cell::new(age),
            contents,
        })));
        let list = if age == Age::Young {
            &self.young
        } else {
            &self.old
        };
        list.borrow_mut().push(block);
        // SAFETY: only a sweep frees it, and that needs `&mut self`.
        unsafe { block.as_ref() }
    }

    /// Notes that the contents of a block have grown.
    pub fn grow(&self, bytes: usize) {
        self.bytes.set(self.bytes.get() + bytes);
    }

    /// Frees a block unless it has the age of the survivors. Gives whether it has.
    fn sift(bytes: &Cell<usize>, pointer: NonNull<Block<T>>, survivors: Age) -> bool {
        // SAFETY: the block is listed, and the caller unlists it if it is freed.
        unsafe {
            let block = pointer.as_ref();
            let survives = block.age.replace(Age::Old) == survivors;
            if !survives {
                bytes.set(bytes.get() - Self::OVERHEAD - block.contents.bytes());
                drop(Box::from_raw(pointer.as_ptr()));
            }
            survives
        }
    }

    /// After a minor collection, which has made old all that it reached.
    pub fn sweep_young(&mut self) {
        let young = self.young.get_mut().drain(..);
        self.old
            .get_mut()
            .extend(young.filter(|&block| Self::sift(&self.bytes, block, Age::Old)));
    }

    /// After marking.
    pub fn sweep_old(&mut self) {
        self.old
            .get_mut()
            .retain(|&block| Self::sift(&self.bytes, block, Age::Marked));
    }

    pub fn old(&mut self) -> impl Iterator<Item = &T> {
        // SAFETY: a listed block has not been freed.
        self.old
            .get_mut()
            .iter()
            .map(|block| &unsafe { block.as_ref() }.contents)
    }
}

#[derive(Default)]
pub struct Outside {
    pub buffers: Blocks<Vec<u8>>,
    pub stores: Blocks<Store>,
    /// The old stores that may hold young values.
    pub dirty: RefCell<Vec<NonNull<Store>>>,
}

impl Outside {
    pub fn bytes(&self) -> usize {
        self.buffers.bytes.get() + self.stores.bytes.get()
    }
}

//! Structural hashing, which agrees with equality and is keyed for each machine.

use super::state::Vm;
use crate::error::Cause;
use crate::memory::Live;
use crate::word::Small;
use smallvec::SmallVec;
use std::hash::{BuildHasher, Hash, Hasher};

impl Vm<'_> {
    #[inline]
    pub fn hash(&self, value: Live) -> Result<Small, Cause> {
        // These are the usual keys, and must hash as they do in any other form.
        let code = match value.as_buffer() {
            Some(text) => self.hashing.hash_one(text),
            None if value.is_int() => self.hashing.hash_one(value.bits()),
            None => self.hash_deeply(value)?,
        };
        Ok(Small::wrapping((code >> 2) as i64))
    }

    fn hash_deeply(&self, value: Live) -> Result<u64, Cause> {
        let (mut hasher, mut work) = (self.hashing.build_hasher(), SmallVec::<[Live; 16]>::new());
        let mut next = Some(value);
        while let Some(value) = next {
            if let Some(float) = value.as_float() {
                // Adding zero makes `-0.0` positive.
                hasher.write_u64(if float.is_nan() {
                    u64::MAX
                } else {
                    (float + 0.0).to_bits()
                });
            } else if !value.is_pointer() {
                hasher.write_u64(value.bits());
            } else if value.is_text() {
                value.text(self.memory.limits.heap)?.hash(&mut hasher);
            } else if let Some((head, tail)) = value.as_cell() {
                hasher.write_u8(0);
                work.extend([tail, head]);
            } else if let Some(array) = value.as_array() {
                hasher.write_usize(array.size());
                work.extend(array.to_vec());
            } else if let Some(object) = value.as_object() {
                (
                    object.header().info(),
                    value.as_bytes(),
                    value.as_big_integer(),
                )
                    .hash(&mut hasher);
                work.extend_from_slice(object.fields());
            }
            // Shared structure can make a small value take very long.
            self.memory.stack().signals.check()?;
            next = work.pop();
        }
        Ok(hasher.finish())
    }
}

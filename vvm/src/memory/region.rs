//! A resizable run of zeroed words that costs no memory until it is touched.

use crate::error::Cause;
use crate::word::{WORD_BYTES, Word};
use memmap2::{MmapMut, MmapOptions};

/// Smaller regions are left in small pages, so that a short run does not pay to zero a huge one.
const HUGE_PAGES_FROM: usize = 8 << 20;

pub struct Region {
    map: Option<MmapMut>,
    base: *mut Word,
}

impl Default for Region {
    fn default() -> Self {
        Self {
            map: None,
            base: std::ptr::dangling_mut(),
        }
    }
}

impl Region {
    pub const BASE: usize = std::mem::offset_of!(Self, base);

    pub fn base(&self) -> *mut Word {
        self.base
    }

    pub fn words(&self) -> usize {
        self.map.as_ref().map_or(0, |map| map.len() / WORD_BYTES)
    }

    pub fn as_slice(&mut self) -> &mut [Word] {
        // SAFETY: the mapping is page-aligned, this long and initialised, and any bits are a `Word`.
        unsafe { std::slice::from_raw_parts_mut(self.base, self.words()) }
    }

    /// Keeps the contents that still fit, but may move them. On failure nothing changes.
    pub fn resize(&mut self, words: usize) -> Result<(), Cause> {
        let bytes = words.checked_mul(WORD_BYTES).ok_or(Cause::OutOfMemory)?;
        let map = match &mut self.map {
            Some(map) => remap(map, bytes).map(|()| map),
            unmapped => anonymous(bytes).map(|map| unmapped.insert(map)),
        };
        let map = map.map_err(|_| Cause::OutOfMemory)?;
        if bytes >= HUGE_PAGES_FROM {
            prefer_huge_pages(map);
        }
        self.base = map.as_mut_ptr().cast();
        Ok(())
    }

    /// Gives up all but the first `words`, which stay where they are.
    pub fn shrink(&mut self, words: usize) {
        if words < self.words()
            && let Some(map) = &mut self.map
        {
            shrink_in_place(map, words * WORD_BYTES);
        }
    }
}

/// Fails if the system would not give this much memory now. Rust aborts when an allocation fails, so
/// this comes before work that makes large ones.
pub fn ensure_available(bytes: usize) -> Result<(), Cause> {
    const TAKEN_ON_TRUST: usize = 1 << 20;
    if bytes > TAKEN_ON_TRUST && anonymous(bytes).is_err() {
        return Err(Cause::OutOfMemory);
    }
    Ok(())
}

/// Whether memory that is mapped counts against a limit, even if it is never touched.
#[cfg(target_os = "linux")]
pub fn address_space_is_limited() -> bool {
    use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
    [Resource::RLIMIT_AS, Resource::RLIMIT_DATA]
        .into_iter()
        .any(|resource| getrlimit(resource).is_ok_and(|(limit, _)| limit != RLIM_INFINITY))
}

#[cfg(not(target_os = "linux"))]
pub fn address_space_is_limited() -> bool {
    false
}

#[cfg(target_os = "linux")]
fn shrink_in_place(map: &mut MmapMut, bytes: usize) {
    // SAFETY: as for `remap`. If it fails, the mapping is only larger than it need be.
    let _ = unsafe { map.remap(bytes, memmap2::RemapOptions::new()) };
}

#[cfg(not(target_os = "linux"))]
fn shrink_in_place(_: &mut MmapMut, _: usize) {}

fn anonymous(bytes: usize) -> std::io::Result<MmapMut> {
    MmapOptions::new().len(bytes).map_anon()
}

#[cfg(target_os = "linux")]
fn remap(map: &mut MmapMut, bytes: usize) -> std::io::Result<()> {
    // SAFETY: the mapping is anonymous, so it cannot outgrow a file.
    unsafe { map.remap(bytes, memmap2::RemapOptions::new().may_move(true)) }
}

#[cfg(not(target_os = "linux"))]
fn remap(map: &mut MmapMut, bytes: usize) -> std::io::Result<()> {
    let mut resized = anonymous(bytes)?;
    let kept = bytes.min(map.len());
    resized[..kept].copy_from_slice(&map[..kept]);
    *map = resized;
    Ok(())
}

#[cfg(target_os = "linux")]
fn prefer_huge_pages(map: &MmapMut) {
    // This is advice: a kernel without huge pages refuses it, and all still works.
    let _ = map.advise(memmap2::Advice::HugePage);
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_: &MmapMut) {}

//! A resizable run of zeroed words that costs no memory until it is touched.

use crate::Cause;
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
}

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

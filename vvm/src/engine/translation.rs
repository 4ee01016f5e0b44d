//! A program's code apart from any machine, so that the next run need not make it again.

#![allow(unsafe_code)]

use super::{Engine, Linked, Settings, Tier};
use crate::memory::Image;
use crate::runtime::Vm;
use crate::runtime::catalog::Catalog;
use crate::runtime::profile::Profile;

/// A translation is dropped once its runs have added this much to its catalog.
const MAX_GROWN_BYTES: usize = 1 << 20;

pub struct Translation {
    image: Image,
    catalog: Catalog,
    profile: Profile,
    tier: Tier,
    linked: Linked,
}

// SAFETY: all that its pointers and counted references lead to is its own, or never changes.
unsafe impl Send for Translation {}

impl Translation {
    pub fn settings(&self) -> Settings {
        self.linked.settings
    }
}

impl Engine {
    /// Drops every value and all code. If the machine holds only one program, and this is it, that may
    /// be given back as it was before it ran.
    pub fn clear(&mut self, vm: &mut Vm, only: Option<Linked>) -> Option<Box<Translation>> {
        for initialiser in only.iter().flat_map(|linked| linked.initialisers.iter()) {
            vm.memory.forget_global(initialiser.global);
        }
        // SAFETY: the tier and `only` are all that outlast a run with constants and addresses of code,
        // and they go where the image goes.
        let image = unsafe { vm.memory.clear() };
        let mut catalog = vm.catalog.replace(Catalog::default());
        let profile = std::mem::take(&mut vm.profile);
        #[allow(unused_mut, reason = "only machine code changes it")]
        let mut tier = std::mem::take(&mut self.tier);
        let mut linked = only?;
        #[cfg(jit)]
        // SAFETY: the image has the interpreter's code, and the frames are gone.
        unsafe {
            tier.drop_code()
        };
        profile.cool();
        linked.grown_bytes += std::mem::take(&mut catalog.grown_bytes);
        (linked.grown_bytes <= MAX_GROWN_BYTES).then(|| {
            Box::new(Translation {
                image,
                catalog,
                profile,
                tier,
                linked,
            })
        })
    }

    /// Makes a translation all that the machine holds.
    pub fn restore(&mut self, vm: &mut Vm, translation: Translation) -> Linked {
        // SAFETY: as in `clear`. The globals that were computed have been forgotten.
        unsafe {
            vm.memory.clear();
            vm.memory.restore(translation.image);
        }
        vm.catalog.replace(translation.catalog);
        (vm.profile, self.tier) = (translation.profile, translation.tier);
        translation.linked
    }
}

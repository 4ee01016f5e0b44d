//! What writing a file needs of the operating system, beyond the standard library.

pub use platform::{copy_attributes, has_other_names, hold_signals, private_file};

#[cfg(unix)]
mod platform {
    use nix::sys::signal::{SigSet, SigmaskHow, Signal};
    use std::fs::{File, Metadata, OpenOptions};
    use std::io;
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};

    /// Keeps back the signals that ask a process to end, until it is dropped.
    pub struct HeldSignals(Option<SigSet>);

    pub fn hold_signals() -> HeldSignals {
        use Signal::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
        let endings = SigSet::from_iter([SIGHUP, SIGINT, SIGQUIT, SIGTERM]);
        HeldSignals(endings.thread_swap_mask(SigmaskHow::SIG_BLOCK).ok())
    }

    impl Drop for HeldSignals {
        fn drop(&mut self) {
            if let Some(before) = self.0 {
                // It fails only for a mask that is not valid.
                let _ = before.thread_set_mask();
            }
        }
    }

    /// Options that create a file which only its owner can open.
    pub fn private_file() -> OpenOptions {
        let mut options = File::options();
        options.mode(0o600);
        options
    }

    pub fn has_other_names(metadata: &Metadata) -> bool {
        metadata.nlink() > 1
    }

    /// Copies the owner, the group, the extended attributes (and so the access list) and the mode.
    pub fn copy_attributes(from: &File, to: &File) -> io::Result<()> {
        let (wanted, found) = (from.metadata()?, to.metadata()?);
        if (wanted.uid(), wanted.gid()) != (found.uid(), found.gid()) {
            fchown(to, Some(wanted.uid()), Some(wanted.gid()))?;
        }
        copy_extended_attributes(from, to)?;
        to.set_permissions(wanted.permissions())
    }

    fn copy_extended_attributes(from: &File, to: &File) -> io::Result<()> {
        use xattr::FileExt;
        // A file system that cannot list them has none.
        let names = |file: &File| file.list_xattr().into_iter().flatten();
        for name in names(from).chain(names(to)) {
            match from.get_xattr(&name)? {
                wanted if wanted == to.get_xattr(&name)? => {}
                Some(wanted) => to.set_xattr(&name, &wanted)?,
                None => to.remove_xattr(&name)?,
            }
        }
        Ok(())
    }
}

#[cfg(not(unix))]
mod platform {
    use std::fs::{File, Metadata, OpenOptions};

    pub struct HeldSignals;

    pub fn hold_signals() -> HeldSignals {
        HeldSignals
    }

    pub fn private_file() -> OpenOptions {
        File::options()
    }

    pub fn has_other_names(_: &Metadata) -> bool {
        false
    }

    pub fn copy_attributes(from: &File, to: &File) -> std::io::Result<()> {
        to.set_permissions(from.metadata()?.permissions())
    }
}

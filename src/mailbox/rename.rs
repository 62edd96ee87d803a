//! Flag changes and moves. Each is one rename, so a crash leaves a message in the old place or the new.

use std::{
    collections::HashMap,
    ffi::OsStr,
    io::ErrorKind,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use super::{
    Mailbox, keywords, maildir,
    name::{self, Flags},
};
use crate::disk::{self, OnPath};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Edit {
    /// A flag, and whether to set or clear it.
    pub flag: Option<(u8, bool)>,
    pub move_to: Option<PathBuf>,
    /// Only an undo puts a message back in `new/`.
    pub back_to_new: bool,
}

impl Edit {
    pub fn flag(letter: u8, set: bool) -> Self {
        Self {
            flag: Some((letter, set)),
            ..Self::default()
        }
    }
}

/// A rename that took place.
#[derive(Debug)]
pub struct Renamed {
    pub folder: PathBuf,
    pub name: Vec<u8>,
    /// What takes the message back from `folder`, leaving alone what others change meanwhile.
    pub undo: Edit,
}

/// Renames messages of one Maildir, and finds again those that others renamed first.
pub struct Renamer {
    folder: PathBuf,
    /// Current names by unique part, listed when the first message turns out to have moved.
    current: Option<HashMap<Vec<u8>, Vec<u8>>>,
    made: Option<PathBuf>,
}

impl Renamer {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            current: None,
            made: None,
        }
    }

    /// The name that a message has now.
    pub fn find(&mut self, name: &[u8]) -> disk::Result<Vec<u8>> {
        let exists = |folder: &Path, name: &[u8]| {
            folder
                .join(OsStr::from_bytes(name))
                .symlink_metadata()
                .is_ok()
        };
        if exists(&self.folder, name) {
            return Ok(name.to_vec());
        }
        let unique = name::unique(name);
        for _ in 0..4 {
            match self
                .current
                .as_ref()
                .map(|current| current.get(unique.as_ref()))
            {
                Some(Some(found)) if exists(&self.folder, found) => return Ok(found.clone()),
                Some(None) => break,
                _ => {}
            }
            // One listing can miss a file that is being renamed.
            let mailbox = Mailbox::open(&self.folder)?;
            let listings = [mailbox.list()?, mailbox.list()?];
            self.current = Some(
                listings
                    .iter()
                    .flat_map(|names| names.iter())
                    .map(|name| (name::unique(name).into_owned(), name.to_vec()))
                    .collect(),
            );
        }
        Err(disk::Error::new(
            "find",
            &self.folder.join(OsStr::from_bytes(name)),
            "another program moved or removed it",
        ))
    }

    /// Applies `edit`. `None` means that the message already was as asked.
    pub fn apply(&mut self, name: &[u8], edit: &Edit) -> disk::Result<Option<Renamed>> {
        let target = edit.move_to.clone().unwrap_or_else(|| self.folder.clone());
        let moves = target != self.folder;
        if self.made.as_ref() != Some(&target) {
            maildir::create(&target)?;
            self.made = Some(target.clone());
        }
        let (mut tries, mut fresh_base) = (0, None);
        loop {
            let old_name = self.find(name)?;
            let flag = edit
                .flag
                .filter(|&(letter, set)| Flags::of(&old_name).has(letter) != set);
            if flag.is_none() && !moves {
                return Ok(None);
            }
            let name = self.new_name(&old_name, edit, &target, fresh_base.as_deref())?;
            let from = self.folder.join(OsStr::from_bytes(&old_name));
            tries += 1;
            match maildir::rename_new(&from, &target.join(OsStr::from_bytes(&name))) {
                Err(error) if error.kind() == ErrorKind::NotFound && tries < 8 => {}
                Err(error) if error.kind() == ErrorKind::AlreadyExists && tries < 8 => {
                    fresh_base = Some(maildir::fresh_base())
                }
                outcome => {
                    outcome.on(if moves { "move" } else { "rename" }, &from)?;
                    let undo = Edit {
                        flag: flag.map(|(letter, set)| (letter, !set)),
                        move_to: moves.then(|| self.folder.clone()),
                        back_to_new: name::parts(&old_name).is_new,
                    };
                    return Ok(Some(Renamed {
                        folder: target,
                        name,
                        undo,
                    }));
                }
            }
        }
    }

    fn new_name(
        &self,
        old: &[u8],
        edit: &Edit,
        target: &Path,
        fresh_base: Option<&str>,
    ) -> disk::Result<Vec<u8>> {
        let parts = name::parts(old);
        let moves = target != self.folder;
        let mut flags = Vec::new();
        for &letter in parts.flags {
            let is_keyword = moves && letter.is_ascii_lowercase();
            flags.extend(if is_keyword {
                keywords::translate(letter, &self.folder, target)?
            } else {
                Some(letter)
            });
        }
        if let Some((letter, set)) = edit.flag {
            flags.retain(|&other| other != letter);
            flags.extend(set.then_some(letter));
        }
        flags.sort_unstable();
        flags.dedup();
        // mbsync's `,U=` is a UID in one folder only.
        let kept = if moves {
            name::unique(old)
        } else {
            parts.base.into()
        };
        let base = fresh_base.map_or(kept.as_ref(), str::as_bytes);
        Ok(
            match edit.back_to_new && flags.is_empty() && parts.tail.is_empty() {
                true => [b"new/", base].concat(),
                false => [b"cur/", base, b":2,", &flags, parts.tail].concat(),
            },
        )
    }
}

//! Flag changes and moves. Each is one rename, so a crash leaves a message in the old place or the
//! new. Only a move to another file system is a copy, of which a crash may leave both.

use std::{
    collections::HashMap,
    ffi::OsStr,
    io::ErrorKind,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

pub use super::edit::Edit;
use super::{
    edit::{FlagChange, FormerUid, StateBeforeMove},
    flags::Flags,
    maildir,
    mbsync::SyncMark,
    name,
    store::Mailbox,
    target::Target,
};
use crate::disk::{self, OnPath};

/// How often a rename is tried while other programs keep renaming the same message.
const MOST_RENAMES: usize = 8;
/// How often a folder is listed in search of a message that keeps being renamed.
const MOST_SEARCHES: usize = 4;

/// A rename that took place.
#[derive(Debug)]
pub struct Renamed {
    pub name: Vec<u8>,
    /// This takes the message back from where it is now, and leaves alone what others change meanwhile.
    pub undo: Edit,
}

/// Renames messages of one Maildir, and finds again those that others renamed first.
///
/// It remembers what it has learnt about the folders, so make a new one for each batch.
pub struct Renamer {
    folder: PathBuf,
    /// The current names by their unique part, listed when a message first turns out to have moved.
    current_names: Option<HashMap<Vec<u8>, Vec<u8>>>,
    target: Option<Target>,
    sync_marks: HashMap<PathBuf, SyncMark>,
}

impl Renamer {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            current_names: None,
            target: None,
            sync_marks: HashMap::new(),
        }
    }

    /// The name that a message has now.
    pub fn find(&mut self, name: &[u8]) -> disk::Result<Vec<u8>> {
        if self.holds(name) {
            return Ok(name.to_vec());
        }
        let unique = name::unique(name);
        for _ in 0..MOST_SEARCHES {
            if let Some(current_names) = &self.current_names {
                match current_names.get(unique.as_ref()) {
                    Some(found) if self.holds(found) => return Ok(found.clone()),
                    Some(_renamed_again) => {}
                    None => break,
                }
            }
            self.current_names = Some(self.list_by_unique_part()?);
        }
        let cause = "another program moved or removed it";
        Err(disk::Error::new("find", &self.path_of(name), cause))
    }

    /// Applies `edit`. The answer `None` means that the message already was as asked.
    pub fn apply(&mut self, name: &[u8], edit: &Edit) -> disk::Result<Option<Renamed>> {
        let is_move = edit.move_to.as_ref().is_some_and(|to| *to != self.folder);
        let mut is_name_taken = false;
        let mut attempts = 0;
        loop {
            // Finding the message comes first: for a Maildir that has vanished, nothing is made.
            let old_name = self.find(name)?;
            let flag_change = edit
                .flag
                .filter(|change| Flags::of(&old_name).has(change.flag) != change.is_set);
            if flag_change.is_none() && !is_move {
                return Ok(None);
            }
            let target = self.prepare_target(edit)?;
            let base = if is_name_taken {
                maildir::fresh_base().into_bytes()
            } else {
                self.new_base(&old_name, edit, &target)
            };
            let new_name = target.new_name(&old_name, &base, edit)?;
            let undo = Edit {
                flag: flag_change.map(FlagChange::reversed),
                move_to: is_move.then(|| self.folder.clone()),
                restore: Some(self.former(&old_name, is_move)),
            };
            let from = self.path_of(&old_name);
            let to = target.path.join(OsStr::from_bytes(&new_name));
            attempts += 1;
            let may_retry = attempts < MOST_RENAMES;
            match maildir::move_file(&from, &target.path, &to) {
                Err(error) if may_retry && error.kind() == ErrorKind::NotFound => {}
                Err(error) if may_retry && error.kind() == ErrorKind::AlreadyExists => {
                    is_name_taken = true;
                }
                outcome => {
                    outcome.on(if is_move { "move" } else { "rename" }, &from)?;
                    return Ok(Some(Renamed {
                        name: new_name,
                        undo,
                    }));
                }
            }
        }
    }

    fn path_of(&self, name: &[u8]) -> PathBuf {
        self.folder.join(OsStr::from_bytes(name))
    }

    fn holds(&self, name: &[u8]) -> bool {
        self.path_of(name).symlink_metadata().is_ok()
    }

    fn list_by_unique_part(&self) -> disk::Result<HashMap<Vec<u8>, Vec<u8>>> {
        let mailbox = Mailbox::open(&self.folder)?;
        let mut names = HashMap::new();
        // One listing can miss a file that is being renamed.
        for listing in [mailbox.list()?, mailbox.list()?] {
            for name in listing.iter() {
                names.insert(name::unique(name).into_owned(), name.to_vec());
            }
        }
        Ok(names)
    }

    fn prepare_target(&mut self, edit: &Edit) -> disk::Result<Target> {
        let path = edit.move_to.as_ref().unwrap_or(&self.folder);
        if let Some(target) = &self.target
            && target.path == *path
        {
            return Ok(target.clone());
        }
        // A move may be to a new folder. An undo is not, and must not bring back one that has gone.
        if *path != self.folder && edit.restore.is_none() {
            maildir::create(path)?;
        } else {
            maildir::complete(path)?;
        }
        let target = Target::new(path, &self.folder);
        self.target = Some(target.clone());
        Ok(target)
    }

    fn sync_mark(&mut self, folder: PathBuf) -> SyncMark {
        let mark = self.sync_marks.entry(folder);
        *mark.or_insert_with_key(|folder| SyncMark::of(folder))
    }

    fn former(&mut self, old_name: &[u8], is_move: bool) -> StateBeforeMove {
        let old = name::parts(old_name);
        let mut former = StateBeforeMove {
            was_new: old.is_new,
            uid: None,
        };
        if is_move && name::find_uid(old.base).is_some() {
            former.uid = Some(Box::new(FormerUid {
                base: old.base.to_vec(),
                when_moved: self.sync_mark(self.folder.clone()),
            }));
        }
        former
    }

    /// mbsync's `,U=` is a UID in one folder only. A move drops it, and an undo may put it back.
    fn new_base(&mut self, old_name: &[u8], edit: &Edit, target: &Target) -> Vec<u8> {
        let old_base = name::parts(old_name).base;
        if target.path == self.folder {
            return old_base.to_vec();
        }
        if let Some(StateBeforeMove { uid: Some(uid), .. }) = &edit.restore {
            let was_uploaded_from_here = name::find_uid(old_base).is_some();
            let now = self.sync_mark(target.path.clone());
            if !was_uploaded_from_here && !now.may_have_synced_since(&uid.when_moved) {
                return uid.base.clone();
            }
        }
        name::unique(old_name).into_owned()
    }
}

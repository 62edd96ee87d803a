//! Flag changes and moves. Each is one rename, so a crash leaves a message in the old place or the
//! new. Only a move to another file system is a copy, of which a crash may leave both.

use std::{
    collections::HashMap,
    ffi::OsStr,
    fs,
    io::ErrorKind,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use super::{
    flags::Flags,
    keywords, maildir,
    mbsync::SyncMark,
    name::{self, FLAGS_MARK},
    store::Mailbox,
};
use crate::disk::{self, OnPath};

/// How often a rename is tried while other programs keep renaming the same message.
const MOST_RENAMES: usize = 8;
/// How often a folder is listed in search of a message that keeps being renamed.
const MOST_SEARCHES: usize = 4;
/// How many names of a directory are looked at to learn which delimiter it uses.
const DELIMITER_SAMPLE: usize = 20;

/// What to do to a message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Edit {
    pub flag: Option<FlagChange>,
    pub move_to: Option<PathBuf>,
    /// Only an undo has this.
    pub restore: Option<Former>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlagChange {
    letter: u8,
    is_set: bool,
}

/// What an undo puts back besides the flag and the folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Former {
    was_new: bool,
    uid: Option<Box<FormerUid>>,
}

/// The base name with the UID that a move took out of it.
#[derive(Clone, Debug, PartialEq, Eq)]
struct FormerUid {
    base: Vec<u8>,
    when_moved: SyncMark,
}

impl Edit {
    /// Sets or clears a flag. It takes a [`Flag`](super::flags::Flag) or its letter.
    pub fn flag(flag: impl Into<u8>, is_set: bool) -> Self {
        let letter = flag.into();
        Self {
            flag: Some(FlagChange { letter, is_set }),
            ..Self::default()
        }
    }
}

/// A rename that took place.
#[derive(Debug)]
pub struct Renamed {
    pub folder: PathBuf,
    pub name: Vec<u8>,
    /// This takes the message back from `folder`, and leaves alone what others change meanwhile.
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

/// A folder that is ready to take messages.
#[derive(Clone)]
struct Target {
    path: PathBuf,
    /// The delimiter of the messages that are there already.
    delimiter: Option<u8>,
    /// The delimiter of the folder that the messages come from.
    source_delimiter: Option<u8>,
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
                .filter(|change| Flags::of(&old_name).has(change.letter) != change.is_set);
            if flag_change.is_none() && !is_move {
                return Ok(None);
            }
            let target = self.prepare_target(edit)?;
            let base = if is_name_taken {
                maildir::fresh_base().into_bytes()
            } else {
                self.new_base(&old_name, edit, &target)
            };
            let new_name = self.new_name(&old_name, &base, edit, &target)?;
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
                        folder: target.path,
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
        let target = Target {
            path: path.clone(),
            delimiter: delimiter_in(path),
            source_delimiter: delimiter_in(&self.folder),
        };
        self.target = Some(target.clone());
        Ok(target)
    }

    fn sync_mark(&mut self, folder: PathBuf) -> SyncMark {
        let mark = self.sync_marks.entry(folder);
        *mark.or_insert_with_key(|folder| SyncMark::of(folder))
    }

    fn former(&mut self, old_name: &[u8], is_move: bool) -> Former {
        let old = name::parts(old_name);
        let mut former = Former {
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
        if let Some(Former { uid: Some(uid), .. }) = &edit.restore {
            let was_uploaded_from_here = name::find_uid(old_base).is_some();
            let now = self.sync_mark(target.path.clone());
            if !was_uploaded_from_here && !now.may_have_synced_since(&uid.when_moved) {
                return uid.base.clone();
            }
        }
        name::unique(old_name).into_owned()
    }

    fn new_name(
        &self,
        old_name: &[u8],
        base: &[u8],
        edit: &Edit,
        target: &Target,
    ) -> disk::Result<Vec<u8>> {
        let old = name::parts(old_name);
        let is_move = target.path != self.folder;
        let mut letters = Vec::new();
        for &letter in old.flags {
            if is_move && letter.is_ascii_lowercase() {
                letters.extend(keywords::translate(letter, &self.folder, &target.path)?);
            } else {
                letters.push(letter);
            }
        }
        if let Some(change) = edit.flag {
            letters.retain(|&letter| letter != change.letter);
            if change.is_set {
                letters.push(change.letter);
            }
        }
        letters.sort_unstable();
        letters.dedup();

        let was_new = edit.restore.as_ref().is_some_and(|former| former.was_new);
        if was_new && letters.is_empty() && old.tail.is_empty() {
            return Ok([b"new/", base].concat());
        }
        let preferred = if is_move {
            target.delimiter.or(old.delimiter)
        } else {
            old.delimiter
        };
        let delimiter = preferred.or(target.source_delimiter).unwrap_or(b':');
        Ok([b"cur/", base, &[delimiter], FLAGS_MARK, &letters, old.tail].concat())
    }
}

impl FlagChange {
    fn reversed(self) -> Self {
        Self {
            is_set: !self.is_set,
            ..self
        }
    }
}

/// The delimiter that the programs which share this folder put before the flags.
fn delimiter_in(folder: &Path) -> Option<u8> {
    for subdirectory in ["cur", "new"] {
        let Ok(entries) = fs::read_dir(folder.join(subdirectory)) else {
            continue;
        };
        for entry in entries.flatten().take(DELIMITER_SAMPLE) {
            if let Some(delimiter) = name::parts(entry.file_name().as_bytes()).delimiter {
                return Some(delimiter);
            }
        }
    }
    None
}

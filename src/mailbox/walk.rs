//! Goes through the directories under a root, each once, and notes what it could not read.

use std::{
    collections::{HashSet, VecDeque},
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
};

use super::{
    files::{FileId, FileState},
    maildir::{self, SUBDIRECTORIES},
};
use crate::disk::{self, OnPath};

pub struct Directory {
    pub path: PathBuf,
    /// How it stood before it was read, so that a change during the walk shows afterwards.
    pub state: FileState,
    /// The names of its regular files that are not hidden.
    pub files: Vec<OsString>,
    /// The names of the links in it that lead to directories.
    pub links: Vec<OsString>,
}

#[derive(Default)]
pub struct Walk {
    /// A directory comes before those in it.
    pub directories: Vec<Directory>,
    pub problems: Vec<disk::Error>,
}

/// Walks `root` and `most_levels` levels below it, without a Maildir's `tmp`, `new` and `cur`.
pub fn walk(root: &Path, most_levels: usize) -> Walk {
    let mut walker = Walker {
        root,
        most_levels,
        walk: Walk::default(),
        visited: HashSet::new(),
        waiting: VecDeque::from([root.to_owned()]),
        waiting_links: VecDeque::new(),
    };
    // A link to a directory above the root is a loop too.
    let real_root = fs::canonicalize(root).unwrap_or_default();
    for above in real_root.ancestors().skip(1) {
        walker
            .visited
            .extend(FileState::at(above).map(|state| state.id));
    }
    while let Some(path) = walker.next_directory() {
        if let Err(problem) = walker.visit(&path) {
            walker.walk.problems.push(problem);
        }
    }
    walker.walk
}

struct Walker<'a> {
    root: &'a Path,
    most_levels: usize,
    walk: Walk,
    visited: HashSet<FileId>,
    waiting: VecDeque<PathBuf>,
    /// Links come last, so that a directory with two names is found under its own.
    waiting_links: VecDeque<PathBuf>,
}

impl Walker<'_> {
    fn next_directory(&mut self) -> Option<PathBuf> {
        self.waiting
            .pop_front()
            .or_else(|| self.waiting_links.pop_front())
    }

    fn visit(&mut self, path: &Path) -> disk::Result<()> {
        let state = FileState::of(&fs::metadata(path).on("list", path)?);
        if !self.visited.insert(state.id) {
            return Ok(());
        }
        let level = path
            .strip_prefix(self.root)
            .map_or(0, |below| below.iter().count());
        if level > self.most_levels {
            let cause = format!("it is more than {} levels deep", self.most_levels);
            return Err(disk::Error::new("list", path, cause));
        }
        let mut directory = Directory {
            path: path.to_owned(),
            state,
            files: Vec::new(),
            links: Vec::new(),
        };
        // Even a directory that cannot be read is kept, so that a watch sees when that changes.
        let outcome = self.read_entries(&mut directory);
        self.walk.directories.push(directory);
        outcome
    }

    fn read_entries(&mut self, directory: &mut Directory) -> disk::Result<()> {
        let path = directory.path.as_path();
        let entries = fs::read_dir(path).on("list", path)?;
        let is_maildir = maildir::is_maildir(path);
        if path != self.root && maildir::is_dotted(path) && !is_maildir {
            // This belongs to a program, as `.git` and `.notmuch` do.
            return Ok(());
        }
        for entry in entries {
            let entry = entry.on("list", path)?;
            let name = entry.file_name();
            if is_maildir && SUBDIRECTORIES.iter().any(|own| name == *own) {
                continue;
            }
            // An entry whose type cannot be learnt has been removed since it was listed.
            let Ok(mut file_type) = entry.file_type() else {
                continue;
            };
            let is_link = file_type.is_symlink();
            if is_link {
                match fs::metadata(entry.path()).on("follow the link", &entry.path()) {
                    Ok(target) => file_type = target.file_type(),
                    Err(problem) => self.walk.problems.push(problem),
                }
            }
            if file_type.is_dir() && is_link {
                self.waiting_links.push_back(entry.path());
                directory.links.push(name);
            } else if file_type.is_dir() {
                self.waiting.push_back(entry.path());
            } else if file_type.is_file() && !name.as_encoded_bytes().starts_with(b".") {
                directory.files.push(name);
            }
        }
        Ok(())
    }
}

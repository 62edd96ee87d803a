//! The folders around a Maildir, in the Maildir++ layout (`.Archive.2026`) or nested (`Archive/2026`).

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::{
    maildir::{holds_folders, is_maildir},
    name::{Flags, SEEN},
    store::Mailbox,
    utf7,
};
use crate::disk;

pub const INBOX: &str = "Inbox";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder {
    /// With `/` between levels, whatever the layout.
    pub name: String,
    pub path: PathBuf,
}

impl Folder {
    /// How many messages it has, and how many of them are unread.
    pub fn count(&self) -> disk::Result<(usize, usize)> {
        let names = Mailbox::open(&self.path)?.list()?;
        Ok((
            names.len(),
            names
                .iter()
                .filter(|name| !Flags::of(name).has(SEEN))
                .count(),
        ))
    }
}

#[derive(Clone, Debug)]
pub struct Tree {
    root: PathBuf,
}

impl Tree {
    /// The tree that the Maildir at `path` belongs to.
    pub fn around(path: &Path) -> Self {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let mut root = path.as_path();
        while let Some(parent) = root.parent().filter(|parent| holds_folders(parent)) {
            root = parent;
        }
        Self {
            root: root.to_owned(),
        }
    }

    /// The inbox first, then by name.
    pub fn folders(&self) -> Vec<Folder> {
        let mut paths = vec![self.root.clone()];
        descend(&self.root, 4, &mut paths);
        let mut folders: Vec<_> = paths
            .into_iter()
            .filter(|path| is_maildir(path))
            .map(|path| Folder {
                name: self.name_of(&path),
                path,
            })
            .collect();
        folders.sort_by_cached_key(|folder| (folder.name != INBOX, folder.name.to_lowercase()));
        folders
    }

    pub fn name_of(&self, path: &Path) -> String {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let relative = path
            .strip_prefix(&self.root)
            .unwrap_or(&path)
            .to_string_lossy();
        let relative = utf7::decode(&relative).unwrap_or_else(|| relative.into_owned());
        match relative.strip_prefix('.') {
            _ if relative.is_empty() || relative.eq_ignore_ascii_case(INBOX) => INBOX.into(),
            Some(dotted) => dotted.trim_start_matches('.').replace('.', "/"),
            None => relative,
        }
    }

    /// Where the folder with this name is, or would be made in the layout that the others use.
    pub fn path_of(&self, name: &str) -> disk::Result<PathBuf> {
        let folders = self.folders();
        let exact = folders.iter().find(|folder| folder.name == name);
        if let Some(folder) = exact.or_else(|| {
            folders
                .iter()
                .find(|folder| folder.name.eq_ignore_ascii_case(name))
        }) {
            return Ok(folder.path.clone());
        }
        let is_level = |level: &str| {
            !level.is_empty()
                && !level.starts_with('.')
                && !level.contains(char::is_control)
                && !["cur", "new", "tmp"].contains(&level)
        };
        if !name.split('/').all(is_level) {
            return Err(disk::Error::new(
                "make the folder",
                Path::new(name),
                "use a plain name such as Archive or Cases/2026",
            ));
        }
        let is_dotted = |folder: &Folder| {
            folder
                .path
                .file_name()
                .is_some_and(|file| file.as_encoded_bytes().starts_with(b"."))
        };
        let mut others = folders.iter().filter(|folder| folder.path != self.root);
        let is_nested = others.clone().count() > 0 && !others.any(is_dotted);
        let stored = utf7::encode(name);
        Ok(self.root.join(if is_nested {
            stored
        } else {
            format!(".{}", stored.replace('/', "."))
        }))
    }
}

fn descend(dir: &Path, depth: usize, found: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(dir)
        .into_iter()
        .flatten()
        .flatten()
        .take(10_000)
    {
        if depth > 0
            && !["cur", "new", "tmp"]
                .iter()
                .any(|name| entry.file_name() == *name)
            && entry.path().is_dir()
        {
            descend(&entry.path(), depth - 1, found);
            found.push(entry.path());
        }
    }
}

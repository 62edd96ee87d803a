//! The folders around a Maildir, in the Maildir++ layout (`.Archive.2026`) or nested
//! (`Archive/2026`).

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::{
    maildir::{SUBDIRECTORIES, holds_folders, is_dotted, is_maildir, is_whole_maildir},
    utf7,
    walk::walk,
};
use crate::{disk, sorting::Sorting};

pub const INBOX: &str = "Inbox";

/// How deep folders are looked for. The root may be a home directory, with much else in it.
const MOST_LEVELS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder {
    /// The name has `/` between its levels, whatever the layout.
    pub name: String,
    pub path: PathBuf,
}

/// A Maildir with its folders.
#[derive(Clone, Debug)]
pub struct Tree {
    pub(super) root: PathBuf,
}

impl Tree {
    /// The tree that the Maildir at `path` belongs to.
    pub fn around(path: &Path) -> Self {
        let path = resolve(path);
        let mut root = path.as_path();
        while let Some(above) = holder_of(root) {
            root = above;
        }
        Self {
            root: root.to_owned(),
        }
    }

    /// The inbox comes first, and the others follow by name.
    pub fn folders(&self) -> Vec<Folder> {
        let mut folders = Vec::new();
        for directory in walk(&self.root, MOST_LEVELS).directories {
            if is_maildir(&directory.path) {
                folders.push(Folder {
                    name: self.name_of(&directory.path),
                    path: directory.path,
                });
            }
        }
        folders.order_by(|folder| listing_order(&folder.name));
        folders
    }

    /// The name that a user knows the folder at `path` by.
    pub fn name_of(&self, path: &Path) -> String {
        let path = resolve(path);
        let relative = path.strip_prefix(&self.root).unwrap_or(&path);
        name_from_stored(&relative.to_string_lossy())
    }

    /// Where the folder with this name is, or would be made in the layout that the others use.
    pub fn path_of(&self, name: &str) -> disk::Result<PathBuf> {
        let folders = self.folders();
        let exact = folders.iter().find(|folder| folder.name == name);
        let in_any_case = folders
            .iter()
            .find(|folder| folder.name.eq_ignore_ascii_case(name));
        if let Some(folder) = exact.or(in_any_case) {
            return Ok(folder.path.clone());
        }
        if !name.split('/').all(is_valid_level) {
            return Err(disk::Error::new(
                "make the folder",
                Path::new(name),
                "use a plain name such as Archive or Cases/2026",
            ));
        }
        let stored = utf7::encode(name);
        if self.is_nested(&folders) {
            Ok(self.root.join(stored))
        } else {
            Ok(self.root.join(format!(".{}", stored.replace('/', "."))))
        }
    }

    /// A tree with no folders yet gets the Maildir++ layout.
    fn is_nested(&self, folders: &[Folder]) -> bool {
        let below_root = || folders.iter().filter(|folder| folder.path != self.root);
        below_root().next().is_some() && !below_root().any(|folder| is_dotted(&folder.path))
    }
}

/// Sorts the inbox first, and the other folders by name.
pub fn listing_order(name: &str) -> impl Ord + use<> {
    (!name.eq_ignore_ascii_case(INBOX), name.to_lowercase())
}

/// The name of the Maildir whose path below the root is `stored`.
pub(super) fn name_from_stored(stored: &str) -> String {
    let decoded = utf7::decode(stored).unwrap_or_else(|| stored.to_owned());
    if decoded.is_empty() || decoded.eq_ignore_ascii_case(INBOX) {
        INBOX.to_owned()
    } else if decoded.starts_with('.') {
        decoded.trim_start_matches('.').replace('.', "/")
    } else {
        decoded
    }
}

/// Makes a path absolute and free of links. A folder that is a link to another disk stays in the
/// Maildir that has the link.
fn resolve(path: &Path) -> PathBuf {
    let real = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let (Ok(parent), Some(name)) = (fs::canonicalize(disk::directory_of(path)), path.file_name())
    else {
        return real;
    };
    let is_in_tree = is_whole_maildir(&parent) || is_whole_maildir(&parent.join("INBOX"));
    if is_in_tree && !real.starts_with(&parent) {
        parent.join(name)
    } else {
        real
    }
}

/// The directory that `path` is a folder of, if it is one.
fn holder_of(path: &Path) -> Option<&Path> {
    let parent = path.parent()?;
    if holds_folders(parent) {
        return Some(parent);
    }
    // `Cases/2026` needs no Maildir at `Cases`. What is plainly an account of its own is not taken
    // for a folder of something further up.
    let name = path.file_name()?;
    if !is_maildir(path) || is_dotted(path) || name.eq_ignore_ascii_case("Maildir") {
        return None;
    }
    let mut further_up = path.ancestors().skip(2).take(MOST_LEVELS - 1);
    further_up.find(|above| is_whole_maildir(above) || is_whole_maildir(&above.join("INBOX")))
}

fn is_valid_level(level: &str) -> bool {
    !level.is_empty()
        && !level.starts_with('.')
        && !level.contains(char::is_control)
        && !SUBDIRECTORIES.contains(&level)
}

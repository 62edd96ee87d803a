//! Looks through an archive for its folders, at first and again after a change.

use std::{
    collections::{HashMap, HashSet},
    mem,
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{
    file_tree::{FileTree, own_name},
    folder::ArchiveFolder,
    role::{Configured, Role},
};
use crate::{
    disk,
    mailbox::{
        files::FileState,
        folders::{Tree, listing_order, name_from_stored},
        maildir,
        store::{Kind, Mailbox},
        walk::{Directory, walk},
    },
    sorting::Sorting,
};

/// A directory that lies deeper is reported as a problem.
const MOST_LEVELS: usize = 32;

/// The folders that belong with a mailbox, as they were when it last looked.
#[derive(Clone, Debug)]
pub struct Archive {
    layout: Layout,
    configured: Vec<Configured>,
    folders: Vec<ArchiveFolder>,
    problems: Arc<[disk::Error]>,
    /// The directories in which a folder could appear or vanish, and how each stood.
    pub(in crate::mailbox) directories: Vec<(PathBuf, Option<FileState>)>,
}

#[derive(Clone, Debug)]
enum Layout {
    Maildirs {
        root: PathBuf,
    },
    Files {
        root: PathBuf,
    },
    /// There is nothing to look through: it is one file.
    Fixed,
}

impl Archive {
    /// Finds the folders that belong with `mailbox`.
    pub fn of(mailbox: &Mailbox) -> Self {
        let mut archive = match mailbox.kind {
            Kind::Maildir => Self::empty(Layout::Maildirs {
                root: Tree::around(&mailbox.path).root,
            }),
            Kind::Folder => Self::empty(Layout::Files {
                root: mailbox.path.clone(),
            }),
            Kind::Mbox | Kind::File => return Self::only(mailbox),
        };
        archive.refresh();
        archive
    }

    /// Gives the folders that the config names, and those under them, their roles. Each is a
    /// folder's name or an absolute path.
    #[must_use]
    pub fn with_configured(mut self, sent: &str, trash: &str) -> Self {
        for (name_or_path, role) in [(sent, Role::Sent), (trash, Role::Trash)] {
            let name_or_path = name_or_path.to_owned();
            self.configured.push(Configured { name_or_path, role });
        }
        self.apply_configured_roles();
        self
    }

    /// What could not be read, and so may hold mail that no folder shows.
    pub fn problems(&self) -> &[disk::Error] {
        &self.problems
    }
}

impl Archive {
    /// An archive of this one mailbox, whatever lies around it.
    pub fn only(mailbox: &Mailbox) -> Self {
        let folder = ArchiveFolder {
            name: own_name(&mailbox.path),
            mailbox: mailbox.clone(),
            role: Role::Ordinary,
        };
        Self {
            folders: vec![folder],
            ..Self::empty(Layout::Fixed)
        }
    }

    fn empty(layout: Layout) -> Self {
        Self {
            layout,
            configured: Vec::new(),
            folders: Vec::new(),
            problems: Arc::new([]),
            directories: Vec::new(),
        }
    }

    /// The inbox comes first, and the others follow by name.
    pub fn folders(&self) -> Vec<ArchiveFolder> {
        self.folders.clone()
    }

    /// The directory or file that all the folders are under, if it will be there for the next run too.
    pub fn lasting_root(&self) -> Option<&Path> {
        match &self.layout {
            Layout::Maildirs { root } | Layout::Files { root } => Some(root),
            Layout::Fixed => {
                let mailbox = &self.folders.first()?.mailbox;
                mailbox.is_lasting().then_some(&mailbox.path)
            }
        }
    }

    /// The folder that `mailbox` is, by whichever path that was opened.
    pub fn folder_of(&self, mailbox: &Mailbox) -> Option<&ArchiveFolder> {
        let spelled_alike = self
            .folders
            .iter()
            .find(|folder| folder.mailbox.path == mailbox.path);
        spelled_alike.or_else(|| {
            let real_path = mailbox.path.canonicalize().ok()?;
            let is_same = |folder: &&ArchiveFolder| {
                folder
                    .mailbox
                    .path
                    .canonicalize()
                    .is_ok_and(|path| path == real_path)
            };
            self.folders.iter().find(is_same)
        })
    }

    /// The Maildir folder with this name, where it is or where it would be made.
    pub fn folder_named(&self, name: &str) -> disk::Result<ArchiveFolder> {
        let Layout::Maildirs { root } = &self.layout else {
            return Err(disk::Error::new(
                "move to",
                Path::new(name),
                "only a Maildir has folders to move to",
            ));
        };
        let path = Tree { root: root.clone() }.path_of(name)?;
        let mut folder = maildir_folder(root, &path);
        for configured in &self.configured {
            if configured.covers(&folder.name, &path) {
                folder.role = configured.role;
            }
        }
        Ok(folder)
    }

    /// Looks through the directories again. A [`Mailbox`] that was given out before stays valid for
    /// as long as its folder is there.
    pub fn refresh(&mut self) {
        let root = match &self.layout {
            Layout::Maildirs { root } | Layout::Files { root } => root.clone(),
            Layout::Fixed => return,
        };
        let mut walk = walk(&root, MOST_LEVELS);
        let found = if matches!(self.layout, Layout::Maildirs { .. }) {
            maildirs_among(&root, &walk.directories)
        } else {
            let mut tree = FileTree::new(&root);
            for directory in &walk.directories {
                tree.add(directory);
            }
            walk.problems.append(&mut tree.problems);
            tree.folders
        };
        self.replace_folders(found);
        self.apply_configured_roles();
        self.make_names_distinct(&root);
        self.problems = walk.problems.into();
        self.directories.clear();
        for directory in walk.directories {
            self.directories
                .push((directory.path, Some(directory.state)));
        }
        if self.directories.is_empty() {
            // The root has vanished, and may come back.
            self.directories.push((root, None));
        }
    }

    /// Keeps the mailbox of each folder that was known, and with it an mbox that is unpacked.
    fn replace_folders(&mut self, found: Vec<ArchiveFolder>) {
        let mut known = HashMap::new();
        for folder in mem::replace(&mut self.folders, found) {
            known.insert(folder.mailbox.path.clone(), folder.mailbox);
        }
        for folder in &mut self.folders {
            if let Some(earlier) = known.remove(&folder.mailbox.path)
                && earlier.kind == folder.mailbox.kind
            {
                earlier.leave_out(folder.mailbox.left_out());
                folder.mailbox = earlier;
            }
        }
        self.folders
            .order_by(|folder| (listing_order(&folder.name), folder.mailbox.path.clone()));
    }

    fn apply_configured_roles(&mut self) {
        // One file is read because the user asked for it, whatever it is called.
        if matches!(self.layout, Layout::Fixed) {
            return;
        }
        for folder in &mut self.folders {
            for configured in &self.configured {
                if configured.covers(&folder.name, &folder.mailbox.path) {
                    folder.role = configured.role;
                }
            }
        }
    }

    /// `2025.mbox` and `2025.mbox.gz` would have one name, so the second gets its path as well.
    fn make_names_distinct(&mut self, root: &Path) {
        let mut taken = HashSet::new();
        for folder in &mut self.folders {
            while !taken.insert(folder.name.clone()) {
                let path = &folder.mailbox.path;
                let stored = path.strip_prefix(root).unwrap_or(path);
                folder.name = format!("{} ({})", folder.name, stored.display());
            }
        }
    }
}

fn maildirs_among(root: &Path, directories: &[Directory]) -> Vec<ArchiveFolder> {
    let mut folders = Vec::new();
    for Directory { path, .. } in directories {
        if maildir::is_maildir(path) {
            folders.push(maildir_folder(root, path));
        }
    }
    folders
}

fn maildir_folder(root: &Path, path: &Path) -> ArchiveFolder {
    let stored = path.strip_prefix(root).unwrap_or(path);
    let name = name_from_stored(&stored.to_string_lossy());
    ArchiveFolder {
        role: Role::of_usual_name(&name),
        mailbox: Mailbox::at(path, Kind::Maildir),
        name,
    }
}

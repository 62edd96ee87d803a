//! Finds the folders in a tree of mboxes and message files, such as Thunderbird keeps.

use std::{
    collections::HashSet,
    ffi::OsString,
    path::{Path, PathBuf},
};

use super::{
    folder::ArchiveFolder,
    role::Role,
    sniff::{self, FileKind, without_suffix},
};
use crate::{
    disk::{self, OnPath},
    mailbox::{
        folders::name_from_stored,
        maildir,
        store::{Kind, Mailbox},
        walk::Directory,
    },
};

pub struct FileTree<'a> {
    root: &'a Path,
    /// The directories that hold one account's folders. A tree can have several, each with its own
    /// Sent and Trash.
    accounts: HashSet<PathBuf>,
    pub folders: Vec<ArchiveFolder>,
    pub problems: Vec<disk::Error>,
}

impl<'a> FileTree<'a> {
    pub fn new(root: &'a Path) -> Self {
        Self {
            root,
            accounts: HashSet::new(),
            folders: Vec::new(),
            problems: Vec::new(),
        }
    }

    /// Adds the folders of one directory. Call it for a directory before those in it.
    pub fn add(&mut self, directory: &Directory) {
        let path = directory.path.as_path();
        // Thunderbird keeps a text copy of each message there, for Windows Search.
        if path.extension().is_some_and(|end| end == "mozmsgs") {
            return;
        }
        if is_account(directory) && self.account_of(path).is_none() {
            self.accounts.insert(path.to_owned());
        }
        if maildir::is_maildir(path) {
            self.add_folder(Mailbox::at(path, Kind::Maildir));
        } else {
            self.add_files(directory);
        }
    }

    fn add_files(&mut self, directory: &Directory) {
        let mut has_messages = false;
        let mut unknown = 0;
        let mut not_messages: HashSet<OsString> = directory.links.iter().cloned().collect();
        for name in &directory.files {
            let path = directory.path.join(name);
            match sniff::kind_of(&path).on("read", &path) {
                Ok(FileKind::Message) => {
                    has_messages = true;
                    continue;
                }
                // Among messages, such a file is listed too, and is then shown as no mail.
                Ok(FileKind::Unknown) => {
                    unknown += 1;
                    continue;
                }
                Ok(FileKind::Mbox) => self.add_folder(Mailbox::at(&path, Kind::Mbox)),
                Ok(FileKind::Housekeeping) => {}
                Err(problem) => self.problems.push(problem),
            }
            not_messages.insert(name.clone());
        }
        if has_messages {
            let mailbox = Mailbox::at(&directory.path, Kind::Folder);
            mailbox.leave_out(not_messages);
            self.add_folder(mailbox);
        } else if unknown > 0 {
            let cause = match unknown {
                1 => "1 file there is neither a message nor an mbox".to_owned(),
                _ => format!("{unknown} files there are neither messages nor mboxes"),
            };
            self.problems
                .push(disk::Error::new("read all of", &directory.path, cause));
        }
    }

    fn account_of<'p>(&self, path: &'p Path) -> Option<&'p Path> {
        let mut above = path.ancestors().skip(1);
        above.find(|directory| self.accounts.contains(*directory))
    }

    fn add_folder(&mut self, mailbox: Mailbox) {
        let account = self.account_of(&mailbox.path);
        let name_in_account = name_below(account.unwrap_or(self.root), &mailbox);
        let mut name = name_below(self.root, &mailbox);
        if name.is_empty() {
            name = own_name(self.root);
        }
        self.folders.push(ArchiveFolder {
            name,
            role: Role::of_usual_name(&name_in_account),
            mailbox,
        });
    }
}

fn is_account(directory: &Directory) -> bool {
    let has_extension = |path: &Path, wanted| path.extension().is_some_and(|end| end == wanted);
    let has_indexes = directory
        .files
        .iter()
        .any(|name| has_extension(name.as_ref(), "msf"));
    let is_thunderbirds = has_indexes && !has_extension(&directory.path, "sbd");
    is_thunderbirds || maildir::holds_folders(&directory.path)
}

/// The name of a folder as seen from `top`: `Inbox.sbd/2025.mbox.gz` is `Inbox/2025`.
fn name_below(top: &Path, mailbox: &Mailbox) -> String {
    let mut relative = mailbox.path.strip_prefix(top).unwrap_or(&mailbox.path);
    // Apple Mail exports a folder as `Name.mbox/mbox`.
    let parent = relative.parent().unwrap_or(relative);
    if relative.ends_with("mbox") && parent.extension().is_some_and(|end| end == "mbox") {
        relative = parent;
    }
    let mut levels = Vec::new();
    for stored in relative {
        let stored = stored.to_string_lossy();
        let unpacked = without_suffix(&stored, &[".gz", ".zst"]);
        let level = without_suffix(unpacked, &[".sbd", ".mbox", ".mbx"]);
        levels.push(match mailbox.kind {
            Kind::Maildir => name_from_stored(level),
            Kind::Folder | Kind::Mbox | Kind::File => level.to_owned(),
        });
    }
    levels.join("/")
}

/// The last part of a path, also for one such as `.` that does not spell it out.
pub fn own_name(path: &Path) -> String {
    let real = match path.file_name() {
        Some(_) => path.to_owned(),
        None => path.canonicalize().unwrap_or_default(),
    };
    let name = real.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().into_owned()
}

//! Making a Maildir, and putting a file into one so that no reader sees a part of it.

use std::{
    fs::{self, DirBuilder, File, Metadata, Permissions},
    io::{self, ErrorKind, Write},
    os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, chown, fchown},
    path::Path,
};

use rustix::{
    fs::{CWD, RenameFlags},
    io::Errno,
};

use super::files;
use crate::disk::{self, OnPath};

pub(super) const SUBDIRECTORIES: [&str; 3] = ["tmp", "new", "cur"];

/// Archives and version control drop empty directories, so one of the two is enough.
pub fn is_maildir(path: &Path) -> bool {
    path.join("cur").is_dir() || path.join("new").is_dir()
}

/// This is stricter than [`is_maildir`], for directories that nobody named: a home may well have a
/// folder called `new`.
pub(super) fn is_whole_maildir(path: &Path) -> bool {
    path.join("cur").is_dir() && path.join("new").is_dir()
}

/// Whether the Maildirs in this directory are its folders: it is a Maildir itself, or it holds an
/// inbox as mbsync's directories do.
pub(super) fn holds_folders(path: &Path) -> bool {
    let has_inbox = |name| is_whole_maildir(&path.join(name));
    is_whole_maildir(path) || ["INBOX", "Inbox", "inbox"].into_iter().any(has_inbox)
}

/// The directory with folders that `path` lies in, however deep.
pub(super) fn enclosing_tree(path: &Path) -> Option<&Path> {
    path.ancestors().skip(1).find(|above| holds_folders(above))
}

/// Creates what is missing of a Maildir, and of the directories above it.
///
/// A folder gets the mode and group of the tree that it is in, so that a shared tree stays shared.
/// A Maildir on its own is private.
pub fn create(path: &Path) -> disk::Result<()> {
    if path.is_dir() {
        return complete(path);
    }
    let Some(tree) = enclosing_tree(path) else {
        disk::create_private_dir(path)?;
        return complete(path);
    };
    let missing: Vec<_> = path.ancestors().take_while(|dir| *dir != tree).collect();
    for directory in missing.into_iter().rev() {
        create_like_parent(directory)?;
    }
    complete(path)?;
    if is_dotted(path) {
        // Maildir++ marks a folder, so that a delivery agent looks for the quota in its parent.
        let marker = path.join("maildirfolder");
        fs::write(&marker, "").on("create", &marker)?;
    }
    Ok(())
}

/// Creates those of `tmp`, `new` and `cur` that are missing, and never the Maildir itself.
pub(super) fn complete(path: &Path) -> disk::Result<()> {
    for name in SUBDIRECTORIES {
        create_like_parent(&path.join(name))?;
    }
    Ok(())
}

/// Whether the last part of the path starts with a dot, as a Maildir++ folder does.
pub(super) fn is_dotted(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    name.as_encoded_bytes().starts_with(b".")
}

/// Creates a directory with the group and mode of the one that it is in.
pub fn create_like_parent(directory: &Path) -> disk::Result<()> {
    if directory.is_dir() {
        return Ok(());
    }
    let parent = disk::directory_of(directory);
    let model = fs::metadata(parent).on("open", parent)?;
    match DirBuilder::new().mode(0o700).create(directory) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => return Ok(()),
        outcome => outcome.on("create", directory)?,
    }
    // This fails for a user outside that group, who then has no say in what the group may do.
    let _ = chown(directory, None, Some(model.gid()));
    fs::set_permissions(directory, model.permissions()).on("create", directory)
}

/// A base name that no other message has.
pub fn fresh_base() -> String {
    let seconds = jiff::Timestamp::now().as_second();
    format!("{seconds}.R{}.arfdesk", disk::unique_id())
}

/// Delivers a message under `name` (`new/…` or `cur/…`), with LF line ends as Maildirs have them.
///
/// If that name is taken, the message counts as delivered already, so an interrupted delivery can
/// be repeated. A missing folder is made, but not the Maildir that it belongs to: that has been
/// moved or is not mounted, and an empty one in its place would hide the fact.
pub fn deliver(path: &Path, name: &str, message: &[u8]) -> disk::Result<()> {
    let parent = disk::directory_of(path);
    let is_nested_folder = !is_dotted(path) && enclosing_tree(path).is_some();
    if !parent.is_dir() && !is_nested_folder {
        let cause = format!("{} is not there", parent.display());
        return Err(disk::Error::new("deliver to", path, cause));
    }
    create(path)?;
    let target = path.join(name);
    if target.exists() {
        return Ok(());
    }
    let write = |file: &mut File| file.write_all(&to_lf(message));
    put_through_tmp(path, &target, write).on("deliver to", &target)
}

/// Writes a file in the Maildir's `tmp`, and gives it the name `target` once it is safely on disk.
fn put_through_tmp(
    maildir: &Path,
    target: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let folder = fs::metadata(maildir)?;
    let staged = maildir.join("tmp").join(fresh_base());
    let mut file = disk::create_new(&staged).map_err(|error| error.cause)?;
    let outcome = share_like(&folder, &file)
        .and_then(|()| write(&mut file))
        .and_then(|()| file.sync_all())
        .and_then(|()| rename_new(&staged, target));
    if outcome.is_err() {
        let _ = fs::remove_file(&staged);
    }
    outcome?;
    File::open(disk::directory_of(target))?.sync_all()
}

/// Gives a file the owner, group and mode of its folder, so that the same people and the mail
/// server can read it.
pub fn share_like(folder: &Metadata, file: &File) -> io::Result<()> {
    // Only root can give a file away, and only root needs to.
    if fchown(file, Some(folder.uid()), Some(folder.gid())).is_err() {
        let _ = fchown(file, None, Some(folder.gid()));
    }
    file.set_permissions(Permissions::from_mode(folder.mode() & 0o666))
}

pub fn to_lf(message: &[u8]) -> Vec<u8> {
    let mut converted = Vec::with_capacity(message.len());
    let mut start = 0;
    for carriage_return in memchr::memmem::find_iter(message, b"\r\n") {
        converted.extend_from_slice(&message[start..carriage_return]);
        start = carriage_return + 1;
    }
    converted.extend_from_slice(&message[start..]);
    converted
}

/// Moves the file `from` to the path `to` within `maildir`, and never replaces a file.
///
/// On one file system that is one rename. Across two, the copy is on disk before the original is
/// removed, so a crash can leave both but never neither.
pub(super) fn move_file(from: &Path, maildir: &Path, to: &Path) -> io::Result<()> {
    match rename_new(from, to) {
        Err(error) if error.kind() == ErrorKind::CrossesDevices => {}
        outcome => return outcome,
    }
    let mut original = files::open(from)?;
    // An IMAP server shows the file's time as the date of arrival.
    let arrival = original.metadata()?.modified()?;
    put_through_tmp(maildir, to, |copy| {
        io::copy(&mut original, copy)?;
        copy.set_modified(arrival)
    })?;
    let removal = fs::remove_file(from);
    let is_deleted = original.metadata().is_ok_and(|file| file.nlink() == 0);
    if removal.is_err() && !is_deleted {
        // The original is still there, perhaps under a new name, so the copy would be a duplicate.
        fs::remove_file(to)?;
        return removal;
    }
    Ok(())
}

/// One rename that never replaces a file.
fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    match rustix::fs::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
        // NFS cannot refuse to replace. Looking first is the closest it allows without an unlink.
        Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => match to.symlink_metadata() {
            Ok(_) => Err(ErrorKind::AlreadyExists.into()),
            Err(_) => fs::rename(from, to),
        },
        outcome => Ok(outcome?),
    }
}

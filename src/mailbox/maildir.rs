//! Making a Maildir, and delivering into one.

use std::{
    fs::{self, Permissions},
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    path::Path,
};

use rustix::{
    fs::{CWD, RenameFlags},
    io::Errno,
};

use crate::disk::{self, OnPath};

/// Stricter than [`is_maildir`], for directories that nobody named: a home may well have a folder called `new`.
pub(super) fn is_whole_maildir(path: &Path) -> bool {
    path.join("cur").is_dir() && path.join("new").is_dir()
}

/// Archives and version control drop empty directories, so one of the two is enough.
pub fn is_maildir(path: &Path) -> bool {
    path.join("cur").is_dir() || path.join("new").is_dir()
}

/// Creates what is missing of a Maildir. A folder gets its parent Maildir's mode, so that a shared one stays shared.
pub fn create(path: &Path) -> disk::Result<()> {
    let parent = path.parent().filter(|parent| is_whole_maildir(parent));
    let mode = parent
        .and_then(|parent| fs::metadata(parent).ok())
        .map(|metadata| metadata.permissions());
    let is_new = !path.is_dir();
    for dir in ["", "tmp", "new", "cur"]
        .map(|name| path.join(name))
        .iter()
        .filter(|dir| !dir.is_dir())
    {
        disk::create_private_dir(dir)?;
        if let Some(mode) = &mode {
            fs::set_permissions(dir, mode.clone()).on("create", dir)?;
        }
    }
    if is_new
        && parent.is_some()
        && path
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    {
        let marker = path.join("maildirfolder");
        fs::write(&marker, "").on("create", &marker)?;
    }
    Ok(())
}

pub fn fresh_base() -> String {
    format!(
        "{}.R{}.arfdesk",
        jiff::Timestamp::now().as_second(),
        disk::unique_id()
    )
}

/// Delivers a message under `name` (`new/…` or `cur/…`), with LF line ends as Maildirs have them.
///
/// If that name is taken, the message counts as delivered already, so an interrupted delivery can be repeated.
pub fn deliver(path: &Path, name: &str, message: &[u8]) -> disk::Result<()> {
    create(path)?;
    let (staged, target) = (path.join("tmp").join(fresh_base()), path.join(name));
    if target.exists() {
        return Ok(());
    }
    let mode = fs::metadata(path).on("open", path)?.permissions().mode() & 0o666;
    let mut file = disk::create_new(&staged)?;
    file.set_permissions(Permissions::from_mode(mode))
        .and_then(|()| file.write_all(&to_lf(message)))
        .and_then(|()| file.sync_all())
        .on("write", &staged)?;
    rename_new(&staged, &target).on("deliver to", &target)?;
    disk::sync_dir(target.parent().unwrap_or(path))
}

pub fn to_lf(message: &[u8]) -> Vec<u8> {
    (0..message.len())
        .filter(|&at| !message[at..].starts_with(b"\r\n"))
        .map(|at| message[at])
        .collect()
}

/// One rename that never replaces a file.
pub(super) fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    match rustix::fs::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
        // NFS cannot refuse to replace; looking first is the closest it allows without an unlink.
        Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => match to.symlink_metadata() {
            Ok(_) => Err(io::ErrorKind::AlreadyExists.into()),
            Err(_) => fs::rename(from, to),
        },
        other => Ok(other?),
    }
}

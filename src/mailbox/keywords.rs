//! Dovecot's keywords: lower-case flag letters whose meaning each folder defines for itself.

use std::{
    fs,
    io::Write,
    path::Path,
    time::{Duration, Instant},
};

use crate::disk::{self, OnPath};

const FILE: &str = "dovecot-keywords";

fn read(folder: &Path) -> Vec<(usize, String)> {
    let text = fs::read(folder.join(FILE)).unwrap_or_default();
    let entry = |line: &str| {
        line.split_once(' ')
            .and_then(|(index, name)| Some((index.parse().ok()?, name.to_owned())))
    };
    String::from_utf8_lossy(&text)
        .lines()
        .filter_map(entry)
        .collect()
}

/// The letter that means in `to` what `letter` means in `from`.
///
/// A letter with no known meaning is kept unless `to` would give it one. `None` also when `to` has no letter left.
pub fn translate(letter: u8, from: &Path, to: &Path) -> disk::Result<Option<u8>> {
    let index = usize::from(letter - b'a');
    let Some((_, keyword)) = read(from).into_iter().find(|(at, _)| *at == index) else {
        return Ok(read(to)
            .iter()
            .all(|(at, _)| *at != index)
            .then_some(letter));
    };
    let index = match position(&read(to), &keyword) {
        Some(index) => Some(index),
        None => define(to, &keyword)?,
    };
    Ok(index
        .filter(|&index| index < 26)
        .map(|index| b'a' + index as u8))
}

fn position(keywords: &[(usize, String)], keyword: &str) -> Option<usize> {
    keywords
        .iter()
        .find(|(_, name)| name.eq_ignore_ascii_case(keyword))
        .map(|(index, _)| *index)
}

/// Adds a keyword the way Dovecot does: under its lock, by replacing the file.
fn define(folder: &Path, keyword: &str) -> disk::Result<Option<usize>> {
    let lock = folder.join("dovecot-uidlist.lock");
    let deadline = Instant::now() + Duration::from_secs(5);
    let mut held = loop {
        match disk::create_new(&lock) {
            Err(error)
                if error.cause.kind() == std::io::ErrorKind::AlreadyExists
                    && Instant::now() < deadline =>
            {
                std::thread::sleep(Duration::from_millis(50));
            }
            other => break other?,
        }
    };
    let mut write = || {
        // With the holder named, Dovecot can break the lock at once if this process dies.
        let host = rustix::system::uname();
        write!(
            held,
            "{}:{}",
            std::process::id(),
            host.nodename().to_string_lossy()
        )
        .on("write", &lock)?;
        let mut keywords = read(folder);
        if let Some(index) = position(&keywords, keyword) {
            return Ok(Some(index));
        }
        let Some(free) = (0..26).find(|index| keywords.iter().all(|(at, _)| at != index)) else {
            return Ok(None);
        };
        keywords.push((free, keyword.to_owned()));
        keywords.sort();
        let path = folder.join(FILE);
        disk::replace(&path, disk::Durability::Synced, |file| {
            keywords
                .iter()
                .try_for_each(|(index, name)| writeln!(file, "{index} {name}"))
        })?;
        share_like(folder, &path)
            .on("write", &path)
            .map(|()| Some(free))
    };
    let defined = write();
    fs::remove_file(&lock).on("remove", &lock)?;
    defined
}

/// Gives `file` the folder's owner and mode, so that the server can go on reading it.
fn share_like(folder: &Path, file: &Path) -> std::io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    let folder = fs::metadata(folder)?;
    // Only root can give a file away, and only root needs to.
    let _ = std::os::unix::fs::chown(file, Some(folder.uid()), Some(folder.gid()));
    fs::set_permissions(file, fs::Permissions::from_mode(folder.mode() & 0o666))
}

//! Takes erased people out of the files that are neither mail, drafts nor the desk.

use std::{
    fs,
    path::{Path, PathBuf},
};

use jiff::Timestamp;

use super::inventory::Inventory;
use crate::{
    desk::forgetting::{People, Removals, erased_at},
    disk::{self, Durability, OnPath},
    mailbox::Kind,
};

pub fn scrub(inventory: &Inventory, removals: &Removals) -> disk::Result<()> {
    let Some(latest) = removals.erasures().map(|(entry, _)| entry.at).max() else {
        return Ok(());
    };
    let people = People::from_iter(
        removals
            .erasures()
            .map(|(_, erasure)| erasure.person.clone()),
    );
    let read = |path: &Path| {
        disk::Result::Ok(String::from_utf8_lossy(&fs::read(path).on("read", path)?).into_owned())
    };
    // The customer command's kept answers have contacts in them.
    for path in files_in(&inventory.config.dirs.data.join("customer-answers"))? {
        let text = read(&path)?;
        let scrubbed = erased_at(
            &text,
            people.found_in(&text).into_iter().map(|(place, _)| place),
        );
        if scrubbed != text {
            disk::replace(&path, Durability::Synced, |file| {
                file.write_all(scrubbed.as_bytes())
            })?;
        }
    }
    for path in leftovers(inventory)? {
        let is_earlier = modified(&path).is_some_and(|time| time <= latest);
        if is_earlier && !people.found_in(&read(&path)?).is_empty() {
            fs::remove_file(&path).on("remove", &path)?;
        }
    }
    Ok(())
}

/// What a program leaves behind when it is killed while it writes.
fn leftovers(inventory: &Inventory) -> disk::Result<Vec<PathBuf>> {
    let config = inventory.config;
    let name_of = |path: &Path| {
        path.file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    let mut found = Vec::new();
    for dir in [
        config.drafts().dir,
        config.outbox().dir,
        config.desk.kept_dir.clone(),
    ] {
        let has_entry = |path: &PathBuf| {
            dir.join(format!(
                "{}.json",
                name_of(path).split('.').next().unwrap_or_default()
            ))
            .exists()
        };
        found.extend(files_in(&dir)?.into_iter().filter(|path| !has_entry(path)));
    }
    found.extend(files_in(&config.dirs.data)?.into_iter().filter(|path| {
        [".tmp", "note-"]
            .iter()
            .any(|start| name_of(path).starts_with(start))
    }));
    found.extend(files_in(&config.own_sent_folder().join("tmp"))?);
    for folder in inventory.opened.archive.folders() {
        if folder.mailbox.kind == Kind::Maildir {
            found.extend(files_in(&folder.mailbox.path.join("tmp"))?);
        }
    }
    Ok(found)
}

/// A missing directory has none.
fn files_in(dir: &Path) -> disk::Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(dir).on("list", dir) {
        Err(error) if error.is_not_found() => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut files = Vec::new();
    for entry in entries {
        files.push(entry.on("list", dir)?.path());
    }
    files.retain(|path| path.is_file());
    Ok(files)
}

pub fn modified(path: &Path) -> Option<Timestamp> {
    Timestamp::try_from(path.metadata().ok()?.modified().ok()?).ok()
}

//! Checks of what is on disk: the config, the mailbox, the desk file, and who may touch them.

use std::{os::unix::fs::MetadataExt, path::Path};

use rustix::fs::{Access, access};

use super::finding::Finding::{self, Fine, Fix, Note};
use crate::{
    config::Config,
    desk::Desk,
    disk,
    mailbox::{Kind, Mailbox},
    text,
};

/// How many messages are opened to see whether the mailbox can be read.
const MESSAGES_TRIED: usize = 100;

/// The mode bits that a secret key must not have: writing by the group, and anything by others.
const TOO_OPEN_FOR_A_KEY: u32 = 0o027;
const WRITABLE_BY_OTHERS: u32 = 0o002;

pub fn config_file(config: &Config) -> Finding {
    let path = &config.source.path;
    if path.exists() {
        Fine(path.display().to_string())
    } else {
        Note(format!(
            "there is no {}; `arfdesk init` writes one",
            path.display()
        ))
    }
}

pub fn mailbox(config: &Config) -> Finding {
    let Some(path) = config.default_mailbox() else {
        return Note("none is set; put maildir in the config, or name one each time".into());
    };
    if !config.fetch.is_empty() && !path.exists() {
        return Note(format!(
            "{} is not there yet; `arfdesk fetch` creates it",
            path.display()
        ));
    }
    examine_mailbox(&path)
        .unwrap_or_else(|error| Fix(format!("{error}; check maildir in the config")))
}

/// It is an error if the mailbox cannot even be listed.
fn examine_mailbox(path: &Path) -> disk::Result<Finding> {
    let mailbox = Mailbox::open(path)?;
    let names = mailbox.list()?;
    for name in names.iter().take(MESSAGES_TRIED) {
        if let Err(error) = mailbox.read(name) {
            return Ok(Fix(format!("{error}; make it readable or move it out")));
        }
    }

    let count = text::counted(names.len(), "message");
    let found = format!("{}, {count}", mailbox.path.display());
    if mailbox.kind == Kind::Maildir {
        for folder in ["cur", "new", "tmp"] {
            if !mailbox.path.join(folder).is_dir() {
                return Ok(Fix(format!(
                    "{found}, but it has no {folder}/; create that folder"
                )));
            }
        }
    }
    Ok(match mailbox.read_only_reason() {
        Some(reason) => Note(format!("{found}; read-only, since {reason}")),
        None => Fine(found),
    })
}

pub fn desk_file(config: &Config, path: &Path) -> Finding {
    // Any query will do to show that the file opens and has a format that we know.
    if let Err(error) = Desk::new(&config.desk).current_decisions() {
        return Fix(error.to_string());
    }
    let folder = path.parent().unwrap_or(path);
    // SQLite keeps its journal beside the file, so it needs the folder too.
    if !is_writable(path) || !is_writable(folder) {
        return Fix(format!(
            "make {} and its folder writable; notes are kept there",
            path.display()
        ));
    }
    Fine(path.display().to_string())
}

pub fn permissions(config: &Config) -> Vec<Finding> {
    let mut findings = Vec::new();
    let dkim_key = config.send.dkim.as_ref().map(|dkim| &dkim.key_file);
    for key in dkim_key.into_iter().chain([&config.redaction_key_file]) {
        if has_any_mode_bit(key, TOO_OPEN_FOR_A_KEY) {
            findings.push(Fix(format!(
                "other users can read or change a secret key; run chmod 600 {}",
                key.display()
            )));
        }
    }
    if has_any_mode_bit(&config.source.path, WRITABLE_BY_OTHERS) {
        findings.push(Fix(format!(
            "anyone can change the config, whose commands run as you; run chmod o-w {}",
            config.source.path.display()
        )));
    }
    if !is_writable(&config.dirs.data) {
        findings.push(Fix(format!(
            "make {} writable; drafts and the outbox are kept there",
            config.dirs.data.display()
        )));
    }
    if !is_writable(&config.dirs.cache) {
        findings.push(Note(format!(
            "{} is not writable, so every start reads the whole mailbox",
            config.dirs.cache.display()
        )));
    }
    if findings.is_empty() {
        findings.push(Fine(
            "keys are private, and the data and cache folders are writable".into(),
        ));
    }
    findings
}

fn has_any_mode_bit(path: &Path, bits: u32) -> bool {
    path.metadata().is_ok_and(|file| file.mode() & bits != 0)
}

/// Whether `path` can be written to, or if it does not exist yet, can be created.
fn is_writable(path: &Path) -> bool {
    let Some(nearest) = path.ancestors().find(|ancestor| ancestor.exists()) else {
        return true;
    };
    let is_file_in_the_way = nearest != path && !nearest.is_dir();
    !is_file_in_the_way && access(nearest, Access::WRITE_OK).is_ok()
}

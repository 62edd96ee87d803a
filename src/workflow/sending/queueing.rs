//! Puts a reviewed message in the outbox.

use std::path::{Path, PathBuf};

use crate::{
    config::Config,
    mailbox::{Mailbox, folders::Tree},
    send::outbox::{Claim, Outbox},
    workflow::{
        drafts::composing::Ready,
        error::{Error, Result},
    },
};

/// Where copies go: the Sent folder beside `mailbox`, or one in the data directory when the mailbox
/// may not be written to.
pub fn sent_folder(config: &Config, mailbox: Option<&Path>) -> Result<PathBuf> {
    let configured = config.dirs.expand(Path::new(&config.folders.sent));
    if configured.is_absolute() {
        return Ok(configured);
    }
    if let Some(path) = mailbox
        && path.is_dir()
        && let Ok(mailbox) = Mailbox::open(path)
        && mailbox.read_only_reason().is_none()
    {
        return Ok(Tree::around(&mailbox.path).path_of(&config.folders.sent)?);
    }
    Ok(config.own_sent_folder())
}

pub fn queue<'a>(
    config: &Config,
    outbox: &'a Outbox,
    ready: &Ready,
    sent_folder: PathBuf,
) -> Result<Claim<'a>> {
    if config.send.transport.is_none() {
        return Err(Error::NoTransport);
    }
    Ok(outbox.add(&ready.id, &ready.composed, &ready.draft, sent_folder)?)
}

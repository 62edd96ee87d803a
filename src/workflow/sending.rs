//! Sends what is in the outbox, and does what follows an accepted message: the Sent copy, the flag, the history.

use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::{Error, Result, composing::Ready};
use crate::{
    compose::{Purpose, checks},
    config::Config,
    desk::Desk,
    mailbox::{
        Mailbox,
        folders::Tree,
        name::{PASSED, REPLIED},
        rename::{Edit, Renamer},
    },
    send::{
        Outcome,
        outbox::{Claim, Entry, Outbox, State},
    },
};

pub struct Attempt {
    pub entry: Entry,
    pub outcome: Outcome,
    /// What went wrong after the server accepted the message.
    pub trouble: Option<Error>,
}

impl Attempt {
    pub fn describe(&self) -> String {
        let (to, words) = (self.entry.recipients.join(", "), self.outcome.words());
        let told = match self.outcome {
            Outcome::Accepted(_) => format!("Sent to {to}: {words}"),
            Outcome::Deferred(_) => {
                format!("Not sent yet to {to}: {words}. It waits in the outbox")
            }
            Outcome::Refused(_) => format!("Refused for {to}: {words}. It stays in the outbox"),
            Outcome::Unknown(_) => {
                format!(
                    "Unknown whether {to} got it: {words}. It stays in the outbox and is not repeated"
                )
            }
        };
        self.trouble
            .as_ref()
            .map_or_else(|| told.clone(), |trouble| format!("{told}; but {trouble}"))
    }
}

/// Where copies go: the Sent folder beside `mailbox`, or in the data directory when that may not be written to.
pub fn sent_folder(config: &Config, mailbox: Option<&Path>) -> Result<PathBuf> {
    let configured = config.dirs.expand(Path::new(&config.folders.sent));
    let writable = mailbox.filter(|path| {
        path.is_dir()
            && Mailbox::open(path).is_ok_and(|mailbox| mailbox.read_only_reason().is_none())
    });
    Ok(match writable {
        _ if configured.is_absolute() => configured,
        Some(path) => Tree::around(&Mailbox::open(path)?.path).path_of(&config.folders.sent)?,
        None => config.dirs.data.join("Sent"),
    })
}

pub fn queue<'a>(
    config: &Config,
    outbox: &'a Outbox,
    ready: &Ready,
    sent_folder: PathBuf,
) -> Result<Claim<'a>> {
    config.send.transport.as_ref().ok_or(Error::NoTransport)?;
    Ok(outbox.add(&ready.id, &ready.composed, &ready.draft, sent_folder)?)
}

/// Sends a claimed entry, whatever its state; one that was accepted before is only finished.
pub fn attempt(config: &Config, desk: &mut Desk, mut claim: Claim) -> Result<Attempt> {
    let blocked: Vec<_> = desk
        .blocked()?
        .into_iter()
        .map(|entry| entry.text)
        .collect();
    let reason = claim
        .entry
        .recipients
        .iter()
        .find_map(|recipient| checks::blocked_reason(recipient, &blocked));
    let outcome = match reason
        .filter(|_| claim.entry.draft.draft.purpose != Purpose::Reply)
        .map(Outcome::Refused)
    {
        _ if claim.entry.state == State::Accepted => Outcome::Accepted(claim.entry.words.clone()),
        Some(refusal) => claim.record(&refusal).map(|()| refusal)?,
        None => claim.send(&config.send)?,
    };
    let entry = claim.entry.clone();
    let trouble = (entry.state == State::Accepted)
        .then(|| finish(desk, claim).err())
        .flatten();
    Ok(Attempt {
        entry,
        outcome,
        trouble,
    })
}

/// Every step can be repeated, so a failure or a crash here is made good by the next flush.
fn finish(desk: &mut Desk, claim: Claim) -> Result<()> {
    let Entry {
        id,
        recipients,
        draft,
        ..
    } = &claim.entry;
    for item in &draft.draft.items {
        let text = format!(
            "sent {} to {} (Message-ID {id})",
            draft.draft.title(),
            recipients.join(", ")
        );
        let is_reply = draft.draft.purpose == Purpose::Reply;
        // A reply does not count as having reported its original.
        let original = if is_reply { "" } else { &item.original_key };
        desk.add_sent(
            id,
            original,
            recipients,
            item.source.as_ref().map(|source| &source.key),
            &text,
        )?;
        if let Some(source) = item.source.as_ref().filter(|source| source.is_writable) {
            let edit = Edit::flag(if is_reply { REPLIED } else { PASSED }, true);
            // The source may have been archived since; if it is nowhere, the history still says what was sent.
            let others = Tree::around(&source.mailbox)
                .folders()
                .into_iter()
                .map(|folder| folder.path);
            let mut folders = [source.mailbox.clone()]
                .into_iter()
                .chain(others)
                .filter(|folder| folder.is_dir());
            folders.any(|folder| {
                Renamer::new(&folder)
                    .apply(source.name.as_bytes(), &edit)
                    .is_ok()
            });
        }
    }
    claim.file_copy()?;
    Ok(claim.remove()?)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patience {
    /// Only entries whose back-off has run out.
    Due,
    All,
}

/// Tries each waiting entry once. Refused entries, and those with an unknown outcome, are the operator's.
pub fn flush(
    config: &Config,
    desk: &mut Desk,
    patience: Patience,
    tell: &mut dyn FnMut(Attempt),
) -> Result<()> {
    let outbox = config.outbox();
    let is_ready = |entry: &Entry| {
        matches!(entry.state, State::Waiting | State::Accepted)
            && (patience == Patience::All || entry.next_attempt <= Timestamp::now())
    };
    for listed in outbox.list()?.into_iter().flatten().filter(is_ready) {
        if let Some(claim) = outbox
            .claim(&listed.id)?
            .filter(|claim| is_ready(&claim.entry))
        {
            tell(attempt(config, desk, claim)?);
        }
    }
    Ok(())
}

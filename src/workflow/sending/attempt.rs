//! One attempt at one entry, and what follows when it is accepted: the history, the flag on the
//! source message, and the Sent copy.

use crate::{
    compose::{Party, Purpose, Source, checks},
    config::Config,
    content_id::ContentId,
    desk::{self, Desk, SentMail, cases::CaseId},
    mailbox::{
        flags::Flag,
        folders::Tree,
        rename::{Edit, Renamer},
    },
    send::{
        Outage, Outcome, Remedy,
        outbox::{Claim, Entry, State},
    },
    workflow::{
        cases::{delivery, snapshot::CaseSnapshot},
        disclosure::premises,
        error::{Error, Result},
    },
};

pub struct Attempt {
    pub entry: Entry,
    pub outcome: Outcome,
    /// What went wrong in keeping the records of it.
    pub trouble: Option<Error>,
    /// The server was not tried, because the desk could not say whether the mail may leave.
    pub waits_for_desk: bool,
    /// Set when another mail has done its job, so that it has left the outbox unsent.
    pub withdrawal: Option<Withdrawal>,
}

pub enum Withdrawal {
    Removed,
    /// It has the analyst's own words.
    KeptAsDraft,
}

/// Why a mail must not leave.
enum Obstacle {
    Overtaken(String),
    Other(String),
}

impl Attempt {
    pub fn describe(&self) -> String {
        let to = self.entry.recipients.join(", ");
        let words = self.outcome.words();
        let sentence = match self.outcome {
            Outcome::Accepted(_) => {
                let refusals = self.entry.refusals.iter();
                let refusals =
                    refusals.map(|one| format!(". Not sent to {}: {}", one.recipient, one.words));
                let reached = self.entry.accepted_recipients().join(", ");
                format!("Sent to {reached}: {words}{}", refusals.collect::<String>())
            }
            Outcome::Deferred(_) | Outcome::Outage(_) => {
                format!("Not sent yet to {to}: {words}. It waits in the outbox")
            }
            Outcome::Refused(_) => match self.withdrawal {
                None => format!("Refused for {to}: {words}. It stays in the outbox"),
                Some(Withdrawal::Removed) => {
                    format!("Not sent to {to}: {words}. It is taken out of the outbox")
                }
                Some(Withdrawal::KeptAsDraft) => {
                    format!("Not sent to {to}: {words}. It is among the drafts, with your note")
                }
            },
            Outcome::GivenUp(_) => format!("Not sent to {to}: {words}. It stays in the outbox"),
            Outcome::Unknown(_) => format!(
                "Unknown whether {to} got it: {words}. It stays in the outbox and is not repeated"
            ),
        };
        match &self.trouble {
            Some(trouble) => format!("{sentence}; but {trouble}"),
            None => sentence,
        }
    }
}

/// Sends a claimed entry, whatever its state; one that was accepted before is only finished.
pub fn attempt(config: &Config, desk: &Desk, mut claim: Claim) -> Result<Attempt> {
    // If an earlier attempt may have got through, the desk must know that whatever becomes of this one.
    delivery::record_outcome(config, desk, &claim)?;
    let outcome = if claim.entry.state == State::Accepted {
        Outcome::Accepted(claim.entry.last_outcome.clone())
    } else {
        match why_not(config, desk, &claim) {
            Ok(None) => claim.send(&config.send)?,
            // An entry that may have arrived is the only trace of that, and stays.
            Ok(Some(Obstacle::Overtaken(reason))) if claim.entry.state != State::Unknown => {
                return withdraw(config, desk, claim, reason);
            }
            Ok(Some(Obstacle::Overtaken(reason) | Obstacle::Other(reason))) => {
                claim.record(Outcome::Refused(reason))?
            }
            Err(Error::Desk(error)) if error.is_away() => return wait_for_desk(claim, &error),
            Err(error) => return Err(error),
        }
    };
    let entry = claim.entry.clone();
    let mut trouble = delivery::record_outcome(config, desk, &claim).err();
    if entry.state == State::Accepted && trouble.is_none() {
        trouble = finish(desk, claim).err();
    }
    Ok(Attempt {
        entry,
        outcome,
        trouble,
        waits_for_desk: false,
        withdrawal: None,
    })
}

pub(super) fn withdraw(
    config: &Config,
    desk: &Desk,
    claim: Claim,
    reason: String,
) -> Result<Attempt> {
    // An earlier attempt may have claimed the mail in the desk, which would then wait for it for ever.
    delivery::record_withdrawal(config, desk, &claim, &reason)?;
    let entry = claim.entry.clone();
    let mut withdrawal = Withdrawal::Removed;
    if !entry.draft.draft.note.trim().is_empty() {
        config.drafts().save(&entry.id, &claim.draft()?)?;
        withdrawal = Withdrawal::KeptAsDraft;
    }
    claim.remove()?;
    Ok(Attempt {
        entry,
        outcome: Outcome::Refused(reason),
        trouble: None,
        waits_for_desk: false,
        withdrawal: Some(withdrawal),
    })
}

fn why_not(config: &Config, desk: &Desk, claim: &Claim) -> Result<Option<Obstacle>> {
    // This brings the decisions up to date.
    let blocked = why_blocked(desk, &claim.entry)?;
    if let Some(id) = resolved_while_waiting(&claim.entry, desk)? {
        return Ok(Some(Obstacle::Overtaken(format!(
            "case {id} was resolved while its notice waited"
        ))));
    }
    let stale = || premises::why_stale(&claim.entry.draft.draft, config, &desk.decisions());
    let reason = match blocked.or_else(stale) {
        None => premises::why_newly_confidential(claim, config, desk)?,
        reason => reason,
    };
    match reason {
        Some(reason) => Ok(Some(Obstacle::Other(reason))),
        None => Ok(delivery::claim_in_desk(desk, claim)?.map(Obstacle::Overtaken)),
    }
}

fn resolved_while_waiting(entry: &Entry, desk: &Desk) -> Result<Option<CaseId>> {
    let draft = &entry.draft.draft;
    let snapshot = CaseSnapshot::of(draft)?
        .filter(|_| draft.purpose == Purpose::Notice && entry.state == State::Waiting);
    let decisions = desk.decisions();
    let is_resolved = |id: &CaseId| {
        let resolution = decisions
            .cases()
            .record(*id)
            .and_then(|record| record.resolution.as_ref());
        resolution.is_some_and(|resolution| resolution.at > entry.created)
    };
    let ids: Vec<_> = snapshot
        .iter()
        .flat_map(|snapshot| &snapshot.cases)
        .map(|case| case.id)
        .collect();
    Ok(ids.first().copied().filter(|_| ids.iter().all(is_resolved)))
}

fn wait_for_desk(mut claim: Claim, error: &desk::Error) -> Result<Attempt> {
    let reason = format!("the do-not-report list and the cases cannot be checked: {error}");
    claim.hold(&reason)?;
    Ok(Attempt {
        entry: claim.entry.clone(),
        outcome: Outcome::Outage(Outage::new(Remedy::Time, reason)),
        trouble: None,
        waits_for_desk: true,
        withdrawal: None,
    })
}

/// The do-not-report list may have grown while the entry waited. It does not apply to mail to a reporter.
fn why_blocked(desk: &Desk, entry: &Entry) -> Result<Option<String>> {
    if entry.draft.draft.party() == Some(Party::Reporter) {
        return Ok(None);
    }
    let blocked = desk.current_decisions()?.blocked();
    let blocked: Vec<_> = blocked.into_iter().map(|entry| entry.recipient).collect();
    let mut recipients = entry.recipients.iter();
    Ok(recipients.find_map(|recipient| checks::blocked_reason(recipient, &blocked)))
}

/// Every step can be repeated, so a failure or a crash here is made good by the next flush.
fn finish(desk: &Desk, claim: Claim) -> Result<()> {
    let id = &claim.entry.id;
    let recipients = &claim.entry.accepted_recipients();
    let draft = &claim.entry.draft.draft;
    let is_reply = matches!(draft.purpose, Purpose::Reply | Purpose::Message);
    // A notice is in its case's timeline, and has no one original.
    for item in draft.items.iter().filter(|item| item.notice().is_none()) {
        desk.record_sent(&SentMail {
            message_id: id,
            title: &draft.title(),
            recipients,
            // A reply does not count as having reported its original.
            original: (!is_reply).then_some(&item.original_key),
            source: item.source.as_ref().map(|source| ContentId(source.key)),
        })?;
        if let Some(source) = &item.source
            && source.is_writable
        {
            let flag = if is_reply {
                Flag::Replied
            } else {
                Flag::Passed
            };
            edit_source(source, &Edit::flag(flag, true));
        }
    }
    claim.file_copy()?;
    Ok(claim.remove()?)
}

/// The source may have been archived since. If it is nowhere, the history still says what was sent.
fn edit_source(source: &Source, edit: &Edit) {
    let mut folders = vec![source.mailbox.clone()];
    for folder in Tree::around(&source.mailbox).folders() {
        folders.push(folder.path);
    }
    for folder in folders.iter().filter(|folder| folder.is_dir()) {
        let renamed = Renamer::new(folder).apply(source.name.as_bytes(), edit);
        if renamed.is_ok() {
            return;
        }
    }
}

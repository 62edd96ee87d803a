//! One run over some messages, and what becomes of each.

use std::{collections::HashSet, path::PathBuf};

use strum::IntoStaticStr;

use super::{choosing, earlier, once};
use crate::{
    config::Config,
    content_id::ContentId,
    desk::{Desk, EntryId},
    index::ids::MessageId,
    send::Outcome,
    workflow::{drafts::recipients::Reach, triage::targets::Targets},
};

pub struct Request<'a> {
    pub config: &'a Config,
    pub desk: &'a Desk,
    /// The oldest first.
    pub targets: Targets,
    pub feedback_type: &'a str,
    pub redacts: bool,
    pub sends: bool,
    pub reach: Reach,
    /// The most messages to take up that no run has had.
    pub limit: usize,
    /// The most reports for one address in a day.
    pub daily_cap: usize,
    pub sent_folder: PathBuf,
}

/// The names are a public interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Fate {
    WouldSend,
    Sent,
    /// It is in the outbox, or a later run takes it up.
    Waiting,
    OverCap,
    NoContact,
    /// A check has left it to a person.
    Skipped,
    Refused,
    Unknown,
}

impl From<&Outcome> for Fate {
    fn from(outcome: &Outcome) -> Self {
        match outcome {
            Outcome::Accepted(_) => Self::Sent,
            Outcome::Deferred(_) | Outcome::Outage(_) => Self::Waiting,
            Outcome::Refused(_) | Outcome::GivenUp(_) => Self::Refused,
            Outcome::Unknown(_) => Self::Unknown,
        }
    }
}

pub struct Line {
    pub message: MessageId,
    pub fate: Fate,
    pub recipient: String,
    pub detail: String,
}

/// A message, with the ids of the two entries that say how far its report has come. The ids are a stored format.
#[derive(Clone, Copy)]
pub(super) struct Spam {
    pub message: MessageId,
    pub content: ContentId,
    pub started: EntryId,
    pub finished: EntryId,
}

impl Spam {
    pub fn line(self, fate: Fate, recipient: &str, detail: &str) -> Line {
        Line {
            message: self.message,
            fate,
            recipient: recipient.to_owned(),
            detail: detail.to_owned(),
        }
    }
}

/// Adds a line for each message that was not finished before. An error leaves the lines so far.
pub fn run(request: &Request, lines: &mut Vec<Line>) -> anyhow::Result<()> {
    let mut spams = request.targets.gather(|table, message| {
        let content = table.message(message).content;
        let id = |step: &str| EntryId::derived_from(&[b"report", step.as_bytes(), &content.0]);
        Spam {
            message,
            content,
            started: id("started"),
            finished: id("finished"),
        }
    });
    // The marks on confidential mail are among the decisions.
    request.desk.current_decisions()?;
    let mut contents = HashSet::new();
    spams.retain(|spam| contents.insert(spam.content));
    let stored = request.desk.stored_among(&Vec::from_iter(
        spams.iter().flat_map(|spam| [spam.started, spam.finished]),
    ))?;
    spams.retain(|spam| !stored.contains(&spam.finished));
    let (started, new): (Vec<_>, Vec<_>) = spams
        .into_iter()
        .partition(|spam| stored.contains(&spam.started));

    let _connection = request.config.send.keep_connection();
    let mut sender = once::Sender::new(request);
    earlier::follow_up(request, &started, &mut sender, lines)?;
    let mut new = new.into_iter();
    let mut room = request.limit;
    while room > 0 && !new.as_slice().is_empty() {
        for repeats in choosing::next_repeats(request, &mut new, room, lines) {
            let Some((fate, detail)) = sender.report(&repeats)? else {
                continue;
            };
            // Every run meets the skipped messages again, so they must not use up its limit.
            if fate != Fate::Skipped {
                room -= repeats.spams.len();
            }
            lines.extend(
                repeats
                    .spams
                    .iter()
                    .map(|spam| spam.line(fate, &repeats.recipient, &detail)),
            );
        }
    }
    Ok(())
}

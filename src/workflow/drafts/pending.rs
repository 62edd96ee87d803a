//! The mail that has not left: the outbox's entries, and drafts.

use std::collections::BTreeSet;

use jiff::Timestamp;

use crate::{
    compose::Draft,
    config::Config,
    content_id::ContentId,
    disk,
    send::outbox::{self, Entry},
    text::counted,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Draft,
    Entry(outbox::State),
    /// The file cannot be read, and is left alone.
    Unreadable,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pending {
    pub id: String,
    pub stage: Stage,
    pub to: String,
    pub subject: String,
    /// The server's last reply, a draft's note, or why the file cannot be read.
    pub remark: String,
    pub attempts: u32,
    pub next_attempt: Option<Timestamp>,
    /// The messages that a draft was started from.
    pub drafted_from: BTreeSet<ContentId>,
}

impl Pending {
    fn of_entry(entry: Entry) -> Self {
        Self {
            id: entry.id,
            stage: Stage::Entry(entry.state),
            to: entry.recipients.join(", "),
            subject: entry.subject,
            remark: entry.last_outcome,
            attempts: entry.attempts,
            next_attempt: (entry.state == outbox::State::Waiting).then_some(entry.next_attempt),
            drafted_from: BTreeSet::new(),
        }
    }

    fn of_draft(id: String, draft: Draft) -> Self {
        let about = match draft.items.as_slice() {
            [item] => item.subject.clone(),
            items => counted(items.len(), "message"),
        };
        let to = match draft.items.as_slice() {
            [item] if draft.to.is_empty() => item.to.clone(),
            _ => draft.to.clone(),
        };
        let sources = draft.items.iter().filter_map(|item| item.source.as_ref());
        Self {
            id,
            drafted_from: sources.map(|source| ContentId(source.key)).collect(),
            stage: Stage::Draft,
            subject: format!("{}: {about}", draft.title()),
            to,
            remark: draft.note.replace('\n', " "),
            attempts: 0,
            next_attempt: None,
        }
    }

    fn unreadable(error: disk::Error) -> Self {
        Self {
            id: String::new(),
            stage: Stage::Unreadable,
            to: String::new(),
            subject: String::new(),
            remark: error.to_string(),
            drafted_from: BTreeSet::new(),
            attempts: 0,
            next_attempt: None,
        }
    }
}

/// How many of the drafts among `pending` were started from this message.
pub fn drafts_from(message: ContentId, pending: &[Pending]) -> usize {
    let is_from_it = |one: &&Pending| one.drafted_from.contains(&message);
    pending.iter().filter(is_from_it).count()
}

/// The outbox's entries, then the drafts.
pub fn list(config: &Config) -> Vec<Pending> {
    let mut pending = Vec::new();
    for entry in config
        .outbox()
        .list()
        .unwrap_or_else(|error| vec![Err(error)])
    {
        pending.push(entry.map_or_else(Pending::unreadable, Pending::of_entry));
    }
    let drafts = config.drafts().list();
    for (id, draft) in drafts.unwrap_or_else(|error| vec![(String::new(), Err(error))]) {
        pending.push(draft.map_or_else(Pending::unreadable, |draft| Pending::of_draft(id, draft)));
    }
    pending
}

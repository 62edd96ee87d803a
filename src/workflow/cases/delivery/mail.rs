//! An outbox entry that is about cases, and what the desk knows of it.

use crate::{
    compose::{self, CaseMail, CaseMessage, Notice, values},
    desk::cases::{CaseBook, CaseId, Delivery, RefusedRecipient},
    send::outbox::Entry,
    workflow::{cases::snapshot::CaseSnapshot, error::Result},
};

pub struct Mail<'a> {
    pub entry: &'a Entry,
    pub message_id: String,
    pub snapshot: CaseSnapshot,
    pub about: &'a CaseMail,
    /// `None` for a message.
    pub notice: Option<&'a Notice>,
}

impl<'a> Mail<'a> {
    pub fn of(entry: &'a Entry) -> Result<Option<Self>> {
        let draft = &entry.draft.draft;
        let found = CaseSnapshot::of(draft)?.zip(draft.case_mail());
        Ok(found.map(|(snapshot, about)| Self {
            entry,
            message_id: compose::message_id(draft, &entry.id, &entry.sender),
            snapshot,
            about,
            notice: about.notice.as_ref(),
        }))
    }

    /// An entry of format 2 has none, and is a receipt.
    pub fn message(&self) -> CaseMessage {
        self.about.message.clone().unwrap_or_default()
    }

    /// The recipients in To, and those who only get a copy.
    pub fn recipients_and_copies(&self) -> (Vec<String>, Vec<String>) {
        let to = values::mailboxes(&self.entry.draft.draft.to).unwrap_or_default();
        let is_in_to = |recipient: &String| {
            to.is_empty() || to.iter().any(|mailbox| mailbox.address == *recipient)
        };
        self.entry.recipients.iter().cloned().partition(is_in_to)
    }

    pub fn refused(&self) -> Vec<RefusedRecipient> {
        let refused = self.entry.refusals.iter().map(|refusal| RefusedRecipient {
            address: refusal.recipient.clone(),
            cause: refusal.words.clone(),
        });
        refused.collect()
    }

    pub fn delivery<'b>(&self, case: CaseId, book: &'b CaseBook) -> Option<&'b Delivery> {
        let record = book.record(case)?;
        let mut notices = record.notices.iter();
        let notice = notices.find(|sent| sent.notice.message_id == self.message_id);
        let message = || Some(&record.message(&self.message_id)?.delivery);
        notice.map(|sent| &sent.delivery).or_else(message)
    }
}

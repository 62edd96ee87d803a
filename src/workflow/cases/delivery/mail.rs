//! An outbox entry that is about cases, and what the desk knows of it.

use crate::{
    compose::{self, Notice},
    desk::{
        Entry as DeskEntry,
        cases::{CaseBook, CaseChange, CaseId, Delivery},
    },
    report::address,
    send::outbox::Entry,
    workflow::{cases::snapshot::CaseSnapshot, error::Result},
};

pub struct Mail<'a> {
    pub entry: &'a Entry,
    pub message_id: String,
    pub filing: CaseSnapshot,
    /// `None` for an answer to a reporter.
    pub notice: Option<&'a Notice>,
}

impl<'a> Mail<'a> {
    pub fn of(entry: &'a Entry) -> Result<Option<Self>> {
        let draft = &entry.draft.draft;
        Ok(CaseSnapshot::of(draft)?.map(|filing| Self {
            entry,
            message_id: compose::message_id(draft, &entry.id, &entry.sender),
            filing,
            notice: draft.case_mail().and_then(|mail| mail.notice.as_ref()),
        }))
    }

    pub fn delivery<'b>(&self, case: CaseId, book: &'b CaseBook) -> Option<&'b Delivery> {
        let mut notices = book.record(case)?.notices.iter();
        let own = notices.find(|record| record.notice.message_id == self.message_id)?;
        Some(&own.delivery)
    }
}

/// The answer to `recipient` that has left or may yet leave.
pub fn answer_to<'a>(
    recipient: &str,
    case: CaseId,
    book: &'a CaseBook,
) -> Option<ClaimedAnswer<'a>> {
    let case = book.after_merges(case);
    let records = book.records();
    for (_, record) in records.filter(|(id, _)| book.after_merges(*id) == case) {
        for (entry, change) in record.changes_in_force() {
            if let CaseChange::AnswerQueued {
                recipient: answered,
                message_id,
            } = change
                && address::is_same(answered, recipient)
            {
                return Some(ClaimedAnswer { entry, message_id });
            }
        }
    }
    None
}

pub struct ClaimedAnswer<'a> {
    pub entry: &'a DeskEntry,
    pub message_id: &'a str,
}

//! One notice, and what has become of it.

use jiff::Timestamp;

use super::change::CustomerNotice;
use crate::report::address;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Delivery {
    Queued,
    Sent { at: Timestamp },
    Uncertain,
    NotSent,
    Bounced,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NoticeRecord {
    pub notice: CustomerNotice,
    pub analyst: String,
    pub queued_at: Timestamp,
    pub delivery: Delivery,
    /// The recipients who did not get it, by the server's word or by a bounce.
    pub missed: Vec<String>,
    /// Whether the case has since turned out to be somebody else's.
    pub is_to_former_party: bool,
    /// Whether the recipients are surely the present offender's, so that the next mail may go to them unasked.
    pub is_address_certain: bool,
    pub(super) is_answered: bool,
}

impl NoticeRecord {
    /// Whether a recipient has it, or may yet get it.
    pub fn may_arrive(&self) -> bool {
        !matches!(self.delivery, Delivery::NotSent | Delivery::Bounced)
    }

    /// Whether the case's present offender has it, or may yet get it.
    pub fn counts(&self) -> bool {
        self.may_arrive() && !self.is_to_former_party
    }

    /// The recipients who have it, or may yet get it.
    pub fn reached(&self) -> impl Iterator<Item = &str> {
        let is_missed = |recipient: &str| {
            let mut missed = self.missed.iter();
            missed.any(|missed| address::is_same(missed, recipient))
        };
        let recipients = self.notice.recipients.iter().map(String::as_str);
        recipients.filter(move |recipient| self.may_arrive() && !is_missed(recipient))
    }

    pub fn may_reach(&self, recipient: &str) -> bool {
        self.reached()
            .any(|reached| address::is_same(reached, recipient))
    }
}

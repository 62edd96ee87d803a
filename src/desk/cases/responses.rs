//! How a case's record takes what becomes of its notices: their sending, their bounces and the replies to them.

use jiff::Timestamp;

use super::{
    change::{Reply, ReplyKind},
    notice_record::{Delivery, NoticeRecord},
    record::CaseRecord,
};

impl CaseRecord {
    pub(super) fn take_reply(&mut self, reply: &Reply) {
        if self.is_personal(reply) || reply.kind == ReplyKind::Bounce {
            self.snoozed_until = None;
        }
        if !reply.kind.is_from_customer_side() {
            return self.take_outside_reply(reply);
        }
        if self.is_from_former_party(reply) {
            return;
        }
        if self.kind_of(reply) == ReplyKind::Answer {
            self.proposals.clear();
            self.answered_at = self.answered_at.max(Some(reply.date));
        }
        match self.kind_of(reply) {
            ReplyKind::Answer if !self.is_from_before_last_notice(reply) => {
                self.is_answered = self.resolution.is_none();
                self.note_customers_answer();
                if let Some(last) = self.notices.last_mut() {
                    last.is_answered = true;
                }
            }
            ReplyKind::Bounce => {
                self.take_failure(reply.notice.as_deref(), &reply.failed);
                self.take_message_bounce(
                    reply.notice.as_deref().unwrap_or_default(),
                    &reply.failed,
                );
            }
            ReplyKind::AutoReply => self.has_auto_reply = true,
            ReplyKind::Answer
            | ReplyKind::Delay
            | ReplyKind::FromReporter
            | ReplyKind::FromOther
            | ReplyKind::FromStranger => {}
        }
    }

    fn is_from_former_party(&self, reply: &Reply) -> bool {
        let message = reply.notice.as_deref().and_then(|id| self.message(id));
        let notice = self.notice_meant(reply.notice.as_deref());
        message.is_some_and(|sent| sent.is_to_former_party)
            || notice.is_some_and(|place| self.notices[place].is_to_former_party)
    }

    /// Without a Message-ID, the last notice is meant.
    fn notice_meant(&self, message_id: Option<&str>) -> Option<usize> {
        let is_meant =
            |record: &NoticeRecord| message_id.is_none_or(|id| record.notice.message_id == id);
        self.notices.iter().rposition(is_meant)
    }

    /// An answer to the first notice that reaches the desk late does not answer the reminder.
    fn is_from_before_last_notice(&self, reply: &Reply) -> bool {
        let (Some(last), Some(answered)) = (self.last_notice(), &reply.notice) else {
            return false;
        };
        last.notice.message_id != *answered && reply.date.as_second() < last.queued_at.as_second()
    }

    /// The notice has bounced once no recipient is left. With no recipient named, it has failed for all.
    pub(super) fn take_failure(&mut self, message_id: Option<&str>, failed: &[String]) {
        let Some(place) = self.notice_meant(message_id) else {
            return;
        };
        let record = &mut self.notices[place];
        record.missed.extend_from_slice(failed);
        let has_reached_someone = !failed.is_empty() && record.reached().next().is_some();
        if record.is_answered || has_reached_someone {
            return;
        }
        record.delivery = Delivery::Bounced;
        if !self.notices[place..].iter().any(NoticeRecord::counts) {
            self.stop_waiting();
        }
    }

    /// A reply or a bounce can be stored first, since it may arrive before the sender has noted the server's word.
    pub(super) fn take_sending(&mut self, message_id: &str, at: Timestamp, due: Timestamp) {
        let mut notices = self.notices.iter();
        let sent = notices.find(|record| record.notice.message_id == message_id);
        if sent.is_some_and(|record| record.delivery == Delivery::Bounced) {
            return;
        }
        let is_answered = sent.is_some_and(|record| record.is_answered);
        let is_to_former_party = sent.is_some_and(|record| record.is_to_former_party);
        self.set_delivery(message_id, Delivery::Sent { at });
        if self.resolution.is_none() && !is_to_former_party {
            self.waiting_since = Some(at);
            self.awaited_message = None;
            self.due = Some(due);
            self.is_answered = is_answered;
        }
    }

    pub(super) fn set_delivery(&mut self, message_id: &str, delivery: Delivery) {
        let mut notices = self.notices.iter_mut();
        if let Some(record) = notices.find(|record| record.notice.message_id == message_id) {
            record.delivery = delivery;
        }
    }
}

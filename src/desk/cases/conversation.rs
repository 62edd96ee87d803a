//! The mail of a case apart from its notices, and who is waiting for whom.

use jiff::Timestamp;

use super::{
    change::{CaseChange, MessageKind, Party, Reply, WrittenMessage},
    notice_record::Delivery,
    record::CaseRecord,
};
use crate::{desk::entry::Entry, report::address};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MessageRecord {
    pub message: WrittenMessage,
    pub analyst: String,
    pub queued_at: Timestamp,
    pub delivery: Delivery,
    /// Whether the case has since turned out to be another customer's.
    pub is_to_former_party: bool,
    /// A reply can be stored before the sender has noted the server's word.
    pub(super) is_answered: bool,
}

impl MessageRecord {
    pub fn may_arrive(&self) -> bool {
        !matches!(self.delivery, Delivery::NotSent | Delivery::Bounced)
    }
}

impl CaseRecord {
    pub fn message(&self, message_id: &str) -> Option<&MessageRecord> {
        self.messages
            .iter()
            .find(|sent| sent.message.message_id == message_id)
    }

    /// The messages that an address has, or may yet get, the oldest first.
    pub fn messages_to(&self, address: &str) -> impl DoubleEndedIterator<Item = &MessageRecord> {
        self.messages
            .iter()
            .filter(move |sent| sent.may_arrive() && sent.message.is_for(address))
    }

    /// Whether a reporter has had the mail of this kind, or anything that the analyst wrote in its place. A result
    /// counts only for the resolution that it followed.
    pub fn has_told_reporter(&self, address: &str, kind: MessageKind) -> bool {
        let resolved_at = self.resolution.as_ref().map(|resolution| resolution.at);
        self.messages_to(address).any(|sent| match kind {
            MessageKind::Result => {
                sent.message.kind != MessageKind::Receipt && Some(sent.queued_at) >= resolved_at
            }
            MessageKind::Receipt | MessageKind::Written => true,
        })
    }

    pub(super) fn apply_to_messages(&mut self, entry: &Entry, change: &CaseChange) {
        match change {
            CaseChange::MessageQueued { message } => {
                self.add_message(entry, WrittenMessage::clone(message))
            }
            CaseChange::AnswerQueued {
                recipient,
                message_id,
            }
            | CaseChange::ReporterAnswered {
                recipient,
                message_id,
            } => {
                let receipt = WrittenMessage {
                    message_id: message_id.clone(),
                    recipients: vec![recipient.clone()],
                    ..WrittenMessage::default()
                };
                self.add_message(entry, receipt);
                if matches!(change, CaseChange::ReporterAnswered { .. }) {
                    self.take_message_sending(message_id, entry.at, None);
                }
            }
            CaseChange::MessageSent {
                message_id, due, ..
            } => self.take_message_sending(message_id, entry.at, *due),
            CaseChange::MessageFailed {
                message_id,
                is_uncertain,
                ..
            } => {
                if let Some(sent) = self.message_mut(message_id) {
                    sent.delivery = if *is_uncertain {
                        Delivery::Uncertain
                    } else {
                        Delivery::NotSent
                    };
                }
            }
            _ => {}
        }
    }

    fn message_mut(&mut self, message_id: &str) -> Option<&mut MessageRecord> {
        self.messages
            .iter_mut()
            .find(|sent| sent.message.message_id == message_id)
    }

    fn add_message(&mut self, entry: &Entry, message: WrittenMessage) {
        self.messages
            .retain(|earlier| earlier.message.message_id != message.message_id);
        self.messages.push(MessageRecord {
            message,
            analyst: entry.analyst.clone(),
            queued_at: entry.at,
            delivery: Delivery::Queued,
            is_to_former_party: false,
            is_answered: false,
        });
    }

    fn take_message_sending(&mut self, message_id: &str, at: Timestamp, due: Option<Timestamp>) {
        let Some(sent) = self
            .message_mut(message_id)
            .filter(|sent| sent.delivery != Delivery::Bounced)
        else {
            return;
        };
        sent.delivery = Delivery::Sent { at };
        let MessageRecord {
            message,
            is_answered,
            is_to_former_party,
            ..
        } = sent.clone();
        if !is_answered {
            self.waiting_for_us
                .retain(|address| !message.is_for(address));
        }
        if due.is_some() && !is_to_former_party {
            self.resolution = None;
            self.stop_waiting();
            self.due = due;
            self.waiting_since = Some(at);
            self.is_answered = is_answered;
            self.awaited_message = Some(message.message_id);
        }
    }

    /// Takes a reply from a reporter or a third party.
    pub(super) fn take_outside_reply(&mut self, reply: &Reply) {
        if !self.is_personal(reply) {
            return;
        }
        let is_theirs = |sent: &MessageRecord| {
            sent.message.is_for(&reply.from)
                || reply.header.references.contains(&sent.message.message_id)
        };
        let mut is_awaited = false;
        for sent in self.messages.iter_mut().filter(|sent| is_theirs(sent)) {
            sent.is_answered = true;
            is_awaited |= self.awaited_message.as_ref() == Some(&sent.message.message_id);
        }
        self.is_answered |= is_awaited;
        if !self
            .waiting_for_us
            .iter()
            .any(|known| address::is_same(known, &reply.from))
        {
            self.waiting_for_us.push(reply.from.clone());
        }
    }

    pub(super) fn note_customers_answer(&mut self) {
        for sent in self
            .messages
            .iter_mut()
            .filter(|sent| sent.message.party == Party::Customer)
        {
            sent.is_answered = true;
        }
    }

    /// Nobody will answer a message that has bounced, so the case stops waiting for that.
    pub(super) fn take_message_bounce(&mut self, message_id: &str, failed: &[String]) {
        let Some(sent) = self.message_mut(message_id) else {
            return;
        };
        let has_failed = |recipient: &String| failed.is_empty() || failed.contains(recipient);
        if sent.is_answered || !sent.message.recipients.iter().all(has_failed) {
            return;
        }
        sent.delivery = Delivery::Bounced;
        if self.awaited_message.as_deref() == Some(message_id) {
            self.stop_waiting();
        }
    }
}

//! Where the conversation with each party of a case stands, so that our next mail continues it.

use jiff::Timestamp;

use crate::{
    compose::{Thread, threading},
    desk::cases::{CaseBook, CaseRecord, Party, Reply, ReplyKind},
    index::cases::Case,
    report::{address, parties},
    sorting::Sorting,
    text,
};

const LONGEST_TAG: usize = 60;
/// A shorter number in a subject is a count, and no ticket's.
const FEWEST_DIGITS: usize = 4;

/// One mail of a conversation, ours or theirs.
pub struct Turn<'a> {
    pub at: Timestamp,
    pub subject: &'a str,
    /// The References of a mail that answers it.
    pub references: Vec<String>,
    /// `None` for our own.
    pub reply: Option<&'a Reply>,
}

/// The mails between us and one party, the oldest first. Those of other parties must never show in our header.
#[derive(Default)]
pub struct Conversation<'a>(pub Vec<Turn<'a>>);

impl<'a> Conversation<'a> {
    pub fn with_customer(case: &'a Case, book: &'a CaseBook) -> Self {
        let Some(record) = case.record.as_deref() else {
            return Self::default();
        };
        let mut conversation = Self::default();
        let mut recipients = Vec::new();
        for sent in record.notices.iter().filter(|sent| sent.counts()) {
            let notice = &sent.notice;
            conversation.add_ours(
                sent.queued_at,
                &notice.subject,
                &notice.references,
                &notice.message_id,
            );
            recipients.extend(&notice.recipients);
        }
        for sent in record
            .messages
            .iter()
            .filter(|sent| sent.may_arrive() && !sent.is_to_former_party)
        {
            let message = &sent.message;
            if message.party == Party::Customer {
                conversation.add_ours(
                    sent.queued_at,
                    &message.subject,
                    &message.references,
                    &message.message_id,
                );
                recipients.extend(&message.recipients);
            }
        }
        let our_ids: Vec<_> = conversation
            .0
            .iter()
            .filter_map(|turn| turn.references.last().cloned())
            .collect();
        conversation.add_replies(case, book, |reply| {
            let is_theirs = match &reply.notice {
                Some(id) => our_ids.contains(id),
                None => recipients
                    .iter()
                    .any(|recipient| parties::is_same_organisation(recipient, &reply.from)),
            };
            is_theirs && matches!(reply.kind, ReplyKind::Answer | ReplyKind::AutoReply)
        });
        conversation
    }

    /// With a reporter or a third party. A reporter's reports are not in it.
    pub fn with_address(case: &'a Case, book: &'a CaseBook, other: &'a str) -> Self {
        let mut conversation = Self::default();
        let records = case.record.as_deref().into_iter();
        for sent in records.flat_map(|record| record.messages_to(other)) {
            let message = &sent.message;
            conversation.add_ours(
                sent.queued_at,
                &message.subject,
                &message.references,
                &message.message_id,
            );
        }
        conversation.add_replies(case, book, |reply| {
            let mut addresses = [Some(&reply.from), reply.header.reply_to.as_ref()]
                .into_iter()
                .flatten();
            !reply.kind.is_from_customer_side() && addresses.any(|own| address::is_same(own, other))
        });
        conversation
    }

    fn add_ours(&mut self, at: Timestamp, subject: &'a str, references: &[String], id: &str) {
        self.0.push(Turn {
            at,
            subject,
            references: threading::references_after(references, id),
            reply: None,
        });
    }

    /// A reply has its place by when it reached the desk, since its own date may be wrong.
    fn add_replies(&mut self, case: &Case, book: &'a CaseBook, is_theirs: impl Fn(&Reply) -> bool) {
        let records = case.ids().filter_map(|id| book.record(id));
        for (at, reply) in records.flat_map(|record| CaseRecord::stored_replies(record)) {
            if is_theirs(reply) {
                self.0.push(Turn {
                    at,
                    subject: &reply.header.subject,
                    references: reply.header.references.clone(),
                    reply: Some(reply),
                });
            }
        }
        self.0.order_by(|turn| turn.at);
    }

    /// Their last mail that a person wrote.
    pub fn last_reply(&self) -> Option<&'a Reply> {
        let mut replies = self.0.iter().rev().filter_map(|turn| turn.reply);
        replies.find(|reply| reply.kind != ReplyKind::AutoReply)
    }

    /// For a mail that follows the last one.
    pub fn thread(&self) -> Thread {
        let mut turns = self.0.iter().rev();
        let last = turns.find(|turn| !turn.references.is_empty());
        let mut references = last.map(|turn| turn.references.clone()).unwrap_or_default();
        // A help desk may answer outside of the thread, and the first mail must not drop out for that.
        let first = self.0.first().and_then(|turn| turn.references.first());
        if let Some(first) = first.filter(|first| !references.contains(first))
            && let Some(answered) = references.pop()
        {
            references.insert(0, first.clone());
            references = threading::references_after(&references, &answered);
        }
        let our_subject = self
            .0
            .first()
            .filter(|turn| turn.reply.is_none())
            .map_or("", |turn| turn.subject);
        let mut theirs = self.0.iter().rev().filter(|turn| turn.reply.is_some());
        Thread {
            references,
            ticket_tag: theirs.find_map(|turn| ticket_tag(turn.subject, our_subject)),
        }
    }
}

/// What a help desk has added to our subject to find its ticket by: something in brackets, or else a number.
fn ticket_tag(theirs: &str, ours: &str) -> Option<String> {
    let is_added = |tag: &&str| {
        let is_our_token =
            tag.len() == "[case K7Q2M3X]".len() && text::strip_word(tag, "[case ").is_some();
        tag.len() <= LONGEST_TAG
            && tag.contains(|c: char| c.is_ascii_digit())
            && !is_our_token
            && !ours.contains(tag)
    };
    let bracketed = theirs
        .match_indices(['[', '(', '{'])
        .filter_map(|(start, _)| {
            let length = theirs[start..].find([']', ')', '}'])?;
            Some(&theirs[start..=start + length])
        });
    let is_number = |word: &&str| {
        let digits = word.bytes().filter(u8::is_ascii_digit).count();
        (digits >= FEWEST_DIGITS || word.starts_with('#'))
            && !word.contains(['.', ':', '/', ']'])
            && word.parse::<jiff::civil::Date>().is_err()
    };
    let words = theirs
        .split_whitespace()
        .map(|word| word.trim_end_matches([':', ',', '.']));
    let mut tags = bracketed.chain(words.filter(is_number));
    tags.find(is_added).map(str::to_owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_help_desks_tag_is_told_from_the_rest_of_a_subject() {
        let ours = "Abuse notice: spam reports about Shop 2000 [case K7Q2M3X]";
        for (added, tag) in [
            ("Re: [shop.example #41]", Some("[shop.example #41]")),
            (
                "[EXTERNAL] [Ticket#2026030110000012]",
                Some("[Ticket#2026030110000012]"),
            ),
            ("[JIRA] (OPS-12)", Some("(OPS-12)")),
            ("Incident INC0012345 --", Some("INC0012345")),
            ("Ticket #77:", Some("#77")),
            ("Re: [EXTERNAL] 192.0.2.1 on 2026-03-01", None),
        ] {
            assert_eq!(
                ticket_tag(&format!("{added} {ours}"), ours).as_deref(),
                tag,
                "{added}"
            );
        }
    }
}

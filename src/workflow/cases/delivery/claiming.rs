//! Asks the desk for the right to send a mail, which only one writer gets.

use super::mail::Mail;
use crate::{
    compose::{Draft, Notice},
    desk::{
        Act, Desk, Subject,
        cases::{
            CaseBook, CaseChange, CustomerNotice, Delivery, MessageKind, NoticeRecord, ReportSet,
            WrittenMessage,
        },
    },
    report::{content::Content, headers::bare_id, mime::Entity},
    send::outbox::{Claim, Entry},
    workflow::{cases::snapshot::CaseAsDrafted, error::Result},
};

/// Claims the mail in the desk, and gives the reason if it must not be sent. Asking again changes nothing.
pub fn claim_in_desk(desk: &Desk, claim: &Claim) -> Result<Option<String>> {
    let Some(mail) = Mail::of(&claim.entry)? else {
        return Ok(None);
    };
    let message = Entity::parse(claim.message()?.into(), &mut Default::default());
    let own_words = Content::of(message.parts.first().unwrap_or(&message)).text;
    let own_words = own_words.replace("\r\n", "\n");
    let outcome = desk.record_alone(|decisions| match mail.notice {
        Some(notice) => mail.claim_notice(notice, &own_words, decisions.cases()),
        None => mail.claim_message(&message, &own_words, decisions.cases()),
    })?;
    Ok(outcome.err())
}

/// Why a notice that has certainly not arrived is no longer needed. A desk that cannot be read gives no reason.
pub fn why_overtaken(desk: &Desk, entry: &Entry) -> Option<String> {
    let mail = Mail::of(entry).ok()?.filter(|mail| mail.notice.is_some())?;
    let decisions = desk.current_decisions().ok()?;
    let book = decisions.cases();
    let has_failed = |case: &CaseAsDrafted| {
        matches!(mail.delivery(case.id, book), None | Some(Delivery::NotSent))
    };
    let reason = mail.snapshot.why_overtaken(book, &mail.message_id);
    reason.filter(|_| mail.snapshot.cases.iter().all(has_failed))
}

/// The draft of an entry that the operator takes back. They have seen that the entry may have arrived, so it does not
/// count as another analyst's notice when they send the draft.
pub fn draft_again(claim: &Claim) -> Result<Draft> {
    let mut draft = claim.draft()?;
    draft.is_automatic = false;
    if let Some(mut mail) = Mail::of(&claim.entry)? {
        for case in &mut mail.snapshot.cases {
            case.known_mails.push(mail.message_id.clone());
        }
        for case_mail in draft.items.iter_mut().filter_map(|item| item.case.as_mut()) {
            case_mail.snapshot = mail.snapshot.stored();
        }
    }
    Ok(draft)
}

impl Mail<'_> {
    fn claim_notice(
        &self,
        notice: &Notice,
        own_words: &str,
        book: &CaseBook,
    ) -> std::result::Result<Vec<Act>, String> {
        let delivery = |case: &CaseAsDrafted| self.delivery(case.id, book);
        let cases = &self.snapshot.cases;
        // Whoever has drafted a notice since did so in the knowledge that this one is on its way.
        let is_on_its_way = |case| delivery(case) == Some(&Delivery::Queued);
        if cases.iter().all(is_on_its_way) {
            return Ok(Vec::new());
        }
        if let Some(reason) = self.snapshot.why_overtaken(book, &self.message_id) {
            return Err(reason);
        }
        if let Some(reason) = self.why_told_already(book) {
            return Err(reason);
        }
        let (recipients, copies) = self.recipients_and_copies();
        let mut acts = Vec::new();
        for case in cases {
            if !matches!(delivery(case), None | Some(Delivery::NotSent)) {
                continue;
            }
            let notice = Box::new(CustomerNotice {
                message_id: self.message_id.clone(),
                stage: notice.stage,
                recipients: recipients.clone(),
                copies: copies.clone(),
                references: self.about.thread.references.clone(),
                subject: self.entry.subject.clone(),
                text: own_words.to_owned(),
                new_reports: case.new_reports.clone(),
                new_events: case.new_events.clone(),
            });
            acts.extend(missing_opening(case, book));
            acts.push(Act::on_case(case.id, CaseChange::NoticeQueued { notice }));
        }
        Ok(acts)
    }

    /// Whom a notice goes to may be typed, so only now is it sure whether they know its reports from another case.
    fn why_told_already(&self, book: &CaseBook) -> Option<String> {
        let mut known_from = None;
        for recipient in &self.recipients_and_copies().0 {
            for case in &self.snapshot.cases {
                let is_news = |set: &ReportSet, told: &ReportSet| told.union(set) != *told;
                let is_other =
                    |(_, sent): &(_, &NoticeRecord)| sent.notice.message_id != self.message_id;
                let notices: Vec<_> = book.notices_to(recipient).filter(is_other).collect();
                let sets = notices
                    .iter()
                    .flat_map(|(_, sent)| [&sent.notice.new_reports, &sent.notice.new_events]);
                let told = ReportSet::union_of(sets);
                if case.new_reports.is_empty()
                    || is_news(&case.new_reports, &told)
                    || is_news(&case.new_events, &told)
                {
                    return None;
                }
                known_from = notices.last().map(|(id, _)| *id);
            }
        }
        let has_own_words = !self.entry.draft.draft.note.trim().is_empty();
        let case = known_from.filter(|_| !has_own_words)?;
        let recipients = self.entry.recipients.join(", ");
        Some(format!(
            "{recipients} was told of every report already, last in case {case}"
        ))
    }

    /// A reporter gets one receipt and one result, however many analysts write them.
    fn claim_message(
        &self,
        sent: &Entity,
        own_words: &str,
        book: &CaseBook,
    ) -> std::result::Result<Vec<Act>, String> {
        let message = self.message();
        let (recipients, _) = self.recipients_and_copies();
        let mut acts = Vec::new();
        for case in &self.snapshot.cases {
            if !matches!(self.delivery(case.id, book), None | Some(Delivery::NotSent)) {
                continue;
            }
            let records = book.record(case.id).into_iter();
            let earlier = records.flat_map(|record| {
                recipients
                    .iter()
                    .flat_map(|recipient| record.messages_to(recipient))
            });
            let mut unknown =
                earlier.filter(|other| !case.known_mails.contains(&other.message.message_id));
            if let Some(other) = unknown.find(|other| {
                other.message.kind == message.kind && message.kind != MessageKind::Written
            }) {
                return Err(format!(
                    "{} has written to {} about case {} already",
                    other.analyst,
                    recipients.join(", "),
                    case.id
                ));
            }
            let ids = sent
                .headers
                .get("References")
                .unwrap_or_default()
                .split_whitespace();
            let without_signature = own_words.split("\n-- \n").next().unwrap_or_default();
            let written = WrittenMessage {
                message_id: self.message_id.clone(),
                party: message.party,
                kind: message.kind,
                recipients: recipients.clone(),
                reporter: message.reporter.clone(),
                subject: self.entry.subject.clone(),
                text: without_signature
                    .trim_end()
                    .trim_end_matches(message.quotation.trim_end())
                    .trim_end()
                    .to_owned(),
                attachments: sent
                    .parts
                    .iter()
                    .filter_map(|part| part.file_name())
                    .collect(),
                references: ids.filter_map(bare_id).collect(),
            };
            acts.extend(missing_opening(case, book));
            acts.push(Act::on_case(
                case.id,
                CaseChange::MessageQueued {
                    message: Box::new(written),
                },
            ));
        }
        Ok(acts)
    }
}

fn missing_opening(case: &CaseAsDrafted, book: &CaseBook) -> Vec<Act> {
    let is_missing = |act: &&Act| match act.subject {
        Subject::Case(id) => book
            .record(id)
            .is_none_or(|record| !record.has_entry(act.id)),
        _ => book.begins.is_none(),
    };
    case.opening.iter().filter(is_missing).cloned().collect()
}

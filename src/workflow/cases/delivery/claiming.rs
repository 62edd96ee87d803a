//! Asks the desk for the right to send a mail, which only one writer gets.

use super::mail::{Mail, answer_to};
use crate::{
    compose::{Draft, Notice},
    desk::{
        Act, Desk, Subject,
        cases::{CaseBook, CaseChange, CustomerNotice, Delivery, NoticeRecord, ReportSet},
    },
    report::{content::Content, mime::Entity},
    send::outbox::{Claim, Entry},
    workflow::{cases::snapshot::FiledCase, error::Result},
};

/// Claims the mail in the desk, and gives the reason if it must not be sent. Asking again changes nothing.
pub fn claim_in_desk(desk: &Desk, claim: &Claim) -> Result<Option<String>> {
    let Some(mail) = Mail::of(&claim.entry)? else {
        return Ok(None);
    };
    let message = Entity::parse(claim.message()?.into(), &mut Default::default());
    let own_words = message.parts.first().map(|part| Content::of(part).text);
    let own_words = own_words.unwrap_or_default().replace("\r\n", "\n");
    let outcome = desk.record_alone(|decisions| match mail.notice {
        Some(notice) => mail.claim_notice(notice, &own_words, decisions.cases()),
        None => mail.claim_answer(decisions.cases()),
    })?;
    Ok(outcome.err())
}

/// Why a notice that has certainly not arrived is no longer needed. A desk that cannot be read gives no reason.
pub fn why_overtaken(desk: &Desk, entry: &Entry) -> Option<String> {
    let mail = Mail::of(entry).ok()?.filter(|mail| mail.notice.is_some())?;
    let decisions = desk.current_decisions().ok()?;
    let book = decisions.cases();
    let has_failed =
        |case: &FiledCase| matches!(mail.delivery(case.id, book), None | Some(Delivery::NotSent));
    let reason = mail.filing.why_overtaken(book, &mail.message_id);
    reason.filter(|_| mail.filing.cases.iter().all(has_failed))
}

/// The draft of an entry that the operator takes back. They have seen that the entry may have arrived, so it does not
/// count as another analyst's notice when they send the draft.
pub fn draft_again(claim: &Claim) -> Result<Draft> {
    let mut draft = claim.draft()?;
    if let Some(mut mail) = Mail::of(&claim.entry)? {
        for case in &mut mail.filing.cases {
            case.known_notices.push(mail.message_id.clone());
        }
        for case_mail in draft.items.iter_mut().filter_map(|item| item.case.as_mut()) {
            case_mail.filing = mail.filing.stored();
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
        let delivery = |case: &FiledCase| self.delivery(case.id, book);
        let cases = &self.filing.cases;
        // Whoever has drafted a notice since did so in the knowledge that this one is on its way.
        let is_on_its_way = |case| delivery(case) == Some(&Delivery::Queued);
        if cases.iter().all(is_on_its_way) {
            return Ok(Vec::new());
        }
        if let Some(reason) = self.filing.why_overtaken(book, &self.message_id) {
            return Err(reason);
        }
        if let Some(reason) = self.why_told_already(book) {
            return Err(reason);
        }
        let mut acts = Vec::new();
        for case in cases {
            if !matches!(delivery(case), None | Some(Delivery::NotSent)) {
                continue;
            }
            let notice = Box::new(CustomerNotice {
                message_id: self.message_id.clone(),
                stage: notice.stage,
                recipients: self.entry.recipients.clone(),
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
        for recipient in &self.entry.recipients {
            for case in &self.filing.cases {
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

    fn claim_answer(&self, book: &CaseBook) -> std::result::Result<Vec<Act>, String> {
        let mut acts = Vec::new();
        for case in &self.filing.cases {
            acts.extend(missing_opening(case, book));
            for recipient in &self.entry.recipients {
                match answer_to(recipient, case.id, book) {
                    Some(earlier) if earlier.message_id == self.message_id => {}
                    Some(earlier)
                        if !case.known_notices.iter().any(|id| id == earlier.message_id) =>
                    {
                        let analyst = &earlier.entry.analyst;
                        return Err(format!(
                            "{analyst} has written to {recipient} about case {} already",
                            case.id
                        ));
                    }
                    _ => {
                        let queued = CaseChange::AnswerQueued {
                            recipient: recipient.clone(),
                            message_id: self.message_id.clone(),
                        };
                        acts.push(Act::on_case(case.id, queued));
                    }
                }
            }
        }
        Ok(acts)
    }
}

fn missing_opening(case: &FiledCase, book: &CaseBook) -> Vec<Act> {
    let is_missing = |act: &&Act| match act.subject {
        Subject::Case(id) => book
            .record(id)
            .is_none_or(|record| !record.has_entry(act.id)),
        _ => book.begins.is_none(),
    };
    case.opening.iter().filter(is_missing).cloned().collect()
}

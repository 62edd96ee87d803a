//! Keeps the desk in step with the notices and answers in the outbox, so that each leaves at most once.
//!
//! A mail is put in the outbox, then claimed in the desk, and only then sent. The desk learns the outcome from the
//! outbox entry, so after a crash [`catch_up`] can still tell it.

use jiff::Timestamp;

use super::filing::{FiledCase, Filing};
use crate::{
    compose::{self, Draft, Notice},
    config::Config,
    desk::{
        Act, Desk, Entry as DeskEntry,
        cases::{CaseBook, CaseChange, CaseId, CustomerNotice, Delivery},
    },
    report::{address, content::Content, mime::Entity},
    send::outbox::{Claim, Entry, State},
    workflow::error::Result,
};

/// An outbox entry that is about cases.
struct Mail<'a> {
    entry: &'a Entry,
    message_id: String,
    filing: Filing,
    /// `None` for an answer to a reporter.
    notice: Option<&'a Notice>,
}

/// What has become of a mail.
enum Fate<'a> {
    Sent,
    Uncertain { cause: &'a str },
    NotSent { cause: &'a str },
}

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

/// Tells the desk how the last attempt ended, unless it knows.
pub fn record_outcome(config: &Config, desk: &Desk, claim: &Claim) -> Result<()> {
    match Fate::of(&claim.entry) {
        Some(fate) => record(config, desk, &claim.entry, &fate),
        None => Ok(()),
    }
}

/// Tells the desk that an entry is about to be taken out of the outbox, for the reason that `cause` gives.
pub fn record_withdrawal(config: &Config, desk: &Desk, claim: &Claim, cause: &str) -> Result<()> {
    let fate = Fate::of(&claim.entry).unwrap_or(Fate::NotSent { cause });
    record(config, desk, &claim.entry, &fate)
}

/// Records the outcomes that a process which has died could not.
pub fn catch_up(config: &Config, desk: &Desk) -> Result<()> {
    let outbox = config.outbox();
    for entry in outbox.list()?.into_iter().flatten() {
        // An entry that cannot be understood is reported when somebody tries to send it.
        let (Ok(Some(mail)), Some(fate)) = (Mail::of(&entry), Fate::of(&entry)) else {
            continue;
        };
        let is_news = !mail
            .acts_for(&fate, config, desk.current_decisions()?.cases())
            .is_empty();
        // Without the claim, another process might be trying the entry again just now.
        if is_news && let Some(claim) = outbox.claim(&entry.id)? {
            record_outcome(config, desk, &claim)?;
        }
    }
    Ok(())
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

/// The answer to `recipient` that has left or may yet leave, as the entry that claimed it and its Message-ID.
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
    entry: &'a DeskEntry,
    message_id: &'a str,
}

fn record(config: &Config, desk: &Desk, entry: &Entry, fate: &Fate) -> Result<()> {
    if let Some(mail) = Mail::of(entry)? {
        desk.record(mail.acts_for(fate, config, desk.current_decisions()?.cases()))?;
    }
    Ok(())
}

impl<'a> Fate<'a> {
    /// `None` while the entry is on its way.
    fn of(entry: &'a Entry) -> Option<Self> {
        let cause = &entry.last_outcome;
        match entry.state {
            State::Waiting | State::Sending => None,
            State::Accepted => Some(Self::Sent),
            State::Unknown => Some(Self::Uncertain { cause }),
            State::Refused => Some(Self::NotSent { cause }),
        }
    }
}

impl<'a> Mail<'a> {
    fn of(entry: &'a Entry) -> Result<Option<Self>> {
        let draft = &entry.draft.draft;
        Ok(Filing::of(draft)?.map(|filing| Self {
            entry,
            message_id: compose::message_id(draft, &entry.id, &entry.sender),
            filing,
            notice: draft.case_mail().and_then(|mail| mail.notice.as_ref()),
        }))
    }

    fn delivery<'b>(&self, case: CaseId, book: &'b CaseBook) -> Option<&'b Delivery> {
        let mut notices = book.record(case)?.notices.iter();
        let own = notices.find(|record| record.notice.message_id == self.message_id)?;
        Some(&own.delivery)
    }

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
            });
            acts.extend(missing_opening(case, book));
            acts.push(Act::on_case(case.id, CaseChange::NoticeQueued { notice }));
        }
        Ok(acts)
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

    /// The entries that the desk lacks about this fate.
    fn acts_for(&self, fate: &Fate, config: &Config, book: &CaseBook) -> Vec<Act> {
        let mut acts = Vec::new();
        for case in &self.filing.cases {
            match self.notice {
                Some(notice) => acts.extend(self.notice_act(notice, case.id, fate, config, book)),
                None => acts.extend(self.answer_acts(case.id, fate, book)),
            }
        }
        acts
    }

    fn notice_act(
        &self,
        notice: &Notice,
        case: CaseId,
        fate: &Fate,
        config: &Config,
        book: &CaseBook,
    ) -> Option<Act> {
        let message_id = self.message_id.clone();
        let change = match (fate, self.delivery(case, book)?) {
            (_, Delivery::Sent { .. } | Delivery::Bounced) => return None,
            (Fate::Sent, _) => {
                let due = due(notice, config);
                let sent = Act::on_case(case, CaseChange::NoticeSent { message_id, due });
                let parts = ["sent", case.as_str(), &self.message_id];
                return Some(sent.once_for(&parts.map(str::as_bytes)));
            }
            (Fate::Uncertain { cause }, Delivery::Queued) => CaseChange::NoticeUncertain {
                message_id,
                cause: (*cause).to_owned(),
            },
            (Fate::NotSent { cause }, Delivery::Queued) => CaseChange::NoticeNotSent {
                message_id,
                cause: (*cause).to_owned(),
            },
            // A notice that may have arrived stays so, however a later attempt fails.
            (_, Delivery::Uncertain | Delivery::NotSent) => return None,
        };
        Some(Act::on_case(case, change))
    }

    fn answer_acts(&self, case: CaseId, fate: &Fate, book: &CaseBook) -> Vec<Act> {
        let mut acts = Vec::new();
        for recipient in &self.entry.recipients {
            match fate {
                Fate::Sent => {
                    let answered = CaseChange::ReporterAnswered {
                        recipient: recipient.clone(),
                        message_id: self.message_id.clone(),
                    };
                    let parts = ["answered", recipient, &self.message_id];
                    acts.push(Act::on_case(case, answered).once_for(&parts.map(str::as_bytes)));
                }
                Fate::NotSent { .. } => {
                    if let Some(claimed) = answer_to(recipient, case, book)
                        && claimed.message_id == self.message_id
                    {
                        let entry = claimed.entry.act.id;
                        acts.push(Act::on_case(case, CaseChange::Retracted { entry }));
                    }
                }
                Fate::Uncertain { .. } => {}
            }
        }
        acts
    }
}

fn missing_opening(case: &FiledCase, book: &CaseBook) -> Vec<Act> {
    let record = book.record(case.id);
    if record.is_some_and(|record| record.origin.is_some()) {
        return Vec::new();
    }
    case.opening.clone()
}

/// The deadline that the notice names, unless that passed while it waited in the outbox.
fn due(notice: &Notice, config: &Config) -> Timestamp {
    let now = Timestamp::now();
    if notice.deadline > now {
        return notice.deadline;
    }
    config.index.cases.deadline_from(now)
}

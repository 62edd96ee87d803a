//! Tells the desk what has become of a mail that it has a claim for.

use jiff::Timestamp;

use super::mail::Mail;
use crate::{
    compose::Notice,
    config::Config,
    desk::{
        Act, Desk,
        cases::{CaseBook, CaseChange, CaseId, Delivery},
    },
    send::outbox::{Claim, Entry, State},
    workflow::error::Result,
};

/// What has become of a mail.
enum Fate<'a> {
    Sent,
    Uncertain { cause: &'a str },
    NotSent { cause: &'a str },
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

impl Mail<'_> {
    /// The entries that the desk lacks about this fate.
    fn acts_for(&self, fate: &Fate, config: &Config, book: &CaseBook) -> Vec<Act> {
        let mut acts = Vec::new();
        for case in &self.snapshot.cases {
            match self.notice {
                Some(notice) => acts.extend(self.notice_act(notice, case.id, fate, config, book)),
                None => acts.extend(self.message_act(case.id, fate, config, book)),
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
                let due = self.due(notice.deadline, config);
                let refused = self.refused();
                let sent = Act::on_case(
                    case,
                    CaseChange::NoticeSent {
                        message_id,
                        due,
                        refused,
                    },
                );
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

    fn message_act(
        &self,
        case: CaseId,
        fate: &Fate,
        config: &Config,
        book: &CaseBook,
    ) -> Option<Act> {
        let message_id = self.message_id.clone();
        let (cause, is_uncertain) = match (fate, self.delivery(case, book)?) {
            (_, Delivery::Sent { .. } | Delivery::Bounced) => return None,
            (Fate::Sent, _) => {
                let sent = CaseChange::MessageSent {
                    message_id,
                    due: self
                        .message()
                        .deadline
                        .map(|deadline| self.due(deadline, config)),
                    refused: self.refused(),
                };
                let parts = ["sent", case.as_str(), &self.message_id];
                return Some(Act::on_case(case, sent).once_for(&parts.map(str::as_bytes)));
            }
            (Fate::Uncertain { cause }, Delivery::Queued) => (cause, true),
            (Fate::NotSent { cause }, Delivery::Queued) => (cause, false),
            (_, Delivery::Uncertain | Delivery::NotSent) => return None,
        };
        let cause = (*cause).to_owned();
        Some(Act::on_case(
            case,
            CaseChange::MessageFailed {
                message_id,
                cause,
                is_uncertain,
            },
        ))
    }

    /// The deadline that the mail names, unless that passed while it waited in the outbox.
    fn due(&self, deadline: Timestamp, config: &Config) -> Timestamp {
        let now = Timestamp::now();
        if deadline > now {
            return deadline;
        }
        config
            .index
            .cases
            .deadline_from(now, self.about.answer_within)
    }
}

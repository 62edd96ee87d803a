//! Tells the desk what has become of a mail that it has a claim for.

use jiff::Timestamp;

use super::mail::Mail;
use crate::{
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
        let act = |case: CaseId| match (fate, self.delivery(case, book)?) {
            (_, Delivery::Sent { .. } | Delivery::Bounced) => None,
            (Fate::Sent, _) => {
                let identity = ["sent", case.as_str(), &self.message_id].map(str::as_bytes);
                Some(Act::on_case(case, self.change_for(fate, config)).once_for(&identity))
            }
            (_, Delivery::Queued) => Some(Act::on_case(case, self.change_for(fate, config))),
            // A mail that may have arrived stays so, however a later attempt fails.
            (_, Delivery::Uncertain | Delivery::NotSent) => None,
        };
        self.snapshot
            .cases
            .iter()
            .filter_map(|case| act(case.id))
            .collect()
    }

    fn change_for(&self, fate: &Fate, config: &Config) -> CaseChange {
        let message_id = self.message_id.clone();
        match (fate, self.notice) {
            (Fate::Sent, Some(notice)) => CaseChange::NoticeSent {
                message_id,
                due: self.due(notice.deadline, config),
                refused: self.refused(),
            },
            (Fate::Sent, None) => CaseChange::MessageSent {
                message_id,
                due: self
                    .message()
                    .deadline
                    .map(|deadline| self.due(deadline, config)),
                refused: self.refused(),
            },
            (&Fate::Uncertain { cause }, Some(_)) => CaseChange::NoticeUncertain {
                message_id,
                cause: cause.to_owned(),
            },
            (&Fate::NotSent { cause }, Some(_)) => CaseChange::NoticeNotSent {
                message_id,
                cause: cause.to_owned(),
            },
            (&(Fate::Uncertain { cause } | Fate::NotSent { cause }), None) => {
                CaseChange::MessageFailed {
                    message_id,
                    cause: cause.to_owned(),
                    is_uncertain: matches!(fate, Fate::Uncertain { .. }),
                }
            }
        }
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

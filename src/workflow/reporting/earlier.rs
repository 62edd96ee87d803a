//! What has become of the messages that an earlier run has claimed, and not seen to the end.

use std::collections::BTreeMap;

use super::{
    once::Sender,
    run::{Fate, Line, Request, Spam},
};
use crate::{
    desk::{Change, Subject},
    send::outbox::State,
};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Started {
    message_id: String,
    recipient: String,
    original: String,
}

pub fn follow_up(
    request: &Request,
    spams: &[Spam],
    sender: &mut Sender,
    lines: &mut Vec<Line>,
) -> anyhow::Result<()> {
    let mut reports: BTreeMap<Started, Vec<Spam>> = BTreeMap::new();
    for &spam in spams {
        for entry in request.desk.history(&Subject::Message(spam.content))? {
            if let Change::ReportStarted {
                recipient,
                message_id,
                original,
            } = entry.act.change
            {
                reports
                    .entry(Started {
                        message_id,
                        recipient,
                        original,
                    })
                    .or_default()
                    .push(spam);
            }
        }
    }
    for (report, spams) in reports {
        if let Some((fate, detail)) = fate_of(request, &report, &spams, sender)? {
            lines.extend(
                spams
                    .iter()
                    .map(|spam| spam.line(fate, &report.recipient, &detail)),
            );
        }
    }
    Ok(())
}

/// `None` if the report has left since.
fn fate_of(
    request: &Request,
    report: &Started,
    spams: &[Spam],
    sender: &mut Sender,
) -> anyhow::Result<Option<(Fate, String)>> {
    let outbox = request.config.outbox();
    let Some(claim) = outbox.claim(&report.message_id)? else {
        let sent = request.desk.reports_about(&report.original)?;
        if !sent
            .iter()
            .any(|sent| sent.recipient.eq_ignore_ascii_case(&report.recipient))
        {
            let detail =
                "a run has claimed it, and this outbox does not have it; it is not reported again";
            return Ok(Some((Fate::Unknown, detail.into())));
        }
        if request.sends {
            sender.note_as_finished(spams)?;
        }
        return Ok(None);
    };
    let in_outbox = format!(
        "{}; it is {} in the outbox",
        claim.entry.last_outcome, report.message_id
    );
    Ok(Some(match claim.entry.state {
        State::Waiting | State::Accepted if request.sends && sender.outage.is_none() => {
            let attempt = sender.attempt(claim, spams)?;
            (Fate::from(&attempt.outcome), attempt.describe())
        }
        State::Waiting | State::Accepted => (Fate::Waiting, in_outbox),
        State::Refused => (Fate::Refused, in_outbox),
        State::Sending | State::Unknown => (Fate::Unknown, in_outbox),
    }))
}

//! Builds one report, claims its messages, and sends it.

use std::collections::HashMap;

use super::{
    choosing::{self, Repeats},
    run::{Fate, Request, Spam},
};
use crate::{
    compose::{
        Draft, Purpose,
        checks::{Check, Level},
    },
    desk::{Act, Change},
    send::{Outcome, outbox},
    workflow::{
        drafts::composing::{self, Ready},
        sending::{self, Attempt},
    },
};

/// These warnings are about a report's completeness, and no reason to hold it back.
const HARMLESS: [&str; 3] = ["missing-recommended", "no-xarf", "cfbl-unsigned"];

pub struct Sender<'a> {
    request: &'a Request<'a>,
    /// Why nothing further is tried in this run.
    pub outage: Option<String>,
    /// How many reports each recipient would get, in a run that sends nothing.
    planned: HashMap<String, usize>,
}

impl<'a> Sender<'a> {
    pub fn new(request: &'a Request<'a>) -> Self {
        Self {
            request,
            outage: None,
            planned: HashMap::new(),
        }
    }

    /// Gives what has become of the messages, and the detail for their lines. `None` if another run has claimed one.
    pub fn report(&mut self, repeats: &Repeats) -> anyhow::Result<Option<(Fate, String)>> {
        let Request {
            config,
            desk,
            daily_cap,
            ..
        } = *self.request;
        let Repeats { recipient, spams } = repeats;
        let all = |fate, detail: String| Ok(Some((fate, detail)));
        if let Some(outage) = &self.outage {
            return all(Fate::Waiting, format!("not tried: {outage}"));
        }
        let ready = match self.prepare(repeats) {
            Ok(ready) => ready,
            Err(doubt) => return all(Fate::Skipped, doubt),
        };
        let over_cap = || {
            all(
                Fate::OverCap,
                format!("the cap is {daily_cap} reports a day"),
            )
        };
        let together = if spams.len() > 1 {
            format!("one report for {} incidents", spams.len())
        } else {
            String::new()
        };
        if !self.request.sends {
            let planned = self.planned.entry(recipient.to_lowercase()).or_default();
            *planned += 1;
            return if *planned > daily_cap {
                over_cap()
            } else {
                all(Fate::WouldSend, together)
            };
        }
        if !desk.claim_daily_slot("report", recipient, daily_cap)? {
            return over_cap();
        }
        if !self.claim(repeats, &ready)? {
            return Ok(None);
        }
        let outbox = config.outbox();
        let entry = sending::queue(config, &outbox, &ready, self.request.sent_folder.clone())?;
        let attempt = self.attempt(entry, spams)?;
        let fate = Fate::from(&attempt.outcome);
        let went_well =
            fate == Fate::Sent && attempt.trouble.is_none() && attempt.entry.refusals.is_empty();
        all(
            fate,
            if went_well {
                together
            } else {
                attempt.describe()
            },
        )
    }

    /// Claims all the messages or none. If another run has one of them, the rest are left to it or to the next.
    fn claim(&self, repeats: &Repeats, ready: &Ready) -> anyhow::Result<bool> {
        let started = |spam: &Spam| {
            let change = Change::ReportStarted {
                recipient: repeats.recipient.clone(),
                message_id: ready.id.clone(),
                original: ready.draft.items[0].original_key.clone(),
            };
            Act {
                id: spam.started,
                ..Act::on_message(spam.content, change)
            }
        };
        Ok(self
            .request
            .desk
            .claim_together(&Vec::from_iter(repeats.spams.iter().map(started)))?)
    }

    pub fn attempt(&mut self, entry: outbox::Claim, spams: &[Spam]) -> anyhow::Result<Attempt> {
        let attempt = sending::attempt(self.request.config, self.request.desk, entry)?;
        match &attempt.outcome {
            Outcome::Accepted(_) => self.note_as_finished(spams)?,
            Outcome::Outage(_) => self.outage = Some(attempt.outcome.words().to_owned()),
            _ => {}
        }
        Ok(attempt)
    }

    pub fn note_as_finished(&self, spams: &[Spam]) -> anyhow::Result<()> {
        let finished = |spam: &Spam| Act {
            id: spam.finished,
            ..Act::on_message(spam.content, Change::ReportFinished)
        };
        self.request
            .desk
            .record(spams.iter().map(finished).collect())?;
        Ok(())
    }

    /// The error says why a person must look at it.
    fn prepare(&self, repeats: &Repeats) -> Result<Ready, String> {
        let request = self.request;
        let mut item =
            choosing::item_for(request, repeats.spams[0]).map_err(|error| error.to_string())?;
        if repeats.spams.len() > 1 {
            item.fields
                .insert("Incidents".into(), repeats.spams.len().to_string());
        }
        let mut draft = Draft {
            feedback_type: request.feedback_type.to_owned(),
            to: repeats.recipient.clone(),
            redact: request.redacts,
            hides_receiver: request.redacts,
            is_automatic: true,
            ..composing::draft(request.config, Purpose::Report, Vec::new())
        };
        let prepare = |draft: &Draft| {
            composing::prepare(request.config, request.desk, draft, &item)
                .map_err(|error| error.to_string())
        };
        let mut ready = prepare(&draft)?;
        if ready
            .composed
            .remaining
            .iter()
            .any(|remaining| !remaining.is_expected)
        {
            draft.redact_remaining = true;
            ready = prepare(&draft)?;
        }
        let is_doubt =
            |check: &&Check| check.level != Level::Routine && !HARMLESS.contains(&check.name);
        match ready.checks.iter().find(is_doubt) {
            Some(check) => Err(check.message.clone()),
            None => Ok(ready),
        }
    }
}

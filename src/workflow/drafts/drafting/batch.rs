//! Builds all messages of a draft, and puts them in the outbox together.

use std::path::Path;

use crate::{
    compose::{
        Draft, Item,
        checks::{Check, Level},
    },
    config::Config,
    desk::Desk,
    sorting::Sorting,
    text,
    workflow::{
        drafts::{
            composing::{self, Ready},
            forwarding,
            from_messages::LEFT_OUT,
        },
        sending,
    },
};

/// An item of a draft that cannot be built.
#[derive(Debug)]
pub struct Unfit {
    pub item: usize,
    pub problem: String,
}

/// Builds and checks every message of a draft.
pub fn prepare_all(config: &Config, desk: &Desk, draft: &Draft) -> Result<Vec<Ready>, Unfit> {
    if let Some(problem) = forwarding::misdirection(draft) {
        return Err(Unfit { item: 0, problem });
    }
    let is_skipped = |item: &Item| item.to.is_empty() && draft.skips_unaddressed();
    let mut messages = Vec::new();
    for (index, item) in draft
        .items
        .iter()
        .enumerate()
        .filter(|(_, item)| !is_skipped(item))
    {
        let ready = composing::prepare(config, desk, draft, item);
        messages.push(ready.map_err(|error| Unfit {
            item: index,
            problem: error.to_string(),
        })?);
    }
    let skipped = draft.items.iter().filter(|item| is_skipped(item));
    let skipped: Vec<_> = skipped.map(what_it_is_about).collect();
    let mut left_out: Vec<_> = draft
        .items
        .iter()
        .flat_map(remarks_on_batch)
        .cloned()
        .collect();
    if !skipped.is_empty() {
        left_out.push(format!(
            "Not sent, since no contact is known: {}",
            skipped.join("; ")
        ));
    }
    if let Some(first) = messages.first_mut() {
        for message in left_out {
            if first.checks.iter().all(|check| check.message != message) {
                first.checks.push(Check {
                    name: "left-out",
                    level: Level::Warning,
                    message,
                });
            }
        }
        first.checks.order_by(|check| check.level);
    }
    Ok(messages)
}

/// The first item of a draft carries what was left out of the whole batch. That item may itself be skipped, or go
/// without its screening.
fn remarks_on_batch(item: &Item) -> impl Iterator<Item = &String> {
    let of_log = item.incident.iter().flat_map(|incident| &incident.remarks);
    let warnings = item
        .screening
        .iter()
        .flat_map(|screening| &screening.warnings);
    of_log.chain(warnings.filter(|warning| warning.starts_with(LEFT_OUT)))
}

fn what_it_is_about(item: &Item) -> &str {
    let mut facts = item.forward.iter().flat_map(|forward| &forward.facts);
    let sources = facts
        .find(|fact| fact.label == "Sources")
        .map(|fact| fact.value.as_str());
    item.customer().or(sources).unwrap_or(&item.subject)
}

/// Puts the messages in the outbox in place of their draft. It is all or none, so that asking again after a failure
/// sends nothing twice. Their copies go to the Sent folder beside `mailbox`, if that is given and can be written.
pub fn queue_all(
    config: &Config,
    draft_id: &str,
    messages: &[Ready],
    mailbox: Option<&Path>,
) -> anyhow::Result<()> {
    let outbox = config.outbox();
    let sent_folder = sending::sent_folder(config, mailbox)?;
    // The claims keep senders off until the last message is on disk.
    let mut claims = Vec::new();
    let mut queue = || -> anyhow::Result<()> {
        for ready in messages {
            claims.push(sending::queue(config, &outbox, ready, sent_folder.clone())?);
        }
        Ok(config.drafts().remove(draft_id)?)
    };
    let Err(error) = queue() else {
        return Ok(());
    };
    let mut stuck = 0;
    for claim in claims {
        stuck += usize::from(claim.remove().is_err());
    }
    if stuck == 0 {
        return Err(error);
    }
    Err(error.context(format!(
        "{} could not be taken out of the outbox again, and will be sent unless discarded there",
        text::counted(stuck, "message")
    )))
}

//! Throws away mail that has not left.

use anyhow::Context;

use crate::{
    config::Config,
    desk::Desk,
    send::outbox::{Claim, Outbox},
    workflow::{cases::delivery, rules},
};

/// Removes a draft or an outbox entry for good.
pub fn discard(config: &Config, desk: &Desk, id: &str) -> anyhow::Result<()> {
    let drafts = config.drafts();
    if let Some((_, draft)) = drafts.list()?.iter().find(|(known, _)| known == id) {
        rules::note_discarded_draft(desk, id, draft.as_ref().ok())?;
        return Ok(drafts.remove(id)?);
    }
    discard_entry(config, desk, claim(&config.outbox(), id)?)
}

pub fn discard_entry(config: &Config, desk: &Desk, claim: Claim) -> anyhow::Result<()> {
    delivery::record_withdrawal(config, desk, &claim, "it was discarded")?;
    Ok(claim.remove()?)
}

pub fn claim<'a>(outbox: &'a Outbox, id: &str) -> anyhow::Result<Claim<'a>> {
    outbox
        .claim(id)?
        .context("that entry is being sent right now, or has left")
}

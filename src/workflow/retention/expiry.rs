//! Chooses what has outlived `retention.keep`, and what another host has removed.

use std::collections::HashSet;

use jiff::Timestamp;
use rayon::prelude::*;

use super::{
    carrying_out::removals_done,
    erasure::Search,
    inventory::{Inventory, KeepReason, Mail},
    plan::{Fate, Plan},
    unsent,
};
use crate::{
    desk::{cases::CaseId, forgetting::Removal},
    index::remnants::KeptWishes,
};

pub fn plan(inventory: &Inventory, now: Timestamp) -> anyhow::Result<Plan> {
    let mut plan = Plan::new(inventory)?;
    let done = removals_done(inventory.config)?;
    let undone = Vec::from_iter(
        inventory
            .removals
            .erasures()
            .filter(|(entry, _)| !done.contains(&entry.act.id)),
    );
    plan.earlier_removals = inventory
        .removals
        .iter()
        .map(|(entry, _)| entry.act.id)
        .collect();
    let search = Search::new(
        undone
            .iter()
            .map(|(entry, erasure)| (entry.at, *erasure))
            .collect(),
    );
    let removed = inventory.removals.messages();
    let cutoff = inventory
        .config
        .keep_for
        .and_then(|period| now.checked_sub(period).ok());

    let fate_of = |mail: &Mail| -> anyhow::Result<Option<Fate>> {
        if removed.contains(&mail.content) {
            let keep_reason = mail
                .keep_reason
                .filter(|keep_reason| keep_reason.withstands_erasure());
            return Ok(Some(
                keep_reason.map_or(Fate::Goes("expired or erased earlier"), Fate::Kept),
            ));
        }
        if let Some(fate) = search
            .judge(mail, inventory)?
            .fate
            .filter(|&fate| fate != Fate::OnlyMentions)
        {
            return Ok(Some(fate));
        }
        let is_old = |time: Timestamp| cutoff.is_some_and(|cutoff| time < cutoff);
        if !is_old(mail.date) {
            return Ok(None);
        }
        Ok(match mail.keep_reason {
            Some(keep_reason) => Some(Fate::Kept(keep_reason)),
            None => is_old(mail.arrival(&*mail.parse()?)).then_some(Fate::Goes("old")),
        })
    };
    let fates: anyhow::Result<Vec<_>> = inventory.mails.par_iter().map(fate_of).collect();
    for (mail, fate) in inventory.mails.iter().zip(fates?) {
        if let Some(fate) = fate {
            plan.add(mail, fate);
        }
    }
    for stored in unsent::all(inventory.config)? {
        if search.is_in(&stored, &removed) {
            plan.unsent.push(stored.erased(inventory));
        } else if cutoff.is_some_and(|cutoff| stored.is_older_than(cutoff)) {
            plan.unsent.push(stored.expired(inventory));
        }
    }
    plan.keep_counts(inventory, KeptWishes::OptOuts);
    if let Some(before) = cutoff {
        let cases = expiring_cases(inventory, &plan, before);
        plan.removals
            .extend((!cases.is_empty()).then_some(Removal::Cases { cases }));
        if inventory.oldest_query.is_some_and(|typed| typed < before) {
            plan.removals.push(Removal::Queries { before });
        }
    }
    Ok(plan)
}

/// The cases that nothing keeps, and that will have neither a report nor a reply left.
fn expiring_cases(inventory: &Inventory, plan: &Plan, cutoff: Timestamp) -> Vec<CaseId> {
    let mut staying = HashSet::<_>::from_iter(inventory.mails.iter().map(|mail| mail.content));
    for mail in plan.going() {
        staying.remove(&mail.content);
    }
    let expired = inventory.removals.cases();
    inventory.casework().with_planner(|planner| {
        let mut ids = Vec::new();
        for (case, events) in planner.cases.iter() {
            let records = case.ids().filter_map(|id| planner.book.record(id));
            let mut mail = records
                .flat_map(|record| record.all_replies())
                .chain(planner.table.contents_of(events));
            let is_old = case.figures.last.max(case.opened_at()) < Some(cutoff.as_second());
            if is_old
                && KeepReason::of(case, planner).is_none()
                && !mail.any(|content| staying.contains(&content))
            {
                ids.extend(case.ids().filter(|id| !expired.contains(id)));
            }
        }
        ids
    })
}

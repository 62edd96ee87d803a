//! Does what a plan says.
//!
//! The desk learns first what is to go, in one transaction. The mail is deleted after the desk is scrubbed, since only
//! the mail knows the person's names. So wherever this is cut off, the same command or any `expire` finishes it.

use std::{collections::HashSet, convert::Infallible, path::PathBuf};

use serde::{Deserialize, Serialize};

use super::{inventory::Inventory, other_files, plan::Plan};
use crate::{
    config::Config,
    desk::{
        EntryId, Subject,
        forgetting::{Removals, Scrubber},
    },
    disk,
    index::cache,
    workflow::drafts::drafting,
};

const FORMAT_VERSION: u32 = 1;

/// The removals that this host has carried out to the end. Searching the mail and rebuilding the desk take long, so they
/// are done once for each.
#[derive(Default, Serialize, Deserialize)]
struct Done {
    #[serde(rename = "erasures")]
    removals: HashSet<EntryId>,
}

/// Gives a sentence for each thing that is still there.
pub fn carry_out(plan: &Plan, inventory: &Inventory) -> anyhow::Result<Vec<String>> {
    let Inventory { desk, config, .. } = inventory;
    let mut problems = Vec::new();
    // A case is told that its mail was discarded, and that entry must be among those that are scrubbed.
    for unsent in plan.going_unsent() {
        if let Err(error) = drafting::discard(config, desk, &unsent.id) {
            problems.push(format!("{}: {error}", unsent.id));
        }
    }
    let acts = plan.acts();
    if !acts.is_empty() {
        let Ok(()) = desk.record_alone(|_| Ok::<_, Infallible>(acts.clone()))?;
    }
    let removals = desk.removals()?;
    if removals.is_empty() {
        return Ok(problems);
    }
    let mut done = removals_done(config)?;
    let is_due = plan.going().next().is_some()
        || plan.going_unsent().next().is_some()
        || removals
            .iter()
            .any(|(entry, _)| !done.contains(&entry.act.id));
    if let Err(error) = other_files::scrub(inventory, &removals) {
        problems.push(error.to_string());
    }
    if !is_due {
        return Ok(problems);
    }
    let mut scrubber = Scrubber::of(&removals);
    scrubber.add_names(&plan.names);
    desk.scrub(&scrubber)?;
    if let Err(error) = desk.compact() {
        problems.push(format!("the desk's free space was not cleared: {error}"));
    }
    problems.extend(destroy_mail(plan, inventory, &removals)?);

    if problems.is_empty() && !plan.has_mail_out_of_reach() {
        done.extend(&plan.earlier_removals);
        let recorded = acts.iter().filter(|act| act.subject == Subject::Removals);
        done.extend(recorded.map(|act| act.id));
        disk::write_versioned(&done_file(config), FORMAT_VERSION, &Done { removals: done })?;
    }
    Ok(problems)
}

/// Also writes the cache anew without that mail. Gives a sentence for each file that is still there.
fn destroy_mail(
    plan: &Plan,
    inventory: &Inventory,
    removals: &Removals,
) -> disk::Result<Vec<String>> {
    let mut problems = Vec::new();
    let mut folders = HashSet::new();
    for mail in plan.going() {
        problems.extend(mail.handle.destroy().err().map(|error| error.to_string()));
        folders.insert(disk::directory_of(&mail.handle.path()).to_owned());
    }
    // Until now, a process that started could still read that mail into a cache.
    cache::purge(&inventory.config.dirs.cache)?;
    folders
        .iter()
        .try_for_each(|folder| disk::sync_dir(folder))?;
    if let Some(cache) = &inventory.opened.cache {
        let gone = removals.messages();
        let staying = inventory
            .mails
            .iter()
            .filter(|mail| !gone.contains(&mail.content));
        let mut staying = Vec::from_iter(staying.filter_map(|mail| mail.message));
        staying.sort_unstable();
        cache.save_only(&inventory.opened.table.read(), staying.into_iter());
    }
    Ok(problems)
}

pub(super) fn removals_done(config: &Config) -> disk::Result<HashSet<EntryId>> {
    match disk::read_versioned::<Done>(&done_file(config), FORMAT_VERSION) {
        Err(error) if error.is_not_found() => Ok(HashSet::new()),
        read => Ok(read?.removals),
    }
}

fn done_file(config: &Config) -> PathBuf {
    config.dirs.data.join("erasures-done.json")
}

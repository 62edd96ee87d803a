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
        Act, Change, EntryId,
        forgetting::{Removal, Scrubber},
    },
    disk,
    index::cache,
    workflow::drafts::drafting,
};

const FORMAT_VERSION: u32 = 1;

/// The erasures for which this host has searched its mail. That takes long, so it is done once for each.
#[derive(Default, Serialize, Deserialize)]
struct Done {
    erasures: HashSet<EntryId>,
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
    let Ok(()) = desk.record_alone(|_| Ok::<_, Infallible>(acts.clone()))?;
    let removals = desk.removals()?;
    if removals.is_empty() {
        return Ok(problems);
    }
    let mut scrubber = Scrubber::of(&removals);
    scrubber.add_names(&plan.names);
    desk.scrub(&scrubber)?;
    if let Err(error) = desk.compact() {
        problems.push(format!("the desk's free space was not cleared: {error}"));
    }
    if let Err(error) = other_files::scrub(inventory, &removals) {
        problems.push(error.to_string());
    }

    cache::purge(&config.dirs.cache)?;
    let mut folders = HashSet::new();
    for mail in plan.going() {
        problems.extend(mail.handle.destroy().err().map(|error| error.to_string()));
        folders.insert(disk::directory_of(&mail.handle.path()).to_owned());
    }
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
    if problems.is_empty() && !plan.has_mail_out_of_reach() {
        let mut erasures = erasures_done(config)?;
        erasures.extend(&plan.erasures_done);
        let is_erasure = |act: &&Act| {
            matches!(
                act.change,
                Change::Removed {
                    removal: Removal::Person(_)
                }
            )
        };
        erasures.extend(acts.iter().filter(is_erasure).map(|act| act.id));
        disk::write_versioned(&done_file(config), FORMAT_VERSION, &Done { erasures })?;
    }
    Ok(problems)
}

pub(super) fn erasures_done(config: &Config) -> disk::Result<HashSet<EntryId>> {
    match disk::read_versioned::<Done>(&done_file(config), FORMAT_VERSION) {
        Err(error) if error.is_not_found() => Ok(HashSet::new()),
        read => Ok(read?.erasures),
    }
}

fn done_file(config: &Config) -> PathBuf {
    config.dirs.data.join("erasures-done.json")
}

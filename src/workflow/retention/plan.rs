//! What `expire` or `erase` would do.

use std::collections::{HashMap, HashSet};

use anyhow::Context;
use jiff::Timestamp;

use super::inventory::{Inventory, KeepReason, Mail};
use crate::{
    address_hash::AddressHash,
    desk::{
        Act, Change, Entry, EntryId, Subject,
        cases::{CaseChange, CaseId, RemovedReports},
        forgetting::{Remnant, Removal, Scrubber},
    },
    index::remnants::{self, KeptWishes},
    workflow::cases::report_files,
};

/// No one entry of the journal grows very large.
const REMNANTS_IN_AN_ENTRY: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// With the reason, in words for the user.
    Goes(&'static str),
    Kept(KeepReason),
    /// It is somebody else's, and nobody has asked for those to go.
    OnlyMentions,
    /// It should go, but lies in an mbox or a folder that cannot be changed.
    OutOfReach,
}

/// A draft, or an entry of the outbox.
pub struct Unsent {
    pub id: String,
    pub subject: String,
    pub fate: Fate,
}

#[derive(Default)]
pub struct Plan {
    pub mails: Vec<(Mail, Fate)>,
    pub unsent: Vec<Unsent>,
    /// The cases that a hold keeps whole, although they name the person.
    pub spared_cases: Vec<KeepReason>,
    /// What the desk is yet to be told.
    pub(super) removals: Vec<Removal>,
    pub(super) case_acts: Vec<Act>,
    /// The person's names, as their mail gives them.
    pub(super) names: Vec<String>,
    /// The removals in the desk that this host will have carried out.
    pub(super) earlier_removals: Vec<EntryId>,
    pub(super) hash_key: String,
}

impl Plan {
    pub(super) fn new(inventory: &Inventory) -> anyhow::Result<Self> {
        let key = inventory
            .removals
            .hash_key()
            .or_else(AddressHash::fresh_key);
        Ok(Self {
            hash_key: key.context("the system gives no random numbers")?,
            ..Self::default()
        })
    }

    pub(super) fn add(&mut self, mail: &Mail, fate: Fate) {
        let is_stuck = matches!(fate, Fate::Goes(_)) && !mail.handle.can_be_destroyed();
        self.mails
            .push((mail.clone(), if is_stuck { Fate::OutOfReach } else { fate }));
    }

    pub fn going(&self) -> impl Iterator<Item = &Mail> {
        self.mails
            .iter()
            .filter(|(_, fate)| matches!(fate, Fate::Goes(_)))
            .map(|(mail, _)| mail)
    }

    pub fn has_mail_out_of_reach(&self) -> bool {
        self.mails.iter().any(|(_, fate)| *fate == Fate::OutOfReach)
    }

    pub fn going_unsent(&self) -> impl Iterator<Item = &Unsent> {
        self.unsent
            .iter()
            .filter(|unsent| matches!(unsent.fate, Fate::Goes(_)))
    }

    pub fn expiring_cases(&self) -> &[CaseId] {
        let mut lists = self.removals.iter().filter_map(|removal| match removal {
            Removal::Cases { cases } => Some(cases.as_slice()),
            _ => None,
        });
        lists.next().unwrap_or_default()
    }

    /// Works out what is to remain of the mail that goes: its remnants, and its cases' counts.
    pub(super) fn keep_counts(&mut self, inventory: &Inventory, wishes: KeptWishes) {
        let recorded = inventory.removals.messages();
        let unrecorded = |mail: &&Mail| !recorded.contains(&mail.content);
        let going =
            HashSet::<_>::from_iter(self.going().filter(unrecorded).map(|mail| mail.content));
        // An event is known by its message's content and its place there, which all copies share.
        let mut cases = HashMap::new();
        inventory.casework().with_planner(|planner| {
            let table = planner.table;
            for (case, events) in planner.cases.iter() {
                let mut leaving = events.to_vec();
                leaving.retain(|&event| going.contains(&table.content_of(event)));
                if leaving.is_empty() {
                    continue;
                }
                for &event in &leaving {
                    let place = table.place_in_message(event);
                    cases.insert((table.content_of(event), place), case.id);
                }
                let dates = || leaving.iter().map(|&event| table.event(event).reported);
                let removed = Box::new(RemovedReports {
                    reports: table.contents_of(&leaving).into_iter().collect(),
                    incidents: leaving
                        .iter()
                        .map(|&event| u64::from(table.event(event).incidents))
                        .sum(),
                    first: dates().min(),
                    last: dates().max(),
                    arrival: report_files::first_arrival(table, events, &inventory.config.index)
                        .map(Timestamp::as_second),
                    recurred_at: case.recurred_at,
                });
                let is_erasure = wishes == KeptWishes::OptOutsAndComplaints;
                self.case_acts.extend(planner.opening(case));
                self.case_acts.push(Act::on_case(
                    case.id,
                    CaseChange::ReportsRemoved {
                        removed,
                        is_erasure,
                    },
                ));
            }
        });
        let mut remnants = HashMap::new();
        let table = inventory.opened.table.read();
        for mail in self.going().filter(unrecorded) {
            let bare = || Remnant {
                message: mail.content,
                reported: mail.date.as_second(),
                events: Vec::new(),
            };
            let remnant = mail.message.map_or_else(bare, |message| {
                let case_of = |place| cases.get(&(mail.content, place)).copied();
                remnants::of(&table, message, case_of, wishes, &self.hash_key)
            });
            // Of a message and its copy in the trash, the one that counts is kept.
            if !remnant.events.is_empty() || !remnants.contains_key(&mail.content) {
                remnants.insert(mail.content, remnant);
            }
        }
        drop(table);
        let remnants = Vec::from_iter(remnants.into_values());
        let batches = remnants.chunks(REMNANTS_IN_AN_ENTRY);
        self.removals.extend(batches.map(|batch| Removal::Mail {
            messages: batch.to_vec(),
        }));
    }

    /// The removals come last, so that they cover all the rest.
    pub(super) fn acts(&self) -> Vec<Act> {
        let removals = self.removals.iter().cloned();
        let removals =
            removals.map(|removal| Act::new(Subject::Removals, Change::Removed { removal }));
        self.case_acts.iter().cloned().chain(removals).collect()
    }

    /// The entries of the desk that would lose something, as they are now.
    pub fn entries_to_scrub(&self, inventory: &Inventory) -> anyhow::Result<Vec<Entry>> {
        let mut scrubber = Scrubber::of(&inventory.removals);
        self.removals
            .iter()
            .for_each(|removal| scrubber.add(i64::MAX, removal));
        scrubber.add_names(&self.names);
        let mut entries = Vec::new();
        inventory
            .desk
            .for_each_entry(|entry| entries.extend(scrubber.scrubbed(&entry).map(|_| entry)))?;
        Ok(entries)
    }
}

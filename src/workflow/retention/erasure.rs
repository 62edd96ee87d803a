//! Finds one person in the mail, the drafts and the outbox.

use std::collections::{BTreeSet, HashSet};

use anyhow::ensure;
use jiff::Timestamp;
use rayon::prelude::*;

use super::{
    inventory::{Inventory, KeepReason, Mail},
    plan::{Fate, Plan},
    unsent::{self, Stored},
};
use crate::{
    address_hash::AddressHash,
    compose,
    content_id::ContentId,
    desk::{
        Subject,
        forgetting::{Erasure, People, Removal},
    },
    index::{columns::Column, remnants::KeptWishes, summary::STORED_COLUMNS},
    report::{address, mime::Entity},
    workflow::mail_file,
};

const AUTHOR_FIELDS: [&str; 3] = ["From", "Sender", "Reply-To"];
const ADDRESSEE_FIELDS: [&str; 3] = ["To", "Cc", "Bcc"];

pub fn plan(inventory: &Inventory, person: &str, with_mentions: bool) -> anyhow::Result<Plan> {
    let config = inventory.config;
    let mut own = address::list(config.from.as_deref().unwrap_or_default());
    own.extend(
        config
            .fetch
            .iter()
            .map(|account| account.login.username.clone()),
    );
    ensure!(
        !own.iter().any(|own| address::is_same(own, person)),
        "{person} is the desk's own address, which nearly every mail has"
    );

    let mut plan = Plan::new(inventory)?;
    let mut erasure = Erasure {
        person: AddressHash::new(&plan.hash_key, person),
        with_mentions,
        spared: Vec::new(),
    };
    let search = Search::new(vec![(Timestamp::MAX, &erasure)]);
    let verdicts: anyhow::Result<Vec<_>> = inventory
        .mails
        .par_iter()
        .map(|mail| search.judge(mail, inventory))
        .collect();
    let mut names = BTreeSet::new();
    for (mail, verdict) in inventory.mails.iter().zip(verdicts?) {
        names.extend(verdict.names);
        if let Some(fate) = verdict.fate {
            plan.add(mail, fate);
        }
    }
    let going = plan.going().map(|mail| mail.content).collect();
    for stored in unsent::all(inventory.config)?
        .iter()
        .filter(|stored| search.is_in(stored, &going))
    {
        plan.unsent.push(stored.erased(inventory));
    }
    plan.names = names.into_iter().collect();

    let held = plan
        .mails
        .iter()
        .filter(|(_, fate)| matches!(fate, Fate::Kept(_)));
    let mut spared = Vec::from_iter(held.map(|(mail, _)| Subject::Message(mail.content)));
    inventory.casework().with_planner(|planner| {
        for (case, _) in planner.cases.iter() {
            let Some(keep_reason) = KeepReason::of(case, planner)
                .filter(|keep_reason| keep_reason.withstands_erasure())
            else {
                continue;
            };
            let mut entries = case
                .ids()
                .filter_map(|id| planner.book.record(id))
                .flat_map(|record| record.entries());
            if entries.any(|entry| search.is_in_json(&entry.act.change)) {
                spared.extend(case.ids().map(Subject::Case));
                plan.spared_cases.push(keep_reason);
            }
        }
    });
    erasure.spared = spared;
    plan.keep_counts(inventory, KeptWishes::OptOutsAndComplaints);
    plan.removals.push(Removal::Person(erasure));
    Ok(plan)
}

/// Looks for the people of some erasures. Each comes with its time, and spares what has arrived since.
pub(super) struct Search<'a> {
    erasures: Vec<(Timestamp, &'a Erasure)>,
    people: People,
}

#[derive(Default)]
pub(super) struct Verdict {
    /// `None` if the mail names none of the people.
    pub fate: Option<Fate>,
    /// What it calls them, if that has more than one word. A single word would be too many other things.
    pub names: Vec<String>,
}

impl<'a> Search<'a> {
    pub fn new(erasures: Vec<(Timestamp, &'a Erasure)>) -> Self {
        let people = erasures
            .iter()
            .map(|(_, erasure)| erasure.person.clone())
            .collect();
        Self { erasures, people }
    }

    pub fn judge(&self, mail: &Mail, inventory: &Inventory) -> anyhow::Result<Verdict> {
        if self.erasures.is_empty() {
            return Ok(Verdict::default());
        }
        let message = mail.parse()?;
        let (cells, recipients) = indexed_text(mail, inventory);
        let mut named = self.named_in(&message);
        named.extend(
            self.people
                .found_in(&cells)
                .into_iter()
                .map(|(_, hash)| hash),
        );
        if named.is_empty() {
            return Ok(Verdict::default());
        }
        let arrived = mail.arrival(&message);
        let due = Vec::from_iter(
            self.erasures
                .iter()
                .filter(|(at, erasure)| arrived <= *at && named.contains(&erasure.person)),
        );
        let is_them = |address: &str| due.iter().any(|(_, erasure)| erasure.person.is_of(address));
        let listed_in = |fields: [&str; 3]| {
            let listed = fields
                .into_iter()
                .flat_map(|field| message.headers.all(field))
                .flat_map(compose::mailboxes);
            Vec::from_iter(listed.filter(|person| is_them(&person.address)))
        };
        let as_author = listed_in(AUTHOR_FIELDS);
        let why = if due.is_empty() {
            return Ok(Verdict::default());
        } else if !as_author.is_empty() {
            Some("from them")
        } else if mail.is_ours {
            Some(if listed_in(ADDRESSEE_FIELDS).is_empty() {
                "ours about them"
            } else {
                "ours to them"
            })
        } else if !recipients.is_empty() && recipients.iter().all(|recipient| is_them(recipient)) {
            Some("their complaint, by way of their provider")
        } else {
            due.iter()
                .any(|(_, erasure)| erasure.with_mentions)
                .then_some("mentions them")
        };
        let keep_reason = mail
            .keep_reason
            .filter(|keep_reason| keep_reason.withstands_erasure());
        let names = as_author.into_iter().filter_map(|person| person.name);
        Ok(Verdict {
            fate: Some(
                keep_reason
                    .map(Fate::Kept)
                    .or(why.map(Fate::Goes))
                    .unwrap_or(Fate::OnlyMentions),
            ),
            names: names
                .filter(|name| name.split_whitespace().nth(1).is_some())
                .collect(),
        })
    }

    /// Whether an unsent mail names any of the people, or was written from a mail that is `removed`.
    pub fn is_in(&self, unsent: &Stored, removed: &HashSet<ContentId>) -> bool {
        let latest = self.erasures.iter().map(|(at, _)| *at).max();
        if latest.is_none() || unsent.created() > latest {
            return false;
        }
        let mut mails = unsent
            .draft
            .items
            .iter()
            .map(|item| item.original.clone())
            .chain([unsent.message.clone().into()]);
        self.is_in_json(&(&unsent.draft, &unsent.entry))
            || unsent.sources().any(|source| removed.contains(&source))
            || mails.any(|bytes| !self.named_in(&mail_file::parse(bytes)).is_empty())
    }

    /// Looks at the message as it is written, and at what its encoded parts say.
    fn named_in(&self, message: &Entity) -> HashSet<AddressHash> {
        let mut texts = Vec::from_iter(compose::addresses_in_message(message));
        texts.push(String::from_utf8_lossy(&message.raw).into_owned());
        texts
            .iter()
            .flat_map(|text| self.people.found_in(text))
            .map(|(_, hash)| hash)
            .collect()
    }

    fn is_in_json(&self, value: &impl serde::Serialize) -> bool {
        let json = serde_json::to_string(value).unwrap_or_default();
        // The letter of an escape must not run into an address that follows it.
        !self
            .people
            .found_in(&json.replace("\\n", " ").replace("\\t", " "))
            .is_empty()
    }
}

/// All that the index has of a mail, which covers feeds in archives, and the recipients who have complained by it.
fn indexed_text(mail: &Mail, inventory: &Inventory) -> (String, Vec<String>) {
    let table = inventory.opened.table.read();
    let mut cells = BTreeSet::new();
    let mut recipients = Vec::new();
    for event in mail
        .message
        .iter()
        .flat_map(|&message| table.message(message).events())
    {
        cells.extend(
            STORED_COLUMNS
                .iter()
                .map(|stored| table.text(event, stored.column)),
        );
        if !table.text(event, Column::Type).is_empty() {
            let lines = [Column::Recipient, Column::RemovalRecipient]
                .map(|column| table.text(event, column));
            recipients.extend(lines.into_iter().flat_map(str::lines).map(str::to_owned));
        }
    }
    (Vec::from_iter(cells).join("\n"), recipients)
}

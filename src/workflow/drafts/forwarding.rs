//! Makes a forward of a mail for each customer whom it concerns, so that none gets another's events.

use std::collections::BTreeMap;

use bytes::Bytes;

use super::composing;
use crate::{
    compose::{Draft, Forward, Item, Purpose, in_utc, values},
    config::Config,
    desk::Decisions,
    disk,
    index::ReadFile,
    report::{Event, address},
    text::{self, counted},
    workflow::disclosure::{Exhibits, facts::Facts},
};

/// What is needed to write forwards.
pub struct Forwarder<'a> {
    config: &'a Config,
    decisions: &'a Decisions,
    redaction_key: Vec<u8>,
}

/// Why a mail is not forwarded.
#[derive(Debug, thiserror::Error)]
#[error("That mail is confidential ({0}), so it cannot be forwarded. Its sender can be answered")]
pub struct Confidential(&'static str);

impl<'a> Forwarder<'a> {
    pub fn new(config: &'a Config, decisions: &'a Decisions) -> disk::Result<Self> {
        Ok(Self {
            config,
            decisions,
            redaction_key: composing::redaction_key(&config.redaction_key_file)?,
        })
    }

    fn read_unless_confidential(&self, file: &[u8]) -> Result<ReadFile, Confidential> {
        let read = self
            .config
            .index
            .read_corrected(Ok(file.to_vec()), self.decisions);
        match read.report.confidential_ground() {
            Some(ground) => Err(Confidential(ground.in_words())),
            None => Ok(read),
        }
    }

    /// One item for each customer among the `chosen` events, which are counted from 0, or else among all. The events of
    /// no known customer make one item together.
    pub fn items(&self, file: Bytes, chosen: Option<&[usize]>) -> Result<Vec<Item>, Confidential> {
        let read = self.read_unless_confidential(&file)?;
        let report = &read.report;
        let owners = &self.config.index.owners;
        let mut by_customer: BTreeMap<Option<String>, Vec<&Event>> = BTreeMap::new();
        let events: Vec<_> = match chosen {
            Some(chosen) => chosen
                .iter()
                .filter_map(|&index| report.events.get(index))
                .collect(),
            None => report.events.iter().collect(),
        };
        for event in events {
            let customer = owners.of_event(event).and_then(|owner| owner.customer);
            by_customer.entry(customer).or_default().push(event);
        }
        if by_customer.is_empty() {
            by_customer.insert(None, Vec::new());
        }
        let item = |(customer, events): (Option<String>, Vec<_>)| {
            self.item(&file, &read, customer.as_deref(), &events)
        };
        Ok(by_customer.into_iter().map(item).collect())
    }

    /// One item for each source among the `chosen` events that is not ours, for the desk that it belongs to.
    pub fn items_to_pass_on(
        &self,
        file: Bytes,
        chosen: &[usize],
    ) -> Result<Vec<Item>, Confidential> {
        let read = self.read_unless_confidential(&file)?;
        let report = &read.report;
        let mut by_source: BTreeMap<Option<String>, Vec<&Event>> = BTreeMap::new();
        for event in chosen.iter().filter_map(|&index| report.events.get(index)) {
            if self.config.index.owners.of_event(event).is_none() {
                by_source
                    .entry(event.source().or(event.domain().map(str::to_owned)))
                    .or_default()
                    .push(event);
            }
        }
        let mut items = Vec::new();
        for events in by_source.into_values() {
            let mut item = self.item(&file, &read, None, &events);
            let urls = events
                .iter()
                .filter(|event| event.source_ip.is_none())
                .flat_map(|event| &event.reported_uris);
            item.fields.insert(
                "Reported-URI".into(),
                Vec::from_iter(urls.map(String::as_str)).join(" "),
            );
            if let Some(forward) = &mut item.forward {
                forward.is_passed_on = true;
            }
            items.push(item);
        }
        Ok(items)
    }

    fn item(
        &self,
        file: &Bytes,
        read: &ReadFile,
        customer: Option<&str>,
        events: &[&Event],
    ) -> Item {
        let report = &read.report;
        let mut exhibits = Exhibits::for_customer(customer, self.config, &self.redaction_key);
        exhibits
            .premises
            .set_reports([read.content].into_iter(), self.decisions);
        exhibits.add(report, events);
        let mut item = Item::prefilled(file.clone(), &report.message, &self.config.index.reader);
        // How the report itself reached the desk is of no interest to a customer.
        item.fields.retain(|name, _| name == "User-Agent");
        if let Some(first) = exhibits.events.first() {
            item.take_stated_facts(first);
        }
        let owner = events
            .first()
            .and_then(|event| self.config.index.owners.of_event(event));
        item.to = owner.and_then(|owner| owner.contact).unwrap_or_default();
        let subject = subject(&exhibits.events);
        let mut facts = facts(&exhibits.events, events.len());
        facts.add_guessed_zone(&exhibits);
        let file = exhibits.file_if_all_theirs(file.clone(), report, events);
        let mut gathered = exhibits.gathered();
        gathered.evidence.file = file;
        item.original = gathered.evidence.pack();
        item.screening = Some(gathered.screening);
        item.forward = Some(Forward {
            is_passed_on: false,
            subject,
            facts: facts.0,
            complainants: gathered.complainants,
            tokens: gathered.tokens,
        });
        item
    }

    /// Writes the forwards of a draft before version 3 anew. Each of those has the complaint itself as its original.
    pub fn upgrade(&self, draft: &mut Draft) -> Result<(), Confidential> {
        let mut upgraded = Vec::new();
        for old in std::mem::take(&mut draft.items) {
            if old.forward.is_some() {
                upgraded.push(old);
                continue;
            }
            let mut items = self.items(old.original, None)?;
            if let [only] = items.as_mut_slice() {
                only.to = old.to;
            }
            for item in &mut items {
                item.source.clone_from(&old.source);
            }
            upgraded.extend(items);
        }
        draft.items = upgraded;
        Ok(())
    }
}

/// The complaint's own subject is the complainant's words, so this is the reported mail's, or else says what happened.
fn subject(events: &[Event]) -> String {
    const LONGEST_SUBJECT: usize = 200;
    let Some(first) = events.first() else {
        return "Abuse report".into();
    };
    if let Some(subject) = first
        .original_subject
        .as_ref()
        .filter(|_| events.len() == 1)
    {
        return text::clip(subject, LONGEST_SUBJECT).to_owned();
    }
    match (events.len(), first.source_ip) {
        (1, Some(source)) => format!("Abuse report: {} from {source}", kind_of(first)),
        (count, _) => format!("Abuse report: {}", counted(count, "event")),
    }
}

fn kind_of(event: &Event) -> &str {
    event
        .category
        .map_or(&event.feedback_type, |category| category.name())
}

/// `listed` are the events of the table, of `count` in all.
fn facts(listed: &[Event], count: usize) -> Facts {
    let mut facts = Facts::default();
    facts.add_commonest("Kind", listed.iter().map(|event| kind_of(event).to_owned()));
    let times = || listed.iter().filter_map(|event| event.arrival_date);
    if times().min() == times().max() {
        facts.add("Time", times().min().map(in_utc));
    } else {
        facts.add("First", times().min().map(in_utc));
        facts.add("Last", times().max().map(in_utc));
    }
    let sources = listed.iter().filter_map(|event| event.source_ip);
    facts.add_commonest("Sources", sources.map(|ip| ip.to_string()));
    facts.add_commonest(
        "Mail from",
        listed.iter().filter_map(|event| event.mail_from.clone()),
    );
    facts.add_evidence(listed, count);
    facts
}

/// Why a draft must not go out, if its one To address would send a customer the share of another.
pub fn misdirection(draft: &Draft) -> Option<String> {
    if draft.purpose != Purpose::Forward || draft.is_passed_on() {
        return None;
    }
    let typed = values::mailboxes(&draft.to).ok()?;
    let is_typed = |contact: &str| {
        typed
            .iter()
            .any(|mailbox| address::is_same(&mailbox.address, contact))
    };
    // Every typed address gets every item, so naming all the contacts is no way out.
    for theirs in draft.items.iter().filter(|item| is_typed(&item.to)) {
        if draft.items.iter().any(|item| is_foreign(item, theirs)) {
            return Some(format!(
                "{} would get other customers' events too. Leave To empty to send each their own",
                theirs.to
            ));
        }
    }
    None
}

/// Whether `item` is known to be about somebody else than `theirs`. Without a contact, it is so only when both were
/// divided out of one mail.
fn is_foreign(item: &Item, theirs: &Item) -> bool {
    if item.to.is_empty() {
        item.source == theirs.source
    } else {
        !address::is_same(&item.to, &theirs.to)
    }
}

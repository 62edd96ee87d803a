//! Says what each entry of the journal becomes under a desk's removals.

use std::{cmp::Reverse, collections::HashMap};

use jiff::Timestamp;
use regex::{Regex, RegexBuilder};
use serde_json::Value;

use super::{
    people::{ERASED, People, erased_at},
    removal::{Erasure, Removal, Removals},
};
use crate::{
    address_hash::AddressHash,
    content_id::ContentId,
    desk::{
        cases::{CaseChange, CaseId, Party, Reply, ReplyHeader, WrittenMessage},
        entry::{Change, Entry, Subject},
    },
    sorting::Sorting,
};

/// The fields of an entry that hold free words.
const PROSE_FIELDS: [&str; 7] = [
    "text", "excerpt", "subject", "reason", "query", "detail", "cause",
];

/// Each removal covers only the entries that stand before it, so each comes with its position.
#[derive(Default)]
pub struct Scrubber {
    messages: HashMap<ContentId, i64>,
    cases: HashMap<CaseId, i64>,
    queries_before: Option<Timestamp>,
    erasures: Vec<(i64, Erasure)>,
    people: People,
    names: Option<Regex>,
}

impl Scrubber {
    pub fn of(removals: &Removals) -> Self {
        let mut scrubber = Self::default();
        for (entry, removal) in removals.iter() {
            scrubber.add(entry.position, removal);
        }
        scrubber
    }

    /// Add the earliest first.
    pub fn add(&mut self, position: i64, removal: &Removal) {
        match removal {
            Removal::Mail { messages } => self
                .messages
                .extend(messages.iter().map(|remnant| (remnant.message, position))),
            Removal::Cases { cases } => self
                .cases
                .extend(cases.iter().map(|&case| (case, position))),
            Removal::Queries { before } => {
                self.queries_before = self.queries_before.max(Some(*before))
            }
            Removal::Person(erasure) => {
                self.erasures.push((position, erasure.clone()));
                self.people = self
                    .erasures
                    .iter()
                    .map(|(_, erasure)| erasure.person.clone())
                    .collect();
            }
        }
    }

    /// Also takes these names of the last erased person out of free words. They are stored nowhere.
    pub fn add_names(&mut self, names: &[String]) {
        // Of two names that start alike, the first in the pattern wins. A name may also end in a dot.
        let mut longest_first = Vec::from_iter(names.iter().map(|name| regex::escape(name)));
        longest_first.order_by(|name| Reverse(name.len()));
        let choices = longest_first.join("|");
        let built = RegexBuilder::new(&format!(r"\b{{start-half}}(?:{choices})\b{{end-half}}"))
            .case_insensitive(true)
            .build();
        self.names = built.ok().filter(|_| !names.is_empty());
    }

    /// `None` if the entry stays as it is.
    pub fn scrubbed(&self, entry: &Entry) -> Option<Entry> {
        let mut new = entry.clone();
        let is_covered =
            |position: Option<&i64>| position.is_some_and(|&position| entry.position < position);
        match (&entry.act.subject, &mut new.act.change) {
            (Subject::Removals, _) => return None,
            (Subject::Message(message), change) if is_covered(self.messages.get(message)) => {
                *change = Change::Forgotten
            }
            (_, change @ Change::Searched { .. }) if Some(entry.at) < self.queries_before => {
                *change = Change::Forgotten
            }
            (Subject::Case(case), Change::Case(change)) if is_covered(self.cases.get(case)) => {
                drop_words(change)
            }
            (_, Change::Case(CaseChange::Replied { reply }))
                if self.messages.contains_key(&reply.message) =>
            {
                drop_reply(reply)
            }
            _ => {}
        }
        if !self.erasures.is_empty() {
            self.erase_people(&mut new);
        }
        (new != *entry).then_some(new)
    }

    fn erase_people(&self, entry: &mut Entry) {
        let (position, subject) = (entry.position, entry.act.subject.clone());
        let covers = |(erased_at, erasure): &(i64, Erasure)| {
            position < *erased_at && !erasure.spared.contains(&subject)
        };
        let is_due = |hash: &AddressHash| {
            self.erasures
                .iter()
                .any(|erasure| erasure.1.person == *hash && covers(erasure))
        };
        let places_in = |text: &str| {
            let found = self.people.found_in(text).into_iter();
            Vec::from_iter(
                found
                    .filter(|(_, hash)| is_due(hash))
                    .map(|(place, _)| place),
            )
        };
        let is_theirs = |address: &String| !places_in(address).is_empty();
        // The do-not-report list goes on working by the hash.
        if let Subject::Recipient(address) = &mut entry.act.subject
            && let Some(hash) = self.people.hash_of(address).filter(is_due)
        {
            hash.as_str().clone_into(address);
        }
        if let Change::Case(change) = &mut entry.act.change {
            match change {
                CaseChange::Replied { reply } if is_theirs(&reply.from) => drop_reply(reply),
                CaseChange::MessageQueued { message }
                    if message
                        .recipients
                        .iter()
                        .chain(&message.reporter)
                        .any(is_theirs) =>
                {
                    drop_message(message)
                }
                CaseChange::NoticeQueued { notice } if notice.recipients.iter().all(is_theirs) => {
                    drop_words(change)
                }
                _ => {}
            }
        }
        let names = self
            .names
            .as_ref()
            .filter(|_| self.erasures.last().is_some_and(covers));
        let Ok(mut json) = serde_json::to_value(&entry.act.change) else {
            return;
        };
        for_each_text(&mut json, "", &|field, text| {
            *text = erased_at(text, places_in(text));
            if let Some(names) = names.filter(|_| PROSE_FIELDS.contains(&field)) {
                *text = names.replace_all(text, ERASED).into_owned();
            }
        });
        // No field that refuses some texts can hold an address, but if one did, the address must still go.
        entry.act.change = serde_json::from_value(json).unwrap_or(Change::Forgotten);
    }
}

/// Goes through the JSON, so that no field which a later release adds can keep an address.
fn for_each_text(json: &mut Value, field: &str, change: &dyn Fn(&str, &mut String)) {
    match json {
        Value::String(text) => change(field, text),
        Value::Array(items) => items
            .iter_mut()
            .for_each(|item| for_each_text(item, field, change)),
        Value::Object(fields) => fields
            .iter_mut()
            .for_each(|(field, value)| for_each_text(value, field, change)),
        _ => {}
    }
}

/// Leaves the step, its times and the customer's addresses, which the figures and the state are worked out from.
fn drop_words(change: &mut CaseChange) {
    match change {
        CaseChange::Noted { text }
        | CaseChange::MeasureEnded { detail: text, .. }
        | CaseChange::ActionEnded { detail: text, .. }
        | CaseChange::NoticeUncertain { cause: text, .. }
        | CaseChange::NoticeNotSent { cause: text, .. }
        | CaseChange::MessageFailed { cause: text, .. }
        | CaseChange::AnswerQueued {
            recipient: text, ..
        }
        | CaseChange::ReporterAnswered {
            recipient: text, ..
        } => *text = ERASED.into(),
        CaseChange::MeasureApproved { approval } => approval.reason = ERASED.into(),
        CaseChange::OpenedByHand(allegation) => allegation.url = None,
        CaseChange::NoticeQueued { notice } => {
            notice.subject = ERASED.into();
            notice.text = ERASED.into();
            notice.references.clear();
        }
        CaseChange::Replied { reply } => drop_reply(reply),
        CaseChange::MessageQueued { message } => drop_message(message),
        CaseChange::MessageSent { refused, .. } => refused.clear(),
        _ => {}
    }
}

fn drop_reply(reply: &mut Reply) {
    reply.from = ERASED.into();
    reply.excerpt = ERASED.into();
    reply.header = ReplyHeader::default();
    reply.expects_answer = false;
    if !reply.kind.is_from_customer_side() {
        reply.failed.fill(ERASED.into());
    }
}

fn drop_message(message: &mut WrittenMessage) {
    if message.party != Party::Customer {
        message.recipients = vec![ERASED.into()];
    }
    message.reporter = None;
    message.subject = ERASED.into();
    message.text = ERASED.into();
    message.attachments.clear();
    message.references.clear();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::desk::Act;

    #[test]
    fn each_name_goes_whole() {
        let mut scrubber = Scrubber::default();
        let erasure = Erasure {
            person: AddressHash::new("key", "ann@home.example"),
            with_mentions: false,
            spared: Vec::new(),
        };
        scrubber.add(2, &Removal::Person(erasure));
        scrubber.add_names(&["Ann Lee", "Ann Lee Smith", "Lee Jr."].map(String::from));
        let note = |text: &str| CaseChange::Noted { text: text.into() };
        let entry = Entry {
            act: Act::on_case(
                "K7Q2M3X".parse().unwrap(),
                note("Ann Lee Smith and Lee Jr. rang Joann Lee"),
            ),
            at: Timestamp::UNIX_EPOCH,
            analyst: "alice".into(),
            position: 1,
        };
        assert_eq!(
            scrubber.scrubbed(&entry).unwrap().act.change,
            Change::Case(note("(erased) and (erased) rang Joann Lee"))
        );
    }
}

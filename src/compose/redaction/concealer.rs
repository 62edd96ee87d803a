//! Redacts single pieces of a complaint, for a mail that is made from many complaints.
//!
//! Nobody reads hundreds of those through, so an address that may be a person's is hidden without asking.

use std::sync::Arc;

use super::{
    addresses::is_role,
    layers::Layers,
    people::People,
    redactor::Redactor,
    remaining::{self, RemainingAddress},
    scrub::Scrubber,
    terms::Terms,
    words::Scope,
};
use crate::{
    compose::{
        archives,
        draft::{Draft, Purpose},
        evidence::Sample,
        rewrite::rewrite,
    },
    report::{Event, Report, mime::Entity, warning::Code},
};

const LARGEST_WHOLE_SAMPLE: usize = 512 * 1024;

/// Hides the people of one complaint.
pub struct Concealer<'a> {
    key: &'a [u8],
    report: &'a Report,
    people: People,
    scrubber: Scrubber,
}

impl<'a> Concealer<'a> {
    pub fn new(report: &'a Report, key: &'a [u8]) -> Self {
        let forward = Draft {
            purpose: Purpose::Forward,
            ..Draft::default()
        };
        let people = People::find(&forward, report, &Layers::of(&forward, report));
        let terms = Terms::for_people(key, &people);
        Self {
            key,
            report,
            people,
            scrubber: Scrubber { terms },
        }
    }

    pub fn hidden_addresses(&self) -> impl Iterator<Item = &str> {
        let people = self.people.hidden.iter();
        people.map(|person| person.address.as_str())
    }

    pub fn tokens(&self) -> Vec<String> {
        self.scrubber.terms.tokens()
    }

    /// A subject, a URL or a log line of `event`.
    pub fn text(&self, text: &str, event: &Event) -> String {
        let scrubbed = self.scrubber.scrub_text(text, Scope::Prose);
        self.for_the_rest(&as_message(&scrubbed), event)
            .scrub_text(&scrubbed, Scope::Prose)
    }

    /// The original of `event`. A body that is large, or that cannot be redacted in full, is left out.
    pub fn sample(&self, original: &Arc<Entity>, event: &Event) -> Sample {
        let is_header_only = original.raw.len() > LARGEST_WHOLE_SAMPLE
            || self.report.warnings.has(Code::LimitExceeded)
            || !archives::going_out(&Draft::default(), original).is_empty();
        let mail = if is_header_only {
            parse(original.raw_header().to_vec())
        } else {
            Arc::clone(original)
        };
        let scrubbed = rewrite(&mail, &mut Redactor::new(&self.scrubber));
        let for_the_rest = self.for_the_rest(&scrubbed, event);
        Sample {
            bytes: rewrite(&parse(scrubbed), &mut Redactor::new(&for_the_rest)),
            is_header_only,
        }
    }

    /// Hides what the first round leaves: strangers' addresses, a reporter that is a desk, and the recipients of an
    /// event that comes after the limit in a long table.
    fn for_the_rest(&self, message: &[u8], event: &Event) -> Scrubber {
        let mut rest = remaining::list(message, &[], &self.tokens(), &self.people.senders);
        rest.retain(|address| !address.is_expected);
        for address in event.recipients.iter().chain(&event.reporter) {
            rest.push(RemainingAddress {
                address: address.clone(),
                is_expected: is_role(address),
            });
        }
        hiding(&rest, self.key)
    }
}

pub struct RedactedNote {
    pub text: String,
    /// The addresses that it still has, and that may be a person's.
    pub remaining: Vec<RemainingAddress>,
}

/// Hides the `complainants` that the operator's note names, and other people too if the draft asks for that.
pub fn redact_note(draft: &Draft, complainants: &[String], key: &[u8]) -> RedactedNote {
    let mut hidden = Vec::new();
    let mut remaining = Vec::new();
    for found in remaining::list(&as_message(&draft.note), &[], &[], &[]) {
        let is_complainant = complainants.contains(&found.address);
        if is_complainant || (draft.redact_remaining && !found.is_expected) {
            hidden.push(found);
        } else if !found.is_expected {
            remaining.push(found);
        }
    }
    RedactedNote {
        text: hiding(&hidden, key).scrub_text(&draft.note, Scope::Prose),
        remaining,
    }
}

fn hiding(addresses: &[RemainingAddress], key: &[u8]) -> Scrubber {
    let mut terms = Terms::default();
    terms.add_remaining(key, addresses);
    Scrubber { terms }
}

fn as_message(text: &str) -> Vec<u8> {
    format!("Content-Type: text/plain; charset=utf-8\r\n\r\n{text}").into_bytes()
}

fn parse(message: Vec<u8>) -> Arc<Entity> {
    Entity::parse(message.into(), &mut Default::default())
}

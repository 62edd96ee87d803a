//! Whom each message is reported to, and which are repeats of one another.

use std::collections::HashMap;

use super::run::{Fate, Line, Request, Spam};
use crate::{
    compose::{Item, Purpose},
    workflow::drafts::{
        composing::{self, About, Subject},
        from_messages::Origin,
        recipients::{self, Reach},
    },
};

/// Messages from one source, with one sender's domain and subject. One report stands for them all.
pub struct Repeats {
    pub recipient: String,
    pub spams: Vec<Spam>,
}

pub fn item_for(request: &Request, spam: Spam) -> anyhow::Result<Item> {
    let targets = &request.targets;
    let origin = Origin::of(&targets.table.read(), targets, spam.message, false)?;
    let decisions = request.desk.decisions();
    let subject = Subject {
        source: Some(origin.source),
        decisions: Some(&decisions),
        ..Subject::file(origin.handle.read()?)
    };
    let item = composing::start_item(request.config, Purpose::Report, About::Message, subject).item;
    anyhow::ensure!(!item.is_confidential, "it is confidential");
    Ok(item)
}

/// Takes up to `most` of `spams`. One that cannot be read or has no contact gets its line, and does not count.
pub fn next_repeats(
    request: &Request,
    spams: &mut impl Iterator<Item = Spam>,
    most: usize,
    lines: &mut Vec<Line>,
) -> Vec<Repeats> {
    let mut sorted: Vec<Repeats> = Vec::new();
    let mut places = HashMap::new();
    let mut taken = 0;
    while taken < most
        && let Some(spam) = spams.next()
    {
        let item = match item_for(request, spam) {
            Ok(item) => item,
            Err(error) => {
                lines.push(spam.line(Fate::Skipped, "", &error.to_string()));
                continue;
            }
        };
        let recipient = match trusted_recipient(request, &item) {
            Ok(recipient) => recipient,
            Err(detail) => {
                lines.push(spam.line(Fate::NoContact, "", &detail));
                continue;
            }
        };
        taken += 1;
        let key = [
            &recipient.to_lowercase(),
            item.field("Source-IP"),
            item.field("Reported-Domain"),
            &item.subject,
        ]
        .map(str::to_owned);
        let place = *places.entry(key).or_insert(sorted.len());
        match sorted.get_mut(place) {
            Some(repeats) => repeats.spams.push(spam),
            None => sorted.push(Repeats {
                recipient,
                spams: vec![spam],
            }),
        }
    }
    sorted
}

/// The contacts table outranks every look-up, so the network is asked only where the table has nobody.
fn trusted_recipient(request: &Request, item: &Item) -> Result<String, String> {
    let mut failures = Vec::new();
    let mut reaches = vec![Reach::Offline, request.reach];
    reaches.dedup();
    for reach in reaches {
        let findings = recipients::find(request.config, item, request.feedback_type, reach);
        if let Some(trusted) = findings
            .suggestions
            .into_iter()
            .find(|suggestion| suggestion.is_trusted)
        {
            return Ok(trusted.address);
        }
        failures = findings.failures;
    }
    Err(match item.field("Source-IP") {
        _ if !failures.is_empty() => failures.join("; "),
        "" => "its header shows no source".into(),
        source => format!("no trusted contact is known for {source}"),
    })
}

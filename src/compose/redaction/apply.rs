//! Redacts all that a message takes from its original, and says what that changed.

use std::sync::Arc;

use super::{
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
        draft::{Draft, Enclosure},
        error::Error,
        report_fields,
        rewrite::rewrite,
        uri,
    },
    report::{Report, fields, headers::Headers, mime::Entity},
};

/// Everything in an outgoing message that may name a person.
#[derive(Clone)]
pub struct Content {
    pub original: Arc<Entity>,
    /// The fields of the feedback report.
    pub fields: Headers,
    pub note: String,
}

pub struct Redaction {
    pub content: Content,
    /// What was done, a sentence each.
    pub changes: Vec<String>,
    /// The tokens that stand for hidden addresses. There are none if nothing was replaced.
    pub tokens: Vec<String>,
    /// The addresses that the originals were sent from.
    senders: Vec<String>,
}

impl Redaction {
    /// The addresses that can still be read in the finished `message`, apart from its own `envelope`.
    pub fn remaining_in(&self, message: &[u8], envelope: &[String]) -> Vec<RemainingAddress> {
        remaining::list(message, envelope, &self.tokens, &self.senders)
    }
}

/// Hides the recipients and complainants of `report`, and the addresses in `also`.
///
/// The original in `content` must be the very message that `report` was read from.
pub fn redact(
    draft: &Draft,
    report: &Report,
    content: &Content,
    key: &[u8],
    also: &[RemainingAddress],
) -> Result<Redaction, Error> {
    let layers = Layers::of(draft, report);
    let people = People::find(draft, report, &layers);
    let mut terms = Terms::for_people(key, &people);
    if terms.addresses.is_empty() {
        return Err(Error::NothingToRedact);
    }
    terms.add_remaining(key, also);
    let mut tokens = terms.tokens();

    let scrubber = Scrubber { terms };
    let original = rewrite(&content.original, &mut Redactor::new(&scrubber));
    let redacted = Content {
        original: Entity::parse(original.into(), &mut Default::default()),
        fields: redact_fields(&content.fields, &scrubber),
        note: scrubber.scrub_text(&content.note, Scope::Prose),
    };

    let is_original_changed = if draft.enclosure == Enclosure::HeadersOnly {
        redacted.original.raw_header() != content.original.raw_header()
    } else {
        redacted.original.raw != content.original.raw
    };
    let is_changed = is_original_changed
        || redacted.note != content.note
        || !redacted.fields.iter().eq(content.fields.iter());
    let mut changes = Vec::new();
    if !is_changed {
        tokens.clear();
    } else if also.is_empty() {
        changes.push(
            "We redacted the recipients' addresses and names where we found them (RFC 6590)."
                .into(),
        );
    } else {
        changes.push(
            "We redacted addresses, and the recipients' names, where we found them (RFC 6590)."
                .into(),
        );
    }
    if is_changed && !archives::going_out(draft, &content.original).is_empty() {
        changes.push("We did not redact the contents of attached archives.".into());
    }
    Ok(Redaction {
        content: redacted,
        changes,
        tokens,
        senders: people.senders,
    })
}

/// A field that is no longer valid once it is redacted is left out.
fn redact_fields(fields: &Headers, scrubber: &Scrubber) -> Headers {
    let mut redacted = Headers::default();
    for (name, value) in fields.iter() {
        if let Some(value) = redact_field(name, value, scrubber) {
            redacted.push(name, &value);
        }
    }
    redacted
}

/// The value for a field of our own report, or `None` if no valid one is left once it is redacted.
fn redact_field(name: &str, value: &str, scrubber: &Scrubber) -> Option<String> {
    if report_fields::REQUIRED.contains(&name) {
        return Some(value.to_owned());
    }
    let syntax = fields::find(name)?.syntax;
    let if_valid = |redacted: String| syntax.check(&redacted).is_ok().then_some(redacted);
    let scrubbed = |scope| scrubber.scrub_text(value, scope);
    match name {
        "Reported-URI" => if_valid(uri::strict(&scrubbed(Scope::Prose))?),
        // A recipient's `john.doe` also matches in `john@doe.example`, and takes the `@` with it.
        "Original-Mail-From" | "Original-Rcpt-To" | "Removal-Recipient" => {
            if_valid(scrubbed(Scope::Compounds)).or_else(|| if_valid(scrubbed(Scope::Addresses)))
        }
        _ => if_valid(scrubbed(Scope::Compounds)),
    }
}

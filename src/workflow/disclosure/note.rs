//! The note of a customer's mail: adding the complainant's words to it, and pointing out what it gives away.

use super::addressee::Addressee;
use crate::{
    compose::{
        Draft, Item,
        checks::{Check, Level},
        personal::{self, Kind},
    },
    index::owners::Owners,
    report::Report,
    text,
};

const HEADING: &str = "The complainant writes:";
const MOST_NAMED: usize = 4;
const SHORTEST_NAME: usize = 3;

pub fn has_their_words(note: &str) -> bool {
    note.contains(HEADING)
}

/// The note with the complainant's words at its end, or without them if it had them.
pub fn with_their_words_toggled(note: &str, item: &Item) -> String {
    if let Some((above, rest)) = note.split_once(HEADING) {
        // The analyst may have written on below the quotation, or between its parts.
        let is_quoted = |paragraph: &&str| paragraph.lines().any(|line| line.starts_with('>'));
        let below = rest
            .split("\n\n")
            .skip(1)
            .filter(|paragraph| !is_quoted(paragraph));
        let own = Vec::from_iter([above.trim_end()].into_iter().chain(below));
        return own.join("\n\n").trim().to_owned();
    }
    let words = item
        .screening
        .as_ref()
        .map_or("", |screening| &screening.their_words);
    let quoted = text::safe_lines(words).replace('\n', "\n> ");
    format!("{note}\n\n{HEADING}\n> {quoted}")
        .trim_start()
        .to_owned()
}

/// One warning for each kind of detail that the note has. Addresses are checked as the mail is built.
pub fn checks(draft: &Draft, item: &Item, owners: &Owners) -> Vec<Check> {
    let Some(screening) = &item.screening else {
        return Vec::new();
    };
    let note = draft.note.replace("\n> ", "\n");
    let mut names = Vec::new();
    for known in screening
        .names
        .iter()
        .flat_map(|name| name.split([' ', ',']))
    {
        if known.len() >= SHORTEST_NAME && note.contains(known) {
            names.push(known.to_owned());
        }
    }
    // The analyst's own greeting and signature name the customer and the desk.
    if let Some((_, theirs)) = note.split_once(HEADING) {
        names.extend(personal::texts_of(Kind::Signer, theirs));
        names.extend(personal::texts_of(Kind::Greeted, theirs));
    }
    let addressee = Addressee::new(
        screening.customer.as_deref(),
        &[],
        &Report::default(),
        owners,
    );
    let findings = [
        ("note-has-name", "a name", names),
        (
            "note-has-phone",
            "a phone number",
            personal::texts_of(Kind::Phone, &note),
        ),
        (
            "note-has-street",
            "a street address",
            personal::texts_of(Kind::Street, &note),
        ),
        (
            "note-has-customer",
            "another customer",
            addressee.other_customers_in(&note),
        ),
    ];
    let mut checks = Vec::new();
    for (name, what, found) in findings {
        let mut quoted: Vec<&str> = Vec::new();
        for words in &found {
            if !found
                .iter()
                .any(|other| other != words && other.contains(words.as_str()))
                && !quoted.contains(&words.as_str())
            {
                quoted.push(words);
            }
        }
        quoted.truncate(MOST_NAMED);
        if !quoted.is_empty() {
            checks.push(Check {
                name,
                level: Level::Warning,
                message: format!("The note has {what}: {}", quoted.join("; ")),
            });
        }
    }
    checks
}

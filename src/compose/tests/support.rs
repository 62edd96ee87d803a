//! Drafts to start from, and ways to read what they give.

use std::collections::BTreeMap;

use crate::{
    compose::{
        Composed, Draft, Error, Item, Settings, build,
        checks::{self, Check, DeskFacts, Level},
    },
    report::{
        Options, Report,
        content::Content,
        headers::decode_words,
        mime::Entity,
        samples::{now, read},
    },
};

/// An abuse report about `original`, with its fields prefilled.
pub fn draft(original: impl AsRef<[u8]>) -> Draft {
    let items = vec![Item::prefilled(
        original.as_ref().to_vec().into(),
        &read(&original).message,
        &Options::default(),
    )];
    Draft {
        feedback_type: "abuse".into(),
        from: "Desk <abuse@desk.example>".into(),
        to: "abuse@isp.example".into(),
        items,
        ..Draft::default()
    }
}

/// The same report, to be redacted.
pub fn redacted(original: impl AsRef<[u8]>) -> Draft {
    Draft {
        redact: true,
        ..draft(original)
    }
}

pub fn set_field(draft: &mut Draft, name: &str, value: &str) {
    draft.items[0].fields.insert(name.into(), value.into());
}

/// The built-in templates, a fixed key and a fixed time.
pub fn settings() -> Settings<'static> {
    static NO_TEMPLATES: BTreeMap<String, String> = BTreeMap::new();
    Settings {
        templates: &NO_TEMPLATES,
        redaction_key: b"key",
        attachments: &[],
        copies: &[],
        now: now(),
        id: "id1",
    }
}

pub fn try_build(draft: &Draft) -> Result<Composed, Error> {
    build(draft, &settings()).map(|(composed, _)| composed)
}

/// The message that a draft gives, as its receiver reads it.
pub fn sent(draft: &Draft) -> Report {
    read(try_build(draft).unwrap().bytes)
}

/// The text of part 1.
pub fn description_of(report: &Report) -> String {
    Content::of(report.description.as_ref().unwrap()).text
}

/// Every header value and decoded body of a message, at any depth.
pub fn decoded(entity: &Entity) -> String {
    let mut text = String::new();
    for (_, value) in entity.headers.iter() {
        text += &decode_words(value);
        text.push('\n');
    }
    let mut children = String::new();
    for child in entity.parts.iter().chain(&entity.enclosed) {
        children += &decoded(child);
    }
    if children.is_empty() {
        text + &entity.text()
    } else {
        text + &children
    }
}

/// All that can be read in the message that a draft gives, in lower case.
pub fn readable(draft: &Draft) -> String {
    decoded(&sent(draft).message).to_lowercase()
}

#[track_caller]
pub fn assert_lacks(text: &str, secrets: &[&str]) {
    for secret in secrets {
        assert!(!text.contains(secret), "{secret} is in:\n{text}");
    }
}

#[track_caller]
pub fn assert_has(text: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(text.contains(piece), "{piece} is not in:\n{text}");
    }
}

pub fn checks_of(draft: &Draft, desk: &DeskFacts) -> Vec<Check> {
    let (composed, original) = build(draft, &settings()).unwrap();
    checks::run(draft, &composed, &original, desk)
}

pub fn check_names(draft: &Draft, desk: &DeskFacts) -> Vec<&'static str> {
    checks_of(draft, desk)
        .iter()
        .map(|check| check.name)
        .collect()
}

pub fn check_levels(draft: &Draft, desk: &DeskFacts) -> Vec<(&'static str, Level)> {
    let checks = checks_of(draft, desk);
    checks
        .iter()
        .map(|check| (check.name, check.level))
        .collect()
}

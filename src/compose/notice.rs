//! The subject and the body of a notice, which tells a customer about their case.

use std::collections::BTreeMap;

use mail_builder::mime::MimePart;

use super::{
    case_mail::{Notice, Stage, in_utc},
    composed::Settings,
    draft::{Draft, Enclosure, Item},
    enclose::{Enclosed, enclose},
    error::Error,
    evidence::{Evidence, Sample},
    mime_body,
    redaction::{self, RemainingAddress},
    template,
};
use crate::{report::mime::Entity, text};

const REDACTED: &str = "We redacted the addresses and names of recipients and reporters where we found them (RFC 6590).";

pub struct Written {
    pub subject: String,
    pub body: MimePart<'static>,
    pub changes: Vec<String>,
    /// The addresses in the note that may be a person's. The evidence has none.
    pub remaining: Vec<RemainingAddress>,
}

pub fn write(
    draft: &Draft,
    item: &Item,
    notice: &Notice,
    from: &str,
    settings: &Settings,
) -> Result<Written, Error> {
    if notice.needs_note && draft.note.trim().is_empty() {
        let problem = "the customer has heard of every report, so only a note would be new";
        return Err(Error::in_field("Note", problem.into()));
    }
    let note = redaction::redact_note(draft, &notice.complainants, settings.redaction_key);
    let evidence = Evidence::unpack(item.original.clone());
    let mut changes = vec![REDACTED.to_owned()];
    let mut samples = Vec::new();
    for sample in &evidence.samples {
        samples.push(enclose_sample(sample, draft.enclosure, &mut changes)?);
    }

    let facts = facts_table(notice);
    let deadline = in_utc(notice.deadline);
    let attachments = describe_attachments(&evidence);
    let all_changes = changes.join("\n");
    let offender = text::safe(&notice.offender);
    let cases = notice.cases.join(", ");
    let placeholders = BTreeMap::from([
        ("note", note.text.trim()),
        ("facts", &facts),
        ("changes", &all_changes),
        ("attachments", &attachments),
        ("from", from),
        ("case", &cases),
        ("offender", &offender),
        ("category", &notice.category),
        ("deadline", &deadline),
    ]);
    let name = template_name(notice.stage);
    let words = template::fill(name, settings.templates, &placeholders)?;
    Ok(Written {
        subject: subject(notice),
        body: mime_body::notice(&words, &evidence, samples, settings.id),
        changes,
        remaining: note.remaining,
    })
}

fn template_name(stage: Stage) -> &'static str {
    match stage {
        Stage::First => "notice",
        Stage::Reminder => "reminder",
        Stage::FinalWarning => "final-warning",
    }
}

fn subject(notice: &Notice) -> String {
    let start = match notice.stage {
        Stage::First => "Abuse notice",
        Stage::Reminder => "Reminder",
        Stage::FinalWarning => "Final warning",
    };
    let offender = text::safe(&notice.offender);
    let mut subject = format!("{start}: {} reports about {offender}", notice.category);
    for case in &notice.cases {
        subject += &format!(" [case {case}]");
    }
    subject
}

fn facts_table(notice: &Notice) -> String {
    let mut table = String::new();
    for fact in &notice.facts {
        let label = format!("{}:", fact.label);
        table += &format!("  {label:<12} {}\n", text::safe(&fact.value));
    }
    table
}

fn describe_attachments(evidence: &Evidence) -> String {
    let mut sentences = vec!["The attached events.csv lists the events.".to_owned()];
    if !evidence.log_lines.is_empty() {
        sentences.push("log.txt has some lines from the reporters' logs.".into());
    }
    match evidence.samples.len() {
        0 => {}
        1 => sentences.push("One of the reported messages is attached.".into()),
        count => sentences.push(format!("{count} of the reported messages are attached.")),
    }
    sentences.join(" ")
}

/// A sample that SMTP cannot carry must not hold the notice up, so its header goes alone.
fn enclose_sample(
    sample: &Sample,
    enclosure: Enclosure,
    changes: &mut Vec<String>,
) -> Result<Enclosed, Error> {
    let mail = Entity::parse(sample.bytes.clone().into(), &mut Default::default());
    let mut own_changes = Vec::new();
    let enclosed = match enclose(&mail, enclosure, &mut own_changes) {
        Ok(enclosed) if !sample.is_header_only => enclosed,
        _ => {
            own_changes = vec!["Of some messages we attached only the header.".into()];
            enclose(&mail, Enclosure::HeadersOnly, &mut own_changes)?
        }
    };
    own_changes.retain(|change| !changes.contains(change));
    changes.extend(own_changes);
    Ok(enclosed)
}

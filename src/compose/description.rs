//! Part 1, which a person reads. It says enough to act on without the other parts (RFC 6650 §5.4).

use std::collections::BTreeMap;

use super::{
    case_mail::MessageKind,
    draft::{Draft, Item, Purpose},
    error::Error,
    report_fields, template,
};
use crate::{
    report::{auth_results, fields, headers::Headers, links},
    text,
};

const LONGEST_VALUE: usize = 900;
const DEALT_WITH: &str = "We have dealt with it, and the case is now resolved.";

/// What part 1 tells. All of it has been redacted already, if the draft asks for that.
pub struct Description<'a> {
    pub draft: &'a Draft,
    pub from: &'a str,
    pub note: &'a str,
    /// The fields of the feedback report.
    pub fields: &'a Headers,
    pub original_header: &'a Headers,
    pub original_subject: &'a str,
    /// What was done to the evidence, a sentence each.
    pub changes: &'a [String],
}

impl Description<'_> {
    pub fn text(&self, own_templates: &BTreeMap<String, String>) -> Result<String, Error> {
        let message = self.draft.items.first().and_then(Item::message);
        let kind = message.map(|message| message.kind);
        let template_name = match self.draft.purpose {
            Purpose::Report => &self.draft.feedback_type,
            Purpose::Reply if kind == Some(MessageKind::Result) => "result",
            Purpose::Forward | Purpose::Reply | Purpose::Notice | Purpose::Message => {
                self.draft.purpose.name()
            }
        };
        let case = self.draft.case_mail().map_or("", |mail| &mail.case);
        let reference = match case {
            "" => String::new(),
            _ => format!("Our reference is [case {case}]. Please keep it in any reply."),
        };
        let outcome = message.and_then(|message| message.outcome.as_deref());
        let facts = self.facts();
        let changes = self.changes.join("\n");
        let subject = text::safe(self.original_subject);
        let placeholders = BTreeMap::from([
            ("note", self.note.trim()),
            ("facts", &facts),
            ("case", case),
            ("outcome", outcome.unwrap_or(DEALT_WITH)),
            ("reference", &reference),
            ("changes", &changes),
            ("from", self.from),
            ("attachments", "The report is attached."),
            ("type", &self.draft.feedback_type),
            ("subject", &subject),
            ("source_ip", self.first_value("Source-IP")),
            ("arrival_date", self.first_value("Arrival-Date")),
            ("domain", self.first_value("Reported-Domain")),
        ]);
        template::fill(template_name, own_templates, &placeholders)
    }

    fn first_value(&self, name: &str) -> &str {
        without_ip_tag(self.fields.get(name).unwrap_or_default())
    }

    /// The table that takes the place of `{facts}`.
    fn facts(&self) -> String {
        let mut table = String::new();
        for (name, value) in self.fields.iter() {
            if self.is_worth_telling(name) {
                let label = fields::find(name).map_or(name, |field| field.label);
                table += &row(label, &for_a_person(name, value));
            }
        }
        if self.draft.purpose == Purpose::Report {
            for name in ["From", "Subject", "Message-ID"] {
                if let Some(value) = self.original_header.text(name) {
                    table += &row(name, &value);
                }
            }
        }
        table
    }

    fn is_worth_telling(&self, field_name: &str) -> bool {
        match self.draft.purpose {
            Purpose::Report => !report_fields::REQUIRED.contains(&field_name),
            Purpose::Forward | Purpose::Reply | Purpose::Notice | Purpose::Message => {
                ["Source-IP", "Arrival-Date", "Original-Mail-From"].contains(&field_name)
            }
        }
    }
}

fn row(label: &str, value: &str) -> String {
    let label = format!("{label}:");
    let value = text::safe(text::clip(value, LONGEST_VALUE));
    format!("  {label:<12} {value}\n")
}

/// A field's value without the syntax that only a program needs, and with no link that can be clicked.
fn for_a_person(name: &str, value: &str) -> String {
    match name {
        "Reported-URI" => links::defang(value),
        "Authentication-Results" => verdicts(value).unwrap_or_else(|| value.to_owned()),
        _ => without_ip_tag(value).to_owned(),
    }
}

fn without_ip_tag(value: &str) -> &str {
    value.trim_start_matches("IPv6:")
}

/// The verdicts in short, as in `spf pass, dkim fail`, if the field has any.
fn verdicts(value: &str) -> Option<String> {
    let mut short = Vec::new();
    for verdict in auth_results::parse(value).verdicts {
        short.push(format!("{} {}", verdict.method, verdict.result));
    }
    (!short.is_empty()).then(|| short.join(", "))
}

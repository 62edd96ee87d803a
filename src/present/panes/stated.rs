//! The machine-readable fields of a report, decoded for people.

use jiff::ZonedDateTime;
use mail_parser::decoders::base64::base64_decode;

use super::rows::{LABEL_WIDTH, row};
use crate::{
    present::{
        document::{Document, Tone},
        words::local_time,
    },
    report::{
        Format, Report, address,
        auth_results::{self, AuthResults},
        date,
        fields::{self, Count, Field, Syntax},
        headers::decode_words,
        links,
        warning::Severity,
    },
    text,
};

/// Adds the report's fields, except those that the rows of its facts have shown already.
pub fn add_beyond_facts(report: &Report, now: &ZonedDateTime, document: &mut Document) {
    // Beyond this, a hostile report is shown field by field with no effort to avoid repeats.
    const MOST_COMPARED: usize = 200;
    for (index, (name, value)) in report.fields.iter().enumerate() {
        let is_repeat = index < MOST_COMPARED
            && fields::find(name).is_some_and(|field| is_shown_as_fact(report, field, value));
        if !is_repeat {
            add_field(name, value, now, document);
        }
    }
}

fn is_shown_as_fact(report: &Report, field: &Field, value: &str) -> bool {
    let is_fact = match field.name {
        "Feedback-Type" => true,
        _ if report.format != Format::Arf => false,
        "Source-IP" | "Arrival-Date" | "Reported-Domain" | "Reported-URI" | "Incidents" => true,
        "Source-Port" => report.facts.source_ip.is_some(),
        "Received-Date" => !report.fields.has("Arrival-Date"),
        "Original-Mail-From" | "Original-Rcpt-To" | "Removal-Recipient" => {
            !address::list(value).is_empty()
        }
        _ => false,
    };
    if !is_fact {
        return false;
    }
    let is_wrongly_repeated =
        field.count != Count::Many && report.fields.all(field.name).nth(1).is_some();
    let fault = field.syntax.check(value).err();
    !is_wrongly_repeated && fault.is_none_or(|fault| fault.code.severity() == Severity::Note)
}

pub fn add_field(name: &str, value: &str, now: &ZonedDateTime, document: &mut Document) {
    let Some(field) = fields::find(name) else {
        document
            .label(Tone::Dim, name, LABEL_WIDTH)
            .line(Tone::Plain, &decode_words(value));
        return;
    };
    if field.syntax == Syntax::AuthResults {
        let results = auth_results::parse(value);
        if !results.verdicts.is_empty() {
            return add_verdicts(&results, document);
        }
    }
    let decoded = decode(field.syntax, value, now);
    row(document, field.label).line(Tone::Plain, decoded.as_deref().unwrap_or(value));
}

fn decode(syntax: Syntax, value: &str, now: &ZonedDateTime) -> Option<String> {
    match syntax {
        Syntax::Date => Some(local_time(date::instant(value)?, now)),
        Syntax::Uri => Some(links::defang(value)),
        Syntax::OneOf(_) => {
            let meaning = fields::meaning(&address::without_comments(value).to_lowercase())?;
            Some(format!("{value}: {meaning}"))
        }
        Syntax::Base64 => Some(text::decode(&base64_decode(value.as_bytes())?, None).into_owned()),
        _ => None,
    }
}

/// One row for each method.
fn add_verdicts(results: &AuthResults, document: &mut Document) {
    for (index, verdict) in results.verdicts.iter().enumerate() {
        let tone = match verdict.result.as_str() {
            "pass" => Tone::Good,
            "fail" | "hardfail" | "permerror" => Tone::Error,
            _ => Tone::Warning,
        };
        row(document, if index == 0 { "Auth" } else { "" })
            .add(Tone::Plain, &format!("{} ", verdict.method))
            .add(tone, &verdict.result);
        if let Some(domain) = verdict.domain() {
            document.add(Tone::Dim, &format!("  {domain}"));
        }
        document.end_line();
    }
    if let Some(server) = &results.server {
        row(document, "").line(Tone::Dim, &format!("checked by {server}"));
    }
}

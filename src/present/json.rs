//! The JSON object of a report. Its keys are a public interface, so they are spelled out here and nowhere derived.

use std::path::Path;

use serde_json::{Value, json};

use crate::{
    index::owners::Owners,
    report::{Category, Event, Report, limits, warning::Warning},
    text,
};

pub fn report(report: &Report, path: &Path, owners: &Owners) -> Value {
    let facts = &report.facts;
    let ownership = owners.ownership_of(report);
    let derived: Vec<&str> = facts.derived.iter().map(|(key, _)| *key).collect();
    let mut object = json!({
        "path": path.to_string_lossy(),
        "format": report.format.name(),
        "kind": report.kind,
        "feedback_type": facts.feedback_type,
        "category": facts.category.map(Category::name),
        "source_ip": facts.source_ip,
        "source_port": facts.source_port,
        "report_date": facts.report_date,
        "arrival_date": facts.arrival_date,
        "reporter": facts.reporter,
        "authenticated": report.authenticated,
        "confidential": report.confidential_ground(),
        "mail_from": facts.mail_from,
        "domain": facts.sender_domains.first(),
        "recipients": facts.recipients,
        "removal_recipients": facts.removal_recipients,
        "reported_domains": facts.reported_domains,
        "reported_uris": facts.reported_uris,
        "subject": facts.subject,
        "original_subject": facts.original_subject,
        "original_message_id": facts.original_message_id,
        "incidents": report.incidents(),
        "ours": ownership.is_ours(),
        "customer": ownership.owner.and_then(|owner| owner.customer),
        "corrected": report.correction.is_some(),
        "reference": report.reference(),
        "deadline": report.deadline(),
        "derived": derived,
        "reasons": report.explanation.reasons,
    });
    // These may be huge, and `json!` would copy them.
    object["events"] = report.events.iter().map(|one| event(one, owners)).collect();
    add_fields(report, &mut object);
    object["warnings"] = report.warnings.iter().map(warning).collect();
    object
}

pub fn event(event: &Event, owners: &Owners) -> Value {
    let ownership = owners.ownership(event);
    json!({
        "feedback_type": event.feedback_type,
        "category": event.category.map(Category::name),
        "source_ip": event.source_ip,
        "source_port": event.source_port,
        "arrival_date": event.arrival_date,
        "domain": event.domain(),
        "reported_uris": event.reported_uris,
        "recipients": event.recipients,
        "incidents": event.incidents,
        "ours": ownership.is_ours(),
        "customer": ownership.owner.and_then(|owner| owner.customer),
        "inferred": event.inferred,
        "source_network": event.source_network.map(|range| range.to_string()),
        "details": Value::from_iter(event.details().iter().map(|detail| json!([detail.key(), detail.value]))),
    })
}

/// The fields of all events, one after the other. There may be millions, which would not fit in memory.
fn add_fields(report: &Report, object: &mut Value) {
    let further = report
        .events
        .iter()
        .skip(1)
        .flat_map(|event| event.fields.iter());
    let mut fields = report.fields.iter().chain(further);
    let listed = fields.by_ref().take(limits::HEADER_FIELDS);
    object["fields"] = listed.map(|(name, value)| json!([name, value])).collect();
    object["fields_left_out"] = fields.count().into();
}

fn warning(warning: &Warning) -> Value {
    json!({
        "code": warning.code.name(),
        "severity": warning.code.severity().name(),
        "message": warning.message,
        "reference": warning.code.reference(),
    })
}

/// One line of JSON. What could steer a terminal is escaped, which changes no value.
pub fn line(value: &Value) -> String {
    let line = value.to_string();
    if !line.contains(text::is_hidden) {
        return line;
    }
    let mut escaped = String::with_capacity(line.len());
    for c in line.chars() {
        if text::is_hidden(c) {
            for unit in c.encode_utf16(&mut [0; 2]) {
                escaped.push_str(&format!("\\u{unit:04x}"));
            }
        } else {
            escaped.push(c);
        }
    }
    escaped
}

//! The JSON object of a report. Its keys are a public interface, so they are spelled out here and nowhere derived.

use std::path::Path;

use serde_json::{Value, json};

use crate::{
    index::owners::Owners,
    report::{Report, headers::Headers},
    text,
};

pub fn report(report: &Report, path: &Path, owners: &Owners) -> Value {
    let (facts, owner) = (&report.facts, owners.of(report));
    let fields: Vec<_> = [&report.fields]
        .into_iter()
        .chain(&report.further)
        .flat_map(Headers::iter)
        .collect();
    let warnings = report.warnings.iter().map(|warning| {
        let code = warning.code;
        json!({"code": code.name(), "severity": code.severity().name(), "message": warning.message, "reference": code.reference()})
    });
    json!({
        "path": path.to_string_lossy(),
        "format": report.format.name(),
        "kind": report.kind,
        "feedback_type": facts.feedback_type,
        "source_ip": facts.source_ip,
        "source_port": facts.source_port,
        "report_date": facts.report_date,
        "arrival_date": facts.arrival_date,
        "reporter": facts.reporter,
        "authenticated": report.authenticated,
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
        "ours": owner.is_some(),
        "customer": owner.and_then(|owner| owner.customer),
        "derived": facts.derived.iter().map(|(key, _)| key).collect::<Vec<_>>(),
        "fields": fields,
        "warnings": warnings.collect::<Vec<_>>(),
    })
}

/// One line of JSON. What could steer a terminal is escaped, which changes no value.
pub fn line(value: &Value) -> String {
    let line = value.to_string();
    if !line.contains(text::is_hidden) {
        return line;
    }
    let escape = |c: char| {
        c.encode_utf16(&mut [0; 2])
            .iter()
            .map(|unit| format!("\\u{unit:04x}"))
            .collect()
    };
    line.chars()
        .map(|c| {
            if text::is_hidden(c) {
                escape(c)
            } else {
                c.to_string()
            }
        })
        .collect()
}

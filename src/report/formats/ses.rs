//! Amazon SES notifications: JSON in a text part, bare or wrapped by SNS, one or several.
//!
//! Each complaint notification is one event. Its recipients are not events of their own: SES lists
//! everyone who may have made that one complaint.

use std::sync::Arc;

use serde_json::Value;

use super::{
    json::{self, Records},
    parts::searchable_text,
};
use crate::report::{
    address, date,
    limits::Budget,
    mime::Entity,
    model::{Audience, Format, Report},
};

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let message = Arc::clone(&report.carrier);
    let Some(text) = json_text(&message, budget) else {
        return false;
    };
    let mut first: Option<Report> = None;
    for notification in notifications(&text, budget) {
        let Some(other) = read_notification(report, notification, budget) else {
            continue;
        };
        match &mut first {
            Some(first) if first.is_complaint() && other.is_complaint() => {
                first.add_event(other, budget);
            }
            // A complaint outranks the bounces and deliveries beside it.
            Some(_) if !other.is_complaint() => {}
            _ => first = Some(other),
        }
    }
    let Some(first) = first else {
        return false;
    };
    *report = Report {
        description: Some(message),
        warnings: std::mem::take(&mut report.warnings),
        ..first
    };
    true
}

/// The first part's text, if it starts as a JSON object.
fn json_text(message: &Arc<Entity>, budget: &mut Budget) -> Option<String> {
    let part = *message.leaves().first()?;
    let text = if part.media_type.ends_with("json") {
        part.text().into()
    } else {
        searchable_text(part, budget)?
    };
    if !text.trim_start().starts_with('{') {
        return None;
    }
    // Sendmail breaks an overlong line with `!`, a line end and a space; Postfix does without the `!`.
    let text = text.replace("\r\n", "\n").replace("!\n ", "");
    if Records::of(&text).all(|record| record.is_ok()) {
        Some(text)
    } else {
        Some(text.replace("\n ", ""))
    }
}

/// The notifications in `text`, out of the envelopes that SNS and Lambda put around them.
fn notifications(text: &str, budget: &mut Budget) -> Vec<Value> {
    let mut envelopes = Vec::new();
    for record in Records::of(text) {
        let Ok(mut value) = record.and_then(|record| json::parse(record, budget)) else {
            break;
        };
        match value.get_mut("Records").and_then(Value::as_array_mut) {
            Some(records) => envelopes.append(records),
            None => envelopes.push(value),
        }
    }
    let mut notifications = Vec::new();
    for envelope in envelopes {
        let wrapped = envelope
            .get("Message")
            .or_else(|| envelope.pointer("/Sns/Message"));
        match wrapped.and_then(Value::as_str) {
            Some(wrapped) => notifications.extend(json::parse(wrapped, budget).ok()),
            None => notifications.push(envelope),
        }
    }
    notifications
}

fn read_notification(
    outer: &Report,
    mut notification: Value,
    budget: &mut Budget,
) -> Option<Report> {
    let kind = ["notificationType", "eventType"]
        .iter()
        .find_map(|key| notification.get(key)?.as_str())?
        .to_ascii_lowercase();
    let listed_header = notification
        .get_mut("mail")?
        .get_mut("headers")
        .map(Value::take);

    let mut report = outer.sibling();
    report.original = listed_header.and_then(|listed| original_header(&listed, budget));
    report.fields = json::flatten(&notification);
    let subtype = report.fields.get("complaint.complaintSubType");
    let is_suppressed = subtype.is_some_and(|subtype| subtype.ends_with("SuppressionList"));
    match kind.as_str() {
        // SES did not send this mail, since its recipient had complained before.
        "complaint" if is_suppressed => {
            report.kind = "suppressed by Amazon SES";
            report.audience = Audience::Nobody;
        }
        "complaint" => read_complaint(&mut report),
        "bounce" => {
            report.format = Format::Bounce;
            report.kind = "bounce";
        }
        _ => {
            report.kind = "notice";
            report.audience = Audience::Nobody;
        }
    }
    Some(report)
}

/// The original's header, which SES lists as names and values.
fn original_header(listed: &Value, budget: &mut Budget) -> Option<Arc<Entity>> {
    let mut header = String::new();
    for field in listed.as_array()? {
        if let (Some(name), Some(value)) = (field["name"].as_str(), field["value"].as_str()) {
            header.push_str(&format!("{name}: {value}").replace(['\r', '\n'], " "));
            header.push('\n');
        }
    }
    (!header.is_empty()).then(|| Entity::parse_found(header.into(), budget))
}

/// `mail.sourceIp` is left alone: it is the client of the SES API, not the host that the recipient saw.
fn read_complaint(report: &mut Report) {
    let facts = &mut report.facts;
    let fields = &report.fields;
    facts.feedback_type = fields
        .get("complaint.complaintFeedbackType")
        .map(str::to_lowercase);
    facts.recipients = fields
        .all("complaint.complainedRecipients.emailAddress")
        .flat_map(address::list)
        .collect();
    facts.mail_from = fields.address("mail.source");
    facts.arrival_date = fields.get("complaint.arrivalDate").and_then(date::instant);
    facts.original_subject = fields.text("mail.commonHeaders.subject");
    report.mark_as_complaint(Format::Other, "Amazon SES complaint", "abuse");
}

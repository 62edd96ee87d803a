//! Amazon SES notifications: JSON in a text part, bare or wrapped by SNS.

use std::sync::Arc;

use serde_json::Value;

use super::{flatten, json, searchable};
use crate::report::{Format, Report, address, date, limits::Budget, mime::Entity};

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let message = Arc::clone(&report.message);
    let Some(part) = message.leaves().into_iter().next() else {
        return false;
    };
    let Some(mut value) = notification(part, budget) else {
        return false;
    };
    let kind = ["notificationType", "eventType"]
        .iter()
        .find_map(|key| value.get(key)?.as_str())
        .map(str::to_ascii_lowercase);
    let (Some(kind), true) = (kind, value.get("mail").is_some()) else {
        return false;
    };

    let listed = value
        .pointer_mut("/mail/headers")
        .map(Value::take)
        .unwrap_or_default();
    let line = |header: &Value| {
        let line = format!(
            "{}: {}",
            header.get("name")?.as_str()?,
            header.get("value")?.as_str()?
        );
        Some(line.replace(['\r', '\n'], " ") + "\n")
    };
    let header: String = listed
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(line)
        .collect();
    report.original = (!header.is_empty()).then(|| Entity::parse_found(header.into(), budget));
    report.description = Some(Arc::clone(&message));
    flatten("", &value, &mut report.fields);
    match kind.as_str() {
        "complaint" => read_complaint(report),
        "bounce" => (report.format, report.kind) = (Format::Bounce, "bounce"),
        _ => report.kind = "notice",
    }
    true
}

fn notification(part: &Entity, budget: &mut Budget) -> Option<Value> {
    let text = if part.media_type.ends_with("json") {
        part.text()
    } else {
        searchable(part, budget)?
    };
    if !text.trim_start().starts_with('{') {
        return None;
    }
    // Sendmail breaks an overlong line with `!`, a line end and a space; Postfix does without the `!`.
    let text = text.replace("\r\n", "\n").replace("!\n ", "");
    let value = json(&text, budget)
        .or_else(|_| json(&text.replace("\n ", ""), budget))
        .ok()?;
    match value.get("Message").and_then(Value::as_str) {
        Some(wrapped) => json(wrapped, budget).ok(),
        None => Some(value),
    }
}

/// `mail.sourceIp` is left alone: it is the client of the SES API, not the host that the recipient saw.
fn read_complaint(report: &mut Report) {
    let (facts, fields) = (&mut report.facts, &report.fields);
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
    report.complain(Format::Other, "Amazon SES complaint", "abuse");
}

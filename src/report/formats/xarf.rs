//! XARF: the YAML versions 0.1 and 0.2, and the JSON versions up to 4.

use std::sync::Arc;

use mail_parser::decoders::base64::base64_decode;
use serde_json::Value;

use super::{first_text, flatten, json, notice, searchable};
use crate::{
    report::{
        Format, Report, address, date,
        headers::{self, Headers},
        limits::Budget,
        mime::Entity,
        warning::Code,
    },
    text,
};

const YAML_KEYS: &[&str] = &[
    "Reported-From",
    "Category",
    "Report-Type",
    "User-Agent",
    "Report-ID",
    "Date",
    "Source",
    "Source-Type",
    "Attachment",
    "Schema-URL",
];
const JSON_KEYS: &[&str] = &[
    "ReporterInfo",
    "Report.ReportClass",
    "Report.ReportType",
    "Report.Date",
];
const JSON_4_KEYS: &[&str] = &[
    "report_id",
    "timestamp",
    "reporter",
    "sender",
    "source_identifier",
    "category",
    "type",
];

/// The announcing header is not needed: the content tells.
pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let carrier = Arc::clone(&report.carrier);
    let is_announced = report.format == Format::Arf;
    let leaves = carrier.leaves();
    // The first part of a bounce or a reply may quote a report without being one.
    let may_search = |index: usize| index > 0 || !notice::is_answer(&carrier);
    let mut found = Vec::new();
    for (index, part) in leaves.iter().enumerate() {
        let is_json = part.media_type.ends_with("json")
            || part.file_name().is_some_and(|name| name.ends_with(".json"));
        if is_json || (is_announced && index >= 2) {
            match json(&part.text(), budget) {
                Ok(Value::Array(items)) => found.extend(
                    items
                        .iter()
                        .filter_map(|item| from_json(item, budget))
                        .map(|one| (index, one)),
                ),
                Ok(value) => found.extend(from_json(&value, budget).map(|one| (index, one))),
                Err(cause) if is_announced => report.warnings.add(
                    Code::InvalidXarf,
                    format!("The XARF part is not JSON: {cause}"),
                ),
                Err(_) => {}
            }
        } else if may_search(index)
            && part.media_type != "text/html"
            && let Some(text) = searchable(part, budget)
        {
            found.extend(
                text.split("\n---")
                    .filter_map(|document| from_yaml(document, budget))
                    .map(|one| (index, one)),
            );
        }
    }
    let taken: std::collections::HashSet<_> = found.iter().map(|(index, _)| *index).collect();
    let mut found = found.into_iter();
    let Some((index, mut first)) = found.next() else {
        if is_announced {
            if !report.warnings.has(Code::InvalidXarf) {
                report.warnings.add(
                    Code::InvalidXarf,
                    "Feedback-Type is xarf, but no XARF report was found",
                );
            }
            report.format = Format::Xarf;
        }
        return false;
    };
    found.for_each(|(_, other)| first.absorb(other));
    for warning in first.warnings.iter() {
        report.warnings.add(warning.code, warning.message.as_str());
    }
    let evidence = (index + 1..leaves.len())
        .find(|at| !taken.contains(at) && !leaves[*at].media_type.ends_with("-signature"));
    report.original = first
        .original
        .or_else(|| evidence.map(|at| open_evidence(leaves[at], budget)));
    report.description = first_text(&carrier).filter(|_| index > 0);
    report.fields = report.fields.iter().chain(first.fields.iter()).collect();
    report.further = first.further;
    let stated_type = report.facts.feedback_type.take();
    report.facts = first.facts;
    report.facts.feedback_type = stated_type.or(report.facts.feedback_type.take());
    if carrier.headers.has("From") {
        report.facts.reporter = None;
    }
    report.complain(Format::Xarf, "XARF report", "abuse");
    true
}

/// Evidence is a mail, or else a log or a file.
fn open_evidence(part: &Arc<Entity>, budget: &mut Budget) -> Arc<Entity> {
    match &part.enclosed {
        Some(message) => Arc::clone(message),
        None if part.is_text() => sample(part.text().into_bytes(), budget),
        None => Arc::clone(part),
    }
}

fn sample(bytes: Vec<u8>, budget: &mut Budget) -> Arc<Entity> {
    let bytes = bytes::Bytes::from(bytes);
    Entity::from_xarf_payload(bytes.clone(), budget).unwrap_or_else(|| Entity::from_text(bytes))
}

impl Entity {
    /// The mail that a decoded XARF payload is, or `None` for a log or a file.
    ///
    /// Redaction asks the same question, so that whatever is shown as a mail is also redacted as one.
    pub fn from_xarf_payload(payload: bytes::Bytes, budget: &mut Budget) -> Option<Arc<Self>> {
        const MAIL_FIELDS: [&str; 5] = ["From", "To", "Subject", "Received", "Message-ID"];
        let message = Self::parse_found(payload, budget);
        let is_mail = MAIL_FIELDS.iter().any(|name| message.headers.has(name));
        is_mail.then_some(message)
    }
}

/// The YAML is a flat list of keys whose values are read as strings, which is what a header block is.
fn from_yaml(document: &str, budget: &mut Budget) -> Option<Report> {
    text::find_word(document, "source-type")
        .or_else(|| text::find_word(document, "reported-from"))?;
    let raw = Headers::parse_all(document.as_bytes(), budget);
    let fields: Headers = raw
        .iter()
        .map(|(name, value)| (name, scalar(value)))
        .collect();
    if !fields.has("Source") || YAML_KEYS.iter().filter(|key| fields.has(key)).count() < 4 {
        return None;
    }
    let mut report = with_facts(fields, YAML_KEYS);
    let (facts, fields) = (&mut report.facts, &report.fields);
    facts.feedback_type = fields
        .get("Category")
        .map(str::to_lowercase)
        .filter(|category| category == "fraud");
    let source = fields.get("Source").unwrap_or_default();
    match fields
        .get("Source-Type")
        .unwrap_or_default()
        .to_ascii_lowercase()
        .as_str()
    {
        "uri" => facts.reported_uris.push(source.to_owned()),
        "domain" => facts.reported_domains.push(source.to_lowercase()),
        "email" => facts.mail_from = fields.address("Source"),
        _ if facts.source_ip.is_none() => {
            report.warnings.add(
                Code::InvalidXarf,
                format!("Source `{}` is not an IP address", text::clip(source, 60)),
            );
        }
        _ => {}
    }
    Some(report)
}

/// A YAML value without its quotes and its comment.
fn scalar(value: &str) -> &str {
    let quoted = |quote: char| {
        let rest = value.strip_prefix(quote)?;
        let ends_value = |at: &usize| {
            rest[at + 1..]
                .trim_start()
                .chars()
                .next()
                .is_none_or(|next| next == '#')
        };
        Some(
            &rest[..rest
                .match_indices(quote)
                .map(|(at, _)| at)
                .find(ends_value)?],
        )
    };
    let plain = value
        .split_once(" #")
        .filter(|_| !value.starts_with(['|', '>']))
        .map_or(value, |(plain, _)| plain.trim_end());
    quoted('"').or_else(|| quoted('\'')).unwrap_or(plain)
}

fn from_json(value: &Value, budget: &mut Budget) -> Option<Report> {
    let required = if value.get("xarf_version").is_some() {
        JSON_4_KEYS
    } else {
        value.get("Report").map(|_| JSON_KEYS)?
    };
    let mut fields = Headers::default();
    flatten("", value, &mut fields);
    if required == JSON_KEYS
        && !fields.has("Report.ReportType")
        && value.get("ReporterInfo").is_none()
    {
        return None;
    }
    let mut report = with_facts(fields, required);
    let lists = ["/Report/Samples", "/Report/Attachment", "/evidence"]
        .map(|path| value.pointer(path).and_then(Value::as_array));
    let samples = || lists.iter().flatten().flat_map(|list| list.iter());
    let member = |sample: &'_ Value, names: &[&str]| {
        names
            .iter()
            .find_map(|name| sample.get(name)?.as_str())
            .map(str::to_owned)
    };
    let is_mail = |sample: &&Value| {
        member(sample, &["ContentType", "content_type"]).is_some_and(|kind| kind.contains("rfc822"))
    };
    report.original = samples().filter(is_mail).chain(samples()).find_map(|item| {
        let payload = member(item, &["Payload", "payload", "Data"])?.into_bytes();
        // Before version 4 a payload is plain unless it says otherwise.
        let is_encoded =
            item.get("Payload").is_none() || item.get("Base64Encoded") == Some(&Value::Bool(true));
        Some(sample(
            is_encoded
                .then(|| base64_decode(&payload))
                .flatten()
                .unwrap_or(payload),
            budget,
        ))
    });
    Some(report)
}

/// The versions name the same things differently.
fn with_facts(fields: Headers, required: &[&str]) -> Report {
    let mut report = Report::default();
    for key in required {
        let is_under = |name: &str| {
            text::strip_word(name, key).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        if !fields.iter().any(|(name, _)| is_under(name)) {
            report.warnings.add(
                Code::InvalidXarf,
                format!("The XARF report lacks its required {key}"),
            );
        }
    }
    let first = |names: &[&str]| {
        names
            .iter()
            .find_map(|name| fields.get(name))
            .filter(|value| !value.is_empty())
    };
    let addresses = |names: &[&str]| first(names).map(address::list).unwrap_or_default();
    let facts = &mut report.facts;
    facts.source_ip = first(&[
        "Source",
        "Report.SourceIp",
        "Report.Source.IP",
        "source_identifier",
    ])
    .and_then(address::ip);
    facts.source_port = first(&[
        "Source-Port",
        "Report.SourcePort",
        "Report.Source.Port",
        "source_port",
    ])
    .and_then(|port| port.parse().ok());
    facts.arrival_date = first(&["Date", "Report.Date", "timestamp"]).and_then(date::instant);
    facts.incidents = first(&["Occurrences", "Occurances"])
        .and_then(|count| count.parse().ok())
        .filter(|&count| count > 0);
    facts.reporter = addresses(&[
        "Reported-From",
        "ReporterInfo.ReporterOrgEmail",
        "reporter.contact",
    ])
    .pop();
    facts.mail_from = addresses(&[
        "Report.SmtpMailFromAddress",
        "Report.FromAddress",
        "smtp_from",
    ])
    .pop();
    facts.recipients = addresses(&["Report.SmtpRcptToAddress", "Report.ToAddress", "smtp_to"]);
    facts
        .reported_uris
        .extend(first(&["Report.SourceUrl", "url"]).map(str::to_owned));
    let named = first(&["Domain", "source_identifier"])
        .filter(|name| address::ip(name).is_none() && address::is_domain(name));
    facts.reported_domains.extend(named.map(str::to_lowercase));
    facts.original_subject = first(&["subject"]).map(str::to_owned);
    facts.original_message_id = first(&["message_id"]).and_then(headers::bare_id);
    report.fields = fields;
    report
}

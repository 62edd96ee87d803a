//! Tells which format a message is in, and finds its description, fields and original.

mod arf;
mod complaint;
mod notice;
mod pasted;
mod ses;
mod subject;
mod xarf;

use std::sync::Arc;

use super::{
    Format, Report,
    limits::{self, Budget, Cost},
    mime::Entity,
    warning::Code,
};

/// How many values of a repeating field are kept as facts.
const MOST_VALUES: usize = 10_000;

/// The order matters. A report wins over the headers of automatic mail that it often carries, but a bounce or an
/// auto-reply wins over a report that it merely encloses.
pub fn recognise(report: &mut Report, budget: &mut Budget) {
    report.kind = "mail";
    let found = structured(report, budget)
        || complaint::from_provider(report, budget)
        || ses::read(report, budget)
        || complaint::from_machine(report, budget)
        || notice::read(report, budget)
        || arf::read_damaged(report, budget)
        || nested(report, budget)
        || complaint::from_person(report, budget);
    if !found {
        report.description = Some(Arc::clone(&report.message));
    }
}

fn structured(report: &mut Report, budget: &mut Budget) -> bool {
    if arf::read(report, budget) {
        if report.facts.feedback_type.as_deref() == Some("xarf") {
            xarf::read(report, budget);
        }
        return true;
    }
    xarf::read(report, budget)
}

/// Looks for reports inside enclosed messages, the shallowest first: a forward, or an XARF bulk mail.
fn nested(report: &mut Report, budget: &mut Budget) -> bool {
    let enclosed = |message: &Arc<Entity>| -> Vec<_> {
        message
            .leaves()
            .into_iter()
            .filter_map(|leaf| leaf.enclosed.clone())
            .collect()
    };
    let mut level = enclosed(&report.message);
    while !level.is_empty() {
        let mut found = level.iter().filter_map(|message| {
            let mut inner = Report {
                message: Arc::clone(&report.message),
                carrier: Arc::clone(message),
                ..Report::default()
            };
            let readers = [
                structured,
                complaint::from_provider,
                arf::read_damaged,
                complaint::passed_on,
            ];
            readers
                .iter()
                .any(|read| read(&mut inner, budget))
                .then_some(inner)
        });
        if let Some(mut first) = found.next() {
            found.for_each(|other| first.absorb(other));
            for warning in report.warnings.iter() {
                first.warnings.add(warning.code, warning.message.as_str());
            }
            let forwarder = report
                .message
                .headers
                .address("From")
                .unwrap_or_else(|| "an unnamed sender".into());
            first.warnings.add(
                Code::Nested,
                format!("The report came enclosed in a message from {forwarder}"),
            );
            *report = first;
            return true;
        }
        level = level.iter().flat_map(enclosed).collect();
    }
    false
}

impl Report {
    /// Notes a complaint in a format that has no Feedback-Type.
    fn complain(&mut self, format: Format, kind: &'static str, feedback_type: &str) {
        (self.format, self.kind) = (format, kind);
        if self.facts.feedback_type.is_none() {
            self.facts.feedback_type = Some(feedback_type.to_owned());
            self.facts.derived.push(("feedback_type", "the format"));
        }
    }

    /// Keeps another report from the same mail beside this one.
    fn absorb(&mut self, other: Report) {
        self.facts.incidents = Some(self.incidents().saturating_add(other.incidents()));
        self.facts.further_ips.extend(
            other
                .facts
                .source_ip
                .into_iter()
                .chain(other.facts.further_ips),
        );
        self.further.push(other.fields);
        self.further.extend(other.further);
    }
}

/// A part's text, to search it for a report or an original.
fn searchable(part: &Entity, budget: &mut Budget) -> Option<String> {
    let is_candidate = part.is_text()
        || part.media_type.starts_with("message/")
        || part.media_type.ends_with("octet-stream")
        || part.media_type.contains("yaml");
    let cost = part.body.len().min(limits::PROSE_BYTES);
    (is_candidate && part.enclosed.is_none() && budget.search(cost))
        .then(|| super::content::prose(part, limits::PROSE_BYTES))
}

fn first_enclosed(message: &Arc<Entity>) -> Option<Arc<Entity>> {
    message
        .leaves()
        .into_iter()
        .find_map(|leaf| leaf.enclosed.clone())
}

/// The first text part, or the alternatives that it is one of.
fn first_text(message: &Arc<Entity>) -> Option<Arc<Entity>> {
    if message.is_text()
        || (message.media_type == "multipart/alternative" && !message.parts.is_empty())
    {
        return Some(Arc::clone(message));
    }
    message.parts.iter().find_map(first_text)
}

/// Parses the JSON value that `text` starts with, unless it would take too much memory.
fn json(text: &str, budget: &mut Budget) -> Result<serde_json::Value, String> {
    let values = memchr::memchr3_iter(b',', b'[', b'{', text.as_bytes()).count();
    if !budget.spend(Cost::JsonValues, values) {
        return Err("it is too large".into());
    }
    let value = serde_json::Deserializer::from_str(text)
        .into_iter()
        .next()
        .ok_or("it is empty")?;
    value.map_err(|error: serde_json::Error| error.to_string())
}

/// A JSON value as fields with dotted names. Long values, which are samples, give way to their length.
fn flatten(name: &str, value: &serde_json::Value, fields: &mut super::headers::Headers) {
    use serde_json::Value;
    let child = |key: &str| {
        let key = crate::text::clip(key, 64);
        if name.is_empty() {
            key.to_owned()
        } else {
            format!("{}.{key}", crate::text::clip(name, 192))
        }
    };
    match value {
        Value::Object(members) => members
            .iter()
            .for_each(|(key, value)| flatten(&child(key), value, fields)),
        Value::Array(items) => items.iter().for_each(|item| flatten(name, item, fields)),
        Value::String(text)
            if text.len() > 2000 || name.to_ascii_lowercase().ends_with("payload") =>
        {
            fields.push(
                name,
                &format!("({})", crate::text::counted(text.len(), "byte")),
            );
        }
        Value::String(text) => fields.push(name, text),
        Value::Null => {}
        other => fields.push(name, &other.to_string()),
    }
}

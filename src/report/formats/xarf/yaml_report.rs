//! One XARF report in YAML, which is versions 0.1 and 0.2.

use super::facts;
use crate::{
    report::{
        headers::Headers, infer::vocabulary::refang, limits::Budget, model::Report, warning::Code,
    },
    text,
};

const REQUIRED_KEYS: &[&str] = &[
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

/// With fewer of the required keys than this, a text is not taken for a report.
const FEWEST_KEYS: usize = 4;

/// A quick test that spares most text the parsing.
pub fn may_be_in(text: &str) -> bool {
    text::find_word(text, "source-type").is_some()
        || text::find_word(text, "reported-from").is_some()
}

/// The YAML is a flat list of keys whose values are read as strings, which is what a header block is.
pub fn read(document: &str, blank: &Report, budget: &mut Budget) -> Option<Report> {
    if !may_be_in(document) {
        return None;
    }
    let raw = Headers::parse_all(document.as_bytes(), budget);
    let fields: Headers = raw
        .iter()
        .map(|(name, value)| (name, scalar(value)))
        .collect();
    let known_keys = REQUIRED_KEYS.iter().filter(|key| fields.has(key)).count();
    if !fields.has("Source") || known_keys < FEWEST_KEYS {
        return None;
    }
    let mut report = facts::read(fields, REQUIRED_KEYS, blank);
    let class = report.fields.get("Category");
    if class.is_some_and(|class| class.eq_ignore_ascii_case("fraud")) {
        report.facts.feedback_type = Some("fraud".into());
    }
    read_source(&mut report);
    Some(report)
}

/// The source need not be an IP address; Source-Type says what it is.
fn read_source(report: &mut Report) {
    let facts = &mut report.facts;
    let source = report.fields.get("Source").unwrap_or_default();
    let source_type = report.fields.get("Source-Type").unwrap_or_default();
    match source_type.to_ascii_lowercase().as_str() {
        "uri" | "url" => facts.reported_uris.push(refang(source).into_owned()),
        "domain" => facts.reported_domains.push(refang(source).to_lowercase()),
        "email" => facts.mail_from = report.fields.address("Source"),
        _ if facts.source_ip.is_none() => {
            let problem = format!("Source `{}` is not an IP address", text::clip(source, 60));
            report.warnings.add(Code::InvalidXarf, problem);
        }
        _ => {}
    }
}

/// A YAML value without its quotes and its comment.
fn scalar(value: &str) -> &str {
    if let Some(inside) = inside_quotes(value, '"').or_else(|| inside_quotes(value, '\'')) {
        return inside;
    }
    let is_block = value.starts_with(['|', '>']);
    match value.split_once(" #") {
        Some((before_comment, _)) if !is_block => before_comment.trim_end(),
        _ => value,
    }
}

/// The closing quote is the first that nothing follows, or only a comment.
fn inside_quotes(value: &str, quote: char) -> Option<&str> {
    let rest = value.strip_prefix(quote)?;
    for (at, _) in rest.match_indices(quote) {
        let after = rest[at + 1..].trim_start();
        if after.is_empty() || after.starts_with('#') {
            return Some(&rest[..at]);
        }
    }
    None
}

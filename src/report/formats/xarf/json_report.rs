//! One XARF report in JSON, which is the versions from alpha to 4.

use mail_parser::decoders::base64::base64_decode;
use serde_json::Value;

use super::{evidence, facts};
use crate::report::{formats::json, headers::Headers, limits::Budget, model::Report};

const REQUIRED_UP_TO_3: &[&str] = &[
    "ReporterInfo",
    "Report.ReportClass",
    "Report.ReportType",
    "Report.Date",
];
const REQUIRED_IN_4: &[&str] = &[
    "report_id",
    "timestamp",
    "reporter",
    "sender",
    "source_identifier",
    "category",
    "type",
];

/// A quick test that spares other JSON the parsing.
pub fn may_be_in(text: &str) -> bool {
    text.contains("\"Report\"") || text.contains("\"xarf_version\"")
}

/// The report in the values that were saved from invalid JSON, if they name an offender.
pub fn read_salvaged(fields: Headers, blank: &Report) -> Option<Report> {
    if !fields.has("xarf_version") && !fields.has("Report.ReportType") {
        return None;
    }
    let report = facts::read(fields, &[], blank);
    let names_offender = report.facts.source_ip.is_some() || !report.facts.reported_uris.is_empty();
    names_offender.then_some(report)
}

pub fn read(value: &Value, blank: &Report, budget: &mut Budget) -> Option<Report> {
    let is_version_4 = value.get("xarf_version").is_some();
    if !is_version_4 && value.get("Report").is_none() {
        return None;
    }
    let fields = json::flatten(value);
    let required = if is_version_4 {
        REQUIRED_IN_4
    } else if fields.has("Report.ReportType") || value.get("ReporterInfo").is_some() {
        REQUIRED_UP_TO_3
    } else {
        return None;
    };
    let mut report = facts::read(fields, required, blank);
    report.original =
        best_payload(value).map(|payload| evidence::of_payload(payload.into(), budget));
    Some(report)
}

/// The decoded payload of the first sample that is a mail, or else of the first sample.
fn best_payload(report: &Value) -> Option<Vec<u8>> {
    let lists = [
        &report["Report"]["Samples"],
        &report["Report"]["Attachment"],
        &report["evidence"],
    ];
    let samples = lists.into_iter().filter_map(Value::as_array).flatten();
    let mails = samples.clone().filter(|sample| is_mail(sample));
    mails.chain(samples).find_map(payload)
}

fn is_mail(sample: &Value) -> bool {
    let media_type = first_string(sample, &["ContentType", "content_type"]);
    media_type.is_some_and(|media_type| media_type.contains("rfc822"))
}

fn payload(sample: &Value) -> Option<Vec<u8>> {
    let written = first_string(sample, &["Payload", "payload", "Data"])?.as_bytes();
    // Before version 4 a payload is plain unless it says otherwise.
    let is_encoded = sample.get("Payload").is_none() || sample["Base64Encoded"] == true;
    let decoded = if is_encoded {
        base64_decode(written)
    } else {
        None
    };
    Some(decoded.unwrap_or_else(|| written.to_vec()))
}

fn first_string<'a>(object: &'a Value, keys: &[&str]) -> Option<&'a str> {
    keys.iter().find_map(|key| object.get(key)?.as_str())
}

//! The MIME parts of a reply, a forward, a report and a notice.
//!
//! mail-builder writes bytes untouched if they have an explicit transfer encoding. Left alone, it would use base64.

use mail_builder::{headers::content_type::ContentType, mime::MimePart};
use serde_json::Value;

use super::{
    composed::Attachment, enclose::Enclosed, evidence::Evidence, prefill::USER_AGENT, wire,
};
use crate::report::headers::Headers;

pub fn text(description: &str) -> MimePart<'static> {
    let with_crlf = wire::to_crlf(description.as_bytes());
    let without_nul = String::from_utf8_lossy(&with_crlf).replace('\0', "");
    MimePart::new("text/plain", without_nul)
}

pub fn forward(description: &str, original: Enclosed, id: &str) -> MimePart<'static> {
    let content_type = ContentType::new("multipart/mixed");
    multipart(content_type, vec![text(description)], vec![original], id)
}

/// Each file goes in base64, so that it arrives byte for byte.
pub fn with_files(words: &str, files: &[Attachment], id: &str) -> MimePart<'static> {
    if files.is_empty() {
        return text(words);
    }
    let mut parts = vec![text(words)];
    for file in files {
        let part = MimePart::new("application/octet-stream", file.bytes.clone());
        parts.push(part.attachment(file.name.clone()));
    }
    multipart(ContentType::new("multipart/mixed"), parts, Vec::new(), id)
}

/// A notice or a forward.
pub fn letter(
    words: &str,
    evidence: &Evidence,
    samples: Vec<Enclosed>,
    id: &str,
) -> MimePart<'static> {
    let table = String::from_utf8_lossy(&evidence.table).into_owned();
    let mut parts = vec![text(words)];
    if !table.is_empty() {
        parts.push(MimePart::new("text/csv", table).attachment("events.csv"));
    }
    if !evidence.log_lines.is_empty() {
        let log = evidence.log_lines.join("\n") + "\n";
        parts.push(text(&log).attachment("log.txt"));
    }
    multipart(ContentType::new("multipart/mixed"), parts, samples, id)
}

/// The three parts of RFC 5965 §2.
pub fn report(
    description: &str,
    fields: &Headers,
    original: Enclosed,
    id: &str,
) -> MimePart<'static> {
    let parts = vec![text(description), feedback_part(fields.iter())];
    multipart(report_type(), parts, vec![original], id)
}

/// XARF by mail is an ARF report with each document in the place of an original.
pub fn xarf(description: &str, documents: &[Value], id: &str) -> MimePart<'static> {
    let fields = [
        ("Feedback-Type", "xarf"),
        ("User-Agent", USER_AGENT),
        ("Version", "1"),
    ];
    let mut parts = vec![text(description), feedback_part(fields.into_iter())];
    for (place, document) in documents.iter().enumerate() {
        let name = if place == 0 {
            "xarf.json".to_owned()
        } else {
            format!("xarf-{}.json", place + 1)
        };
        parts.push(
            MimePart::new("application/json", format!("{document:#}\n").into_bytes())
                .attachment(name),
        );
    }
    multipart(report_type(), parts, Vec::new(), id)
}

fn report_type() -> ContentType<'static> {
    ContentType::new("multipart/report").attribute("report-type", "feedback-report")
}

fn feedback_part<'a>(fields: impl Iterator<Item = (&'a str, &'a str)>) -> MimePart<'static> {
    let lines: Vec<u8> = fields
        .flat_map(|(name, value)| wire::field(name, value))
        .collect();
    MimePart::new("message/feedback-report", lines).transfer_encoding("7bit")
}

/// A multipart of `parts` and then the originals.
fn multipart(
    content_type: ContentType<'static>,
    mut parts: Vec<MimePart<'static>>,
    originals: Vec<Enclosed>,
    id: &str,
) -> MimePart<'static> {
    let mut has_8_bit_part = false;
    for original in originals {
        has_8_bit_part |= original.transfer_encoding == "8bit";
        let part = MimePart::new(original.media_type, original.bytes);
        parts.push(part.transfer_encoding(original.transfer_encoding).inline());
    }
    let whole = MimePart::new(content_type.attribute("boundary", format!("=_{id}")), parts);
    // A multipart must be labelled 8bit if a part of it is (RFC 2045 §6.4).
    if has_8_bit_part {
        whole.transfer_encoding("8bit")
    } else {
        whole
    }
}

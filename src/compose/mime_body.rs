//! The MIME parts of a reply, a forward and a report.
//!
//! mail-builder writes bytes untouched if they have an explicit transfer encoding. Left alone, it would use base64.

use mail_builder::{headers::content_type::ContentType, mime::MimePart};

use super::{enclose::Enclosed, wire};
use crate::report::headers::Headers;

pub fn text(description: &str) -> MimePart<'static> {
    let with_crlf = wire::to_crlf(description.as_bytes());
    let without_nul = String::from_utf8_lossy(&with_crlf).replace('\0', "");
    MimePart::new("text/plain", without_nul)
}

pub fn forward(description: &str, original: Enclosed, id: &str) -> MimePart<'static> {
    let content_type = ContentType::new("multipart/mixed");
    multipart(content_type, vec![text(description)], original, id)
}

/// The three parts of RFC 5965 §2.
pub fn report(
    description: &str,
    fields: &Headers,
    original: Enclosed,
    id: &str,
) -> MimePart<'static> {
    let mut lines = Vec::new();
    for (name, value) in fields.iter() {
        lines.extend(wire::field(name, value));
    }
    let feedback = MimePart::new("message/feedback-report", lines).transfer_encoding("7bit");
    let content_type =
        ContentType::new("multipart/report").attribute("report-type", "feedback-report");
    multipart(
        content_type,
        vec![text(description), feedback],
        original,
        id,
    )
}

/// A multipart of `parts` and then the original.
fn multipart(
    content_type: ContentType<'static>,
    mut parts: Vec<MimePart<'static>>,
    original: Enclosed,
    id: &str,
) -> MimePart<'static> {
    let original_part = MimePart::new(original.media_type, original.bytes)
        .transfer_encoding(original.transfer_encoding)
        .inline();
    parts.push(original_part);
    let whole = MimePart::new(content_type.attribute("boundary", format!("=_{id}")), parts);
    // A multipart must be labelled 8bit if a part of it is (RFC 2045 §6.4).
    if original.transfer_encoding == "8bit" {
        whole.transfer_encoding("8bit")
    } else {
        whole
    }
}

//! Says what is wrong with the types and encodings of an ARF report's parts.

use std::sync::Arc;

use crate::{
    report::{
        formats::parts::first_enclosed,
        limits::Budget,
        mime::{Encoding, Entity},
        warning::{Code, Warnings},
    },
    text,
};

pub const REPORT_TYPE: &str = "message/feedback-report";

pub fn is_labelled_as_report(container: &Entity) -> bool {
    let report_type = container.parameter("report-type");
    report_type.is_some_and(|kind| kind.eq_ignore_ascii_case("feedback-report"))
}

pub fn check_container(container: &Arc<Entity>, carrier: &Arc<Entity>, warnings: &mut Warnings) {
    if container.media_type != "multipart/report" {
        let found = text::clip(&container.media_type, 60);
        warnings.add(
            Code::WrongContainer,
            format!("The report is sent as {found}, not multipart/report"),
        );
    } else if !is_labelled_as_report(container) {
        warnings.add(
            Code::WrongContainer,
            "The multipart/report lacks report-type=feedback-report",
        );
    }
    if container.raw.len() != carrier.raw.len() {
        warnings.add(Code::Nested, "The report is wrapped in another multipart");
    }
}

pub fn check_report_part(part: &Entity, warnings: &mut Warnings) {
    if part.media_type != REPORT_TYPE {
        let found = text::clip(&part.media_type, 60);
        warnings.add(
            Code::ReportPartType,
            format!("The report part is labelled {found}, not {REPORT_TYPE}"),
        );
    }
    if part.encoding() != Encoding::Identity {
        warnings.add(
            Code::ReportPartEncoding,
            "The report part is base64 or quoted-printable; it must be 7bit",
        );
    } else if !part.body.is_ascii() {
        warnings.add(
            Code::ReportPartEncoding,
            "The report part has 8-bit characters; it must be 7bit",
        );
    } else if part
        .headers
        .get("Content-Transfer-Encoding")
        .is_some_and(|label| !label.eq_ignore_ascii_case("7bit"))
    {
        warnings.add(
            Code::LooseSyntax,
            "The report part is plain ASCII but is not labelled 7bit",
        );
    }
}

/// The message in the third part, however that is labelled.
pub fn open_original(
    part: &Arc<Entity>,
    warnings: &mut Warnings,
    budget: &mut Budget,
) -> Arc<Entity> {
    let label = part.media_type.as_str();
    if !matches!(
        label,
        "message/rfc822" | "text/rfc822-headers" | "message/global" | "message/global-headers"
    ) {
        let found = text::clip(label, 60);
        warnings.add(
            Code::OriginalPartType,
            format!("The original is labelled {found}, not message/rfc822 or text/rfc822-headers"),
        );
    }
    if label == "message/rfc822" && part.encoding() != Encoding::Identity {
        warnings.add(
            Code::OriginalEncoded,
            "The original is base64 or quoted-printable, which message/rfc822 may not be",
        );
    }
    let original = first_enclosed(part).unwrap_or_else(|| {
        if part.is_text() || label.ends_with("octet-stream") || label.starts_with("message/") {
            Entity::parse_found(part.decoded(), budget)
        } else {
            Arc::clone(part)
        }
    });
    if !["From", "Subject", "Date"]
        .iter()
        .any(|name| original.headers.has(name))
    {
        warnings.add(
            Code::OriginalWithoutHeader,
            "The original has none of From, Subject and Date",
        );
    } else if label == "message/rfc822" && original.body.trim_ascii().is_empty() {
        warnings.add(
            Code::OriginalWithoutBody,
            "The original is a header alone, labelled as a whole message",
        );
    }
    original
}

//! Bounces, auto-replies and other notices: labelled as what they are, and not complaints.

use std::sync::Arc;

use super::complaint::find_original;
use crate::{
    report::{Format, Report, headers::Headers, limits::Budget, mime::Entity},
    text,
};

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let message = Arc::clone(&report.message);
    let subject = message.headers.text("Subject").unwrap_or_default();
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| text::strip_word(&subject, prefix).is_some());
    let says =
        |name: &str, word: &str| message.headers.get(name).is_some_and(|value| text::find_word(value, word).is_some());
    report.kind = if is_bounce(&message, &subject) {
        report.format = Format::Bounce;
        "bounce"
    } else if says("Content-Type", "disposition-notification") {
        "read receipt"
    } else if says("Content-Type", "tlsrpt") || message.headers.has("TLS-Report-Domain") {
        "TLS report"
    } else if text::find_word(&subject, "report domain:").is_some() {
        "DMARC digest"
    } else if says("Content-Type", "feedback-report") {
        return false;
    } else if says("Auto-Submitted", "auto-replied")
        || says("Precedence", "auto_reply")
        || message.headers.has("X-Autoreply")
        || message.headers.has("X-Autorespond")
        || starts(&["automatic reply", "auto-reply", "autoreply", "auto:", "out of office", "out of the office"])
    {
        "auto-reply"
    } else {
        return false;
    };
    find_original(report, report.format == Format::Bounce, budget);
    report.description = report.description.take().or_else(|| Some(Arc::clone(&message)));
    let is_status = |part: &&Arc<Entity>| {
        part.media_type.ends_with("delivery-status") || part.media_type.ends_with("disposition-notification")
    };
    if let Some(status) = message.leaves().into_iter().find(is_status) {
        report.fields = Headers::parse_all(&status.decoded(), budget);
    }
    true
}

pub fn is_bounce(message: &Arc<Entity>, subject: &str) -> bool {
    const FAILURES: [&str; 8] = [
        "undeliver",
        "delivery status",
        "delivery fail",
        "failure notice",
        "returned mail",
        "delayed mail",
        "delivery has failed",
        "could not be delivered",
    ];
    let from = message.headers.get("From").unwrap_or_default();
    let is_automatic =
        text::find_word(from, "postmaster").is_some() || message.headers.get("Return-Path") == Some("<>");
    message.parameter("report-type").is_some_and(|kind| text::find_word(&kind, "delivery-status").is_some())
        || message.leaves().iter().any(|part| part.media_type.ends_with("delivery-status"))
        || message.headers.has("X-Failed-Recipients")
        || text::find_word(from, "mailer-daemon").is_some()
        || (is_automatic && FAILURES.iter().any(|words| text::find_word(subject, words).is_some()))
}

//! Bounces, auto-replies and other notices: labelled as what they are, and not complaints.

use std::sync::Arc;

use super::{
    complaint::find_original,
    subject::{Subject, has_grievance},
};
use crate::{
    report::{Format, Report, headers::Headers, limits::Budget, mime::Entity},
    text,
};

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let message = Arc::clone(&report.message);
    let kind = kind(&message);
    // In any language, only a bounce has the null sender and returns a message.
    let may_be_bounce = has_null_sender(&message)
        && !message.headers.has("X-XARF")
        && !says(&message, "Content-Type", "feedback-report");
    if kind.is_none() && !may_be_bounce {
        return false;
    }
    find_original(report, kind == Some("bounce"), budget);
    let Some(kind) = kind.or(report.original.as_ref().map(|_| "bounce")) else {
        return false;
    };
    (report.kind, report.format) = (
        kind,
        if kind == "bounce" {
            Format::Bounce
        } else {
            Format::Other
        },
    );
    report.description = report
        .description
        .take()
        .or_else(|| Some(Arc::clone(&message)));
    let is_status = |part: &&Arc<Entity>| {
        part.media_type.ends_with("delivery-status")
            || part.media_type.ends_with("disposition-notification")
    };
    if let Some(status) = message.leaves().into_iter().find(is_status) {
        report.fields = Headers::parse_all(&status.decoded(), budget);
    }
    true
}

fn says(message: &Entity, name: &str, word: &str) -> bool {
    message
        .headers
        .get(name)
        .is_some_and(|value| text::find_word(value, word).is_some())
}

fn has_null_sender(message: &Entity) -> bool {
    message.headers.get("Return-Path") == Some("<>")
}

/// What kind of notice the header says that a message is, if any.
pub fn kind(message: &Arc<Entity>) -> Option<&'static str> {
    const AWAY: [&str; 6] = [
        "automatic reply",
        "auto-reply",
        "autoreply",
        "auto:",
        "out of office",
        "out of the office",
    ];
    let (headers, subject) = (&message.headers, Subject::of(&message.headers));
    let says = |name, word| says(message, name, word);
    let answers = headers.has("In-Reply-To") && says("Auto-Submitted", "auto-");
    Some(match () {
        () if is_delivery_status(message) => "bounce",
        () if says("Content-Type", "feedback-report") => return None,
        () if is_bounce_in_prose(message, &subject) => "bounce",
        () if says("Content-Type", "disposition-notification") => "read receipt",
        () if says("Content-Type", "tlsrpt") || headers.has("TLS-Report-Domain") => "TLS report",
        () if text::find_word(&subject.0, "report domain:").is_some() => "DMARC digest",
        () if says("Auto-Submitted", "auto-replied")
            || says("Precedence", "auto_reply")
            || answers =>
        {
            "auto-reply"
        }
        () if headers.has("X-Autoreply")
            || headers.has("X-Autorespond")
            || subject.starts_with_any(&AWAY) =>
        {
            "auto-reply"
        }
        () if headers.has("X-List-Administrivia") => "list notice",
        () if message
            .parts
            .iter()
            .any(|part| part.parameter("x-spam-type").is_some()) =>
        {
            "filtered spam"
        }
        () => return None,
    })
}

pub fn is_delivery_status(message: &Arc<Entity>) -> bool {
    says(message, "Content-Type", "delivery-status")
        || message
            .leaves()
            .iter()
            .any(|part| part.media_type.ends_with("delivery-status"))
}

fn is_bounce_in_prose(message: &Entity, subject: &Subject) -> bool {
    const FAILURES: [&str; 8] = [
        "undeliver",
        "delivery status",
        "delivery fail",
        "failure notice",
        "returned mail",
        "delayed mail",
        "delivery has failed",
        "be delivered",
    ];
    // A postmaster also complains, and the spam may itself pose as a bounce.
    let is_failure = FAILURES.iter().any(|words| {
        text::find_word(&subject.0, words).is_some_and(|at| !has_grievance(&subject.0[..at]))
    });
    message.headers.has("X-Failed-Recipients")
        || ["mailer-daemon", "mailer_daemon", "mdaemon@"]
            .iter()
            .any(|name| says(message, "From", name))
        || ((says(message, "From", "postmaster") || has_null_sender(message))
            && is_failure
            && !subject.is_forward())
}

/// Whether a message answers another, so that a report or a header in its text is merely quoted.
pub fn is_answer(message: &Arc<Entity>) -> bool {
    let is_threaded = message.headers.has("In-Reply-To") || message.headers.has("References");
    kind(message).is_some() || (is_threaded && Subject::of(&message.headers).is_reply())
}

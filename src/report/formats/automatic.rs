//! Bounces, auto-replies and other automatic mail: labelled as what they are, and not complaints.

use std::sync::Arc;

use super::{original, parts::first_enclosed};
use crate::{
    report::{
        headers::Headers,
        infer::{
            forwards::{cover::has_grievance, pasted::Proof},
            subject::Subject,
            vocabulary::categories,
        },
        limits::Budget,
        mime::Entity,
        model::{Audience, Format, Report},
        part_text, parties,
    },
    text,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Bounce,
    ReadReceipt,
    TlsReport,
    DmarcDigest,
    AutoReply,
    /// Only its header calls it an automatic answer. Ticket systems mark their first complaints so too.
    Ticket,
    CertifiedReceipt,
    ListNotice,
    FilteredSpam,
}

impl Kind {
    fn words(self) -> &'static str {
        match self {
            Self::Bounce => "bounce",
            Self::ReadReceipt => "read receipt",
            Self::TlsReport => "TLS report",
            Self::DmarcDigest => "DMARC digest",
            Self::AutoReply | Self::Ticket => "auto-reply",
            Self::CertifiedReceipt => "delivery receipt",
            Self::ListNotice => "list notice",
            Self::FilteredSpam => "filtered spam",
        }
    }
}

#[rustfmt::skip]
const AUTO_REPLY_SUBJECTS: &[&str] = &[
    "automatic reply", "auto-reply", "autoreply", "auto reply", "auto:", "out of office",
    "out of the office", "automatische antwort", "abwesenheitsnotiz", "réponse automatique",
    "respuesta automática", "resposta automática", "risposta automatica", "automatisch antwoord",
    "automatisk svar", "autosvar", "odpowiedź automatyczna", "Автоматический ответ", "自動応答",
    "自动答复",
];
const FAILURE_SUBJECTS: [&str; 8] = [
    "undeliver",
    "delivery status",
    "delivery fail",
    "failure notice",
    "returned mail",
    "delayed mail",
    "delivery has failed",
    "be delivered",
];
const DAEMON_NAMES: [&str; 3] = ["mailer-daemon", "mailer_daemon", "mdaemon@"];

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    // Someone who forwards a bounce complains about it, or about what it encloses.
    if report.is_enclosed() {
        return false;
    }
    let message = Arc::clone(&report.carrier);
    let declared = kind(&message);
    if declared == Some(Kind::Ticket) && !has_null_sender(&message) {
        // This name stands unless a later reader finds a complaint.
        report.kind = Kind::Ticket.words();
        return false;
    }
    let declared = declared.filter(|&kind| kind != Kind::Ticket);
    // In any language, only a bounce has the null sender and returns a message.
    let may_be_bounce = has_null_sender(&message)
        && !message.headers.has("X-XARF")
        && !field_has(&message, "Content-Type", "feedback-report");
    if declared.is_none() && !may_be_bounce {
        return false;
    }
    let proof = match declared {
        Some(Kind::Bounce) => Proof::Labels,
        _ => Proof::TraceFields,
    };
    original::find(report, proof, budget);
    let kind = match declared {
        Some(kind) => kind,
        None if report.original.is_some() => Kind::Bounce,
        None => return false,
    };
    report.kind = kind.words();
    match kind {
        Kind::Bounce => report.format = Format::Bounce,
        Kind::FilteredSpam => {}
        _ => report.audience = Audience::Nobody,
    }
    report
        .description
        .get_or_insert_with(|| Arc::clone(&message));
    if let Some(status) = message
        .leaves()
        .into_iter()
        .find(|part| is_status_part(part))
    {
        report.fields = Headers::parse_all(&status.decoded(), budget);
    }
    true
}

/// What kind of automatic mail the header says that a message is, if any.
pub fn kind(message: &Arc<Entity>) -> Option<Kind> {
    let headers = &message.headers;
    let subject = Subject::of(headers);
    let type_has = |word: &str| field_has(message, "Content-Type", word);
    let is_marked_as_spam = |part: &Arc<Entity>| part.parameter("x-spam-type").is_some();
    if is_delivery_status(message) {
        Some(Kind::Bounce)
    } else if type_has("feedback-report") {
        None
    } else if is_bounce_in_prose(message, &subject) {
        Some(Kind::Bounce)
    } else if type_has("disposition-notification") {
        Some(Kind::ReadReceipt)
    } else if type_has("tlsrpt") || headers.has("TLS-Report-Domain") {
        Some(Kind::TlsReport)
    } else if is_dmarc_digest(message, &subject) {
        Some(Kind::DmarcDigest)
    } else if headers.has("X-Ricevuta") {
        // Italian certified mail confirms each step, and encloses the mail that was sent.
        Some(Kind::CertifiedReceipt)
    } else if let Some(kind) = auto_reply_kind(message, &subject) {
        Some(kind)
    } else if headers.has("X-List-Administrivia") {
        Some(Kind::ListNotice)
    } else if message.parts.iter().any(is_marked_as_spam) {
        Some(Kind::FilteredSpam)
    } else {
        None
    }
}

pub fn is_ticket(message: &Arc<Entity>) -> bool {
    kind(message) == Some(Kind::Ticket)
}

/// Whether a message answers another, so that a report or a header in its text is merely quoted.
pub fn is_answer(message: &Arc<Entity>) -> bool {
    let is_threaded = message.headers.has("In-Reply-To") || message.headers.has("References");
    kind(message).is_some() || (is_threaded && Subject::of(&message.headers).is_reply())
}

fn field_has(message: &Entity, name: &str, word: &str) -> bool {
    let value = message.headers.get(name);
    value.is_some_and(|value| text::find_word(value, word).is_some())
}

/// Some servers write the daemon's name for the null sender when they deliver.
pub fn has_null_sender(message: &Entity) -> bool {
    message.headers.get("Return-Path") == Some("<>")
        || DAEMON_NAMES
            .iter()
            .any(|name| field_has(message, "Return-Path", name))
}

pub fn is_from_mail_system(message: &Entity) -> bool {
    has_null_sender(message) || field_has(message, "From", "postmaster")
}

fn is_status_part(part: &Entity) -> bool {
    part.media_type.ends_with("delivery-status")
        || part.media_type.ends_with("disposition-notification")
}

fn is_delivery_status(message: &Arc<Entity>) -> bool {
    let is_status = |part: &&Arc<Entity>| part.media_type.ends_with("delivery-status");
    field_has(message, "Content-Type", "delivery-status") || message.leaves().iter().any(is_status)
}

/// RFC 7489 §7.2.1.1 gives the subject, but a complaint's may hold its first two words too.
fn is_dmarc_digest(message: &Entity, subject: &Subject) -> bool {
    let Some(rest) = text::after_word(&subject.text, "report domain:") else {
        return false;
    };
    let has_file = !message.is_text() && message.media_type != "multipart/alternative";
    text::find_word(rest, "submitter:").is_some()
        || (has_file && subject.after("report domain:").is_some())
}

/// An auto-reply repeats our subject or returns our mail, but its own text alleges nothing.
fn only_echoes(message: &Arc<Entity>) -> bool {
    first_enclosed(message).is_some() || !categories::has_word(&part_text::opening(message))
}

fn auto_reply_kind(message: &Arc<Entity>, subject: &Subject) -> Option<Kind> {
    let headers = &message.headers;
    if subject.starts_with_any(AUTO_REPLY_SUBJECTS)
        || headers.has("X-Autoreply")
        || headers.has("X-Autorespond")
    {
        return Some(Kind::AutoReply);
    }
    let says_reply = field_has(message, "Auto-Submitted", "auto-replied")
        || field_has(message, "Precedence", "auto_reply");
    let answered = headers.address("In-Reply-To");
    let is_automatic_in_thread =
        headers.has("In-Reply-To") && field_has(message, "Auto-Submitted", "auto-");
    if !says_reply && !is_automatic_in_thread {
        return None;
    }
    // A ticket system threads its mail under an id of its own. A real answer has the id of our mail.
    let is_id_of = |party: Option<String>| match (&answered, party) {
        (Some(id), Some(party)) => parties::is_same_organisation(id, &party),
        _ => false,
    };
    let is_foreign_thread = answered.is_some() && !is_id_of(parties::author(headers));
    let is_real_answer = if says_reply {
        is_foreign_thread || subject.is_reply() || only_echoes(message)
    } else {
        is_foreign_thread && (is_id_of(headers.address("To")) || !headers.has("To"))
    };
    Some(if is_real_answer {
        Kind::AutoReply
    } else {
        Kind::Ticket
    })
}

fn is_bounce_in_prose(message: &Entity, subject: &Subject) -> bool {
    let is_from_daemon = DAEMON_NAMES
        .iter()
        .any(|name| field_has(message, "From", name));
    if is_from_daemon || message.headers.has("X-Failed-Recipients") {
        return true;
    }
    if !is_from_mail_system(message) {
        return false;
    }
    // A postmaster also complains, and the spam may itself pose as a bounce.
    let tells_of_failure = FAILURE_SUBJECTS.iter().any(|words| {
        let found = text::find_word(&subject.text, words);
        found.is_some_and(|at| !has_grievance(&subject.text[..at]))
    });
    tells_of_failure && !subject.is_forward()
}

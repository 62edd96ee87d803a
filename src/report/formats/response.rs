//! What a mail is as a response to one of ours: a person's words, a machine's, or news of the delivery.

use super::automatic::{self, Kind};
use crate::{
    report::{
        headers::Headers,
        infer::{
            letter::own_words::{is_worded_as_automatic, own_words},
            subject::Subject,
        },
        model::{Format, Report},
    },
    text,
};

/// Postfix, Exim, Sendmail, Exchange and Gmail all have one of these in the subject of a warning that is no failure.
const DELAY_WORDS: [&str; 2] = ["delay", "warning:"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    Personal,
    Automatic,
    /// A server is still trying to deliver our mail.
    Delay,
    Failure,
}

/// What a delivery status notification says of one recipient (RFC 3464 §2.3).
#[derive(Default)]
struct RecipientStatus<'a> {
    address: &'a str,
    action: &'a str,
    status: &'a str,
    diagnostic: Option<&'a str>,
}

impl RecipientStatus<'_> {
    fn has_action(&self, action: &str) -> bool {
        text::strip_word(self.action, action).is_some()
    }
}

impl Report {
    pub fn response(&self) -> Response {
        if self.format == Format::Bounce {
            return self.delivery_response();
        }
        let message = &self.message;
        let is_automatic_kind =
            !matches!(automatic::kind(message), None | Some(Kind::FilteredSpam));
        // RFC 3834 §5: any value but "no" says that no person wrote it.
        let submitted = message.headers.get("Auto-Submitted");
        let says_automatic = submitted.is_some_and(|value| text::strip_word(value, "no").is_none());
        let has_null_sender = message.headers.get("Return-Path") == Some("<>");
        if is_automatic_kind || says_automatic || has_null_sender || is_worded_as_automatic(message)
        {
            return Response::Automatic;
        }
        Response::Personal
    }

    /// The writer's own words on one line, or why our mail was not delivered.
    pub fn response_in_words(&self) -> String {
        let wanted_action = match self.response() {
            Response::Failure => "failed",
            Response::Delay => "delayed",
            Response::Personal | Response::Automatic => return own_words(&self.message),
        };
        let mut reasons = Vec::new();
        for recipient in recipient_statuses(&self.fields) {
            if recipient.has_action(wanted_action) {
                let reason = recipient.diagnostic.unwrap_or(recipient.status);
                reasons.push(format!("{}: {reason}", recipient.address));
            }
        }
        if reasons.is_empty() {
            return own_words(&self.message);
        }
        reasons.join("; ")
    }

    fn delivery_response(&self) -> Response {
        let recipients = recipient_statuses(&self.fields);
        let any_has = |action| recipients.iter().any(|one| one.has_action(action));
        if any_has("failed") {
            return Response::Failure;
        }
        if any_has("delayed") {
            return Response::Delay;
        }
        if ["delivered", "relayed", "expanded"]
            .into_iter()
            .any(any_has)
        {
            return Response::Automatic;
        }
        // A server may repeat our own subject after its words, and that may well be a warning.
        let subject = Subject::of(&self.message.headers).text;
        let subject = subject.split('[').next().unwrap_or_default();
        let first_words = subject.split_inclusive(':').next().unwrap_or_default();
        let is_delay = |word: &&str| text::find_word(first_words, word).is_some();
        if DELAY_WORDS.iter().any(is_delay) {
            Response::Delay
        } else {
            Response::Failure
        }
    }
}

fn recipient_statuses(fields: &Headers) -> Vec<RecipientStatus<'_>> {
    let mut recipients = Vec::new();
    let mut current = RecipientStatus::default();
    for (name, value) in fields.iter() {
        let name = name.to_ascii_lowercase();
        // Servers differ in the order of the fields, so a recipient's end where one of them comes again.
        let is_repeated = match name.as_str() {
            "final-recipient" => !current.address.is_empty(),
            "action" => !current.action.is_empty(),
            _ => false,
        };
        if is_repeated {
            recipients.push(std::mem::take(&mut current));
        }
        match name.as_str() {
            "final-recipient" => current.address = without_type(value),
            "action" => current.action = value,
            "status" => current.status = value,
            "diagnostic-code" => current.diagnostic = Some(without_type(value)),
            _ => {}
        }
    }
    recipients.push(current);
    recipients
}

/// `rfc822; it@shop.example` without the part before the semicolon.
fn without_type(value: &str) -> &str {
    value.split_once(';').map_or(value, |(_, rest)| rest).trim()
}

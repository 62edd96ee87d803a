//! What a mail is as a response to one of ours: a person's words, a machine's, or news of the delivery.

use std::sync::Arc;

use super::automatic::{self, Kind};
use crate::{
    report::{
        headers::Headers,
        infer::{
            letter::own_words::{own_text, own_words},
            replies::{self, Cue, Wording},
            subject::Subject,
        },
        mime::Entity,
        model::{Format, Report},
        part_text,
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
    /// The address that we wrote to, where the mail was passed on from there.
    original_address: &'a str,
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
        if automatic::is_from_mail_system(message) {
            if replies::server_says(Cue::Delayed, message) {
                return Response::Delay;
            }
            if replies::server_says(Cue::Undelivered, message)
                || has_failure_code(&part_text::opening(message))
            {
                return Response::Failure;
            }
        }
        // RFC 3834 §5: any value but "no" says that no person wrote it. Yet help desks put "auto-generated" on
        // their staff's comments too.
        let submitted = message.headers.get("Auto-Submitted").unwrap_or("no");
        let says = |value| text::strip_word(submitted, value).is_some();
        let is_declared = match automatic::kind(message) {
            None | Some(Kind::FilteredSpam) => !says("no"),
            Some(_) => true,
        };
        let is_personal = match replies::wording(message) {
            _ if automatic::has_null_sender(message) || is_by_a_mail_program(message) => false,
            Wording::Substantial => !is_declared || says("auto-generated"),
            Wording::Undecided => !is_declared,
            Wording::Automatic => false,
        };
        if is_personal {
            Response::Personal
        } else {
            Response::Automatic
        }
    }

    /// Those of our mail's `recipients` for whom a bounce says that it has failed.
    pub fn failed_among(&self, recipients: &[String]) -> Vec<String> {
        let mut named = self
            .message
            .headers
            .get("X-Failed-Recipients")
            .unwrap_or_default()
            .to_owned();
        let statuses = recipient_statuses(&self.fields);
        for status in statuses.iter().filter(|status| status.has_action("failed")) {
            named += &format!(" {} {}", status.address, status.original_address);
        }
        if named.is_empty() {
            // The header that a bounce returns below its own words names every recipient.
            let opening = part_text::opening(&self.message);
            let is_own = |line: &&str| {
                !["Received:", "From:", "To:"]
                    .iter()
                    .any(|field| line.starts_with(field))
            };
            named = opening
                .lines()
                .take_while(is_own)
                .collect::<Vec<_>>()
                .join(" ");
        }
        let words: Vec<_> = named
            .split(|c: char| c.is_whitespace() || "<>(),;:\"'".contains(c))
            .collect();
        let is_named = |recipient: &&String| {
            words
                .iter()
                .any(|word| word.trim_end_matches('.').eq_ignore_ascii_case(recipient))
        };
        recipients.iter().filter(is_named).cloned().collect()
    }

    /// Whether a person has written something that calls for an answer.
    pub fn expects_answer(&self) -> bool {
        self.response() == Response::Personal && !replies::only_thanks(&self.message)
    }

    /// The writer's own lines, without what they quote.
    pub fn response_in_full(&self) -> String {
        own_text(&self.message)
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
        // OpenSMTPD and Gmail put the verdict after these words.
        let subject = text::strip_word(subject, "Delivery status notification:")
            .map_or(subject.to_owned(), |verdict| format!("{}:", verdict.trim()));
        if ["success:", "relayed:"].contains(&subject.as_str()) {
            return Response::Automatic;
        }
        let first_words = subject.split_inclusive(':').next().unwrap_or_default();
        let is_delay = |word: &&str| text::find_word(first_words, word).is_some();
        if DELAY_WORDS.iter().any(is_delay) {
            Response::Delay
        } else {
            Response::Failure
        }
    }
}

/// Whether a mailbox's rule or a reaction button has sent it. RFC 9078 has the header field of a reaction.
fn is_by_a_mail_program(message: &Arc<Entity>) -> bool {
    let is_reaction = |part: &&Arc<Entity>| {
        let disposition = part.headers.get("Content-Disposition").unwrap_or_default();
        part.media_type.contains("email-reaction")
            || text::strip_word(disposition, "reaction").is_some()
    };
    let headers = &message.headers;
    headers.has("X-MS-Exchange-Generated-Message-Source")
        || message.leaves().iter().any(is_reaction)
}

/// Whether the text has a permanent status code of RFC 3463, such as 5.1.1.
fn has_failure_code(words: &str) -> bool {
    let is_failure_code = |token: &str| {
        let numbers: Vec<_> = token.trim_end_matches('.').split('.').collect();
        matches!(numbers[..], ["5", subject, _detail] if subject.len() == 1)
    };
    let mut tokens = words.split(|c: char| !c.is_ascii_digit() && c != '.');
    tokens.any(is_failure_code)
}

fn recipient_statuses(fields: &Headers) -> Vec<RecipientStatus<'_>> {
    let mut recipients = Vec::new();
    let mut current = RecipientStatus::default();
    for (name, value) in fields.iter() {
        let name = name.to_ascii_lowercase();
        // Servers differ in the order of the fields, so a recipient's end where one of them comes again.
        let is_repeated = match name.as_str() {
            "final-recipient" => !current.address.is_empty(),
            "original-recipient" => !current.address.is_empty() && !current.action.is_empty(),
            "action" => !current.action.is_empty(),
            _ => false,
        };
        if is_repeated {
            recipients.push(std::mem::take(&mut current));
        }
        match name.as_str() {
            "final-recipient" => current.address = without_type(value),
            "original-recipient" => current.original_address = without_type(value),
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

#[cfg(test)]
mod tests {
    use super::has_failure_code;

    #[test]
    fn a_failure_code_may_end_a_sentence_and_is_no_address() {
        assert!(has_failure_code("550 5.1.1 unknown"));
        assert!(has_failure_code("Der Status ist 5.1.10."));
        assert!(!has_failure_code("4.2.2 from 5.1.1.7, version 5.1."));
    }
}

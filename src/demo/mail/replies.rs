//! What the demo's customers write back when they get a notice.

use jiff::Timestamp;

use super::{choice::roll, incident::Mail, template::Values};
use crate::report::{address, date};

/// A reply quotes this many lines of the notice.
const QUOTED_LINES: usize = 12;

/// A notice as its recipient has it.
pub struct ReceivedNotice<'a> {
    /// Without angle brackets.
    pub message_id: &'a str,
    pub recipient: &'a str,
    pub subject: &'a str,
    pub text: &'a str,
}

#[derive(Clone, Copy)]
pub enum Reaction {
    Answer(&'static str),
    /// Their ticket system confirms receipt, and nobody reads it.
    Ticket,
}

/// `sent` is in seconds since 1970.
pub fn reply(notice: &ReceivedNotice, reaction: Reaction, sent: i64) -> anyhow::Result<Mail> {
    let mut values = Values::default();
    values.set("contact", notice.recipient);
    values.set("site", address::domain_of(notice.recipient));
    values.set("sent", date::format(Timestamp::from_second(sent)?));
    values.set("number", roll(0, notice.message_id, 1_000_000).to_string());
    values.set("notice_id", notice.message_id);
    values.set("subject", notice.subject);
    let template = match reaction {
        Reaction::Answer(words) => {
            let lines = notice.text.lines().take(QUOTED_LINES);
            let quoted: Vec<_> = lines.map(|line| format!("> {line}")).collect();
            values.set("words", words);
            values.set("quotation", quoted.join("\n"));
            "customer-answer"
        }
        Reaction::Ticket => "customer-ticket",
    };
    Ok(Mail {
        delivered: sent,
        text: values.fill(template)?,
    })
}

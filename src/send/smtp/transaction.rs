//! MAIL, RCPT and DATA for one message, and what each reply means for it.

use std::{io, time::Duration};

use lettre::transport::smtp::{commands::Data, extension::Extension};

use super::{connection::Connection, greeting::Offers, reply::Reply, session::Session};
use crate::send::{
    envelope::{Envelope, PointOfNoReturn, Refusal},
    outcome::{Outage, Outcome},
};

/// How long a server may think after the final dot (RFC 5321 §4.5.3.2.6). It may well deliver the
/// message meanwhile, so giving up sooner invites a duplicate.
const FINAL_REPLY_TIMEOUT: Duration = Duration::from_secs(10 * 60);
/// A server that refused the message halfway has said so by the time that a write fails.
const EARLY_REPLY_TIMEOUT: Duration = Duration::from_secs(1);

const START_DATA: u16 = 354;
const SERVICE_CLOSING: u16 = 421;
const LOGIN_REQUIRED: u16 = 530;
const TOO_MUCH_DATA: u16 = 552;

const HEADERS_ONLY: &str =
    "send the original's headers only (--headers-only, or Enclose in the form)";

pub fn send(
    session: &mut Session,
    envelope: &Envelope,
    message: &[u8],
    commit: PointOfNoReturn,
) -> Outcome {
    if let Some(reason) = why_unsuitable(message, &session.offers) {
        return Outcome::Refused(reason);
    }
    let refusals = match announce(&mut session.connection, envelope, message) {
        Ok(refusals) => refusals,
        Err(outcome) => return outcome,
    };
    if let Err(error) = commit(refusals) {
        return Outcome::Deferred(error.to_string());
    }
    send_data(&mut session.connection, message)
}

fn why_unsuitable(message: &[u8], offers: &Offers) -> Option<String> {
    let size = message.len();
    if let Some(limit) = offers.size_limit
        && size > limit
    {
        return Some(format!(
            "the message has {size} bytes and the server's size limit is {limit}; {HEADERS_ONLY}"
        ));
    }
    if !message.is_ascii() && !offers.has(Extension::EightBitMime) {
        return Some(format!(
            "the original has 8-bit content and the server lacks 8BITMIME; \
             re-encode it (--seven-bit) or {HEADERS_ONLY}"
        ));
    }
    None
}

/// Gives the envelope, and gets the server's leave to send the data.
fn announce(
    connection: &mut Connection,
    envelope: &Envelope,
    message: &[u8],
) -> Result<Vec<Refusal>, Outcome> {
    name_sender(connection, envelope.sender, message)?;
    let mut refusals = Vec::new();
    for recipient in envelope.recipients {
        let reply = connection
            .command(format!("RCPT TO:<{recipient}>\r\n"))
            .map_err(broken)?;
        if reply.is_success() {
            continue;
        }
        let is_anyone_left = refusals.len() + 1 < envelope.recipients.len();
        match failure(&reply) {
            Outcome::Refused(words) if envelope.may_go_to_some && is_anyone_left => {
                let recipient = recipient.clone();
                refusals.push(Refusal { recipient, words });
            }
            Outcome::Refused(words) if envelope.recipients.len() > 1 => {
                let words = format!("{words} (about {recipient}; it went to nobody)");
                return Err(Outcome::Refused(words));
            }
            other => return Err(other),
        }
    }
    let reply = connection.command(Data).map_err(broken)?;
    match reply.code {
        START_DATA => Ok(refusals),
        _ if reply.is_failure() => Err(failure(&reply)),
        _ => Err(Outcome::Deferred(format!(
            "the server answered DATA with {reply}"
        ))),
    }
}

fn name_sender(connection: &mut Connection, sender: &str, message: &[u8]) -> Result<(), Outcome> {
    let body_type = if message.is_ascii() {
        ""
    } else {
        " BODY=8BITMIME"
    };
    // The server knows next to nothing of the message yet, so it would hang up on any other too.
    let hung_up = |words: String| Err(Outcome::Outage(Outage::temporary(words)));
    match connection.command(format!("MAIL FROM:<{sender}>{body_type}\r\n")) {
        Ok(reply) if reply.is_success() => Ok(()),
        Ok(reply) if reply.code == SERVICE_CLOSING => hung_up(reply.to_string()),
        Ok(reply) => Err(failure(&reply)),
        Err(error) => hung_up(format!("the connection broke: {error}")),
    }
}

fn send_data(connection: &mut Connection, message: &[u8]) -> Outcome {
    // Until the final dot, the server cannot have accepted anything.
    if let Err(error) = connection.write(&dot_stuffed(message)) {
        return early_refusal(connection).unwrap_or_else(|| broken(error));
    }
    let unanswered = |error| {
        Outcome::Unknown(format!(
            "no answer came after the message was sent ({error})"
        ))
    };
    if let Err(error) = connection.set_timeout(connection.timeout().max(FINAL_REPLY_TIMEOUT)) {
        return early_refusal(connection).unwrap_or_else(|| broken(error));
    }
    if let Err(error) = connection.write(b".\r\n") {
        return early_refusal(connection).unwrap_or_else(|| unanswered(error));
    }
    match connection.read_reply() {
        Ok(reply) if reply.is_success() => Outcome::Accepted(reply.to_string()),
        Ok(reply) if reply.is_failure() => failure_of_data(&reply),
        Ok(reply) => Outcome::Unknown(format!("the server answered the message with {reply}")),
        Err(error) => unanswered(error),
    }
}

/// The reply of a server that stopped listening before the end of the data, if it left one.
fn early_refusal(connection: &mut Connection) -> Option<Outcome> {
    let _ = connection.set_timeout(EARLY_REPLY_TIMEOUT);
    let reply = connection.read_reply().ok()?;
    reply.is_failure().then(|| failure_of_data(&reply))
}

/// The message with each leading dot doubled (RFC 5321 §4.5.2), and ending in CRLF. Some servers
/// take a bare CR or LF for the end of a line, so a dot after one is doubled too.
fn dot_stuffed(message: &[u8]) -> Vec<u8> {
    let mut data = Vec::with_capacity(message.len() + 2);
    for line in message.split_inclusive(|byte| matches!(byte, b'\r' | b'\n')) {
        if line.starts_with(b".") {
            data.push(b'.');
        }
        data.extend_from_slice(line);
    }
    if !data.ends_with(b"\r\n") {
        data.extend_from_slice(b"\r\n");
    }
    data
}

fn failure_of_data(reply: &Reply) -> Outcome {
    match reply.code {
        TOO_MUCH_DATA => Outcome::Refused(format!("{reply}; if it is too large, {HEADERS_ONLY}")),
        _ => failure(reply),
    }
}

fn failure(reply: &Reply) -> Outcome {
    if reply.code == LOGIN_REQUIRED {
        let words = format!("{reply}; check smtp.username and smtp.security");
        Outcome::Outage(Outage::new(reply.remedy(), words))
    } else if reply.is_permanent_failure() {
        Outcome::Refused(reply.to_string())
    } else {
        Outcome::Deferred(reply.to_string())
    }
}

fn broken(error: io::Error) -> Outcome {
    Outcome::Deferred(format!("the connection broke: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_line_of_the_message_can_end_the_data() {
        assert_eq!(dot_stuffed(b".\r\na.\r\n..b\r\n"), b"..\r\na.\r\n...b\r\n");
        assert_eq!(dot_stuffed(b"a\n.\nb\r.\rc"), b"a\n..\nb\r..\rc\r\n");
    }
}

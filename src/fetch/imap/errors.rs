//! Says what the IMAP library's errors mean for a fetch.

use std::{fmt::Display, io::ErrorKind};

use io_imap::{
    client::ImapClientError,
    rfc3501::{
        fetch_stream::ImapMessageFetchStreamError,
        fetch_stream_batch::ImapMessageFetchStreamBatchError,
    },
};

use crate::{fetch::Failure, text};

/// Microsoft's usual back-off, for a server that names none.
const DEFAULT_PAUSE_SECONDS: i64 = 300;
const LONGEST_PAUSE_SECONDS: i64 = 3600;
const SIGNS_OF_THROTTLING: [&str; 5] = [
    "throttl",
    "backoff",
    "bandwidth limit",
    "too many",
    "overquota",
];

pub fn explain(error: ImapClientError) -> Failure {
    match &error {
        ImapClientError::MessageFetchStream(ImapMessageFetchStreamError::LiteralTooLong {
            ..
        })
        | ImapClientError::MessageFetchStreamBatch(
            ImapMessageFetchStreamBatchError::LiteralTooLong { .. },
        ) => {
            return Failure::Oversize;
        }
        ImapClientError::Io(cause)
            if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) =>
        {
            return Failure::Connection("the server fell silent".into());
        }
        _ => {}
    }
    let words = error.to_string();
    if SIGNS_OF_THROTTLING
        .iter()
        .any(|sign| words.to_lowercase().contains(sign))
    {
        let seconds = suggested_pause(&words).unwrap_or(DEFAULT_PAUSE_SECONDS);
        Failure::Throttled {
            seconds: seconds.min(LONGEST_PAUSE_SECONDS),
            words,
        }
    } else if error.is_connection_lost() {
        Failure::Connection(words)
    } else {
        Failure::Refused(words)
    }
}

/// Microsoft writes "Suggested Backoff Time: 299961 milliseconds".
fn suggested_pause(words: &str) -> Option<i64> {
    let before = words.get(..text::find_word(words, "milliseconds")?)?;
    let milliseconds: u32 = before.split_whitespace().next_back()?.parse().ok()?;
    Some(milliseconds.div_ceil(1000).into())
}

pub fn unusable(cause: impl Display) -> Failure {
    Failure::Refused(format!("the server's answer cannot be used: {cause}"))
}

//! Hands a message to a sendmail-like command.

use std::{
    io::{self, Seek, Write},
    process::{Command, Stdio},
};

use super::{Envelope, Outcome, PointOfNoReturn};
use crate::{mailbox::maildir::to_lf, text};

const EX_TEMPFAIL: i32 = 75;

pub fn send(
    command: &str,
    envelope: &Envelope,
    message: &[u8],
    commit: PointOfNoReturn,
) -> Outcome {
    let mut run = || {
        // From a file and not a pipe: if this process dies, the command must not take half a message for a whole one.
        let mut input = tempfile::tempfile()?;
        input.write_all(&to_lf(message))?;
        input.rewind()?;
        commit().map_err(io::Error::other)?;
        let sender = if envelope.sender.is_empty() {
            "<>"
        } else {
            envelope.sender
        };
        // The addresses are arguments, which the shell does not read.
        let script = format!("{command} \"$@\"");
        Command::new("sh")
            .args(["-c", &script, "sendmail", "-i", "-f", sender, "--"])
            .args(envelope.recipients)
            .stdin(input)
            .stdout(Stdio::null())
            .output()
    };
    let output = match run() {
        Ok(output) => output,
        Err(error) => {
            return Outcome::Deferred(format!("cannot run smtp.sendmail_command: {error}"));
        }
    };
    let said = String::from_utf8_lossy(&output.stderr).replace('\n', " ");
    let words = format!(
        "sendmail ended with {} {}",
        output.status,
        text::clip(said.trim(), 500)
    )
    .trim_end()
    .to_owned();
    match output.status.code() {
        Some(0) => Outcome::Accepted("handed to sendmail".into()),
        // 126 and 127: the shell could not run it.
        Some(EX_TEMPFAIL | 126 | 127) => Outcome::Deferred(words),
        Some(1..=128) => Outcome::Refused(words),
        _ => Outcome::Unknown(words),
    }
}

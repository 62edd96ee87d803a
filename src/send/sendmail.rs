//! Hands a message to a sendmail-like command.

use std::{
    fs::File,
    io::{self, Seek, Write},
    process::{Command, ExitStatus},
    time::Duration,
};

use super::{
    envelope::{Envelope, PointOfNoReturn},
    outcome::{Outage, Outcome, Remedy},
};
use crate::{
    command::{self, Capture, Ending},
    mailbox::maildir::to_lf,
    text,
};

/// A command such as msmtp holds the SMTP dialogue itself, so it needs the ten minutes that a
/// server may take over the message, and some for the other steps.
pub const TIME_LIMIT: Duration = Duration::from_secs(15 * 60);

// The exit codes of sysexits.h.
const EX_IOERR: i32 = 74;
const EX_TEMPFAIL: i32 = 75;
const EX_PROTOCOL: i32 = 76;
const EX_NOPERM: i32 = 77;
const EX_CONFIG: i32 = 78;
// The exit codes of the shell. Those above 128 say that a signal ended the command.
const NOT_EXECUTABLE: i32 = 126;
const NOT_FOUND: i32 = 127;

const LONGEST_COMPLAINT: usize = 500;

pub fn send(
    command_line: &str,
    time_limit: Duration,
    envelope: &Envelope,
    message: &[u8],
    commit: PointOfNoReturn,
) -> Outcome {
    match run(command_line, time_limit, envelope, message, commit) {
        Ok(Ending::Exited { status, output, .. }) => outcome_of_exit(status, &output),
        Ok(Ending::TimedOut) => Outcome::Unknown(format!(
            "smtp.sendmail_command did not finish within {} s and was stopped",
            time_limit.as_secs()
        )),
        Ok(Ending::Lost(error)) => {
            Outcome::Unknown(format!("cannot wait for smtp.sendmail_command: {error}"))
        }
        Err(error) => Outcome::Outage(Outage::temporary(format!(
            "cannot run smtp.sendmail_command: {error}"
        ))),
    }
}

fn run(
    command_line: &str,
    time_limit: Duration,
    envelope: &Envelope,
    message: &[u8],
    commit: PointOfNoReturn,
) -> io::Result<Ending> {
    let sender = match envelope.sender {
        "" => "<>",
        address => address,
    };
    // The addresses are arguments, which the shell does not read.
    let script = format!("{command_line} \"$@\"");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, "sendmail", "-i", "-f", sender, "--"]);
    shell.args(envelope.recipients);
    shell.stdin(input_file(message)?);
    commit(Vec::new()).map_err(io::Error::other)?;
    command::run(shell, Capture::Stderr, time_limit)
}

/// The command reads from a file and not a pipe: if this process dies, the command must not take
/// half a message for a whole one.
fn input_file(message: &[u8]) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    file.write_all(&to_lf(message))?;
    file.rewind()?;
    Ok(file)
}

fn outcome_of_exit(status: ExitStatus, stderr: &str) -> Outcome {
    let complaint = stderr.trim().replace('\n', " ");
    let mut words = format!("sendmail ended with {status}");
    if !complaint.is_empty() {
        words.push(' ');
        words.push_str(text::clip(&complaint, LONGEST_COMPLAINT));
    }
    match status.code() {
        Some(0) => Outcome::Accepted("handed to sendmail".into()),
        Some(EX_TEMPFAIL) => Outcome::Deferred(words),
        // msmtp ends so when a reply is lost, and that may be the reply that accepted the message.
        Some(EX_IOERR | EX_PROTOCOL) => Outcome::Unknown(words),
        // The command's own login or configuration is wrong.
        Some(EX_NOPERM | EX_CONFIG) => Outcome::Outage(Outage::new(Remedy::Operator, words)),
        Some(NOT_EXECUTABLE | NOT_FOUND) => Outcome::Outage(Outage::temporary(words)),
        Some(1..=128) => Outcome::Refused(words),
        _ => Outcome::Unknown(words),
    }
}

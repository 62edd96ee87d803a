//! The end of a subcommand that writes a mail: its checks are told, and it is printed or sent.

use std::io::{self, IsTerminal, Write};

use anyhow::Context;

use super::{
    outbox::exit_for,
    output::{Exit, tell},
};
use crate::{
    compose::checks::Level,
    config::Config,
    desk::Desk,
    text,
    workflow::{drafts::composing::Ready, sending},
};

/// The value of `--from`, or else the config's.
pub fn sender(typed: Option<&str>, config: &Config) -> anyhow::Result<String> {
    let from = typed.or(config.from.as_deref()).map(str::to_owned);
    from.context("no sender: give --from, or set from under [identity] in the config")
}

pub fn send_or_print(
    ready: &Ready,
    sends: bool,
    config: &Config,
    desk: &Desk,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    for check in &ready.checks {
        let label = match check.level {
            Level::Block => "blocked",
            Level::Warning | Level::Routine => "note",
        };
        tell(format_args!("{label} [{}]: {}", check.name, check.message));
    }
    if ready.is_blocked() {
        return Ok(Exit::No);
    }
    // What is printed may be piped to a mailer, and no later check would stop it.
    if !sends && ready.is_unchecked() {
        return Ok(Exit::Later);
    }
    if !sends {
        print(&ready.composed.bytes, out)?;
        return Ok(Exit::Success);
    }
    let outbox = config.outbox();
    let sent_folder = sending::sent_folder(config, config.default_mailbox().as_deref())?;
    let claim = sending::queue(config, &outbox, ready, sent_folder)?;
    let attempt = sending::attempt(config, desk, claim)?;
    tell(attempt.describe());
    Ok(exit_for(&attempt.outcome))
}

/// A pipe gets the very bytes, and a terminal nothing that could steer it.
fn print(message: &[u8], out: &mut dyn Write) -> io::Result<()> {
    if io::stdout().is_terminal() {
        writeln!(
            out,
            "{}",
            text::safe_lines(&String::from_utf8_lossy(message))
        )
    } else {
        out.write_all(message)
    }
}

//! Checks of what sending needs: a sender, a way out, the DKIM key, and the outbox.
//! None of them sends anything.

use std::process::Command;

use super::finding::Finding::{self, Fine, Fix, Note};
use crate::{
    config::Config,
    report::address,
    send::{Transport, smtp},
    text,
    tls::Security,
};

pub fn identity(config: &Config) -> Finding {
    match &config.from {
        Some(from) => Fine(from.clone()),
        None if config.send.transport.is_some() => {
            Fix("set from under [identity]; reports need a sender".into())
        }
        None => Note("no from under [identity]; only sending needs one".into()),
    }
}

pub fn transport(config: &Config) -> Finding {
    match &config.send.transport {
        None => Note("not set up; reading works, sending needs host under [smtp]".into()),
        Some(Transport::Sendmail(command)) => sendmail_command(command),
        Some(Transport::Smtp(options)) => smtp_server(options, config),
    }
}

fn sendmail_command(command: &str) -> Finding {
    let first_word = command.split_whitespace().next().unwrap_or_default();
    let program = first_word.trim_matches(['"', '\'']);
    // A shell will run the command, so a shell is asked whether it can find the program.
    let search = Command::new("sh")
        .args(["-c", "command -v \"$1\"", "sh", program])
        .output();
    if search.is_ok_and(|output| output.status.success()) {
        Fine("the sendmail command exists (it was not run)".into())
    } else {
        Fix("the program in smtp.sendmail_command was not found; give its full path".into())
    }
}

fn smtp_server(options: &smtp::Options, config: &Config) -> Finding {
    let senders = address::list(config.from.as_deref().unwrap_or_default());
    let server = match smtp::probe(options, senders.first().map(String::as_str)) {
        Ok(server) => server,
        Err(outage) => return Fix(format!("{}; check [smtp] in the config", outage.words())),
    };
    let channel = if options.security == Security::None {
        "unencrypted"
    } else {
        "encrypted, certificate verified"
    };
    let login = match &options.login {
        Some(login) => format!("logged in as {}", login.username),
        None => "no login".to_owned(),
    };
    Fine(format!(
        "{}:{} ({server}), {channel}, {login}; nothing was sent",
        options.host, options.port
    ))
}

pub fn dkim(config: &Config) -> Finding {
    let Some(dkim) = &config.send.dkim else {
        return Note("not set up; reports go out unsigned unless your server signs them".into());
    };
    let key = match dkim.key() {
        Ok(key) => key,
        Err(error) => return Fix(format!("{error}; check dkim.key_file")),
    };
    // DMARC counts a signature only if it is by the organisation in From (RFC 7489 §3.1.1).
    if let Some(sender_domain) = sender_domain(config)
        && address::organisation(&sender_domain) != address::organisation(&dkim.domain)
    {
        return Note(format!(
            "the key signs for {}, which is not the domain of identity.from, \
             so DMARC will not count it",
            dkim.domain
        ));
    }
    Fine(format!(
        "the key is usable; {}._domainkey.{} must have the TXT record {}",
        dkim.selector,
        dkim.domain,
        key.record()
    ))
}

fn sender_domain(config: &Config) -> Option<String> {
    let senders = address::list(config.from.as_ref()?);
    Some(address::domain_of(senders.first()?))
}

pub fn outbox(config: &Config) -> Finding {
    let entries = match config.outbox().list() {
        Ok(entries) => entries,
        Err(error) => return Fix(error.to_string()),
    };
    if let Some(error) = entries.iter().find_map(|entry| entry.as_ref().err()) {
        return Fix(error.to_string());
    }
    if entries.is_empty() {
        return Fine("empty".into());
    }
    let waiting = text::counted(entries.len(), "message");
    Note(format!("{waiting} not sent yet; see `arfdesk outbox list`"))
}

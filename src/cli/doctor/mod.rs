//! `arfdesk doctor`: checks the set-up, and says what to fix.

mod finding;
mod relays;

use std::{io::Write, os::unix::fs::MetadataExt, path::Path};

use rustix::fs::{Access, access};

use self::finding::Finding::{self, Fine, Fix, Note};
use super::Exit;
use crate::{
    config::Config,
    desk::Desk,
    mailbox::{Kind, Mailbox},
    report::address,
    send::{Transport, smtp},
    text,
};

pub fn run(config: anyhow::Result<Config>, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let mut problems = 0;
    let mut report = |topic: &str, finding: Finding| {
        problems += usize::from(matches!(finding, Fix(_)));
        let (verdict, words) = match finding {
            Fine(words) => ("ok", words),
            Note(words) => ("note", words),
            Fix(words) => ("FIX", words),
        };
        writeln!(out, "{verdict:<5} {topic:<12} {}", text::safe(&words)).and_then(|()| out.flush())
    };
    let config = match config {
        Ok(config) => config,
        Err(error) => return Ok(report("config", Fix(error.to_string())).map(|()| Exit::Trouble)?),
    };
    let path = config.source.path.display();
    report(
        "config",
        if config.source.path.exists() {
            Fine(path.to_string())
        } else {
            Note(format!("there is no {path}; `arfdesk init` writes one"))
        },
    )?;
    report("mailbox", mailbox(&config))?;
    for finding in relays::check(&config) {
        report("relays", finding)?;
    }
    report("desk file", desk(&config))?;
    permissions(&config)
        .into_iter()
        .try_for_each(|finding| report("permissions", finding))?;
    report(
        "identity",
        match (&config.from, &config.send.transport) {
            (Some(from), _) => Fine(from.clone()),
            (None, Some(_)) => Fix("set from under [identity]; reports need a sender".into()),
            (None, None) => Note("no from under [identity]; only sending needs one".into()),
        },
    )?;
    report("smtp", transport(&config))?;
    report("dkim", dkim(&config))?;
    report("outbox", outbox(&config))?;
    writeln!(
        out,
        "\n{} to fix.",
        if problems == 0 {
            "Nothing".into()
        } else {
            text::counted(problems, "thing")
        }
    )?;
    Ok(if problems == 0 {
        Exit::Success
    } else {
        Exit::No
    })
}

fn mailbox(config: &Config) -> Finding {
    let Some(path) = config.default_mailbox() else {
        return Note("none is set; put maildir in the config, or name one each time".into());
    };
    let (names, mailbox) =
        match Mailbox::open(&path).and_then(|mailbox| Ok((mailbox.list()?, mailbox))) {
            Ok(listed) => listed,
            Err(error) => return Fix(format!("{error}; check maildir in the config")),
        };
    let found = format!(
        "{}, {}",
        mailbox.path.display(),
        text::counted(names.len(), "message")
    );
    let missing = ["cur", "new", "tmp"]
        .into_iter()
        .find(|dir| mailbox.kind == Kind::Maildir && !mailbox.path.join(dir).is_dir());
    match (
        names
            .iter()
            .take(100)
            .find_map(|name| mailbox.read(name).err()),
        missing,
        mailbox.read_only_reason(),
    ) {
        (Some(error), ..) => Fix(format!("{error}; make it readable or move it out")),
        (_, Some(dir), _) => Fix(format!("{found}, but it has no {dir}/; create that folder")),
        (.., Some(reason)) => Note(format!("{found}; read-only, since {reason}")),
        _ => Fine(found),
    }
}

/// Whether `path`, or the directory that it would be made in, can be written to.
fn is_writable(path: &Path) -> bool {
    path.ancestors()
        .find(|nearest| nearest.exists())
        .is_none_or(|nearest| {
            (nearest == path || nearest.is_dir()) && access(nearest, Access::WRITE_OK).is_ok()
        })
}

fn desk(config: &Config) -> Finding {
    let path = &config.desk.path;
    let folder = path.parent().unwrap_or(path);
    match Desk::new(&config.desk).blocked() {
        Err(error) => Fix(error.to_string()),
        Ok(_) if config.desk.is_shared && !folder.is_dir() => Fix(format!(
            "create the folder {}, or correct desk.database",
            folder.display()
        )),
        Ok(_) if !is_writable(path) || !is_writable(folder) => Fix(format!(
            "make {} and its folder writable; notes are kept there",
            path.display()
        )),
        Ok(_) => Fine(path.display().to_string()),
    }
}

fn permissions(config: &Config) -> Vec<Finding> {
    let has_mode =
        |path: &Path, bits: u32| path.metadata().is_ok_and(|file| file.mode() & bits != 0);
    let mut findings = Vec::new();
    for key in config
        .send
        .dkim
        .iter()
        .map(|dkim| &dkim.key_file)
        .chain([&config.redaction_key_file])
    {
        if has_mode(key, 0o027) {
            findings.push(Fix(format!(
                "other users can read or change a secret key; run chmod 600 {}",
                key.display()
            )));
        }
    }
    if has_mode(&config.source.path, 0o002) {
        findings.push(Fix(format!(
            "anyone can change the config, whose commands run as you; run chmod o-w {}",
            config.source.path.display()
        )));
    }
    if !is_writable(&config.dirs.data) {
        findings.push(Fix(format!(
            "make {} writable; drafts and the outbox are kept there",
            config.dirs.data.display()
        )));
    }
    if !is_writable(&config.dirs.cache) {
        findings.push(Note(format!(
            "{} is not writable, so every start reads the whole mailbox",
            config.dirs.cache.display()
        )));
    }
    if findings.is_empty() {
        vec![Fine(
            "keys are private, and the data and cache folders are writable".into(),
        )]
    } else {
        findings
    }
}

fn transport(config: &Config) -> Finding {
    match &config.send.transport {
        None => Note("not set up; reading works, sending needs host under [smtp]".into()),
        Some(Transport::Sendmail(command)) => {
            let program = command
                .split_whitespace()
                .next()
                .unwrap_or_default()
                .trim_matches(['"', '\'']);
            let found = std::process::Command::new("sh")
                .args(["-c", "command -v \"$1\"", "sh", program])
                .output();
            match found.is_ok_and(|output| output.status.success()) {
                true => Fine("the sendmail command exists (it was not run)".into()),
                false => Fix(
                    "the program in smtp.sendmail_command was not found; give its full path".into(),
                ),
            }
        }
        Some(Transport::Smtp(options)) => match smtp::probe(options) {
            Ok(server) => {
                let channel = if options.security == smtp::Security::None {
                    "unencrypted"
                } else {
                    "encrypted, certificate verified"
                };
                let login = options.login.as_ref().map_or_else(
                    || "no login".into(),
                    |login| format!("logged in as {}", login.username),
                );
                Fine(format!(
                    "{}:{} ({server}), {channel}, {login}; nothing was sent",
                    options.host, options.port
                ))
            }
            Err(outcome) => Fix(format!("{}; check [smtp] in the config", outcome.words())),
        },
    }
}

fn dkim(config: &Config) -> Finding {
    let Some(dkim) = &config.send.dkim else {
        return Note("not set up; reports go out unsigned unless your server signs them".into());
    };
    let from = config
        .from
        .iter()
        .flat_map(|from| address::list(from))
        .map(|from| address::domain_of(&from))
        .next();
    match dkim.key() {
        Err(error) => Fix(format!("{error}; check dkim.key_file")),
        Ok(_)
            if from.is_some_and(|from| {
                address::organisation(&from) != address::organisation(&dkim.domain)
            }) =>
        {
            Note(format!(
                "the key signs for {}, which is not the domain of identity.from, so DMARC will not count it",
                dkim.domain
            ))
        }
        Ok(key) => Fine(format!(
            "the key is usable; {}._domainkey.{} must have the TXT record {}",
            dkim.selector,
            dkim.domain,
            key.record()
        )),
    }
}

fn outbox(config: &Config) -> Finding {
    match config
        .outbox()
        .list()
        .and_then(|entries| entries.into_iter().collect::<Result<Vec<_>, _>>())
    {
        Err(error) => Fix(error.to_string()),
        Ok(entries) if entries.is_empty() => Fine("empty".into()),
        Ok(entries) => Note(format!(
            "{} not sent yet; see `arfdesk outbox list`",
            text::counted(entries.len(), "message")
        )),
    }
}

//! Turns `[smtp]` and `[dkim]` into the options for sending.

use std::time::Duration;

use toml::Spanned;

use super::{
    dirs::Dirs,
    error::Error,
    file::{self, Seconds},
    logins::{LoginKeys, TokenSources},
    text_file::TextFile,
};
use crate::{
    report::address,
    send::{self, Transport, dkim, smtp},
    tls::Security,
};

const DEFAULT_SMTP_TIMEOUT: Duration = Duration::from_secs(60);
const MICROSOFTS_MESSAGES_PER_MINUTE: u32 = 30;

pub fn options(
    file: &file::File,
    source: &TextFile,
    dirs: &Dirs,
    token_sources: &TokenSources,
) -> Result<send::Options, Error> {
    let mut options = send::Options::default();
    if let Some(section) = &file.dkim {
        options.dkim = Some(dkim::Options {
            domain: section.domain.0.clone(),
            selector: section.selector.0.clone(),
            key_file: dirs.locate(&section.key_file, &source.path),
        });
    }
    if let Some(spanned) = &file.smtp {
        let section = spanned.get_ref();
        options.transport = transport(spanned, source, dirs, token_sources)?;
        options.envelope_sender = section.envelope_sender.clone().map(|sender| sender.0);
        options.sendmail_time_limit = section.timeout_seconds.map(Seconds::duration);
    }
    Ok(options)
}

fn transport(
    spanned: &Spanned<file::Smtp>,
    source: &TextFile,
    dirs: &Dirs,
    token_sources: &TokenSources,
) -> Result<Option<Transport>, Error> {
    let section = spanned.get_ref();
    let mistake = |message| Err(source.error(spanned.span(), message));
    let host = match (&section.host, &section.sendmail_command) {
        (Some(host), None) => host.clone(),
        (None, Some(command)) => return Ok(Some(Transport::Sendmail(command.clone()))),
        (None, None) => return Ok(None),
        (Some(_), Some(_)) => return mistake("[smtp] takes host or sendmail_command, not both"),
    };
    let keys = LoginKeys {
        section: "smtp",
        username: section.username.as_deref(),
        password_command: section.password_command.as_deref(),
        oauth: section.oauth.as_ref(),
        auth: section.auth,
    };
    let login = token_sources
        .login(&keys)
        .map_err(|mistake| source.error(spanned.span(), mistake))?;
    let usual_port = match section.security {
        Security::Starttls => 587,
        Security::Tls => 465,
        Security::None => 25,
    };
    let ca_file = section.ca_file.as_deref();
    let timeout = section.timeout_seconds.map(Seconds::duration);
    let is_microsofts = ["office365.com", "outlook.com"]
        .iter()
        .any(|domain| address::is_within(&host.to_lowercase(), domain));
    let rate = section
        .messages_per_minute
        .map(u32::from)
        .or(is_microsofts.then_some(MICROSOFTS_MESSAGES_PER_MINUTE));
    Ok(Some(Transport::Smtp(smtp::Options {
        pacing: smtp::Pacing::new(
            rate.map_or(Duration::ZERO, |rate| Duration::from_secs(60) / rate),
        ),
        host,
        port: section.port.unwrap_or(usual_port),
        security: section.security,
        login,
        ca_file: ca_file.map(|path| dirs.locate(path, &source.path)),
        helo_name: section.helo_name.clone().map(|name| name.0),
        timeout: timeout.unwrap_or(DEFAULT_SMTP_TIMEOUT),
    })))
}

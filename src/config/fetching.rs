//! Turns each `[fetch.NAME]` into an account.

use std::time::Duration;

use super::{
    error::Error,
    file::Seconds,
    logins::{LoginKeys, TokenSources},
    sections::Sections,
};
use crate::{fetch::Account, login::Auth, tls::Security};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);
const PORT_WITH_TLS: u16 = 993;
const PLAIN_PORT: u16 = 143;

pub fn accounts(sections: &Sections, token_sources: &TokenSources) -> Result<Vec<Account>, Error> {
    let mut accounts = Vec::new();
    for (name, section) in &sections.file.fetch {
        if section.host.matches(':').count() == 1 {
            return Err(sections.source.error(
                name.span(),
                format!("[fetch.{name}] takes the port as a key of its own, not in host"),
            ));
        }
        let keys = LoginKeys {
            section: &format!("fetch.{name}"),
            username: Some(&section.username),
            password_command: section.password_command.as_deref(),
            oauth: section.oauth.as_ref(),
            auth: Auth::Password,
        };
        let login = token_sources
            .login(&keys)
            .map_err(|mistake| sections.source.error(name.span(), mistake))?;
        let usual_security = if section.port == Some(PLAIN_PORT) {
            Security::Starttls
        } else {
            Security::Tls
        };
        let security = section.security.unwrap_or(usual_security);
        let usual_port = if security == Security::Tls {
            PORT_WITH_TLS
        } else {
            PLAIN_PORT
        };
        accounts.extend(login.map(|login| {
            Account {
                name: name.get_ref().clone(),
                host: section.host.clone(),
                port: section.port.unwrap_or(usual_port),
                security,
                login,
                since: section.since.as_ref().map(|period| period.0),
                ca_file: sections.locate(&section.ca_file),
                timeout: section
                    .timeout_seconds
                    .map_or(DEFAULT_TIMEOUT, Seconds::duration),
            }
        }));
    }
    Ok(accounts)
}

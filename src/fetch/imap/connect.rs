//! Everything that comes before a folder: connecting, TLS and the login.

use std::{
    any::Any,
    fmt::Display,
    io,
    net::{SocketAddr, ToSocketAddrs},
    time::Duration,
};

use base64::{Engine, engine::general_purpose::STANDARD};
use io_imap::{
    client::{ImapClient, ImapClientStd, ImapStream},
    types::{auth::AuthMechanism, response::Capability},
};
use rustls::{ClientConnection, pki_types::ServerName};

use super::errors::explain;
use crate::{
    fetch::{Account, Failure},
    login::Auth,
    tls::{self, Security, Stream},
};

impl ImapStream for Stream {
    fn as_any_mut(&mut self) -> &mut dyn Any {
        self
    }

    fn set_read_timeout(&self, timeout: Option<Duration>) -> io::Result<()> {
        self.socket.set_read_timeout(timeout)
    }
}

pub fn signed_in(account: &Account) -> Result<ImapClientStd, Failure> {
    let found = (account.host.as_str(), account.port).to_socket_addrs();
    let addresses = Vec::from_iter(found.map_err(|error| cannot_reach(account, error))?);
    if account.security == Security::None
        && !addresses.iter().all(|address| address.ip().is_loopback())
    {
        let Account { host, name, .. } = account;
        let advice = format!("set fetch.{name}.security to \"tls\" or \"starttls\"");
        return Err(Failure::Setup(format!(
            "no password is sent unencrypted to {host}; {advice}"
        )));
    }
    // A token can be withdrawn before its time, so a refused one is replaced once.
    let mut is_first_try = true;
    loop {
        let secret =
            account
                .login
                .secret(account.timeout)
                .map_err(|error| match error.is_transient {
                    true => Failure::Connection(error.words),
                    false => Failure::Setup(error.words),
                })?;
        let (mut client, offers) = greeted(account, &addresses)?;
        match log_in(&mut client, &offers, account, &secret) {
            Err(Failure::Setup(_)) if is_first_try && account.login.discard_secret(&secret) => {
                is_first_try = false
            }
            outcome => return outcome.map(|()| client),
        }
    }
}

fn greeted(
    account: &Account,
    addresses: &[SocketAddr],
) -> Result<(ImapClientStd, Vec<Capability<'static>>), Failure> {
    let stream = Stream::connect(addresses, account.timeout)
        .map_err(|error| cannot_reach(account, error))?;
    let mut client = ImapClientStd::new(stream);
    let failed = |error| match explain(error) {
        throttled @ Failure::Throttled { .. } => throttled,
        other => cannot_reach(account, format_args!("{other}; {}", port_advice(account))),
    };
    if account.security == Security::Starttls {
        // Bytes that arrived unencrypted must not be read as if they had come under TLS.
        if !client.starttls().map_err(failed)?.is_empty() {
            return Err(cannot_reach(account, "data followed the reply to STARTTLS"));
        }
        encrypt(&mut client, account)?;
        let offers = client.capability().map_err(failed)?;
        return Ok((client, offers));
    }
    if account.security == Security::Tls {
        encrypt(&mut client, account)?;
    }
    let offers = client.greeting().map_err(failed)?.capability;
    Ok((client, offers))
}

fn encrypt(client: &mut ImapClientStd, account: &Account) -> Result<(), Failure> {
    let setting = format!("fetch.{}.ca_file", account.name);
    let cannot_set_up = |error: &dyn Display| Failure::Setup(format!("cannot set up TLS: {error}"));
    let config =
        tls::client_config(account.ca_file.as_deref(), &setting).map_err(Failure::Setup)?;
    let name = ServerName::try_from(account.host.clone()).map_err(|error| cannot_set_up(&error))?;
    let connection =
        ClientConnection::new(config.into(), name).map_err(|error| cannot_set_up(&error))?;
    let stream = client.stream.as_any_mut().downcast_mut::<Stream>();
    let stream = stream.ok_or_else(|| cannot_set_up(&"the connection is not ours"))?;
    stream.encrypt(connection).map_err(|error| {
        let failure = cannot_reach(account, tls::explain(&error, &setting));
        match error.kind() {
            io::ErrorKind::InvalidData => Failure::Setup(
                match error.get_ref().and_then(|cause| cause.downcast_ref()) {
                    Some(rustls::Error::InvalidMessage(_)) => {
                        format!("{failure}; {}", port_advice(account))
                    }
                    _ => failure.to_string(),
                },
            ),
            _ => failure,
        }
    })
}

fn log_in(
    client: &mut ImapClientStd,
    offers: &[Capability],
    account: &Account,
    secret: &str,
) -> Result<(), Failure> {
    let (name, username) = (&account.name, &account.login.username);
    let has = |mechanism| offers.contains(&Capability::Auth(mechanism));
    let outcome = match account.login.auth {
        Auth::Xoauth2 if has(AuthMechanism::XOAuth2) => {
            client.auth_xoauth2(username, secret, Default::default())
        }
        Auth::Xoauth2 => {
            return Err(Failure::Setup(format!(
                "the server does not offer XOAUTH2; set fetch.{name}.password_command"
            )));
        }
        Auth::Password if has(AuthMechanism::Plain) => {
            client.auth_plain(None, username, secret, Default::default())
        }
        Auth::Password if !offers.contains(&Capability::LoginDisabled) => {
            client.login(username, secret, Default::default())
        }
        Auth::Password if has(AuthMechanism::XOAuth2) => {
            return Err(Failure::Setup(format!(
                "the server takes no password, only XOAUTH2; set fetch.{name}.oauth"
            )));
        }
        Auth::Password => {
            return Err(Failure::Setup(format!(
                "the server takes no password here; check fetch.{name}.security"
            )));
        }
    };
    // Some servers quote what they were sent.
    let sent = [
        STANDARD.encode(format!("user={username}\x01auth=Bearer {secret}\x01\x01")),
        STANDARD.encode(format!("\0{username}\0{secret}")),
        secret.replace('\\', "\\\\").replace('"', "\\\""),
        secret.to_owned(),
    ];
    let without_secret = |words: String| {
        sent.iter()
            .fold(words, |words, secret| words.replace(secret, "…"))
    };
    outcome.map(drop).map_err(|error| match explain(error) {
        Failure::Throttled { seconds, words } => Failure::Throttled { seconds, words: without_secret(words) },
        Failure::Connection(words) => Failure::Connection(without_secret(words)),
        Failure::Refused(words) if ["unavailable", "temporar"].iter().any(|sign| words.to_lowercase().contains(sign)) => {
            Failure::Refused(format!("the server takes no login just now ({})", without_secret(words)))
        }
        refusal => {
            let advice = match account.login.auth {
                Auth::Password if has(AuthMechanism::XOAuth2) => format!("check fetch.{name}.password_command, or set fetch.{name}.oauth if the server wants XOAUTH2"),
                Auth::Password => format!("check fetch.{name}.password_command"),
                Auth::Xoauth2 => "check that the application may open this mailbox, and has few other connections".to_owned(),
            };
            let words = without_secret(refusal.to_string());
            Failure::Setup(format!("the login as {username} failed ({words}); {advice}"))
        }
    })
}

fn port_advice(account: &Account) -> String {
    format!(
        "check fetch.{}.security, which is usually \"tls\" on port 993 and \"starttls\" on 143",
        account.name
    )
}

fn cannot_reach(account: &Account, cause: impl Display) -> Failure {
    Failure::Connection(format!(
        "cannot reach {}:{}: {cause}",
        account.host, account.port
    ))
}

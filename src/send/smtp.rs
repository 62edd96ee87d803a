//! One SMTP transaction, stage by stage, so that a failure before the end of the data is told from one after it.

use std::{
    cell::Cell,
    fmt,
    net::{SocketAddr, ToSocketAddrs},
    path::PathBuf,
    process::{Command, Stdio},
    time::Duration,
};

use base64::{Engine, engine::general_purpose::STANDARD};
use lettre::transport::smtp::{
    self,
    authentication::{Credentials, Mechanism},
    client::{Certificate, SmtpConnection, TlsParameters},
    commands::{Data, Ehlo},
    extension::{ClientId, Extension},
    response::Response,
};
use serde::Deserialize;

use super::{Envelope, Outcome, PointOfNoReturn};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Security {
    #[default]
    Starttls,
    Tls,
    None,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Auth {
    #[default]
    Password,
    Xoauth2,
}

#[derive(Clone)]
pub struct Login {
    pub username: String,
    /// Prints the password or the token on its first line. It may hold the secret itself, so it is never shown.
    pub command: String,
    pub auth: Auth,
}

impl fmt::Debug for Login {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Login")
            .field("username", &self.username)
            .finish_non_exhaustive()
    }
}

#[derive(Clone, Debug)]
pub struct Options {
    pub host: String,
    pub port: u16,
    pub security: Security,
    pub login: Option<Login>,
    pub ca_file: Option<PathBuf>,
    pub timeout: Duration,
}

/// Connects and logs in, and sends nothing. Gives the server's name.
pub fn probe(options: &Options) -> Result<String, Outcome> {
    let (mut connection, _) = connect(options)?;
    let name = connection.server_info().name().to_owned();
    connection.abort();
    Ok(name)
}

pub(super) fn send(
    options: &Options,
    envelope: &Envelope,
    message: &[u8],
    commit: PointOfNoReturn,
) -> Result<Outcome, Outcome> {
    let (mut connection, size_limit) = connect(options)?;
    let outcome = transact(&mut connection, size_limit, envelope, message, commit);
    // The outcome is settled; a server that is slow to say goodbye must not hold up recording it.
    let _ = connection.set_timeout(Some(Duration::from_millis(500)));
    connection.abort();
    outcome
}

fn transact(
    connection: &mut SmtpConnection,
    size_limit: Option<usize>,
    envelope: &Envelope,
    message: &[u8],
    commit: PointOfNoReturn,
) -> Result<Outcome, Outcome> {
    const HEADERS_ONLY: &str =
        "send the original's headers only (--headers-only, or Enclose in the form)";
    if let Some(limit) = size_limit.filter(|&limit| message.len() > limit) {
        return Err(Outcome::Refused(format!(
            "the message has {} bytes and the server's size limit is {limit}; {HEADERS_ONLY}",
            message.len()
        )));
    } else if !message.is_ascii()
        && !connection
            .server_info()
            .supports_feature(Extension::EightBitMime)
    {
        return Err(Outcome::Refused(format!(
            "the original has 8-bit content and the server lacks 8BITMIME; re-encode it (--seven-bit) or {HEADERS_ONLY}"
        )));
    }
    let body = if message.is_ascii() {
        ""
    } else {
        " BODY=8BITMIME"
    };
    connection
        .command(format!("MAIL FROM:<{}>{body}\r\n", envelope.sender))
        .map_err(failure)?;
    for recipient in envelope.recipients {
        connection
            .command(format!("RCPT TO:<{recipient}>\r\n"))
            .map_err(|error| match failure(error) {
                Outcome::Refused(words) if envelope.recipients.len() > 1 => {
                    Outcome::Refused(format!("{words} (about {recipient}; it went to nobody)"))
                }
                other => other,
            })?;
    }
    let go_ahead = connection.command(Data).map_err(failure)?;
    if !go_ahead.has_code(354) {
        return Err(Outcome::Deferred(format!(
            "the server answered DATA with {}",
            words(&go_ahead)
        )));
    }
    commit().map_err(|error| Outcome::Deferred(error.to_string()))?;
    // lettre writes the final dot when the chunks run out. Until then the server cannot have accepted anything.
    let is_written = Cell::new(false);
    let chunks = message.chunks(1 << 16).chain(std::iter::from_fn(|| {
        is_written.set(true);
        None
    }));
    match connection.message_iter(chunks) {
        Ok(answer) if u16::from(answer.code()) < 300 => Ok(Outcome::Accepted(words(&answer))),
        Ok(answer) => Err(Outcome::Unknown(format!(
            "the server answered the message with {}",
            words(&answer)
        ))),
        Err(error) if error.status().is_some_and(|code| u16::from(code) == 552) => {
            Err(Outcome::Refused(format!(
                "{}; if it is too large, {HEADERS_ONLY}",
                failure(error).words()
            )))
        }
        Err(error) if error.status().is_none() && is_written.get() => Err(Outcome::Unknown(
            format!("no answer came after the message was sent ({error})"),
        )),
        Err(error) => Err(failure(error)),
    }
}

/// A connection that is ready for MAIL, and the server's size limit.
fn connect(options: &Options) -> Result<(SmtpConnection, Option<usize>), Outcome> {
    let Options {
        host,
        port,
        security,
        ..
    } = options;
    let unreachable = |cause: &dyn fmt::Display| {
        Outcome::Deferred(format!("cannot reach {host}:{port}: {cause}"))
    };
    let addresses: Vec<SocketAddr> = (host.as_str(), *port)
        .to_socket_addrs()
        .map_err(|error| unreachable(&error))?
        .collect();
    if options.login.is_some()
        && *security == Security::None
        && !addresses.iter().all(|address| address.ip().is_loopback())
    {
        return Err(Outcome::Refused(format!(
            "no password is sent unencrypted to {host}; set smtp.security to \"starttls\" or \"tls\""
        )));
    }
    let secret = options.login.as_ref().map(secret).transpose()?;
    let tls = (*security != Security::None)
        .then(|| tls(options))
        .transpose()?;
    let own_name = rustix::system::uname()
        .nodename()
        .to_string_lossy()
        .into_owned();
    let hello = if own_name.contains('.') {
        ClientId::Domain(own_name)
    } else {
        ClientId::default()
    };
    let explain = |error: smtp::Error| match error.status() {
        Some(_) => failure(error),
        None if error.to_string().contains("certificate") => {
            unreachable(&format!("{error}; a private CA goes in smtp.ca_file"))
        }
        None => unreachable(&error),
    };
    let implicit = tls.as_ref().filter(|_| *security == Security::Tls);
    let mut connection = SmtpConnection::connect(
        addresses.as_slice(),
        Some(options.timeout),
        &hello,
        implicit,
        None,
    )
    .map_err(explain)?;
    if let Some(tls) = tls.as_ref().filter(|_| *security == Security::Starttls) {
        if !connection.can_starttls() {
            return Err(unreachable(
                &"it does not offer STARTTLS, which smtp.security requires",
            ));
        }
        connection.starttls(tls, &hello).map_err(explain)?;
    }
    // lettre keeps no SIZE from its own EHLO.
    let offers = connection.command(Ehlo::new(hello)).map_err(explain)?;
    let size_limit = offers
        .message()
        .find_map(|line| crate::text::strip_word(line, "SIZE ")?.trim().parse().ok())
        .filter(|&limit| limit > 0);
    if let Some((login, secret)) = options.login.as_ref().zip(secret) {
        log_in(&mut connection, login, &secret)?;
    }
    Ok((connection, size_limit))
}

fn log_in(connection: &mut SmtpConnection, login: &Login, secret: &str) -> Result<(), Outcome> {
    let mechanisms: &[_] = if login.auth == Auth::Xoauth2 {
        &[Mechanism::Xoauth2]
    } else {
        &[Mechanism::Plain, Mechanism::Login]
    };
    let Some(mechanism) = connection.server_info().get_auth_mechanism(mechanisms) else {
        return Err(Outcome::Deferred(format!(
            "the server does not offer AUTH {}; check smtp.auth and smtp.security",
            mechanisms[0]
        )));
    };
    let credentials = Credentials::new(login.username.clone(), secret.to_owned());
    let Err(error) = connection.auth(mechanisms, &credentials) else {
        return Ok(());
    };
    // Some servers quote what they were sent.
    let sent = mechanism
        .response(&credentials, None)
        .unwrap_or_else(|_| secret.to_owned());
    let hide = |words: &str| {
        let shown = [
            STANDARD.encode(&sent),
            STANDARD.encode(secret),
            secret.to_owned(),
        ]
        .iter()
        .fold(words.to_owned(), |words, hidden| words.replace(hidden, "…"));
        format!("the login as {} failed: {shown}", login.username)
    };
    Err(match failure(error) {
        Outcome::Refused(words) => Outcome::Refused(hide(&words)),
        other => Outcome::Deferred(hide(other.words())),
    })
}

fn secret(login: &Login) -> Result<String, Outcome> {
    let failed = |cause: String| {
        Outcome::Deferred(format!(
            "smtp.password_command {cause}; run it by hand to see why"
        ))
    };
    let output = Command::new("sh")
        .args(["-c", &login.command])
        .stdin(Stdio::null())
        .stderr(Stdio::null())
        .output();
    let output = output.map_err(|error| failed(format!("did not start ({error})")))?;
    match String::from_utf8_lossy(&output.stdout).lines().next() {
        _ if !output.status.success() => Err(failed(format!("failed ({})", output.status))),
        None | Some("") => Err(failed("printed nothing".into())),
        Some(secret) => Ok(secret.to_owned()),
    }
}

fn tls(options: &Options) -> Result<TlsParameters, Outcome> {
    let mut builder = TlsParameters::builder(options.host.clone());
    if let Some(path) = &options.ca_file {
        let unusable = |cause: &dyn fmt::Display| {
            Outcome::Deferred(format!(
                "cannot use smtp.ca_file {}: {cause}",
                path.display()
            ))
        };
        let pem = std::fs::read(path).map_err(|error| unusable(&error))?;
        if memchr::memmem::find(&pem, b"BEGIN CERTIFICATE").is_none() {
            return Err(unusable(&"it holds no PEM certificate"));
        }
        builder = builder
            .add_root_certificate(Certificate::from_pem(&pem).map_err(|error| unusable(&error))?);
    }
    builder
        .build()
        .map_err(|error| Outcome::Deferred(format!("cannot set up TLS: {error}")))
}

fn words(answer: &Response) -> String {
    format!(
        "{} {}",
        answer.code(),
        answer.message().collect::<Vec<_>>().join(" ")
    )
}

fn failure(error: smtp::Error) -> Outcome {
    let said = std::error::Error::source(&error)
        .map(ToString::to_string)
        .unwrap_or_default()
        .replace(['\r', '\n'], " ");
    match error.status() {
        Some(code) if error.is_permanent() => Outcome::Refused(format!("{code} {said}")),
        Some(code) => Outcome::Deferred(format!("{code} {said}")),
        None => Outcome::Deferred(format!("the connection broke: {error}")),
    }
}

//! Fetches the password or token, and logs in with it (RFC 4954).

use std::{io, time::Duration};

use base64::{Engine, engine::general_purpose::STANDARD};
use lettre::transport::smtp::authentication::{Credentials, Mechanism};

use super::{connection::Connection, greeting::Offers, reply::Reply};
use crate::{
    login::{Auth, Login},
    send::outcome::Outage,
};

/// The longest command line, CRLF included (RFC 5321 §4.5.3.1.4).
const LONGEST_COMMAND: usize = 512;
/// The reply by which the server asks for the next step of the login.
const CHALLENGE: u16 = 334;

/// A login together with its secret.
pub struct Account<'a> {
    login: &'a Login,
    secret: String,
}

impl<'a> Account<'a> {
    pub fn unlock(login: &'a Login, time_limit: Duration) -> Result<Self, Outage> {
        let secret = login
            .secret(time_limit)
            .map_err(|error| Outage::temporary(error.words))?;
        Ok(Self { login, secret })
    }

    pub fn log_in(&self, connection: &mut Connection, offers: &Offers) -> Result<(), Outage> {
        let wanted: &[Mechanism] = match self.login.auth {
            Auth::Password => &[Mechanism::Plain, Mechanism::Login],
            Auth::Xoauth2 => &[Mechanism::Xoauth2],
        };
        let Some(mechanism) = offers.mechanism(wanted) else {
            let advice = match offers.mechanism(&[Mechanism::Xoauth2]) {
                Some(_) => "it takes XOAUTH2, so set smtp.oauth",
                None => "check smtp.auth and smtp.security",
            };
            return Err(Outage::temporary(format!(
                "the server does not offer AUTH {}; {advice}",
                wanted[0]
            )));
        };
        let failed = format!("the login as {} failed", self.login.username);
        let broke = |error| Outage::temporary(format!("{failed}: {error}"));
        let responses = self.responses(mechanism).map_err(broke)?;
        let reply = exchange(connection, mechanism, &responses).map_err(broke)?;
        if reply.is_success() {
            return Ok(());
        }
        self.login.discard_secret(&self.secret);
        // Some servers quote what they were sent.
        let mut words = reply.to_string();
        for response in &responses {
            words = words.replace(response, "…");
        }
        words = words.replace(&STANDARD.encode(&self.secret), "…");
        words = words.replace(&self.secret, "…");
        let words = format!("{failed}: the server refused it with {words}");
        Err(Outage::new(reply.remedy(), words))
    }

    /// What the mechanism has to tell the server, in order and in base64.
    fn responses(&self, mechanism: Mechanism) -> io::Result<Vec<String>> {
        // Servers word the two prompts of LOGIN as they like, but the order is always the same.
        let prompts: &[Option<&str>] = match mechanism {
            Mechanism::Login => &[Some("Username:"), Some("Password:")],
            Mechanism::Plain | Mechanism::Xoauth2 => &[None],
        };
        let credentials = Credentials::new(self.login.username.clone(), self.secret.clone());
        let mut responses = Vec::new();
        for &prompt in prompts {
            let response = mechanism.response(&credentials, prompt);
            responses.push(STANDARD.encode(response.map_err(io::Error::other)?));
        }
        Ok(responses)
    }
}

/// Holds the dialogue of a login, and gives the server's last reply.
fn exchange(
    connection: &mut Connection,
    mechanism: Mechanism,
    mut responses: &[String],
) -> io::Result<Reply> {
    let mut opening = format!("AUTH {mechanism}\r\n");
    if mechanism.supports_initial_response()
        && let [first, later @ ..] = responses
    {
        // A response too long for the AUTH line must wait for the server's prompt (RFC 4954 §4).
        let with_response = format!("AUTH {mechanism} {first}\r\n");
        if with_response.len() <= LONGEST_COMMAND {
            opening = with_response;
            responses = later;
        }
    }
    let mut reply = connection.command(opening)?;
    for response in responses {
        if reply.code != CHALLENGE {
            return Ok(reply);
        }
        reply = connection.command(format!("{response}\r\n"))?;
    }
    if reply.code == CHALLENGE {
        // XOAUTH2 refuses a token with a further challenge, and gives its verdict after an empty
        // line. In the other mechanisms there is nothing left to say, and `*` cancels the login.
        reply = connection.command(match mechanism {
            Mechanism::Xoauth2 => "\r\n",
            Mechanism::Plain | Mechanism::Login => "*\r\n",
        })?;
    }
    Ok(reply)
}

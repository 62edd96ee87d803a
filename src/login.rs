//! How arfdesk signs in to a mail server, for SMTP and IMAP alike.

use std::{fmt, time::Duration};

use serde::Deserialize;

use crate::{command, oauth};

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
    pub secret: Secret,
    pub auth: Auth,
}

/// Where the password or token comes from.
#[derive(Clone)]
pub enum Secret {
    /// `line` prints it on its first line. It may hold the secret itself, so errors name only `setting`.
    Command {
        line: String,
        setting: String,
    },
    OAuth(Box<oauth::Client>),
}

impl Login {
    pub fn secret(&self, time_limit: Duration) -> Result<String, oauth::NoSecret> {
        match &self.secret {
            Secret::Command { line, setting } => command::fetch_password(line, time_limit)
                .map_err(|cause| format!("{setting} {cause}; run it by hand to see why").into()),
            Secret::OAuth(client) => client.access_token(time_limit),
        }
    }

    /// Tells that a server has refused `secret`. Gives whether another could be had at once.
    pub fn discard_secret(&self, secret: &str) -> bool {
        match &self.secret {
            Secret::Command { .. } => false,
            Secret::OAuth(client) => client.discard(secret),
        }
    }
}

impl fmt::Debug for Login {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Login")
            .field("username", &self.username)
            .finish_non_exhaustive()
    }
}

//! Which SMTP server to use, and how to reach it.

use std::{fmt, path::PathBuf, time::Duration};

use serde::Deserialize;

use super::pacing::Pacing;

#[derive(Clone, Debug)]
pub struct Options {
    pub host: String,
    pub port: u16,
    pub security: Security,
    pub login: Option<Login>,
    pub ca_file: Option<PathBuf>,
    /// Overrides the name that we greet the server with.
    pub helo_name: Option<String>,
    /// The limit for each step of the dialogue, and for the password command.
    pub timeout: Duration,
    pub pacing: Pacing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Security {
    #[default]
    Starttls,
    Tls,
    None,
}

impl Security {
    pub fn usual_port(self) -> u16 {
        match self {
            Self::Starttls => 587,
            Self::Tls => 465,
            Self::None => 25,
        }
    }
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
    /// Prints the password or the token on its first line. The command may hold the secret itself,
    /// so it is never shown.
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

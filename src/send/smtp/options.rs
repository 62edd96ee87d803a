//! Which SMTP server to use, and how to reach it.

use std::{path::PathBuf, time::Duration};

use super::pacing::Pacing;
use crate::{login::Login, tls::Security};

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

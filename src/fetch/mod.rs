//! Copies mail from IMAP accounts into a Maildir, one way. Nothing above this module knows of IMAP.
//!
//! A [`Fetcher`] runs rounds. In each, a `collect::Collector` takes one [`Account`]'s new messages from an
//! `imap::Session`. They wait in the `staging::Staging` until the `ledger::Ledger` has recorded them and how far their
//! folder has been read. The ledger also keeps each account's [`Status`], so that all processes show the same.

mod collect;
mod failure;
mod fetcher;
mod imap;
mod ledger;
mod staging;
mod status;

use std::{path::PathBuf, time::Duration};

use jiff::SignedDuration;

pub use self::{
    failure::Failure,
    fetcher::{Fetcher, Observer, Outcome, Timing},
    status::Status,
};
use crate::{login::Login, tls::Security};

#[derive(Clone, Debug)]
pub struct Account {
    pub name: String,
    pub host: String,
    pub port: u16,
    pub security: Security,
    pub login: Login,
    /// How far back the first fetch goes.
    pub since: Option<SignedDuration>,
    pub ca_file: Option<PathBuf>,
    /// The limit for each step of the dialogue.
    pub timeout: Duration,
}

impl Account {
    /// What the ledger knows it by, so that the table in the config can be renamed.
    fn key(&self) -> String {
        format!("{} {}:{}", self.login.username, self.host, self.port).to_lowercase()
    }

    /// Signs in and opens each folder, and fetches nothing. Gives the names of the folders.
    pub fn probe(&self) -> Result<Vec<String>, Failure> {
        let mut session = imap::Session::open(self)?;
        let folders = session.folders()?;
        for folder in &folders {
            session.examine(folder)?;
        }
        Ok(folders)
    }
}

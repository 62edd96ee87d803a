//! How fetching an account has gone.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Account, ledger::Ledger};
use crate::disk;

/// Times are in seconds since 1970.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Status {
    pub last_good: Option<i64>,
    pub last_try: i64,
    /// Why the last round failed, if it did.
    pub failure: Option<String>,
    pub failures_in_a_row: u32,
    /// Whether the failure needs somebody to do something.
    pub needs_help: bool,
    /// The end of the pause that the server asked for.
    pub paused_until: i64,
    /// A sentence for each message that stays on the server unfetched.
    pub left: Vec<String>,
}

impl Status {
    /// As the last round of any process left it.
    pub fn read(account: &Account, maildir: &Path) -> disk::Result<Self> {
        match Ledger::open_to_read(maildir)? {
            Some(ledger) => ledger.status(&account.key()),
            None => Ok(Self::default()),
        }
    }
}

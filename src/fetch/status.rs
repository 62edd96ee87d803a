//! How fetching an account has gone.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Account, ledger::Ledger};
use crate::disk;

const POLL_SECONDS: i64 = 60;
/// After each failure the wait doubles, up to this many times.
const MOST_DOUBLINGS: u32 = 3;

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
    /// That of each account, as the last round of any process left it.
    pub fn read_all(accounts: &[Account], maildir: &Path) -> disk::Result<Vec<Self>> {
        let ledger = Ledger::open_to_read(maildir)?;
        let status_of = |account: &Account| match &ledger {
            Some(ledger) => ledger.status(&account.key()),
            None => Ok(Self::default()),
        };
        accounts.iter().map(status_of).collect()
    }

    /// Whether a poller should try the account again.
    pub fn is_due(&self, now: i64) -> bool {
        let doublings = self.failures_in_a_row.saturating_sub(1).min(MOST_DOUBLINGS);
        let has_clock_gone_back = now < self.last_try;
        now >= self.paused_until
            && (has_clock_gone_back || now - self.last_try >= POLL_SECONDS << doublings)
    }
}

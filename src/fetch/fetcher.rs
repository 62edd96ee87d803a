//! Rounds of fetching into one Maildir: one process at a time, and no more often than the servers want.

use std::{
    cell::LazyCell,
    collections::HashSet,
    fs::TryLockError,
    path::{Path, PathBuf},
    thread,
    time::Duration,
};

use jiff::Timestamp;

use super::{
    Account, Failure, Status, collect::Collector, imap::Session, ledger::Ledger, staging::Staging,
};
use crate::{
    content_id::ContentId,
    disk::{self, OnPath},
    mailbox::{Mailbox, archive::Archive, maildir},
};

/// A pause up to this long is waited out, once.
const SHORT_PAUSE_SECONDS: i64 = 10;

pub trait Observer {
    fn progress(&self, _folder: &str, _done: usize, _total: usize) {}

    /// Another process is fetching, and this one waits for it.
    fn waiting(&self) {}
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    /// Somebody has asked for a fetch.
    Now,
    /// Only the accounts that no process has tried lately, and only if no other is fetching.
    IfDue,
}

/// What one round did for one account.
#[derive(Debug, Default)]
pub struct Outcome {
    pub account: String,
    pub stored: usize,
    pub remarks: Vec<String>,
    /// A sentence for each message that stays on the server unfetched.
    pub left: Vec<String>,
    pub failure: Option<Failure>,
}

/// Gives the messages that must not be stored, although this Maildir has never had them.
pub type Unwanted = Box<dyn Fn() -> Result<HashSet<ContentId>, String> + Send>;

pub struct Fetcher {
    unwanted: Unwanted,
    maildir: PathBuf,
    accounts: Vec<(Account, Option<Session>)>,
}

impl Fetcher {
    /// Creates the Maildir if needed.
    pub fn new(maildir: &Path, accounts: &[Account], unwanted: Unwanted) -> disk::Result<Self> {
        let is_empty = std::fs::read_dir(maildir).is_ok_and(|mut entries| entries.next().is_none());
        if maildir.exists()
            && !is_empty
            && !maildir::is_maildir(maildir)
            && !maildir.join("tmp").is_dir()
        {
            return Err(disk::Error::new(
                "fetch into",
                maildir,
                "it is not a Maildir; set maildir to one, or to a new name",
            ));
        }
        maildir::create(maildir)?;
        let accounts = accounts
            .iter()
            .map(|account| (account.clone(), None))
            .collect();
        Ok(Self {
            maildir: maildir.to_owned(),
            accounts,
            unwanted,
        })
    }

    pub fn round(&mut self, timing: Timing, observer: &dyn Observer) -> disk::Result<Vec<Outcome>> {
        let dir = Ledger::dir(&self.maildir);
        let lock_path = dir.join("lock");
        let lock = Ledger::open_file(&self.maildir, &lock_path)?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) if timing == Timing::IfDue => return Ok(Vec::new()),
            Err(TryLockError::WouldBlock) => {
                observer.waiting();
                lock.lock().on("lock", &lock_path)?;
            }
            Err(TryLockError::Error(error)) => return Err(error).on("lock", &lock_path),
        }
        let ledger = Ledger::open(&self.maildir, |ledger| add_held(&self.maildir, ledger))?;
        let mut staging = Staging::open(&self.maildir, dir.join("staging"))?;
        staging.empty(|id| ledger.has(id))?;

        let unwanted = LazyCell::new(&self.unwanted);
        let mut outcomes = Vec::new();
        for (account, session) in &mut self.accounts {
            let mut status = ledger.status(&account.key())?;
            let now = Timestamp::now().as_second();
            if timing == Timing::IfDue && !status.is_due(now) {
                continue;
            }
            let mut outcome = Outcome {
                account: account.name.clone(),
                ..Outcome::default()
            };
            if status.paused_until > now {
                let words = "as it said at the last fetch".to_owned();
                outcome.failure = Some(Failure::Throttled {
                    seconds: status.paused_until - now,
                    words,
                });
                outcomes.push(outcome);
                continue;
            }
            let mut collector = Collector {
                account,
                session,
                ledger: &ledger,
                staging: &mut staging,
                observer,
                unwanted: &unwanted,
                outcome: &mut outcome,
            };
            let mut result = collector.run();
            if let Err(Failure::Throttled {
                seconds: seconds @ ..=SHORT_PAUSE_SECONDS,
                ..
            }) = result
            {
                *collector.session = None;
                thread::sleep(Duration::from_secs(seconds.unsigned_abs()));
                result = collector.run();
            }
            record(&mut status, &result);
            match result {
                Ok(left) => outcome.left = left,
                Err(failure) => {
                    *session = None;
                    outcome.failure = Some(failure);
                    ledger.roll_back()?;
                    staging.empty(|id| ledger.has(id))?;
                }
            }
            // On a full disk this fails too, and the first failure tells more.
            if let Err(error) = ledger.set_status(&account.key(), &status) {
                outcome.failure.get_or_insert(error.into());
            }
            outcomes.push(outcome);
        }
        Ok(outcomes)
    }
}

fn record(status: &mut Status, result: &Result<Vec<String>, Failure>) {
    let now = Timestamp::now().as_second();
    status.last_try = now;
    match result {
        Ok(left) => {
            *status = Status {
                last_good: Some(now),
                last_try: now,
                left: left.clone(),
                ..Status::default()
            }
        }
        Err(failure) => {
            status.failure = Some(failure.to_string());
            status.failures_in_a_row = status.failures_in_a_row.saturating_add(1);
            status.needs_help = !failure.is_transient();
            if let Failure::Throttled { seconds, .. } = failure {
                status.paused_until = now + seconds;
            }
        }
    }
}

/// Records the mail of every folder. One that cannot be read is passed over, and so is fetched again.
fn add_held(maildir: &Path, ledger: &Ledger) -> disk::Result<()> {
    for folder in Archive::of(&Mailbox::open(maildir)?).folders() {
        for name in folder.mailbox.list().unwrap_or_default().iter() {
            if let Ok(message) = folder.mailbox.read(name) {
                ledger.add(ContentId::of(&message))?;
            }
        }
    }
    Ok(())
}

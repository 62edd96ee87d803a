//! Fetches in the background, and says how that is going.

use std::{
    path::{Path, PathBuf},
    sync::mpsc::{Receiver, RecvTimeoutError},
    time::Duration,
};

use jiff::Timestamp;

use crate::{
    config::Config,
    desk::Desk,
    disk,
    fetch::{Failure, Fetcher, Observer, Outcome, Status, Timing},
    text::{counted, thousands},
    workflow::status_message::StatusMessage,
};

/// How often a poller looks whether a round is due, and what other processes have fetched.
const TICK: Duration = Duration::from_secs(2);
const PAUSE_AFTER_DISK_TROUBLE: Duration = Duration::from_secs(60);
/// A failure that may pass by itself raises the alarm once no fetch has worked for this long.
const ALARM_AFTER_SECONDS: i64 = 180;

/// All the accounts at a glance.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Health {
    /// That of the account which is furthest behind, in seconds since 1970.
    pub last_good: Option<i64>,
    /// Why fetching has stopped, if it has.
    pub alarm: Option<String>,
    /// A sentence for each message that stays on a server unfetched.
    pub left: Vec<String>,
}

impl Health {
    fn news_since(&self, earlier: &Self) -> Option<StatusMessage> {
        match &self.alarm {
            Some(alarm) if earlier.alarm != self.alarm => Some(StatusMessage::error(format!(
                "Fetching has stopped. {alarm} (`arfdesk fetch` tries again at once)"
            ))),
            Some(_) => None,
            None if !self.left.is_empty() && earlier.left != self.left => {
                Some(StatusMessage::warning(self.left.join("; ")))
            }
            None => earlier
                .alarm
                .is_some()
                .then(|| StatusMessage::plain("Fetching works again")),
        }
    }
}

pub enum FetchNews {
    Health(Health),
    /// A long round's progress. `Round` ends it.
    Progress(String),
    Round(Outcome),
    /// Something has gone wrong, or is right again.
    StatusMessage(StatusMessage),
}

/// The Maildir to fetch into while `opened` is in use. Looking at some other archive fetches nothing.
pub fn maildir_for(opened: &Path, config: &Config) -> Option<PathBuf> {
    let maildir = config
        .default_mailbox()
        .filter(|_| !config.fetch.is_empty())?;
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    real(opened).starts_with(real(&maildir)).then_some(maildir)
}

/// It leaves out what any host of the desk has let expire or erased.
pub fn fetcher(maildir: &Path, config: &Config) -> disk::Result<Fetcher> {
    let desk = Desk::new(&config.desk);
    let removed = move || {
        desk.removals()
            .map(|removals| removals.messages())
            .map_err(|error| error.to_string())
    };
    Fetcher::new(maildir, &config.fetch, Box::new(removed))
}

pub struct Poller {
    config: Config,
    maildir: PathBuf,
    /// `None` for a poller that only shows what other processes fetch.
    fetcher: Option<Fetcher>,
}

impl Poller {
    /// Creates the Maildir if needed.
    pub fn new(maildir: PathBuf, config: &Config) -> disk::Result<Self> {
        let fetcher = Some(fetcher(&maildir, config)?);
        Ok(Self {
            fetcher,
            ..Self::only_looking(maildir, config)
        })
    }

    pub fn only_looking(maildir: PathBuf, config: &Config) -> Self {
        Self {
            config: config.clone(),
            maildir,
            fetcher: None,
        }
    }

    /// Polls until the sender of `lifeline` is dropped. A round may be cut off at any point, so nobody need wait for it.
    pub fn run(mut self, lifeline: &Receiver<()>, tell: &dyn Fn(FetchNews)) {
        let mut told = Health::default();
        let mut is_first_round = true;
        loop {
            let mut statuses = self.statuses();
            let now = Timestamp::now().as_second();
            // Whoever starts the program has perhaps just mended the config, and does not wait out a back-off.
            let is_retry = std::mem::take(&mut is_first_round)
                && statuses.iter().any(|status| status.failure.is_some());
            let mut trouble = None;
            if let Some(fetcher) = &mut self.fetcher
                && (is_retry || statuses.iter().any(|status| status.is_due(now)))
            {
                let timing = if is_retry { Timing::Now } else { Timing::IfDue };
                trouble = run_round(fetcher, timing, tell);
                statuses = self.statuses();
            }
            let mut health = self.health(statuses);
            let pause = if trouble.is_some() {
                PAUSE_AFTER_DISK_TROUBLE
            } else {
                TICK
            };
            health.alarm = trouble.or(health.alarm);
            if let Some(status_message) = health.news_since(&told) {
                tell(FetchNews::StatusMessage(status_message));
            }
            // It is told even if it is the same, so that the age on the screen moves on.
            tell(FetchNews::Health(health.clone()));
            told = health;
            if lifeline.recv_timeout(pause) != Err(RecvTimeoutError::Timeout) {
                return;
            }
        }
    }

    /// A ledger that cannot be read is a failure of every account.
    fn statuses(&self) -> Vec<Status> {
        let accounts = &self.config.fetch;
        Status::read_all(accounts, &self.maildir).unwrap_or_else(|error| {
            let failed = Status {
                failure: Some(error.to_string()),
                ..Status::default()
            };
            vec![failed; accounts.len()]
        })
    }

    fn health(&self, statuses: Vec<Status>) -> Health {
        let now = Timestamp::now().as_second();
        let mut health = Health::default();
        let mut last_goods = Vec::new();
        for (account, status) in self.config.fetch.iter().zip(statuses) {
            let name = &account.name;
            let is_overdue = status
                .last_good
                .is_none_or(|time| now - time > ALARM_AFTER_SECONDS);
            if let Some(failure) = status.failure.filter(|_| status.needs_help || is_overdue) {
                health.alarm.get_or_insert(format!("{name}: {failure}"));
            }
            health.left.extend(
                status
                    .left
                    .iter()
                    .map(|sentence| format!("{name}: {sentence}")),
            );
            last_goods.push(status.last_good);
        }
        health.last_good = last_goods.into_iter().min().flatten();
        health
    }
}

/// Gives any trouble with the disk, which the ledger may be unable to record.
fn run_round(fetcher: &mut Fetcher, timing: Timing, tell: &dyn Fn(FetchNews)) -> Option<String> {
    let outcomes = match fetcher.round(timing, &Teller(tell)) {
        Ok(outcomes) => outcomes,
        Err(error) => return Some(error.to_string()),
    };
    let mut trouble = None;
    for outcome in outcomes {
        if let Some(failure @ Failure::Disk(_)) = &outcome.failure {
            trouble = Some(failure.to_string());
        }
        for remark in &outcome.remarks {
            let warning = StatusMessage::warning(format!("{}: {remark}", outcome.account));
            tell(FetchNews::StatusMessage(warning));
        }
        tell(FetchNews::Round(outcome));
    }
    trouble
}

struct Teller<'a>(&'a dyn Fn(FetchNews));

impl Observer for Teller<'_> {
    fn progress(&self, _folder: &str, done: usize, total: usize) {
        if done > 0 {
            self.0(FetchNews::Progress(format!(
                "fetching {} of {}",
                thousands(done),
                thousands(total)
            )));
        }
    }
}

impl Outcome {
    pub fn in_words(&self) -> String {
        format!(
            "{}: fetched {}",
            self.account,
            counted(self.stored, "new message")
        )
    }
}

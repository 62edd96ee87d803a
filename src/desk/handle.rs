//! The one handle to the desk store, which all threads of a process share.

use std::{
    collections::HashSet,
    path::PathBuf,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use jiff::Timestamp;

use super::{
    database::{Database, in_transaction},
    decisions::Decisions,
    entry::{Act, Change, Entry, Subject},
    entry_id::EntryId,
    error::{Error, Result},
    journal,
    kept::Kept,
    schema,
    sqlite::Sqlite,
};
use crate::content_id::ContentId;

/// How long a caller that cannot do without an answer waits for another program's lock.
const PATIENCE: Duration = Duration::from_secs(5);
const MOST_QUERIES: i64 = 400;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub path: PathBuf,
    pub analyst: String,
    /// A shared file is open to the group; a personal one is private.
    pub is_shared: bool,
    /// Where changes wait while the database cannot take them.
    pub kept_dir: PathBuf,
}

/// Where a change is now. Either way it is on disk and in effect for this analyst.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Saved {
    InDesk,
    KeptForLater { cause: String },
}

/// The database cannot be used just now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outage {
    pub cause: String,
    pub is_lock: bool,
    /// How many changes wait to be written.
    pub kept_changes: usize,
}

/// A mail that a server has accepted from us.
pub struct SentMail<'a> {
    pub message_id: &'a str,
    /// What kind of mail it was, as in "abuse report".
    pub title: &'a str,
    pub recipients: &'a [String],
    /// The key of the original that it reports, if it reports one.
    pub original: Option<&'a str>,
    /// The message of ours that it was written from.
    pub source: Option<ContentId>,
}

/// An earlier report of ours about some original.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SentReport {
    pub recipient: String,
    pub analyst: String,
    pub at: Timestamp,
}

#[derive(Clone)]
pub struct Desk {
    analyst: String,
    kept: Arc<Kept>,
    connection: Arc<Mutex<Connection>>,
    /// Apart from the connection, so that looking at it never waits for the database.
    known: Arc<Mutex<Known>>,
}

struct Connection {
    database: Box<dyn Database>,
    /// The last decision that was read from the database.
    sequence: i64,
}

#[derive(Default)]
struct Known {
    decisions: Arc<Decisions>,
    last_position: i64,
    outage: Option<Outage>,
    has_looked: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Connection {
    fn open(&mut self) -> Result<&mut dyn Database> {
        let database = self.database.as_mut();
        if database.connect()? {
            self.sequence = 0;
            if let Err(error) = schema::upgrade(database) {
                database.disconnect();
                return Err(error);
            }
        }
        Ok(database)
    }

    fn append(&mut self, entries: &[Entry]) -> Result<()> {
        in_transaction(self.open()?, |database| {
            // A newer arfdesk may have upgraded the database since we connected.
            schema::refuse_newer(database)?;
            journal::append(database, entries)?;
            Ok(())
        })
    }
}

impl Desk {
    /// Touches nothing yet. The first write creates the file, so that only looking leaves nothing behind.
    pub fn new(options: &Options) -> Self {
        let database = Box::new(Sqlite::new(&options.path, options.is_shared));
        Self {
            analyst: options.analyst.clone(),
            kept: Arc::new(Kept {
                dir: options.kept_dir.clone(),
            }),
            connection: Arc::new(Mutex::new(Connection {
                database,
                sequence: 0,
            })),
            known: Arc::default(),
        }
    }

    /// What held at the last [`Self::catch_up`], with our own changes since. This never waits.
    pub fn decisions(&self) -> Arc<Decisions> {
        Arc::clone(&lock(&self.known).decisions)
    }

    /// What holds right now, for a caller that must not act on anything older.
    pub fn current_decisions(&self) -> Result<Arc<Decisions>> {
        patiently(|| self.read_new_decisions())?;
        Ok(self.decisions())
    }

    /// Whether [`Self::decisions`] is empty only because the first look at the database has yet to end.
    pub fn is_loading(&self) -> bool {
        let known = lock(&self.known);
        !known.has_looked && known.decisions.latest_position() == 0
    }

    pub fn outage(&self) -> Option<Outage> {
        lock(&self.known).outage.clone()
    }

    /// Reads what others have decided, and writes what was kept for later.
    pub fn catch_up(&self) -> Result<()> {
        let outcome = self.read_new_decisions().and_then(|()| self.write_kept());
        lock(&self.known).has_looked = true;
        match &outcome {
            Ok(()) => lock(&self.known).outage = None,
            Err(error) => self.note_outage(error),
        }
        outcome
    }

    /// Stores changes, all or none. If the database cannot take them, they are kept on disk and written later.
    pub fn record(&self, acts: Vec<Act>) -> Result<Saved> {
        if acts.is_empty() {
            return Ok(Saved::InDesk);
        }
        let entries = self.stamp(acts);
        // During an outage, trying again here would make every key wait for the same answer.
        if self.outage().is_none() {
            let written = lock(&self.connection).append(&entries);
            match written {
                Ok(()) => {
                    self.take_in(&entries);
                    return Ok(Saved::InDesk);
                }
                Err(error) => self.note_outage(&error),
            }
        }
        self.kept.add(&entries)?;
        self.take_in(&entries);
        let mut known = lock(&self.known);
        let cause = known.outage.as_mut().map(|outage| {
            outage.kept_changes += 1;
            outage.cause.clone()
        });
        Ok(Saved::KeptForLater {
            cause: cause.unwrap_or_else(|| "the desk was busy".into()),
        })
    }

    /// Stores what `decide` asks for, while no other writer can come between its look at the decisions and the
    /// write. So of two analysts who act at one moment, the second sees what the first did. Nothing is kept for later.
    pub fn record_alone<Refusal>(
        &self,
        decide: impl Fn(&Decisions) -> std::result::Result<Vec<Act>, Refusal>,
    ) -> Result<std::result::Result<(), Refusal>> {
        self.record_alone_knowing(&[], |decisions, _| decide(decisions))
    }

    /// Like [`Self::record_alone`], and `decide` also learns which of `ids` are stored. That works for entries that
    /// are only history too, which are not kept in memory.
    pub(super) fn record_alone_knowing<Refusal>(
        &self,
        ids: &[EntryId],
        decide: impl Fn(&Decisions, HashSet<EntryId>) -> std::result::Result<Vec<Act>, Refusal>,
    ) -> Result<std::result::Result<(), Refusal>> {
        patiently(|| {
            self.write_kept()?;
            let mut connection = lock(&self.connection);
            connection.open()?;
            let sequence = connection.sequence;
            let outcome = in_transaction(connection.database.as_mut(), |database| {
                schema::refuse_newer(database)?;
                let stored = journal::decisions_after(database, sequence)?;
                let news: Vec<_> = stored.into_iter().map(|stored| stored.entry).collect();
                self.take_in(&news);
                let stored_ids = journal::stored_among(database, ids)?;
                let entries = decide(&self.decisions(), stored_ids).map(|acts| self.stamp(acts));
                if let Ok(entries) = &entries {
                    journal::append(database, entries)?;
                }
                Ok(entries)
            })?;
            Ok(outcome.map(|entries| self.take_in(&entries)))
        })
    }

    /// Stores entries with the analyst and the time that they have, all or none. Nothing is kept for later.
    pub fn add_entries(&self, entries: &[Entry]) -> Result<()> {
        patiently(|| lock(&self.connection).append(entries))?;
        self.take_in(entries);
        Ok(())
    }

    /// Those of `ids` that the database has.
    pub fn stored_among(&self, ids: &[EntryId]) -> Result<HashSet<EntryId>> {
        patiently(|| {
            let mut connection = lock(&self.connection);
            if !connection.database.exists() {
                return Ok(HashSet::new());
            }
            journal::stored_among(connection.open()?, ids)
        })
    }

    /// The same desk, with another name on what is recorded through it.
    pub fn acting_as(&self, analyst: String) -> Self {
        Self {
            analyst,
            ..self.clone()
        }
    }

    pub fn analyst(&self) -> &str {
        &self.analyst
    }

    /// Records an accepted mail once, however often it is told.
    pub fn record_sent(&self, mail: &SentMail) -> Result<Saved> {
        let once = |subject: Subject, recipient: &str, change: Change| {
            let stored_subject = String::from(subject.clone());
            let parts = [mail.message_id, &stored_subject, recipient].map(str::as_bytes);
            Act {
                id: EntryId::derived_from(&parts),
                ..Act::new(subject, change)
            }
        };
        let mut acts = Vec::new();
        if let Some(original) = mail.original {
            for recipient in mail.recipients {
                let change = Change::Reported {
                    recipient: recipient.to_lowercase(),
                    message_id: mail.message_id.to_owned(),
                };
                acts.push(once(
                    Subject::Original(original.to_owned()),
                    recipient,
                    change,
                ));
            }
        }
        if let Some(source) = mail.source {
            let change = Change::Sent {
                title: mail.title.to_owned(),
                recipients: mail.recipients.to_vec(),
                message_id: mail.message_id.to_owned(),
            };
            acts.push(once(Subject::Message(source), "", change));
        }
        self.record(acts)
    }

    /// Everything that was done to a subject, the oldest first.
    pub fn history(&self, subject: &Subject) -> Result<Vec<Entry>> {
        self.latest_about(subject, i64::MAX)
    }

    /// To whom an original was reported.
    pub fn reports_about(&self, original: &str) -> Result<Vec<SentReport>> {
        let subject = Subject::Original(original.to_owned());
        let mut reports = Vec::new();
        for entry in patiently(|| self.history(&subject))? {
            if let Change::Reported { recipient, .. } = entry.act.change {
                reports.push(SentReport {
                    recipient,
                    analyst: entry.analyst,
                    at: entry.at,
                });
            }
        }
        Ok(reports)
    }

    pub fn remember_query(&self, query: String) -> Result<Saved> {
        let analyst = Subject::Analyst(self.analyst.clone());
        self.record(vec![Act::new(analyst, Change::Searched { query })])
    }

    /// This analyst's latest queries, each once, the oldest first.
    pub fn recent_queries(&self) -> Result<Vec<String>> {
        let mut queries = Vec::new();
        for entry in self.latest_about(&Subject::Analyst(self.analyst.clone()), MOST_QUERIES)? {
            if let Change::Searched { query } = entry.act.change {
                queries.retain(|earlier| *earlier != query);
                queries.push(query);
            }
        }
        Ok(queries)
    }

    fn latest_about(&self, subject: &Subject, most: i64) -> Result<Vec<Entry>> {
        let mut entries = self.kept_entries()?;
        entries.retain(|entry| entry.act.subject == *subject);
        let mut connection = lock(&self.connection);
        if connection.database.exists() {
            entries.extend(journal::about(connection.open()?, subject, most)?);
        }
        entries.sort_by_key(Entry::order);
        let mut seen = HashSet::new();
        entries.retain(|entry| seen.insert(entry.act.id));
        Ok(entries)
    }

    fn stamp(&self, acts: Vec<Act>) -> Vec<Entry> {
        let now = Timestamp::now();
        let at = Timestamp::from_microsecond(now.as_microsecond()).unwrap_or(now);
        let mut known = lock(&self.known);
        let latest = known.last_position.max(known.decisions.latest_position());
        let mut position = latest.max(at.as_microsecond());
        let mut entries = Vec::with_capacity(acts.len());
        for act in acts {
            position = position.saturating_add(1);
            entries.push(Entry {
                act,
                at,
                analyst: self.analyst.clone(),
                position,
            });
        }
        known.last_position = position;
        entries
    }

    fn take_in(&self, entries: &[Entry]) {
        let is_news = |decisions: &Decisions, entry: &Entry| {
            entry.act.change.is_decision() && !decisions.has(entry)
        };
        loop {
            // The copy is changed with no lock held, since the console looks at the decisions for every frame.
            let before = self.decisions();
            let news: Vec<_> = entries
                .iter()
                .filter(|entry| is_news(&before, entry))
                .collect();
            if news.is_empty() {
                return;
            }
            let mut after = Decisions::clone(&before);
            for entry in news {
                after.take(entry);
            }
            let mut known = lock(&self.known);
            if Arc::ptr_eq(&known.decisions, &before) {
                known.decisions = Arc::new(after);
                return;
            }
        }
    }

    fn read_new_decisions(&self) -> Result<()> {
        self.take_in(&self.kept_entries()?);
        let mut connection = lock(&self.connection);
        if !connection.database.exists() {
            return Ok(());
        }
        connection.open()?;
        let sequence = connection.sequence;
        let stored = journal::decisions_after(connection.database.as_mut(), sequence)?;
        connection.sequence = stored.last().map_or(sequence, |last| last.sequence);
        let entries: Vec<_> = stored.into_iter().map(|stored| stored.entry).collect();
        self.take_in(&entries);
        Ok(())
    }

    fn kept_entries(&self) -> Result<Vec<Entry>> {
        let batches = self.kept.batches()?;
        Ok(batches
            .into_iter()
            .flat_map(|batch| batch.entries)
            .collect())
    }

    fn write_kept(&self) -> Result<()> {
        for batch in self.kept.batches()? {
            lock(&self.connection).append(&batch.entries)?;
            batch.remove()?;
        }
        Ok(())
    }

    fn note_outage(&self, error: &Error) {
        let outage = Outage {
            cause: error.to_string(),
            is_lock: matches!(error, Error::Locked { .. }),
            kept_changes: self.kept.batches().map_or(0, |batches| batches.len()),
        };
        lock(&self.known).outage = Some(outage);
    }
}

/// Tries again for as long as the database is merely locked, up to [`PATIENCE`].
fn patiently<T>(attempt: impl Fn() -> Result<T>) -> Result<T> {
    let started = Instant::now();
    loop {
        match attempt() {
            Err(Error::Locked { .. }) if started.elapsed() < PATIENCE => {
                std::thread::sleep(Duration::from_millis(20));
            }
            outcome => return outcome,
        }
    }
}

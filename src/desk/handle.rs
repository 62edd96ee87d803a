//! The one handle to the desk store, which all threads of a process share.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc::Sender},
    thread,
    time::Duration,
};

use super::{
    bookmark::Reading,
    cache::{DeskCache, Outage},
    connection::{Connection, retry_when_busy},
    database::Database,
    decisions::Decisions,
    entry::{Act, Entry},
    error::{Error, Result},
    journal::{self, Wanted},
    location::Location,
    pending_writes::PendingWrites,
    postgres::Listener,
};

#[derive(Clone, Default)]
pub struct Options {
    pub location: Location,
    /// `location` has these two already. They are here for another URL, such as that of a copy.
    pub password_command: Option<String>,
    pub ca_file: Option<PathBuf>,
    pub analyst: String,
    /// A shared file is open to the group; a personal one is private.
    pub is_shared: bool,
    /// Where changes wait while the database cannot take them.
    pub kept_dir: PathBuf,
}

impl Options {
    pub(super) fn database(&self) -> Box<dyn Database> {
        self.location.database(self.is_shared, None)
    }
}

/// The command is left out, since it may spell the password.
impl std::fmt::Debug for Options {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter
            .debug_struct("Options")
            .field("location", &self.location)
            .field("analyst", &self.analyst)
            .finish_non_exhaustive()
    }
}

/// Where a change is now. Either way it is on disk and in effect for this analyst.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Saved {
    InDesk,
    /// Another thread is about to write it, and no reason is known why that should fail.
    OnItsWay,
    KeptForLater {
        cause: String,
    },
}

#[derive(Clone)]
pub struct Desk {
    pub(super) analyst: String,
    pub(super) pending: Arc<PendingWrites>,
    pub(super) cache: Arc<DeskCache>,
    connection: Arc<Mutex<Connection>>,
    listener: Option<Arc<Listener>>,
    /// Wakes the thread that writes this handle's changes, if it does not write them itself.
    writer: Option<Sender<()>>,
    pub(super) wanted: Wanted,
}

impl Desk {
    /// Touches nothing yet. The first write creates the desk, so that only looking leaves nothing behind.
    pub fn new(options: &Options) -> Self {
        Self::loading(Wanted::All, options)
    }

    /// Like [`Self::new`], for a process that has no use for some decisions. It will seem that those were never made.
    pub fn loading(wanted: Wanted, options: &Options) -> Self {
        let witness = options
            .is_shared
            .then(|| options.kept_dir.with_extension("seen"));
        let database = options.location.database(options.is_shared, witness);
        let listener = match &options.location {
            Location::File(_) => None,
            Location::Postgres(server) => Some(Arc::new(Listener::new(Arc::clone(server)))),
        };
        Self {
            analyst: options.analyst.clone(),
            pending: Arc::new(PendingWrites {
                dir: options.kept_dir.clone(),
            }),
            connection: Arc::new(Mutex::new(Connection::new(database))),
            cache: Arc::default(),
            listener,
            writer: None,
            wanted,
        }
    }

    /// What held at the last [`Self::catch_up`], with our own changes since. This never waits.
    pub fn decisions(&self) -> Arc<Decisions> {
        self.cache.decisions()
    }

    /// What holds right now, for a caller that must not act on anything older.
    pub fn current_decisions(&self) -> Result<Arc<Decisions>> {
        retry_when_busy(|| self.read_new_decisions())?;
        Ok(self.decisions())
    }

    /// Whether [`Self::decisions`] is empty only because the first look at the database has yet to end.
    pub fn is_loading(&self) -> bool {
        let has_looked = self.cache.state().has_looked;
        !has_looked && self.decisions().latest_position() == 0
    }

    pub fn outage(&self) -> Option<Outage> {
        self.cache.state().outage.clone()
    }

    /// Waits until [`Self::catch_up`] may find something new, or for `longest_wait`. A file gives no sign, so with
    /// one it always waits that long.
    pub fn wait_for_news(&self, longest_wait: Duration) {
        match &self.listener {
            Some(listener) => listener.wait(longest_wait),
            None => thread::sleep(longest_wait),
        }
    }

    /// Reads what others have decided, and writes what was kept for later.
    pub fn catch_up(&self) -> Result<()> {
        let outcome = self
            .read_new_decisions()
            .and_then(|()| self.write_pending());
        self.cache.state().has_looked = true;
        match &outcome {
            Ok(()) => self.cache.state().outage = None,
            Err(error) => self.note_outage(error),
        }
        outcome
    }

    /// Stores changes, all or none. If the database cannot take them, they are kept on disk and written later.
    pub fn record(&self, acts: Vec<Act>) -> Result<Saved> {
        if acts.is_empty() {
            return Ok(Saved::InDesk);
        }
        let entries = self.cache.stamp(&self.analyst, acts);
        // During an outage, trying again here would make every key wait for the same answer.
        if self.outage().is_none() {
            if let Some(writer) = &self.writer {
                self.pending.add(&entries)?;
                self.cache.take_in(&entries);
                // Without a writer they stay on disk, for whoever catches up next.
                let _ = writer.send(());
                return Ok(Saved::OnItsWay);
            }
            let written = self.append(&entries);
            match written {
                Ok(()) => return Ok(Saved::InDesk),
                Err(error) => self.note_outage(&error),
            }
        }
        self.pending.add(&entries)?;
        self.cache.take_in(&entries);
        let mut state = self.cache.state();
        let cause = state.outage.as_mut().map(|outage| {
            outage.kept_changes += 1;
            outage.cause.clone()
        });
        Ok(Saved::KeptForLater {
            cause: cause.unwrap_or_else(|| "the desk was busy".into()),
        })
    }

    /// Stores entries with the analyst and the time that they have, all or none. Nothing is kept for later.
    pub fn add_entries(&self, entries: &[Entry]) -> Result<()> {
        retry_when_busy(|| self.append(entries))
    }

    /// The same desk, with another name on what is recorded through it.
    pub fn acting_as(&self, analyst: String) -> Self {
        Self {
            analyst,
            ..self.clone()
        }
    }

    /// The same desk, whose [`Self::record`] never waits for a server. It keeps the changes on disk and nudges
    /// `writer`, which is to call [`Self::catch_up`]. A file is as near as that disk, and is written at once.
    pub fn writing_behind(&self, writer: Sender<()>) -> Self {
        let is_on_a_server = self.listener.is_some();
        Self {
            writer: is_on_a_server.then_some(writer),
            ..self.clone()
        }
    }

    /// Whether [`Self::decisions`] has ever held all that the database has.
    pub fn has_been_read(&self) -> bool {
        self.cache.state().has_been_read
    }

    /// How many changes are on this machine's disk only.
    pub fn waiting_changes(&self) -> usize {
        self.pending.batches().map_or(0, |batches| batches.len())
    }

    pub fn analyst(&self) -> &str {
        &self.analyst
    }

    /// Waits until no other thread uses the database.
    pub(super) fn connection(&self) -> MutexGuard<'_, Connection> {
        self.connection
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// An entry is stored once however often it is written, so a second try doubles nothing.
    fn append(&self, entries: &[Entry]) -> Result<()> {
        let mut connection = self.connection();
        connection.write(|database| journal::append(database, entries))?;
        connection.bookmark.note_written(entries);
        self.cache.take_in(entries);
        Ok(())
    }

    fn read_new_decisions(&self) -> Result<()> {
        self.read_on()?;
        self.cache.state().has_been_read = true;
        Ok(())
    }

    fn read_on(&self) -> Result<()> {
        self.cache.take_in(&self.pending.entries()?);
        let mut connection = self.connection();
        if !connection.exists() {
            return Ok(());
        }
        let mut bookmark = std::mem::take(&mut connection.bookmark);
        let outcome =
            connection.read(|database| self.take_reading(bookmark.read_on(database, self.wanted)?));
        if matches!(outcome, Ok(None)) && !bookmark.is_at_start() {
            // An empty database has taken the desk's place.
            return self.take_reading(Reading::Everything(Vec::new()));
        }
        connection.bookmark = bookmark;
        outcome.map(drop)
    }

    pub(super) fn take_reading(&self, reading: Reading) -> Result<()> {
        match reading {
            Reading::News(entries) => self.cache.take_in(&entries),
            Reading::Everything(entries) => self.cache.start_over(&entries, &self.pending)?,
        }
        Ok(())
    }

    pub(super) fn write_pending(&self) -> Result<()> {
        for batch in self.pending.batches()? {
            self.append(&batch.entries)?;
            batch.remove()?;
        }
        Ok(())
    }

    fn note_outage(&self, error: &Error) {
        let outage = Outage {
            cause: error.to_string(),
            is_lock: matches!(error, Error::Locked { .. }),
            kept_changes: self.waiting_changes(),
        };
        self.cache.state().outage = Some(outage);
    }
}

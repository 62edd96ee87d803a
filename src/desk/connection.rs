//! Keeps a database connected and its schema current, and tries again where that is safe.

use std::time::{Duration, Instant};

use super::{
    bookmark::Bookmark,
    database::{Database, in_transaction},
    error::{Error, Result},
    schema,
};

/// How long a caller that cannot do without an answer waits for another program's lock.
pub const LONGEST_WAIT: Duration = Duration::from_secs(5);

pub struct Connection {
    database: Box<dyn Database>,
    /// Whether this connection has found the schema to be the one that this build knows.
    is_schema_current: bool,
    pub bookmark: Bookmark,
}

impl Connection {
    pub fn new(database: Box<dyn Database>) -> Self {
        Self {
            database,
            is_schema_current: false,
            bookmark: Bookmark::default(),
        }
    }

    pub fn can_lose_an_answer(&self) -> bool {
        self.database.can_lose_an_answer()
    }

    pub fn exists(&self) -> bool {
        self.database.exists()
    }

    /// Gives `None`, and creates nothing, where no desk was ever stored. An older format is read as it is, since the
    /// colleagues who still use it would be locked out by an upgrade. `work` may run twice.
    pub fn read<T>(
        &mut self,
        mut work: impl FnMut(&mut dyn Database) -> Result<T>,
    ) -> Result<Option<T>> {
        if !self.exists() {
            return Ok(None);
        }
        self.connected(|connection| {
            let database = connection.database.as_mut();
            if !connection.is_schema_current {
                schema::refuse_newer(database)?;
                match database.version()? {
                    0 => return Ok(None),
                    1 => return work(&mut schema::upgraded_copy(database)?).map(Some),
                    version => connection.is_schema_current = version == schema::VERSION,
                }
            }
            work(database).map(Some)
        })
    }

    /// Runs `work` in a transaction that no other writer overlaps. If the connection breaks it runs
    /// again, even though the first run may have been committed.
    pub fn write<T>(&mut self, mut work: impl FnMut(&mut dyn Database) -> Result<T>) -> Result<T> {
        self.connected(|connection| {
            in_transaction(connection.upgraded()?, |database| {
                // A newer arfdesk may have upgraded the database since we connected.
                schema::refuse_newer(database)?;
                work(database)
            })
        })
    }

    /// A connection that a restart has ended shows that only when it is used, so it gets a second try.
    fn connected<T>(&mut self, mut work: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        match self.attempt(&mut work) {
            Err(Error::Disconnected { .. }) => self.attempt(&mut work),
            outcome => outcome,
        }
    }

    fn attempt<T>(&mut self, work: &mut impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        if self.database.connect()? {
            self.is_schema_current = false;
        }
        let outcome = work(self);
        if outcome.is_err() {
            // A schema that has changed beneath us is one cause of errors.
            self.is_schema_current = false;
        }
        outcome
    }

    fn upgraded(&mut self) -> Result<&mut dyn Database> {
        if !self.is_schema_current {
            schema::upgrade(self.database.as_mut())?;
            self.is_schema_current = true;
        }
        Ok(self.database.as_mut())
    }
}

/// Tries again for as long as the database is merely locked, up to [`LONGEST_WAIT`].
pub fn retry_when_busy<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    let started = Instant::now();
    loop {
        match attempt() {
            Err(Error::Locked { .. }) if started.elapsed() < LONGEST_WAIT => {
                std::thread::sleep(Duration::from_millis(20));
            }
            outcome => return outcome,
        }
    }
}

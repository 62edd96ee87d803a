//! A desk that is only read, in whichever format it has, as it was when it was opened.

use std::collections::HashSet;

use super::{
    database::{Database, select},
    entry::{Entry, Subject},
    error::{Error, Result},
    handle::Options,
    journal,
    pending_writes::PendingWrites,
    schema, version_1,
};

const ENTRIES_IN_A_PAGE: usize = 1000;

pub struct Source {
    database: Box<dyn Database>,
    /// The journal is only added to, so its entries up to here are the same at every reading.
    last_sequence: i64,
    /// What is not in a journal: the rows of format 1, and the changes that wait.
    other_entries: Vec<Entry>,
}

impl Source {
    pub fn open(options: &Options) -> Result<Self> {
        let mut database = options.database();
        let missing = Error::Database {
            store: database.name(),
            cause: "there is no desk to copy".into(),
        };
        if !database.exists() {
            return Err(missing);
        }
        database.connect()?;
        schema::refuse_newer(database.as_mut())?;
        // These are read first, since a console may move them into the journal at any moment.
        let pending = PendingWrites {
            dir: options.kept_dir.clone(),
        };
        let mut waiting = Vec::new();
        for batch in pending.batches()? {
            waiting.extend(batch.entries);
        }
        let mut source = Self {
            database,
            last_sequence: 0,
            other_entries: Vec::new(),
        };
        match source.database.version()? {
            0 if waiting.is_empty() => return Err(missing),
            0 => {}
            1 => source.other_entries = version_1::read_at_one_moment(source.database())?,
            _ => source.find_end_of_journal(&mut waiting)?,
        }
        source.other_entries.extend(waiting);
        if source.last_sequence == 0 && source.other_entries.is_empty() {
            return Err(Error::Database {
                store: source.database.name(),
                cause: "there is no desk to copy: it has no entries, as if a copy to it had been cut short".into(),
            });
        }
        Ok(source)
    }

    pub fn database(&mut self) -> &mut dyn Database {
        self.database.as_mut()
    }

    pub fn removals(&mut self) -> Result<Vec<Entry>> {
        match self.last_sequence {
            0 => Ok(Vec::new()),
            _ => journal::about(self.database(), &Subject::Removals, i64::MAX),
        }
    }

    /// Gives all entries, in the order in which the desk took them in.
    pub fn for_each_page(&mut self, mut take: impl FnMut(&[Entry]) -> Result<()>) -> Result<()> {
        let mut sequence = 0;
        while sequence < self.last_sequence {
            let mut stored = journal::page_after(self.database(), sequence, ENTRIES_IN_A_PAGE)?;
            stored.retain(|stored| stored.sequence <= self.last_sequence);
            let Some(last) = stored.last() else {
                return Err(Error::Database {
                    store: self.database.name(),
                    cause: "entries were removed from it during the copy".into(),
                });
            };
            sequence = last.sequence;
            let page: Vec<_> = stored.into_iter().map(|stored| stored.entry).collect();
            take(&page)?;
        }
        self.other_entries
            .chunks(ENTRIES_IN_A_PAGE)
            .try_for_each(take)
    }

    /// Also takes out of `waiting` what the journal has by now, so that nothing is counted twice.
    fn find_end_of_journal(&mut self, waiting: &mut Vec<Entry>) -> Result<()> {
        let ids: Vec<_> = waiting.iter().map(|entry| entry.act.id).collect();
        let stored: HashSet<_> = journal::stored_among(self.database(), &ids)?;
        waiting.retain(|entry| !stored.contains(&entry.act.id));
        let sql = "SELECT sequence FROM journal ORDER BY sequence DESC LIMIT 1";
        let last = select(self.database(), sql, &[], |row| row.integer())?;
        self.last_sequence = last.first().copied().unwrap_or(0);
        Ok(())
    }
}

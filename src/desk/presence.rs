//! Who has which case open just now.
//!
//! Each console has at most one row, which lapses unless it is renewed. The rows are no history, and are not copied.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::{Duration, Instant},
};

use jiff::Timestamp;

use super::{
    cases::CaseId,
    database::{Database, Value, in_transaction, select},
    entry_id::EntryId,
    error::{Error, Result},
    handle::Options,
    schema,
};

const RENEW_AFTER: Duration = Duration::from_secs(5);
/// Long enough for a missed renewal, and for clocks that differ by a few seconds.
const LAPSE_SECONDS: i64 = 20;

/// The analysts at other consoles, by the case that they have open.
pub type Viewers = BTreeMap<CaseId, BTreeSet<String>>;

/// One console's row. It has a connection of its own, so that it never holds up the journal.
pub struct Presence {
    database: Box<dyn Database>,
    console: String,
    analyst: String,
    announced: Option<Announced>,
}

struct Announced {
    case: CaseId,
    at: Instant,
}

impl Presence {
    pub fn new(options: &Options) -> Self {
        Self {
            database: options.database(),
            console: EntryId::fresh().into(),
            analyst: options.analyst.clone(),
            announced: None,
        }
    }

    /// Says which case this console has open. It writes only if that has changed, or is due for renewal.
    pub fn announce(&mut self, case: Option<CaseId>, now: Timestamp) -> Result<()> {
        let is_known = match &self.announced {
            Some(last) => case == Some(last.case) && last.at.elapsed() < RENEW_AFTER,
            None => case.is_none(),
        };
        if is_known || !self.database.exists() {
            return Ok(());
        }
        self.database.connect()?;
        match case {
            Some(case) => self.write_row(case, now)?,
            None => self.remove_row(now)?,
        }
        self.announced = case.map(|case| Announced {
            case,
            at: Instant::now(),
        });
        Ok(())
    }

    pub fn others(&mut self, now: Timestamp) -> Result<Viewers> {
        let mut viewers = Viewers::new();
        if !self.database.exists() {
            return Ok(viewers);
        }
        self.database.connect()?;
        let sql = "SELECT case_id, analyst FROM presence WHERE console <> $1 AND lapses > $2";
        let values = [
            Value::Text(self.console.clone()),
            Value::Integer(now.as_second()),
        ];
        let rows = select(self.database.as_mut(), sql, &values, |row| {
            Ok((row.text()?, row.text()?))
        })?;
        for (case, analyst) in rows {
            if let Ok(case) = case.parse() {
                viewers.entry(case).or_default().insert(analyst);
            }
        }
        Ok(viewers)
    }

    fn write_row(&mut self, case: CaseId, now: Timestamp) -> Result<()> {
        let database = self.database.as_mut();
        schema::refuse_newer(database)?;
        let sql = "INSERT INTO presence (console, case_id, analyst, lapses) VALUES ($1, $2, $3, $4) \
                   ON CONFLICT (console) DO UPDATE SET case_id = $2, lapses = $4";
        let values = [
            Value::Text(self.console.clone()),
            Value::Text(case.to_string()),
            Value::Text(self.analyst.clone()),
            Value::Integer(now.as_second() + LAPSE_SECONDS),
        ];
        match database.execute(sql, &values) {
            // A desk may lack the table. Any other fault comes up again.
            Err(Error::Database { .. }) => {
                database.connect()?;
                in_transaction(database, schema::create_presence_table)?;
                database.execute(sql, &values).map(drop)
            }
            written => written.map(drop),
        }
    }

    /// The rows of consoles that have died go too.
    fn remove_row(&mut self, now: Timestamp) -> Result<()> {
        let sql = "DELETE FROM presence WHERE console = $1 OR lapses <= $2";
        let values = [
            Value::Text(self.console.clone()),
            Value::Integer(now.as_second()),
        ];
        self.database.execute(sql, &values).map(drop)
    }
}

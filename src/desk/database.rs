//! The one interface to a database. The SQL above it is written once, with `$1` for parameters.

use super::error::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Integer(i64),
    Text(String),
    Bytes(Vec<u8>),
}

/// The columns of one row, taken in order.
pub struct Row {
    pub values: std::vec::IntoIter<Value>,
}

/// A column that does not hold what the schema says.
pub struct WrongColumn(pub String);

impl Row {
    pub fn integer(&mut self) -> std::result::Result<i64, WrongColumn> {
        match self.values.next() {
            Some(Value::Integer(number)) => Ok(number),
            _ => Err(WrongColumn("a number is missing".into())),
        }
    }

    pub fn text(&mut self) -> std::result::Result<String, WrongColumn> {
        match self.values.next() {
            Some(Value::Text(text)) => Ok(text),
            _ => Err(WrongColumn("a text is missing".into())),
        }
    }

    /// The 16 bytes of an id or a hash.
    pub fn id(&mut self) -> std::result::Result<[u8; 16], WrongColumn> {
        let wrong = || WrongColumn("an id is missing".into());
        match self.values.next() {
            Some(Value::Bytes(bytes)) => bytes.try_into().map_err(|_| wrong()),
            _ => Err(wrong()),
        }
    }
}

/// The words in which the databases' schemas differ.
pub struct Dialect {
    /// The type of a primary key that counts up by itself.
    pub counter: &'static str,
    pub integer: &'static str,
    pub bytes: &'static str,
    /// What follows a table that is stored in the order of its primary key.
    pub clustered: &'static str,
    /// The kind of index that takes text of any length.
    pub long_text_index: &'static str,
    /// The statement that writes the journal anew, without its free space.
    pub compact: &'static str,
}

pub trait Database: Send {
    /// How messages name it, as in "the desk file /srv/desk.sqlite".
    fn name(&self) -> String;

    fn dialect(&self) -> &'static Dialect;

    /// Whether anything was ever stored. Only looking must leave no file behind.
    fn exists(&self) -> bool;

    /// Connects unless it is connected, and says whether this is a new connection.
    fn connect(&mut self) -> Result<bool>;

    fn disconnect(&mut self);

    fn query(&mut self, sql: &str, values: &[Value]) -> Result<Vec<Row>>;

    /// Gives the number of rows that were changed.
    fn execute(&mut self, sql: &str, values: &[Value]) -> Result<usize>;

    /// Runs several statements that have no parameters.
    fn run_script(&mut self, sql: &str) -> Result<()>;

    /// Starts a transaction that no other writer overlaps. It waits only briefly, and then fails as locked.
    fn begin_writing(&mut self) -> Result<()>;

    fn commit(&mut self) -> Result<()> {
        self.run_script("COMMIT")
    }

    /// Whether a commit that gave an error may have succeeded all the same.
    fn can_lose_an_answer(&self) -> bool;

    /// How many of the schema's steps have been applied.
    fn version(&mut self) -> Result<usize>;

    fn set_version(&mut self, version: usize) -> Result<()>;
}

/// Runs `work` in a transaction, so that all of it is stored or none.
pub fn in_transaction<T>(
    database: &mut dyn Database,
    work: impl FnOnce(&mut dyn Database) -> Result<T>,
) -> Result<T> {
    database.begin_writing()?;
    let outcome = work(database).and_then(|value| {
        database.commit()?;
        Ok(value)
    });
    if outcome.is_err() && database.run_script("ROLLBACK").is_err() {
        // Closing the connection ends the transaction for certain.
        database.disconnect();
    }
    outcome
}

/// Runs a query, and makes a value of each row.
pub fn select<T>(
    database: &mut dyn Database,
    sql: &str,
    values: &[Value],
    read: impl Fn(&mut Row) -> std::result::Result<T, WrongColumn>,
) -> Result<Vec<T>> {
    let mut found = Vec::new();
    for mut row in database.query(sql, values)? {
        let value = read(&mut row).map_err(|WrongColumn(problem)| Error::Database {
            store: database.name(),
            cause: format!("an entry is damaged: {problem}"),
        })?;
        found.push(value);
    }
    Ok(found)
}

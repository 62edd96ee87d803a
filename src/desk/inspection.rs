//! A look at a database server that creates and changes nothing.

use super::{database::select, error::Result, location::Location, schema};

pub struct Inspection {
    /// How many of the schema's steps have been applied. With none, there is no desk yet.
    pub format: usize,
    /// Whether this user may add to the journal, or create it if there is none.
    pub may_write: bool,
}

/// An error says why the server cannot be used, which includes a format that is too new.
pub fn inspect_server(location: &Location) -> Result<Inspection> {
    let mut database = location.database(true, None);
    let database = database.as_mut();
    database.connect()?;
    schema::refuse_newer(database)?;
    let format = database.version()?;
    let privilege = match format {
        0 => "has_schema_privilege(current_schema(), 'CREATE')",
        _ => {
            "has_table_privilege('journal', 'INSERT') AND has_table_privilege('journal', 'SELECT')"
        }
    };
    let sql =
        format!("SELECT 1 WHERE {privilege} AND current_setting('transaction_read_only') = 'off'");
    let may_write = !select(database, &sql, &[], |row| row.integer())?.is_empty();
    Ok(Inspection { format, may_write })
}

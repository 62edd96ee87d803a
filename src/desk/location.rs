//! Where a desk is: in a file, or on a PostgreSQL server.

use std::{
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{
    database::Database,
    postgres::{self, Postgres, Server},
    sqlite::Sqlite,
};

/// It is shown without any password.
#[derive(Clone, Debug)]
pub enum Location {
    File(PathBuf),
    Postgres(Arc<Server>),
}

impl Location {
    /// Takes a path, a URL or libpq's keywords. A password or `sslrootcert` in the URL counts before the command and
    /// the file. An error never repeats `text`, which may hold a password.
    pub fn parse(
        text: &str,
        password_command: Option<&str>,
        ca_file: Option<&Path>,
    ) -> Result<Self, String> {
        // A mistyped URL must not pass for a file, whose name every message would show.
        let is_meant_for_server = text.contains("://")
            || text.contains("password=")
            || postgres::has_keywords(text)
            || text.starts_with("postgres:")
            || text.starts_with("postgresql:");
        if !is_meant_for_server {
            return Ok(Self::File(text.into()));
        }
        let server = Server::parse(text, password_command, ca_file)?;
        Ok(Self::Postgres(Arc::new(server)))
    }

    /// Connects to nothing yet. `is_shared` opens a new file to its group. `witness` is the file by which this user
    /// remembers that a desk file was there.
    pub(super) fn database(&self, is_shared: bool, witness: Option<PathBuf>) -> Box<dyn Database> {
        match self {
            Self::File(path) => Box::new(Sqlite::new(path, is_shared, witness)),
            Self::Postgres(server) => Box::new(Postgres::new(Arc::clone(server))),
        }
    }
}

impl Default for Location {
    fn default() -> Self {
        Self::File(PathBuf::new())
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(formatter),
            Self::Postgres(server) => formatter.write_str(&server.url),
        }
    }
}

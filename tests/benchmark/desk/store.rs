//! The desk's database, reached without arfdesk: to fill it with history, and to count its rows.

use std::path::PathBuf;

use super::cluster::{self, Cluster};

pub enum Store<'a> {
    Sqlite(PathBuf),
    Postgres(&'a Cluster),
}

impl Store<'_> {
    /// The value of `desk.database`.
    pub fn location(&self) -> String {
        match self {
            Self::Sqlite(path) => path.display().to_string(),
            Self::Postgres(cluster) => cluster::url(cluster.port),
        }
    }

    /// Adds two rows for each of many messages. One row in fifty is a tag, which every program loads as it starts.
    pub fn add_history(&self, rows: usize) {
        let id = match self {
            Self::Sqlite(_) => "unhex(printf('%032x', n))",
            Self::Postgres(_) => "decode(lpad(to_hex(n), 32, '0'), 'hex')",
        };
        let message = match self {
            Self::Sqlite(_) => "printf('%08x%024x', n / 2 * 40503 % 4294967296, n / 2)",
            Self::Postgres(_) => "md5((n / 2)::text)",
        };
        let insert = format!(
            r#"WITH RECURSIVE numbers (n) AS (SELECT CAST(1 AS BIGINT) UNION ALL SELECT n + 1 FROM numbers WHERE n < {rows})
            INSERT INTO journal (id, subject, change, is_undo, at, analyst, position, is_decision)
            SELECT {id}, 'message:' || {message},
                CASE WHEN n % 50 = 0 THEN '{{"kind":"tagged","tag":"checked"}}'
                     WHEN n % 2 = 0 THEN '{{"kind":"flag-set","flag":"seen"}}'
                     ELSE '{{"kind":"moved","folder":"Archive"}}' END,
                0, 1750000000000000 + n, 'earlier', 1750000000000000 + n,
                CASE WHEN n % 50 = 0 THEN 1 ELSE 0 END
            FROM numbers"#
        );
        match self {
            Self::Sqlite(path) => {
                let connection = rusqlite::Connection::open(path).unwrap();
                connection.execute_batch(&insert).unwrap();
            }
            Self::Postgres(cluster) => {
                cluster.sql(&insert);
                // On a desk that grew over years, autovacuum would have done this long ago.
                cluster.sql("VACUUM ANALYZE journal");
            }
        }
        assert_eq!(self.count_rows("analyst = 'earlier'"), rows);
    }

    pub fn count_rows(&self, condition: &str) -> usize {
        let query = format!("SELECT count(*) FROM journal WHERE {condition}");
        match self {
            Self::Sqlite(path) => {
                let connection = rusqlite::Connection::open(path).unwrap();
                let count: u32 = connection.query_row(&query, [], |row| row.get(0)).unwrap();
                count as usize
            }
            Self::Postgres(cluster) => cluster.sql(&query).trim().parse().unwrap(),
        }
    }
}

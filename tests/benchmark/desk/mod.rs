//! A shared desk with a long history: many writers at once, and a console that is far from its database.

mod analyst;
#[path = "../../binary/support/cluster.rs"]
mod cluster;
mod distant;
mod proxy;
mod store;
mod writers;

use self::{cluster::Cluster, store::Store};
use crate::noise;

pub fn measure(history_rows: usize) {
    println!("\nA desk on SQLite, with {history_rows} rows of history");
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let file = Store::Sqlite(folder.path().join("desk.sqlite"));
    noise::report(|| writers::measure(&file, history_rows));

    let Some(cluster) = Cluster::start() else {
        println!("\nSKIPPED: the desk on PostgreSQL, since initdb, pg_ctl and psql were not found");
        return;
    };
    println!("\nA desk on PostgreSQL, with {history_rows} rows of history");
    noise::report(|| writers::measure(&Store::Postgres(&cluster), history_rows));
    noise::report(|| distant::measure(&cluster, history_rows / 10));
}

//! One compact summary per message, its cache, and queries, sorting and groups over the summaries.

mod cache;
pub mod filter;
pub mod groups;
pub mod needle;
pub mod order;
pub mod overview;
pub mod owners;
mod pool;
pub mod query;
pub mod row_set;
pub mod scan;
pub mod summary;
pub mod suppressions;
pub mod table;

#[cfg(test)]
pub mod tests;

use std::path::PathBuf;

use jiff::Timestamp;

pub use self::cache::Cache;
use self::owners::Owners;
use crate::{
    disk,
    report::{self, Report},
};

/// Everything that a summary depends on besides the message, and where to keep summaries.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub reader: report::Options,
    pub owners: Owners,
    pub cache_dir: Option<PathBuf>,
}

impl Options {
    /// The one way from a file to a report, for the list and the panes alike.
    pub fn read(&self, file: disk::Result<Vec<u8>>) -> (Report, summary::ContentId) {
        match file {
            Ok(bytes) => {
                let id = summary::ContentId::of(&bytes);
                (Report::read(bytes, &self.reader, Timestamp::now()), id)
            }
            Err(error) => (
                Report::unreadable(&error.to_string()),
                summary::ContentId::of(error.path.as_os_str().as_encoded_bytes()),
            ),
        }
    }
}

fn cores() -> usize {
    std::thread::available_parallelism()
        .map_or(1, usize::from)
        .min(8)
}

/// Runs `work` once on each core, with that core's number, and gives the results in order.
fn on_all_cores<T: Send>(work: impl Fn(usize, usize) -> T + Sync) -> Vec<T> {
    let (count, work) = (cores(), &work);
    std::thread::scope(|scope| {
        let others: Vec<_> = (1..count)
            .map(|core| scope.spawn(move || work(core, count)))
            .collect();
        let first = work(0, count);
        let rest = others.into_iter().map(|thread| {
            thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        std::iter::once(first).chain(rest).collect()
    })
}
